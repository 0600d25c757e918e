"""Keeping one model in a simplex solver, and editing it from each program to the next."""

from abc import ABC, abstractmethod
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array

from cutplane.backends.program import Basis, LinearProgram, LpSolution
from cutplane.model.arrays import Floats, Mask
from cutplane.model.deadline import Deadline
from cutplane.model.errors import SolverError

Indices: TypeAlias = NDArray[np.integer]  # of 32 bits where they go to a solver
LOWER, BASIC, UPPER, FREE = range(4)  # a variable's status, numbered as in HiGHS and SCIP


class InPlace(ABC):
    """A back end that tells its solver only what differs from the last program.

    A subclass drives one library, and sees only the solver's own order of rows and columns, in
    which new ones go last. ``_rows`` and ``_columns`` hold the solver's position for each of the
    last program's. A program without a starting basis is always loaded afresh, so that its answer
    does not depend on earlier ones.
    """

    def __init__(self) -> None:
        self._loaded: LinearProgram | None = None
        self._reached: Basis | None = None  # which the solver still holds, with its factors
        self._rows: Indices = np.zeros(0, np.int32)
        self._columns: Indices = np.zeros(0, np.int32)

    def solve(
        self, program: LinearProgram, deadline: Deadline, start: Basis | None = None
    ) -> LpSolution:
        """Solve a program, as `Backend.solve` describes."""
        if deadline.expired():
            return LpSolution("limit")
        # Forgotten meanwhile, so that an exception cannot leave a half-edited model in use.
        loaded, reached, self._loaded, self._reached = self._loaded, self._reached, None, None
        if start is not None and loaded is not None and loaded.matrix is program.matrix:
            self._edit_values(loaded, program)
        else:
            reached = None
            if start is None or loaded is None or not self._edit(loaded, program):
                self._load(program)
                self._rows, self._columns = (
                    np.arange(n, dtype=np.int32) for n in program.matrix.shape
                )
        if start is not None and not _same(start, reached):
            self._set_basis(*self._statuses(program, start))
        try:
            found = self._run(deadline, start is not None, program.perturbed)
        except SolverError:
            if start is None:
                raise
            return InPlace.solve(self, program, deadline)  # the basis may have gone bad numerically
        solution = self._in_order(program, found)
        if solution.status != "limit":
            self._loaded, self._reached = program, solution.basis
        return solution

    def _edit(self, old: LinearProgram, new: LinearProgram) -> bool:
        """Turn the solver's model into the new program; return False if loading it is quicker.

        Rows and columns are paired by their ids. A row whose coefficients have changed in the
        paired columns is deleted, and added anew. The time is linear in the entries, after a sort
        of the ids.
        """
        (old_m, old_n), (m, n) = old.matrix.shape, new.matrix.shape
        old_rows, rows = _pairs(old.row_ids, old_m, new.row_ids, m)
        old_columns, columns = _pairs(old.column_ids, old_n, new.column_ids, n)
        matrix = floating(new.matrix)
        change = matrix[:, columns][rows] - floating(old.matrix)[:, old_columns][old_rows]
        same = np.bincount(change.indices[change.data != 0], minlength=len(rows)) == 0
        old_rows, rows = old_rows[same], rows[same]
        if 2 * len(rows) < max(m, self._shape()[0]) or 2 * len(columns) < max(n, self._shape()[1]):
            return False
        gone = np.delete(self._rows, old_rows), np.delete(self._columns, old_columns)
        row_at, column_at = self._rows[old_rows], self._columns[old_columns]
        self._rows, self._columns = row_at, column_at
        self._edit_values(_part(old, old_rows, old_columns), _part(new, rows, columns))
        self._delete(np.sort(gone[0]), np.sort(gone[1]))
        height, width = self._shape()
        self._rows, new_rows = _appended(self._rows, rows, m, height)
        self._columns, new_columns = _appended(self._columns, columns, n, width)
        added = _part(new, new_rows, new_columns)
        across = _renumbered(matrix[:, columns][new_rows].T.tocsc(), self._columns[columns], width)
        self._add_rows(across.T, added.row_lower, added.row_upper)
        down = _renumbered(matrix[:, new_columns], self._rows, height + len(new_rows))
        self._add_columns(down, added.cost, added.lower, added.upper)
        return True

    def _edit_values(self, old: LinearProgram, new: LinearProgram) -> None:
        """Change the costs, bounds and sides that differ between programs of one shape."""
        if len(at := (old.cost != new.cost).nonzero()[0]):
            self._set_costs(self._columns[at], new.cost[at])
        if len(at := ((old.lower != new.lower) | (old.upper != new.upper)).nonzero()[0]):
            self._set_bounds(self._columns[at], new.lower[at], new.upper[at])
        moved = (old.row_lower != new.row_lower) | (old.row_upper != new.row_upper)
        if len(at := moved.nonzero()[0]):
            self._set_sides(self._rows[at], new.row_lower[at], new.row_upper[at])

    def _close_gaps(self, rows: Indices, columns: Indices) -> None:
        """Follow a solver that has deleted these sorted positions, and moved the rest up."""
        self._rows = self._rows - np.searchsorted(rows, self._rows).astype(np.int32)
        self._columns = self._columns - np.searchsorted(columns, self._columns).astype(np.int32)

    def _statuses(self, program: LinearProgram, start: Basis) -> tuple[Indices, Indices]:
        """Return the statuses of the solver's columns, and of its rows."""
        height, width = self._shape()
        columns, rows = np.full(width, LOWER, np.int32), np.full(height, BASIC, np.int32)
        columns[self._columns] = _status(
            start.columns, start.at_upper, program.lower, program.upper
        )
        rows[self._rows] = _status(start.rows, False, program.row_lower, program.row_upper)
        rows[rows == FREE] = BASIC  # SoPlex allows a row without sides no other status
        return columns, rows

    def _in_order(self, program: LinearProgram, found: LpSolution) -> LpSolution:
        """Return the solver's answer in the program's order."""
        duals = found.duals.take(self._rows) if len(found.duals) else found.duals
        if found.status != "optimal":
            return LpSolution(found.status, duals=duals, pivots=found.pivots)
        x, basis = found.x.take(self._columns), found.basis
        if basis is not None:
            basic = basis.columns.take(self._columns)
            at_upper = (program.upper - x < x - program.lower) & ~basic
            basis = Basis(basic, basis.rows.take(self._rows), at_upper)
        return LpSolution("optimal", x, duals, found.pivots, basis)

    def _load(self, program: LinearProgram) -> None:
        self._clear()
        no_entries = csc_array((0, len(program.row_lower))).T
        self._add_rows(no_entries, program.row_lower, program.row_upper)
        self._add_columns(floating(program.matrix), program.cost, program.lower, program.upper)

    @abstractmethod
    def _clear(self) -> None:
        """Start a model without rows or columns."""

    @abstractmethod
    def _shape(self) -> tuple[int, int]:
        """Return the solver's numbers of rows and of columns."""

    @abstractmethod
    def _add_rows(self, rows: Any, lower: Floats, upper: Floats) -> None:
        """Append the rows of a CSR array."""

    @abstractmethod
    def _add_columns(self, columns: Any, cost: Floats, lower: Floats, upper: Floats) -> None:
        """Append the columns of a CSC array."""

    @abstractmethod
    def _delete(self, rows: Indices, columns: Indices) -> None:
        """Remove these sorted positions and call `_close_gaps`, or make them harmless."""

    @abstractmethod
    def _set_costs(self, columns: Indices, cost: Floats) -> None: ...

    @abstractmethod
    def _set_bounds(self, columns: Indices, lower: Floats, upper: Floats) -> None: ...

    @abstractmethod
    def _set_sides(self, rows: Indices, lower: Floats, upper: Floats) -> None: ...

    @abstractmethod
    def _set_basis(self, columns: Indices, rows: Indices) -> None:
        """Start from these statuses, which need not form a basis."""

    @abstractmethod
    def _run(self, deadline: Deadline, warm: bool, perturbed: bool) -> LpSolution:
        """Return the answer in the solver's order, or raise SolverError. ``at_upper`` is unread."""


def floating(matrix: Any) -> Any:
    """Return a CSC array of floats with 32-bit indices, and no index twice in a column."""
    matrix = matrix.tocsc()
    if not matrix.has_canonical_format:  # a loop edge gives a repeated index
        matrix = matrix.copy()
        matrix.sum_duplicates()
    indices, starts = (
        part.astype(np.int32, copy=False) for part in (matrix.indices, matrix.indptr)
    )
    return csc_array((matrix.data.astype(float, copy=False), indices, starts), matrix.shape)


def entry_lists(matrix: Any) -> list[list[tuple[int, float]]]:
    """Return the nonzero (index, value) pairs of each row of a CSR array, or column of a CSC."""
    pairs = list(zip(matrix.indices.tolist(), matrix.data.tolist(), strict=True))
    spans = pairwise(matrix.indptr.tolist())
    return [[pair for pair in pairs[first:last] if pair[1]] for first, last in spans]


def _same(start: Basis, reached: Basis | None) -> bool:
    if reached is None or start is reached:
        return reached is not None
    masks = zip(vars(start).values(), vars(reached).values(), strict=True)
    return all(one.tobytes() == other.tobytes() for one, other in masks)


def _pairs(
    old: Indices | None, before: int, new: Indices | None, after: int
) -> tuple[Indices, Indices]:
    """Return the positions of the common ids in the old program, and in the new."""
    ids = np.arange(before) if old is None else old, np.arange(after) if new is None else new
    return np.intersect1d(*ids, return_indices=True)[1:]


def _part(program: LinearProgram, rows: Indices, columns: Indices) -> LinearProgram:
    """Return the costs, sides and bounds of some rows and columns, without a matrix."""
    sides = program.row_lower[rows], program.row_upper[rows]
    bounds = program.lower[columns], program.upper[columns]
    return LinearProgram(program.cost[columns], None, *sides, *bounds)


def _appended(positions: Indices, kept: Indices, count: int, end: int) -> tuple[Indices, Indices]:
    """Return positions for all ``count`` items, the new ones from ``end`` on; and which are new."""
    new, placed = np.delete(np.arange(count), kept), np.empty(count, np.int32)
    placed[kept], placed[new] = positions, end + np.arange(len(new))
    return placed, new


def _renumbered(matrix: Any, positions: Indices, height: int) -> Any:
    """Return a CSC array with each row moved to its position."""
    entries = matrix.data, positions[matrix.indices], matrix.indptr
    return floating(csc_array(entries, (height, matrix.shape[1])))


def _status(basic: Mask, at_upper: Mask | bool, lower: Floats, upper: Floats) -> Indices:
    """Return each variable's status. A nonbasic one is put at a finite bound, if it has one."""
    unlimited = lower == -np.inf
    status = np.where(upper == np.inf, FREE * unlimited, UPPER * (at_upper | unlimited))
    status[basic] = BASIC
    return status
