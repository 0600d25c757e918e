# cython: language_level=3
# mypy: disable-error-code="valid-type, type-arg"
"""The best teeth for a given handle."""

import cython
import numpy as np

from cutplane.model.arrays import Vertices
from cutplane.model.cuts.cut import Cut
from cutplane.model.cuts.reasons import NO_EDGES, NO_VERTICES, OddSet
from cutplane.model.problems.instance import Instance
from cutplane.separation.support import Support


@cython.final
@cython.cclass
class ToothChooser:
    """Completes handles to their most violated blossoms (Letchford, Reinelt and Theis 2008).

    Every link of the cut takes its lighter role. If that leaves the parity even, the one that
    loses least by it is switched. The time is linear in the links at the handle, plus sorting.
    """

    capacity: cython.const[cython.longlong][:]
    lower: cython.const[cython.longlong][:]
    upper: cython.const[cython.longlong][:]
    tolerance: cython.double

    tail: cython.int[::1]
    head: cython.int[::1]
    edge: cython.longlong[::1]
    weight: cython.double[::1]
    tooth: cython.uchar[::1]
    switchable: cython.uchar[::1]
    odd: cython.uchar[::1]
    first_end: cython.int[::1]  # link i has ends 2i and 2i + 1, chained by vertex
    next_end: cython.int[::1]

    handles: cython.longlong  # the number of the current handle
    member_of: cython.longlong[::1]
    cut: cython.int[::1]  # the links that leave it
    cut_size: cython.int

    def __init__(self, instance: Instance, support: Support, tolerance: float) -> None:
        links = support.links
        self.capacity, self.lower, self.upper = instance.capacity, instance.lower, instance.upper
        self.tolerance = tolerance
        self.tail, self.head, self.edge = links.tail, links.head, links.edge
        self.weight = links.weight
        self.tooth = links.tooth.view(np.uint8)
        self.switchable = links.switchable.view(np.uint8)
        self.odd = support.odd.view(np.uint8)
        self.handles = 0
        self.member_of = np.zeros(instance.n + 1, np.int64)
        self.cut = np.empty(len(links.tail), np.int32)
        self.first_end = np.full(instance.n + 1, -1, np.int32)
        self.next_end = np.empty(2 * len(links.tail), np.int32)
        link: cython.int
        for link in range(len(self.tail)):
            self.next_end[2 * link] = self.first_end[self.tail[link]]
            self.first_end[self.tail[link]] = 2 * link
            self.next_end[2 * link + 1] = self.first_end[self.head[link]]
            self.first_end[self.head[link]] = 2 * link + 1

    def best_cut(self, handle: Vertices) -> Cut | None:
        """Return the most violated blossom on these distinct vertices, if any is violated."""
        vertices: cython.const[cython.int][:] = handle
        odd: cython.bint = self._mark(vertices)
        weight: cython.double = self._collect_cut(vertices)
        switched: cython.int = -1
        if not odd:
            switched = self._heaviest_switchable()
            if switched < 0:
                return None
            weight += 1 - 2 * self.weight[switched]
        violation: cython.double = (1 - weight) / 2
        if violation <= self.tolerance:
            return None
        return self._blossom(handle, vertices, switched, violation)

    @cython.cfunc
    def _mark(self, vertices: cython.const[cython.int][:]) -> cython.bint:
        """Make these vertices the current handle, and tell whether it is odd."""
        odd: cython.bint = False
        at: cython.Py_ssize_t
        self.handles += 1
        for at in range(len(vertices)):
            vertex: cython.int = vertices[at]
            if not 0 <= vertex < len(self.upper) or self.member_of[vertex] == self.handles:
                raise ValueError(f"vertex {vertex} of a handle is unknown or repeated")
            self.member_of[vertex] = self.handles
            odd = odd != self.odd[vertex]
        return odd

    @cython.cfunc
    def _collect_cut(self, vertices: cython.const[cython.int][:]) -> cython.double:
        """List the links that leave the handle, and weigh them. Gives up at weight 1."""
        weight: cython.double = 0
        at: cython.Py_ssize_t
        self.cut_size = 0
        for at in range(len(vertices)):
            end: cython.int = self.first_end[vertices[at]]
            while end >= 0:
                link: cython.int = end >> 1
                other: cython.int = self.tail[link] if end & 1 else self.head[link]
                if self.member_of[other] != self.handles:
                    self.cut[self.cut_size] = link
                    self.cut_size += 1
                    weight += self.weight[link]
                end = self.next_end[end]
            if weight >= 1:
                break
        return weight

    @cython.cfunc
    def _heaviest_switchable(self) -> cython.int:
        best: cython.int = -1
        at: cython.int
        for at in range(self.cut_size):
            link: cython.int = self.cut[at]
            if self.switchable[link] and (best < 0 or self.weight[link] > self.weight[best]):
                best = link
        return best

    @cython.cfunc
    def _blossom(
        self,
        handle: Vertices,
        vertices: cython.const[cython.int][:],
        switched: cython.int,
        violation: cython.double,
    ) -> Cut:
        teeth = []
        slack_teeth = []
        total: cython.longlong = 0
        at: cython.Py_ssize_t
        for at in range(self.cut_size):
            link: cython.int = self.cut[at]
            if self.tooth[link] == (link == switched):
                continue
            if self.edge[link] >= 0:
                teeth.append(self.edge[link])
                total += self.capacity[self.edge[link]]
            else:
                slack_teeth.append(self.tail[link])
                total -= self.lower[self.tail[link]]
                self.member_of[self.tail[link]] = 0  # its upper bound does not count
        for at in range(len(vertices)):
            if self.member_of[vertices[at]] == self.handles:
                total += self.upper[vertices[at]]
        handle = handle.copy()
        handle.sort()
        blossom = OddSet(
            handle,
            np.array(sorted(teeth), np.int64) if teeth else NO_EDGES,
            np.array(sorted(slack_teeth), np.int32) if slack_teeth else NO_VERTICES,
            int(total // 2),
        )
        return Cut(blossom, "", float(violation))
