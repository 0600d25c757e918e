"""The cuts that are in the LP, and the rows that stand for them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from cutplane.lp.relaxation.combs import CombSide
from cutplane.lp.relaxation.entries import Entries
from cutplane.lp.relaxation.family import Family
from cutplane.lp.relaxation.incidence import Incidence
from cutplane.lp.relaxation.rows import RowWriter
from cutplane.model.arrays import BigInts, Ints, Mask, Vertices, no_ints
from cutplane.model.cuts.cut import Cut, Side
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
    """

    cut: Cut
    parts: list[Row] = field(default_factory=list)
    own: Vertices = field(default_factory=lambda: NO_VERTICES)
    edges: Ints = field(default_factory=lambda: NO_EDGES)
    coefficients: Ints = field(default_factory=lambda: NO_EDGES)
    rhs: int = 0
    index: int = -1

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
    """Rows in the order of their arrival, so that parts come before the sets around them.

    The arrays below are replaced and never changed, and only for the rows that come or go.

    Attributes:
        entries: The rows' coefficients on the instance's edges.
        nesting: Has a 1 at (i, j) if row j is a part of row i.
        sides: The rows' right-hand sides.
        serials: For each row, a number that no other row of the pool has had.
        sizes: The number of vertices in each row's handle.
    """

    def __init__(self, core: Core, difference_rows: bool = True) -> None:
        self.rows: list[Row] = []
        self.entries = self.nesting = self._own_vertices = Entries()
        self.serials = self.sizes = self.sides = no_ints()
        self._handles: list[Vertices] = []
        self.difference_rows, self.instance, self._added = difference_rows, core.instance, 0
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
            self.entries = self.nesting = self._own_vertices = Entries()
            self._write(self.rows)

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
        if not rows:
            return
        for row in rows:
            row.bypass(lambda part: part not in self)
            reason, source, violation = row.cut
            if isinstance(reason, OddSet):
                exact = OddSet(*reason[:3], self.writer.right_hand_side(reason))
                row.cut = Cut(exact, source, violation)
            row.index = len(self.rows)
            self.rows.append(row)
        handles, serials = [row.cut.handle for row in rows], self._added + np.arange(len(rows))
        self._handles += handles
        self._added += len(rows)
        self.serials = np.concatenate([self.serials, serials])
        self.sizes = np.concatenate([self.sizes, [len(handle) for handle in handles]])
        self.sides = np.concatenate([self.sides, np.zeros_like(serials)])
        self._write(rows)

    def keep(self, kept: Mask) -> None:
        """Drop the rows that are not marked. A set around a dropped one takes over its parts."""
        has_lost = np.zeros(len(self), bool)
        has_lost[self.nesting.row[~kept[self.nesting.column]]] = True
        rewritten = [self.rows[at] for at in np.flatnonzero(has_lost & kept).tolist()]
        for at in np.flatnonzero(has_lost).tolist():
            self.rows[at].bypass(lambda part: not kept[part.index])
        unchanged, numbers = kept & ~has_lost, kept.cumsum() - 1
        self.entries, self._own_vertices, nesting = (
            each.in_rows(unchanged, numbers)
            for each in (self.entries, self._own_vertices, self.nesting)
        )
        self.nesting = nesting._replace(column=numbers[nesting.column])
        self.serials, self.sizes = self.serials[kept], self.sizes[kept]
        self.sides, marks = self.sides[kept], kept.tolist()
        self.rows, self._handles = [*compress(self.rows, marks)], [*compress(self._handles, marks)]
        for index, row in enumerate(self.rows):
            row.index = index
        self._write(rewritten)

    @cached_property
    def matrix(self) -> Any:
        """The `entries`, as a CSR array."""
        row, column, value = self.entries
        return csr_array((value, (row, column)), shape=(len(self), self.instance.m))

    @property
    def subtracted(self) -> Entries:
        """Has a 1 at (i, j) if row j's equation has been subtracted from row i's."""
        return self.nesting if self.difference_rows else Entries()

    @cached_property
    def family(self) -> Family:
        """The handles, indexed for the question of how another set lies among them."""
        owners = self._own_vertices.by_column(self.instance.n)
        return Family(self._handles, owners, self.nesting.by_column(len(self)))

    def right_hand_sides(self) -> Ints:
        return self.sides.copy()

    def exact_prices(self, duals: BigInts) -> BigInts:
        """Return, for each edge, its coefficients in the whole inequalities times their duals."""
        of_rows = duals.astype(object)
        if self.difference_rows:
            for row in reversed(self.rows):
                for part in row.parts:
                    of_rows[part.index] += of_rows[row.index]
        prices, entries = np.zeros(self.instance.m, object), self.entries
        np.add.at(prices, entries.column, entries.value * of_rows[entries.row])
        return prices

    def _write(self, rows: Sequence[Row]) -> None:
        """Work out the coefficients of rows that have no entries, and enter them."""
        for row in rows:
            row.edges, row.coefficients, row.rhs = self._written(row)
        at = np.array([row.index for row in rows], np.int64)
        edges, coefficients = [row.edges for row in rows], [row.coefficients for row in rows]
        self.entries = self.entries.plus(at, edges, coefficients)
        self.nesting = self.nesting.plus(at, [[part.index for part in row.parts] for row in rows])
        self._own_vertices = self._own_vertices.plus(at, [row.own for row in rows])
        self.sides = self.sides.copy()
        self.sides[at] = [row.rhs for row in rows]
        for name in ("matrix", "family"):
            vars(self).pop(name, None)

    def _written(self, row: Row) -> tuple[Ints, Ints, int]:
        reason = row.cut.reason
        if isinstance(reason, CombSide):
            return reason.written(self.writer)
        if isinstance(reason, Side):
            return side_on_core(reason, self.core)
        parts: Any = [part.cut.reason for part in row.parts] if self.difference_rows else ()
        return *self.writer.difference(reason, parts), reason.rhs - sum(part.rhs for part in parts)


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
