# cython: language_level=3, annotation_typing=False, infer_types=True, cdivision=True
"""The priority queue and the first-in, first-out queue of the combinatorial engines."""

import cython
import numpy as np
from cython.cimports.cutplane.combinatorial.memory import Arena, as_buffer


class MinHeap:
    """An indexed 4-ary heap. Each item keeps the least key that it was offered, and its payload."""

    def __init__(self, items: int) -> None:
        self.arena = Arena()
        self.entries = cython.cast(
            "Entry *", self.arena.empty_table(items + 3, cython.sizeof("Entry"))
        )
        if cython.compiled:
            self.entries += 3  # so that four siblings share a cache line
        self.of = cython.cast("Item *", self.arena.table(items, cython.sizeof("Item")))
        self.size = 0

    def offer(self, item: int, key: int, payload: int) -> None:
        """Insert an item, or decrease its key. A key that is no smaller changes nothing."""
        position = self.of[item].rank - 1
        if position < 0:
            position = self.size
            self.size += 1
        elif self.of[item].key <= key:
            return
        self.of[item].key = key
        self.of[item].payload = payload
        self._sift_up(position, item, key)

    def min_key(self) -> int:
        return self.entries[0].key

    def pop(self) -> int:
        """Remove the item with the least key, and return it. Its payload stays readable."""
        item = self.entries[0].item
        self.remove(item)
        return item

    def clear(self) -> None:
        for position in range(self.size):
            self.of[self.entries[position].item].rank = 0
        self.size = 0

    def remove(self, item: int) -> None:
        position = self.of[item].rank - 1
        if position < 0:
            return
        self.of[item].rank = 0
        self.size -= 1
        if position < self.size:
            last, key = self.entries[self.size].item, self.entries[self.size].key
            self._sift_up(self._sift_down(position, key), last, key)

    def _sift_up(self, hole: int, item: int, key: int) -> None:
        while hole > 0:
            above = (hole - 1) >> 2
            if self.entries[above].key <= key:
                break
            self._put(hole, self.entries[above].item, self.entries[above].key)
            hole = above
        self._put(hole, item, key)

    def _sift_down(self, hole: int, key: int) -> int:
        """Move a hole down until nothing below it is less than ``key``."""
        entries = self.entries
        while 4 * hole + 1 < self.size:
            least = 4 * hole + 1
            for other in range(4 * hole + 2, min(4 * hole + 5, self.size)):
                least = other if entries[other].key < entries[least].key else least
            if entries[least].key >= key:
                break
            self._put(hole, entries[least].item, entries[least].key)
            hole = least
        return hole

    def _put(self, position: int, item: int, key: int) -> None:
        self.entries[position].item = item
        self.entries[position].key = key
        self.of[item].rank = position + 1


class Worklist:
    """A first-in, first-out queue of vertices, each with a mask of the directions to scan."""

    def __init__(self, n: int) -> None:
        self.ring = as_buffer(np.zeros(n, np.intc))
        self.directions = as_buffer(np.zeros(n, np.uint8))
        self.length = n
        self.front = self.back = self.size = 0

    def add(self, v: int, directions: int) -> None:
        if not self.directions[v]:
            self.ring[self.back] = v
            self.back = self.back + 1 if self.back + 1 < self.length else 0
            self.size += 1
        self.directions[v] |= directions

    def peek(self, places: int) -> int:
        """Return the vertex so many places behind the first, or any vertex if there is none."""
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
