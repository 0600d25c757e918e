"""The programs in examples/ as a study's methods, and the families that two of them need."""

import math
from typing import Any

import cvv
import gomory
import in_out
import interior
import networkx as nx
import numpy as np
import oracle
import sparse_start
import zero_half

from cutplane import Answer, Loop, LoopOptions, Problem
from cutplane.extend import Constraint, solve_constrained

by_cvv, by_gomory, by_in_out = cvv.solve, gomory.solve, in_out.solve
by_interior, by_sparse_start = interior.solve, sparse_start.solve

Given = tuple[Problem, list[Constraint]]


def triangles(n: int, seed: int) -> Problem:
    """Return the union of n / 2 random triangles on n vertices, with unit weights."""
    rng = np.random.default_rng(seed)
    corners = [rng.choice(n, 3, replace=False).tolist() for _ in range(n // 2)]
    return Problem(nx.compose_all([nx.complete_graph(each) for each in corners]).edges)


def by_oracle(problem: Problem, time_limit: float | None) -> Answer:
    """Return the optimal value for unit weights, without a solution or a proof.

    The method stops with a feasible point less than 1 below its bound, which leaves one integer.
    """
    calls = list(oracle.oracle_method(problem, gap=1 / problem.n))
    cuts = calls[-1] if calls else []
    return Answer(
        status="optimal",
        objective=math.floor(oracle.bound(problem, cuts) + 1e-6),
        counts={"rounds": len(calls), "cuts": len(cuts)},
    )


def conflicts(n: int, seed: int) -> Given:
    """Return a maximum matching of 2.5n random edges, of which 3n random pairs are in conflict."""
    rng, m = np.random.default_rng(seed), 5 * n // 2
    problem = Problem(nx.gnm_random_graph(n, m, seed=seed).edges, rng.integers(1, 100, m))
    pairs = [rng.choice(m, 2, replace=False).tolist() for _ in range(3 * n)]
    return problem, [Constraint(dict.fromkeys(pair, 1), at_most=1) for pair in pairs]


def root_bound(given: Given, time_limit: float | None, zero_half_cuts: bool) -> Answer:
    """Return the bound of the paper's loop under the constraints, with no branching."""
    separators: list[Any] = ["padberg-rao", *[zero_half.zero_half] * zero_half_cuts]
    options = LoopOptions.preset("paper", separators=separators)
    return Loop(given[0], options, constraints=given[1], time_limit=time_limit).result


def optimum(given: Given, time_limit: float | None) -> Answer:
    return solve_constrained(*given, time_limit=time_limit)


def warm_up() -> None:
    """Run the methods on two triangles, so that no import is timed."""
    edges = [(0, 1), (1, 2), (2, 0), (2, 3), (3, 4), (4, 5), (5, 3)]
    problem = Problem(edges, [1, 1, 1, 9, 1, 1, 1], sense="min", perfect=True)
    for method in by_cvv, by_gomory, by_in_out, by_interior:
        method(problem)


warm_up()
