"""The bound that multipliers prove, in exact integers.

By weak duality, the bound is the multipliers times their right-hand sides, plus each edge's
*reduced gain* at whichever of its bounds makes that the most. The reduced gain is the edge's
weight less its *price*, which is its column of the LP times the multipliers.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import chain

import numpy as np

from cutplane.model.arrays import (
    BigInts,
    Ints,
    big_ints,
    exact_dot,
    locate,
    magnitude,
    no_ints,
    sum_by,
    widened,
)
from cutplane.model.cuts.comb import Comb
from cutplane.model.cuts.constraint import IntegerRow
from cutplane.model.deadline import Deadline, check_deadline
from cutplane.model.errors import VerificationError
from cutplane.model.limits import UNBOUNDED
from cutplane.model.numbers.rationals import Exact
from cutplane.model.numbers.weights import common_step
from cutplane.model.problems.problem import Problem
from cutplane.model.results.certificate import Certificate
from cutplane.model.results.tree import Multipliers
from cutplane.verify.combs import CombPrices
from cutplane.verify.domain import Domain
from cutplane.verify.laminar import laminar_total
from cutplane.verify.pairs import underpriced_edges
from cutplane.verify.prices import Prices
from cutplane.verify.program import IntegerProgram, PlainProgram, Priced
from cutplane.verify.reasons import check_exact, multiplied_constraints, multiplied_side
from cutplane.verify.solution import Solution
from cutplane.verify.wellformed import check_wellformed

REMEMBERED = 10  # stored edges for each vertex, up to which their reduced gains are remembered


class Lagrangian:
    """The Lagrangian bound of some multipliers on a domain that is not empty; by default the root.

    Reduced gains are rounded up to whole counts of ``unit``. Whatever passes over all the edges
    raises TimeoutError at the deadline, and anything raises VerificationError if the multipliers
    are malformed.
    """

    def __init__(
        self,
        program: IntegerProgram,
        duals: Multipliers,
        domain: Domain | None = None,
        deadline: Deadline | None = None,
    ) -> None:
        self.program, self.duals, self.deadline = program, duals, deadline
        self.domain, self.unit = domain or program.root, duals.certificate.unit
        self.problem = program.feasibility if duals.ray else program.base
        self._excess: tuple[int, Fraction | int] | None = None

    @property
    def value(self) -> Fraction:
        """The bound before it is rounded. A Farkas ray proves infeasibility if it is negative."""
        constant = 0 if self.duals.ray else self.program.constant
        if isinstance(self.program, PlainProgram) and self._excess is None:
            total = laminar_total(self.problem, self.duals.certificate)
            if total is not None:
                check_deadline(self.deadline)
                return self.unit * total + constant
        return self.total * self.unit - self._gained()[1] + constant

    @property
    def bound(self) -> Fraction | None:
        """The most that a solution in the domain gains, or None if there is no solution."""
        if not self.duals.ray:
            return self.program.round_down(self.value)
        if self.value >= 0:
            raise VerificationError("infeasibility", "a ray leads to no contradiction")
        return None

    @cached_property
    def total(self) -> Fraction | int:
        """The bound in counts of ``unit``, with each weight rounded up to one."""
        losses = exact_dot(np.minimum(self.reduced, 0), self.domain.least)
        return self._priced.dual_objective + losses + self._gained()[0]

    @property
    def reduced(self) -> BigInts:
        """The reduced gains of the domain's stored edges."""
        return self._priced.reduced if len(self.domain.edges) else no_ints()

    def cuts_off(self, solution: Solution | None) -> bool:
        """Tell whether the domain is proved to hold no solution that is better than this one."""
        if self.duals.ray:
            return self.value < 0
        if solution is None:
            return False
        gap = self.program.round_down(self.value) - solution.gain
        is_unrounded = isinstance(self.program, PlainProgram) and self.problem.graph.unit is None
        certificate, deadline = self.duals.certificate, self.deadline
        return gap <= 0 or (
            is_unrounded and no_solution_in_gap(solution, certificate, gap, deadline)
        )

    def room(self, gain: Fraction) -> int:
        """Return how much reduced gain a solution can forgo, and still beat this gain."""
        return math.floor(self.total - (gain + self.program.step) / self.unit)

    def prices(self, edges: Ints) -> BigInts:
        """Return the prices of these edges, in counts of ``unit``."""
        return -self._less_charges(edges, -self._prices.of(edges))

    def reduced_gains(self, edges: Ints) -> BigInts:
        """Return the reduced gains of these edges, in counts of ``unit``."""
        if not len(edges):
            return edges
        prices = self.prices(edges)  # first, since that checks the unit
        return _difference(self.problem.gains(edges).rounded_up(self.unit), prices)

    def gaining(self) -> Iterator[tuple[Ints, BigInts]]:
        """Yield, in batches, the usable edges that have a positive reduced gain, and that gain.

        A pass that is run to its end also adds those gains up, so the bound needs no second one.
        """
        stored = np.flatnonzero((self.reduced > 0) & (self.domain.most > 0))
        edges, reduced = self.domain.edges[stored], self.reduced[stored]
        total, rounding = self._at_limits(edges, reduced, self.domain.most[stored])
        yield edges, reduced
        for edges, reduced in self.others(0):
            yield edges, reduced
            if len(edges):
                limits = self.program.edge_limits(self.problem, edges)
                more, error = self._at_limits(edges, reduced, limits)
                total, rounding = total + more, rounding + error
        self._excess = total, rounding

    def others(self, margin: int) -> Iterator[tuple[Ints, BigInts]]:
        """Yield the edges that the domain leaves free, with reduced gains above -margin, and those.

        The search knows nothing of side constraints and derived cuts. That is safe but for the
        edges which those make cheaper, so these are priced one by one.
        """
        if self.domain.closed:
            return
        charged, charges = self._charges
        cheaper = charged[charges < 0]
        yield self._above(cheaper, self.reduced_gains(cheaper), margin)
        lowered = _lowered(self.duals.certificate, margin)
        prices = Prices(self.problem, lowered) if margin else self._prices
        for edges, excess in underpriced_edges(prices, self.deadline):
            check_deadline(self.deadline)
            new = ~locate(cheaper, edges)[1]
            excess = _difference(excess[new], big_ints([margin])) if margin else excess[new]
            yield self._above(edges[new], self._less_charges(edges[new], excess), margin)

    @cached_property
    def _prices(self) -> Prices:
        check_wellformed(self.duals.certificate, self.problem.n, self.problem.m)
        return Prices(self.problem, self.duals.certificate)

    @cached_property
    def _rows(self) -> list[tuple[IntegerRow, Exact]]:
        """The side constraints and derived cuts, with their multipliers in counts of ``unit``."""
        rows = [*multiplied_constraints(self.duals.constraints, self.program.rows)]
        check_exact(self.duals.cuts.values())
        listed = [(cut, z) for cut, z in self.duals.cuts.items() if not isinstance(cut, Comb)]
        rows += [(self.program.derived_row(cut), z) for cut, z in listed]
        return [(row, _quotient(factor, self.unit)) for row, factor in rows]

    @cached_property
    def _combs(self) -> CombPrices | None:
        """The combs, which count too many edges to be among the `_rows`."""
        combs = {cut: z for cut, z in self.duals.cuts.items() if isinstance(cut, Comb)}
        check_exact(combs.values())
        return CombPrices(combs, self.unit, self.problem, self.program.is_tour) if combs else None

    @cached_property
    def _charges(self) -> tuple[Ints, BigInts]:
        """The edges that those rows count, and what they add to each price, rounded down."""
        if not self._rows:
            return no_ints(), no_ints()
        edges, counts = zip(*(self._usable_entries(row) for row, _ in self._rows), strict=True)
        sizes, entries = list(map(len, edges)), np.concatenate(counts)
        above = big_ints(factor.numerator for _, factor in self._rows)
        below = big_ints(factor.denominator for _, factor in self._rows)
        largest = max(magnitude(entries), 1) * max(magnitude(above), 1)
        charges = widened(entries, largest) * widened(above, largest).repeat(sizes)
        charges = charges // below.repeat(sizes)
        if len(edges) == 1:
            return edges[0], charges
        charged, group = np.unique(np.concatenate(edges), return_inverse=True)
        return charged, sum_by(group, charges, len(charged))

    def _usable_entries(self, row: IntegerRow) -> tuple[Ints, BigInts]:
        """Return a row's edges and counts; of a long row, only those that the domain allows."""
        if self.domain.closed and len(row.edges) > len(self.domain.edges):
            at, counts = row.on(self.domain.edges)
            return self.domain.edges[at], counts
        return row.edges, row.counts

    @cached_property
    def _priced(self) -> Priced:
        """The dual objective, and the reduced gains of the domain's stored edges.

        Neither depends on the edges' bounds. So the program remembers them, and multipliers that
        are met again, at another node or in the check of the whole tree, are not priced again.
        """
        edges, known = self.domain.edges, self.program.priced.get(self.duals)
        if known and (place := locate(known.edges, edges))[1].all():
            return Priced(known.dual_objective, edges, known.reduced[place[0]])
        priced = Priced(self._dual_objective(), edges, self.reduced_gains(edges))
        if self.domain.closed and len(edges) <= REMEMBERED * (self.problem.n + 100):
            self.program.priced[self.duals] = priced
        return priced

    def _dual_objective(self) -> Fraction | int:
        """Return the multipliers times their right-hand sides, in counts of ``unit``."""
        problem, certificate = self.problem, self.duals.certificate
        forest, inequalities = certificate.blossoms, self._prices.inequalities
        sides = np.where(certificate.vertex_duals > 0, problem.upper_degrees, problem.lower_degrees)
        for vertex in np.flatnonzero(sides == UNBOUNDED)[:1]:
            label = problem.vertices[vertex]
            raise VerificationError("dual sign", f"vertex {label!r} has a positive dual, but no b")
        if problem.cardinality is None and certificate.cardinality_dual:
            raise VerificationError("dual sign", "there is a cardinality dual, but no cardinality")
        set_sides = inequalities.right_hand_sides()
        set_sides[self.program.subtours(forest)] -= 1
        return (
            exact_dot(certificate.vertex_duals, sides)
            + int(certificate.cardinality_dual) * (problem.cardinality or 0)
            + exact_dot(forest.duals, set_sides)
            + sum(multiplied_side(z, row.low, row.high, "a constraint") for row, z in self._rows)
            + (self._combs.total if self._combs else 0)
        )

    def _gained(self) -> tuple[int, Fraction | int]:
        """Return `_at_limits` for all the edges that gain."""
        while self._excess is None:
            for _ in self.gaining():
                pass
        return self._excess

    def _at_limits(self, edges: Ints, reduced: BigInts, limits: Ints) -> tuple[int, Fraction | int]:
        """Return reduced·limits, and the weight that rounding up has added to that sum."""
        for at in np.flatnonzero(limits == UNBOUNDED)[:1]:
            name = self.problem.edge_name(edges[at])
            raise VerificationError("reduced cost", f"{name} has no bound, and still gains")
        total, unit = exact_dot(reduced, limits), self.problem.graph.unit
        if not len(edges) or (unit and not unit % self.unit):
            return total, 0
        gains = self.problem.gains(edges)
        rounded = exact_dot(gains.rounded_up(self.unit), limits) * self.unit
        return total, rounded - gains.total(limits)

    def _above(self, edges: Ints, reduced: BigInts, margin: int) -> tuple[Ints, BigInts]:
        kept = (reduced > -margin) & ~locate(self.domain.edges, edges)[1]
        return edges[kept], reduced[kept]

    def _less_charges(self, edges: Ints, gains: BigInts) -> BigInts:
        if self._combs and len(edges):
            gains = _difference(gains, self._combs.of(edges))
        charged, charges = self._charges
        if not len(charged):
            return gains
        at, found = locate(charged, edges)
        return _difference(gains, charges[at] * found)


def proved_bound(
    problem: Problem, certificate: Certificate, deadline: Deadline | None = None
) -> Fraction:
    """Return the upper bound that a certificate proves on a problem's gain, with no constraints."""
    program = PlainProgram(problem)
    return program.round_down(Lagrangian(program, Multipliers(certificate), None, deadline).value)


def no_solution_in_gap(
    solution: Solution, certificate: Certificate, gap: Fraction, deadline: Deadline | None = None
) -> bool:
    """Tell whether a bound that is ``gap`` above a solution still shows that none is better.

    A better solution has the same counts on every edge whose reduced gain exceeds the gap in size.
    So it is better by a whole combination of the other edges' weights, and that exceeds the gap if
    those weights are multiples of a number which does.
    """
    problem, step = solution.problem.remainder(), Fraction(0)
    if _exceeds_a_limit(solution, problem):
        return False
    margin = math.ceil(gap / certificate.unit) + 1
    prices = Prices(problem, _lowered(certificate, margin))
    # The edges in use come first, since they usually settle it.
    for edges, excess in chain([prices.underpriced(solution.used)], underpriced_edges(prices)):
        check_deadline(deadline)
        step = common_step(step, problem.gains(edges[excess <= 2 * margin]).step())
        if 0 < step <= gap:
            return False
    return True


def _exceeds_a_limit(solution: Solution, remainder: Problem) -> bool:
    """Tell whether an edge that loses weight is used more often than its ends' lower bounds need.

    The bound does not pay for such uses, so the gap says nothing about where a better solution is.
    """
    if remainder.upper_degrees.max(initial=0) < UNBOUNDED:
        return False
    (forced, least), counts = solution.problem.forced(), solution.counts.copy()
    counts[np.searchsorted(solution.used, forced)] -= least
    beyond = counts > remainder.instance(solution.used).edge_limits()
    return bool(remainder.gains(solution.used[beyond]).values.any())


def _lowered(certificate: Certificate, margin: int) -> Certificate:
    """Return the certificate with the price of every edge lowered by the margin."""
    return replace(certificate, cardinality_dual=certificate.cardinality_dual - margin)


def _quotient(value: Exact, unit: Fraction) -> Exact:
    """Return value / unit; as an int if it is whole, since a Fraction's arithmetic is slow."""
    above, below = value.numerator * unit.denominator, value.denominator * unit.numerator
    return Fraction(above, below) if above % below else above // below


def _difference(left: BigInts, right: BigInts) -> BigInts:
    largest = magnitude(left) + magnitude(right)
    return widened(left, largest) - widened(right, largest)
