"""Rebuilding a derived cut from its reason, in exact integers."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction

import numpy as np

from cutplane.model.arrays import BigInts, Ints, distinct, exact_dot, locate, magnitude, no_ints
from cutplane.model.cuts.blossom import odd_set
from cutplane.model.cuts.comb import Comb
from cutplane.model.cuts.constraint import IntegerRow
from cutplane.model.cuts.matrix import edges_in_rows, set_matrix
from cutplane.model.cuts.reasons import ChvatalGomory, Derivation, SetInequality, Subtour
from cutplane.model.errors import InputError, VerificationError
from cutplane.model.limits import UNBOUNDED
from cutplane.model.numbers.rationals import Exact, Rationals
from cutplane.model.problems.problem import Problem
from cutplane.verify.combs import comb_row
from cutplane.verify.domain import own_limits


def derive(
    derivation: ChvatalGomory | Comb,
    problem: Problem,
    constraints: Sequence[IntegerRow],
    earlier: Mapping[Derivation, IntegerRow],
    is_tour: bool,
) -> IntegerRow:
    """Return the cut that a derivation proves for every solution of the constrained problem.

    ``earlier`` holds the cuts that it rests on. Raises VerificationError if it proves nothing.
    """
    if isinstance(derivation, Comb):
        return comb_row(derivation, problem, is_tour)
    check_exact([derivation.cardinality, *derivation.degrees.values(), *derivation.cuts.values()])
    check_exact(factor for _, factor in derivation.sets)
    rows = [*multiplied_constraints(derivation.constraints, constraints)]
    rows += [(earlier[cut], factor) for cut, factor in derivation.cuts.items()]
    sides = [_set_side(each, problem, is_tour) for each, _ in derivation.sets]
    edges, coefficients = _left_side(derivation, problem, rows)
    rhs = _right_side(derivation, problem, rows, sides)
    return _rounded(derivation, problem, edges, coefficients, rhs)


def check_exact(multipliers: Iterable[object]) -> None:
    """Raise VerificationError if a multiplier is a float, or an integer that can overflow."""
    if not all(isinstance(multiplier, Fraction | int) for multiplier in multipliers):
        raise VerificationError("multipliers", "each must be an int or a Fraction")


def multiplied_constraints(
    multipliers: Mapping[int, Fraction], constraints: Sequence[IntegerRow]
) -> Iterator[tuple[IntegerRow, Fraction]]:
    """Yield each constraint that has a multiplier, with that multiplier for its integer counts."""
    check_exact(multipliers.values())
    for number, multiplier in multipliers.items():
        if not 0 <= number < len(constraints):
            raise VerificationError("multipliers", f"there is no constraint {number}")
        row = constraints[number]
        yield row, multiplier if row.unit == 1 else multiplier * row.unit


def multiplied_side(factor: Exact, lower: int | None, upper: int | None, row: str) -> Exact:
    """Return the factor times a row's upper side if it is positive, and else times the lower."""
    side = upper if factor > 0 else lower
    if factor and side is None:
        raise VerificationError("dual sign", f"{row} lacks its multiplier's side")
    return factor * (side or 0)


def _set_side(inequality: SetInequality, problem: Problem, is_tour: bool) -> int:
    """Return the right-hand side of a blossom or subtour, whatever the inequality itself says."""
    vertices = np.append(inequality.handle, inequality.slack_teeth)
    if not len(vertices) or vertices.min() < 0 or vertices.max() >= problem.n:
        raise VerificationError("derivation", "a handle is empty, or has an unknown vertex")
    if any((np.diff(part) <= 0).any() for part in (inequality.handle, inequality.slack_teeth)):
        raise VerificationError("derivation", "the vertices of a handle do not ascend")
    if isinstance(inequality, Subtour):
        if not is_tour or len(inequality.handle) == problem.n:
            raise VerificationError("derivation", "a subtour inequality does not hold here")
        return inequality.rhs
    handle, slack_teeth = (
        [problem.vertices[vertex] for vertex in part.tolist()]
        for part in (inequality.handle, inequality.slack_teeth)
    )
    try:
        cut = odd_set(problem.remainder(), handle, inequality.teeth.tolist(), slack_teeth)
    except InputError as error:
        raise VerificationError("derivation", f"a blossom is false: {error}") from None
    forced, counts = problem.forced()
    return cut.rhs + exact_dot(set_matrix(problem.graph, [inequality], forced).toarray()[0], counts)


def _left_side(
    derivation: ChvatalGomory, problem: Problem, rows: list[tuple[IntegerRow, Fraction]]
) -> tuple[Ints, Rationals]:
    """Return the edges that the rows count, and each one's coefficient in their weighted sum."""
    graph, sets = problem.graph, [each for each, _ in derivation.sets]
    vertices = np.array(list(derivation.degrees), np.int64)
    if len(vertices) and not 0 <= vertices.min() <= vertices.max() < problem.n:
        raise VerificationError("derivation", "a degree row is of an unknown vertex")
    stars = np.arange(problem.n) if derivation.cardinality else vertices
    listed = [edges_in_rows(graph, sets, stars.astype(np.int32)), *(row.edges for row, _ in rows)]
    edges = distinct(np.concatenate(listed))

    matrix = set_matrix(graph, sets, edges).tocsr()
    terms: list[tuple[Ints, BigInts, Fraction]] = [
        (matrix.indices[start:end], matrix.data[start:end], factor)
        for start, end, (_, factor) in zip(
            matrix.indptr[:-1], matrix.indptr[1:], derivation.sets, strict=True
        )
    ]
    terms += [(np.searchsorted(edges, row.edges), row.counts, factor) for row, factor in rows]
    factors = [derivation.cardinality, *derivation.degrees.values(), *(term[2] for term in terms)]
    denominator = math.lcm(*(factor.denominator for factor in factors))
    largest = max([2, *(magnitude(counts) for _, counts, _ in terms)])
    fits = largest * (1 + denominator * (1 + sum(map(abs, factors)))) < 2**62
    of_vertex = np.zeros(problem.n, np.int64 if fits else object)
    of_vertex[vertices] = [int(factor * denominator) for factor in derivation.degrees.values()]
    tail, head = graph.ends(edges)
    total = of_vertex[tail] + of_vertex[head] + int(derivation.cardinality * denominator)
    for at, counts, factor in terms:
        total[at] += counts.astype(total.dtype) * int(factor * denominator)
    return edges, Rationals(total, denominator)


def _right_side(
    derivation: ChvatalGomory,
    problem: Problem,
    rows: list[tuple[IntegerRow, Fraction]],
    set_sides: list[int],
) -> Exact:
    """Return the weighted sum of the sides that the multipliers take."""
    size = problem.cardinality
    total = multiplied_side(derivation.cardinality, size, size, "the cardinality")
    for vertex, factor in derivation.degrees.items():
        lower, upper = int(problem.lower_degrees[vertex]), int(problem.upper_degrees[vertex])
        name = f"the degree of {problem.vertices[vertex]!r}"
        total += multiplied_side(factor, lower, None if upper == UNBOUNDED else upper, name)
    for (_, factor), side in zip(derivation.sets, set_sides, strict=True):
        total += multiplied_side(factor, None, side, "a blossom")
    for row, factor in rows:
        total += multiplied_side(factor, row.low, row.high, "a constraint")
    return total


def _rounded(
    derivation: ChvatalGomory, problem: Problem, edges: Ints, exact: Rationals, rhs: Exact
) -> IntegerRow:
    """Return exact·x[edges] ≤ rhs with its coefficients and then its side rounded.

    A coefficient is rounded down by adding a multiple of -x ≤ -least, and up by adding one of
    x ≤ most. The left side is then whole at every solution, so the right may be rounded down.
    """
    counts, rests = exact.numerators // exact.denominator, exact.numerators % exact.denominator
    up = (rests != 0) & locate(np.sort(derivation.complemented), edges)[1]
    most = own_limits(problem.unforced(), edges[up]) if up.any() else no_ints()
    if (most == UNBOUNDED).any():
        raise VerificationError("derivation", "a complemented edge has no upper bound")
    forced, least = problem.forced()
    at, found = locate(edges, forced)
    down = found & ~up[at] if len(edges) else found
    moved = exact_dot(exact.denominator - rests[up], most) - exact_dot(rests[at[down]], least[down])
    side = math.floor(rhs + Fraction(moved, exact.denominator))
    return IntegerRow.derived(derivation, problem, edges, counts + up, side)
