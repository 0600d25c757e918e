# cython: language_level=3, annotation_typing=False, infer_types=True, cdivision=True
"""What the search has yet to look at: now, and at later times."""

import cython
import numpy as np
from cython.cimports.cutplane.combinatorial.blossom.memory import Arena, cells


class Worklist:
    """A first-in, first-out queue of vertices, each with a mask of the directions to scan."""

    def __init__(self, n: int) -> None:
        self.ring = cells(np.zeros(n, np.intc))
        self.directions = cells(np.zeros(n, np.uint8))
        self.length = n
        self.front = self.back = self.size = 0

    def add(self, v: int, directions: int) -> None:
        if not self.directions[v]:
            self.ring[self.back] = v
            self.back = self.back + 1 if self.back + 1 < self.length else 0
            self.size += 1
        self.directions[v] |= directions

    def ahead(self, places: int) -> int:
        """The vertex so many places behind the first, or any vertex if there is none."""
        at = self.front + places
        return self.ring[at if at < self.length else 0]

    def pop(self) -> int:
        """Remove the first vertex, and return its directions."""
        v = self.ring[self.front]
        self.front = self.front + 1 if self.front + 1 < self.length else 0
        self.size -= 1
        directions = self.directions[v]
        self.directions[v] = 0
        return directions


class Alarms:
    """A 4-ary heap that holds, for each owner, the earliest alarm that it was offered."""

    def __init__(self, owners: int) -> None:
        self.arena = Arena()
        self.heap = cython.cast("Entry *", self.arena.table(owners, cython.sizeof("Entry")))
        self.of = cython.cast("Alarm *", self.arena.table(owners, cython.sizeof("Alarm")))
        self.size = 0

    def offer(self, owner: int, time: int, move: int) -> None:
        position = self.of[owner].rank - 1
        if position < 0:
            position = self.size
            self.size += 1
        elif self.of[owner].time <= time:
            return
        self.of[owner].time = time
        self.of[owner].move = move
        self._rise(position, owner, time)

    def cancel(self, owner: int) -> None:
        position = self.of[owner].rank - 1
        if position < 0:
            return
        self.of[owner].rank = 0
        self.size -= 1
        if position < self.size:
            last, time = self.heap[self.size].owner, self.heap[self.size].time
            self._rise(self._sink(position, time), last, time)

    def _rise(self, hole: int, owner: int, time: int) -> None:
        while hole > 0:
            above = (hole - 1) >> 2
            if self.heap[above].time <= time:
                break
            self._put(hole, self.heap[above].owner, self.heap[above].time)
            hole = above
        self._put(hole, owner, time)

    def _sink(self, hole: int, time: int) -> int:
        """Move a hole down until nothing below it is earlier than ``time``."""
        heap = self.heap
        while 4 * hole + 1 < self.size:
            least = 4 * hole + 1
            for other in range(4 * hole + 2, min(4 * hole + 5, self.size)):
                least = other if heap[other].time < heap[least].time else least
            if heap[least].time >= time:
                break
            self._put(hole, heap[least].owner, heap[least].time)
            hole = least
        return hole

    def _put(self, position: int, owner: int, time: int) -> None:
        self.heap[position].owner = owner
        self.heap[position].time = time
        self.of[owner].rank = position + 1
