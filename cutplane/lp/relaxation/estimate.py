# cython: language_level=3
# mypy: disable-error-code="valid-type, type-arg, misc"
"""A cheap guess at the first LP's duals, for the simplex method to start from."""

import cython
import numpy as np

from cutplane.lp.relaxation.incidence import Incidence
from cutplane.model.arrays import Floats
from cutplane.model.deadline import Deadline
from cutplane.model.problems.instance import Instance

RANKS = cython.declare(cython.int, 12)  # of a vertex's offers, how many are put in order
DAMPING = cython.declare(cython.double, 0.7)
SWEEPS = 20
MAX_WORK = 50_000_000  # offers in all, which take about a second


def estimate_duals(
    instance: Instance, incidence: Incidence, gain: Floats, deadline: Deadline
) -> Floats:
    """Return a guess at each vertex's dual; zeros if the vertices use too many edges each."""
    per_edge = max(int(instance.edge_limits().max(initial=1)), 1)
    needs = instance.upper if gain.max(initial=0) > 0 else instance.lower
    if instance.cardinality is not None or not instance.m or np.median(needs) >= RANKS * per_edge:
        return np.zeros(instance.n)
    messages = Messages(instance, incidence, gain)
    for _ in range(min(SWEEPS, MAX_WORK // (2 * instance.m))):
        if deadline.expired():
            break
        messages.sweep()
    return np.asarray(messages.duals)


@cython.final
@cython.cclass
class Messages:
    """Min-sum message passing on the degree constraints (Bayati, Borgs, Chayes, Zecchina 2011).

    Each edge offers each end its gain, less what taking it would cost the other end. A vertex
    takes its best offers, and its dual lies between the last one taken and the first one left.
    Nothing rests on this converging: any duals are a valid start. A sweep takes O(m).
    """

    start: cython.longlong[::1]
    twin: cython.int[::1]  # the same edge, at its other end
    gain: cython.double[::1]
    limit: cython.longlong[::1]
    lower: cython.longlong[::1]
    upper: cython.longlong[::1]
    offer: cython.double[::1]
    duals = cython.declare(cython.double[::1], visibility="readonly")
    ranked: cython.int[::1]
    ranked_count: cython.int
    far: cython.double  # stands for the offer of an edge that is not there

    def __init__(self, instance: Instance, incidence: Incidence, gain: Floats) -> None:
        self.start, self.twin = incidence.start, incidence.twins()
        self.gain, self.limit = gain[incidence.edge], instance.edge_limits()[incidence.edge]
        self.lower, self.upper = instance.lower, instance.upper
        self.offer, self.duals = gain[incidence.edge] / 2, np.zeros(instance.n)
        self.ranked = np.zeros(RANKS + 1, np.intc)
        self.far = np.abs(gain).max(initial=0)

    def sweep(self) -> None:
        vertex: cython.Py_ssize_t
        at: cython.Py_ssize_t
        for vertex in range(len(self.duals)):
            self._rank(vertex)
            taken: cython.double = self._threshold(vertex, 0)
            left: cython.double = self._threshold(vertex, 1)
            self.duals[vertex] = (taken + left) / 2
            for at in range(self.start[vertex], self.start[vertex + 1]):
                cost: cython.double = left if self.offer[at] >= taken else taken
                old: cython.double = self.offer[self.twin[at]]
                self.offer[self.twin[at]] = old + DAMPING * (self.gain[at] - cost - old)

    @cython.cfunc
    @cython.exceptval(check=False)
    def _rank(self, vertex: cython.Py_ssize_t) -> cython.void:
        """Insert the offers into a short list, best first."""
        room: cython.int = cython.cast(cython.int, min(self.upper[vertex] + 1, RANKS))
        count: cython.int = 0
        at: cython.int
        for at in range(self.start[vertex], self.start[vertex + 1]):
            place: cython.int = count
            while place and self.offer[self.ranked[place - 1]] < self.offer[at]:
                self.ranked[place] = self.ranked[place - 1]
                place -= 1
            self.ranked[place] = at
            count += count < room
        self.ranked_count = count

    @cython.cfunc
    @cython.exceptval(check=False)
    def _threshold(self, vertex: cython.Py_ssize_t, beyond: cython.int) -> cython.double:
        """Return the worth of the vertex's last unit of degree, or of the one beyond it."""
        at_upper: cython.double = self._unit(self.upper[vertex] + beyond)
        return at_upper if at_upper > 0 else min(self._unit(self.lower[vertex] + beyond), 0)

    @cython.cfunc
    @cython.exceptval(check=False)
    def _unit(self, rank: cython.longlong) -> cython.double:
        """Return the offer for the rank-th unit of degree."""
        if rank == 0:
            return self.far
        i: cython.int
        for i in range(self.ranked_count):
            rank -= self.limit[self.ranked[i]]
            if rank <= 0:
                return max(-self.far, min(self.offer[self.ranked[i]], self.far))
        return -self.far
