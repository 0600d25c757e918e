import math

import numpy as np

from cutplane import Problem, solve, verify


def agrees(problem, **settings):
    """Return the loop's result, once it is verified and equals primal-dual's."""
    result, other = solve(problem, "cutting-plane", **settings), solve(problem, "primal-dual")
    verify(problem, result)
    assert (result.status, result.objective) == (other.status, other.objective)
    return result


def huge_problem(seed):
    """The degrees of a random solution, some of them off by one."""
    rng = np.random.default_rng(seed)
    n, m = rng.integers(2, 8), rng.integers(2, 12)
    tail, head = rng.integers(n, size=(2, m))
    x = rng.integers(10 ** rng.integers(4, 12), size=m) * (rng.random(m) < 0.8)
    b = np.bincount(np.append(tail, head), np.tile(x, 2), n).astype(int) + (rng.random(n) < 0.1)
    capacity = math.inf if seed % 3 else x + rng.integers(1, 3, m)
    weights = rng.integers(-9, 10, m)
    return Problem.from_indices(
        range(n), tail, head, weights, b=b, capacity=capacity, perfect=seed % 4 > 0
    )
