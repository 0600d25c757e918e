"""Sparse subgraphs that keep each vertex's best edges."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cutplane.model.arrays import Ints, Vertices, distinct, no_ints
from cutplane.model.deadline import Deadline, check_deadline
from cutplane.model.graphs.graph import CompleteGraph, EdgeList
from cutplane.model.graphs.pairings import AllPairs
from cutplane.model.graphs.shortlist import Shortlists
from cutplane.model.graphs.space import Space, Tiles

BATCH = 1 << 16  # neighbours found between two looks at the clock
FEW_POINTS = 500  # up to here a k-d tree is quick in any dimension


def nearest_pairs(graph: CompleteGraph, k: int, deadline: Deadline | None = None) -> Ints:
    """Return the edges from each point to its k nearest others."""
    if graph.space.suits_trees or graph.n <= FEW_POINTS:
        return _union(graph, _nearest_by_trees(graph, k), deadline)
    return extreme_pairs(graph, k, 0, deadline)


def extreme_pairs(graph: CompleteGraph, k: int, side: int, deadline: Deadline | None) -> Ints:
    """Return the edges from each point to its k nearest, or for ``side`` 1 farthest, by a sweep.

    Unless ``side`` is 0, pairs that differ only by rounding may be taken for each other.
    """
    lists = Shortlists(graph.n, k := min(k, graph.n))
    for top, left, tile in Tiles(graph.space, side).sweep(graph.pairs.rows):
        check_deadline(deadline)
        lists.offer_tile(top, left, np.negative(tile, out=tile) if side > 0 else tile)
    points = np.arange(graph.n)
    others = np.where(lists.items() < 0, points[:, None], lists.items())
    return _union(graph, ((some, others[some]) for some in _batches(points, k)), deadline)


def few_pairs_within(space: Space, rows: int | None, radius: float, most: int) -> EdgeList | None:
    """Return the pairs within a radius, if k-d trees can show that there are at most so many."""
    from scipy.spatial import KDTree

    if not space.suits_trees or not space.n:
        return None
    outer = max(space.norms_at(radius)[1], 0) ** (0.5 if space.minkowski_p == 2 else 1)
    reach = {"r": outer * (1 + 1e-9) + 1e-150, "p": space.minkowski_p}  # the tree rounds otherwise
    first = KDTree(space.points[:rows])
    second = first if rows is None else KDTree(space.points[rows:])
    if first.count_neighbors(second, **reach) > (2 * most + space.n if rows is None else most):
        return None
    found = first.sparse_distance_matrix(second, reach["r"], reach["p"], output_type="ndarray")
    tail, head = found["i"], found["j"] + (rows or 0)
    near = (tail < head) & (space.distances(tail, head) <= radius)
    graph = CompleteGraph(space, AllPairs(space.n, rows))
    return graph.listed(np.sort(graph.edges_between(tail[near], head[near])))


def _nearest_by_trees(graph: CompleteGraph, k: int) -> Iterator[tuple[Ints, Ints]]:
    from scipy.spatial import KDTree

    space, rows, everyone = graph.space, graph.pairs.rows, np.arange(graph.n)
    sides = [everyone] if rows is None else [everyone[:rows], everyone[rows:]]
    for seekers, sought in zip(sides, reversed(sides), strict=True) if graph.m else ():
        tree, count = KDTree(space.points[sought]), min(k + (rows is None), len(sought))
        for some in _batches(seekers, count):
            near = sought[tree.query(space.points[some], count, p=space.minkowski_p)[1]]
            near, own = near.reshape(len(some), count), some[:, None]
            # Among coincident points, a point need not come first in its own list, or come at all.
            yield some, np.where((near != own).cumsum(axis=1) <= k, near, own)


def _batches(points: Ints, k: int) -> list[Ints]:
    return np.array_split(points, len(points) * k // BATCH + 1)


def _union(
    graph: CompleteGraph, batches: Iterable[tuple[Ints, Ints]], deadline: Deadline | None
) -> Ints:
    """Return the edges from each point to its row of others, where itself stands for none."""
    edges = [no_ints()]
    for points, others in batches:
        check_deadline(deadline)
        edges.append(graph.edges_between(np.repeat(points, others.shape[1]), others.ravel()))
    return distinct(np.concatenate(edges))


def best_at_each_vertex(tail: Vertices, head: Vertices, score: NDArray[Any], k: Any) -> Ints:
    """Return the edges that are among the k highest scoring at either end; k may vary by vertex."""
    from scipy.sparse import csr_array

    if not len(tail):
        return no_ints()
    by_score = np.argsort(-score)
    ends = np.column_stack([tail[by_score], head[by_score]]).ravel()
    # A sparse matrix groups the ends by vertex with a stable counting sort.
    incident = csr_array((np.ones(len(ends), np.int8), (ends, np.arange(len(ends)))))
    vertex = ends[incident.indices]
    rank = np.arange(len(ends)) - incident.indptr[vertex]
    kept = np.zeros(len(tail), bool)
    kept[by_score[incident.indices[rank < (k[vertex] if np.ndim(k) else k)] // 2]] = True
    return np.flatnonzero(kept)
