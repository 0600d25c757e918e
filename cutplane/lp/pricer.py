"""The parts that choose the LP's columns (Grötschel and Holland, 1985).

There are three nested sets of edges: the problem's, the *core* that has been listed, and the
LP's. The core is priced in every round, in floats. The problem's other edges are searched now and
then, and before any proof, by the checker.

Invariant: columns leave only after the bound has moved. So the LP only grows while the bound
stands still, and no state of the loop recurs.
"""

import numpy as np

from cutplane.lp.change import NO_CHANGE, Change
from cutplane.lp.relaxation.point import TOLERANCE, Point
from cutplane.model.arrays import Floats, Ints
from cutplane.model.deadline import Deadline
from cutplane.model.graphs.neighbors import best_at_each_vertex
from cutplane.model.problems.instance import Instance
from cutplane.pricing.start import FEW_EDGES
from cutplane.verify.bound import Lagrangian

FIRST_EDGES = 3  # in the first LP at each vertex, beyond those that it needs
SPARE = 2.5  # nonbasic edges in the LP, for each vertex
# In the late rounds of a large problem the duals move little, and a pivot prices most columns.
SPARE_LATE = 0.8
LATE = 1 / 6  # pivots in a round, for each vertex
STILL = 1 / 200  # the same, below which the choice of columns holds for several rounds
LARGE = 5000  # vertices


def unpromising_edges(instance: Instance, gain: Floats) -> Ints:
    """Return the edges that the first LP leaves out: all but the best few at each vertex."""
    k = np.minimum(instance.upper, np.maximum(instance.lower, 8)) + FIRST_EDGES
    left_out = np.full(instance.m, instance.m > FEW_EDGES)
    if left_out.any():
        left_out[best_at_each_vertex(instance.tail, instance.head, gain, k)] = False
    return np.flatnonzero(left_out)


def price_columns(point: Point, deadline: Deadline) -> Change:
    """Return the edges outside the LP whose reduced gain is positive.

    Those outside the core turn up early if at all, so they are sought in rounds 1, 5, 9, 17, ….
    """
    columns, before = gaining_core_edges(point), point.round_at_node - 1
    is_due = before == 0 or (before >= 4 and before.bit_count() == 1)
    proof_will_search = point.is_integral and not len(columns)
    if is_due and point.has_unlisted_edges and not proof_will_search:
        bound = Lagrangian(point.program, point.multipliers, point.domain, deadline)
        noise = 1000 * TOLERANCE * point.numerics.scale * point.core.unit / bound.unit
        columns = np.append(columns, point.core.missing_edges(bound.others(0), False, int(noise)))
    return Change(columns=columns) if len(columns) else NO_CHANGE


def gaining_core_edges(point: Point) -> Ints:
    """Return the core's edges outside the LP that gain, or that its Farkas ray overlooks."""
    tolerance = TOLERANCE * (point.numerics.scale if point.is_feasible else 1e-3)
    return point.core.lift_edges(np.flatnonzero(~point.in_lp & (point.reduced > tolerance)))


def purge_columns(
    point: Point, change: Change, spare: float = SPARE, few: int = FEW_EDGES
) -> Change:
    """Return the change that leaves the LP its basic edges, and the most promising of the others.

    Args:
        spare: How many of the others to keep, for each vertex.
        few: A core of up to so many edges is left as it is.
    """
    n, m = point.instance.n, point.instance.m
    if m <= few or not (point.is_feasible and change.is_progress):
        return NO_CHANGE
    if point.pivots < STILL * n and point.round_at_node % 8:
        return NO_CHANGE
    kept = (point.origin != 0) | (point.offset > TOLERANCE)
    if point.basis:
        kept[point.columns[point.basis.columns[: len(point.columns)]]] = True
    if n >= LARGE and point.pivots < LATE * n:
        spare = min(SPARE_LATE, spare)
    count = min(int(np.count_nonzero(kept)) + int(spare * n) + 200, m)
    kept |= point.reduced >= np.partition(point.reduced, -count)[-count]
    kept[change.spare_columns] = True
    return Change(
        spare_columns=np.flatnonzero(kept & ~point.in_lp),
        dropped_columns=np.flatnonzero(point.moved & ~kept & (point.in_lp | (point.reduced > 0))),
    )
