"""The conformance check: small programs with known answers, given to one back end in turn."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse import csc_array

from cutplane.backends.guard import Guarded, optimality_fault, variables
from cutplane.backends.names import backend_named
from cutplane.backends.program import Basis, LinearProgram, LpSolution
from cutplane.model.arrays import Floats
from cutplane.model.deadline import Deadline
from cutplane.model.errors import SolverError, VerificationError

TOLERANCE = 1e-6
ROWS, COLUMNS = 8, 14


def check(backend: Any) -> None:
    """Check that a back end keeps the rules of `Backend`.

    It is given some thirty small programs, with rows and columns that come and go, changed
    coefficients and bad starting bases. Its answers are checked by duality, with no other solver.

    Args:
        backend: Anything that ``lp=`` accepts.

    Raises:
        VerificationError: A rule is broken. Its ``condition`` is ``"answer"``, ``"status"``,
            ``"feasibility"``, ``"duals"``, ``"basis"``, ``"ray"``, ``"input"`` or ``"deadline"``.
        InputError: This is not a back end.

    >>> check("highs")
    """
    guarded = backend_named(backend)
    guarded = Guarded(guarded.backend, guarded.name, np.inf)  # so that the finer check here speaks
    for case, program, status, start in _cases():
        before, late = _contents(program, start), status == "limit"
        try:
            found = guarded.solve(program, Deadline(0 if late else None), start)
        except SolverError as error:
            raise VerificationError(
                "deadline" if late else "answer", f"{error}, given {case}"
            ) from error
        # A quick solver may finish in spite of the deadline.
        faults = list(
            _faults(program, "optimal" if late and found.status != status else status, found)
        )
        if not all(map(np.array_equal, before, _contents(program, start))):
            faults = [("input", "changed the program or the starting basis")]
        for rule, fault in faults:
            raise VerificationError(rule, f"the LP back end {guarded.name} {fault}, given {case}")


def _cases() -> Iterator[tuple[str, LinearProgram, str, Basis | None]]:
    """Yield a description, a program, its true status, and a basis to start from."""
    rng = np.random.default_rng(0)
    table = rng.integers(-1, 3, (ROWS, COLUMNS)) * (rng.random((ROWS, COLUMNS)) < 0.6)
    for turn in range(6):
        rows = rng.permutation(ROWS)[: rng.integers(4, ROWS)]
        columns = rng.permutation(COLUMNS)[: rng.integers(9, COLUMNS)]
        table[rows[0], columns[:4]] += 1  # under the same ids
        matrix = csc_array(table[np.ix_(rows, columns)].astype(float))
        program = _with_optimum(matrix, rng)
        if turn != 3:
            program = replace(program, row_ids=rows, column_ids=columns)
        slack = Basis(np.zeros(len(columns), bool), np.ones(len(rows), bool), columns < 0)
        yield "other rows, columns and coefficients", program, "optimal", slack if turn else None
        program = replace(
            _with_optimum(matrix, rng), row_ids=program.row_ids, column_ids=program.column_ids
        )
        yield "the last matrix with other costs and bounds", program, "optimal", slack
        masks = [rng.random(len(ids)) < turn / 5 for ids in (columns, rows)]
        yield (
            "a start that is no basis",
            program,
            "optimal",
            Basis(masks[0], masks[1], slack.at_upper),
        )
        boxed = replace(
            program, lower=np.full(len(columns), -9.0), upper=np.full(len(columns), 9.0)
        )
        first = np.arange(len(rows)) == 0
        beyond = (-1) ** turn * (9 * np.abs(table[rows[0], columns]).sum() + 1)
        lower, upper = (
            np.where(first, beyond, side) for side in (boxed.row_lower, boxed.row_upper)
        )
        infeasible = replace(boxed, row_lower=lower, row_upper=upper)
        yield "an infeasible program", infeasible, "infeasible", slack if turn % 2 else None
        yield "a feasible program after an infeasible one", boxed, "optimal", slack
    zeros, ones = np.zeros(2), np.ones(2)
    matrix = csc_array([[1.0, -1.0], [0.0, 0.0]])
    empty_row = LinearProgram(-ones, matrix, zeros, zeros, zeros, ones)
    yield "an unbounded program", replace(empty_row, upper=np.inf * ones), "unbounded", None
    yield (
        "a violated empty row",
        replace(empty_row, row_lower=ones, row_upper=ones),
        "infeasible",
        None,
    )
    yield "an empty row", empty_row, "optimal", None
    yield "an expired deadline", boxed, "limit", None


def _with_optimum(matrix: Any, rng: np.random.Generator) -> LinearProgram:
    """Return a program that is built around a feasible point and feasible duals."""
    x = rng.integers(-2, 4, matrix.shape[1]).astype(float)

    def sides(values: Floats) -> tuple[Floats, Floats, Floats]:
        below, above = rng.choice([0, 0, 1, 2, np.inf], (2, len(values)))
        dual = rng.random(len(values)) * np.isfinite(below)
        dual -= rng.random(len(values)) * np.isfinite(above)
        return values - below, values + above, dual

    (row_lower, row_upper, duals), (lower, upper, reduced) = sides(matrix @ x), sides(x)
    return LinearProgram(duals @ matrix + reduced, matrix, row_lower, row_upper, lower, upper)


def _faults(program: LinearProgram, status: str, found: LpSolution) -> Iterator[tuple[str, str]]:
    """Yield each rule that an answer breaks, and how."""
    if found.status != status:
        yield "status", f"returned the status {found.status!r} in place of {status!r}"
    elif status == "infeasible" and not _is_farkas_ray(program, found.duals):
        yield "ray", "returned duals that are neither a Farkas ray nor empty"
    elif status == "optimal":
        if fault := optimality_fault(program, found, TOLERANCE):
            yield fault
        if basis := found.basis:
            values, lower, upper = variables(program, found.x)
            at_upper = np.append(basis.at_upper, (upper - values < values - lower)[len(found.x) :])
            away = np.abs(values - np.where(at_upper, upper, lower)) > TOLERANCE
            basic, free = np.append(basis.columns, basis.rows), np.isinf(lower) & np.isinf(upper)
            if basic.sum() != len(basis.rows):
                yield "basis", "returned a basis whose size is not the number of rows"
            if (away & ~basic & ~free).any():
                yield "basis", "returned a nonbasic column or row that is not at its bound"


def _is_farkas_ray(program: LinearProgram, ray: Floats) -> bool:
    """Whether these multiples of the rows add up to one that no x within its bounds satisfies."""
    prices = np.append(-ray @ program.matrix, ray) / (np.abs(ray).max() or 1)
    _, lower, upper = variables(program, 0 * program.cost)
    counted = np.abs(prices) > TOLERANCE
    return bool(prices[counted] @ np.where(prices > 0, lower, upper)[counted] > TOLERANCE)


def _contents(program: LinearProgram, start: Basis | None) -> list[Any]:
    """Return copies of the arrays that a back end must leave as they are."""
    fields = vars(program) | (vars(start) if start else {}) | {"matrix": program.matrix.toarray()}
    return [np.array(value) for value in fields.values()]
