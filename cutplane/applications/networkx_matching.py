"""Replacements for networkx's two weighted matching functions."""

import warnings
from collections.abc import Hashable
from typing import Any

from cutplane.model.problems.problem import Problem
from cutplane.solving.conclusion import INTERRUPTED
from cutplane.solving.solve import solve

Matching = set[tuple[Hashable, Hashable]]


def max_weight_matching(G: Any, maxcardinality: bool = False, weight: Any = "weight") -> Matching:
    """Return a matching of the greatest weight, as networkx's function of this name does.

    Args:
        G: An undirected networkx graph. Its loops are ignored.
        maxcardinality: Whether to choose only among the matchings with the most edges.
        weight: The name of the attribute that holds the weights. An edge without it weighs 1.

    Returns:
        The set of matched pairs of nodes, each pair in one order only.

    Raises:
        networkx.NetworkXNotImplemented: If the graph is directed, or a multigraph.
        InputError: If a weight is not a number, or is beyond the limits on weights.

    >>> import networkx
    >>> path = networkx.Graph()
    >>> path.add_weighted_edges_from([("a", "b", 2), ("b", "c", 10), ("c", "d", 4)])
    >>> max_weight_matching(path)
    {('b', 'c')}
    >>> sorted(max_weight_matching(path, maxcardinality=True))
    [('a', 'b'), ('c', 'd')]
    """
    return _matching(G, weight, "max", maxcardinality)


def min_weight_matching(G: Any, weight: Any = "weight") -> Matching:
    """Return the lightest of the *largest* matchings, as networkx's function of this name does.

    Args:
        G: An undirected networkx graph. Its loops are ignored.
        weight: The name of the attribute that holds the weights. An edge without it weighs 1.

    Returns:
        The set of matched pairs of nodes, each pair in one order only.

    Raises:
        networkx.NetworkXNotImplemented: If the graph is directed, or a multigraph.
        InputError: If a weight is not a number, or is beyond the limits on weights.
    """
    return _matching(G, weight, "min", True)


def _matching(graph: Any, weight: Any, sense: str, max_cardinality: bool) -> Matching:
    from networkx import NetworkXNotImplemented

    if graph.is_multigraph() or graph.is_directed():
        kind = "directed" if graph.is_directed() else "multigraph"
        raise NetworkXNotImplemented(f"not implemented for {kind} type")
    pairs, weights, seen = [], [], set()
    for u, neighbors in graph.adjacency():  # the order of graph.edges, at half its cost
        seen.add(u)
        for v, data in neighbors.items():
            if v not in seen:
                pairs.append((u, v))
                weights.append(data.get(weight, 1))
    problem = Problem(pairs, weights, sense=sense, max_cardinality=max_cardinality)
    result = solve(problem, method="primal-dual")
    if result.message == INTERRUPTED:
        raise KeyboardInterrupt
    if result.status != "optimal":
        warnings.warn(result.message, RuntimeWarning, stacklevel=3)
    used = () if result.x is None else result.x.nonzero()[0].tolist()
    return {pairs[edge] for edge in used}
