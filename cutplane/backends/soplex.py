"""SoPlex, through PySCIPOpt's LP class."""

from typing import Any

import numpy as np
from pyscipopt import LP, SCIP_LPPARAM

from cutplane.backends.inplace import BASIC, Indices, InPlace, entry_lists
from cutplane.backends.program import Basis, LpSolution
from cutplane.model.arrays import Floats
from cutplane.model.deadline import Deadline
from cutplane.model.errors import SolverError

if not hasattr(LP, "setBase"):
    raise ImportError("PySCIPOpt must be 6.2.1 or later")

TOLERANCE = 1e-8
PIVOTS = 5000  # between two looks at the deadline, which Ctrl-C may have brought forward


class Soplex(InPlace):
    def _clear(self) -> None:
        self._lp = LP()
        self._lp.setIntParam(SCIP_LPPARAM.PRESOLVING, 0)
        self._lp.setIntParam(SCIP_LPPARAM.SCALING, 0)
        self._lp.setIntParam(SCIP_LPPARAM.LPITLIM, PIVOTS)
        self._lp.setRealParam(SCIP_LPPARAM.FEASTOL, TOLERANCE)
        self._lp.setRealParam(SCIP_LPPARAM.DUALFEASTOL, TOLERANCE)

    def _shape(self) -> tuple[int, int]:
        return self._lp.nrows(), self._lp.ncols()

    def _add_rows(self, rows: Any, lower: Floats, upper: Floats) -> None:
        self._lp.addRows(entry_lists(rows), *self._finite(lower, upper))

    def _add_columns(self, columns: Any, cost: Floats, lower: Floats, upper: Floats) -> None:
        self._lp.addCols(entry_lists(columns), cost.tolist(), *self._finite(lower, upper))

    def _delete(self, rows: Indices, columns: Indices) -> None:
        # PySCIPOpt deletes one range at a time, each with a pass over the whole matrix. A free
        # basic row and a nonbasic column fixed at 0 never pivot, so they stay until the next load.
        self._set_sides(rows, np.full(len(rows), -np.inf), np.full(len(rows), np.inf))
        self._set_bounds(columns, np.zeros(len(columns)), np.zeros(len(columns)))

    def _set_costs(self, columns: Indices, cost: Floats) -> None:
        for change in zip(columns.tolist(), cost.tolist(), strict=True):
            self._lp.chgObj(*change)

    def _set_bounds(self, columns: Indices, lower: Floats, upper: Floats) -> None:
        for change in zip(columns.tolist(), *self._finite(lower, upper), strict=True):
            self._lp.chgBound(*change)

    def _set_sides(self, rows: Indices, lower: Floats, upper: Floats) -> None:
        for change in zip(rows.tolist(), *self._finite(lower, upper), strict=True):
            self._lp.chgSide(*change)

    def _set_basis(self, columns: Indices, rows: Indices) -> None:
        self._lp.setBase(columns.tolist(), rows.tolist())

    def _run(self, deadline: Deadline, warm: bool, perturbed: bool) -> LpSolution:
        lp, pivots = self._lp, 0
        while not deadline.expired():
            lp.setRealParam(SCIP_LPPARAM.LPTILIM, min(deadline.remaining() + 0.01, 1e20))
            try:
                lp.solve()
            except Exception as error:  # PySCIPOpt raises no narrower class
                raise SolverError(f"SoPlex failed: {error}") from error
            pivots += lp.getNIterations()
            if lp.isOptimal():
                columns, rows = (np.array(statuses) == BASIC for statuses in lp.getBase())
                x, duals = np.array(lp.getPrimal()), np.array(lp.getDual())
                return LpSolution("optimal", x, duals, pivots, Basis(columns, rows, rows[:0]))
            if (ray := lp.getDualRay()) is not None:
                return LpSolution("infeasible", duals=np.array(ray), pivots=pivots)
            if lp.getPrimalRay() is not None:
                return LpSolution("unbounded", pivots=pivots)
            if lp.getNIterations() < PIVOTS and deadline.remaining() > 0.1:
                raise SolverError("SoPlex stopped without an answer")
        return LpSolution("limit", pivots=pivots)

    def _finite(self, *bounds: Floats) -> list[list[float]]:
        """Return lists in which SoPlex's own number stands for infinity."""
        return np.clip(bounds, -self._lp.infinity(), self._lp.infinity()).tolist()
