"""An infeasible result names the constraints that are to blame."""

import json
import time
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import cutplane
from cutplane import InputError, Problem, VerificationError, verify
from cutplane.extend import Constraint, solve_constrained
from tests.helpers import random_points, random_problem, solutions

PATH = Problem([("a", "b"), ("b", "c"), ("c", "d")], [5, 8, 5])
FIRST = Constraint({("a", "b"): 1}, at_least=1, name="first")
MIDDLE = Constraint({("b", "c"): 1}, at_least=1, name="middle")
HOURS = Constraint([4, 1, 4], at_most=7.5, name="hours")


def test_conflicts_are_irreducible_by_enumeration():
    sizes = Counter()
    for seed in range(60):
        problem = random_problem(seed, max_m=7, max_b=2, infinite=False)
        problem, rng = problem.replace(max_cardinality=False), np.random.default_rng(seed)
        xs, rows = solutions(problem, most=2), rng.integers(-5, 6, (8, problem.m))
        # Each holds for most solutions, so that a conflict needs several.
        totals = xs @ rows.T if len(xs) else np.zeros((1, 8))
        lows, highs = np.quantile(totals, [0.1, 0.7], axis=0)
        given = [
            Constraint(row, at_least=lows[at] - 0.5, at_most=highs[at], name=f"row {at}")
            for at, row in enumerate(rows)
        ]

        def has_solution(chosen, xs=xs):
            sums = [(xs @ each.coefficients, each) for each in chosen]
            holds = [(each.at_least <= total) & (total <= each.at_most) for total, each in sums]
            return np.all([np.ones(len(xs), bool), *holds], axis=0).any()

        result = solve_constrained(problem, given)
        if has_solution(given):
            assert result.conflict is None, seed
            continue
        conflict = result.conflict
        assert result.conflict_is_irreducible and not has_solution(conflict), seed
        assert all(has_solution(set(conflict) - {each}) for each in conflict), seed
        assert [each for each in given if each.name in result.message] == conflict
        verify(problem, result, given)
        sizes[len(conflict)] += 1
    assert min(sizes[0], sizes[2], sizes[3]) > 0


def test_the_message_names_them_with_their_sides():
    result = solve_constrained(PATH, [FIRST, HOURS, MIDDLE])
    assert result.conflict == [FIRST, MIDDLE]
    assert result.message.endswith("together: 'first' (at least 1), 'middle' (at least 1).")
    between = Constraint([1, 1, 1], at_least=0.2, at_most=0.7)
    result = solve_constrained(PATH, [HOURS, between])
    assert result.message.endswith("cannot hold: constraint 1 (from 0.2 to 0.7).")


@pytest.mark.parametrize("given", [[], [HOURS], [Constraint([1, 1], at_least=0.2, at_most=0.7)]])
def test_a_problem_that_is_infeasible_by_itself(given):
    odd = Problem([("a", "b"), ("b", "c"), ("c", "a")], perfect=True)
    result = solve_constrained(odd, [replace(each, coefficients=[4, 1, 4]) for each in given])
    assert result.conflict == [] and "infeasible without any side constraint" in result.message
    verify(odd, result, result.constraints)


def test_trusted_constraints_are_assumed_only_where_they_are_needed():
    def never_the_first(x):
        return [Constraint({0: 1}, at_most=0)] if x[0] > 0 else []

    result = solve_constrained(PATH, [HOURS, FIRST], separators=[never_the_first])
    assert result.conflict == [FIRST] and "given the trusted ones" in result.message
    result = solve_constrained(PATH, [FIRST, MIDDLE], separators=[never_the_first])
    assert result.conflict == [FIRST, MIDDLE] and "given the trusted" not in result.message


def test_the_users_functions_see_no_extra_solve():
    rounds, nodes = [], []
    result = solve_constrained(
        PATH, [FIRST, MIDDLE], on_round=rounds.append, on_progress=nodes.append
    )
    assert result.conflict_is_irreducible
    assert (len(rounds), len(nodes)) == (len(result.trace), result.counts["nodes"]) == (1, 1)


def test_at_the_time_limit_the_set_so_far_is_marked():
    result = solve_constrained(
        PATH, [FIRST, HOURS, MIDDLE], time_limit=0.3, on_progress=lambda _: time.sleep(0.3)
    )
    assert (result.status, result.conflict_is_irreducible) == ("infeasible", False)
    assert {FIRST, MIDDLE} <= set(result.conflict) and "before the time limit" in result.message
    verify(PATH, result, [FIRST, HOURS, MIDDLE])


def test_two_budgets_on_many_points():
    problem = random_points(400, neighbors=8)
    best, rng = cutplane.solve(problem).objective, np.random.default_rng(0)
    cost = Constraint(rng.integers(1, 100, problem.m), at_most=6000)
    length = Constraint(problem.weights, at_most=int(1.05 * best))
    odd = Constraint(np.arange(problem.m) % 2, at_least=5)
    assert solve_constrained(problem, [cost, odd, length]).conflict == [cost, length]


def test_names_and_the_conflict_are_stored(tmp_path):
    cutplane.write(solve_constrained(PATH, [FIRST, HOURS, MIDDLE]), path := tmp_path / "r.json")
    again = cutplane.read_result(path, PATH)
    assert [each.name for each in again.constraints] == ["first", "hours", "middle"]
    assert again.conflict == list(again.constraints[::2]) and again.conflict_is_irreducible
    verify(PATH, again, [FIRST, HOURS, MIDDLE])
    with pytest.raises(VerificationError, match="conflict"):
        verify(PATH, replace(again, conflict=again.conflict[:1]), [FIRST, HOURS, MIDDLE])
    stored = json.loads(path.read_text())
    for change, cause in [
        ({"conflict": {"constraints": [3], "irreducible": True}}, "constraint 3, which"),
        ({"conflict": [0]}, "conflict must be an object"),
        ({"constraints": [stored["constraints"][0] | {"name": 7}]}, "name must be a string"),
    ]:
        path.write_text(json.dumps(stored | change))
        with pytest.raises(InputError, match=cause):
            cutplane.read_result(path, PATH)
