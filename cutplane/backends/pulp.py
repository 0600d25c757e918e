"""The PuLP back end: any solver that PuLP drives, from a cold start each time."""

import math
import pickle
import warnings
from copy import copy
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pulp

from cutplane.backends.guard import may_be_unbounded
from cutplane.backends.inplace import entry_lists, floating
from cutplane.backends.program import Basis, LinearProgram, LpSolution
from cutplane.model.arrays import Floats
from cutplane.model.deadline import Deadline
from cutplane.model.errors import InputError, SolverError
from cutplane.model.process import call_until

ALIASES = {"CBC": ("PULP_CBC_CMD", "COIN_CMD")}
LARGE = 30_000  # nonzeros; PuLP takes about a second over so many, and cannot be interrupted
WINDOW = 2.0**12  # the largest bound that the solver is shown, in units
BITS = 12  # from one unit to the next, which leaves an answer's error at a few units
MARGIN = 2.0**-17  # units by which a coarse row is widened, so that rounding never violates it


def pulp_model(program: LinearProgram) -> tuple[Any, list[Any], list[tuple[int, Any]]]:
    """Return the program as a PuLP model, its variables, and its constraints each with its row.

    A row with two sides becomes two constraints, and an empty row none.
    """
    model, constraints = pulp.LpProblem("cutplane", pulp.LpMinimize), list[tuple[int, Any]]()
    bounds = enumerate(zip(program.lower.tolist(), program.upper.tolist(), strict=True))
    x = [model.add_variable(f"x{at}", *map(_finite, pair)) for at, pair in bounds]
    model.setObjective(pulp.LpAffineExpression(zip(x, program.cost.tolist(), strict=True)))
    for row, entries in enumerate(entry_lists(floating(program.matrix).tocsr())):
        lower, upper = float(program.row_lower[row]), float(program.row_upper[row])
        sides = [(pulp.LpConstraintGE, lower), (pulp.LpConstraintLE, upper)]
        for sense, side in [(pulp.LpConstraintEQ, lower)] if lower == upper else sides:
            if entries and math.isfinite(side):
                terms = pulp.LpAffineExpression([(x[at], value) for at, value in entries])
                constraint = pulp.LpConstraint(terms, sense, f"r{len(constraints)}", side)
                model.addConstraint(constraint)
                constraints.append((row, constraint))
    return model, x, constraints


def solver_named(name: str) -> Any:
    """Return PuLP's solver of this name, in any case, or raise InputError with those it can run."""
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        known = {solver.upper(): solver for solver in pulp.listSolvers()}
        for alias in ALIASES.get(name.upper(), (name.upper(),)):
            if alias in known and (solver := pulp.getSolver(known[alias], msg=False)).available():
                return solver
        available = ", ".join(pulp.listSolvers(onlyAvailable=True))
    raise InputError(f"PuLP cannot run a solver {name!r} here; it can run {available}")


class PulpBackend:
    """Runs a copy of a PuLP solver on each program, and leaves the given object as it is."""

    def __init__(self, solver: Any) -> None:
        self.solver = solver

    def solve(
        self, program: LinearProgram, deadline: Deadline, start: Basis | None = None
    ) -> LpSolution:
        empty = abs(program.matrix) @ np.ones(len(program.cost)) == 0
        ray = empty * ((program.row_lower > 0) * 1.0 - (program.row_upper < 0))
        if ray.any():
            return LpSolution("infeasible", duals=ray)
        large = program.matrix.nnz > LARGE and math.isfinite(deadline.remaining())
        if large and _can_be_sent(self.solver):
            return call_until(deadline, partial(self._refine, program)) or LpSolution("limit")
        return self._refine(program, deadline)

    def _refine(self, program: LinearProgram, deadline: Deadline) -> LpSolution:
        """Solve a program whose sides may have more digits than the solver reads or prints.

        PuLP writes 13 significant digits and CBC answers with 8, so neither can tell 10^14 from
        its neighbours. The program is solved in coarse units first, and then again around that
        answer in finer and finer ones: the primal half of iterative refinement (Gleixner, Steffy
        and Wolter, 2016). Each step is a relaxation, so if one is infeasible, so is the program.
        """
        centre = np.zeros(len(program.cost))
        for unit in _units(program):
            solution = self._solve_once(_rescaled(program, centre, unit), deadline)
            if solution.status != "optimal":
                return solution
            x = np.clip(centre + unit * solution.x, program.lower, program.upper)
            centre = np.rint(x)
        return replace(solution, x=x)

    def _solve_once(self, program: LinearProgram, deadline: Deadline) -> LpSolution:
        (model, variables, constraints), name = pulp_model(program), self.solver.name
        status = self._run(model, deadline)
        # PuLP can report a time limit as optimal, so the clock is asked first.
        if deadline.expired():
            return LpSolution("limit")
        if status == pulp.LpStatusInfeasible and may_be_unbounded(program):
            # PuLP reports "infeasible or unbounded" so. Without costs, only the first can be.
            plain = self._solve_once(replace(program, cost=0 * program.cost), deadline)
            return LpSolution("unbounded") if plain.status == "optimal" else plain
        if status in (pulp.LpStatusInfeasible, pulp.LpStatusUnbounded):
            return LpSolution("infeasible" if status == pulp.LpStatusInfeasible else "unbounded")
        if status != pulp.LpStatusOptimal:
            raise SolverError(f"{name} ended with: {pulp.LpStatus[status]}")
        x = np.array([variable.varValue or 0.0 for variable in variables])
        duals = np.zeros(len(program.row_lower))
        for row, constraint in constraints:
            if constraint.pi is None:
                raise SolverError(f"{name} gives PuLP no duals, which a proof needs")
            duals[row] += constraint.pi
        return LpSolution("optimal", x, duals)

    def _run(self, model: Any, deadline: Deadline) -> int:
        """Return PuLP's status."""
        if deadline.expired():
            return pulp.LpStatusNotSolved
        solver = copy(self.solver)
        if solver.name == "GUROBI":  # which would add this model's columns to its last one's
            solver.init_gurobi = False
        if solver.name == "CPLEX_PY":  # which gives no duals otherwise
            solver.mip = False
        # A little late, so that a solver which stops at its limit finds the deadline passed.
        solver.timeLimit = _finite(deadline.remaining() + 0.05)
        try:
            return model.solve(solver)
        except Exception as error:  # each library has its own class
            if deadline.expired():  # Ctrl-C reaches the solver's own process too
                return pulp.LpStatusNotSolved
            raise SolverError(f"{solver.name} failed: {error}") from error


def _can_be_sent(solver: Any) -> bool:
    """Whether another process can rebuild the solver: one of PuLP's, with no library's handle."""
    try:
        return type(solver).__module__.startswith("pulp.") and bool(pickle.dumps(solver))
    except (pickle.PicklingError, TypeError, AttributeError):
        return False


def _units(program: LinearProgram) -> list[float]:
    """Return falling powers of two, from one in which every side is at most WINDOW, down to 1."""
    sides = np.abs(np.r_[program.lower, program.upper, program.row_lower, program.row_upper])
    largest = sides[np.isfinite(sides)].max(initial=1)
    return [2.0**power for power in range(math.ceil(math.log2(largest / WINDOW)), 0, -BITS)] + [1.0]


def _rescaled(program: LinearProgram, centre: Floats, unit: float) -> LinearProgram:
    """Return the program in this unit around the centre, without bounds beyond the WINDOW."""
    activity, margin = program.matrix @ centre, MARGIN * (unit > 1)

    def floor(values: Floats) -> Floats:
        return np.where(values < -WINDOW * unit, -np.inf, values / unit)

    return replace(
        program,
        row_lower=floor(program.row_lower - activity) - margin,
        row_upper=-floor(activity - program.row_upper) + margin,
        lower=floor(program.lower - centre),
        upper=-floor(centre - program.upper),
    )


def _finite(bound: float) -> float | None:
    return bound if math.isfinite(bound) else None
