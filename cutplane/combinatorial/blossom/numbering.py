# cython: language_level=3, annotation_typing=False, infer_types=True, cdivision=True
"""Vertex numbers under which neighbours lie close together in memory."""

import cython
import numpy as np
from cython.cimports.cutplane.combinatorial.memory import cells, zeros

from cutplane.model.problems.instance import Instance

CACHED = cython.declare(cython.int, 8192)  # so many vertices' records fit a processor's cache
PATCH = cython.declare(cython.int, 1024)


class Numbering:
    """``rank`` is each vertex's new number. A graph that is small or in order keeps its own.

    Any other is covered with *patches*, each grown breadth first from a vertex at the rim of an
    earlier one, and numbered patch by patch. That takes O(n + m).
    """

    def __init__(self, instance: Instance) -> None:
        self.n = instance.n
        self.rank = cells(np.arange(self.n, dtype=np.intc))
        if self.n > CACHED:
            self.tail, self.head = cells(instance.tail), cells(instance.head)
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
            sown = 0
            for v in range(self.n):
                self._grow_patch(v)
                while sown < self.seeded:
                    self._grow_patch(self.seeds[sown])
                    sown += 1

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

    def _grow_patch(self, seed: int) -> None:
        """``seen`` is 1 at a vertex that waits among the seeds, and 2 at one with a number."""
        if self.seen[seed] == 2:
            return
        at, full = self.numbered, self.numbered + PATCH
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
