"""Tabu search on the conflict graph, for matchings whose constraints are all conflicts."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from cutplane.lp.certifier import cutoff
from cutplane.lp.heuristics.tabu import heavy_stable_set
from cutplane.lp.incumbent import Incumbent
from cutplane.lp.relaxation.point import TOLERANCE, Point
from cutplane.lp.separators.conflicts import CoreConflicts
from cutplane.model.arrays import Ints
from cutplane.model.problems.instance import Instance
from cutplane.verify.program import IntegerProgram

MANY_EDGES = 2000  # a move looks at every edge, so beyond this a search makes ever fewer
MOST_ARCS = 10**7  # of the conflict graph
MOVES = 20  # in one search, for each edge
TENURES = 3, 15  # the range of moves for which an edge stays out
SHARE = 0.1  # of the tree's work
HEAD_START = 1_000_000  # the work after which the other heuristic joins in


def is_stable_set_problem(program: IntegerProgram, instance: Instance) -> bool:
    """Tell whether this is a matching whose constraints are all conflicts, few enough to list."""
    problem, exclusive = program.problem, program.conflicts.exclusive
    stars = np.bincount(np.append(instance.tail, instance.head))
    arcs = (stars**2).sum() + sum(len(row.edges) ** 2 for row in program.rows)
    return (
        0 < len(exclusive) == len(program.rows)
        and all(
            (sign * row.counts).max(initial=0) <= limit
            for row in program.rows
            for sign, limit in row.sides()
        )
        and not problem.force
        and arcs <= MOST_ARCS
        and bool((problem.upper_degrees == 1).all())
    )


class StableSetSearch:
    """The tree's heuristic for such a problem. Its budget is in the units of `Relaxation.work`.

    Tabu search is slow on many edges, so there the ``other`` heuristic runs too. It meets lower
    bounds and a cardinality only through a bonus on the gains. With those, the other joins in while
    there is no solution, and once the tree has taken long.
    """

    def __init__(
        self, conflicts: CoreConflicts, other: Callable[[Point, Incumbent], Iterable[object]]
    ) -> None:
        self.conflicts, self.other = conflicts, other
        self.rng, self.spent = np.random.default_rng(0), 0.0

    def __call__(self, point: Point, incumbent: Incumbent) -> Iterator[object]:
        """Yield better solutions near a node's last point, as far as the budget allows."""
        instance = point.instance
        if self.spent <= SHARE * point.work:
            self.spent += 200 + _moves(instance.m) * instance.m / 1000
            x = self._search(point)
            if instance.float_gain @ x >= cutoff(point, incumbent.best) - instance.step / 2:
                yield point.core.lift_counts(x)
        is_stuck = incumbent.best is None or point.work > HEAD_START
        if instance.m > MANY_EDGES or (is_stuck and _needs(instance).any()):
            yield from self.other(point, incumbent)

    def first_solution(self, point: Point, best: object) -> list[Ints]:
        """Return a solution in the very first round, so that a short time limit gets one."""
        return [self._search(point)] if point.number == 1 else []

    def _search(self, point: Point) -> Ints:
        """Return counts on the core without a conflict, from a search that starts at the point."""
        instance = point.instance
        gains = instance.float_gain + _needs(instance) * np.abs(instance.float_gain).max(initial=0)
        nodes = np.flatnonzero((point.pool.limits[: instance.m] > 0) & (gains >= 0))
        first = np.argsort(point.x[nodes], kind="stable")
        first = first[point.x[nodes[first]] > TOLERANCE]
        tenures = self.rng.integers(*TENURES, len(first) + _moves(len(nodes)))
        start, heads = self.conflicts.graph(point).subgraph(nodes)
        chosen = heavy_stable_set(start, heads, gains[nodes], first, tenures)
        return np.bincount(nodes[chosen], minlength=instance.m)


def _needs(instance: Instance) -> Ints:
    """Return, for each edge, how many lower bounds it helps to meet, the cardinality included."""
    ends = instance.lower[instance.tail] + instance.lower[instance.head]
    return ends + (instance.cardinality is not None)


def _moves(edges: int) -> int:
    return MOVES * min(edges, MANY_EDGES**2 // max(edges, 1))
