"""cutplane's own format for problems, which holds any `Problem`."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import replace
from decimal import Context, Decimal
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from cutplane.formats.cells import Spelling, split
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
from cutplane.formats.options import Found, ReadOptions
from cutplane.formats.rounding import floats_serve
from cutplane.formats.source import Source
from cutplane.model.errors import InputError
from cutplane.model.graphs.graph import CompleteGraph
from cutplane.model.numbers.weights import Weights
from cutplane.model.problems.problem import DEFAULTS, Problem
from cutplane.tables.frames import ArrayTable
from cutplane.tables.points import read_points
from cutplane.tables.table import Options

FORMAT, VERSION = "cutplane-problem", 3
# The version that brought each key and metric. A file has the least version that it can have, so
# that earlier releases read it.
SINCE = dict.fromkeys(("others", "radius", "force", "forbid"), 2) | {"unitless": 3, "GEOM": 3}
SINCE |= dict.fromkeys(("sqeuclidean", "cityblock", "chebyshev", "cosine", "mahalanobis"), 2)
CHOICES = ("force", "forbid")
COMMON_KEYS = ("format", "version", "comment", "vertices", *DEFAULTS)
WEIGHTS = re.compile(rb'"weights"\s*:\s*\[([^\]]*)\]')
DECIMAL = re.compile(
    rb'"[^"]*"|(?<![\w.+-])(-?\d+(?=[.eE])(?:\.\d+)?(?:[eE][-+]?\d{1,3})?)(?![\w.])'
)


def problem_document(problem: Problem) -> dict[str, Any]:
    """Return the JSON object from which `read_json` rebuilds the same problem, edge for edge."""
    labels, graph = [encode_label(label) for label in problem.vertices], problem.graph
    document: dict[str, Any] = {"format": FORMAT, "version": 1, "vertices": labels}
    if isinstance(graph, CompleteGraph):
        document |= _encode_points(graph)
    else:
        ends = zip(graph.tail.tolist(), graph.head.tolist(), strict=True)
        document["edges"] = [[labels[u], labels[v]] for u, v in ends]
        document |= _encode_weights(graph.weight)
    document |= {name: list(edges) for name in CHOICES if (edges := getattr(problem, name))}
    if (forced := np.column_stack(problem.forced()))[:, 1].max(initial=0) > 1:
        document["force"] = forced.tolist()
    document["version"] = max(SINCE.get(key, 1) for key in (*document, document.get("metric", "")))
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


def read_json(source: Source, options: ReadOptions) -> Found:
    """Return the problem in a file of any version of this format."""
    document = parse_document(_with_exact_weights(source), FORMAT, VERSION)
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
    how = f"cutplane JSON, version {document['version']}"
    return Found(problem.replace(**settings, **choices), how)


def _with_exact_weights(source: Source) -> Source:
    """Return the text with its weights as exact strings, if a JSON parser would round them."""
    if not (listing := WEIGHTS.search(source.data)):
        return source
    cells = split(Source("", listing[1]), ",").flat()
    values, spelling = cells.parsed
    finite = np.isfinite(values)
    parse = partial(Decimal, context=Context(traps=[]))  # NaN, if the exponent is absurd
    is_long = (spelling & Spelling.LONG.value).any()
    if not is_long or floats_serve(cells[finite], values[finite], ".", parse):
        return source
    exact = DECIMAL.sub(_quoted, listing[1])
    return replace(
        source, data=source.data[: listing.start(1)] + exact + source.data[listing.end(1) :]
    )


def _quoted(found: re.Match[bytes]) -> bytes:
    return f'"{Decimal(found[1].decode()):f}"'.encode() if found[1] else found[0]


def _expect_keys(document: dict[str, Any], keys: tuple[str, ...], name: str) -> None:
    known = [key for key in (*COMMON_KEYS, *keys) if SINCE.get(key, 1) <= document["version"]]
    expect_keys(document, known, name)


def _decode_choice(entries: list[Any], name: str) -> Any:
    """Return positions of edges; or for ``force``, pairs of a position and a least count."""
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
    _expect_keys(document, ("points", "metric", "others", "radius"), "a problem on points")
    others, radius = document.get("others"), document.get("radius")
    options = Options(
        metric=expect(document.get("metric", "euclidean"), str, "metric"),
        others=None if others is None else _decode_points(others, "others"),
        radius=None if radius is None else decode_number(radius, "radius"),
    )
    found = read_points(_decode_points(document.get("points"), "points"), options, stored=True)
    return Problem._from_table(found.with_vertices(vertices), options, {})


def _decode_points(points: Any, name: str) -> ArrayTable:
    rows = [
        _decode_numbers(expect(point, list, f"{name}[{i}]"), f"{name}[{i}]")
        for i, point in enumerate(expect(points, list, name))
    ]
    return ArrayTable(rows, name, labels=False)


def _on_edges(document: dict[str, Any], vertices: list[Hashable] | None) -> Problem:
    _expect_keys(document, ("edges", "weights", "unitless"), "the problem")
    edges = []
    for i, edge in enumerate(expect(document.get("edges"), list, "edges")):
        if not isinstance(edge, list) or len(edge) != 2:
            raise InputError(f"edges[{i}] must be a pair of labels, but is {shown(edge)}")
        edges.append((decode_label(edge[0]), decode_label(edge[1])))
    weights = document.get("weights")
    if weights is not None:
        weights = _decode_numbers(expect(weights, list, "weights"), "weights")
    problem = Problem(edges, weights, vertices=vertices)
    if expect(document.get("unitless", False), bool, "unitless") and weights:
        return problem.replace(weights=Weights.unitless(list(map(Fraction, weights))))
    has_floats = any(type(weight) is float for weight in weights or ())
    return problem._set(_may_be_floats=has_floats and problem.graph.unit is not None)


def _encode_weights(weights: Weights) -> dict[str, Any]:
    """Return the keys from which the same weights are read back.

    Computed floats, such as the few distances within a radius, may all happen to print as decimals
    with a common unit. ``unitless`` then says that they are not those decimals.
    """
    if weights.are_floats():
        numbers, again = weights.numbers().tolist(), Weights.parse(weights.numbers())
    else:
        numbers, again = list(map(str, weights.fractions())), Weights.of(weights.fractions())
    gains_a_unit = bool(numbers) and weights.unit is None and again.unit is not None
    return {"weights": numbers, "unitless": True} if gains_a_unit else {"weights": numbers}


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
    """Return the bounds in a number, a list in the order of ``vertices``, or an object by label."""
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
