"""Finding a first solution, as a problem that has an obvious one."""

from dataclasses import replace

import numpy as np

from cutplane.model.arrays import Ints
from cutplane.model.limits import UNBOUNDED
from cutplane.model.problems.bounds import as_numbers
from cutplane.model.problems.instance import Instance
from cutplane.model.problems.problem import Problem
from cutplane.model.results.certificate import Certificate


class PhaseOne:
    """Use the fewest artificial edges; the instance is feasible if and only if none are needed.

    ``partial`` is an LP solution rounded down. Artificial edges pair off what it lacks of the lower
    bounds, with an extra, unbounded vertex as the partner of any that is left over. Loops at that
    vertex fill up the cardinality, which the pairs cannot exceed: rounding took off at least as
    much. The artificial edges have no capacity, so they are never teeth.
    """

    def __init__(self, instance: Instance, partial: Ints) -> None:
        extra = self.extra = instance.n
        lacking = np.maximum(instance.lower - instance.degrees(partial), 0)
        ends = np.repeat(np.arange(extra), lacking)
        size = len(ends) + len(ends) % 2
        if instance.cardinality is not None:
            size = 2 * (instance.cardinality - int(partial.sum()))
        ends = np.append(ends, np.full(size - len(ends), extra))
        count = size // 2
        self.start = np.append(partial, np.ones(count, np.int64))
        self.problem = Problem.from_indices(
            range(extra + 1),
            np.append(instance.tail, ends[::2]),
            np.append(instance.head, ends[1::2]),
            np.repeat([0, -1], [instance.m, count]),
            b=dict(enumerate(as_numbers(np.append(instance.upper, UNBOUNDED)))),
            lower=dict(enumerate([*instance.lower.tolist(), 0])),
            capacity=as_numbers(np.append(instance.capacity, np.full(count, UNBOUNDED))),
            cardinality=instance.cardinality,
        )

    def farkas_ray(self, certificate: Certificate) -> Certificate:
        """Duals that bound this problem below 0 do so without the artificial edges, too."""
        forest, extra = certificate.blossoms, self.extra
        forest = replace(
            forest,
            members=forest.members[forest.members[:, 1] != extra],
            at_lower=forest.at_lower[forest.at_lower != extra],
            vertex_flips=forest.vertex_flips[forest.vertex_flips[:, 1] != extra],
        )
        return replace(certificate, vertex_duals=certificate.vertex_duals[:extra], blossoms=forest)
