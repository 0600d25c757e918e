"""The checks of a ranking and of a bottleneck: exact, and with no solver."""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

import numpy as np

from cutplane.applications.questions.model import (
    BottleneckResult,
    Branch,
    Fixing,
    Leaf,
    Ranking,
    RankingProof,
    gain_of,
    is_maximum_on_points,
    narrowed_edges,
    on_better_edges,
    with_cardinality_of,
    with_edges_renumbered,
    worst_gain,
)
from cutplane.applications.questions.subproblem import Subproblem
from cutplane.model.arrays import BigInts, Ints, distinct, locate, no_ints
from cutplane.model.deadline import Deadline
from cutplane.model.errors import VerificationError
from cutplane.model.graphs.graph import CompleteGraph
from cutplane.model.limits import MAX_WEIGHT, UNBOUNDED
from cutplane.model.numbers.counts import support
from cutplane.model.numbers.weights import plain_number
from cutplane.model.problems.problem import Problem
from cutplane.model.results.certificate import Certificate
from cutplane.model.results.result import Result
from cutplane.verify.bound import proved_bound
from cutplane.verify.checks import among_the_largest, check_infeasible, prove, verify
from cutplane.verify.domain import own_limits
from cutplane.verify.figures import check_stated, required
from cutplane.verify.pairs import underpriced_edges
from cutplane.verify.prices import Prices
from cutplane.verify.solution import checked_solution
from cutplane.verify.wellformed import check_wellformed


def verify_ranking(problem: Problem, ranking: Ranking) -> None:
    """Check each result, their order, and that no solution better than the last is missing.

    A ranking that is shorter than was asked for, and ends at no limit, must hold every solution.
    One from a file of version 1 has no proof of either; `what_is_proved` says so.

    Raises:
        VerificationError: Naming the condition that fails.
    """
    if not ranking:
        if ranking.k != 0:
            reason = required(ranking.infeasible, "solution")
            check_infeasible(problem, required(reason.certificate))
        return
    solved = _checked_results(problem, ranking)
    if not solved or (ranking.proof is None and ranking.k is None):
        return
    if ranking.proof is None or ranking.k is None or len(solved) > ranking.k:
        raise VerificationError("ranking", "it has no proof, or more results than were asked for")
    problem = with_cardinality_of(problem, solved[0])
    threshold = below_every_gain(problem) if ranking.is_exhaustive else gain_of(solved[-1])
    try:
        if threshold is None:
            raise VerificationError("ranking", "an edge can be used any number of times")
        if threshold < gain_of(solved[0]):
            _check_none_missing(problem, solved, ranking.proof, threshold)
    except VerificationError as error:
        short = f"it has {len(solved):,} of the {ranking.k:,} results that were asked for, and "
        claim = short * ranking.is_exhaustive + "a solution may be missing"
        raise VerificationError("ranking", f"{claim}: {error.detail}") from None


def what_is_proved(ranking: Ranking) -> str:
    """Return a sentence on what `verify_ranking` shows beyond the first result, and what not."""
    if not ranking or ranking[0].status != "optimal":
        return ""
    if ranking.proof is None:
        return (
            "Any others are different, in order, and each the best within its stated ranges. "
            "A file of version 1 does not show that none is missing between them or after them."
        )
    if ranking.is_exhaustive:
        return "The results are different and in order, and the problem has no other solution."
    return "The results are different and in order, and none is missing between them."


def _checked_results(problem: Problem, ranking: Ranking) -> list[Result]:
    """Return the optimal results, with the caller's problem narrowed to each one's ranges."""
    verify(problem, first := ranking[0])
    results, sized = [replace(first, problem=problem)], with_cardinality_of(problem, first)
    for result in ranking[1:]:
        if results[-1].status != "optimal" or result.status not in ("optimal", "limit"):
            raise VerificationError("ranking", "only its end can be a result that is not optimal")
        if result.problem.m != problem.m:
            raise VerificationError("ranking", "a result's own problem has other edges")
        variant = sized.within(*narrowed_edges(sized, result.problem).T)
        verify(variant, result)
        results.append(replace(result, problem=variant))
    solved = [result for result in results if result.status == "optimal"]
    if any(later > earlier for earlier, later in pairwise(map(gain_of, solved))):
        raise VerificationError("ranking", "the solutions are not in order")
    if len(_solutions_of(solved)) < len(solved):
        raise VerificationError("ranking", "a solution comes twice")
    return solved


def _solutions_of(results: list[Result]) -> set[bytes]:
    return {_key(*support(result.x)) for result in results if result.x is not None}


def _key(used: Ints, counts: Ints) -> bytes:
    return np.array([used, counts], np.int64).tobytes()


def _check_none_missing(
    problem: Problem, results: list[Result], proof: RankingProof, threshold: Fraction
) -> None:
    """Walk the tree, to show that every solution which gains over the threshold is a result.

    Invariant: each such solution is a result, or lies in a subproblem that is still waiting.
    """
    edges, ranked = proof.edges, _solutions_of(results)
    if (np.diff(edges, prepend=-1, append=problem.m) <= 0).any():
        raise VerificationError("ranking", "the proof's edges are out of range, or out of order")
    needed = edges_in_reach(problem, results[0], threshold)
    for edge in needed[~locate(edges, needed)[1]][:1]:
        raise VerificationError("ranking", f"the proof leaves out {problem.edge_name(edge)}")
    waiting = [Subproblem.of(problem, edges)]
    for step in proof.steps:
        if not waiting:
            raise VerificationError("ranking", "the proof has steps left over")
        subproblem = waiting.pop()
        if isinstance(step, Branch):
            if not 0 <= step.uses < UNBOUNDED - 1:
                raise VerificationError("ranking", "a branch of the proof is not at a count")
            waiting += map(subproblem.narrowed, reversed(step.ranges()))
        elif isinstance(step, Fixing):
            waiting.append(checked_fixing(subproblem, step, threshold))
        elif len(subproblem.edges):
            _check_leaf(subproblem, step, threshold)
        elif subproblem.gain > threshold and not (subproblem.lower.any() or subproblem.cardinality):
            rows = subproblem.merged_ranges()
            if _key(*rows[rows[:, 1] > 0, :2].T) not in ranked:
                value = plain_number(problem.sign * subproblem.gain, problem.graph.unit)
                raise VerificationError("ranking", f"one that is worth {value} is not listed")
    if waiting:
        raise VerificationError("ranking", "the proof ends too soon")


def _check_leaf(subproblem: Subproblem, leaf: Leaf, threshold: Fraction) -> None:
    problem, certificate = subproblem.problem, required(leaf.certificate)
    if leaf.infeasible:
        check_infeasible(problem, certificate)
        return
    if leaf.x is not None and prove(problem, leaf.x, certificate).optimal:
        bound = problem.gains().total(leaf.x)
    else:
        bound = proved_bound(problem, certificate)
    if subproblem.gain + bound > threshold:
        raise VerificationError("ranking", "a leaf of the proof leaves room for one")


def checked_fixing(subproblem: Subproblem, fixing: Fixing, threshold: Fraction) -> Subproblem:
    """Return the subproblem with the edges fixed, if that loses no solution above the threshold.

    A solution that is off one of the bounds collects the bonus at least once. So it gains at
    most the certificate's bound, less the bonus.
    """
    signs, limits = np.zeros(len(subproblem.edges), np.int64), subproblem.limits
    signs[subproblem.places(fixing.at_least)] = 1
    signs[subproblem.places(fixing.at_most)] = -1
    full, idle = signs < 0, signs > 0
    is_sound = 0 <= fixing.bonus <= MAX_WEIGHT and fixing.unit > 0 and UNBOUNDED not in limits[full]
    rewarded = subproblem.with_bonus(signs * fixing.bonus, fixing.unit) if is_sound else None
    if rewarded is None:
        raise VerificationError("ranking", "a fixing of the proof is malformed")
    bound = proved_bound(rewarded, fixing.certificate) + fixing.bonus * sum(limits[full].tolist())
    if subproblem.gain + (bound - fixing.bonus) * fixing.unit > threshold:
        raise VerificationError("ranking", "a fixing of the proof leaves room for one")
    least = np.where(full, subproblem.least + limits, 0)
    most = np.where(idle, subproblem.least, UNBOUNDED)
    return subproblem.narrowed(np.column_stack([subproblem.edges, least, most])[signs != 0])


def edges_in_reach(
    problem: Problem, best: Result, threshold: Fraction, deadline: Deadline | None = None
) -> Ints:
    """Return the edges that a solution above the threshold may use, by the best one's duals.

    Raises:
        TimeoutError: If a deadline is given and passes.
        NotApplicableError: If they are too many to list.
    """
    certificate = required(best.certificate)
    # The duals' own value can be above the proved bound, by what the checker rounds off.
    value = proved_bound(problem, certificate, deadline) + (problem.graph.unit or 0)
    counts = math.ceil((value - threshold) / certificate.unit) + 1
    lowered = replace(certificate, cardinality_dual=certificate.cardinality_dual - counts)
    batches, size = [no_ints() if best.x is None else support(best.x)[0]], 0
    for edges, _ in underpriced_edges(Prices(problem.remainder(), lowered), deadline):
        batches.append(edges)
        size += len(edges)
        if isinstance(problem.graph, CompleteGraph):
            problem.graph.check_listable(size)
    return distinct(np.concatenate(batches))


def below_every_gain(problem: Problem) -> Fraction | None:
    """Return a number that every solution gains more than, or None if counts have no bound."""
    if problem.cardinality is not None:
        size = problem.cardinality
    elif UNBOUNDED not in problem.upper_degrees:
        size = sum(problem.upper_degrees.tolist()) // 2
    elif isinstance(capacity := problem.capacity, int):
        size = problem.m * capacity
    elif UNBOUNDED in (limits := own_limits(problem.unforced(), np.arange(problem.m))):
        return None
    else:
        size = sum(limits.tolist())
    largest = Fraction(problem.graph.largest_weight()) * 2  # which was rounded
    return -largest * size - problem.gain_unit()


def verify_bottleneck(problem: Problem, result: BottleneckResult) -> None:
    """Check the solution, and that the problem on the strictly better edges is infeasible."""
    objective = None
    if result.status == "infeasible":
        check_infeasible(problem, required(result.certificate))
    elif result.status not in ("optimal", "limit"):
        raise VerificationError("status", f"a bottleneck cannot be {result.status!r}")
    if result.x is not None or result.status == "optimal":
        solution = checked_solution(problem, result.x)
        if not len(solution.used):
            raise VerificationError("solution", "it uses no edge, so none is the worst")
        worst = worst_gain(problem, solution.used)
        objective = plain_number(problem.sign * worst, problem.graph.unit)
        if result.status == "optimal":
            ray = required(result.certificate)
            if problem.max_cardinality:
                problem = among_the_largest(problem, solution, ray)
            if problem.gains(problem.forced()[0]).above(worst).all():
                _check_none_above(problem, worst, replace(ray, largest=None))
    check_stated("objective", result.objective, objective)
    check_stated("bound", result.bound, objective if result.status == "optimal" else None)


def _check_none_above(problem: Problem, gain: Fraction, ray: Certificate) -> None:
    """Check that the problem is infeasible on the edges that gain more than this."""
    if not is_maximum_on_points(problem):
        check_infeasible(on_better_edges(problem, gain), ray)
        return
    # An edge counts in the ray's bound only if it is forced, a tooth, or priced below zero.
    check_wellformed(ray, problem.n, problem.m)
    forest = ray.blossoms
    teeth = np.append(forest.saturated, forest.edge_flips[:, 1])
    if not problem.gains(teeth).above(gain).all():
        raise VerificationError("infeasibility", "a tooth of the certificate is no better edge")
    cheap = underpriced_above(problem.with_constant_gain(0), ray, problem, gain)
    edges = distinct(np.concatenate([problem.forced()[0], teeth, *(each for each, _ in cheap)]))
    check_infeasible(problem.on_edges(edges), with_edges_renumbered(ray, edges.searchsorted))


def underpriced_above(
    problem: Problem,
    duals: Certificate,
    weighed: Problem,
    gain: Fraction,
    deadline: Deadline | None = None,
) -> Iterator[tuple[Ints, BigInts]]:
    """Yield a problem's underpriced edges and their excess, if they gain more in ``weighed``."""
    for edges, excess in underpriced_edges(Prices(problem.remainder(), duals), deadline):
        if len(edges):
            better = weighed.gains(edges).above(gain)
            yield edges[better], excess[better]
