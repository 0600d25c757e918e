# cython: language_level=3
# mypy: disable-error-code="valid-type, type-arg"
"""A heuristic for ties: completing a rounded-down LP solution at almost no loss."""

from typing import NamedTuple

import cython
import numpy as np
from cython.cimports.cutplane.lp.separators.moats.heap import MinHeap

from cutplane.lp.relaxation.duals import nest
from cutplane.lp.relaxation.incidence import Incidence
from cutplane.model.arrays import Floats, Ints, Vertices
from cutplane.model.problems.instance import Instance

NONE = cython.declare(cython.int, -1)
HOP = cython.declare(cython.double, 2.0**-20)  # among equal losses, short paths come first
DEEPEST = 62  # blossoms around a vertex, each with a bit of a word
EFFORT = 30  # steps in all, for each edge


class Nest(NamedTuple):
    """Nested blossoms, and the innermost one of each vertex. Number 0 is the whole graph."""

    owner: Vertices
    parent: Vertices
    depth: Ints
    dual: Floats


def nest_of(blossoms: list[tuple[Vertices, float]], n: int) -> Nest:
    """Return the nest of these handles and duals. One that crosses a larger one owns no vertex."""
    blossoms = sorted(blossoms, key=lambda blossom: len(blossom[0]))
    parents, layers = nest([handle for handle, _ in blossoms], n)
    parent, depth = np.append(0, parents + 1).astype(np.int32), np.zeros(len(parents) + 1, np.int64)
    shallow = np.arange(len(parent), dtype=np.int32)  # each blossom, or its ancestor at DEEPEST
    for blossom in range(len(parents), 0, -1):
        depth[blossom] = depth[parent[blossom]] + 1
        if depth[blossom] > DEEPEST:
            shallow[blossom] = shallow[parent[blossom]]
    return Nest(
        shallow[layers[0] + 1], parent, depth, np.array([0, *(z for _, z in blossoms)], float)
    )


@cython.final
@cython.cclass
class Completion:
    """Fills degrees along the alternating paths that lose least against the LP's bound.

    A path loses the reduced gains of its edges, and the dual of each blossom that it both enters
    and leaves by raising an edge. Dijkstra's search takes a *step* at a time: an edge raised to a
    *middle* vertex, and one lowered from there. It keeps one path to each vertex and shrinks
    nothing, so it can miss paths. It gives up on a loss of one unit, and after O(m) steps in all.
    """

    start: cython.longlong[::1]
    edge: cython.int[::1]
    neighbor: cython.int[::1]
    tail: cython.int[::1]
    head: cython.int[::1]
    capacity: cython.longlong[::1]
    upper: cython.longlong[::1]
    x: cython.longlong[::1]
    degree: cython.longlong[::1]
    reduced: cython.double[::1]
    wanted: cython.longlong[::1]
    owner: cython.int[::1]
    parent: cython.int[::1]
    depth: cython.longlong[::1]
    dual: cython.double[::1]
    lacking: cython.double[::1]  # on a blossom's border, compared with the LP's solution
    heap: MinHeap
    effort: cython.longlong
    root: cython.int
    searches: cython.int  # a vertex's marks count only if they bear this number
    entries: cython.longlong  # of the path at hand: a bit for each blossom entered by raising
    # Of a vertex that a path ends at:
    reached: cython.int[::1]
    raised: cython.int[::1]
    lowered: cython.int[::1]
    length: cython.int[::1]
    entries_at: cython.longlong[::1]
    # Of a middle vertex:
    passed: cython.int[::1]
    first_passed: cython.int[::1]  # by a path of this length

    def __init__(
        self, instance: Instance, incidence: Incidence, x: Ints, lost: Floats, blossoms: Nest
    ) -> None:
        """``x`` is changed in place. It is the LP's solution, less the fractions ``lost``."""
        self.start, self.edge, self.neighbor = incidence
        self.tail, self.head = instance.tail, instance.head
        self.capacity, self.upper = instance.capacity, instance.upper
        self.x, self.degree = x, instance.degrees(x)
        self.owner, self.parent, self.depth, self.dual = blossoms
        self.heap, self.effort, self.searches = MinHeap(), EFFORT * instance.m, 0
        self.reached, self.raised, self.lowered, self.length = np.zeros((4, instance.n), np.intc)
        self.passed, self.first_passed = np.zeros((2, instance.n), np.intc)
        self.entries_at = np.zeros(instance.n, np.int64)
        self.lacking = np.zeros(len(blossoms.dual))
        for edge in np.flatnonzero(lost).tolist():
            self._count_at_borders(edge, -lost[edge])

    def fill(self, wanted: Ints, reduced: Floats) -> None:
        """Raise each vertex to the degree that is wanted of it. Others may fall to theirs."""
        self.wanted, self.reduced = wanted, reduced
        root: cython.int
        for root in np.flatnonzero(np.asarray(self.degree) < wanted).tolist():
            for _ in range(self.start[root + 1] - self.start[root]):
                if self.degree[root] >= self.wanted[root] or not self._search(root):
                    break

    @cython.cfunc
    def _search(self, root: cython.int) -> cython.bint:
        """Augment from the root, and tell whether a path was found.

        A heap item holds the two incidences of a step, or the first alone if the path ends there.
        """
        self.root, self.searches, self.heap.size = root, self.searches + 1, 0
        self.reached[root], self.length[root], self.entries_at[root] = (
            self.searches,
            0,
            self._full_around(root),
        )
        self._scan(root, 0)
        while self.heap.size and self.effort > 0:
            loss: cython.double = self.heap.keys[0]
            up: cython.int = cython.cast(cython.int, self.heap.items[0] >> 32)
            down: cython.int = cython.cast(cython.int, self.heap.items[0] & 0xFFFFFFFF) - 1
            self.heap.pop()
            middle: cython.int = self.neighbor[up]
            vertex: cython.int = self._across(self.edge[up], middle)
            if down < 0:
                self._change(self.edge[up], 1)
                self._flip_path(vertex)
                return True
            end: cython.int = self.neighbor[down]
            if self.reached[end] == self.searches or self._repeats(vertex, middle, end):
                continue
            self._take(vertex, up, down)
            if self.degree[end] > self.wanted[end]:
                self._flip_path(end)
                return True
            self._scan(end, loss)
        return False

    @cython.cfunc
    def _scan(self, vertex: cython.int, loss: cython.double) -> cython.void:
        up: cython.longlong
        down: cython.longlong
        for up in range(self.start[vertex], self.start[vertex + 1]):
            self.effort -= 1
            edge: cython.int = self.edge[up]
            middle: cython.int = self.neighbor[up]
            lost: cython.double = loss + max(-self.reduced[edge], 0) + HOP
            if self.x[edge] >= self.capacity[edge] or lost >= 1:
                continue
            self.entries = self.entries_at[vertex]
            lost += self._cross(vertex, middle, True)
            if lost >= 1:
                continue
            if self.degree[middle] < self.upper[middle] and not self._repeats(vertex, middle, NONE):
                self._offer_end(up, lost)
            for down in range(self.start[middle], self.start[middle + 1]):
                if self.x[self.edge[down]] and self.reached[self.neighbor[down]] != self.searches:
                    both: cython.double = lost + max(self.reduced[self.edge[down]], 0)
                    if both < 1:
                        self.heap.push(both, (up << 32) + down + 1)

    @cython.cfunc
    def _offer_end(self, up: cython.longlong, loss: cython.double) -> cython.void:
        """Queue the end of a path. Ending in a blossom with a full border loses its dual."""
        spoilt: cython.longlong = self.entries & self._full_around(self.neighbor[up])
        blossom: cython.int = self.owner[self.neighbor[up]]
        while blossom:
            if (spoilt >> self.depth[blossom]) & 1 and not self._holds_root(blossom):
                loss += self.dual[blossom]
            blossom = self.parent[blossom]
        if loss < 1:
            self.heap.push(loss, up << 32)

    @cython.cfunc
    def _holds_root(self, blossom: cython.int) -> cython.bint:
        around: cython.int = self.owner[self.root]
        while self.depth[around] > self.depth[blossom]:
            around = self.parent[around]
        return around == blossom

    @cython.cfunc
    def _full_around(self, vertex: cython.int) -> cython.longlong:
        """Return a bit for each blossom around the vertex whose border lacks nothing."""
        bits: cython.longlong = 0
        blossom: cython.int = self.owner[vertex]
        while blossom:
            bits |= cython.cast(cython.longlong, self.lacking[blossom] < 0.5) << self.depth[blossom]
            blossom = self.parent[blossom]
        return bits

    @cython.cfunc
    def _cross(self, here: cython.int, there: cython.int, raising: cython.bint) -> cython.double:
        """Return the duals that the current path loses by this edge, and update its entries."""
        left: cython.int = self.owner[here]
        entered: cython.int = self.owner[there]
        lost: cython.double = 0
        new: cython.longlong = 0
        one: cython.longlong = 1
        while left != entered:
            if self.depth[left] >= self.depth[entered]:
                if raising and self.entries & (one << self.depth[left]):
                    lost += self.dual[left]
                self.entries &= ~(one << self.depth[left])
                left = self.parent[left]
            else:
                new |= one << self.depth[entered]
                entered = self.parent[entered]
        self.entries |= new * raising
        return lost

    @cython.cfunc
    def _take(self, vertex: cython.int, up: cython.int, down: cython.int) -> cython.void:
        middle: cython.int = self.neighbor[up]
        end: cython.int = self.neighbor[down]
        self.entries = self.entries_at[vertex]
        self._cross(vertex, middle, True)
        self._cross(middle, end, False)
        self.reached[end], self.entries_at[end] = self.searches, self.entries
        self.raised[end], self.lowered[end] = self.edge[up], self.edge[down]
        self.length[end] = self.length[vertex] + 1
        if self.passed[middle] != self.searches or self.length[end] < self.first_passed[middle]:
            self.passed[middle], self.first_passed[middle] = self.searches, self.length[end]

    @cython.cfunc
    def _repeats(self, vertex: cython.int, middle: cython.int, end: cython.int) -> cython.bint:
        """Tell whether a step from this vertex would come to one that its path has been at."""
        earliest: cython.int = min(self._earliest(middle), self._earliest(end))
        while vertex != self.root and self.length[vertex] >= earliest:
            self.effort -= 1
            before: cython.int = self._across(self.lowered[vertex], vertex)
            if vertex == middle or before in (middle, end):
                return True
            vertex = self._across(self.raised[vertex], before)
        return vertex == middle or middle == end

    @cython.cfunc
    def _earliest(self, vertex: cython.int) -> cython.int:
        """Return the length of the shortest path so far that has the vertex on it."""
        length: cython.int = len(self.length)
        if vertex == NONE:
            return length
        if self.reached[vertex] == self.searches:
            length = self.length[vertex]
        if self.passed[vertex] == self.searches:
            length = min(length, self.first_passed[vertex])
        return length

    @cython.cfunc
    def _flip_path(self, vertex: cython.int) -> cython.void:
        while vertex != self.root:
            self._change(self.lowered[vertex], -1)
            self._change(self.raised[vertex], 1)
            vertex = self._across(self.raised[vertex], self._across(self.lowered[vertex], vertex))

    @cython.cfunc
    def _across(self, edge: cython.int, vertex: cython.int) -> cython.int:
        return self.tail[edge] ^ self.head[edge] ^ vertex

    @cython.cfunc
    def _change(self, edge: cython.int, step: cython.int) -> cython.void:
        self.x[edge] += step
        self.degree[self.tail[edge]] += step
        self.degree[self.head[edge]] += step
        self._count_at_borders(edge, step)

    @cython.cfunc
    def _count_at_borders(self, edge: cython.int, amount: cython.double) -> cython.void:
        inner: cython.int = self.owner[self.tail[edge]]
        other: cython.int = self.owner[self.head[edge]]
        while inner != other:
            if self.depth[inner] < self.depth[other]:
                inner, other = other, inner
            self.lacking[inner] -= amount
            inner = self.parent[inner]
