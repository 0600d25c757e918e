"""A linear program, its solution, and what a back end must do with them."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

import numpy as np

from cutplane.model.arrays import Floats, Ints, Mask
from cutplane.model.deadline import Deadline
from cutplane.model.results.result import Status


@dataclass(frozen=True, eq=False)
class LinearProgram:
    """Minimise cost·x with row_lower ≤ matrix·x ≤ row_upper and lower ≤ x ≤ upper.

    Programs always minimise, because solvers disagree on the signs of a maximum's duals. A back
    end may hold on to a program, so its arrays must not be changed afterwards.

    Attributes:
        cost: A float for each column.
        matrix: A SciPy sparse array. If it is the same object as in the last program, then only
            costs and bounds differ.
        row_lower: A float for each row, -inf where there is no such side.
        row_upper: A float for each row, inf where there is no such side.
        lower: A float for each column, -inf where there is no such bound.
        upper: A float for each column, inf where there is no such bound.
        perturbed: The costs are free of ties, so the solver need not perturb them.
        row_ids: Distinct integers, or None for the positions. A row with the id of one in the
            last program is probably that row. This is a hint: its coefficients may have changed.
        column_ids: The same hint for the columns.
    """

    cost: Floats
    matrix: Any
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    perturbed: bool = False
    row_ids: Ints | None = None
    column_ids: Ints | None = None


@dataclass(frozen=True, eq=False)
class Basis:
    """A simplex basis, as three boolean arrays.

    Attributes:
        columns: Which columns are basic.
        rows: Which rows are basic, that is, have their slack in the basis.
        at_upper: Which nonbasic columns are at their upper bound.
    """

    columns: Mask
    rows: Mask
    at_upper: Mask


@dataclass(frozen=True, eq=False)
class LpSolution:
    """What a back end found. Whatever a status or a solver does not give is left out.

    Attributes:
        status: ``"optimal"``, ``"infeasible"``, ``"unbounded"``, or ``"limit"`` once the deadline
            has expired.
        x: An optimal value for each column.
        duals: A value for each row, such that the reduced costs are cost - matrixᵀ·duals. It is
            positive where a lower side binds, and negative where an upper side does. For an
            infeasible program it is a Farkas ray with the same signs, or empty.
        pivots: The number of iterations.
        basis: The optimal basis, or None.
    """

    status: Status
    x: Floats = field(default_factory=lambda: np.zeros(0))
    duals: Floats = field(default_factory=lambda: np.zeros(0))
    pivots: int = 0
    basis: Basis | None = None


class Trial(NamedTuple):
    """Other bounds for some columns of a program that has just been solved.

    The solver may stop after ``max_pivots``, or once the cost has risen by ``max_rise``.
    """

    columns: Ints
    lower: Floats
    upper: Floats
    max_pivots: int | None
    max_rise: float


class Backend(Protocol):
    """An LP solver. One object is given many programs in turn, which need not be related."""

    def solve(
        self, program: LinearProgram, deadline: Deadline, start: Basis | None = None
    ) -> LpSolution:
        """Solve a program.

        Args:
            program: What to solve. Its matrix has at least one entry.
            deadline: Has ``expired()``, and ``remaining()`` in seconds, which may be inf.
            start: A basis to start from, which may be ignored. It may be singular, or have too
                many or too few basic variables.

        Returns:
            The status, with x and the duals if that is ``"optimal"``.
        """
        ...
