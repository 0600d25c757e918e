"""The minimum odd cut of a graph (Padberg and Rao 1982, §1)."""

import math
from collections.abc import Hashable, Iterable, Sequence
from decimal import Decimal
from itertools import compress
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from cutplane.model.arrays import Ints, Mask, Vertices
from cutplane.model.errors import InputError
from cutplane.model.limits import MAX_FLOAT_WEIGHT
from cutplane.model.problems.labels import distinct_labels, number_edges
from cutplane.separation.cut_tree import cut_tree
from cutplane.separation.flow import MAX_FLOW


class OddCut(NamedTuple):
    """A cut's capacity, and the nodes on its smaller side."""

    value: int | float
    side: frozenset[Hashable]


def minimum_odd_cut(graph: Any, odd: Iterable[Hashable]) -> OddCut:
    """Return the lightest cut that has an odd number of the ``odd`` nodes on each side.

    By Theorem 1.1 of Padberg and Rao (1982), it is the lightest edge that parts the cut tree
    of the odd nodes into two odd subtrees. That takes O(|odd|) maximum flows. Integer
    capacities are exact, and floats are right to their own precision.

    Args:
        graph: An undirected networkx graph or multigraph, where an edge's capacity is its
            ``capacity``, else its ``weight``, else 1. Or an iterable of (u, v, capacity).
        odd: An even number of nodes, at least two.

    Returns:
        The cut's capacity, as ``value``, and the nodes on its smaller ``side``.

    Raises:
        InputError: If a capacity is negative or no number, or the odd nodes are not as described.

    >>> minimum_odd_cut([("a", "b", 3), ("b", "c", 1), ("c", "d", 2)], odd="abcd")
    OddCut(value=2, side=frozenset({'d'}))
    """
    labels, edges = read_graph(graph)
    terminals = number_nodes(odd, labels)
    if not len(terminals) or len(terminals) % 2:
        count = len(terminals)
        raise InputError(f"there are {count} odd nodes; their number must be even, and not 0")
    side = np.arange(len(labels)) == terminals[edges.degrees()[terminals].argmin()]
    if all(isinstance(capacity, int) or capacity == math.inf for capacity in edges.capacity):
        side = _improve_exactly(edges, terminals, side)
    else:
        side = _improve_in_floats(edges, terminals, side)
    smaller = side if 2 * side.sum() <= len(side) else ~side
    return OddCut(edges.value(side), frozenset(compress(labels, smaller)))


class Edges(NamedTuple):
    size: int
    tail: Vertices
    head: Vertices
    capacity: Any  # an array of Python ints and floats

    def degrees(self) -> Any:
        capacity = np.where(self.tail == self.head, 0, self.capacity).astype(float)
        return sum(np.bincount(ends, capacity, self.size) for ends in (self.tail, self.head))

    def value(self, side: Mask) -> int | float:
        cut = self.capacity[side[self.tail] != side[self.head]].tolist()
        return sum(cut) if all(isinstance(capacity, int) for capacity in cut) else math.fsum(cut)

    def odd_cut_below(self, limit: int, capacity: Ints, terminals: Vertices) -> Mask | None:
        tree = cut_tree(self.size, self.tail, self.head, capacity, terminals, limit)
        odd = np.flatnonzero(tree.subtree_totals(tree.piece[terminals]) & 1)
        if not len(odd):
            return None
        best = odd[tree.value[odd].argmin()]
        return (best <= tree.piece) & (tree.piece < tree.end[best])


def _improve_exactly(edges: Edges, terminals: Vertices, side: Mask) -> Mask:
    """A minimum odd cut. No flow need go beyond the odd cut at hand."""
    limit = int(min(edges.value(side), MAX_FLOW))
    if limit == 0:
        return side
    capacity = np.minimum(edges.capacity, limit).astype(np.int64)
    if (better := edges.odd_cut_below(limit, capacity, terminals)) is not None:
        return better
    if limit < MAX_FLOW:
        return side
    better = edges.odd_cut_below(1, (edges.capacity == math.inf).astype(np.int64), terminals)
    if better is not None:
        raise InputError("the minimum odd cut is 2^61 or more, too large to find exactly")
    return side  # every odd cut is infinite


def _improve_in_floats(edges: Edges, terminals: Vertices, side: Mask) -> Mask:
    """Round to 60 bits of the odd cut at hand, and again if a far lighter one turns up."""
    floats = edges.capacity.astype(float)
    bound = min(edges.value(side), 2 * floats[floats < math.inf].sum() + 1)
    while bound > 0:
        shift = 60 - math.frexp(bound)[1]
        capacity = np.rint(np.ldexp(np.minimum(floats, bound), shift)).astype(np.int64)
        better = edges.odd_cut_below(int(math.ldexp(bound, shift)), capacity, terminals)
        if better is None:
            break
        side = min(side, better, key=edges.value)
        if edges.value(side) > bound / 4:
            break
        bound = edges.value(side)
    return side


def read_graph(graph: Any) -> tuple[Sequence[Hashable], Edges]:
    nodes = None
    if hasattr(graph, "is_directed"):
        if graph.is_directed():
            raise InputError("the graph is directed; pass graph.to_undirected()")
        nodes = list(graph)
        graph = [
            (u, v, data.get("capacity", data.get("weight", 1)))
            for u, v, data in graph.edges(data=True)
        ]
    if not isinstance(graph, Iterable) or isinstance(graph, str):
        raise InputError(f"graph must be a networkx graph or (u, v, capacity)s, not {graph!r}")
    edges = [_read_edge(edge) for edge in graph]
    labels, tail, head = number_edges([edge[:2] for edge in edges], nodes)
    return labels, Edges(len(labels), tail, head, np.array([edge[2] for edge in edges], object))


def _read_edge(edge: Any) -> tuple[Hashable, Hashable, int | float]:
    try:
        u, v, capacity = edge
    except (TypeError, ValueError):
        raise InputError(f"edge {edge!r} is not of the form (u, v, capacity)") from None
    if isinstance(capacity, Decimal) and not capacity.is_nan():
        capacity = float(capacity)
    number: Any = capacity
    if not (isinstance(capacity, Real) and (0 <= number <= MAX_FLOAT_WEIGHT or number == math.inf)):
        raise InputError(
            f"the capacity of edge ({u!r}, {v!r}) is {capacity!r}; "
            f"it must be a number from 0 to {MAX_FLOAT_WEIGHT}, or math.inf"
        )
    return u, v, int(capacity) if isinstance(capacity, Integral) else float(capacity)


def number_nodes(odd: Any, labels: Sequence[Hashable]) -> Vertices:
    """Sorted, so that the answer does not depend on the order of a set."""
    if not isinstance(odd, Iterable):
        raise InputError(f"odd must be a collection of nodes, not {odd!r}")
    nodes = distinct_labels(odd)
    number = {label: at for at, label in enumerate(labels)}
    for node in nodes:
        if node not in number:
            raise InputError(f"odd node {node!r} is not in the graph")
    return np.array(sorted(number[node] for node in nodes), np.int32)
