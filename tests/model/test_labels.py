"""Edges named by their labels, and columns matched to edges."""

import numpy as np
import pandas as pd
import pytest

from cutplane import InputError, Problem, Solver, applications, solve

PATH = pd.DataFrame({"u": list("abc"), "v": list("bcd"), "w": [1, 10, 2]})


def test_pairs_of_labels_go_where_positions_go():
    problem = Problem(PATH[["u", "v"]], PATH.w)
    assert solve(problem.replace(force=[("a", "b")])).objective == 3
    assert problem.replace(forbid=[("d", "c"), 0]).forbid == (0, 2)
    assert problem.replace(forbid=PATH[PATH.w > 1][["u", "v"]]).forbid == (1, 2)
    assert problem.replace(weights={("c", "b"): 7}).weights.tolist() == [1, 7, 2]
    assert problem.replace(force={("b", "c"): 1, 0: 0}).force == (1,)


def test_two_sides_answer_to_their_plain_names():
    problem = Problem.from_matrix([[1, 2], [3, 4]], bipartite=True)
    assert problem.replace(force=[(1, 0)]).force == (2,)
    assert problem.replace(force=[(("column", 1), ("row", 0))]).force == (1,)


def test_pairs_of_points_are_found_without_a_list():
    problem = Problem.from_points(np.random.default_rng(0).random((30_000, 2)))
    assert problem.pairs(list(problem.replace(force=[(29_999, 5)]).force)) == [(5, 29_999)]


@pytest.mark.parametrize(
    ("force", "message"),
    [
        ([("a", "c")], r"no edge \('a', 'c'\)"),
        ([("a", "z")], "no vertex 'z'"),
        ([(0, 1)], "labels, not positions"),
        (("a", "b"), "an edge is a pair"),
        ([("a", "b")], r"2 parallel edges.*\[0, 1\]"),
    ],
)
def test_a_pair_that_names_no_one_edge_is_refused(force, message):
    with pytest.raises(InputError, match=message):
        Problem([("a", "b"), ("b", "a"), ("b", "c")]).replace(force=force)


def test_integers_that_may_be_labels_or_positions_are_named():
    with pytest.warns(UserWarning, match="two positions, but it is also a pair of labels"):
        assert Problem([(1, 2), (2, 3), (3, 4)]).replace(forbid=(1, 2)).forbid == (1, 2)
    shuffled = PATH.sort_values("w")
    with pytest.raises(InputError, match="labels of the frame's rows or positions"):
        Problem(shuffled[["u", "v"]]).replace(force=shuffled.index[shuffled.w == 10])


def test_a_series_is_aligned_by_its_index():
    edges, weights = PATH[["u", "v"]], PATH.w.sort_values()
    assert Problem(edges, weights).weights.tolist() == [1, 10, 2]
    assert Problem(edges, capacity=weights).capacity == [1, 10, 2]
    assert Problem(edges[1:], weights).weights.tolist() == [10, 2]
    by_pair = PATH.set_index(["v", "u"]).w.sort_values()
    assert Problem(edges).replace(weights=by_pair).weights.tolist() == [1, 10, 2]


def test_a_series_that_cannot_be_aligned_is_named():
    with pytest.warns(UserWarning, match="taken by position"):
        assert Problem(PATH[["u", "v"]][1:], pd.Series([5, 6])).weights.tolist() == [5, 6]
    with pytest.warns(UserWarning, match="out of order"):
        Problem(list(zip(PATH.u, PATH.v, strict=True)), PATH.w.sort_values())
    repeated = PATH.set_axis([0, 1, 0])
    with pytest.raises(InputError, match="labels repeat"):
        Problem(repeated[["u", "v"]], repeated.w.sort_values())


def test_questions_take_pairs_of_labels():
    problem = Problem(PATH[["u", "v"]], PATH.w)
    ranges = applications.sensitivity(solve(problem), [("c", "b")])
    assert (ranges.edges.tolist(), ranges.low.tolist()) == ([1], [3])
    solver = Solver(problem)
    solver.set_weights({("a", "b"): 9})
    assert solver.solve().objective == 11
    assert problem.blossom("ab", teeth=[("c", "b")]) == problem.blossom("ab", teeth=[1])


def test_a_tour_needs_symmetric_distances():
    arcs = [("a", "b"), ("b", "c"), ("c", "a"), ("b", "a")]
    with pytest.raises(InputError, match="'a' to 'b' is 1, and 'b' to 'a' is 9"):
        applications.tour(Problem(arcs, [1, 1, 1, 9]))
    with pytest.warns(UserWarning, match="'b' to 'a' is 9; these are parallel edges"):
        assert applications.tour(Problem([*arcs, ("b", "c")], [1, 1, 1, 9, 4])).objective == 3
    costs = [[5, 1, 2], [1, 7, 3], [2, 40, 9]]
    with pytest.raises(InputError, match="1 to 2 is 3, and 2 to 1 is 40"):
        applications.tour(Problem.from_matrix(costs))
    named = pd.DataFrame(costs, list("abc"), list("pqr"))
    assert applications.tour(Problem.from_matrix(named, True, labels=True)).objective == 22


BIDS = pd.DataFrame({"who": ["ann", "ann", "bo"], "paper": [1, 2, 1], "score": [9, 8, 7]})


@pytest.mark.parametrize("labels", [True, False])
def test_a_frame_s_column_of_degree_bounds_goes_with_its_rows(labels):
    people = pd.DataFrame({"age": [1, 5, 9], "most": [1, 2, 3]}, [2, 0, 1])
    problem = Problem.from_points(people[["age"]], labels=labels, b=people.most)
    assert list(problem.b.values()) == [1, 2, 3]
    problem = Problem.from_matrix(people[["age"]], labels=labels, row_b=(0, people.most))
    assert list(problem.b.values()) == [1, 2, 3, 1]


def test_a_load_declares_a_vertex_that_no_row_has():
    needs = pd.Series({1: 1, 2: 1, 3: 1})
    problem = Problem.from_frame(BIDS, "who", "paper", "score", row_b=2, column_b=(needs, 2))
    assert problem.lower[3] == 1 and solve(problem).status == "infeasible"


def test_a_series_of_bounds_may_repeat_a_label_only_with_the_same_bound():
    loads = pd.Series([2, 2, 1], BIDS.who)
    assert Problem.from_frame(BIDS, "who", "paper", row_b=loads).b["ann"] == 2
    with pytest.raises(InputError, match="both 9 and 8 for 'ann'"):
        Problem.from_frame(BIDS, "who", "paper", row_b=BIDS.set_index("who").score)


def test_each_column_s_labels_keep_their_type():
    frame = pd.DataFrame({"u": [1, 2], "v": [2.5, 3.5]})
    assert repr(Problem.from_frame(frame, "u", "v").edges) == "[(1, 2.5), (2, 3.5)]"


def test_a_series_of_pairs_is_a_mapping():
    counts = pd.Series({("bo", 1): 1})
    assert Problem.from_frame(BIDS, "who", "paper").replace(force=counts).force == (2,)


def test_a_pair_on_two_numbered_sides_is_not_turned_round():
    with pytest.raises(InputError, match=r"there is no edge \(0, 2\)"):
        Problem.from_points([1, 2, 3], others=[4, 5]).replace(force=[(0, 2)])


def test_keys_that_may_be_labels_of_rows_are_named():
    problem = Problem.from_frame(BIDS[::-1], "who", "paper")
    with pytest.warns(UserWarning, match="labels of the frame's rows or positions"):
        problem.replace(weights=BIDS.score.to_dict())


@pytest.mark.parametrize("setting", ["weights", "b", "capacity"])
def test_a_whole_frame_is_no_column(setting):
    with pytest.raises(InputError, match="is a whole table"):
        Problem.from_frame(BIDS, "who", "paper").replace(**{setting: pd.DataFrame([[5] * 3] * 3)})
