"""A solution of the loop's LP: all that a part is given."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from cutplane.backends.program import Basis
from cutplane.lp.relaxation.combs import CombSide, with_whole_combs
from cutplane.lp.relaxation.duals import Duals
from cutplane.lp.relaxation.incidence import Incidence
from cutplane.lp.relaxation.numerics import Numerics
from cutplane.lp.relaxation.pool import CutPool, Row
from cutplane.lp.relaxation.rows import RowWriter
from cutplane.model.arrays import Floats, Ints, Mask, exact_dot, no_ints
from cutplane.model.cuts.cut import Derived, Side
from cutplane.model.cuts.reasons import OddSet, SetInequality
from cutplane.model.problems.instance import Instance
from cutplane.model.results.tree import Multipliers
from cutplane.pricing.core import Core
from cutplane.verify.domain import Domain
from cutplane.verify.program import IntegerProgram
from cutplane.verify.solution import Solution

TOLERANCE = 1e-6


def _empty() -> Any:
    return no_ints()


@dataclass(frozen=True, eq=False, kw_only=True)
class Point:
    """An LP as it was solved, with its solution x = origin + offset and its duals.

    Arrays over edges follow the core's numbering, and amounts are in the instance's units of gain.
    Of an infeasible LP there is no x, and ``duals`` and ``reduced`` belong to a Farkas ray.

    Attributes:
        program, domain: The problem, and the bounds that the tree's node puts on its edges.
        core, instance: The edges that have been listed; the core may have grown since.
        pool: The cuts. Its rows are the point's ``rows`` only until the next change.
        incidence, writer: The instance's edges at each vertex, and what writes rows on them.
        constraints: How many side constraints the program had.
        columns: The edges in the LP, in the order of its columns.
        row_of: The LP's row for each vertex.
        least, most: Each edge's bounds.
        basis: As the back end gave it, in the layout that `Relaxation` describes.
        value: gain·x.
        bound: That, plus the perturbation and all that the edges outside the LP could gain.
        earlier_bounds: The first bound at this node, and then the last few before this one.
        moved: Whether the bound is better than any since the costs or the edges last changed.
        duals: Ordered as `Duals`, on top of the shift of the ``numerics``.
        reduced: Each edge's perturbed gain less its price.
        binding: Marks the rows with a positive dual.
        age: For how many rounds each row's slack has been basic.
        number, round_at_node: Of the round, counted from 1 in the whole solve and at this node.
        work: The effort of all LPs so far, by `Relaxation.work`.
    """

    program: IntegerProgram
    domain: Domain
    core: Core
    instance: Instance
    pool: CutPool
    incidence: Incidence
    writer: RowWriter
    numerics: Numerics
    rows: Sequence[Row] = ()
    constraints: int = 0
    columns: Ints = field(default_factory=_empty)
    row_of: Ints = field(default_factory=_empty)
    least: Ints = field(default_factory=_empty)
    most: Ints = field(default_factory=_empty)
    perturbation: Floats = field(default_factory=_empty)
    is_feasible: bool = True
    basis: Basis | None = None
    origin: Ints = field(default_factory=_empty)
    offset: Floats = field(default_factory=_empty)
    value: float = 0.0
    bound: float = 0.0
    earlier_bounds: Sequence[float] = ()
    moved: bool = False
    duals: Floats = field(default_factory=_empty)
    reduced: Floats = field(default_factory=_empty)
    binding: Mask = field(default_factory=_empty)
    age: Ints = field(default_factory=_empty)
    number: int = 1
    round_at_node: int = 1
    work: float = 0.0
    pivots: int = 0
    seconds: float = 0.0

    @cached_property
    def x(self) -> Floats:
        return self.origin + self.offset

    @cached_property
    def fractional(self) -> Ints:
        """The edges on which x is not whole."""
        return np.flatnonzero(np.abs(self.offset - np.rint(self.offset)) > TOLERANCE)

    @property
    def fractional_edges(self) -> int:
        return len(self.fractional)

    @property
    def is_integral(self) -> bool:
        return not len(self.fractional)

    @property
    def has_unlisted_edges(self) -> bool:
        """Whether the node allows any edge that the core lacks."""
        return not (self.core.is_whole or self.domain.closed)

    @cached_property
    def in_lp(self) -> Mask:
        """Marks the edges that are ``columns``."""
        marks = np.zeros(self.instance.m, bool)
        marks[self.columns] = True
        return marks

    @cached_property
    def exact_duals(self) -> Duals:
        """The duals, rounded and with the shift added back."""
        return self.numerics.exact(self.duals, self.instance.upper)

    @cached_property
    def multipliers(self) -> Multipliers:
        """The `exact_duals` in the problem's own terms, as a proof holds them."""
        return self.lift_duals(self.exact_duals)

    @cached_property
    def float_duals(self) -> Floats:
        """The duals with the shift added back, and without rounding."""
        return self.duals + self.numerics.row_shifts(len(self.duals))

    @property
    def row_duals(self) -> Floats:
        """The `float_duals` of the ``rows``."""
        return self.float_duals[self.instance.n + 1 :] * self.binding

    def floor(self) -> Ints:
        """Return x rounded down, allowing for the solver's tolerance."""
        return self.origin + np.floor(self.offset + TOLERANCE).astype(np.int64)

    def on_core(self, solution: Solution | None) -> Ints | None:
        """Return a solution's count on each of the instance's edges, or None if it needs others."""
        if solution is None:
            return None
        return self.core.on_core(solution.used, solution.counts, self.instance.m)

    def lifted(self, x: Ints) -> Any:
        """Return counts on the core's edges as counts on all the problem's."""
        return self.core.lift_solution(x) if self.core.edges is None else self.core.lift_counts(x)

    def halfway_to(self, solution: Ints) -> Point:
        """Return the point with x moved to the middle between itself and a solution."""
        whole, odd = np.divmod(solution + self.origin, 2)
        return replace(self, origin=whole, offset=(odd + self.offset) / 2)

    def entries(self, inequality: SetInequality) -> tuple[Ints, Ints]:
        """Return the instance's edges that a blossom or subtour counts, and their coefficients."""
        teeth = inequality.teeth
        listed = teeth[(teeth >= 0) & (teeth < self.instance.m)]
        return self.writer.difference(OddSet(inequality.handle, listed, inequality.slack_teeth), ())

    def violation(self, inequality: SetInequality) -> float:
        """Return by how much x exceeds a blossom or subtour. Huge counts cancel exactly."""
        edges, coefficients = self.entries(inequality)
        whole = exact_dot(coefficients, self.origin[edges]) - inequality.rhs
        return whole + float(coefficients @ self.offset[edges])

    def refined_numerics(self) -> Numerics:
        """Return numerics under which the solver sees what its tolerances hid at this point."""
        can_rise = (self.x < self.most - 0.01) | self.pool.has_idle_bound(self.most)
        can_fall = self.x > self.least + 0.01
        instance, duals = self.instance, self.exact_duals.floats
        degree = np.bincount(
            np.append(instance.tail, instance.head), np.tile(self.x, 2), instance.n
        )
        slack = np.where(duals[: instance.n] > 0, instance.upper - degree, degree - instance.lower)
        is_slack = np.concatenate([slack > 0.01, [False], self.age > 0])
        return self.numerics.refined(self.exact_duals, self.pool, can_rise, can_fall, is_slack)

    def lift_duals(self, duals: Duals, ray: bool = False) -> Multipliers:
        """Return duals of this LP's rows as multipliers of the problem's rows and cuts."""
        if self.program.is_tour:
            duals = with_whole_combs(duals, [row.cut.reason for row in self.rows], self.instance.n)
        of_rows = duals.values[self.instance.n + 1 :]
        nonzero = np.flatnonzero(of_rows).tolist()
        positive = [(self.rows[at].cut.reason, int(of_rows[at])) for at in nonzero]
        sets = [(each, dual) for each, dual in positive if not isinstance(each, Side)]
        certificate = self.core.lift_certificate(
            duals.certificate(sets, self.instance, self.writer)
        )
        constraints: dict[int, Fraction] = {}
        cuts: dict[Any, Fraction] = {}
        for side, dual in positive:
            if isinstance(side, CombSide):
                cuts[side.comb] = cuts.get(side.comb, 0) + dual * certificate.unit
            elif isinstance(side, Side):
                row, unit = side.row, certificate.unit  # a Fraction's own operators are slow
                value = Fraction(
                    side.sign * dual * unit.numerator * row.unit.denominator,
                    unit.denominator * row.unit.numerator * row.divisor,
                )
                if isinstance(side, Derived):
                    cuts[row.constraint.derivation] = value
                elif side.number in constraints:
                    constraints[side.number] += value
                else:
                    constraints[side.number] = value
        return Multipliers(certificate, {at: z for at, z in constraints.items() if z}, ray, cuts)
