"""Exact separation of the subtour inequalities of Dantzig, Fulkerson and Johnson (1954).

Where all degrees are 2, x(E(W)) ≤ |W| - 1 says that the cut around W weighs at least 2. Paths of
edges at 1 are shrunk first, which keeps some lighter cut if there is any (Padberg and Rinaldi,
1990). The compiled cut tree then holds a minimum cut, and many other light ones, after at most
2n maximum flows.
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from cutplane.model.arrays import Floats, Vertices
from cutplane.model.cuts.cut import Cut
from cutplane.model.cuts.reasons import Subtour
from cutplane.model.deadline import Deadline
from cutplane.model.problems.instance import Instance
from cutplane.separation.cut_tree import cut_tree

NOISE = 1e-7
TOLERANCE = 1e-5  # by which a cut must be lighter than 2
ONE = 2**36  # the flows are in integers


def violated_subtours(instance: Instance, x: Floats, deadline: Deadline) -> list[Cut]:
    """Return violated subtours. No two cross, and each has at most half of the vertices."""
    used, n = np.flatnonzero(x > NOISE), instance.n
    tail, head, x = instance.tail[used], instance.head[used], x[used]
    count, part = _components(n, tail, head)
    if count > 1:
        sets = [(np.flatnonzero(part == each).astype(np.int32), 0.0) for each in range(count)]
    else:
        sets = list(_light_cuts(n, tail, head, x, deadline))
    smaller = {(side := _smaller_side(inside, n)).tobytes(): (side, cut) for inside, cut in sets}
    return [
        Cut(Subtour(side), "subtour", 1 - weight / 2)
        for side, weight in sorted(smaller.values(), key=lambda found: len(found[0]))
    ]


def _light_cuts(
    n: int, tail: Vertices, head: Vertices, x: Floats, deadline: Deadline
) -> Iterator[tuple[Vertices, float]]:
    whole = x > 1 - NOISE
    count, path = _components(n, tail[whole], head[whole])
    between = path[tail] != path[head]
    ends = path[tail[between]], path[head[between]]
    capacity, limit = np.rint(x[between] * ONE).astype(np.int64), int((2 - TOLERANCE) * ONE)
    tree = cut_tree(count, *ends, capacity, np.arange(count, dtype=np.int32), limit, deadline)
    order = np.argsort(tree.piece[path], kind="stable").astype(np.int32)
    first = np.searchsorted(tree.piece[path[order]], np.arange(len(tree.end) + 1))
    for piece in range(1, len(tree.end)):
        yield order[first[piece] : first[tree.end[piece]]], int(tree.value[piece]) / ONE


def _components(n: int, tail: Vertices, head: Vertices) -> tuple[int, Vertices]:
    graph = coo_array((np.ones(len(tail), np.int8), (tail, head)), shape=(n, n))
    return connected_components(graph, directed=False)


def _smaller_side(inside: Vertices, n: int) -> Vertices:
    """Return the smaller side of a cut; of two halves, the one without vertex 0."""
    side = np.zeros(n, bool)
    side[inside] = True
    return np.flatnonzero(side ^ (2 * len(inside) + side[0] > n)).astype(np.int32)
