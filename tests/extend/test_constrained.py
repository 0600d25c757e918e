import itertools
import math
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from cutplane import InputError, Problem, VerificationError, solve
from cutplane.extend import Constraint, solve_constrained, verify
from tests.helpers import random_points, random_problem
from tests.separation.points import degrees

PATH = Problem([("a", "b"), ("b", "c"), ("c", "d")], [5, 8, 5])
BUDGET = Constraint([4, 1, 4], at_most=7)


def all_solutions(problem):
    instance = problem.instance()
    xs = np.array(list(itertools.product(*(range(most + 1) for most in instance.edge_limits()))))
    degree = xs @ np.array([degrees(instance, edge) for edge in np.eye(problem.m)])
    xs = xs[((instance.lower <= degree) & (degree <= instance.upper)).all(axis=1)]
    return xs if problem.cardinality is None else xs[xs.sum(axis=1) == problem.cardinality]


def test_against_enumeration_and_the_convex_hull():
    seen = Counter()
    for seed in range(110):
        problem = random_problem(seed, max_m=7, max_b=2, infinite=False)
        problem, rng = problem.replace(max_cardinality=False), np.random.default_rng(seed)
        rows, most = rng.integers(-2, 7, (2, problem.m)), rng.integers(1, 12, 2)
        constraints = [
            Constraint(rows[0] / 10, at_most=most[0] / 10),
            Constraint(dict(enumerate(-rows[1])), at_least=-most[1]),
        ]
        result = solve_constrained(problem, constraints, options=["default", "paper"][seed % 2])
        verify(problem, result)
        seen[result.status, len(result.tree) > 1] += 1
        assert result.proved
        xs = all_solutions(problem)
        gains, used = problem.sign * xs @ problem.weights, xs @ rows.T
        feasible = gains[(used <= most).all(axis=1)]
        assert result.status == ("optimal" if len(feasible) else "infeasible"), seed
        if len(feasible):
            assert problem.sign * result.objective == feasible.max(), seed
            hull = -linprog(-gains, used.T, most, [np.ones(len(xs))], [1]).fun
            unit = problem.graph.unit
            assert problem.sign * result.root_bound == float(math.floor(hull / unit + 1e-7) * unit)
    assert min(seen["optimal", True], seen["optimal", False], seen["infeasible", False]) > 4


def test_the_result_says_what_is_proved():
    result = solve_constrained(PATH, [BUDGET])
    assert (result.status, result.edges, result.root_bound) == ("optimal", [("b", "c", 1)], 9)
    assert (result.bound, result.gap, result.proved, result.stopped) == (8, 0, True, None)
    assert float(result.multipliers[0]) == pytest.approx(2 / 7)
    bound_only = solve_constrained(PATH, [BUDGET], branch=False)
    assert (bound_only.status, bound_only.x, bound_only.bound) == ("limit", None, 9)
    assert (bound_only.stopped, bound_only.proved) == ("no cuts", False)
    loose = solve_constrained(PATH, [Constraint([4, 1, 4], at_most=10**30)])
    assert (loose.objective, loose.proved, loose.message) == (10, True, "")


@pytest.mark.parametrize(
    ("constraint", "at_root"),
    [
        (Constraint([1, 1, 1], at_least=3), True),
        (Constraint([1, 1, 1], at_least=10**40), True),
        (Constraint({}, at_most=-1), True),
        (Constraint([1, 1, 1], at_least=0.2, at_most=0.7), True),
        (Constraint([4, 2, 4], at_least=3, at_most=3), False),
    ],
)
def test_infeasibility_is_proved(constraint, at_root):
    result = solve_constrained(PATH, [constraint])
    assert (result.status, result.proved, len(result.tree) == 1) == ("infeasible", True, at_root)
    verify(PATH, result)


@pytest.mark.parametrize(
    ("change", "condition"),
    [
        ({"bound": 8}, "bound"),
        ({"status": "nonsense"}, "status"),
        ({"status": "optimal"}, "optimality"),
        ({"root_bound": 8}, "bound"),
        ({"objective": 9}, "objective"),
        ({"proved": True}, "optimality"),
        ({"multipliers": (Fraction(0),)}, "bound"),
        ({"multipliers": (Fraction(-1),)}, "dual sign"),
        ({"multipliers": ()}, "multipliers"),
        ({"x": np.array([1, 0, 1])}, "constraint"),
        ({"x": np.array([1, 1, 0])}, "degree"),
        ({"status": "infeasible", "proved": True, "x": None}, "infeasibility"),
    ],
)
def test_verify_rejects_each_false_claim(change, condition):
    result = solve_constrained(PATH, [BUDGET], branch=False, start=[0, 1, 0])
    verify(PATH, result)
    with pytest.raises(VerificationError) as caught:
        verify(PATH, replace(result, **change))
    assert caught.value.condition == condition


@pytest.mark.parametrize("scale", [1, 10**11, math.pi, math.pi * 1e-30])
def test_a_budget_at_any_scale(scale):
    problem = random_points(60, neighbors=6)
    cost = np.random.default_rng(0).integers(1, 100, problem.m)
    plain = solve_constrained(problem, [Constraint(cost, at_most=1200)])
    result = solve_constrained(problem, [Constraint(cost * scale, at_most=1200.001 * scale)])
    assert solve(problem).objective < result.bound <= result.objective == plain.objective
    assert result.root_bound == pytest.approx(plain.root_bound, rel=1e-4)
    verify(problem, result)


def test_huge_and_inexact_weights():
    for weights in ([2**53, 2**53 - 1, 2**53 - 2], np.sqrt([2, 3, 5])):
        problem = Problem(PATH.edges, weights)
        result = solve_constrained(problem, [Constraint([1, 1, 1], at_most=1)])
        assert result.objective <= max(weights) <= result.bound < max(weights) * (1 + 1e-6)


def subtours(problem):
    tail, head = problem.graph.ends()

    def separator(x):
        used = x > 1e-6
        graph = coo_array((x[used], (tail[used], head[used])), shape=(problem.n, problem.n))
        count, part = connected_components(graph, directed=False)
        for side in range(count if count > 1 else 0):
            yield Constraint((part[tail] == side) != (part[head] == side), at_least=2)

    return separator


@pytest.mark.parametrize("lp", ["highs", "pulp"])
def test_subtour_cuts_give_the_shortest_tour(lp):
    separated = 0
    for seed in range(6 if lp == "highs" else 2):
        problem = random_points(8, seed, b=2)
        length = np.zeros((8, 8), int)
        length[problem.graph.ends()] = problem.weights
        tours = np.array([(0, *rest) for rest in itertools.permutations(range(1, 8))])
        shortest = (length + length.T)[tours, np.roll(tours, 1, 1)].sum(axis=1).min()
        result = solve_constrained(problem, separators=[subtours(problem)], lp=lp)
        assert result.bound <= result.objective == shortest
        separated += len(result.constraints)
        verify(problem, result)
    assert separated


def test_a_separator_is_asked_about_the_mips_solutions_too():
    def no_middle_edge_alone(x):
        return [Constraint({1: 1}, at_most=0)] if x[1] == 1 else []

    result = solve_constrained(PATH, [BUDGET], separators=[no_middle_edge_alone])
    assert (result.objective, len(result.constraints)) == (5, 2)
    verify(PATH, result)


def test_a_separator_whose_cuts_hold_does_not_loop():
    result = solve_constrained(PATH, separators=[lambda x: [Constraint([1, 1, 1], at_most=2)]])
    assert (result.objective, result.constraints) == (10, ())


def test_stopping_early_keeps_the_bound():
    problem = random_points(200, neighbors=8)
    quota = Constraint(np.arange(problem.m) % 2, at_least=80)
    result = solve_constrained(problem, [quota], on_round=lambda finished: True)
    assert (result.status, len(result.trace)) == ("limit", 1)
    assert 0 < result.bound < solve_constrained(problem, [quota], branch=False).bound
    at_once = solve_constrained(problem, [quota], time_limit=0)
    assert (at_once.status, at_once.bound, at_once.trace) == ("limit", 0, ())  # the trivial bound


def test_no_edges():
    assert solve_constrained(Problem([]), [Constraint([], at_most=0)]).objective == 0


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"constraints": [Constraint([1, 1], at_most=1)]}, "2 coefficients, for 3 edges"),
        ({"constraints": [Constraint({3: 1}, at_most=1)]}, "there is no edge 3"),
        ({"constraints": [Constraint({("a", "c"): 1}, at_most=1)]}, "there is no edge"),
        ({"constraints": [Constraint({("b", "a"): 1, 0: 2}, at_most=1)]}, "edge 0 .* named twice"),
        (
            {"constraints": [Constraint([1], at_most=1, name="hours")]},
            "constraint 'hours': .* 1 co",
        ),
        ({"constraints": [Constraint([1e280, 1e-280, 1], at_most=1)]}, "too many digits"),
        ({"constraints": [Constraint([1, math.nan, 1], at_most=1)]}, "coefficient of edge 1"),
        ({"constraints": [Constraint(1, at_most=1)]}, "sequence or a mapping"),
        ({"constraints": [Constraint([1, 1, 1])]}, "needs at_least"),
        ({"constraints": [Constraint([1, 1, 1], at_most=math.nan)]}, "at_most is nan"),
        ({"constraints": [Constraint([1, 1, 1], at_most="2")]}, "at_most is '2'"),
        ({"constraints": [Constraint([1, 1, 1], at_least=2, at_most=1)]}, "above the at_most"),
        ({"constraints": [([1, 1, 1], 2)]}, "expected a Constraint"),
        ({"constraints": [Constraint([1, 1, 1], at_most=10**5000)]}, "over 1,000 digits"),
        ({"constraints": BUDGET}, "must be a list"),
        ({"separators": [BUDGET]}, "must be a function"),
        ({"separators": [lambda x: BUDGET]}, "list of Constraints"),
        ({"problem": PATH.replace(b=math.inf, capacity=math.inf)}, "edge 0 .* finite capacity"),
    ],
)
def test_bad_input_names_its_cause(arguments, cause):
    with pytest.raises(InputError, match=cause):
        solve_constrained(**{"problem": PATH} | arguments)
