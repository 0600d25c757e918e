"""cutplane's own format for problems, which holds any `Problem`."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from cutplane.formats.documents.values import (
    decode_label,
    decode_number,
    encode_label,
    encode_number,
    expect,
    expect_keys,
    parse_document,
)
from cutplane.formats.errors import shown
from cutplane.formats.options import ReadOptions
from cutplane.formats.source import Source
from cutplane.model.errors import InputError
from cutplane.model.graphs.graph import CompleteGraph
from cutplane.model.numbers.weights import Weights
from cutplane.model.problems.problem import DEFAULTS, Problem

FORMAT, VERSION = "cutplane-problem", 2
METRICS_SINCE_2 = ("sqeuclidean", "cityblock", "chebyshev", "cosine", "mahalanobis")
KEYS_SINCE_2 = ("others", "radius")
CHOICES = ("force", "forbid")  # also since version 2
COMMON_KEYS = ("format", "version", "comment", "vertices", *DEFAULTS)


def problem_document(problem: Problem) -> dict[str, Any]:
    labels, graph = [encode_label(label) for label in problem.vertices], problem.graph
    document: dict[str, Any] = {"format": FORMAT, "version": 1, "vertices": labels}
    if isinstance(graph, CompleteGraph):
        document |= _encode_points(graph)
    else:
        ends = zip(graph.tail.tolist(), graph.head.tolist(), strict=True)
        document["edges"] = [[labels[u], labels[v]] for u, v in ends]
        document["weights"] = _encode_weights(graph.weight)
    document |= {name: list(edges) for name in CHOICES if (edges := getattr(problem, name))}
    if (forced := np.column_stack(problem.forced()))[:, 1].max(initial=0) > 1:
        document["force"] = forced.tolist()
    if document.keys() & {*KEYS_SINCE_2, *CHOICES} or document.get("metric") in METRICS_SINCE_2:
        document["version"] = 2  # and only then, so that earlier releases read all the others
    capacity = problem.capacity
    return document | {
        "b": _encode_degrees(list(problem.b.values())),
        "lower": 0 if problem.perfect else _encode_degrees(list(problem.lower.values())),
        "capacity": list(map(encode_number, capacity))
        if isinstance(capacity, list)
        else encode_number(capacity),
        "sense": problem.sense,
        "perfect": problem.perfect,
        "max_cardinality": problem.max_cardinality,
        "cardinality": problem.cardinality,
    }


def read_problem_json(source: Source, options: ReadOptions) -> tuple[Problem, str]:
    document = parse_document(source, FORMAT, VERSION)
    vertices = document.get("vertices")
    if vertices is not None:
        vertices = [decode_label(label) for label in expect(vertices, list, "vertices")]
        if len(set(vertices)) < len(vertices):
            raise InputError("vertices lists a label twice")
    choices = {
        name: _decode_choice(expect(document.pop(name), list, name), name)
        for name in CHOICES
        if name in document and document["version"] > 1
    }
    problem = (_on_points if "points" in document else _on_edges)(document, vertices)
    settings = {name: document[name] for name in DEFAULTS if document.get(name) is not None}
    for name, value in settings.items():
        if name in ("b", "lower"):
            settings[name] = _decode_degrees(value, name, vertices, problem.vertices)
        elif name in ("capacity", "cardinality"):
            settings[name] = _decode_numbers(value, name)
        else:
            expect(value, type(DEFAULTS[name]), name)
    return problem.replace(**settings, **choices), f"cutplane JSON, version {document['version']}"


def _decode_choice(entries: list[Any], name: str) -> Any:
    """Positions of edges; or for ``force``, pairs of a position and a least count."""
    if name == "force" and all(isinstance(pair, list) and len(pair) == 2 for pair in entries):
        return {expect(edge, int, "a forced edge"): count for edge, count in entries}
    return entries


def _encode_points(graph: CompleteGraph) -> dict[str, Any]:
    points, rows, radius = graph.coordinates.T.tolist(), graph.pairs.rows, graph.pairs.radius
    fields = {
        "points": points[:rows],
        "others": None if rows is None else points[rows:],
        "metric": graph.metric.name,
        "radius": radius,
    }
    return {key: value for key, value in fields.items() if value is not None}


def _on_points(document: dict[str, Any], vertices: list[Hashable] | None) -> Problem:
    newer = KEYS_SINCE_2 if document["version"] > 1 else ()
    expect_keys(document, (*COMMON_KEYS, "points", "metric", *newer), "a problem on points")
    others, radius = document.get("others"), document.get("radius")
    return Problem.from_points(
        _decode_points(document["points"], "points"),
        expect(document.get("metric", "euclidean"), str, "metric"),
        vertices=vertices,
        others=None if others is None else _decode_points(others, "others"),
        radius=None if radius is None else decode_number(radius, "radius"),
    )


def _decode_points(points: Any, name: str) -> list[Any]:
    return [
        _decode_numbers(expect(point, list, f"{name}[{i}]"), f"{name}[{i}]")
        for i, point in enumerate(expect(points, list, name))
    ]


def _on_edges(document: dict[str, Any], vertices: list[Hashable] | None) -> Problem:
    expect_keys(document, (*COMMON_KEYS, "edges", "weights"), "the problem")
    edges = []
    for i, edge in enumerate(expect(document.get("edges"), list, "edges")):
        if not isinstance(edge, list) or len(edge) != 2:
            raise InputError(f"edges[{i}] must be a pair of labels, but is {shown(edge)}")
        edges.append((decode_label(edge[0]), decode_label(edge[1])))
    weights = document.get("weights")
    if weights is not None:
        weights = _decode_numbers(expect(weights, list, "weights"), "weights")
    return Problem(edges, weights, vertices=vertices)


def _encode_weights(weights: Weights) -> list[Any]:
    """Plain numbers if they would be read back as the same weights, else exact fractions."""
    if weights.are_floats():
        return weights.numbers().tolist()
    return list(map(str, weights.fractions()))


def _encode_degrees(degrees: list[int | float]) -> Any:
    return (
        encode_number(degrees[0]) if len(set(degrees)) == 1 else list(map(encode_number, degrees))
    )


def _decode_numbers(value: Any, name: str) -> Any:
    if not isinstance(value, list):
        return decode_number(value, name)
    if set(map(type, value)) <= {int, float}:
        return value
    return [decode_number(item, f"{name}[{i}]") for i, item in enumerate(value)]


def _decode_degrees(
    value: Any, name: str, declared: list[Hashable] | None, vertices: Sequence[Hashable]
) -> Any:
    """A number, a list in the order of ``vertices``, or an object whose keys spell the labels."""
    if isinstance(value, dict):
        spelled = {str(label): label for label in vertices}
        return {
            spelled.get(k, k): decode_number(v, f"{name}[{shown(k)}]") for k, v in value.items()
        }
    numbers = _decode_numbers(value, name)
    if not isinstance(value, list):
        return numbers
    if len(value) != len(declared or ()) or len(value) != len(vertices):
        raise InputError(f"as a list, {name} needs one number for each label in vertices")
    return dict(zip(vertices, numbers, strict=True))
