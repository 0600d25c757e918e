"""From an engine's claim to a checked result."""

import math
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any, TypeVar

import numpy as np

from cutplane.model.deadline import Deadline
from cutplane.model.errors import VerificationError
from cutplane.model.graphs.graph import EdgeList
from cutplane.model.limits import UNBOUNDED
from cutplane.model.numbers.counts import support
from cutplane.model.problems.problem import Problem
from cutplane.model.results.certificate import Certificate
from cutplane.model.results.result import Outcome, Result, Status, Stop
from cutplane.solving.infeasibility import explain_forced, explain_infeasible
from cutplane.verify.checks import FLOAT_GAP, Proof, check_infeasible, prove

R = TypeVar("R", bound=Result)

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


def conclude(problem: Problem, outcome: Outcome, proves: bool, deadline: Deadline) -> Result:
    """Return the result that an engine's claim, in the problem's terms, amounts to once checked.

    Raises VerificationError if the engine ``proves``, and its certificate does not bear it out.
    """
    x, certificate = outcome.x, outcome.certificate
    if proves and certificate is None and outcome.status != "limit":
        raise VerificationError("certificate", "the engine gave no certificate")
    if outcome.status == "infeasible" and certificate:
        counts = {name: count for name, count in outcome.counts.items() if name != "edges"}
        return replace(infeasible(problem, certificate), counts=counts)
    status: Status = outcome.status
    message, stopped = outcome.message, None
    if status == "limit":
        stopped = outcome.stopped or deadline.cause()
        is_priced = outcome.counts.get("edges", 0) < problem.m
        is_hurried = is_priced and stopped not in ("no cuts", "precision")
        proof, certificate = _best_proof(problem, x, certificate, GRACE if is_hurried else None)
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
        counts=outcome.counts,
    )


def trivial_certificates(problem: Problem) -> list[Certificate]:
    """Return the duals that take no solving: zeros, and half the greatest weight at each vertex."""
    graph, zeros = problem.graph, Certificate(np.zeros(problem.n, np.int64))
    unit, largest = problem.gain_unit(), Fraction(graph.largest_weight())
    is_listed = isinstance(graph, EdgeList)
    if not is_listed and problem.sense == "min":
        return [zeros]  # no distance is negative
    duals = np.full(problem.n, 0 if is_listed else math.ceil(largest / unit))
    for ends in graph.ends() if is_listed else ():
        np.maximum.at(duals, ends, problem.gains().rounded_up(unit))
    if (duals[problem.upper_degrees == UNBOUNDED] > 0).any():
        return [zeros] * is_listed
    return [zeros] * is_listed + [Certificate(duals, unit=unit / 2)]


def no_time_to_list(problem: Problem) -> Result:
    """Return the result of a method that would spend its time limit on listing the pairs."""
    message = f"The time limit is too short to list the {problem.m:,} pairs for this method."
    return Result(status="limit", problem=problem, stopped="time", message=message)


def without_figures(stage: R) -> R:
    """Return an auxiliary problem's result as a limit, without the figures of its objective."""
    stopped = stage.stopped or "callback"  # a finished stage is cut short only by its watcher
    nothing: dict[str, Any] = dict.fromkeys(["x", "objective", "bound", "gap", "certificate"])
    return replace(stage, status="limit", message=MESSAGES[stopped], stopped=stopped, **nothing)


def _best_proof(
    problem: Problem, x: Any, certificate: Certificate | None, seconds: float | None
) -> tuple[Proof, Certificate | None]:
    """Return the tightest of the bounds of an unfinished engine and of the trivial duals."""
    best: tuple[Proof, Certificate | None] = prove(problem, x, None), None
    for each in filter(None, [certificate, *trivial_certificates(problem)]):
        with suppress(TimeoutError, VerificationError):  # then these duals give no bound
            proof, known = prove(problem, x, each, Deadline(seconds)), best[0].bound
            if known is None or problem.sign * (proof.bound or 0) < problem.sign * known:
                best = proof, each
    return best


def infeasible(problem: Problem, ray: Certificate) -> Result:
    """Return the result that a Farkas ray proves, with its reason in words."""
    check_infeasible(problem, ray)
    message = (explain_forced if problem.force else explain_infeasible)(problem, ray)
    return Result(status="infeasible", problem=problem, certificate=ray, message=message)


def finer_unit(result: Result, unit: Fraction) -> Fraction | None:
    """Return a finer grid for float weights, if a solve on ``unit`` could not see those in use.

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
    """Return the sentence that says why a deadline has expired."""
    return MESSAGES[deadline.cause()]
