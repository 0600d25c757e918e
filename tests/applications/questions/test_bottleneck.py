from dataclasses import replace

import numpy as np
import pytest

import cutplane
from cutplane import InputError, Problem, VerificationError, applications
from tests.applications.questions.problems import gains, small
from tests.helpers import solutions


@pytest.mark.parametrize("seed", range(120))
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
    assert applications.bottleneck(problem).objective == listed.objective


def test_a_false_bottleneck_is_caught():
    problem = Problem.from_matrix([[1, 6], [5, 9]], sense="min", perfect=True)
    lightest = replace(
        applications.bottleneck(problem), x=np.array([1, 0, 0, 1]), objective=9, bound=9
    )
    with pytest.raises(VerificationError, match="infeasibility"):
        applications.verify(problem, lightest)
