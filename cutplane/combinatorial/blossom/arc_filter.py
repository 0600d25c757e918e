# cython: language_level=3, annotation_typing=False, infer_types=True, cdivision=True
"""Reduced-cost fixing for a while: the search need not scan edges that cannot be tight soon.

A slack falls at most twice as fast as the clock runs. So an unused edge whose slack exceeds 2w
stays slack for the next w units of time, and can be closed until then. Late in a search the same
vertices are scanned again and again while the clock hardly moves, and most edges are closed.

Invariant: no closed edge can become tight up to the time ``horizon``. A pass takes O(n + m), and
there are at most two for every 2m steps of the search.
"""

import cython
import numpy as np
from cython.cimports.cutplane.combinatorial.blossom.nesting import Nesting
from cython.cimports.cutplane.combinatorial.memory import empty
from cython.cimports.cutplane.combinatorial.queues import Worklist

MAX_WINDOW = cython.declare(cython.longlong, 1 << 58)


class ArcFilter:
    """Closes an edge by moving the bit of its rising direction, in ``graph.open``, to bit 4."""

    def __init__(self, nesting: Nesting, worklist: Worklist) -> None:
        self.nesting, self.worklist = nesting, worklist
        self.graph = self.nesting.graph
        self.levels = empty(self.graph.n, np.int64)
        self.is_active = False
        self.last_steps, self.last_clock, self.horizon = 0, self.nesting.clock, -1

    def update(self, steps: int, has_expired: bool) -> None:
        """Close edges afresh if the search has made enough ``steps``; else open any that expired.

        The clock is expected to move as far again as it has since edges were last closed.
        """
        is_due = steps - self.last_steps >= (1 if has_expired else 2) * self.graph.size
        # Edges that were opened stay so until the clock has moved on, or it might never move.
        if is_due and (self.is_active or self.nesting.clock > self.horizon):
            window = min(self.nesting.clock - self.last_clock, MAX_WINDOW)
            self.last_steps, self.last_clock = steps, self.nesting.clock
            self.is_active, self.horizon = True, self.nesting.clock + window
            self._filter(2 * window)
        elif has_expired:
            self.open_all()

    def open_all(self) -> None:
        if self.is_active:
            self.is_active = False
            self._filter(0)

    def _filter(self, most: int) -> None:
        """If active, close the unused edges with more slack than ``most``. Open all others."""
        vertices, arcs = self.nesting.vertices, self.graph.arcs
        for v in range(self.graph.n):
            self.levels[v] = vertices[v].level + self.nesting.movement(vertices[v].node)
        for v in range(self.graph.n):
            reopened = 0
            for arc in range(self.graph.first[v], self.graph.first[v + 1]):
                # No rise pays more than its ends' levels, so this is a lower bound on its slack.
                slack = arcs[arc].cost - self.levels[v] - self.levels[arcs[arc].head]
                # Bit operations, since branches here would be mispredicted. Bit 1 means in use.
                was_closed, bits = self.graph.open[arc] >> 4, self.graph.open[arc] & 15
                closed = (bits | was_closed) & ~(bits >> 1) & self.is_active & (slack > most)
                self.graph.open[arc] = (bits | was_closed) ^ closed | closed << 4
                reopened |= was_closed & ~closed
            node = vertices[v].node
            if reopened and vertices[node].label != 0:
                self.worklist.add(v, 1)
