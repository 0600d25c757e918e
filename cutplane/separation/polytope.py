"""Separation over a `Problem`'s polytope, in the user's own labels."""

import math
from collections.abc import Iterator
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from cutplane.model.arrays import Floats, Ints
from cutplane.model.cuts.blossom import Blossom, labelled_blossom, with_forced_edges
from cutplane.model.cuts.constraint import Constraint
from cutplane.model.cuts.cut import Cut
from cutplane.model.cuts.matrix import edges_in_rows
from cutplane.model.cuts.reasons import OddSet
from cutplane.model.errors import InputError
from cutplane.model.limits import MAX_TOTAL_COUNT, UNBOUNDED
from cutplane.model.numbers.counts import SparseCounts, support
from cutplane.model.problems.problem import Problem
from cutplane.separation import SEPARATORS
from cutplane.separation.separator import BlossomFinder, beyond_midpoint


def separate(
    problem: Problem,
    x: Any,
    *,
    method: str = "padberg-rao",
    bounds: bool = False,
    tolerance: float = 1e-6,
) -> list[Any]:
    """Find inequalities of the b-matching polytope that a point violates.

    Args:
        problem: Whose solutions the polytope is the convex hull of.
        x: One number for each edge.
        method: ``"padberg-rao"`` and ``"letchford-reinelt-theis"`` are exact: they find no cut if
            and only if x is in the polytope, and otherwise a most violated blossom among others.
            ``"odd-components"`` and ``"groetschel-holland"`` are quicker, and can miss cuts.
        bounds: Accept any x. If it is negative or breaks a capacity, a forced count, a degree
            bound or the cardinality, those are returned as `Constraint`s, in place of blossoms.
        tolerance: By how much an inequality must be violated.

    Returns:
        `Blossom`s or `Constraint`s, the most violated first.

    Raises:
        InputError: If x is not a point, or breaks a bound although ``bounds`` is false.

    >>> triangle = Problem([("a", "b"), ("b", "c"), ("a", "c")])
    >>> [blossom] = separate(triangle, [0.5, 0.5, 0.5])
    >>> sorted(blossom.handle), blossom.rhs, blossom.violation
    (['a', 'b', 'c'], 1, 0.5)
    >>> [cut.name for cut in separate(triangle, [1, 1, 0], bounds=True)]
    ["degree of 'b'"]
    """
    if not isinstance(method, str) or method not in SEPARATORS:
        raise InputError(f"unknown separator {method!r}; choose from {', '.join(SEPARATORS)}")
    edges, values = _read_numbers(problem, x, "x", tolerance)
    if not bounds:
        _check_bounds(problem, edges, values, "x", tolerance)
        finder = BlossomFinder(problem.unforced().instance(edges), tolerance=tolerance)
        return [_labelled(problem.unforced(), cut, edges) for cut in finder.run(method, values)]
    if broken := sorted(_broken_bounds(problem, edges, values, tolerance), key=lambda b: -b.excess):
        return [_as_constraint(problem, bound) for bound in broken]
    forced, least = problem.forced()
    values[np.searchsorted(edges, forced)] -= least
    finder = BlossomFinder(problem.remainder().instance(edges), tolerance=tolerance)
    return [_labelled(problem, cut, edges) for cut in finder.run(method, values)]


def separate_primal(
    problem: Problem, solution: Any, x: Any, *, tolerance: float = 1e-6
) -> list[Blossom]:
    """Return the blossoms that x violates and that are tight at an integer ``solution``.

    This is primal separation, (P2) and (Q2) of Padberg and Rao (1982, §4), done by separating
    the midpoint.

    Args:
        problem, x, tolerance: As for `separate`.
        solution: A whole number for each edge, within the problem's bounds.

    Returns:
        `Blossom`s, the most violated first. There are none if and only if a short enough step from
        the solution towards x stays in the polytope.

    Raises:
        InputError: If x or the solution breaks a bound, or the solution is not whole.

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
    return [_labelled(problem.unforced(), cut, edges) for cut in cuts]


def read_point(problem: Problem, x: Any, name: str, tolerance: Any) -> tuple[Ints, Floats]:
    """Return the edges where a point is not zero, and its values there, if it keeps the bounds."""
    edges, values = _read_numbers(problem, x, name, tolerance)
    _check_bounds(problem, edges, values, name, tolerance)
    return edges, values


class BrokenBound(NamedTuple):
    """A bound on an ``"edge"``, a ``"degree"`` or the ``"cardinality"`` that a point breaks."""

    kind: str
    number: int  # of the edge or the vertex
    value: float
    side: int
    is_upper: bool

    @property
    def excess(self) -> float:
        return abs(self.value - self.side)


def _labelled(problem: Problem, cut: Cut, edges: Ints) -> Blossom:
    """Return a cut that was found on these edges of the problem's remainder, in its labels."""
    inequality = OddSet(cut.handle, edges[cut.teeth], cut.slack_teeth, cut.rhs)
    return labelled_blossom(problem, with_forced_edges(problem, inequality), *cut[1:])


def _read_numbers(problem: Problem, x: Any, name: str, tolerance: Any) -> tuple[Ints, Floats]:
    if not (isinstance(tolerance, Real) and 0 <= float(tolerance) <= 0.01):
        raise InputError(f"tolerance is {tolerance!r}; it must be from 0 to 0.01")
    if not isinstance(x, SparseCounts):
        x = _as_floats(x, name)
    if len(x) != problem.m:
        raise InputError(f"{name} has {len(x)} values, for {problem.m} edges")
    edges, values = support(x)
    for at in np.flatnonzero(~(np.abs(values) <= MAX_TOTAL_COUNT))[:1]:
        rule = "below 0" if values[at] < 0 else f"not a number up to {MAX_TOTAL_COUNT:.0e}"
        raise InputError(f"{name} is {values[at]} on {problem.edge_name(edges[at])}, {rule}")
    return edges, values.astype(np.float64)


def _as_floats(x: Any, name: str) -> Floats:
    try:
        array = np.asarray(x)
        if array.ndim == 1 and array.dtype.kind in "biufO":
            return array.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{name} must be a flat sequence of numbers, one for each edge")


def _broken_bounds(
    problem: Problem, edges: Ints, x: Floats, tolerance: float
) -> Iterator[BrokenBound]:
    """Yield the bounds that a point breaks: the edges' first, then the degrees' and its sum's."""
    forced, counts = problem.forced()
    listed = np.union1d(edges, forced)
    values, least = np.zeros(len(listed)), np.zeros(len(listed), np.int64)
    values[np.searchsorted(listed, edges)], least[np.searchsorted(listed, forced)] = x, counts
    capacity = problem.capacities(listed)
    for side, sign in (least, -1), (capacity, 1):
        for at in np.flatnonzero(sign * (values - side) > tolerance).tolist():
            yield BrokenBound("edge", int(listed[at]), values[at], int(side[at]), sign > 0)
    # The degree comes in two parts, so that a bound of 10^12 costs no precision.
    ends, whole = np.concatenate(problem.graph.ends(edges)), np.rint(x)
    degree, rest = (np.bincount(ends, np.tile(part, 2), problem.n) for part in (whole, x - whole))
    for side, sign in (problem.upper_degrees, 1), (problem.lower_degrees, -1):
        is_broken = (sign * ((degree - side) + rest) > tolerance) & (side < UNBOUNDED)
        for at in np.flatnonzero(is_broken).tolist():
            yield BrokenBound("degree", at, degree[at] + rest[at], int(side[at]), sign > 0)
    k = problem.cardinality
    if k is not None and abs(excess := math.fsum([*x.tolist(), -k])) > tolerance:
        yield BrokenBound("cardinality", 0, math.fsum(x), k, excess > 0)


def _check_bounds(problem: Problem, edges: Ints, x: Floats, name: str, tolerance: float) -> None:
    """Raise InputError for the first bound that a point breaks. Forced counts are not asked for."""
    broken = _broken_bounds(problem.unforced(), edges, x, tolerance)
    for kind, number, value, side, is_upper in broken:
        if kind == "edge":
            rule = f"above its capacity of {side}" if is_upper else "below 0"
            raise InputError(f"{name} is {value} on {problem.edge_name(number)}, {rule}")
        if kind == "cardinality":
            raise InputError(f"{name} sums to {value}, not to the cardinality {side}")
        rule = "above its b" if is_upper else "below its lower bound"
        label = problem.vertices[number]
        raise InputError(f"{name} gives vertex {label!r} degree {value}, {rule} of {side}")


def _as_constraint(problem: Problem, bound: BrokenBound) -> Constraint:
    side = {"at_most" if bound.is_upper else "at_least": bound.side}
    if bound.kind == "edge":
        return Constraint({bound.number: 1}, **side, name=problem.edge_name(bound.number))
    if bound.kind == "cardinality":
        return Constraint(np.ones(problem.m, np.int64), **side, name="cardinality")
    edges = edges_in_rows(problem.graph, (), np.array([bound.number], np.int32))
    counts = (np.array(problem.graph.ends(edges)) == bound.number).sum(axis=0)
    coefficients = dict(zip(edges[counts > 0].tolist(), counts[counts > 0].tolist(), strict=True))
    return Constraint(coefficients, **side, name=f"degree of {problem.vertices[bound.number]!r}")
