"""Connected matchings by branch and cut: the matched vertices must induce a connected subgraph.

Source: Samer and Moura, "Polyhedral approach to weighted connected matchings in general graphs",
Discrete Applied Mathematics 359 (2024). This uses their separator inequalities, and finds them
from components, which is exact for integral points and a heuristic for the others.

Let y(v) be the sum of x over the edges at v. If the vertex set S separates a from b, then
y(a) + y(b) - y(S) ≤ 1. cutplane cannot derive these rows, so the result lists them as trusted.
"""

from collections import Counter
from itertools import permutations

import networkx as nx
import numpy as np

import cutplane
from cutplane.extend import Constraint, solve_constrained


def solve(problem, time_limit=None):
    """Return the best connected matching."""
    graph = nx.Graph((u, v, {"position": at}) for at, (u, v) in enumerate(problem.edges))
    star = {v: [at for _, _, at in graph.edges(v, data="position")] for v in graph}

    def separator_inequalities(x):
        y = {v: x[star[v]].sum() for v in graph}
        components = nx.connected_components(graph.subgraph(v for v in graph if y[v] > 0.5))
        for one, other in permutations(components, 2):
            a, b = max(one, key=y.get), max(other, key=y.get)
            # Of the first component's neighbours, those that b can reach separate the two.
            boundary = nx.node_boundary(graph, one)
            beyond = nx.node_connected_component(nx.restricted_view(graph, boundary, []), b)
            row = Counter(star[a] + star[b])
            row.subtract(edge for v in nx.node_boundary(graph, beyond) for edge in star[v])
            yield Constraint(row, at_most=1)

    return solve_constrained(problem, separators=[separator_inequalities], time_limit=time_limit)


if __name__ == "__main__":
    grid = nx.grid_2d_graph(6, 6)
    weights = np.random.default_rng(1).integers(-100, 25, len(grid.edges))
    problem = cutplane.Problem(grid.edges, weights)
    result, paper = solve(problem), cutplane.solve(problem, options="paper")
    assert nx.is_connected(grid.subgraph(v for *ends, _ in result.edges for v in ends))
    print(f"connected: {result.status} {result.objective} after {result.counts['rounds']} rounds")
    print(f"  in {result.counts['nodes']} nodes, with {len(result.trusted)} trusted rows")
    print(f"paper, not connected: {paper.status} {paper.objective} after {len(paper.trace)} rounds")
