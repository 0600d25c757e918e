"""The highspy back end: dual simplex from the last basis."""

from collections.abc import Callable
from typing import Any

import highspy
import numpy as np

from cutplane.backends.guard import solve_without_matrix
from cutplane.backends.program import Basis, LinearProgram, LpSolution
from cutplane.model.arrays import Floats, Mask
from cutplane.model.deadline import Deadline
from cutplane.model.errors import SolverError

Model = highspy.HighsModelStatus
STATUSES = np.array(
    [getattr(highspy.HighsBasisStatus, name) for name in ("kLower", "kBasic", "kUpper")], object
)
# On a matrix of small integers, presolve and scaling cost more than they save.
SIMPLEX_OPTIONS = {"solver": "simplex", "presolve": "off", "simplex_scale_strategy": 0}
DEVEX, STEEPEST_EDGE = 1, 2
FEASIBILITY_TOLERANCE = 1e-7  # HiGHS's default


class Highs:
    """A program with the very matrix of the last one is not loaded, but edited in place."""

    def __init__(self, **options: Any) -> None:
        self.highs = new_highs(SIMPLEX_OPTIONS | options)
        self._loaded: LinearProgram | None = None
        self._reached: Basis | None = None  # which HiGHS still holds, with its factors

    def solve(
        self, program: LinearProgram, deadline: Deadline, start: Basis | None = None
    ) -> LpSolution:
        if not program.matrix.nnz:
            return solve_without_matrix(program)
        self._load(program, start)
        status, pivots = self._run(deadline)
        if status not in CONCLUSIONS and start is not None and not deadline.expired():
            self._load(program, None)  # a basis that has gone bad numerically
            status, pivots = self._run(deadline)
        if status == Model.kUnbounded:
            status = self._run_with_long_steps(program, deadline)
        if status == Model.kOptimal:
            solution = self.highs.getSolution()
            x, duals = _floats(solution.col_value), _floats(solution.row_dual)
            self._reached = self._basis(program, x)
            return LpSolution("optimal", x, duals, pivots, self._reached)
        if status == Model.kInfeasible:
            return LpSolution("infeasible", np.zeros(0), self._ray(program, deadline), pivots)
        if status == Model.kUnbounded:
            return LpSolution("unbounded", np.zeros(0), np.zeros(0), pivots)
        if deadline.expired():
            return LpSolution("limit", np.zeros(0), np.zeros(0), pivots)
        raise SolverError(f"HiGHS ended with: {self.highs.modelStatusToString(status)}")

    def _load(self, program: LinearProgram, start: Basis | None) -> None:
        loaded, reached, self._loaded, self._reached = self._loaded, self._reached, None, None
        if start is not None and loaded and loaded.matrix is program.matrix:
            edit(self.highs, loaded, program)
        else:
            load(self.highs, program)
            reached = None
        self._loaded = program
        # Steepest-edge weights are free for the slack basis, but dear for any other.
        pricing = STEEPEST_EDGE if start is None else DEVEX
        set_options(self.highs, {"simplex_dual_edge_weight_strategy": pricing})
        # HiGHS's own perturbation would drown ours, and cost many pivots to take out again.
        multiplier = 0.0 if program.perturbed else 1.0
        set_options(self.highs, {"dual_simplex_cost_perturbation_multiplier": multiplier})
        if start is not None and not (
            reached and all(map(np.array_equal, vars(reached).values(), vars(start).values()))
        ):
            basis = highspy.HighsBasis()
            basis.col_status = _statuses(start.columns, start.at_upper)
            basis.row_status = _statuses(start.rows, np.isinf(program.row_lower))
            basis.alien = int(start.columns.sum() + start.rows.sum()) != len(start.rows)
            checked(self.highs.setBasis(basis), "set the basis")

    def _run(self, deadline: Deadline) -> tuple[Any, int]:
        self.highs.cbSimplexInterrupt.clear()
        self.highs.cbSimplexInterrupt.subscribe(interrupter(deadline))
        # After an edit in place, HiGHS can go many pivots without calling back. Its clock adds up.
        limit = self.highs.getRunTime() + deadline.remaining() + 0.01
        set_options(self.highs, {"time_limit": limit})
        self.highs.run()
        pivots = max(self.highs.getInfoValue("simplex_iteration_count")[1], 0)
        status, info = self.highs.getModelStatus(), self.highs.getInfo()
        # With huge sides, rounding alone parts the primal objective from the dual one.
        sound = info.num_primal_infeasibilities == info.num_dual_infeasibilities == 0
        return Model.kOptimal if status == Model.kUnknown and sound else status, pivots

    def _run_with_long_steps(self, program: LinearProgram, deadline: Deadline) -> Any:
        """HiGHS takes a step for endless if its tolerance vanishes beside the step's length."""
        sides = np.abs(np.concatenate([program.lower, program.upper, program.row_lower]))
        coarse = 2.0**-48 * sides[np.isfinite(sides)].max(initial=0)
        for tolerance in (max(coarse, FEASIBILITY_TOLERANCE), FEASIBILITY_TOLERANCE):
            set_options(self.highs, {"primal_feasibility_tolerance": tolerance})
            status, _ = self._run(deadline)
        return status

    def _basis(self, program: LinearProgram, x: Floats) -> Basis | None:
        if self.highs.getOptionValue("solver")[1] != "simplex":
            return None  # asking for it would crash HiGHS, which has no factors
        status, basic = self.highs.getBasicVariables()
        checked(status, "give the basis")
        columns, rows = np.zeros(len(x), bool), np.zeros(len(basic), bool)
        columns[basic[basic >= 0]] = True
        rows[-1 - basic[basic < 0]] = True
        return Basis(columns, rows, ~columns & (x == program.upper) & (x != program.lower))

    def _ray(self, program: LinearProgram, deadline: Deadline) -> Floats:
        _, exists, ray = self.highs.getDualRay()
        return np.asarray(ray) if exists else np.zeros(0)


HighsBackend = Highs
CONCLUSIONS = (Model.kOptimal, Model.kInfeasible, Model.kUnbounded)


def new_highs(options: dict[str, Any]) -> Any:
    highs = highspy.Highs()
    set_options(highs, {"output_flag": False} | options)
    return highs


def interrupter(deadline: Deadline) -> Callable[[Any], None]:
    """A callback that stops HiGHS at the deadline. Entering Python also lets Ctrl-C be seen."""

    def poll(event: Any) -> None:
        event.data_in.user_interrupt = deadline.expired()

    return poll


def set_options(highs: Any, options: dict[str, Any]) -> None:
    for name, value in options.items():
        checked(highs.setOptionValue(name, value), f"set {name}")


def load(highs: Any, program: LinearProgram, integer: bool = False) -> None:
    matrix = program.matrix.tocsc()
    matrix.sum_duplicates()  # HiGHS refuses a repeated index, which a loop edge would give
    rows, columns = matrix.shape
    status = highs.passModel(
        *(columns, rows, matrix.nnz, highspy.MatrixFormat.kColwise, highspy.ObjSense.kMinimize, 0),
        *(program.cost, program.lower, program.upper, program.row_lower, program.row_upper),
        *(matrix.indptr, matrix.indices, matrix.data, np.full(columns, integer, np.int32)),
    )
    checked(status, "take the model")


def edit(highs: Any, old: LinearProgram, new: LinearProgram) -> None:
    """Change the costs and the bounds that differ."""
    for change, before, after in [
        (highs.changeColsCost, [old.cost], [new.cost]),
        (highs.changeColsBounds, [old.lower, old.upper], [new.lower, new.upper]),
        (highs.changeRowsBounds, [old.row_lower, old.row_upper], [new.row_lower, new.row_upper]),
    ]:
        at = np.flatnonzero((before[0] != after[0]) | (before[-1] != after[-1])).astype(np.int32)
        if len(at):
            checked(change(len(at), at, *(values[at] for values in after)), "edit the model")


def checked(status: Any, action: str) -> None:
    """highspy returns error codes, and does not raise."""
    if status == highspy.HighsStatus.kError:
        raise SolverError(f"HiGHS could not {action}")


def _statuses(basic: Mask, at_upper: Mask) -> list[Any]:
    return STATUSES[np.where(basic, 1, 2 * at_upper)].tolist()


def _floats(values: list[float]) -> Floats:
    return np.fromiter(values, np.float64, len(values))
