"""Cuts of every kind written out as rows of floats, for a user's own linear algebra."""

import math
import sys
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from cutplane.model.arrays import Floats, Ints, distinct
from cutplane.model.cuts.blossom import Blossom, odd_set
from cutplane.model.cuts.constraint import Constraint, IntegerRow
from cutplane.model.cuts.matrix import edges_in_rows, set_matrix, sparse_rows
from cutplane.model.cuts.reasons import SetInequality
from cutplane.model.errors import InputError
from cutplane.model.problems.data import ProblemData


def written_rows(
    problem: ProblemData, rows: Sequence[SetInequality | IntegerRow], edges: Ints
) -> tuple[Any, Floats, Floats]:
    """Return the rows' matrix on these ascending edges, and their lower and upper sides."""
    from scipy.sparse import vstack

    sets = [row for row in rows if not isinstance(row, IntegerRow)]
    others = [row for row in rows if isinstance(row, IntegerRow)]
    entries = [row.on(edges) for row in others]
    values = [
        np.asarray(counts.astype(object) * row.unit.numerator / row.unit.denominator, float)
        for row, (_, counts) in zip(others, entries, strict=True)
    ]
    blocks = (
        set_matrix(problem.graph, sets, edges),
        sparse_rows([at for at, _ in entries], len(edges), values),
    )
    lower = [-math.inf] * len(sets) + [_side(row.low, row.unit, -math.inf) for row in others]
    upper = [row.rhs for row in sets] + [_side(row.high, row.unit, math.inf) for row in others]
    is_other = [isinstance(row, IntegerRow) for row in rows]
    order = np.argsort(np.argsort(is_other, kind="stable"))
    matrix = vstack(blocks, format="csr", dtype=float)[order]
    return matrix, np.array(lower, float)[order], np.array(upper, float)[order]


def inequality_rows(problem: ProblemData, cuts: Any) -> tuple[Any, Floats]:
    """Return a matrix over all edges and a right-hand side, as `Problem.rows` describes."""
    from scipy.sparse import csr_array, diags_array

    if not isinstance(cuts, Iterable):
        raise InputError(f"cuts must be a list of Blossoms or Constraints, not {cuts!r:.80}")
    rows = [_inequality(problem, cut) for cut in cuts]
    sets = [row for row in rows if not isinstance(row, IntegerRow)]
    counted = [row.edges for row in rows if isinstance(row, IntegerRow)]
    edges = distinct(np.concatenate([edges_in_rows(problem.graph, sets), *counted]))
    matrix, lower, upper = written_rows(problem, rows, edges)
    sides = np.column_stack([upper, -lower]).ravel()
    present = np.flatnonzero(sides < math.inf)
    matrix = csr_array(diags_array(1.0 - 2 * (present % 2)) @ matrix[present // 2])
    entries = matrix.data, edges[matrix.indices], matrix.indptr
    return csr_array(entries, shape=(len(present), problem.m)), sides[present] + 0.0


def _inequality(problem: ProblemData, cut: Any) -> SetInequality | IntegerRow:
    if isinstance(cut, Constraint):
        return IntegerRow.of(cut, problem)
    if not isinstance(cut, Blossom):
        raise InputError(f"{cut!r:.80} is not a Blossom or a Constraint")
    return odd_set(problem, cut.handle, cut.teeth, cut.slack_teeth)._replace(rhs=cut.rhs)


def _side(count: int | None, unit: Fraction, absent: float) -> float:
    largest = Fraction(sys.float_info.max)
    return absent if count is None else float(min(max(count * unit, -largest), largest))
