"""`solve` and `compare`: run an engine on a problem, and check what it claims."""
