# cython: language_level=3, annotation_typing=False, infer_types=True, cdivision=True
"""The total of `proved_bound` in one compiled pass, for the usual kind of certificate.

That is one for a sparse listed graph, in which no vertex is in two trees of blossoms, no blossom
has two flips of a kind, and the numbers fit machine integers. `LaminarBound` makes every check that
`check_wellformed`, `Inequalities` and `Prices` make, and reaches the same total. Anything else,
and anything that fails a check, it *declines*: those then judge it, and name the fault.
Time is O(n + m log n), and O(n + m) if few edges lie inside deeply nested blossoms.
"""

from fractions import Fraction
from typing import Any

import cython
import numpy as np

from cutplane.model import limits
from cutplane.model.arrays import Ints
from cutplane.model.graphs.graph import EdgeList
from cutplane.model.problems.problem import Problem
from cutplane.model.results.certificate import Certificate

UNBOUNDED = cython.declare(cython.longlong, limits.UNBOUNDED)
MAX_DUAL = cython.declare(cython.longlong, 1 << 58)  # so that a gain less a price fits 64 bits
MAX_GAIN = cython.declare(cython.longlong, 1 << 61)
MAX_BOUND = cython.declare(cython.longlong, 1 << 30)  # so that no right-hand side overflows
MAX_SIZE = cython.declare(cython.longlong, 1 << 29)
DENSE = 20  # edges a vertex, from which a list is sifted in batches instead
FEW_EDGES = 1 << 14
SATURATED = cython.declare(cython.int, 1)
FLIPPED = cython.declare(cython.int, 2)


def laminar_total(problem: Problem, certificate: Certificate) -> Fraction | int | None:
    """The bound in counts of the certificate's unit, or None if the certificate is declined."""
    unit, flat = certificate.unit, certificate.cardinality_dual
    if not _is_suited(problem) or type(unit) is not Fraction or unit.numerator <= 0:
        return None
    if type(flat) is not int or abs(flat) > MAX_DUAL:
        return None
    try:
        bound = LaminarBound(problem, certificate)
    except (TypeError, ValueError, OverflowError):  # an array of another type, or a huge number
        return None
    if (total := bound.total()) is None or not bound.rounded:
        return total
    times = np.asarray(bound.limits)
    edges = times.nonzero()[0]
    return total + problem.gains(edges).total(times[edges]) / unit


def feasible_support(problem: Problem, x: Any) -> Ints | None:
    """The edges in use, if x is an array of small counts within all bounds but the forced ones."""
    if not _is_suited(problem) or type(x) is not np.ndarray:
        return None
    if x.dtype != np.int64 or x.shape != (problem.m,):
        return None
    counts, capacity, (tail, head) = x, problem.capacities(), problem.graph.ends()
    lower, upper = problem.lower_degrees, problem.upper_degrees
    used = support = np.empty(len(counts), np.int64)
    degree, size, total, faults = np.zeros(len(upper), np.int64), 0, 0, 0
    with cython.nogil:
        for e in range(len(counts)):
            if not 0 <= counts[e] <= min(capacity[e], MAX_BOUND):
                faults += 1
            elif counts[e]:
                degree[tail[e]] += counts[e]
                degree[head[e]] += counts[e]
                used[size], size, total = e, size + 1, total + counts[e]
        for v in range(len(upper)):
            faults += not lower[v] <= degree[v] <= upper[v]
    return None if faults or problem.cardinality not in (None, total) else support[:size].copy()


def _is_suited(problem: Problem) -> bool:
    graph = problem.graph
    return (
        cython.compiled and type(graph) is EdgeList and graph.m <= max(DENSE * graph.n, FEW_EDGES)
    )


class LaminarBound:
    """Blossom number ``none`` stands for no blossom, and is the parent of the outermost ones."""

    def __init__(self, problem: Problem, certificate: Certificate) -> None:
        self.blocks: list[Any] = []
        self._read_problem(problem, certificate.unit)
        self._read_certificate(certificate)
        if max(len(self.upper), len(self.tail), len(self.duals)) > MAX_SIZE:
            raise OverflowError
        self.n, self.m, self.none = len(self.upper), len(self.tail), len(self.duals)
        self.blossoms = cython.cast(
            "Blossom *", self._table(self.none + 1, cython.sizeof("Blossom"))
        )
        self.vertices = cython.cast("Vertex *", self._table(self.n, cython.sizeof("Vertex")))
        self.marks = cython.cast("unsigned char *", self._table(self.m, 1))
        self.flips = np.empty(self.m, np.int64)

    def _read_problem(self, problem: Problem, unit: Fraction) -> None:
        self.tail, self.head = problem.graph.ends()
        self.lower, self.upper = problem.lower_degrees, problem.upper_degrees
        self.capacity = problem.capacities()
        self.has_cardinality = problem.cardinality is not None
        self.cardinality = problem.cardinality or 0
        own = problem.graph.unit or 0
        above, below = own.numerator * unit.denominator, own.denominator * unit.numerator
        if above and not above % below:
            self.weights, self.scale = (
                problem.graph.weights().values,
                problem.sign * above // below,
            )
        else:
            self.weights, self.scale = problem.gains().rounded_up(unit), 1
            self.rounded, self.limits = True, np.zeros(problem.m, np.int64)

    def _read_certificate(self, certificate: Certificate) -> None:
        forest = certificate.blossoms
        self.flat, self.vertex_duals = (
            certificate.cardinality_dual,
            _plain(certificate.vertex_duals),
        )
        self.duals, self.parent = _plain(forest.duals), _plain(forest.parent)
        self.saturated, self.at_lower = _plain(forest.saturated), _plain(forest.at_lower)
        self.members = _plain(forest.members)
        self.edge_flips, self.vertex_flips = _plain(forest.edge_flips), _plain(forest.vertex_flips)

    def _table(self, length: int, record_size: int) -> Any:
        block = np.zeros((length + 1) * record_size, np.uint8)
        self.blocks.append(block)
        return cython.address(block[0])

    def total(self) -> int | None:
        self.carried = self.partial_sum = 0
        with cython.nogil:
            sound = (
                self._has_shape()
                and self._place_vertices()
                and self._nest()
                and self._take_vertices()
                and self._take_saturated()
                and self._take_vertex_flips()
                and self._take_edge_flips()
                and self._add_dual_objective()
                and self._add_reduced_gains()
            )
        return self.carried + self.partial_sum if sound else None

    # The nesting

    def _has_shape(self) -> bool:
        return (
            len(self.vertex_duals) == self.n
            and len(self.parent) == self.none
            and self.members.shape[1] == self.edge_flips.shape[1] == self.vertex_flips.shape[1] == 2
        )

    def _place_vertices(self) -> bool:
        for v in range(self.n):
            self.vertices[v].owner = self.none
        for row in range(len(self.members)):
            blossom, v = self.members[row, 0], self.members[row, 1]
            if not (0 <= blossom < self.none and 0 <= v < self.n):
                return False
            if self.vertices[v].owner != self.none:
                return False
            self.vertices[v].owner = blossom
            self.blossoms[blossom].size += 1
        return True

    def _nest(self) -> bool:
        """Total the duals from the outside in, and join each blossom's *chain* to its parent's
        if it has over half of the parent's vertices. A way up then meets O(log n) chains.
        """
        blossoms = self.blossoms
        for i in range(self.none):
            if not (self.parent[i] == -1 or i < self.parent[i] < self.none):
                return False
            if not (blossoms[i].size and 0 <= self.duals[i] <= MAX_DUAL):
                return False
            blossoms[i].parent = self.none if self.parent[i] < 0 else self.parent[i]
            blossoms[blossoms[i].parent].size += blossoms[i].size
        blossoms[self.none].top = self.none
        for i in range(self.none - 1, -1, -1):
            above = blossoms[blossoms[i].parent]
            blossoms[i].top = above.top if 2 * blossoms[i].size > above.size else i
            blossoms[i].around = above.around + self.duals[i]
            if blossoms[i].around > MAX_DUAL:
                return False
        return True

    def _around_both(self, first: int, second: int) -> int:
        """The smallest blossom that contains these two. The chain with the lower top has none."""
        blossoms = self.blossoms
        while blossoms[first].top != blossoms[second].top:
            if blossoms[first].top < blossoms[second].top:
                first = blossoms[blossoms[first].top].parent
            else:
                second = blossoms[blossoms[second].top].parent
        return max(first, second)

    def _holds(self, blossom: int, v: int) -> bool:
        return self._around_both(blossom, self.vertices[v].owner) == blossom

    # The inequalities: their right-hand sides, and what they charge

    def _take_vertices(self) -> bool:
        for row in range(len(self.at_lower)):
            if not 0 <= self.at_lower[row] < self.n or self.vertices[self.at_lower[row]].at_lower:
                return False
            self.vertices[self.at_lower[row]].at_lower = True
        for v in range(self.n):
            owner, at_lower = self.vertices[v].owner, self.vertices[v].at_lower
            if not -MAX_DUAL <= self.vertex_duals[v] <= MAX_DUAL:
                return False
            self.vertices[v].price = self.vertex_duals[v] - at_lower * self.blossoms[owner].around
            bound = -self.lower[v] if at_lower else self.upper[v]
            if owner != self.none and not self._count(owner, bound):
                return False
        return True

    def _take_saturated(self) -> bool:
        """Such an edge counts at each end, but not around both. Then sum each blossom's parts."""
        for row in range(len(self.saturated)):
            e = self.saturated[row]
            if not 0 <= e < self.m or self.marks[e]:
                return False
            self.marks[e] = SATURATED
            u, v = self.vertices[self.tail[e]].owner, self.vertices[self.head[e]].owner
            if not (self._count(u, self.capacity[e]) and self._count(v, self.capacity[e])):
                return False
            self.blossoms[self._around_both(u, v)].twice_side -= 2 * self.capacity[e]
        for i in range(self.none):
            self.blossoms[self.blossoms[i].parent].twice_side += self.blossoms[i].twice_side
        return True

    def _take_vertex_flips(self) -> bool:
        last = -1
        for row in range(len(self.vertex_flips)):
            blossom, v = self.vertex_flips[row, 0], self.vertex_flips[row, 1]
            if not (last < blossom < self.none and 0 <= v < self.n and self._holds(blossom, v)):
                return False
            last, sign = blossom, -1 if self.vertices[v].at_lower else 1
            if not self._count(blossom, -sign * self.lower[v]):
                return False
            if not self._count(blossom, -sign * self.upper[v]):
                return False
            self.vertices[v].price -= sign * self.duals[blossom]
        return True

    def _take_edge_flips(self) -> bool:
        last = -1
        for row in range(len(self.edge_flips)):
            blossom, e = self.edge_flips[row, 0], self.edge_flips[row, 1]
            if not (last < blossom < self.none and 0 <= e < self.m):
                return False
            if self._holds(blossom, self.tail[e]) == self._holds(blossom, self.head[e]):
                return False
            last, sign = blossom, -1 if self.marks[e] & SATURATED else 1
            if not self._count(blossom, sign * self.capacity[e]):
                return False
            if not self.marks[e] & FLIPPED:
                self.marks[e], self.flips[e] = self.marks[e] | FLIPPED, 0
            self.flips[e] += sign * self.duals[blossom]
        return True

    def _count(self, blossom: int, bound: int) -> bool:
        """Add a bound to a right-hand side, unless it is infinite or huge."""
        if not -MAX_BOUND <= bound <= MAX_BOUND:
            return False
        self.blossoms[blossom].twice_side += bound
        return True

    # The total

    def _add_dual_objective(self) -> bool:
        for v in range(self.n):
            side = self.upper[v] if self.vertex_duals[v] > 0 else self.lower[v]
            if side == UNBOUNDED:
                return False
            self._add_product(self.vertex_duals[v], side)
        for i in range(self.none):
            self._add_product(self.duals[i], self.blossoms[i].twice_side >> 1)
        self._add_product(self.flat, self.cardinality)
        return self.has_cardinality or not self.flat

    def _add_reduced_gains(self) -> bool:
        """Pay what each edge gains beyond its price, as often as it can be used."""
        vertices, most = self.vertices, MAX_GAIN // max(self.scale, -self.scale)
        for e in range(self.m):
            u, v = self.tail[e], self.head[e]
            if not -most <= self.weights[e] <= most:
                return False
            excess = (
                self.scale * self.weights[e] - vertices[u].price - vertices[v].price - self.flat
            )
            if excess > 0:  # the blossoms' part is never negative
                excess -= self._blossom_part(e, vertices[u].owner, vertices[v].owner)
            if excess > 0:
                limit = self._limit(e, u, v)
                if limit == UNBOUNDED:
                    return False
                if self.rounded:  # take off the price here, and leave the true gain to the caller
                    self.limits[e], excess = limit, excess - self.weights[e]
                self._add_product(excess, limit)
        return True

    def _blossom_part(self, e: int, first: int, second: int) -> int:
        part = self.blossoms[self._around_both(first, second)].around
        if self.marks[e] & SATURATED:
            part = self.blossoms[first].around + self.blossoms[second].around - part
        return part + self.flips[e] if self.marks[e] & FLIPPED else part

    def _limit(self, e: int, u: int, v: int) -> int:
        limit = min(self.upper[u], self.upper[v])
        limit = min(limit >> 1 if u == v and limit < UNBOUNDED else limit, self.capacity[e])
        return min(limit, self.cardinality) if self.has_cardinality else limit

    def _add_product(self, dual: int, side: int) -> None:
        """Add a product, in Python's integers if the sum comes near the end of 64 bits."""
        product = cython.cast(cython.double, dual) * side
        if -1e18 < product < 1e18 and -MAX_GAIN < self.partial_sum < MAX_GAIN:
            self.partial_sum += dual * side
        else:
            with cython.gil:
                self.carried += (
                    cython.cast(object, dual) * cython.cast(object, side) + self.partial_sum
                )
            self.partial_sum = 0


def _plain(array: Any) -> Any:
    if type(array) is not np.ndarray:
        raise TypeError
    return array
