"""Reading degree bounds and capacities into arrays."""

import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from cutplane.model.arrays import Ints
from cutplane.model.errors import InputError
from cutplane.model.limits import MAX_COUNT, MAX_TOTAL_COUNT, UNBOUNDED

SIDES = "row_b", "column_b"


class InVertexOrder(NamedTuple):
    """Degree bounds that are parsed already."""

    counts: Ints


def parse_count(value: Any, name: str, infinite: bool = True, most: int = MAX_COUNT) -> int:
    """One whole number, at least 0, or ``UNBOUNDED`` for infinity where that is allowed."""
    if type(value) is int and 0 <= value <= most:
        return value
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
    if np.ma.is_masked(values):
        raise InputError(f"{name(int(values.mask.argmax()))} is masked")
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
    if isinstance(given, InVertexOrder):
        return given.counts.copy()
    if hasattr(given, "items"):
        given = _in_label_order(_as_dict(given, name), labels, name)
    elif not is_sequence(given):
        return np.full(len(labels), parse_count(given, name, infinite), np.int64)
    elif not (isinstance(labels, range) and labels == range(len(given))):
        given = _in_label_order(dict(enumerate(given)), labels, name)
    return parse_counts(given, lambda at: f"{name} of vertex {labels[at]!r}", infinite)


def parse_sides(
    labels: Sequence[Hashable], rows: int, loads: tuple[Any, Any], options: dict[str, Any]
) -> dict[str, Any]:
    """``b`` and ``lower`` for all vertices, from ``row_b`` and ``column_b``.

    The first ``rows`` vertices are the rows. What a side's load leaves unsaid is as in ``options``.
    """
    upper = parse_degrees(options["b"], labels, "b", True)
    lower = parse_degrees(options["lower"], labels, "lower", False)
    for name, load, side in zip(SIDES, loads, (slice(rows), slice(rows, None)), strict=True):
        if load is None:
            continue
        if isinstance(load, list) and len(load) == 2 == len(labels[side]):
            raise InputError(
                f"{name} is {load}, which may be (least, most) or one bound for each of the two; "
                "give a tuple for the first, or an array for the second"
            )
        if isinstance(load, tuple | list) and len(load) == 2:
            least, load = load
            lower[side] = _parse_side(least, labels[side], f"the least of {name}", False)
            upper[side] = _parse_side(load, labels[side], name, True)
            if (lower[side] > upper[side]).any():
                raise InputError(f"{name} is (least, most), but its least is above its most")
            if options["perfect"] and (lower[side] < upper[side]).any():
                raise InputError(f"{name} gives a range of degrees, but perfect fixes them")
        else:
            upper[side] = _parse_side(load, labels[side], name, True)
    return {"b": InVertexOrder(upper), "lower": InVertexOrder(lower)}


def _parse_side(given: Any, labels: Sequence[Hashable], name: str, infinite: bool) -> Ints:
    """A number, a sequence in the side's order, or a mapping from its labels or their names."""
    if hasattr(given, "items"):
        names = [label[1] for label in labels if isinstance(label, tuple) and len(label) == 2]
        if len(names) == len(labels) and not any(label in given for label in labels[:1]):
            labels = names
    elif is_sequence(given):
        if len(given := list(given)) != len(labels):
            raise InputError(f"{name} has {len(given)} bounds for {len(labels)} vertices")
        given = dict(zip(labels, given, strict=True))
    return parse_degrees(given, labels, name, infinite)


def is_sequence(value: Any) -> bool:
    return (
        type(value) is not int
        and isinstance(value, Iterable)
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


def _as_dict(given: Any, name: str) -> dict[Any, Any]:
    """Return a mapping or a Series as a dict. A label may repeat only with the same bound."""
    if hasattr(type(given), "columns"):
        raise InputError(f"{name} is a whole table; give one of its columns")
    bounds = dict(given.items())
    if len(bounds) < len(given):
        for label, bound in given.items():
            if bound != bounds[label]:
                raise InputError(f"{name} has both {bound} and {bounds[label]} for {label!r}")
    return bounds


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
