"""Nothing here is timed: a run that ignored its limit would not end within the test's patience."""

import subprocess
import sys

import numpy as np
import pytest

import cutplane
from cutplane import NotApplicableError, Problem
from cutplane.solving.methods import METHODS
from tests.helpers import ROOT, random_points


@pytest.mark.parametrize("method", ["cutting-plane", "primal-dual", "primal-cutting-plane"])
@pytest.mark.parametrize(("dimensions", "b"), [(32, 1), (2, 200)])
def test_the_choice_of_the_first_edges_keeps_the_limit(method, dimensions, b):
    points = np.random.default_rng(0).random((30_000, dimensions))
    problem = Problem.from_points(points, b=b, sense="min", perfect=True)
    result = cutplane.solve(problem, method, time_limit=0.05)
    assert (result.status, result.stopped, result.counts["edges"]) == ("limit", "time", 1)
    assert result.bound >= 0


@pytest.mark.parametrize("method", ["mip", "desler-hakimi"])
def test_a_method_that_would_list_450_million_pairs_refuses(method):
    with pytest.raises(NotApplicableError, match="too large to list"):
        cutplane.solve(random_points(30_000), method)


@pytest.mark.parametrize("method", ["mip", "cutting-plane", "primal-cutting-plane"])
def test_a_method_does_not_begin_a_list_that_it_has_no_time_for(method):
    options = {} if method == "mip" else {"pricing": False}
    result = cutplane.solve(random_points(10_000), method, time_limit=5, options=options)
    assert (result.status, result.stopped, result.x, result.bound) == ("limit", "time", None, 0)
    assert "too short to list the 49,995,000 pairs" in result.message


@pytest.mark.parametrize("method", METHODS)
def test_a_limit_has_at_least_the_trivial_bound(method):
    costs = np.random.default_rng(0).integers(1, 100, (12, 12))
    problems = {
        Problem.from_matrix(costs, sense="min", perfect=True): 0,
        Problem.from_matrix(costs): (costs.max(axis=0).sum() + costs.max(axis=1).sum()) / 2,
        Problem.from_points(costs[:6], others=costs[6:]): 6 * 100 * 12**0.5,
    }
    for problem, trivial in problems.items():
        result = cutplane.solve(problem, method, time_limit=0)
        assert result.status == "limit" and problem.sign * result.bound <= problem.sign * trivial
        cutplane.verify(problem, result)


def test_the_trivial_bound_on_many_points_takes_no_search():
    points = np.random.default_rng(0).random((100_000, 16))
    result = cutplane.solve(Problem.from_points(points), "primal-dual", time_limit=0)
    assert result.status == "limit" and 0 < result.bound <= 50_000 * 4.001


@pytest.mark.slow
def test_a_large_mip_leaves_no_thread_behind():
    script = """if True:
        import threading, cutplane
        from tests.helpers import random_points
        result = cutplane.solve(random_points(5000, neighbors=8, b=2), "mip", time_limit=1)
        for thread in threading.enumerate()[1:]:  # the killed process's pipe may still be open
            thread.join(2)
        print(result.stopped, threading.active_count())
    """
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, cwd=ROOT)
    assert done.stdout.split() == ["time", "1"]


def test_a_tree_on_many_points_does_not_look_at_every_distance():
    problem = Problem.from_points(np.random.default_rng(0).random((100_000, 2)), sense="min")
    forced = cutplane.extend.Constraint({0: 1}, at_least=1)
    result = cutplane.extend.solve_constrained(problem, [forced], time_limit=0)
    assert (result.status, result.bound) == ("limit", 0)
