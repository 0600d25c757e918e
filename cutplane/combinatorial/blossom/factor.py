"""An `Instance` restated with exact degrees, and the search's duals restated for the instance."""

from typing import NamedTuple

import numpy as np

from cutplane.model.arrays import BigInts, Ints, big_ints
from cutplane.model.certificate import BlossomForest
from cutplane.model.instance import Instance


class Blossoms(NamedTuple):
    """What `Nesting.unpack` returns."""

    duals: list[int]
    parents: list[int]
    base_moves: list[int]
    holder: Ints


class Factor:
    """Vertex v has degree exactly ``upper[v]``, with the help of a *slack edge* to a new vertex.

    That vertex, the sink, is number n. The slack edge has capacity upper - lower and costs
    nothing. Slack edges come first, so that a scan finds the way to the sink before it grows.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.loose = np.flatnonzero(instance.lower < instance.upper)
        self.tail = np.concatenate([self.loose, instance.tail], dtype=np.int32)
        self.head = np.concatenate(
            [np.full(len(self.loose), instance.n), instance.head], dtype=np.int32
        )
        spare = (instance.upper - instance.lower)[self.loose]
        self.capacity = np.concatenate([spare, instance.capacity])

    def costs(self, edge_costs: BigInts) -> BigInts:
        return np.concatenate([np.zeros(len(self.loose), np.int64), edge_costs])

    def counts_and_needs(self, x: Ints, duals: BigInts) -> tuple[Ints, Ints]:
        """Add the slack that the signs of the duals allow; the sink's need has no end."""
        loose, need = self.loose, self.instance.upper - self.instance.degrees(x)
        spare = self.capacity[: len(loose)]
        slack = np.clip(need[loose], spare * (duals[loose] > 0), spare * (duals[loose] >= 0))
        need[loose] -= slack
        return np.concatenate([slack, x]), np.append(need, np.iinfo(np.int64).max)

    def solution(self, counts: Ints) -> Ints:
        return counts[len(self.loose) :]

    def is_feasible(self, x: Ints) -> bool:
        instance, degrees = self.instance, self.instance.degrees(x)
        within = ((instance.lower <= degrees) & (degrees <= instance.upper)).all()
        return bool(within) and instance.cardinality in (None, x.sum())

    def cardinality(self, counts: Ints) -> int:
        """From the slack edges alone: the counts inside blossoms may be out of date."""
        degree = self.instance.upper.copy()
        degree[self.loose] -= counts[: len(self.loose)]
        return sum(degree.tolist()) // 2

    def forest(
        self, blossoms: Blossoms, counts: Ints, edge_of_arc: Ints
    ) -> tuple[BlossomForest, Ints]:
        """The blossoms as the certificate wants them, and the vertices that are slack teeth.

        The teeth are the full edges, except that a base edge is one if it is 1 short of full.
        The search's cut inequality is the degree equations less twice the certificate's.
        """
        last, offset = len(blossoms.duals) - 1, len(self.loose)
        full = (counts == self.capacity) & (counts > 0)
        moves = np.array(blossoms.base_moves[::-1], np.int64)
        based = np.flatnonzero(moves >= 0)
        edges, rising = edge_of_arc[moves[based] >> 1], moves[based] & 1 == 0
        flips = np.column_stack([based, edges])[rising != full[edges]]
        edge_flips, vertex_flips = flips[flips[:, 1] >= offset], flips[flips[:, 1] < offset]
        tooth = full[:offset].copy()
        tooth[vertex_flips[:, 1]] = ~full[vertex_flips[:, 1]]
        edge_flips[:, 1] -= offset
        vertex_flips[:, 1] = self.loose[vertex_flips[:, 1]]
        parents = np.array(blossoms.parents[::-1], np.int64)
        held = np.flatnonzero(blossoms.holder >= 0)
        forest = BlossomForest(
            duals=big_ints(2 * dual for dual in reversed(blossoms.duals)),
            parent=np.where(parents < 0, -1, last - parents),
            members=np.column_stack([last - blossoms.holder[held], held]),
            saturated=np.flatnonzero(full[offset:]),
            at_lower=self.loose[full[:offset]],
            edge_flips=edge_flips,
            vertex_flips=vertex_flips,
        )
        return forest, self.loose[tooth]
