import math
from dataclasses import replace

import pytest

from cutplane import NotApplicableError, Problem, VerificationError, solve
from cutplane.combinatorial import expansion
from tests.combinatorial.nested import nested_problem
from tests.helpers import brute_force, random_problem

TRIANGLE = [(0, 1), (1, 2), (2, 0)]


def test_agrees_with_brute_force():
    for seed in range(150):
        problem = random_problem(seed)
        result, (status, objective) = solve(problem, method="expansion"), brute_force(problem)
        assert result.status == status, seed
        assert status != "optimal" or result.objective == objective, seed


def test_agrees_with_the_direct_search():
    for seed in range(100):
        problem = nested_problem(seed, 10, 60, bounds=(1, 2, 3, 5))
        expanded, direct = (solve(problem, method=m) for m in ("expansion", "primal-dual"))
        assert expanded.status == direct.status != "limit", seed
        assert direct.status != "optimal" or expanded.objective == direct.objective, seed


@pytest.mark.parametrize(("capacity", "n", "m"), [(math.inf, 6, 12), (1, 12, 15)])
def test_the_sizes_are_the_textbook_ones(capacity, n, m):
    plain = expansion.expand(Problem(TRIANGLE, b=2, capacity=capacity).instance()).plain
    assert (plain.n, plain.m, plain.upper.max()) == (n, m, 1)


@pytest.mark.parametrize("capacity", [math.inf, 10**6])
def test_refuses_a_huge_expansion(capacity):
    with pytest.raises(NotApplicableError, match="primal-dual needs no expansion"):
        solve(Problem(TRIANGLE, b=10**12, capacity=capacity), method="expansion")


def test_a_wrong_expansion_fails_the_check(monkeypatch):
    expand = expansion.expand
    monkeypatch.setattr(expansion, "expand", lambda i: expand(replace(i, gain=i.gain[::-1].copy())))
    with pytest.raises(VerificationError):
        solve(Problem(TRIANGLE, [10, 8, 6]), method="expansion")
