"""Results, and the certificates and trees that prove them."""
