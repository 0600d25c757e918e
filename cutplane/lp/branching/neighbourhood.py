"""Solutions from HiGHS's branch and bound, on a few free edges with the rest fixed.

This is a heuristic: nothing that HiGHS says enters the proof.
"""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, vstack

from cutplane.backends.mip import degree_program, solve_integer
from cutplane.backends.program import LinearProgram
from cutplane.lp.branching.best import Best
from cutplane.lp.parts.presets import Kit
from cutplane.lp.relaxation.point import TOLERANCE, Point
from cutplane.model.arrays import Ints, Mask, no_ints
from cutplane.model.deadline import Deadline
from cutplane.model.results.result import Outcome

WIDE_GAP = 0.005  # beyond which the tree is unlikely to close soon
SHARES = 0.1, 5.0  # of the tree's time, that may go on fruitless searches at a narrow or wide gap
SHORT_ROW = 10  # edges, up to which a side constraint ties its edges together
QUICK = {"mip_allow_restart": False, "mip_pscost_minreliable": 1}
SECONDS = 0.5  # for one search, at first


class Model:
    """The integer program at one LP solution, with its binding blossoms."""

    def __init__(self, kit: Kit, best: Best, point: Point) -> None:
        self.point, self.instance, self.best = point, kit.pool.instance, best
        self.floor = np.maximum(point.floor(), 0)
        self.fractional = np.abs(point.offset - np.rint(point.offset)) > TOLERANCE
        self.degrees = degree_program(self.instance)
        sides = [(row.edges, row.coefficients, row.rhs) for row in best.sides.inequalities()]
        cuts = [
            (*kit.pool.writer.difference(row.cut, ()), row.cut.rhs)
            for row, binding in zip(point.rows, point.binding.tolist(), strict=True)
            if binding and row.cut
        ]
        self.short_rows = self._matrix([row for row in sides if len(row[0]) <= SHORT_ROW]) != 0
        more = self._matrix(sides + cuts)
        self.matrix = vstack([self.degrees.matrix, more], format="csc", dtype=float)
        self.row_lower = np.append(self.degrees.row_lower, np.full(more.shape[0], -np.inf))
        self.row_upper = np.append(self.degrees.row_upper, [row[2] for row in sides + cuts])

    @property
    def in_doubt(self) -> Mask:
        """The edges on which a better solution may differ from the LP's."""
        return np.abs(self.point.reduced) <= self.point.bound - self.best.target + TOLERANCE

    def solve(self, free: Mask, start: Ints | None, deadline: Deadline) -> Outcome:
        fixed = np.where(free, 0, self.floor if start is None else start)
        matrix, taken = self.matrix[:, free].tocsr(), self.matrix @ fixed
        rows = np.diff(matrix.indptr) > 0
        program = LinearProgram(
            cost=self.degrees.cost[free],
            matrix=matrix[rows],
            row_lower=(self.row_lower - taken)[rows],
            row_upper=(self.row_upper - taken)[rows],
            lower=self.degrees.lower[free],
            upper=self.degrees.upper[free],
        )
        found = solve_integer(program, deadline, None if start is None else start[free], QUICK)
        if found.x is not None:
            fixed[free] = found.x
            self.best.offer_on_core(fixed)
        return found

    def _matrix(self, rows: list[tuple[Ints, Ints, int]]) -> csr_array:
        columns = np.concatenate([no_ints(), *(row[0] for row in rows)])
        values = np.concatenate([no_ints(), *(row[1] for row in rows)])
        starts = np.cumsum([0, *(len(row[0]) for row in rows)])
        return csr_array((values, columns, starts), shape=(len(rows), self.instance.m))


def near_the_lp(model: Model, start: Ints | None, size: int, rng: np.random.Generator) -> Mask:
    """The edges of least reduced cost, and those where the best solution and the LP's differ.

    After RINS (Danna, Rothberg and Le Pape, 2005).
    """
    cost = np.where(model.in_doubt, np.abs(model.point.reduced), np.inf)
    free = model.fractional | (cost <= TOLERANCE * model.point.costs.scale)
    others = np.flatnonzero(~free & (cost < np.inf))
    free[others[np.argsort(cost[others])[:size]]] = True
    return free if start is None else free | (start != model.floor)


def in_one_region(model: Model, start: Ints | None, size: int, rng: np.random.Generator) -> Mask:
    """The edges among a few vertices, grown from one where the best solution and the LP differ.

    The region spreads along the edges of both, and to those that a constraint sets against them.
    """
    assert start is not None
    tail, head = model.instance.tail, model.instance.head
    differs = np.abs(model.point.x - start) > TOLERANCE
    walked = differs | (start > 0)
    inside = np.zeros(model.instance.n, bool)
    for seed in rng.permutation(np.flatnonzero(differs)).tolist():
        edges = np.array([seed])
        while len(edges) and inside.sum() < size:
            inside[tail[edges]] = inside[head[edges]] = True
            touched = inside[tail] | inside[head]
            opposed = (model.short_rows @ (touched & differs)) @ model.short_rows & (start > 0)
            edges = np.flatnonzero((opposed | (touched & walked)) & ~(inside[tail] & inside[head]))
            edges = rng.permutation(edges)[: size // 8 + 1]
        if inside.sum() >= size:
            break
    mates = (start > 0) & (inside[tail] | inside[head])
    inside[tail[mates]] = inside[head[mates]] = True
    return inside[tail] & inside[head] & (model.in_doubt | (start > 0))


@dataclass
class Kind:
    """A way to free edges. Its ``size`` grows while HiGHS finishes quickly and finds nothing."""

    freed: Callable[[Model, Ints | None, int, np.random.Generator], Mask]
    size: float
    growth: float
    fruitless: float = 0.0  # seconds since it last found a better solution


class Neighbourhood:
    def __init__(self, kit: Kit, best: Best) -> None:
        self.kit, self.best = kit, best
        self.kinds = Kind(near_the_lp, 60, 1.7), Kind(in_one_region, 80, 1.1)
        self.rng, self.spent = np.random.default_rng(0), 0.0

    def __call__(self, point: Point) -> Iterator[None]:
        model = None
        while kind := self._due(point):
            started, before = time.perf_counter(), self.best.gain
            model = model or Model(self.kit, self.best, point)
            self._search(model, kind)
            seconds = time.perf_counter() - started
            self.spent += seconds
            kind.fruitless += seconds
            if self.best.gain != before:
                kind.fruitless = 0.0
                yield

    def _due(self, point: Point) -> Kind | None:
        deadline, gap, (near, _) = self.kit.deadline, point.bound - self.best.target, self.kinds
        if deadline.expired() or gap < 0 or len(point.offset) != self.kit.core.instance.m:
            return None
        if self.best.gain is None:
            return near if near.size < 2 * len(point.offset) + 60 else None
        wide = bool(gap > WIDE_GAP * abs(point.bound)) and self.best.on_core() is not None
        kinds = self.kinds if wide else [near]
        allowed = SHARES[wide] * (deadline.elapsed() - self.spent)
        if sum(kind.fruitless for kind in kinds) >= allowed:
            return None
        return min(kinds, key=lambda kind: kind.fruitless)

    def _search(self, model: Model, kind: Kind) -> None:
        start, before = self.best.on_core(), self.best.gain
        free = kind.freed(model, start, int(kind.size), self.rng)
        seconds = min(max(SECONDS, self.spent / 8), self.kit.deadline.remaining())
        found = model.solve(free, start, Deadline(seconds, within=self.kit.deadline))
        self.kit.log.counts["mip calls"] += 1
        if found.status == "limit" and self.best.gain is not None:
            kind.size /= kind.growth**2
        elif before is None or self.best.gain == before:
            kind.size = min(kind.size * kind.growth, 4.0 * len(free) + 200)
