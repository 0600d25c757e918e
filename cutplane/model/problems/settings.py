"""Checking a user's weights and settings, and writing them into a problem that is being made."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np

from cutplane.model.errors import InputError
from cutplane.model.graphs.graph import EdgeList
from cutplane.model.limits import MAX_COUNT, MAX_TOTAL_COUNT, MAX_VERTICES, UNBOUNDED
from cutplane.model.numbers.weights import Weights
from cutplane.model.problems import bounds
from cutplane.model.problems.data import ProblemData
from cutplane.model.problems.labels import listed_graph
from cutplane.model.problems.origin import in_edge_order, is_series

DEFAULTS: dict[str, Any] = {
    "b": 1,
    "lower": 0,
    "capacity": 1,
    "sense": "max",
    "perfect": False,
    "max_cardinality": False,
    "cardinality": None,
}
AnyProblem = TypeVar("AnyProblem", bound=ProblemData)


def set_edges(
    problem: ProblemData, labels: Sequence[Hashable], tail: Any, head: Any, weights: Any
) -> None:
    """Give a problem these edges, with a weight for each, or else the weight 1."""
    if weights is not None and not isinstance(weights, Weights):
        if is_series(weights) and weights.index.nlevels == 2:  # which may name the edges' ends
            problem._set(vertices=labels, graph=listed_graph(labels, tail, head, None))
            weights = problem._aligned(weights, "weights")
        else:
            weights = in_edge_order(weights, problem._origin, len(tail), "weights")
        weights = _one_per_edge(weights, len(tail), "weights")
    graph = listed_graph(labels, tail, head, weights)
    problem._set(vertices=labels, graph=graph, _may_be_floats=False)


def set_weights(problem: ProblemData, weights: Any) -> None:
    """Give a problem's edges new weights: one for each, or a mapping from some of them."""
    if isinstance(weights, Mapping):
        edges = problem._positions(weights, "weights")
        if len(set(edges)) < len(edges):
            twice = int(np.bincount(edges).argmax())
            raise InputError(f"weights names {problem.edge_name(twice)} twice")
        new = Weights.parse(
            weights.values(), lambda at: f"the weight of {problem.edge_name(edges[at])}"
        )
        source = np.arange(problem.m)
        source[edges] = problem.m + np.arange(len(edges))
        weights = problem.graph.weights().followed_by(new)[source]
    set_edges(problem, problem.vertices, *problem.graph.ends(), weights)


def set_forced(problem: ProblemData, force: Any) -> None:
    """Force these edges, each once or as often as a mapping says."""
    if is_series(force) and force.index.nlevels == 2:
        force = force.to_dict()
    edges = problem._positions(() if force is None else force, "force").tolist()
    counts = force.values() if isinstance(force, Mapping) else [1] * len(edges)
    floors = sorted(
        (edge, bounds.parse_count(count, f"the least count of edge {edge}", False))
        for edge, count in zip(edges, counts, strict=True)
    )
    least = {edge: count for edge, count in floors if count}
    problem._set(force=tuple(least), _least=tuple(least.values()))


def configure(problem: AnyProblem, settings: dict[str, Any]) -> AnyProblem:
    """Write settings such as those in `DEFAULTS` into a problem, check it, and return it."""
    if problem.n > MAX_VERTICES:
        raise InputError(f"{problem.n} vertices are beyond the limit of {MAX_VERTICES}")
    for name in settings.keys() - DEFAULTS.keys():
        raise InputError(f"unknown setting {name!r}; choose from {', '.join(DEFAULTS)}")
    if "sense" in settings:
        if settings["sense"] not in ("max", "min"):
            raise InputError(f"sense is {settings['sense']!r}; it must be 'max' or 'min'")
        problem._set(sense=settings["sense"])
    if "capacity" in settings:
        _set_capacity(problem, settings["capacity"])
    _set_degrees(problem, settings)
    _set_cardinality(problem, settings)
    _check_total(problem)
    if problem.force:
        edges, counts = problem.forced()
        for at in np.flatnonzero((capacity := problem.capacities(edges)) < counts)[:1]:
            edge = edges[at]
            why = "forbidden" if edge in problem.forbid else f"of capacity {capacity[at]}"
            raise InputError(f"{problem.edge_name(edge)} is forced, but also {why}")
    return problem


def _check_total(problem: ProblemData) -> None:
    listed = problem.m if isinstance(problem.graph, EdgeList) else problem.n
    if (2 * problem.n + listed) * MAX_COUNT <= MAX_TOTAL_COUNT:
        return
    each_edge = np.atleast_1d(problem._capacity)
    if isinstance(problem._capacity, int) and problem._capacity < UNBOUNDED:
        each_edge = np.array([min(problem._capacity * listed, 2 * MAX_TOTAL_COUNT)])
    bounds.check_total(problem.upper_degrees, problem._given_lower, each_edge)


def _set_capacity(problem: ProblemData, capacity: Any) -> None:
    if not bounds.is_sequence(capacity):
        problem._set(_capacity=bounds.parse_count(capacity, "capacity"))
        return
    counts = bounds.parse_counts(
        _one_per_edge(problem._aligned(capacity, "capacity"), problem.m, "capacities"),
        lambda at: f"the capacity of {problem.edge_name(at)}",
    )
    # With a capacity for each, a complete graph's edges are listed anyway.
    problem._set(_capacity=counts, graph=problem.graph.listed())


def _set_degrees(problem: ProblemData, settings: dict[str, Any]) -> None:
    labels = problem.vertices
    if "b" in settings:
        problem._set(upper_degrees=bounds.parse_degrees(settings["b"], labels, "b", True))
    if "lower" in settings:
        problem._set(_given_lower=bounds.parse_degrees(settings["lower"], labels, "lower", False))
    if "perfect" in settings:
        problem._set(perfect=bool(settings["perfect"]))
    upper, lower = problem.upper_degrees, problem._given_lower
    for at in (lower > upper).nonzero()[0][:1].tolist():
        raise InputError(
            f"lower of vertex {labels[at]!r} is {lower[at]}, above its b of {upper[at]}"
        )
    for at in (upper == UNBOUNDED).nonzero()[0][:1].tolist() if problem.perfect else ():
        raise InputError(f"b of vertex {labels[at]!r} is infinite, so it cannot be perfect")
    problem._set(lower_degrees=upper if problem.perfect else lower)


def _set_cardinality(problem: ProblemData, settings: dict[str, Any]) -> None:
    if "max_cardinality" in settings:
        problem._set(max_cardinality=bool(settings["max_cardinality"]))
    if "cardinality" in settings:
        if (k := settings["cardinality"]) is not None:
            k = bounds.parse_count(k, "cardinality", False, MAX_TOTAL_COUNT)
        problem._set(cardinality=k)
    if problem.max_cardinality and problem.cardinality is not None:
        raise InputError("give max_cardinality or cardinality, not both")


def _one_per_edge(values: Any, m: int, name: str) -> Any:
    if not bounds.is_sequence(values) or isinstance(values, dict):
        raise InputError(f"{name} must be a sequence in the order of the edges")
    if hasattr(values, "mask") and np.ma.is_masked(values):
        raise InputError(
            f"{name} has a masked entry, at {values.mask.argmax()}; leave its edge out"
        )
    values = values if hasattr(values, "__len__") else list(values)
    if len(values) != m:
        raise InputError(f"there are {len(values)} {name} for {m} edges")
    return values
