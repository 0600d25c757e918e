"""Gurobi's dual simplex method, through gurobipy."""

import signal
from itertools import pairwise
from typing import Any

import gurobipy
import numpy as np
from gurobipy import GRB

from cutplane.backends.inplace import Indices, InPlace
from cutplane.backends.program import Basis, LinearProgram, LpSolution
from cutplane.model.arrays import Floats
from cutplane.model.deadline import Deadline
from cutplane.model.errors import SolverError

STATUSES = np.array([GRB.NONBASIC_LOWER, GRB.BASIC, GRB.NONBASIC_UPPER, GRB.SUPERBASIC])
PARAMETERS = {
    "OutputFlag": 0,
    "Method": 1,  # dual simplex
    "Presolve": 0,
    "InfUnbdInfo": 1,  # for the ray
    "FeasibilityTol": 1e-8,
    "OptimalityTol": 1e-8,
}


class Gurobi(InPlace):
    """Gurobi's rows have one side, so each is an equation: one with a range gets a slack column.

    The variables, the equations and their slacks (or None) are kept in arrays of objects.
    """

    def solve(
        self, program: LinearProgram, deadline: Deadline, start: Basis | None = None
    ) -> LpSolution:
        try:
            return super().solve(program, deadline, start)
        except gurobipy.GurobiError as error:  # such as the size limit of the free licence
            raise SolverError(f"Gurobi failed: {error}") from error

    def _clear(self) -> None:
        if not hasattr(self, "_environment"):
            self._environment = gurobipy.Env(params=PARAMETERS)
        self._model = gurobipy.Model(env=self._environment)
        self._variables = self._equations = self._slacks = np.zeros(0, object)

    def _shape(self) -> tuple[int, int]:
        return len(self._equations), len(self._variables)

    def _add_rows(self, rows: Any, lower: Floats, upper: Floats) -> None:
        new = [
            self._model.addLConstr(gurobipy.LinExpr(*terms), GRB.EQUAL, 0)
            for terms in _terms(rows, self._variables)
        ]
        self._equations = _extended(self._equations, new)
        self._slacks = _extended(self._slacks, [None] * len(new))
        self._set_sides(np.arange(len(self._slacks) - len(new), len(self._slacks)), lower, upper)

    def _add_columns(self, columns: Any, cost: Floats, lower: Floats, upper: Floats) -> None:
        new = [
            self._model.addVar(lower[at], upper[at], cost[at], column=gurobipy.Column(*terms))
            for at, terms in enumerate(_terms(columns, self._equations))
        ]
        self._variables = _extended(self._variables, new)

    def _delete(self, rows: Indices, columns: Indices) -> None:
        slacks = [slack for slack in self._slacks[rows] if slack is not None]
        self._model.remove([*self._equations[rows], *slacks, *self._variables[columns]])
        self._equations, self._slacks = (
            np.delete(self._equations, rows),
            np.delete(self._slacks, rows),
        )
        self._variables = np.delete(self._variables, columns)
        self._close_gaps(rows, columns)

    def _set_costs(self, columns: Indices, cost: Floats) -> None:
        self._set("Obj", self._variables[columns], cost)

    def _set_bounds(self, columns: Indices, lower: Floats, upper: Floats) -> None:
        self._set("LB", self._variables[columns], lower)
        self._set("UB", self._variables[columns], upper)

    def _set_sides(self, rows: Indices, lower: Floats, upper: Floats) -> None:
        for row in rows[(lower != upper) & ~self._ranged()[rows]]:
            column = gurobipy.Column([-1.0], [self._equations[row]])
            self._slacks[row] = self._model.addVar(column=column)
        ranged = self._ranged()[rows]
        self._set("RHS", self._equations[rows], np.where(ranged, 0.0, lower))
        self._set("LB", self._slacks[rows[ranged]], lower[ranged])
        self._set("UB", self._slacks[rows[ranged]], upper[ranged])

    def _set_basis(self, columns: Indices, rows: Indices) -> None:
        self._model.update()
        ranged, statuses = self._ranged(), STATUSES[rows]
        self._set("VBasis", self._variables, STATUSES[columns])
        self._set("VBasis", self._slacks[ranged], statuses[ranged])
        self._set("CBasis", self._equations, np.where(ranged | (statuses != GRB.BASIC), -1, 0))

    def _run(self, deadline: Deadline, warm: bool, perturbed: bool) -> LpSolution:
        model = self._model
        model.optimize(lambda _model, _where: model.terminate() if deadline.expired() else None)
        pivots = int(model.IterCount)
        if model.Status == GRB.OPTIMAL:
            rows, ranged = self._get("CBasis", self._equations) == GRB.BASIC, self._ranged()
            rows[ranged] |= self._get("VBasis", self._slacks[ranged]) == GRB.BASIC
            basis = Basis(self._get("VBasis", self._variables) == GRB.BASIC, rows, rows[:0])
            x, duals = self._get("X", self._variables), self._get("Pi", self._equations)
            return LpSolution("optimal", x, duals, pivots, basis)
        if model.Status == GRB.INFEASIBLE:
            ray = -self._get("FarkasDual", self._equations)
            return LpSolution("infeasible", duals=ray, pivots=pivots)
        if model.Status == GRB.UNBOUNDED:
            return LpSolution("unbounded", pivots=pivots)
        if model.Status == GRB.INTERRUPTED and not deadline.expired():
            signal.raise_signal(signal.SIGINT)  # gurobipy has kept Ctrl-C to itself
        if deadline.expired():
            return LpSolution("limit", pivots=pivots)
        raise SolverError(f"Gurobi ended with status {model.Status}")

    def _ranged(self) -> Any:
        return np.array([slack is not None for slack in self._slacks], bool)

    def _get(self, attribute: str, objects: Any) -> Any:
        return np.array(self._model.getAttr(attribute, objects.tolist()))

    def _set(self, attribute: str, objects: Any, values: Any) -> None:
        self._model.setAttr(attribute, objects.tolist(), values.tolist())


def _terms(matrix: Any, objects: Any) -> list[tuple[list[float], list[Any]]]:
    """Return the values and the objects in each row of a CSR array, or column of a CSC array."""
    values, members = matrix.data.tolist(), objects[matrix.indices].tolist()
    return [(values[a:b], members[a:b]) for a, b in pairwise(matrix.indptr.tolist())]


def _extended(objects: Any, new: list[Any]) -> Any:
    return np.append(objects, np.fromiter(new, object, len(new)))
