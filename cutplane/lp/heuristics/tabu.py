# cython: language_level=3
# mypy: disable-error-code="valid-type, type-arg"
"""Tabu search (Glover, 1989) for a heavy stable set."""

import cython
import numpy as np

from cutplane.model.arrays import Floats, Ints


def heavy_stable_set(
    start: cython.longlong[::1],
    heads: cython.longlong[::1],
    gains: Floats,
    first_moves: cython.longlong[::1],
    tenure: cython.longlong[::1],
) -> Ints:
    """Return the heaviest stable set that ``len(tenure)`` moves meet, in O(nodes) time a move.

    The neighbours of v are ``heads[start[v]:start[v + 1]]``. A move takes in one node, and puts
    out its neighbours. After the distinct ``first_moves``, that is the node which gains most. What
    move i puts out must stay out for ``tenure[i]`` moves.
    """
    gain: cython.double[::1] = gains
    net_gain: cython.double[::1] = gains.copy()  # less that of the neighbours in the set
    is_in: cython.schar[::1] = np.zeros(len(gains), np.int8)
    best: cython.schar[::1] = np.zeros(len(gains), np.int8)
    free_from: cython.longlong[::1] = np.zeros(len(gains), np.int64)
    total: cython.double = 0
    best_total: cython.double = 0
    move: cython.Py_ssize_t
    node: cython.Py_ssize_t
    arc: cython.Py_ssize_t
    further: cython.Py_ssize_t
    for move in range(len(tenure)):
        chosen: cython.Py_ssize_t = -1
        most: cython.double = -1e300
        if move < len(first_moves):
            chosen = first_moves[move]
        else:
            for node in range(len(gain)):
                if net_gain[node] > most and free_from[node] <= move:
                    chosen, most = node, net_gain[node]
        if chosen < 0:
            continue
        total += net_gain[chosen]
        is_in[chosen], free_from[chosen] = 1, len(tenure)
        for arc in range(start[chosen], start[chosen + 1]):
            node = heads[arc]
            net_gain[node] -= gain[chosen]
            if is_in[node]:
                is_in[node], free_from[node] = 0, move + tenure[move]
                for further in range(start[node], start[node + 1]):
                    net_gain[heads[further]] += gain[node]
        if total > best_total:
            best_total = total
            best[:] = is_in
    return np.flatnonzero(best)
