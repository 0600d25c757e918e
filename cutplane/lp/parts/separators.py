"""Finding the cuts of a round: the first separator that has any, then uncrossing, then moats."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from cutplane.lp.parts.uncrossing import Uncrosser
from cutplane.lp.relaxation.point import Point
from cutplane.lp.relaxation.pool import CutPool, Row
from cutplane.lp.step import Step
from cutplane.model.arrays import Floats
from cutplane.model.cuts.blossom import Cut
from cutplane.model.deadline import Deadline
from cutplane.model.limits import UNBOUNDED
from cutplane.model.problems.instance import Instance
from cutplane.separation.components import component_labels
from cutplane.separation.separator import BlossomFinder

Separator: TypeAlias = Callable[[Point], list[Cut]]


class Separation:
    """The part that finds cuts.

    Args:
        separators: Tried in order until one finds a cut; a name stands for a built-in one.
        foresee: Given the cuts, suggests further ones that later rounds would need.
        whole_graph: Whether the pool's instance has all the problem's edges.
    """

    def __init__(
        self,
        pool: CutPool,
        separators: Sequence[str | Separator],
        deadline: Deadline,
        uncrossing: bool,
        foresee: Callable[[Point, list[Row]], list[Row]] | None = None,
        whole_graph: bool = False,
    ) -> None:
        self.pool, self.separators, self.deadline = pool, separators, deadline
        self.uncrossing, self.foresee = uncrossing, foresee
        self._may_be_closed = whole_graph and uncrossing
        self._finder: BlossomFinder | None = None

    def __call__(self, step: Step) -> list[Row]:
        with step.separating():
            rows = self.pool.rows_for(self.violated(step.point))
            return rows + self.foresee(step.point, rows) if self.foresee else rows

    def violated(self, point: Point) -> list[Cut]:
        finder, x = self._finder_at(point)
        for separator in self.separators:
            cuts = finder.run(separator, x) if isinstance(separator, str) else separator(point)
            if cuts and isinstance(separator, str) and (closed := self._closed(finder, x)):
                return [closed._replace(source=separator)]
            if cuts and self.uncrossing and len(self.pool):
                return Uncrosser(self.pool, point.binding, finder, x).uncrossed(cuts)
            if cuts:
                return cuts
        return []

    def any_cut(self, point: Point) -> bool:
        """Whether a violated blossom exists, whatever the separators make of the point."""
        finder, x = self._finder_at(point)
        return bool(finder.padberg_rao(x))

    def _closed(self, finder: BlossomFinder, x: Floats) -> Cut | None:
        """The first time only: a component of the graph whose degrees are fixed, with an odd sum.

        Its cuts would grow to it a layer each round. As a cut itself, it ends the next LP.
        """
        if not self._may_be_closed:
            return None
        self._may_be_closed, instance = False, self.pool.instance
        label = component_labels(instance.n, instance.tail, instance.head)
        odd = np.bincount(label[instance.lower & 1 == 1], minlength=instance.n) & 1 == 1
        odd[label[instance.lower < instance.upper]] = False
        if not odd.any():
            return None
        return finder.best_cuts(x, [np.flatnonzero(label == odd.argmax()).astype(np.int32)])[0]

    def _finder_at(self, point: Point) -> tuple[BlossomFinder, Floats]:
        instance, x = _near(self.pool.instance, point)
        if self._finder is None or self._finder.instance is not instance:
            self._finder = BlossomFinder(instance, self.deadline)
        return self._finder, x


def _near(instance: Instance, point: Point) -> tuple[Instance, Floats]:
    """The instance and the point with the bulk of any huge counts taken out.

    Floats near 10^12 have no digits left for fractions. Leaving each such edge 2 or more keeps
    the violated blossoms the same, since no edge in their cuts is that far from its bounds.
    """
    if not point.origin.any():
        return instance, point.offset
    bulk = np.maximum(point.floor() - 2, 0)
    degree = instance.degrees(bulk)
    near = replace(
        instance,
        capacity=np.where(instance.capacity == UNBOUNDED, UNBOUNDED, instance.capacity - bulk),
        lower=np.maximum(instance.lower - degree, 0),
        upper=np.where(instance.upper == UNBOUNDED, UNBOUNDED, instance.upper - degree),
        cardinality=None,
    )
    return near, (point.origin - bulk) + point.offset
