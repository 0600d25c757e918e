"""The part that rounds a fractional point to an integer solution."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from cutplane.lp.heuristics.augmentation import Augmentation
from cutplane.lp.heuristics.completion import Completion, nest_of
from cutplane.lp.relaxation.point import TOLERANCE, Point
from cutplane.model.arrays import Ints

TIGHT = 0.5  # a reduced gain that is nearer to 0 than to a whole unit
NOISE = 0.05  # a dual or a reduced gain below this is the perturbation's
SLOW = 20  # units that the bound moves in a round, for a small problem


def rounding(point: Point, best: object = None) -> Iterator[Any]:
    """Yield a rounding of the point when that may pay: among ties, and else ever more rarely."""
    if point.is_integral:
        return
    moved = abs(point.earlier_bounds[-1] - point.bound) if point.earlier_bounds else math.inf
    if moved < SLOW + point.instance.n / 500 and _has_ties(point):
        yield point.lifted(rounded(point, among_ties=True))
    elif moved < 2 or point.round_at_node.bit_count() == 1:
        yield point.lifted(rounded(point))


def rounded(point: Point, among_ties: bool = False) -> Ints:
    """Return x rounded down, filled up along tight edges, and to the lower bounds along any.

    It keeps the upper bounds, but may fall short of the lower ones.
    """
    instance, x = point.instance, np.maximum(point.floor(), 0)
    if among_ties and instance.cardinality is None:
        x = completed(point, x)
    degree = instance.degrees(x)
    paths = Augmentation(instance, point.incidence, x, degree, point.reduced)
    if instance.cardinality is None:
        paths.fill(np.flatnonzero(degree < instance.upper), TIGHT)
    for _ in range(2):  # the second pass has fresh marks
        paths.fill(np.flatnonzero(degree < instance.lower), math.inf)
    return x


def completed(point: Point, floor: Ints) -> Ints:
    """Return the point's floor, filled up along paths that lose little against the LP's bound."""
    instance, duals, x = point.instance, point.row_duals, floor.copy()
    binding = np.flatnonzero(duals > NOISE).tolist()
    blossoms = [(point.rows[at].cut.handle, duals[at]) for at in binding if point.rows[at].is_set]
    wanted = np.where(point.float_duals[: instance.n] > NOISE, instance.upper, instance.lower)
    reduced = np.where(np.abs(point.reduced) > NOISE, point.reduced, 0)
    lost = point.origin - x + point.offset
    completion = Completion(instance, point.incidence, x, lost, nest_of(blossoms, instance.n))
    # The edges that the LP uses come first. They leave one vertex short in each odd set.
    completion.fill(wanted, np.where(point.x > TOLERANCE, reduced, -np.inf))
    completion.fill(wanted, reduced)
    completion.fill(wanted, reduced / 2)  # rather than leave it to a search that sees no duals
    return x


def _has_ties(point: Point) -> bool:
    """Tell whether more edges are tight than a basis can hold."""
    basic = point.instance.n + np.count_nonzero(point.binding)
    return bool(np.count_nonzero(np.abs(point.reduced) < NOISE) > basic)
