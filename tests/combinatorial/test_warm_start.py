"""Each warm outcome goes through the checker, which raises unless its certificate proves it."""

import math
import pickle
from dataclasses import replace

import numpy as np
import pytest

from cutplane import Problem, solve
from cutplane.combinatorial import primal_dual
from cutplane.model.deadline import Deadline
from cutplane.model.results.result import Outcome
from cutplane.verify.checks import check_infeasible, prove
from tests.combinatorial.nested import nested_problem
from tests.helpers import random_points


def proved(problem, previous=None):
    outcome = primal_dual.run(problem.instance(), Deadline(), previous)
    if outcome.status == "infeasible":
        check_infeasible(problem, outcome.certificate)
    else:
        assert prove(problem, outcome.x, outcome.certificate).optimal
    return outcome


def changed(problem, outcome, rng):
    """Some of the weights, capacities, bounds, edges and cardinality, often of edges in use."""
    n, edges, weights = problem.n, np.array(problem.edges), problem.weights.copy()
    capacity = np.broadcast_to(problem.capacity, problem.m).astype(float)
    upper, lower, cardinality = dict(problem.b), dict(problem.lower), problem.cardinality
    odds = 1 + (0 if outcome.x is None else 4 * (outcome.x > 0)) + np.zeros(problem.m)
    for kind in rng.choice(6, rng.choice([1, 1, 3, 12]), p=[0.2, 0.25, 0.15, 0.15, 0.2, 0.05]):
        e, v = rng.choice(problem.m, p=odds / odds.sum()), int(rng.integers(n))
        if kind == 0:
            weights[e] += rng.integers(-3, 4)
        elif kind == 1:
            weights[e] = rng.choice(weights) + rng.integers(-3, 4)
        elif kind == 2:
            capacity[e] = rng.choice([0, 1, 2, 3, math.inf])
        elif kind == 3:
            upper[v] = max(0, upper[v] + int(rng.integers(-2, 3)))
            lower[v] = max(0, min(upper[v], lower[v] + int(rng.integers(-2, 3))))
        elif kind == 4:
            edges = np.vstack([edges, rng.integers(n, size=2)])
            weights = np.append(weights, rng.choice(weights))
            capacity = np.append(capacity, rng.choice(capacity))
        elif outcome.x is not None:
            cardinality = [None, max(0, int(outcome.x.sum() - rng.integers(3)))][rng.integers(2)]
    options = {"b": upper, "lower": lower, "capacity": capacity, "cardinality": cardinality}
    return Problem(edges, weights, vertices=range(n), **options)


def is_bounded(problem):
    return problem.instance().edge_limits().max() < 2**62


@pytest.mark.parametrize(
    "seeds", [range(60), pytest.param(range(60, 20_000), marks=pytest.mark.slow)]
)
def test_chains_of_changes_are_proved(seeds):
    for seed in seeds:
        rng = np.random.default_rng(seed)
        problem = nested_problem(seed, 4, 60).replace(max_cardinality=False)
        if not is_bounded(problem):
            continue
        outcome = proved(problem)
        for _ in range(6):
            if is_bounded(other := changed(problem, outcome, rng)):
                found = proved(other, outcome)
                if rng.random() < (0.7 if found.status == "optimal" else 0.2):
                    problem, outcome = other, found  # or else the same outcome serves again


@pytest.mark.parametrize(
    "seeds", [range(80), pytest.param(range(80, 20_000), marks=pytest.mark.slow)]
)
def test_changes_of_every_gain_are_proved(seeds):
    for seed in seeds:
        rng = np.random.default_rng(seed)
        problem = nested_problem(seed, 4, 60).replace(max_cardinality=False)
        weights, outcome = problem.weights * rng.choice([1, 10, 1000, 2**30]), None
        for _ in range(4):
            weights = weights + rng.integers(-1, 2, problem.m) * rng.choice([1, 1, 5, 300, 2**29])
            other = problem.replace(weights=weights)
            if outcome and rng.random() < 0.3:
                other = changed(other, outcome, rng)
            if is_bounded(other):
                problem, weights, outcome = other, other.weights, proved(other, outcome)


@pytest.mark.parametrize("options", [{}, {"b": 2}, {"sense": "max", "perfect": False}])
def test_blossoms_outlast_a_slight_change_of_every_gain(options):
    problem = random_points(2000, neighbors=8, **options)
    noise = np.random.default_rng(0).integers(2**20, size=problem.m)
    problem = problem.replace(weights=problem.weights * 2**20 + noise)
    cold = proved(problem)
    against = problem.sign * np.where(cold.x, -1, 1)
    warm = proved(problem.replace(weights=problem.weights + against), cold)
    assert (warm.x == cold.x).all()
    assert warm.counts["blossoms shrunk"] < cold.counts["blossoms shrunk"] / 10


@pytest.mark.parametrize("options", [{}, {"b": 2}, {"sense": "max", "perfect": False}])
def test_a_small_change_takes_little_search(options):
    instance = random_points(2000, neighbors=8, **options).instance()
    cold, steps = primal_dual.run(instance, Deadline()), []
    assert primal_dual.run(instance, Deadline(), cold).counts["search steps"] == 0
    for e in np.flatnonzero(cold.x)[::50]:
        gain = instance.gain.copy()
        gain[e] -= 500
        warm = primal_dual.run(replace(instance, gain=gain), Deadline(), cold)
        steps.append(warm.counts["search steps"])
    assert 0 < np.mean(steps) < cold.counts["search steps"] / 4


def test_the_second_solve_for_floats_keeps_the_blossoms():
    points = np.random.default_rng(0).random((2000, 2))
    problem = Problem.from_points(points, neighbors=10, sense="min", perfect=True)
    first = primal_dual.run(problem.instance(), Deadline()).counts["blossoms shrunk"]
    both = solve(problem, "primal-dual").counts
    assert both["refinements"] == 1
    assert both["blossoms shrunk"] < 1.1 * first


def test_a_stopped_search_goes_on():
    problem = random_points(2000, neighbors=8)
    stopped = primal_dual.run(problem.instance(), Deadline(0))
    assert stopped.status == "limit"
    assert proved(problem, stopped).status == "optimal"


def test_an_outcome_that_does_not_fit_is_ignored():
    problem = random_points(60, neighbors=8)
    cold = proved(problem)
    others = [proved(random_points(n, seed=1, neighbors=k)) for n, k in [(60, 6), (60, 9), (50, 8)]]
    for previous in *others, Outcome("limit"), pickle.loads(pickle.dumps(cold)):
        assert proved(problem, previous).counts == cold.counts
