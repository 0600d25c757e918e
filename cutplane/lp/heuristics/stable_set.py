"""Tabu search on the conflict graph, for small matchings whose constraints are all conflicts."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from cutplane.lp.certifier import cutoff
from cutplane.lp.heuristics.tabu import heavy_stable_set
from cutplane.lp.incumbent import Incumbent
from cutplane.lp.relaxation.point import TOLERANCE, Point
from cutplane.lp.separators.conflicts import CoreConflicts
from cutplane.model.arrays import Floats, Ints
from cutplane.verify.program import IntegerProgram

MOST_EDGES = 2000  # beyond which a move, which looks at every edge, is too slow
MOVES = 20  # in one search, for each edge
TENURES = 3, 15  # the range of moves for which an edge stays out
SHARE = 0.1  # of the tree's work
HEAD_START = 1_000_000  # the work after which the other heuristic joins in


def is_stable_set_problem(program: IntegerProgram) -> bool:
    """Tell whether this is a matching on few edges, whose constraints are all conflicts."""
    problem, exclusive = program.problem, program.conflicts.exclusive
    return (
        0 < len(exclusive) == len(program.rows)
        and all(
            (sign * row.counts).max(initial=0) <= limit
            for row in program.rows
            for sign, limit in row.sides()
        )
        and problem.m <= MOST_EDGES
        and not problem.force
        and bool((problem.upper_degrees == 1).all())
    )


class StableSetSearch:
    """The tree's heuristic for such a problem. Its budget is in the units of `Relaxation.work`.

    Tabu search meets lower bounds and a cardinality only through a bonus on the gains, and may
    fail. With those, the ``other`` heuristic runs too while there is no solution, or if the tree
    takes long.
    """

    def __init__(
        self, conflicts: CoreConflicts, other: Callable[[Point, Incumbent], Iterable[object]]
    ) -> None:
        self.conflicts, self.other = conflicts, other
        self.rng, self.spent = np.random.default_rng(0), 0.0

    def __call__(self, point: Point, incumbent: Incumbent) -> Iterator[object]:
        """Yield better solutions, as far as the budget allows."""
        instance = point.instance
        needs = instance.lower[instance.tail] + instance.lower[instance.head]
        needs = needs + (instance.cardinality is not None)
        if self.spent <= SHARE * point.work:
            chosen = self._search(point, needs * np.abs(instance.float_gain).max())
            if (
                instance.float_gain[chosen].sum()
                >= cutoff(point, incumbent.best) - instance.step / 2
            ):
                yield point.core.lift_counts(np.bincount(chosen, minlength=instance.m))
        if needs.any() and (incumbent.best is None or point.work > HEAD_START):
            yield from self.other(point, incumbent)

    def _search(self, point: Point, bonus: Floats) -> Ints:
        """Return edges without a conflict, from a tabu search that starts at the rounded point."""
        gains = point.instance.float_gain + bonus
        nodes = np.flatnonzero((point.pool.limits[: len(gains)] > 0) & (gains >= 0))
        first = np.argsort(point.x[nodes], kind="stable")
        first = first[point.x[nodes[first]] > TOLERANCE]
        tenures = self.rng.integers(*TENURES, MOVES * len(nodes))
        self.spent += 200 + len(tenures) * len(nodes) / 1000
        start, heads = self.conflicts.graph(point).subgraph(nodes)
        return nodes[heavy_stable_set(start, heads, gains[nodes], first, tenures)]
