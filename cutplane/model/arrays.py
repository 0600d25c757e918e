"""Array types, and integer arithmetic on them that never overflows."""

from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Vertices: TypeAlias = NDArray[np.int32]
Ints: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
BigInts: TypeAlias = NDArray[Any]  # int64 where that is wide enough, else Python ints

INT64_SAFE = 2**62
SHORT = 64  # entries, up to which a loop in Python beats a few calls of NumPy


def no_ints() -> Ints:
    return np.zeros(0, np.int64)


def big_ints(values: Iterable[int]) -> BigInts:
    """Return an array that holds these integers exactly."""
    array = np.array(list(values), dtype=object)
    return widened(array, magnitude(array))


def magnitude(values: BigInts) -> int:
    """Return the largest absolute value, or 0 of none."""
    if values.ndim == 1 and len(values) <= SHORT:
        return int(max(map(abs, values.tolist()), default=0))
    return max(int(values.max()), -int(values.min())) if len(values) else 0


def widened(values: BigInts, largest: int) -> BigInts:
    """Return the same values, in a type whose arithmetic is exact up to ``largest``."""
    return values.astype(np.int64 if largest < INT64_SAFE else object, copy=False)


def exact_product(values: BigInts, factor: int) -> BigInts:
    """Return the values times a factor, as Python ints if 64 bits would overflow."""
    return widened(values, max(magnitude(values), 1) * max(abs(factor), 1)) * factor


def exact_dot(left: BigInts, right: BigInts) -> int:
    """Return the inner product of two integer arrays, exactly."""
    if len(left) <= SHORT and left.dtype == right.dtype == np.int64:
        return sum(a * b for a, b in zip(left.tolist(), right.tolist(), strict=True))
    spread = max(magnitude(right), 1) * len(left)
    largest = max(magnitude(left), 1) * spread
    if largest >= INT64_SAFE and spread < 2**30 and left.dtype == right.dtype == np.int64:
        return (int(np.dot(left >> 32, right)) << 32) + int(np.dot(left & (2**32 - 1), right))
    return int(np.dot(widened(left, largest), widened(right, largest)))


def sum_by(groups: NDArray[Any], values: BigInts, size: int) -> BigInts:
    """Return the exact total of ``values`` in each of ``size`` groups."""
    values = widened(values, magnitude(values) * len(values))
    totals = np.zeros(size, values.dtype)
    np.add.at(totals, groups, values)
    return totals


def distinct(values: NDArray[Any]) -> NDArray[Any]:
    """Return the values in order, once each: several times faster than NumPy's `unique`."""
    values = np.sort(values)
    return values[np.append(True, values[1:] != values[:-1])] if len(values) else values


def locate(ascending: NDArray[Any], values: NDArray[Any]) -> tuple[Ints, Mask]:
    """Return where each value stands in a sorted array, and whether it is there at all."""
    if not len(ascending):
        return np.zeros(len(values), np.int64), np.zeros(len(values), bool)
    at = np.minimum(np.searchsorted(ascending, values), len(ascending) - 1)
    return at, ascending[at] == values
