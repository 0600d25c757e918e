"""Random instances with fractional points, and every blossom inequality by enumeration."""

from itertools import chain, combinations

import numpy as np

from cutplane.model.limits import UNBOUNDED
from cutplane.model.problems.instance import Instance


def make_instance(edges, upper, lower=None, capacity=None):
    tail, head = np.array(edges, np.int32).reshape(-1, 2).T.copy()
    upper = np.array(upper, np.int64)
    return Instance(
        tail,
        head,
        gain=np.ones(len(tail), np.int64),
        capacity=np.full(len(tail), UNBOUNDED if capacity is None else capacity, np.int64),
        lower=np.zeros_like(upper) if lower is None else np.array(lower, np.int64),
        upper=upper,
    )


def degrees(instance, x):
    return np.bincount(instance.tail, x, instance.n) + np.bincount(instance.head, x, instance.n)


def random_point(seed, most_vertices=6, most_edges=9):
    """A point that is seldom an LP vertex, and bounds of every kind drawn closely round it."""
    rng = np.random.default_rng(seed)
    n, m = rng.integers(2, most_vertices + 1), rng.integers(1, most_edges + 1)
    edges = rng.integers(n, size=(m, 2))
    steps = rng.choice([2, 2, 3, 4, 10])
    x = rng.integers(rng.choice([1, 1, 2]) * steps + 1, size=m) / steps
    degree = (np.bincount(edges[:, 0], x, n) + np.bincount(edges[:, 1], x, n)).round(9)
    if rng.random() < 0.7:  # pair off the fractional degrees, or few blossoms are violated
        for u in range(n - 1):
            if extra := round(-degree[u] % 1, 9):
                v = rng.integers(u + 1, n)
                edges, x = np.vstack([edges, [u, v]]), np.append(x, extra)
                degree[[u, v]] = (degree[[u, v]] + extra).round(9)

    def loosened(tight, far):
        near = tight + np.sign(far - 1) * (rng.random(len(tight)) < 0.1)
        bound = np.maximum(near, 0).astype(np.int64)
        return np.where(
            rng.random(len(tight)) < rng.choice([0, 0.3, 1], p=[0.5, 0.35, 0.15]), far, bound
        )

    upper, lower = loosened(np.ceil(degree), UNBOUNDED), loosened(np.floor(degree), 0)
    return make_instance(edges, upper, lower, loosened(np.ceil(x), UNBOUNDED)), x


def subsets(items):
    items = list(items)
    return chain.from_iterable(combinations(items, size) for size in range(len(items) + 1))


def inequality(instance, handle, teeth, slack_teeth):
    """A blossom's coefficients, and twice its right-hand side before rounding."""
    inside, low = (np.isin(np.arange(instance.n), part) for part in (handle, slack_teeth))
    row = (
        1 * (inside[instance.tail] & inside[instance.head])
        - low[instance.tail]
        - low[instance.head]
    )
    for tooth in teeth:
        assert inside[instance.tail[tooth]] != inside[instance.head[tooth]]
        row[tooth] += 1
    counted = [*instance.upper[inside & ~low], *instance.capacity[list(teeth)]]
    assert UNBOUNDED not in counted
    assert inside[low].all()
    return row, int(sum(counted) - instance.lower[low].sum())


def greatest_violation_on(instance, x, handle, tooth_allowed=None, slack_allowed=None):
    """Over all teeth and slack teeth, by trying both roles of each edge and vertex in turn."""
    degree = degrees(instance, x)
    inside = np.isin(np.arange(instance.n), handle)
    roles = []
    for e in np.flatnonzero(inside[instance.tail] != inside[instance.head]):
        roles.append([(0, 0.0)])
        if instance.capacity[e] < UNBOUNDED and (tooth_allowed is None or tooth_allowed[e]):
            roles[-1].append((instance.capacity[e], x[e]))
    for v in handle:
        roles.append([(instance.upper[v], 0.0)] if instance.upper[v] < UNBOUNDED else [])
        if slack_allowed is None or slack_allowed[v]:
            roles[-1].append((-instance.lower[v], -degree[v]))
    best = {0: x[inside[instance.tail] & inside[instance.head]].sum()}  # left side, by total
    for choices in roles:
        grown = {}
        for total, left in best.items():
            for count, value in choices:
                grown[total + count] = max(grown.get(total + count, -np.inf), left + value)
        best = grown
    return max(0, *(left - total // 2 for total, left in best.items()))


def greatest_violation(instance, x):
    return max(greatest_violation_on(instance, x, handle) for handle in subsets(range(instance.n)))
