"""A linear program as data, and the libraries that solve it."""
