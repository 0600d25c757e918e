import math

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from cutplane import NotApplicableError, Problem, compare, solve, verify
from tests.helpers import brute_force

METHODS = ["desler-hakimi", "desler-hakimi-basic", "desler-hakimi-revised"]


def random_bipartite(seed, size, m, most=3):
    """Ranges on both sides, T2's exact degrees, or the shape of §VII; edges either way round."""
    rng = np.random.default_rng(seed)
    p, q = rng.integers(1, size + 1, 2)
    edges = np.stack([rng.integers(0, p, m), p + rng.integers(0, q, m)], axis=1)
    capacity = rng.choice([[1, 1], [0, 2], [1, most], [2, math.inf]][rng.integers(4)], m)
    hidden = np.minimum(rng.integers(0, most, m), capacity).astype(int) * (rng.random(m) < 0.6)
    degree = np.bincount(edges.ravel(), np.repeat(hidden, 2), p + q)
    degree[rng.integers(p + q, size=2)] += rng.random() < 0.3  # which often makes it infeasible
    loose = [np.ones(p + q), np.zeros(p + q), np.arange(p + q) < p][rng.integers(3)]
    lower = np.floor(degree * (1 - loose * rng.random(p + q) * (rng.random() < 0.5)))
    lower = lower * (1 - loose * (rng.random() < 0.5))
    b = degree + loose * rng.choice([0.0, 1.0], p + q)
    b[(loose > 0) & (rng.random(p + q) < 0.15)] = math.inf
    if rng.random() < 0.5:
        edges = rng.permuted(edges, axis=1)
    sizes = [{}, {"max_cardinality": True}, {"cardinality": int(hidden.sum() + rng.integers(3))}]
    return Problem(
        edges,
        rng.integers(*[(1, 3), (-9, 10), (0, 1000)][rng.integers(3)], m),
        b=dict(enumerate(b)),
        lower=dict(enumerate(lower)),
        capacity=capacity,
        sense=["max", "min"][rng.integers(2)],
        vertices=range(p + q),
        **sizes[rng.choice(3, p=[0.7, 0.1, 0.2])],
    )


def factor(costs, degree=1):
    return Problem.from_matrix(costs, bipartite=True, sense="min", perfect=True, b=degree)


def test_agrees_with_brute_force():
    statuses = set()
    for seed in range(100):
        problem = random_bipartite(seed, size=3, m=seed % 6)
        expected = brute_force(problem)
        statuses.add(expected[0])
        for method in METHODS:
            result = solve(problem, method)
            assert (result.status, result.objective) == expected, (seed, method)
    assert statuses >= {"optimal", "infeasible"}


def test_agrees_with_the_lp():
    for seed in range(20):
        problem = random_bipartite(seed, size=15, m=90, most=[2, 50][seed % 2])
        comparison = compare(problem, ["cutting-plane", *METHODS])
        assert comparison.agree and len(comparison.rows) == 4, seed


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("top", [2, 1000])
def test_assignment_agrees_with_scipy(method, top):
    costs = np.random.default_rng(top).integers(0, top, (60, 60))
    assert solve(factor(costs), method).objective == costs[linear_sum_assignment(costs)].sum()


@pytest.mark.parametrize("degree", [1, 40])
def test_short_lists_hide_no_branch(degree):
    rng, steps = np.random.default_rng(degree), np.arange(100)
    for costs in (
        rng.integers(0, 1000, (100, 100)),
        np.outer(steps, steps),
        np.tile(steps, (100, 1)),
    ):
        ours, theirs = (solve(factor(costs, degree), method) for method in METHODS[::2])
        assert ours.status == "optimal" and ours.objective == theirs.objective


def test_counts_keep_the_bounds_of_section_3_and_fall_in_section_4():
    n, degree = 30, 3
    problem = factor(np.random.default_rng(0).integers(0, 1000, (n, n)), degree)
    basic, revised = (solve(problem, method).counts for method in METHODS[1:])
    assert basic["labellings"] == basic["augmentations"] == basic["over_exposure"] < n * degree
    assert basic["comparisons"] <= basic["labellings"] * n * (n - 1) * (2 * n + 2) / 2
    assert revised["labellings"] < revised["augmentations"] == revised["over_exposure"]
    assert revised["comparisons"] < basic["comparisons"]


def test_the_variant_of_section_7_adds_no_slack_branches():
    costs = np.random.default_rng(1).integers(0, 100, (5, 8))
    problem = Problem.from_matrix(costs, sense="min")
    problem = problem.replace(lower={v: int(v[0] == "row") for v in problem.vertices})
    results = [solve(problem, method) for method in METHODS]
    assert {r.objective for r in results} == {costs[linear_sum_assignment(costs)].sum()}
    assert [r.counts["slack_branches"] for r in results] == [0, 0, 9]


@pytest.mark.parametrize(("method", "n"), list(zip(METHODS, [600, 70, 70], strict=True)))
def test_duals_beyond_the_narrow_limit(method, n):
    # The one perfect matching of this path is as far as can be from the lightest edges.
    path = [(v, v + 1) for v in range(2 * n - 1)]
    weights = [2**53 * (1 - 2 * (v % 2)) for v in range(2 * n - 1)]
    assert solve(Problem(path, weights, sense="min", perfect=True), method).objective == n * 2**53


@pytest.mark.parametrize("method", METHODS)
def test_a_limit_leaves_a_proved_bound(method):
    problem = factor(np.random.default_rng(2).integers(0, 1000, (40, 40)))
    result = solve(problem, method, time_limit=0)
    assert result.status == "limit" and result.bound < solve(problem, method).objective
    verify(problem, result)


@pytest.mark.parametrize("edges", [[(1, 2), (2, 3), (3, 1)], [(1, 1)]])
def test_an_odd_cycle_is_refused_and_left_out_of_a_comparison(edges):
    with pytest.raises(NotApplicableError, match="odd cycle"):
        solve(Problem(edges), "desler-hakimi")
    assert list(compare(Problem(edges), ["primal-dual", *METHODS]).skipped) == METHODS
