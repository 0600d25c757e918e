"""The record of the loop's rounds, in the user's terms."""

import time
from collections import Counter
from collections.abc import Callable
from typing import ParamSpec, TypeVar

import numpy as np

from cutplane.lp.change import NO_CHANGE, Change
from cutplane.lp.relaxation.point import TOLERANCE, Point
from cutplane.model.results.trace import SKETCHED, Round, Snapshot
from cutplane.verify.solution import Solution

P = ParamSpec("P")
T = TypeVar("T")


class Trace:
    """Adds up the operation counts, and hands each `Round` to ``report`` as it ends.

    An LP that is infeasible only for want of edges is no round: its work goes to the next one.

    Attributes:
        latest: The last feasible point.
        last_was_infeasible: Whether an infeasible one has come since.
    """

    def __init__(
        self, report: Callable[[Round], None] | None = None, snapshots: bool = False
    ) -> None:
        self.report, self.snapshots = report, snapshots
        self.counts: Counter[str] = Counter()
        self.latest: Point | None = None
        self.last_was_infeasible = False
        self._point: Point | None = None
        self._work: Counter[str] = Counter()  # of the round so far, by the names of Round's fields

    def timed(self, part: Callable[P, T], field: str) -> Callable[P, T]:
        """Return the part, with its seconds added to this field of each round."""

        def timed_part(*arguments: P.args, **named: P.kwargs) -> T:
            started = time.perf_counter()
            try:
                return part(*arguments, **named)
            finally:
                self._work.update({field: time.perf_counter() - started})

        return timed_part

    def begin(self, point: Point) -> None:
        """Start the round of a new point."""
        self._point, self.last_was_infeasible = point, not point.is_feasible
        self.latest = point if point.is_feasible else self.latest
        self._work.update({"pivots": point.pivots, "lp_seconds": point.seconds})

    def end(self, change: Change, best: Solution | None) -> None:
        """Finish the current round, if there is one, with the change that followed it."""
        if (point := self._point) is None:
            return
        self._work["edges_added"] += len(change.columns)
        if point.is_feasible or not len(change.columns):
            finished = self.report and self.current(best, change)
            self.counts.update(rounds=1, pivots=self._work["pivots"], cuts=len(change.rows))
            if change.numerics and change.numerics.refinements > point.numerics.refinements:
                self.counts["refinements"] += 1
            self._work = Counter()
            if self.report and finished:
                self.report(finished)
        self._point = None

    def current(self, best: Solution | None, change: Change = NO_CHANGE) -> Round:
        """Return the round that has begun, as it is if this change ends it."""
        point, work = self._point, self._work
        assert point is not None
        problem = point.core.problem
        picture = _snapshot(point, change) if self.snapshots or problem.n <= SKETCHED else None
        return Round(
            number=point.number,
            bound=point.core.lift_value(point.value) if point.is_feasible else None,
            fractional_edges=point.fractional_edges,
            cuts_added=len(change.rows),
            pivots=work["pivots"],
            lp_seconds=float(work["lp_seconds"]),
            separation_seconds=float(work["separation_seconds"]),
            proof_seconds=float(work["proof_seconds"]),
            cuts_dropped=len(change.dropped_rows),
            edges_added=work["edges_added"],
            incumbent=None if best is None else float(problem.sign * best.gain),
            snapshot=picture if self.snapshots else None,
            sources=dict(Counter(row.cut.source for row in change.rows)),
            sketch=picture,
        )


def _snapshot(point: Point, change: Change) -> Snapshot:
    counts = point.core.lift_counts(np.where(point.x > TOLERANCE, point.x, 0))
    cuts = tuple(point.core.lift_cut(row.cut) for row in change.rows if row.is_set)
    return Snapshot(counts.used, counts.counts, cuts)
