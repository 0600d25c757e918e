"""Random problems that are rich in nested blossoms, and mostly feasible."""

import math

import numpy as np

from cutplane import Problem


def nested_problem(seed, min_n, max_n, bounds=(1, 1, 2, 3, 5, 100, 10**9)):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(min_n, max_n + 1))
    edges, weights = (_near_points if rng.random() < 0.6 else _any_pairs)(rng, n)
    b = int(rng.choice(bounds))
    capacities = [[1], [1], [math.inf], [1, 2, 3], [0, 1, 2, math.inf], [b // 3 + 1, b // 2 + 1]]
    capacity = rng.choice(capacities[rng.integers(len(capacities))], len(edges))
    degree = _degrees_of_a_solution(rng, n, edges, capacity, b)
    size = [{}, {"max_cardinality": True}, {"cardinality": int(degree.sum()) // 2}]
    loose = rng.random(n) < rng.choice([0, 0, 0.05, 0.3, 1])
    lower = np.where(loose, degree * rng.integers(0, 3, n) // 2, degree)
    upper = np.where(loose, degree + rng.choice([0, 1, b], n), degree).astype(float)
    if rng.random() < 0.15:
        upper[loose & (rng.random(n) < 0.2)] = math.inf
    if rng.random() < 0.15:  # which often leaves no solution
        spoilt = rng.integers(n, size=2)
        lower[spoilt] += 1
        upper[spoilt] += 1
    return Problem(
        edges,
        weights,
        b=dict(enumerate(upper)),
        lower=dict(enumerate(lower)),
        capacity=capacity,
        vertices=range(n),
        **size[rng.choice(3, p=[0.7, 0.1, 0.2])],
    )


def _near_points(rng, n):
    points = rng.random((n, 2))
    distance = np.linalg.norm(points[:, None] - points, axis=2)
    near = distance.argsort(axis=1)[:, 1 : rng.integers(3, 8)]
    tail = np.repeat(np.arange(n), near.shape[1])
    edges = np.unique(np.sort(np.column_stack([tail, near.ravel()]), axis=1), axis=0)
    scale = rng.choice([3, 10, 1000])
    lengths = (distance[edges[:, 0], edges[:, 1]] * scale * math.sqrt(n)).astype(int)
    return edges, rng.choice([0, 2 * scale]) - lengths


def _any_pairs(rng, n):
    """With loops and parallel edges."""
    edges = rng.integers(n, size=(int(n * rng.choice([1.5, 2.5, 4])), 2))
    top = rng.choice([1, 3, 10, 1000])
    return edges, rng.integers(rng.choice([-top, 1, top // 2]), top, len(edges), endpoint=True)


def _degrees_of_a_solution(rng, n, edges, capacity, b):
    degree = [0] * n
    for e in rng.permutation(len(edges)):
        u, v = edges[e].tolist()
        room = (b - max(degree[u], degree[v])) // (2 if u == v else 1)
        count = int(min(room, capacity[e], rng.integers(1, b + 1)))
        degree[u] += count
        degree[v] += count
    return np.array(degree)
