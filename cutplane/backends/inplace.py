"""Keeping one model in a simplex solver, and editing it from each program to the next."""

from abc import ABC, abstractmethod
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array

from cutplane.backends.program import Basis, LinearProgram, LpSolution
from cutplane.model.arrays import Floats, Mask
from cutplane.model.deadline import Deadline
from cutplane.model.errors import SolverError

Indices: TypeAlias = NDArray[np.integer]  # of 32 bits where they go to a solver
LOWER, BASIC, UPPER, FREE = range(4)  # a variable's status, numbered as in HiGHS and SCIP
PIVOT = 200  # statuses, which take as long to hand over as a pivot takes


class Lines(NamedTuple):
    """Rows or columns of a matrix, in the compressed form of SciPy's arrays."""

    indptr: Indices
    indices: Indices
    data: Floats


class Pairs(NamedTuple):
    """The positions of the rows, or the columns, that two programs share."""

    old: Indices
    new: Indices


class InPlace(ABC):
    """A back end that tells its solver only what differs from the last program.

    A subclass drives one library, and sees only the solver's own order of rows and columns, in
    which new ones go last. ``_rows`` and ``_columns`` hold the solver's position for each of the
    last program's. A program without a starting basis is always loaded afresh, so that its answer
    does not depend on earlier ones.
    """

    _carries_basis = False  # over an edit, with new rows basic and new columns nonbasic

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
        if start is None or loaded is None:
            has_start = self._load_afresh(program)
        elif loaded.matrix is program.matrix:
            self._edit_values(loaded, program)
            has_start = _same(start, reached)
        elif self._is_worth_editing(loaded, program):
            has_start = self._edit(loaded, program, reached, start)
        else:
            has_start = self._load_afresh(program)
        if start is not None and not has_start:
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

    def _is_worth_editing(self, old: LinearProgram, new: LinearProgram) -> bool:
        """Tell whether to look for what differs between programs with different matrices."""
        return True

    def _load_afresh(self, program: LinearProgram) -> bool:
        """Replace the solver's model. Return False, as `_edit` does when the basis is lost."""
        self._load(program)
        self._rows, self._columns = (np.arange(n, dtype=np.int32) for n in program.matrix.shape)
        return False

    def _edit(
        self, old: LinearProgram, new: LinearProgram, reached: Basis | None, start: Basis
    ) -> bool:
        """Turn the solver's model into the new program. Tell whether its basis will do for a start.

        Rows and columns are paired by their ids. A row whose coefficients have changed in the
        paired columns is deleted, and added anew. The time is linear in the entries, after a sort
        of the ids.
        """
        (old_m, old_n), (m, n) = old.matrix.shape, new.matrix.shape
        matrix, columns = floating(new.matrix), _pairs(old.column_ids, old_n, new.column_ids, n)
        rows = _pairs(old.row_ids, old_m, new.row_ids, m)
        before, after = _checksums(old.matrix, columns.old), _checksums(matrix, columns.new)
        same = before[rows.old] == after[rows.new]
        rows, (height, width) = Pairs(rows.old[same], rows.new[same]), self._shape()
        if 2 * len(rows.new) < max(m, height) or 2 * len(columns.new) < max(n, width):
            return self._load_afresh(new)

        gone = self._rows[_others(rows.old, old_m)], self._columns[_others(columns.old, old_n)]
        self._rows, self._columns = self._rows[rows.old], self._columns[columns.old]
        self._edit_values(_part(old, rows.old, columns.old), _part(new, rows.new, columns.new))
        if len(gone[0]) or len(gone[1]):
            self._delete(np.sort(gone[0]), np.sort(gone[1]))

        height, width = self._shape()
        self._rows, new_rows = _appended(self._rows, rows.new, m, height)
        self._columns, new_columns = _appended(self._columns, columns.new, n, width)
        added = _part(new, new_rows, new_columns)
        if len(new_rows):
            across = self._new_rows(matrix, height, width, len(new_rows))
            self._add_rows(across, added.row_lower, added.row_upper)
        if len(new_columns):
            down = self._new_columns(matrix, new_columns)
            self._add_columns(down, added.cost, added.lower, added.upper)
        return self._carries_basis and _is_near(start, reached, rows, columns)

    def _new_rows(self, matrix: Any, height: int, width: int, count: int) -> Lines:
        """Return the rows that go beyond the solver's ``height``, on the columns that it has."""
        at = np.flatnonzero((self._rows >= height).take(matrix.indices))
        columns = self._columns[matrix.indptr.searchsorted(at.astype(np.int32), "right") - 1]
        at, columns = at[columns < width], columns[columns < width]
        rows = self._rows[matrix.indices[at]] - height
        order = rows.argsort(kind="stable")
        return Lines(
            _starts(np.bincount(rows, minlength=count)), columns[order], matrix.data[at[order]]
        )

    def _new_columns(self, matrix: Any, columns: Indices) -> Lines:
        """Return these columns of a matrix, on the solver's rows."""
        first = matrix.indptr[columns]
        starts = _starts(sizes := matrix.indptr[columns + 1] - first)
        at = np.arange(starts[-1]) + (first - starts[:-1]).repeat(sizes)
        return Lines(starts, self._rows[matrix.indices[at]], matrix.data[at])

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
        starts = np.zeros(len(program.row_lower) + 1, np.int32)
        self._add_rows(Lines(starts, starts[:0], np.zeros(0)), program.row_lower, program.row_upper)
        self._add_columns(floating(program.matrix), program.cost, program.lower, program.upper)

    @abstractmethod
    def _clear(self) -> None:
        """Start a model without rows or columns."""

    @abstractmethod
    def _shape(self) -> tuple[int, int]:
        """Return the solver's numbers of rows and of columns."""

    @abstractmethod
    def _add_rows(self, rows: Any, lower: Floats, upper: Floats) -> None:
        """Append rows, given as `Lines`."""

    @abstractmethod
    def _add_columns(self, columns: Any, cost: Floats, lower: Floats, upper: Floats) -> None:
        """Append columns, given as `Lines`."""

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
    if matrix.dtype == float and matrix.indices.dtype == np.int32:
        return matrix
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


def _is_near(start: Basis, reached: Basis | None, rows: Pairs, columns: Pairs) -> bool:
    """Tell whether an edit has left a basis that is a few pivots from the start, at most.

    It differs in that each new row is basic, where the start may have a new column in its place.
    """
    if reached is None:
        return False
    basic_rows, basic_columns = reached.rows[rows.old], reached.columns[columns.old]
    new_rows = len(start.rows) - len(rows.new)
    return bool(
        PIVOT * new_rows <= len(start.rows) + len(start.columns)
        and np.count_nonzero(~basic_rows) == np.count_nonzero(~reached.rows)
        and np.count_nonzero(basic_columns) == np.count_nonzero(reached.columns)
        and np.array_equal(basic_rows, start.rows[rows.new])
        and np.array_equal(basic_columns, start.columns[columns.new])
    )


def _pairs(old: Indices | None, before: int, new: Indices | None, after: int) -> Pairs:
    """Return the positions of the common ids in the old program, and in the new."""
    ids = np.arange(before) if old is None else old, np.arange(after) if new is None else new
    if np.array_equal(ids[0], ids[1][:before]):  # the new ones have been appended
        return Pairs(np.arange(before), np.arange(before))
    both = np.concatenate(ids)
    order = both.argsort(kind="stable")  # which merges runs that are in order already
    ranked = both[order]
    at = np.flatnonzero(ranked[1:] == ranked[:-1])
    return Pairs(order[at], order[at + 1] - before)


def _checksums(matrix: Any, columns: Indices) -> Floats:
    """Return each row's sum over these columns, under weights that make a chance tie unlikely."""
    weights = np.zeros(matrix.shape[1])
    weights[columns] = _random_weights(len(columns).bit_length())[: len(columns)]
    return matrix @ weights


@cache
def _random_weights(bits: int) -> Floats:
    """Return whole numbers, so that a sum of small multiples is the same in any order."""
    return np.random.default_rng(0).integers(1, 2**36, 2**bits).astype(float)


def _others(positions: Indices, count: int) -> Indices:
    """Return the numbers below ``count`` that are not among the positions."""
    is_other = np.ones(count, bool)
    is_other[positions] = False
    return np.flatnonzero(is_other)


def _starts(sizes: Indices) -> Indices:
    starts = np.zeros(len(sizes) + 1, np.int32)
    sizes.cumsum(out=starts[1:])
    return starts


def _part(program: LinearProgram, rows: Indices, columns: Indices) -> LinearProgram:
    """Return the costs, sides and bounds of some rows and columns, without a matrix."""
    sides = program.row_lower[rows], program.row_upper[rows]
    bounds = program.lower[columns], program.upper[columns]
    return LinearProgram(program.cost[columns], None, *sides, *bounds)


def _appended(positions: Indices, kept: Indices, count: int, end: int) -> tuple[Indices, Indices]:
    """Return positions for all ``count`` items, the new ones from ``end`` on; and which are new."""
    new, placed = _others(kept, count), np.empty(count, np.int32)
    placed[kept], placed[new] = positions, end + np.arange(len(new))
    return placed, new


def _status(basic: Mask, at_upper: Mask | bool, lower: Floats, upper: Floats) -> Indices:
    """Return each variable's status. A nonbasic one is put at a finite bound, if it has one."""
    unlimited = lower == -np.inf
    status = np.where(upper == np.inf, FREE * unlimited, UPPER * (at_upper | unlimited))
    status[basic] = BASIC
    return status
