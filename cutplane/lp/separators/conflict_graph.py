# cython: language_level=3
# mypy: disable-error-code="valid-type, type-arg"
"""Searches in a conflict graph for violated cliques and odd cycles."""

import cython
import numpy as np
from cython.cimports.cutplane.lp.separators.moats.heap import MinHeap

from cutplane.model.arrays import Floats, Ints

TOLERANCE = cython.declare(cython.double, 1e-6)
CANDIDATES = cython.declare(cython.int, 40)  # the heaviest neighbours, among which a clique lies
STEPS = cython.declare(cython.int, 1000)  # of the search for the heaviest clique at one node
LARGEST = cython.declare(cython.int, 100)  # nodes, beyond which a clique is not enlarged
HOP = cython.declare(cython.double, 1e-4)  # added to each arc's length, to favour short cycles


@cython.final
@cython.cclass
class ConflictGraph:
    """A graph on ``size`` nodes that is a union of cliques. Its arcs are never all listed.

    ``members`` holds the cliques one after the other, and ``sizes`` their lengths. A member of -1
    stands for no node.
    """

    size: cython.Py_ssize_t
    members: cython.longlong[::1]
    entry_start: cython.longlong[::1]  # a node's entries in the next two
    first: cython.longlong[::1]  # where the entry's clique begins in ``members``
    stop: cython.longlong[::1]

    found: cython.longlong[::1]  # the neighbours from the last call of `_visit`
    seen_in: cython.longlong[::1]  # the last such call that met each node
    visit: cython.longlong
    places: cython.longlong[::1]  # scratch space, as is the next, which is 0 between calls
    fits: cython.longlong[::1]

    # The search for a clique, in which a set of candidates is a bit mask.
    candidates: cython.longlong[::1]
    weights: cython.double[::1]
    adjacent: cython.longlong[::1]
    heaviest: cython.longlong
    heaviest_weight: cython.double
    steps: cython.int

    def __init__(self, size: int, members: Ints, sizes: Ints) -> None:
        order, stop = np.argsort(members, kind="stable"), sizes.cumsum()
        self.size, self.members = size, members
        self.first, self.stop = (stop - sizes).repeat(sizes)[order], stop.repeat(sizes)[order]
        self.entry_start = np.searchsorted(members[order], np.arange(size + 1)).astype(np.int64)
        self.found, self.seen_in, self.candidates = np.zeros((3, size), np.int64)
        self.places, self.fits = np.zeros((2, size), np.int64)
        self.weights, self.adjacent = np.zeros(CANDIDATES), np.zeros(CANDIDATES, np.int64)
        self.visit = 0

    def cliques(self, point: Floats, priorities: Floats, least: float) -> list[list[int]]:
        """Return, for each node in use, the heaviest clique around it if that exceeds ``least``.

        Each is found by branch and bound in a bounded number of steps. It is then enlarged to a
        maximal clique, by the nodes of greatest priority.
        """
        x: cython.double[::1] = point
        priority: cython.double[::1] = priorities
        node: cython.Py_ssize_t
        cliques = []
        for node in range(self.size):
            if x[node] < TOLERANCE:
                continue
            count: cython.Py_ssize_t = self._gather(node, x)
            self.heaviest, self.heaviest_weight, self.steps = 0, least, STEPS
            self._grow(0, x[node], 0, (cython.cast(cython.longlong, 1) << count) - 1, count)
            if self.heaviest:
                clique = [int(self.candidates[i]) for i in range(count) if self.heaviest >> i & 1]
                cliques.append(self._enlarged([node, *clique], priority))
        return cliques

    def odd_walks(self, point: Floats, longest: cython.double) -> list[list[int]]:
        """Return closed odd walks shorter than ``longest``, where an arc is 1 - x[u] - x[v] long.

        One shorter than 1 holds a violated odd cycle. Each is a shortest path between the two
        copies of a fractional node in the bipartite double of the graph (Grötschel, Lovász and
        Schrijver, 1988). The double is symmetric, so Dijkstra's search need only go half the way.
        It takes O(arcs · log), and starts from each node that is on no walk yet.
        """
        nodes = np.flatnonzero((point > TOLERANCE) & (point < 1 - TOLERANCE))
        x: cython.double[::1] = point[nodes]
        start: cython.longlong[::1]
        heads: cython.longlong[::1]
        start, heads = self.subgraph(nodes)
        distance: cython.double[::1] = np.zeros(2 * len(nodes))  # v has the copies 2v and 2v + 1
        before: cython.longlong[::1] = np.zeros(2 * len(nodes), np.int64)
        reached_from: cython.longlong[::1] = np.full(2 * len(nodes), -1, np.int64)
        is_on_walk: cython.schar[::1] = np.zeros(len(nodes), np.int8)
        heap: MinHeap = MinHeap()
        source: cython.Py_ssize_t
        arc: cython.Py_ssize_t
        walks = []
        for source in range(len(x)):
            if is_on_walk[source]:
                continue
            heap.size, distance[2 * source], reached_from[2 * source] = 0, 0, source
            heap.push(0, 2 * source)
            shortest: cython.double = longest
            middle: cython.longlong = -1  # a copy that is reached, as its twin is
            while heap.size and 2 * heap.keys[0] < shortest:
                tail: cython.longlong = heap.items[0]
                so_far: cython.double = heap.keys[0]
                heap.pop()
                if so_far > distance[tail]:
                    continue
                for arc in range(start[tail >> 1], start[(tail >> 1) + 1]):
                    head: cython.longlong = 2 * heads[arc] + 1 - (tail & 1)
                    length: cython.double = so_far + max(1 - x[tail >> 1] - x[head >> 1], 0) + HOP
                    if length >= (distance[head] if reached_from[head] == source else shortest):
                        continue
                    distance[head], before[head], reached_from[head] = length, tail, source
                    if 2 * length < shortest:
                        heap.push(length, head)
                    if reached_from[head ^ 1] == source and length + distance[head ^ 1] < shortest:
                        shortest, middle = length + distance[head ^ 1], head
            if middle >= 0:
                there, back = _path(before, middle, source), _path(before, middle ^ 1, source)
                walk = [source, *there[::-1], *back[1:]]
                for tail in walk:
                    is_on_walk[tail] = 1
                walks.append(nodes[walk].tolist())
        return walks

    def enlarged_pairs(self, cycle: list[int], x: cython.double[::1]) -> list[list[int]]:
        """Return a clique around each neighbouring pair of a cycle.

        A further node is put into an even number of them, if any. Those of greater x go first.
        """
        cliques = [[cycle[at - 1], cycle[at]] for at in range(1, len(cycle))]
        cliques.append([cycle[len(cycle) - 1], cycle[0]])
        # Each entry is a node, or -1, and a clique that it could join. `fits` counts them by node.
        node: cython.longlong[::1] = self.candidates
        clique: cython.longlong[::1] = self.places
        entries: cython.Py_ssize_t = 0
        at: cython.Py_ssize_t
        i: cython.Py_ssize_t
        for at in range(len(cliques)):
            count: cython.Py_ssize_t = self._visit(cliques[at][0])
            if entries + count > len(node):
                node, clique = np.tile(node, 2), np.tile(clique, 2)
            first: cython.Py_ssize_t = entries
            for i in range(count):
                node[first + i] = self.found[i]
            self._visit(cliques[at][1])
            for i in range(first, first + count):
                if self.seen_in[node[i]] == self.visit:
                    node[entries], clique[entries] = node[i], at
                    self.fits[node[entries]] += 1
                    entries += 1
        while True:
            chosen: cython.longlong = -1
            for i in range(entries):
                if node[i] >= 0 and self.fits[node[i]] > 1:
                    chosen = node[i] if chosen < 0 or x[node[i]] > x[chosen] else chosen
            if chosen < 0:
                break
            self._visit(chosen)
            joined = [clique[i] for i in range(entries) if node[i] == chosen]
            for at in joined[: len(joined) & ~1]:
                cliques[at].append(int(chosen))
                for i in range(entries):
                    if clique[i] == at and node[i] >= 0 and self.seen_in[node[i]] != self.visit:
                        self.fits[node[i]] -= 1
                        node[i] = -1
        for i in range(entries):
            self.fits[max(node[i], 0)] = 0
        return cliques

    def subgraph(self, nodes: Ints) -> tuple[Ints, Ints]:
        """Return the adjacency lists among these nodes, by their positions, as starts and heads."""
        chosen: cython.longlong[::1] = nodes
        start: cython.longlong[::1] = np.zeros(len(nodes) + 1, np.int64)
        heads: cython.longlong[::1] = np.zeros(self.size + 4096, np.int64)
        arcs: cython.Py_ssize_t = 0
        at: cython.Py_ssize_t
        i: cython.Py_ssize_t
        self.places[:] = -1
        for at in range(len(chosen)):
            self.places[chosen[at]] = at
        for at in range(len(chosen)):
            count: cython.Py_ssize_t = self._visit(chosen[at])
            if arcs + count > len(heads):
                heads = np.tile(heads, 2)
            for i in range(count):
                heads[arcs] = self.places[self.found[i]]
                arcs += heads[arcs] >= 0
            start[at + 1] = arcs
        return np.asarray(start), np.asarray(heads)

    @cython.cfunc
    @cython.exceptval(check=False)
    def _visit(self, node: cython.Py_ssize_t) -> cython.Py_ssize_t:
        """Put a node's neighbours in ``found``, mark them in ``seen_in``, and count them."""
        count: cython.Py_ssize_t = 0
        entry: cython.Py_ssize_t
        at: cython.Py_ssize_t
        self.visit += 1
        for entry in range(self.entry_start[node], self.entry_start[node + 1]):
            for at in range(self.first[entry], self.stop[entry]):
                other: cython.longlong = self.members[at]
                if other >= 0 and other != node and self.seen_in[other] != self.visit:
                    self.seen_in[other], self.found[count] = self.visit, other
                    count += 1
        return count

    @cython.cfunc
    def _gather(self, node: cython.Py_ssize_t, x: cython.double[::1]) -> cython.Py_ssize_t:
        """Make a node's heaviest neighbours the candidates, by falling weight, and count them."""
        count: cython.Py_ssize_t = 0
        i: cython.Py_ssize_t
        at: cython.Py_ssize_t
        for i in range(self._visit(node)):
            weight: cython.double = x[self.found[i]]
            if weight < TOLERANCE or (count == CANDIDATES and weight <= self.weights[count - 1]):
                continue
            count = min(count + 1, CANDIDATES)
            at = count - 1
            while at and self.weights[at - 1] < weight:
                self.weights[at], self.candidates[at] = (
                    self.weights[at - 1],
                    self.candidates[at - 1],
                )
                at -= 1
            self.weights[at], self.candidates[at] = weight, self.found[i]
        for at in range(count):
            self._visit(self.candidates[at])
            self.adjacent[at] = 0
            for i in range(count):
                if self.seen_in[self.candidates[i]] == self.visit:
                    self.adjacent[at] |= cython.cast(cython.longlong, 1) << i
        return count

    @cython.cfunc
    @cython.exceptval(check=False)
    def _grow(
        self,
        clique: cython.longlong,
        weight: cython.double,
        first: cython.Py_ssize_t,
        allowed: cython.longlong,
        count: cython.Py_ssize_t,
    ) -> cython.void:
        """Search the cliques that enlarge this by ``allowed`` candidates from the ``first`` on."""
        i: cython.Py_ssize_t
        if weight > self.heaviest_weight:
            self.heaviest, self.heaviest_weight = clique, weight
        self.steps -= 1
        reach: cython.double = weight
        for i in range(first, count):
            reach += self.weights[i] * (allowed >> i & 1)
        for i in range(first, count):
            if allowed >> i & 1 and reach > self.heaviest_weight and self.steps > 0:
                larger: cython.longlong = clique | cython.cast(cython.longlong, 1) << i
                self._grow(
                    larger, weight + self.weights[i], i + 1, allowed & self.adjacent[i], count
                )
                reach -= self.weights[i]

    @cython.cfunc
    def _enlarged(self, clique: list, priority: cython.double[::1]) -> list:
        """Return the clique, made maximal by common neighbours in the order of priority."""
        count: cython.Py_ssize_t = self._visit(clique[0])
        self.candidates[:count] = self.found[:count]
        done: cython.Py_ssize_t = 1
        i: cython.Py_ssize_t
        while count and done < LARGEST:
            if done == len(clique):
                chosen: cython.longlong = self.candidates[0]
                for i in range(count):
                    if priority[self.candidates[i]] > priority[chosen]:
                        chosen = self.candidates[i]
                clique.append(int(chosen))
            self._visit(clique[done])
            kept: cython.Py_ssize_t = 0
            for i in range(count):
                self.candidates[kept] = self.candidates[i]
                kept += self.seen_in[self.candidates[i]] == self.visit
            count, done = kept, done + 1
        return clique


@cython.cfunc
def _path(before: cython.longlong[::1], copy: cython.longlong, source: cython.longlong) -> list:
    """Return the nodes on the way back from a copy to the source, without the source itself."""
    path = []
    while copy != 2 * source:
        path.append(int(copy >> 1))
        copy = before[copy]
    return path
