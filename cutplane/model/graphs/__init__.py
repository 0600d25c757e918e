"""Listed graphs, and complete graphs of points."""
