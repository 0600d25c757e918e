"""COIN-OR's CLP, through cylp. It offers neither a Farkas ray nor a time limit."""

from collections.abc import Callable
from typing import Any

import numpy as np
from cylp.cy import CyClpSimplex

from cutplane.backends.inplace import BASIC, LOWER, Indices, InPlace
from cutplane.backends.program import Basis, LpSolution
from cutplane.model.arrays import Floats
from cutplane.model.deadline import Deadline
from cutplane.model.errors import SolverError

STATUSES = np.array([3, 1, 2, 0], np.int32)  # CLP's numbers for LOWER, BASIC, UPPER and FREE
OPTIMAL, INFEASIBLE, UNBOUNDED, OUT_OF_PIVOTS = range(4)
PERTURB, DO_NOT_PERTURB = 50, 102
PIVOTS = 2000  # between two looks at the deadline


class Clp(InPlace):
    def _clear(self) -> None:
        self._clp = CyClpSimplex()
        self._clp.logLevel, self._clp.scaling, self._clp.maxNumIteration = 0, 0, PIVOTS

    def _shape(self) -> tuple[int, int]:
        return self._clp.nConstraints, self._clp.nVariables

    def _add_rows(self, rows: Any, lower: Floats, upper: Floats) -> None:
        sides = np.array([lower, upper], float)
        self._clp.addConstraints(len(lower), *sides, rows.indptr, rows.indices, rows.data)

    def _add_columns(self, columns: Any, cost: Floats, lower: Floats, upper: Floats) -> None:
        values = np.array([lower, upper, cost], float)
        self._clp.addVariables(len(cost), *values, columns.indptr, columns.indices, columns.data)

    def _delete(self, rows: Indices, columns: Indices) -> None:
        self._clp.CLP_deleteConstraints(rows)
        self._clp.CLP_deleteVariables(columns)
        self._close_gaps(rows, columns)

    # cylp's arrays are views of CLP's own.
    def _set_costs(self, columns: Indices, cost: Floats) -> None:
        self._clp.objective[columns] = cost

    def _set_bounds(self, columns: Indices, lower: Floats, upper: Floats) -> None:
        self._clp.variablesLower[columns], self._clp.variablesUpper[columns] = _finite(lower, upper)

    def _set_sides(self, rows: Indices, lower: Floats, upper: Floats) -> None:
        self._clp.constraintsLower[rows], self._clp.constraintsUpper[rows] = _finite(lower, upper)

    def _set_basis(self, columns: Indices, rows: Indices) -> None:
        self._clp.setBasisStatus(STATUSES[columns], STATUSES[rows])

    def _run(self, deadline: Deadline, warm: bool, perturbed: bool) -> LpSolution:
        clp = self._clp
        clp.setPerturbation(DO_NOT_PERTURB if perturbed else PERTURB)
        found = self._run_method(clp.dual, deadline)
        sides = np.abs([clp.constraintsLower, clp.constraintsUpper])
        # The dual method gives every column a bound of 10^10, which huge sides can exceed.
        if found.status == "infeasible" and ((sides > 1e9) & (sides < 1e300)).any():
            self._set_basis(np.full(clp.nVariables, LOWER), np.full(clp.nConstraints, BASIC))
            return self._run_method(clp.primal, deadline)
        return found

    def _run_method(self, method: Callable[[], str], deadline: Deadline) -> LpSolution:
        clp, pivots, status = self._clp, 0, OUT_OF_PIVOTS
        while status == OUT_OF_PIVOTS:
            if deadline.expired():
                return LpSolution("limit", pivots=pivots)
            method()
            pivots, status = pivots + clp.iteration, clp.getStatusCode()
        if status == OPTIMAL:
            columns, rows = (statuses == STATUSES[BASIC] for statuses in clp.getBasisStatus())
            x, duals = clp.primalVariableSolution, clp.dualConstraintSolution
            return LpSolution("optimal", x, duals, pivots, Basis(columns, rows, rows[:0]))
        if status in (INFEASIBLE, UNBOUNDED):
            return LpSolution("infeasible" if status == INFEASIBLE else "unbounded", pivots=pivots)
        raise SolverError(f"CLP ended with: {clp.getStatusString()}")


def _finite(lower: Floats, upper: Floats) -> Floats:
    """Return the bounds, with the largest float for infinity as CLP has it."""
    return np.nan_to_num([lower, upper])
