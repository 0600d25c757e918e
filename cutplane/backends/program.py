"""A linear program, its solution, and what a back end must do with them."""

from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from cutplane.model.arrays import Floats, Mask
from cutplane.model.deadline import Deadline
from cutplane.model.results.result import Status


@dataclass(frozen=True, eq=False)
class LinearProgram:
    """Minimise cost·x with row_lower ≤ matrix·x ≤ row_upper and lower ≤ x ≤ upper.

    ``matrix`` is a SciPy sparse array, and absent bounds are ±inf. Programs always minimise,
    because solvers disagree on the signs of a maximum's duals. A back end may hold on to a
    program, so its arrays must not be changed afterwards.
    """

    cost: Floats
    matrix: Any
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    perturbed: bool = False  # the costs are free of ties, so the solver need not perturb them


@dataclass(frozen=True, eq=False)
class Basis:
    """Which columns and rows are basic, and which nonbasic columns are at their upper bound."""

    columns: Mask
    rows: Mask
    at_upper: Mask

    def same_as(self, other: "Basis") -> bool:
        return all(map(np.array_equal, vars(self).values(), vars(other).values()))


@dataclass(frozen=True, eq=False)
class LpSolution:
    """What a back end found. The reduced costs are cost - matrixᵀ·duals.

    Of an infeasible program, ``duals`` is a Farkas ray with the signs of duals. Whatever a
    status or a solver does not give is empty, or None.
    """

    status: Status
    x: Floats
    duals: Floats
    pivots: int = 0
    basis: Basis | None = None


class Backend(Protocol):
    def solve(
        self, program: LinearProgram, deadline: Deadline, start: Basis | None = None
    ) -> LpSolution: ...
