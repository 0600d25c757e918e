"""The ``primal-dual`` method: Edmonds' blossom algorithm, for every kind of `Instance`."""

import math
from collections import Counter
from dataclasses import replace

from cutplane.combinatorial.blossom.bounds import without_implied_capacities
from cutplane.combinatorial.blossom.fractional import BUDGET, solve_relaxation
from cutplane.combinatorial.blossom.repair import Start, repair, resume
from cutplane.model.deadline import Deadline
from cutplane.model.problems.instance import Instance
from cutplane.model.results.result import Outcome

SMALL_COUNT = 16  # if no edge can carry more, any start is within O(n + m) augmentations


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
        return repair(instance, None, deadline)
    relaxed = solve_relaxation(instance, largest, deadline)
    if relaxed.x is None or relaxed.certificate is None:
        return relaxed
    start = Start(relaxed.x, relaxed.certificate.vertex_duals, relaxed.certificate.cardinality_dual)
    outcome = repair(instance, start, deadline)
    counts = Counter(relaxed.counts)
    counts.update(outcome.counts)
    return replace(outcome, counts=dict(counts))
