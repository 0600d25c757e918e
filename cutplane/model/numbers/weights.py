"""Weights as exact numbers: integer counts of a common unit wherever that is possible."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Rational
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cutplane.model.arrays import (
    INT64_SAFE,
    BigInts,
    Floats,
    Ints,
    big_ints,
    exact_dot,
    exact_product,
    magnitude,
)
from cutplane.model.errors import InputError
from cutplane.model.limits import MAX_FLOAT_WEIGHT, MAX_WEIGHT
from cutplane.model.problems.numbering import machine_integers

MAX_DECIMAL_PLACES = 22  # the largest power of ten that a float holds exactly
MAX_ZEROS = 1000  # after the point of a decimal


@dataclass(frozen=True, eq=False)
class Weights:
    """Either int64 ``values`` that count a ``unit``, or floats with no unit in reach.

    Such floats are the weights themselves, unless those are the fractions in ``exact``.

    >>> weights = Weights.parse([0.1, 2.25])
    >>> weights.values.tolist(), weights.unit
    ([10, 225], Fraction(1, 100))
    """

    values: NDArray[Any]
    unit: Fraction | None = Fraction(1)
    exact: NDArray[Any] | None = None

    @classmethod
    def parse(cls, numbers: Any, name: Callable[[int], str] = lambda at: f"weight {at}") -> Weights:
        """Read a flat sequence of numbers. ``name`` words a position for error messages."""
        array = _as_array(numbers)
        if array.dtype.kind in "biu":
            if magnitude(array) > MAX_WEIGHT:
                at = int(((array > MAX_WEIGHT) | (array < -MAX_WEIGHT)).argmax())
                raise InputError(f"{name(at)} is {array[at]}, beyond the limit of ±2^53")
            return cls(array.astype(np.int64))
        if array.dtype.kind == "f":
            return cls._from_floats(array.astype(np.float64), name)
        given = array.tolist()
        return cls.of([as_typed(number, at, name) for at, number in enumerate(given)], given)

    @classmethod
    def _from_floats(cls, floats: Floats, name: Callable[[int], str]) -> Weights:
        """Return floats as counts of the largest power of ten that states them all, if any does."""
        for at in np.flatnonzero(~(np.abs(floats) <= MAX_FLOAT_WEIGHT))[:1]:
            raise InputError(
                f"{name(at)} is {floats[at]}; it must be finite, and within ±{MAX_FLOAT_WEIGHT}"
            )
        largest = np.abs(floats).max(initial=0)
        for places in range(MAX_DECIMAL_PLACES + 1):
            scale = 10.0**places
            if largest * scale > MAX_WEIGHT:
                break
            if all((np.rint(part * scale) / scale == part).all() for part in (floats[:64], floats)):
                return cls(np.rint(floats * scale).astype(np.int64), Fraction(1, 10**places))
        return cls(floats, None)

    @classmethod
    def of(cls, ratios: list[Fraction], given: list[Any] | None = None) -> Weights:
        """Return these fractions as weights. If no unit fits, floats in ``given`` stay binary."""
        scale = 1
        for denominator in {ratio.denominator for ratio in ratios}:
            scale = math.lcm(scale, denominator)
            if scale > MAX_FLOAT_WEIGHT:
                break
        else:
            counts = [ratio.numerator * (scale // ratio.denominator) for ratio in ratios]
            if max(map(abs, counts), default=0) <= MAX_WEIGHT:
                return cls(np.array(counts, np.int64), Fraction(1, scale))
        for at, number in enumerate(given or ()):
            if isinstance(number, float | np.floating):
                ratios[at] = Fraction(float(number))
        return cls.unitless(ratios)

    @classmethod
    def unitless(cls, ratios: list[Fraction]) -> Weights:
        """Return these numbers as floats, with the fractions beside them unless those are equal."""
        floats = [float(ratio) or math.ulp(0) * ((ratio > 0) - (ratio < 0)) for ratio in ratios]
        return cls(np.array(floats), None, None if floats == ratios else np.array(ratios, object))

    def __getitem__(self, which: Any) -> Weights:
        return self._mapped(lambda values: values[which])

    def followed_by(self, other: Weights) -> Weights:
        """Return these weights and then the others, on a common unit if they all fit one."""
        if self.unit and other.unit:
            unit = Fraction(1, math.lcm(self.unit.denominator, other.unit.denominator))
            counts = np.append(self.rounded_up(unit), other.rounded_up(unit))
            if magnitude(counts) <= MAX_WEIGHT:
                return Weights(counts.astype(np.int64), unit)
        if self.are_floats() and other.are_floats():
            return Weights(np.append(self.numbers(), other.numbers()).astype(float), None)
        return Weights.of(self.fractions() + other.fractions())

    def __neg__(self) -> Weights:
        return self._mapped(np.negative)

    def __abs__(self) -> Weights:
        return self._mapped(np.abs)

    def _mapped(self, change: Callable[[NDArray[Any]], NDArray[Any]]) -> Weights:
        exact = None if self.exact is None else change(self.exact)
        return Weights(change(self.values), self.unit, exact)

    def are_floats(self) -> bool:
        """Return whether `numbers` states these weights exactly, as floats or as decimals."""
        if self.unit in (None, 1):
            return self.exact is None
        again = Weights.parse(self.numbers())
        return again.unit is not None and np.array_equal(
            exact_product(self.values, again.unit.denominator),
            exact_product(again.values, self.unit.denominator),
        )

    def fractions(self) -> list[Fraction]:
        if self.exact is not None:
            return self.exact.tolist()
        return [Fraction(value) * (self.unit or 1) for value in self.values.tolist()]

    def step(self) -> Fraction:
        """Return a number of which every weight is a multiple; 0 if all are 0."""
        if self.unit is not None or self.exact is not None:
            return self.as_integers()[1] * bool(self.values.any())
        mantissas, exponents = np.frexp(self.values[self.values != 0])
        whole = np.ldexp(mantissas, 53).astype(np.int64)
        lowest_bits = np.frexp(whole & -whole)[1] + exponents - 54
        return Fraction(2) ** int(lowest_bits.min()) if len(whole) else Fraction(0)

    def numbers(self) -> NDArray[Any]:
        """Return the weights as users see them: integers if all are whole, otherwise floats."""
        if self.unit is None or self.unit == 1:
            return self.values
        return self.values * float(self.unit.numerator) / float(self.unit.denominator)

    def total(self, counts: Ints) -> Fraction:
        """Return the exact value of weights·counts."""
        if self.unit is None and self.exact is None and magnitude(counts) * len(counts) < 2**35:
            return _total_of_floats(self.values, counts)
        values, unit = self.as_integers()
        return exact_dot(values, counts) * unit

    def rounded_up(self, unit: Fraction) -> BigInts:
        """Return ⌈weight / unit⌉ for each weight, exactly."""
        if self.exact is not None:
            return big_ints(-(-self.exact // unit))
        if self.unit is None and (exponent := _log2(unit)) is not None:
            with np.errstate(over="ignore", under="ignore"):
                scaled = np.ceil(np.ldexp(self.values, -exponent))
            if np.abs(scaled).max(initial=0) < INT64_SAFE:
                # A tiny positive weight may underflow to zero, but must still round up.
                return np.maximum(scaled, np.where(self.values > 0, 1, scaled)).astype(np.int64)
        values, own_unit = self.as_integers()
        ratio = own_unit / unit
        scaled = exact_product(values, ratio.numerator)
        if ratio.denominator == 1:
            return scaled
        return -(-scaled.astype(object) // ratio.denominator)

    def above(self, threshold: Fraction) -> NDArray[np.bool_]:
        if self.exact is not None:
            return self.exact > threshold
        if self.unit is not None:
            return self.values > math.floor(threshold / self.unit)
        near = float(threshold)
        return self.values > near if near <= threshold else self.values >= near

    def split(self, unit: Fraction) -> tuple[BigInts, Floats]:
        """Return weight / unit, as its exact whole part and a float of less than 1 in size."""
        if self.unit is not None or self.exact is not None or (exponent := _log2(unit)) is None:
            ratios = [weight / unit for weight in self.fractions()]
            return big_ints(map(int, ratios)), np.array([float(r - int(r)) for r in ratios])
        with np.errstate(over="ignore", under="ignore"):
            rest, whole = np.modf(np.ldexp(self.values, -exponent))
        if (largest := np.abs(whole).max(initial=0)) < INT64_SAFE:
            return whole.astype(np.int64), rest
        if largest < np.inf:
            return np.array(list(map(int, whole.tolist())), object), rest
        return big_ints(int(weight / unit) for weight in self.fractions()), rest

    def as_integers(self) -> tuple[BigInts, Fraction]:
        """Return exact counts of one unit, however large floats make them."""
        if self.unit is not None:
            return self.values, self.unit
        if self.exact is not None:
            scale = math.lcm(*{ratio.denominator for ratio in self.exact})
            return big_ints(map(int, self.exact * scale)), Fraction(1, scale)
        mantissas, exponents = np.frexp(self.values)
        least = int(exponents.min(initial=0))
        whole = np.ldexp(mantissas, 53).astype(np.int64).astype(object)
        return whole << (exponents - least).astype(object), Fraction(2) ** (least - 53)


def common_step(first: Fraction, second: Fraction) -> Fraction:
    """Return the greatest number of which both are multiples."""
    numerator = math.gcd(first.numerator, second.numerator)
    return Fraction(numerator, math.lcm(first.denominator, second.denominator))


def _total_of_floats(floats: Floats, counts: Ints) -> Fraction:
    """Return floats·counts exactly: halves of the mantissas add up in 64 bits, by exponent."""
    mantissas, exponents = np.frexp(floats)
    least = int(exponents.min(initial=0))
    halves = np.divmod(np.ldexp(mantissas, 53).astype(np.int64), 2**26)
    high, low = np.zeros((2, int(exponents.max(initial=0)) - least + 1), np.int64)
    for sums, half in zip((high, low), halves, strict=True):
        np.add.at(sums, exponents - least, half * counts)
    occupied = np.flatnonzero(high | low).tolist()
    total = sum(((int(high[at]) << 26) + int(low[at])) << at for at in occupied)
    return total * Fraction(2) ** (least - 53)


def plain_number(value: Fraction, unit: Fraction | None) -> int | float:
    """Return a total as users see it: an int if the weights are integers, and else a float."""
    try:
        return int(value) if unit == 1 else float(value)
    except OverflowError:  # only the bound of an edited certificate is beyond all floats
        return round(value)


def _as_array(numbers: Any) -> NDArray[Any]:
    if hasattr(numbers, "dtype"):
        array = np.asarray(numbers)
    else:
        numbers = list(numbers)
        if numbers and (integers := machine_integers(numbers)) is not None:
            return integers
        kinds = set(map(type, numbers))
        # NumPy would round a huge int beside a float, and turn numbers beside text into text.
        plain = kinds <= {int, float, bool, np.int64, np.float64}
        array = np.array(numbers) if plain else np.fromiter(numbers, object, len(numbers))
        if array.dtype.kind == "f" and int in kinds and np.abs(array).max() >= MAX_WEIGHT:
            array = np.array(numbers, dtype=object)
    if array.ndim != 1:
        raise InputError(f"expected a flat sequence of numbers, not one of shape {array.shape}")
    return array


def as_typed(number: Any, at: int, name: Callable[[int], str]) -> Fraction:
    """Return a user's number exactly, a float as the decimal it prints as, or raise InputError."""
    if isinstance(number, Integral | np.bool_):
        if abs(int(number)) > MAX_WEIGHT:
            raise InputError(f"{name(at)} is an integer beyond the limit of ±2^53")
        return Fraction(int(number))
    if not isinstance(number, Rational | Decimal | float | np.floating):
        raise InputError(f"{name(at)} is {number!r}, which is not a number")
    real: Any = float(number) if isinstance(number, np.floating) else number
    is_nan = isinstance(real, Decimal) and real.is_nan()
    if is_nan or not -MAX_FLOAT_WEIGHT <= real <= MAX_FLOAT_WEIGHT:  # `abs` would round a Decimal
        raise InputError(
            f"{name(at)} is {number}; it must be finite, and within ±{MAX_FLOAT_WEIGHT}"
        )
    if isinstance(number, Decimal) and number.adjusted() <= -MAX_ZEROS:
        if number:
            raise InputError(f"{name(at)} is {number}, which is too near to 0 to compute with")
        return Fraction(0)
    if isinstance(number, Rational):
        return Fraction(int(number.numerator), int(number.denominator))
    return Fraction(number if isinstance(number, Decimal) else repr(float(number)))


def _log2(unit: Fraction) -> int | None:
    """Return the exponent of a power of two, or None of any other number."""
    exponent = unit.numerator.bit_length() - unit.denominator.bit_length()
    return exponent if abs(exponent) < 2048 and unit == Fraction(2) ** exponent else None
