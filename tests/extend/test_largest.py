"""``max_cardinality`` under side constraints."""

import json
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import cutplane
from cutplane import InputError, Loop, Problem, VerificationError, verify
from cutplane.extend import Constraint, solve_constrained
from tests.helpers import random_points, random_problem, solutions

# Three edges take 12 hours. The best two are the outer ones, and the best one is worth more.
PATH = Problem([(0, 1), (1, 2), (2, 3), (3, 4), (4, 5)], [3, 9, 1, -9, 2], max_cardinality=True)
HOURS = Constraint([4, 9, 4, 1, 4], at_most=9, name="hours")


def test_against_enumeration():
    seen = Counter()
    for seed in range(60):
        rng, problem = np.random.default_rng(seed), random_problem(seed, max_b=2, infinite=False)
        free = {"perfect": False, "lower": 0, "max_cardinality": False, "cardinality": None}
        problem = problem.replace(
            force=np.flatnonzero(problem.capacities())[: seed % 4 == 0], **free
        )
        xs, problem = solutions(problem, most=2), problem.replace(max_cardinality=True)
        # An equation makes the first stage branch too.
        rows, most = rng.integers(-2, 9, (2, problem.m)), rng.integers(1, 12)
        exactly = rows[1] @ xs[rng.integers(len(xs))] if len(xs) else 0
        given = [
            Constraint(rows[0], at_most=most),
            Constraint(rows[1], at_least=exactly, at_most=exactly),
        ]
        result = solve_constrained(problem, given)
        verify(problem, result, given)
        assert result.proved and result.problem is problem
        first, second = rows @ xs.T
        kept = xs[(first <= most) & (second == exactly)]
        ranks = zip(kept.sum(axis=1), problem.sign * kept @ problem.weights, strict=True)
        found = None if result.x is None else (result.x.sum(), problem.sign * result.objective)
        assert found == max(ranks, default=None), seed
        assert (result.conflict is None) == (found is not None)
        seen[found and len(result.tree.largest) > 1] += 1
    assert min(seen[None], seen[False], seen[True]) > 0


def test_both_trees_are_stored_and_checked(tmp_path):
    result = solve_constrained(PATH, [HOURS])
    assert (result.objective, result.x.tolist()) == (5, [1, 0, 0, 0, 1])
    cutplane.write(result, path := tmp_path / "result.json")
    verify(PATH, cutplane.read_result(path, PATH), [HOURS])
    with pytest.raises(VerificationError):
        verify(PATH.replace(max_cardinality=False), result, [HOURS])
    stored = json.loads(path.read_text())
    stored["tree"]["largest"]["largest"] = None
    path.write_text(json.dumps(stored))
    with pytest.raises(InputError, match="another such tree"):
        cutplane.read_result(path, PATH)


@pytest.mark.parametrize("size", [None, 1])
def test_a_smaller_solution_does_not_pass(size):
    largest = solve_constrained(PATH, [HOURS]).tree.largest
    heavy = solve_constrained(PATH.replace(max_cardinality=False, cardinality=size), [HOURS])
    for tree in heavy.tree, replace(heavy.tree, largest=largest):
        with pytest.raises(VerificationError, match="cardinality"):
            verify(PATH, replace(heavy, tree=tree), [HOURS])


def test_a_size_that_is_refuted_is_no_proof_of_infeasibility():
    refuted = solve_constrained(PATH.replace(max_cardinality=False, cardinality=3), [HOURS])
    assert refuted.status == "infeasible"
    with pytest.raises(VerificationError):
        verify(PATH, refuted, [HOURS])


def test_a_separator_sees_the_users_own_weights_in_both_stages():
    def light(problem, x):
        return [Constraint(problem.weights, at_most=5)] if x @ problem.weights > 5 else []

    result = solve_constrained(PATH, separators=[light])
    assert (result.objective, result.x.sum(), result.trusted) == (5, 2, (0,))
    verify(PATH, result, result.constraints)


def test_a_separator_that_cuts_off_the_first_stages_solution():
    def late(x, state):
        return [HOURS] if state.problem.cardinality else []

    result = solve_constrained(PATH, [Constraint({3: 1}, at_most=0)], separators=[late])
    assert (result.status, result.objective, result.trusted) == ("optimal", 5, (1,))
    verify(PATH, result, result.constraints)


@pytest.mark.parametrize("given", [None, []])
@pytest.mark.parametrize("stage", [None, 3])
def test_a_constraint_that_is_added_while_stepping(given, stage):
    loop, not_first = Loop(PATH, constraints=given), Constraint({0: 1}, at_most=0)
    for state in loop:
        if state.problem.cardinality == stage and state.x[0] > 0:
            state.cuts.append(not_first)
        verify(PATH, loop.result, getattr(loop.result, "constraints", ()))
    assert (loop.result.status, loop.result.objective, loop.result.trusted) == ("optimal", 11, (0,))


def test_without_branching_an_unproved_size_gives_no_bound():
    given = [Constraint([4, 4, 4, 4, 4], at_least=5, at_most=7), HOURS]
    for result in (
        Loop(PATH, "paper", constraints=given).result,
        solve_constrained(PATH, given, branch=False, cuts="blossom"),
    ):
        assert (result.status, result.stopped, result.bound) == ("limit", "no cuts", None)
        assert "greatest cardinality is not proved" in result.message
        verify(PATH, result, given)
    assert solve_constrained(PATH, given).conflict == given[:1]


def test_a_search_can_stop_at_any_node_and_start_from_a_solution():
    problem = random_points(16, perfect=False, max_cardinality=True)
    budget = [Constraint(np.random.default_rng(0).integers(10, 100, problem.m), at_most=130)]
    best = solve_constrained(problem, budget)
    for calls in 0, 2, 8:
        left = iter(range(calls))
        result = solve_constrained(
            problem, budget, on_progress=lambda _, left=left: next(left, None) is None
        )
        verify(problem, result, budget)
        assert result.bound <= best.objective <= result.objective
    counting = solve_constrained(problem, budget, on_round=lambda _: True)
    assert (counting.status, counting.bound, counting.tree) == ("limit", None, None)
    verify(problem, counting, budget)
    assert solve_constrained(problem, budget, start=best).objective == best.objective


def test_a_larger_solution_that_only_rounding_rules_out():
    with pytest.warns(UserWarning, match="objective 6, is ruled out by a rounding error"):
        solve_constrained(PATH, [Constraint([0.1 + 0.2] * 5, at_most=0.9)])
