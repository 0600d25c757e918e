"""`strengthen`: add to a user's PuLP model the blossoms that its relaxation needs."""

import itertools
from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pulp

from cutplane.backends.highs import HighsBackend
from cutplane.backends.program import Basis, LinearProgram
from cutplane.extend.degree_rows import matching_inside
from cutplane.extend.program import with_rows
from cutplane.extend.pulp_model import edge_variables, relaxation
from cutplane.lp.loop import Parts, cutting_planes
from cutplane.lp.parts.separators import Separation
from cutplane.lp.pausing import finish
from cutplane.lp.relaxation.point import TOLERANCE, Point
from cutplane.lp.relaxation.pool import CutPool, Row
from cutplane.lp.step import Step
from cutplane.model.cuts.blossom import Blossom, labelled_blossom
from cutplane.model.deadline import Deadline
from cutplane.model.errors import InputError
from cutplane.model.problems.instance import Instance
from cutplane.model.results.result import Outcome


def strengthen(
    model: Any, edges: Mapping[tuple[Hashable, ...], Any], *, time_limit: float | None = None
) -> list[Blossom]:
    """Add blossom inequalities to a PuLP model that holds a b-matching, and return them.

    The model may have any other variables and constraints. Its relaxation is solved and cut until
    no blossom is violated, and the cuts that are tight at the end are added. They remove no
    solution in which the edges' variables are integers. Nothing else in the model changes.

    Args:
        model: A ``pulp.LpProblem``. The degree bounds are read from its constraints, and the
            capacities from its variables.
        edges: Maps (u, v), or (u, v, key) among parallel edges, to the variable that counts the
            edge. The blossoms' teeth are positions in this mapping.
        time_limit: Seconds, after which the cuts found so far are added. So does Ctrl-C.
    """
    if not isinstance(model, pulp.LpProblem):
        raise InputError(f"expected a pulp.LpProblem, not {type(model).__name__}")
    deadline, variables = Deadline(time_limit), edge_variables(model, edges)
    program = relaxation(model, variables)
    problem = matching_inside(program, [(edge[0], edge[1]) for edge in edges])
    with deadline.catching_interrupt():
        rows = _needed_rows(program, problem.instance(), deadline)
    names = (f"blossom_{number}" for number in itertools.count(1))
    for row in rows:
        terms = zip((variables[at] for at in row.edges), row.coefficients.tolist(), strict=True)
        name = next(name for name in names if model.get_constraint_by_name(name) is None)
        model.addConstraint(pulp.LpAffineExpression(list(terms)) <= row.rhs, name)
    return [labelled_blossom(problem, row.cut) for row in rows if row.cut]


def _needed_rows(program: LinearProgram, instance: Instance, deadline: Deadline) -> list[Row]:
    model = UsersRelaxation(program, instance)
    separate = Separation(model.pool, ["odd-components", "padberg-rao"], deadline, uncrossing=True)
    goal = Converged(model.pool)
    finish(cutting_planes(model, Parts(goal=goal, separate=separate), deadline))
    return goal.needed


class UsersRelaxation:
    """A program whose first columns are an instance's edges, with the cuts found so far."""

    def __init__(self, program: LinearProgram, instance: Instance) -> None:
        self.program, self.pool = program, CutPool(instance, difference_rows=False)
        self.backend = HighsBackend()
        self.basis: Basis | None = None

    def solve(self, deadline: Deadline) -> Point:
        pool, matrix = self.pool, self.pool.matrix.copy()
        matrix.resize(len(pool), len(self.program.cost))
        cut = with_rows(self.program, matrix, np.full(len(pool), -np.inf), pool.right_hand_sides())
        solution = self.backend.solve(cut, deadline, self.basis)
        if solution.status == "unbounded":
            raise InputError("the model's relaxation is unbounded")
        self.basis, x = solution.basis, solution.x[: pool.instance.m]
        binding = solution.duals[len(self.program.row_lower) :] < -TOLERANCE
        origin = np.zeros(len(x), np.int64)
        return Point(status=solution.status, origin=origin, offset=x, binding=binding)

    def update(self, step: Step) -> None:
        self.pool.extend(step.cuts)
        if self.basis:
            rows = np.append(self.basis.rows, np.ones(len(step.cuts), bool))
            self.basis = replace(self.basis, rows=rows)


class Converged:
    """The goal that no blossom is violated. ``needed`` are the tight rows and the latest cuts."""

    def __init__(self, pool: CutPool) -> None:
        self.pool = pool
        self.needed: list[Row] = []

    def proved(self, step: Step) -> bool:
        return False

    def reached(self, step: Step) -> Outcome | None:
        pool, self.needed = self.pool, self.pool.rows
        if step.point.is_feasible:
            tight = pool.matrix @ step.point.x > pool.right_hand_sides() - TOLERANCE
            self.needed = [*itertools.compress(pool.rows, tight), *step.cuts]
        return None if step.cuts else Outcome(step.point.status)

    def so_far(self) -> Outcome:
        return Outcome("limit")
