"""Which vertices to draw, and where."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from cutplane.model.arrays import Floats, Ints, no_ints
from cutplane.model.graphs.graph import CompleteGraph, EdgeList
from cutplane.model.numbers.counts import support
from cutplane.model.results.result import Result
from cutplane.model.results.tree import ConstrainedResult
from cutplane.study.report.walk import snapshot_of

WIDTH, HEIGHT, MARGIN = 760, 620, 40
MOST_POINTS, MOST_VERTICES = 3000, 160  # with coordinates, and without
MOST_IDLE_EDGES = 700
PIVOTS = 50
IDLE_LENGTH = 2.2  # of an edge that no LP used, so that those in use are drawn short


@dataclass(frozen=True, eq=False)
class Layout:
    """``places`` has a row for every vertex, which is NaN unless it is among those ``shown``.

    The ``backdrop`` is the edges among them, if there are few enough to draw.
    """

    shown: Ints
    places: Floats
    backdrop: Ints
    geographic: bool


def lay_out(result: Result) -> Layout:
    """Place the vertices. Points stay where they are, and a tour's cities fit its weights.

    Any other large graph is cut down to the vertices around the one most often in a cut.
    """
    graph = result.problem.graph
    if is_tour(result):
        points = _on_a_plane(graph) if isinstance(graph, CompleteGraph) else _by_weights(graph)
        geographic = isinstance(graph, CompleteGraph)
        return Layout(np.arange(graph.n), _fitted(points), no_ints(), geographic)
    places = np.full((graph.n, 2), np.nan)
    if isinstance(graph, CompleteGraph):
        points = _on_a_plane(graph)
        distance = np.linalg.norm(points - points[_busiest(result)], np.inf, axis=1)
        shown = np.sort(np.argsort(distance, kind="stable")[:MOST_POINTS])
        places[shown] = _fitted(points[shown])
        return Layout(shown, places, no_ints(), True)
    lengths = _lengths(result, graph)
    distance = dijkstra(lengths, directed=False, indices=_busiest(result))
    shown = np.sort(np.argsort(distance, kind="stable")[:MOST_VERTICES])
    places[shown] = _fitted(by_distances(lengths[shown][:, shown]))
    among = np.flatnonzero(np.isin(graph.tail, shown) & np.isin(graph.head, shown))
    return Layout(shown, places, among if len(among) <= MOST_IDLE_EDGES else no_ints(), False)


def is_tour(result: Result) -> bool:
    return isinstance(result, ConstrainedResult) and result.is_tour


def _busiest(result: Result) -> int:
    """Return the vertex most often in a handle, where a small handle counts for more."""
    score = np.zeros(result.problem.n)
    for snapshot in filter(None, map(snapshot_of, result.trace)):
        for cut in snapshot.cuts:
            score[cut.handle] += 1 / len(cut.handle)
    return int(score.argmax())


def _on_a_plane(graph: CompleteGraph) -> Floats:
    points = np.pad(graph.coordinates, ((0, 1), (0, 0)))[:2].T
    latitude_first = graph.metric.formula is not None
    return points[:, ::-1] if latitude_first else points


def _by_weights(graph: EdgeList) -> Floats:
    """Place the vertices to fit their weighted distances to a few that lie far apart."""
    weights = graph.weights().numbers().astype(float)
    weights -= weights.min(initial=0)
    lengths = _shortest_of_each_pair(graph, weights / (weights.max(initial=0) or 1) + 1e-9)
    rows, nearest = [], np.full(graph.n, np.inf)
    for _ in range(min(graph.n, PIVOTS)):
        rows.append(dijkstra(lengths, directed=False, indices=int(nearest.argmax())))
        nearest = np.minimum(nearest, rows[-1])
    return _classical_scaling(np.nan_to_num(np.array(rows), posinf=1))


def _classical_scaling(distances: Floats) -> Floats:
    """Return a point in the plane for each column, given its distances to some of the others."""
    squares = distances**2 / 2
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    _, sizes, axes = np.linalg.svd(squares, full_matrices=False)
    return axes[:2].T * np.sqrt(sizes[:2])


def _lengths(result: Result, graph: EdgeList) -> csr_array:
    length = np.full(graph.m, IDLE_LENGTH)
    for snapshot in filter(None, map(snapshot_of, result.trace)):
        length[snapshot.edges] = 1
    if result.x is not None:
        length[support(result.x)[0]] = 1
    return _shortest_of_each_pair(graph, length)


def _shortest_of_each_pair(graph: EdgeList, length: Floats) -> csr_array:
    low, high = np.sort(np.array(graph.ends(), np.int64), axis=0)
    order = np.argsort(length, kind="stable")
    kept = order[np.unique((low * graph.n + high)[order], return_index=True)[1]]
    ends = low[kept].astype(np.int32), high[kept].astype(np.int32)
    return csr_array((length[kept], ends), shape=(graph.n, graph.n))


def by_distances(lengths: csr_array) -> Floats:
    """Return Kamada and Kawai's layout of a graph, turned to lie along its longer axis."""
    import networkx as nx

    distances = dijkstra(lengths, directed=False)
    n, apart = len(distances), np.isinf(distances)
    if n < 3:
        return np.eye(n, 2)
    distances[apart] = distances[~apart].max() + 1
    start = _classical_scaling(distances)
    start += np.random.default_rng(0).normal(0, 0.1, (n, 2))  # twins would start on one spot
    wanted = {u: dict(enumerate(row)) for u, row in enumerate(distances.tolist())}
    found = nx.kamada_kawai_layout(nx.empty_graph(n), wanted, dict(enumerate(start)))
    points = np.array([found[vertex] for vertex in range(n)])
    return points @ np.linalg.svd(points, full_matrices=False)[2].T


def _fitted(points: Floats) -> Floats:
    """Return the points centred on the canvas with y upwards, at one scale for both axes."""
    low, high = points.min(axis=0), points.max(axis=0)
    room = np.array([WIDTH, HEIGHT]) - 2 * MARGIN
    stretch = ((high - low) / room).max() or 1
    return (points - (low + high) / 2) / stretch * [1, -1] + [WIDTH / 2, HEIGHT / 2]
