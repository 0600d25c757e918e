"""The ``primal-dual`` method: Edmonds' blossom algorithm, for every kind of `Instance`."""

import math
from collections import Counter
from dataclasses import replace
from typing import cast

import numpy as np

from cutplane.combinatorial.blossom.cycles import CycleSearch
from cutplane.combinatorial.blossom.driver import Resumable, Start, resume, run_search
from cutplane.combinatorial.blossom.export import Export
from cutplane.combinatorial.blossom.factor import without_implied_capacities
from cutplane.combinatorial.blossom.fractional import BUDGET, solve_relaxation
from cutplane.combinatorial.blossom.nesting import Nesting
from cutplane.model.arrays import Ints, magnitude
from cutplane.model.deadline import Deadline
from cutplane.model.problems.instance import Instance
from cutplane.model.results.certificate import Certificate
from cutplane.model.results.result import Outcome

SMALL_COUNT = 16  # if no edge can carry more, any start is within O(n + m) augmentations
LARGEST_SUM = 2**54  # of a cycle's gains, and of the clock, for the duals to fit 64 bits


def run(instance: Instance, deadline: Deadline, previous: Outcome | None = None) -> Outcome:
    """Search from a greedy start or, if counts can be large, from the half-integral optimum.

    Given the ``previous`` outcome of this function for the same vertices and the first of these
    edges, it goes on from there, whatever the gains, capacities and bounds were. That outcome
    stays as it is, and can serve again. One that does not fit is ignored.
    """
    instance, largest = without_implied_capacities(instance)
    if previous is not None:
        budget = math.inf if largest <= SMALL_COUNT else BUDGET * (instance.n + instance.m)
        if resumed := resume(instance, previous, deadline, budget):
            return resumed
    if largest <= SMALL_COUNT:
        return run_search(instance, None, deadline)
    relaxed = solve_relaxation(instance, largest, deadline)
    if relaxed.x is None or relaxed.certificate is None:
        return relaxed
    start = Start(relaxed.x, relaxed.certificate.vertex_duals, relaxed.certificate.cardinality_dual)
    outcome = run_search(instance, start, deadline)
    counts = Counter(relaxed.counts)
    counts.update(outcome.counts)
    return replace(outcome, counts=dict(counts))


class CheapestCycles:
    """An optimum ``x`` of an instance with exact degrees, and the cheapest ways to change it."""

    def __init__(self, instance: Instance, outcome: Resumable) -> None:
        assert outcome.x is not None
        self.n, self.m, self.x = instance.n, instance.m, outcome.x[: instance.m]
        self.search = CycleSearch(outcome.state)

    @classmethod
    def of(cls, instance: Instance, deadline: Deadline) -> "CheapestCycles | None":
        """Solve a feasible instance. Return None if its gains are too large for the searches.

        Raises:
            TimeoutError: If the deadline passes.
        """
        n = instance.n
        if magnitude(instance.gain) * n > LARGEST_SUM:
            return None
        # Edge m + v is the entry edge of v. It leads to vertex n, whose only mate is n + 1.
        zeros = np.zeros(n + 1, np.int64)
        outcome = run(
            Instance(
                np.append(instance.tail, np.arange(n + 1, dtype=np.int32)),
                np.append(instance.head, np.array([n] * n + [n + 1], np.int32)),
                gain=np.append(instance.gain, zeros),
                capacity=np.append(instance.capacity, np.append(zeros[1:], 1)),
                lower=np.append(instance.lower, [1, 1]),
                upper=np.append(instance.upper, [1, 1]),
            ),
            deadline,
        )
        if outcome.status == "limit":
            raise TimeoutError
        is_narrow = isinstance(outcome, Resumable) and isinstance(outcome.state, Nesting)
        return cls(instance, cast(Resumable, outcome)) if is_narrow else None

    def through(self, vertex: int, edges: list[int]) -> dict[int, Ints] | None:
        """Return the cheapest cycle through each of these unused edges that has one.

        The edges are at the vertex, whose degree is 1. In a cycle, 2e stands for one more use of
        edge e, and 2e + 1 for one fewer. Returns None once the duals have moved too far to go on.
        """
        if self.search.clock > 16 * LARGEST_SUM:
            return None
        self.search.start_tree(self.m + vertex)
        return {edge: cycle for edge in edges if (cycle := self.search.cycle(edge)) is not None}

    def certificate(self, ray: bool = False) -> Certificate:
        """Return optimal duals, under which the last cycles' edges each lose what their cycle does.

        With ``ray``, return duals which show that the edges with no cycle are in no solution.
        """
        duals = Export(self.search.nesting, ray).certificate()
        return replace(duals, vertex_duals=duals.vertex_duals[: self.n])
