"""Exact separation of the subtour inequalities of Dantzig, Fulkerson and Johnson (1954).

Where all degrees are 2, x(E(W)) ≤ |W| - 1 says that the cut around W weighs at least 2. Paths of
edges at 1 are shrunk first, which keeps some lighter cut if there is any (Padberg and Rinaldi,
1990). The compiled cut tree then holds a minimum cut, and many other light ones, after at most
2n maximum flows.
"""

from collections.abc import Iterator

import numpy as np

from cutplane.applications.tours.shrinking import NOISE, ShrunkGraph, support_graph
from cutplane.model.arrays import Floats, Vertices
from cutplane.model.cuts.cut import Cut
from cutplane.model.cuts.reasons import Subtour
from cutplane.model.deadline import Deadline
from cutplane.model.problems.instance import Instance
from cutplane.separation.components import component_labels
from cutplane.separation.cut_tree import cut_tree

TOLERANCE = 1e-5  # by which a cut must be lighter than 2
FLOW_UNITS = 2**36  # to a weight of 1


def violated_subtours(instance: Instance, x: Floats, deadline: Deadline) -> list[Cut]:
    """Return violated subtours. No two cross, and each has at most half of the vertices."""
    support, n = support_graph(instance, x), instance.n
    component = component_labels(n, support.tail, support.head)
    if len(labels := np.unique(component)) > 1:
        sets = [(np.flatnonzero(component == each).astype(np.int32), 0.0) for each in labels]
    else:
        sets = list(_light_cuts(support.contracted(support.x > 1 - NOISE), deadline))
    smaller = {(side := _smaller_side(inside, n)).tobytes(): (side, cut) for inside, cut in sets}
    return [
        Cut(Subtour(side), "subtour", 1 - weight / 2)
        for side, weight in sorted(smaller.values(), key=lambda found: len(found[0]))
    ]


def _light_cuts(graph: ShrunkGraph, deadline: Deadline) -> Iterator[tuple[Vertices, float]]:
    """Yield the vertices on one side of each cut below 2 in a cut tree, and the cut's weight."""
    capacity, limit = np.rint(graph.x * FLOW_UNITS).astype(np.int64), (2 - TOLERANCE) * FLOW_UNITS
    nodes = np.arange(graph.size, dtype=np.int32)
    tree = cut_tree(graph.size, graph.tail, graph.head, capacity, nodes, int(limit), deadline)
    piece_of = tree.piece[graph.node_of]
    order = np.argsort(piece_of, kind="stable").astype(np.int32)
    first = np.searchsorted(piece_of[order], np.arange(len(tree.end) + 1))
    for piece in range(1, len(tree.end)):
        yield order[first[piece] : first[tree.end[piece]]], int(tree.value[piece]) / FLOW_UNITS


def _smaller_side(inside: Vertices, n: int) -> Vertices:
    """Return the smaller side of a cut; of two halves, the one without vertex 0."""
    side = np.zeros(n, bool)
    side[inside] = True
    return np.flatnonzero(side ^ (2 * len(inside) + side[0] > n)).astype(np.int32)
