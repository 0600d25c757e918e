"""Optimising with a separation oracle alone: no LP chooses the points that are separated.

Source: Dadush, Hojny, Huiberts and Weltge, "A simple method for convex optimization in the oracle
model", IPCO 2022. This is the fully corrective version, for a maximum-weight b-matching.

Each known inequality a·x ≤ b is a vector (R·a, b) of length 1, where R bounds the length of any
solution. The shortest vector in their convex hull gives the next point to ask about. The oracle
returns a cut, or else the point is feasible and gives the inequality "do better than this".
As in their experiments, an LP over the cuts is used only to tell how far the method has come.
"""

import networkx as nx
import numpy as np
from scipy.optimize import nnls

import cutplane


def shortest_in_hull(vectors):
    """Return the point of the vectors' convex hull that is nearest to the origin."""
    matrix = np.vstack([np.transpose(vectors), np.ones(len(vectors))])
    shares = nnls(matrix, np.eye(1, len(matrix), len(matrix) - 1)[0], maxiter=10**5)[0]
    return shares @ vectors / shares.sum()


def oracle_method(problem, gap=0.01):
    """Yield each call's cuts, until a feasible point is within the gap of what they allow."""
    radius, weights = np.sqrt(problem.upper_degrees @ problem.upper_degrees / 2), problem.weights
    vectors, cuts, best = [np.eye(1, problem.m + 1, problem.m)[0]], [], 0  # 0·x ≤ 1
    while bound(problem, cuts) > best * (1 + gap):
        shortest = shortest_in_hull(vectors)
        x = -radius * shortest[:-1] / shortest[-1]
        if found := cutplane.separate(problem, x, bounds=True):
            matrix, sides = problem.rows(found)
            rows = np.column_stack([radius * matrix.toarray(), sides])
            cuts += [cut for cut in found if isinstance(cut, cutplane.Blossom)]
        else:
            rows, best = [np.append(-radius * weights, -weights @ x)], max(best, weights @ x)
        vectors += [row / np.linalg.norm(row) for row in rows]
        yield cuts


def bound(problem, cuts):
    """Return the value of the LP with the degree rows and these blossoms."""
    loop = cutplane.Loop(problem, cutplane.LoopOptions.preset("paper", separators=[]))
    first = next(loop)
    first.cuts = cuts
    return next(loop, first).value


if __name__ == "__main__":
    rng = np.random.default_rng(1)
    triangles = [rng.choice(24, 3, replace=False).tolist() for _ in range(12)]
    graph = nx.compose_all([nx.complete_graph(each) for each in triangles])
    problem = cutplane.Problem(graph.edges)
    calls, paper = list(oracle_method(problem)), cutplane.solve(problem, options="paper")
    print(f"oracle method: bound {bound(problem, calls[-1]):g} after {len(calls)} rounds")
    print(f"paper: {paper.status} {paper.objective} after {len(paper.trace)} rounds")
