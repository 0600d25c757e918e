"""The checks of T-joins, negative cycles and routes."""

import math
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np

from cutplane.applications.routes.model import (
    UNREACHABLE,
    CycleResult,
    EdgeCounts,
    JoinResult,
    Parity,
    RouteResult,
    Walk,
    odd_vertices,
)
from cutplane.model.arrays import Ints
from cutplane.model.errors import VerificationError
from cutplane.model.numbers.weights import plain_number
from cutplane.model.problems.problem import Problem
from cutplane.model.results.certificate import Certificate
from cutplane.model.results.result import Result
from cutplane.verify.bound import proved_bound
from cutplane.verify.checks import FLOAT_GAP, check_infeasible
from cutplane.verify.figures import check_figures, check_stated, required


def verify_join(problem: Problem, result: JoinResult) -> None:
    """Raise `VerificationError` unless the certificate proves what the result says."""
    if result.x is not None:
        x = _counts(problem, result.x)
        odd = {problem.vertices[v] for v in np.flatnonzero(odd_vertices(problem, x)).tolist()}
        if x.max(initial=0) > 1 or odd != set(result.terminals):
            raise VerificationError("parity", "x is no set of edges that is odd at the terminals")
    _check_least(Parity.of_join(problem, result.terminals), result)


def verify_cycle(problem: Problem, result: CycleResult) -> None:
    """Check the lightest union of cycles, and that a negative cycle is named if there is one."""
    check_stated("terminals", result.terminals, ())
    verify_join(problem, result)
    weights = problem.graph.weights()
    if result.cycle is None:
        if result.x is not None and weights.total(result.x) < 0:
            raise VerificationError("cycle", "x holds a negative cycle, but the result names none")
        return
    x, (first, *rest) = walked(problem, [result.cycle]), result.cycle.vertices
    if x.max(initial=0) != 1 or first != rest[-1] or len(set(rest)) < len(rest):
        raise VerificationError("cycle", "the walk is not a cycle")
    if weights.total(x) >= 0:
        raise VerificationError("cycle", "its weight is not negative")


def verify_routes(problem: Problem, result: RouteResult) -> None:
    """Check that the routes walk every edge, are no more than allowed, and are shortest."""
    parity, allowed = Parity.of_routes(problem, result.chains), result.chains or 1
    if len(parity.pieces) > allowed:  # no route leaves its component
        check_stated("status", result.status, "infeasible")
        check_figures(result, None, None)
        return
    if result.x is not None:
        x = walked(problem, result.routes)
        for edge in np.flatnonzero(x == 0)[:1]:
            raise VerificationError("cover", f"no route takes {problem.edge_name(edge)}")
        if len(result.routes) > allowed:
            raise VerificationError("routes", f"there are {len(result.routes)}, over {allowed}")
        if result.chains is None and result.route[:1] != result.route[-1:]:
            raise VerificationError("routes", "the route does not return to its start")
        if not np.array_equal(x, result.x):
            raise VerificationError("solution", "x is not what the routes walk")
    _check_least(parity, result)


def figures(parity: Parity, x: Ints | None, matching: Result) -> tuple[Any, Any]:
    """The objective of x, and the bound that the matching gives it."""
    graph = parity.problem.graph
    objective = None if x is None else plain_number(graph.weights().total(x), graph.unit)
    if matching.bound is None:
        return objective, None
    if matching.status == "optimal" and matching.bound == matching.objective:
        return objective, objective
    return objective, plain_number(parity.offset + Fraction(matching.bound), graph.unit)


def _check_least(parity: Parity, result: EdgeCounts) -> None:
    """Check that no edge set of this parity is lighter, by the matching (Urquhart's C.1)."""
    graph = parity.problem.graph
    weight = None if result.x is None else graph.weights().total(result.x)
    objective = None if weight is None else plain_number(weight, graph.unit)
    least = None
    if result.certificate is not None and result.status != "limit":
        check_stated("status", result.status, result.certificate.matching.status)
    if result.status == "infeasible":
        check_infeasible(*_matching(parity, result))
        check_stated("objective", None, objective)
    elif result.status not in ("optimal", "limit"):
        raise VerificationError("status", f"a join or a route cannot be {result.status!r}")
    elif result.status == "optimal" or result.bound is not None:
        least = parity.offset - proved_bound(*_matching(parity, result))
    if result.status == "optimal" and least is not None:
        weight = required(weight, "solution")
        if weight - least > (0 if graph.unit else FLOAT_GAP * (weight - parity.offset)):
            raise VerificationError("optimality", f"x weighs {weight}, but {least} is possible")
    check_stated("objective", result.objective, objective)
    bound = None if least is None else plain_number(least, graph.unit)
    if not _same_but_for_rounding(result.bound, bound, parity.offset):
        check_stated("bound", result.bound, bound)


def _matching(parity: Parity, result: EdgeCounts) -> tuple[Problem, Certificate]:
    """The matching problem, built afresh, and the result's duals for it."""
    certificate = required(result.certificate)
    distances = certificate.distances
    reduced = (
        parity.by_loops()
        if distances is None
        else parity.by_paths(_checked_distances(parity, distances))
    )
    return reduced, required(certificate.matching.certificate)


def _same_but_for_rounding(stated: Any, bound: Any, offset: Fraction) -> bool:
    """Tell whether two bounds differ by no more than the rounding of a sum with the offset."""
    if stated is None or not isinstance(bound, float):
        return False
    error = 4 * math.ulp(abs(bound) + abs(float(offset)))
    return bool(bound - error <= stated <= bound + error)


def _checked_distances(parity: Parity, distances: Any) -> Ints:
    """Return the distances if no path is shorter: each source has 0, and no edge beats them."""
    problem, terminals = parity.problem, parity.terminals
    shape = len(terminals), problem.n
    if problem.graph.unit is None or distances.dtype != np.int64 or distances.shape != shape:
        raise VerificationError("shape", f"the distances must be {shape} counts of the unit")
    (tail, head), length = problem.graph.ends(), np.abs(problem.graph.weights().values)
    for source, row in zip(terminals.tolist(), distances, strict=True):
        here, there = row[tail], row[head]
        too_far = (np.abs(here - there) > length) | (
            (here == UNREACHABLE) != (there == UNREACHABLE)
        )
        if row[source] != 0 or row.min() < UNREACHABLE or too_far.any():
            label = problem.vertices[source]
            raise VerificationError("distance", f"some path from {label!r} is shorter than stated")
    return distances


def _counts(problem: Problem, x: Any) -> Ints:
    x = np.asarray(x)
    if x.shape != (problem.m,) or x.dtype.kind != "i" or x.min(initial=0) < 0:
        raise VerificationError("shape", f"x must be {problem.m} whole numbers, at least 0")
    return x


def walked(problem: Problem, walks: Any) -> Ints:
    """How often the walks take each edge, if each step follows the edge that it names."""
    pairs, taken = problem.edges, []
    walk: Walk
    for walk in walks:
        if len(walk.vertices) != len(walk.edges) + 1:
            raise VerificationError("walk", "it must have one more vertex than it has edges")
        for (u, v), edge in zip(pairwise(walk.vertices), walk.edges, strict=True):
            if not 0 <= edge < problem.m or pairs[edge] not in ((u, v), (v, u)):
                raise VerificationError("walk", f"edge {edge} does not lead from {u!r} to {v!r}")
        taken += walk.edges
    return np.bincount(np.array(taken, np.int64), minlength=problem.m)
