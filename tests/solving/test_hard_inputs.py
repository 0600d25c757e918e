"""Inputs that have broken other solvers, for every general method."""

import itertools
import math
import os
import signal
import subprocess
import sys
import threading
import time

import numpy as np
import pytest

from cutplane import Problem, solve, verify
from tests.helpers import ROOT, random_points

GENERAL = ["cutting-plane", "primal-dual", "primal-cutting-plane", "expansion", "mip"]
CYCLE = [(0, 1), (1, 2), (2, 3), (3, 0)]


@pytest.fixture(params=GENERAL)
def method(request):
    return request.param


def checked(problem, method):
    result = solve(problem, method)
    if method != "mip":
        verify(problem, result)
    return result


def complete(n, **options):
    return Problem(list(itertools.combinations(range(n), 2)), **options)


def tied():
    edges = np.random.default_rng(5).integers(0, 40, (150, 2))
    return [(f"v{u}", f"v{v}") for u, v in edges], np.arange(150) % 3


def test_minimum_perfect_four_cycle(method):
    assert checked(Problem(CYCLE, [3, 5, 9, 5], sense="min", perfect=True), method).objective == 10


def test_a_star_has_no_perfect_matching(method):
    result = checked(Problem([("a", "b"), ("a", "c"), ("a", "d")], perfect=True), method)
    assert result.status == "infeasible"
    assert "only neighbour a allows 1" in result.message


def test_an_odd_complete_graph_is_infeasible_by_parity(method):
    result = checked(complete(175, perfect=True), method)
    assert (result.status, result.trace) == ("infeasible", ())
    assert "175, which is odd" in result.message


def test_equal_weights_on_a_complete_graph(method):
    assert checked(complete(31), method).x.sum() == 15


@pytest.mark.parametrize("n", [4000, pytest.param(100_000, marks=pytest.mark.slow)])
def test_a_long_path(method, n):
    path = Problem(np.column_stack([np.arange(n - 1), np.arange(1, n)]), perfect=True)
    assert checked(path, method).objective == n // 2


def test_a_deep_nest_of_blossoms(method):
    """Each level hangs an edge on the one before, by two edges that are a little lighter."""
    depth = 1200 if method in ("cutting-plane", "primal-dual", "expansion") else 60
    edges, weights = [], []
    for level in range(1, depth + 1):
        left, right = 2 * level - 1, 2 * level
        edges += [(left, right), (left, max(left - 2, 0)), (right, right - 2)]
        weights += [2 * depth - level] * 3
    result = checked(Problem(edges, weights), method)
    assert result.objective == sum(weights[::3])


@pytest.mark.parametrize("kind", [list, np.array])
def test_small_differences_between_huge_weights(method, kind):
    result = checked(Problem(CYCLE, kind([10**15 + w for w in (1, 2, 1, 1)])), method)
    assert result.objective == 2 * 10**15 + 3
    assert type(result.objective) is int


def test_ties_are_broken_alike_under_any_hash_seed():
    script = (
        "from tests.solving.test_hard_inputs import *\n"
        "print([solve(Problem(*tied(), b=2), method).edges for method in GENERAL])"
    )
    environment = os.environ | {"PYTHONHASHSEED": "12345"}
    output = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, env=environment)
    for _ in range(2):
        here = [solve(Problem(*tied(), b=2), method).edges for method in GENERAL]
        assert output.decode().strip() == str(here)


def test_shuffled_edges_give_the_same_objective(method):
    edges, weights = tied()
    order = np.random.default_rng(0).permutation(len(edges))
    shuffled = Problem([edges[i] for i in order], weights[order])
    assert checked(shuffled, method).objective == checked(Problem(edges, weights), method).objective


def test_minimising_is_maximising_the_negative(method):
    edges, weights = tied()
    least = checked(Problem(edges, weights - 1, sense="min"), method)
    assert least.objective == -checked(Problem(edges, 1 - weights), method).objective < 0
    assert checked(Problem(CYCLE, sense="min"), method).edges == []


def test_an_all_infinite_row(method):
    costs = [[1, 2, 3], [math.inf] * 3, [4, 5, 7]]
    result = checked(Problem.from_matrix(costs, sense="min", perfect=True), method)
    assert result.status == "infeasible"
    assert result.message.startswith("row 1 needs 1 edge")


@pytest.mark.parametrize(
    ("problem", "status", "objective"),
    [
        (Problem([]), "optimal", 0),
        (Problem([], vertices="ab"), "optimal", 0),
        (Problem([], vertices="ab", perfect=True), "infeasible", None),
        (Problem([], cardinality=1), "infeasible", None),
        (Problem(CYCLE, vertices=[9]), "optimal", 2),
        (Problem(CYCLE, b=0, perfect=True), "optimal", 0),
        (Problem(CYCLE, capacity=0), "optimal", 0),
        (Problem(CYCLE, capacity=0, perfect=True), "infeasible", None),
        (Problem.from_points([]), "optimal", 0),
        (Problem.from_points([[1, 2]]), "optimal", 0),
        (Problem.from_points([[1, 2]] * 90, sense="min", perfect=True), "optimal", 0),
    ],
    ids=repr,
)
def test_empty_things(method, problem, status, objective):
    result = checked(problem, method)
    assert (result.status, result.objective) == (status, objective)


@pytest.mark.parametrize(
    "method", [*GENERAL[:2], *(pytest.param(m, marks=pytest.mark.slow) for m in GENERAL[2:])]
)
def test_ctrl_c_returns_what_there_is(method):
    sizes = {"primal-dual": 200_000, "expansion": 60_000, "mip": 2000}
    problem = random_points(sizes.get(method, 30_000), neighbors=8, b=2)
    threads = threading.active_count()
    interrupt = threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT))
    interrupt.start()
    try:
        result = solve(problem, method)
    finally:
        interrupt.cancel()
    assert (result.status, result.message) == ("limit", "Interrupted.")
    verify(problem, result)
    while threading.active_count() > threads:  # HiGHS's MIP may take a moment longer
        time.sleep(0.05)
