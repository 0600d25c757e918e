"""A problem, as its user states it and as the solvers see it."""
