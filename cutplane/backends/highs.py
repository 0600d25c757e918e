"""HiGHS, through highspy: by default its dual simplex method, from the last basis."""

import math
import threading
from collections.abc import Callable
from functools import partial
from typing import Any

import highspy
import numpy as np

from cutplane.backends.guard import solve_without_matrix
from cutplane.backends.inplace import BASIC, PIVOT, Indices, InPlace, floating
from cutplane.backends.program import Basis, LinearProgram, LpSolution, Trial
from cutplane.model.arrays import Floats
from cutplane.model.deadline import Deadline
from cutplane.model.errors import InputError, SolverError

Model = highspy.HighsModelStatus
Callback = highspy.cb.HighsCallbackType
STATUSES = np.array([highspy.HighsBasisStatus(code) for code in range(4)], object)
# On a matrix of small integers, presolve and scaling cost more than they save.
DEFAULTS = {"solver": "simplex", "presolve": "off", "simplex_scale_strategy": 0}
DEVEX, STEEPEST_EDGE = 1, 2
FEASIBILITY_TOLERANCE = 1e-7  # HiGHS's default
LARGE = 100_000  # columns, beyond which HiGHS can take a second to set up, and does not call back
GRACE = 0.1  # seconds, for HiGHS to stop once the deadline has expired
SMALL = 3000  # rows and columns, below which a load takes less time than a comparison
MAX_PIVOTS = 2**31 - 1
STOPPED_EARLY = Model.kIterationLimit, Model.kObjectiveBound


class Highs(InPlace):
    """HiGHS as a back end, with options of one's own.

    Args:
        **options: Any of HiGHS's options, such as ``solver="ipm", run_crossover="off"``.

    Raises:
        InputError: HiGHS does not know an option, or refuses its value.
    """

    _carries_basis = True

    def __init__(self, **options: Any) -> None:
        super().__init__()
        self._options, self._simplex = options, (DEFAULTS | options)["solver"] == "simplex"
        self._start_highs()

    def _start_highs(self) -> None:
        self._highs = new_highs(DEFAULTS | self._options)
        self._settings: dict[str, Any] = {}  # of the last run
        self._deadline = Deadline()  # which expires with that of the current run
        callbacks = Callback.kCallbackSimplexInterrupt, Callback.kCallbackIpmInterrupt
        interrupt_at(self._highs, self._deadline, *callbacks)

    def __reduce__(self) -> tuple[Callable[[], "Highs"], tuple[()]]:
        return partial(type(self), **self._options), ()

    def solve(
        self, program: LinearProgram, deadline: Deadline, start: Basis | None = None
    ) -> LpSolution:
        """Solve a program, as `Backend.solve` describes."""
        if not program.matrix.nnz:
            return solve_without_matrix(program)
        return super().solve(program, deadline, start if self._simplex else None)

    def _is_worth_editing(self, old: LinearProgram, new: LinearProgram) -> bool:
        """HiGHS loads a matrix quickly, and a basis slowly. So edit where the basis may stay."""
        size, added = sum(new.matrix.shape), new.matrix.shape[0] - old.matrix.shape[0]
        return size >= SMALL and PIVOT * added <= size

    def _probe(
        self, program: LinearProgram, optimum: LpSolution, trial: Trial, deadline: Deadline
    ) -> LpSolution | None:
        """Return x as far as the dual simplex method gets in a trial, and put the model back.

        Returns None unless the model is the program at that optimum, and the run goes well.
        """
        highs, at = self._highs, self._columns[trial.columns]
        if not (self._simplex and self._loaded is program and self._reached is optimum.basis):
            return None
        basis, bound = highs.getBasis(), float(program.cost @ optimum.x) + trial.max_rise
        self._configure(deadline, True, program.perturbed, trial.max_pivots, bound)
        self._loaded = None  # in case of an exception
        self._set_bounds(at, trial.lower, trial.upper)
        status, found = run(highs), None
        if status == Model.kOptimal or status in STOPPED_EARLY:
            x = _floats(highs.getSolution().col_value)[self._columns]
            found = LpSolution("optimal", x, pivots=self._pivots())
        elif status == Model.kInfeasible:
            found = LpSolution("infeasible", pivots=self._pivots())
        self._set_bounds(at, program.lower[trial.columns], program.upper[trial.columns])
        checked(highs.setBasis(basis), "set the basis")
        self._loaded = program
        return found

    def _load(self, program: LinearProgram) -> None:
        load(self._highs, program)

    def _clear(self) -> None:
        self._highs.clearModel()

    def _shape(self) -> tuple[int, int]:
        return self._highs.getNumRow(), self._highs.getNumCol()

    def _add_rows(self, rows: Any, lower: Floats, upper: Floats) -> None:
        checked(self._highs.addRows(len(lower), lower, upper, len(rows.data), *rows), "add rows")

    def _add_columns(self, columns: Any, cost: Floats, lower: Floats, upper: Floats) -> None:
        entries = len(columns.data), *columns
        checked(self._highs.addCols(len(cost), cost, lower, upper, *entries), "add columns")

    def _delete(self, rows: Indices, columns: Indices) -> None:
        checked(self._highs.deleteRows(len(rows), rows), "delete rows")
        checked(self._highs.deleteCols(len(columns), columns), "delete columns")
        self._close_gaps(rows, columns)

    def _set_costs(self, columns: Indices, cost: Floats) -> None:
        checked(self._highs.changeColsCost(len(columns), columns, cost), "change costs")

    def _set_bounds(self, columns: Indices, lower: Floats, upper: Floats) -> None:
        checked(self._highs.changeColsBounds(len(columns), columns, lower, upper), "change bounds")

    def _set_sides(self, rows: Indices, lower: Floats, upper: Floats) -> None:
        checked(self._highs.changeRowsBounds(len(rows), rows, lower, upper), "change sides")

    def _set_basis(self, columns: Indices, rows: Indices) -> None:
        basis = highspy.HighsBasis()
        basis.col_status, basis.row_status = STATUSES[columns].tolist(), STATUSES[rows].tolist()
        basis.alien = np.count_nonzero(np.append(columns, rows) == BASIC) != len(rows)
        checked(self._highs.setBasis(basis), "set the basis")

    def _configure(
        self,
        deadline: Deadline,
        warm: bool,
        perturbed: bool,
        max_pivots: int | None = None,
        max_cost: float = math.inf,
    ) -> None:
        """Set the options of the next run, but for those that the user has chosen."""
        highs, self._deadline.within = self._highs, deadline
        settings = {
            # Steepest-edge weights are free for the slack basis, but dear for any other.
            "simplex_dual_edge_weight_strategy": DEVEX if warm else STEEPEST_EDGE,
            # HiGHS's own perturbation would drown ours, and cost many pivots to take out again.
            "dual_simplex_cost_perturbation_multiplier": 0.0 if perturbed else 1.0,
            # After an edit, HiGHS can go many pivots without calling back. Its clock adds up.
            "time_limit": highs.getRunTime() + deadline.remaining() + 0.01,
            "simplex_iteration_limit": MAX_PIVOTS if max_pivots is None else max_pivots,
            "objective_bound": max_cost,
        }
        changed = settings.items() - self._settings.items()
        set_options(highs, {name: value for name, value in changed if name not in self._options})
        self._settings = settings

    def _pivots(self) -> int:
        counter = "simplex_iteration_count" if self._simplex else "ipm_iteration_count"
        return max(self._highs.getInfoValue(counter)[1], 0)

    def _run(self, deadline: Deadline, warm: bool, perturbed: bool) -> LpSolution:
        highs = self._highs
        self._configure(deadline, warm, perturbed)
        if deadline.remaining() == math.inf or highs.getNumCol() <= LARGE:
            status = run(highs)
        else:
            # This object may be left running, and then must not be touched again.
            running = highs, self._settings, self._deadline
            self._start_highs()
            if not run_in_thread(highs, deadline, GRACE):
                return LpSolution("limit")
            self._highs, self._settings, self._deadline = running
            status = highs.getModelStatus()
        pivots = self._pivots()
        if status == Model.kUnbounded:
            status = self._run_with_long_steps()
        if status == Model.kOptimal or (status == Model.kUnknown and self._is_feasible()):
            solution = highs.getSolution()
            x, duals = _floats(solution.col_value), _floats(solution.row_dual)
            return LpSolution("optimal", x, duals, pivots, self._basis(len(x), len(duals)))
        if status == Model.kInfeasible:
            _, exists, ray = highs.getDualRay()
            return LpSolution("infeasible", duals=np.array(ray if exists else []), pivots=pivots)
        if status == Model.kUnbounded or deadline.expired():
            return LpSolution("unbounded" if status == Model.kUnbounded else "limit", pivots=pivots)
        raise SolverError(f"HiGHS ended with: {highs.modelStatusToString(status)}")

    def _is_feasible(self) -> bool:
        """Whether x and the duals are. With huge sides, rounding alone parts their objectives."""
        info = self._highs.getInfo()
        return info.num_primal_infeasibilities == info.num_dual_infeasibilities == 0

    def _run_with_long_steps(self) -> Any:
        """Return the status after a run at a tolerance that suits the sides, and a normal one.

        HiGHS takes a step for endless if its tolerance vanishes beside the step's length.
        """
        lp, name = self._highs.getLp(), "primal_feasibility_tolerance"
        sides = np.abs(np.concatenate([lp.col_lower_, lp.col_upper_, lp.row_lower_]))
        fine = self._options.get(name, FEASIBILITY_TOLERANCE)
        for tolerance in (2.0**-48 * sides[np.isfinite(sides)].max(initial=0), fine):
            set_options(self._highs, {name: max(tolerance, fine)})
            status = run(self._highs)
        return status

    def _basis(self, width: int, height: int) -> Basis | None:
        """Return which columns and rows are basic, or None at an interior point."""
        if self._simplex:
            status, basic = self._highs.getBasicVariables()
            checked(status, "give the basis")
            mask = np.zeros(width + height, bool)
            mask[basic] = True  # row i is -1 - i, which counts from the end
            return Basis(mask[:width], mask[: width - 1 : -1], mask[:0])
        basis = self._highs.getBasis()  # slower, but the call above crashes without factors
        columns, rows = (np.array(s, int) == BASIC for s in (basis.col_status, basis.row_status))
        return Basis(columns, rows, rows[:0]) if basis.valid else None


def new_highs(options: dict[str, Any]) -> Any:
    """Return a silent ``highspy.Highs`` with these options."""
    highs = highspy.Highs()
    set_options(highs, {"output_flag": False} | options)
    return highs


def set_options(highs: Any, options: dict[str, Any]) -> None:
    for name, value in options.items():
        known = isinstance(value, str | int | float | np.number)
        if not known or highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
            raise InputError(f"HiGHS refuses the option {name}={value!r}")


def interrupt_at(highs: Any, deadline: Deadline, *callbacks: Any) -> None:
    """Have these callbacks stop HiGHS at the deadline. Entering Python also lets Ctrl-C be seen."""

    def poll(_kind: Any, _message: Any, _output: Any, answer: Any, _data: Any) -> None:
        answer.user_interrupt = deadline.expired()

    highs.setCallback(poll, None)
    for callback in callbacks:
        highs.startCallback(callback)


def load(highs: Any, program: LinearProgram, integer: bool = False) -> None:
    matrix = floating(program.matrix)
    rows, columns = matrix.shape
    status = highs.passModel(
        *(columns, rows, matrix.nnz, highspy.MatrixFormat.kColwise, highspy.ObjSense.kMinimize, 0),
        *(program.cost, program.lower, program.upper, program.row_lower, program.row_upper),
        *(matrix.indptr, matrix.indices, matrix.data, np.full(columns, integer, np.int32)),
    )
    checked(status, "take the model; it refuses sides from 1e20, and coefficients from 1e15")


def run(highs: Any) -> Any:
    """Run HiGHS, and return the model's status."""
    if highs.run() == highspy.HighsStatus.kError and highs.getOptionValue("threads")[1]:
        # An earlier model has started HiGHS's one pool with another number of threads. Share it.
        set_options(highs, {"threads": 0})
        highs.run()
    return highs.getModelStatus()


def run_in_thread(highs: Any, deadline: Deadline, grace: float) -> bool:
    """Run HiGHS, and return whether it ended within ``grace`` seconds of the deadline.

    If not, it is in a phase that does not call back, and is left to stop by itself.
    """
    worker = threading.Thread(target=run, args=[highs])
    worker.start()
    while worker.is_alive() and not deadline.expired():
        worker.join(0.05)
    worker.join(grace)
    return not worker.is_alive()


def checked(status: Any, action: str) -> None:
    """Raise SolverError for an error code, since highspy does not raise."""
    if status == highspy.HighsStatus.kError:
        raise SolverError(f"HiGHS could not {action}")


def _floats(values: list[float]) -> Floats:
    return np.fromiter(values, np.float64, len(values))
