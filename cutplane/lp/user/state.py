"""A round of the loop as its user sees it: in their labels and units, and worked out on demand."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from cutplane.lp.change import NO_CHANGE, Change
from cutplane.lp.relaxation.point import TOLERANCE, Point
from cutplane.lp.relaxation.pool import Row
from cutplane.lp.relaxation.relaxation import FIXED
from cutplane.lp.separators.selection import efficacy
from cutplane.lp.user.cuts import Candidates, as_shown, checked_cuts, listed
from cutplane.lp.user.written import WrittenLp, chvatal_gomory, written_lp
from cutplane.model.arrays import Floats
from cutplane.model.cuts.blossom import Blossom
from cutplane.model.cuts.constraint import Constraint
from cutplane.model.cuts.cut import Given
from cutplane.model.errors import InputError
from cutplane.model.numbers.counts import SparseCounts
from cutplane.model.problems.problem import Problem
from cutplane.verify.bound import Lagrangian

LONGEST_ARRAY = 2**26  # of a solution; a longer one is given in sparse form


class LpRow:
    """A blossom that is in the LP.

    ``dual`` is by how much the LP's value would improve for each unit more on the right-hand
    side, so it is never negative. ``age`` counts the rounds for which its slack has been basic.
    """

    __slots__ = ("_point", "_row", "age", "dual")

    def __init__(self, point: Point, row: Row, dual: float, age: int) -> None:
        self._point, self._row, self.dual, self.age = point, row, dual, age

    @property
    def blossom(self) -> Any:
        """The row's `Blossom`."""
        return as_shown(self._point, self._row.cut)

    @property
    def slack(self) -> float:
        """The right-hand side less the left, at this round's solution."""
        reason: Any = self._row.cut.reason
        slack = -self._point.violation(reason)
        return slack if slack > TOLERANCE else 0.0

    def __repr__(self) -> str:
        return f"<LpRow: {self.blossom}, dual {self.dual:g}, slack {self.slack:g}>"


class State:
    """One LP solved, with its cuts found but not yet added. It can still be read in later rounds.

    Attributes:
        number: Of the round, counted from 1.
        problem: The problem that this LP relaxes.
        value: The LP's value.
        is_integral: Whether `x` is whole on every edge.
        bound_moved: Whether the value is tighter than before. Rows that go only then cannot cycle.
    """

    def __init__(self, point: Point, change: Change = NO_CHANGE, part: str = "state.drop") -> None:
        self._point, self._change, self._part = point, change, part
        self.number, self.bound_moved = point.number, point.moved
        self.problem: Problem = point.program.problem
        self.value, self.is_integral = point.core.lift_value(point.value), point.is_integral
        self._dropped: dict[Row, str] = {}
        self._is_over = False

    @cached_property
    def x(self) -> Any:
        """The LP's solution, in the order of ``problem.edges``."""
        point, whole = self._point, np.rint(self._point.offset)
        x = point.origin + np.where(np.abs(point.offset - whole) > TOLERANCE, point.offset, whole)
        return as_floats(point.core.lift_counts(x))

    @cached_property
    def lp(self) -> WrittenLp:
        """The LP itself, with every row written out whole."""
        return written_lp(self._point)

    @cached_property
    def vertex_duals(self) -> Floats:
        """The duals of the degrees, in the order of ``problem.vertices``."""
        return self._point.float_duals[: self.problem.n] * self._unit + 0.0

    @property
    def cardinality_dual(self) -> float:
        """By how much the value changes for each unit more of the cardinality."""
        return float(self._point.float_duals[self.problem.n] * self._unit) + 0.0

    @cached_property
    def reduced_costs(self) -> Floats:
        """Each edge's weight less its price, whether it is in the LP or not.

        The price is the duals of its ends and of the cardinality, plus (in a minimum, minus) its
        coefficients in the other rows times their duals.
        """
        point, weights = self._point, self.problem.weights  # which refuses too many pairs
        free = np.flatnonzero(point.reduced > FIXED)
        reduced = np.zeros(len(weights))
        if len(free) < len(weights):
            bound = Lagrangian(point.program, point.multipliers)
            prices = bound.prices(np.arange(len(weights))).astype(float) * float(bound.unit)
            reduced = weights - self.problem.sign * prices
        inside = (point.reduced - point.perturbation)[free] * self._unit + 0.0
        reduced[point.core.lift_edges(free)] = inside
        return reduced

    @cached_property
    def rows(self) -> list[LpRow]:
        """The blossoms in the LP."""
        point = self._point
        duals = (point.row_duals * abs(self._unit) + 0.0).tolist()
        rows = zip(point.rows, duals, point.age.tolist(), strict=True)
        return [LpRow(point, row, dual, age) for row, dual, age in rows if row.is_set]

    @cached_property
    def cuts(self) -> list[Any]:
        """The `Blossom`s and `Constraint`s about to be added. Edit the list, or assign another."""
        return list(self._candidates.shown)

    def drop(self, rows: Iterable[LpRow]) -> None:
        """Leave some of `rows` out of the next LP.

        Args:
            rows: One of `rows`, or several.

        Raises:
            InputError: If the round is over, or a row is not in this LP.
        """
        if self._is_over:
            raise InputError(f"round {self.number} is over; drop rows of the current state")
        rows = list(rows) if isinstance(rows, Iterable) else [rows]
        for row in rows:
            if not isinstance(row, LpRow):
                raise InputError(f"state.drop takes some of state.rows, not {row!r}")
            if row._row not in self._point.pool:
                raise InputError("state.drop was given a row that is not in this LP")
        self._dropped |= dict.fromkeys((row._row for row in rows), self._part)

    def efficacy(self, cut: Blossom | Constraint) -> float:
        """Return the distance from x to a cut's hyperplane, over the edges listed so far.

        Args:
            cut: A `Blossom` or a `Constraint`.

        Returns:
            The distance, which is negative if x keeps the cut.

        Raises:
            InputError: If the cut is not valid for the problem.
        """
        point, part = self._point, "state.efficacy"
        cuts = checked_cuts(listed([cut], self.problem, part)[0], point, part, "")
        return max((efficacy(point, each) for each in cuts), default=0.0)

    def chvatal_gomory(self, u: Any) -> Constraint:
        """Return the Chvátal-Gomory cut of a weighted sum of the rows of `lp`.

        A positive multiplier takes its row's upper side, and a negative one its lower side. A
        column that is at its upper bound is complemented. Then the sum is rounded down.

        Args:
            u: One multiplier for each row of `lp`. A float is read as a nearby simple fraction.

        Returns:
            A constraint on all the problem's edges that holds for every solution. It carries its
            derivation, so that the proof takes nothing on trust.

        Raises:
            InputError: If ``u`` has the wrong length, or takes a side that its row lacks.
        """
        return chvatal_gomory(self._point, u)

    def __repr__(self) -> str:
        shape = "integral" if self.is_integral else "fractional"
        return f"<State: round {self.number}, LP value {self.value:.12g}, {shape}>"

    def _edited(self) -> Change:
        """End the round, and return the proposed change with the user's edits."""
        change = self._change + Change(dropped_rows=self._dropped)
        if "cuts" in vars(self):
            rows = self._candidates.rows_for(self.cuts, "state.cuts", "user", change.dropped_rows)
            change = replace(change, rows=[*filter(_is_given, change.rows), *rows])
        self._is_over = True
        return change

    @cached_property
    def _candidates(self) -> Candidates:
        return Candidates(self._point, [row for row in self._change.rows if not _is_given(row)])

    @property
    def _unit(self) -> float:
        """What one unit of gain is worth in the user's objective."""
        return self._point.core.lift_gain(1)


def as_floats(counts: SparseCounts) -> Any:
    """Return counts as the x that a part is given: an array of floats, unless that is too long."""
    return counts if len(counts) > LONGEST_ARRAY else np.asarray(counts, float)


def _is_given(row: Row) -> bool:
    return isinstance(row.cut.reason, Given)
