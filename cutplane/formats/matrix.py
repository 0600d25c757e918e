"""The graph that a matrix stands for."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cutplane.formats.errors import shown
from cutplane.model.arrays import Ints
from cutplane.model.errors import InputError
from cutplane.model.problems.problem import Problem

ROUNDING = 1e-14  # the relative difference that arithmetic leaves between mirror images


@dataclass(frozen=True, eq=False)
class Entries:
    """The entries of a matrix that are edges."""

    shape: tuple[int, int]
    row: Ints
    column: Ints
    value: NDArray[Any]

    def __getitem__(self, which: Any) -> "Entries":
        return Entries(self.shape, self.row[which], self.column[which], self.value[which])

    def transposed(self) -> "Entries":
        return Entries(self.shape[::-1], self.column, self.row, self.value)

    def without(self, rows: Sequence[int]) -> "Entries":
        """The smaller matrix that lacks these rows, given in order."""
        kept = self[~np.isin(self.row, rows)]
        shape = self.shape[0] - len(rows), self.shape[1]
        return Entries(shape, kept.row - np.searchsorted(rows, kept.row), kept.column, kept.value)

    def diagonal(self) -> NDArray[Any]:
        return self.value[self.row == self.column]

    def is_largest_last(self) -> bool:
        """Whether the last cell holds more than any other, as a grand total would."""
        corner = (self.row == self.shape[0] - 1) & (self.column == self.shape[1] - 1)
        return bool(corner.any() and (self.value[corner] > self.value[~corner]).all())

    def is_symmetric(self) -> bool:
        """Floats may differ from their mirror images by rounding."""
        if self.shape[0] != self.shape[1]:
            return False
        by_row = self[np.argsort(self.row * self.shape[0] + self.column, kind="stable")]
        by_column = self[np.argsort(self.column * self.shape[0] + self.row, kind="stable")]
        return (
            np.array_equal(by_row.row, by_column.column)
            and np.array_equal(by_row.column, by_column.row)
            and bool(_alike(by_row.value, by_column.value).all())
        )

    def is_triangular(self) -> bool:
        return bool((self.row <= self.column).all() or (self.row >= self.column).all())

    def without_padding(self) -> "Entries | None":
        """The triangle that holds the weights, if the other holds only zeros."""
        below, above = self[self.row > self.column], self[self.row < self.column]
        if below.value.any() == above.value.any():
            return None
        return below if below.value.any() else above

    def triangle(self, labels: Sequence[Hashable]) -> "Entries":
        """Each pair once, for ``--no-bipartite``. A pair that is given twice must agree."""
        if self.shape[0] != self.shape[1]:
            raise InputError("--no-bipartite needs a square matrix, or rows named like columns")
        if (unpadded := self.without_padding()) is not None:
            return unpadded
        edges = self[self.row != self.column]
        pair = np.minimum(edges.row, edges.column) * len(labels) + np.maximum(
            edges.row, edges.column
        )
        _, first, which = np.unique(pair, return_index=True, return_inverse=True)
        for i in np.flatnonzero(~_alike(edges.value, edges.value[first][which]))[:1]:
            u, v = shown(labels[edges.row[i]]), shown(labels[edges.column[i]])
            raise InputError(
                f"--no-bipartite needs a symmetric matrix or a triangle, but {u} and {v} have the "
                f"weights {edges.value[first[which[i]]]} and {edges.value[i]}"
            )
        return edges[first]

    def mirrored(self, sign: int = 1) -> "Entries":
        """The whole matrix of which these entries are one triangle."""
        other = self[self.row != self.column]
        pairs = (self.row, other.column), (self.column, other.row), (self.value, sign * other.value)
        return Entries(self.shape, *map(np.concatenate, pairs))

    def upper(self) -> "Entries":
        return self[self.row < self.column]

    def as_graph(self, labels: Sequence[Hashable]) -> Problem:
        """Each entry off the diagonal is an edge, so these should be one triangle."""
        edges = self[self.row != self.column]
        return Problem.from_indices(labels, edges.row, edges.column, edges.value)

    def as_bipartite(self, labels: Sequence[Hashable]) -> Problem:
        """``labels`` are those of the rows, and then those of the columns."""
        return Problem.from_indices(labels, self.row, self.shape[0] + self.column, self.value)


def _alike(ours: NDArray[Any], theirs: NDArray[Any]) -> NDArray[np.bool_]:
    if ours.dtype != float:
        return np.asarray(ours == theirs, bool)
    return np.isclose(ours, theirs, ROUNDING, 0)
