"""`solve` checks every certificate exactly, so a result that comes back has been proved."""

import json
import math
from collections import Counter

import numpy as np
import pytest

from cutplane import Problem, solve, verify
from cutplane.cli import main
from cutplane.combinatorial import primal_dual
from cutplane.model.deadline import Deadline
from tests.combinatorial.nested import nested_problem
from tests.helpers import DATA, brute_force, optima, random_points, random_problem


def solved(problem):
    result = solve(problem, method="primal-dual")
    assert result.status != "limit"
    return result


def answer(result):
    return result.status, result.objective if result.status == "optimal" else None


def path(weights, **options):
    ends = np.arange(len(weights))
    return Problem(np.column_stack([ends, ends + 1]), weights, **options)


class AfterPolls(Deadline):
    def __init__(self, polls):
        super().__init__()
        self.polls = polls

    def expired(self):
        self.polls -= 1
        return self.polls < 0


@pytest.mark.parametrize(
    "seeds", [range(500), pytest.param(range(500, 100_000), marks=pytest.mark.slow)]
)
def test_agrees_with_brute_force(seeds):
    for seed in seeds:
        problem = random_problem(seed)
        assert answer(solved(problem)) == brute_force(problem), seed


@pytest.mark.parametrize(
    "seeds", [range(500), pytest.param(range(500, 100_000), marks=pytest.mark.slow)]
)
def test_nested_blossoms_are_proved(seeds):
    seen = Counter()
    for seed in seeds:
        result = solved(nested_problem(seed, 4, 60))
        seen.update(result.counts, **{result.status: 1})
        forest = result.certificate.blossoms
        seen.update(nested=(forest.parent >= 0).sum(), edge_flips=len(forest.edge_flips))
        seen.update(vertex_flips=len(forest.vertex_flips))
    for kind in (
        "optimal",
        "infeasible",
        "blossoms expanded",
        "nested",
        "edge_flips",
        "vertex_flips",
    ):
        assert seen[kind] >= 10, kind


@pytest.mark.parametrize("seeds", [range(5), pytest.param(range(5, 1000), marks=pytest.mark.slow)])
def test_agrees_with_the_loop_on_hundreds_of_vertices(seeds):
    for seed in seeds:
        problem = nested_problem(seed, 200, 500)
        assert answer(solved(problem)) == answer(solve(problem, method="cutting-plane")), seed


@pytest.mark.parametrize(
    ("problem", "objective"),
    [
        (Problem([(0, 1), (1, 2), (2, 3), (3, 0)], [3, 5, 9, 5], sense="min", perfect=True), 10),
        (
            Problem([(0, 1), (1, 2), (2, 3), (3, 0)], 10**15 + np.array([1, 2, 1, 1])),
            2 * 10**15 + 3,
        ),
        (Problem([(0, 1), (1, 2), (2, 0)], lower=1, b=2, sense="min"), 2),
        (Problem.from_matrix(np.ones((31, 31), int)), 15),
        (Problem([(0, 0)], [7], b=5, capacity=math.inf), 14),
        (Problem([(0, 1)], [7], b=math.inf, capacity=math.inf, cardinality=10**17), 7 * 10**17),
        (Problem([], vertices=[0]), 0),
        (Problem([]), 0),
        (path([2, 10, 4], cardinality=1), 10),
        (path([2, 10, 4], cardinality=2), 6),
    ],
)
def test_known_optima(problem, objective):
    assert answer(solved(problem)) == ("optimal", objective)


@pytest.mark.parametrize("row", optima("small") + optima("large"))
def test_public_instances(row, capsys):
    options = [*row["options"].split(), "--method", "primal-dual", "--json"]
    with pytest.raises(SystemExit):
        main(["solve", str(DATA / row["file"]), *options])
    result = json.loads(capsys.readouterr().out)
    found = result["objective"] if result["status"] == "optimal" else result["status"]
    assert str(found) == row["optimum"]


def test_an_infeasible_star_names_its_centre():
    result = solved(Problem([("hub", leaf) for leaf in "abc"], perfect=True))
    assert result.status == "infeasible" and "hub" in result.message


def test_one_augmenting_path_through_100_000_vertices():
    assert solved(path(np.tile([10**6, 10**6 + 1], 50_000)[:-1])).objective == 50_000 * 10**6


def test_blossoms_nested_30_000_deep():
    """Two odd chains of triangles, and a dear bridge that only their outermost duals can pay."""
    left = np.arange(1, 60_000, 2)
    chain = np.concatenate([[left, left + 1], [left - 1, left], [left - 1, left + 1]], axis=1).T
    weights = np.concatenate([0 * left, left, left])
    edges = np.vstack([chain, chain + 60_001, [[0, 60_001]]])
    result = solved(Problem(edges, np.r_[weights, weights, 10**10], sense="min", perfect=True))
    assert result.objective == 10**10
    assert (result.certificate.blossoms.parent >= 0).sum() > 59_000


@pytest.mark.parametrize("b", [1, 10**9 + 1])
def test_duals_beyond_64_bits(b):
    weights = np.tile([-(2**53), 2**53], 1500)[:-1]
    result = solved(path(weights, b=b, capacity=math.inf, perfect=True))
    assert result.objective == -(2**53) * 1500 * b
    assert max(map(abs, result.certificate.vertex_duals)) > 2**63


@pytest.mark.parametrize("options", [{}, {"sense": "min", "perfect": True}, {"max_cardinality": 1}])
def test_work_does_not_grow_with_b(options):
    problem = random_points(300, neighbors=8, **{"sense": "max", "perfect": False} | options)
    small, large = (solved(problem.replace(b=b, capacity=math.inf)) for b in (11, 10**12 - 1))
    assert small.status == large.status == "optimal"
    assert large.counts["search steps"] < 20 * small.counts["search steps"]


def test_unit_weights_need_no_dual_steps():
    problem = Problem(random_points(2000, neighbors=8).edges, perfect=True)
    result = solved(problem)
    assert result.objective == 1000
    assert result.counts["augmentations"] > 0 and result.counts["dual steps"] == 0


@pytest.mark.parametrize("b", [1, 10**6 + 1])
def test_a_stopped_search_still_proves_a_bound(b, monkeypatch):
    problem = random_points(4000, neighbors=8, b=b, capacity=math.inf)
    optimum, bounds, run = solved(problem).objective, [], primal_dual.run
    for polls in 0, 1, 3:
        monkeypatch.setattr(primal_dual, "run", lambda i, _, polls=polls: run(i, AfterPolls(polls)))
        result = solve(problem, method="primal-dual")
        assert result.status == "limit"
        verify(problem, result)
        bounds.append(result.bound)
    assert 0 < bounds[0] < bounds[-1] <= optimum


def test_a_stopped_search_gives_its_matching_so_far():
    problem = random_points(2000, neighbors=8, sense="max", perfect=False)
    stopped = solve(problem, method="primal-dual", time_limit=0)
    assert stopped.status == "limit"
    assert 0 < stopped.objective < solved(problem).objective < stopped.bound


def test_ties_break_the_same_way_every_time():
    problem = Problem(random_points(200, neighbors=6).edges, b=2)
    assert solved(problem).edges == solved(problem).edges


def sparse_random(seed):
    """Large enough for the search to close edges, with ties and every kind of bound."""
    rng, n = np.random.default_rng(seed), 4000
    edges, weights = (
        rng.integers(n, size=(5 * n, 2)),
        rng.integers([4, 10**6][seed % 2], size=5 * n),
    )
    options = [
        {"perfect": True},
        {"perfect": True, "b": 3, "capacity": rng.integers(1, 3, 5 * n)},
        {"cardinality": n // 2 - 3},
        {"lower": 1, "b": rng.integers(1, 3, n), "sense": "max"},
    ][seed // 2 % 4]
    edges[: n // 2] = np.arange(n).reshape(-1, 2)
    return Problem.from_indices(range(n), *edges.T, weights, **{"sense": "min"} | options)


@pytest.mark.parametrize("seeds", [range(8), pytest.param(range(8, 800), marks=pytest.mark.slow)])
def test_long_searches_on_random_graphs_are_proved(seeds):
    assert "optimal" in {solved(sparse_random(seed)).status for seed in seeds}
