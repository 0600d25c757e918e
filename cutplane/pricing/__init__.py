"""Working on a core of the edges, and letting the checker say which others are needed."""
