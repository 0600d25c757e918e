"""The check of a transportation plan."""

from collections import Counter
from fractions import Fraction

from cutplane.applications.transportation.model import Route, Transportation, TransportResult
from cutplane.model.errors import VerificationError
from cutplane.model.numbers.rationals import Exact, plain
from cutplane.model.results.result import Result
from cutplane.verify.checks import FLOAT_GAP, verify
from cutplane.verify.figures import check_stated, stated


def verify_transport(problem: Transportation, result: TransportResult) -> None:
    """Raise `VerificationError` unless the proof on the branches bears out the result.

    The plan is priced by the user's own tables and functions, and not by the branches.
    """
    proof = result.proof
    verify(problem.branches, proof)
    check_stated("status", result.status, proof.status)
    if result.shipments is None and proof.x is not None:
        raise VerificationError("solution", "the result has no shipments")
    cost = None if result.shipments is None else checked_cost(problem, result.shipments)
    if proof.status == "optimal" and cost is not None:
        _check_optimal(problem, proof, cost)
    objective = None if proof.status == "unbounded" else stated(cost)
    check_stated("objective", result.objective, objective)
    check_stated("bound", result.bound, proved_bound(problem, proof, objective))


def checked_cost(problem: Transportation, shipments: dict[Route, int]) -> Exact:
    """The cost of a plan, if it keeps every range."""
    totals: Counter[object] = Counter()
    for route, amount in (dict.fromkeys(problem.least_shipments(), 0) | shipments).items():
        if (cell := problem.cell_on.get(route)) is None:
            raise VerificationError("route", f"{route!r} is no open route")
        if not isinstance(amount, int) or not cell.least <= amount <= cell.most:
            raise VerificationError("capacity", f"{amount!r} cannot go {cell.name}")
        totals["source", cell.route[0]] += amount
        totals["destination", cell.route[1]] += amount
    for (side, label), (least, most) in problem.ends().items():
        if not least <= totals[side, label] <= most:
            raise VerificationError("total", f"{side} {label!r} cannot have {totals[side, label]}")
    return problem.cost_of(shipments)


def proved_bound(
    problem: Transportation, proof: Result, objective: int | float | None
) -> int | float | None:
    if proof.bound is None:
        return None
    if proof.bound == proof.objective:
        return objective
    return plain(_cost_of_least(problem) + Fraction(proof.bound))


def _check_optimal(problem: Transportation, proof: Result, cost: Exact) -> None:
    assert proof.x is not None
    weights, x = problem.branches.graph.weights(), proof.x[:]
    least = _cost_of_least(problem) + weights.total(x)
    allowed = 0 if weights.unit and not problem.smoothed else FLOAT_GAP * abs(weights).total(x)
    if cost - least > allowed:
        raise VerificationError("optimality", f"the plan costs {cost}, but {least} is possible")


def _cost_of_least(problem: Transportation) -> Exact:
    return problem.cost_of(problem.least_shipments())
