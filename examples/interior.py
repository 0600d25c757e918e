"""Separating an interior optimum: cut at the centre of the optimal face, and not at a vertex.

Source: Mitchell and Todd, "Solving combinatorial optimization problems using Karmarkar's
algorithm", Mathematical Programming 56 (1992). They stop the interior point method early and
restart it warm. This keeps only their choice of the point, and solves each LP afresh.

Where weights tie, the LP has many optimal vertices, and a cut at one of them only moves it to the
next. A cut at the centre removes a large part of the face.
"""

import networkx as nx
import numpy as np

import cutplane
from cutplane import backends


def centre(state):
    """Return an optimum of the state's LP that lies inside the optimal face."""
    lp, problem = state.lp, state.problem
    program = backends.LinearProgram(
        cost=lp.cost if problem.sense == "min" else -lp.cost,
        matrix=lp.matrix.tocsc(),
        row_lower=lp.row_lower,
        row_upper=lp.row_upper,
        lower=lp.lower,
        upper=lp.upper,
    )
    solver = backends.Highs(solver="ipm", run_crossover="off", presolve="off")
    x = np.zeros(problem.m)
    x[lp.edges] = solver.solve(program, backends.Deadline()).x
    return np.where(x > 1e-7, x, 0)


def solve(problem, time_limit=None):
    """Return the optimum. Once the centre is in the polytope, the vertices are cut as usual."""
    loop = cutplane.Loop(problem, "paper", time_limit=time_limit)
    for state in loop:
        if not state.is_integral:
            state.cuts += cutplane.separate(problem, centre(state), tolerance=1e-4)
    return loop.result


def rounds_to_the_bound(result):
    """Return the first round whose LP has the optimum's value."""
    return next(each.number for each in result.trace if abs(each.bound - result.objective) < 1e-6)


if __name__ == "__main__":
    problem = cutplane.Problem(nx.random_regular_graph(4, 41, seed=1).edges)  # all weights are 1
    results = {"interior": solve(problem), "paper": cutplane.solve(problem, options="paper")}
    for name, result in results.items():
        print(f"{name}: {result.status} {result.objective} after {len(result.trace)} rounds")
        print(f"  the LP's value is the optimum from round {rounds_to_the_bound(result)}")
