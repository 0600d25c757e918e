"""Johnson's integer alternating path algorithm. `test_subgraphs` holds it against enumeration."""

import math
import sys

import networkx as nx
import numpy as np
import pytest

from cutplane import Problem, solve
from cutplane.applications import least_shortfall, verify


def tight_problem(seed):
    """Mostly exact degrees on a sparse multigraph, which is where clusters form and nest."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(2, 40))
    edges = rng.integers(0, n, (int(n * rng.uniform(1, 2.5)), 2))
    lower = rng.integers(1, rng.choice([2, 3, 5, 12]), n)
    slack = rng.choice([1, 2, math.inf], n)
    b = np.where(rng.random(n) < rng.choice([0, 0, 0.1]), lower + slack, lower)
    lower[rng.random(n) < rng.choice([0, 0, 0.1])] = 0
    capacities = [[1], [1, 2], [0, 1, 2, 3], [1, 5, math.inf], [math.inf]][seed % 5]
    capacity = rng.choice(capacities, len(edges))
    return Problem(edges, b=b, lower=lower, capacity=capacity, vertices=range(n))


@pytest.mark.parametrize("seeds", [60, pytest.param(10_000, marks=pytest.mark.slow)])
def test_it_proves_the_total_that_the_blossom_search_finds(seeds):
    with_teeth = 0
    for seed in range(seeds):
        proof = least_shortfall(tight_problem(seed), "johnson").proof
        expected = solve(proof.problem, "primal-dual").objective
        assert (proof.status, proof.objective, proof.bound) == ("optimal", expected, expected), seed
        with_teeth += bool(len(proof.certificate.blossoms.edge_flips))
    assert with_teeth > seeds / 20


def test_the_inequalities_are_those_of_lemma_13():
    found = 0
    for seed in range(25):
        problem = tight_problem(seed)
        result = least_shortfall(problem, "johnson")
        assert result.weight == least_shortfall(problem).weight
        assert set(result.proof.certificate.vertex_duals.tolist()) <= {-1, 0, 1}
        capacity = np.broadcast_to(problem.capacity, problem.m)
        for blossom, multiplier in result.inequalities:
            assert multiplier == 2 and not blossom.slack_teeth
            assert all(problem.lower[v] == problem.b[v] for v in blossom.handle)
            total = sum(problem.b[v] for v in blossom.handle) + capacity[list(blossom.teeth)].sum()
            assert total == 2 * blossom.rhs + 1
            found += 1
    assert found


def test_a_bipartite_graph_needs_no_cluster():
    """Corollary 1. With capacities above 1 too, since an edge makes no cycle with itself."""
    graph = nx.bipartite.random_graph(20, 15, 0.2, seed=0)
    result = least_shortfall(Problem.from_networkx(graph, b=3, capacity=2, perfect=True), "johnson")
    assert result.objective > 0 and result.proof.counts["clusters"] == 0


def test_large_degrees_change_in_large_steps():
    triangle = Problem([(1, 2), (2, 3), (3, 1)], b=10**9 + 1, capacity=math.inf, perfect=True)
    result = least_shortfall(triangle, "johnson")
    assert result.objective == 1 and result.proof.counts["variable_changes"] < 5


def test_a_limit_leaves_a_solution():
    problem = tight_problem(1)
    result = least_shortfall(problem, "johnson", time_limit=0)
    assert (result.status, result.objective) == ("limit", sum(problem.lower.values()))
    verify(problem, result)


def test_it_runs_no_code_of_the_blossom_search():
    def runs_it(method):
        modules, before = set(), sys.getprofile()
        sys.setprofile(lambda frame, *_: modules.add(frame.f_globals.get("__name__", "")))
        try:
            least_shortfall(Problem([(1, 2), (2, 3), (3, 1)], perfect=True), method)
        finally:
            sys.setprofile(before)
        return any(name.startswith("cutplane.combinatorial") for name in modules)

    assert runs_it("primal-dual") and not runs_it("johnson")
