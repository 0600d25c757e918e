# cython: language_level=3, cdivision=True
# mypy: disable-error-code="valid-type, type-arg, misc"
"""Each vertex's few cheapest edges, found in one pass over many."""

import cython
import numpy as np

from cutplane.model.arrays import Ints


@cython.final
@cython.cclass
class Shortlists:
    """For each of n vertices, the k cheapest items offered to it so far, in a heap.

    An offer that is dearer than all k costs one comparison, and nearly all are. Ties go by a hash,
    or equal costs would send every vertex to the same few others.
    """

    k: cython.Py_ssize_t
    cost: cython.double[:, ::1]
    item: cython.longlong[:, ::1]
    dearest: cython.double[::1]  # the top of each heap, side by side for the scans

    def __init__(self, n: int, k: int) -> None:
        self.k = k
        self.cost, self.dearest = np.full((n, k), np.inf), np.full(n, np.inf)
        self.item = np.full((n, k), -1, np.int64)

    def items(self) -> Ints:
        """A row for each vertex, with -1 where it had too few offers."""
        return np.asarray(self.item)

    def offer_tile(
        self, top: cython.Py_ssize_t, left: cython.Py_ssize_t, tile: cython.double[:, ::1]
    ) -> None:
        """Offer u and v > u to each other, at the cost ``tile[u - top, v - left]``."""
        u: cython.Py_ssize_t
        v: cython.Py_ssize_t
        dearest = self.dearest
        with cython.nogil:
            for u in range(top, top + tile.shape[0]):
                for v in range(max(left, u + 1), left + tile.shape[1]):
                    cost: cython.double = tile[u - top, v - left]
                    if cost <= max(dearest[u], dearest[v]):
                        self._offer(u, v, cost)
                        self._offer(v, u, cost)

    def offer_edges(
        self,
        first: cython.longlong,
        tail: cython.int[:],
        head: cython.int[:],
        costs: cython.double[::1],
        price: cython.double[::1],
    ) -> None:
        """Offer edges, numbered from ``first``, to each end: at their cost less the far price."""
        at: cython.Py_ssize_t
        dearest = self.dearest
        with cython.nogil:
            for at in range(len(costs)):
                u, v = tail[at], head[at]
                if costs[at] - price[v] <= dearest[u]:
                    self._offer(u, first + at, costs[at] - price[v])
                if costs[at] - price[u] <= dearest[v]:
                    self._offer(v, first + at, costs[at] - price[u])

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _offer(
        self, v: cython.Py_ssize_t, item: cython.longlong, cost: cython.double
    ) -> cython.void:
        if not self._is_dearer(v, 0, item, cost):
            return
        hole: cython.Py_ssize_t = 0
        while 2 * hole + 1 < self.k:
            child: cython.Py_ssize_t = 2 * hole + 1
            if child + 1 < self.k:
                child += self._is_dearer(v, child + 1, self.item[v, child], self.cost[v, child])
            if not self._is_dearer(v, child, item, cost):
                break
            self.cost[v, hole], self.item[v, hole] = self.cost[v, child], self.item[v, child]
            hole = child
        self.cost[v, hole], self.item[v, hole] = cost, item
        self.dearest[v] = self.cost[v, 0]

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _is_dearer(
        self,
        v: cython.Py_ssize_t,
        slot: cython.Py_ssize_t,
        item: cython.longlong,
        cost: cython.double,
    ) -> cython.bint:
        if self.cost[v, slot] != cost:
            return self.cost[v, slot] > cost
        return _hash(v, self.item[v, slot]) > _hash(v, item)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _hash(v: cython.longlong, item: cython.longlong) -> cython.longlong:
    v = cython.cast(cython.longlong, v)  # interpreted, it may arrive as a 32-bit NumPy integer
    mixed: cython.longlong = (item * 1103515245 + v * 740729449) & 0x7FFFFFFF
    return ((mixed ^ (mixed >> 15)) * 1597334677) & 0x7FFFFFFF
