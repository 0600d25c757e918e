"""Families of sparse graphs, each as a minimum perfect matching of about n vertices."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.spatial import ConvexHull

from cutplane.model.arrays import Ints
from cutplane.model.problems.problem import Problem
from cutplane.study import families
from cutplane.study.families import SIDE, clustered_points, random_graph, uniform_points


def geometric(n: int, seed: int = 0, tiny: bool = False) -> Problem:
    """Uniform points, each joined to its ten nearest. ``tiny`` lengths round to about 0 to 3."""
    points = uniform_points(n, seed, np.sqrt(n) if tiny else SIDE)
    return Problem.from_points(points, "EUC_2D", 10, sense="min", perfect=True)


def random(n: int, seed: int = 0, max_weight: int = SIDE) -> Problem:
    """Eleven edges at the average vertex, among them a perfect matching."""
    return _perfect(n, *random_graph(n, 11 * n // 2, seed, max_weight, planted=True))


def delaunay(n: int, seed: int = 0, tiny: bool = False) -> Problem:
    """The triangulation of uniform points. ``tiny`` lengths round to about 0 to 3."""
    points = uniform_points(n, seed, np.sqrt(n) if tiny else SIDE)
    return _perfect(n, *families.triangulation(points))


def clustered(n: int, seed: int = 0) -> Problem:
    """A triangulation, which has a perfect matching where nearest neighbours have none."""
    return _perfect(n, *families.triangulation(clustered_points(n, seed)))


def spin_glass(n: int, seed: int = 0) -> Problem:
    """On the square torus that comes nearest to n vertices."""
    n = 4 * max(2, round(np.sqrt(n / 4))) ** 2
    return _perfect(n, *families.spin_glass(n, seed))


def planar_max_cut(n: int, seed: int = 0) -> Problem:
    """The maximum cut of a triangulated sphere with random weights, as a matching in its dual.

    Each face is a triangle of weight 0, and the matched edges between faces are the uncut ones:
    one or three of each face.
    """
    rng = np.random.default_rng(seed)
    points = rng.normal(size=(n // 6 + 2, 3))
    across = ConvexHull(points / np.linalg.norm(points, axis=1, keepdims=True)).neighbors
    face, side = np.nonzero(across > np.arange(len(across))[:, None])
    other = across[face, side]
    other_side = (across[other] == face[:, None]).argmax(axis=1)
    weights = rng.integers(1, SIDE, len(face), endpoint=True)
    edges = np.column_stack([3 * face + side, 3 * other + other_side])
    return _perfect(3 * len(across), *families.with_cities(len(across), 3, edges, weights))


FAMILIES: dict[str, Callable[..., Problem]] = {
    "geometric": geometric,
    "geometric, tiny weights": partial(geometric, tiny=True),
    "random": random,
    "random, tiny weights": partial(random, max_weight=4),
    "Delaunay": delaunay,
    "Delaunay, tiny weights": partial(delaunay, tiny=True),
    "spin glass": spin_glass,
    "planar maximum cut": planar_max_cut,
}


def _perfect(n: int, edges: Ints, weights: Ints) -> Problem:
    tail, head = edges.T
    return Problem.from_indices(range(n), tail, head, weights, sense="min", perfect=True)
