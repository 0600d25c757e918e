"""The parts that make branch and cut a search for tours."""

import math
from collections.abc import Collection
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from cutplane.applications.tours.subtours import violated_subtours
from cutplane.lp.change import NO_CHANGE, Change
from cutplane.lp.loop import Best, Method
from cutplane.lp.methods.dual import blossom_separator
from cutplane.lp.pricer import purge_columns
from cutplane.lp.relaxation.point import Point
from cutplane.lp.separators.selection import ageing
from cutplane.model.cuts.cut import Cut
from cutplane.solving.methods import Run

ALIKE = 0.7  # the share of their union that two handles have in common
MAX_AGE = 8  # a tour's cuts come back more often than a matching's
MANY_CITIES = 500
SPARE = 0.7  # nonbasic edges in the LP, for each of that many cities


def tour_method(method: Method, n: int, kinds: Collection[str], branch: bool, run: Run) -> Method:
    """Return the method of a 2-factor on n cities, with these kinds of cut for its own."""
    blossoms = blossom_separator(run.options, run.deadline)

    def lazy(point: Point) -> Change:
        # A search needs subtours at integral points in any case, or it would end in several cycles.
        if not ("subtour" in kinds or (branch and point.is_integral)):
            return NO_CHANGE
        subtours = violated_subtours(point.instance, point.x, run.deadline)
        return Change(rows=point.pool.rows_for(subtours))

    def separate(point: Point, best: Best) -> Change:
        cuts = blossoms.violated(point) if "blossom" in kinds else []
        return Change(rows=point.pool.rows_for(dissimilar(cuts, n)))

    suited: dict[Any, Any] = {ageing: partial(ageing, max_age=MAX_AGE)}
    if n > MANY_CITIES:  # the rows are long, so each idle column costs much
        suited[purge_columns] = partial(purge_columns, spare=SPARE, few=0)
    purge = [suited.get(part, part) for part in method.purge]
    return replace(method, lazy=lazy, separate=separate, purge=purge)


def dissimilar(cuts: list[Cut], n: int) -> list[Cut]:
    """Return the cuts whose handles are unlike those before, small and much violated ones first.

    Beside subtours the binding sets cannot be kept laminar, so uncrossing would throw most cuts
    away. Without it a cut tree gives long chains of nearly equal handles, and one of each will do.
    """
    kept: list[Cut] = []
    holds, sizes = np.zeros((n, min(len(cuts), 500)), bool), np.zeros(len(cuts))
    for cut in sorted(cuts, key=lambda cut: -cut.violation / math.sqrt(len(cut.handle) or 1)):
        shared = holds[cut.handle, : len(kept)].sum(axis=0)
        if (shared <= ALIKE * (sizes[: len(kept)] + len(cut.handle) - shared)).all():
            holds[cut.handle, len(kept)], sizes[len(kept)] = True, len(cut.handle)
            kept.append(cut)
        if len(kept) == holds.shape[1]:
            break
    return kept
