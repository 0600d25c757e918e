import json
from dataclasses import replace

import numpy as np
import pytest

import cutplane
from cutplane import InputError, Problem, VerificationError, extend
from cutplane.solving.methods import METHODS
from tests.helpers import random_points, random_problem, seeds, solutions

TRIANGLE = Problem([("a", "b"), ("b", "c"), ("c", "a")], [10, 8, 6])


def with_choices(seed):
    problem, rng = random_problem(seed, infinite=False), np.random.default_rng(seed)
    edges = rng.permutation(np.flatnonzero(problem.capacities())).tolist()
    forced = edges[: rng.integers(1, 3)]
    return problem.replace(force=forced, forbid=edges[2:3])


@pytest.mark.parametrize("seed", seeds(20, 80))
@pytest.mark.filterwarnings("ignore:.*a pair, such as")
def test_every_method_against_enumeration(seed, tmp_path):
    problem = with_choices(seed)
    xs = solutions(problem)
    values = xs @ problem.weights
    best = (max if problem.sense == "max" else min)(values, default=None)
    comparison = cutplane.compare(problem, list(METHODS))
    assert comparison.agree and len(comparison.rows) >= 4
    for row in comparison.rows:
        assert (row.status, row.objective) == ("optimal" if len(xs) else "infeasible", best)
    cutplane.write(problem, tmp_path / "p.json")
    cutplane.write(result := comparison.rows[0], tmp_path / "r.json")
    stored = cutplane.read(tmp_path / "p.json")
    cutplane.verify(stored, cutplane.read_result(tmp_path / "r.json", stored))
    for blossom, _ in cutplane.inequalities_of(result):
        assert (xs @ coefficients(problem, blossom) <= blossom.rhs).all()


def coefficients(problem, blossom):
    return np.array(
        [
            (set(ends) <= blossom.handle)
            + (edge in blossom.teeth)
            - sum(end in blossom.slack_teeth for end in ends)
            for edge, ends in enumerate(problem.edges)
        ]
    )


@pytest.mark.parametrize("method", ["cutting-plane", "primal-dual"])
def test_a_long_edge_among_all_pairs(method):
    problem = random_points(300)
    used = np.flatnonzero(cutplane.solve(problem).x)[:20].tolist()
    longest = int(problem.weights.argmax())
    chosen = problem.replace(force=[longest], forbid=used)
    result = cutplane.solve(chosen, method)
    weights = problem.weights
    weights[used], weights[longest] = 10**9, weights[longest] - 10**9
    assert result.objective == cutplane.solve(problem.replace(weights=weights)).objective + 10**9


def test_the_states_of_a_loop_count_the_forced_edges():
    problem = random_points(200, b=2, neighbors=8)
    problem = problem.replace(force=np.argsort(problem.weights)[-3:])
    loop, cuts = cutplane.Loop(problem, "paper"), 0
    for state in loop:
        assert state.x[list(problem.force)].tolist() == [1, 1, 1]
        assert state.value == pytest.approx(state.x @ problem.weights)
        for cut in state.cuts:
            assert state.x @ coefficients(problem, cut) - cut.rhs == pytest.approx(cut.violation)
        cuts += len(state.cuts)
        state.cuts = [problem.blossom(c.handle, c.teeth, c.slack_teeth) for c in state.cuts]
    assert cuts and loop.result.objective == cutplane.solve(problem, "primal-dual").objective


def test_the_checker_holds_a_result_to_the_choices():
    free, forced = cutplane.solve(TRIANGLE), cutplane.solve(TRIANGLE.replace(force=[2]))
    with pytest.raises(VerificationError, match="forced edge"):
        cutplane.verify(forced.problem, free)
    with pytest.raises(VerificationError, match="capacity"):
        cutplane.verify(TRIANGLE.replace(forbid=[0]), free)
    with pytest.raises(VerificationError, match="optimality"):
        cutplane.verify(TRIANGLE, replace(forced, bound=None))


def test_choices_that_clash():
    assert "exceed the b of b" in cutplane.solve(TRIANGLE.replace(force=[0, 1])).message
    assert "more than 0 edges" in cutplane.solve(TRIANGLE.replace(force=[0], cardinality=0)).message
    with pytest.raises(InputError, match="forced, but also forbidden"):
        TRIANGLE.replace(force=[1], forbid=[1])
    with pytest.raises(InputError, match="forced, but also of capacity 1"):
        TRIANGLE.replace(force={1: 2})


def test_least_counts_and_the_version_of_the_file(tmp_path):
    roomy = TRIANGLE.replace(b=3, capacity=3)
    for problem, version, objective in (roomy, 1, 34), (roomy.replace(force={2: 2}), 2, 30):
        cutplane.write(problem, tmp_path / "p.json")
        assert json.loads((tmp_path / "p.json").read_text())["version"] == version
        assert cutplane.solve(cutplane.read(tmp_path / "p.json")).objective == objective


def test_an_exported_lp_has_the_forced_edges(tmp_path):
    import highspy

    result = cutplane.solve(random_points(30).replace(force=[0, 400]))
    extend.write_lp(result, tmp_path / "final.lp")
    highs = highspy.Highs()
    highs.readModel(str(tmp_path / "final.lp"))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(result.objective)
