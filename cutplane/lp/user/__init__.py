"""The loop as its users see it, and their parts as the loop sees them."""
