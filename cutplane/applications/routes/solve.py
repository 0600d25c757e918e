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

from cutplane.applications.routes.check import figures, verify_cycle, verify_join, verify_routes
from cutplane.applications.routes.model import (
    CycleResult,
    EdgeCounts,
    JoinResult,
    Parity,
    ParityCertificate,
    RouteResult,
    Walk,
)
from cutplane.applications.routes.walks import (
    ShortestPaths,
    cycles_of,
    euler_walks,
    has_exact_distances,
)
from cutplane.applications.running import as_problem, proving_solver
from cutplane.backends.program import Backend
from cutplane.model.deadline import Deadline, until_deadline
from cutplane.model.errors import InputError, NotApplicableError
from cutplane.model.problems.bounds import parse_count
from cutplane.model.results.certificate import Certificate
from cutplane.model.results.result import Result
from cutplane.solving.conclusion import why_stopped
from cutplane.solving.infeasibility import named

R = TypeVar("R", bound=EdgeCounts)

GRACE = 0.4  # seconds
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
    """The lightest set of edges whose vertices of odd degree are the terminals, with a proof.

    Args:
        graph: A networkx graph with the edge attribute ``weight``, or a `Problem`, of which the
            edges and weights alone count. Weights may be negative.
        terminals: The labels of the vertices that are to be odd.
        method: A method of `solve` that gives a proof, or ``"lp"`` for the cutting-plane loop.
        time_limit: Seconds, after which the result has the status ``"limit"``.
        reduction: ``"paths"`` for Urquhart's, ``"loops"``, or ``"auto"`` to go by size.

    >>> from cutplane import Problem
    >>> t_join(Problem([(1, 2), (2, 3), (1, 3)], [1, 1, 3]), [1, 3]).edges
    [(1, 2, 1), (2, 3, 1)]
    """
    if not isinstance(terminals, Iterable) or isinstance(terminals, str):
        raise InputError(f"terminals must be a collection of labels, not {terminals!r}")
    deadline, problem, terminals = Deadline(time_limit), as_problem(graph, weight), tuple(terminals)
    parity = Parity.of_join(problem, terminals)
    found = _solve_parity(parity, reduction, method, deadline, lp)
    result = JoinResult(**vars(found), terminals=terminals)
    verify_join(problem, result)
    if result.status == "infeasible":
        result = replace(result, message=_odd_component(parity))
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
    """A cycle of negative weight in an undirected graph, or the proof that there is none.

    The lightest join with no terminals is a union of cycles, and weighs less than 0 exactly if
    some cycle does. ``cycle`` is the lightest cycle of that union, though not always of the graph.
    The arguments are those of `t_join`.

    >>> from cutplane import Problem
    >>> negative_cycle(Problem([(1, 2), (2, 3), (3, 1)], [-5, 2, 2])).cycle
    Walk(vertices=(1, 2, 3, 1), edges=(0, 1, 2))
    """
    deadline = Deadline(time_limit)
    join = t_join(graph, (), method, time_limit, weight=weight, reduction=reduction, lp=lp)
    result = CycleResult(**vars(join))
    try:
        result = replace(result, cycle=_lightest_if_negative(join, _with_grace(deadline)))
    except TimeoutError:
        result = _without_solution(result, deadline)
    verify_cycle(join.problem, result)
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


def _lightest_if_negative(join: JoinResult, deadline: Deadline) -> Walk | None:
    """Return the lightest of the cycles that make up the join, if it is negative."""
    weights = join.problem.graph.weights()
    walks = [] if join.x is None else euler_walks(join.problem, join.x, deadline)
    cycles = until_deadline((cycle for walk in walks for cycle in cycles_of(walk)), deadline)
    weighed = ((weights[list(c.edges)].total(np.ones(len(c.edges), int)), c) for c in cycles)
    least, cycle = min(weighed, key=lambda pair: pair[0], default=(0, None))
    return cycle if least < 0 else None


def _with_grace(deadline: Deadline) -> Deadline:
    """Return a slightly later deadline, for arranging the edges that were found into walks."""
    return Deadline(deadline.remaining() + GRACE)


def _without_solution(result: R, deadline: Deadline) -> R:
    """Return the result as one at a limit, with its bound only."""
    return replace(result, status="limit", message=why_stopped(deadline), x=None, objective=None)


def _solve_parity(
    parity: Parity,
    reduction: str,
    method: str,
    deadline: Deadline,
    lp: str | Backend,
    walks: bool = False,
) -> EdgeCounts:
    """Return the lightest join, or with ``walks`` how often the shortest routes take each edge."""
    solve, problem = proving_solver(method, deadline, lp), parity.problem
    with deadline.catching_interrupt():
        try:
            paths = ShortestPaths(parity, deadline) if _takes_paths(parity, reduction) else None
        except TimeoutError:
            paths, message = None, why_stopped(deadline)
            matching = Result(status="limit", problem=parity.by_loops(), message=message)
        else:
            matching = solve(parity.by_paths(paths.distances) if paths else parity.by_loops())
    if matching.status == "limit" and matching.bound is None:  # no weight is negative there
        zeros = Certificate(np.zeros(matching.problem.n, np.int64))
        matching = replace(matching, bound=0, certificate=zeros)
    x = None
    if matching.x is not None:
        chosen = paths.join(matching) if paths else matching.x[: problem.m]
        # Routes start from every edge once, and a join from the negative edges.
        x = chosen + 1 if walks else chosen ^ (problem.graph.weights().values < 0)
    objective, bound = figures(parity, x, matching)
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
    if reduction not in REDUCTIONS:
        raise InputError(f"unknown reduction {reduction!r}; choose from {', '.join(REDUCTIONS)}")
    exact = has_exact_distances(parity.problem)
    if reduction == "paths" and not exact:
        raise NotApplicableError("the distances would not be exact; use reduction='loops'")
    if reduction == "paths" and len(parity.terminals) * parity.problem.n > MOST_DISTANCES:
        raise NotApplicableError("the distances would not fit in memory; use reduction='loops'")
    small = len(parity.terminals) * max(parity.problem.m, parity.problem.n) <= MOST_PATH_WORK
    return reduction == "paths" or (reduction == "auto" and exact and small)


def _odd_component(parity: Parity) -> str:
    odd = np.argmax(np.bincount(parity.component[parity.terminals]) % 2)
    vertices = named(parity.problem, np.flatnonzero(parity.component == odd))
    return f"The component of {vertices} has an odd number of terminals."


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
        found = _solve_parity(parity, reduction, method, deadline, lp, walks=True)
    result = RouteResult(**vars(found), chains=parity.chains)
    if result.x is not None:
        try:
            walks = euler_walks(problem, result.x, _with_grace(deadline), start)
            result = replace(result, routes=tuple(walks))
        except TimeoutError:
            result = _without_solution(result, deadline)
    verify_routes(problem, result)
    return replace(result, seconds=deadline.elapsed())
