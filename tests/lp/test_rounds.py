"""Inputs on which a part of the loop decides how many rounds it takes."""

import numpy as np
import pytest

import cutplane
from benchmarks import graphs
from benchmarks.suites.cutting_plane import geometric, nearly_perfect, odd_halves
from cutplane.lp.heuristics import rounding


def rounds(problem, options="default"):
    result = cutplane.solve(problem, options=options)
    other = cutplane.solve(problem, "primal-dual")
    assert (result.status, result.objective) == (other.status, other.objective)
    return len(result.trace)


def test_moats_go_on_under_a_cardinality():
    assert sum(rounds(nearly_perfect(1500, seed)) for seed in range(3)) <= 36


@pytest.mark.parametrize("options", ["default", "pure"])
def test_an_odd_component_is_refuted_at_once(options):
    assert rounds(odd_halves(600, 0), options) == 2


@pytest.mark.parametrize("b", [1, 2, 3])
def test_moats_through_opened_blossoms_make_rows_that_prove(b):
    assert sum(rounds(geometric(1500, seed, b=b, perfect=True)) for seed in range(2)) <= 24


@pytest.mark.parametrize("seed", range(3))
def test_float_weights_that_are_mostly_zero_need_no_integral_point(seed):
    graph, rng = geometric(1000, seed), np.random.default_rng(seed)
    assert rounds(graph.replace(weights=rng.random(graph.m) * (rng.random(graph.m) < 0.1))) <= 8


def test_completion_ends_the_loop_early_among_ties(monkeypatch):
    problems = [graphs.spin_glass(1600, 0), graphs.delaunay(2000, 0, tiny=True)]
    completed = [rounds(problem, "pure") for problem in problems]
    monkeypatch.setattr(rounding, "completed", lambda point, floor: floor)
    assert sum(completed) < sum(rounds(problem, "pure") for problem in problems)


def test_completion_keeps_every_bound():
    filled = []
    for seed in range(60):
        rng = np.random.default_rng(seed)
        tail = rng.integers(0, 90, 250)
        problem = cutplane.Problem.from_indices(
            range(90),
            tail,
            (tail + rng.integers(0, 4, 250)) % 90,
            rng.integers(1, 3, 250),
            b=rng.integers(1, 4, 90),
            capacity=rng.integers(1, 3, 250),
        )
        for state in cutplane.Loop(problem, "pure"):
            instance, floor = state._point.instance, state._point.floor()
            x = rounding.completed(state._point, floor)
            assert ((x >= 0) & (x <= instance.capacity)).all()
            assert (instance.degrees(x) <= instance.upper).all()
            filled.append(x.sum() > floor.sum())
    assert any(filled)
