"""The problem as the engines see it: numbered vertices, integer gains, always a maximum."""

from dataclasses import dataclass

import numpy as np

from cutplane.model.arrays import Ints, Vertices, sum_by
from cutplane.model.limits import UNBOUNDED


@dataclass(frozen=True, eq=False)
class Instance:
    """Maximise gain·x over integers 0 ≤ x ≤ capacity with lower ≤ degree(x) ≤ upper.

    ``upper`` and ``capacity`` may hold ``UNBOUNDED``, but the objective is bounded: `solve`
    settles unbounded problems itself. With a ``cardinality``, x must also sum to it.
    The arrays are contiguous and valid, and engines leave them unchanged.
    """

    tail: Vertices
    head: Vertices
    gain: Ints
    capacity: Ints
    lower: Ints
    upper: Ints
    cardinality: int | None = None

    @property
    def n(self) -> int:
        return len(self.upper)

    @property
    def m(self) -> int:
        return len(self.tail)

    def degrees(self, x: Ints) -> Ints:
        used = np.flatnonzero(x)
        ends = np.append(self.tail[used], self.head[used])
        return sum_by(ends, np.tile(x[used], 2), self.n).astype(np.int64)

    def implied_capacity(self) -> Ints:
        """The most that the degree bounds alone let each edge carry."""
        most = np.minimum(self.upper[self.tail], self.upper[self.head])
        most[(self.tail == self.head) & (most < UNBOUNDED)] //= 2
        return most

    def edge_limits(self) -> Ints:
        """Bounds on x that some optimal solution keeps, if the problem has one.

        An edge that nothing bounds and that gains nothing is of use only up to the lower
        bounds of its ends. One that does gain stays ``UNBOUNDED``.
        """
        limit = np.minimum(self.capacity, self.implied_capacity())
        if self.cardinality is not None:
            return np.minimum(limit, self.cardinality)
        idle = np.flatnonzero((limit == UNBOUNDED) & (self.gain <= 0))
        limit[idle] = np.maximum(self.lower[self.tail[idle]], self.lower[self.head[idle]])
        return limit
