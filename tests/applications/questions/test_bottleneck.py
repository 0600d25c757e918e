import math
from dataclasses import replace

import numpy as np
import pytest

import cutplane
from cutplane import InputError, Problem, VerificationError, applications
from tests.applications.questions.problems import gains, press_ctrl_c, seeds, small
from tests.helpers import solutions


@pytest.mark.parametrize("seed", seeds(80, 1000))
def test_bottleneck_against_enumeration(seed):
    problem = small(seed)
    xs = solutions(problem)
    if len(xs) and not xs.any(axis=1).all():
        with pytest.raises(InputError, match="no edge at all"):
            applications.bottleneck(problem)
        return
    result = applications.bottleneck(problem, ["primal-dual", "cutting-plane"][seed % 2])
    worst = np.array([(problem.sign * problem.weights[x > 0]).min() for x in xs])
    assert result.objective == (problem.sign * worst.max() if len(xs) else None)
    if len(xs):
        assert gains(problem, result.x) == max(gains(problem, xs[worst == worst.max()]))


@pytest.mark.parametrize("metric", ["euclidean", "EUC_2D"])
@pytest.mark.parametrize("sense", ["min", "max"])
def test_bottleneck_of_points_is_that_of_their_listed_pairs(metric, sense):
    points = np.random.default_rng(2).random((120, 2)) * 1000
    problem = Problem.from_points(points, metric, sense=sense, perfect=True)
    problem = problem.replace(forbid=np.flatnonzero(cutplane.solve(problem).x)[:9])
    listed = applications.bottleneck(problem.replace(weights=problem.weights))
    found = applications.bottleneck(problem)
    assert found.objective == listed.objective
    assert problem.weights @ found.x == pytest.approx(problem.weights @ listed.x, rel=1e-14)


@pytest.mark.parametrize("seed", seeds(8, 200))
def test_the_longest_shortest_pair_under_every_kind_of_bound(seed):
    rng = np.random.default_rng(seed)
    points = rng.random((110, 2)) ** 2 * 1000
    settings = [
        {"perfect": True, "b": 2},
        {"cardinality": 45},
        {"max_cardinality": True, "radius": 700, "b": 3, "capacity": 2},
        {"others": points[::-1] + 9, "perfect": True},
        {"lower": 1, "b": math.inf},
    ][seed % 5]
    problem = Problem.from_points(points, ["EUC_2D", "euclidean"][seed % 2], **settings)
    if seed > 4:
        longest = np.argsort(problem.weights)[::-1]
        problem = problem.replace(force=longest[:1], forbid=longest[1:200])
    found = applications.bottleneck(problem)
    listed = applications.bottleneck(problem.replace(weights=problem.weights))
    assert found.objective == listed.objective
    assert problem.weights @ found.x == pytest.approx(problem.weights @ listed.x, rel=1e-14)
    worse = cutplane.solve(problem, "primal-dual").x
    if (worst := problem.weights[worse > 0].min().item()) < found.objective:
        with pytest.raises(VerificationError, match="infeasibility"):
            applications.verify(problem, replace(found, x=worse, objective=worst, bound=worst))


def test_a_bottleneck_stops_at_a_limit():
    problem = Problem.from_points(np.random.default_rng(0).random((900, 2)), perfect=True)
    assert applications.bottleneck(problem, time_limit=0).stopped == "time"
    press_ctrl_c(0.05)
    assert applications.bottleneck(problem).stopped == "interrupt"


def test_a_false_bottleneck_is_caught():
    problem = Problem.from_matrix([[1, 6], [5, 9]], sense="min", perfect=True)
    lightest = replace(
        applications.bottleneck(problem), x=np.array([1, 0, 0, 1]), objective=9, bound=9
    )
    with pytest.raises(VerificationError, match="infeasibility"):
        applications.verify(problem, lightest)
