import math
import tracemalloc

import numpy as np
import pytest

from cutplane import Problem, solve, verify
from cutplane.pricing import start
from cutplane.study.families import clustered_points
from tests.helpers import random_points

BOTH = pytest.mark.parametrize("method", ["cutting-plane", "primal-dual"])


def listed(problem):
    return problem.replace(capacity=np.full(problem.m, problem.capacity))


@BOTH
@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"b": 2},
        {"b": 3, "capacity": math.inf},
        {"sense": "max"},
        {"sense": "max", "perfect": False, "b": 3},
        {"perfect": False, "lower": 1, "b": math.inf},
        {"perfect": False, "max_cardinality": True},
        {"perfect": False, "cardinality": 70},
        {"b": {v: 150 if v == 0 else 2 for v in range(160)}},  # the first core is infeasible
        {"b": {v: 159 if v < 2 else 1 for v in range(160)}},  # and here the graph is
    ],
    ids=lambda settings: str(settings)[:50],
)
def test_pricing_reaches_the_optimum_of_the_whole_graph(method, settings):
    settings = {"sense": "min", "perfect": True} | settings
    problem = Problem.from_points(clustered_points(160), "EUC_2D", **settings)
    assert len(start.starting_edges(problem)) < problem.m / 3
    result, whole = solve(problem, method), solve(listed(problem), "primal-dual")
    assert (result.status, result.objective) == (whole.status, whole.objective)
    verify(listed(problem), result)  # edge by edge, with no spatial search


@BOTH
def test_pricing_from_a_core_of_one_edge(method):
    problem = random_points(60)
    expected = solve(problem, "mip").objective
    for first in [0], []:
        result = solve(problem, method, options={"first_edges": lambda problem, e=first: e})
        assert result.objective == expected and result.counts["edges"] < problem.m


def test_the_loop_prices_a_dense_listed_graph():
    costs = np.random.default_rng(0).integers(1, 50, (120, 120)) * np.arange(1, 121)
    problem = Problem.from_matrix(costs, sense="min", perfect=True)
    result = solve(problem)
    assert len(start.starting_edges(problem)) < problem.m / 3
    assert result.objective == solve(problem, "primal-dual").objective


@BOTH
def test_a_complete_graph_is_never_built(method):
    solve(random_points(100), method)  # imports
    problem = random_points(4000)
    tracemalloc.start()
    result = solve(problem, method)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.status == "optimal" and peak < 5 * problem.m
    (used,) = result.x.nonzero()
    assert (len(result.x), result.x.sum(), result.x[used[0]]) == (problem.m, 2000, 1)
    assert np.array_equal(np.flatnonzero(np.asarray(result.x)), used)
