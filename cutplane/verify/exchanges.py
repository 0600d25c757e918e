# cython: language_level=3
# mypy: disable-error-code="valid-type, type-arg, misc"
"""The check of what it costs to use an edge that an optimal solution leaves out.

An alternating cycle through the edge shows that the loss is at most the cycle's. It is no less if
the solution is still optimal once the edge's gain is raised by that much. One certificate shows
this for many edges at once, all raised together.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import cython
import numpy as np

from cutplane.model.arrays import Ints, magnitude
from cutplane.model.errors import VerificationError
from cutplane.model.graphs.graph import EdgeList
from cutplane.model.numbers.weights import Weights
from cutplane.model.problems.problem import Problem
from cutplane.model.results.certificate import Certificate
from cutplane.verify.bound import proved_bound
from cutplane.verify.solution import checked_solution

MAX_LOSS = 2**60


@cython.final
@cython.cclass
class Exchanges:
    """A solution x of a listed maximum with integer weights, and no forced edge or cardinality.

    Every method raises VerificationError if what it is given does not prove its claim.
    """

    problem: Any
    value: Any
    longest: Any  # of a cycle, so that its loss is within MAX_LOSS
    tail: cython.const[cython.int][::1]
    head: cython.const[cython.int][::1]
    gain: cython.const[cython.longlong][::1]
    capacity: cython.const[cython.longlong][::1]
    count: cython.longlong[::1]  # x, but while a cycle is tried
    excess: cython.longlong[::1]  # by how much that cycle changes each degree

    def __init__(self, problem: Problem, x: Ints) -> None:
        is_plain = not problem.force and problem.cardinality is None and problem.sense == "max"
        if not (is_plain and isinstance(problem.graph, EdgeList) and problem.graph.unit == 1):
            raise VerificationError("format", "exchanges are checked on a plain problem only")
        self.problem, self.value = problem, checked_solution(problem, x).gain
        self.tail, self.head = problem.graph.ends()
        self.gain, self.capacity = problem.gains().values, problem.capacities()
        self.longest = MAX_LOSS // max(magnitude(problem.gains().values), 1)
        self.count, self.excess = x.copy(), np.zeros(problem.n, np.int64)

    def least_losses(
        self, edges: Sequence[int], cycles: Sequence[Ints], certificate: Certificate
    ) -> list[int]:
        """Return for each unused edge how much less than x the best solution that uses it gains.

        In the edge's cycle, 2e stands for one more use of edge e, and 2e + 1 for one fewer.
        """
        losses = [self._loss(edge, cycle) for edge, cycle in zip(edges, cycles, strict=True)]
        raised = np.array(self.gain)
        raised[edges] += np.array(losses, np.int64)
        if min(losses, default=0) < 0 or self._bound(raised, certificate) > self.value:
            raise VerificationError("sensitivity", "a cheaper cycle may pass through an edge")
        return losses

    def check_unusable(self, edges: Sequence[int], certificate: Certificate) -> None:
        """Check that no solution uses any of these edges."""
        uses = np.zeros(len(self.gain), np.int64)
        uses[edges] = 1
        if self._bound(uses, certificate) > 0:
            raise VerificationError("sensitivity", "some solution may use an edge after all")

    def _bound(self, gains: Ints, certificate: Certificate) -> Any:
        graph = replace(self.problem.graph, weight=Weights(gains))
        return proved_bound(self.problem.with_graph(graph), certificate)

    @cython.cfunc
    def _loss(self, edge: cython.longlong, cycle: cython.longlong[::1]) -> Any:
        """Return what a cycle loses, if it turns x into a solution that uses the unused edge."""
        m: cython.longlong = len(self.gain)
        at: cython.Py_ssize_t
        sound: cython.bint = len(cycle) <= self.longest and 0 <= edge < m and not self.count[edge]
        for at in range(len(cycle)):
            sound = sound and 0 <= cycle[at] < 2 * m
        if sound:
            gained: cython.longlong = self._make(cycle, 1)
            sound = self.count[edge] > 0
            for at in range(len(cycle)):
                e: cython.longlong = cycle[at] >> 1
                sound = sound and 0 <= self.count[e] <= self.capacity[e]
                sound = sound and not (self.excess[self.tail[e]] or self.excess[self.head[e]])
            self._make(cycle, -1)
            if sound:
                return -int(gained)
        raise VerificationError("sensitivity", f"the cycle of edge {edge} gives no solution")

    @cython.cfunc
    def _make(self, cycle: cython.longlong[::1], times: cython.int) -> cython.longlong:
        """Make a cycle's changes so many times, and return what that gains."""
        gained: cython.longlong = 0
        at: cython.Py_ssize_t
        for at in range(len(cycle)):
            e: cython.longlong = cycle[at] >> 1
            step: cython.int = -times if cycle[at] & 1 else times
            self.count[e] += step
            self.excess[self.tail[e]] += step
            self.excess[self.head[e]] += step
            gained += step * self.gain[e]
        return gained
