"""The cuts that are in the LP, and the rows that stand for them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from cutplane.lp.relaxation.combs import CombSide
from cutplane.lp.relaxation.family import Family
from cutplane.lp.relaxation.incidence import Incidence
from cutplane.lp.relaxation.rows import RowWriter
from cutplane.model.arrays import BigInts, Ints, Mask, Vertices
from cutplane.model.cuts.cut import Cut, Side
from cutplane.model.cuts.matrix import sparse_rows
from cutplane.model.cuts.reasons import NO_EDGES, NO_VERTICES, OddSet
from cutplane.model.limits import MAX_TOTAL_COUNT
from cutplane.pricing.core import Core
from cutplane.verify.domain import own_limits

LARGE_SIDE = 2**20


@dataclass(eq=False, slots=True)
class Row:
    """A cut, with its place among the nested sets. The pool writes it out when it is added.

    The LP's row is coefficients·x[edges] + slack - the parts' slacks = rhs, in which the equations
    of the ``parts`` have been subtracted. An edge then stands only in the smallest set around it,
    so that a nested family takes O(m) nonzeros in all.

    Attributes:
        parts: The rows of disjoint sets inside this one's handle.
        own: The vertices of the handle that are in no part.
        index: The position in the pool, once it is there.
        serial: A number that no other row of the pool has had.
    """

    cut: Cut
    parts: list[Row] = field(default_factory=list)
    own: Vertices = field(default_factory=lambda: NO_VERTICES)
    edges: Ints = field(default_factory=lambda: NO_EDGES)
    coefficients: Ints = field(default_factory=lambda: NO_EDGES)
    rhs: int = 0
    index: int = -1
    serial: int = -1

    @property
    def is_set(self) -> bool:
        """Whether the cut is a blossom or a subtour, and so has a handle."""
        return not isinstance(self.cut.reason, Side)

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
    """Rows in the order of their arrival, so that parts come before the sets around them."""

    def __init__(self, core: Core, difference_rows: bool = True) -> None:
        self.rows: list[Row] = []
        self.difference_rows, self.instance, self._serials = difference_rows, core.instance, 0
        self.follow(core)

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, row: Row) -> bool:
        return 0 <= row.index < len(self.rows) and self.rows[row.index] is row

    def follow(self, core: Core) -> None:
        """Move to a core with other gains or further edges. Each row is extended to those."""
        has_grown, instance = core.instance.m != self.instance.m, core.instance
        self.core, self.instance, self.incidence = core, instance, Incidence.of(instance)
        self.writer = RowWriter(instance, self.incidence)
        self.limits = instance.edge_limits()
        is_implied = instance.implied_capacity() == self.limits
        self._is_implied = is_implied & (instance.tail != instance.head) & (self.limits > 0)
        if has_grown:
            for row in self.rows:
                self._write(row)
            self._changed()

    def snapshot(self) -> dict[str, Any]:
        """Return the fields of a `Point` that describe the pool and its edges as they are now."""
        names = "core", "instance", "incidence", "writer"
        return {name: getattr(self, name) for name in names} | {"pool": self, "rows": (*self.rows,)}

    def has_idle_bound(self, most: Ints) -> Mask:
        """Return marks for the edges whose upper bound, in ``most``, the degree rows imply."""
        return self._is_implied & (most == self.limits)

    def rows_for(self, cuts: Sequence[Cut]) -> list[Row]:
        """Return a row for each cut, with the largest of the pool's sets inside it as its parts."""
        rows = []
        for cut in cuts:
            parts, own = self.family.parts_of(cut.handle) if len(cut.handle) else ([], NO_VERTICES)
            rows.append(Row(cut, [self.rows[i] for i in parts], own))
        return rows

    def extend(self, rows: Sequence[Row]) -> None:
        """Append rows, and write them out. A blossom's right-hand side is worked out afresh."""
        for row in rows:
            row.bypass(lambda part: part not in self)
            reason, source, violation = row.cut
            if isinstance(reason, OddSet):
                exact = OddSet(*reason[:3], self.writer.right_hand_side(reason))
                row.cut = Cut(exact, source, violation)
            self._write(row)
            row.index, row.serial = len(self.rows), self._serials
            self._serials += 1
            self.rows.append(row)
        if rows:
            self._changed()

    def keep(self, kept: Mask) -> None:
        """Drop the rows that are not marked. A set around a dropped one takes over its parts."""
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
        edges, values = [row.edges for row in self.rows], [row.coefficients for row in self.rows]
        return sparse_rows(edges, self.instance.m, values)

    @cached_property
    def nesting(self) -> Any:
        """The matrix with a 1 at (i, j) if row j is a part of row i."""
        parts = np.array([part.index for row in self.rows for part in row.parts], np.int64)
        starts = np.cumsum([0, *(len(row.parts) for row in self.rows)])
        return csr_array((np.ones(len(parts), np.int64), parts, starts), shape=(len(self),) * 2)

    @property
    def subtracted(self) -> Any:
        """The matrix with a 1 at (i, j) if row j's equation has been subtracted from row i's."""
        return self.nesting if self.difference_rows else csr_array((len(self),) * 2, dtype=np.int64)

    @cached_property
    def family(self) -> Family:
        """The handles, indexed for the question of how another set lies among them."""
        owners = sparse_rows([row.own for row in self.rows], self.instance.n).tocsc()
        pairs = [
            (matrix.indptr.astype(np.int64), matrix.indices.astype(np.intc))
            for matrix in (owners, self.nesting.tocsc())
        ]
        return Family([row.cut.reason.handle for row in self.rows], *pairs)

    def right_hand_sides(self) -> Ints:
        return np.array([row.rhs for row in self.rows], np.int64)

    def exact_prices(self, duals: BigInts) -> BigInts:
        """Return, for each edge, its coefficients in the whole inequalities times their duals."""
        of_rows = duals.astype(object)
        if self.difference_rows:
            for row in reversed(self.rows):
                for part in row.parts:
                    of_rows[part.index] += of_rows[row.index]
        prices, entries = np.zeros(self.instance.m, object), self.matrix.tocoo()
        np.add.at(prices, entries.col, entries.data * of_rows[entries.row])
        return prices

    def _write(self, row: Row) -> None:
        reason = row.cut.reason
        if isinstance(reason, CombSide):
            row.edges, row.coefficients, row.rhs = reason.written(self.writer)
            return
        if isinstance(reason, Side):
            row.edges, row.coefficients, row.rhs = side_on_core(reason, self.core)
            return
        parts: Any = [part.cut.reason for part in row.parts] if self.difference_rows else ()
        row.edges, row.coefficients = self.writer.difference(reason, parts)
        row.rhs = reason.rhs - sum(part.rhs for part in parts)

    def _changed(self) -> None:
        for name in ("matrix", "nesting", "family"):
            self.__dict__.pop(name, None)


def side_on_core(side: Side, core: Core) -> tuple[Ints, Ints, int]:
    """Return a side's edges on the core, its coefficients and its right-hand side, for a solver.

    They are small integers, rounded so that the row is no stronger than the true one. A side that
    is beyond all that the edges can add up to is brought in to that reach.
    """
    row, divisor = side.row, side.row.divisor
    edges, counts = row.edges, row.counts
    if core.edges is not None and len(edges) > len(core.edges):
        edges, counts = row.on(core.edges)
    elif core.edges is not None:
        numbers = core.numbers(edges)
        edges, counts = numbers[numbers >= 0], counts[numbers >= 0]
    rhs = -(-side.rhs // divisor)
    if abs(rhs) > LARGE_SIDE:
        total = (np.abs(row.counts) // divisor + 1).astype(float) @ own_limits(
            core.problem, row.edges
        )
        reach = min(int(1.01 * total) + 2, MAX_TOTAL_COUNT)
        rhs = max(-reach, min(rhs, reach))
    return edges, (side.sign * counts // divisor).astype(np.int64), rhs
