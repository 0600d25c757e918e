# cython: language_level=3, annotation_typing=False, infer_types=True, cdivision=True
"""The cheapest alternating cycle through each edge at a vertex of degree one, in one search.

After Gabow and Sankowski (2013). In an optimal solution with exact degrees, make the vertex u the
inner root of a tree. No other vertex is deficient, so the tree never augments, and the duals stay
optimal as they move. Once a neighbour v is outer, a tight trail leads from v to u. With the edge
(u, v) it is a cycle that costs just that edge's slack, so no cycle through the edge costs less.

The next search goes on from these duals. A search takes the time of one augmentation.
"""

import cython
import numpy as np
from cython.cimports.cutplane.combinatorial.blossom.nesting import Nesting
from cython.cimports.cutplane.combinatorial.blossom.search import Search
from cython.cimports.cutplane.combinatorial.memory import as_array, empty

from cutplane.model.arrays import Ints

STRIDE = cython.declare(cython.int, 64)  # steps of the search between looks at the neighbour


class CycleSearch:
    """Takes over a nesting whose counts an `Export` has updated, and changes its duals.

    The instance must have an *entry edge* at each root: one of capacity 0, to a vertex that no
    tree can reach. The tree enters by it the blossoms around the root, and expands them.
    """

    def __init__(self, nesting: Nesting) -> None:
        self.nesting, self.search = nesting, Search(nesting)
        self.graph, self.vertices = self.nesting.graph, self.nesting.vertices
        self.search.roots = 1  # so that it never thinks itself done
        most = 4 * self.graph.n + 4  # a trail takes each link and each tree edge once
        self.moves = self.array = empty(most, np.int64)
        self.tops, self.entries = empty(most, np.intc), empty(most, np.intc)
        self.root = -1

    def start_tree(self, entry_edge: int) -> None:
        """Give up the last tree, and start one at the tail of this edge."""
        search, entry = self.search, 2 * self.graph.arc_of[self.graph.sink + entry_edge]
        if self.root >= 0:
            search._prune(self.vertices[self.root].node)
        search.events.clear()
        while search.worklist.size:
            search.worklist.pop()
        self.root, anchor = self.graph.tail(entry), self.graph.arcs[entry >> 1].head
        search.forest.make_root(anchor, anchor)
        search._grow(self.vertices[self.root].node, -1, anchor, entry)

    def cycle(self, edge: int) -> Ints | None:
        """Return the cheapest cycle that adds an unused edge at the root, or None if none does.

        In the cycle, 2e stands for one more use of edge e, and 2e + 1 for one fewer.
        """
        move = 2 * self.graph.arc_of[self.graph.sink + edge]
        if self.graph.tail(move) == self.root:
            move = self.graph.mirror(move)
        v = self.graph.tail(move)
        if not self._is_outer(v):
            with cython.nogil:
                stuck = False
                while not (stuck or self._is_outer(v)):
                    stuck = self.search._advance(self.search.steps + STRIDE)
        if not self._is_outer(v):
            return None
        self.length = 0
        self._climb(self.vertices[v].node, move)
        return as_array(self.array[: self.length]).copy()

    @property
    def clock(self) -> int:
        """How far any dual has moved, at most, in all the searches."""
        return self.nesting.clock

    def _is_outer(self, v: int) -> bool:
        return self.vertices[self.vertices[v].node].label > 0

    def _climb(self, node: int, below: int) -> None:
        """List the move ``below``, and the trail from its node up to the root."""
        while True:
            self._list(below)
            above = self.search.forest.nodes[node].move
            self._cross(self.vertices[node].part, below if self.vertices[node].label > 0 else above)
            if node == self.vertices[self.root].node:
                return
            node, below = self.search._parent(node), self.graph.mirror(above)

    def _cross(self, top: int, entry: int) -> None:
        """List the trail inside a part, from a move that enters it to its base edge."""
        self.tops[0], self.entries[0], self.pending = top, entry, 1
        while self.pending:
            self.pending -= 1
            top, entry = self.tops[self.pending], self.entries[self.pending]
            part = self.graph.tail(entry)
            while part != top:
                self._go_round(part, entry)
                part = self.nesting.parts[part].parent

    def _go_round(self, part: int, entry: int) -> None:
        """List the links that `Nesting.rebase` would toggle, and defer the blossoms they enter."""
        ends, lack = self.nesting.ends, -1 if part < self.graph.n and entry & 1 else 1
        end = self.nesting.end_with(part, -lack)
        arrived = ends[end].effect == lack
        while not arrived:
            mate = ends[end].mate
            arrived = mate >> 1 == part or ends[mate].effect == ends[mate ^ 1].effect
            self._list(ends[end].move)
            self._defer(end)
            self._defer(mate)
            end = mate ^ 1

    def _defer(self, end: int) -> None:
        if end >> 1 >= self.graph.n and self.nesting.ends[end].effect > 0:
            self.tops[self.pending] = end >> 1
            self.entries[self.pending] = self.nesting.ends[end].move
            self.pending += 1

    def _list(self, move: int) -> None:
        self.moves[self.length] = 2 * (self.graph.edge[move >> 1] - self.graph.sink) + (move & 1)
        self.length += 1
