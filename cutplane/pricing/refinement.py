"""Exact optima for floats, from an engine that takes integers.

The engine has solved the problem with its gains rounded up. Usually its solution is still optimal
with the edges in use rounded *down*, and the duals of that second solve prove it for the true
gains. Among near ties it is not. Then the leading part of the duals is taken off the gains. That
leaves small numbers that a finer unit can count, and the engine solves those on undecided edges.
This is iterative refinement (Gleixner, Steffy and Wolter, 2016).

Invariant: what is taken off belongs to rows that are tight at every optimum, so the optima stay
the same. Each level gains 44 - log2(n × the depth of the blossoms) bits or so.
"""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

import numpy as np

from cutplane.model.arrays import Ints, exact_dot
from cutplane.model.deadline import Deadline
from cutplane.model.problems.instance import Instance
from cutplane.model.problems.problem import Problem
from cutplane.model.results.certificate import Certificate
from cutplane.model.results.result import Outcome
from cutplane.pricing.core import Core
from cutplane.pricing.repair import price_and_repair
from cutplane.pricing.shifts import add_certificates, leading_part
from cutplane.verify.bound import no_solution_in_gap, proved_bound
from cutplane.verify.prices import Prices
from cutplane.verify.solution import checked_solution

BITS = 44  # of the gains of undecided edges
CLIPPED_AT = 2**48
MARGIN = 16  # times the most that is left of a dual: edges within that of their price start a core
MAX_LEVELS = 200


class RoundedDownCore(Core):
    """Another core's edges, with the gains of the ``used`` ones rounded down."""

    def __init__(self, core: Core, used: Ints) -> None:
        self.used = used
        super().__init__(core.problem, core.edges, core.unit)

    def _instance(self) -> Instance:
        instance = super()._instance()
        losses = -self.problem.gains(self.lift_edges(self.used))
        instance.gain[self.used] = np.clip(-losses.rounded_up(self.unit), -(2**53), 2**53)
        return instance


class ShiftedCore(Core):
    """Gains less the prices of the ``shift``, which is added back to each certificate."""

    def __init__(self, problem: Problem, edges: Ints | None, shift: Certificate) -> None:
        self.shift, self._prices = shift, Prices(problem.remainder(), shift)
        super().__init__(problem, edges, shift.unit)

    def lift_certificate(self, certificate: Certificate) -> Certificate:
        return add_certificates(self.problem, self.shift, super().lift_certificate(certificate))

    def _instance(self) -> Instance:
        edges = np.arange(self.problem.m) if self.edges is None else self.edges
        gains = self.problem.gains(edges).rounded_up(self.unit) - self._prices.of(edges)
        gains = np.clip(gains, -CLIPPED_AT, CLIPPED_AT).astype(np.int64)
        return replace(self.remainder.instance(edges), gain=gains, true_gains=None)


class Refinement:
    """``repairs`` tells whether the engine can start from an earlier outcome, on more edges."""

    def __init__(self, engine: Callable[..., Outcome], repairs: bool, deadline: Deadline) -> None:
        self.engine, self.repairs, self.deadline = engine, repairs, deadline
        self.counts: Counter[str] = Counter()

    def exact(self, core: Core, outcome: Outcome) -> tuple[Core, Outcome]:
        """Return an optimum of the true gains and its core, given one of the rounded gains."""
        if outcome.status != "optimal" or core.instance.step >= 1:
            return core, outcome
        self.counts.update(outcome.counts)
        edges = core.instance.m
        try:
            if lowered := self._with_used_rounded_down(core, outcome):
                core, outcome = lowered
            for _ in range(0 if lowered else MAX_LEVELS):
                if (finer := self._finer_core(core, outcome)) is None:
                    break
                core, outcome = finer, self._solved(finer)
        except TimeoutError:
            outcome = replace(outcome, status="limit")
        return core, replace(outcome, counts={**self.counts, "edges": edges})

    def _solved(self, core: Core, previous: Outcome | None = None) -> Outcome:
        outcome = price_and_repair(self.engine, core, self.deadline, previous)
        self.counts.update(outcome.counts)
        self.counts["refinements"] += 1
        if outcome.status == "limit":
            raise TimeoutError
        return outcome

    def _with_used_rounded_down(self, core: Core, outcome: Outcome) -> tuple[Core, Outcome] | None:
        """Return duals that prove x optimal with its own edges' gains rounded down, or None.

        An edge in use then pays what it gains beyond its price, so it must be at its limit.
        """
        assert outcome.x is not None
        counts = outcome.x[used := np.flatnonzero(outcome.x)]
        if (counts != core.instance.edge_limits()[used]).any():
            return None
        lowered = RoundedDownCore(core, used)
        again = self._solved(lowered, outcome if self.repairs else None)
        assert again.x is not None
        gain = lowered.instance.gain
        if exact_dot(gain[: len(again.x)], again.x) > exact_dot(gain[used], counts):
            return None
        return lowered, replace(again, x=outcome.x)

    def _finer_core(self, core: Core, outcome: Outcome) -> Core | None:
        """Return the next level's core; None if the outcome is proved, or no finer unit helps."""
        assert outcome.x is not None and outcome.certificate is not None
        problem, certificate = core.problem, core.lift_certificate(outcome.certificate)
        solution = checked_solution(problem, core.lift_solution(outcome.x))
        gap = proved_bound(problem, certificate, self.deadline) - solution.gain
        if gap <= 0 or no_solution_in_gap(solution, certificate, gap, self.deadline):
            return None
        # A better solution gives up less than the gap. And the way to it is made of steps on at
        # most 4n edges, each of which was rounded by less than a unit.
        kept = min(2 * gap, 8 * (problem.n + 1) * core.unit)
        prices = Prices(core.remainder, certificate)
        largest = kept * (MARGIN + 4 + 3 * _depth(prices, certificate))
        bits = largest.numerator.bit_length() - largest.denominator.bit_length() + 1
        unit = min(Fraction(2) ** (bits - BITS), certificate.unit)
        if unit >= core.unit:
            return None
        edges = core.lift_edges(np.arange(core.instance.m))
        reduced = problem.gains(edges).rounded_up(certificate.unit) - prices.of(edges)
        undecided = reduced >= -math.ceil(MARGIN * kept / certificate.unit)
        undecided[np.flatnonzero(outcome.x)] = True
        shift = leading_part(core.remainder, certificate, kept, unit)
        return ShiftedCore(problem, edges[undecided] if self.repairs else None, shift)


def _depth(prices: Prices, certificate: Certificate) -> int:
    """Return a bound on the number of blossoms with a positive dual around any vertex."""
    nested = prices.handles.totals_around((certificate.blossoms.duals > 0) * 1)
    return int(nested.max()) * prices.handles.most_trees
