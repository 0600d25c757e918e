# cython: language_level=3, annotation_typing=False, infer_types=True, cdivision=True
"""Nested blossoms, and the dual values that move with them.

A *part* is a vertex or a blossom, and a blossom is a cycle of parts. A part that lies in no
blossom is a *node*, and is known by one of its vertices. A new blossom takes the name of its
largest part, so finding a vertex's node is O(1), and only the smaller parts are ever renamed.

Each link of a cycle is one unit of an edge, with the move that would toggle it. At every part
but one, the two links have opposite effects, so a trail can pass through. At the *base part*
they have the same effect, which is what that part lacks: +1 in Urquhart's light blossoms, and -1
in his heavy ones. An augmentation only gives a blossom a new base move. The links are toggled
to suit it when the blossom is expanded.
"""

import cython
import numpy as np
from cython.cimports.cutplane.combinatorial.blossom.residual import ResidualGraph
from cython.cimports.cutplane.combinatorial.memory import Arena, copy_table, zeros

from cutplane.model.arrays import BigInts

BLOCK = cython.declare(cython.int, 16)  # of numbers for blossoms, which two halves take in turn


class Nesting:
    """Parts 0 to n - 1 are the vertices. The two ends of part p's links are 2p and 2p + 1."""

    def __init__(self, graph: ResidualGraph) -> None:
        self.graph = graph
        self.n = self.unused = self.graph.n
        self.recycled = -1
        self.clock = self.skip = 0
        most = 3 * self.n + 4 * BLOCK  # a loop makes a blossom of a single vertex
        self.arena = Arena()
        self.vertices = cython.cast("Vertex *", self.arena.table(self.n, cython.sizeof("Vertex")))
        self.parts = cython.cast("Part *", self.arena.table(most, cython.sizeof("Part")))
        self.ends = cython.cast("End *", self.arena.table(2 * most, cython.sizeof("End")))
        self.next = zeros(self.n, np.intc)

    def start(self, duals: BigInts) -> None:
        """Begin with these vertex duals, and no blossom."""
        for v in range(self.n):
            self.vertices[v].level = self.parts[v].dual = duals[v]
            self.vertices[v].node = self.vertices[v].part = v
            self.vertices[v].base = -1
            self.parts[v].node = self.parts[v].first = self.parts[v].last = v
            self.parts[v].size = 1

    def inherit(self, earlier: "Nesting") -> int:
        """Begin with a copy of earlier blossoms, in no trees. Returns a bound on their duals."""
        self.unused, self.recycled, self.clock = earlier.unused, earlier.recycled, earlier.clock
        copy_table(self.vertices, earlier.vertices, self.n, cython.sizeof("Vertex"))
        copy_table(self.parts, earlier.parts, self.unused, cython.sizeof("Part"))
        copy_table(self.ends, earlier.ends, 2 * self.unused, cython.sizeof("End"))
        largest = 0
        for v in range(self.n):
            self.next[v] = earlier.next[v]
            self.relabel(v, 0)
            largest = max(largest, abs(self.vertices[v].level), abs(self.vertices[v].shift))
            largest = max(largest, abs(self.parts[v].dual))
        self.clock = 0
        if self.graph.size != earlier.graph.size and self.unused > self.n:
            for end in range(2 * self.unused):
                self.ends[end].move = self.graph.same_move(earlier.graph, self.ends[end].move)
            for v in range(self.n):
                if self.vertices[v].base >= 0:
                    base = self.graph.same_move(earlier.graph, self.vertices[v].base)
                    self.vertices[v].base = base
        return largest

    def half(self, turn: int) -> "Nesting":
        """Return a view of the same tables, with its own clock and numbers for new blossoms."""
        half = cython.cast(Nesting, Nesting.__new__(Nesting))
        half.graph, half.n, half.arena, half.next = self.graph, self.n, self.arena, self.next
        half.vertices, half.parts, half.ends = self.vertices, self.parts, self.ends
        half.unused, half.skip, half.recycled, half.clock = self.n + turn * BLOCK, BLOCK, -1, 0
        return half

    def join(self, low: "Nesting", high: "Nesting", middle: int) -> None:
        """Take over from two halves: stop their duals, and gather the numbers that they left."""
        for v in range(self.n):
            (low if v < middle else high).relabel(v, 0)
        self.unused = max(low.unused, high.unused)
        self._take_spare(low)
        self._take_spare(high)

    def _take_spare(self, half: "Nesting") -> None:
        while half.recycled >= 0 or half.unused < self.unused:
            spare = half._new_blossom()
            self.parts[spare].child, self.recycled = self.recycled, spare

    # Duals

    def relabel(self, node: int, label: int) -> None:
        """Set the rate at which a node's dual moves from now on."""
        self.vertices[node].shift += (self.vertices[node].label - label) * self.clock
        self.vertices[node].label = label

    def movement(self, node: int) -> int:
        return self.vertices[node].shift + self.vertices[node].label * self.clock

    def node_dual(self, node: int) -> int:
        return self.parts[self.vertices[node].part].dual + self.movement(node)

    def effect(self, node: int, move: int) -> int:
        """Return the effect, +1 or -1, of a move on the node at its tail."""
        if self.vertices[node].part == node:
            return -1 if move & 1 else 1
        # With room for two, take the unit that is not the base edge. The blossom's dual is
        # then zero, so the two units have the same slack.
        if self.vertices[node].base != move or self.graph.open[move >> 1] & (4 << (move & 1)):
            return 1
        return -1

    def slack(self, v: int, move: int) -> int:
        """Return the slack of a move of v that lies in no blossom."""
        arc = move >> 1
        mirror = 2 * self.graph.arcs[arc].twin + (move & 1)
        charged = self._charge(v, move) + self._charge(self.graph.arcs[arc].head, mirror)
        return (
            charged - self.graph.arcs[arc].cost if move & 1 else self.graph.arcs[arc].cost - charged
        )

    def _charge(self, v: int, move: int) -> int:
        """Return v's dual, plus those around it, or minus them if their effect is not that on v."""
        node = self.vertices[v].node
        level = self.vertices[v].level + self.movement(node)
        if self.effect(node, move) == (-1 if move & 1 else 1):
            return level
        return 2 * self.parts[v].dual - level

    # Cycles

    def next_part(self, part: int) -> int:
        return self.ends[2 * part].mate >> 1

    def link(self, node: int, side: int, effect: int, move: int) -> None:
        """Make ``move`` a link of the next cycle. The tree could make it from its far end."""
        other = self.vertices[self.graph.arcs[move >> 1].head].node
        near = 2 * self.vertices[node].part + side
        far = 2 * self.vertices[other].part + 1 - side
        self.ends[near].mate, self.ends[far].mate = far, near
        self.ends[near].move, self.ends[far].move = move, self.graph.mirror(move)
        self.ends[near].effect, self.ends[far].effect = effect, self.vertices[other].label

    def shrink(self, first: int, base: int) -> int:
        """Make an outer blossom of the linked cycle through part ``first``; return its node."""
        parts = self.parts
        blossom = self._new_blossom()
        largest = part = first
        while True:
            self._store_dual(part)
            parts[part].parent = blossom
            if parts[part].size > parts[largest].size:
                largest = part
            part = self.next_part(part)
            if part == first:
                break
        node = parts[largest].node
        parts[blossom].node, parts[blossom].child = node, first
        parts[blossom].first, parts[blossom].last = parts[largest].first, parts[largest].last
        parts[blossom].size, parts[blossom].dual = parts[largest].size, -self.vertices[node].shift
        part = self.next_part(largest)
        while part != largest:
            offset = self.vertices[parts[part].node].shift - self.vertices[node].shift
            self._rename(part, node, offset)
            self.next[parts[blossom].last] = parts[part].first
            parts[blossom].last = parts[part].last
            parts[blossom].size += parts[part].size
            part = self.next_part(part)
        self.vertices[node].part, self.vertices[node].base = blossom, base
        self.relabel(node, 1)
        return node

    def expand(self, node: int) -> int:
        """Make unlabelled nodes of a blossom's parts, and return its base part."""
        blossom, base = self.vertices[node].part, self.vertices[node].base
        self.relabel(node, 0)
        shift = self.vertices[node].shift
        first = part = self.parts[blossom].child
        while True:
            self._make_node(part, node, shift)
            part = self.next_part(part)
            if part == first:
                break
        if base >= 0:
            first = self.vertices[self.vertices[self.graph.tail(base)].node].part
            self.rebase(first, base)
        self._set_base(first, base)
        part = self.next_part(first)
        while part != first:
            self._set_base(part, self.ends[self.end_with(part, -1)].move)
            part = self.next_part(part)
        self.parts[blossom].child, self.recycled = self.recycled, blossom
        return first

    def end_with(self, part: int, effect: int) -> int:
        """Return the end of a part whose link has this effect on it, if either has."""
        return 2 * part + (self.ends[2 * part].effect != effect)

    def _set_base(self, part: int, base: int) -> None:
        self.vertices[self.parts[part].node].base = base if part >= self.n else -1

    def _new_blossom(self) -> int:
        if self.recycled < 0:
            blossom = self.unused
            self.unused += 1 if (blossom + 1 - self.n) % BLOCK else 1 + self.skip
            return blossom
        blossom = self.recycled
        self.recycled = self.parts[blossom].child
        return blossom

    def _store_dual(self, part: int) -> None:
        """Bring a node's own dual up to date, before it becomes part of a blossom."""
        node = self.parts[part].node
        self.relabel(node, 0)
        self.parts[part].dual += self.vertices[node].shift

    def _make_node(self, part: int, former: int, shift: int) -> None:
        """Make a node of a part of the node ``former``, whose duals had moved by ``shift``."""
        node = self.parts[part].node
        if node != former:
            self._rename(part, node, 0)
        self.vertices[node].part = part
        if part < self.n:
            self.vertices[node].level, self.vertices[node].shift = self.parts[part].dual, 0
        else:
            self.vertices[node].shift = shift
            self.parts[part].dual -= shift

    def _rename(self, part: int, node: int, offset: int) -> None:
        v = self.parts[part].first
        for _ in range(self.parts[part].size):
            self.vertices[v].node = node
            self.vertices[v].level += offset
            v = self.next[v]

    def rebase(self, part: int, base: int) -> None:
        """Toggle the trail from ``part`` to the base part, which may be the whole cycle."""
        ends, lack = self.ends, 1 if part >= self.n or base & 1 else -1
        end = self.end_with(part, -lack)
        arrived = ends[end].effect == lack
        while not arrived:
            mate = ends[end].mate
            arrived = mate >> 1 == part or ends[mate].effect == ends[mate ^ 1].effect
            self.graph.push(ends[end].move, 1)
            ends[end].move, ends[end].effect = ends[end].move ^ 1, -ends[end].effect
            ends[mate].move, ends[mate].effect = ends[mate].move ^ 1, -ends[mate].effect
            end = mate ^ 1
