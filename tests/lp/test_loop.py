import math
from dataclasses import fields, replace

import numpy as np
import pytest

from cutplane import LoopOptions, Problem, solve, verify
from cutplane.backends import Highs
from tests.combinatorial.nested import nested_problem
from tests.helpers import brute_force, random_points, random_problem

SWITCHES = [field.name for field in fields(LoopOptions) if field.default is True]
SWITCHES[:0] = ["odd_components", "heuristic"]


def slow(value):
    return pytest.param(value, marks=pytest.mark.slow)


def agrees(problem, **settings):
    result, other = solve(problem, **settings), solve(problem, "primal-dual")
    verify(problem, result)
    assert (result.status, result.objective) == (other.status, other.objective)
    return result


@pytest.mark.parametrize("seed", [*range(30), *map(slow, range(30, 150))])
def test_any_mix_of_options_on_nested_blossoms(seed):
    rng = np.random.default_rng(seed)
    options = {name: bool(rng.random() < 0.7) for name in SWITCHES}
    options["separator"] = ["padberg-rao", "letchford-reinelt-theis"][seed % 2]
    if options["pricing"]:  # or these are too small to be priced
        options["first_edges"] = lambda problem: np.flatnonzero(rng.random(problem.m) < 0.3)
    agrees(nested_problem(seed, 10, 60), options=options)


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"b": 2},
        {"b": 3, "capacity": math.inf},
        {"b": 3, "capacity": 2},
        {"b": 3, "sense": "max", "perfect": False},
        {"b": 2, "lower": 1, "perfect": False},
        {"b": math.inf, "lower": 3, "perfect": False},
        {"perfect": False, "cardinality": 230},
        {"b": 10**12 - 1, "capacity": math.inf},
        {"b": 10**9 + 1, "capacity": 4 * 10**8},
    ],
    ids=str,
)
def test_geometric_problems_of_every_kind(settings):
    problem = random_points(500, neighbors=38, **settings)
    assert problem.m > 10_000  # so that columns are purged too
    agrees(problem)


def test_the_papers_loop_on_small_problems():
    for seed in range(80):
        problem = random_problem(seed)
        result = solve(problem, options="paper")
        assert (result.status, result.objective) == brute_force(problem)


def test_the_papers_loop_only_adds_cuts_and_its_bound_only_rises():
    result = agrees(random_points(150, neighbors=8), options="paper")
    *cutting, last = result.trace
    bounds = [finished.bound for finished in result.trace]
    assert len(cutting) >= 3 and (np.diff(bounds) > -1e-6).all()
    assert all(r.fractional_edges and r.cuts_added for r in cutting)
    assert not any(r.cuts_dropped or r.edges_added for r in result.trace)
    assert (last.fractional_edges, last.bound) == (0, pytest.approx(result.objective))
    assert 0 < last.pivots < result.trace[0].pivots / 4  # warm started


def test_lower_bounds_need_slack_teeth():
    triangle = Problem([(1, 2), (2, 3), (3, 1)], b=2, lower=1, sense="min")
    result = solve(triangle, options=LoopOptions.preset("paper", snapshots=True))
    assert (result.trace[0].bound, result.objective) == (1.5, 2)
    assert len(result.trace[0].snapshot.cuts[0].slack_teeth) == 3


def test_moats_save_rounds():
    problem = random_points(1000, neighbors=10)
    plain = solve(problem, options={"moats": False})
    assert len(solve(problem).trace) < len(plain.trace) / 2


def test_an_incumbent_ends_a_tie_at_a_fractional_point():
    cycle = Problem([(i, (i + 1) % 9) for i in range(9)])
    (only,) = solve(cycle).trace
    assert (only.bound, only.incumbent, only.fractional_edges) == (4.5, 4, 9)


@pytest.mark.parametrize("lp", ["pulp", "pulp:HiGHS"])
def test_other_solvers_through_pulp(lp):
    for seed in range(10):
        agrees(random_problem(seed, max_n=10, max_m=25), lp=lp)
    agrees(random_points(80, b=2), lp=lp)
    agrees(random_points(60), lp=lp, options="paper")
    # CBC prints eight digits, in which 123456789.5 looks whole.
    triangle = [(1, 2), (2, 3), (3, 1)]
    agrees(Problem(triangle, [5, 6, 7], b=246913579, capacity=math.inf), lp=lp)
    agrees(Problem([*triangle, (3, 4)], [10**15 + w for w in (1, 2, 1, 1)]), lp=lp)


class CentreOfTheFace:
    def solve(self, program, deadline, start=None):
        def simplex(cost):
            return Highs().solve(replace(program, cost=cost), deadline)

        nudge = 1e-6 * np.eye(len(program.cost))[0]
        x = (simplex(program.cost + nudge).x + simplex(program.cost - nudge).x) / 2
        return replace(simplex(program.cost), x=x, basis=None)


def test_an_interior_optimum_is_no_dead_end():
    square = Problem([(0, 1), (1, 2), (2, 3), (3, 0)], perfect=True)
    result = solve(square, options="paper", lp=CentreOfTheFace())
    assert (result.trace[0].fractional_edges, result.trace[0].cuts_added) == (4, 0)
    assert (result.status, result.objective) == ("optimal", 2)
