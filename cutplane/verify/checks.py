"""The check of a b-matching with no side constraints, which one certificate proves."""

import math
import sys
from dataclasses import dataclass
from fractions import Fraction
from numbers import Integral
from typing import Any

import numpy as np

from cutplane.model.deadline import Deadline
from cutplane.model.errors import VerificationError
from cutplane.model.limits import UNBOUNDED
from cutplane.model.numbers.counts import support
from cutplane.model.numbers.weights import plain_number
from cutplane.model.problems.problem import Problem
from cutplane.model.results.certificate import Certificate
from cutplane.model.results.result import Result
from cutplane.verify.bound import no_solution_in_gap, proved_bound
from cutplane.verify.figures import required
from cutplane.verify.solution import Solution, checked_solution

FLOAT_GAP = 1e-9  # of the objective: what a stored optimum on floats may be short of its bound


@dataclass(frozen=True)
class Proof:
    """The figures that a solution and a certificate establish, as a result states them."""

    objective: int | float | None = None
    bound: int | float | None = None
    gap: float | None = None
    optimal: bool = False


def verify(problem: Problem, result: Result) -> None:
    """Check that a result's solution and certificate prove what it says about this problem.

    Raises:
        VerificationError: Naming the condition that fails.
    """
    if getattr(result, "is_tour", False):
        raise VerificationError("question", "the result is about tours, not about b-matchings")
    check_vertices(problem, result)
    if result.status == "infeasible":
        check_infeasible(problem, required(result.certificate))
        proof = Proof()
        if result.x is not None:
            raise VerificationError("solution", "an infeasible problem has no solution")
    elif result.status == "unbounded":
        check_unbounded(problem, result.x, required(result.certificate))
        proof = Proof()
    elif result.status == "optimal":
        if result.x is None:
            raise VerificationError("solution", "the result has no solution")
        proof = prove(problem, result.x, required(result.certificate))
        if not (proof.optimal or _within_stated_gap(problem, result, proof)):
            raise VerificationError(
                "optimality",
                f"the solution is worth {proof.objective}, but the proved bound is {proof.bound}",
            )
    elif result.status == "limit":
        proof = prove(problem, result.x, result.certificate)
    else:
        raise VerificationError("status", f"unknown status {result.status!r}")
    check_figures(problem, result, proof)


def prove(
    problem: Problem, x: Any, certificate: Certificate | None, deadline: Deadline | None = None
) -> Proof:
    """Check whichever of a solution and a certificate there is, and state what they show."""
    solution = None if x is None else checked_solution(problem, x)
    unit = problem.graph.unit
    objective = plain_number(problem.sign * solution.gain, unit) if solution else None
    if certificate is None:
        return Proof(objective)
    if problem.max_cardinality:
        problem = among_the_largest(problem, solution, certificate)
    bound = proved_bound(problem, certificate, deadline)
    if solution is None:
        return Proof(bound=stated_bound(problem, bound))
    gap = bound - solution.gain
    if gap <= 0 or (unit is None and no_solution_in_gap(solution, certificate, gap, deadline)):
        return Proof(objective, objective, 0.0, True)
    return Proof(objective, stated_bound(problem, bound), solution.relative_gap(bound))


def _within_stated_gap(problem: Problem, result: Result, proof: Proof) -> bool:
    """Tell whether a result on floats states a gap, as 0.1.0 did, and is proved within 1e-9."""
    if problem.graph.unit or not result.gap or proof.bound is None or proof.objective is None:
        return False
    return abs(proof.bound - proof.objective) <= FLOAT_GAP * abs(proof.objective)


def check_vertices(problem: Problem, result: Result) -> None:
    """Check that ``result.edges``, which has the labels of its own problem, fits this one."""
    theirs = result.problem
    if theirs is problem or result.x is None or len(result.x) != problem.m:
        return
    if theirs.m != problem.m:
        raise VerificationError("solution", "the result's own problem has other edges")
    used = support(result.x)[0]
    used = used[(used >= 0) & (used < problem.m)]
    for ours, named in zip(problem.pairs(used), theirs.pairs(used), strict=True):
        if named not in (ours, ours[::-1]):
            raise VerificationError(
                "solution", f"the result uses {named!r}, where the problem has the edge {ours!r}"
            )


def check_infeasible(problem: Problem, certificate: Certificate) -> None:
    """Check a Farkas ray: with zero weights a solution gains 0, so a negative bound leaves none."""
    if proved_bound(problem.with_constant_gain(0), certificate) >= 0:
        raise VerificationError("infeasibility", "the certificate leads to no contradiction")


def check_unbounded(problem: Problem, x: Any, certificate: Certificate) -> None:
    """Check that x is a solution, and that the certificate's edge gains and has no limit."""
    checked_solution(problem, x)
    ray = certificate.ray
    if not isinstance(ray, Integral) or not 0 <= ray < problem.m:
        raise VerificationError("ray", "the certificate names no edge that can grow")
    if problem.max_cardinality:
        problem = problem.with_constant_gain(1)
    if problem.remainder().instance(np.array([ray])).edge_limits()[0] < UNBOUNDED:
        raise VerificationError("ray", f"{problem.edge_name(ray)} is bounded, or gains nothing")


def among_the_largest(
    problem: Problem, solution: Solution | None, certificate: Certificate
) -> Problem:
    """Return the problem with the solution's cardinality, if no solution is proved to be larger."""
    if solution is None or certificate.largest is None:
        raise VerificationError("cardinality", "nothing shows that the solution is a largest one")
    size = solution.cardinality()
    if (most := proved_bound(problem.with_constant_gain(1), certificate.largest)) > size:
        raise VerificationError(
            "cardinality", f"{size} edges are used, but {_clamped(most):.15g} may be possible"
        )
    return problem.replace(max_cardinality=False, cardinality=size)


def stated_bound(problem: Problem, bound: Fraction) -> int | float:
    """Return a bound on the gain as a plain number in the user's sense, rounded outward."""
    if abs(bound) > sys.float_info.max:
        return problem.sign * _clamped(bound)
    number = plain_number(bound, problem.graph.unit)
    if problem.graph.unit is None and number < bound:
        number = math.nextafter(number, math.inf)
    return problem.sign * number + 0  # adding 0 turns -0.0 into 0.0


def _clamped(value: Fraction) -> float:
    largest = sys.float_info.max
    return math.inf if value > largest else float(max(value, Fraction(-largest)))


def check_figures(problem: Problem, result: Result, proof: Proof) -> None:
    """Raise VerificationError if the result states a figure that the proof does not support."""
    if result.objective != proof.objective:
        raise VerificationError(
            "objective", f"the result states {result.objective}, but x is worth {proof.objective}"
        )
    check_bound(problem, result.bound, proof.bound)
    if result.gap is not None and (proof.gap is None or not result.gap >= proof.gap):
        raise VerificationError(
            "gap", f"the result states {result.gap}, but the certificate proves {proof.gap}"
        )


def check_bound(problem: Problem, stated: float | None, proved: float | None) -> None:
    """Raise VerificationError if a bound is stated that is tighter than the proved one."""
    if stated is None or (proved is not None and problem.sign * stated >= problem.sign * proved):
        return
    detail = f"the result states {stated}, but the certificate proves {proved}"
    raise VerificationError("bound", detail)
