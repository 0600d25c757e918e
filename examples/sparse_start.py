"""A sparse start with pricing: solve on a few edges, and bring in others by their reduced cost.

Source: Grötschel and Holland, "Solving matching problems with linear programming", Mathematical
Programming 33 (1985).

The first LP has the best few edges at each vertex. Cuts are sought by their two heuristics, and
by Padberg and Rao's method if those fail. Only when the LP's optimum is integral are the other
edges priced. The proof covers every edge, and adds any that an infeasible LP lacks.
"""

from collections import Counter

import numpy as np

import cutplane

NEIGHBOURS = 5


def best_edges(problem):
    """Return the positions of the best few edges at each vertex."""
    order = np.argsort(problem.weights if problem.sense == "min" else -problem.weights)
    seen, chosen = Counter(), []
    for edge, ends in zip(order.tolist(), problem.pairs(order), strict=True):
        seen.update(ends)
        if min(seen[vertex] for vertex in ends) <= NEIGHBOURS:
            chosen.append(edge)
    return chosen


def price_when_integral(state):
    """Return the edges that would improve an integral optimum of the sparse problem."""
    if not state.is_integral:
        return []
    gains = -state.reduced_costs if state.problem.sense == "min" else state.reduced_costs
    return np.flatnonzero(gains > 1e-6)


def solve(problem, time_limit=None):
    """Return the optimum over all the edges."""
    options = cutplane.LoopOptions.preset(
        "paper",
        first_edges=best_edges,
        price=price_when_integral,
        separators=["odd-components", "groetschel-holland", "padberg-rao"],
    )
    return cutplane.solve(problem, options=options, time_limit=time_limit)


if __name__ == "__main__":
    points = np.random.default_rng(1).random((120, 2)) * 1000
    problem = cutplane.Problem.from_points(points, "EUC_2D", sense="min", perfect=True)
    results = {"sparse start": solve(problem), "paper": cutplane.solve(problem, options="paper")}
    for name, result in results.items():
        print(f"{name}: {result.status} {result.objective} after {len(result.trace)} rounds")
        print(f"  on {result.counts['edges']:,} of the {problem.m:,} edges")
