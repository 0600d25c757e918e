"""The ``primal-dual`` method: Edmonds' blossom algorithm, for every kind of `Instance`."""

from collections import Counter
from dataclasses import replace

import numpy as np

from cutplane.combinatorial.blossom.fractional import solve_relaxation
from cutplane.combinatorial.blossom.repair import repair
from cutplane.combinatorial.blossom.start import Start, cold_start
from cutplane.model.arrays import Ints
from cutplane.model.deadline import Deadline
from cutplane.model.instance import Instance
from cutplane.model.limits import UNBOUNDED
from cutplane.model.result import Outcome

SMALL_COUNT = 16  # if no edge can carry more, a cold start is within O(n + m) augmentations


def run(instance: Instance, deadline: Deadline) -> Outcome:
    """Search from a greedy start or, if counts can be large, from the half-integral optimum."""
    limits = np.minimum(instance.capacity, implied := instance.implied_capacity())
    largest = _largest_count(instance, limits)
    # An edge whose capacity is implied is better off without it: it stays tight while in use.
    instance = replace(instance, capacity=np.where(limits == implied, UNBOUNDED, limits))
    if largest <= SMALL_COUNT:
        return repair(instance, cold_start(instance), deadline)
    relaxed = solve_relaxation(instance, largest, deadline)
    if relaxed.x is None or relaxed.certificate is None:
        return relaxed
    start = Start(relaxed.x, relaxed.certificate.vertex_duals, relaxed.certificate.cardinality_dual)
    outcome = repair(instance, start, deadline)
    counts = Counter(relaxed.counts)
    counts.update(outcome.counts)
    return replace(outcome, counts=dict(counts))


def _largest_count(instance: Instance, limits: Ints) -> int:
    """The most that the search could put on one edge."""
    largest = int(limits.max(initial=0))
    if largest < UNBOUNDED:
        return largest
    finite = int(limits[limits < UNBOUNDED].max(initial=0))
    return max(finite, int(instance.lower.max()), instance.cardinality or 0)
