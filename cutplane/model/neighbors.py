"""Sparse subgraphs that keep each vertex's best edges."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from cutplane.model.arrays import Ints, Vertices, distinct
from cutplane.model.graph import CompleteGraph


def nearest_pairs(graph: CompleteGraph, k: int) -> Ints:
    """The edges from each point to its k nearest others."""
    from scipy.spatial import KDTree

    k = min(k, graph.n - 1)
    if k < 1:
        return np.zeros(0, np.int64)
    points = graph.metric.embedded(graph.coordinates).T
    norm = {"MAN": 1, "MAX": np.inf}.get(graph.metric.name[:3], 2)
    near = KDTree(points).query(points, k + 1, p=norm)[1]
    origin = np.broadcast_to(np.arange(graph.n)[:, None], near.shape)
    # Among coincident points, a point need not come first in its own list, or come at all.
    other = near != origin
    other &= other.cumsum(axis=1) <= k
    return distinct(graph.edges_between(origin[other], near[other]))


def best_at_each_vertex(tail: Vertices, head: Vertices, score: NDArray[Any], k: Any) -> Ints:
    """The edges that are among the k highest scoring at either end; k may vary by vertex."""
    from scipy.sparse import csr_array

    if not len(tail):
        return np.zeros(0, np.int64)
    by_score = np.argsort(-score)
    ends = np.column_stack([tail[by_score], head[by_score]]).ravel()
    # A sparse matrix groups the ends by vertex with a stable counting sort.
    incident = csr_array((np.ones(len(ends), np.int8), (ends, np.arange(len(ends)))))
    vertex = ends[incident.indices]
    rank = np.arange(len(ends)) - incident.indptr[vertex]
    kept = np.zeros(len(tail), bool)
    kept[by_score[incident.indices[rank < (k[vertex] if np.ndim(k) else k)] // 2]] = True
    return np.flatnonzero(kept)
