"""The graph that a matrix stands for."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cutplane.model.arrays import Mask, Vertices
from cutplane.model.errors import InputError
from cutplane.model.problems import frames


@dataclass(frozen=True, eq=False)
class Entries:
    """The entries of a matrix that are edges, in row order."""

    shape: tuple[int, int]
    row: Vertices
    column: Vertices
    value: NDArray[Any]

    def __getitem__(self, which: Any) -> "Entries":
        return Entries(self.shape, self.row[which], self.column[which], self.value[which])

    def with_columns_at(self, places: Sequence[int]) -> "Entries":
        moved = replace(self, column=np.array(places, np.int32)[self.column])
        return moved[np.lexsort((moved.column, moved.row))]

    def is_symmetric(self) -> bool:
        """Within rounding, as a computed covariance or distance matrix is."""
        n, size = self.shape[0], len(self.value)
        if n != self.shape[1]:
            return False
        if size == n * n:
            square = self.value.reshape(n, n)
            parts = (square[:2], square.T[:2]), (square, square.T)  # most fail at the first
            return all(_agree(ours, theirs, self.value) for ours, theirs in parts)
        mirror = self[np.argsort(self.column, kind="stable")]
        return (
            np.array_equal(self.row, mirror.column)
            and np.array_equal(self.column, mirror.row)
            and _agree(self.value, mirror.value, self.value)
        )

    def has_telling_diagonal(self, absent_is_zero: bool) -> bool:
        """Whether the diagonal varies or is all there is, so that it seems meant to be used."""
        diagonal = self.value[self.row == self.column]
        if 0 < len(diagonal) < self.shape[0]:
            return not absent_is_zero or bool((diagonal != 0).any())
        return self.shape[0] == 1 or not _agree(diagonal, np.roll(diagonal, 1), self.value)


def matrix_edges(
    matrix: Any, bipartite: bool | None, labels: bool | None
) -> tuple[Sequence[Hashable], Entries, int | None]:
    """The labels, the edges, and how many vertices are rows if the matrix is bipartite."""
    entries = _entries(matrix)
    height, width = entries.shape
    rows, columns = frames.own_names(matrix, 0), frames.own_names(matrix, 1)
    named = frames.wants_labels(labels, [matrix], bool(rows or columns))
    square = None if bipartite else _as_square(entries, rows, columns, bipartite is False)
    if square is not None and square.is_symmetric():
        if bipartite is None and square.has_telling_diagonal(hasattr(matrix, "tocoo")):
            frames.warn(
                "the matrix is symmetric, so it is read as a graph and its diagonal is dropped; "
                "pass bipartite=True for rows against columns, or bipartite=False for the graph"
            )
        names = (named and (rows or columns)) or range(height)
        return frames.one_side(names), square[square.row < square.column], None
    if bipartite is False:
        raise InputError("the matrix is not symmetric, so it is not an undirected graph")
    sides = (named and rows) or range(height), (named and columns) or range(width)
    np.add(entries.column, height, out=entries.column)
    return frames.two_sides(*sides, plain=named), entries, height


def _as_square(
    entries: Entries, rows: list[Hashable] | None, columns: list[Hashable] | None, asked: bool
) -> Entries | None:
    """With the columns in the order of the rows, or None if their names say that they differ."""
    if not rows and not columns:
        return entries
    positions = list(range(entries.shape[0]))
    ours, theirs = rows or positions, columns or positions
    if ours != theirs and len(ours) == len(theirs) == len(set(ours)) and set(ours) == set(theirs):
        place = {name: at for at, name in enumerate(ours)}
        return entries.with_columns_at([place[name] for name in theirs])
    return entries if asked or not rows or not columns or rows == columns else None


def _entries(matrix: Any) -> Entries:
    try:
        sparse = hasattr(matrix, "tocoo")
        array: Any = matrix.tocoo(copy=True) if sparse else frames.values_of(matrix)
    except ValueError:
        raise InputError("the rows of the matrix differ in length") from None
    if array.ndim != 2:
        raise InputError(f"a matrix has two dimensions, not shape {array.shape}")
    if sparse:
        array.sum_duplicates()
        ends = array.row.astype(np.int32), array.col.astype(np.int32)
        entries = Entries(array.shape, *ends, array.data)
    else:
        rows, columns = (np.arange(size, dtype=np.int32) for size in array.shape)
        row, column = rows.repeat(len(columns)), np.tile(columns, len(rows))
        entries = Entries(array.shape, row, column, array.ravel())
        if (masked := _mask(matrix)) is not None:
            entries = entries[~masked.ravel()]
    value = entries.value
    if value.dtype.kind == "O" or (value.dtype.kind == "f" and not np.isfinite(value).all()):
        for at in np.flatnonzero(value != value)[:1]:
            place = f"({entries.row[at]}, {entries.column[at]})"
            raise InputError(f"entry {place} of the matrix is NaN; write inf for no edge")
        entries = entries[(value != np.inf) & (value != -np.inf)]
    return entries


def _mask(matrix: Any) -> Mask | None:
    """The masked entries of a masked array, or of a list of masked rows."""
    if isinstance(matrix, list | tuple) and any(hasattr(row, "mask") for row in matrix):
        return np.array([np.ma.getmaskarray(row) for row in matrix])
    return np.ma.getmaskarray(matrix) if isinstance(matrix, np.ma.MaskedArray) else None


def _agree(ours: NDArray[Any], theirs: NDArray[Any], everything: NDArray[Any]) -> bool:
    """Whether values differ only in their last bits, or by next to nothing of the usual spread.

    Whole numbers must be equal, since rounding does not make those.
    """
    differ = ours != theirs
    if not differ.any():
        return True
    ours, theirs = ours[differ], theirs[differ]
    if ours.dtype.kind == "O" and {float} == set(map(type, [*ours, *theirs])):
        ours, theirs = ours.astype(float), theirs.astype(float)
    if ours.dtype.kind != "f" or ((ours == np.rint(ours)) & (theirs == np.rint(theirs))).any():
        return False
    eps = np.finfo(ours.dtype).eps
    sample = np.sort(everything[:: len(everything) // 1009 + 1].astype(float))
    spread = np.sort(np.abs(sample - sample[len(sample) // 2]))[len(sample) // 2]
    tolerance = 4 * eps * np.maximum(np.abs(ours), np.abs(theirs)) + eps**0.75 * spread
    return bool((np.abs(ours - theirs) <= tolerance).all())
