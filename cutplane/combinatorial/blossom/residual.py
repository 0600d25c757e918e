# cython: language_level=3, annotation_typing=False, infer_types=True, cdivision=True
"""The graph, with the changes that each edge's count has room for.

An edge has an *arc* at each end. A *move* is an arc with a direction: move ``2 * arc`` raises the
edge's count by one, and move ``2 * arc + 1`` lowers it, so ``move ^ 1`` undoes ``move``. In a mask
of directions, a move's bit is ``1 + (move & 1)``.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.cutplane.combinatorial.blossom.factor import FactorProblem
from cython.cimports.cutplane.combinatorial.memory import Arena, copy_table, empty, zeros


class ResidualGraph:
    """Adjacency arrays, in which a vertex lists its arcs in the order of their edges.

    Slack edges thus come first, so that a scan finds the way to the sink before it grows a tree.
    A new graph is empty, until it is told to `connect` or to `inherit`.
    """

    def __init__(self, factor: FactorProblem) -> None:
        self.factor = factor
        self.n, self.m = self.factor.n + 1, self.factor.n + self.factor.m
        self.sink = self.n - 1
        self.size = 2 * (self.factor.slack_edges + self.factor.m)
        self.arena = Arena()
        self.arcs = cython.cast("Arc *", self.arena.empty_table(self.size, cython.sizeof("Arc")))
        self.edges = cython.cast("Edge *", self.arena.table(self.m, cython.sizeof("Edge")))
        self.open = empty(self.size, np.uint8)
        self.deficiency = zeros(self.n, np.int64)

    def tail(self, move: int) -> int:
        return self.arcs[self.arcs[move >> 1].twin].head

    def mirror(self, move: int) -> int:
        """Return the same change of count, seen from the edge's other end."""
        return 2 * self.arcs[move >> 1].twin + (move & 1)

    def room(self, move: int) -> int:
        """Return how many times the move can be made."""
        e = self.edge[move >> 1]
        return self.edges[e].count if move & 1 else self.edges[e].capacity - self.edges[e].count

    def push(self, move: int, amount: int) -> None:
        """Make a move as one step of a trail, and leave the deficiencies to the caller."""
        arc = move >> 1
        e = self.edge[arc]
        self.edges[e].count += -amount if move & 1 else amount
        self.open[arc] = self.open[self.arcs[arc].twin] = self._directions(e)

    def make(self, move: int, amount: int) -> None:
        """Make a move by itself, which changes the deficiencies at its ends."""
        self.push(move, amount)
        self.deficiency[self.tail(move)] += amount if move & 1 else -amount
        self.deficiency[self.arcs[move >> 1].head] += amount if move & 1 else -amount
        self.deficiency[self.sink] = 0  # it takes any degree

    def reprice(self, e: int) -> None:
        arc = self.arc_of[e]
        self.arcs[arc].cost = self.arcs[self.arcs[arc].twin].cost = self.factor.cost(e)

    def reload(self, e: int) -> None:
        """Take an edge's cost and capacity from the factor."""
        self.reprice(e)
        self.edges[e].capacity = self.factor.capacity(e)
        self.push(2 * self.arc_of[e], 0)

    def cardinality(self) -> int:
        """Return the sum of x, from the slack edges: counts inside blossoms may be out of date."""
        return sum([self.factor.upper[v] - self.edges[v].count for v in range(self.sink)]) // 2

    def boundary(self, middle: int, most: float) -> Any:
        """Mark the vertices with an edge across the ``middle``. Return None if over ``most`` do."""
        on_boundary, count = zeros(self.n, np.uint8), 0
        with cython.nogil:
            for v in range(self.sink):
                for arc in range(self.first[v], self.first[v + 1]):
                    w = self.arcs[arc].head
                    on_boundary[v] |= (v < middle) != (w < middle) and w != self.sink
                count += on_boundary[v]
                if count > most:
                    break
        return None if count > most else on_boundary

    def _directions(self, e: int) -> int:
        count, room = self.edges[e].count, self.edges[e].capacity - self.edges[e].count
        return (room > 0) + 2 * (count > 0) + 4 * (room > 1) + 8 * (count > 1)

    # Building

    def connect(self) -> None:
        """Lay out the factor's edges, all unused."""
        self.first = zeros(self.n + 2, np.intc)
        self.edge, self.arc_of = empty(self.size, np.intc), zeros(self.m, np.intc)
        with cython.nogil:
            self._count_arcs()
            for v in range(self.sink):
                self.deficiency[self.factor.rank[v]] = self.factor.upper[v]
                if self.factor.has_slack_edge[v]:
                    self._add(v, self.factor.rank[v], self.sink)
            for e in range(self.factor.m):
                u, v = self.factor.tail[e], self.factor.head[e]
                self._add(self.sink + e, self.factor.rank[u], self.factor.rank[v])

    def _count_arcs(self) -> None:
        """Begin a counting sort, during which ``first[v + 1]`` is the next free arc of v."""
        for v in range(self.sink):
            self.first[self.factor.rank[v] + 2] = self.factor.has_slack_edge[v]
        for e in range(self.factor.m):
            self.first[self.factor.rank[self.factor.tail[e]] + 2] += 1
            self.first[self.factor.rank[self.factor.head[e]] + 2] += 1
        for v in range(self.sink):
            self.first[v + 2] += self.first[v + 1]

    def _add(self, e: int, u: int, v: int) -> None:
        out = self.first[u + 1]
        self.first[u + 1] += 1
        back = self.first[v + 1]
        self.first[v + 1] += 1
        self.arcs[out].head, self.arcs[back].head = v, u
        self.arcs[out].twin, self.arcs[back].twin = back, out
        self.arcs[out].cost = self.arcs[back].cost = self.factor.cost(e)
        self.edges[e].capacity = self.factor.capacity(e)
        self.edge[out] = self.edge[back] = e
        self.arc_of[e] = out
        self.open[out] = self.open[back] = self._directions(e)

    def inherit(self, earlier: "ResidualGraph") -> None:
        """Take the counts and deficiencies of a graph that this one extends.

        An edge that has changed may keep its earlier cost and capacity, until it is reloaded.
        """
        if self.size == earlier.size:
            self.first, self.edge, self.arc_of = earlier.first, earlier.edge, earlier.arc_of
            with cython.nogil:
                copy_table(self.arcs, earlier.arcs, self.size, cython.sizeof("Arc"))
                copy_table(self.edges, earlier.edges, self.m, cython.sizeof("Edge"))
            self.open[:] = earlier.open
        else:
            self.connect()
            with cython.nogil:
                for e in range(earlier.m):
                    if earlier.edges[e].count:
                        self.push(2 * self.arc_of[e], earlier.edges[e].count)
        self.deficiency[:] = earlier.deficiency

    def same_move(self, earlier: "ResidualGraph", move: int) -> int:
        """Return this graph's number for a move of the ``earlier`` graph."""
        e = earlier.edge[move >> 1]
        from_tail = 2 * self.arc_of[e] + (move & 1)
        return from_tail if earlier.arc_of[e] == move >> 1 else self.mirror(from_tail)
