"""The built-in parts that choose which cuts enter the LP, and which of its rows stay."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from cutplane.lp.change import NO_CHANGE, Change
from cutplane.lp.relaxation.point import Point
from cutplane.lp.relaxation.pool import Row
from cutplane.model.arrays import Mask
from cutplane.model.cuts.cut import Cut, Given, Side, Trusted

MAX_AGE = 3
BATCH = 1 / 200  # idle rows, for each vertex


def most_violated(point: Point, cuts: Change, count: int) -> Change:
    """Return the ``count`` most violated cuts; among equals, those with the smallest handles."""
    return _best(point, cuts, count, lambda cut: (-round(cut.violation, 7), len(cut.handle)))


def most_efficacious(point: Point, cuts: Change, count: int) -> Change:
    """Return the ``count`` cuts whose hyperplanes are farthest from the point."""
    return _best(point, cuts, count, lambda cut: -efficacy(point, cut))


def efficacy(point: Point, cut: Cut) -> float:
    """Return a cut's violation over the norm of its coefficients on the core's edges."""
    if isinstance(side := cut.reason, Side):
        entries = side.row.on(point.core.lift_edges(np.arange(point.instance.m)))[1].astype(float)
        return cut.violation * np.abs(side.row.counts).max(initial=1) / (math.hypot(*entries) or 1)
    coefficients = point.entries(side)[1]
    return cut.violation / (math.sqrt(coefficients @ coefficients) or 1)


def ageing(point: Point, change: Change, max_age: int = MAX_AGE) -> Change:
    """Return the change that drops the cuts which have been slack for ``max_age`` rounds.

    Dropping makes the solver take a new basis, so in a large LP it waits until several can go.
    """
    idle = point.age >= max_age
    is_worthwhile = np.count_nonzero(idle) >= BATCH * point.instance.n
    return _dropping(point, change, idle) if is_worthwhile else NO_CHANGE


def positive_dual(point: Point, change: Change) -> Change:
    """Return the change that drops the cuts without a positive dual."""
    return _dropping(point, change, ~point.binding)


def measured(point: Point, rows: list[Row]) -> list[Row]:
    """Return the rows, with the true violation in each moat's cut in place of the foreseen one."""
    for row in rows:
        if row.cut.source == "moats" and not isinstance(reason := row.cut.reason, Side):
            row.cut = row.cut._replace(violation=point.violation(reason))
    return rows


def _best(point: Point, cuts: Change, count: int, rank: Callable[[Cut], Any]) -> Change:
    rows = measured(point, list(cuts.rows))
    chosen = set(sorted(rows, key=lambda row: rank(row.cut))[:count])
    return replace(cuts, rows=[row for row in rows if row in chosen])  # parts stay first


def _dropping(point: Point, change: Change, idle: Mask) -> Change:
    """Cuts go only after the bound has moved, or the loop could cycle. Constraints always stay."""
    if not (point.moved and change.is_progress):
        return NO_CHANGE
    rows = (point.rows[at] for at in np.flatnonzero(idle).tolist())
    cuts = (row for row in rows if not isinstance(row.cut.reason, Given | Trusted))
    return Change(dropped_rows=dict.fromkeys(cuts, ""))
