"""The PuLP back end: any solver that PuLP drives, from a cold start each time."""

import math
import warnings
from copy import copy
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pulp

from cutplane.backends.guard import solve_without_matrix
from cutplane.backends.program import Basis, LinearProgram, LpSolution
from cutplane.backends.zoom import solve_by_zooming
from cutplane.model.deadline import Deadline
from cutplane.model.errors import InputError, SolverError
from cutplane.model.process import call_until

ALIASES = {"CBC": ("PULP_CBC_CMD", "COIN_CMD")}
LARGE = 30_000  # nonzeros; PuLP takes about a second over so many, and cannot be interrupted
NOTHING = np.zeros(0)
OUT_OF_TIME = LpSolution("limit", NOTHING, NOTHING)


class PulpModel:
    """A program as a PuLP model. A ranged row becomes two constraints, and an empty one none."""

    def __init__(self, program: LinearProgram, names: list[str] | None = None) -> None:
        self.model = pulp.LpProblem("cutplane", pulp.LpMinimize)
        names = names or [f"x{column}" for column in range(len(program.cost))]
        bounds = zip(names, program.lower.tolist(), program.upper.tolist(), strict=True)
        self.variables = [
            self.model.add_variable(name, _finite(lower), _finite(upper))
            for name, lower, upper in bounds
        ]
        self.model.setObjective(self._sum(range(len(names)), program.cost))
        matrix = program.matrix.tocsr()
        matrix.sum_duplicates()
        self.constraints: list[tuple[int, Any]] = []
        for row in range(matrix.shape[0]):
            entries = slice(matrix.indptr[row], matrix.indptr[row + 1])
            lower, upper = float(program.row_lower[row]), float(program.row_upper[row])
            if entries.start < entries.stop:
                self._add_row(row, matrix.indices[entries], matrix.data[entries], lower, upper)

    def _add_row(self, row: int, columns: Any, values: Any, lower: float, upper: float) -> None:
        sides = [(pulp.LpConstraintGE, lower), (pulp.LpConstraintLE, upper)]
        for sense, side in [(pulp.LpConstraintEQ, lower)] if lower == upper else sides:
            if math.isfinite(side):
                name = f"r{len(self.constraints)}"
                constraint = pulp.LpConstraint(self._sum(columns, values), sense, name, side)
                self.model.addConstraint(constraint)
                self.constraints.append((row, constraint))

    def _sum(self, columns: Any, values: Any) -> Any:
        terms = zip(columns, values.astype(float).tolist(), strict=True)
        return pulp.LpAffineExpression([(self.variables[at], value) for at, value in terms])


def solver_named(solver: str) -> Any:
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        known = {name.upper(): name for name in pulp.listSolvers()}
        for name in ALIASES.get(solver.upper(), (solver.upper(),)):
            if name in known and (found := pulp.getSolver(known[name], msg=False)).available():
                return found
        available = ", ".join(pulp.listSolvers(onlyAvailable=True))
    raise InputError(f"PuLP cannot run a solver {solver!r} here; it can run {available}")


class PulpBackend:
    def __init__(self, solver: Any) -> None:
        self.solver = copy(solver)

    def solve(
        self, program: LinearProgram, deadline: Deadline, start: Basis | None = None
    ) -> LpSolution:
        empty = np.diff(program.matrix.tocsr().indptr) == 0
        if empty.all() or (empty & ((program.row_lower > 0) | (program.row_upper < 0))).any():
            return solve_without_matrix(_only_rows(program, empty))
        if program.matrix.nnz > LARGE and math.isfinite(deadline.remaining()):
            apart = partial(_solve_afresh, self.solver, program)
            return call_until(deadline, apart) or OUT_OF_TIME
        return self._solve_here(program, deadline)

    def _solve_here(self, program: LinearProgram, deadline: Deadline) -> LpSolution:
        return solve_by_zooming(partial(self._solve_once, deadline=deadline), program)

    def _solve_once(self, program: LinearProgram, deadline: Deadline) -> LpSolution:
        built = PulpModel(program)
        status = self._run(built.model, deadline)
        # PuLP can report a time limit as optimal, so the clock is asked first.
        if deadline.expired():
            return OUT_OF_TIME
        if status == pulp.LpStatusInfeasible:
            return LpSolution("infeasible", NOTHING, NOTHING)
        if status == pulp.LpStatusUnbounded:
            return LpSolution("unbounded", NOTHING, NOTHING)
        if status != pulp.LpStatusOptimal:
            raise SolverError(f"{self.solver.name} ended with: {pulp.LpStatus[status]}")
        x = np.array([variable.varValue or 0.0 for variable in built.variables])
        duals = np.zeros(len(program.row_lower))
        for row, constraint in built.constraints:
            if constraint.pi is None:
                raise SolverError(f"{self.solver.name} gives PuLP no duals, which a proof needs")
            duals[row] += constraint.pi
        return LpSolution("optimal", x, duals)

    def _run(self, model: Any, deadline: Deadline) -> int:
        if deadline.expired():
            return pulp.LpStatusNotSolved
        # A little late, so that a solver which stops at its limit finds the deadline passed.
        self.solver.timeLimit = _finite(deadline.remaining() + 0.05)
        try:
            return model.solve(self.solver)
        except pulp.PulpSolverError as error:
            if deadline.expired():  # Ctrl-C reaches the solver's own process too
                return pulp.LpStatusNotSolved
            raise SolverError(f"{self.solver.name} failed: {error}") from error


def _solve_afresh(solver: Any, program: LinearProgram, deadline: Deadline) -> LpSolution:
    return PulpBackend(solver)._solve_here(program, deadline)


def _only_rows(program: LinearProgram, kept: Any) -> LinearProgram:
    return replace(
        program,
        row_lower=np.where(kept, program.row_lower, -np.inf),
        row_upper=np.where(kept, program.row_upper, np.inf),
    )


def _finite(bound: float) -> float | None:
    return bound if math.isfinite(bound) else None
