# cython: language_level=3
# mypy: disable-error-code="valid-type, type-arg, misc"
"""Growing moats around violated blossoms, to foresee the cuts of the next rounds."""

from typing import Any, NamedTuple

import cython
import numpy as np
from cython.cimports.cutplane.lp.separators.moats.clusters import Clusters
from cython.cimports.cutplane.lp.separators.moats.heap import MinHeap

from cutplane.lp.relaxation.incidence import Incidence
from cutplane.model.arrays import Floats, Ints, Mask

NEVER = cython.declare(cython.double, 1e300)
NONE = cython.declare(cython.int, -1)
RAISE = cython.declare(cython.int, 0)
LOWER = cython.declare(cython.int, 1)


class Residual(NamedTuple):
    """What a unit step costs at an LP solution.

    A *move* 2e raises edge e, and 2e + 1 lowers it. ``room`` is how often a move can be made.
    ``escape`` holds at 2v what it costs to leave vertex v one short, and at 2v + 1 one over.
    """

    cost: Floats
    room: Ints
    escape: Floats


@cython.final
@cython.cclass
class Moats:
    """Raises the duals of the violated blossoms all at one rate, and notes the odd sets formed.

    After a cut is added, the LP raises its dual until some alternating path from it closes an odd
    cycle; that larger odd set is the next round's cut. This search plays those rounds through on
    the reduced costs, as Dijkstra's algorithm with odd cycles shrunk. A binding blossom that it
    enters loses dual, and is opened when none is left. It changes no solution, and a moat ends
    where it finds slack. So it only suggests inequalities, all valid, and the LP decides. It takes
    O(m log m), plus the edges of each blossom that is opened.

    Another moat is an obstacle. The LP's duals are not the ones of a primal-dual method, so
    obstacles often seem nearer than they are, and a moat grows on for an ``overrun`` after the
    first.
    """

    start: cython.longlong[::1]
    edge: cython.int[::1]
    neighbor: cython.int[::1]
    twin: cython.int[::1]
    cost: cython.double[::1]
    room: cython.longlong[::1]
    escape: cython.double[::1]
    clusters = cython.declare(Clusters, visibility="readonly")
    heap: MinHeap
    since: cython.double[::1]  # at 2v + way: from when moves of that way at v grow cheaper
    # Of a cluster's leader:
    moat: cython.int[::1]
    source: cython.int[::1]  # the vertex from which the moat came
    arrival: cython.longlong[::1]  # and the move by which it came
    only_exit: cython.longlong[::1]  # of a blossom that was entered other than by its base
    entered: cython.double[::1]
    adrift: cython.schar[::1]  # the base of an opened blossom, until a path comes to it
    stamp: cython.int[::1]
    # Of a moat:
    ends_at: cython.double[::1]
    yard: cython.int[::1]  # of a vertex: the innermost wall around it
    wall_count: cython.int
    overrun: cython.double
    duals: list
    # By a blossom's number in the clusters:
    given = cython.declare(dict, visibility="readonly")  # its row
    formed = cython.declare(dict, visibility="readonly")  # its time, moat and base move
    used: cython.schar[::1]

    def __init__(
        self, incidence: Incidence, residual: Residual, duals: Floats, used: Mask, overrun: float
    ) -> None:
        """``duals`` are the pool's. ``used`` gets a mark for each edge that a moat grows along."""
        self.start, self.edge, self.neighbor = incidence
        self.cost, self.room, self.escape = residual
        n = len(self.start) - 1
        self.clusters, self.heap, self.used = Clusters(n), MinHeap(), used.view(np.int8)
        self.since, self.ends_at = np.full(2 * n, NEVER), np.full(n, NEVER)
        self.moat, self.source = np.full(n, NONE, np.intc), np.full(n, NONE, np.intc)
        self.arrival, self.only_exit = np.full(n, NONE, np.int64), np.full(n, NONE, np.int64)
        self.entered, self.stamp = np.zeros(n), np.zeros(n, np.intc)
        self.yard, self.wall_count = np.zeros(n, np.intc), 0
        self.overrun = overrun
        self.duals, self.given, self.formed = duals.tolist(), {}, {}
        self.twin, self.adrift = incidence.twins(), np.zeros(n, np.int8)

    def shrink(self, row: Any) -> bool:
        """Treat a blossom as one node, unless it meets an earlier one. Offer the largest first."""
        handle: cython.int[::1] = row.cut.handle
        i: cython.Py_ssize_t
        for i in range(len(handle)):
            around: cython.int = self.clusters.owner[handle[i]]
            if around != NONE:
                if len(self.given[around].cut.handle) < len(handle):
                    self._wall_in(handle)
                return False
        self.clusters.open(handle[0])
        for i in range(1, len(handle)):
            self.clusters.absorb(handle[0], handle[i])
        self.given[self.clusters.blossom[handle[0]]] = row
        return True

    @cython.cfunc
    def _wall_in(self, handle: cython.int[::1]) -> cython.void:
        """A blossom around a violated one is not shrunk, and no moat crosses its boundary."""
        self.wall_count += 1
        i: cython.Py_ssize_t
        for i in range(len(handle)):
            self.yard[handle[i]] = self.wall_count

    def grow(self, count: int) -> None:
        """Grow a moat from each of the first so many shrunk blossoms, until all have ended."""
        leader: cython.int
        roots = [self.given[number].cut.handle[0] for number in range(count)]
        for leader in roots:
            self.moat[leader] = leader
        for leader in roots:
            self._scan_members(leader, 0)
        while self.heap.size:
            now: cython.double = self.heap.keys[0]
            item: cython.longlong = self.heap.items[0]
            self.heap.pop()
            if item >= 0:
                self._follow(now, item >> 32, (item >> 1) & 0x7FFFFFFF, item & 1)
            elif self.only_exit[~item] != NONE and now < self.ends_at[self.moat[~item]]:
                self._open(~item, now)

    @cython.cfunc
    def _lifetime(self, leader: cython.int) -> cython.double:
        """How long a given blossom's dual lasts once it falls."""
        return self.duals[self.given[self.clusters.blossom[leader]].index] / 2

    @cython.cfunc
    def _open(self, leader: cython.int, now: cython.double) -> cython.void:
        """Replace a blossom whose dual has run out by the binding ones inside it.

        The moat has gone on from the base, so that stays in it, by the blossom's own arrival
        until the search finds the true way there. Under an LP's duals there may be none.
        And where x is fractional, the blossom inside may have its base elsewhere. The moat ends
        there: opening that one too would cut off what has grown from this base.
        """
        row = self.given[self.clusters.blossom[leader]]
        moat: cython.int = self.moat[leader]
        source: cython.int = self.source[leader]
        arrival: cython.longlong = self.arrival[leader]
        way_on: cython.int = self.only_exit[leader] & 1
        base: cython.int = self._base(leader)[0]
        border = self._charge_border(leader, row.cut.handle)
        self.moat[leader] = self.source[leader] = NONE
        self.arrival[leader] = self.only_exit[leader] = NONE
        self.adrift[leader] = False
        self.clusters.dissolve(row.cut.handle)
        self._shrink_parts(row)
        inner: cython.int = self.clusters.find(base)
        self.moat[inner], self.source[inner], self.arrival[inner] = moat, source, arrival
        self.adrift[inner] = True
        if self.clusters.blossom[inner] == NONE or self._base(inner)[0] == base:
            self._enter(inner, arrival, way_on, now)
        else:
            self.entered[inner] = now
            self._end(moat, now)
        at: cython.Py_ssize_t
        way: cython.int
        for at in border:
            for way in range(2):
                if self.room[2 * self.edge[at] + way]:
                    self._schedule(int(self.neighbor[at]), int(self.twin[at]), way)

    @cython.cfunc
    def _charge_border(self, leader: cython.int, handle: cython.int[::1]) -> list:
        """Add the lost dual to the moves out of a blossom. Returns the incidences at moats."""
        lost: cython.double = self._lifetime(leader)
        i: cython.Py_ssize_t
        at: cython.Py_ssize_t
        move: cython.longlong
        border = []
        for i in range(len(handle)):
            for at in range(self.start[handle[i]], self.start[handle[i] + 1]):
                there: cython.int = self.clusters.find(self.neighbor[at])
                if there == leader:
                    continue
                for move in range(2 * self.edge[at], 2 * self.edge[at] + 2):
                    self.cost[move] += lost * (move != self.only_exit[leader])
                if self.moat[there] != NONE:
                    border.append(at)
        return border

    @cython.cfunc
    def _shrink_parts(self, row: Any) -> cython.void:
        waiting = list(row.parts)
        while waiting:
            part = waiting.pop()
            if self.duals[part.index]:
                self.shrink(part)
            else:
                waiting += part.parts

    @cython.cfunc
    def _descends(self, leader: cython.int, ancestor: cython.int) -> cython.bint:
        while leader != ancestor and self.source[leader] != NONE:
            leader = self.clusters.find(self.source[leader])
        return leader == ancestor

    @cython.cfunc
    def _end(self, moat: cython.int, now: cython.double) -> cython.void:
        self.ends_at[moat] = min(self.ends_at[moat], now + self.overrun)

    def end_of(self, moat: cython.int) -> float:
        return self.ends_at[moat]

    @cython.cfunc
    def _follow(
        self, now: cython.double, vertex: cython.int, at: cython.Py_ssize_t, way: cython.int
    ) -> cython.void:
        """The move along the at-th incidence may have become free."""
        here: cython.int = self.clusters.find(vertex)
        there: cython.int = self.clusters.find(self.neighbor[at])
        moat: cython.int = self.moat[here]
        move: cython.longlong = 2 * self.edge[at] + way
        if moat == NONE or now > self.ends_at[moat]:
            return
        if self.moat[there] != NONE and now > self.ends_at[self.moat[there]]:
            self.used[self.edge[at]] = 1
            self._end(moat, now)
            return
        due: cython.double = self._due(vertex, at, way)
        if due > now:
            self._schedule(vertex, at, way)
            return
        self.used[self.edge[at]] = 1
        if self.yard[vertex] != self.yard[self.neighbor[at]]:
            self._end(moat, now)
        elif self.moat[there] == NONE:
            self.moat[there], self.source[there], self.arrival[there] = moat, vertex, move
            self._enter(there, move, 1 - way, now)
        elif self.adrift[there]:
            if self.moat[there] == moat and not self._descends(here, there):
                self.source[there], self.arrival[there], self.adrift[there] = vertex, move, False
        elif self.moat[there] != moat:
            self._end(moat, now)
            self._end(self.moat[there], now)
        else:
            self._close_cycle(here, there, now)

    @cython.cfunc
    def _due(self, vertex: cython.int, at: cython.Py_ssize_t, way: cython.int) -> cython.double:
        """When a move becomes free: it grows cheaper from one end, or from both."""
        other: cython.int = self.neighbor[at]
        here: cython.int = self.clusters.find(vertex)
        there: cython.int = self.clusters.find(other)
        move: cython.longlong = 2 * self.edge[at] + way
        if here == there and self.clusters.blossom[here] != NONE:
            return NEVER
        due: cython.double = self._since(vertex, here, move) + self.cost[move]
        if self.moat[there] == NONE or self.adrift[there]:
            return due
        if self.room[move] < 2 and (self.arrival[here] == move or self.arrival[there] == move):
            return NEVER
        return (due + self._since(other, there, move)) / 2

    @cython.cfunc
    def _since(
        self, vertex: cython.int, leader: cython.int, move: cython.longlong
    ) -> cython.double:
        if self.only_exit[leader] == move:
            return self.entered[leader]
        return self.since[2 * vertex + (move & 1)]

    @cython.cfunc
    def _schedule(self, vertex: cython.int, at: cython.Py_ssize_t, way: cython.int) -> cython.void:
        """The item packs the three arguments; a negative one, ~leader, is a blossom's expiry."""
        due: cython.double = self._due(vertex, at, way)
        if due < NEVER / 4 and due <= self.ends_at[self.moat[self.clusters.find(vertex)]]:
            self.heap.push(due, (cython.cast(cython.longlong, vertex) << 32) + 2 * at + way)

    @cython.cfunc
    def _enter(
        self, leader: cython.int, move: cython.longlong, way_on: cython.int, now: cython.double
    ) -> cython.void:
        """From a single vertex, a path goes on by the moves of ``way_on``."""
        self.entered[leader] = now
        if self.clusters.blossom[leader] == NONE:
            self._scan(leader, way_on, now)
            return
        vertex: cython.int
        at: cython.Py_ssize_t
        way: cython.int
        vertex, at, way = self._base(leader)
        if vertex == NONE:
            self._end(self.moat[leader], now)
        elif 2 * self.edge[at] + way == move:
            self._scan_members(leader, now)
        else:
            self.only_exit[leader] = 2 * self.edge[at] + way
            self.heap.push(now + self._lifetime(leader), ~leader)
            self._schedule(vertex, at, way)

    @cython.cfunc
    def _base(self, leader: cython.int) -> tuple:
        """The one move that would leave a given blossom's cut with nothing, if it is an edge's."""
        cut = self.given[self.clusters.blossom[leader]].cut
        teeth = set(cut.teeth.tolist())
        handle: cython.int[::1] = cut.handle
        i: cython.Py_ssize_t
        at: cython.Py_ssize_t
        for i in range(len(handle)):
            for at in range(self.start[handle[i]], self.start[handle[i] + 1]):
                if self.clusters.find(self.neighbor[at]) != leader:
                    way: cython.int = RAISE if teeth and self.edge[at] in teeth else LOWER
                    if self.room[2 * self.edge[at] + way]:
                        return handle[i], at, way
        return NONE, 0, 0

    @cython.cfunc
    def _scan(self, vertex: cython.int, way: cython.int, since: cython.double) -> cython.void:
        self.since[2 * vertex + way] = since
        moat: cython.int = self.moat[self.clusters.find(vertex)]
        self.ends_at[moat] = min(self.ends_at[moat], since + self.escape[2 * vertex + way])
        at: cython.Py_ssize_t
        for at in range(self.start[vertex], self.start[vertex + 1]):
            if self.room[2 * self.edge[at] + way]:
                self._schedule(vertex, at, way)

    @cython.cfunc
    def _scan_members(self, leader: cython.int, since: cython.double) -> cython.void:
        """From inside a blossom, a path may go on by any move."""
        vertex: cython.int = leader
        way: cython.int
        while True:
            for way in range(2):
                if self.since[2 * vertex + way] == NEVER:
                    self._scan(vertex, way, since)
            vertex = self.clusters.next_member[vertex]
            if vertex == leader:
                return

    @cython.cfunc
    def _close_cycle(self, here: cython.int, there: cython.int, now: cython.double) -> cython.void:
        top: cython.int = self._meeting_point(here, there)
        cycle = [top]
        leader: cython.int
        for leader in (here, there):
            while leader != top:
                cycle.append(leader)
                leader = self.clusters.find(self.source[leader])
        for leader in cycle:
            self.adrift[leader] = False
            if self.clusters.blossom[leader] == NONE or self.only_exit[leader] != NONE:
                # The other moves have grown dearer ever since the cluster was entered.
                self.only_exit[leader] = NONE
                self._scan_members(leader, 2 * now - self.entered[leader])
        self.clusters.open(top)
        for leader in cycle[1:]:
            self.clusters.absorb(top, leader)
        self.formed[self.clusters.blossom[top]] = now, int(self.moat[top]), int(self.arrival[top])

    @cython.cfunc
    def _meeting_point(self, here: cython.int, there: cython.int) -> cython.int:
        stamp: cython.int = len(self.formed) + 1
        while here == NONE or self.stamp[here] != stamp:
            if here != NONE:
                self.stamp[here] = stamp
                here = NONE if self.source[here] == NONE else self.clusters.find(self.source[here])
            here, there = there, here
        return here
