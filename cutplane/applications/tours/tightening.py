# cython: language_level=3
# mypy: disable-error-code="valid-type, type-arg, misc"
"""Local search for a violated comb, by moving one node at a time into or out of its sets.

This is the tightening of Applegate, Bixby, Chvátal and Cook (2006), with a tabu rule in place of
their order of moves. A comb with k teeth says that the cuts around its handle and teeth weigh at
least 3k + 1 together, and its *slack* is by how much they weigh more.

A comb is passed as one *code* for each node: twice the number of the node's tooth, which counts
from 1 and is 0 for none, plus 1 if the node is in the handle.

Invariant: after every move each tooth has a node inside the handle and one outside. A move takes
time linear in the edges near the sets' boundaries.
"""

import cython
import numpy as np

from cutplane.model.arrays import Floats, Vertices

PATIENCE = cython.declare(cython.int, 12)  # moves without a better comb
TENURE = cython.declare(cython.int, 6)  # moves for which a moved node stays
MAX_MOVES = cython.declare(cython.int, 200)
MAX_TEETH = cython.declare(cython.int, 999)
NOISE = cython.declare(cython.double, 1e-6)
NO_COMB = cython.declare(cython.double, 1e9)  # the slack of sets that are no comb


@cython.final
@cython.cclass
class Graph:
    """The weighted edges at each node, and the ``degree`` that they add up to."""

    size: cython.int
    start: cython.int[::1]
    neighbor: cython.int[::1]
    weight: cython.double[::1]
    degree: cython.double[::1]

    def __init__(self, size: int, tail: Vertices, head: Vertices, weight: Floats) -> None:
        ends, weights = np.concatenate([tail, head]), np.concatenate([weight, weight])
        order = np.argsort(ends, kind="stable")
        self.size, self.degree = size, np.bincount(ends, weights, size).astype(float)
        self.start = np.searchsorted(ends[order], np.arange(size + 1)).astype(np.intc)
        self.neighbor = np.concatenate([head, tail])[order].astype(np.intc)
        self.weight = weights[order]

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def cut(self, node: cython.int, at: cython.int) -> cython.double:
        """Return the weight of the cut around a node and its neighbour at this position."""
        return self.degree[node] + self.degree[self.neighbor[at]] - 2 * self.weight[at]


@cython.final
@cython.cclass
class Tooth:
    """An edge that leaves the handle, and the weight of the cut around its two ends."""

    inner: cython.int
    outer: cython.int
    cut: cython.double


@cython.final
@cython.cclass
class CombSearch:
    """One comb on a graph at a time, and the moves that lower its slack."""

    graph: Graph
    slack: cython.double
    teeth: cython.int  # how many
    code: cython.short[::1]
    count: cython.int[::1]  # of the nodes with each code
    frontier: cython.int[::1]  # the nodes that have had a neighbour with another code
    frontier_size: cython.int
    in_frontier: cython.schar[::1]
    free_from: cython.int[::1]  # the move from which each node may move again
    journal: cython.int[:, ::1]  # each move's node and former code
    best_node: cython.int  # of the moves that have been looked at
    best_code: cython.int
    best_change: cython.double

    def __init__(self, graph: Graph) -> None:
        self.graph, self.code = graph, np.zeros(graph.size, np.int16)
        self.count = np.zeros(2 * MAX_TEETH + 2, np.intc)
        self.frontier, self.free_from = np.zeros((2, graph.size), np.intc)
        self.in_frontier = np.zeros(graph.size, np.int8)
        self.journal = np.zeros((MAX_MOVES, 2), np.intc)

    def tightened(self, combs: cython.short[:, ::1], reach: cython.double) -> Floats:
        """Tighten in place each row of codes whose slack is below ``reach``. Return the slacks."""
        slacks: cython.double[::1] = np.empty(combs.shape[0])
        row: cython.Py_ssize_t
        for row in range(combs.shape[0]):
            self.code = combs[row]
            self._measure()
            if self.slack < reach:
                self._descend()
            slacks[row] = self.slack
        return np.asarray(slacks)

    def add_teeth(self, handles: cython.short[:, ::1]) -> None:
        """Give each row of codes, which has a handle alone, an odd number of single edges as teeth.

        They are taken greedily from the edges that leave the handle, lightest cut first.
        """
        row: cython.Py_ssize_t
        for row in range(handles.shape[0]):
            self.code = handles[row]
            self._measure()
            self._part_teeth()
            self._choose_teeth()

    @cython.cfunc
    @cython.exceptval(check=False)
    def _measure(self) -> cython.void:
        """Work out the slack, the counts and the frontier from the codes."""
        graph: Graph = self.graph
        node: cython.int
        at: cython.int
        self.teeth, self.frontier_size, self.slack = 0, 0, 0
        for node in range(graph.size):
            self.teeth = max(self.teeth, self.code[node] >> 1)
        for at in range(2 * self.teeth + 2):
            self.count[at] = 0
        for node in range(graph.size):
            own: cython.int = self.code[node]
            self.count[own] += 1
            self.in_frontier[node], self.free_from[node] = False, 0
            for at in range(graph.start[node], graph.start[node + 1]):
                if self.code[graph.neighbor[at]] != own:
                    self.slack += graph.weight[at] * _cuts(own, self.code[graph.neighbor[at]]) / 2
                    self._reach(node)
        self.slack -= 3 * self.teeth + 1
        if self.teeth < 3 or self.teeth % 2 == 0:
            self.slack = NO_COMB
        for at in range(2, 2 * self.teeth + 2):
            if not self.count[at]:
                self.slack = NO_COMB

    @cython.cfunc
    @cython.exceptval(check=False)
    def _part_teeth(self) -> cython.void:
        """Move across the handle's boundary each node that two teeth would meet at."""
        graph: Graph = self.graph
        i: cython.int
        at: cython.int
        for i in range(self.frontier_size):
            node: cython.int = self.frontier[i]
            teeth: cython.int = 0
            for at in range(graph.start[node], graph.start[node + 1]):
                if self.code[graph.neighbor[at]] != self.code[node]:
                    teeth += graph.cut(node, at) < 3 - NOISE
            if teeth > 1:
                self._move(node, self.code[node] ^ 1)

    @cython.cfunc
    def _choose_teeth(self) -> cython.void:
        """Add teeth while they lower the slack. Then add or drop one, if their number is even."""
        inner: cython.int = 0  # the last tooth's ends
        outer: cython.int = 0
        saved: cython.double = 0
        while self.teeth < MAX_TEETH:
            tooth: Tooth = self._lightest_tooth()
            saving: cython.double = 3 - tooth.cut
            if saving < NOISE and (self.teeth % 2 == 1 or -saving > saved):
                break
            self.teeth, inner, outer, saved = self.teeth + 1, tooth.inner, tooth.outer, saving
            self.code[inner], self.code[outer] = 2 * self.teeth + 1, 2 * self.teeth
        if self.teeth and self.teeth % 2 == 0:
            self.code[inner], self.code[outer] = 1, 0

    @cython.cfunc
    def _lightest_tooth(self) -> Tooth:
        """Return the edge that leaves the handle, meets no tooth, and has the lightest cut."""
        graph: Graph = self.graph
        best: Tooth = Tooth()
        i: cython.int
        at: cython.int
        best.cut = NO_COMB
        for i in range(self.frontier_size):
            node: cython.int = self.frontier[i]
            for at in range(graph.start[node], graph.start[node + 1]):
                other: cython.int = graph.neighbor[at]
                cut: cython.double = graph.cut(node, at)
                if self.code[node] == 1 and self.code[other] == 0 and cut < best.cut:
                    best.inner, best.outer, best.cut = node, other, cut
        return best

    @cython.cfunc
    @cython.exceptval(check=False)
    def _descend(self) -> cython.void:
        """Make the best allowed move again and again, and end at the best comb that was seen."""
        least: cython.double = self.slack
        kept: cython.int = 0
        moves: cython.int = 0
        while moves < min(kept + PATIENCE, MAX_MOVES) and self._find_move(moves):
            node: cython.int = self.best_node
            self.journal[moves, 0], self.journal[moves, 1] = node, self.code[node]
            self._move(node, self.best_code)
            self.slack += self.best_change
            moves += 1
            self.free_from[node] = moves + TENURE
            if self.slack < least - NOISE:
                least, kept = self.slack, moves
        while moves > kept:
            moves -= 1
            self.code[self.journal[moves, 0]] = self.journal[moves, 1]
        self.slack = least

    @cython.cfunc
    @cython.exceptval(check=False)
    def _find_move(self, moves: cython.int) -> cython.bint:
        """Find the best way to give a node a neighbour's code, and tell whether there is any."""
        graph: Graph = self.graph
        i: cython.int
        at: cython.int
        self.best_change = NO_COMB
        for i in range(self.frontier_size):
            node: cython.int = self.frontier[i]
            own: cython.int = self.code[node]
            if self.free_from[node] > moves or (own > 1 and self.count[own] == 1):
                continue
            for at in range(graph.start[node], graph.start[node + 1]):
                other: cython.int = self.code[graph.neighbor[at]]
                if other != own:
                    self._consider(node, other)
                    if (other ^ own) & 1 and (other ^ own) > 1:  # or only one of the two changes
                        self._consider(node, other ^ 1)
                        self._consider(node, own ^ 1)
        return self.best_change < NO_COMB

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def _consider(self, node: cython.int, code: cython.int) -> cython.void:
        change: cython.double = self._change(node, code)
        if change < self.best_change - NOISE:
            self.best_node, self.best_code, self.best_change = node, code, change

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def _change(self, node: cython.int, code: cython.int) -> cython.double:
        """Return what the slack would gain if the node had this code."""
        total: cython.double = 0
        at: cython.int
        for at in range(self.graph.start[node], self.graph.start[node + 1]):
            other: cython.int = self.code[self.graph.neighbor[at]]
            total += self.graph.weight[at] * (_cuts(code, other) - _cuts(self.code[node], other))
        return total

    @cython.cfunc
    @cython.exceptval(check=False)
    def _move(self, node: cython.int, code: cython.int) -> cython.void:
        at: cython.int
        self.count[self.code[node]] -= 1
        self.count[code] += 1
        self.code[node] = code
        for at in range(self.graph.start[node], self.graph.start[node + 1]):
            self._reach(self.graph.neighbor[at])

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def _reach(self, node: cython.int) -> cython.void:
        if not self.in_frontier[node]:
            self.in_frontier[node], self.frontier[self.frontier_size] = True, node
            self.frontier_size += 1


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _cuts(first: cython.int, second: cython.int) -> cython.int:
    """Return how many of a comb's sets an edge leaves, given the codes of its ends."""
    return ((first ^ second) & 1) + ((first ^ second) > 1) * ((first > 1) + (second > 1))
