"""The families by name, as problems on the vertices 1 … n with integer weights, and as text."""

import inspect
from collections.abc import Callable, Iterator, Mapping
from numbers import Real
from typing import Any

import numpy as np

from cutplane.model.arrays import Floats, Ints
from cutplane.model.errors import InputError
from cutplane.model.graphs.graph import CompleteGraph
from cutplane.model.limits import MAX_EDGES, MAX_VERTICES, MAX_WEIGHT
from cutplane.model.problems.problem import DEFAULTS, Problem
from cutplane.model.wording import listed, shown
from cutplane.study import families
from cutplane.study.families import SIDE


def uniform(n: int, seed: int, neighbors: int | None = None) -> Problem:
    return _on_points(families.uniform_points(n, seed), neighbors)


def clustered(n: int, seed: int, neighbors: int | None = None, cluster_size: int = 100) -> Problem:
    return _on_points(families.clustered_points(n, seed, SIDE, cluster_size), neighbors)


def sparse(n: int, seed: int, degree: float = 10, max_weight: int = SIDE) -> Problem:
    m = _edge_count(min(max(n // 2, n * degree / 2), n * (n - 1) // 2))
    return _on_edges(n, *families.random_graph(n, m, seed, max_weight, planted=True))


def dense(n: int, seed: int, density: float = 0.5, max_weight: int = SIDE) -> Problem:
    return sparse(n, seed, density * (n - 1), max_weight)


def bipartite(n: int, seed: int, density: float = 1, max_weight: int = SIDE) -> Problem:
    """Random edges between the first n // 2 vertices and the rest, with a planted matching."""
    rng = np.random.default_rng(seed)
    left, right = n // 2, n - n // 2
    matching = np.arange(left) * right + rng.permutation(right)[:left]
    m = max(left, _edge_count(density * left * right))
    chosen = rng.choice(left * right, m, replace=False)
    chosen = np.sort(np.concatenate([matching, chosen[~np.isin(chosen, matching)]])[:m])
    edges = np.column_stack([chosen // right, left + chosen % right])
    return _on_edges(n, edges, rng.integers(1, max_weight, m, endpoint=True))


def grid(n: int, seed: int, max_weight: int = SIDE) -> Problem:
    """A square grid, filled row by row, with one diagonal in each cell so that it has odd cycles.

    The width is even, so for even n the rows hold a perfect matching.
    """
    width = 2 * max(1, round(n**0.5 / 2))
    vertex = np.arange(n)
    inner = vertex[vertex % width < width - 1]
    steps = (inner, 1), (vertex, width), (inner, width + 1)
    edges = np.concatenate([np.column_stack([tail, tail + step]) for tail, step in steps])
    edges = edges[edges[:, 1] < n]
    return _on_edges(
        n, edges, np.random.default_rng(seed).integers(1, max_weight, len(edges), endpoint=True)
    )


def triangles(n: int, seed: int, max_weight: int = SIDE) -> Problem:
    """Heavy triangles in a row, joined by light edges: the first LP puts ½ on every triangle."""
    rng = np.random.default_rng(seed)
    path, corner = np.arange(n - 1), np.arange(0, n - 2, 3)
    edges = np.column_stack([np.append(path, corner), np.append(path + 1, corner + 2)])
    heavy = max_weight - rng.integers(0, max_weight // 4, len(edges), endpoint=True)
    light = rng.integers(1, max(1, max_weight // 4), len(edges), endpoint=True)
    return _on_edges(n, edges, np.where(edges[:, 0] % 3 == 2, light, heavy))


def nested(n: int, seed: int) -> Problem:
    """A triangle, around which each further pair of vertices closes a lighter odd cycle.

    The maximum matching's proof is a nest of (n - 1) // 2 blossoms.
    """
    odd = np.arange(1, n, 2)
    pairs = [(np.maximum(odd - 2, 0), odd), (odd - 1, odd + 1), (odd, odd + 1)]
    edges = np.concatenate([np.column_stack(pair) for pair in pairs])
    by_level = np.cumsum(np.random.default_rng(seed).integers(1, 10, len(odd)))[::-1]
    kept = edges[:, 1] < n
    return _on_edges(n, edges[kept], np.tile(by_level, 3)[kept])


def delaunay(n: int, seed: int, spacing: float | None = None) -> Problem:
    side = SIDE if spacing is None else spacing * n**0.5
    return _on_edges(n, *families.triangulation(families.uniform_points(n, seed, side)))


def spin_glass(n: int, seed: int) -> Problem:
    return _on_edges(n, *families.spin_glass(n, seed))


_ALL: list[Callable[..., Problem]]
_ALL = [uniform, clustered, sparse, dense, bipartite, grid, triangles, nested, delaunay, spin_glass]
FAMILIES = {family.__name__.replace("_", "-"): family for family in _ALL}

RANGES: dict[str, tuple[type, int, int]] = {
    "n": (int, 1, MAX_VERTICES),
    "seed": (int, 0, 2**63 - 1),
    "neighbors": (int, 1, MAX_VERTICES),
    "cluster_size": (int, 1, MAX_VERTICES),
    "max_weight": (int, 1, MAX_WEIGHT),
    "degree": (Real, 0, MAX_VERTICES),
    "spacing": (Real, 1, SIDE),
    "density": (Real, 0, 1),
}


def generate(family: str, n: int, seed: int = 0, **settings: Any) -> Problem:
    """Return a family's member. ``settings`` are the family's parameters and `Problem`'s.

    >>> generate("triangles", 6, perfect=True)
    <Problem: max, 6 vertices, 7 edges, b = 1, perfect, capacity = 1>
    """
    check_settings(family, {"n": n, "seed": seed, **settings})
    of_problem = {name: settings.pop(name) for name in DEFAULTS if name in settings}
    return FAMILIES[family](n, seed, **settings).replace(**of_problem)


def check_settings(family: str, settings: Mapping[str, Any]) -> None:
    """Raise InputError for an unknown family, or a parameter that is unknown or out of range."""
    if family not in FAMILIES:
        raise InputError(f"the family is {shown(family)}, not {listed(FAMILIES, 'or')}")
    parameters = inspect.signature(FAMILIES[family]).parameters
    for name, value in settings.items():
        if name in DEFAULTS:
            continue
        if name not in parameters:
            raise InputError(f"the {family} family takes {listed(parameters)}, not {shown(name)}")
        kind, least, most = RANGES[name]
        if isinstance(value, bool) or not isinstance(value, kind) or not least <= value <= most:  # type: ignore[operator]
            what = "an integer" if kind is int else "a number"
            raise InputError(f"{name} is {shown(value)}; it must be {what} from {least} to {most}")


def text_suffix(problem: Problem) -> str:
    """Return the suffix of a file of `text_lines`."""
    return ".tsp" if isinstance(problem.graph, CompleteGraph) else ".dimacs"


def text_lines(problem: Problem, name: str) -> Iterator[str]:
    """Yield a problem as TSPLIB if it is points with integer coordinates, and else as DIMACS."""
    graph = problem.graph
    if isinstance(graph, CompleteGraph):
        yield f"NAME : {name}\nTYPE : TSP\nDIMENSION : {graph.n}\n"
        yield f"EDGE_WEIGHT_TYPE : {graph.metric.name}\nNODE_COORD_SECTION\n"
        for number, (x, y) in enumerate(graph.coordinates.T.astype(int).tolist(), 1):
            yield f"{number} {x} {y}\n"
        yield "EOF\n"
    else:
        yield f"c {name}\np edge {graph.n} {graph.m}\n"
        for (u, v), weight in zip(problem.edges, problem.weights.tolist(), strict=True):
            yield f"e {u} {v} {weight}\n"


def _edge_count(m: float) -> int:
    if m > MAX_EDGES:
        raise InputError(f"{round(m)} edges are beyond the limit of {MAX_EDGES}")
    return round(m)


def _on_points(points: Floats, neighbors: int | None) -> Problem:
    return Problem.from_points(points.round(), "EUC_2D", neighbors, range(1, len(points) + 1))


def _on_edges(n: int, edges: Ints, weights: Ints) -> Problem:
    return Problem.from_indices(range(1, n + 1), edges[:, 0], edges[:, 1], weights)
