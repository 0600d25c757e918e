import itertools
import math
from dataclasses import replace
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linprog

import cutplane
from cutplane import InputError, Problem, VerificationError, applications
from cutplane.applications.tours.subtours import violated_subtours
from cutplane.model.deadline import Deadline
from cutplane.model.results.tree import tour_problem
from tests.helpers import DATA, needs_data, random_points


def random_graph(seed):
    """With loops, parallel edges, negative weights, and edges that are forced or forbidden."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(3, 9))
    edges = rng.integers(0, n, (int(rng.integers(2 * n, 6 * n)), 2))
    weights = rng.integers(-3, rng.choice([4, 100]), len(edges)) / rng.choice([1, 1, 7])
    chosen = rng.permutation(len(edges))[:4].tolist()
    return Problem(edges, weights, vertices=range(n)).replace(
        force=chosen[: rng.integers(3)], forbid=chosen[2:]
    )


def shortest_by_enumeration(problem):
    between = {}
    for edge, pair in enumerate(problem.edges):
        if edge not in problem.forbid:
            between.setdefault(frozenset(pair), []).append(edge)
    weights, lengths = list(map(Fraction, problem.weights.tolist())), []
    for rest in itertools.permutations(range(1, problem.n)):
        steps = [between.get(frozenset(pair)) for pair in itertools.pairwise((0, *rest, 0))]
        if all(steps):
            used = [min(step, key=lambda e: (e not in problem.force, weights[e])) for step in steps]
            if set(problem.force) <= set(used):
                lengths.append(sum(weights[edge] for edge in used))
    return float(min(lengths)) if lengths else None


@pytest.mark.filterwarnings("ignore:.*these are parallel edges")
@pytest.mark.parametrize("seed", range(60))
def test_against_enumeration(seed):
    problem = random_graph(seed)
    cuts = [("subtour", "blossom"), ("subtour",), ("blossom",), (), None][seed % 5]
    result, shortest = applications.tour(problem, cuts), shortest_by_enumeration(problem)
    assert result.status == ("infeasible" if shortest is None else "optimal") and result.proved
    assert result.objective == shortest
    assert shortest is None or sorted(result.tour) == list(range(problem.n))
    applications.verify(problem, result)


def test_the_petersen_graph_has_no_tour():
    result = applications.tour(Problem.from_networkx(nx.petersen_graph()))
    assert (result.status, result.tour) == ("infeasible", None) and "No cycle" in result.message


def test_what_cannot_have_a_tour_is_refused():
    with pytest.raises(InputError, match="three cities"):
        applications.tour(Problem([(1, 2), (2, 1)]))
    with pytest.raises(InputError, match="symmetric"):
        applications.tour(Problem.from_matrix([[0, 1, 2], [3, 0, 4], [5, 6, 0]]))
    with pytest.raises(InputError, match="kind of cut 'clique'"):
        applications.tour(random_points(5), ["clique"])


def subtour_lp(problem):
    ends = np.array(problem.edges)
    sets = [s for k in range(3, problem.n - 2) for s in itertools.combinations(range(problem.n), k)]
    rows = [np.isin(ends, s).all(axis=1) for s in sets]
    degrees = [(ends == v).sum(axis=1) for v in range(problem.n)]
    sides = [len(s) - 1 for s in sets]
    return linprog(problem.weights, rows, sides, degrees, [2] * problem.n, (0, 1)).fun


@pytest.mark.parametrize("seed", range(8))
def test_the_bounds_are_those_of_the_relaxations(seed):
    matrix = np.random.default_rng(seed).integers(1, 100, (10, 10))
    problem = Problem.from_matrix(matrix + matrix.T, bipartite=False)
    bounds = {
        cuts: applications.tour(problem, cuts, branch=False).bound
        for cuts in ("blossom", "subtour", "subtour,blossom")
    }
    assert bounds["blossom"] == cutplane.solve(tour_problem(problem), "primal-dual").objective
    assert bounds["subtour"] == math.ceil(subtour_lp(problem) - 1e-6)
    assert max(bounds.values()) == bounds["subtour,blossom"] <= applications.tour(problem).objective


@pytest.mark.parametrize("seed", range(30))
def test_the_separator_finds_a_cut_whenever_there_is_one(seed):
    rng, n = np.random.default_rng(seed), 12
    problem = tour_problem(random_points(n))
    x = np.zeros(problem.m)
    order = np.arange(n)
    for share in rng.dirichlet([1, 1, 1]):  # a mix of 2-factors, each of one cycle or two
        order[[1, 2]] = order[[2, 1]]
        order = np.roll(order, rng.integers(3))
        for cycle in filter(len, np.split(order, [rng.choice([0, 4, 5, 6])])):
            x[problem.graph.edges_between(cycle, np.roll(cycle, 1))] += share
    graph = nx.Graph()
    graph.add_weighted_edges_from((*pair, w) for pair, w in zip(problem.edges, x, strict=True))
    cuts = violated_subtours(problem.instance(), x, Deadline())
    assert bool(cuts) == (nx.stoer_wagner(graph)[0] < 2 - 1e-5)
    for cut in cuts:
        weight = nx.cut_size(graph, cut.handle.tolist(), weight="weight")
        assert weight == pytest.approx(2 - 2 * cut.violation, abs=1e-6) and weight < 2


def test_a_two_factor_is_not_passed_as_a_tour():
    problem = tour_problem(random_points(40))
    result, cycles = applications.tour(problem), cutplane.solve(problem)
    assert cycles.objective < result.objective
    with pytest.raises(VerificationError, match="several cycles"):
        applications.verify(problem, replace(result, x=cycles.x, objective=cycles.objective))


@pytest.mark.parametrize("n", [200, 1600])  # with a table of all lengths, and without
def test_the_first_tour_is_near_the_bound(n):
    result = applications.tour(
        random_points(n), "subtour", on_round=lambda r: r.number == 6 or None
    )
    assert result.stopped == "callback" and 0 < result.gap < 0.08
    applications.verify(result.problem, result)


def test_distances_that_are_floats_are_proved_exactly():
    problem = Problem.from_points(np.random.default_rng(1).random((60, 2)))
    result = applications.tour(problem)
    assert (result.status, result.gap) == ("optimal", 0)


@needs_data
@pytest.mark.parametrize(
    ("name", "length"),
    [
        *[("berlin52", 7542), ("kroA100", 21282), ("gr120", 6942), ("ulysses22", 7013)],
        *[("bays29", 2020), ("att48", 10628), ("a280", 2579)],
        pytest.param("att532", 27686, marks=pytest.mark.slow),
        pytest.param("gr666", 294358, marks=pytest.mark.slow),
        pytest.param("pr1002", 259045, marks=pytest.mark.slow),
        pytest.param("si175", 21407, marks=pytest.mark.slow),
        pytest.param("pcb442", 50778, marks=pytest.mark.slow),
        pytest.param("linhp318", 45214, marks=pytest.mark.slow),  # the path, and its fixed edge
    ],
)
def test_tsplib(name, length):
    result = applications.tour(cutplane.read(DATA / "tsplib" / f"{name}.tsp"))
    assert (result.status, result.objective) == ("optimal", length)
