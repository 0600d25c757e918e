"""Edge covers, the best solution of each size, and the least shortfall."""

import math
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from cutplane.applications.running import LP, as_problem, expect, proving_solver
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
from cutplane.solving.conclusion import why_stopped
from cutplane.verify.checks import prove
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
    """The lightest set of edges that touches every vertex: Urquhart's §5.2.

    ``graph`` is a networkx graph, or a `Problem` of which the edges and weights alone count.

    >>> edge_cover(Problem([(1, 2), (2, 3), (3, 1)], [1, 2, 4])).edges
    [(1, 2, 1), (2, 3, 1)]
    """
    problem = as_problem(graph, weight).replace(max_cardinality=False, cardinality=None)
    problem = problem.replace(sense="min", b=math.inf, lower=1, capacity=1, perfect=False)
    return proving_solver(method, Deadline(time_limit), lp)(problem)


def best_of_each_size(
    graph: Any,
    method: str = "primal-dual",
    time_limit: float | None = None,
    *,
    weight: str | None = "weight",
    lp: str | Backend = "highs",
) -> list[Result]:
    """The best solution with k edges, for each possible k in turn: Urquhart's §2.6.

    ``graph`` is a `Problem`, or a networkx graph for its matchings. Each result has its k in
    ``result.problem.cardinality``, and its own proof. The list ends early with a result that is
    not optimal if the problem is infeasible, has no greatest k, or runs out of time.

    >>> [r.objective for r in best_of_each_size(Problem([(1, 2), (2, 3), (3, 4)], [2, 10, 4]))]
    [0, 10, 6]
    """
    problem = as_problem(graph, weight).replace(max_cardinality=False, cardinality=None)
    solve, sizes = proving_solver(method, Deadline(time_limit), lp), []
    for sense in ("min", "max"):
        extreme = solve(problem.with_constant_gain(1).replace(sense=sense))
        if extreme.status != "optimal":
            return [extreme]
        sizes.append(int(extreme.objective or 0))
    results = []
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
    """The nearest answer to a problem that may be infeasible: Johnson's §9 and §10.

    It keeps the upper bounds and capacities, misses the lower bounds by the least total, and has
    the best weight among those that do. Both steps are solved by a method of `solve`, or by
    ``"lp"``. With ``"johnson"``, the integer alternating path algorithm finds and proves the total.
    It knows no weights, so the second step is left to the LP.

    >>> result = least_shortfall(Problem([(1, 2), (2, 3), (3, 1)], [5, 1, 1], perfect=True))
    >>> result.objective, result.shortfall, result.edges
    (1, {3: 1}, [(1, 2, 1)])
    """
    expect(problem, Problem)
    if isinstance(problem.graph, CompleteGraph):
        problem.graph.check_listable(problem.m)
    deadline = Deadline(time_limit)
    solve = proving_solver(LP if method == JOHNSON else method, deadline, lp)
    first = fewest_artificials(problem)
    last = proof = _by_johnson(problem, first, deadline) if method == JOHNSON else solve(first)
    best, x = None, proof.x
    if proof.status == "optimal":
        best = last = solve(best_within(problem, int(proof.objective or 0)))
        x = x if best.x is None else best.x
    result = ShortfallResult(
        status="limit" if last.status == "limit" else "optimal",
        bound=proof.bound,
        method=method,
        message=last.message,
        counts=dict(Counter(proof.counts) + Counter(best.counts if best else {})),
        problem=problem,
        inequalities=inequalities_of(proof),
        proof=proof,
        best=best,
    )
    if x is not None:
        x = np.asarray(x)[: problem.m]
        missed = degrees_missed(problem, x)
        weight = plain_number(problem.graph.weights().total(x), problem.graph.unit)
        result = replace(
            result, x=x, shortfall=missed, objective=sum(missed.values()), weight=weight
        )
    verify_shortfall(problem, result)
    return replace(result, seconds=deadline.elapsed())


def _by_johnson(problem: Problem, program: Problem, deadline: Deadline) -> Result:
    """Solve the problem's `fewest_artificials` by Johnson's algorithm, and check the result."""
    with deadline.catching_interrupt():
        claim = johnson.run(problem, deadline)
    proof = prove(program, claim.x, claim.certificate)
    return Result(
        status=claim.status,
        objective=proof.objective,
        bound=proof.bound,
        gap=proof.gap,
        method=JOHNSON,
        seconds=deadline.elapsed(),
        message=why_stopped(deadline) if claim.status == "limit" else "",
        stopped=deadline.cause() if claim.status == "limit" else None,
        counts=claim.counts,
        problem=program,
        x=claim.x,
        certificate=claim.certificate,
    )
