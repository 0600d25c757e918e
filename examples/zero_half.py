"""{0,½}-cuts: half the sum of some rows, rounded down. They see the side constraints too.

Source: Caprara and Fischetti, "{0,½}-Chvátal-Gomory cuts", Mathematical Programming 74 (1996).

Each row is weakened by lower bounds until two odd coefficients are left, and becomes an edge
between those two columns. The edge is as long as the weakened row's slack, and is odd if its side
is. An odd cycle shorter than 1 then lists the rows of a violated cut. Rows must be integral.
"""

from itertools import combinations

import networkx as nx
import numpy as np

import cutplane
from cutplane.extend import Constraint, solve_constrained


def parity_graph(state):
    """Return two copies of each column, joined so that a path between them is an odd cycle."""
    lp, x = state.lp, state.x[state.lp.edges]
    # chvatal_gomory measures a column from its upper bound if it is there, and else from 0.
    origin = np.where(x == lp.upper, x, 0)
    x, sides, graph = x - origin, lp.row_upper - lp.matrix @ origin, nx.Graph()
    slacks = sides - lp.matrix @ x
    for row in np.flatnonzero(slacks < 1):
        odd = np.flatnonzero((lp.matrix[[row]].toarray()[0] % 2 == 1) & (x > 0)).tolist()
        for pair in combinations([*odd, "none"], 2):
            length = max(slacks[row], 0) + sum(x[column] for column in odd if column not in pair)
            for parity in 0, 1:
                ends = (pair[0], parity), (pair[1], (parity + sides[row]) % 2)
                if length < graph.edges.get(ends, {"weight": 1})["weight"]:
                    graph.add_edge(*ends, weight=length, row=row)
    return graph


def zero_half(state):
    """Return the cut of the shortest odd cycle through each column, if it is shorter than 1."""
    graph, cycles = parity_graph(state), set()
    for column in [column for column, parity in graph if parity == 0]:
        paths = nx.single_source_dijkstra_path(graph, (column, 0), cutoff=0.99)
        rows = [graph.edges[step]["row"] for step in nx.utils.pairwise(paths.get((column, 1), []))]
        cycles.add(tuple(sorted(row for row in set(rows) if rows.count(row) % 2)))
    every_row = np.arange(len(state.lp.row_upper))
    return [state.chvatal_gomory(np.isin(every_row, rows) / 2) for rows in sorted(cycles) if rows]


def solve(problem, constraints, separators=("padberg-rao", zero_half)):
    """Return the bound that the cuts reach without branching, or the optimum if they prove it."""
    options = cutplane.LoopOptions.preset("paper", separators=separators)
    return cutplane.Loop(problem, options, constraints=constraints).result


if __name__ == "__main__":
    rng = np.random.default_rng(1)
    problem = cutplane.Problem(nx.gnm_random_graph(24, 60, seed=1).edges, rng.integers(1, 100, 60))
    pairs = [rng.choice(60, 2, replace=False).tolist() for _ in range(70)]
    conflicts = [Constraint(dict.fromkeys(pair, 1), at_most=1) for pair in pairs]
    results = {"{0,½}": solve(problem, conflicts), "paper": solve(problem, conflicts, None)}
    for name, result in results.items():
        cutplane.verify(problem, result, constraints=conflicts)
        print(f"{name}: bound {result.bound} after {len(result.trace)} rounds")
    print(f"optimum: {solve_constrained(problem, conflicts).objective}")
