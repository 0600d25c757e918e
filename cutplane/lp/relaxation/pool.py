"""The cuts that are in the LP, and the rows that stand for them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from cutplane.lp.relaxation.family import Family
from cutplane.lp.relaxation.incidence import Incidence
from cutplane.lp.relaxation.rows import RowWriter
from cutplane.model.arrays import BigInts, Ints, Mask, Vertices, no_ints
from cutplane.model.cuts.blossom import Cut
from cutplane.model.problems.instance import Instance

NO_VERTICES, NO_EDGES = np.zeros(0, np.int32), no_ints()


@dataclass(eq=False, slots=True)
class Row:
    """An inequality coefficients·x[edges] ≤ rhs. The LP gives it a slack column.

    The row of a blossom (``cut``) may have the equations of its ``parts`` subtracted. Then the
    LP's row reads coefficients·x[edges] + slack - the parts' slacks = rhs, and an edge stands only
    in the smallest blossom around it: a nested family takes O(m) nonzeros in all.
    """

    edges: Ints
    coefficients: Ints
    rhs: int
    cut: Cut | None = None
    parts: list[Row] = field(default_factory=list)
    own: Vertices = field(default_factory=lambda: NO_VERTICES)  # the handle without the parts
    index: int = -1  # in the pool, once it is there
    origin: str = ""  # of a row that is no blossom: what found it

    @classmethod
    def of(cls, cut: Cut, parts: list[Row], own: Vertices) -> Row:
        """A blossom's row, which the pool will write when it is added."""
        return cls(NO_EDGES, NO_EDGES, 0, cut, parts, own)

    @property
    def source(self) -> str:
        return self.cut.source if self.cut else self.origin

    def bypass(self, gone: Callable[[Row], bool]) -> None:
        """Take over the parts and the vertices of each part that is gone."""
        waiting, own, self.parts = self.parts[::-1], [self.own], []
        while waiting:
            if gone(part := waiting.pop()):
                waiting += part.parts
                own.append(part.own)
            else:
                self.parts.append(part)
        if len(own) > 1:
            self.own = np.concatenate(own)


class CutPool:
    """Rows in the order of their arrival, so that parts come before the blossoms around them."""

    def __init__(self, instance: Instance, difference_rows: bool = True) -> None:
        self.rows: list[Row] = []
        self.difference_rows = difference_rows
        self._edge_count = instance.m
        self.set_instance(instance)

    def __len__(self) -> int:
        return len(self.rows)

    def set_instance(self, instance: Instance) -> None:
        """Move to an instance with further edges. A blossom stays valid, and covers them too."""
        self.instance, self.incidence = instance, Incidence.of(instance)
        self.writer = RowWriter(instance, self.incidence)
        if instance.m != self._edge_count:
            self._edge_count = instance.m
            for row in self.rows:
                self._write(row)
            self._changed()

    def __contains__(self, row: Row) -> bool:
        return 0 <= row.index < len(self.rows) and self.rows[row.index] is row

    def rows_for(self, cuts: Sequence[Cut]) -> list[Row]:
        """A row for each cut, with the largest of the pool's blossoms inside it as its parts."""
        rows = []
        for cut in cuts:
            parts, own = self.family.parts_of(cut.handle)
            rows.append(Row.of(cut, [self.rows[i] for i in parts], own))
        return rows

    def add(self, cuts: Sequence[Cut]) -> list[Row]:
        self.extend(rows := self.rows_for(cuts))
        return rows

    def extend(self, rows: Sequence[Row]) -> None:
        """Append rows. A blossom's right-hand side is worked out afresh."""
        for row in rows:
            if row.cut:
                row.bypass(lambda part: part not in self)
                row.cut = row.cut._replace(
                    rhs=self.writer.right_hand_side(row.cut) - row.cut.deficit
                )
                self._write(row)
            row.index = len(self.rows)
            self.rows.append(row)
        if rows:
            self._changed()

    def keep(self, kept: Mask) -> None:
        """Drop the other rows. A blossom around a dropped one takes over its parts."""
        for index in np.flatnonzero(self.nesting @ ~kept).tolist():
            row = self.rows[index]
            row.bypass(lambda part: not kept[part.index])
            if kept[index] and self.difference_rows:
                self._write(row)
        self.rows = [row for row, keep in zip(self.rows, kept.tolist(), strict=True) if keep]
        for index, row in enumerate(self.rows):
            row.index = index
        self._changed()

    @cached_property
    def matrix(self) -> Any:
        """The rows' coefficients on the instance's edges."""
        rows = self.rows
        values = np.concatenate([no_ints(), *[row.coefficients for row in rows]])
        return _sparse([row.edges for row in rows], self.instance.m, values)

    @cached_property
    def nesting(self) -> Any:
        """Has a 1 at (i, j) if row j is a part of row i."""
        parts = np.array([part.index for row in self.rows for part in row.parts], np.int64)
        start = _starts([row.parts for row in self.rows])
        return csr_array((np.ones(len(parts), np.int64), parts, start), shape=(len(self),) * 2)

    @property
    def subtracted(self) -> Any:
        """Has a 1 at (i, j) if row j's equation has been subtracted from row i's."""
        return self.nesting if self.difference_rows else csr_array((len(self),) * 2, dtype=np.int64)

    @cached_property
    def family(self) -> Family:
        handles = [row.cut.handle if row.cut else NO_VERTICES for row in self.rows]
        owners = _sparse([row.own for row in self.rows], self.instance.n).tocsc()
        pairs = [
            (matrix.indptr.astype(np.int64), matrix.indices.astype(np.intc))
            for matrix in (owners, self.nesting.tocsc())
        ]
        return Family(handles, *pairs)

    def right_hand_sides(self) -> Ints:
        return np.array([row.rhs for row in self.rows], np.int64)

    def exact_prices(self, duals: BigInts) -> BigInts:
        """For each edge, its coefficients in the whole inequalities times their duals."""
        of_rows = duals.astype(object)
        if self.difference_rows:
            for row in reversed(self.rows):
                for part in row.parts:
                    of_rows[part.index] += of_rows[row.index]
        prices, entries = np.zeros(self.instance.m, object), self.matrix.tocoo()
        np.add.at(prices, entries.col, entries.data * of_rows[entries.row])
        return prices

    def _write(self, row: Row) -> None:
        if row.cut:
            parts = [part.cut for part in row.parts if part.cut and self.difference_rows]
            row.edges, row.coefficients = self.writer.difference(row.cut, parts)
            row.rhs = row.cut.rhs - sum(part.rhs for part in parts)

    def _changed(self) -> None:
        for name in ("matrix", "nesting", "family"):
            self.__dict__.pop(name, None)


def _starts(rows: Sequence[Any]) -> Ints:
    return np.append(0, np.fromiter(map(len, rows), np.int64, len(rows)).cumsum())


def _sparse(rows: Sequence[NDArray[Any]], width: int, values: Ints | None = None) -> Any:
    columns = np.concatenate([NO_VERTICES, *rows])
    data = np.ones(len(columns), np.int8) if values is None else values
    return csr_array((data, columns, _starts(rows)), shape=(len(rows), width))
