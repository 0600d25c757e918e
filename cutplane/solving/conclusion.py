"""From an engine's claim to a checked result."""

import math
from dataclasses import replace
from fractions import Fraction

from cutplane.model.certificate import Certificate
from cutplane.model.counts import support
from cutplane.model.deadline import Deadline
from cutplane.model.errors import VerificationError
from cutplane.model.problem import Problem
from cutplane.model.result import Outcome, Result, Status
from cutplane.pricing.core import Core
from cutplane.solving.infeasibility import explain_infeasible
from cutplane.verify.checks import FLOAT_GAP, Proof, check_infeasible, prove

GRACE = 0.5  # seconds past a limit, in which to prove a bound on a complete graph
INTERRUPTED = "Interrupted."
WIDE_RANGE = "The weights span too wide a range for a proof within a relative gap of 1e-9."


def conclude(core: Core, outcome: Outcome, proves: bool, deadline: Deadline) -> Result:
    """Raises VerificationError if the engine's certificate does not bear out its claim."""
    problem = core.problem
    certificate = outcome.certificate and core.lift_certificate(outcome.certificate)
    if proves and certificate is None and outcome.status != "limit":
        raise VerificationError("certificate", "the engine gave no certificate")
    if outcome.status == "infeasible" and certificate:
        return replace(infeasible(problem, certificate), counts=outcome.counts)
    x = None if outcome.x is None else core.lift_solution(outcome.x)
    status: Status = outcome.status
    message = outcome.message
    if status == "limit":
        try:
            proof = prove(problem, x, certificate, None if core.is_whole else Deadline(GRACE))
        except (TimeoutError, VerificationError):
            proof, certificate = prove(problem, x, None), None  # these duals give no bound
        status, message = (
            ("optimal", "") if proof.optimal else (status, message or why_stopped(deadline))
        )
    else:
        proof = prove(problem, x, certificate)
        if proves and not proof.optimal:
            status, message = "limit", _shortfall(problem, proof)
    return Result(
        status=status,
        problem=problem,
        x=x,
        objective=proof.objective,
        bound=proof.bound,
        gap=proof.gap,
        certificate=certificate,
        message=message,
        counts=outcome.counts,
    )


def infeasible(problem: Problem, ray: Certificate) -> Result:
    check_infeasible(problem, ray)
    message = explain_infeasible(problem, ray)
    return Result(status="infeasible", problem=problem, certificate=ray, message=message)


def finer_unit(result: Result, unit: Fraction) -> Fraction | None:
    """A finer grid for float weights, if rounding them to ``unit`` left too wide a gap.

    That happens when the weights in use are tiny beside the largest, such as a big-M penalty.
    """
    unproved = result.status == "optimal" and result.certificate is None
    if result.problem.graph.unit or result.x is None:
        return None
    if result.message != WIDE_RANGE and not unproved:
        return None
    used, counts = support(result.x)
    mean = abs(result.problem.gains(used)).total(counts) / max(int(counts.sum()), 1)
    if unproved and unit <= mean * FLOAT_GAP:  # with no gap to go by, the grid itself must do
        return None
    if not mean:  # the solution weighs nothing, so go by the bound, which has not met it
        mean = abs(Fraction(result.bound or 0))
    finer = Fraction(2) ** (math.frexp(mean)[1] + math.frexp(FLOAT_GAP)[1] - 8)
    return finer if mean and finer < unit else None


def _shortfall(problem: Problem, proof: Proof) -> str:
    if problem.graph.unit is None:
        return WIDE_RANGE
    raise VerificationError(
        "optimality", f"the engine's solution is worth {proof.objective}, its bound {proof.bound}"
    )


def why_stopped(deadline: Deadline) -> str:
    if deadline.interrupted:
        return INTERRUPTED
    return (
        "Stopped by the callback." if deadline.end == -math.inf else "The time limit was reached."
    )
