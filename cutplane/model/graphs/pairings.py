"""Which pairs of points are edges, and how they are numbered without being listed."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from cutplane.model.arrays import Ints, Mask, Vertices
from cutplane.model.graphs.norms import Caliper
from cutplane.model.graphs.space import Space, Tiles

RUNS_A_POINT = 128  # stored counts of near pairs; more make a pair's number quicker to find


class AllPairs:
    """The pairs u < v of n points, or with u < ``rows`` ≤ v, in the order of u and then v."""

    radius: float | None = None

    def __init__(self, n: int, rows: int | None = None) -> None:
        self.rows = rows
        tail = np.arange(n if rows is None else rows)
        first_head = np.maximum(tail + 1, rows or 0)
        self.count = int((n - first_head).sum())
        self._first = (n - first_head).cumsum() - (n - first_head)
        self.origin = self._first - first_head  # (u, v) has the number origin[u] + v

    def has(self, tail: NDArray[Any], head: NDArray[Any]) -> Mask:
        """Return whether each pair with tail ≤ head is one of these."""
        return tail < head if self.rows is None else (tail < self.rows) & (head >= self.rows)

    def numbers(self, tail: NDArray[Any], head: NDArray[Any]) -> Ints:
        return self.origin[tail] + head

    def ends(self, numbers: Ints) -> tuple[Vertices, Vertices]:
        if len(numbers) and not 0 <= numbers.min() <= numbers.max() < self.count:
            raise IndexError(f"the edges are numbered from 0 to {self.count - 1}")
        tail = np.searchsorted(self._first, numbers, side="right") - 1
        return tail.astype(np.int32), (numbers - self.origin[tail]).astype(np.int32)


class NearPairs:
    """Those of `AllPairs` within a radius, in the same order, in O(n) memory however many.

    One sweep cuts all pairs into O(n) runs, and counts the near ones before each. To go between
    a pair and its number then takes a walk along one run, which is a few hundredths of a row.
    """

    def __init__(self, space: Space, rows: int | None, radius: float) -> None:
        self.space, self.rows, self.radius = space, rows, radius
        self._all = AllPairs(space.n, rows)
        self.inner, self.outer = space.norms_at(radius)
        self._stride = self._all.count // max(RUNS_A_POINT * space.n, 1) + 1
        self._before = np.zeros(self._all.count // self._stride + 2, np.int64)
        if self._all.count:
            self._tally(self._before[1:])
        self.count = int(np.cumsum(self._before, out=self._before)[-1])

    def has(self, tail: NDArray[Any], head: NDArray[Any]) -> Mask:
        return self._all.has(tail, head) & (self.space.distances(tail, head) <= self.radius)

    def numbers(self, tail: NDArray[Any], head: NDArray[Any]) -> Ints:
        run, steps = np.divmod(self._all.numbers(tail, head), self._stride)
        return self._before[run] + self._caliper().count(*self._all.ends(run * self._stride), steps)

    def ends(self, numbers: Ints) -> tuple[Vertices, Vertices]:
        if len(numbers) and not 0 <= numbers.min() <= numbers.max() < self.count:
            raise IndexError(f"the edges are numbered from 0 to {self.count - 1}")
        run = np.searchsorted(self._before, numbers, side="right") - 1
        tail, head = self._all.ends(run * self._stride)
        self._caliper().advance(tail, head, numbers - self._before[run])
        return tail, head

    def _tally(self, counts: Ints) -> None:
        caliper, tiles = self._caliper(), Tiles(self.space)
        for top, left, tile in tiles.sweep(self.rows):
            height, width = tile.shape
            error = tiles.error[top : top + height].max() + tiles.error[left : left + width].max()
            caliper.tally(counts, self._stride, tile, (top, left), self._all.origin, error)

    def _caliper(self) -> Caliper:
        def settle(u: int, v: int) -> bool:
            return bool(self.has(np.array([u]), np.array([v]))[0])

        return Caliper(self.space.norms, self.rows or 0, self.inner, self.outer, settle)
