"""What a certificate's multipliers charge each edge, in exact integers."""

import numpy as np

from cutplane.model.arrays import BigInts, Ints, Vertices, locate, magnitude, sum_by, widened
from cutplane.model.problems.problem import Problem
from cutplane.model.results.certificate import Certificate
from cutplane.verify.inequalities import Inequalities


class Prices:
    """An edge's price is its column of the LP times the multipliers, in counts of ``unit``.

    It is `at_vertex` at both ends, plus `flat`, plus the duals of the blossoms that the edge is
    inside of or is a tooth of. That last part is never negative, which lets searches skip it.
    """

    def __init__(self, problem: Problem, certificate: Certificate) -> None:
        forest = certificate.blossoms
        self.problem, self.unit = problem, certificate.unit
        self.inequalities = blossoms = Inequalities(problem, forest)
        self.handles = handles = blossoms.handles
        self.flat = int(certificate.cardinality_dual)
        around = handles.totals_around(forest.duals)
        cover = sum_by(handles.vertex, around[handles.owner], problem.n)
        largest = 8 * (magnitude(certificate.vertex_duals) + magnitude(cover) + abs(self.flat))
        self.around, self._cover = widened(around, largest), widened(cover, largest)
        duals = widened(forest.duals, largest)

        self.at_vertex = (
            widened(certificate.vertex_duals, largest) - blossoms.at_lower * self._cover
        )
        flipped, vertices = forest.vertex_flips.T
        np.subtract.at(self.at_vertex, vertices, blossoms.vertex_flip_sign * duals[flipped])

        flipped, edges = forest.edge_flips.T
        self._flipped_edges, group = np.unique(edges, return_inverse=True)
        flips = sum_by(group, blossoms.edge_flip_sign * duals[flipped], len(self._flipped_edges))
        self._flips = widened(flips, largest)

    def of(self, edges: Ints) -> BigInts:
        tail, head = self.problem.graph.ends(edges)
        ends = self.at_vertex[tail] + self.at_vertex[head] + self.flat
        return ends + self._blossom_part(edges, tail, head)

    def underpriced(self, edges: Ints | None = None) -> tuple[Ints, BigInts]:
        """Those of the edges (by default, of all) that gain more than their price, and how much."""
        selection = slice(None) if edges is None else edges
        tail, head = self.problem.graph.ends(selection)
        gain = self.problem.gains(selection).rounded_up(self.unit)
        excess = gain - (self.at_vertex[tail] + self.at_vertex[head] + self.flat)
        suspect = np.flatnonzero(excess > 0)
        edges = suspect if edges is None else edges[suspect]
        excess = excess[suspect] - self._blossom_part(edges, tail[suspect], head[suspect])
        return edges[excess > 0], excess[excess > 0]

    def _blossom_part(self, edges: Ints, tail: Vertices, head: Vertices) -> BigInts:
        part = np.zeros(len(edges), self.around.dtype)
        for batch, blossoms in self.handles.around_both(tail, head):
            part[batch] += self.around[blossoms]
        teeth = np.flatnonzero(locate(self.inequalities.saturated, edges)[1])
        part[teeth] = self._cover[tail[teeth]] + self._cover[head[teeth]] - part[teeth]
        at, flipped = locate(self._flipped_edges, edges)
        part[flipped] += self._flips[at[flipped]]
        return part
