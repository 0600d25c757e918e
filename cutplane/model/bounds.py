"""Reading degree bounds and capacities into arrays."""

import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from cutplane.model.arrays import Ints
from cutplane.model.errors import InputError
from cutplane.model.limits import MAX_COUNT, MAX_TOTAL_COUNT, UNBOUNDED


def parse_count(value: Any, name: str, infinite: bool = True, most: int = MAX_COUNT) -> int:
    """One whole number, at least 0, or ``UNBOUNDED`` for infinity where that is allowed."""
    if isinstance(value, Real | Decimal | np.bool_) and value == value:
        number: Any = value
        if infinite and number == math.inf:
            return UNBOUNDED
        if 0 <= number <= most and number == int(number):
            return int(number)
        value = number.item() if isinstance(number, np.generic) else number
    allowed = f"a whole number from 0 to {most:.0e}" + (", or math.inf" if infinite else "")
    raise InputError(f"{name} is {value!r}; it must be {allowed}")


def parse_counts(values: Any, name: Callable[[int], str], infinite: bool = True) -> Ints:
    """`parse_count` for each of many values. ``name`` words a position."""
    if hasattr(values, "dtype") and (array := np.asarray(values)).dtype.kind in "biuf":
        if array.ndim != 1:
            raise InputError(f"expected a flat sequence of bounds, not one of shape {array.shape}")
        endless = (array == np.inf) & infinite
        valid = (array >= 0) & (array <= MAX_COUNT) & (array == np.floor(array))
        if (valid | endless).all():
            return np.where(endless, UNBOUNDED, np.where(valid, array, 0).astype(np.int64))
    counts = [
        value if type(value) is int and 0 <= value <= MAX_COUNT
        else parse_count(value, name(at), infinite)
        for at, value in enumerate(values)
    ]  # fmt: skip
    return np.array(counts, np.int64)


def parse_degrees(given: Any, labels: Sequence[Hashable], name: str, infinite: bool) -> Ints:
    """A number for all vertices, a mapping from every label, or a sequence indexed by label."""
    if hasattr(given, "items"):
        given = _in_label_order(dict(given.items()), labels, name)
    elif not is_sequence(given):
        return np.full(len(labels), parse_count(given, name, infinite), np.int64)
    elif not (isinstance(labels, range) and labels == range(len(given))):
        given = _in_label_order(dict(enumerate(given)), labels, name)
    return parse_counts(given, lambda at: f"{name} of vertex {labels[at]!r}", infinite)


def is_sequence(value: Any) -> bool:
    return (
        isinstance(value, Iterable)
        and not isinstance(value, str | bytes | set | frozenset)
        and getattr(value, "ndim", 1) > 0
    )


def check_total(*arrays: Ints) -> None:
    if sum(array[array < UNBOUNDED].sum(dtype=float) for array in arrays) > MAX_TOTAL_COUNT:
        raise InputError(
            f"the finite degree bounds and capacities total over {MAX_TOTAL_COUNT:.0e}; "
            "give math.inf where there is no bound"
        )


def as_numbers(counts: Ints) -> list[int | float]:
    return [math.inf if count == UNBOUNDED else count for count in counts.tolist()]


def _in_label_order(given: dict[Any, Any], labels: Sequence[Hashable], name: str) -> list[Any]:
    known = set(labels)
    for label in given:
        if label not in known:
            raise InputError(
                f"{name} has an entry for {label!r}, which no edge touches and which is not "
                "declared in vertices"
            )
    for label in labels:
        if label not in given:
            raise InputError(f"{name} has no entry for vertex {label!r}")
    return [given[label] for label in labels]
