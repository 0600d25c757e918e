"""A network, with or without gains, as a linear program: the counterpart of Johnson's methods.

The back end finds a vertex in floating point. Its equations are then solved exactly, and where the
exact reduced costs show that it was not optimal after all, the back end gets those, scaled up.
"""

import heapq
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from cutplane.applications.flows.check import checked_cost, proved_bound
from cutplane.applications.flows.model import FlowOutcome, Network
from cutplane.backends.program import Backend, LinearProgram, LpSolution
from cutplane.model.arrays import Floats, Mask, magnitude
from cutplane.model.deadline import Deadline, check_deadline, until_deadline
from cutplane.model.errors import SolverError, VerificationError
from cutplane.model.numbers.rationals import Rationals

TOLERANCE = 1e-7  # relative; CBC reports 8 digits
COST_RANGE = 10**6  # of the costs that a back end sees, around the ones that matter
REFINEMENTS = 200
TOO_COARSE = "the LP solver's floating point is too coarse for this network"


def _program(network: Network) -> LinearProgram:
    from scipy.sparse import coo_array

    entries = np.append(np.ones(network.m), -np.asarray(network.gains, float))
    places = np.append(network.tail, network.head), np.tile(np.arange(network.m), 2)
    matrix = coo_array((entries, places), shape=(network.n + 1, network.m)).tocsr()[: network.n]
    matrix.eliminate_zeros()
    supply = np.asarray(network.supply, float)
    upper = np.where(network.unlimited, np.inf, np.asarray(network.capacity, float))
    costs, lower = np.asarray(network.costs, float), np.asarray(network.lower, float)
    return LinearProgram(costs, matrix, supply, supply, lower, upper)


def run(network: Network, deadline: Deadline, backend: Backend) -> FlowOutcome:
    """Return an exact outcome. Raises SolverError if floats are too coarse to lead to one."""
    counts = {"pivots": 0, "programs": 0}
    try:
        return replace(_refine(network, deadline, backend, counts), counts=counts)
    except TimeoutError:
        return FlowOutcome("limit", counts=counts)
    except VerificationError as error:
        raise SolverError(f"{TOO_COARSE} ({error})") from None


def _refine(
    network: Network, deadline: Deadline, backend: Backend, counts: dict[str, int]
) -> FlowOutcome:
    program, potentials = _program(network), Rationals.zeros(network.n)
    reduced = network.costs
    unit = Fraction(max(1, magnitude(reduced.numerators) // COST_RANGE), reduced.denominator)
    for _ in range(REFINEMENTS):
        scaled = _in_units(reduced, unit)
        program = replace(program, cost=np.asarray(scaled, float))
        found = backend.solve(program, deadline)
        counts["pivots"] += found.pivots
        counts["programs"] += 1
        if found.status == "infeasible":
            return _infeasible(network, program, found.duals, deadline)
        if found.status != "optimal":
            return FlowOutcome(found.status)
        x = _exact_flow(network, program, found, deadline)
        tight = found.basis.columns if found.basis else _tight(program, found.duals)
        step = _exact_potentials(network.changed(costs=scaled), tight, found.duals, deadline)
        potentials = (potentials + step * Rationals.of([unit])).reduced()
        reduced = network.reduced_costs(potentials)
        if not (worst := _worst_violation(network, x, reduced)):
            return FlowOutcome("optimal", x, potentials)
        unit = worst
    raise SolverError(TOO_COARSE)


def _in_units(costs: Rationals, unit: Fraction) -> Rationals:
    """Return the costs as multiples of a unit, clipped where they are too large to matter."""
    scaled = costs * Rationals.of([1 / unit])
    most = 2 * COST_RANGE * scaled.denominator
    if magnitude(scaled.numerators) <= most:
        return scaled
    return Rationals(np.clip(scaled.numerators, -most, most), scaled.denominator)


def _infeasible(
    network: Network, program: LinearProgram, ray: Floats, deadline: Deadline
) -> FlowOutcome:
    """Return the outcome with the back end's Farkas ray made exact."""
    ray, free = ray / (np.abs(ray).max(initial=0) or 1), network.without_costs()
    tight = _tight(replace(program, cost=np.zeros(network.m)), ray)
    potentials = _exact_potentials(free, tight, ray, deadline)
    if proved_bound(free, potentials) <= 0:
        raise SolverError(TOO_COARSE)
    return FlowOutcome("infeasible", potentials=potentials)


def _tight(program: LinearProgram, duals: Floats) -> Mask:
    """Return which columns have a reduced cost of 0, but for rounding."""
    size = np.abs(program.cost) + abs(program.matrix).T @ np.abs(duals)
    return np.abs(program.cost - program.matrix.T @ duals) <= TOLERANCE * size + 1e-12


def _exact_flow(
    network: Network, program: LinearProgram, found: LpSolution, deadline: Deadline
) -> Rationals:
    """Return the exact flow of the back end's vertex. Raises VerificationError if infeasible."""
    at_lower, at_upper = (
        np.isclose(found.x, bound, TOLERANCE, 1e-12) for bound in (program.lower, program.upper)
    )
    basic = found.basis.columns if found.basis else ~at_lower & ~at_upper
    at_upper = np.abs(found.x - program.upper) < np.abs(found.x - program.lower)
    fixed = (network.capacity.where(at_upper) + network.lower.where(~at_upper)).where(~basic)
    remaining = until_deadline(network.supply - network.net_outflow(fixed), deadline)
    rows = [Equation({}, Fraction(amount)) for amount in remaining]
    arcs = np.flatnonzero(basic)
    for j, column in enumerate(network.columns(arcs, deadline)):
        for v, entry in column.items():
            rows[v].terms[j] = entry
    values = _solve_equations(rows, len(arcs), lambda j: _short_decimal(found.x[arcs[j]]), deadline)
    x = (fixed + Rationals.of(values).sum_by(arcs, network.m)).reduced()
    checked_cost(network, x)
    return x


def _exact_potentials(
    network: Network, tight: Mask, duals: Floats, deadline: Deadline
) -> Rationals:
    """Return exact potentials near the duals, under which the tight arcs cost nothing."""
    arcs = np.flatnonzero(tight)
    columns = zip(network.columns(arcs, deadline), network.costs[arcs], strict=True)
    equations = [Equation(column, Fraction(cost)) for column, cost in columns]
    # A row whose slack is basic has the dual 0, and fixes those of the rows that it is tied to.
    roots = until_deadline(np.flatnonzero(duals == 0).tolist(), deadline)
    equations += [Equation({v: Fraction(1)}, Fraction(0)) for v in roots]
    return Rationals.of(
        _solve_equations(equations, network.n, lambda v: _short_decimal(duals[v]), deadline)
    )


def _worst_violation(network: Network, x: Rationals, reduced: Rationals) -> Fraction:
    """Return the largest reduced cost by which an arc could improve x, or 0 if x is optimal."""
    can_fall = (x - network.lower).numerators > 0
    can_rise = network.unlimited | ((x - network.capacity).numerators < 0)
    wrong = np.where(reduced.numerators > 0, can_fall, can_rise)
    return Fraction(magnitude(reduced.numerators[wrong]), reduced.denominator)


def _short_decimal(value: float) -> Fraction:
    return Fraction(f"{value:.12g}")


@dataclass
class Equation:
    """Σ terms[j]·x_j = value."""

    terms: dict[int, Fraction]
    value: Fraction

    def eliminate(self, unknown: int, by: "Equation") -> None:
        factor = self.terms[unknown] / by.terms[unknown]
        self.value -= factor * by.value
        for j, entry in by.terms.items():
            self.terms[j] = self.terms.get(j, 0) - factor * entry
            if not self.terms[j]:
                del self.terms[j]


def _solve_equations(
    equations: list[Equation], size: int, guess: Callable[[int], Fraction], deadline: Deadline
) -> list[Fraction]:
    """Return a solution, by Gaussian elimination with the shortest equation first.

    An unknown that the equations leave free takes its ``guess``. An equation that the others make
    redundant is passed over, true or not: the caller checks the solution. Raises TimeoutError at
    the deadline.
    """
    equations_with: dict[int, set[int]] = defaultdict(set)
    for at, equation in enumerate(until_deadline(equations, deadline)):
        for j in equation.terms:
            equations_with[j].add(at)
    heap = sorted((len(equation.terms), at) for at, equation in enumerate(equations))
    pivots: dict[int, int] = {}
    while heap:
        length, at = heapq.heappop(heap)
        pivot = equations[at]
        if at in pivots or not length or length != len(pivot.terms):
            continue
        check_deadline(deadline)
        pivots[at] = unknown = min(pivot.terms, key=lambda j: len(equations_with[j]))
        for other in equations_with.pop(unknown) - {at}:
            equations[other].eliminate(unknown, pivot)
            heapq.heappush(heap, (len(equations[other].terms), other))
            for j in pivot.terms:
                members = equations_with[j]
                (members.add if j in equations[other].terms else members.discard)(other)
        for j in pivot.terms:
            equations_with[j].discard(at)
    solved = set(pivots.values())
    x = [Fraction(0) if j in solved else guess(j) for j in until_deadline(range(size), deadline)]
    for at, unknown in until_deadline(reversed(pivots.items()), deadline):
        terms, value = equations[at].terms, equations[at].value
        x[unknown] = (value - sum(entry * x[j] for j, entry in terms.items())) / terms[unknown]
    return x
