import numpy as np
import pytest

from cutplane import InputError, Solver, solve, verify
from tests.helpers import random_points, random_problem


def agrees_with_a_fresh_solve(solver):
    result, fresh = solver.solve(), solve(solver.problem, "primal-dual")
    verify(solver.problem, result)
    assert (result.status, result.objective) == (fresh.status, fresh.objective)
    return result


@pytest.mark.parametrize("seed", range(60))
def test_any_changes(seed):
    rng = np.random.default_rng(seed)
    problem = random_problem(seed, max_n=20, max_m=60) if seed else random_points(120)
    solver = Solver(problem)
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
