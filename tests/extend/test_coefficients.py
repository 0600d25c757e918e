"""How a constraint's columns, labels and numbers are read, and how a result shows them."""

import math
import tracemalloc
import warnings
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import cutplane
from cutplane import InputError, Problem, verify
from cutplane.extend import Constraint, solve_constrained
from tests.helpers import random_points, solutions

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

PATH = Problem([("a", "b"), ("b", "c"), ("c", "d")], [5, 8, 5])
SQUARE = Problem([(0, 1), (2, 3), (0, 2), (1, 3)], [9, 9, 1, 1])
COST = np.array([0.1, 0.7, 0.5, 0.5])


def as_printed(number):
    return Fraction(repr(float(number)))


def test_a_side_equal_to_a_coefficient():
    budget = Constraint([0.1, 100 * math.pi], at_most=0.1)
    assert solve_constrained(Problem([(0, 1), (2, 3)], [5, 1]), [budget]).objective == 5


@pytest.mark.filterwarnings("ignore:.*rounding error")
def test_floats_are_read_alike_whatever_stands_beside_them():
    for seed in range(45):
        rng = np.random.default_rng(seed)
        problem = Problem(rng.integers(0, 6, (6, 2)), rng.integers(1, 20, 6))
        places = rng.choice([1, 2, 15, 17], 6) if seed % 2 else rng.choice([1, 15], 6)
        cost = [round(9 * rng.random(), digits) for digits in places.tolist()]
        side = cost[rng.integers(6)] if seed % 3 else cost[0] + cost[1]
        sign, given = rng.choice([1, -1]), [list, np.array, lambda c: dict(enumerate(c))][seed % 3]
        sides = {"at_most": side} if sign > 0 else {"at_least": -side}
        constraint = Constraint(given([sign * each for each in cost]), **sides)
        xs = solutions(problem, most=1)
        xs = xs[xs.astype(object) @ list(map(as_printed, cost)) <= as_printed(side)]
        assert solve_constrained(problem, [constraint]).objective == max(xs @ problem.weights), seed


@pytest.mark.parametrize(
    ("problem", "constraint", "objective"),
    [
        (SQUARE, Constraint(COST, at_most=0.1 + 0.7, name="budget"), 9),
        (SQUARE, Constraint(-COST, at_least=-0.1 - 0.7, name="budget"), 9),
        (SQUARE, Constraint([0.1, 0.2, 1, 1], at_least=0.1 + 0.2, name="budget"), 2),
        (SQUARE, Constraint([0.1 + 0.2, 0.7, 9, 9], at_most=1, name="budget"), 9),
        (SQUARE, Constraint(np.float32([0.1, 0.2, 1, 1]), at_most=0.3, name="budget"), 9),
        (SQUARE.replace(perfect=True), Constraint(COST, at_most=0.1 + 0.7, name="budget"), None),
        (SQUARE, Constraint(COST, at_least=0.1 + 0.7, at_most=0.1 + 0.7, name="budget"), None),
    ],
)
def test_a_rounding_error_that_decides_is_named(problem, constraint, objective):
    rounds = []
    with pytest.warns(UserWarning, match="objective 18, is ruled out by a rounding .* 'budget'"):
        result = solve_constrained(problem, [constraint], on_round=rounds.append)
    assert result.objective == objective and len(rounds) == len(result.trace)
    verify(problem, result, [constraint])


def test_a_budget_summed_in_floats_keeps_its_solution_or_warns():
    warned = 0
    for seed in range(12):
        problem = random_points(16, seed, neighbors=4)
        best, cost = cutplane.solve(problem), np.random.default_rng(seed).random(problem.m)
        with warnings.catch_warnings(record=True, action="always") as caught:
            result = solve_constrained(problem, [Constraint(cost, at_most=cost @ best.x)])
        assert (result.objective != best.objective) == bool(caught), seed
        warned += len(caught)
    assert 0 < warned < 12


@pytest.mark.parametrize(
    ("constraint", "objective"),
    [
        (Constraint([0.1, 0.2, 1, 1], at_most=0.3), 18),
        (Constraint([0.1, 0.2, 1, 1], at_most=0.1 + 0.2), 18),
        (Constraint([0.1, 0.1, 0.1, 0.7], at_most=0.1 + 0.7), 18),  # only a worse solution misses
        (Constraint(COST, at_most=0.79999999999), 9),
        (Constraint([10**15, 10**15, 1, 1], at_most=2 * 10**15 - 1), 9),
    ],
)
def test_no_warning_where_rounding_decides_nothing(constraint, objective):
    assert solve_constrained(SQUARE, [constraint]).objective == objective


@pytest.mark.parametrize(
    ("constraint", "objective"),
    [
        (Constraint([1e100, 1e-100, 1], at_most=1e99), 8),
        (Constraint([4e-320, 1e-320, 4e-320], at_most=7e-320), 8),
        (Constraint([4e279, 1e279, 4e279], at_most=7e279), 8),
        (Constraint([4, 1, 4], at_most=10**400), 10),
        (Constraint([4, 1, 4], at_least=10**400), None),
        (
            Constraint(
                [Decimal("0.4"), Fraction(1, 3), 0.4], at_most=np.float32("inf"), at_least=0
            ),
            10,
        ),
    ],
)
def test_extreme_numbers_are_solved_and_stored(constraint, objective, tmp_path):
    cutplane.write(solve_constrained(PATH, [constraint]), tmp_path / "result.json")
    result = cutplane.read_result(tmp_path / "result.json", PATH)
    assert result.proved and result.objective == objective
    verify(PATH, result, [constraint])


def test_a_wrong_length_is_refused_before_any_pair_is_listed():
    problem = random_points(40_000)
    tracemalloc.start()
    with pytest.raises(InputError, match="40000 coefficients, for 799980000 edges"):
        solve_constrained(problem, [Constraint(np.ones(40_000), at_most=1)])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10**7


def test_columns_series_and_pairs_of_labels():
    frame = pd.DataFrame({"u": list("abc"), "v": list("bcd"), "hours": [4, 1, 9]}, index=[7, 3, 5])
    problem = Problem(frame[["u", "v"]], [5, 8, 6])
    for hours in [
        frame["hours"],
        frame["hours"].sort_values(),
        frame.set_index(["u", "v"])["hours"][::-1],
        {("b", "a"): 4, 1: 1, ("c", "d"): 9},
    ]:
        result = solve_constrained(problem, [Constraint(hours, at_least=3, at_most=5)])
        assert result.edges == [("a", "b", 1)]


def test_a_notebook_shows_use_and_slack_by_name():
    page = solve_constrained(PATH, [Constraint([4, 1, 4], at_most=7.5, name="<b>")])._repr_html_()
    assert "<td>&lt;b&gt;</td><td>at most 7.5</td><td>1</td><td>6.5</td>" in page
    assert "unchecked" not in page


def test_a_result_that_rests_on_trust_says_so_wherever_it_is_shown(tmp_path):
    def never_the_first(x):
        return [Constraint({0: 1}, at_most=0)] if x[0] > 0 else []

    result = solve_constrained(PATH, separators=[never_the_first])
    cutplane.write(result, tmp_path / "result.json")
    for shown in result, cutplane.read_result(tmp_path / "result.json", PATH):
        assert "<1 unchecked>" in repr(shown) and "unchecked" in shown._repr_html_()
    assert "trust" not in repr(solve_constrained(PATH))


@pytest.mark.filterwarnings("error")
def test_a_side_in_single_precision():
    budget = Constraint(np.float32([0.1, 314.159]), at_most=np.float32(0.1))
    assert solve_constrained(Problem([(0, 1), (2, 3)], [5, 1]), [budget]).objective == 5
