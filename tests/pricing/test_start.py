import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from cutplane import Problem, solve
from cutplane.pricing.start import starting_edges

N = 150
RNG = np.random.default_rng(0)
MATRICES = {
    "random": RNG.random((N, N)),
    "distances": cdist(RNG.random((N, 2)), RNG.random((N, 2)) + 0.3),
    "rank 3": RNG.random((N, 3)) @ RNG.random((3, N)),
    "products": np.outer(range(N), range(N)),
    "offsets": RNG.random((N, N)) + 50 * RNG.random(N) + 50 * RNG.random((N, 1)),
}


@pytest.mark.parametrize("sense", ["min", "max"])
@pytest.mark.parametrize("name", MATRICES)
def test_the_core_of_an_assignment_holds_most_of_the_optimum(name, sense):
    costs = MATRICES[name]
    problem = Problem.from_matrix(costs, True, sense=sense, perfect=True)
    rows, columns = linear_sum_assignment(costs, maximize=sense == "max")
    core = starting_edges(problem)
    assert len(core) <= 16 * N and np.isin(rows * N + columns, core).mean() > 0.9
    assert solve(problem, "primal-dual").objective == pytest.approx(costs[rows, columns].sum())


def test_equal_weights_are_spread_over_the_vertices():
    problem = Problem.from_matrix(np.ones((N, N)), True)
    assert np.bincount(np.concatenate(problem.graph.ends(starting_edges(problem)))).max() < 30


def test_an_assignment_with_no_solution():
    costs = MATRICES["products"].astype(float)
    costs[3], costs[5:9, 2:] = np.inf, np.inf
    problem = Problem.from_matrix(costs, True, sense="min", perfect=True)
    assert solve(problem, "primal-dual").status == "infeasible"
