# cython: language_level=3
"""A priority queue with float keys, for the searches of the LP side."""

import cython
import numpy as np


class MinHeap:
    """A binary heap of integer items. The least is ``items[0]``, with the key ``keys[0]``."""

    def __init__(self) -> None:
        self.keys, self.items, self.size = np.empty(1024), np.empty(1024, np.int64), 0

    def push(self, key: cython.double, item: cython.longlong) -> cython.void:
        if self.size == len(self.keys):
            self.keys, self.items = np.tile(self.keys, 2), np.tile(self.items, 2)
        at: cython.Py_ssize_t = self.size
        self.size += 1
        while at and key < self.keys[(at - 1) >> 1]:
            self.keys[at], self.items[at] = self.keys[(at - 1) >> 1], self.items[(at - 1) >> 1]
            at = (at - 1) >> 1
        self.keys[at], self.items[at] = key, item

    def pop(self) -> cython.void:
        self.size -= 1
        key: cython.double = self.keys[self.size]
        item: cython.longlong = self.items[self.size]
        at: cython.Py_ssize_t = 0
        while 2 * at + 1 < self.size:
            child: cython.Py_ssize_t = 2 * at + 1
            if child + 1 < self.size and self.keys[child + 1] < self.keys[child]:
                child += 1
            if key <= self.keys[child]:
                break
            self.keys[at], self.items[at] = self.keys[child], self.items[child]
            at = child
        self.keys[at], self.items[at] = key, item
