# cython: language_level=3, annotation_typing=False, infer_types=True, cdivision=True
"""Vertex numbers under which neighbours lie close together in memory."""

import cython
import numpy as np
from cython.cimports.cutplane.combinatorial.memory import as_buffer, zeros

from cutplane.model.problems.instance import Instance

CACHED = cython.declare(cython.int, 8192)  # so many vertices' records fit a processor's cache
CLUSTER = cython.declare(cython.int, 1024)


class Numbering:
    """``rank`` is each vertex's new number. A graph that is small or in order keeps its own.

    Any other is covered with clusters, each grown breadth first from a vertex at the rim of an
    earlier one, and numbered cluster by cluster. That takes O(n + m).
    """

    def __init__(self, instance: Instance) -> None:
        self.n = instance.n
        self.rank = as_buffer(np.arange(self.n, dtype=np.intc))
        if self.n > CACHED:
            self.tail, self.head = as_buffer(instance.tail), as_buffer(instance.head)
            if self._is_scattered():
                self._renumber()

    def _is_scattered(self) -> bool:
        far = 0
        for e in range(0, len(self.tail), 16):
            far += abs(self.tail[e] - self.head[e]) > CACHED // 2
        return 16 * far > len(self.tail) // 8

    def _renumber(self) -> None:
        self.first = zeros(self.n + 2, np.intc)
        self.neighbors = zeros(2 * len(self.tail), np.intc)
        self.order, self.seeds = zeros(self.n, np.intc), zeros(self.n, np.intc)
        self.seen = zeros(self.n, np.uint8)
        self.numbered = self.seeded = 0
        with cython.nogil:
            self._list_neighbors()
            next_seed = 0
            for v in range(self.n):
                self._grow_cluster(v)
                while next_seed < self.seeded:
                    self._grow_cluster(self.seeds[next_seed])
                    next_seed += 1

    def _list_neighbors(self) -> None:
        for e in range(len(self.tail)):
            self.first[self.tail[e] + 2] += 1
            self.first[self.head[e] + 2] += 1
        for v in range(self.n):
            self.first[v + 2] += self.first[v + 1]
        for e in range(len(self.tail)):
            u, v = self.tail[e], self.head[e]
            self.neighbors[self.first[u + 1]] = v
            self.first[u + 1] += 1
            self.neighbors[self.first[v + 1]] = u
            self.first[v + 1] += 1

    def _grow_cluster(self, seed: int) -> None:
        """Number a cluster. ``seen`` is 1 at a waiting seed, and 2 at a vertex with a number."""
        if self.seen[seed] == 2:
            return
        at, full = self.numbered, self.numbered + CLUSTER
        self._number(seed)
        while at < self.numbered:
            v = self.order[at]
            for arc in range(self.first[v], self.first[v + 1]):
                w = self.neighbors[arc]
                if self.seen[w] < 2 and self.numbered < full:
                    self._number(w)
                elif not self.seen[w]:
                    self.seen[w] = 1
                    self.seeds[self.seeded] = w
                    self.seeded += 1
            at += 1

    def _number(self, v: int) -> None:
        self.seen[v] = 2
        self.rank[v], self.order[self.numbered] = self.numbered, v
        self.numbered += 1
