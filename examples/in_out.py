"""In-out separation: cut at a point between the LP's optimum and one inside the polytope.

Source: Ben-Ameur and Neto, "Acceleration of cutting-plane and column generation algorithms:
applications to network design", Networks 49 (2007).

A cut that the middle point violates cuts off the LP's optimum too, and is usually deeper. If the
middle point violates none, it becomes the inner point, and the next middle is nearer the optimum.
"""

import numpy as np

import cutplane


def inner_point(problem):
    """Return the mean of a few solutions that ignore the weights, or None if there is none."""
    weights = np.random.default_rng(0).integers(1, 100, (3, problem.m))
    solutions = [cutplane.solve(problem.replace(weights=w), "primal-dual").x for w in weights]
    return None if solutions[0] is None else np.mean(solutions, axis=0)


def solve(problem, time_limit=None, step=0.5):
    """Return the optimum. The ``step`` is the share of the LP's optimum in the middle point."""
    inner = inner_point(problem)

    def in_out(x):
        nonlocal inner
        while inner is not None and np.abs(x - inner).max() > 1e-4:
            middle = step * x + (1 - step) * inner
            if cuts := cutplane.separate(problem, middle):
                return cuts
            inner = middle
        return []

    options = cutplane.LoopOptions.preset("paper", separators=[in_out, "padberg-rao"])
    return cutplane.solve(problem, options=options, time_limit=time_limit)


if __name__ == "__main__":
    points = np.random.default_rng(1).random((300, 2)) * 1000
    problem = cutplane.Problem.from_points(points, "EUC_2D", neighbors=8, sense="min", perfect=True)
    results = {"in-out": solve(problem), "paper": cutplane.solve(problem, options="paper")}
    for name, result in results.items():
        print(f"{name}: {result.status} {result.objective} after {len(result.trace)} rounds")
