"""From an engine's claim to a checked result."""

import math
from dataclasses import replace
from fractions import Fraction

from cutplane.model.deadline import Deadline
from cutplane.model.errors import VerificationError
from cutplane.model.numbers.counts import support
from cutplane.model.problems.problem import Problem
from cutplane.model.results.certificate import Certificate
from cutplane.model.results.result import Outcome, Result, Status, Stop
from cutplane.pricing.core import Core
from cutplane.solving.infeasibility import explain_forced, explain_infeasible
from cutplane.verify.checks import FLOAT_GAP, Proof, check_infeasible, prove

GRACE = 0.5  # seconds past a limit, in which to prove a bound on a complete graph
INTERRUPTED = "Interrupted."
WIDE_RANGE = "The weights span too wide a range for an exact proof."
MESSAGES: dict[Stop, str] = {
    "time": "The time limit was reached.",
    "interrupt": INTERRUPTED,
    "callback": "Stopped by the callback.",
    "precision": "The LP solver's answers are not accurate enough to complete the proof.",
    "no cuts": "No further cut is added, so the bound is that of the relaxation.",
}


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
    message, stopped = outcome.message, None
    if status == "limit":
        stopped = outcome.stopped or deadline.cause()
        hurried = not core.is_whole and stopped not in ("no cuts", "precision")
        try:
            proof = prove(problem, x, certificate, Deadline(GRACE) if hurried else None)
        except (TimeoutError, VerificationError):
            proof, certificate = prove(problem, x, None), None  # these duals give no bound
        message = message or MESSAGES[stopped]
        if proof.optimal:
            status, message, stopped = "optimal", "", None
    else:
        proof = prove(problem, x, certificate)
        if proves and not proof.optimal:
            status, message, stopped = "limit", _shortfall(problem, proof), "precision"
    return Result(
        status=status,
        problem=problem,
        x=x,
        objective=proof.objective,
        bound=proof.bound,
        gap=proof.gap,
        certificate=certificate,
        message=message,
        stopped=stopped,
        counts={**outcome.counts, "edges": outcome.counts.get("edges", core.instance.m)},
    )


def infeasible(problem: Problem, ray: Certificate) -> Result:
    check_infeasible(problem, ray)
    message = (explain_forced if problem.force else explain_infeasible)(problem, ray)
    return Result(status="infeasible", problem=problem, certificate=ray, message=message)


def finer_unit(result: Result, unit: Fraction) -> Fraction | None:
    """A finer grid for float weights, if a solve on ``unit`` could not see those in use.

    That happens when they are tiny beside the largest, such as a big-M penalty: to a baseline,
    which does not refine, or to a loop if they are beyond the range of its floats.
    """
    unproved = result.status == "optimal" and result.certificate is None
    if result.problem.graph.unit or result.x is None:
        return None
    if result.stopped != "precision" and not unproved:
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
    return MESSAGES[deadline.cause()]
