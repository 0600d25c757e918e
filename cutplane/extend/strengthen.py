"""`strengthen`: add to a user's PuLP model the blossoms that its relaxation needs."""

import itertools
from collections.abc import Hashable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pulp
from scipy.sparse import vstack

from cutplane.backends.names import backend_named
from cutplane.backends.program import Basis, LinearProgram
from cutplane.extend.degree_rows import checked_edges, matching_inside, program_of
from cutplane.lp.change import Change
from cutplane.lp.incumbent import Incumbent
from cutplane.lp.loop import Method, cutting_planes
from cutplane.lp.relaxation.numerics import Numerics
from cutplane.lp.relaxation.point import TOLERANCE, Point
from cutplane.lp.relaxation.pool import CutPool, Row
from cutplane.lp.rounds import finish
from cutplane.lp.separators.blossoms import BlossomSeparator
from cutplane.lp.trace import Trace
from cutplane.model.cuts.blossom import Blossom, labelled_blossom
from cutplane.model.deadline import Deadline
from cutplane.model.errors import InputError
from cutplane.model.problems.problem import Problem
from cutplane.pricing.core import Core
from cutplane.verify.program import PlainProgram


def strengthen(
    model: Any, edges: Mapping[tuple[Hashable, ...], Any], *, time_limit: float | None = None
) -> list[Blossom]:
    """Add blossom inequalities to a PuLP model that holds a b-matching.

    The model may have any other variables and constraints. Its relaxation is solved and cut until
    no blossom is violated, and the cuts that are tight at the end are added. They remove no
    solution in which the edges' variables are integers. Nothing else in the model changes.

    Args:
        model: A ``pulp.LpProblem``. The degree bounds are read from its constraints, and the
            capacities from its variables.
        edges: Maps (u, v), or (u, v, key) among parallel edges, to the variable that counts the
            edge. The blossoms' teeth are positions in this mapping.
        time_limit: Seconds, after which the cuts found so far are added. So does Ctrl-C.

    Returns:
        The blossoms that were added, as the rows ``blossom_1``, ``blossom_2`` and so on.

    Raises:
        InputError: If the model holds no b-matching on these variables, or is unbounded.
    """
    if not isinstance(model, pulp.LpProblem):
        raise InputError(f"expected a pulp.LpProblem, not {type(model).__name__}")
    deadline, variables = Deadline(time_limit), _edge_variables(model, edges)
    program = _relaxation(model, variables)
    problem = matching_inside(program, [(edge[0], edge[1]) for edge in edges])
    lp = UsersRelaxation(program, problem)
    separate = BlossomSeparator(["odd-components", "padberg-rao"], deadline, uncrossing=True)
    with deadline.catching_interrupt(), suppress(TimeoutError):
        finish(
            cutting_planes(lp, Method(separate=separate), Incumbent(lp.matching), Trace(), deadline)
        )
    rows = lp.needed
    names = (f"blossom_{number}" for number in itertools.count(1))
    for row in rows:
        terms = zip((variables[at] for at in row.edges), row.coefficients.tolist(), strict=True)
        name = next(name for name in names if model.get_constraint_by_name(name) is None)
        model.addConstraint(pulp.LpAffineExpression(list(terms)) <= row.rhs, name)
    return [labelled_blossom(problem, *row.cut) for row in rows]


class UsersRelaxation:
    """The loop's LP for a program whose first columns are a problem's edges.

    Attributes:
        needed: The cuts that are tight at the last solution, and those added since.
    """

    def __init__(self, program: LinearProgram, problem: Problem) -> None:
        self.program, self.matching = program, PlainProgram(problem)
        self.pool, self.backend = CutPool(Core(problem), False), backend_named("highs")
        self.basis: Basis | None = None
        self.needed: list[Row] = []

    def solve(self, deadline: Deadline) -> Point:
        """Return the optimum on the edges, with the cuts so far."""
        pool, matrix, instance = self.pool, self.pool.matrix.copy(), self.pool.instance
        matrix.resize(len(pool), len(self.program.cost))
        cut = replace(
            self.program,
            matrix=vstack([self.program.matrix, matrix], dtype=float),
            row_lower=np.append(self.program.row_lower, np.full(len(pool), -np.inf)),
            row_upper=np.append(self.program.row_upper, pool.right_hand_sides()),
        )
        solution = self.backend.solve(cut, deadline, self.basis)
        if solution.status == "unbounded":
            raise InputError("the model's relaxation is unbounded")
        if solution.status == "limit":
            raise TimeoutError
        self.basis, x, is_feasible = solution.basis, solution.x[: instance.m], len(solution.x) > 0
        tight = pool.matrix @ x > pool.right_hand_sides() - TOLERANCE if is_feasible else None
        self.needed = [row for row in pool.rows if tight is None or tight[row.index]]
        return Point(
            program=self.matching,
            domain=self.matching.root,
            **pool.snapshot(),
            numerics=Numerics.first(instance, False),
            is_feasible=is_feasible,
            origin=np.zeros(len(x), np.int64),
            offset=x,
            binding=solution.duals[len(self.program.row_lower) :] < -TOLERANCE,
        )

    def apply(self, change: Change) -> None:
        """Add cuts, with their slacks basic."""
        self.pool.extend(change.rows)
        self.needed += change.rows
        if self.basis:
            rows = np.append(self.basis.rows, np.ones(len(change.rows), bool))
            self.basis = replace(self.basis, rows=rows)


def _edge_variables(model: Any, edges: Any) -> list[Any]:
    """Return the edges' variables, checked to be the model's own, distinct and never negative."""
    unused = {id(variable) for variable in model.variables()}
    for edge, variable in checked_edges(edges).items():
        if id(variable) not in unused:
            raise InputError(f"edge {edge!r} needs a variable of the model that no other edge has")
        if variable.lowBound is None or variable.lowBound < 0:
            raise InputError(f"the variable of edge {edge!r} can be negative")
        unused.remove(id(variable))
    return list(edges.values())


def _relaxation(model: Any, first: list[Any]) -> LinearProgram:
    """Return the model without integrality, with these variables as its first columns."""
    variables = list({id(each): each for each in first + model.variables()}.values())
    column = {id(variable): at for at, variable in enumerate(variables)}
    rows = [
        ({column[id(x)]: value for x, value in row.items()}, *_sides(row.getLb(), row.getUb()))
        for row in model.constraints()
    ]
    cost = np.zeros(len(variables))
    for variable, value in (model.objective or {}).items():
        cost[column[id(variable)]] = model.sense * value
    lower, upper = np.reshape([_sides(x.lowBound, x.upBound) for x in variables], (-1, 2)).T
    return program_of(rows, cost, lower, upper)


def _sides(lower: float | None, upper: float | None) -> tuple[float, float]:
    return -np.inf if lower is None else lower, np.inf if upper is None else upper
