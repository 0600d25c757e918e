"""All solutions in order of merit, by Murty's partition (1968).

The solutions other than a region's best are parted by the first *move* that they make: an edge
that they use less often, or more. Each move is tried alone first, and the dearest come first in
that order. So a part in which a cheap move is made has all the dearer ones barred, and is a
small problem.

Invariant: the waiting parts hold each solution that is still to come exactly once, and none is
better than its part's key. Each solution that is given out costs a warm solve for each move.
"""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import count

import numpy as np

from cutplane.applications.questions.model import gain_of
from cutplane.applications.questions.variants import Variants
from cutplane.model.arrays import Ints
from cutplane.model.deadline import Deadline
from cutplane.model.limits import UNBOUNDED
from cutplane.model.problems.problem import Problem


class Region:
    """The solutions with least ≤ x ≤ most on all of a listed problem's edges, and the best one."""

    def __init__(self, problem: Problem, least: Ints, most: Ints, deadline: Deadline) -> None:
        self.least, self.most = least, most
        rest = problem.within(np.arange(problem.m), least, most).remainder()
        instance = rest.instance()
        self.free = np.flatnonzero(np.minimum(instance.capacity, instance.implied_capacity()) > 0)
        self.variants = Variants(_on_its_own(rest, self.free), deadline)
        self.x, self.gain = least.copy(), None
        if (base := self.variants.base).x is not None:
            self.x[self.free] += base.x[:]
            self.gain = problem.gains().total(self.x)

    def parts(self) -> Iterator["Part"]:
        base, moves = self.variants.base, self._moves()
        results = [self.variants.with_range(*move) for move in moves.tolist()]
        losses = {at: gain_of(base) - gain_of(r) for at, r in enumerate(results) if r.x is not None}
        order = sorted(range(len(moves)), key=lambda at: (at not in losses, losses.get(at, 0)))
        edges, least, _ = moves[order[::-1]].T
        ranked = np.column_stack([self.free[edges], least > 0])
        for place, at in enumerate(reversed(order)):
            if at in losses and self.gain is not None:
                yield Part(self, ranked[: place + 1], self.gain - losses[at])

    def _moves(self) -> Ints:
        """Rows (edge, least, most). An edge can rise with none falling only if its ends can."""
        instance, x = self.variants.problem.instance(), np.asarray(self.variants.base.x)
        room = instance.upper - instance.degrees(x)
        ends = np.minimum(room[instance.tail], room[instance.head])
        rises = (x < instance.capacity) & (ends > (instance.tail == instance.head))
        down, up = np.flatnonzero(x), np.flatnonzero(rises & (instance.cardinality is None))
        downs = np.column_stack([down, 0 * down, x[down] - 1])
        return np.vstack([downs, np.column_stack([up, x[up] + 1, np.full_like(up, UNBOUNDED)])])


@dataclass(frozen=True)
class Part:
    """Of the ``moves``, rows (edge, whether it rises), its solutions make the last one alone."""

    region: Region
    moves: Ints
    bound: Fraction

    def ranges(self) -> tuple[Ints, Ints]:
        x, least, most = self.region.x, self.region.least.copy(), self.region.most.copy()
        (barred, rises), (edge, up) = self.moves[:-1].T, self.moves[-1]
        least[barred[rises == 0]], most[barred[rises == 1]] = (
            x[barred[rises == 0]],
            x[barred[rises == 1]],
        )
        (least if up else most)[edge] = x[edge] + (1 if up else -1)
        return least, most


def ranked(problem: Problem, deadline: Deadline, floor: Fraction | None) -> Iterator[Region]:
    """Regions whose best solutions are all that gain at least the ``floor``, best first."""
    least = np.zeros(problem.m, np.int64)
    least[problem.forced()[0]] = problem.forced()[1]
    waiting: list[tuple[Fraction, int, Region | Part]] = []
    arrivals = count()

    def wait(item: Region | Part, gain: Fraction | None) -> None:
        if gain is not None and (floor is None or gain >= floor):
            heapq.heappush(waiting, (-gain, -next(arrivals), item))  # of equals, the smallest

    whole = Region(problem, least, problem.capacities(), deadline)
    wait(whole, whole.gain)
    while waiting:
        if isinstance(item := heapq.heappop(waiting)[2], Part):
            region = Region(problem, *item.ranges(), deadline)
            wait(region, region.gain)
        else:
            yield item
            for part in item.parts():
                wait(part, part.bound)


def _on_its_own(rest: Problem, edges: Ints) -> Problem:
    """These edges of a remainder, without the vertices that have nothing left to do."""
    tail, head = rest.graph.ends(edges)
    vertices = np.union1d(np.append(tail, head), np.flatnonzero(rest.lower_degrees))

    def as_given(counts: Ints) -> np.ndarray:
        return np.where(counts == UNBOUNDED, np.inf, counts)

    return Problem.from_indices(
        range(len(vertices)),
        np.searchsorted(vertices, tail),
        np.searchsorted(vertices, head),
        rest.graph.weights(edges),
        b=dict(enumerate(as_given(rest.upper_degrees[vertices]).tolist())),
        lower=dict(enumerate(rest.lower_degrees[vertices].tolist())),
        capacity=as_given(rest.capacities(edges)),
        sense=rest.sense,
        cardinality=rest.cardinality,
    )
