# cython: language_level=3
# mypy: disable-error-code="valid-type, type-arg"
"""Finding parallel edges in linear time."""

import cython
import numpy as np

from cutplane.model.arrays import Vertices


def first_of_pair(tail: Vertices, head: Vertices, n: int) -> Vertices:
    """For each edge, the first edge with the same two ends, in either order.

    A counting sort groups the edges by their lower end. Within a group, each upper end remembers
    the first edge that reached it.
    """
    low: cython.int[::1] = np.minimum(tail, head)
    high: cython.int[::1] = np.maximum(tail, head)
    group_end: cython.longlong[::1] = np.bincount(low, minlength=n).cumsum()
    grouped: cython.int[:, ::1] = np.empty((len(low), 3), np.int32)  # edge, low, high
    edge: cython.int
    u: cython.int
    v: cython.int
    at: cython.longlong
    for edge in range(len(low) - 1, -1, -1):
        group_end[low[edge]] -= 1
        at = group_end[low[edge]]
        grouped[at, 0], grouped[at, 1], grouped[at, 2] = edge, low[edge], high[edge]

    first: cython.int[::1] = np.arange(len(low), dtype=np.int32)
    reached: cython.int[:, ::1] = np.full((n, 2), -1, np.int32)  # by this edge, from this low
    for at in range(len(low)):
        edge, u, v = grouped[at, 0], grouped[at, 1], grouped[at, 2]
        if reached[v, 1] == u:
            first[edge] = reached[v, 0]
        else:
            reached[v, 0], reached[v, 1] = edge, u
    return np.asarray(first)
