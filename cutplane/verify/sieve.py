# cython: language_level=3
# mypy: disable-error-code="valid-type, type-arg, misc"
"""Discarding the edges that cannot gain, from a tile of bounds on norms or from a list."""

import cython
import numpy as np

from cutplane.model.arrays import Floats, Ints

MARGIN = 1e-12  # far above the rounding of a price to a float, its square, and a norm's root


@cython.final
@cython.cclass
class Sieve:
    """Keeps the pairs i < j whose gain may exceed price[i] + price[j] + their blossoms' duals.

    Points stand in the depth-first order of the blossoms, and ``joint[j]`` is the total dual of
    those that hold both j − 1 and j. What i and j share is then the least of joint[i+1 … j], which
    is kept up as the tiles of a row arrive from left to right.

    Prices are exact integers. No pair gains over ``most`` of them, and none with a norm above
    ``outer`` is an edge. A ``sign`` of ±1 says that the gain is ± the distance, where one count
    of price is a norm of ``step``, or its root if ``rooted``. With 0 the gain is ``most`` itself.
    """

    price: cython.longlong[::1]
    joint: cython.longlong[::1]
    shared: cython.longlong[::1]
    most: cython.longlong
    sign: cython.double
    step: cython.double
    rooted: cython.bint
    outer: cython.double
    excess: cython.double[::1]  # how far each point's bounds may lie above the norms
    kept: cython.longlong[:, ::1]

    def __init__(self, price: Ints, joint: Ints, most: int, room: int) -> None:
        self.price, self.joint, self.most = price, joint, most
        self.shared = np.full(len(price), joint.max(initial=0), np.int64)
        self.kept = np.empty((room, 2), np.int64)
        self.sign, self.step, self.rooted = 0, 0, False
        self.outer, self.excess = np.inf, np.zeros(len(price))

    def gain_by_distance(self, sign: int, step: float, rooted: bool) -> None:
        self.sign, self.step, self.rooted = sign, sign * step * (1 - sign * MARGIN), rooted

    def keep_within(self, outer: float, excess: Floats) -> None:
        self.outer, self.excess = outer, excess

    def sift(
        self, top: cython.Py_ssize_t, left: cython.Py_ssize_t, tile: cython.double[:, ::1]
    ) -> Ints:
        """The tile's candidates, a row for each. It bounds from above if the sign is 1."""
        count: cython.Py_ssize_t = 0
        sign, step, rooted = self.sign, self.step, self.rooted
        prices, joint = self.price, self.joint
        i: cython.Py_ssize_t
        j: cython.Py_ssize_t
        with cython.nogil:
            for i in range(top, top + tile.shape[0]):
                own: cython.longlong = self.price[i]
                shared: cython.longlong = self.shared[i]
                for j in range(max(left, i + 1), left + tile.shape[1]):
                    shared = min(shared, joint[j])
                    price: cython.longlong = own + prices[j] + shared
                    even: cython.double = price * step  # the norm at which the pair breaks even
                    if rooted:
                        even *= abs(even)
                    norm: cython.double = tile[i - top, j - left]
                    if sign * (norm - even) >= 0 and self._is_possible(i, j, price, norm):
                        self.kept[count, 0], self.kept[count, 1] = i, j
                        count += 1
                self.shared[i] = shared
        return np.array(self.kept[:count])

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _is_possible(
        self,
        i: cython.Py_ssize_t,
        j: cython.Py_ssize_t,
        price: cython.longlong,
        norm: cython.double,
    ) -> cython.bint:
        return price < self.most and norm - self.excess[i] - self.excess[j] <= self.outer


def sift_edges(
    tail: cython.int[:],
    head: cython.int[:],
    weights: cython.double[::1],
    sign: cython.double,
    share: cython.double[::1],
) -> Ints:
    """The edges whose gain is not known to be within their ends' shares, which may be NaN."""
    kept: cython.longlong[::1] = np.empty(len(weights), np.int64)
    count: cython.Py_ssize_t = 0
    edge: cython.Py_ssize_t
    with cython.nogil:
        for edge in range(len(weights)):
            if not sign * weights[edge] <= share[tail[edge]] + share[head[edge]]:
                kept[count] = edge
                count += 1
    return np.asarray(kept)[:count]
