"""Seeded random points and graphs, as plain arrays."""

import numpy as np

from cutplane.model.arrays import Floats, Ints
from cutplane.model.errors import InputError

SIDE = 1_000_000


def uniform_points(n: int, seed: int = 0, side: float = SIDE) -> Floats:
    """Points spread evenly over a square."""
    return np.random.default_rng(seed).uniform(0, side, (n, 2))


def clustered_points(n: int, seed: int = 0, side: float = SIDE, cluster_size: int = 100) -> Floats:
    """Normal clouds of about ``cluster_size`` points, around uniform centres."""
    rng = np.random.default_rng(seed)
    centres = rng.uniform(0, side, (max(1, n // cluster_size), 2))
    spread = side / np.sqrt(max(n, 1))
    return centres[rng.integers(len(centres), size=n)] + rng.normal(0, spread, (n, 2))


def random_graph(
    n: int, m: int, seed: int = 0, max_weight: int = SIDE, planted: bool = False
) -> tuple[Ints, Ints]:
    """The m×2 edges of a simple graph, and their weights, uniform from 1 to ``max_weight``.

    A ``planted`` graph contains a perfect matching, or for odd n one that misses one vertex.
    """
    pairs = n * (n - 1) // 2
    if not (n // 2 if planted else 0) <= m <= pairs:
        raise InputError(f"no such simple graph has {n} vertices and {m} edges")
    rng = np.random.default_rng(seed)
    first_pair = np.cumsum(np.arange(n)) - np.arange(n)  # (u, v) with u < v is first_pair[v] + u
    chosen = rng.choice(pairs, m, replace=False)
    if planted:
        low, high = np.sort(rng.permutation(n)[: n // 2 * 2].reshape(2, -1), axis=0)
        matching = first_pair[high] + low
        chosen = np.concatenate([matching, chosen[~np.isin(chosen, matching)]])[:m]
    chosen.sort()
    high = np.searchsorted(first_pair, chosen, side="right") - 1
    edges = np.column_stack([chosen - first_pair[high], high])
    return edges, rng.integers(1, max_weight, m, endpoint=True)
