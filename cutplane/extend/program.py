"""A relaxation written out in full, for solvers other than the loop."""

import math
import sys
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
from scipy.sparse import csr_array, vstack

from cutplane.backends.program import LinearProgram
from cutplane.lp.relaxation.pool import CutPool, Row
from cutplane.model.cuts.blossom import Cut
from cutplane.model.cuts.constraint import IntegerRow
from cutplane.model.problems.instance import Instance


def with_blossoms(program: LinearProgram, instance: Instance, cuts: list[Cut]) -> LinearProgram:
    pool = CutPool(instance, difference_rows=False)
    pool.extend([Row.of(cut, [], cut.handle) for cut in cuts])
    return with_rows(program, pool.matrix, np.full(len(pool), -np.inf), [cut.rhs for cut in cuts])


def with_constraints(
    program: LinearProgram, rows: list[IntegerRow], units: list[Fraction]
) -> LinearProgram:
    """Append the rows, with one count of each worth its entry of ``units``."""
    values: list[float] = []
    lower, upper = [], []
    for row, unit in zip(rows, units, strict=True):
        values += [count * unit.numerator / unit.denominator for count in row.counts.tolist()]
        lower.append(-math.inf if row.low is None else _as_float(row.low * unit))
        upper.append(math.inf if row.high is None else _as_float(row.high * unit))
    columns = np.concatenate([np.zeros(0, int), *(row.edges for row in rows)])
    starts = np.cumsum([0, *(len(row.edges) for row in rows)])
    matrix = csr_array((values, columns, starts), shape=(len(rows), len(program.cost)))
    return with_rows(program, matrix, lower, upper)


def with_rows(program: LinearProgram, matrix: Any, lower: Any, upper: Any) -> LinearProgram:
    return replace(
        program,
        matrix=vstack([program.matrix, matrix], dtype=float),
        row_lower=np.append(program.row_lower, lower),
        row_upper=np.append(program.row_upper, upper),
    )


def _as_float(value: Fraction) -> float:
    largest = Fraction(sys.float_info.max)
    return float(min(max(value, -largest), largest))
