import json
import math
from collections import Counter

import numpy as np
import pytest

from cutplane import LoopOptions, Problem, solve, verify
from cutplane.cli import main
from tests.helpers import DATA, brute_force, optima, random_points, random_problem

METHOD = "primal-cutting-plane"
PRESETS = pytest.mark.parametrize("preset", ["default", "paper"])


def geometric_problem(seed, scale=1, huge_weights=False):
    """Sparse and full of odd cycles, with tight bounds of each kind, and often infeasible."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(10, 40))
    graph = Problem.from_points(rng.random((n, 2)) * 1000, "EUC_2D", neighbors=2 + seed % 3)
    b = rng.integers(1, rng.choice([2, 4]), n) * scale
    b[0] += b.sum() % 2
    settings = [
        {"perfect": True},
        {"lower": dict(enumerate(b - (rng.random(n) < 0.2)))},
        {"cardinality": int(b.sum() // 2 - rng.integers(3))},
        {"max_cardinality": True},
        {},
    ][seed % 5]
    weights = graph.weights + huge_weights * 2**50 * rng.integers(1, 4, graph.m)
    capacity, sense = rng.choice([scale, math.inf]), rng.choice(["min", "max"])
    return Problem(
        graph.edges, weights, dict(enumerate(b)), capacity=capacity, sense=sense, **settings
    )


@PRESETS
def test_against_brute_force(preset):
    for seed in range(50):
        problem = random_problem(seed)
        result = solve(problem, METHOD, options=preset)
        assert (result.status, result.objective) == brute_force(problem), seed
        verify(problem, result)


@PRESETS
@pytest.mark.parametrize(("scale", "huge_weights"), [(1, False), (1, True), (10**11 + 1, False)])
@pytest.mark.parametrize("seeds", [10, pytest.param(40, marks=pytest.mark.slow)])
def test_against_the_combinatorial_solver(preset, scale, huge_weights, seeds):
    seen = Counter()
    for seed in range(seeds):
        problem = geometric_problem(seed, scale, huge_weights)
        result, expected = solve(problem, METHOD, options=preset), solve(problem, "primal-dual")
        assert (result.status, result.objective) == (expected.status, expected.objective), seed
        seen.update([result.status], **result.counts)
    assert all(seen[key] for key in ("optimal", "infeasible", "cuts", "phase one rounds"))
    assert seen["edge steps"] or preset == "default"


def stop_at(number):
    return lambda finished: finished.number == number


@PRESETS
def test_the_solution_only_improves_and_each_cut_is_tight_at_it(preset):
    checked = 0
    for seed in (0, 1, 2, 4, 5, 6, 7, 9, 10, 11):
        problem = geometric_problem(seed)
        options, last = LoopOptions.preset(preset, snapshots=True), None
        trace = solve(problem, METHOD, options=options).trace
        for finished in (each for each in trace[:4] if each.incumbent is not None):
            x = solve(problem, METHOD, options=options, on_round=stop_at(finished.number)).x
            gain = problem.sign * problem.weights
            assert last is None or (x == last).all() or gain @ (x - last) > 0
            last = x
            for cut in finished.snapshot.cuts:
                handle, slack = (
                    [problem.vertices[v] for v in part] for part in (cut.handle, cut.slack_teeth)
                )
                matrix, _ = problem.rows([problem.blossom(handle, cut.teeth.tolist(), slack)])
                row = matrix.toarray()[0]
                assert row @ x == cut.rhs
                excess = row[finished.snapshot.edges] @ finished.snapshot.values - cut.rhs
                assert excess == pytest.approx(cut.violation, abs=1e-6)
                checked += 1
    assert checked > 20


def test_phase_one_refutes_what_the_first_lp_allows():
    triangles = [(3 * t + i, 3 * t + (i + 1) % 3) for t in range(3) for i in range(3)]
    problem = Problem([*triangles, (0, 9), (3, 9), (6, 9)], perfect=True)
    result = solve(problem, METHOD)
    assert (result.status, result.counts["cuts"]) == ("infeasible", 0)
    assert result.counts["phase one rounds"]
    verify(problem, result)


def test_a_complete_graph_is_priced():
    far_apart = np.random.default_rng(0).random((42, 2)) + 50 * (np.arange(42) < 21)[:, None]
    for problem in (random_points(150), Problem.from_points(far_apart, sense="min", perfect=True)):
        result = solve(problem, METHOD)
        assert result.status == "optimal"
        assert result.objective == pytest.approx(solve(problem, "primal-dual").objective)


def test_the_pulp_back_end():
    problem = random_points(24, neighbors=5)
    result = solve(problem, METHOD, lp="pulp", options="paper")
    assert result.objective == solve(problem, "primal-dual").objective


def test_stopping_early_leaves_a_solution_and_a_bound():
    problem = random_points(300, neighbors=8)
    result = solve(problem, METHOD, on_round=lambda finished: True)
    assert result.status == "limit"
    assert result.bound < solve(problem, "primal-dual").objective <= result.objective
    verify(problem, result)
    assert solve(problem, METHOD, time_limit=0).status == "limit"


@pytest.mark.slow
@pytest.mark.parametrize("row", optima("small"))
def test_public_instances(row, capsys):
    with pytest.raises(SystemExit):
        main(
            [
                "solve",
                str(DATA / row["file"]),
                *row["options"].split(),
                "--method",
                METHOD,
                "--json",
            ]
        )
    answer = json.loads(capsys.readouterr().out)
    assert row["optimum"] == {"optimal": str(answer["objective"])}.get(
        answer["status"], answer["status"]
    )
