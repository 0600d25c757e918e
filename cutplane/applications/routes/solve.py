"""Routes that walk every edge: §7.2 of Urquhart's thesis.

Edges can be walked in p routes once at most 2p vertices are odd, and in one closed route once none
is. So the edges to walk twice are a lightest join of the odd vertices, less the routes' ends.
"""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

from cutplane.applications.routes.check import verify_routes
from cutplane.applications.routes.joins import solve_parity, with_grace, without_solution
from cutplane.applications.routes.model import EdgeCounts, Parity, RouteResult
from cutplane.applications.routes.walks import euler_walks
from cutplane.applications.running import as_problem
from cutplane.backends.program import Backend
from cutplane.model.deadline import Deadline
from cutplane.model.errors import InputError
from cutplane.model.problems.bounds import parse_count
from cutplane.solving.infeasibility import named


def postman(
    graph: Any,
    method: str = "primal-dual",
    time_limit: float | None = None,
    *,
    start: Hashable | None = None,
    weight: str | None = "weight",
    reduction: str = "auto",
    lp: str | Backend = "highs",
) -> RouteResult:
    """The shortest closed route that walks every edge, from ``start`` if given, with a proof.

    The other arguments are those of `t_join`, but no weight may be negative.

    >>> from cutplane import Problem
    >>> result = postman(Problem([(1, 2), (2, 3), (3, 1), (3, 4)], [1, 1, 1, 5]), start=4)
    >>> result.objective, result.route
    (13, (4, 3, 2, 1, 3, 4))
    """
    deadline, problem, first = Deadline(time_limit), as_problem(graph, weight), None
    if start is not None:
        first = problem.vertices.index(start) if start in problem.vertices else -1
        if not any(first in end for end in problem.graph.ends()):
            raise InputError(f"no edge touches the start, {start!r}")
    return _routes(Parity.of_routes(problem, None), first, reduction, method, deadline, lp)


def chain_cover(
    graph: Any,
    chains: int,
    method: str = "primal-dual",
    time_limit: float | None = None,
    *,
    weight: str | None = "weight",
    reduction: str = "auto",
    lp: str | Backend = "highs",
) -> RouteResult:
    """At most ``chains`` routes, of least total length, that between them walk every edge.

    A route may end anywhere. The other arguments are those of `postman`.

    >>> from cutplane import Problem
    >>> star = Problem([(0, 1), (0, 2), (0, 3)], [1, 2, 3])
    >>> chain_cover(star, 1).objective, chain_cover(star, 2).objective
    (7, 6)
    """
    if not (chains := parse_count(chains, "chains", infinite=False)):
        raise InputError("chains is 0; it must be at least 1")
    deadline, parity = Deadline(time_limit), Parity.of_routes(as_problem(graph, weight), chains)
    return _routes(parity, None, reduction, method, deadline, lp)


def _routes(
    parity: Parity,
    start: int | None,
    reduction: str,
    method: str,
    deadline: Deadline,
    lp: str | Backend,
) -> RouteResult:
    problem, pieces = parity.problem, parity.pieces
    if len(pieces) > (parity.chains or 1):
        message = (
            f"The edges fall into {len(pieces)} components, those of {named(problem, pieces)}, "
            "and each needs a route of its own."
        )
        found = EdgeCounts(status="infeasible", problem=problem, method=method, message=message)
    else:
        found = solve_parity(parity, reduction, method, deadline, lp, walks=True)
    result = RouteResult(**vars(found), chains=parity.chains)
    if result.x is not None:
        try:
            walks = euler_walks(problem, result.x, with_grace(deadline), start)
            result = replace(result, routes=tuple(walks))
        except TimeoutError:
            result = without_solution(result, deadline)
    verify_routes(problem, result)
    return replace(result, seconds=deadline.elapsed())
