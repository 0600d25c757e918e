"""Matrices, frames and other Python objects are read as what they are."""

import copy
import math
import pickle
import re
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csr_array

from cutplane import InputError, Problem, solve
from tests.helpers import brute_force

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
DISTANCES = np.array([[0, 1, 5, 9], [1, 0, 7, 6], [5, 7, 0, 2], [9, 6, 2, 0]])


def pairs(problem):
    return {(u, v) for u, v, _ in solve(problem, "primal-dual").edges}


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("form", [np.asarray, csr_array, pd.DataFrame])
def test_symmetric_within_rounding_is_symmetric(form, dtype):
    matrix = np.corrcoef(np.random.default_rng(0).random((6, 20)), dtype=dtype)
    assert (matrix != matrix.T).any()
    result = solve(Problem.from_matrix(form(matrix), perfect=True))
    exactly = np.triu(matrix, 1) + np.triu(matrix, 1).T
    assert result.edges == solve(Problem.from_matrix(exactly, perfect=True)).edges


def test_distances_by_a_matrix_product_are_symmetric():
    points = np.random.default_rng(0).random((200, 3))
    squares = (points**2).sum(axis=1)
    matrix = np.sqrt(np.abs(-2 * points @ points.T + squares[:, None] + squares))
    np.fill_diagonal(matrix, 0)
    assert (matrix != matrix.T).any() and Problem.from_matrix(matrix).n == 200


@pytest.mark.parametrize(
    "matrix",
    [
        [[0, 1], [1 + 1e-9, 0]],
        [[0, 1e-20], [2e-20, 0]],
        [[0, 4e15], [4e15 + 1, 0]],
        1e12 + np.array([[0.5, 0.25], [0.75, 0.5]]),
        [[9, 1.5, 1e15], [2.5, 9, 1e15], [1e15, 1e15, 9]],
        [[1e15, 1.5], [2.5, 1e15]],
    ],
)
def test_a_real_asymmetry_is_kept(matrix):
    with warnings.catch_warnings(action="ignore"):  # some of these are nearly symmetric
        assert Problem.from_matrix(matrix).n == 2 * len(matrix)


@pytest.mark.parametrize("matrix", [[[7]], [[1, 2], [2, 4]], [[math.inf, 2], [2, 4]]])
def test_a_dropped_diagonal_is_warned_of(matrix):
    with pytest.warns(UserWarning, match="bipartite=") as caught:
        assert Problem.from_matrix(matrix).n == len(matrix)
    assert caught[0].filename == __file__
    assert Problem.from_matrix(matrix, bipartite=False).n == len(matrix)
    assert Problem.from_matrix(matrix, bipartite=True).n == 2 * len(matrix)


def test_a_shuffled_index_keeps_its_rows():
    frame = pd.DataFrame({"x": [0, 10, 1, 11]}, [3, 2, 0, 1])
    settings = {"sense": "min", "perfect": True}
    assert pairs(Problem.from_points(frame, labels=True, **settings)) == {(3, 0), (2, 1)}
    assert pairs(Problem.from_points(frame, labels=False, **settings)) == {(0, 2), (1, 3)}
    with pytest.warns(UserWarning, match="labels=True"):
        assert pairs(Problem.from_points(frame, **settings)) == {(0, 2), (1, 3)}
    assert Problem.from_points(frame.reset_index(drop=True)).vertices == range(4)


def test_a_frame_is_a_graph_only_if_its_sides_have_the_same_names():
    frame = pd.DataFrame(DISTANCES, list("TUVW"), list("TUVW"))
    for same in frame, frame[list("VTWU")], frame.reset_index(drop=True):
        assert pairs(Problem.from_matrix(same, labels=True)) == {("T", "W"), ("U", "V")}
    other = frame.set_axis(list("abcd"), axis=1)
    with pytest.warns(UserWarning, match="the rows under other names"):
        problem = Problem.from_matrix(other, labels=True)
    assert pairs(problem) == set(zip("TUVW", "dcba", strict=True))
    with pytest.warns(UserWarning, match="labels=True"):
        assert Problem.from_matrix(other, True).vertices[4] == ("column", 0)
    both = Problem.from_matrix(frame, bipartite=True, labels=True)
    assert both.edges[1] == (("row", "T"), ("column", "U"))


def test_a_masked_entry_is_no_edge():
    matrix = np.ma.masked_invalid([[1, math.nan], [2, 3]])
    matrix[1, 1] = np.ma.masked
    for form in matrix, list(matrix):
        assert Problem.from_matrix(form).weights.tolist() == [1, 2]
    assert Problem.from_matrix(np.ma.masked_greater(DISTANCES, 6)).m == 4


@pytest.mark.parametrize("names", [["lon", "lat"], ["Longitude", "LATITUDE"], ["to_lng", "to_lat"]])
def test_longitude_and_latitude_go_by_name(names):
    places = pd.DataFrame([[2.35, 48.86], [-0.13, 51.51]], columns=names).assign(city=["a", "b"])
    assert Problem.from_points(places, "haversine").weights == pytest.approx([343.5], abs=0.5)


def test_an_absent_weight_attribute_is_warned_of():
    graph = nx.path_graph(3)
    for name in "cost", "weight":
        with pytest.warns(UserWarning, match=f"no edge has the attribute '{name}'"):
            Problem.from_networkx(graph, name)
    assert Problem.from_networkx(graph).m == Problem.from_networkx(graph, None).m == 2


@pytest.mark.parametrize("other", [[1.0, 2.0], np.array([1, 2], np.uint64), pd.array([1, 2])])
def test_huge_ids_stay_distinct(other):
    frame = pd.DataFrame({"u": [2**53, 2**53 + 1], "v": other})
    assert pairs(Problem(frame)) == {(2**53, 1), (2**53 + 1, 2)}


def test_huge_ids_that_are_floats_already_are_warned_of():
    with pytest.warns(UserWarning, match="run together"):
        Problem(np.array([[2**53, 1.0], [2**53 + 1, 2]]))


@pytest.mark.parametrize("name", ["sense", "perfect", "b", "cardinality", "vertices", "sence"])
def test_a_problem_cannot_be_changed(name):
    problem = Problem([(0, 1)], [3])
    for same in (
        problem,
        copy.copy(problem),
        copy.deepcopy(problem),
        pickle.loads(pickle.dumps(problem)),
    ):
        with pytest.raises(AttributeError, match="replace"):
            setattr(same, name, 1)
        with pytest.raises(AttributeError, match="replace"):
            delattr(same, name)
        assert solve(same, "primal-dual").objective == 3


def test_a_problem_does_not_follow_its_arrays():
    matrix, points, b = np.array([[0.1**0.5, 2], [3, 4]]), np.array([[0.0], [1]]), np.array([1, 1])
    sparse = csr_array(matrix).tocoo()
    problems = [*map(Problem.from_matrix, (matrix, sparse)), Problem.from_points(points, b=b)]
    before = [(p.edges, p.weights.tolist(), p.b) for p in problems]
    assert sparse.col.tolist() == [0, 1, 0, 1]
    matrix[:] = points[:] = b[:] = sparse.data[:] = sparse.row[:] = 0
    assert before == [(p.edges, p.weights.tolist(), p.b) for p in problems]


def test_loads_of_rows_and_columns():
    scores = pd.DataFrame([[5, -1, 3], [4, -2, 9]], ["ann", "bo"], ["p", "q", "r"])
    problem = Problem.from_matrix(scores, labels=True, row_b=(2, 3), column_b=2)
    assert (problem.lower["bo"], problem.b["bo"], problem.lower["q"], problem.b["q"]) == (
        2,
        3,
        0,
        2,
    )
    assert solve(problem).objective == brute_force(problem)[1] == 21
    most = pd.Series({"bo": 1, "ann": math.inf})
    problem = Problem.from_matrix(scores, labels=True, row_b=(1, most), b=2)
    assert list(problem.b.values()) == [math.inf, 1, 2, 2, 2]
    problem = Problem.from_matrix(DISTANCES, row_b=[1, 2, 3, 4], column_b={3: 0, 0: 5, 1: 1, 2: 1})
    assert list(problem.b.values()) == [1, 2, 3, 4, 5, 1, 1, 0]


def test_the_notebook_form_keeps_labels_as_text():
    html = Problem([("<script>", "b")] * 7, b=2)._repr_html_()
    assert html.count("&lt;script&gt;") == 5 and "<script>" not in html and "b = 2" in html
    assert "449,985,000" in Problem.from_points(np.zeros((30_000, 1)))._repr_html_()


TABLE = pd.DataFrame({"age": [30, 41, 35, 62], "mass": [70, 82.5, 64, 90]}, list("abcd"))
MASKED = np.ma.masked_equal([[1, 2], [3, 4]], 4)


def points(table=TABLE, metric="euclidean", **options):
    return lambda: Problem.from_points(table, metric, **{"labels": True} | options)


def matrix(**options):
    return lambda: Problem.from_matrix(np.ones((2, 3)), **options)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (points(TABLE.assign(z=[1, None, 3, 4])), "point 'b' has a missing value in column 'z'"),
        (
            points(TABLE.assign(z=pd.array([1, 2, None, 4]))),
            "'c' has a missing value in column 'z'",
        ),
        (points(MASKED, labels=None), "point 1 has a missing value in column 1"),
        (points([[1, None]], labels=None), "point 0 has a missing value in column 1"),
        (points(others=TABLE.assign(age=math.inf)), "others: point 'a' has inf in column 'age'"),
        (points(TABLE.assign(sex=list("mffm"))), "column 'sex' holds text"),
        (points(TABLE.assign(n=list("1234"))), "column 'n' holds text"),
        (points([[1, "x"]], labels=None), "column 1 holds text"),
        (points(TABLE.assign(day=pd.Timestamp(0))), "column 'day' holds text, such as '1970"),
        (points(TABLE - TABLE.loc["c"], "cosine"), "point 'c' is a zero vector"),
        (points(TABLE.assign(z=0.1), "mahalanobis"), "column 'z' is constant"),
        (points(TABLE.eval("z = age / 3 - mass"), "mahalanobis"), "'z' is a combination"),
        (points(TABLE[:2], "mahalanobis"), "singular"),
        (points(others=TABLE[["age"]]), "others: there is no column 'mass'"),
        (points(others=np.ones((2, 3))), "have 3 coordinates, not 2"),
        (points(TABLE.set_axis(list("abca"))), "2 rows have the label 'a'"),
        (points(TABLE.set_axis([1, 2, 3, None])), "missing value"),
        (points(TABLE.values), "DataFrame"),
        (points(labels=list("abcd")), "use vertices"),
        (points(vertices=range(4)), "not both"),
        (points(radius=-1), "radius is -1"),
        (points(radius=math.nan), "radius is nan"),
        (points(radius="2"), "radius is '2'"),
        (points(row_b=2), "others"),
        (matrix(row_b=(3, 2)), "least is above its most"),
        (matrix(row_b=[1, 2]), "may be (least, most)"),
        (matrix(row_b=(1, 2), perfect=True), "perfect"),
        (matrix(column_b=[1, 2, 3, 4]), "4 bounds for 3"),
        (matrix(column_b=1.5), "column_b is 1.5"),
        (matrix(row_b=1, bipartite=False), "two sides"),
        (lambda: Problem.from_matrix([[1], [math.nan]]), "entry (1, 0)"),
        (lambda: Problem.from_matrix(pd.DataFrame({0: [2**53 + 1], 1: [0.5]})), "2^53"),
        (lambda: Problem(MASKED), "masked"),
        (lambda: Problem([(0, 1), (1, 2)], MASKED[1]), "masked"),
        (lambda: Problem([(0, 1), (1, 2)], capacity=MASKED[1]), "masked"),
        (lambda: Problem(pd.DataFrame({"u": pd.array([1, None]), "v": [2, 3]})), "missing"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(InputError, match=re.escape(message)):
        make()
