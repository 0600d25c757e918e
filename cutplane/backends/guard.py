"""What stands between the loop and any back end: it checks answers, and fills their gaps."""

from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np
from scipy.sparse import eye_array, hstack

from cutplane.backends.program import Backend, Basis, LinearProgram, LpSolution, Trial
from cutplane.model.arrays import Floats
from cutplane.model.deadline import Deadline
from cutplane.model.errors import InputError, SolverError

STATUSES = ("optimal", "infeasible", "unbounded", "limit")
GROSS = 0.01  # a relative error that no solver's tolerance explains


class Guarded:
    """A back end that also solves programs without entries, and always gives a Farkas ray.

    Unless the back end is one of this package's, each answer is checked for its form and, unless
    ``tolerance`` is inf, for a gross error. Proofs never rest on this: it only places the blame.
    """

    def __init__(self, backend: Backend, name: str, tolerance: float = GROSS) -> None:
        self.backend, self.name, self.tolerance = backend, name, tolerance
        self._built_in = type(backend).__module__.startswith(f"{__package__}.")

    def solve(
        self, program: LinearProgram, deadline: Deadline, start: Basis | None = None
    ) -> LpSolution:
        if not program.matrix.nnz:
            return solve_without_matrix(program)
        solution = self._ask(program, deadline, start)
        if solution.status != "infeasible" or solution.duals.any():
            return solution
        # The duals of the least total violation of the rows are a ray.
        elastic = self._ask(_elastic(program), deadline, None)
        if elastic.status == "limit":
            return elastic
        if elastic.status != "optimal":
            raise self._error(f"calls a program {elastic.status} that has an optimum")
        if not self._built_in and not elastic.x[len(program.cost) :].any():
            raise self._error("calls a feasible program infeasible")
        return replace(solution, duals=elastic.duals, pivots=solution.pivots + elastic.pivots)

    def probe(
        self, program: LinearProgram, optimum: LpSolution, trial: Trial, deadline: Deadline
    ) -> LpSolution:
        """Return the status and x under a trial's bounds. Only HiGHS makes use of its limits."""
        quick = getattr(self.backend, "_probe", None) if self._built_in else None
        if quick and (found := quick(program, optimum, trial, deadline)):
            return found
        lower, upper = program.lower.copy(), program.upper.copy()
        lower[trial.columns], upper[trial.columns] = trial.lower, trial.upper
        ask = self._ask if program.matrix.nnz else self.solve  # no ray is needed
        return ask(replace(program, lower=lower, upper=upper), deadline, optimum.basis)

    def _ask(self, program: LinearProgram, deadline: Deadline, start: Basis | None) -> LpSolution:
        """Return the back end's own answer, or raise a SolverError that names it."""
        if self._built_in:
            return self.backend.solve(program, deadline, start)
        try:
            answer = self.backend.solve(program, deadline, start)
        except Exception as error:
            raise self._error(f"raised {type(error).__name__}: {error}") from error
        try:
            found = _well_formed(answer, program, deadline)
        except InputError as error:
            raise self._error(str(error)) from None
        if found.status == "optimal" and (
            fault := optimality_fault(program, found, self.tolerance)
        ):
            raise self._error(fault[1])
        return found

    def _error(self, fault: str) -> SolverError:
        return SolverError(f"the LP back end {self.name} {fault}")


def solve_without_matrix(program: LinearProgram) -> LpSolution:
    """Solve a program without entries, which solvers call empty even when it is infeasible."""
    ray = (program.row_lower > 0) * 1.0 - (program.row_upper < 0)
    if ray.any():
        return LpSolution("infeasible", duals=ray)
    best = np.select([program.cost > 0, program.cost < 0], [-np.inf, np.inf])
    x = np.clip(best, program.lower, program.upper)
    return LpSolution("optimal" if np.isfinite(x).all() else "unbounded", x, ray)


def may_be_unbounded(program: LinearProgram) -> bool:
    """Whether some column has no bound in the direction that lowers the cost."""
    limits = np.where(program.cost > 0, program.lower, program.upper)
    return bool(np.isinf(limits[program.cost != 0]).any())


def optimality_fault(
    program: LinearProgram, found: LpSolution, tolerance: float
) -> tuple[str, str] | None:
    """Return the condition of optimality that x and the duals break, and how, or None.

    The tolerance is relative to the largest value, and to the largest cost or dual.
    """
    values, lower, upper = variables(program, found.x)
    prices = np.append(program.cost - found.duals @ program.matrix, found.duals)
    near = tolerance * (1 + np.abs(values).max())
    small = tolerance * (1 + np.abs(np.append(program.cost, found.duals)).max())
    if (np.maximum(lower - values, values - upper) > near).any():
        return "feasibility", "returned an x that violates a bound or a row"
    if (np.where(prices > 0, values - lower, upper - values) > near)[np.abs(prices) > small].any():
        return "duals", "returned duals whose reduced costs, cost - matrixᵀ·duals, do not fit x"
    return None


def variables(program: LinearProgram, x: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the values, the lower bounds and the upper bounds of the columns and then the rows."""
    lower, upper = (
        np.append(program.lower, program.row_lower),
        np.append(program.upper, program.row_upper),
    )
    return np.append(x, program.matrix @ x), lower, upper


def _elastic(program: LinearProgram) -> LinearProgram:
    """Return the program that minimises the total violation of this one's rows."""
    rows, columns = program.matrix.shape
    return LinearProgram(
        cost=np.append(np.zeros(columns), np.ones(2 * rows)),
        matrix=hstack([program.matrix, eye_array(rows), -eye_array(rows)], format="csc"),
        row_lower=program.row_lower,
        row_upper=program.row_upper,
        lower=np.append(program.lower, np.zeros(2 * rows)),
        upper=np.append(program.upper, np.full(2 * rows, np.inf)),
    )


def _well_formed(answer: Any, program: LinearProgram, deadline: Deadline) -> LpSolution:
    """Return a copy of the answer in NumPy arrays, or raise InputError with what is wrong."""
    if not isinstance(answer, LpSolution):
        raise InputError(f"returned a {type(answer).__name__}, not an LpSolution")
    if not isinstance(answer.status, str) or answer.status not in STATUSES:
        raise InputError(f"returned the status {answer.status!r}, not one of {', '.join(STATUSES)}")
    # A solver's own clock may run out a moment before ours.
    if answer.status == "limit" and deadline.remaining() > 0.1 and not deadline.expired():
        raise InputError("returned the status 'limit' before the deadline")
    if not isinstance(answer.pivots, Integral) or answer.pivots < 0:
        raise InputError(f"returned {answer.pivots!r} for pivots, which is not a count")
    if answer.status == "unbounded" and not may_be_unbounded(program):
        raise InputError("calls a bounded program unbounded")
    rows, columns = program.matrix.shape
    solution = LpSolution(answer.status, pivots=int(answer.pivots))
    if answer.status == "infeasible" and answer.duals is not None and np.size(answer.duals):
        return replace(solution, duals=_vector("a ray", answer.duals, rows))
    if answer.status != "optimal":
        return solution
    if (basis := answer.basis) is not None:
        if not isinstance(basis, Basis):
            raise InputError(f"returned a {type(basis).__name__}, not a Basis")
        sizes = {"columns": columns, "rows": rows, "at_upper": columns}
        basis = Basis(*(_vector(f"basis.{k}", getattr(basis, k), n) != 0 for k, n in sizes.items()))
    x, duals = _vector("x", answer.x, columns), _vector("duals", answer.duals, rows)
    return replace(solution, x=x, duals=duals, basis=basis)


def _vector(name: str, values: Any, size: int) -> Floats:
    try:
        vector = np.array(values, np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"returned {name} with values that are not numbers") from None
    if vector.shape != (size,):
        raise InputError(f"returned {name} of shape {vector.shape}, not ({size},)")
    if not np.isfinite(vector).all():
        raise InputError(f"returned {name} with a value that is NaN or infinite")
    return vector
