"""Ctrl-C reaches every solver, in the midst of its work."""

import signal

import numpy as np
import pytest

from cutplane import Problem, solve
from cutplane.applications import (
    Network,
    SetFamilies,
    common_transversal,
    half_integral_relaxation,
    least_shortfall,
    min_cost_flow,
    postman,
    verify,
)
from cutplane.backends import Deadline

RNG = np.random.default_rng(0)
ENDS, WEIGHTS = RNG.integers(0, 2000, (16_000, 2)), RNG.integers(1, 10**6, 16_000)
GRAPH = Problem(ENDS, WEIGHTS)
NETWORK = Network(ENDS, WEIGHTS - 10**5, capacity=9)
ASSIGNMENT = Problem.from_matrix(
    np.outer(range(90), range(1, 91)), bipartite=True, sense="min", perfect=True
)
FAMILIES = SetFamilies(*RNG.integers(0, 4000, (2, 3000, 4)), dict(enumerate(WEIGHTS[:4000])))


@pytest.mark.parametrize(
    ("function", "problem", "method"),
    [
        (solve, ASSIGNMENT, "desler-hakimi"),
        (solve, ASSIGNMENT, "desler-hakimi-basic"),
        (solve, ASSIGNMENT, "desler-hakimi-revised"),
        (min_cost_flow, NETWORK, "network-simplex"),
        (min_cost_flow, NETWORK, "primal-dual"),
        (min_cost_flow, NETWORK, "gains-simplex"),
        (min_cost_flow, NETWORK, "lp"),
        (half_integral_relaxation, GRAPH, "alternating-path"),
        (least_shortfall, GRAPH.replace(perfect=True), "johnson"),
        (common_transversal, FAMILIES, "lageweg"),
        (postman, Problem(ENDS[:900] % 200, WEIGHTS[:900]), "primal-dual"),
    ],
)
def test_an_interrupt_leaves_a_sound_result(function, problem, method, monkeypatch):
    expired, polls = Deadline.expired, iter([False, True])

    def interrupting(deadline):
        if next(polls, False):
            signal.raise_signal(signal.SIGINT)
        return expired(deadline)

    monkeypatch.setattr(Deadline, "expired", interrupting)
    result = function(problem, method)
    assert (result.status, result.message) == ("limit", "Interrupted.")
    verify(problem, result)
