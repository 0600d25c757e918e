"""The graph that one or two tables of points stand for."""

import math
from collections.abc import Hashable, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from cutplane.model.arrays import Floats
from cutplane.model.errors import InputError
from cutplane.model.graphs.graph import CompleteGraph, Graph
from cutplane.model.graphs.metrics import Metric, metric_named, whitened
from cutplane.model.graphs.neighbors import few_pairs_within, nearest_pairs
from cutplane.model.graphs.pairings import AllPairs, NearPairs
from cutplane.model.graphs.space import Space
from cutplane.model.limits import MAX_COORDINATE
from cutplane.model.problems import frames
from cutplane.model.problems.labels import distinct_labels

LISTED_A_POINT = 32  # a radius that leaves no more edges than this gives a listed graph


def space_of(points: Any, others: Any, metric_name: str) -> tuple[Space, int | None]:
    """All the points, and how many are of the first set if there are two."""
    metric = metric_named(metric_name)
    if metric.formula:
        points, others = frames.latitude_first(points), frames.latitude_first(others)
    elif others is not None:
        others = _in_the_columns_of(points, others)
    array, rows = _coordinates(points, metric, "points"), None
    if others is not None:
        rows, more = len(array), _coordinates(others, metric, "others")
        if rows and len(more) and more.shape[1] != array.shape[1]:
            raise InputError(f"points has {array.shape[1]} columns, but others {more.shape[1]}")
        array = np.concatenate([part for part in (array, more) if len(part)] or [array])
    coordinates = np.array(array.T, order="C")
    try:
        return Space(coordinates, metric), rows
    except InputError:
        whitened(coordinates, [_column(points, j) for j in range(len(coordinates))])  # by name
        raise


def graph_on(space: Space, rows: int | None, radius: Any, neighbors: int | None) -> Graph:
    graph, radius = CompleteGraph(space, AllPairs(space.n, rows)), _radius(radius)
    if neighbors is not None:
        edges = nearest_pairs(graph, neighbors)
        return graph.listed(edges[graph.weights(edges).values <= radius])
    if radius >= space.diameter:
        return graph
    if few := few_pairs_within(space, rows, radius, most := LISTED_A_POINT * space.n):
        return few
    graph = CompleteGraph(space, NearPairs(space, rows, radius))
    return graph if graph.m > most else graph.listed()


def labels_of(
    points: Any, others: Any, n: int, rows: int | None, vertices: Any, labels: bool | None
) -> Sequence[Hashable]:
    if vertices is not None:
        if labels:
            raise InputError("give labels=True or vertices, not both")
        if len(given := distinct_labels(vertices)) != n:
            raise InputError(f"there are {len(given)} labels for {n} points")
        return given
    first, second = frames.own_names(points, 0), frames.own_names(others, 0)
    if not (named := frames.wants_labels(labels, [points, others], bool(first or second))):
        first = second = None
    if rows is None:
        return distinct_labels(frames.one_side(first)) if first else range(n)
    return distinct_labels(frames.two_sides(first or range(rows), second or range(n - rows), named))


def _radius(radius: Any) -> float:
    if radius is None:
        return math.inf
    if isinstance(radius, bool) or not (isinstance(radius, Real | Decimal) and radius == radius):
        raise InputError(f"radius is {radius!r}; it must be a number, at least 0")
    if radius < 0:
        raise InputError(f"radius is {radius}; it must be at least 0")
    return float(min(radius, 1e300))


def _in_the_columns_of(points: Any, others: Any) -> Any:
    ours, theirs = frames.own_names(points, 1), frames.own_names(others, 1)
    if not ours or not theirs or ours == theirs:
        return others
    for name in [*ours, *theirs]:
        if (ours.count(name), theirs.count(name)) != (1, 1):
            raise InputError(f"points and others must each have the column {name!r} once")
    return others.iloc[:, [theirs.index(name) for name in ours]]


def _coordinates(table: Any, metric: Metric, name: str) -> Floats:
    array = _floats(table, name)
    if array.shape == (0,):
        array = array.reshape(0, metric.dimensions or 2)
    if array.ndim != 2 or not array.shape[1]:
        raise InputError(f"{name} must be an n×d array, not one of shape {array.shape}")
    if metric.dimensions not in (None, array.shape[1]):
        raise InputError(
            f"{metric.name} needs {metric.dimensions} coordinates a point, not {array.shape[1]}"
        )
    for i, j in np.argwhere(~(np.abs(array) <= MAX_COORDINATE))[:1].tolist():
        value = "a missing value" if np.isnan(array[i, j]) else array[i, j]
        raise InputError(
            f"{_point(table, i, name)} has {value} in {_column(table, j)}; "
            f"coordinates must be finite, and within ±{MAX_COORDINATE:.0e}"
        )
    for i in np.flatnonzero(~array.any(axis=1))[:1].tolist() if metric.name == "cosine" else ():
        raise InputError(f"{_point(table, i, name)} is a zero vector, which has no cosine distance")
    return array


def _floats(table: Any, name: str) -> Floats:
    """With NaN for every kind of missing value."""
    try:
        array = frames.values_of(table)
        if array.dtype.kind in "OUS" and array.ndim == 2:
            _refuse_text(table, array if array.dtype.kind == "O" else np.array(table, object), name)
        if array.dtype.kind in "cMm":
            raise TypeError(f"these are of type {array.dtype}")
        array = array.astype(np.float64, copy=False)
    except InputError:
        raise
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must be an n×d array of numbers: {error}") from None
    return np.where(table.mask, np.nan, array) if isinstance(table, np.ma.MaskedArray) else array


def _refuse_text(table: Any, cells: Any, name: str) -> None:
    """Rows of text that spell numbers pass, as from `csv`. In a frame, such a column is an id."""
    for (i, j), cell in np.ndenumerate(cells):
        try:
            if isinstance(cell, str) and frames.is_frame(table):
                raise TypeError
            float(0 if cell is None else cell)
        except (TypeError, ValueError):
            kind = "text" if isinstance(cell, str) else "more than numbers"
            raise InputError(
                f"{_column(table, j)} holds {kind}: {_point(table, i, name)} has {cell!r}; "
                "drop the column, code it as numbers, or make it the index"
            ) from None


def _point(table: Any, i: int, name: str) -> str:
    names = frames.own_names(table, 0)
    return f"point {names[i] if names else i!r}" + " of others" * (name == "others")


def _column(table: Any, j: int) -> str:
    names = frames.own_names(table, 1)
    return f"column {names[j] if names else j!r}"
