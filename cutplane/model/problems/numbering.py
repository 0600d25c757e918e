# cython: language_level=3
# mypy: disable-error-code="valid-type, type-arg, misc"
"""Linear passes over a user's edges: numbering their ends, and finding parallel ones."""

from typing import Any

import cython
import numpy as np

from cutplane.model.arrays import Vertices
from cutplane.model.errors import InputError


def number_ends(edges: list, index: dict) -> tuple:
    """Return each edge's tail and head as positions in ``index``, which gains new labels."""
    array = np.empty((2, len(edges)), np.int32)
    ends: cython.int[:, ::1] = array
    at: cython.Py_ssize_t
    last_tail: object = None
    for at in range(ends.shape[1]):
        edge = edges[at]
        try:
            if isinstance(edge, str):
                raise TypeError  # "ab" would unpack, but was hardly meant as the pair ("a", "b")
            u, v = edge
            if at and u is last_tail:  # lists of edges mostly come grouped by tail
                ends[0, at] = ends[0, at - 1]
            else:
                ends[0, at], last_tail = index.setdefault(u, len(index)), u
            ends[1, at] = index.setdefault(v, len(index))
        except (TypeError, ValueError):
            raise InputError(f"edge {at} is {edge!r}, not a pair of hashable labels") from None
    return array[0], array[1]


def machine_integers(numbers: list) -> Any:
    """Return the list as an int64 array, or None unless it holds only ints of that size."""
    array = np.empty(len(numbers), np.int64)
    values: cython.longlong[::1] = array
    at: cython.Py_ssize_t
    try:
        for at in range(values.shape[0]):
            if type(numbers[at]) is not int:
                return None
            values[at] = numbers[at]
    except OverflowError:
        return None
    return array


def possible_repeats(tail: Vertices, head: Vertices) -> Vertices:
    """Return in order the edges that have a parallel one, and about one in ten of the others.

    Each pair is hashed to one of about 8m bits. The edges of a bit that is hit twice are returned.
    """
    u: cython.const[cython.int][:] = tail
    v: cython.const[cython.int][:] = head
    shift: cython.int = 61 - len(tail).bit_length()
    hit: cython.uchar[:, ::1] = np.zeros((1 << (61 - shift), 2), np.uint8)  # once, and twice
    edges: cython.int[::1] = np.empty(len(tail), np.int32)
    count: cython.Py_ssize_t = 0
    edge: cython.Py_ssize_t
    slot: cython.ulonglong
    for edge in range(u.shape[0]):
        slot = _hash(u[edge], v[edge]) >> shift
        hit[slot >> 3, 1] |= hit[slot >> 3, 0] & (1 << (slot & 7))
        hit[slot >> 3, 0] |= 1 << (slot & 7)
    for edge in range(u.shape[0]):
        slot = _hash(u[edge], v[edge]) >> shift
        edges[count] = edge
        count += (hit[slot >> 3, 1] >> (slot & 7)) & 1
    return np.array(edges[:count])


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _hash(u: cython.ulonglong, v: cython.ulonglong) -> cython.ulonglong:
    """Return Knuth's multiplicative hash of an unordered pair. Its high bits are the best."""
    golden: cython.ulonglong = 0x9E3779B97F4A7C15
    return (min(u, v) << 32 | max(u, v)) * golden


def first_of_pair(tail: Vertices, head: Vertices, n: int) -> Vertices:
    """Return for each edge the first edge with the same two ends, in either order.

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
