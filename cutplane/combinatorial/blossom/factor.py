# cython: language_level=3, annotation_typing=False, infer_types=True, cdivision=True
"""An `Instance` restated as the search wants it: least cost, and exact degrees."""

from typing import Any

import cython
import numpy as np
from cython.cimports.cutplane.combinatorial.blossom.numbering import Numbering
from cython.cimports.cutplane.combinatorial.memory import cells, zeros

from cutplane.model.problems.instance import Instance

SCALE = 4  # costs and duals count quarters of a gain, so that half-integral duals are even


class Factor:
    """Vertex v has degree exactly ``upper[v]``, with the help of a *slack edge* to a new vertex.

    That vertex, the sink, is number n. Edge v is the slack edge of v: it has capacity
    upper - lower and costs nothing, and only *loose* vertices have one. Edge n + e is the
    instance's edge e, and costs the ``price`` of an edge less its gain. Vertex v is called
    ``rank[v]`` in the graph. A factor that follows an ``earlier`` one keeps its numbers and edges.
    """

    def __init__(self, instance: Instance, price: int, earlier: "Factor | None") -> None:
        self._restate(instance, price, earlier)

    def _restate(self, instance: Instance, price: int, earlier: "Factor | None") -> None:
        self.instance, self.price, self.scale = instance, price, SCALE
        self.tail, self.head = cells(instance.tail), cells(instance.head)
        self.gain, self.limit = cells(instance.gain), cells(instance.capacity)
        self.lower, self.upper = cells(instance.lower), cells(instance.upper)
        self.n, self.m = len(self.upper), len(self.tail)
        self.rank: Any = Numbering(instance).rank if earlier is None else earlier.rank
        self.loose, self.slack_edges = zeros(self.n, np.uint8), 0
        for v in range(self.n):
            if self.lower[v] < self.upper[v] or (earlier is not None and earlier.loose[v]):
                self.loose[v] = True
                self.slack_edges += 1

    def cost(self, edge: int) -> int:
        return 0 if edge < self.n else self.price - self.scale * self.gain[edge - self.n]

    def capacity(self, edge: int) -> int:
        return self.upper[edge] - self.lower[edge] if edge < self.n else self.limit[edge - self.n]

    def extends(self, earlier: "Factor") -> bool:
        """Whether this has the same vertices, and the same edges with perhaps more after them."""
        if self.n != earlier.n or self.m < earlier.m:
            return False
        differences = 0
        with cython.nogil:
            for e in range(earlier.m):
                differences |= (self.tail[e] ^ earlier.tail[e]) | (self.head[e] ^ earlier.head[e])
        return not differences
