"""One run of the search, from a start to an outcome."""

import math
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from cutplane.combinatorial.arithmetic import Arithmetic, exactly
from cutplane.combinatorial.blossom import greedy, residual
from cutplane.combinatorial.blossom import search as searching
from cutplane.combinatorial.blossom.factor import Blossoms, Factor
from cutplane.combinatorial.blossom.start import SCALE, Start
from cutplane.model.arrays import Ints, magnitude, widened
from cutplane.model.certificate import Certificate
from cutplane.model.deadline import Deadline
from cutplane.model.instance import Instance
from cutplane.model.result import Outcome, Status


def repair(
    instance: Instance, start: Start, deadline: Deadline, budget: float = math.inf
) -> Outcome:
    """Solve in 64-bit integers if they suffice, and otherwise again in Python's.

    Passing the ``budget`` of augmentations has the same effect as passing the deadline.
    """
    largest = max(
        SCALE * magnitude(instance.gain) + abs(start.cardinality_dual),
        magnitude(start.vertex_duals),
    )
    # The search must start within a quarter of the 64-bit limit, after the greedy start has
    # perhaps doubled the duals. `exactly` allows for a factor of two itself.
    return exactly(4 * largest, partial(_repair, instance, start, deadline, budget))


def _repair(
    instance: Instance, start: Start, deadline: Deadline, budget: float, arithmetic: Arithmetic
) -> Outcome:
    factor = Factor(instance)
    graph, search = _prepare(factor, start, arithmetic)
    status = search.run(deadline, budget)
    if status == "optimal" and instance.cardinality is not None:
        # Each edge fewer is two more units of slack. The sink's need stays even, so it
        # never enters a blossom, and its dual is the price of an edge.
        search.require(instance.n, 2 * (factor.cardinality(graph.counts()) - instance.cardinality))
        status = search.run(deadline, budget)
    certificate = _certificate(factor, graph, search.nesting, status, start.cardinality_dual)
    counts = {
        "augmentations": search.augmentations,
        "blossoms shrunk": search.shrinks,
        "blossoms expanded": search.expansions,
        "dual steps": search.dual_steps,
        "search steps": search.steps,
    }
    x = factor.solution(graph.counts())
    solved = status == "optimal" or (status == "limit" and factor.is_feasible(x))
    return Outcome(status, x if solved else None, certificate, counts)


def _prepare(factor: Factor, start: Start, arithmetic: Arithmetic) -> tuple[Any, Any]:
    """The search minimises, so its costs and duals are the negatives of the instance's."""
    instance, integer = factor.instance, arithmetic.dtype
    cost = start.cardinality_dual - SCALE * instance.gain.astype(integer, copy=False)
    duals = np.append(-start.vertex_duals, 0).astype(integer)
    reduced = cost - duals[instance.tail] - duals[instance.head]
    x = np.where(reduced < 0, instance.capacity, start.x * (reduced == 0))
    counts, need = factor.counts_and_needs(x, duals)
    graph = arithmetic.load(residual).ResidualGraph(
        instance.n + 1, factor.tail, factor.head, factor.costs(cost), factor.capacity, counts
    )
    duals, need = arithmetic.load(greedy).Greedy(graph, duals, need).run(_order(instance))
    return graph, arithmetic.load(searching).Search(graph, duals, need)


def _order(instance: Instance) -> Ints:
    """Where all gains are equal, the vertices with the least choice should choose first."""
    if instance.m == 0 or instance.gain.min() < instance.gain.max():
        return np.arange(instance.n)
    ends = np.concatenate([instance.tail, instance.head])
    return np.argsort(np.bincount(ends, minlength=instance.n), kind="stable")


def _certificate(
    factor: Factor, graph: Any, nesting: Any, status: Status, price: int
) -> Certificate:
    """The duals, or if the problem is infeasible, the ray along which they were moving."""
    unit = Fraction(1, SCALE)
    if status == "infeasible":
        nesting.keep_only_rates()
        unit, price = Fraction(1), 0
    own, around = nesting.vertex_duals()
    blossoms = Blossoms(*nesting.unpack())
    forest, slack_teeth = factor.forest(blossoms, graph.counts(), graph.edges())
    around[slack_teeth] *= -1
    sink = int(own[-1])
    own = widened(own, 2 * magnitude(own) + magnitude(around))
    return Certificate(-(own + around + sink)[:-1], forest, unit, price + 2 * sink)
