"""Answers that LP libraries do not give reliably, worked out for any back end."""

import numpy as np
from scipy.sparse import eye_array, hstack

from cutplane.backends.program import Backend, LinearProgram, LpSolution
from cutplane.model.arrays import Floats
from cutplane.model.deadline import Deadline


def solve_without_matrix(program: LinearProgram) -> LpSolution:
    """Solvers call a model without entries empty, even when it is infeasible."""
    ray = (program.row_lower > 0) * 1.0 - (program.row_upper < 0)
    if ray.any():
        return LpSolution("infeasible", np.zeros(0), ray)
    x = np.clip(
        np.select([program.cost > 0, program.cost < 0], [-np.inf, np.inf]),
        program.lower,
        program.upper,
    )
    return LpSolution("optimal" if np.isfinite(x).all() else "unbounded", x, ray)


def farkas_ray(backend: Backend, program: LinearProgram, deadline: Deadline) -> Floats:
    """The duals of the least total violation of the rows; empty if time runs out."""
    rows, columns = program.matrix.shape
    elastic = LinearProgram(
        cost=np.append(np.zeros(columns), np.ones(2 * rows)),
        matrix=hstack([program.matrix, eye_array(rows), -eye_array(rows)]),
        row_lower=program.row_lower,
        row_upper=program.row_upper,
        lower=np.append(program.lower, np.zeros(2 * rows)),
        upper=np.append(program.upper, np.full(2 * rows, np.inf)),
    )
    return backend.solve(elastic, deadline).duals
