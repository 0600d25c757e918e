"""Arrays of exact rational numbers."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cutplane.model.arrays import (
    BigInts,
    big_ints,
    exact_dot,
    exact_product,
    magnitude,
    sum_by,
    widened,
)
from cutplane.model.numbers.weights import Weights, as_typed

Exact: TypeAlias = int | Fraction
Figures: TypeAlias = tuple[Exact | None, Exact | None]  # a result's objective and its bound


@dataclass(frozen=True, eq=False)
class Rationals:
    """Integers over one denominator. An item is an int or a `Fraction`; NumPy sees plain numbers.

    >>> thirds = Rationals.parse([0.1, 2, Fraction(1, 3)])
    >>> (thirds + thirds).tolist()
    [Fraction(1, 5), 4, Fraction(2, 3)]
    """

    numerators: BigInts
    denominator: int = 1

    @classmethod
    def parse(cls, numbers: Any, name: Callable[[int], str] = lambda at: f"item {at}") -> Rationals:
        """Read a user's finite numbers. A float counts as the decimal that it prints as."""
        numbers = numbers if hasattr(numbers, "dtype") else list(numbers)
        weights = Weights.parse(numbers, name)
        if weights.unit is None:
            return cls.of(as_typed(number, at, name) for at, number in enumerate(numbers))
        return cls(weights.values, weights.unit.denominator)

    @classmethod
    def of(cls, numbers: Iterable[Exact]) -> Rationals:
        numbers = list(numbers)
        common = math.lcm(*{number.denominator for number in numbers})
        return cls(big_ints(n.numerator * (common // n.denominator) for n in numbers), common)

    @classmethod
    def zeros(cls, size: int) -> Rationals:
        return cls(np.zeros(size, np.int64))

    def __len__(self) -> int:
        return len(self.numerators)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, int | np.integer):
            return self._number(int(self.numerators[index]))
        return Rationals(self.numerators[index], self.denominator)

    def __iter__(self) -> Iterator[Exact]:
        return map(self._number, self.numerators.tolist())

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        if self.denominator == 1:
            return np.array(self.numerators, dtype)
        return np.array(self.numerators.astype(object) / self.denominator, dtype or float)

    def __neg__(self) -> Rationals:
        return Rationals(-self.numerators, self.denominator)

    def __abs__(self) -> Rationals:
        return Rationals(np.abs(self.numerators), self.denominator)

    def __add__(self, other: Rationals) -> Rationals:
        common = math.lcm(self.denominator, other.denominator)
        left, right = self.over(common), other.over(common)
        largest = magnitude(left) + magnitude(right)
        return Rationals(widened(left, largest) + widened(right, largest), common)

    def __sub__(self, other: Rationals) -> Rationals:
        return self + -other

    def __mul__(self, other: Rationals) -> Rationals:
        largest = max(magnitude(self.numerators), 1) * max(magnitude(other.numerators), 1)
        product = widened(self.numerators, largest) * widened(other.numerators, largest)
        return Rationals(product, self.denominator * other.denominator)

    def tolist(self) -> list[Exact]:
        return list(self)

    def over(self, denominator: int) -> BigInts:
        """Return the numerators over a multiple of the denominator."""
        factor = denominator // self.denominator
        return self.numerators if factor == 1 else exact_product(self.numerators, factor)

    def reduced(self) -> Rationals:
        """Return the same numbers over the least denominator."""
        if self.denominator == 1:
            return self
        numerators = self.numerators.tolist()
        divisor = math.gcd(self.denominator, *numerators)
        return Rationals(big_ints(n // divisor for n in numerators), self.denominator // divisor)

    def where(self, mask: NDArray[np.bool_]) -> Rationals:
        """Return these numbers where the mask is set, and 0 elsewhere."""
        return Rationals(np.where(mask, self.numerators, 0), self.denominator)

    def followed_by(self, other: Rationals) -> Rationals:
        common = math.lcm(self.denominator, other.denominator)
        return Rationals(np.concatenate([self.over(common), other.over(common)]), common)

    def sum(self) -> Exact:
        return self._number(exact_sum(self.numerators))

    def sum_by(self, groups: NDArray[Any], size: int) -> Rationals:
        return Rationals(sum_by(groups, self.numerators, size), self.denominator)

    def dot(self, other: Rationals) -> Exact:
        total = exact_dot(self.numerators, other.numerators)
        return simplest(Fraction(total, self.denominator * other.denominator))

    def _number(self, numerator: int) -> Exact:
        whole, rest = divmod(numerator, self.denominator)
        return Fraction(numerator, self.denominator) if rest else whole


def exact_sum(values: BigInts) -> int:
    return int(widened(values, magnitude(values) * len(values)).sum())


def simplest(number: Exact) -> Exact:
    return number.numerator if number.denominator == 1 else number


def plain(number: Exact) -> int | float:
    """Return a number as results state it: an int if it is whole, else the nearest float."""
    try:
        return number.numerator if number.denominator == 1 else float(number)
    except OverflowError:
        return round(number)
