# cython: language_level=3
# mypy: disable-error-code="valid-type, type-arg, misc"
"""The loops over a user's lists of pairs and of weights."""

from typing import Any

import cython
import numpy as np

from cutplane.model.errors import InputError


def number_ends(edges: list, index: dict) -> tuple:
    """Each edge's tail and head as positions in ``index``, to which new labels are added."""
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
    """The list as an array of int64, or None unless it holds only Python's ints of that size."""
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
