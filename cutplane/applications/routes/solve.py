"""T-joins, negative cycles and routes, by appendix C and §7.2 of Urquhart's thesis (1967).

A lightest edge set with given odd vertices is a lightest pairing of them by shortest paths
(Theorem C.1). For t of them that takes t searches, and a matching on t² / 2 edges. Where that is
too many, or where floats cannot add up the distances exactly, the graph itself is solved as a
b-matching instead, with a free loop at each vertex.

Edges can be walked in p routes once at most 2p vertices are odd, and in one closed route once none
is. So the edges to walk twice are a lightest join of the odd vertices, less the routes' ends.
"""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from cutplane.applications.routes.check import verify_cycle, verify_join, verify_routes
from cutplane.applications.routes.model import (
    CycleResult,
    EdgeCounts,
    JoinResult,
    Parity,
    ParityCertificate,
    RouteResult,
)
from cutplane.applications.routes.walks import ShortestPaths, euler_walks, negative_cycle_in
from cutplane.applications.running import as_problem, proving_solver, running
from cutplane.backends.program import Backend
from cutplane.model.deadline import Deadline
from cutplane.model.errors import InputError, NotApplicableError
from cutplane.model.problems.bounds import parse_count
from cutplane.solving.conclusion import why_stopped
from cutplane.solving.infeasibility import named

R = TypeVar("R", bound=EdgeCounts)

GRACE = 0.4  # seconds past a limit, in which to arrange the edges that were found into walks
REDUCTIONS = ("auto", "paths", "loops")
MOST_PATH_WORK = 2_000_000  # terminals × edges, up to which "auto" means paths
MOST_DISTANCES = 400_000_000  # terminals × vertices, at 12 bytes each


def t_join(
    graph: Any,
    terminals: Iterable[Hashable],
    method: str = "primal-dual",
    time_limit: float | None = None,
    *,
    weight: str | None = "weight",
    reduction: str = "auto",
    lp: str | Backend = "highs",
) -> JoinResult:
    """Find the lightest set of edges whose vertices of odd degree are the terminals, with a proof.

    Args:
        graph: A networkx graph, or a `Problem`, of which only the edges and weights count.
            Weights may be negative.
        terminals: The labels of the vertices that are to be odd.
        method: A method of `solve` that gives a proof, or ``"lp"`` for the cutting-plane loop.
        time_limit: Seconds, after which the result has the status ``"limit"``.
        weight: The edge attribute of a networkx graph. None weighs every edge 1.
        reduction: ``"paths"`` for Urquhart's, ``"loops"``, or ``"auto"`` to go by size.
        lp: The back end of an LP method.

    Returns:
        An `Answer` with the chosen ``edges``, and as ``x`` a 1 or a 0 for each edge of the graph.

    Raises:
        InputError: If an argument is not valid, or the method or the reduction does not fit.

    >>> from cutplane import Problem
    >>> t_join(Problem([(1, 2), (2, 3), (1, 3)], [1, 1, 3]), [1, 3]).edges
    [(1, 2, 1), (2, 3, 1)]
    """
    if not isinstance(terminals, Iterable) or isinstance(terminals, str):
        raise InputError(f"terminals must be a collection of labels, not {terminals!r}")
    with running(time_limit) as deadline:
        parity = Parity.of_join(as_problem(graph, weight), terminals := tuple(terminals))
        found = _lightest(parity, reduction, method, deadline, lp)
        result = JoinResult(**vars(found), terminals=terminals)
        verify_join(parity.problem, result)
    if result.status == "infeasible":
        odd = np.argmax(np.bincount(parity.component[parity.terminals]) % 2)
        vertices = named(parity.problem, np.flatnonzero(parity.component == odd))
        message = f"The component of {vertices} has an odd number of terminals."
        result = replace(result, message=message)
    return replace(result, seconds=deadline.elapsed())


def negative_cycle(
    graph: Any,
    method: str = "primal-dual",
    time_limit: float | None = None,
    *,
    weight: str | None = "weight",
    reduction: str = "auto",
    lp: str | Backend = "highs",
) -> CycleResult:
    """Find a cycle of negative weight in an undirected graph, or prove that there is none.

    The lightest join with no terminals is a union of cycles, and weighs less than 0 exactly if
    some cycle does.

    Args:
        graph, method, time_limit, weight, reduction, lp: As for `t_join`.

    Returns:
        That join. Its ``cycle`` is its lightest cycle if that is negative, and else None. Some
        other cycle of the graph may be lighter still.

    Raises:
        InputError: If an argument is not valid, or the method or the reduction does not fit.

    >>> from cutplane import Problem
    >>> negative_cycle(Problem([(1, 2), (2, 3), (3, 1)], [-5, 2, 2])).cycle
    Walk(vertices=(1, 2, 3, 1), edges=(0, 1, 2))
    """
    with running(time_limit) as deadline:
        problem = as_problem(graph, weight)
        found = _lightest(Parity.of_join(problem, ()), reduction, method, deadline, lp)
        result = CycleResult(**vars(found), terminals=())
        if result.x is not None:
            try:
                cycle = negative_cycle_in(problem, result.x, Deadline(deadline.remaining() + GRACE))
                result = replace(result, cycle=cycle)
            except TimeoutError:
                result = _bound_only(result, deadline)
        verify_cycle(problem, result)
    return replace(result, seconds=deadline.elapsed())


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
    """Find the shortest closed route that walks every edge, with a proof.

    Args:
        graph, method, time_limit, weight, reduction, lp: As for `t_join`.
        start: The label of the vertex where the route begins and ends. By default, any.

    Returns:
        An `Answer` with the vertices of the ``route``, and as ``x`` how often it takes each edge.

    Raises:
        InputError: If a weight is negative, no edge touches the start, or as for `t_join`.

    >>> from cutplane import Problem
    >>> result = postman(Problem([(1, 2), (2, 3), (3, 1), (3, 4)], [1, 1, 1, 5]), start=4)
    >>> result.objective, result.route
    (13, (4, 3, 2, 1, 3, 4))
    """
    with running(time_limit) as deadline:
        problem, first = as_problem(graph, weight), None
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
    """Find open routes of least total length that between them walk every edge, with a proof.

    Args:
        graph, method, time_limit, weight, reduction, lp: As for `t_join`.
        chains: The most routes that may be used. Each may begin and end anywhere.

    Returns:
        What `postman` returns. Each of its ``routes`` has its ``vertices`` and its ``edges``.

    Raises:
        InputError: If a weight is negative, ``chains`` is below 1, or as for `t_join`.

    >>> from cutplane import Problem
    >>> star = Problem([(0, 1), (0, 2), (0, 3)], [1, 2, 3])
    >>> chain_cover(star, 1).objective, chain_cover(star, 2).objective
    (7, 6)
    """
    if not (chains := parse_count(chains, "chains", infinite=False)):
        raise InputError("chains is 0; it must be at least 1")
    with running(time_limit) as deadline:
        parity = Parity.of_routes(as_problem(graph, weight), chains)
        return _routes(parity, None, reduction, method, deadline, lp)


def _routes(
    parity: Parity, start: int | None, reduction: str, method: str, deadline: Deadline, lp: Any
) -> RouteResult:
    """Return the checked routes, the first of which begins at ``start`` if it is closed."""
    problem, pieces = parity.problem, parity.pieces
    if len(pieces) > (parity.chains or 1):
        message = (
            f"The edges fall into {len(pieces)} components, those of {named(problem, pieces)}, "
            "and each needs a route of its own."
        )
        found = EdgeCounts(status="infeasible", problem=problem, method=method, message=message)
    else:
        found = _lightest(parity, reduction, method, deadline, lp)
    result = RouteResult(**vars(found), chains=parity.chains)
    if result.x is not None:
        try:
            walks = euler_walks(problem, result.x, Deadline(deadline.remaining() + GRACE), start)
            result = replace(result, routes=tuple(walks))
        except TimeoutError:
            result = _bound_only(result, deadline)
    verify_routes(problem, result)
    return replace(result, seconds=deadline.elapsed())


def _lightest(
    parity: Parity, reduction: str, method: str, deadline: Deadline, lp: Any
) -> EdgeCounts:
    """Return the edge counts of least weight that have the wanted parity, from a matching."""
    solve, problem = proving_solver(method, deadline, lp), parity.problem
    try:
        paths = ShortestPaths(parity, deadline) if _takes_paths(parity, reduction) else None
    except TimeoutError:
        paths = None  # the solver then stops at once, with its trivial bound
    matching, x = solve(parity.by_paths(paths.distances) if paths else parity.by_loops()), None
    if matching.x is not None:
        x = parity.with_changes(paths.join(matching) if paths else matching.x[: problem.m])
    objective, bound = parity.figures(x, matching)
    return EdgeCounts(
        status=matching.status,
        objective=objective,
        bound=bound,
        method=method,
        message=matching.message,
        counts=matching.counts,
        problem=problem,
        x=x,
        certificate=ParityCertificate(matching, paths.distances if paths else None),
    )


def _takes_paths(parity: Parity, reduction: str) -> bool:
    """Return whether to pair the terminals by shortest paths, and not to solve with loops."""
    problem, terminals, exact = parity.problem, len(parity.terminals), parity.has_exact_distances()
    if reduction not in REDUCTIONS:
        raise InputError(f"unknown reduction {reduction!r}; choose from {', '.join(REDUCTIONS)}")
    if reduction == "auto":
        return exact and terminals * max(problem.m, problem.n) <= MOST_PATH_WORK
    if reduction == "paths" and not (exact and terminals * problem.n <= MOST_DISTANCES):
        fault = "fit in memory" if exact else "be exact"
        raise NotApplicableError(f"the distances would not {fault}; use reduction='loops'")
    return reduction == "paths"


def _bound_only(result: R, deadline: Deadline) -> R:
    """Return the result as one at a limit, without its solution."""
    return replace(result, status="limit", message=why_stopped(deadline), x=None, objective=None)
