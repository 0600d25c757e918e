"""Linear constraints on the edges, as users state them and as exact integer rows."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from fractions import Fraction
from numbers import Integral
from typing import Any, NamedTuple, Protocol

import numpy as np

from cutplane.model.arrays import BigInts, Floats, Ints, exact_dot, locate, magnitude, widened
from cutplane.model.cuts.reasons import Derivation
from cutplane.model.errors import InputError
from cutplane.model.numbers.counts import SparseCounts
from cutplane.model.numbers.weights import Weights
from cutplane.model.problems.bounds import is_sequence
from cutplane.model.problems.data import ProblemData

SOLVER_BITS = 20  # of the largest coefficient that a solver is given


@dataclass(frozen=True, eq=False)
class Constraint:
    """at_least ≤ coefficients·x ≤ at_most, such as a budget or a quota.

    ``coefficients`` holds one number for each edge, or maps positions in the problem's edges to
    numbers. Decimals are read as typed, so 0.1 + 0.2 is at most 0.3. ``name`` is what messages
    and summaries call the constraint.

    ``derivation`` is None, unless cutplane has derived the constraint from others, as
    ``state.chvatal_gomory`` does. It then holds the multipliers from which the checker rebuilds it.
    """

    coefficients: Any
    _: KW_ONLY
    at_least: Any = -math.inf
    at_most: Any = math.inf
    name: str | None = None
    derivation: Derivation | None = field(default=None, init=False, repr=False)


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
        if not isinstance(constraint, Constraint):
            raise InputError(f"expected a Constraint, not {type(constraint).__name__}")
        edges, weights = _read_coefficients(constraint.coefficients, problem)
        used = np.flatnonzero(weights.values)
        used = used[np.argsort(edges[used], kind="stable")]
        counts, unit = weights[used].as_integers()
        least = _read_side(constraint.at_least, "at_least", -math.inf)
        most = _read_side(constraint.at_most, "at_most", math.inf)
        if least is None and most is None:
            raise InputError("a constraint needs at_least, at_most or both")
        if least is not None and most is not None and least > most:
            raise InputError(
                f"at_least is {constraint.at_least}, above the at_most of {constraint.at_most}"
            )
        low = None if least is None else math.ceil(least / unit)
        high = None if most is None else math.floor(most / unit)
        return cls(constraint, edges[used], widened(counts, magnitude(counts)), low, high, unit)

    @classmethod
    def derived(
        cls, derivation: Derivation, problem: ProblemData, edges: Ints, counts: BigInts, rhs: int
    ) -> IntegerRow:
        """Return counts·x[edges] ≤ rhs, whose `Constraint` carries the derivation."""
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
        """Each (sign, limit) for which the row says that sign × counts·x ≤ limit."""
        return [(s, s * side) for s, side in [(1, self.high), (-1, self.low)] if side is not None]

    def on(self, edges: Ints) -> tuple[Ints, BigInts]:
        """Where among these edges the row has entries, and those entries."""
        at, found = locate(self.edges, edges)
        return np.flatnonzero(found), self.counts[at[found]]

    def holds_for(self, used: Ints, counts: Ints) -> bool:
        """For the solution that uses these edges so many times."""
        at, entries = self.on(used)
        total = exact_dot(entries, counts[at])
        return all(sign * total <= limit for sign, limit in self.sides())


def _read_coefficients(coefficients: Any, problem: ProblemData) -> tuple[Ints, Weights]:
    values: Any
    if isinstance(coefficients, SparseCounts) and len(coefficients) == problem.m:
        edges, values = coefficients.used, coefficients.counts
    elif isinstance(coefficients, Mapping):
        for edge in coefficients:
            if not (isinstance(edge, Integral) and 0 <= int(edge) < problem.m):
                raise InputError(
                    f"a constraint names edge {edge!r}; "
                    f"edges go by their positions, from 0 to {problem.m - 1}"
                )
        edges, values = np.array(list(coefficients), np.int64), list(coefficients.values())
    elif is_sequence(coefficients) and hasattr(coefficients, "__len__"):
        edges, values = np.arange(problem.m), coefficients
        if len(values) != problem.m:
            raise InputError(f"a constraint has {len(values)} coefficients, for {problem.m} edges")
    else:
        raise InputError(f"coefficients must be a sequence or a mapping, not {coefficients!r}")
    return edges, Weights.parse(
        values, lambda at: f"the coefficient of {problem.edge_name(edges[at])}"
    )


def _read_side(side: Any, name: str, absent: float) -> Fraction | None:
    if side is None or (isinstance(side, float) and side == absent):
        return None
    if isinstance(side, Integral):
        return Fraction(int(side))
    if is_sequence(side):
        raise InputError(f"{name} must be one number, not {side!r}")
    return Weights.parse([side], lambda _: name).total(np.ones(1, np.int64))
