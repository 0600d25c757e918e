"""Large neighbourhood search: HiGHS's branch and bound on a few free edges, with the rest fixed.

This is a heuristic: nothing that HiGHS says enters the proof. Its budget is in the units of
`Relaxation.work`, so the same input gives the same solutions on any machine.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import vstack

from cutplane.backends.mip import degree_program, solve_integer
from cutplane.backends.program import LinearProgram
from cutplane.lp.certifier import cutoff
from cutplane.lp.incumbent import Incumbent
from cutplane.lp.relaxation.point import TOLERANCE, Point
from cutplane.lp.relaxation.pool import side_on_core
from cutplane.model.arrays import Ints, Mask
from cutplane.model.cuts.cut import Side
from cutplane.model.cuts.matrix import sparse_rows
from cutplane.model.deadline import Deadline

WIDE_GAP = 0.005  # beyond which the tree is unlikely to close soon
SHARES = 0.1, 5.0  # of the tree's work, that may go on fruitless searches at a narrow or wide gap
SHORT_ROW = 10  # edges, up to which a side constraint ties its edges together
QUICK = {"mip_allow_restart": False, "mip_pscost_minreliable": 1}
MANY_FRACTIONAL = 150  # edges, beyond which a search near the LP takes seconds
WORK, NODES = 500_000, 100  # for one search, at first
STALLED = WORK / 2  # the work without a better solution, after which the regions give way


class Subproblems:
    """The integer program at one point, with its binding cuts, of which parts can be solved."""

    def __init__(self, point: Point) -> None:
        self.point, instance = point, point.instance
        self.floor, self.degrees = np.maximum(point.floor(), 0), degree_program(instance)
        sides = [Side(row, *side) for row in point.program.rows for side in row.sides()]
        rows = [side_on_core(side, point.core) for side in sides]
        short = [edges for edges, _, _ in rows if len(edges) <= SHORT_ROW]
        self.short_rows = sparse_rows(short, instance.m) != 0
        for at in np.flatnonzero(point.binding).tolist():
            if not isinstance(reason := point.rows[at].cut.reason, Side):
                rows.append((*point.entries(reason), reason.rhs))
        more = sparse_rows([row[0] for row in rows], instance.m, [row[1] for row in rows])
        self.matrix = vstack([self.degrees.matrix, more], format="csc", dtype=float)
        self.row_lower = np.append(self.degrees.row_lower, np.full(len(rows), -np.inf))
        self.row_upper = np.append(self.degrees.row_upper, [row[2] for row in rows])

    def program(self, free: Mask, fixed: Ints) -> LinearProgram:
        """Return the program on the free edges, with the others at their ``fixed`` counts."""
        matrix, taken = self.matrix[:, free].tocsr(), self.matrix @ fixed
        rows = np.diff(matrix.indptr) > 0
        return LinearProgram(
            cost=self.degrees.cost[free],
            matrix=matrix[rows],
            row_lower=(self.row_lower - taken)[rows],
            row_upper=(self.row_upper - taken)[rows],
            lower=self.degrees.lower[free],
            upper=self.degrees.upper[free],
        )


def near_the_lp(
    model: Subproblems, start: Ints | None, unfixed: Mask, size: int, rng: np.random.Generator
) -> Mask:
    """Return the edges of least reduced cost, and those where the incumbent and the LP differ.

    After RINS (Danna, Rothberg and Le Pape, 2005).
    """
    point = model.point
    cost = np.where(unfixed, np.abs(point.reduced), np.inf)
    free = cost <= TOLERANCE * point.numerics.scale
    free[point.fractional] = True
    others = np.flatnonzero(~free & (cost < np.inf))
    free[others[np.argsort(cost[others])[:size]]] = True
    return free if start is None else free | (start != model.floor)


def in_one_region(
    model: Subproblems, start: Ints | None, unfixed: Mask, size: int, rng: np.random.Generator
) -> Mask:
    """Return the edges among a few vertices, around one where the incumbent and the LP differ.

    The region spreads along the edges of both, and to those that a constraint sets against them.
    """
    assert start is not None
    tail, head = model.point.instance.tail, model.point.instance.head
    differs = np.abs(model.point.x - start) > TOLERANCE
    walked = differs | (start > 0)
    inside = np.zeros(model.point.instance.n, bool)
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
    return inside[tail] & inside[head] & (unfixed | (start > 0))


@dataclass
class Neighbourhood:
    """A way to free edges. Its ``size`` grows while HiGHS finishes quickly and finds nothing."""

    free_edges: Callable[[Subproblems, Ints | None, Mask, int, np.random.Generator], Mask]
    size: float
    growth: float
    fruitless: float = 0.0  # the work since it last found a better solution


class NeighbourhoodSearch:
    """The tree's heuristic under side constraints."""

    def __init__(self, counts: Counter[str], deadline: Deadline) -> None:
        self.counts, self.deadline, self.rng = counts, deadline, np.random.default_rng(0)
        self.kinds = Neighbourhood(near_the_lp, 60, 1.7), Neighbourhood(in_one_region, 80, 1.1)
        self.spent = 0.0

    def __call__(self, point: Point, incumbent: Incumbent) -> Iterator[object]:
        """Yield solutions near the point, for as long as the budget allows."""
        model = None
        while kind := self._due(point, incumbent):
            model, before = model or Subproblems(point), incumbent.best
            start = point.on_core(before)
            unfixed = np.abs(point.reduced) <= point.bound - cutoff(point, before) + TOLERANCE
            free = kind.free_edges(model, start, unfixed, int(kind.size), self.rng)
            x, work, was_dear = self._search(model, free, start)
            if x is not None:
                yield point.core.lift_counts(x)
            after = incumbent.best
            has_improved = after and (before is None or after.gain > before.gain)
            kind.fruitless = 0.0 if has_improved else kind.fruitless + work
            if was_dear and after:
                kind.size /= kind.growth**2
            elif before is None or not has_improved:
                kind.size = min(kind.size * kind.growth, 4.0 * len(free) + 200)

    def _due(self, point: Point, incumbent: Incumbent) -> Neighbourhood | None:
        """Return the neighbourhood to search next, or None if the tree should go on."""
        best, (near, region) = incumbent.best, self.kinds
        gap = point.bound - cutoff(point, best)
        if self.deadline.expired() or gap < 0:
            return None
        if best is None:
            return near if near.size < 2 * point.instance.m + 60 else None
        is_wide = bool(gap > WIDE_GAP * abs(point.bound)) and point.on_core(best) is not None
        kinds = self.kinds if is_wide else [near]
        if is_wide and point.fractional_edges > MANY_FRACTIONAL and region.fruitless < STALLED:
            return region
        if sum(kind.fruitless for kind in kinds) >= SHARES[is_wide] * point.work:
            return None
        return min(kinds, key=lambda kind: kind.fruitless)

    def _search(
        self, model: Subproblems, free: Mask, start: Ints | None
    ) -> tuple[Ints | None, float, bool]:
        """Return the best solution found, the work, and whether that exceeded its allowance."""
        x = np.where(free, 0, model.floor if start is None else start)
        program, allowed = model.program(free, x), max(WORK, self.spent / 8)
        options = QUICK | {"mip_max_nodes": int(NODES * allowed / WORK)}
        if start is None and model.point.fractional_edges > MANY_FRACTIONAL:
            options["mip_max_improving_sols"] = 1  # small regions will improve it sooner
        found = solve_integer(
            program, self.deadline, None if start is None else start[free], options
        )
        size = program.matrix.nnz
        work = 5000 + 10 * size + found.counts.get("pivots", 0) * (60 + size / 50)
        self.spent += work
        self.counts["mip calls"] += 1
        if found.x is not None:
            x[free] = found.x
        return None if found.x is None else x, work, found.status == "limit" or work > allowed
