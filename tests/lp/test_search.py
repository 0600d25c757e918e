"""Branch and cut under side constraints."""

import math
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest

from cutplane import InputError, solve
from cutplane.extend import Constraint, solve_constrained, verify
from cutplane.lp.heuristics import neighbourhood
from tests.extend.test_constrained import BUDGET, PATH, all_solutions
from tests.helpers import random_points, random_problem


def with_budget(n, seed, **options):
    problem = random_points(n, seed, **options)
    cost = np.random.default_rng(seed).integers(1, 100, problem.m)
    return problem, [Constraint(cost, at_most=int(0.6 * (cost @ solve(problem).x)))]


def random_rows(problem, rng):
    """A budget with fractional coefficients, an exact count, and conflict pairs."""
    m, rows = problem.m, []
    if rng.random() < 0.7:
        rows.append(([Fraction(int(k), 3) for k in rng.integers(-2, 9, m)], None, Fraction(10, 3)))
    if rng.random() < 0.4:
        k = int(rng.integers(3))
        rows.append((rng.integers(0, 3, m).tolist(), k, k))
    for _ in range(rng.choice([0, 3, 14])):
        rows.append((np.bincount(rng.integers(m, size=2), minlength=m).tolist(), None, 1))
    return rows


@pytest.mark.parametrize("seeds", [160, pytest.param(1000, marks=pytest.mark.slow)])
@pytest.mark.parametrize("heuristic", [True, False])
def test_every_kind_of_constraint_and_part_against_enumeration(heuristic, seeds, monkeypatch):
    if not heuristic:  # or small problems never need the tree for their solution
        monkeypatch.setattr(neighbourhood.NeighbourhoodSearch, "__call__", lambda *_: ())
    seen = Counter()
    for seed in range(heuristic, seeds, 2):
        rng = np.random.default_rng(seed)
        problem = random_problem(seed, max_m=8, max_b=3, infinite=False)
        problem = problem.replace(max_cardinality=False)
        if seed % 5 == 0:
            problem = problem.replace(weights=problem.weights * math.pi)
        xs, rows = all_solutions(problem), random_rows(problem, rng)
        if seed % 3 == 0 and problem.capacities()[0]:
            problem, xs = (
                problem.replace(force=[0], forbid=[1]),
                xs[(xs[:, 0] > 0) & (xs[:, 1] == 0)],
            )
        result = solve_constrained(
            problem,
            [Constraint(row, at_least=least, at_most=most) for row, least, most in rows],
            branching=str(rng.choice(["pseudo-cost", "strong", "most-fractional"])),
            node_choice=str(rng.choice(["best-bound", "depth-first"])),
        )
        verify(problem, result)
        for row, least, most in rows:
            totals = xs.astype(object) @ np.array(row, object)
            xs = xs[[(least is None or least <= total) and total <= most for total in totals]]
        assert result.proved and result.status == ("optimal" if len(xs) else "infeasible"), seed
        if len(xs):
            best = max(problem.gains().total(x) for x in xs)
            assert problem.gains().total(result.x) == best and result.gap == 0, seed
        seen[result.status, len(result.tree) > 1] += 1
    assert min(seen["optimal", True], seen["infeasible", True], seen["infeasible", False]) >= 2


@pytest.mark.parametrize("lp", ["highs", "pulp"])
def test_a_priced_complete_graph_has_the_optimum_of_the_listed_one(lp):
    problem, rows = with_budget(150 if lp == "highs" else 24, 1)
    rows.append(Constraint({5: 1, 200: 1, 270: 1}, at_least=1))  # edges too long for the core
    priced = solve_constrained(problem, rows, lp=lp)
    listed = solve_constrained(problem, rows, options={"pricing": False})
    verify(problem, priced)
    assert (priced.status, priced.objective) == ("optimal", listed.objective)
    assert priced.counts["edges"] < problem.m / 2 or lp == "pulp"


def test_a_limit_gives_the_best_solution_and_a_proved_bound():
    problem, rows = with_budget(120, 3, neighbors=8)
    seen = []
    whole = solve_constrained(problem, rows, on_progress=seen.append)
    assert [p.bound for p in seen][-1] == whole.objective and seen[0].gap > seen[-1].gap == 0
    early = solve_constrained(problem, rows, on_progress=lambda p: p.nodes == 3)
    verify(problem, early)
    assert (early.status, early.stopped, early.proved) == ("limit", "callback", False)
    assert whole.root_bound <= early.bound < whole.objective <= early.objective
    assert solve_constrained(problem, rows, time_limit=0, start=whole).objective == whole.objective


def test_pseudo_costs_reach_the_optimum_with_fewer_probes_than_strong_branching():
    problem, rows = with_budget(120, 3, neighbors=8)
    default, strong = (
        solve_constrained(problem, rows, branching=b) for b in ("pseudo-cost", "strong")
    )
    assert default.objective == strong.objective
    assert 0 < default.counts["probes"] < strong.counts["probes"]


def test_with_no_time_to_list_the_pairs_the_bound_is_the_trivial_one():
    problem, rows = random_points(3000), [Constraint({0: 1, 1: 1}, at_most=1)]
    result = solve_constrained(problem, rows, time_limit=0.05, options={"pricing": False})
    assert (result.status, result.bound, result.constraints) == ("limit", 0, tuple(rows))
    assert "too short to list" in result.message
    verify(problem, result)


def test_a_users_branching_and_node_choice():
    problem, rows = with_budget(60, 2, neighbors=6)
    depths = []

    def longest(fork):
        depths.append(fork.depth)
        edge = max(fork.fractional, key=lambda edge: problem.weights[edge])
        assert fork.state.x[edge] == fork.fractional[edge] and min(fork.probe(edge)) >= 0
        return edge

    result = solve_constrained(problem, rows, branching=longest, node_choice=lambda nodes: nodes[0])
    assert result.objective == solve_constrained(problem, rows).objective
    assert depths == sorted(depths) and depths[-1] > 0  # breadth first


def test_a_row_finer_than_the_lp_sees_is_still_kept():
    rows = [Constraint([2**50 + 1, 1, 2**50], at_most=2**51)]
    result = solve_constrained(PATH, rows)
    assert (result.status, result.objective) == ("optimal", 8)


def test_constraints_from_separators_are_marked():
    def no_middle(x):
        return [Constraint({1: 1}, at_most=0)]

    result = solve_constrained(PATH, [BUDGET], separators=[no_middle])
    assert (result.objective, result.trusted) == (5, (1,)) and "on trust" in result.message
    assert sum(finished.sources.get("no_middle", 0) for finished in result.trace) == 1


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"start": [1, 0, 1]}, "start is not a solution: .* breaks constraint 0"),
        ({"start": [1, 0]}, "one count for each of 3 edges"),
        ({"branching": "random"}, "unknown branching 'random'"),
        ({"branching": lambda fork: 99}, "branching part <lambda> gave 99"),
        ({"branching": lambda fork: 1 / 0}, "branching part <lambda> raised ZeroDivisionError"),
        ({"node_choice": lambda nodes: None}, "node_choice part <lambda> gave None"),
    ],
)
def test_bad_arguments(arguments, cause):
    with pytest.raises(InputError, match=cause):
        solve_constrained(PATH, [BUDGET], **arguments)
