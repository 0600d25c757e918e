"""Edge covers, the best solution of each size, and the least shortfall."""

import math
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from cutplane.applications.running import LP, as_problem, expect, proving_solver, running
from cutplane.applications.subgraphs import johnson
from cutplane.applications.subgraphs.check import (
    ShortfallResult,
    best_within,
    degrees_missed,
    fewest_artificials,
    verify_shortfall,
)
from cutplane.backends.program import Backend
from cutplane.model.deadline import Deadline
from cutplane.model.graphs.graph import CompleteGraph
from cutplane.model.numbers.weights import plain_number
from cutplane.model.problems.problem import Problem
from cutplane.model.results.result import Result
from cutplane.solving.conclusion import conclude
from cutplane.verify.inequalities import inequalities_of

JOHNSON = "johnson"


def edge_cover(
    graph: Any,
    method: str = "primal-dual",
    time_limit: float | None = None,
    *,
    weight: str | None = "weight",
    lp: str | Backend = "highs",
) -> Result:
    """Find the lightest set of edges that touches every vertex (Urquhart's §5.2), with a proof.

    Args:
        graph, method, time_limit, weight, lp: As for `t_join`.

    Returns:
        The `Result` of the b-matching in which every degree is at least 1.

    Raises:
        InputError: If an argument is not valid, or the method does not fit.

    >>> edge_cover(Problem([(1, 2), (2, 3), (3, 1)], [1, 2, 4])).edges
    [(1, 2, 1), (2, 3, 1)]
    """
    problem = as_problem(graph, weight).replace(max_cardinality=False, cardinality=None)
    problem = problem.replace(sense="min", b=math.inf, lower=1, capacity=1, perfect=False)
    with running(time_limit) as deadline:
        return proving_solver(method, deadline, lp)(problem)


def best_of_each_size(
    graph: Any,
    method: str = "primal-dual",
    time_limit: float | None = None,
    *,
    weight: str | None = "weight",
    lp: str | Backend = "highs",
) -> list[Result]:
    """Find the best solution with k edges, for each possible k in turn (Urquhart's §2.6).

    Args:
        graph: A `Problem`, or a networkx graph for its matchings.
        method, time_limit, weight, lp: As for `t_join`. The time limit is for all sizes together.

    Returns:
        A `Result` for each k, which is its ``problem.cardinality``. The list ends early, with a
        result that is not optimal, if there is no solution, no greatest k, or no time left.

    Raises:
        InputError: If an argument is not valid, or the method does not fit.

    >>> [r.objective for r in best_of_each_size(Problem([(1, 2), (2, 3), (3, 4)], [2, 10, 4]))]
    [0, 10, 6]
    """
    problem = as_problem(graph, weight).replace(max_cardinality=False, cardinality=None)
    with running(time_limit) as deadline:
        solve, sizes, results = proving_solver(method, deadline, lp), [], []
        for sense in ("min", "max"):
            extreme = solve(problem.with_constant_gain(1).replace(sense=sense))
            if extreme.status != "optimal":
                return [extreme]
            sizes.append(int(extreme.objective or 0))
        for size in range(sizes[0], sizes[1] + 1):
            results.append(solve(problem.replace(cardinality=size)))
            if results[-1].status != "optimal":
                break
    return results


def least_shortfall(
    problem: Problem,
    method: str = "primal-dual",
    time_limit: float | None = None,
    *,
    lp: str | Backend = "highs",
) -> ShortfallResult:
    """Find the nearest answer to a problem that may be infeasible (Johnson's §9 and §10).

    It keeps the upper bounds and capacities, and misses the lower bounds by the least total. A
    second step finds the best weight with that total.

    Args:
        problem: A problem with no cardinality and no forced edge.
        method: As for `t_join`, or ``"johnson"`` for the integer alternating path algorithm. That
            knows no weights, so it leaves the second step to the LP.
        time_limit, lp: As for `t_join`.

    Returns:
        An `Answer` whose objective is the total. It has the ``shortfall`` of each vertex that has
        one, the chosen ``edges``, and their ``weight``.

    Raises:
        InputError: If an argument is not valid, or the problem is not of that kind.

    >>> result = least_shortfall(Problem([(1, 2), (2, 3), (3, 1)], [5, 1, 1], perfect=True))
    >>> result.objective, result.shortfall, result.edges
    (1, {3: 1}, [(1, 2, 1)])
    """
    expect(problem, Problem)
    if isinstance(problem.graph, CompleteGraph):
        problem.graph.check_listable(problem.m)
    with running(time_limit) as deadline:
        solve = proving_solver(LP if method == JOHNSON else method, deadline, lp)
        first = fewest_artificials(problem)
        proof = _by_johnson(problem, first, deadline) if method == JOHNSON else solve(first)
        best, x = None, proof.x
        if proof.status == "optimal":
            best = solve(best_within(problem, int(proof.objective or 0)))
            x = x if best.x is None else best.x
        result = ShortfallResult(
            status="limit" if (best or proof).status == "limit" else "optimal",
            bound=proof.bound,
            method=method,
            message=(best or proof).message,
            counts=dict(Counter(proof.counts) + Counter(best.counts if best else {})),
            problem=problem,
            inequalities=inequalities_of(proof),
            proof=proof,
            best=best,
        )
        if x is not None:
            missed = degrees_missed(problem, x := np.asarray(x)[: problem.m])
            weight = plain_number(problem.graph.weights().total(x), problem.graph.unit)
            total = sum(missed.values())
            result = replace(result, x=x, shortfall=missed, objective=total, weight=weight)
        verify_shortfall(problem, result)
    return replace(result, seconds=deadline.elapsed())


def _by_johnson(problem: Problem, program: Problem, deadline: Deadline) -> Result:
    """Return the checked result of the problem's `fewest_artificials`, by Johnson's algorithm."""
    claim = johnson.run(problem, deadline)
    result = conclude(program, replace(claim, counts={"edges": program.m}), True, deadline)
    return replace(result, method=JOHNSON, seconds=deadline.elapsed(), counts=claim.counts)
