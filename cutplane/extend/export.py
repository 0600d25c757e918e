"""Writing the LP that proves a result, for other solvers to read."""

import os
import re
import tempfile
from dataclasses import replace
from itertools import compress
from pathlib import Path

import highspy
import numpy as np

from cutplane.backends.highs import checked, load, new_highs
from cutplane.backends.mip import as_bounds, degree_program
from cutplane.backends.program import LinearProgram
from cutplane.extend.program import with_blossoms, with_constraints
from cutplane.model.cuts.blossom import Cut
from cutplane.model.cuts.constraint import IntegerRow
from cutplane.model.errors import InputError
from cutplane.model.results.result import Result
from cutplane.model.results.tree import ConstrainedResult
from cutplane.verify.inequalities import inequalities_of

# HiGHS writes these headings even with nothing under them, and CBC takes them for variables.
EMPTY_SECTION = re.compile(r"^(bin|gen|semi)\n(?! )", re.MULTILINE)


def write_lp(result: Result, path: str | os.PathLike[str], *, integer: bool = False) -> None:
    """Write the problem's LP with the blossoms of the result's certificate, as .lp or .mps.

    Those are the cuts that have a positive dual in the final LP, so the file's optimum gives the
    result's bound. Column ``x7`` is edge 7, and row ``degree3`` is ``problem.vertices[3]``. With
    ``integer``, the columns are marked as integers. Some solvers ignore the sense of an MPS file,
    so there a maximum is written as the minimum of the negated weights.
    """
    if not isinstance(result, Result):
        raise InputError(f"expected a Result, not {type(result).__name__}")
    if (suffix := Path(path).suffix.lower()) not in (".lp", ".mps"):
        raise InputError(f"{path}: the name must end in .lp or .mps")
    program, names = _without_idle_rows(*_final_program(result))
    maximise = result.problem.sense == "max"
    if maximise and suffix == ".mps":
        program, maximise = replace(program, cost=-program.cost), False
    highs = new_highs({"infinite_cost": np.inf, "large_matrix_value": np.inf})
    load(highs, program, integer)
    if maximise:
        checked(highs.changeObjectiveSense(highspy.ObjSense.kMaximize), "set the sense")
    for column in range(len(program.cost)):
        highs.passColName(column, f"x{column}")
    for row, name in enumerate(names):
        highs.passRowName(row, name)
    with tempfile.TemporaryDirectory() as folder:  # HiGHS does not say why it cannot write a path
        scratch = Path(folder, f"model{suffix}")
        checked(highs.writeModel(str(scratch)), "write the model")
        try:
            Path(path).write_text(EMPTY_SECTION.sub("", scratch.read_text()))
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}") from error


def _final_program(result: Result) -> tuple[LinearProgram, list[str]]:
    """The program in the user's own weights, and the names of its rows."""
    problem = result.problem
    if problem.max_cardinality and result.status == "optimal" and result.x is not None:
        problem = problem.replace(max_cardinality=False, cardinality=int(result.x.sum()))
    elif problem.max_cardinality and result.status != "infeasible":
        raise InputError("the greatest cardinality is not known, so this result has no LP")
    instance, (forced, least) = problem.unforced().instance(), problem.forced()
    program = replace(
        degree_program(instance),
        cost=problem.weights.astype(float),
        upper=as_bounds(np.minimum(instance.capacity, instance.implied_capacity())),
    )
    program.lower[forced] = least
    program.row_lower[: problem.n][(instance.lower == 0) & (instance.upper > 0)] = -np.inf
    constraints = result.constraints if isinstance(result, ConstrainedResult) else ()
    rows, cuts = [IntegerRow.of(each, problem) for each in constraints], _cuts(result)
    program = with_constraints(program, rows, [row.unit for row in rows])
    names = [f"degree{vertex}" for vertex in range(problem.n)]
    names += ["cardinality"] * (problem.cardinality is not None)
    names += [f"constraint{number}" for number in range(len(rows))]
    names += [f"blossom{number}" for number in range(len(cuts))]
    return with_blossoms(program, instance, cuts), names


def _without_idle_rows(program: LinearProgram, names: list[str]) -> tuple[LinearProgram, list[str]]:
    """Rows without entries or without bounds say nothing, and not every reader takes them."""
    matrix, lower, upper = program.matrix.tocsr(), program.row_lower, program.row_upper
    bounded = np.isfinite(lower) | np.isfinite(upper)
    kept = np.where(np.diff(matrix.indptr) > 0, bounded, (lower > 0) | (upper < 0))
    program = replace(program, matrix=matrix[kept], row_lower=lower[kept], row_upper=upper[kept])
    return program, list(compress(names, kept))


def _cuts(result: Result) -> list[Cut]:
    number = {label: at for at, label in enumerate(result.problem.vertices)}
    cuts = []
    for blossom, _ in inequalities_of(result):
        handle, slack_teeth = (
            np.array(sorted(number[label] for label in part), np.int32)
            for part in (blossom.handle, blossom.slack_teeth)
        )
        cuts.append(Cut(handle, np.array(blossom.teeth, np.int64), slack_teeth, blossom.rhs))
    return cuts
