import math
from fractions import Fraction

import numpy as np
import pytest

import cutplane
from cutplane import InputError, Problem, applications
from cutplane.verify.exchanges import Exchanges
from tests.applications.questions.problems import gains, press_ctrl_c, seeds, small
from tests.helpers import random_points, solutions


@pytest.mark.parametrize("seed", seeds(60, 1000))
def test_sensitivity_against_enumeration(seed):
    problem = small(seed)
    if (result := cutplane.solve(problem)).status != "optimal":
        with pytest.raises(InputError, match="optimal result"):
            applications.sensitivity(result)
        return
    calls, xs = [], solutions(problem)
    ranges = applications.sensitivity(result, progress=lambda *call: calls.append(call))
    losses = max(gains(problem, xs)) - gains(problem, xs)
    assert calls == [(done + 1, problem.m) for done in range(problem.m)]
    for edge, weight in enumerate(problem.graph.weights().fractions()):
        steps = (problem.sign * (xs[:, edge] - result.x[edge])).tolist()
        ends = [
            (step, weight + Fraction(loss) / step)
            for loss, step in zip(losses, steps, strict=True)
            if step
        ]
        assert ranges.low[edge] == float(max((w for s, w in ends if s < 0), default=-math.inf))
        assert ranges.high[edge] == float(min((w for s, w in ends if s > 0), default=math.inf))
        assert ranges.in_every[edge] == xs[losses == 0, edge].all()
        assert ranges.in_none[edge] == (not xs[losses == 0, edge].any())


def test_sensitivity_of_some_pairs():
    problem = random_points(300)
    result = cutplane.solve(problem)
    edge = int(np.flatnonzero(result.x)[5])
    row = applications.sensitivity(result, [edge]).to_frame().loc[edge]
    again = [cutplane.solve(problem.replace(weights={edge: int(row.high) + k})) for k in (-1, 1)]
    assert [each.x[edge] for each in again] == [1, 0] and row.low == -math.inf


def medium(seed):
    """With nested blossoms, and every kind of bound that has some vertices of degree 1."""
    rng = np.random.default_rng(seed)
    near = Problem.from_points(rng.random((36, 2)) * 100, "EUC_2D", 4, sense="min", perfect=True)
    b = dict(enumerate(rng.choice([1, 1, 1, 2, 3], near.n).tolist()))
    blocked = np.where(
        rng.random((14, 14)) < 0.2 + np.eye(14), rng.integers(0, 30, (14, 14)), np.inf
    )
    return [
        near,
        near.replace(sense="max", perfect=False),
        near.replace(perfect=False, cardinality=14),
        near.replace(sense="max", perfect=False, b=b, force=[5], forbid=[9]),
        near.replace(perfect=False, b=b, lower=1, weights=near.weights / 10),
        near.replace(perfect=False, max_cardinality=True, weights=rng.integers(0, 3, near.m)),
        Problem.from_matrix(blocked, bipartite=True, sense="min", perfect=True),
    ][seed % 7]


@pytest.mark.parametrize("seed", seeds(7, 700))
def test_sensitivity_against_a_solve_for_each_edge(seed):
    problem = medium(seed)
    if (result := cutplane.solve(problem, "primal-dual")).status != "optimal":
        return
    ranges, size = applications.sensitivity(result), int(result.x.sum())
    if problem.max_cardinality:
        problem = problem.replace(max_cardinality=False, cardinality=size)
    for edge in set(range(problem.m)) - {*problem.force, *problem.forbid}:
        change = "forbid" if result.x[edge] else "force"
        variant = problem.replace(**{change: [*getattr(problem, change), edge]})
        other = cutplane.solve(variant, "primal-dual").objective
        loss = math.inf if other is None else abs(other - result.objective)
        room = ranges.high[edge] - problem.weights[edge], problem.weights[edge] - ranges.low[edge]
        assert sorted(room) == pytest.approx([loss, math.inf])
        assert (ranges.in_every[edge] or ranges.in_none[edge]) == (loss > 1e-9)


def test_all_edges_on_two_threads_agree_with_a_few():
    problem = Problem.from_points(np.random.default_rng(0).random((400, 2)) * 1e4, "EUC_2D", 6)
    result = cutplane.solve(problem, "primal-dual")
    every = applications.sensitivity(result).to_frame()
    for few in range(0, problem.m, 40), range(17, problem.m, 40):
        assert applications.sensitivity(result, few).to_frame().equals(every.iloc[few])


def test_edges_are_named_by_their_labels_too():
    result = cutplane.solve(Problem([("a", "b"), ("b", "c"), ("c", "d")], [5, 12, 4]))
    ranges = applications.sensitivity(result, [("d", "c"), ("a", "b")])
    assert ranges.edges.tolist() == [0, 2] and ranges.high.tolist() == [8, 7]
    with pytest.raises(InputError, match=r"edges.*'a', 'd'"):
        applications.sensitivity(result, [("a", "d")])


@pytest.mark.parametrize("metric", ["EUC_2D", "euclidean"])
@pytest.mark.parametrize("delay", [0, 0.004, 0.02])
def test_ctrl_c_returns_the_ranges_so_far(metric, delay):
    points = np.random.default_rng(0).random((1500, 2)) * 1e4
    result = cutplane.solve(Problem.from_points(points, metric, 8), "primal-dual")

    def press_after_the_first(done, total):
        if done == 1:
            press_ctrl_c(delay)

    ranges = applications.sensitivity(result, progress=press_after_the_first)
    assert ranges.stopped == "interrupt" and 0 < len(ranges.edges) < result.problem.m
    again = applications.sensitivity(result, ranges.edges[:3])
    assert again.stopped is None and again.to_frame().equals(ranges.to_frame()[:3])


def test_a_sensitivity_that_cannot_fit_is_refused():
    points = np.random.default_rng(0).random((40_000, 2))
    result = cutplane.solve(Problem.from_points(points, sense="min"), "primal-dual")
    for edges in None, range(result.problem.m):
        with pytest.raises(cutplane.NotApplicableError, match=r"799,980,000 edges.*edges=\["):
            applications.sensitivity(result, edges)


def test_the_largest_weights_have_exact_ranges():
    square = Problem([(0, 1), (1, 2), (2, 3), (3, 0)], [2**53, -(2**53)] * 2, perfect=True)
    ranges = applications.sensitivity(cutplane.solve(square, "primal-dual"))
    assert ranges.low[0] == -3 * 2**53 and ranges.high[1] == 3 * 2**53


@pytest.mark.parametrize(
    ("cycle", "fault"),
    [
        ([2, 1, 5, 6], None),
        ([2, 1, 5], "gives no solution"),
        ([2, 1, 5, 6] * 2, "gives no solution"),
        ([2, 1, 5, 60], "gives no solution"),
        ([], "gives no solution"),
        ([2, 1, 5, 8], "a cheaper cycle"),
    ],
)
def test_the_checker_takes_only_the_cheapest_cycle(cycle, fault):
    edges = [(0, 1), (1, 2), (2, 3), (3, 0), (3, 0)]
    checker = Exchanges(Problem(edges, [6, 2, 6, 6, 1], perfect=True), np.array([1, 0, 1, 0, 0]))
    claim = [1], [np.array(cycle, np.int64)], cutplane.Certificate(np.full(4, 3))
    if fault is None:
        assert checker.least_losses(*claim) == [4]
        return
    with pytest.raises(cutplane.VerificationError, match=fault):
        checker.least_losses(*claim)
    with pytest.raises(cutplane.VerificationError, match="may use"):
        checker.check_unusable([1], claim[2])
