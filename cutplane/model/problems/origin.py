"""The table that a problem's edges came from, so that its other columns can be matched to them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cutplane.model.arrays import Ints
from cutplane.model.errors import InputError
from cutplane.model.problems.positions import is_integer
from cutplane.model.wording import warn


@dataclass(frozen=True, eq=False)
class Origin:
    """Which row of a table each edge stands for.

    Attributes:
        height: The number of rows, with those that gave no edge.
        index: The rows' labels, if the table is a pandas frame.
        rows: The row of each edge. None means that edge i is row i.
        merged: Pairs (row, other row) that were added up to one edge, as a 2×k array.
        table: Reads a file's table again, for its other columns.
        always_aligns: Whether a nameless Series with the index 0, 1, … is aligned too.
    """

    height: int
    index: Any = None
    rows: Ints | None = None
    merged: Ints | None = None
    table: Callable[[], Any] | None = None
    always_aligns: bool = False

    def on_edges(self, edges: Ints) -> Origin:
        """Return the origin of these edges alone."""
        return replace(self, rows=edges if self.rows is None else self.rows[edges])

    def with_merged(self, into: Ints) -> Origin:
        """Return the origin once each edge's weight has been added to that of the edge ``into``."""
        rows = np.arange(self.height) if self.rows is None else self.rows
        return replace(self, rows=rows, merged=np.array([rows[into], rows])[:, rows[into] != rows])

    def of_edges(self, values: Any, name: str) -> Any:
        """Return each edge's value, given one for each row."""
        if self.rows is None:
            return values
        array = np.asarray(values) if hasattr(values, "dtype") else np.fromiter(values, object)
        return self.gather(array.__getitem__, name)

    def gather(self, in_rows: Callable[[Any], Any], name: str) -> Any:
        """Return each edge's value, from a function that gives the values in some rows."""
        if self.merged is not None and self.rows is not None:
            kept, other = map(in_rows, self.merged[:, np.isin(self.merged[0], self.rows)])
            for at in np.flatnonzero(kept != other)[:1]:
                raise InputError(
                    f"{name} has {kept[at]} and {other[at]} in two rows that were merged into "
                    "one edge; merge the rows in the table, as you mean them"
                )
        return in_rows(slice(None) if self.rows is None else self.rows)

    def check_positions(self, given: Any, positions: Ints, name: str) -> None:
        """Refuse or warn of integers that were taken as positions, but may be labels of rows.

        That is a pandas index, or all the frame's labels, as ``Series.to_dict`` gives them.
        """
        is_index = hasattr(given, "get_indexer") and given.nlevels == 1
        is_whole = len(positions) == self.height and self.index.nlevels == 1
        is_whole = is_whole and self.index.isin(positions).all()
        if not (is_index or is_whole) or not all(map(is_integer, given)):
            return
        if (self.of_edges(self.index, name)[positions] == positions).all():
            return
        doubt = "may be labels of the frame's rows or positions of edges, and here those differ"
        if is_index:
            advice = "give pairs of labels, or a list"
            raise InputError(f"{name} is an index of integers, which {doubt}; {advice}")
        warn(f"{name}: the integers {doubt}; they are taken as positions")

    def by_index(self, series: Any, name: str) -> Any:
        """Return each edge's value in a pandas Series, or None if its index lacks an edge's row."""
        if series.index.equals(self.index):
            return self.of_edges(series.to_numpy(), name)
        if not (series.index.is_unique and self.index.is_unique):
            if len(series) == self.height and series.index.isin(self.index).all():
                raise InputError(
                    f"{name} is a Series in another order than the edges, and it cannot be aligned "
                    "since labels repeat in the index; call reset_index() on the frame first"
                )
            return None
        places = series.index.get_indexer(self.index)
        if (places[slice(None) if self.rows is None else self.rows] < 0).any():
            return None
        is_bare = series.name is None and len(series) == self.height and _is_default(series.index)
        if is_bare and not self.always_aligns:
            return None  # as in Problem(edges, pd.Series(array)), which has always gone by position
        return self.of_edges(series.to_numpy()[places], name)


def is_series(values: Any) -> bool:
    """Return whether this is a pandas Series, without importing pandas."""
    return hasattr(values, "iloc") and values.ndim == 1


def in_edge_order(values: Any, origin: Origin | None, m: int, name: str) -> Any:
    """Return a column's values for m edges: a pandas Series by its index, any other by position."""
    if is_series(values):
        has_index = origin is not None and origin.index is not None
        if origin and has_index and (aligned := origin.by_index(values, name)) is not None:
            return aligned
        index = values.index
        is_shuffled = index.dtype.kind in "iu" and not index.is_monotonic_increasing
        why = "is out of order" * is_shuffled or "does not name these edges" * (index.nlevels == 2)
        why = "differs from that of the edges' frame" if has_index else why
        if why and len(values) in (m, origin.height if origin else m):
            warn(
                f"{name} is a Series whose index {why}, so it is not aligned but taken by "
                "position; if that is meant, pass its .to_numpy()"
            )
        values = values.to_numpy()
    elif hasattr(type(values), "columns"):
        raise InputError(f"{name} is a whole table; give one of its columns")
    elif type(values).__module__.partition(".")[0] in ("polars", "pyarrow", "narwhals"):
        values = np.asarray(values)
    elif not isinstance(values, list | tuple | np.ndarray):
        return values
    if origin and len(values) == origin.height != m:
        return origin.of_edges(values, name)
    return values


def _is_default(index: Any) -> bool:
    return index.dtype.kind == "i" and np.array_equal(index, np.arange(len(index)))
