"""Tabu search on the conflict graph, for problems that ask only for edges without a conflict."""

from collections.abc import Iterator

import numpy as np

from cutplane.lp.certifier import cutoff
from cutplane.lp.heuristics.tabu import heavy_stable_set
from cutplane.lp.incumbent import Incumbent
from cutplane.lp.relaxation.point import TOLERANCE, Point
from cutplane.lp.separators.conflicts import CoreConflicts
from cutplane.verify.program import IntegerProgram

MOST_EDGES = 2000  # beyond which a move, which looks at every edge, is too slow
MOVES = 20  # in one search, for each edge
TENURES = 3, 15  # the range of moves for which an edge stays out
SHARE = 0.1  # of the tree's work


def is_stable_set_problem(program: IntegerProgram) -> bool:
    """Tell whether the solutions are just the sets of edges without a conflict, and few enough."""
    problem, exclusive = program.problem, program.conflicts.exclusive
    return (
        0 < len(exclusive) == len(program.rows)
        and all(
            (sign * row.counts).max(initial=0) <= limit
            for row in program.rows
            for sign, limit in row.sides()
        )
        and problem.m <= MOST_EDGES
        and problem.cardinality is None
        and not (problem.force or problem.lower_degrees.any())
        and bool((problem.upper_degrees == 1).all())
    )


class StableSetSearch:
    """The tree's heuristic for such a problem. Its budget is in the units of `Relaxation.work`."""

    def __init__(self, conflicts: CoreConflicts) -> None:
        self.conflicts, self.rng, self.spent = conflicts, np.random.default_rng(0), 0.0

    def __call__(self, point: Point, incumbent: Incumbent) -> Iterator[object]:
        """Yield a better solution, if a search from the rounded point is due and finds one."""
        if self.spent > SHARE * point.work:
            return
        instance, least = point.instance, cutoff(point, incumbent.best)
        is_useful = (point.pool.limits[: instance.m] > 0) & (instance.float_gain > 0)
        nodes = np.flatnonzero(is_useful)
        begin = np.argsort(point.x[nodes], kind="stable")
        begin = begin[point.x[nodes[begin]] > TOLERANCE]
        tenures = self.rng.integers(*TENURES, MOVES * len(nodes))
        self.spent += 200 + len(tenures) * len(nodes) / 1000
        start, heads = self.conflicts.graph(point).subgraph(nodes)
        chosen = nodes[heavy_stable_set(start, heads, instance.float_gain[nodes], begin, tenures)]
        if instance.float_gain[chosen].sum() >= least - instance.step / 2:
            yield point.core.lift_counts(np.bincount(chosen, minlength=instance.m))
