"""A solution of the loop's LP."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from cutplane.lp.relaxation.duals import Duals
from cutplane.lp.relaxation.objective import Costs
from cutplane.lp.relaxation.pool import Row
from cutplane.model.arrays import Floats, Ints, Mask, exact_dot, no_ints
from cutplane.model.results.result import Status

TOLERANCE = 1e-6


def _no_floats() -> Floats:
    return np.zeros(0)


@dataclass(frozen=True, eq=False, kw_only=True)
class Point:
    """x = origin + offset over all the instance's edges, with its duals. It never changes.

    Attributes:
        value: gain·x.
        bound: That, plus the noise and all that the edges outside the LP could gain.
        moved: Whether the bound is better than any since the costs or the edges last changed.
        duals: Ordered as `Duals`, in units of gain, on top of the shift of the ``costs``.
        reduced: Each edge's gain less its price. Of an infeasible LP, this and the duals belong
            to a Farkas ray.
        rows: The pool's rows, as they were.
        binding: Marks those with a positive dual.
        age: For how many rounds each one's slack has been basic.
    """

    status: Status
    pivots: int = 0
    seconds: float = 0.0
    origin: Ints = field(default_factory=no_ints)
    offset: Floats = field(default_factory=_no_floats)
    value: float = 0.0
    bound: float = 0.0
    moved: bool = False
    costs: Costs = field(default_factory=Costs)
    duals: Floats = field(default_factory=_no_floats)
    reduced: Floats = field(default_factory=_no_floats)
    rows: Sequence[Row] = ()
    binding: Mask = field(default_factory=lambda: np.zeros(0, bool))
    age: Ints = field(default_factory=no_ints)

    @property
    def is_feasible(self) -> bool:
        return self.status == "optimal"

    @property
    def is_integral(self) -> bool:
        return not self.fractional_edges

    @cached_property
    def fractional_edges(self) -> int:
        return int(np.count_nonzero(np.abs(self.offset - np.rint(self.offset)) > TOLERANCE))

    @cached_property
    def x(self) -> Floats:
        return self.origin + self.offset

    @cached_property
    def exact_duals(self) -> Duals:
        """Rounded, and with the shift added back."""
        return self.costs.exact(self.duals)

    @cached_property
    def whole_duals(self) -> Floats:
        """The same as floats, without the rounding."""
        shift = self.costs.shift.as_floats()
        return self.duals + np.pad(shift, (0, len(self.duals) - len(shift)))

    @property
    def row_duals(self) -> Floats:
        return self.whole_duals[len(self.duals) - len(self.rows) :] * self.binding

    def floor(self) -> Ints:
        return self.origin + np.floor(self.offset + TOLERANCE).astype(np.int64)

    def excess(self, edges: Ints, coefficients: Ints, rhs: int) -> float:
        """coefficients·x[edges] - rhs, in which huge counts cancel exactly."""
        whole = exact_dot(coefficients, self.origin[edges]) - rhs
        return whole + float(coefficients @ self.offset[edges])

    def halfway_to(self, solution: Ints) -> Point:
        whole, odd = np.divmod(solution + self.origin, 2)
        return replace(self, origin=whole, offset=(odd + self.offset) / 2)
