import math
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from types import MappingProxyType

import networkx as nx
import numpy as np
import pytest

from cutplane import InputError, NotApplicableError, Problem, VerificationError, solve
from cutplane.applications import (
    Network,
    half_integral_relaxation,
    max_flow,
    min_cost_flow,
    verify,
)
from tests.helpers import random_points, random_problem

METHODS = ["network-simplex", "primal-dual", "gains-simplex", "lp"]


def johnson_example(**changes):
    arcs = [(1, 3), (2, 3), (1, 4), (2, 4), (3, 4), (4, 3), (3, 5), (4, 5), (1, None), (2, None)]
    settings = {"supply": {1: 10, 2: 6, 4: -1, 5: -8}, "capacity": [5, 3, 8, 8, 9, 9, 5, 6, 7, 7]}
    return Network(arcs, [7, 5, 6, 3, 2, 3, 3, 6, 2, 1], **settings | changes)


def random_network(seed, n, m, gain_choices=(1,)):
    """With loops, parallel arcs, arcs to and from outside, lower bounds, and decimals."""
    rng = np.random.default_rng(seed)
    labels = [*range(n), None]
    arcs = [
        (rng.integers(n), labels[rng.integers(n + seed % 2)])[:: rng.choice([1, -1])]
        for _ in range(m)
    ]
    unit = Fraction(1, rng.choice([1, 1, 10]).item())
    lower = rng.integers(-2, 3, m) * (rng.random(m) < 0.2)
    room = rng.integers(0, rng.choice([2, 9]), m)
    gains = [gain_choices[at] for at in rng.integers(len(gain_choices), size=m)]
    supply = dict.fromkeys(labels, 0)
    for (u, v), flow, gain in zip(
        arcs, (lower + rng.integers(0, room + 1)).tolist(), gains, strict=True
    ):
        supply[u] += flow * unit
        supply[v] -= flow * unit * gain
    for v, change in zip(rng.integers(n, size=2), (3, -3 if seed % 5 else 1), strict=True):
        supply[v] += change * (seed % 3 == 0)
    endless = rng.random(m) < rng.choice([0, 0.3, 0.9])
    return Network(
        arcs,
        rng.integers(*[(0, 2), (-3, 9), (0, 1000)][rng.integers(3)], m) / rng.choice([1, 4]),
        supply={v: supply[v] for v in range(n)},
        lower=[int(least) * unit for least in lower],
        capacity=[
            math.inf if e else int(c) * unit for e, c in zip(endless, lower + room, strict=True)
        ],
        gains=gains,
        vertices=range(n),
    )


def exact(*numbers):
    """Return numbers in the type that flows and potentials have."""
    return Network([(0, 1)] * len(numbers), numbers).costs


def agreed_status(network, methods, **settings):
    results = [min_cost_flow(network, method, **settings) for method in methods]
    for result in results:
        verify(network, result)
    assert len({(result.status, result.objective) for result in results}) == 1
    return results[0].status


@pytest.mark.parametrize("method", METHODS)
def test_the_example_of_section_4(method):
    result = min_cost_flow(johnson_example(), method)
    assert (result.status, result.objective, result.bound) == ("optimal", 90, 90)
    assert result.counts["pivots"] > 0
    assert sum(flow for _, to, flow in result.arcs if to is None) == 7


@pytest.mark.parametrize(
    ("gain_choices", "methods"),
    [
        ((1,), METHODS),
        ((1, -1, -1), METHODS[1:]),
        ((1, 2, Fraction(1, 2), Fraction(9, 10), -3), METHODS[2:]),
    ],
)
def test_every_method_agrees_with_the_lp(gain_choices, methods):
    sizes = [(1 + seed % 5, seed % 11) for seed in range(70)] + [(20, 70)] * 6
    networks = (random_network(seed, *size, gain_choices) for seed, size in enumerate(sizes))
    statuses = {agreed_status(network, methods) for network in networks}
    assert statuses == {"optimal", "infeasible", "unbounded"}


def test_the_lp_through_pulp_is_exact_too():
    for seed in range(6):
        network = random_network(seed, 8, 24, (1, Fraction(9, 10), Fraction(7, 3)))
        agreed_status(network, METHODS[2:], lp="pulp")


@pytest.mark.parametrize("method", METHODS[:2])
def test_agrees_with_networkx(method):
    for seed in range(10):
        rng, graph = np.random.default_rng(seed), nx.gnm_random_graph(60, 500, seed, directed=True)
        for _, _, data in graph.edges(data=True):
            data.update(weight=int(rng.integers(-5, 50)), capacity=int(rng.integers(1, 20)))
        nx.set_node_attributes(graph, {0: -9, 1: -6, 2: 15}, "demand")
        assert min_cost_flow(graph, method).objective == nx.network_simplex(graph)[0]
        flow, value = max_flow(graph, 3, 4, method), nx.maximum_flow_value(graph, 3, 4)
        leaving = nx.edge_boundary(graph, flow.cut, data="capacity")
        assert flow.objective == value == sum(capacity for _, _, capacity in leaving)


@pytest.mark.parametrize("method", METHODS)
def test_maximum_flow_with_bounds_that_bind(method):
    def flow(**bounds):
        return max_flow(Network([("s", "a"), ("a", "t"), ("t", "s")], **bounds), "s", "t", method)

    assert flow(capacity=[0.3, 0.1, 5]).objective == 0.1
    assert flow(capacity=[1, 1, 5], lower=[0, 0, 4]).objective == -3
    assert flow(capacity=[1, 5, 5], lower=[0, 2, 0]).status == "infeasible"
    assert flow().status == "unbounded"


@pytest.mark.parametrize("method", METHODS)
def test_floats_and_huge_numbers_are_exact(method):
    rng, n = np.random.default_rng(0), 12
    arcs = [(u, n + v) for u in range(n) for v in range(n)]
    supply = {v: 1 if v < n else -1 for v in range(2 * n)}
    for costs in (rng.random(n * n) ** 20, 2**53 - rng.integers(0, 9, n * n)):
        expected = min_cost_flow(Network(arcs, costs, supply=supply), "gains-simplex").objective
        assert min_cost_flow(Network(arcs, costs, supply=supply), method).objective == expected
    tenths = Network([(1, 3), (2, 3)], [1, 1], supply={1: 0.1, 2: 0.2, 3: -0.3})
    assert min_cost_flow(tenths, method).x.tolist() == [Fraction(1, 10), Fraction(1, 5)]
    tiny = Network([(1, 1)], Decimal("-1e-900"))
    assert min_cost_flow(tiny, method).status == "unbounded"


@pytest.mark.parametrize("method", METHODS[:3])
def test_irrational_capacities_end(method):
    """The golden ratio is what lets the labelling method run for ever (§5)."""
    arcs = [("s", 1), ("s", 2), ("s", 4), (2, 1), (2, 3), (4, 3), (1, "t"), (3, "t"), (4, "t")]
    capacity = [9, 9, 9, 1, 1, (math.sqrt(5) - 1) / 2, 9, 9, 9]
    assert max_flow(Network(arcs, capacity=capacity), "s", "t", method).objective == 19


def test_a_long_run_of_degenerate_pivots_ends():
    """Every pivot here is degenerate, so Bland's rule takes over after 100 + n of them."""
    rng, n = np.random.default_rng(0), 40
    arcs, height = rng.integers(0, n, (600, 2)), rng.integers(0, 1000, n)
    gains = rng.choice([1, 2, 0.5], len(arcs))
    costs = height[arcs[:, 0]] - gains * height[arcs[:, 1]] + rng.integers(0, 9, len(arcs))
    result = min_cost_flow(Network(arcs, costs, gains=gains))
    assert (result.status, result.objective) == ("optimal", 0)
    assert result.counts["pivots"] == result.counts["degenerate_pivots"] > 150 + n


def test_phase_one_makes_at_most_n_idle_pivots_for_each_that_is_not():
    graph = nx.grid_2d_graph(12, 12).to_directed()
    nx.set_edge_attributes(graph, 1, "capacity")
    counts = max_flow(graph, (3, 3), (8, 8)).counts
    useful = counts["pivots"] - counts["degenerate_pivots"]
    assert useful == 5 and 0 < counts["degenerate_pivots"] <= len(graph) * (useful + 1)


@pytest.mark.parametrize("method", METHODS)
def test_says_why_there_is_no_optimum(method):
    narrow = Network([("a", "b"), ("b", "c")], supply={"a": 5, "c": -5}, capacity=[3, 9])
    assert min_cost_flow(narrow, method).message in (
        "a must send out 5 in all, but the arcs allow at most 3.",
        "b and c must take in 5 in all, but the arcs allow at most 3.",
    )
    assert "arc 1 (2, 1)" in min_cost_flow(Network([(1, 2), (2, 1)], [1, -2]), method).message


@pytest.mark.parametrize("method", METHODS)
def test_time_limit_and_empty_network(method):
    result = min_cost_flow(johnson_example(), method, time_limit=0)
    assert (result.status, result.message) == ("limit", "The time limit was reached.")
    verify(johnson_example(), result)
    assert max_flow(Network([(1, 2)], capacity=1), 1, 2, method, time_limit=0).status == "limit"
    assert min_cost_flow(Network([]), method).objective == 0


def test_a_method_that_does_not_fit_says_why():
    for method in METHODS[:2]:
        with pytest.raises(NotApplicableError, match="gain"):
            min_cost_flow(johnson_example(gains=0.5), method)
    assert min_cost_flow(johnson_example(gains=0.9)).method == "gains-simplex"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: johnson_example(supply={9: 1}), "entry for 9"),
        (lambda: johnson_example(supply={1: math.inf}), "supply of vertex 1"),
        (lambda: johnson_example(supply=[1, 2]), "mapping"),
        (lambda: johnson_example(lower=4), r"arc 1 \(2, 3\) is 3, below"),
        (lambda: johnson_example(capacity=[1, 2]), "2 values of capacity for 10 arcs"),
        (lambda: johnson_example(capacity=math.nan), "capacity is nan"),
        (lambda: johnson_example(lower=MappingProxyType(dict.fromkeys(range(10), 0))), "sequence"),
        (lambda: johnson_example(gains=0), "gain of arc 0"),
        (lambda: Network([(None, None)]), "touches no vertex"),
        (lambda: min_cost_flow(nx.path_graph(2)), "undirected"),
        (lambda: min_cost_flow([(1, 2)]), "expected a Network"),
        (lambda: min_cost_flow(johnson_example(), "simplex"), "choose from network-simplex"),
        (lambda: max_flow(johnson_example(), 1, 5), "no arcs at None"),
        (lambda: max_flow(Network([(1, 2)]), 1, 3), "sink 3"),
        (lambda: max_flow(Network([(1, 2)]), 1, 1), "both"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_each_condition_of_the_check_can_fail():
    pair = Network(
        [(1, 2), (1, 2), (2, 1)], [1, 2, 0], supply={1: 1, 2: -1}, capacity=[1, 1, math.inf]
    )
    least, greatest = (
        min_cost_flow(pair),
        max_flow(Network([(1, 2), (2, 3)], capacity=[2, 1]), 1, 3),
    )
    endless = min_cost_flow(Network([(1, 2), (2, 1)], [1, -2]))

    def certificate(**parts):
        return {"certificate": replace(least.certificate, **parts)}

    for condition, result, changes in [
        ("capacity", least, {"x": exact(2, 0, 1)}),
        ("capacity", least, {"x": exact(0, 0, -1)}),
        ("conservation", least, {"x": exact(1, 1, 0)}),
        ("optimality", least, {"x": exact(0, 1, 0), "objective": 2}),
        ("optimality", least, {"certificate": None}),
        ("shape", least, {"x": np.array([1, 0, 0])}),
        ("objective", least, {"objective": 0}),
        ("reduced cost", least, certificate(potentials=exact(0, 1))),
        ("infeasibility", least, {"status": "infeasible"}),
        ("status", least, {"status": "good"}),
        ("ray", endless, certificate(ray=exact(0, 1))),
        ("ray", endless, certificate(ray=exact(0, 0))),
        ("potentials", greatest, certificate(potentials=exact(1, 0, 0))),
        ("cut", greatest, {"cut": (1, 2, 3)}),
        ("optimality", greatest, {"cut": (1,)}),
        ("conservation", greatest, {"x": exact(2, 1)}),
    ]:
        with pytest.raises(VerificationError) as caught:
            verify(result.problem, replace(result, **changes))
        assert caught.value.condition == condition


def test_the_relaxation_is_half_integral_and_agrees_with_the_lp():
    halves = 0
    for seed in range(70):
        problem = random_problem(seed, max_n=9, max_m=18)
        problem = problem.replace(max_cardinality=False, cardinality=None)
        ours, theirs = half_integral_relaxation(problem), half_integral_relaxation(problem, "lp")
        assert (ours.status, ours.objective) == (theirs.status, theirs.objective), seed
        verify(problem, ours)
        assert ours.x is None or ours.x.denominator <= 2
        halves += ours.x is not None and ours.x.denominator == 2
    assert halves > 5


def test_the_relaxation_is_the_first_lp_of_the_loop():
    geometric = [random_points(60, seed, neighbors=6, b=1 + seed % 3) for seed in range(6)]
    mixed = [random_problem(seed, infinite=False) for seed in range(60)]
    mixed = [problem for problem in mixed if all(u != v for u, v in problem.edges)]
    for problem in geometric + [p.replace(max_cardinality=False, cardinality=None) for p in mixed]:
        if trace := solve(problem, "cutting-plane", options="paper").trace:
            assert half_integral_relaxation(problem).objective == pytest.approx(trace[0].bound)


def test_the_relaxations_in_urquharts_thesis():
    five_cycle = Problem([(v, (v + 1) % 5) for v in range(5)])
    result = half_integral_relaxation(five_cycle)
    assert result.objective == 2.5 and np.asarray(result.x).tolist() == [0.5] * 5
    for changes in ({"objective": 3}, {"x": exact(0, 0, 0, 0, 0)}, {"status": "limit"}):
        with pytest.raises(VerificationError):
            verify(five_cycle, replace(result, **changes))
    with pytest.raises(NotApplicableError, match="cardinality"):
        half_integral_relaxation(five_cycle.replace(cardinality=1))
