"""The LP back ends beside each other, and the cost of ours around HiGHS."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from typing import Any

import highspy
import numpy as np

from benchmarks.graphs import uniform_points
from benchmarks.harness import Contender, Row, Skipped, Target, timed
from cutplane import Problem, SolverError, solve
from cutplane.backends import Deadline, LinearProgram
from cutplane.backends.highs import DEFAULTS, load, new_highs
from cutplane.backends.mip import degree_program
from cutplane.backends.names import backend_named

LIBRARIES = {"clp": "cylp", "soplex": "pyscipopt", "gurobi": "gurobipy"}


def _points(n: int) -> Problem:
    return Problem.from_points(uniform_points(n, 0), "EUC_2D", sense="min", perfect=True)


def _loop_on(lp: str, options: str) -> Contender:
    def run(problem: Problem) -> Any:
        if find_spec(LIBRARIES.get(lp, "highspy")) is None:
            raise Skipped(f"{LIBRARIES[lp]} is not installed")
        try:
            return solve(problem, "cutting-plane", lp=lp, options=options)
        except SolverError as error:
            if "license" in str(error):
                raise Skipped("too large for the free licence") from error
            raise

    return timed(lp, run)


def _branches(count: int) -> list[LinearProgram]:
    """Return the degree LP of K20, with one edge after another fixed at 0."""
    root = degree_program(_points(20).instance())
    root, edges = replace(root, matrix=root.matrix.tocsc()), np.arange(len(root.cost))
    return [replace(root, upper=root.upper * (edges != at % len(edges))) for at in range(count)]


def _through_ours(programs: list[LinearProgram]) -> float:
    backend, deadline, basis, total = backend_named("highs"), Deadline(), None, 0.0
    for program in programs:
        solution = backend.solve(program, deadline, basis)
        basis, total = solution.basis, total + program.cost @ solution.x
    return total


def _in_highspy(programs: list[LinearProgram]) -> float:
    """The least that a caller must do: set two bounds, run, and fetch x and the duals."""
    highs, total = new_highs(DEFAULTS), 0.0
    load(highs, programs[0])
    for at, program in enumerate(programs):
        for edge in (at - 1) % len(program.cost), at % len(program.cost):
            highs.changeColBounds(edge, 0, program.upper[edge])
        assert highs.run() == highspy.HighsStatus.kOk
        solution = highs.getSolution()
        x, _ = np.array(solution.col_value), np.array(solution.row_dual)
        total += program.cost @ x
    return total


def rows(quick: bool) -> Iterator[Row]:
    for n, options in (
        [(100, "default")] if quick else [(200, "pure"), (5000, "default"), (5000, "pure")]
    ):
        ours, *peers = (_loop_on(lp, options) for lp in ("highs", *LIBRARIES, "highs:ipm"))
        yield Row(
            f"{options} on {n:,} points", partial(_points, n), ours, peers[: 3 if n > 200 else 4]
        )
    count = 20 if quick else 5000
    ours, peer = timed("Highs", _through_ours), timed("highspy", _in_highspy)
    yield Row(
        f"{count:,} re-solves of a tiny LP", partial(_branches, count), ours, [peer], Target(1.5)
    )
