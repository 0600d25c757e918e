"""Improving an integer solution, given a direction that gains and stays in the polytope."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from cutplane.backends.guard import Guarded
from cutplane.lp.methods.cone import Cone
from cutplane.lp.options import LoopOptions
from cutplane.lp.relaxation.point import TOLERANCE, Point
from cutplane.model.arrays import Floats, Ints
from cutplane.model.deadline import Deadline
from cutplane.model.limits import UNBOUNDED
from cutplane.model.problems.instance import Instance
from cutplane.separation.components import component_labels


class Ascent:
    """Steps within the smallest face of the polytope that holds the solution and the direction.

    That face fixes each edge which stays at a bound. The other edges fall into components that
    move independently, unless a cardinality ties them together.
    """

    def __init__(
        self,
        instance: Instance,
        backend: Guarded,
        options: LoopOptions,
        deadline: Deadline,
        counts: Counter[str],
    ) -> None:
        self.instance, self.deadline = instance, deadline
        self.backend, self.options = backend, options
        self.counts = counts

    def towards(self, point: Point, solution: Ints) -> Ints | None:
        """Return a better solution, by a step in each component where that gains, or None."""
        self.x, self.degree = solution.copy(), self.instance.degrees(solution)
        direction = (point.origin - solution) + point.offset
        direction[np.abs(direction) <= TOLERANCE] = 0
        for edges in self._components(direction):
            if self.deadline.expired():
                break
            if self._may_gain(edges, direction[edges]):
                self._step(edges, direction[edges])
        return self.x if (self.x != solution).any() else None

    def _components(self, direction: Floats) -> Iterator[Ints]:
        instance = self.instance
        limit = np.minimum(instance.capacity, instance.implied_capacity())
        free = np.flatnonzero((direction != 0) | ((self.x > 0) & (self.x < limit)))
        label = component_labels(instance.n, instance.tail[free], instance.head[free])
        label = label[instance.tail[free]] * (instance.cardinality is None)
        order = np.argsort(label, kind="stable")
        yield from np.split(free[order], np.flatnonzero(np.diff(label[order])) + 1)

    def _may_gain(self, edges: Ints, direction: Floats) -> bool:
        """Tell whether a direction gains, or might: floats hide a small gain among huge ones."""
        gains = self.instance.float_gain[edges] * direction
        return bool(gains.sum() + 1e-10 * np.abs(gains).sum() > TOLERANCE * self.instance.step)

    def _step(self, edges: Ints, direction: Floats) -> None:
        whole = np.rint(direction)
        if np.abs(direction - whole).max() <= TOLERANCE:
            self.counts["whole steps"] += self._move(edges, whole.astype(np.int64))
            return
        cone = Cone(self.instance, self.x, self.degree, edges)
        ray = cone.steepest_ray(self.backend, self.options, self.deadline)
        self.counts["cone rounds"] += cone.rounds
        if ray is not None:
            self.counts["edge steps"] += self._move(edges, ray)

    def _move(self, edges: Ints, step: Ints) -> bool:
        """Take a gaining step as often as the bounds allow, and tell whether x has moved."""
        instance, x = self.instance, self.x[edges]
        if instance.total_gain(edges, step) <= 0:
            return False
        if instance.cardinality is not None and step.sum():
            return False
        ends = np.append(instance.tail[edges], instance.head[edges])
        vertices, end_of = np.unique(ends, return_inverse=True)
        change, degree = np.zeros(len(vertices), np.int64), self.degree[vertices]
        np.add.at(change, end_of, np.tile(step, 2))
        times = min(
            _ratio_test(step, x, instance.capacity[edges] - x),
            _ratio_test(
                change, degree - instance.lower[vertices], instance.upper[vertices] - degree
            ),
        )
        self.x[edges] += times * step
        self.degree[vertices] += times * change
        return times > 0


def _ratio_test(change: Ints, below: Ints, above: Ints) -> int:
    moving = change != 0
    room = np.where(change > 0, above, below)
    return int((room[moving] // np.abs(change[moving])).min(initial=UNBOUNDED))
