"""The dual cutting-plane method: cut off the LP's optimum, until it is integral.

`paper`, `pure` and `default` each add parts to the one before. A preset of `LoopOptions` switches
on all that its function adds. Other options switch single parts off, or put a user's in place.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

from cutplane.backends.guard import Guarded
from cutplane.lp.certifier import certify, is_tied, refine
from cutplane.lp.change import NO_CHANGE, Change
from cutplane.lp.heuristics.rounding import rounding
from cutplane.lp.loop import Best, Method
from cutplane.lp.options import LoopOptions, built_in_part
from cutplane.lp.pricer import price_columns, purge_columns, unpromising_edges
from cutplane.lp.relaxation.numerics import Numerics
from cutplane.lp.relaxation.point import Point
from cutplane.lp.relaxation.pool import CutPool
from cutplane.lp.relaxation.relaxation import Relaxation
from cutplane.lp.separators import selection
from cutplane.lp.separators.blossoms import BlossomSeparator
from cutplane.lp.separators.moats.cuts import moats_around
from cutplane.lp.user.parts import UsersPart
from cutplane.model.deadline import Deadline
from cutplane.pricing.core import Core
from cutplane.verify.program import IntegerProgram

LARGE = 8000  # vertices
SELECT = {"most-violated": selection.most_violated, "efficacy": selection.most_efficacious}
KEEP: dict[str, list[Any]] = {
    "all": [],
    "ageing": [selection.ageing],
    "positive-dual": [selection.positive_dual],
}


def paper(options: LoopOptions, deadline: Deadline) -> Method:
    """Return the loop as Padberg and Rao (1982, §4) print it, and an exact proof at its end."""
    separator = blossom_separator(options, deadline)
    return Method(
        separate=separator,
        select=_select(options),
        certify=lru_cache(1)(partial(certify, deadline=deadline)),  # a round may ask twice
        refine=partial(refine, is_final=partial(_is_final, separator)),
    )


def pure(options: LoopOptions, deadline: Deadline) -> Method:
    """Return `paper`, with pricing, a rounding heuristic, and the purging of rows and columns."""
    method = paper(options, deadline)
    if options.incumbent:
        separate = partial(_unless_tied, method.separate)
        method = replace(method, heuristic=rounding, separate=separate)
    if options.rounding is not None:
        method = replace(method, heuristic=UsersPart(options.rounding, "rounding").rounding)
    return replace(method, price=_price(options, deadline), purge=_purge(options))


def default(options: LoopOptions, deadline: Deadline) -> Method:
    """Return `pure`, with the moats that grow around its cuts."""
    method = pure(options, deadline)
    return replace(method, separate=partial(_with_moats, method.separate))


def dual_method(options: LoopOptions, deadline: Deadline) -> Method:
    """Return the method of any options. With every technique off, `pure` adds nothing."""
    return (default if options.moats else pure)(options, deadline)


def blossom_separator(options: LoopOptions, deadline: Deadline) -> BlossomSeparator:
    """Return the chain of separators that the options ask for."""
    given = options.built_in_separators() if options.separators is None else options.separators
    chain = [
        each if built_in_part(each, "separator") else UsersPart(each, "separator").separate
        for each in given
    ]
    return BlossomSeparator(chain, deadline, options.uncrossing)


def first_relaxation(
    program: IntegerProgram,
    core: Core,
    backend: Guarded,
    options: LoopOptions,
    deadline: Deadline | None = None,
) -> Relaxation:
    """Return the LP of the degree rows on a core, with the numerics that the options ask for."""
    pool, deadline = CutPool(core, options.difference_rows), deadline or Deadline()
    numerics = Numerics.first(core.instance, options.perturbation)
    if options.dual_estimate and not deadline.expired():
        numerics = numerics.shifted_by_estimate(pool, deadline)
    # Only moats nest blossoms so deeply that the choice among the duals repays a second solve.
    loosens = options.perturbation and options.moats and core.instance.n >= LARGE
    lp = Relaxation(program, pool, numerics, backend, loosens)
    if options.pricing and options.price is None and options.first_edges is None:
        lp.apply(Change(dropped_columns=unpromising_edges(core.instance, lp.gain)))
    return lp


def _is_final(separator: BlossomSeparator, point: Point, best: Best) -> bool:
    """Tell whether no blossom could lower the LP's value."""
    return point.is_integral or is_tied(point, best) or separator.is_in_polytope(point)


def _with_moats(separate: Callable[[Point, Best], Change], point: Point, best: Best) -> Change:
    cuts = separate(point, best)
    return cuts + moats_around(point, cuts.rows)


def _unless_tied(separate: Callable[[Point, Best], Change], point: Point, best: Best) -> Change:
    return NO_CHANGE if is_tied(point, best) else separate(point, best)


def _select(options: LoopOptions) -> Callable[[Point, Change], Change]:
    if (built_in := built_in_part(options.select, "select")) is None:
        return UsersPart(options.select, "select").select
    name, count = built_in
    return partial(SELECT[name], count=count) if name in SELECT else lambda point, cuts: cuts


def _price(options: LoopOptions, deadline: Deadline) -> Callable[[Point], Change]:
    if options.price is not None:
        return UsersPart(options.price, "price").price
    return partial(price_columns, deadline=deadline) if options.pricing else lambda point: NO_CHANGE


def _purge(options: LoopOptions) -> list[Callable[[Point, Change], Change]]:
    keep = options.keep or ("ageing" if options.ageing else "all")
    rows = KEEP[keep] if built_in_part(keep, "keep") else [UsersPart(keep, "keep").keep]
    return [*rows, purge_columns] if options.pricing and options.price is None else rows
