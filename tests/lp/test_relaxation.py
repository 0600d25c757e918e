import pytest

import cutplane
from benchmarks.suites.cutting_plane import geometric, odd_halves
from cutplane.backends import Highs, LpSolution
from cutplane.lp.methods import dual
from cutplane.lp.relaxation import equations


@pytest.fixture
def loosening(monkeypatch):
    monkeypatch.setattr(dual, "LARGE", 0)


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


@pytest.mark.slow
def test_a_loosened_first_solve_spares_rounds(request):
    problems = [geometric(2000, seed, sense="min", perfect=True) for seed in range(6, 10)]

    def rounds():
        return sum(len(cutplane.solve(problem).trace) for problem in problems)

    plain = rounds()
    request.getfixturevalue("loosening")
    assert rounds() < plain


class SlowWhenLoosened:
    stopped = False

    def solve(self, program, deadline, start=None):
        assert not self.stopped
        if (program.lower < 0).any():
            self.stopped = True
            deadline.stop()
            return LpSolution("limit")
        return Highs().solve(program, deadline, start)


def test_no_second_solve_follows_a_loosened_one_that_met_the_limit(loosening):
    result = cutplane.solve(
        geometric(200, 0, sense="min", perfect=True), lp=(lp := SlowWhenLoosened())
    )
    assert lp.stopped and result.status == "limit" and result.bound is not None


@pytest.mark.parametrize(
    "problem",
    [
        geometric(200, 0, b=[1, 2, 3, 2] * 50),
        geometric(200, 1, sense="min", cardinality=95),
        odd_halves(100, 0),
    ],
)
def test_renumbered_rows_give_the_same_proved_answer(problem, monkeypatch):
    plain = cutplane.solve(problem)
    monkeypatch.setattr(equations, "LARGE", 0)
    renumbered = cutplane.solve(problem)
    assert (renumbered.status, renumbered.objective) == (plain.status, plain.objective)
    assert plain.status != "limit"
