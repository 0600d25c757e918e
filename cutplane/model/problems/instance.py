"""The problem as the engines see it: numbered vertices, integer gains, always a maximum."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from cutplane.model.arrays import Floats, Ints, Vertices, exact_dot, sum_by
from cutplane.model.limits import UNBOUNDED
from cutplane.model.numbers.weights import Weights

LARGEST = 2.0**500  # of a gain as a float, so that no sum or product overflows


@dataclass(frozen=True, eq=False)
class TrueGains:
    """Gains that are no whole counts of the ``unit``, as floats seldom are."""

    weights: Weights
    unit: Fraction

    def __getitem__(self, edges: Ints) -> "TrueGains":
        return TrueGains(self.weights[edges], self.unit)


@dataclass(frozen=True, eq=False)
class Instance:
    """Maximise gain·x over integers 0 ≤ x ≤ capacity with lower ≤ degree(x) ≤ upper.

    ``upper`` and ``capacity`` may hold ``UNBOUNDED``, but the objective is bounded: `solve`
    settles unbounded problems itself. With a ``cardinality``, x must also sum to it.
    Where ``gain`` has been rounded up, ``true_gains`` holds what it was.
    The arrays are contiguous and valid, and engines leave them unchanged.
    """

    tail: Vertices
    head: Vertices
    gain: Ints
    capacity: Ints
    lower: Ints
    upper: Ints
    cardinality: int | None = None
    true_gains: TrueGains | None = None

    @property
    def n(self) -> int:
        return len(self.upper)

    @property
    def m(self) -> int:
        return len(self.tail)

    @cached_property
    def float_gain(self) -> Floats:
        """The gains before they were rounded, as near as floats come."""
        if (true := self.true_gains) is None:
            return self.gain.astype(float)
        exponent = true.unit.denominator.bit_length() - true.unit.numerator.bit_length()
        with np.errstate(over="ignore", under="ignore"):
            return np.clip(np.ldexp(true.weights.values, exponent), -LARGEST, LARGEST)

    @cached_property
    def step(self) -> float:
        """A solution that is better than another is so by at least this much."""
        true = self.true_gains
        return 1.0 if true is None else float(min(true.weights.step() / true.unit or 1, 1))

    def total_gain(self, edges: Ints, counts: Ints) -> int | Fraction:
        """Exactly, and without rounding."""
        if (true := self.true_gains) is None:
            return exact_dot(self.gain[edges], counts)
        return true.weights[edges].total(counts) / true.unit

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
