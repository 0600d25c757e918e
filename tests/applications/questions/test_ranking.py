import json
import math
import pickle
import tracemalloc

import numpy as np
import pytest

import cutplane
from cutplane import Problem, VerificationError, applications, verify
from tests.applications.questions.problems import gains, press_ctrl_c, seeds, small
from tests.cli.conftest import cli  # noqa: F401
from tests.helpers import ROOT, random_points, solutions


@pytest.mark.parametrize("seed", seeds(50, 1500))
def test_k_best_against_enumeration(seed):
    problem, k = small(seed), [12, 5, 20][seed % 3]
    results, xs = applications.k_best(problem, k), solutions(problem)
    found = np.array([result.x for result in results], np.int64).reshape(-1, problem.m)
    assert gains(problem, found).tolist() == sorted(gains(problem, xs), reverse=True)[:k]
    assert len(set(map(tuple, found)) & set(map(tuple, xs))) == len(results)
    for result in results:
        cutplane.verify(result.problem, result)
    verify(problem, results)
    if results:
        del results[seed % len(results)]
        with pytest.raises(VerificationError):
            verify(problem, results)


def test_k_best_of_all_pairs():
    problem = random_points(10)
    tail, head = problem.graph.ends()
    weight = dict(zip(zip(tail.tolist(), head.tolist(), strict=True), problem.weights, strict=True))

    def totals(free):
        if not free:
            return [0]
        return [
            weight[free[0], v] + t
            for v in free[1:]
            for t in totals([u for u in free[1:] if u != v])
        ]

    ranked = [result.objective for result in applications.k_best(problem, 40)]
    assert ranked == sorted(totals(list(range(10))))[:40]


def test_k_best_among_endless_solutions_and_at_a_limit():
    endless = Problem([(1, 2)], [-3], b=math.inf, capacity=math.inf)
    assert [result.objective for result in applications.k_best(endless, 3)] == [0, -3, -6]
    assert [r.status for r in applications.k_best(endless.replace(sense="min"), 3)] == ["unbounded"]
    assert applications.k_best(random_points(300), 10**6, time_limit=0.2)[-1].stopped == "time"


@pytest.mark.parametrize("more", [[], ["--b", "2", "--capacity", "2"], ["--max-cardinality"]])
def test_the_best_few_on_the_command_line(cli, tmp_path, more):  # noqa: F811
    given, stored = [ROOT / "instances/urquhart-2.6.2.dimacs", *more], tmp_path / "best.json"
    assert cli("solve", *given, "--best", 3, "-o", tmp_path / "best.csv").code == 0
    assert (tmp_path / "best.csv").read_text("utf-8-sig").splitlines()[-1].startswith("3,")
    assert "rank" in cli("solve", *given, "--best", 3, "-o", stored).out
    assert cli("verify", given[0], stored, *more).code == 0
    document = json.loads(stored.read_text())
    first, second, third = document["results"]
    unranged = third | {"ranges": []}
    for results in (
        [first, second, second],
        [second, third],
        [first, third],
        [first, second, unranged],
    ):
        stored.write_text(json.dumps(document | {"results": results}))
        assert cli("verify", given[0], stored, *more).code == 1


def kinds_of_problem(seed):
    """Large enough for fixings, which the tiny problems above never need."""
    rng = np.random.default_rng(seed)
    points = rng.random((90, 2)) * 1000
    near = Problem.from_points(points, "EUC_2D", 6, sense="min", perfect=True)
    return [
        near,
        near.replace(b=2),
        near.replace(b=3, capacity=2),
        near.replace(sense="max", perfect=False),
        near.replace(perfect=False, cardinality=30),
        near.replace(weights=rng.integers(0, 3, near.m)),
        near.replace(weights=rng.random(near.m), force=[3]),
        Problem.from_points(points[:60], sense="max", perfect=True),
    ]


@pytest.mark.parametrize("kind", range(8))
def test_a_ranking_proves_that_none_is_missing(kind):
    problem = kinds_of_problem(kind)[kind]
    ranking = applications.k_best(problem, 16 if kind < 5 else 6)
    verify(problem, pickle.loads(pickle.dumps(ranking)))
    used = np.flatnonzero(ranking[0].x)
    if problem.capacity == 1 and problem.perfect:  # any other solution gives up one of these edges
        others = [problem.replace(forbid=[e]) for e in used if e not in problem.force]
        rivals = [cutplane.solve(other, "primal-dual").objective for other in others]
        best = max(problem.sign * rival for rival in rivals if rival is not None)
        assert ranking[1].objective == problem.sign * best
    if ranking[1].objective != ranking[-1].objective:
        del ranking[1]
        ranking.k -= 1
        with pytest.raises(VerificationError, match="is not listed"):
            verify(problem, ranking)


def test_a_forged_proof_cannot_hide_a_solution(cli, tmp_path):  # noqa: F811
    """The second best is removed, and then each step of the proof is changed or left out."""
    problem, given, stored = kinds_of_problem(0)[0], tmp_path / "p.json", tmp_path / "best.json"
    cutplane.write(problem, given)
    assert cli("solve", given, "--best", 4, "-o", stored).code == 0
    assert cli("verify", given, stored).code == 0
    document = json.loads(stored.read_text())
    assert document["version"] == 2
    assert document["results"].pop(1)["objective"] < document["results"][-1]["objective"]
    edges, steps = document["proof"].values()
    assert {step["step"] for step in steps} == {"branch", "fixing", "leaf"}
    forgeries = [{"edges": [], "steps": []}, {"edges": edges[::2], "steps": steps}]
    for at, step in enumerate(steps):
        changes = {
            "branch": [{"uses": 2**70}, {"edge": 2**70}, {"more": not step.get("more")}],
            "fixing": [{"bonus": 0}, {"bonus": -1}, {"unit": "0"}, {"at_least": edges}],
            "leaf": [{"infeasible": True}],
        }[step["step"]]
        for changed in [], *([step | change] for change in changes):
            forgeries.append({"edges": edges, "steps": [*steps[:at], *changed, *steps[at + 1 :]]})
    for proof in forgeries[:: len(forgeries) // 40 + 1]:
        stored.write_text(json.dumps(document | {"k": 3, "proof": proof}))
        assert cli("verify", given, stored).code == 1


def test_a_short_ranking_proves_that_there_are_no_more():
    triangle = Problem([("a", "b"), ("b", "c"), ("c", "a")], [10, 8, 6])
    ranking = applications.k_best(triangle, 3)
    verify(triangle, ranking)
    ranking.k = 4
    with pytest.raises(VerificationError, match="3 of the 4 results"):
        verify(triangle, ranking)
    none = applications.k_best(odd := triangle.replace(perfect=True), 2)
    verify(odd, none)
    with pytest.raises(VerificationError):
        verify(triangle, none)


@pytest.mark.parametrize("delay", [0.02, 0.033, 0.05, 0.09])
def test_ctrl_c_returns_the_ranking_so_far(delay):
    problem = kinds_of_problem(1)[0]
    press_ctrl_c(delay)
    ranking = applications.k_best(problem, 10**6)
    assert ranking[-1].stopped == "interrupt"
    assert all(result.status == "optimal" for result in ranking[:-1])
    verify(problem, ranking)


def test_ties_take_little_memory():
    costs = np.random.default_rng(0).integers(0, 4, (300, 300))
    problem = Problem.from_matrix(costs, sense="min", perfect=True)
    tracemalloc.start()
    ranking = applications.k_best(problem, 3)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert [result.objective for result in ranking] == [0, 0, 0]
    assert peak < 400 * problem.m
    verify(problem, ranking)


def test_the_largest_weights_and_counts():
    heavy = Problem([(0, 1), (1, 2), (2, 3), (3, 4), (4, 5), (5, 0)], [2**53, 1, -(2**53)] * 2)
    wide = Problem([(0, 1), (1, 2), (2, 3), (3, 0)], [1e280, 1e-280, 1, 3.5], b=2)
    for problem in heavy, wide:
        ranking = applications.k_best(problem, 50)
        assert len(ranking) == len(solutions(problem))
        verify(problem, ranking)
    many = Problem([(0, 1), (1, 2), (2, 0)], [3, 4, 5], b=10**12 - 1, capacity=math.inf)
    verify(many, applications.k_best(many, 6))
