"""Keeping account of the loop's rounds."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

import numpy as np

from cutplane.lp.relaxation.point import TOLERANCE, Point
from cutplane.lp.step import Step
from cutplane.model.results.trace import Round, Snapshot
from cutplane.pricing.core import Core

SKETCHED = 300  # vertices, up to which each round is kept for the report unasked


class Log:
    """Numbers the rounds and adds up the operation counts.

    An LP that is infeasible only for want of edges is no round: its work goes to the next one.
    """

    def __init__(self, report: Callable[[Step], None] | None = None, before: int = 0) -> None:
        self.report, self.before = report, before
        self.counts: Counter[str] = Counter()
        self.step: Step | None = None
        self._waiting: Step | None = None

    def begin(self, point: Point) -> Step:
        """Raises TimeoutError if the solver was stopped."""
        if point.status == "limit":
            raise TimeoutError
        self.step = Step(self.before + self.counts["rounds"] + 1, point)
        return self.step

    def end(self) -> None:
        step, self.step = self.step, None
        if step is None:
            return
        wants_edges = not step.point.is_feasible and step.edges_added
        if self._waiting:
            step = _together(self._waiting, step)
        self._waiting = step if wants_edges else None
        if not wants_edges:
            added = len(step.cuts) + len(step.constraints)
            self.counts.update(rounds=1, pivots=step.point.pivots, cuts=added)
            if self.report:
                self.report(step)


def _together(earlier: Step, later: Step) -> Step:
    first, second = earlier.point, later.point
    both = replace(
        second, pivots=first.pivots + second.pivots, seconds=first.seconds + second.seconds
    )
    return replace(later, point=both, edges_added=earlier.edges_added + later.edges_added)


def round_of(step: Step, core: Core, incumbent: int | Fraction | None, snapshots: bool) -> Round:
    """A step in the user's terms."""
    point, added = step.point, step.cuts + step.constraints
    picture = _snapshot(step, core) if snapshots or core.problem.n <= SKETCHED else None
    return Round(
        number=step.number,
        bound=core.lift_value(point.value) if point.is_feasible else None,
        fractional_edges=point.fractional_edges,
        cuts_added=len(added),
        pivots=point.pivots,
        lp_seconds=point.seconds,
        separation_seconds=step.separation_seconds,
        cuts_dropped=len(step.dropped),
        edges_added=step.edges_added,
        incumbent=None if incumbent is None else core.lift_value(incumbent),
        snapshot=picture if snapshots else None,
        sources=dict(Counter(row.source for row in added)),
        sketch=picture,
    )


def _snapshot(step: Step, core: Core) -> Snapshot:
    x = step.point.x
    counts = core.lift_counts(np.where(x > TOLERANCE, x, 0))
    cuts = tuple(core.lift_cut(row.cut) for row in step.cuts + step.constraints if row.cut)
    return Snapshot(counts.used, counts.counts, cuts)
