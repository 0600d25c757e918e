"""The part that finds violated blossoms: the first separator that has any, then uncrossing."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from cutplane.lp.change import Change
from cutplane.lp.relaxation.point import Point
from cutplane.lp.separators.uncrossing import Uncrosser
from cutplane.model.arrays import Floats
from cutplane.model.cuts.cut import Cut, Side
from cutplane.model.deadline import Deadline
from cutplane.model.limits import UNBOUNDED
from cutplane.model.problems.instance import Instance
from cutplane.separation.components import component_labels
from cutplane.separation.separator import BlossomFinder


class BlossomSeparator:
    """The part ``separate``.

    Args:
        separators: Tried in order until one finds a cut. A name stands for a built-in one.
        uncrossing: Trade each blossom for one that crosses none with a positive dual.
    """

    def __init__(
        self,
        separators: Sequence[str | Callable[[Point], list[Cut]]],
        deadline: Deadline,
        uncrossing: bool = False,
    ) -> None:
        self.separators, self.deadline, self.uncrossing = separators, deadline, uncrossing
        self._finder: BlossomFinder | None = None  # kept while the instance stays the same

    def __call__(self, point: Point, best: object = None) -> Change:
        """Return the rows of the cuts that the point violates."""
        return Change(rows=point.pool.rows_for(self.violated(point)))

    def violated(self, point: Point) -> list[Cut]:
        """Return the cuts of the first separator that finds any."""
        finder, x = self._finder_at(point)
        for separator in self.separators:
            is_built_in = isinstance(separator, str)
            cuts = finder.run(separator, x) if isinstance(separator, str) else separator(point)
            if not cuts:
                continue
            if not self.uncrossing or any(isinstance(cut.reason, Side) for cut in cuts):
                return cuts
            if point.rows:
                return Uncrosser(point, finder, x).uncrossed(cuts)
            if is_built_in and point.core.is_whole and (cut := _odd_component(finder, x)):
                return [cut._replace(source=cuts[0].source)]
            return cuts
        return []

    def is_in_polytope(self, point: Point) -> bool:
        """Tell whether the point violates no blossom, whatever the separators make of it."""
        finder, x = self._finder_at(point)
        return not finder.padberg_rao(x)

    def _finder_at(self, point: Point) -> tuple[BlossomFinder, Floats]:
        instance, x = _without_bulk(point)
        if self._finder is None or self._finder.instance is not instance:
            self._finder = BlossomFinder(instance, self.deadline)
        return self._finder, x


def _odd_component(finder: BlossomFinder, x: Floats) -> Cut | None:
    """Return the blossom of a component of the graph whose degrees are fixed, with an odd sum.

    It makes the next LP infeasible. Other cuts would only grow towards it, a layer each round.
    """
    instance = finder.instance
    label = component_labels(instance.n, instance.tail, instance.head)
    odd = np.bincount(label[instance.lower & 1 == 1], minlength=instance.n) & 1 == 1
    odd[label[instance.lower < instance.upper]] = False
    if not odd.any():
        return None
    return finder.best_cuts(x, [np.flatnonzero(label == odd.argmax()).astype(np.int32)])[0]


def _without_bulk(point: Point) -> tuple[Instance, Floats]:
    """Return the instance and x, with the bulk of any huge counts taken out of both.

    Floats near 10^12 have no digits left for fractions. Leaving each such edge 2 or more keeps
    the violated blossoms the same, since no edge in their cuts is that far from its bounds.
    """
    instance = point.instance
    if not point.origin.any():
        return instance, point.offset
    bulk = np.maximum(point.floor() - 2, 0)
    degree = instance.degrees(bulk)
    rest = replace(
        instance,
        capacity=np.where(instance.capacity == UNBOUNDED, UNBOUNDED, instance.capacity - bulk),
        lower=np.maximum(instance.lower - degree, 0),
        upper=np.where(instance.upper == UNBOUNDED, UNBOUNDED, instance.upper - degree),
        cardinality=None,
    )
    return rest, (point.origin - bulk) + point.offset
