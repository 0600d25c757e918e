"""A network, with or without gains, as a linear program: the counterpart of Johnson's methods.

The back end finds a vertex in floating point. Its equations are then solved exactly, and where the
exact reduced costs show that it was not optimal after all, the back end gets those, scaled up.
"""

import heapq
from collections import defaultdict
from dataclasses import replace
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

SIDE = -1
Equation = dict[int, Fraction]  # the nonzero coefficients by unknown, and the right-hand SIDE


def _program(network: Network) -> LinearProgram:
    """Return the network's LP in floats: a row for each vertex, and a column for each arc."""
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
    """Solve the LP for the reduced costs, on ever finer scales, until none of them is wrong."""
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
    rows = [{SIDE: Fraction(amount)} for amount in remaining]
    arcs = np.flatnonzero(basic)
    for j, column in enumerate(network.columns(arcs, deadline)):
        for v, entry in column.items():
            rows[v][j] = entry
    values = _solve_equations(rows, found.x[arcs], deadline)
    x = (fixed + Rationals.of(values).sum_by(arcs, network.m)).reduced()
    checked_cost(network, x)
    return x


def _exact_potentials(
    network: Network, tight: Mask, duals: Floats, deadline: Deadline
) -> Rationals:
    """Return exact potentials near the duals, under which the tight arcs cost nothing."""
    arcs = np.flatnonzero(tight)
    columns = zip(network.columns(arcs, deadline), network.costs[arcs], strict=True)
    equations = [column | {SIDE: Fraction(cost)} for column, cost in columns]
    # A row whose slack is basic has the dual 0, and fixes those of the rows that it is tied to.
    roots = until_deadline(np.flatnonzero(duals == 0).tolist(), deadline)
    equations += [{v: Fraction(1), SIDE: Fraction(0)} for v in roots]
    return Rationals.of(_solve_equations(equations, duals, deadline))


def _worst_violation(network: Network, x: Rationals, reduced: Rationals) -> Fraction:
    """Return the largest reduced cost by which an arc could improve x, or 0 if x is optimal."""
    can_fall = (x - network.lower).numerators > 0
    can_rise = network.unlimited | ((x - network.capacity).numerators < 0)
    wrong = np.where(reduced.numerators > 0, can_fall, can_rise)
    return Fraction(magnitude(reduced.numerators[wrong]), reduced.denominator)


def _solve_equations(equations: list[Equation], near: Floats, deadline: Deadline) -> list[Fraction]:
    """Return an exact solution, by Gaussian elimination with the shortest equation first.

    An unknown that the equations leave free takes its value from ``near``. An equation that the
    others make redundant is passed over, true or not: the caller checks the solution. Raises
    TimeoutError at the deadline.
    """
    equations_with: dict[int, set[int]] = defaultdict(set)
    for at, equation in enumerate(until_deadline(equations, deadline)):
        for j in equation:
            equations_with[j].add(at)
    heap = sorted((len(equation), at) for at, equation in enumerate(equations))
    pivots: dict[int, int] = {}  # the unknown that each used equation determines
    while heap:
        length, at = heapq.heappop(heap)
        pivot = equations[at]
        if at in pivots or length != len(pivot) or length == 1:
            continue
        check_deadline(deadline)
        pivots[at] = unknown = min(pivot.keys() - {SIDE}, key=lambda j: len(equations_with[j]))
        for j in pivot:
            equations_with[j].discard(at)
        for other in list(equations_with[unknown]):
            equation = equations[other]
            factor = equation[unknown] / pivot[unknown]
            for j, entry in pivot.items():
                equation[j] = equation.get(j, 0) - factor * entry
                equations_with[j].add(other)
                if j != SIDE and not equation[j]:
                    del equation[j]
                    equations_with[j].remove(other)
            heapq.heappush(heap, (len(equation), other))
    free = until_deadline(set(range(len(near))) - set(pivots.values()), deadline)
    x = {j: Fraction(f"{near[j]:.12g}") for j in free}
    for at, unknown in until_deadline(reversed(pivots.items()), deadline):
        side, own = equations[at].pop(SIDE), equations[at].pop(unknown)
        x[unknown] = (side - sum(entry * x[j] for j, entry in equations[at].items())) / own
    return [x[j] for j in range(len(near))]
