"""Finding the edges that a user names by their positions or by the labels of their ends."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from cutplane.model.arrays import Ints
from cutplane.model.errors import InputError
from cutplane.model.graphs.graph import CompleteGraph, Graph


def edge_positions(
    edges: Any, labels: Sequence[Hashable], sides: tuple[str, str], graph: Graph, name: str
) -> Ints:
    """Return the position of each edge, in the given order.

    An integer is a position, and a pair holds the labels of the two ends. Pairs take O(n + m)
    time in all on a listed graph, and O(n) on the pairs of points.
    """
    if hasattr(edges, "columns"):
        edges = np.asarray(edges, object)
    if isinstance(edges, str) or not hasattr(edges, "__iter__"):
        raise InputError(
            f"{name} must be a list of positions in problem.edges or of pairs of labels, "
            f"not {edges!r}"
        )
    items = edges.tolist() if hasattr(edges, "tolist") else list(edges)
    positions, paired = np.zeros(len(items), np.int64), []
    for at, item in enumerate(items):
        if is_integer(item) and 0 <= item < graph.m:
            positions[at] = item
        elif isinstance(item, tuple | list | np.ndarray) and len(item) == 2:
            paired.append(at)
        else:
            hint = "; that is a vertex, and an edge is a pair, as in [(u, v)]" * (item in labels)
            if isinstance(item, bool | np.bool_):
                hint = "; numpy.flatnonzero turns a mask into positions"
            raise InputError(
                f"{name}: there is no edge {item!r}; positions run from 0 to {graph.m - 1}{hint}"
            )
    if paired:
        pairs = [tuple(items[at]) for at in paired]
        positions[paired] = _edges_between(_ends(pairs, labels, sides, name), graph, pairs, name)
    return positions


def without_side(label: Hashable, sides: tuple[str, str]) -> Hashable:
    """Return the name in a label such as ``("row", 3)`` or "paper 3", or else the label itself."""
    if isinstance(label, tuple) and len(label) == 2 and label[0] in ("row", "column"):
        return label[1]
    for side in sides:
        if isinstance(label, str) and label.startswith(f"{side} "):
            return label.removeprefix(f"{side} ")
    return label


def is_integer(item: Any) -> bool:
    return isinstance(item, int | np.integer) and not isinstance(item, bool)


def _ends(
    pairs: list[tuple[Any, ...]], labels: Sequence[Hashable], sides: tuple[str, str], name: str
) -> Ints:
    """Return the numbers of the pairs' vertices, as a 2×k array.

    Where two sides share names, their vertices are ``("row", a)`` and ``("column", b)``, or from a
    file "paper a" and "reviewer b". These also answer to (a, b), and to (b, a) where neither
    name is on the other side.
    """
    index = {label: at for at, label in enumerate(labels)}

    def on_side(end: Any, side: int) -> Hashable:
        spelled = f"{sides[side]} {end}"
        return spelled if spelled in index else (("row", "column")[side], end)

    def ends_of(u: Any, v: Any) -> tuple[int, int]:
        if u in index and v in index:
            return index[u], index[v]
        is_reversed = on_side(u, 0) not in index and on_side(v, 1) not in index
        first, second = (v, u) if is_reversed else (u, v)
        if (row := on_side(first, 0)) in index and (column := on_side(second, 1)) in index:
            return index[row], index[column]
        for end in (u, v):
            if not any(label in index for label in (end, on_side(end, 0), on_side(end, 1))):
                hint = "; a pair holds labels, not positions" * is_integer(end)
                hint = f"; there is the text {str(end)!r}" if str(end) in index else hint
                raise InputError(f"{name}: there is no vertex {end!r}{hint}")
        raise InputError(f"{name}: there is no edge ({u!r}, {v!r})")

    try:
        return np.array([ends_of(*pair) for pair in pairs], np.int64).T
    except TypeError as error:
        raise InputError(f"{name}: a pair must hold two labels ({error})") from None


def _edges_between(ends: Ints, graph: Graph, pairs: list[tuple[Any, ...]], name: str) -> Ints:
    """Return the one edge that joins each pair of vertices. ``pairs`` names them for errors."""
    low, high = ends.min(axis=0), ends.max(axis=0)
    if isinstance(graph, CompleteGraph):
        for at in np.flatnonzero(~graph.pairs.has(low, high))[:1]:
            raise InputError(f"{name}: there is no edge {pairs[at]!r}")
        return graph.edges_between(low, high)
    named = np.zeros(graph.n, bool)
    named[ends] = True
    edges = np.flatnonzero(named[graph.tail] & named[graph.head])
    tail, head = (end.astype(np.int64) for end in graph.ends(edges))
    keys = np.minimum(tail, head) * graph.n + np.maximum(tail, head)
    order = np.argsort(keys, kind="stable")
    edges, keys, wanted = edges[order], keys[order], low * graph.n + high
    first, stop = np.searchsorted(keys, wanted), np.searchsorted(keys, wanted, side="right")
    for at in np.flatnonzero(stop - first != 1)[:1]:
        if parallel := edges[first[at] : stop[at]].tolist():
            raise InputError(
                f"{name}: {pairs[at]!r} names {len(parallel)} parallel edges; "
                f"give the position of the one you mean, from {parallel[:10]}"
            )
        raise InputError(f"{name}: there is no edge {pairs[at]!r}")
    return edges[first]
