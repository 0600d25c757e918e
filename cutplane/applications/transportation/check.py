"""The check of a transportation plan."""

import math
from fractions import Fraction

from cutplane.applications.transportation.model import (
    Route,
    Transportation,
    TransportResult,
    totals_at_ends,
)
from cutplane.model.errors import VerificationError
from cutplane.model.numbers.rationals import Exact, Figures
from cutplane.verify.checks import FLOAT_GAP, verify
from cutplane.verify.figures import check_figures, check_stated


def verify_transport(problem: Transportation, result: TransportResult) -> None:
    """Raise `VerificationError` unless the proof on the branches bears out the result."""
    verify(problem.branches, result.proof)
    check_stated("status", result.status, result.proof.status)
    check_figures(result, *transport_figures(problem, result))


def transport_figures(problem: Transportation, result: TransportResult) -> Figures:
    """Return the plan's cost, and the bound of its ``proof``, which must have been checked.

    The plan is priced by the user's own tables and functions, and not by the branches.
    """
    proof = result.proof
    if result.shipments is None and proof.x is not None:
        raise VerificationError("solution", "the result has no shipments")
    cost = None if result.shipments is None else checked_cost(problem, result.shipments)
    if proof.bound is None:
        return None if proof.status == "unbounded" else cost, None
    if cost is None or proof.x is None or proof.bound != proof.objective:
        return cost, problem.cost_of({}) + Fraction(proof.bound)
    weights, x = problem.branches.graph.weights(), proof.x[:]
    least = problem.cost_of({}) + weights.total(x)
    # A price's decimal differs from its branch's float by rounding, which is coarse near 0.
    rounding = Fraction(FLOAT_GAP) * abs(weights).total(x) + Fraction(math.ulp(0)) * int(x.sum())
    if cost - least > (0 if weights.unit and not problem.smoothed else rounding):
        raise VerificationError("optimality", f"the plan costs {cost}, but {least} is possible")
    return cost, cost


def checked_cost(problem: Transportation, shipments: dict[Route, int]) -> Exact:
    """Return the cost of a plan, if it keeps every range."""
    for route, amount in (dict.fromkeys(problem.least_plan, 0) | shipments).items():
        if (cell := problem.cell_on.get(route)) is None:
            raise VerificationError("route", f"{route!r} is no open route")
        if not isinstance(amount, int) or not cell.least <= amount <= cell.most:
            raise VerificationError("capacity", f"{amount!r} cannot go {cell.name}")
    totals = totals_at_ends(shipments)
    for (side, label), (least, most) in problem.ends().items():
        if not least <= totals[side, label] <= most:
            raise VerificationError("total", f"{side} {label!r} cannot have {totals[side, label]}")
    return problem.cost_of(shipments)
