"""A round of the loop as its user sees it: in their labels and units, and worked out on demand."""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np

from cutplane.lp.relaxation.point import TOLERANCE
from cutplane.lp.relaxation.pool import Row
from cutplane.lp.step import Step
from cutplane.lp.translator import Translator
from cutplane.model.arrays import Floats
from cutplane.model.cuts.blossom import Blossom, Cut
from cutplane.model.errors import InputError
from cutplane.model.problems.problem import Problem
from cutplane.verify.prices import Prices


class LpRow:
    """A blossom that is in the LP.

    ``dual`` is by how much the LP's value would improve for each unit more on the right-hand
    side, so it is never negative. ``age`` counts the rounds for which its slack has been basic.
    """

    __slots__ = ("_row", "_state", "age", "dual")

    def __init__(self, state: State, row: Row, dual: float, age: int) -> None:
        self._state, self._row, self.dual, self.age = state, row, dual, age

    @property
    def blossom(self) -> Blossom:
        return self._state._translator.blossom(self._row)

    @property
    def slack(self) -> float:
        """The right-hand side less the left, at this round's solution."""
        state, cut = self._state, self._row.cut
        assert cut is not None
        slack = -state._translator.violation(cut, state._step.point)
        return slack if slack > TOLERANCE else 0.0

    def __repr__(self) -> str:
        return f"<LpRow: {self.blossom}, dual {self.dual:g}, slack {self.slack:g}>"


class State:
    """One LP solved, with its cuts found but not yet added. It can still be read in later rounds.

    An edge's reduced cost is its weight, less the duals of its ends and the cardinality's, less
    its coefficients in the rows times their duals; for a minimum that last term is added instead.

    Attributes:
        number: Of the round, counted from 1.
        value: The LP's value.
        bound_moved: Whether that is tighter than before. Rows that go only then cannot cycle.
    """

    def __init__(self, step: Step, translator: Translator, part: str = "state.drop") -> None:
        self._step, self._translator, self._part = step, translator, part
        self.number, self.bound_moved = step.number, step.point.moved
        self.value = translator.core.lift_value(step.point.value)
        self._found, self._over = step.cuts, False

    @property
    def problem(self) -> Problem:
        """The problem that this LP relaxes."""
        return self._translator.core.problem

    @property
    def is_integral(self) -> bool:
        return self._step.point.is_integral

    @cached_property
    def x(self) -> Any:
        """The LP's solution, in the order of ``problem.edges``."""
        return self._translator.solution(self._step.point)

    @cached_property
    def vertex_duals(self) -> Floats:
        """In the order of ``problem.vertices``."""
        return self._step.point.whole_duals[: self.problem.n] * self._unit + 0.0

    @property
    def cardinality_dual(self) -> float:
        return float(self._step.point.whole_duals[self.problem.n] * self._unit) + 0.0

    @cached_property
    def reduced_costs(self) -> Floats:
        """In the order of ``problem.edges``, whether the edge is in the LP or not."""
        core, point = self._translator.core, self._step.point
        inside = (point.reduced - point.costs.noise) * self._unit + 0.0
        if core.edges is None:
            return inside
        certificate = point.exact_duals.certificate(self._translator.pool, point.rows)
        prices = Prices(core.remainder, core.lift_certificate(certificate))
        weights = self.problem.weights  # which refuses a graph that is too large to list
        charged = prices.of(np.arange(len(weights))).astype(float) * float(prices.unit)
        reduced = weights - self.problem.sign * charged
        reduced[core.edges[: len(inside)]] = inside
        return reduced

    @cached_property
    def rows(self) -> list[LpRow]:
        """The blossoms in the LP."""
        point = self._step.point
        duals = (point.row_duals * abs(self._unit) + 0.0).tolist()
        rows = zip(point.rows, duals, point.age.tolist(), strict=True)
        return [LpRow(self, row, dual, age) for row, dual, age in rows if row.cut]

    @cached_property
    def cuts(self) -> list[Blossom]:
        """The blossoms about to be added. Edit the list, or assign another."""
        return self._translator.offer(self._step, self._found)

    def drop(self, rows: Iterable[LpRow]) -> None:
        """Leave these of `rows` out of the next LP."""
        if self._over:
            raise InputError(f"round {self.number} is over; drop rows of the current state")
        rows = list(rows) if isinstance(rows, Iterable) else [rows]
        for row in rows:
            if not isinstance(row, LpRow):
                raise InputError(f"state.drop takes some of state.rows, not {row!r}")
            if row._row not in self._translator.pool:
                raise InputError("state.drop was given a row that is not in this LP")
        self._step.dropped |= dict.fromkeys((row._row for row in rows), self._part)

    def efficacy(self, cut: Blossom | Cut) -> float:
        """The distance from x to a cut's hyperplane, over the edges that the loop has listed."""
        coefficients, violation = self._translator.measure(cut, self._step.point)
        return violation / (math.sqrt(coefficients @ coefficients) or 1)

    def __repr__(self) -> str:
        shape = "integral" if self.is_integral else "fractional"
        return f"<State: round {self.number}, LP value {self.value:.12g}, {shape}>"

    def _close(self) -> None:
        """Hand any edits to the loop."""
        if "cuts" in vars(self):
            self._step.cuts = self._translator.accept(self._step, self.cuts, "state.cuts", "user")
        self._over = True

    @property
    def _unit(self) -> float:
        """What one unit of gain is worth in the user's objective."""
        return self._translator.core.lift_gain(1)
