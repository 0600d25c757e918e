# cython: language_level=3
# mypy: disable-error-code="valid-type, type-arg"
"""The blossoms of a moat search, as disjoint sets."""

import cython
import numpy as np

NONE = cython.declare(cython.int, -1)


class Clusters:
    """Disjoint vertex sets, each a single vertex or a blossom, with the history of the merges."""

    def __init__(self, n: int) -> None:
        self.leader = np.arange(n, dtype=np.intc)
        self.next_member = np.arange(n, dtype=np.intc)  # a ring through each cluster
        self.blossom = np.full(n, NONE, np.intc)  # the number of a leader's blossom
        self.owner = np.full(n, NONE, np.intc)  # the first blossom around a vertex
        self.parent: list[int] = []  # the next blossom around a blossom

    def find(self, vertex: cython.int) -> cython.int:
        while self.leader[vertex] != vertex:
            self.leader[vertex] = self.leader[self.leader[vertex]]
            vertex = self.leader[vertex]
        return vertex

    def open(self, leader: cython.int) -> cython.void:
        """Start a new blossom from this cluster."""
        self.parent.append(NONE)
        self._enclose(leader)
        self.blossom[leader] = len(self.parent) - 1

    def absorb(self, leader: cython.int, other: cython.int) -> cython.void:
        """Add another cluster to the newest blossom."""
        self._enclose(other)
        self.leader[other] = leader
        after: cython.int = self.next_member[leader]
        self.next_member[leader], self.next_member[other] = self.next_member[other], after

    def dissolve(self, members: cython.int[::1]) -> cython.void:
        """Make single vertices of a cluster's members."""
        i: cython.Py_ssize_t
        for i in range(len(members)):
            self.leader[members[i]] = self.next_member[members[i]] = members[i]
            self.blossom[members[i]] = self.owner[members[i]] = NONE

    def _enclose(self, leader: cython.int) -> cython.void:
        if self.blossom[leader] == NONE:
            self.owner[leader] = len(self.parent) - 1
        else:
            self.parent[self.blossom[leader]] = len(self.parent) - 1
