"""Matchings with side constraints as a study's families, and their solvers as its methods.

Every method is timed from the problem and the constraints, so building a model counts.
"""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array, csr_array

import cutplane
from benchmarks.suites import constrained
from cutplane import Answer, NotApplicableError, Problem
from cutplane.extend import Constraint, add_blossom_separator, solve_constrained

try:
    import pyscipopt
except ImportError:
    pyscipopt = None


class Instance(NamedTuple):
    """A matching problem with side constraints. The study records its ``n`` and ``m``."""

    problem: Problem
    constraints: list[Constraint]

    @property
    def n(self) -> int:
        return self.problem.n

    @property
    def m(self) -> int:
        return self.problem.m


def budget(n: int, seed: int) -> Instance:
    return Instance(*constrained.budget(n, seed))


def count(n: int, seed: int) -> Instance:
    return Instance(*constrained.count(n, seed))


def geometric_conflicts(n: int, seed: int) -> Instance:
    """Two pairs of short edges for each point."""
    return Instance(*constrained.conflicts(n, seed, pairs=2 * n))


def random_conflicts(n: int, seed: int, per_edge: int) -> Instance:
    """5n random edges, each in conflict with ``per_edge`` others on average."""
    return Instance(*constrained.random_conflicts(n, seed, pairs=5 * n * per_edge // 2))


def branch_and_cut(given: Instance, time_limit: float, **options: Any) -> Answer:
    return solve_constrained(*given, time_limit=time_limit, **options)


def highs(given: Instance, time_limit: float, blossoms: bool = False) -> Answer:
    """Solve by HiGHS, with no checked proof. With ``blossoms`` it starts from our root's."""
    problem = given.problem
    rows, counts = list(_rows(given)), {}
    if blossoms and (cuts := _root_blossoms(given, time_limit)):
        matrix, sides = problem.rows(cuts)
        rows.append(LinearConstraint(matrix, -np.inf, sides))
        counts["cuts"] = len(cuts)
    found = milp(
        -problem.sign * problem.weights,
        constraints=rows,
        integrality=1,
        bounds=Bounds(0, 1),
        options={"mip_rel_gap": 0, "time_limit": time_limit},
    )
    return Answer(
        status={0: "optimal", 2: "infeasible"}.get(found.status, "limit"),
        objective=None if found.fun is None else -problem.sign * round(found.fun),
        counts=counts | {"nodes": found.mip_node_count or 0},
    )


def scip(given: Instance, time_limit: float, blossoms: bool = False) -> Answer:
    """Solve by SCIP, with no checked proof. With ``blossoms`` it has our separator at each node."""
    if pyscipopt is None:
        raise NotApplicableError("PySCIPOpt is not installed")
    problem, model = given.problem, pyscipopt.Model()
    model.hideOutput()
    model.setParam("limits/time", time_limit)
    model.setParam("misc/catchctrlc", False)  # the study interrupts a run at its limit
    x = [model.addVar(vtype="B", obj=cost) for cost in (-problem.sign * problem.weights).tolist()]
    for block in _rows(given):
        rows = block.A.tolil()
        for edges, factors, *sides in zip(rows.rows, rows.data, block.lb, block.ub, strict=True):
            total = pyscipopt.quicksum(a * x[e] for e, a in zip(edges, factors, strict=True))
            least, most = (float(side) if np.isfinite(side) else None for side in sides)
            model.addCons(pyscipopt.ExprCons(total, least, most))
    if blossoms:
        add_blossom_separator(model, dict(zip(problem.edges, x, strict=True)))
    model.optimize()
    return Answer(
        status=model.getStatus() if model.getStatus() in ("optimal", "infeasible") else "limit",
        objective=-problem.sign * round(model.getObjVal()) if model.getNSols() else None,
        counts={"nodes": model.getNTotalNodes()},
    )


def _rows(given: Instance) -> Iterator[LinearConstraint]:
    """Yield the degree rows, and then the side constraints. The vertices are 0 … n - 1."""
    problem, constraints = given
    ends, edges = np.ravel(problem.edges), np.repeat(np.arange(problem.m), 2)
    degrees = coo_array((np.ones(len(ends)), (ends, edges)), shape=(problem.n, problem.m))
    yield LinearConstraint(degrees.tocsr(), problem.lower_degrees, problem.upper_degrees)
    entries = [
        (row, edge, float(factor))
        for row, each in enumerate(constraint.coefficients for constraint in constraints)
        for edge, factor in (each.items() if isinstance(each, dict) else enumerate(each))
        if factor
    ]
    rows, columns, factors = zip(*entries, strict=True)
    matrix = csr_array((factors, (rows, columns)), shape=(len(constraints), problem.m))
    least, most = zip(*((each.at_least, each.at_most) for each in constraints), strict=True)
    yield LinearConstraint(matrix, least, most)


def _root_blossoms(given: Instance, time_limit: float) -> list[cutplane.Blossom]:
    """Return the blossoms that are tight when our loop has converged under the constraints."""
    options = cutplane.LoopOptions(incumbent=False)
    tight: list[cutplane.Blossom] = []
    for state in cutplane.Loop(
        given.problem, options, constraints=given.constraints, time_limit=time_limit
    ):
        tight = [row.blossom for row in state.rows if row.blossom and row.slack < 1e-6]
    return tight


def warm_up() -> None:
    """Run each solver on a small problem, so that no import is timed."""
    given = random_conflicts(12, 0, 2)
    branch_and_cut(given, 60)
    highs(given, 60, blossoms=True)
    with suppress(NotApplicableError):
        scip(given, 60, blossoms=True)


warm_up()
