"""NumPy arrays and data frames as tables. Narwhals reads pandas, polars and Arrow alike."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from importlib import import_module
from numbers import Real
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from cutplane.model.arrays import Floats, Mask, Vertices
from cutplane.model.errors import InputError
from cutplane.model.problems.labels import distinct_labels, number_integers
from cutplane.model.wording import shown, warn, with_keywords
from cutplane.tables.table import SAMPLE_ROWS, SIDES, Table, TableCells

NUMBER = Real | Decimal | np.bool_


def is_frame(data: Any) -> bool:
    """Return whether this is a data frame of any library, without importing one."""
    return hasattr(type(data), "columns")


@dataclass(frozen=True, eq=False)
class Values(TableCells):
    """Cells of an array or a frame. A missing one is NaN, or None among objects.

    The values are those of ``columns`` in the table's ``rows``, or else the ``chosen`` of those.
    """

    values: NDArray[Any]
    table: "ArrayTable"
    columns: Sequence[int]
    rows: Any
    chosen: NDArray[Any] | None = None

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, index: Any) -> Self:
        chosen = np.arange(len(self)) if self.chosen is None else self.chosen
        return replace(self, values=self.values[index], chosen=chosen[index])

    def text(self, i: int) -> str:
        value = self.values[i]
        return "" if value is None or value != value else str(value)

    @cached_property
    def floats(self) -> Floats:
        if self.values.dtype != object:
            return self.values.astype(float, copy=False)
        return np.array([_as_float(value) for value in self.values], float)

    @cached_property
    def _are_finite(self) -> bool:
        return bool(np.isfinite(self.floats if self.values.dtype == object else self.values).all())

    def missing(self) -> Mask:
        if self.values.dtype.kind in "biu" or (self.values.dtype.kind == "f" and self._are_finite):
            return np.zeros(len(self), bool)
        absent = self.values != self.values
        return (
            absent | np.equal(self.values, np.array(None))
            if self.values.dtype == object
            else absent
        )

    def numbers(self, what: str, infinite: bool = False) -> NDArray[Any]:
        if self.values.dtype.kind in "fO" and not self._are_finite:
            self.refuse(np.isnan(self.floats), what, "is not a number")
            if not infinite:
                self.refuse(np.isinf(self.floats), what, "is not finite")
        return self.values

    def labels(self) -> tuple[list[Any], Vertices]:
        if (missing := self.missing()).any():
            raise self.error(int(missing.argmax()), "the label is missing")
        index: dict[Hashable, int] = {}
        try:
            numbers = [index.setdefault(value, len(index)) for value in self.values.tolist()]
        except TypeError as error:
            raise self.table.error(f"a label must be hashable: {error}") from None
        return list(index), np.array(numbers, np.int32)

    def error(self, i: int, cause: str) -> InputError:
        row, column = divmod(i if self.chosen is None else self.chosen[i], len(self.columns))
        row, table = int(np.arange(len(self.table))[self.rows][row]), self.table
        label = shown(table.index[row] if table.index else row)
        return table.error(f"row {label}, column {table.title(self.columns[column])}: {cause}")


class ArrayTable(Table):
    """A data frame, a two-dimensional array or a list of rows.

    Args:
        data: The table. If it has one dimension, it is one column.
        name: What errors call it.
        labels: Whether the vertices take the table's labels. None means no, with a warning.
    """

    is_file = False
    frame: Any = None  # None for an array
    array: Any = None  # all the cells, if they are of one type
    masked: Mask | None = None
    pandas_index: Any = None
    is_coded = False  # a bare column of unordered categories

    def __init__(self, data: Any, name: str, labels: bool | None = True) -> None:
        self.name, self.keeps_labels, self.notes = name, labels, []
        self.is_flat = hasattr(data, "to_frame") and not is_frame(data)  # a series
        data = data.to_frame() if self.is_flat else data
        if is_frame(data):
            self._take_frame(data)
        else:
            self.header = list(getattr(getattr(data, "dtype", None), "names", None) or ()) or None
            kind = getattr(data, "dtype", getattr(data, "type", None))
            self.is_coded = getattr(kind, "ordered", None) is False
            data = np.array(data.tolist(), object) if self.header else data  # a structured array
            array, self.masked = _as_array(data, name)
            self.is_flat = array.ndim == 1
            self.array = array[:, None] if self.is_flat else array
        self.height, self.width = (self.frame if self.array is None else self.array).shape

    def _take_frame(self, data: Any) -> None:
        import narwhals

        if hasattr(type(data), "collect"):
            raise InputError(f"{self.name} is a lazy frame; call its collect() first")
        if type(data).__name__ == "RecordBatch":  # which Narwhals does not take
            data = import_module("pyarrow").table(data)
        if hasattr(data, "iloc"):  # pandas alone has an index, and any labels for its columns
            self.pandas_index, self.header = data.index, _own_labels(data.columns)
            types = set(data.dtypes)
            if (
                len(types) == 1
                and isinstance(kind := types.pop(), np.dtype)
                and kind.kind in "biuf"
            ):
                self.frame, self.array = data, data.to_numpy()
                return
            data = data.set_axis([str(j) for j in range(data.shape[1])], axis=1)
        try:
            self.frame = narwhals.from_native(data, eager_only=True)
        except (TypeError, ValueError) as error:
            raise InputError(f"{self.name} cannot be read as a data frame: {error}") from None
        if self.pandas_index is None:
            self.header, types = self.frame.columns, set(self.frame.schema.dtypes())
            is_plain = len(types) == 1 and ((one := types.pop()).is_integer() or one.is_float())
            if is_plain and not any(self.frame.null_count().row(0)):
                self.array = self.frame.to_numpy()

    def __len__(self) -> int:
        return self.height

    @cached_property
    def index(self) -> list[Hashable] | None:  # type: ignore[override]
        return None if self.pandas_index is None else _own_labels(self.pandas_index)

    @property
    def holds_integers(self) -> bool:
        return self.array is not None and self.array.dtype.kind in "iu"

    @property
    def has_named_rows(self) -> bool:
        index = self.pandas_index
        return bool(self.index) and (index.name is not None or index.dtype.kind not in "iu")

    def cells(self, *columns: int, rows: Any = slice(None)) -> Values:
        if self.array is None:
            block = _side_by_side([self._column_values(j, rows) for j in columns], len(self))
        else:
            block = self.array[rows]
            block = block if columns == tuple(range(self.width)) else block[:, columns]
        return Values(block.ravel(), self, columns, rows)

    def _column_values(self, column: int, rows: Any = slice(None)) -> NDArray[Any]:
        if self.array is not None:
            return self.array[rows, column]
        series = self.frame[:, column]
        if series.dtype.is_integer() or series.dtype.is_float():
            values = series.to_numpy()
            if values.dtype.kind in "iu" or (values.dtype.kind == "f" and series.dtype.is_float()):
                return values[rows]
        series = series[rows if isinstance(rows, slice) else np.arange(len(self))[rows]]
        values = np.fromiter(series.to_list(), object, len(series))
        values[series.is_null().to_numpy()] = None
        return values

    def numbered(self, *columns: int) -> tuple[list[Any], Vertices]:
        """Number each column by itself first, so that its labels keep their type."""
        index: dict[Hashable, int] = {}
        numbers = np.empty((len(self), len(columns)), np.int32)
        for j, column in enumerate(columns):
            own, places = self._factorized(column)
            common = [index.setdefault(label, len(index)) for label in own]
            numbers[:, j] = np.array(common, np.int32)[places]
        first = np.full(len(index), numbers.size, np.int32)
        np.minimum.at(first, numbers.ravel(), np.arange(numbers.size, dtype=np.int32))
        order, labels = np.argsort(first), list(index)
        return [labels[at] for at in order.tolist()], np.argsort(order).astype(np.int32)[numbers]

    def _factorized(self, column: int) -> tuple[list[Any], NDArray[Any]]:
        """Return a column's distinct values in any order, and each cell's place among them."""
        if self._is_text(column) and not (series := self.frame[:, column]).is_null().any():
            # The frame's library numbers its text several times faster than Python would.
            if self.pandas_index is not None:
                places, labels = series.to_native().array.factorize()
                return labels.tolist(), places
            if labels := series.unique().to_list():
                return labels, series.replace_strict(labels, list(range(len(labels)))).to_numpy()
        elif (values := self._column_values(column)).dtype.kind in "iu" and len(values):
            labels, places = number_integers(values)
            return labels.tolist(), places
        return self.cells(column).labels()

    def _is_text(self, column: int) -> bool:
        return self.array is None and str(self.frame[:, column].dtype) == "String"

    def is_numeric(self, column: int) -> bool:
        if self.array is not None and self.array.dtype != object:
            return True
        if self.array is None and self.frame[:, column].dtype.is_numeric():
            return True
        parts = (self.cells(column, rows=rows) for rows in (slice(SAMPLE_ROWS), slice(None)))
        return all((cells.missing() | ~np.isnan(cells.floats)).all() for cells in parts)

    def precision(self, *columns: int) -> float:
        asked = columns if self.array is None else columns[:1]
        types = {self._column_values(j, slice(0)).dtype for j in asked}
        return max(float(np.finfo(kind if kind.kind == "f" else float).eps) for kind in types)

    def is_category(self, column: int) -> bool:
        if self.array is not None:
            return self.is_coded
        import narwhals

        series = self.frame[:, column]
        is_coded = series.dtype in (narwhals.Categorical, narwhals.Enum)
        return is_coded and not narwhals.is_ordered_categorical(series)

    def error(self, cause: str, row: int | None = None) -> InputError:
        return InputError(f"{self.name}: {with_keywords(cause)}")

    def one_side(self, names: list[Any], n: int) -> Sequence[Hashable]:
        return _distinct(names, "row") if self._keeps(names) and names else range(n)

    def two_sides(
        self, names: tuple[list[Any], list[Any]], sizes: tuple[int, int], sides: Sequence[str]
    ) -> Sequence[Hashable]:
        """Return the plain names if none is on both sides, else pairs such as ("row", name)."""
        keeps = self._keeps(names[0] or names[1])
        rows, columns = (
            _distinct(own, side) if keeps and own else range(size)
            for own, size, side in zip(names, sizes, SIDES, strict=True)
        )
        if keeps and set(rows).isdisjoint(columns):
            return [*rows, *columns]
        return [("row", name) for name in rows] + [("column", name) for name in columns]

    def _keeps(self, names: list[Any]) -> bool:
        """Return whether the vertices take these names, and warn if they are dropped unasked."""
        is_required_header = self.pandas_index is None and names == self.header
        if self.keeps_labels is None and names and not is_required_header:
            place = "header" if names == self.header else "index or its column of ids"
            warn(
                f"the DataFrame has labels of its own, such as {shown(names[0])} in its {place}, "
                "but the vertices will be its positions 0, 1, …; pass labels=True to keep the "
                "labels, or labels=False for positions"
            )
        return bool(self.keeps_labels)


def _as_array(data: Any, name: str) -> tuple[NDArray[Any], Mask | None]:
    """Return an array of numbers or objects, and where it is masked. Masked entries are missing."""
    try:
        array = np.asarray(data)
    except ValueError:
        raise InputError(f"the rows of {name} differ in length") from None
    if array.ndim not in (1, 2) or array.dtype.kind in "cMmV":
        raise InputError(
            f"{name} must be an n×d array of numbers, not one of shape {array.shape} "
            f"and type {array.dtype}"
        )
    if array.dtype.kind in "OUS":  # text may spell numbers, as in the rows that `csv` gives
        array = np.frompyfunc(_unspelled, 1, 1)(np.array(data, object))
    masked = None
    if isinstance(data, list | tuple) and any(hasattr(row, "mask") for row in data):
        masked = np.array([np.ma.getmaskarray(row) for row in data])
    elif hasattr(data, "mask"):
        masked = np.ma.getmaskarray(data)
    if masked is not None and masked.any():
        array = np.where(masked, np.nan if array.dtype.kind == "f" else np.array(None), array)
    return array, masked


def _side_by_side(columns: list[NDArray[Any]], height: int) -> NDArray[Any]:
    """Return the columns as one matrix, in which an integer stays exact beside a float."""
    if not columns:
        return np.zeros((height, 0))
    block = np.stack(columns, axis=1)
    whole = [j for j, column in enumerate(columns) if column.dtype.kind in "iu"]
    if block.dtype.kind == "f" and (np.abs(block[:, whole]) >= 2**53).any():
        return np.stack([column.astype(object) for column in columns], axis=1)
    return block


def _own_labels(axis: Any) -> list[Any] | None:
    """Return the labels of a pandas index, unless they are the positions 0, 1, … ."""
    if axis.dtype.kind in "iu" and np.array_equal(axis, np.arange(len(axis))):
        return None
    labels = axis.tolist()
    is_position = (type(label) is int and label == at for at, label in enumerate(labels))
    return None if all(is_position) else labels


def _distinct(names: list[Any], side: str) -> Sequence[Hashable]:
    for name, times in Counter(names).most_common(1):
        if times > 1:
            raise InputError(f"{times} {side}s have the label {name!r}; labels must differ")
    return distinct_labels(names)


def _as_float(value: Any) -> float:
    try:
        return float(value) if isinstance(value, NUMBER) else np.nan
    except OverflowError:
        return np.finfo(float).max


def _unspelled(value: Any) -> Any:
    try:
        return float(value) if isinstance(value, str | bytes) else value
    except ValueError:
        return value
