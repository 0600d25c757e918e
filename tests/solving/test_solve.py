import math
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest

from cutplane import InputError, Problem, SolverError, VerificationError, solve, verify
from cutplane.backends import LpSolution
from cutplane.combinatorial import primal_dual
from cutplane.model.results.certificate import Certificate
from cutplane.model.results.result import Outcome
from tests.helpers import brute_force, few_or_many, random_points, random_problem

BOTH = pytest.mark.parametrize("method", ["cutting-plane", "primal-dual"])


@pytest.mark.parametrize("method", ["cutting-plane", "mip"])
@few_or_many(120, 700)
def test_every_mix_of_settings_against_brute_force(method, count):
    statuses = Counter()
    for seed in range(count):
        problem = random_problem(seed)
        result = solve(problem, method)
        assert (result.status, result.objective) == brute_force(problem), seed
        statuses[result.status] += 1
        if method != "mip":
            verify(problem, result)
    assert min(statuses[name] for name in ("optimal", "infeasible", "unbounded")) >= 1


def test_the_mip_says_that_it_has_no_proof():
    problem = Problem([(1, 2)])
    result = solve(problem, "mip")
    assert "no certificate" in result.message
    with pytest.raises(VerificationError, match="no certificate"):
        verify(problem, result)


def test_an_engines_false_claim_never_reaches_the_user(monkeypatch):
    claim = Outcome("optimal", np.array([1, 0]), Certificate(np.array([0, 2, 0])))
    monkeypatch.setattr(primal_dual, "run", lambda *_: claim)
    with pytest.raises(VerificationError, match="optimality"):
        solve(Problem([(1, 2), (2, 3)], [1, 2]), "primal-dual")


class Liar:
    """Calls the empty solution optimal, or any LP infeasible."""

    def __init__(self, status):
        self.status = status

    def solve(self, program, deadline, start=None):
        rows, columns = program.matrix.shape
        return LpSolution(self.status, np.zeros(columns), np.ones(rows))


@pytest.mark.parametrize("status", ["optimal", "infeasible"])
def test_an_lp_solvers_false_claim_never_reaches_the_user(status):
    with pytest.raises(SolverError):
        solve(Problem([(1, 2), (2, 3)], [1, 2]), lp=Liar(status))


@BOTH
@pytest.mark.parametrize("magnitude", [1e-200, 1, 1e200])
def test_floats_get_a_proved_gap(method, magnitude):
    rng = np.random.default_rng(0)
    edges, weights = rng.integers(0, 60, (300, 2)), rng.random(300)
    problem = Problem(edges, weights * math.pi * magnitude, b=2)
    result = solve(problem, method)
    verify(problem, result)
    assert result.status == "optimal" and 0 <= result.gap <= 1e-9
    rounded = solve(Problem(edges, weights.round(9), b=2), "primal-dual").objective
    assert result.objective / magnitude / math.pi == pytest.approx(rounded, rel=1e-7)


@BOTH
@pytest.mark.parametrize("penalty", [1e9, 1e30, 1e250])
def test_a_huge_penalty_does_not_hide_small_floats(method, penalty):
    costs = np.random.default_rng(1).random((12, 12)) * math.pi
    forbidden = np.eye(12, dtype=bool)
    results = [
        solve(
            Problem.from_matrix(np.where(forbidden, big, costs), sense="min", perfect=True), method
        )
        for big in (penalty, math.inf)
    ]
    assert results[0].status == "optimal"
    assert results[0].objective == pytest.approx(results[1].objective, rel=2e-9)


@BOTH
def test_weights_near_the_limit_are_exact(method):
    for seed in range(10):
        small = random_points(40, seed, neighbors=6, sense="max", b=1 + seed % 2)
        shift = 2**53 - 10**6
        large = Problem(small.edges, small.weights % 7 + shift, b=small.b, perfect=True)
        plain = solve(Problem(small.edges, small.weights % 7, b=small.b, perfect=True), "mip")
        assert solve(large, method).objective == plain.objective + shift * int(plain.x.sum())


@BOTH
def test_unbounded_on_a_complete_graph(method):
    problem = random_points(200, b=math.inf, capacity=math.inf, sense="max", perfect=False)
    result = solve(problem, method)
    verify(problem, result)
    assert result.status == "unbounded"


@pytest.mark.parametrize("rounds", [1, 2])
def test_a_stopped_loop_returns_a_proved_bound_and_a_solution(rounds):
    problem = random_points(600, neighbors=10)
    result = solve(problem, on_round=lambda finished: finished.number == rounds)
    verify(problem, result)
    assert (result.status, len(result.trace)) == ("limit", rounds)
    assert result.bound <= solve(problem, "primal-dual").objective <= result.objective
    assert result.gap == float(Fraction(result.objective - result.bound, result.objective))


@pytest.mark.parametrize("method", ["cutting-plane", "primal-dual", "mip"])
@pytest.mark.parametrize("largest", [False, True])
def test_no_time_at_all(method, largest):
    problem = random_points(3000, neighbors=8, max_cardinality=largest)
    result = solve(problem, method, time_limit=0)
    verify(problem, result)
    assert (result.status, result.message) == ("limit", "The time limit was reached.")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "best"}, "unknown method 'best'"),
        ({"time_limit": -1}, "time_limit"),
        ({"time_limit": math.nan}, "time_limit"),
        ({"lp": "abacus"}, "unknown LP back end"),
        ({"lp": "pulp:abacus"}, "cannot run a solver 'abacus'"),
        ({"options": "fast"}, "unknown preset"),
        ({"options": {"moat": True}}, "unknown option 'moat'"),
        ({"options": {"moats": "no"}}, "true or false"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(InputError, match=message):
        solve(Problem([(1, 2)]), **arguments)
