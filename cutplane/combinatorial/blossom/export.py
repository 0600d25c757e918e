# cython: language_level=3, annotation_typing=False, infer_types=True, cdivision=True
"""The state of a search, restated as a solution and a certificate of the instance."""

from fractions import Fraction

import cython
import numpy as np
from cython.cimports.cutplane.combinatorial.blossom.nesting import Nesting
from cython.cimports.cutplane.combinatorial.memory import Arena, as_array, empty

from cutplane.combinatorial.blossom.factor import SCALE
from cutplane.model.arrays import Ints
from cutplane.model.results.certificate import BlossomForest, Certificate

DUAL_UNIT, RAY_UNIT = Fraction(1, SCALE), Fraction(1)


class IntList:
    """A growing array of integers, for which ``most`` is room roots_at_end."""

    def __init__(self, most: int) -> None:
        self.values = self.array = empty(most, np.int64)
        self.size = 0

    def add(self, value: int) -> None:
        self.values[self.size] = value
        self.size += 1

    def add_pair(self, first: int, second: int) -> None:
        self.add(first)
        self.add(second)

    def to_array(self) -> Ints:
        return as_array(self.array[: self.size]).copy()

    def to_pairs(self) -> Ints:
        return self.to_array().reshape(-1, 2)


class Export:
    """Brings the counts inside all blossoms up to date, in O(n), and leaves the blossoms intact.

    The certificate's teeth are the full edges, except that a base edge is one if it is 1 short of
    full. The search's cut inequality is the degree equations less twice the certificate's.
    With ``ray``, each dual is replaced by the rate at which it was moving.
    """

    def __init__(self, nesting: Nesting, ray: bool) -> None:
        self.nesting, self.ray = nesting, ray
        self.graph = self.nesting.graph
        self.arena = Arena()
        parts = self.nesting.unused
        self.places = cython.cast("Place *", self.arena.empty_table(parts, cython.sizeof("Place")))
        self.order = IntList(parts - self.graph.n)
        self.positive = 0
        with cython.nogil:
            self._update_counts()

    def solution(self) -> Ints:
        x = IntList(self.graph.factor.m)
        with cython.nogil:
            for e in range(self.graph.sink, self.graph.m):
                x.add(self.graph.edges[e].count)
        return as_array(x.array)

    def certificate(self) -> Certificate:
        n, sink_dual = self.graph.sink, self._dual(self.graph.sink, True)
        duals, parents = IntList(self.positive), IntList(self.positive)
        edge_flips, vertex_flips = IntList(2 * self.positive), IntList(2 * self.positive)
        vertex_duals, members, at_lower = (
            IntList(n),
            IntList(2 * n if self.positive else 0),
            IntList(n),
        )
        saturated = IntList(self.graph.factor.m)
        with cython.nogil:
            self._list_blossoms(duals, parents, edge_flips, vertex_flips)
            self._list_vertices(vertex_duals, members, at_lower)
            for e in range(n, self.graph.m):
                if self._is_full(e):
                    saturated.add(e - n)
        forest = BlossomForest(
            duals.to_array(),
            parents.to_array(),
            members.to_pairs(),
            saturated.to_array(),
            at_lower.to_array(),
            edge_flips.to_pairs(),
            vertex_flips.to_pairs(),
        )
        price = 2 * sink_dual + (0 if self.ray else self.graph.factor.price)
        return Certificate(
            vertex_duals.to_array(), forest, RAY_UNIT if self.ray else DUAL_UNIT, price
        )

    # Updating the counts, from the outermost blossoms inwards

    def _update_counts(self) -> None:
        for v in range(self.graph.n):
            if self.nesting.vertices[v].node == v:
                part, base = self.nesting.vertices[v].part, self.nesting.vertices[v].base
                self._mark_bases(part, base)
                self._visit(part, base, -1)
        at = 0
        while at < self.order.size:
            self._update_cycle(self.order.values[at])
            at += 1

    def _update_cycle(self, blossom: int) -> None:
        first, base = self.nesting.parts[blossom].child, self.places[blossom].base
        if base >= 0:
            self.nesting.rebase(first, base)
        self._visit(first, base, blossom)
        part = self.nesting.next_part(first)
        while part != first:
            base = self.nesting.ends[self.nesting.end_with(part, -1)].move
            self._mark_bases(part, base)
            self._visit(part, base, blossom)
            part = self.nesting.next_part(part)

    def _mark_bases(self, top: int, base: int) -> None:
        """Mark the base part of each blossom from ``top`` down to the end of its base edge."""
        if top >= self.graph.n and base >= 0:
            part = self.graph.tail(base)
            while part != top:
                self.nesting.parts[self.nesting.parts[part].parent].child = part
                part = self.nesting.parts[part].parent

    def _visit(self, part: int, base: int, parent: int) -> None:
        self.places[part].base = base
        self.places[part].dual = self._dual(part, parent < 0)
        self.places[part].holder = -1 if parent < 0 else self.places[parent].number
        self.places[part].number = self.places[part].holder
        self.places[part].around = 0
        if parent >= 0:
            self.places[part].around = self.places[parent].around + self.places[parent].dual
        if part >= self.graph.n:
            self.order.add(part)
            if self.places[part].dual > 0:
                self.places[part].number = self.positive
                self.positive += 1

    def _dual(self, part: int, is_node: bool) -> int:
        if not is_node:
            return 0 if self.ray else self.nesting.parts[part].dual
        node = self.nesting.parts[part].node
        return self.nesting.vertices[node].label if self.ray else self.nesting.node_dual(node)

    # Listing, with parts before the blossoms around them

    def _list_blossoms(
        self, duals: IntList, parents: IntList, edge_flips: IntList, vertex_flips: IntList
    ) -> None:
        for at in range(self.order.size - 1, -1, -1):
            place = self.places[self.order.values[at]]
            if place.dual <= 0:
                continue
            e = self.graph.edge[place.base >> 1] if place.base >= 0 else -1
            if e >= 0 and place.base & 1 == self._is_full(e):
                if e < self.graph.sink:
                    vertex_flips.add_pair(duals.size, e)
                else:
                    edge_flips.add_pair(duals.size, e - self.graph.sink)
            duals.add(2 * place.dual)
            parents.add(-1 if place.holder < 0 else self.positive - 1 - place.holder)

    def _list_vertices(self, duals: IntList, members: IntList, at_lower: IntList) -> None:
        sink_dual = self.places[self.graph.sink].dual
        for v in range(self.graph.sink):
            place = self.places[self.graph.factor.rank[v]]
            tooth = self._is_full(v)
            if tooth:
                at_lower.add(v)
            if place.holder >= 0:
                members.add_pair(self.positive - 1 - place.holder, v)
                if place.base >= 0 and self.graph.edge[place.base >> 1] == v:
                    tooth = not place.base & 1
            duals.add(-(place.dual + (-place.around if tooth else place.around) + sink_dual))

    def _is_full(self, e: int) -> bool:
        return 0 < self.graph.edges[e].count == self.graph.edges[e].capacity
