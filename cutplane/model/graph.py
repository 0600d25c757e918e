"""The two kinds of weighted graph: a list of edges, and all the pairs of a set of points."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import TypeAlias

import numpy as np

from cutplane.model.arrays import Floats, Ints, Vertices
from cutplane.model.errors import InputError
from cutplane.model.limits import MAX_EDGES
from cutplane.model.metrics import Metric, constant_metric
from cutplane.model.weights import Weights

Selection: TypeAlias = Ints | slice
ALL = slice(None)


@dataclass(frozen=True, eq=False)
class EdgeList:
    n: int
    tail: Vertices
    head: Vertices
    weight: Weights

    @property
    def m(self) -> int:
        return len(self.tail)

    @property
    def unit(self) -> Fraction | None:
        return self.weight.unit

    def ends(self, edges: Selection = ALL) -> tuple[Vertices, Vertices]:
        return self.tail[edges], self.head[edges]

    def weights(self, edges: Selection = ALL) -> Weights:
        return self.weight[edges]

    def largest_weight(self) -> float:
        return float(np.abs(self.weight.numbers()).max(initial=0))

    def with_constant_weight(self, value: int) -> EdgeList:
        return replace(self, weight=Weights(np.full(self.m, value, np.int64)))


@dataclass(frozen=True, eq=False)
class CompleteGraph:
    """Every pair of the points (columns of ``coordinates``), numbered (0, 1), (0, 2), … ."""

    coordinates: Floats
    metric: Metric

    @property
    def n(self) -> int:
        return self.coordinates.shape[1]

    @property
    def m(self) -> int:
        return self.n * (self.n - 1) // 2

    @property
    def unit(self) -> Fraction | None:
        return Fraction(1) if self.metric.integral else None

    def ends(self, edges: Selection = ALL) -> tuple[Vertices, Vertices]:
        if isinstance(edges, slice):
            if self.m > MAX_EDGES:
                raise InputError(f"the complete graph on {self.n} points is too large to list")
            edges = np.arange(self.m)[edges]
        tail = np.searchsorted(self._first_edge, edges, side="right") - 1
        head = edges - self._first_edge[tail] + tail + 1
        return tail.astype(np.int32), head.astype(np.int32)

    def edges_between(self, first: Ints, second: Ints) -> Ints:
        """The numbers of the edges that join these distinct points."""
        tail, head = np.minimum(first, second), np.maximum(first, second)
        return self._first_edge[tail] + (head - tail - 1)

    def weights(self, edges: Selection = ALL) -> Weights:
        tail, head = self.ends(edges)
        points = self.coordinates
        return self.as_weights(self.metric.between(points.take(tail, 1), points.take(head, 1)))

    def as_weights(self, distances: Floats) -> Weights:
        return Weights(distances.astype(np.int64) if self.unit else distances, self.unit)

    def largest_weight(self) -> float:
        """An upper bound, from the points' bounding box."""
        if not self.n:
            return 0.0
        return float(self.metric.at_most(np.ptp(self.coordinates, axis=1, keepdims=True))[0])

    def with_constant_weight(self, value: int) -> CompleteGraph:
        return replace(self, metric=constant_metric(value))

    @cached_property
    def spatial_order(self) -> Ints:
        """The points as the leaves of a k-d tree whose node i of level k holds 2^k from i·2^k."""
        order = np.arange(self.n)
        for level in range(self.n.bit_length(), 0, -1):
            points, places = self.coordinates[:, order], np.arange(self.n)
            starts, node = places[:: 1 << level], places >> level
            extent = np.maximum.reduceat(points, starts, 1) - np.minimum.reduceat(points, starts, 1)
            order = order[np.lexsort((points[extent.argmax(axis=0)[node], places], node))]
        return order

    @cached_property
    def _first_edge(self) -> Ints:
        tail = np.arange(self.n)
        return tail * (2 * self.n - tail - 1) // 2


Graph: TypeAlias = EdgeList | CompleteGraph
