"""The parts that make branch and cut a search for tours."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from cutplane.applications.tours.combs import CombSeparator
from cutplane.applications.tours.subtours import violated_subtours
from cutplane.lp.change import NO_CHANGE, Change
from cutplane.lp.loop import Best, Method
from cutplane.lp.methods.dual import blossom_separator
from cutplane.lp.pricer import purge_columns
from cutplane.lp.relaxation.combs import CombSide
from cutplane.lp.relaxation.point import TOLERANCE, Point
from cutplane.lp.separators.selection import ageing
from cutplane.lp.user.cuts import refusing, unseen
from cutplane.lp.user.parts import UsersPart
from cutplane.lp.user.state import State
from cutplane.model.arrays import Vertices
from cutplane.model.cuts.comb import Comb
from cutplane.model.cuts.cut import Cut
from cutplane.model.cuts.reasons import Subtour
from cutplane.model.errors import InputError
from cutplane.solving.methods import Run
from cutplane.verify.combs import check_comb

ALIKE = 0.7  # the share of their union that two handles have in common
MAX_AGE = 8  # a tour's cuts come back more often than a matching's
MANY_CITIES = 500
SPARE = 0.7  # nonbasic edges in the LP, for each of that many cities


def tour_method(method: Method, n: int, kinds: Sequence[Any], branch: bool, run: Run) -> Method:
    """Return the method of a 2-factor on n cities, with these kinds of cut for its own.

    A kind that is not a built-in name is a user's separator of combs.
    """
    blossoms, combs = blossom_separator(run.options, run.deadline), CombSeparator(n, run.deadline)
    separators: list[Callable[[Point], list[Cut]]] = [
        partial(users_combs, UsersPart(kind, "cuts")) for kind in kinds if callable(kind)
    ]
    if "comb" in kinds:
        separators.append(partial(_built_in_combs, combs))
    if "blossom" in kinds:  # after the combs, which include most violated blossoms in sparser rows
        separators.append(lambda point: dissimilar(blossoms.violated(point), n))

    def lazy(point: Point) -> Change:
        # A search needs subtours at integral points in any case, or it would end in several cycles.
        if not ("subtour" in kinds or (branch and point.is_integral)):
            return NO_CHANGE
        subtours = violated_subtours(point.instance, point.x, run.deadline)
        return Change(rows=point.pool.rows_for(subtours))

    def separate(point: Point, best: Best) -> Change:
        cuts = next(filter(None, (separator(point) for separator in separators)), [])
        return Change(rows=point.pool.rows_for(cuts))

    suited: dict[Any, Any] = {ageing: partial(ageing, max_age=MAX_AGE)}
    if n > MANY_CITIES:  # the rows are long, so each idle column costs much
        suited[purge_columns] = partial(purge_columns, spare=SPARE, few=0)
    purge = [suited.get(part, part) for part in method.purge]
    return replace(method, lazy=lazy, separate=separate, purge=purge)


def users_combs(part: UsersPart, point: Point) -> list[Cut]:
    """Return the violated ones among the pairs (handle, teeth) that a user's ``f(x)`` gives."""
    state, problem, cuts = State(point), point.program.problem, []
    number = {label: at for at, label in enumerate(problem.vertices)}

    def numbered(labels: Collection[Any]) -> Vertices:
        for unknown in (label for label in labels if label not in number):
            raise InputError(f"there is no vertex {unknown!r:.80}")
        return np.array(sorted(number[label] for label in labels), np.int32)

    with part.blamed():
        for handle, teeth in part.call({"x": state.x}, state=state, problem=problem) or ():
            with refusing(part.title, "a false comb"):
                comb = Comb(numbered(list(handle)), tuple(numbered(list(each)) for each in teeth))
                check_comb(comb, problem.n, is_tour=True)
            # A comb is the sum of its sets' subtour inequalities, with (k - 1) / 2 off the side.
            violation = sum(point.violation(Subtour(each)) for each in comb.sets)
            violation += (len(comb.teeth) - 1) // 2
            cuts.append(Cut(CombSide(comb, point.program), part.name, violation))
    return unseen([cut for cut in cuts if cut.violation > TOLERANCE], ())


def _built_in_combs(combs: CombSeparator, point: Point) -> list[Cut]:
    found = combs(point.instance, point.x)
    return [Cut(CombSide(comb, point.program), "comb", violation) for comb, violation in found]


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
