"""Writing the LP that proves a result, for other solvers to read.

The text is written here, because a solver that writes it first drops what it takes for 0 or for
infinity. Only the part of each format that every reader knows is used.
"""

import math
import os
import warnings
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from cutplane.formats.output import writing
from cutplane.model.cuts.constraint import IntegerRow
from cutplane.model.cuts.matrix import degree_matrix, set_matrix
from cutplane.model.cuts.reasons import OddSet, SetInequality, Subtour
from cutplane.model.errors import InputError
from cutplane.model.limits import UNBOUNDED
from cutplane.model.results.result import Result
from cutplane.model.results.tree import ConstrainedResult
from cutplane.verify.inequalities import inequalities_of
from cutplane.verify.program import IntegerProgram

Number = int | float | Fraction
# Readers take a coefficient up to TINY for 0, refuse one from HUGE, and take INFINITE for infinity.
TINY, HUGE, INFINITE = Fraction(1, 10**9), 10**15, 10**20
TERMS_PER_LINE = 6  # which keeps a line of an .lp file within 255 characters


class Row(NamedTuple):
    """values·x[columns] compared with ``rhs`` by ``sense``, which is ``<=``, ``>=`` or ``=``."""

    name: str
    columns: Sequence[int]
    values: Sequence[Number]
    sense: str
    rhs: Number


class Model(NamedTuple):
    """A linear program in the user's own numbers. An absent ``upper`` bound is UNBOUNDED."""

    weights: list[Number]
    lower: list[int]
    upper: list[int]
    rows: list[Row]
    maximise: bool
    integer: bool


def write_lp(result: Result, path: str | os.PathLike[str], *, integer: bool = False) -> None:
    """Write the problem's LP with the cuts that the result's proof uses.

    Those are the cuts that have a positive dual in the final LP, or at the root of a tree, so the
    file's optimum gives the result's bound, or its root bound. Column ``x7`` is edge 7, and row
    ``degree3`` is ``problem.vertices[3]``. A constraint with very small or very large numbers is
    multiplied by a power of ten, so that readers keep them. A warning says if they still may not.

    Args:
        result: From `solve`, `solve_constrained` or `tour`.
        path: Ends in ``.lp`` or ``.mps``. Some solvers ignore the sense of an MPS file, so there a
            maximum is written as the minimum of the negated weights.
        integer: Mark the columns as integers.

    Raises:
        InputError: The file cannot be written. An earlier file of that name then stays whole.
    """
    if not isinstance(result, Result):
        raise InputError(f"expected a Result, not {type(result).__name__}")
    if (suffix := Path(path).suffix.lower()) not in (".lp", ".mps"):
        raise InputError(f"{path}: the name must end in .lp or .mps")
    model = _model(result, integer)
    with writing(path) as file:
        comment = "\\" if suffix == ".lp" else "*"
        for at in getattr(result, "trusted", ()):
            file.write(f"{comment} constraint{at} is a user's unchecked cut, taken on trust\n")
        file.writelines(f"{line}\n" for line in (_lp if suffix == ".lp" else _mps)(model))


def _model(result: Result, integer: bool) -> Model:
    problem = result.problem
    if problem.max_cardinality and result.status == "optimal" and result.x is not None:
        problem = problem.replace(max_cardinality=False, cardinality=int(result.x.sum()))
    elif problem.max_cardinality and result.status != "infeasible":
        raise InputError("the greatest cardinality is not known, so this result has no LP")
    instance, (forced, least) = problem.unforced().instance(), problem.forced()
    lower, upper = (
        np.zeros(problem.m, int),
        np.minimum(instance.capacity, instance.implied_capacity()),
    )
    lower[forced] = least
    edges, rows = np.arange(problem.m), list[Row]()
    for vertex, terms in enumerate(_terms(degree_matrix(problem.graph, edges))):
        low, high = int(instance.lower[vertex]), int(instance.upper[vertex])
        sides = low if low or not high else None, None if high == UNBOUNDED else high
        rows += _rows(f"degree{vertex}", *terms, *sides)
    if (size := problem.cardinality) is not None:
        rows += _rows("cardinality", range(problem.m), [1] * problem.m, size, size)
    for edge in np.flatnonzero(lower > upper).tolist():  # readers refuse bounds that cross
        rows.append(Row(f"forced{edge}", [edge], [1], ">=", int(lower[edge])))
    if isinstance(result, ConstrainedResult):
        for name, row in _integer_rows(result):
            rows += _scaled_rows(name, row, upper[row.edges].tolist())
    sets = _set_inequalities(result)
    for at, terms in enumerate(_terms(set_matrix(problem.graph, sets, edges))):
        kind = "subtour" if isinstance(sets[at], Subtour) else "blossom"
        rows += _rows(f"{kind}{at}", *terms, None, sets[at].rhs)
    if np.abs(problem.weights).max(initial=0) >= INFINITE:
        warnings.warn("most solvers will read weights of 1e20 or more as infinite", stacklevel=3)
    # Readers want at least one column, and one row.
    bounds = np.minimum(lower, upper).tolist() or [0], upper.tolist() or [0]
    rows = rows or [Row("nothing", [0], [1], ">=", 0)]
    return Model(problem.weights.tolist() or [0], *bounds, rows, problem.sense == "max", integer)


def _terms(matrix: Any) -> Iterator[tuple[list[int], list[int]]]:
    """Yield the columns and the values of each row of a CSR array."""
    matrix.sum_duplicates()
    columns, values = matrix.indices.tolist(), matrix.data.tolist()
    for first, last in pairwise(matrix.indptr.tolist()):
        yield columns[first:last], values[first:last]


def _rows(
    name: str,
    columns: Sequence[int],
    values: Sequence[Number],
    low: Number | None,
    high: Number | None,
) -> list[Row]:
    """Return rows of one side each that say low ≤ values·x ≤ high, since not all read a range."""
    if not columns:  # such a row says nothing, unless 0 violates it
        if (low or 0) <= 0 <= (high or 0):
            return []
        columns, values = [0], [0]
    if low is not None and high is not None and low != high:
        return [
            Row(f"{name}lo", columns, values, ">=", low),
            Row(f"{name}up", columns, values, "<=", high),
        ]
    if high is not None:
        return [Row(name, columns, values, "=" if low == high else "<=", high)]
    return [] if low is None else [Row(name, columns, values, ">=", low)]


def _integer_rows(result: ConstrainedResult) -> Iterator[tuple[str, IntegerRow]]:
    """Yield the side constraints, and the derived cuts of the root's bound, each with a name."""
    rows = [IntegerRow.of(each, result.problem) for each in result.constraints]
    yield from ((f"constraint{at}", row) for at, row in enumerate(rows))
    if result.tree and (duals := result.tree.nodes[0].duals):
        program = IntegerProgram(result.problem, rows, result.is_tour)
        yield from ((f"cut{at}", program.derived_row(cut)) for at, cut in enumerate(duals.cuts))


def _scaled_rows(name: str, row: IntegerRow, upper: list[int]) -> list[Row]:
    """Return the row's sides, times a power of ten that brings its numbers into readers' range."""
    counts, unit = row.counts.tolist(), row.unit
    sizes = list(map(abs, counts)) or [1]
    # A side that no x can reach says the same when it is only just out of reach.
    reach = 2 * sum(map(int.__mul__, sizes, upper)) + max(sizes)
    sides = [
        side if side is None or abs(side) * unit < INFINITE else max(-reach, min(side, reach))
        for side in (row.low, row.high)
    ]
    least, most = min(sizes) * unit, max(sizes) * unit
    farthest = max(abs(side or 0) for side in sides) * unit
    if least < 1e-4 or most > 1e9 or farthest >= INFINITE:
        room = min(9 / least, (HUGE // 2) / most, (INFINITE // 2) / (farthest or least))
        unit *= Fraction(10) ** math.floor(
            math.log10(room.numerator) - math.log10(room.denominator)
        )
    if min(sizes) * unit <= TINY:
        label = repr(row.constraint.name) if row.constraint.name else name
        warnings.warn(f"most solvers will drop the smallest coefficients of {label}", stacklevel=4)
    low, high = (None if side is None else side * unit for side in sides)
    values = [count * unit.numerator / unit.denominator for count in counts]
    return _rows(name, row.edges.tolist(), values, low, high)


def _set_inequalities(result: Result) -> list[SetInequality]:
    """Return the blossoms and subtours that have a positive dual."""
    number = {label: at for at, label in enumerate(result.problem.vertices)}
    is_tour, sets = isinstance(result, ConstrainedResult) and result.is_tour, list[SetInequality]()
    for blossom, _ in inequalities_of(result):
        handle, slack_teeth = (
            np.array(sorted(number[label] for label in part), np.int32)
            for part in (blossom.handle, blossom.slack_teeth)
        )
        if is_tour and not blossom.teeth and len(handle) < len(number):
            sets.append(Subtour(handle))
        else:
            sets.append(OddSet(handle, np.array(blossom.teeth, int), slack_teeth, blossom.rhs))
    return sets


def _lp(model: Model) -> Iterator[str]:
    """Yield the lines of a file in CPLEX's LP format."""

    def expression(columns: Sequence[int], values: Sequence[Number]) -> str:
        terms = [f"{_signed(value)} x{at}" for at, value in zip(columns, values, strict=True)]
        starts = range(0, len(terms), TERMS_PER_LINE)
        return "\n  ".join(" ".join(terms[at : at + TERMS_PER_LINE]) for at in starts)

    columns = range(len(model.weights))
    yield "maximize" if model.maximise else "minimize"
    yield f" obj: {expression(columns, model.weights)}"
    yield "subject to"
    for row in model.rows:
        yield f" {row.name}: {expression(row.columns, row.values)} {row.sense} {_signed(row.rhs)}"
    yield "bounds"
    for at, lower, upper in zip(columns, model.lower, model.upper, strict=True):
        yield f" x{at} >= {lower}" if upper == UNBOUNDED else f" {lower} <= x{at} <= {upper}"
    if model.integer:
        yield "general"
        yield from (f" x{at}" for at in columns)
    yield "end"


def _mps(model: Model) -> Iterator[str]:
    """Yield the lines of a file in free MPS format, which minimises."""
    entries = [[("obj", -weight if model.maximise else weight)] for weight in model.weights]
    yield from ["NAME cutplane FREE", "ROWS", " N obj"]
    for row in model.rows:
        yield f" {'LGE'['<>='.index(row.sense[0])]} {row.name}"
        for at, value in zip(row.columns, row.values, strict=True):
            entries[at].append((row.name, value))
    yield "COLUMNS"
    if model.integer:
        yield " MARKER 'MARKER' 'INTORG'"
    for at, column in enumerate(entries):
        yield from (f" x{at} {name} {_signed(value)}" for name, value in column)
    if model.integer:
        yield " MARKER 'MARKER' 'INTEND'"
    yield "RHS"
    yield from (f" RHS {row.name} {_signed(row.rhs)}" for row in model.rows)
    yield "BOUNDS"
    for at, (lower, upper) in enumerate(zip(model.lower, model.upper, strict=True)):
        # Without PL, some readers take an integer for 0 or 1. PuLP lets PL undo an earlier LO.
        yield f" PL BOUND x{at}" if upper == UNBOUNDED else f" UP BOUND x{at} {upper}"
        if lower:
            yield f" LO BOUND x{at} {lower}"
    yield "ENDATA"


def _signed(number: Number) -> str:
    """Return a whole number in full, or else the shortest text of the nearest float."""
    whole = -INFINITE < number < INFINITE and number == int(number)
    return f"{int(number) if whole else float(number):+}"
