# cython: language_level=3
# mypy: disable-error-code="valid-type, type-arg"
"""Connected components, by union-find."""

import cython
import numpy as np

from cutplane.model.arrays import Vertices


def component_labels(size: cython.int, tail: cython.int[:], head: cython.int[:]) -> Vertices:
    """Label each of ``size`` nodes with the last node of its component, in O(m log n)."""
    labels = np.arange(size, dtype=np.int32)
    leader: cython.int[::1] = labels
    edge: cython.Py_ssize_t
    node: cython.int
    for edge in range(len(tail)):
        u: cython.int = tail[edge]
        v: cython.int = head[edge]
        while leader[u] != u:
            leader[u] = leader[leader[u]]
            u = leader[u]
        while leader[v] != v:
            leader[v] = leader[leader[v]]
            v = leader[v]
        leader[min(u, v)] = max(u, v)
    for node in range(size - 1, -1, -1):  # a leader comes after its followers
        leader[node] = leader[leader[node]]
    return labels
