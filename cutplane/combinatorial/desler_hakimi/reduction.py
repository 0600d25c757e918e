"""From degree ranges to exact degrees: the reduction of T1 to T2 in §V, derived afresh.

A slack vertex in X takes up what each y leaves of its upper bound, and one in Y does the same for
X. The branch between the two carries as much as all real branches together, so leaving it out
fixes the cardinality. The variant of §VII needs no slack vertex in Y: it lets X stay below its
bounds.
"""

from dataclasses import dataclass

import numpy as np

from cutplane.model.arrays import BigInts, Ints, Mask, Vertices, big_ints, sum_by
from cutplane.model.errors import NotApplicableError
from cutplane.model.limits import UNBOUNDED
from cutplane.model.numbers.rationals import exact_sum
from cutplane.model.problems.instance import Instance
from cutplane.model.results.certificate import Certificate


@dataclass(frozen=True, eq=False)
class BipartiteGraph:
    """Branches in order of their ends in Y, and the degree that each vertex must have."""

    is_y: Mask
    degree: BigInts
    x_end: Vertices
    y_end: Vertices
    weight: BigInts
    capacity: BigInts


class Reduction:
    """An `Instance` as a `BipartiteGraph`, and the way back for its solutions and duals."""

    def __init__(self, instance: Instance, allow_variant: bool) -> None:
        self.instance = instance
        self.is_y = choose_sides(instance)
        self.capacity, self.upper = _finite_bounds(instance)
        self.slack_x, self.slack_y = instance.n, instance.n + 1
        self.total_x, self.total_y = (exact_sum(self.upper[s]) for s in (~self.is_y, self.is_y))
        self.slack = self.upper - instance.lower
        variant = allow_variant and not instance.lower[~self.is_y].any()
        exact = self.total_x == self.total_y and not self.slack.any()
        self.has_slack_y = instance.cardinality is not None or not (variant or exact)
        self.order: Ints | None = None
        self.graph = self._graph()
        self.slack_branches = len(self.graph.weight) - instance.m

    def solution(self, used: BigInts) -> Ints:
        if self.order is not None:
            used, in_order = np.empty_like(used), used
            used[self.order] = in_order
        return used[: self.instance.m].astype(np.int64, copy=False)

    def certificate(self, potentials: BigInts) -> Certificate:
        duals = np.where(self.graph.is_y, potentials, -potentials).astype(object)
        at_x, at_y = int(duals[self.slack_x]), int(duals[self.slack_y])
        duals = duals[:-2]
        duals[self.is_y] += at_x
        duals[~self.is_y] += at_y
        # A bound that stands in for infinity is never met, so it must not be charged.
        duals[(self.instance.upper == UNBOUNDED) & (duals > 0)] = 0
        counted = self.instance.cardinality is not None
        return Certificate(big_ints(duals), cardinality_dual=-at_x - at_y if counted else 0)

    def _graph(self) -> BipartiteGraph:
        branches = self._real_branches()
        if len((slack := self._slack_branches())[0]):
            branches = [np.concatenate(parts) for parts in zip(branches, slack, strict=True)]
        y_end = branches[1]
        if (y_end[1:] < y_end[:-1]).any():
            self.order = np.argsort(y_end, kind="stable")
            branches = [column[self.order] for column in branches]
        degree = big_ints([*self.upper.tolist(), *self._slack_degrees()])
        return BipartiteGraph(np.append(self.is_y, [False, True]), degree, *branches)

    def _real_branches(self) -> list[BigInts]:
        x_end, y_end = self.instance.head, self.instance.tail
        if (backwards := self.is_y.take(x_end)).any():
            x_end, y_end = np.where(backwards, y_end, x_end), np.where(backwards, x_end, y_end)
        return [x_end, y_end, -self.instance.gain, self.capacity]

    def _slack_branches(self) -> list[BigInts]:
        ends = np.flatnonzero((self.slack > 0) & (self.is_y | self.has_slack_y))
        x_end = np.where(self.is_y[ends], self.slack_x, ends)
        y_end = np.where(self.is_y[ends], ends, self.slack_y)
        capacity = self.slack[ends]
        if self.has_slack_y and self.instance.cardinality is None:
            x_end, y_end = np.append(x_end, self.slack_x), np.append(y_end, self.slack_y)
            capacity = big_ints([*capacity.tolist(), self.total_x + self.total_y + 1])
        return [x_end.astype(np.int32), y_end.astype(np.int32), np.zeros_like(x_end), capacity]

    def _slack_degrees(self) -> tuple[int, int]:
        if not self.has_slack_y:
            return (self.total_y + 1 if self.slack[self.is_y].any() else 0), 0
        fixed = self.instance.cardinality or 0
        return self.total_y - fixed, self.total_x - fixed


def _finite_bounds(instance: Instance) -> tuple[Ints, BigInts]:
    """Return the capacities, and the upper degrees with a bound that is never met for infinity."""
    unbounded = instance.upper == UNBOUNDED
    if not unbounded.any():
        return instance.capacity, instance.upper
    limits = instance.edge_limits()
    most = sum_by(np.concatenate([instance.tail, instance.head]), np.tile(limits, 2), instance.n)
    return limits, np.where(unbounded, np.maximum(most, instance.lower) + 1, instance.upper)


def choose_sides(instance: Instance) -> Mask:
    """Return which vertices form Y: the side that has lower bounds, if only one has."""
    is_y = np.zeros(instance.n, bool)
    is_y[instance.tail] = True
    if is_y.take(instance.head).any():
        is_y = _two_colouring(instance)
    bounded = instance.lower > 0
    return ~is_y if bounded[~is_y].any() and not bounded[is_y].any() else is_y


def _two_colouring(instance: Instance) -> Mask:
    """Return a side of the graph. In its double cover, only an odd cycle joins two copies."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    n, tail, head = instance.n, instance.tail, instance.head
    ends = np.concatenate([tail, head]), np.concatenate([head, tail]) + n
    cover = coo_array((np.ones(2 * instance.m, bool), ends), shape=(2 * n, 2 * n))
    _, component = connected_components(cover, directed=False)
    if (component[:n] == component[n:]).any():
        raise NotApplicableError(
            "Desler and Hakimi's algorithm needs a bipartite graph, and this one has an odd cycle"
        )
    return component[:n] < component[n:]
