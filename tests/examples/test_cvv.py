"""The method in examples/cvv.py keeps the invariants that its authors prove."""

import runpy
from itertools import combinations, pairwise

import networkx as nx
import numpy as np
import pytest

import cutplane
from cutplane.study.generators import generate
from tests.helpers import ROOT

solve = runpy.run_path(str(ROOT / "examples/cvv.py"))["solve"]
FAMILIES = [
    {"family": "delaunay", "n": 150},
    {"family": "delaunay", "n": 150, "spacing": 1},
    {"family": "spin-glass", "n": 400},
    {"family": "clustered", "n": 50, "cluster_size": 5},
]


def perfect(**settings):
    return generate(sense="min", perfect=True, **settings)


def is_half_integral(x):
    return np.allclose(2 * x, np.rint(2 * x), rtol=0, atol=1e-7)


def is_laminar(sets):
    return all(a <= b or b <= a or not a & b for a, b in combinations(sets, 2))


@pytest.mark.parametrize("settings", FAMILIES, ids=str)
def test_the_iterates_are_half_integral_and_the_family_is_laminar(settings):
    nested = 0
    for seed in range(2):
        problem, states = perfect(seed=seed, **settings), []
        result, cycles = solve(problem, watch=states.append), []
        for state in states:
            family = [row.blossom.handle for row in state.rows]
            assert is_half_integral(state.x) and is_laminar(family)
            halves = nx.Graph(problem.pairs(np.flatnonzero(state.x % 1)))
            sizes = [len(cycle) for cycle in nx.connected_components(halves)]
            assert all(size % 2 for size in sizes) and {d for _, d in halves.degree} <= {2}
            cycles.append(len(sizes))
            nested += any(a & b for a, b in combinations(family, 2))
        assert all(a >= b for a, b in pairwise(cycles)) and cycles[-1] == 0
        optimum = cutplane.solve(problem, "primal-dual").objective
        assert result.status == "optimal"
        assert result.objective == result.bound == problem.weights @ result.x == optimum
    assert nested


def test_the_papers_loop_keeps_neither_invariant():
    runs = [
        list(cutplane.Loop(perfect(family="delaunay", n=400, seed=k), "paper")) for k in range(4)
    ]
    assert not all(is_half_integral(state.x) for states in runs for state in states)
    assert not all(is_laminar([row.blossom.handle for row in states[-1].rows]) for states in runs)


def test_the_seed_breaks_ties_and_changes_no_optimum():
    square = cutplane.Problem([(1, 2), (2, 3), (3, 4), (4, 1)], [5] * 4, sense="min", perfect=True)
    results = [solve(square, seed=seed) for seed in range(8)]
    assert {result.objective for result in results} == {10}
    assert {tuple(result.x) for result in results} == {(1, 0, 1, 0), (0, 1, 0, 1)}
    assert tuple(solve(square, seed=3).x) == tuple(results[3].x)


def test_other_problems_are_refused_or_refuted():
    triangles = [(1, 2), (2, 3), (3, 1), (4, 5), (5, 6), (6, 4)]
    problem = cutplane.Problem(triangles, sense="min", perfect=True)
    assert solve(problem).status == "infeasible"
    for change in {"b": 2}, {"sense": "max"}, {"weights": [2**45] * 6}, {"force": [0]}:
        with pytest.raises(cutplane.NotApplicableError):
            solve(problem.replace(**change))
