"""A problem's linear relaxation, as the network of Johnson's §8."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from cutplane.applications.flows.model import FlowResult, Network
from cutplane.model.arrays import exact_product
from cutplane.model.errors import NotApplicableError
from cutplane.model.limits import UNBOUNDED
from cutplane.model.numbers.rationals import Rationals
from cutplane.model.problems.problem import Problem
from cutplane.model.results.result import Answer


@dataclass(frozen=True, eq=False, kw_only=True)
class RelaxationResult(Answer):
    """``x`` is how much of each edge is used. ``flow`` is the solved network, with the duals."""

    problem: Problem = field(repr=False)
    x: Rationals | None = field(default=None, repr=False)
    flow: FlowResult = field(repr=False)


def relaxation_network(problem: Problem) -> Network:
    """Return the network whose least-cost flows are the problem's best fractional solutions.

    An edge is an arc of gain -1, which draws on both ends, and each degree comes from outside.
    Floats with no common unit are rounded, in the sense that keeps the value a bound.
    """
    if problem.max_cardinality or problem.cardinality is not None:
        raise NotApplicableError("the half-integral relaxation has no room for a cardinality")
    instance, unit, n = problem.instance(), problem.gain_unit(), problem.n
    capacity = np.append(instance.capacity, instance.upper)
    costs = Rationals(exact_product(-instance.gain, unit.numerator), unit.denominator)
    return Network.of_parts(
        vertices=problem.vertices,
        tail=np.append(instance.tail, np.full(n, n, np.int32)),
        head=np.append(instance.head, np.arange(n, dtype=np.int32)),
        costs=costs.followed_by(Rationals.zeros(n)),
        lower=Rationals.zeros(problem.m).followed_by(Rationals(instance.lower)),
        capacity=Rationals(capacity).where(capacity < UNBOUNDED),
        unlimited=capacity == UNBOUNDED,
        gains=Rationals(np.repeat([-1, 1], [problem.m, n])),
    )
