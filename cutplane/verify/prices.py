"""What a certificate's multipliers charge each edge, exactly and in machine integers."""

import math
from fractions import Fraction

import numpy as np

from cutplane.model.arrays import (
    BigInts,
    Floats,
    Ints,
    Vertices,
    exact_product,
    locate,
    magnitude,
    sum_by,
    widened,
)
from cutplane.model.graphs.graph import CompleteGraph
from cutplane.model.problems.problem import Problem
from cutplane.model.results.certificate import Certificate
from cutplane.verify.inequalities import Inequalities

BITS = 57  # of a gain or of one term of a price, so that their sums fit 64
FINEST = -1000  # the exponent of a unit that is still an ordinary float
PRUNING_TREES = 4  # of the trees of blossoms at a vertex, how many help to prune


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
        """Return the edges, of these or of all, that gain more than their price, and how much."""
        selection = slice(None) if edges is None else edges
        tail, head = self.problem.graph.ends(selection)
        gain = self.problem.gains(selection).rounded_up(self.unit)
        excess = gain - (self.at_vertex[tail] + self.at_vertex[head] + self.flat)
        candidate = np.flatnonzero(excess > 0)
        edges = candidate if edges is None else edges[candidate]
        excess = excess[candidate] - self._blossom_part(edges, tail[candidate], head[candidate])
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


class CoarsePrices:
    """Prices rounded down, and gains rounded up, to counts of 2^``exponent``.

    A pair that gains more than its exact price does so here too, however fine the certificate's
    unit. Duals that fit lose nothing, so pairs that tie with them are still discarded.
    ``places`` has a row for each pruning tree, with each vertex's place in it.
    """

    def __init__(self, prices: Prices) -> None:
        graph, self.sign, self.handles = prices.problem.graph, prices.problem.sign, prices.handles
        duals = max(magnitude(prices.at_vertex), magnitude(prices.around), abs(prices.flat))
        largest = max(duals * prices.unit, Fraction(graph.largest_weight()))
        bits = largest.numerator.bit_length() - largest.denominator.bit_length() + 1
        self.exponent = max(bits - BITS, FINEST)
        ratio = prices.unit / Fraction(2) ** self.exponent
        self.at_vertex = _rounded_down(prices.at_vertex, ratio)
        self.around = _rounded_down(prices.around, ratio)
        self.flat = math.floor(prices.flat * ratio)
        self.share = self.at_vertex + self.flat // 2  # no edge costs less than its ends' shares

        handles = self.handles
        trees = min(handles.most_trees, PRUNING_TREES)
        self.places = np.full((trees, graph.n), len(handles.vertex))
        for rank, row in enumerate(self.places):
            held = np.flatnonzero(handles.tree_count > rank)
            row[held] = handles.places(held, rank)

    def gains(self, graph: CompleteGraph, distances: Floats) -> Ints:
        """Return what edges of these lengths gain. No length counts as more than the longest."""
        if graph.constant is None:
            gains = self.sign * np.minimum(distances, graph.largest_weight())
        else:
            gains = np.full(len(distances), float(self.sign * graph.constant))
        with np.errstate(under="ignore"):
            counts = np.ceil(gains * 2.0**-self.exponent).astype(np.int64)
        return counts + ((counts == 0) & (gains > 0))

    def around_run(self, first: Ints, last: Ints) -> Ints:
        """Return the duals of the blossoms that hold all the places from first to last."""
        return self.around[self.handles.around_run(first, last)]

    def candidates(self, u: Ints, v: Ints, gains: Ints) -> tuple[Ints, Ints]:
        """Return those of the pairs that gain more than their coarse price."""
        excess = gains - (self.at_vertex[u] + self.at_vertex[v] + self.flat)
        for row in self.places:
            u, v, excess = u[excess > 0], v[excess > 0], excess[excess > 0]
            excess -= self.around_run(np.minimum(row[u], row[v]), np.maximum(row[u], row[v]))
        return u[excess > 0], v[excess > 0]

    def as_weights(self, counts: Ints) -> Floats:
        """Return prices as the nearest floats, so the order of two is never reversed."""
        with np.errstate(over="ignore"):
            return np.ldexp(counts.astype(float), min(self.exponent, 2000))


def _rounded_down(values: BigInts, ratio: Fraction) -> Ints:
    scaled = exact_product(values, ratio.numerator)
    if ratio.denominator > 1:
        scaled = scaled.astype(object) // ratio.denominator
    return scaled.astype(np.int64)
