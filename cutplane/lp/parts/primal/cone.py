"""The edges of the integer polytope that leave a solution, found by linear programming."""

import numpy as np

from cutplane.backends.program import Backend
from cutplane.lp.loop import Parts, cutting_planes
from cutplane.lp.options import LoopOptions
from cutplane.lp.parts.optimum import MAX_REFINEMENTS
from cutplane.lp.parts.separators import Separation
from cutplane.lp.pausing import finish
from cutplane.lp.relaxation.objective import Objective
from cutplane.lp.relaxation.point import TOLERANCE
from cutplane.lp.relaxation.pool import CutPool, Row
from cutplane.lp.relaxation.relaxation import Relaxation
from cutplane.lp.step import Step
from cutplane.model.arrays import Floats, Ints
from cutplane.model.deadline import Deadline
from cutplane.model.problems.instance import Instance
from cutplane.model.results.result import Outcome

FAR = 2  # a bound at this distance is in no tight blossom, so farther ones are brought in to it
FINE_SCALE = 2.0**-10  # of the costs, at which the solver overlooks no gain
MAX_RATIO = 4  # of the entries of a ray: two alternating walks, each using an edge up to twice


class Cone:
    """The directions in which an integer solution can move, on some of the edges.

    Each edge is split into a copy that can rise from 0 and a copy that can fall from its capacity.
    That makes the solution a vertex of a small `Instance`, whose polytope is integral too. An
    extreme ray of the cone at a vertex runs along an edge to another integer vertex, so its
    shortest integer vector is a feasible step.
    """

    def __init__(self, instance: Instance, solution: Ints, degree: Ints, edges: Ints) -> None:
        x = solution[edges]
        room = np.minimum(np.append(instance.capacity[edges] - x, x), FAR)
        copies = np.flatnonzero(room)
        self.size, self.rounds = len(edges), 0
        self.original = copies % len(edges)
        self.sign = np.where(copies < len(edges), 1, -1)
        self.apex = np.where(self.sign < 0, room[copies], 0)

        edges = edges[self.original]
        vertices, ends = np.unique(
            np.append(instance.tail[edges], instance.head[edges]), return_inverse=True
        )
        held = np.bincount(ends, np.tile(self.apex, 2)).astype(np.int64)
        below, above = degree - instance.lower, instance.upper - degree
        self.instance = Instance(
            tail=ends[: len(edges)].astype(np.int32),
            head=ends[len(edges) :].astype(np.int32),
            gain=instance.gain[edges],
            capacity=room[copies],
            lower=np.maximum(held - np.minimum(below[vertices], FAR), 0),
            upper=held + np.minimum(above[vertices], FAR),
            cardinality=None if instance.cardinality is None else int(self.apex.sum()),
            true_gains=instance.true_gains and instance.true_gains[edges],
        )

    def steepest_ray(
        self, backend: Backend, options: LoopOptions, deadline: Deadline
    ) -> Ints | None:
        """The extreme ray that gains most for its length, as a step on the given edges, or None.

        The LP is confined to a distance of 1 from the solution, where only tight blossoms can be
        violated. Once none is, its vertex lies on an extreme ray of the true cone.
        """
        pool = CutPool(self.instance, options.difference_rows)
        pool.extend([self._within_distance_one()])
        relaxation = Relaxation(pool, Objective(pool, perturbed=False), backend)
        separate = Separation(pool, options.built_in_separators(), deadline, options.uncrossing)
        parts = Parts(goal=GainingRay(relaxation, self.apex), separate=separate)
        ray = finish(cutting_planes(relaxation, parts, deadline)).x
        self.rounds = parts.log.counts["rounds"]
        return None if ray is None else np.bincount(self.original, ray, self.size).astype(np.int64)

    def _within_distance_one(self) -> Row:
        """A loop counts twice, since it moves a degree twice as fast."""
        length = self.sign * (1 + (self.instance.tail == self.instance.head))
        return Row(np.arange(self.instance.m), length, 1 + int(length @ self.apex))


class GainingRay:
    """The goal of a cone's loop. Its outcome's ``x`` is the ray, if one gains."""

    def __init__(self, relaxation: Relaxation, apex: Ints) -> None:
        self.relaxation, self.apex = relaxation, apex

    def proved(self, step: Step) -> bool:
        return False

    def reached(self, step: Step) -> Outcome | None:
        if step.cuts:
            return None
        if not step.point.is_feasible:
            return self.so_far()
        instance, objective = self.relaxation.pool.instance, self.relaxation.objective
        ray = _shortest_integer_multiple(step.point.x - self.apex)
        if instance.total_gain(np.arange(instance.m), ray) > 0:
            return Outcome("optimal", ray)
        if (
            objective.scale <= FINE_SCALE * instance.step
            or objective.refinements == MAX_REFINEMENTS
        ):
            return self.so_far()
        self.relaxation.refine(step.point)
        return None

    def so_far(self) -> Outcome:
        return Outcome("limit")


def _shortest_integer_multiple(ray: Floats) -> Ints:
    """Zero if there is no short one, as when a solver returns no vertex."""
    size = np.abs(ray)
    least = size[size > TOLERANCE].min(initial=np.inf)
    for multiple in (ray * (entry / least) for entry in range(1, MAX_RATIO + 1)):
        if np.abs(multiple - np.rint(multiple)).max() < 0.01:
            return np.rint(multiple).astype(np.int64)
    return np.zeros(len(ray), np.int64)
