"""The baseline: HiGHS's branch and bound on the degree constraints. It gives no certificate."""

import math
from functools import partial
from typing import Any

import numpy as np
from scipy.sparse import coo_array, vstack

from cutplane.backends.guard import solve_without_matrix
from cutplane.backends.highs import Callback, Model, interrupt_at, load, new_highs, run_in_thread
from cutplane.backends.highs import run as run_highs
from cutplane.backends.program import LinearProgram
from cutplane.model.arrays import Floats, Ints
from cutplane.model.deadline import Deadline
from cutplane.model.errors import SolverError
from cutplane.model.limits import UNBOUNDED
from cutplane.model.problems.instance import Instance
from cutplane.model.process import call_until
from cutplane.model.results.result import Outcome

UNPROVED = "HiGHS's branch and bound says so, within its tolerances; mip carries no certificate."
LARGE = 4000  # edges, beyond which HiGHS can go seconds without calling back
GRACE = 0.4  # seconds, for HiGHS to stop and hand over its best solution


def run(instance: Instance, deadline: Deadline) -> Outcome:
    """Return HiGHS's answer. A large instance gets a process, to be killed at the deadline."""
    if instance.m <= LARGE:
        return _solve(instance, deadline)
    return call_until(deadline, partial(_solve, instance), GRACE) or Outcome("limit")


def _solve(instance: Instance, deadline: Deadline) -> Outcome:
    return solve_integer(degree_program(instance), deadline)


def degree_program(instance: Instance) -> LinearProgram:
    """Return the relaxation without blossoms: a row for each vertex, and last the cardinality."""
    ends, edges = np.append(instance.tail, instance.head), np.tile(np.arange(instance.m), 2)
    matrix = coo_array((np.ones(len(ends)), (ends, edges)), shape=(instance.n, instance.m))
    lower, upper = instance.lower, instance.upper
    if instance.cardinality is not None:
        matrix = vstack([matrix, coo_array(np.ones((1, instance.m)))])
        lower, upper = (np.append(side, instance.cardinality) for side in (lower, upper))
    sides, limits = (as_bounds(lower), as_bounds(upper)), as_bounds(instance.edge_limits())
    return LinearProgram(-instance.gain.astype(float), matrix, *sides, np.zeros(instance.m), limits)


def as_bounds(counts: Ints) -> Floats:
    """Return the counts as floats, with inf for UNBOUNDED."""
    return np.where(counts == UNBOUNDED, np.inf, counts)


def solve_integer(
    program: LinearProgram,
    deadline: Deadline,
    start: Ints | None = None,
    options: dict[str, Any] | None = None,
) -> Outcome:
    """Return HiGHS's best integer solution of a bounded program, given any of its options."""
    if not program.matrix.nnz:
        trivial = solve_without_matrix(program)
        x = trivial.x.astype(np.int64) if trivial.status == "optimal" else None
        return Outcome(trivial.status, x, message=UNPROVED)
    highs = new_highs({"mip_rel_gap": 0.0, "time_limit": deadline.remaining()} | (options or {}))
    load(highs, program, integer=True)
    if start is not None:
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start.astype(float))
    interrupt_at(highs, deadline, Callback.kCallbackMipInterrupt)
    if deadline.remaining() == math.inf and len(program.cost) <= LARGE:
        run_highs(highs)
    elif not run_in_thread(highs, deadline, GRACE):
        return Outcome("limit")
    status, info = highs.getModelStatus(), highs.getInfo()
    counts = {"nodes": max(info.mip_node_count, 0), "pivots": max(info.simplex_iteration_count, 0)}
    if status == Model.kInfeasible:
        return Outcome("infeasible", counts=counts, message=UNPROVED)
    if status not in (Model.kOptimal, Model.kTimeLimit, Model.kInterrupt, Model.kSolutionLimit):
        raise SolverError(f"HiGHS ended with: {highs.modelStatusToString(status)}")
    feasible = info.primal_solution_status == 2
    x = np.rint(highs.getSolution().col_value).astype(np.int64) if feasible else None
    if status == Model.kOptimal:
        return Outcome("optimal", x, counts=counts, message=UNPROVED)
    return Outcome("limit", x, counts=counts)
