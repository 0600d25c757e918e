# cython: language_level=3, annotation_typing=False, infer_types=True, cdivision=True
"""Which capacities matter, given the degree bounds."""

import cython
import numpy as np
from cython.cimports.cutplane.combinatorial.memory import cells, exported, unset

from cutplane.model import limits
from cutplane.model.problems.instance import Instance

UNBOUNDED = cython.declare(cython.longlong, limits.UNBOUNDED)


def without_implied_capacities(instance: Instance) -> tuple[Instance, int]:
    """The same problem, and the most that the search could put on one edge.

    An edge is better off without a capacity that its ends imply: it then stays tight while in use.
    """
    tail, head, upper = cells(instance.tail), cells(instance.head), cells(instance.upper)
    given, needed = cells(instance.capacity), unset(len(tail), np.int64)
    capacity, largest, endless = needed, 0, False
    with cython.nogil:
        for e in range(len(tail)):
            implied = min(upper[tail[e]], upper[head[e]])
            if tail[e] == head[e] and implied < UNBOUNDED:
                implied //= 2
            capacity[e] = given[e] if given[e] < implied else UNBOUNDED
            if min(given[e], implied) == UNBOUNDED:
                endless = True
            else:
                largest = max(largest, min(given[e], implied))
    if endless:
        largest = max(largest, int(instance.lower.max()), instance.cardinality or 0)
    edges = instance.tail, instance.head, instance.gain, exported(needed)
    return Instance(*edges, instance.lower, instance.upper, instance.cardinality), largest
