"""A fractional point as the separators see it.

With slack variables, the blossom inequality of `cutplane.model.cuts.blossom` reads

    x(δ(W) - T) + (capacity - x)(T) + (b - degree)(W - L) + (degree - lower)(L) ≥ 1

wherever b(W - L) + lower(L) + capacity(T) is odd (Padberg and Rao 1982, inequality 3.5). Let the
slack b - degree of a vertex be an edge to a special node S, with capacity b - lower. Slack teeth
are then teeth like any other, and the left side is the weight of a cut.
"""

from typing import NamedTuple

import numpy as np

from cutplane.model.arrays import Floats, Ints, Mask, Vertices
from cutplane.model.limits import UNBOUNDED
from cutplane.model.problems.instance import Instance


class Links(NamedTuple):
    """Edges and vertex slacks. A slack's ``head`` is S, and its ``edge`` is -1.

    A link in a cut weighs its distance from zero or, as a tooth, from its capacity. Each is
    given in its lighter role, where it has this ``weight`` and is a ``tooth`` or not. The other
    role weighs 1 or more, and is of no use, unless the link is ``switchable``: fractional, with
    capacity 1. Switching then makes its weight 1 - weight, and changes the cut's parity.
    """

    tail: Vertices
    head: Vertices
    edge: Ints
    weight: Floats
    tooth: Mask
    switchable: Mask


class Support(NamedTuple):
    """The links that weigh something or are teeth, on the vertices and then S.

    A cut with every link in its lighter role gives a blossom if its handle holds an odd number
    of ``odd`` vertices. The label of S is immaterial, since no handle holds it.
    """

    links: Links
    odd: Mask


class Bounds:
    """An instance's bounds, without those that the others imply.

    A blossom that leans on an implied bound is violated no more than some blossom that does
    not. Leaving them out gives plain matchings their plain inequalities.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        binding = instance.capacity < instance.implied_capacity()
        self.capacity = np.where(binding, instance.capacity, np.inf)
        self.upper = np.where(instance.upper < UNBOUNDED, instance.upper, np.inf)
        binding = (instance.lower > 0) | (instance.upper == UNBOUNDED)
        self.lower = np.where(binding & (instance.lower < instance.upper), instance.lower, -np.inf)

    def support(self, x: Floats, noise: float) -> Support:
        """The support of x, taking values within ``noise`` of an integer for that integer."""
        used = np.flatnonzero(x > noise)
        tail, head = self.instance.tail[used], self.instance.head[used]
        whole = np.rint(x[used])
        rest = x[used] - whole
        rest[np.abs(rest) <= noise] = 0
        edges = self._edge_links(used, tail, head, whole + rest)
        slacks = self._slack_links(
            self._degree(tail, head, whole), self._degree(tail, head, rest), noise
        )
        links = Links._make(np.append(edges[i], slacks[i]) for i in range(len(edges)))
        return Support(links, self._labels(edges, slacks))

    def _degree(self, tail: Vertices, head: Vertices, x: Floats) -> Floats:
        n = self.instance.n
        return np.bincount(tail, x, n) + np.bincount(head, x, n).astype(float, copy=False)

    def _edge_links(self, used: Ints, tail: Vertices, head: Vertices, x: Floats) -> Links:
        capacity = self.capacity[used]
        spare = np.maximum(capacity - x, 0)
        weight = np.minimum(x, spare)
        links = Links(tail, head, used, weight, spare < x, (capacity == 1) & (weight > 0))
        crosses = tail != head  # a loop is in no cut
        return links if crosses.all() else Links(*(column[crosses] for column in links))

    def _slack_links(self, whole: Floats, rest: Floats, noise: float) -> Links:
        """The degree comes in two parts, so that a bound of 10^12 costs no precision."""
        below = (self.upper - whole) - rest
        vertex = np.flatnonzero(below > noise)
        below = below[vertex]
        above = (whole[vertex] - self.lower[vertex]) + rest[vertex]
        weight = np.minimum(below, above)
        weight[weight <= noise] = 0
        return Links(
            tail=vertex.astype(np.int32),
            head=np.full(len(vertex), self.instance.n, np.int32),
            edge=np.full(len(vertex), -1),
            weight=weight,
            tooth=above < below,
            switchable=(self.upper[vertex] - self.lower[vertex] == 1) & (weight > 0),
        )

    def _labels(self, edges: Links, slacks: Links) -> Mask:
        instance = self.instance
        count = np.append(instance.upper, 0)
        at_lower = slacks.tail[slacks.tooth]
        count[at_lower] = instance.lower[at_lower]
        teeth = np.flatnonzero(edges.tooth)
        teeth = teeth[instance.capacity[edges.edge[teeth]] & 1 == 1]
        for ends in (edges.tail, edges.head):
            count += np.bincount(ends[teeth], minlength=len(count))
        return count & 1 == 1
