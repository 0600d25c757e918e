"""Numbering the user's vertex labels."""

from collections.abc import Collection, Hashable, Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np

from cutplane.model.arrays import Vertices, distinct
from cutplane.model.errors import InputError
from cutplane.model.graphs.graph import EdgeList
from cutplane.model.limits import MAX_EDGES
from cutplane.model.numbers.weights import Weights
from cutplane.model.problems.numbering import number_ends
from cutplane.model.wording import warn

Ends: TypeAlias = tuple[Sequence[Hashable], Vertices, Vertices]  # the labels, tails and heads


def number_edges(edges: Any, vertices: Any) -> Ends:
    """The labels, and each edge's ends as positions among them. Declared vertices come first."""
    if hasattr(edges, "shape"):
        if np.ma.is_masked(edges):
            raise InputError("the array of edges has a masked entry; leave its row out")
        array = np.asarray(edges)
        if array.size and (array.ndim != 2 or array.shape[1] != 2):
            raise InputError(f"an array of edges must be m×2, not of shape {array.shape}")
        if array.size and array.dtype.kind in "iu":
            return _number_integer_ends(array, vertices)
        if array.dtype.kind == "f" and (abs(array) >= 2 / np.finfo(array.dtype).eps).any():
            warn(
                f"the edges are an array of {array.dtype}, in which labels this large may have "
                "run together; give them as integers"
            )
        return _number_values(array.ravel().tolist(), vertices)
    if not isinstance(edges, Iterable) or isinstance(edges, str):
        raise InputError(f"edges must be a sequence of pairs, not {edges!r}")
    index = _declared(vertices)
    tail, head = number_ends(edges if type(edges) is list else list(edges), index)
    _refuse_missing(index)
    return list(index), tail, head


def listed_graph(labels: Sequence[Hashable], tail: Any, head: Any, weights: Any) -> EdgeList:
    """Return the graph whose edges join these positions among the labels. None weighs each 1."""
    if len(tail) > MAX_EDGES:
        raise InputError(f"{len(tail)} edges are beyond the limit of {MAX_EDGES}")
    if weights is None:
        weights = Weights(np.ones(len(tail), np.int64))
    elif not isinstance(weights, Weights):
        weights = Weights.parse(
            weights,
            lambda at: f"the weight of edge {at} ({labels[tail[at]]!r}, {labels[head[at]]!r})",
        )
    tail, head = np.ascontiguousarray(tail, np.int32), np.ascontiguousarray(head, np.int32)
    return EdgeList(len(labels), tail, head, weights)


def distinct_labels(vertices: Any) -> Sequence[Hashable]:
    """The labels as a sequence, refusing any that occurs twice."""
    if isinstance(vertices, range):
        return vertices
    labels = _as_list(vertices)
    if set(map(type, labels)) <= {str, int} and len(set(labels)) == len(labels):
        return labels
    index = _declared(labels)
    if len(index) < len(labels):
        twice = next(label for at, label in enumerate(labels) if index[label] != at)
        raise InputError(f"vertex {twice!r} is listed twice")
    _refuse_missing(index)
    return labels


def number_integers(array: Any) -> tuple[Any, Any]:
    """Return the distinct integers of an array in ascending order, and each entry's place."""
    if array.min() >= 0 and (largest := int(array.max())) <= 4 * array.size:
        present = np.zeros(largest + 1, bool)
        present[array] = True
        return np.flatnonzero(present), (present.cumsum(dtype=np.int32) - 1)[array]
    labels = distinct(array.ravel())
    return labels, np.searchsorted(labels, array)


def _number_integer_ends(array: Any, vertices: Any) -> Ends:
    labels, ends = number_integers(array.T)
    index = _declared(vertices)
    if index:
        ends = np.array([index.setdefault(label, len(index)) for label in labels.tolist()])[ends]
    tail, head = np.ascontiguousarray(ends, np.int32)
    return list(index) or labels.tolist(), tail, head


def _number_values(ends: list[Any], vertices: Any) -> Ends:
    """Number a flat list of ends, in which each edge's tail comes before its head."""
    index = _declared(vertices)
    try:
        numbers = np.array([index.setdefault(end, len(index)) for end in ends], np.int32)
    except TypeError as error:
        raise InputError(f"the edges must be pairs of hashable labels: {error}") from None
    _refuse_missing(index)
    return list(index), numbers[::2].copy(), numbers[1::2].copy()


def _as_list(vertices: Any) -> list[Any]:
    if not isinstance(vertices, Iterable):
        raise InputError(f"vertices must be a sequence of labels, not {vertices!r}")
    return vertices.tolist() if hasattr(vertices, "tolist") else list(vertices)


def _declared(vertices: Any) -> dict[Hashable, int]:
    index: dict[Hashable, int] = {}
    for label in [] if vertices is None else _as_list(vertices):
        try:
            index.setdefault(label, len(index))
        except TypeError:
            raise InputError(f"vertex {label!r} is not hashable") from None
    return index


def _refuse_missing(labels: Collection[Hashable]) -> None:
    if set(map(type, labels)) <= {str, int, tuple}:
        return
    for label in labels:
        if isinstance(label, float | np.floating) and label != label:
            raise InputError("a vertex label is NaN, which marks a missing value")
        if type(label).__name__ in ("NAType", "NaTType"):
            raise InputError(f"a vertex label is {label}, which marks a missing value")
