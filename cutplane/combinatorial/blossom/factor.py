# cython: language_level=3, annotation_typing=False, infer_types=True, cdivision=True
"""An `Instance` restated as an f-factor problem: least cost, and exact degrees."""

from typing import Any

import cython
import numpy as np
from cython.cimports.cutplane.combinatorial.blossom.numbering import Numbering
from cython.cimports.cutplane.combinatorial.memory import as_array, as_buffer, empty, zeros

from cutplane.model import limits
from cutplane.model.problems.instance import Instance

SCALE = 4  # costs and duals count quarters of a gain, so that half-integral duals are even
UNBOUNDED = cython.declare(cython.longlong, limits.UNBOUNDED)


class FactorProblem:
    """Vertex v has degree exactly ``upper[v]``, with the help of a *slack edge* to a new vertex.

    That vertex, the sink, is number n. Edge v is the slack edge of v, if v has lower < upper: it
    has capacity upper - lower and costs nothing. Edge n + e is the instance's edge e, and costs
    the ``price`` of an edge less its gain. Vertex v is called ``rank[v]`` in the graph. Given an
    ``earlier`` problem, this one keeps its vertex numbers and its slack edges.
    """

    def __init__(self, instance: Instance, price: int, earlier: "FactorProblem | None") -> None:
        self._restate(instance, price, earlier)

    def _restate(self, instance: Instance, price: int, earlier: "FactorProblem | None") -> None:
        self.instance, self.price, self.scale = instance, price, SCALE
        self.tail, self.head = as_buffer(instance.tail), as_buffer(instance.head)
        self.gain, self.limit = as_buffer(instance.gain), as_buffer(instance.capacity)
        self.lower, self.upper = as_buffer(instance.lower), as_buffer(instance.upper)
        self.n, self.m = len(self.upper), len(self.tail)
        self.rank: Any = Numbering(instance).rank if earlier is None else earlier.rank
        self.has_slack_edge, self.slack_edges = zeros(self.n, np.uint8), 0
        for v in range(self.n):
            if self.lower[v] < self.upper[v] or (earlier is not None and earlier.has_slack_edge[v]):
                self.has_slack_edge[v] = True
                self.slack_edges += 1

    def cost(self, edge: int) -> int:
        return 0 if edge < self.n else self.price - self.scale * self.gain[edge - self.n]

    def capacity(self, edge: int) -> int:
        return self.upper[edge] - self.lower[edge] if edge < self.n else self.limit[edge - self.n]

    def extends(self, earlier: "FactorProblem") -> bool:
        """Tell whether this has the vertices and edges of ``earlier``, and perhaps more edges."""
        if self.n != earlier.n or self.m < earlier.m:
            return False
        differences = 0
        with cython.nogil:
            for e in range(earlier.m):
                differences |= (self.tail[e] ^ earlier.tail[e]) | (self.head[e] ^ earlier.head[e])
        return not differences


def without_implied_capacities(instance: Instance) -> tuple[Instance, int]:
    """Return the instance without the capacities that the degrees imply, and the largest count.

    That count is the most that the search could put on one edge. An edge is better off without an
    implied capacity, since it then stays tight while in use.
    """
    tail, head, upper = (
        as_buffer(instance.tail),
        as_buffer(instance.head),
        as_buffer(instance.upper),
    )
    given, needed = as_buffer(instance.capacity), empty(len(tail), np.int64)
    capacity, largest, has_unbounded = needed, 0, False
    with cython.nogil:
        for e in range(len(tail)):
            implied = min(upper[tail[e]], upper[head[e]])
            if tail[e] == head[e] and implied < UNBOUNDED:
                implied //= 2
            capacity[e] = given[e] if given[e] < implied else UNBOUNDED
            if min(given[e], implied) == UNBOUNDED:
                has_unbounded = True
            else:
                largest = max(largest, min(given[e], implied))
    if has_unbounded:
        largest = max(largest, int(instance.lower.max()), instance.cardinality or 0)
    edges = instance.tail, instance.head, instance.gain, as_array(needed)
    return Instance(*edges, instance.lower, instance.upper, instance.cardinality), largest
