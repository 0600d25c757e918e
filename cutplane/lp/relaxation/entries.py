"""A sparse matrix that gains and loses rows, without SciPy's cost for each small call."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from cutplane.model.arrays import Floats, Ints, Mask, Vertices, no_ints


class Entries(NamedTuple):
    """The nonzeros of an integer matrix, in any order."""

    row: Ints = no_ints()
    column: Ints = no_ints()
    value: Ints = no_ints()

    def plus(self, rows: Ints, columns: Sequence[Any], values: Sequence[Ints] = ()) -> Entries:
        """Return these, with ``values[i]``, or ones, in the ``columns[i]`` of row ``rows[i]``."""
        new_rows = rows.repeat(np.fromiter(map(len, columns), np.int64, len(columns)))
        if not len(new_rows):
            return self
        return Entries(
            np.concatenate([self.row, new_rows]),
            np.concatenate([self.column, *columns], dtype=np.int64, casting="unsafe"),
            np.concatenate([self.value, *(values or [np.ones_like(new_rows)])]),
        )

    def in_rows(self, kept: Mask, numbers: Ints) -> Entries:
        """Return the entries of the marked rows, with row i moved to ``numbers[i]``."""
        at = kept[self.row]
        return Entries(numbers[self.row[at]], self.column[at], self.value[at])

    def weighted_sum(self, weights: Floats, width: int) -> Floats:
        """Return the sum of the rows, each times its weight."""
        total = np.bincount(self.column, weights[self.row] * self.value, width)
        return total.astype(float, copy=False)

    def by_column(self, width: int) -> tuple[Ints, Vertices]:
        """Return where each column starts, and the rows of its entries."""
        starts = np.zeros(width + 1, np.int64)
        np.bincount(self.column, minlength=width).cumsum(out=starts[1:])
        return starts, np.sort(self.column << 32 | self.row).astype(np.intc)
