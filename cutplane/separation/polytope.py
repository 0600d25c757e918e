"""Separation over a `Problem`'s polytope, in the user's own labels."""

import math
from numbers import Real
from typing import Any

import numpy as np

from cutplane.model.arrays import Floats, Ints
from cutplane.model.cuts.blossom import Blossom, labelled_blossom
from cutplane.model.errors import InputError
from cutplane.model.limits import MAX_TOTAL_COUNT, UNBOUNDED
from cutplane.model.numbers.counts import SparseCounts, support
from cutplane.model.problems.problem import Problem
from cutplane.separation.separator import BlossomFinder, beyond_midpoint


def separate(problem: Problem, x: Any, *, tolerance: float = 1e-6) -> list[Blossom]:
    """Blossom inequalities that x violates by more than ``tolerance``, most violated first.

    ``x`` has one number for each edge. The list is empty if and only if x is a convex
    combination of the problem's solutions. Its first entry is a most violated blossom, and the
    rest are those that the cut tree of Padberg and Rao (1982) shows.

    Raises:
        InputError: x breaks a degree bound, a capacity or the cardinality, or is negative.

    >>> triangle = Problem([("a", "b"), ("b", "c"), ("a", "c")])
    >>> [blossom] = separate(triangle, [0.5, 0.5, 0.5])
    >>> sorted(blossom.handle), blossom.rhs, blossom.violation
    (['a', 'b', 'c'], 1, 0.5)
    """
    edges, values = read_point(problem, x, "x", tolerance)
    finder = BlossomFinder(problem.unforced().instance(edges), tolerance=tolerance)
    cuts = finder.padberg_rao(values)
    return [labelled_blossom(problem, cut._replace(teeth=edges[cut.teeth])) for cut in cuts]


def separate_primal(
    problem: Problem, solution: Any, x: Any, *, tolerance: float = 1e-6
) -> list[Blossom]:
    """Blossoms that x violates and that are tight at an integer ``solution``.

    This is primal separation, (P2) and (Q2) of Padberg and Rao (1982, §4), done by separating
    the midpoint. The list is empty if and only if a short enough step from the solution
    towards x stays in the polytope. Otherwise it behaves like `separate`.

    >>> triangle = Problem([("a", "b"), ("b", "c"), ("a", "c")])
    >>> [len(separate_primal(triangle, start, [0.5] * 3)) for start in ([1, 0, 0], [0, 0, 0])]
    [1, 0]
    """
    used, counts = read_point(problem, solution, "solution", tolerance)
    for at in np.flatnonzero(np.abs(counts - np.rint(counts)) > tolerance)[:1]:
        raise InputError(f"solution is {counts[at]} on {problem.edge_name(used[at])}, not whole")
    positive, values = read_point(problem, x, "x", tolerance)
    edges = np.union1d(used, positive)
    start, point = np.zeros(len(edges), np.int64), np.zeros(len(edges))
    start[np.searchsorted(edges, used)] = np.rint(counts)
    point[np.searchsorted(edges, positive)] = values
    finder = BlossomFinder(problem.unforced().instance(edges), tolerance=tolerance / 2)
    cuts = beyond_midpoint(finder.padberg_rao((start + point) / 2))
    return [labelled_blossom(problem, cut._replace(teeth=edges[cut.teeth])) for cut in cuts]


def read_point(problem: Problem, x: Any, name: str, tolerance: Any) -> tuple[Ints, Floats]:
    """The edges where a point is not zero, and its values there, checked against the bounds."""
    if not (isinstance(tolerance, Real) and 0 <= float(tolerance) <= 0.01):
        raise InputError(f"tolerance is {tolerance!r}; it must be from 0 to 0.01")
    if not isinstance(x, SparseCounts):
        x = _as_floats(x, name)
    if len(x) != problem.m:
        raise InputError(f"{name} has {len(x)} values, for {problem.m} edges")
    edges, values = support(x)
    values = values.astype(np.float64)
    _check_edges(problem, edges, values, name, tolerance)
    _check_degrees(problem, edges, values, name, tolerance)
    k = problem.cardinality
    if k is not None and abs(math.fsum([*values.tolist(), -k])) > tolerance:
        raise InputError(f"{name} sums to {math.fsum(values)}, not to the cardinality {k}")
    return edges, values


def _as_floats(x: Any, name: str) -> Floats:
    try:
        array = np.asarray(x)
        if array.ndim == 1 and array.dtype.kind in "biufO":
            return array.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{name} must be a flat sequence of numbers, one for each edge")


def _check_edges(problem: Problem, edges: Ints, x: Floats, name: str, tolerance: Any) -> None:
    capacity = problem.capacities(edges)
    for broken, rule in [
        (~(x <= MAX_TOTAL_COUNT), f"not a number up to {MAX_TOTAL_COUNT:.0e}"),
        (x < -tolerance, "below 0"),
        (x - capacity > tolerance, "above its capacity of {}"),
    ]:
        for at in np.flatnonzero(broken)[:1]:
            edge = problem.edge_name(edges[at])
            raise InputError(f"{name} is {x[at]} on {edge}, {rule.format(capacity[at])}")


def _check_degrees(problem: Problem, edges: Ints, x: Floats, name: str, tolerance: Any) -> None:
    ends, whole = np.concatenate(problem.graph.ends(edges)), np.rint(x)
    degree, rest = (np.bincount(ends, np.tile(part, 2), problem.n) for part in (whole, x - whole))
    upper, lower = problem.upper_degrees, problem.lower_degrees
    for broken, rule, bound in [
        (((degree - upper) + rest > tolerance) & (upper < UNBOUNDED), "above its b", upper),
        ((lower - degree) - rest > tolerance, "below its lower bound", lower),
    ]:
        for at in np.flatnonzero(broken)[:1]:
            raise InputError(
                f"{name} gives vertex {problem.vertices[at]!r} degree {degree[at] + rest[at]}, "
                f"{rule} of {bound[at]}"
            )
