"""Graphs on points, against SciPy's distances and a plain list of their edges."""

import math
import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist, pdist

from cutplane import NotApplicableError, Problem, solve, verify
from cutplane.model.graphs import space
from cutplane.model.graphs.graph import CompleteGraph
from cutplane.model.graphs.metrics import METRICS
from cutplane.solving.methods import METHODS
from tests.helpers import brute_force

SCIPY = ["euclidean", "sqeuclidean", "cityblock", "chebyshev", "cosine", "mahalanobis"]


def cloud(n, d, seed=0):
    rng = np.random.default_rng(seed)
    return rng.normal(size=(n, d)) @ (np.eye(d) + rng.random((d, d)) / 2) + 1


def listed(problem):
    return problem.with_graph(problem.graph.listed())


@pytest.mark.parametrize("metric", SCIPY)
@pytest.mark.parametrize("d", [1, 3, 13])
def test_distances_are_scipy_s(metric, d):
    a, b = cloud(20, d), cloud(9, d, 1)
    assert Problem.from_points(a, metric).weights == pytest.approx(pdist(a, metric), abs=1e-12)
    two = Problem.from_points(a, metric, others=b)
    assert two.weights == pytest.approx(cdist(a, b, metric).ravel(), abs=1e-12)
    assert two.edges == Problem.from_matrix(np.ones((20, 9))).edges


@pytest.mark.parametrize("metric", METRICS)
def test_a_distance_is_one_float_however_it_is_batched(metric):
    graph = Problem.from_points(cloud(30, METRICS[metric].dimensions or 11) * 10, metric).graph
    singly = [graph.weights(np.array([edge])).values[0] for edge in range(graph.m)]
    assert singly == graph.weights().values.tolist()
    for _, _, tile in space.Tiles(graph.space, 0).sweep(None):
        assert (
            tile[graph.ends()].tolist()
            == graph.space.norms.of_pairs(*np.int64(graph.ends())).tolist()
        )


def test_euclidean_distances_add_in_the_order_of_the_coordinates():
    points = cloud(12, 9)
    gaps = [points[u] - points[v] for u, v in Problem.from_points(points).edges]
    expected = [math.sqrt(np.cumsum(gap * gap)[-1]) for gap in gaps]
    assert Problem.from_points(points).weights.tolist() == expected


def test_the_columns_of_others_go_by_name():
    first, second = pd.DataFrame({"x": [0], "y": [3]}), pd.DataFrame({"y": [3], "x": [4]}, [7])
    problem = Problem.from_points(first, others=second, labels=True)
    assert (problem.edges, problem.weights.tolist()) == ([(0, 7)], [4])


@pytest.mark.parametrize("rows", [None, 130])
@pytest.mark.parametrize("metric", METRICS)
def test_a_radius_keeps_exactly_the_edges_within_it(metric, rows, monkeypatch):
    monkeypatch.setattr(space, "TILE", (37, 50))
    monkeypatch.setattr("cutplane.model.graphs.pairings.RUNS_A_POINT", 5)
    points = np.round(cloud(220, METRICS[metric].dimensions or 5) * 4) + 0.25
    points[:10] = points[-10:]
    others = None if rows is None else points[rows:]
    whole = Problem.from_points(points[:rows], metric, others=others)
    for radius in np.quantile(whole.weights, [0, 0.02, 0.8, 1], method="lower"):
        graph = Problem.from_points(points[:rows], metric, others=others, radius=radius).graph
        near = np.flatnonzero(whole.weights <= radius)
        assert np.array_equal(graph.ends(), whole.graph.ends(near))
        assert np.array_equal(graph.weights().values, whole.weights[near])
        if isinstance(graph, CompleteGraph):
            assert np.array_equal(graph.edges_between(*whole.graph.ends()), np.arange(graph.m))


@pytest.mark.parametrize("metric", SCIPY)
@pytest.mark.parametrize("rows", [None, 350])
def test_neighbors_in_many_dimensions(metric, rows):
    points = cloud(600, 6)
    matrix = cdist(points, points, metric) + np.diag(np.full(600, np.inf))
    if rows:
        matrix[:rows, :rows] = matrix[rows:, rows:] = np.inf
    expected = {(min(u, v), max(u, v)) for u in range(600) for v in matrix[u].argsort()[:3]}
    others = points[rows:] if rows else None
    problem = Problem.from_points(points[:rows], metric, 3, range(600), others=others)
    assert problem.edges == sorted(expected)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_agrees_with_enumeration(method):
    for seed, metric in enumerate(SCIPY):
        points = cloud(7, 4, seed)
        radius = np.quantile(pdist(points, metric), 0.8)
        loads = {"row_b": (1, 2), "column_b": 1, "sense": ["min", "max"][seed % 2]}
        if "desler" in method:
            loads = {"b": 1, "sense": "max"}
        problem = Problem.from_points(points[:3], metric, others=points[3:], radius=radius, **loads)
        status, optimum = brute_force(problem)
        result = solve(problem, method)
        assert (result.status, result.objective) == (status, pytest.approx(optimum))


@pytest.mark.parametrize("method", ["cutting-plane", "primal-dual"])
@pytest.mark.parametrize(
    ("metric", "d", "rows", "share", "settings"),
    [
        ("mahalanobis", 6, None, 0.6, {"perfect": False, "max_cardinality": True}),
        ("cosine", 9, None, 1, {"b": 3}),
        ("cityblock", 5, None, 0.7, {"sense": "max", "perfect": False}),
        ("chebyshev", 2, None, 0.6, {"perfect": False, "cardinality": 80}),
        ("euclidean", 2, 100, 1, {"perfect": False, "row_b": (1, 1)}),
        ("sqeuclidean", 7, 120, 1, {"sense": "max"}),
        ("euclidean", 7, 100, 1, {}),  # infeasible, since the sides differ
        ("euclidean", 5, None, 0.5, {}),  # and here an outlier has no edge
    ],
)
def test_pricing_reaches_the_optimum_of_the_listed_graph(method, metric, d, rows, share, settings):
    points = cloud(240, d)
    points[0] += 30
    problem = Problem.from_points(
        points[:rows],
        metric,
        others=points[rows:] if rows else None,
        radius=np.quantile(pdist(points, metric), share),
        **{"sense": "min", "perfect": True} | settings,
    )
    assert isinstance(problem.graph, CompleteGraph) and problem.m > 10_000
    result, expected = solve(problem, method), solve(listed(problem), "primal-dual")
    assert (result.status, result.objective) == (expected.status, pytest.approx(expected.objective))
    verify(listed(problem), result)
    verify(pickle.loads(pickle.dumps(problem)), result)


@pytest.mark.parametrize("two_sets", [False, True])
def test_memory_is_linear_when_a_radius_admits_most_pairs(two_sets):
    def peak(n):
        points = cloud(n, 8)
        first, others = np.split(points, 2) if two_sets else (points, None)
        tracemalloc.start()
        problem = Problem.from_points(first, others=others, radius=9, sense="min", cardinality=9)
        assert solve(problem, "primal-dual").status == "optimal" and problem.m > n * n / 8
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    peak(300)  # imports
    assert peak(4000) < 4.5 * peak(1000)


@pytest.mark.parametrize(
    "listing",
    [
        lambda problem: problem.edges,
        lambda problem: problem.weights,
        lambda problem: solve(problem, "mip"),
        lambda problem: solve(problem, options={"pricing": False}),
    ],
)
def test_a_huge_graph_is_not_listed(listing):
    with pytest.raises(NotApplicableError, match=r"449,985,000 pairs.*primal-dual"):
        listing(Problem.from_points(cloud(30_000, 2)))


@pytest.mark.parametrize("metric", SCIPY)
def test_no_points_and_no_edges(metric):
    none, some = np.zeros((0, 5)), cloud(8, 5)
    for points, options in [
        (none, {"radius": 1}),
        (some[:1], {}),
        (some, {"others": none, "radius": 0.01}),
        ([], {"others": some, "neighbors": 2}),
        (some, {"radius": 0}),
    ]:
        problem = Problem.from_points(points, metric, **options)
        assert (problem.edges, solve(problem).objective) == ([], 0)
