"""Seeded random points and graphs as plain arrays, for the generators and the benchmarks."""

import math

import numpy as np

from cutplane.model.arrays import Floats, Ints
from cutplane.model.errors import InputError

SIDE = 1_000_000


def uniform_points(n: int, seed: int = 0, side: float = SIDE) -> Floats:
    """Return points spread evenly over a square."""
    return np.random.default_rng(seed).uniform(0, side, (n, 2))


def clustered_points(n: int, seed: int = 0, side: float = SIDE, cluster_size: int = 100) -> Floats:
    """Return normal clouds of about ``cluster_size`` points, around uniform centres."""
    rng = np.random.default_rng(seed)
    centres = rng.uniform(0, side, (max(1, n // cluster_size), 2))
    spread = side / np.sqrt(max(n, 1))
    return centres[rng.integers(len(centres), size=n)] + rng.normal(0, spread, (n, 2))


def random_graph(
    n: int, m: int, seed: int = 0, max_weight: int = SIDE, planted: bool = False
) -> tuple[Ints, Ints]:
    """Return the m×2 edges of a simple graph, and their weights, uniform from 1 to ``max_weight``.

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


def triangulation(points: Floats) -> tuple[Ints, Ints]:
    """Return the Delaunay edges and rounded lengths. For even n they hold a perfect matching."""
    from scipy.spatial import Delaunay

    if len(points) < 3:
        edges = np.column_stack(np.triu_indices(len(points), 1))
    else:
        first, head = Delaunay(points).vertex_neighbor_vertices
        tail = np.repeat(np.arange(len(points)), np.diff(first))
        edges = np.column_stack([tail, head])[tail < head]
    lengths = np.linalg.norm(points[edges[:, 0]] - points[edges[:, 1]], axis=1)
    return edges, lengths.round().astype(np.int64)


def spin_glass(n: int, seed: int = 0) -> tuple[Ints, Ints]:
    """Return couplings of ±1 on a square torus, with a K4 of weight 0 for each plaquette.

    The bonds are the edges between neighbouring K4s. A perfect matching uses an even number at
    each plaquette, so they are the domain walls of a spin state, up to the boundary conditions.
    The torus is the largest that fits, and any vertices left over form a path of weight 0.
    """
    side = math.isqrt(n // 4) if n >= 16 else 0
    city, rest = 4 * np.arange(side * side).reshape(side, side), np.arange(4 * side * side, n - 1)
    tail = np.concatenate([city.ravel(), city.ravel() + 1, rest])
    across = np.roll(city, 1, axis=0) + 2, np.roll(city, 1, axis=1) + 3
    couplings = np.random.default_rng(seed).choice([-1, 1], 2 * side * side)
    edges = np.column_stack([tail, np.append(across, rest + 1)])
    return with_cities(side * side, 4, edges, np.append(couplings, np.zeros_like(rest)))


def with_cities(cities: int, size: int, edges: Ints, weights: Ints) -> tuple[Ints, Ints]:
    """Add a clique of weight 0 on each of the first runs of ``size`` vertices."""
    within = np.column_stack(np.triu_indices(size, 1))
    cliques = (size * np.arange(cities)[:, None, None] + within).reshape(-1, 2)
    return np.vstack([cliques, edges]), np.append(np.zeros(len(cliques), np.int64), weights)
