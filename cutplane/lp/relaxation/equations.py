"""The matrix and the right-hand sides of the loop's LP."""

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csc_array

from cutplane.lp.relaxation.pool import CutPool
from cutplane.model.arrays import Ints, Mask, no_ints
from cutplane.model.limits import UNBOUNDED
from cutplane.model.problems.instance import Instance

LARGE = 15_000  # vertices


class System(NamedTuple):
    """matrix·x = sides, with an id for each row and column that stays while it is in the LP."""

    matrix: Any
    sides: Ints
    row_ids: Ints
    column_ids: Ints


class Equations:
    """The rows that `Relaxation` describes, with a slack column for each ``varying`` vertex.

    While the rows and the edges stay, so does the matrix object. A back end sees by this that it
    need only edit bounds and costs.

    In a large LP, neighbouring vertices get nearby rows and their edges nearby columns, which
    spares the solver many cache misses. ``row_of`` gives each vertex's row.
    """

    def __init__(self, pool: CutPool) -> None:
        self.pool, self.varying = pool, np.flatnonzero(pool.instance.lower < pool.instance.upper)
        self.row_of = _bandwidth_order(pool.instance)
        lower, upper = pool.instance.lower[self.varying], pool.instance.upper[self.varying]
        self.room = np.where(upper == UNBOUNDED, UNBOUNDED, upper - lower)  # of their slacks
        self._end_rows, self._columns = np.zeros((2, 0), np.int32), no_ints()
        self._built_for: tuple[Any, Any, Ints] = None, None, no_ints()

    def in_order(self, active: Mask) -> Ints:
        """Return the chosen edges, in the order of their columns."""
        instance = self.pool.instance
        if self._end_rows.shape[1] != instance.m:
            ends = self.row_of[instance.tail], self.row_of[instance.head]
            self._end_rows = np.array([np.minimum(*ends), np.maximum(*ends)], np.int32)
            self._columns = np.argsort(ends[0], kind="stable")
        if instance.n < LARGE:
            return np.flatnonzero(active)
        return self._columns.compress(active.take(self._columns))

    def on(self, active: Ints) -> System:
        """Return the equations with these edges, from `in_order`, for their first columns."""
        pool, (instance, sides, edges) = self.pool, self._built_for
        has_same_rows = instance is pool.instance and sides is pool.sides
        if has_same_rows and np.array_equal(edges, active):
            return self._system
        instance, first_cut = pool.instance, pool.instance.n + 1
        degrees = np.append(instance.lower, instance.cardinality or 0)
        degrees[self.row_of] = instance.lower
        cut_ids = first_cut + pool.serials
        self._built_for = instance, pool.sides, active
        self._system: System = System(
            self._matrix(active),
            np.append(degrees, pool.sides),
            np.append(np.arange(first_cut), cut_ids),
            np.concatenate([2 * active, 2 * self.varying + 1, 2 * cut_ids + 1]),
        )
        return self._system

    def _matrix(self, active: Ints) -> Any:
        instance, pool = self.pool.instance, self.pool
        n, m, cuts = instance.n, len(active), np.arange(len(pool))
        edges, first_cut_slack = np.arange(m), m + len(self.varying)
        counted = edges[: 0 if instance.cardinality is None else m]
        column_of = np.full(instance.m, -1)
        column_of[active] = edges
        entries, parts = pool.entries, pool.subtracted
        in_cuts = column_of[entries.column]
        present = np.flatnonzero(in_cuts >= 0)
        first, second = self._end_rows.take(active, axis=1)
        blocks: list[tuple[Any, Any, Any]] = [  # rows, columns, values
            (first, edges, 1),
            (second, edges, 1),
            (self.row_of[self.varying], np.arange(m, first_cut_slack), -1),
            (n, counted, 1),
            (n + 1 + entries.row[present], in_cuts[present], entries.value[present]),
            (n + 1 + cuts, first_cut_slack + cuts, 1),
            (n + 1 + parts.row, first_cut_slack + parts.column, -1),
        ]
        return _assembled(blocks, (n + 1 + len(pool), first_cut_slack + len(pool)))


def _bandwidth_order(instance: Instance) -> Ints:
    """Return each vertex's place in the reverse Cuthill-McKee order; its own if they are few."""
    places = np.arange(instance.n)
    if instance.n >= LARGE:
        from scipy.sparse.csgraph import reverse_cuthill_mckee

        entries = np.ones(instance.m, bool), (instance.tail, instance.head)
        places[reverse_cuthill_mckee(csc_array(entries, (instance.n,) * 2))] = np.arange(instance.n)
    return places


def _assembled(blocks: list[tuple[Any, Any, Any]], shape: tuple[int, int]) -> Any:
    size, at = sum(len(block[1]) for block in blocks), 0
    rows, columns = np.empty((2, size), np.int32)
    values = np.empty(size)
    for block in blocks:
        place = slice(at, at := at + len(block[1]))
        rows[place], columns[place], values[place] = block
    return csc_array((values, (rows, columns)), shape=shape)
