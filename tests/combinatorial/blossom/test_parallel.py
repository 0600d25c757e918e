"""Each outcome goes through the checker, which raises unless its certificate proves it."""

from concurrent.futures import Future, ThreadPoolExecutor

import numpy as np
import pytest

from cutplane import Problem, solve
from cutplane.combinatorial.blossom import parallel
from tests.combinatorial.test_warm_start import changed, is_bounded, proved


@pytest.fixture(autouse=True)
def halving_every_graph(monkeypatch):
    monkeypatch.setattr(parallel, "MIN_VERTICES", 2)
    monkeypatch.setattr(parallel, "MAX_BOUNDARY", 1)


def band(seed, n):
    """Edges between close numbers, with loops, ties and every kind of bound."""
    rng = np.random.default_rng(seed)
    tail = np.repeat(np.arange(n), 4)
    head = np.minimum(tail + rng.integers(0, 6, len(tail)), n - 1)
    b = rng.integers(1, rng.choice([2, 2, 4]), n)
    lower = b * (rng.random(n) < rng.choice([0, 0.7, 0.98]))
    weights = rng.integers(rng.choice([3, 1000]), size=len(tail))
    options = {"capacity": rng.choice([1, 2]), "sense": rng.choice(["min", "max"]).item()}
    return Problem.from_indices(range(n), tail, head, weights, b=b, lower=lower, **options)


@pytest.mark.parametrize(
    "seeds", [range(50), pytest.param(range(50, 5000), marks=pytest.mark.slow)]
)
def test_halved_searches_are_proved_and_can_be_resumed(seeds):
    for seed in seeds:
        problem = band(seed, 10 + seed * 7 % 300)
        outcome = proved(problem)
        if is_bounded(other := changed(problem, outcome, np.random.default_rng(seed))):
            proved(other, outcome)


class AtOnce(ThreadPoolExecutor):
    def submit(self, function, *arguments):
        future = Future()
        future.set_result(function(*arguments))
        return future


def test_the_answer_is_the_same_on_one_thread(monkeypatch):
    problems = [band(seed, 20_000) for seed in range(3)]
    together = [solve(problem, "primal-dual") for problem in problems]
    monkeypatch.setattr(parallel, "ThreadPoolExecutor", AtOnce)
    for problem, first in zip(problems, together, strict=True):
        second = solve(problem, "primal-dual")
        assert first.counts == second.counts
        assert np.array_equal(first.x, second.x)
        assert np.array_equal(first.certificate.vertex_duals, second.certificate.vertex_duals)


def test_a_time_limit_stops_both_halves():
    result = solve(band(1, 2000), "primal-dual", time_limit=0)
    assert (result.status, result.counts["search steps"]) == ("limit", 0)
