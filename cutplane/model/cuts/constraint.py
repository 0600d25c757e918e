"""Linear constraints on the edges, as users state them and as exact integer rows."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import KW_ONLY, dataclass, field
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Rational
from typing import Any, NamedTuple, Protocol

import numpy as np

from cutplane.model.arrays import (
    SHORT,
    BigInts,
    Floats,
    Ints,
    big_ints,
    exact_dot,
    locate,
    magnitude,
    widened,
)
from cutplane.model.cuts.reasons import Derivation
from cutplane.model.errors import InputError
from cutplane.model.graphs.graph import CompleteGraph
from cutplane.model.limits import MAX_COUNT
from cutplane.model.numbers.counts import SparseCounts
from cutplane.model.numbers.rationals import Rationals, plain
from cutplane.model.numbers.weights import Weights
from cutplane.model.problems.bounds import is_sequence
from cutplane.model.problems.data import ProblemData

SOLVER_BITS = 20  # of the largest coefficient that a solver is given
MAX_TOTAL = 10**307  # of a row in counts of its unit, so that a float can hold it
MAX_SIDE = 10**1000  # of a side's numerator and denominator, so that they can be printed
SAFE_DIGITS = 15  # with more, two decimals can round to the same float


@dataclass(frozen=True, eq=False)
class Constraint:
    """at_least ≤ coefficients·x ≤ at_most, such as a budget or a quota.

    Every float, be it a coefficient or a side, counts as the decimal that it prints as, and sums
    are exact. So 0.1 + 0.2 is at most 0.3.

    Attributes:
        coefficients: A column with one number for each edge, of which a pandas Series is aligned
            by its index. Or a mapping to numbers from some edges, each named by a pair of labels
            or by its position in ``problem.edges``.
        at_least: The lower side, if there is one.
        at_most: The upper side, if there is one.
        name: What messages and summaries call the constraint.
        derivation: None, unless cutplane has derived the constraint from others, as
            ``state.chvatal_gomory`` does. It then holds the multipliers from which the checker
            rebuilds it.

    Raises:
        InputError: If the name is not a string. The numbers are checked when they meet a problem.

    >>> Constraint({("ann", "p7"): 1, ("bo", "p7"): 1}, at_least=1, name="a senior for p7").name
    'a senior for p7'
    """

    coefficients: Any
    _: KW_ONLY
    at_least: Any = -math.inf
    at_most: Any = math.inf
    name: str | None = None
    derivation: Derivation | None = field(default=None, init=False, repr=False)

    def __post_init__(self) -> None:
        if not isinstance(self.name, str | None):
            raise InputError(f"a constraint's name must be a string, not {self.name!r}")


class Separator(Protocol):
    """Any function that finds constraints which a point violates.

    It is given x, one float for each edge. For an integer x that it does not accept, it must
    return a violated constraint; for a fractional x it may return none.
    """

    def __call__(self, x: Floats, /) -> Iterable[Constraint]: ...


class IntegerRow(NamedTuple):
    """low ≤ counts·x[edges] ≤ high, which holds for the same integer x as its ``constraint``.

    All three count ``unit``, and an absent side is None. The ``edges`` ascend.
    """

    constraint: Constraint
    edges: Ints
    counts: BigInts
    low: int | None
    high: int | None
    unit: Fraction

    @classmethod
    def of(cls, constraint: Constraint, problem: ProblemData) -> IntegerRow:
        """Return a user's constraint as an exact row over the problem's edges.

        Raises:
            InputError: If a number or an edge is not valid. The message has the constraint's name.
        """
        if not isinstance(constraint, Constraint):
            raise InputError(f"expected a Constraint, not {type(constraint).__name__}")
        try:
            edges, coefficients = _read_coefficients(constraint.coefficients, problem)
            least, most = exact_sides(constraint)
        except InputError as error:
            if not constraint.name:
                raise
            raise InputError(f"constraint {constraint.name!r}: {error}") from None
        counts, unit = coefficients.numerators, Fraction(1, coefficients.denominator)
        low = None if least is None else math.ceil(least / unit)
        high = None if most is None else math.floor(most / unit)
        return cls(constraint, edges, widened(counts, magnitude(counts)), low, high, unit)

    @classmethod
    def derived(
        cls, derivation: Derivation, problem: ProblemData, edges: Ints, counts: BigInts, rhs: int
    ) -> IntegerRow:
        """Return counts·x[edges] ≤ rhs, whose `Constraint` carries the derivation."""
        if counts.dtype == object or not counts.all():
            edges, counts = edges[counts != 0], widened(counts[counts != 0], magnitude(counts))
        constraint = Constraint(SparseCounts(problem.m, edges, counts), at_most=rhs)
        object.__setattr__(constraint, "derivation", derivation)
        return cls(constraint, edges, counts, None, rhs, Fraction(1))

    @property
    def divisor(self) -> int:
        """The power of two that brings the counts down to a size that solvers handle well."""
        return 1 << max(magnitude(self.counts).bit_length() - SOLVER_BITS, 0)

    @property
    def is_empty(self) -> bool:
        """Whether no whole number lies between the sides."""
        return self.low is not None and self.high is not None and self.low > self.high

    def sides(self) -> list[tuple[int, int]]:
        """Return each (sign, limit) for which the row says that sign × counts·x ≤ limit."""
        return [(s, s * side) for s, side in [(1, self.high), (-1, self.low)] if side is not None]

    def on(self, edges: Ints) -> tuple[Ints, BigInts]:
        """Return where among these edges the row has entries, and those entries."""
        at, found = locate(self.edges, edges)
        return np.flatnonzero(found), self.counts[at[found]]

    def activity(self, used: Ints, counts: Ints) -> int:
        """Return the row's value in counts of its unit, if these edges are used so many times."""
        at, entries = self.on(used)
        return exact_dot(entries, counts[at])

    def holds_for(self, used: Ints, counts: Ints) -> bool:
        """Return whether the row holds, if these edges are used so many times."""
        return not list(broken_rows([self], used, counts))


def broken_rows(rows: Iterable[IntegerRow], used: Ints, counts: Ints) -> Iterator[int]:
    """Yield the positions of the rows that fail, if these edges are used so many times."""
    x: dict[int, int] | None = None
    for number, row in enumerate(rows):
        if len(row.edges) > SHORT:
            activity = row.activity(used, counts)
        else:
            x = dict(zip(used.tolist(), counts.tolist(), strict=True)) if x is None else x
            terms = zip(row.edges.tolist(), row.counts.tolist(), strict=True)
            activity = sum([count * x[edge] for edge, count in terms if edge in x])
        if any(sign * activity > limit for sign, limit in row.sides()):
            yield number


def exact_sides(constraint: Constraint) -> tuple[Fraction | None, Fraction | None]:
    """Return ``at_least`` and ``at_most`` as exact numbers, with None for an absent one."""
    least = _read_side(constraint.at_least, "at_least", -math.inf)
    most = _read_side(constraint.at_most, "at_most", math.inf)
    if least is None and most is None:
        raise InputError("a constraint needs at_least, at_most or both")
    if least is not None and most is not None and least > most:
        raise InputError(
            f"at_least is {constraint.at_least}, above the at_most of {constraint.at_most}"
        )
    return least, most


def constraint_name(constraint: Constraint, position: int) -> str:
    """Return what a sentence calls a constraint: its name in quotes, or else its position."""
    return repr(constraint.name) if constraint.name else f"constraint {position}"


def describe_constraint(constraint: Constraint, position: int) -> str:
    """Return a constraint's name and its sides, as a sentence gives them."""
    return f"{constraint_name(constraint, position)} ({describe_sides(constraint)})"


def describe_sides(constraint: Constraint) -> str:
    """Return a constraint's sides in words.

    >>> describe_sides(Constraint([], at_most=0.5)), describe_sides(Constraint([], at_least=2))
    ('at most 0.5', 'at least 2')
    """
    least, most = (None if side is None else plain(side) for side in exact_sides(constraint))
    if least is None or most is None:
        return f"at most {most}" if least is None else f"at least {least}"
    return f"exactly {most}" if least == most else f"from {least} to {most}"


def _read_coefficients(coefficients: Any, problem: ProblemData) -> tuple[Ints, Rationals]:
    """Return the edges whose coefficients are not 0, ascending, and those coefficients."""
    if _is_plain(coefficients, problem.m):  # thousands of conflicts must be quick to read
        edges, values = np.array(sorted(coefficients.items()), np.int64).T.copy()
        return edges, Rationals(values)
    edges, values = _edges_and_values(coefficients, problem)
    numbers = _read_numbers(values, lambda at: f"the coefficient of {problem.edge_name(edges[at])}")
    used = np.flatnonzero(numbers.numerators)
    used = used[np.argsort(edges[used], kind="stable")]
    edges, numbers = edges[used], numbers[used]
    if numbers.numerators.dtype == object:
        sizes, most = np.abs(numbers.numerators), np.minimum(problem.capacities(edges), MAX_COUNT)
        if exact_dot(sizes, np.maximum(most, 1)) > MAX_TOTAL:
            small, large = (plain(numbers[int(at)]) for at in (sizes.argmin(), sizes.argmax()))
            raise InputError(
                f"the coefficients, from {small:.3g} to {large:.3g} in size, need too many digits "
                "to be added exactly; round the smallest to 0"
            )
    return edges, numbers


def _is_plain(coefficients: Any, m: int) -> bool:
    """Tell whether this is a dict from one or more positions to small integers other than 0."""
    return (
        type(coefficients) is dict
        and bool(coefficients)
        and all(
            type(edge) is type(value) is int and 0 <= edge < m and 0 < abs(value) < 2**31
            for edge, value in coefficients.items()
        )
    )


def _edges_and_values(coefficients: Any, problem: ProblemData) -> tuple[Ints, Any]:
    """Return the distinct edges that are given a coefficient, and the coefficients as given."""
    if isinstance(coefficients, SparseCounts) and len(coefficients) == problem.m:
        return coefficients.used, coefficients.counts
    if isinstance(coefficients, Mapping):
        edges = problem._positions(list(coefficients), "coefficients")
        ascending = np.sort(edges)
        for twice in ascending[1:][ascending[1:] == ascending[:-1]][:1]:
            raise InputError(f"coefficients: {problem.edge_name(twice)} is named twice")
        return edges, list(coefficients.values())
    column = problem._aligned(coefficients, "the column of coefficients")
    if not (is_sequence(column) and hasattr(column, "__len__")):
        raise InputError(f"coefficients must be a sequence or a mapping, not {coefficients!r}")
    if len(column) != problem.m:
        raise InputError(f"a constraint has {len(column)} coefficients, for {problem.m} edges")
    if isinstance(problem.graph, CompleteGraph):
        problem.graph.check_listable(problem.m)
    return np.arange(problem.m), column


def _read_side(side: Any, name: str, absent: float) -> Fraction | None:
    if side is None or (isinstance(side, float | np.floating) and side == absent):
        return None
    if isinstance(side, Rational):
        if max(abs(int(side.numerator)), int(side.denominator)) >= MAX_SIDE:
            raise InputError(f"{name} has over 1,000 digits")
        return Fraction(int(side.numerator), int(side.denominator))
    if is_sequence(side):
        raise InputError(f"{name} must be one number, not {side!r}")
    return Fraction(_read_numbers([side], lambda _: name)[0])


def _read_numbers(values: Any, name: Callable[[int], str]) -> Rationals:
    """Return finite numbers exactly. How a float is read never depends on the others."""
    weights = Weights.parse(values, name)
    if weights.unit == 1 or (weights.unit and magnitude(weights.values) < 10**SAFE_DIGITS):
        return Rationals(weights.values, weights.unit.denominator)
    ratios = list(map(_ratio, values.tolist() if hasattr(values, "tolist") else values))
    common = math.lcm(*{below for _, below in ratios})
    return Rationals(big_ints(above * (common // below) for above, below in ratios), common)


def _ratio(number: Any) -> tuple[int, int]:
    """Return a number's numerator and denominator. A float is the decimal that it prints as."""
    if isinstance(number, float | np.floating):
        return Decimal(repr(float(number))).as_integer_ratio()
    return (
        (int(number), 1) if isinstance(number, Integral | np.bool_) else number.as_integer_ratio()
    )
