import itertools
import math
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from cutplane import InputError, NotApplicableError, Problem, VerificationError
from cutplane.applications import chain_cover, negative_cycle, postman, t_join, verify
from cutplane.backends import Deadline

WAYS = [{"reduction": "paths"}, {"reduction": "loops"}, {"method": "lp", "reduction": "loops"}]
STAR = Problem([(0, 1), (0, 2), (0, 3)], [1, 2, 3])
Walk = type(postman(STAR).routes[0])


def random_graph(seed, least):
    rng = np.random.default_rng(seed)
    n, m = 2 + seed % 6, seed % 10
    return Problem(
        rng.integers(0, n, (m, 2)), rng.integers(least, 7, m) / (1 + seed % 2), vertices=range(n)
    )


def subsets(problem):
    """Every set of edges, as its weight and which vertices it leaves odd."""
    xs = np.array(list(itertools.product([0, 1], repeat=problem.m)), int)
    ends = np.array([[edge.count(v) for v in problem.vertices] for edge in problem.edges], int)
    return xs @ problem.weights, xs @ ends.reshape(problem.m, problem.n) % 2


def assert_fails(condition, result, **changes):
    with pytest.raises(VerificationError) as caught:
        verify(result.problem, replace(result, **changes))
    assert caught.value.condition == condition


@pytest.mark.parametrize("way", WAYS)
def test_joins_and_cycles_agree_with_enumeration(way):
    for seed in range(20 if "method" in way else 50):
        problem = random_graph(seed, least=-3)
        terminals = np.random.default_rng(seed).permutation(problem.n)[: 2 * (seed % 3)].tolist()
        weights, odd = subsets(problem)
        wanted = (odd == np.isin(range(problem.n), terminals)).all(axis=1)
        result = t_join(problem, terminals, **way)
        assert result.objective == min(weights[wanted], default=None), seed
        assert wanted.any() or "odd number of terminals" in result.message
        has_cycle = weights[~odd.any(axis=1)].min() < 0
        assert (negative_cycle(problem, **way).cycle is not None) == has_cycle, seed


@pytest.mark.parametrize("way", WAYS)
def test_routes_agree_with_enumeration(way):
    for seed in range(20 if "method" in way else 40):
        problem, chains = random_graph(seed, least=0), 1 + seed % 3
        weights, odd = subsets(problem)
        ends, total = odd ^ odd[-1], weights[-1]
        parts = [list(part) for part in nx.connected_components(nx.Graph(problem.edges))]
        needed = sum((np.maximum(ends[:, part].sum(axis=1) // 2, 1) for part in parts), 0 * weights)
        closed = ~ends.any(axis=1) & (len(parts) <= 1)
        assert postman(problem, **way).objective == min(total + weights[closed], default=None), seed
        cover = chain_cover(problem, chains, **way)
        assert cover.objective == min(total + weights[needed <= chains], default=None), seed


def test_a_tie_is_no_negative_cycle():
    square = Problem([(1, 2), (2, 3), (3, 4), (4, 1)], [-1, -1, 1, 1])
    result = negative_cycle(square)
    assert (result.status, result.objective, result.cycle) == ("optimal", 0, None)


def test_floats_and_large_graphs_go_by_loops():
    graph = nx.random_regular_graph(3, 1400, seed=1)
    result = postman(graph, start=7)
    assert result.objective == 2100 + 700 and result.certificate.distances is None
    assert result.route[0] == result.route[-1] == 7
    roots = Problem([(1, 2), (2, 3), (1, 3)], [math.pi / 7e5, math.sqrt(3), 3])
    assert t_join(roots, [1, 3]).edges == [(1, 2, 1), (2, 3, 1)]
    with pytest.raises(NotApplicableError, match="loops"):
        t_join(roots, [1, 3], reduction="paths")


@pytest.mark.parametrize("way", WAYS)
def test_time_limit(way):
    result = postman(nx.random_regular_graph(3, 200, seed=1), time_limit=0, **way)
    assert (result.status, result.message) == ("limit", "The time limit was reached.")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: t_join(STAR, [0, 9]), "terminal 9"),
        (lambda: t_join(STAR, 0), "collection"),
        (lambda: t_join(STAR, [], reduction="trees"), "choose from auto"),
        (lambda: postman(STAR, start=9), "start, 9"),
        (lambda: postman(Problem([(1, 2)], [-1])), r"edge 0 \(1, 2\) has a negative length"),
        (lambda: postman(nx.DiGraph([(1, 2)])), "directed"),
        (lambda: postman([(1, 2)]), "expected a Problem or a networkx graph"),
        (lambda: chain_cover(STAR, 0), "at least 1"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_each_condition_of_the_join_check_can_fail():
    triangle = Problem([(1, 2), (2, 3), (1, 3)], [1, 1, 3])
    join = t_join(triangle, [1, 3])
    assert_fails("parity", join, x=np.array([1, 0, 0]))
    assert_fails("shape", join, x=np.array([1, 1]))
    assert_fails("optimality", join, x=np.array([0, 0, 1]), objective=3)
    assert_fails("objective", join, objective=1)
    assert_fails("bound", join, bound=3)
    assert_fails("status", join, status="infeasible")
    assert_fails("certificate", join, certificate=None)
    for distances in ([[0, 1, 3], [3, 1, 0]], [[0, 1, -1], [2, 1, 0]], [[1, 2, 3], [2, 1, 0]]):
        assert_fails(
            "distance", join, certificate=replace(join.certificate, distances=np.array(distances))
        )
    cycle = negative_cycle(Problem([*triangle.edges, (1, 2)], [-5, 1, 1, 9]))
    assert_fails("cycle", cycle, cycle=None)
    assert_fails("cycle", cycle, cycle=Walk((1, 2, 1), (0, 0)))
    assert_fails("cycle", cycle, cycle=Walk((1, 2, 1), (0, 3)))


def test_each_condition_of_the_route_check_can_fail():
    tour, cover = postman(STAR), chain_cover(STAR, 2)
    assert_fails("walk", tour, routes=(Walk((1, 2), (0,)),))
    assert_fails("cover", tour, routes=(Walk((0, 1, 0), (0, 0)),))
    assert_fails("routes", tour, routes=chain_cover(STAR, 1).routes)
    assert_fails("routes", cover, chains=1)
    assert_fails("solution", tour, x=np.ones(3, int))
    assert_fails("optimality", cover, routes=tour.routes, x=tour.x, objective=12)
    assert_fails("status", postman(Problem([(1, 2), (3, 4)])), status="optimal")


def test_walks_that_take_too_long_leave_the_bound(monkeypatch):
    monkeypatch.setattr("cutplane.applications.routes.solve.GRACE", 0)
    monkeypatch.setattr(Deadline, "remaining", lambda _: 0)
    triangle = [(1, 2), (2, 3), (3, 1)]
    for function, weight in (postman, 2), (negative_cycle, -2):
        result = function(Problem(triangle, [weight] * 3))
        assert (result.status, result.x, result.bound) == ("limit", None, 3 * weight)
        verify(result.problem, result)
