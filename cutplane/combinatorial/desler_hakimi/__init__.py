"""Desler and Hakimi (1969): bipartite degree-constrained subgraphs by least-weight paths."""
