import copy
from functools import partial

import numpy as np
import pytest

from cutplane import InputError, Solver, compare, read_result, solve, verify
from tests.helpers import random_points, random_problem, seeds


def agrees_with_a_fresh_solve(solver):
    result, fresh = solver.solve(), solve(solver.problem, "primal-dual")
    verify(solver.problem, result)
    assert (result.status, result.objective) == (fresh.status, fresh.objective)
    return result


@pytest.mark.parametrize("method", ["cutting-plane", "primal-dual"])
@pytest.mark.parametrize("seed", seeds(10, 60))
def test_any_changes(seed, method):
    rng = np.random.default_rng(seed)
    problem = random_problem(seed, max_n=20, max_m=60) if seed else random_points(120)
    solver = Solver(problem, method)
    for _ in range(4):
        agrees_with_a_fresh_solve(solver)
        edges = rng.integers(problem.m, size=3).tolist()
        solver.set_weights({edge: rng.integers(-20, 900) / rng.choice([1, 10]) for edge in edges})
        if rng.random() < 0.5:
            solver.add_edges(rng.integers(problem.n, size=(4, 2)), rng.integers(30, size=4), 2)


def test_the_basis_and_the_cuts_are_kept():
    solver = Solver(random_points(800, neighbors=10))
    cold = solver.solve()
    edge = int(np.flatnonzero(cold.x)[0])
    solver.set_weights({edge: 10**6})
    warm = agrees_with_a_fresh_solve(solver)
    assert not warm.x[edge]
    assert warm.counts["pivots"] < cold.counts["pivots"] / 5


def test_a_change_that_does_not_matter_costs_next_to_nothing():
    solver = Solver(random_points(800, neighbors=10))
    unused = int(np.flatnonzero(solver.solve().x == 0)[0])
    solver.set_weights({unused: solver.problem.weights[unused] + 1})
    assert solver.solve().counts["pivots"] <= 2


def test_a_stopped_solve_goes_on():
    solver = Solver(random_points(400))
    assert solver.solve(on_round=lambda _: True).status == "limit"
    assert agrees_with_a_fresh_solve(solver).status == "optimal"


def test_a_bad_change_changes_nothing():
    solver = Solver(problem := random_points(10))
    for change, message in [
        (lambda: solver.set_weights({0: 1, 45: 1}), "no edge 45"),
        (lambda: solver.set_weights({0: 1, 2: float("nan")}), "edge 2"),
        (lambda: solver.add_edges([(0, "new")]), "'new' is not a vertex"),
    ]:
        with pytest.raises(InputError, match=message):
            change()
    assert solver.problem is problem


def variant(problem, x, rng):
    """Other capacities, often 0 on edges in use, and other degree bounds."""
    capacity = np.broadcast_to(problem.capacity, problem.m).astype(float)
    used = np.arange(problem.m) if x is None or not np.any(x) else np.flatnonzero(x)
    capacity[rng.choice(used, 2)] = 0
    capacity[rng.integers(problem.m)] = rng.integers(4)
    upper, lower = problem.b, problem.lower
    for v in rng.integers(problem.n, size=rng.choice([0, 2])).tolist():
        v = problem.vertices[v]
        upper[v], lower[v] = max(upper[v] - 1, 0), max(lower[v] - 1, 0)
    return problem.replace(capacity=capacity, b=upper, lower=lower)


@pytest.mark.parametrize("seed", seeds(16, 100))
def test_variants_of_one_base(seed):
    rng = np.random.default_rng(seed)
    problem = random_problem(seed, max_n=20, max_m=60) if seed > 2 else random_points(160, seed)
    base = Solver(problem, "primal-dual")
    first = base.solve()
    for _ in range(3):
        solver, result = copy.copy(base), first
        for _ in range(2):
            solver._change_to(variant(solver.problem, result.x, rng))
            result = agrees_with_a_fresh_solve(solver)
    assert base.problem is problem
    assert base.solve().objective == first.objective


@pytest.mark.parametrize("neighbors", [10, None])
def test_the_search_is_kept_and_a_copy_leaves_it_alone(neighbors):
    base = Solver(random_points(800, neighbors=neighbors), method="primal-dual")
    cold, solver = base.solve(), copy.copy(base)
    solver.set_weights({int(np.flatnonzero(cold.x)[0]): 10**6})
    warm = agrees_with_a_fresh_solve(solver)
    assert warm.method == "primal-dual"
    assert 0 < warm.counts["augmentations"] < cold.counts["augmentations"] / 5
    assert base.solve().counts["search steps"] == 0


def test_a_copy_of_the_loop_has_its_own_lp():
    base = Solver(random_points(200, neighbors=10))
    cold, solver = base.solve(), copy.copy(base)
    solver.set_weights({int(np.flatnonzero(cold.x)[0]): 10**6})
    agrees_with_a_fresh_solve(solver)
    assert base.solve().counts["pivots"] <= 2


def test_only_two_methods_start_warm():
    with pytest.raises(InputError, match="cutting-plane or primal-dual, not 'mip'"):
        Solver(random_points(10), "mip")


@pytest.mark.parametrize("function", [Solver, compare, partial(read_result, "result.json")])
def test_what_is_no_problem_is_refused_at_once(function):
    with pytest.raises(InputError, match="a Problem, not"):
        function([(1, 2)])
