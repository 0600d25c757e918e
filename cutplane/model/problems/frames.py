"""What a pandas DataFrame holds beside its numbers. pandas itself is never imported."""

import sys
import warnings
from collections import Counter
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cutplane.model.errors import InputError

LATITUDE = ("lat", "latitude")
LONGITUDE = ("lon", "lng", "long", "longitude")


def is_frame(table: Any) -> bool:
    return hasattr(table, "columns") and hasattr(table, "iloc")


def own_names(table: Any, axis: int) -> list[Hashable] | None:
    """The names of a frame's rows (0) or columns (1), unless they are the positions."""
    if not is_frame(table):
        return None
    names = table.axes[axis].tolist()
    is_position = (type(name) is int and name == at for at, name in enumerate(names))
    return None if all(is_position) else names


def values_of(table: Any) -> NDArray[Any]:
    """As an array, in which an integer stays exact beside a float, and a missing value is NaN."""
    if not is_frame(table):
        return np.asarray(table)
    types = set(table.dtypes)
    if all(isinstance(kind, np.dtype) and kind.kind in "biuf" for kind in types):
        array = np.asarray(table)
        if len(types) < 2 or not (np.isfinite(array.astype(float)) & (abs(array) >= 2**53)).any():
            return array
    return np.where(table.isna(), np.nan, table.astype(object).to_numpy())


def wants_labels(labels: bool | None, tables: Sequence[Any], named: bool) -> bool:
    """Whether the vertices take the frames' names. Dropping ``named`` ones unasked is warned of."""
    if labels is not None and not isinstance(labels, bool | np.bool_):
        raise InputError("labels must be True or False; to give the labels, use vertices")
    if labels and not any(map(is_frame, tables)):
        raise InputError("labels=True takes the labels of a DataFrame, and this is none")
    if labels is None and named:
        warn(
            "the DataFrame has labels of its own, but the vertices will be its positions 0, 1, …; "
            "pass labels=True to keep the labels, or labels=False for positions"
        )
    return bool(labels)


def one_side(names: Sequence[Hashable], side: str = "row") -> Sequence[Hashable]:
    for name, times in Counter(names).most_common(1):
        if times > 1:
            raise InputError(f"{times} {side}s have the label {name!r}; labels must differ")
    return names


def two_sides(rows: Sequence[Hashable], columns: Sequence[Hashable], plain: bool) -> list[Any]:
    """The names as they are if that is wanted and none is on both sides, else with their side."""
    one_side(rows), one_side(columns, "column")
    if plain and set(rows).isdisjoint(columns):
        return [*rows, *columns]
    return [("row", name) for name in rows] + [("column", name) for name in columns]


def latitude_first(table: Any) -> Any:
    """The two columns that a frame names for latitude and longitude, if it does."""
    names = [str(name).strip().lower() for name in own_names(table, 1) or ()]
    north, east = (
        [j for j, name in enumerate(names) if name in known]
        or [j for j, name in enumerate(names) if set(known) & set(_words(name))]
        for known in (LATITUDE, LONGITUDE)
    )
    if len(north) == len(east) == 1 and north != east:
        return table.iloc[:, north + east]
    if len(names) == 2 and (east, north) in [([0], []), ([], [1])]:
        return table.iloc[:, ::-1]
    return table


def warn(message: str) -> None:
    """A warning that points at the first line outside this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("cutplane."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, UserWarning, stacklevel=level)


def _words(name: str) -> list[str]:
    return "".join(letter if letter.isalpha() else " " for letter in name).split()
