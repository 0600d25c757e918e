# cython: language_level=3
# mypy: disable-error-code="valid-type, type-arg, misc"
"""Short tours by local search: Lin and Kernighan's (1973), with 2-opt moves for its steps.

It is chained as by Martin, Otto and Felten (1991): kick the tour, search from the cities that the
kick has touched, and undo it all if the tour is longer. Invariant: `Cycle` is a tour after every
move, and its journal leads back to the best one. A move takes O(n), and nothing is proved.
"""

import cython
import numpy as np

from cutplane.model.arrays import Ints, Vertices

MISSING = 2**44  # the length of a pair that has no edge, far beyond any real one
DEPTH = cython.declare(cython.int, 20)  # moves in one chain
BATCH = cython.declare(cython.int, 100)  # cities to search from, between two looks at the clock


@cython.final
@cython.cclass
class Lengths:
    """A ``table`` of all pairs, or if that is empty, the lengths to each city's ``near`` ones.

    A row of ``near`` has the nearest first, and -1 in its unused places.
    """

    table: cython.longlong[:, ::1]
    near: cython.int[:, ::1]
    near_length: cython.longlong[:, ::1]
    missing: cython.longlong

    def __init__(self, table: Ints, near: Vertices, near_length: Ints) -> None:
        self.table, self.near, self.near_length, self.missing = table, near, near_length, MISSING

    @cython.cfunc
    @cython.exceptval(check=False)
    def between(self, u: cython.int, v: cython.int) -> cython.longlong:
        if self.table.shape[0]:
            return self.table[u, v]
        i: cython.int
        for i in range(self.near.shape[1]):
            if self.near[u, i] == v:
                return self.near_length[u, i]
            if self.near[v, i] == u:
                return self.near_length[v, i]
        return self.missing


@cython.final
@cython.cclass
class Cycle:
    """The cities in an array, with a journal of the moves since it was last cleared."""

    size: cython.int
    order = cython.declare(cython.int[::1], visibility="readonly")
    place: cython.int[::1]
    journal: cython.int[:, ::1]
    moves: cython.int

    def __init__(self, order: Vertices) -> None:
        self.size, self.order = len(order), order.astype(np.intc)
        self.place = np.argsort(order).astype(np.intc)
        self.journal, self.moves = np.zeros((50 * DEPTH + len(order), 4), np.intc), 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def at(self, place: cython.int) -> cython.int:
        while place >= self.size:
            place -= self.size
        return self.order[place]

    @cython.cfunc
    @cython.exceptval(check=False)
    def neighbour(self, city: cython.int, forward: cython.bint) -> cython.int:
        return self.at(self.place[city] + (1 if forward else self.size - 1))

    @cython.cfunc
    @cython.exceptval(check=False)
    def move(self, a: cython.int, b: cython.int, c: cython.int, d: cython.int) -> cython.void:
        """Where the tour runs a, b, …, d, c, trade ab and dc for ad and bc."""
        self.journal[self.moves, 0], self.journal[self.moves, 1] = a, b
        self.journal[self.moves, 2], self.journal[self.moves, 3] = c, d
        self.moves += 1
        self._reverse(a, b, d)

    @cython.cfunc
    @cython.exceptval(check=False)
    def undo_to(self, moves: cython.int) -> cython.void:
        while self.moves > moves:
            self.moves -= 1
            at: cython.int = self.moves
            self._reverse(self.journal[at, 0], self.journal[at, 3], self.journal[at, 1])

    @cython.cfunc
    @cython.exceptval(check=False)
    def _reverse(self, before: cython.int, first: cython.int, last: cython.int) -> cython.void:
        """The path from first to last, or the rest of the tour if that is shorter."""
        forward: cython.bint = self.neighbour(before, True) == first
        low: cython.int = self.place[first if forward else last]
        high: cython.int = self.place[last if forward else first]
        count: cython.int = high - low + 1 + (self.size if high < low else 0)
        if 2 * count > self.size:
            low, high, count = high + 1, low - 1, self.size - count
        for _ in range(count // 2):
            low = 0 if low == self.size else low
            high = self.size - 1 if high < 0 else high
            self.order[low], self.order[high] = self.order[high], self.order[low]
            self.place[self.order[low]], self.place[self.order[high]] = low, high
            low, high = low + 1, high - 1


@cython.final
@cython.cclass
class LinKernighan:
    lengths: Lengths
    cycle = cython.declare(Cycle, visibility="readonly")
    waiting: cython.int[::1]  # a stack of the cities to search from
    waiting_count: cython.int
    is_waiting: cython.schar[::1]
    in_chain: cython.schar[::1]
    best_gain: cython.longlong  # of the chain that is being tried
    best_moves: cython.int

    def __init__(self, lengths: Lengths, order: Vertices) -> None:
        self.lengths, self.cycle = lengths, Cycle(order)
        self.waiting, self.waiting_count = order.astype(np.intc), len(order)
        self.is_waiting, self.in_chain = np.ones(len(order), np.int8), np.zeros(len(order), np.int8)

    def descend(self) -> bool:
        """Search for a while, and tell whether there is more to do."""
        self._search(BATCH)
        self.cycle.moves = 0
        return self.waiting_count > 0

    def kick(self, bridges: Ints) -> None:
        """Each row is a place in the tour, and the lengths of three paths that follow it."""
        rows: cython.longlong[:, ::1] = bridges
        i: cython.Py_ssize_t
        for i in range(rows.shape[0]):
            first: cython.int = cython.cast(cython.int, rows[i, 0])
            second: cython.int = first + cython.cast(cython.int, rows[i, 1])
            third: cython.int = second + cython.cast(cython.int, rows[i, 2])
            last: cython.int = third + cython.cast(cython.int, rows[i, 3])
            gain: cython.longlong = self._double_bridge(first, second, third, last)
            if gain + self._search(10 * BATCH) < 0:
                self.cycle.undo_to(0)
            self.cycle.moves = 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def _double_bridge(
        self, i: cython.int, j: cython.int, k: cython.int, end: cython.int
    ) -> cython.longlong:
        """Put the three paths between these places in the opposite order. Returns the gain."""
        cycle: Cycle = self.cycle
        a: cython.int = cycle.at(i)
        b: cython.int = cycle.at(i + 1)
        c: cython.int = cycle.at(j)
        d: cython.int = cycle.at(j + 1)
        e: cython.int = cycle.at(k)
        f: cython.int = cycle.at(k + 1)
        g: cython.int = cycle.at(end)
        h: cython.int = cycle.at(end + 1)
        gain: cython.longlong = self._move(a, b, h, g)
        gain += self._move(a, g, e, f)
        gain += self._move(g, e, c, d)
        gain += self._move(e, c, h, b)
        self._wake(0)
        return gain

    @cython.cfunc
    @cython.exceptval(check=False)
    def _move(self, a: cython.int, b: cython.int, c: cython.int, d: cython.int) -> cython.longlong:
        self.cycle.move(a, b, c, d)
        before: cython.longlong = self.lengths.between(a, b) + self.lengths.between(c, d)
        return before - self.lengths.between(a, d) - self.lengths.between(b, c)

    @cython.cfunc
    @cython.exceptval(check=False)
    def _search(self, cities: cython.int) -> cython.longlong:
        """Search from so many waiting cities, or until the journal is full. Return the gain."""
        cycle: Cycle = self.cycle
        total: cython.longlong = 0
        side: cython.int
        for _ in range(cities):
            if not self.waiting_count or cycle.moves + DEPTH >= cycle.journal.shape[0]:
                break
            self.waiting_count -= 1
            base: cython.int = self.waiting[self.waiting_count]
            self.is_waiting[base] = False
            before: cython.int = cycle.moves
            self.best_gain, self.best_moves = 0, before
            for side in range(2):
                if not self.best_gain:
                    loose: cython.int = cycle.neighbour(base, side)
                    self._extend(base, loose, self.lengths.between(base, loose), 0)
            cycle.undo_to(self.best_moves)
            self._wake(before)
            total += self.best_gain
        return total

    @cython.cfunc
    @cython.exceptval(check=False)
    def _extend(
        self, base: cython.int, loose: cython.int, gain: cython.longlong, depth: cython.int
    ) -> cython.void:
        """Without the edge from base to loose the tour is a path, which has gained so much."""
        cycle: Cycle = self.cycle
        ceiling: cython.longlong = 4 * self.lengths.missing * DEPTH
        for _ in range(5 if depth == 0 else 3 if depth == 1 else 1):
            joined: cython.int = self._best_link(base, loose, gain, ceiling)
            if joined < 0:
                return
            freed: cython.int = cycle.neighbour(joined, cycle.neighbour(base, True) != loose)
            ceiling = self.lengths.between(joined, freed) - self.lengths.between(loose, joined)
            cycle.move(base, loose, joined, freed)
            closed: cython.longlong = gain + ceiling - self.lengths.between(freed, base)
            if closed > self.best_gain:
                self.best_gain, self.best_moves = closed, cycle.moves
            if depth + 1 < DEPTH:
                self.in_chain[joined] = True
                self._extend(base, freed, gain + ceiling, depth + 1)
                self.in_chain[joined] = False
            if self.best_gain:
                return
            cycle.undo_to(cycle.moves - 1)

    @cython.cfunc
    @cython.exceptval(check=False)
    def _best_link(
        self, base: cython.int, loose: cython.int, gain: cython.longlong, ceiling: cython.longlong
    ) -> cython.int:
        """The city to join the loose end to, whose step gains most but less than the ceiling."""
        lengths: Lengths = self.lengths
        forward: cython.bint = self.cycle.neighbour(base, True) != loose
        best: cython.int = -1
        most: cython.longlong = 0
        i: cython.int
        for i in range(lengths.near.shape[1]):
            city: cython.int = lengths.near[loose, i]
            if city < 0 or lengths.near_length[loose, i] >= gain - self.best_gain:
                break
            freed: cython.int = self.cycle.neighbour(city, forward)
            if city != base and freed != loose and not self.in_chain[city]:
                step: cython.longlong = lengths.between(city, freed) - lengths.between(loose, city)
                if step < ceiling and (best < 0 or step > most):
                    best, most = city, step
        return best

    @cython.cfunc
    @cython.exceptval(check=False)
    def _wake(self, since: cython.int) -> cython.void:
        """The cities of the latest moves are worth another search."""
        move: cython.int
        corner: cython.int
        for move in range(since, self.cycle.moves):
            for corner in range(4):
                city: cython.int = self.cycle.journal[move, corner]
                if not self.is_waiting[city]:
                    self.is_waiting[city] = True
                    self.waiting[self.waiting_count] = city
                    self.waiting_count += 1
