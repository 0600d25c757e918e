"""The algorithms of Johnson, Desler and Hakimi, Lageweg and Urquhart, against peers and LPs."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import networkx as nx
import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_flow

from benchmarks.harness import (
    Contender,
    Measurement,
    Row,
    Target,
    method,
    shared_file,
    stopwatch,
    timed,
)
from benchmarks.peers.lemon_flow import LEMON_SIMPLEX
from cutplane import Problem, read_network
from cutplane.applications import (
    Network,
    SetFamilies,
    Transportation,
    common_transversal,
    half_integral_relaxation,
    max_flow,
    min_cost_flow,
    postman,
    transport,
)
from cutplane.study.families import uniform_points


def by(function: Callable[..., Any], name: str) -> Contender:
    return timed(name, partial(function, method=name))


def dimacs(name: str) -> Network:
    return read_network(shared_file(f"dimacs/{name}.min")).network


def assignment(n: int, top: int | None) -> Problem:
    """Integer costs below ``top``, or else floats."""
    rng = np.random.default_rng(0)
    costs = rng.random((n, n)) if top is None else rng.integers(0, top, (n, n))
    return Problem.from_matrix(costs, bipartite=True, sense="min", perfect=True)


def lossy_network(n: int) -> Network:
    """Eight arcs a vertex. The first tenth of the vertices buy in what the last tenth demand."""
    rng, m, few = np.random.default_rng(0), 8 * n, n // 10
    arcs = [*map(tuple, rng.integers(0, n, (m, 2)).tolist()), *((None, v) for v in range(few))]
    supply = dict.fromkeys(range(n - few, n), -10)
    costs, capacity = rng.integers(1, 100, (2, m + few))
    gains = rng.integers(80, 101, m + few) / 100
    return Network(arcs, costs, supply=supply, capacity=capacity + 20, gains=gains)


def grid(side: int) -> Network:
    """From a source on the left of a square grid of random capacities to a sink on its right."""
    cells, source, sink = np.arange(side * side).reshape(side, side), side * side, side * side + 1
    pairs = [(cells[:, :-1], cells[:, 1:]), (cells[:-1], cells[1:]), (cells[1:], cells[:-1])]
    pairs += [(np.full(side, source), cells[:, 0]), (cells[:, -1], np.full(side, sink))]
    arcs = np.concatenate([np.stack([u.ravel(), v.ravel()], 1) for u, v in pairs])
    return Network(arcs, capacity=np.random.default_rng(0).integers(1, 1000, len(arcs)))


def families(p: int) -> SetFamilies:
    rng = np.random.default_rng(0)
    first, second = rng.integers(0, p, (2, p // 2, 4))
    return SetFamilies(first, second, dict(enumerate(rng.integers(1, 1000, p))))


def quadratic_transportation(n: int) -> Transportation:
    steepness = np.random.default_rng(0).integers(1, 50, (n, n, 1))
    return Transportation(steepness * np.arange(21) ** 2, [2 * n] * n, [2 * n] * n)


def points(n: int, **options: Any) -> Problem:
    return Problem.from_points(uniform_points(n), "EUC_2D", 10, **options)


def _networkx_simplex(network: Network) -> Measurement:
    graph = nx.MultiDiGraph()
    for label, supply in zip(network.vertices, network.supply, strict=True):
        graph.add_node(label, demand=-supply)
    for arc, cost, most in zip(network.arcs, network.costs, network.capacity, strict=True):
        graph.add_edge(*arc, weight=cost, capacity=most)
    return stopwatch(lambda: nx.network_simplex(graph)[0])


def _scipy_assignment(problem: Problem) -> Measurement:
    costs = problem.weights.reshape(problem.n // 2, -1).astype(float)
    return stopwatch(lambda: float(costs[linear_sum_assignment(costs)].sum()))


def _scipy_max_flow(network: Network) -> Measurement:
    matrix = csr_array(
        (np.asarray(network.capacity, np.int32), (network.tail, network.head)), (network.n,) * 2
    )
    return stopwatch(lambda: int(maximum_flow(matrix, network.n - 2, network.n - 1).flow_value))


def rows(quick: bool) -> Iterator[Row]:
    simplex, networkx = (
        by(min_cost_flow, "network-simplex"),
        Contender("networkx", _networkx_simplex),
    )
    netgen = "netgen_8_08a" if quick else "netgen_8_13a"
    large, small = (100, 30) if quick else (1000, 200)
    name, make = f"Least cost, {netgen}", partial(dimacs, netgen)
    others = [by(min_cost_flow, "primal-dual"), by(min_cost_flow, "lp")]
    yield Row(name, make, simplex, [LEMON_SIMPLEX, *others], Target(3))
    yield Row(f"{name}, against networkx", make, simplex, [networkx], Target(1 / 20))
    yield Row("Least cost, AURV19V6", partial(dimacs, "AURV19V6"), simplex, [LEMON_SIMPLEX])

    ours, scipy = method("desler-hakimi"), Contender("SciPy", _scipy_assignment)
    for costs, top in ("costs below 1,000", 1000), ("costs below 10^6", 10**6), ("floats", None):
        name = f"Assignment, {large:,} × {large:,}, {costs}"
        yield Row(name, partial(assignment, large, top), ours, [scipy], Target(3))
    others = [method(f"desler-hakimi-{form}") for form in ("revised", "basic")]
    name, make = f"Assignment, {small} × {small}", partial(assignment, small, 1000)
    yield Row(name, make, ours, [*others, method("cutting-plane")])

    phase_one = timed("phase I", lambda network: max_flow(network, network.n - 2, network.n - 1))
    name, make = f"Maximum flow, {small // 3} × {small // 3} grid", partial(grid, small // 3)
    yield Row(name, make, phase_one, [Contender("SciPy", _scipy_max_flow)])
    for name, make, function, paper in [
        (f"Gains, {small} vertices", partial(lossy_network, small), min_cost_flow, "gains-simplex"),
        (
            f"Relaxation, {2 * large:,} points",
            partial(points, 2 * large, sense="min", perfect=True),
            half_integral_relaxation,
            "alternating-path",
        ),
        (
            f"Transversal, {5 * large:,} elements",
            partial(families, 5 * large),
            common_transversal,
            "lageweg",
        ),
        (
            f"Convex transportation, {small // 5} × {small // 5}",
            partial(quadratic_transportation, small // 5),
            transport,
            "desler-hakimi",
        ),
        (f"Postman, {large:,} points", partial(points, large), postman, "primal-dual"),
    ]:
        yield Row(name, make, by(function, paper), [by(function, "lp")])
