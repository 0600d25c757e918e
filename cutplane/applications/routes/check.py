"""The checks of T-joins, negative cycles and routes."""

import math
from collections.abc import Iterable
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
from cutplane.verify.bound import proved_bound
from cutplane.verify.checks import FLOAT_GAP, check_infeasible
from cutplane.verify.figures import check_figures, check_stated, required


def verify_join(problem: Problem, result: JoinResult) -> None:
    """Raise `VerificationError` unless the certificate proves what the result says."""
    if result.x is not None:
        x = np.asarray(result.x)
        if x.shape != (problem.m,) or x.dtype.kind != "i" or x.min(initial=0) < 0:
            raise VerificationError("shape", f"x must be {problem.m} whole numbers, at least 0")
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


def _check_least(parity: Parity, result: EdgeCounts) -> None:
    """Check the result's figures by the matching, which bounds the cost of the changes (C.1)."""
    status, unit = result.status, parity.weights.unit
    weight = None if result.x is None else parity.weights.total(result.x)
    objective, bound = None if weight is None else plain_number(weight, unit), None
    if result.certificate is not None and status != "limit":
        check_stated("status", status, result.certificate.matching.status)
    if status == "infeasible":
        check_infeasible(*_matching(parity, result))
        check_stated("objective", None, objective)
    elif status not in ("optimal", "limit"):
        raise VerificationError("status", f"a join or a route cannot be {status!r}")
    elif status == "optimal" or result.bound is not None:
        least = parity.offset - proved_bound(*_matching(parity, result))
        bound = plain_number(least, unit)
        if status == "optimal":
            weight = required(weight, "solution")
            if weight - least > (0 if unit else FLOAT_GAP * (weight - parity.offset)):
                raise VerificationError("optimality", f"x weighs {weight}, but {least} is possible")
    check_stated("objective", result.objective, objective)
    if isinstance(bound, float) and result.bound is not None:  # a rounded sum with the offset
        error = 4 * math.ulp(abs(bound) + abs(float(parity.offset)))
        bound = min(max(result.bound, bound - error), bound + error)
    check_stated("bound", result.bound, bound)


def _matching(parity: Parity, result: EdgeCounts) -> tuple[Problem, Certificate]:
    """Return the matching problem, built afresh, and the result's duals for it."""
    certificate = required(result.certificate)
    duals = required(certificate.matching.certificate)
    if certificate.distances is None:
        return parity.by_loops(), duals
    return parity.by_paths(_checked_distances(parity, certificate.distances)), duals


def _checked_distances(parity: Parity, distances: Any) -> Ints:
    """Return the distances if no path is shorter: each source has 0, and no edge beats them."""
    problem, terminals = parity.problem, parity.terminals
    shape = len(terminals), problem.n
    if problem.graph.unit is None or distances.dtype != np.int64 or distances.shape != shape:
        raise VerificationError("shape", f"the distances must be {shape} counts of the unit")
    (tail, head), length = problem.graph.ends(), np.abs(parity.weights.values)
    for source, row in zip(terminals.tolist(), distances, strict=True):
        here, there = row[tail], row[head]
        too_far = np.abs(here - there) > length
        cut_off = (here == UNREACHABLE) != (there == UNREACHABLE)
        if row[source] != 0 or row.min() < UNREACHABLE or (too_far | cut_off).any():
            label = problem.vertices[source]
            raise VerificationError("distance", f"some path from {label!r} is shorter than stated")
    return distances


def walked(problem: Problem, walks: Iterable[Walk]) -> Ints:
    """Return how often the walks take each edge, if each step follows the edge that it names."""
    pairs, taken = problem.edges, list[int]()
    for walk in walks:
        if len(walk.vertices) != len(walk.edges) + 1:
            raise VerificationError("walk", "it must have one more vertex than it has edges")
        for (u, v), edge in zip(pairwise(walk.vertices), walk.edges, strict=True):
            if not 0 <= edge < problem.m or pairs[edge] not in ((u, v), (v, u)):
                raise VerificationError("walk", f"edge {edge} does not lead from {u!r} to {v!r}")
        taken += walk.edges
    return np.bincount(np.array(taken, np.int64), minlength=problem.m)
