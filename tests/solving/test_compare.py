from dataclasses import replace

import numpy as np
import pytest

from cutplane import Problem, compare, solve
from cutplane.solving.compare import cross_check
from tests.helpers import few_or_many, random_points, random_problem

PATH = Problem([(1, 2), (2, 3)], [1, 2])


def test_all_four_agree_on_a_matching():
    comparison = compare(random_points(30))
    assert [row.method for row in comparison.rows] == [
        "cutting-plane",
        "primal-dual",
        "mip",
        "networkx",
    ]
    assert comparison.agree
    assert {("cutting-plane", "primal-dual"), ("primal-dual", "cutting-plane")} <= set(
        comparison.cross_checks
    )
    assert "networkx" in str(comparison)


@few_or_many(25, 120)
def test_random_problems_agree(count):
    for seed in range(count):
        comparison = compare(random_problem(seed, max_n=12, max_m=30))
        assert comparison.agree, (seed, comparison.disagreements)


def test_floats_agree():
    points = np.random.default_rng(0).random((40, 2))
    assert compare(Problem.from_points(points, sense="min", perfect=True)).agree


def test_a_method_that_does_not_fit_is_left_out():
    comparison = compare(PATH.replace(b=2), ["cutting-plane", "networkx"])
    assert (len(comparison.rows), list(comparison.skipped)) == (1, ["networkx"])


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"x": np.array([1, 0]), "objective": 1}, "gives 1"),
        ({"x": np.array([1, 0])}, "does not meet the duals"),
        ({"status": "infeasible", "x": None, "objective": None}, "says infeasible"),
        ({"status": "limit", "objective": 3}, "rules out"),
    ],
)
def test_a_wrong_row_is_a_disagreement(changes, words):
    rows = [solve(PATH), replace(solve(PATH, "mip"), **changes)]
    comparison = cross_check(PATH, rows, {})
    assert not comparison.agree
    assert words in " ".join(comparison.disagreements)


@pytest.mark.parametrize("penalty", [1e9, 1e30])
def test_the_baselines_see_small_floats_beside_a_huge_penalty(penalty):
    costs = np.random.default_rng(1).random((12, 12)) * np.pi
    np.fill_diagonal(costs, penalty)
    comparison = compare(Problem.from_matrix(costs, sense="min", perfect=True))
    assert comparison.agree
    objectives = [row.objective for row in comparison.rows]
    assert objectives == pytest.approx([objectives[0]] * 4, rel=2e-9)
