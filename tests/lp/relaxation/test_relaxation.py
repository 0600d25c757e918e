import time

import numpy as np
import pytest

import cutplane
from benchmarks.suites.cutting_plane import geometric, odd_halves
from cutplane.backends.highs import HighsBackend
from cutplane.backends.program import LpSolution
from cutplane.lp.parts import presets


@pytest.fixture
def loosening(monkeypatch):
    monkeypatch.setattr(presets, "LARGE", 0)


@pytest.mark.parametrize(
    "problem",
    [
        geometric(600, 0, sense="min", perfect=True),
        geometric(400, 1, sense="min", perfect=True, b=2),
        geometric(200, 1, sense="min", cardinality=95),
        odd_halves(100, 0),
    ],
)
def test_a_loosened_first_solve_leaves_the_answer_and_the_points_exact(problem, loosening):
    loop = cutplane.Loop(problem)
    for state in loop:
        assert all(row.slack > -1e-7 for row in state.rows)
    expected = cutplane.solve(problem, "primal-dual")
    assert (loop.result.status, loop.result.objective) == (expected.status, expected.objective)


def test_a_loosened_first_solve_spares_rounds(request):
    problems = [geometric(2000, seed, sense="min", perfect=True) for seed in range(6, 10)]

    def rounds():
        return sum(len(cutplane.solve(problem).trace) for problem in problems)

    plain = rounds()
    request.getfixturevalue("loosening")
    assert rounds() < plain


def test_no_second_solve_follows_a_loosened_one_that_met_the_limit(loosening, monkeypatch):
    solve, stopped = HighsBackend.solve, []

    def slow(backend, program, deadline, start=None):
        assert not stopped
        if (program.lower < 0).any():
            stopped.append(program)
            time.sleep(deadline.remaining() + 0.01)
            return LpSolution("limit", np.zeros(0), np.zeros(0))
        return solve(backend, program, deadline, start)

    monkeypatch.setattr(HighsBackend, "solve", slow)
    result = cutplane.solve(geometric(200, 0, sense="min", perfect=True), time_limit=2)
    assert stopped and result.stopped == "time" and result.bound is not None
