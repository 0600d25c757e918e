"""The two kinds of weighted graph: a list of edges, and the pairs of a set of points."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import TypeAlias

import numpy as np

from cutplane.model.arrays import Floats, Ints, Vertices
from cutplane.model.errors import NotApplicableError
from cutplane.model.graphs.metrics import Metric
from cutplane.model.graphs.pairings import AllPairs, NearPairs
from cutplane.model.graphs.space import Space
from cutplane.model.numbers.weights import Weights

Selection: TypeAlias = Ints | slice
ALL = slice(None)
BYTES_AN_EDGE = 250  # that a solve on a listed graph takes
MAX_LISTED_BYTES = 25e9


@dataclass(frozen=True, eq=False)
class EdgeList:
    """A graph on the vertices 0 to n - 1, in which edge e joins ``tail[e]`` and ``head[e]``."""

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
        return self._largest_weight

    @cached_property
    def _largest_weight(self) -> float:
        numbers = self.weight.numbers()
        return float(max(numbers.max(initial=0), -numbers.min(initial=0)))

    def with_constant_weight(self, value: int) -> EdgeList:
        return replace(self, weight=Weights(np.full(self.m, value, np.int64)))

    def listed(self, edges: Selection = ALL) -> EdgeList:
        return EdgeList(self.n, *self.ends(edges), self.weights(edges))


@dataclass(frozen=True, eq=False)
class CompleteGraph:
    """The ``pairs`` of some points as edges, which are never stored: (0, 1), (0, 2), … .

    They are all pairs, or those between two sets of points, or those within a radius. An edge
    weighs its length, unless all weigh one ``constant``.
    """

    space: Space
    pairs: AllPairs | NearPairs
    constant: int | None = None

    @property
    def n(self) -> int:
        return self.space.n

    @property
    def m(self) -> int:
        return self.pairs.count

    @property
    def coordinates(self) -> Floats:
        """The points as they were given, one to a column."""
        return self.space.coordinates

    @property
    def metric(self) -> Metric:
        return self.space.metric

    @property
    def has_all_pairs(self) -> bool:
        return self.m == self.n * (self.n - 1) // 2

    @property
    def unit(self) -> Fraction | None:
        return Fraction(1) if self.metric.integral or self.constant is not None else None

    def ends(self, edges: Selection = ALL) -> tuple[Vertices, Vertices]:
        return self.pairs.ends(self._numbers(edges))

    def edges_between(self, first: Ints, second: Ints) -> Ints:
        """Return the numbers of the edges that join these points, without pairs that have none."""
        tail, head = np.minimum(first, second), np.maximum(first, second)
        if not (joined := self.pairs.has(tail, head)).all():
            tail, head = tail[joined], head[joined]
        return self.pairs.numbers(tail, head)

    def weights(self, edges: Selection = ALL) -> Weights:
        if self.constant is not None:
            return Weights(np.full(len(self._numbers(edges)), self.constant, np.int64))
        distances = self.space.distances(*self.ends(edges))
        return Weights(distances.astype(np.int64) if self.unit else distances, self.unit)

    def largest_weight(self) -> float:
        """Return an upper bound on the absolute weights."""
        if self.constant is not None:
            return float(abs(self.constant))
        radius = self.pairs.radius
        return self.space.diameter if radius is None else min(self.space.diameter, radius)

    def with_constant_weight(self, value: int) -> CompleteGraph:
        return replace(self, constant=value)

    def listed(self, edges: Selection = ALL) -> EdgeList:
        return EdgeList(self.n, *self.ends(edges), self.weights(edges))

    def _numbers(self, edges: Selection) -> Ints:
        if not isinstance(edges, slice):
            return np.asarray(edges, np.int64)
        numbers = range(self.m)[edges]
        self.check_listable(len(numbers))
        return np.arange(numbers.start, numbers.stop, numbers.step)

    def check_listable(self, count: int) -> None:
        """Raise NotApplicableError if a solve on so many listed edges would not fit in memory."""
        if (size := count * BYTES_AN_EDGE) > MAX_LISTED_BYTES:
            raise NotApplicableError(
                f"the graph on {self.n:,} points is too large to list: its {self.m:,} pairs would "
                f"take about {size / 1e9:,.0f} GB. The methods 'primal-dual' and 'cutting-plane' "
                "need no list; or keep fewer pairs, with neighbors or radius"
            )


Graph: TypeAlias = EdgeList | CompleteGraph
