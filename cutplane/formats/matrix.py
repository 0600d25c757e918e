"""The graph that a matrix stands for."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cutplane.model.arrays import Ints
from cutplane.model.problem import Problem


@dataclass(frozen=True, eq=False)
class Entries:
    """The entries of a matrix that are edges."""

    shape: tuple[int, int]
    row: Ints
    column: Ints
    value: NDArray[Any]

    def __getitem__(self, which: Any) -> "Entries":
        return Entries(self.shape, self.row[which], self.column[which], self.value[which])

    def is_symmetric(self) -> bool:
        if self.shape[0] != self.shape[1]:
            return False
        by_row = self[np.argsort(self.row * self.shape[0] + self.column, kind="stable")]
        by_column = self[np.argsort(self.column * self.shape[0] + self.row, kind="stable")]
        return (
            np.array_equal(by_row.row, by_column.column)
            and np.array_equal(by_row.column, by_column.row)
            and np.array_equal(by_row.value, by_column.value)
        )

    def is_triangular(self) -> bool:
        return bool((self.row <= self.column).all() or (self.row >= self.column).all())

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
