# cython: language_level=3
# mypy: disable-error-code="valid-type, type-arg, misc"
"""Rough duals for an assignment, which show where its good edges lie."""

import cython
import numpy as np

from cutplane.model.arrays import Floats, Ints, Vertices


@cython.final
@cython.cclass
class Auction:
    """Bertsekas's auction, for its prices alone: the assignment is thrown away.

    Row u has the edges from ``first[u]`` to ``first[u + 1]``. A row without a column takes the one
    whose cost less its price is least, and lowers that price until the next best is better by
    ``step``. So a row that holds a column is within ``step`` of its best. A bid takes O(degree).
    """

    first: cython.longlong[::1]
    head: cython.int[::1]
    cost: cython.double[::1]
    price: cython.double[::1]
    holder: cython.int[::1]
    waiting: cython.int[::1]
    waiting_count = cython.declare(cython.int, visibility="readonly")
    step: cython.double

    def __init__(self, first: Ints, head: Vertices, cost: Floats, price: Floats) -> None:
        self.first, self.head, self.cost, self.price = first, head, cost, price

    def start_phase(self, step: float) -> None:
        """Keep the prices, and let every row bid again."""
        self.step, self.waiting_count = step, len(self.first) - 1
        self.waiting = np.random.default_rng(0).permutation(self.waiting_count).astype(np.int32)
        self.holder = np.full(len(self.price), -1, np.int32)

    def run(self, bids: cython.int) -> None:
        with cython.nogil:
            while bids and self.waiting_count:
                bids -= 1
                self.waiting_count -= 1
                self._bid(self.waiting[self.waiting_count])

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _bid(self, row: cython.int) -> cython.void:
        best: cython.double = 1e300
        second: cython.double = 1e300
        column: cython.int = -1
        edge: cython.longlong
        for edge in range(self.first[row], self.first[row + 1]):
            reduced: cython.double = self.cost[edge] - self.price[self.head[edge]]
            if reduced < second:
                second = max(reduced, best)
                if reduced < best:
                    best, column = reduced, self.head[edge]
        if column < 0:
            return
        self.price[column] -= self.step + (second - best if second < 1e300 else 0)
        if self.holder[column] >= 0:
            self.waiting[self.waiting_count] = self.holder[column]
            self.waiting_count += 1
        self.holder[column] = row
