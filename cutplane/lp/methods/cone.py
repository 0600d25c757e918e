"""The edges of the integer polytope that leave a solution, found by linear programming."""

import numpy as np

from cutplane.backends.guard import Guarded
from cutplane.lp.change import NO_CHANGE, Change
from cutplane.lp.incumbent import Incumbent
from cutplane.lp.loop import Method, cutting_planes
from cutplane.lp.options import LoopOptions
from cutplane.lp.relaxation.numerics import MAX_REFINEMENTS, Numerics
from cutplane.lp.relaxation.point import TOLERANCE, Point
from cutplane.lp.relaxation.pool import CutPool
from cutplane.lp.relaxation.relaxation import Relaxation
from cutplane.lp.rounds import finish
from cutplane.lp.separators.blossoms import BlossomSeparator
from cutplane.lp.separators.constraints import SideConstraints
from cutplane.lp.trace import Trace
from cutplane.model.arrays import Floats, Ints
from cutplane.model.cuts.constraint import Constraint, IntegerRow
from cutplane.model.deadline import Deadline
from cutplane.model.problems.instance import Instance
from cutplane.model.problems.problem import Problem
from cutplane.pricing.core import Core
from cutplane.verify.program import IntegerProgram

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
        self, backend: Guarded, options: LoopOptions, deadline: Deadline
    ) -> Ints | None:
        """Return the extreme ray that gains most for its length, as a step on the edges, or None.

        The LP is confined to a distance of 1 from the solution, where only tight blossoms can be
        violated. Once none is, its vertex lies on an extreme ray of the true cone.
        """
        problem, true = Problem._of(self.instance), self.instance.true_gains
        # A loop counts twice, since it moves a degree twice as fast.
        length = self.sign * (1 + (self.instance.tail == self.instance.head))
        nearby = IntegerRow.of(Constraint(length, at_most=1 + int(length @ self.apex)), problem)
        program, core = (
            IntegerProgram(problem, [nearby]),
            Core(problem, None, true.unit if true else None),
        )
        pool, trace = CutPool(core, options.difference_rows), Trace()
        lp = Relaxation(program, pool, Numerics.first(core.instance, False), backend)
        lp.apply(SideConstraints([nearby]).first)
        separate = BlossomSeparator(options.built_in_separators(), deadline, options.uncrossing)
        method = Method(separate=separate, refine=self._refine)
        point, _ = finish(cutting_planes(lp, method, Incumbent(program), trace, deadline))
        self.rounds, ray = trace.counts["rounds"], self._gaining_ray(point)
        return None if ray is None else np.bincount(self.original, ray, self.size).astype(np.int64)

    def _gaining_ray(self, point: Point) -> Ints | None:
        """Return the shortest integer step towards the point, if it gains."""
        if not point.is_feasible:
            return None
        ray = _shortest_integer_multiple(point.x - self.apex)
        return ray if self.instance.total_gain(np.arange(len(ray)), ray) > 0 else None

    def _refine(self, point: Point, best: object) -> Change:
        """Return sharper costs, if no ray gains and the solver may have overlooked one."""
        numerics = point.numerics
        is_sharp = numerics.scale <= FINE_SCALE * self.instance.step
        if is_sharp or numerics.refinements == MAX_REFINEMENTS or not point.is_feasible:
            return NO_CHANGE
        gains = self._gaining_ray(point) is not None
        return NO_CHANGE if gains else Change(numerics=point.refined_numerics())


def _shortest_integer_multiple(ray: Floats) -> Ints:
    """Return the ray's shortest whole multiple, or zeros if a solver's answer has no short one."""
    size = np.abs(ray)
    least = size[size > TOLERANCE].min(initial=np.inf)
    for multiple in (ray * (entry / least) for entry in range(1, MAX_RATIO + 1)):
        if np.abs(multiple - np.rint(multiple)).max() < 0.01:
            return np.rint(multiple).astype(np.int64)
    return np.zeros(len(ray), np.int64)
