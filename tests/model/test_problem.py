import math
import pickle
import re
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csr_array
from scipy.spatial.distance import pdist

from cutplane import InputError, Problem, solve, verify
from cutplane.model.graphs.metrics import METRICS

PATH = [("a", "b"), ("b", "c")]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"weights": [1, math.nan]}, "edge 1 ('b', 'c') is nan"),
        ({"weights": [math.inf, 1]}, "edge 0 ('a', 'b') is inf"),
        ({"weights": [Decimal("NaN"), 1]}, "edge 0"),
        ({"weights": [1, "2"]}, "edge 1 ('b', 'c') is '2', which is not a number"),
        ({"weights": [1, None]}, "is None"),
        ({"weights": [2**53 + 1, 1]}, "2^53"),
        ({"weights": [2**53 + 1, 0.5]}, "2^53"),
        ({"weights": [10**400, 0.5]}, "2^53"),
        ({"weights": np.array([2**63, 1], np.uint64)}, "2^53"),
        ({"weights": [1]}, "1 weights for 2 edges"),
        ({"weights": 3}, "must be a sequence"),
        ({"weights": np.ones((2, 2))}, "flat sequence"),
        ({"b": 1.5}, "b is 1.5"),
        ({"b": -1}, "b is -1"),
        ({"b": "2"}, "b is '2'"),
        ({"b": math.nan}, "b is nan"),
        ({"b": 10**13}, "from 0 to 1e+12"),
        ({"b": {"a": 1, "b": 1.5, "c": 1}}, "b of vertex 'b' is 1.5"),
        ({"b": {"a": 1, "b": 1}}, "no entry for vertex 'c'"),
        ({"b": {"a": 1, "b": 1, "c": 1, "d": 1}}, "an entry for 'd'"),
        ({"lower": 2}, "lower of vertex 'a' is 2, above its b of 1"),
        ({"lower": math.inf, "b": math.inf}, "lower is inf"),
        ({"b": math.inf, "perfect": True}, "cannot be perfect"),
        ({"capacity": [1, -1]}, "capacity of edge 1 ('b', 'c') is -1"),
        ({"capacity": np.array([1, 0.5])}, "capacity of edge 1 ('b', 'c') is 0.5"),
        ({"capacity": [1]}, "1 capacities for 2 edges"),
        ({"sense": "most"}, "sense is 'most'"),
        ({"cardinality": 1, "max_cardinality": True}, "not both"),
        ({"edges": [("a", "b", 3)]}, "edge 0 is ('a', 'b', 3)"),
        ({"edges": ["ab"]}, "edge 0 is 'ab'"),
        ({"edges": [([], "b")]}, "hashable"),
        ({"edges": np.zeros((2, 3), int)}, "m×2"),
        ({"edges": np.array([[1, math.nan]])}, "NaN"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(InputError, match=re.escape(message)):
        Problem(**{"edges": PATH} | arguments)


def test_any_hashable_labels():
    labels = [1, "1", (1, 2), None, frozenset(), 2.5]
    edges = list(zip(labels[::2], labels[1::2], strict=True))
    assert solve(Problem(edges)).edges == [(u, v, 1) for u, v in edges]


@pytest.mark.parametrize("offset", [0, -5, 10**15])
def test_an_array_of_edges_keeps_its_labels(offset):
    edges = np.array([[3, 1], [1, 7]]) + offset
    problem = Problem(edges, vertices=["alone", 7 + offset])
    assert problem.edges == Problem(edges).edges == list(map(tuple, edges.tolist()))
    assert problem.n == 4


def test_a_problem_does_not_follow_its_inputs():
    edges, weights = np.array([[0, 1]]), np.array([5])
    problem = Problem(edges, weights)
    edges[0, 0] = weights[0] = problem.weights[0] = 1
    assert (problem.edges, problem.weights.tolist()) == ([(0, 1)], [5])


@pytest.mark.parametrize(
    ("weights", "total"),
    [
        ([0.1, 0.2], 0.3),
        ([Decimal("0.1"), 0.2], 0.3),
        ([Fraction(1, 3), Fraction(1, 6)], 0.5),
        ([2**53, 2**53 - 1], 2**54 - 1),
        (np.array([3.0, 4.0], np.float32), 7),
        ([True, True], 2),
    ],
)
def test_weights_are_exact(weights, total):
    result = solve(Problem(PATH, weights, b=2))
    assert (result.objective, result.bound, result.gap) == (total, total, 0)
    assert type(result.objective) is type(total)


def test_replace_keeps_the_other_settings():
    problem = Problem(PATH, b=2, lower=1, sense="min", perfect=True)
    assert set(problem.replace(b=3).lower.values()) == {3}
    assert set(problem.replace(perfect=False).lower.values()) == {1}
    assert (problem.replace(capacity=math.inf).capacity, problem.capacity) == (math.inf, 1)


def test_from_networkx_reads_attributes():
    graph = nx.MultiGraph([("a", "b", {"cost": 4, "most": 2}), ("a", "b", {"most": 5})])
    graph.add_node("c")
    nx.set_node_attributes(graph, 3, "room")
    problem = Problem.from_networkx(graph, "cost", b="room", capacity="most")
    assert (problem.n, solve(problem).objective) == (3, 9)
    with pytest.raises(InputError, match="directed"):
        Problem.from_networkx(nx.DiGraph(PATH))


def test_from_matrix():
    symmetric = np.array([[9, 1, math.inf], [1, 9, 0], [math.inf, 0, 9]])
    assert Problem.from_matrix(symmetric).edges == [(0, 1), (1, 2)]
    assert Problem.from_matrix(symmetric, bipartite=True).m == 7
    sparse = Problem.from_matrix(csr_array([[0, 2, 0], [3, 0, 0]]))
    assert sparse.edges == [(("row", 0), ("column", 1)), (("row", 1), ("column", 0))]
    with pytest.raises(InputError, match=r"entry \(0, 1\)"):
        Problem.from_matrix([[1, math.nan]])


def test_from_points_numbers_pairs_as_scipy_does():
    points = np.random.default_rng(0).random((9, 3))
    problem = Problem.from_points(points)
    assert problem.weights == pytest.approx(pdist(points))
    assert problem.edges[:2] + problem.edges[-1:] == [(0, 1), (0, 2), (7, 8)]


def test_neighbors_of_coincident_points():
    problem = Problem.from_points([[0, 0]] * 8 + [[1, 1]], neighbors=2)
    graph = nx.Graph(problem.edges)
    assert min(degree for _, degree in graph.degree) >= 2
    assert not nx.number_of_selfloops(graph)


def test_pandas_in_and_conversions_out():
    table = pd.DataFrame({"u": ["a", "b", "c"], "v": ["b", "c", "c"], "w": [1.5, 2, 9]}, [7, 8, 9])
    b = pd.Series({"c": 3, "b": 2, "a": 1})
    result = solve(Problem(table[["u", "v"]], table["w"], b=b))
    assert result.objective == 12.5
    assert result.to_frame().values.tolist() == [[*row, 1] for row in table.values.tolist()]
    assert result.to_sparse().sum(axis=1).tolist() == [1, 2, 3]
    assert result.to_networkx().edges["c", "c"] == {"weight": 9, "count": 1}


@pytest.mark.parametrize("metric", METRICS)
def test_a_result_on_points_can_be_pickled(metric):
    points = np.random.default_rng(0).random((9, METRICS[metric].dimensions or 2)) * 50
    result = solve(Problem.from_points(points, metric, max_cardinality=True), "primal-dual")
    copy = pickle.loads(pickle.dumps(result))
    verify(copy.problem, copy)
    assert copy.edges == result.edges
