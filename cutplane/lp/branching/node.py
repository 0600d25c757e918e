"""The loop at one node of a tree, and the bounds that its duals put on the nodes below."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np

from cutplane.lp.certifier import cutoff, refine
from cutplane.lp.change import Change
from cutplane.lp.loop import Best, Method
from cutplane.lp.relaxation.point import Point
from cutplane.model.arrays import Ints, no_ints
from cutplane.model.results.certificate import Certificate
from cutplane.model.results.tree import Multipliers
from cutplane.verify.bound import Lagrangian
from cutplane.verify.domain import Domain
from cutplane.verify.program import IntegerProgram

# Cutting ends once so many rounds have closed less than this share of the gap.
AT_THE_ROOT, BELOW_THE_ROOT = (15, 0.01), (2, 0.1)
LISTED_AT_A_VERTEX = 60  # edges, beyond which the nodes go on pricing instead


def node_method(method: Method, lazy: Callable[[Point], Change], branches: bool) -> Method:
    """Return a b-matching's method, fitted to a node whose LP has further rows."""
    return replace(
        method,
        lazy=lazy,
        is_tailing_off=is_tailing_off if branches else method.is_tailing_off,
        refine=partial(refine, is_final=_is_solved),
    )


def is_tailing_off(point: Point, best: Best) -> bool:
    """Tell whether the last rounds have closed so little of the gap that it is time to branch."""
    rounds, share = AT_THE_ROOT if point.domain is point.program.root else BELOW_THE_ROOT
    if point.is_integral or point.round_at_node <= rounds:
        return False
    first, before = point.earlier_bounds[0], point.earlier_bounds[-rounds]
    gap = first - point.bound if best is None else point.bound - cutoff(point, best)
    return before - point.bound <= share * gap


def bound_without_lp(point: Point, best: Best) -> Lagrangian | None:
    """Return a proof that closes the node from its bounds and at most one constraint, or None.

    Where the LP sees a constraint too coarsely, this closes a node that has few free edges.
    """
    program, step = point.program, point.program.step
    if point.has_unlisted_edges:
        return None
    nothing = Certificate(np.zeros(program.problem.n, np.int64), unit=step)
    attempts = [Multipliers(nothing)]
    for number, row in enumerate(program.rows):
        for sign, _ in row.sides() if row.divisor > 1 else ():
            attempts.append(Multipliers(nothing, {number: sign * step / row.unit}, ray=True))
    bounds = (Lagrangian(program, duals, point.domain) for duals in attempts)
    return next((bound for bound in bounds if bound.cuts_off(best)), None)


def implied_zeros(program: IntegerProgram, domain: Domain, used: Ints) -> Ints:
    """Return rows (edge, cause) for the usable edges that constraints set against these ones."""
    causes = {edge: cause for cause in used.tolist() for edge in program.conflicts.opposed(cause)}
    pairs = np.array(list(causes.items()), np.int64).reshape(-1, 2)
    return pairs[domain.bounds(pairs[:, 0])[1] > 0] if causes else pairs


def fixings(bound: Lagrangian, gain: Fraction) -> Ints:
    """Return rows (edge, least, most) for the stored edges whose range reduced costs narrow."""
    domain, room = bound.domain, max(bound.room(gain), 0)
    free = np.flatnonzero((domain.least < domain.most) & (bound.reduced != 0))
    reduced, least, most = bound.reduced[free], domain.least[free], domain.most[free]
    reach = np.minimum(room // np.abs(reduced).astype(object), most - least).astype(np.int64)
    rows = np.column_stack(
        [
            domain.edges[free],
            np.where(reduced > 0, most - reach, least),
            np.where(reduced > 0, most, least + reach),
        ]
    )
    return rows[reach < most - least]


def unfixed_edges(bound: Lagrangian, gain: Fraction) -> Ints | None:
    """Return the unstored edges that a better solution may use, or None if they are too many."""
    found, most = [no_ints()], LISTED_AT_A_VERTEX * bound.problem.n + 20_000
    for edges, _ in bound.others(max(bound.room(gain), 0) + 1):
        found.append(edges)
        if (most := most - len(edges)) < 0:
            return None
    return np.sort(np.concatenate(found))


def _is_solved(point: Point, best: Best) -> bool:
    """Tell whether the point is integral, and the incumbent is as good as it."""
    if best is None or not point.is_integral:
        return False
    x = point.floor()
    used = np.flatnonzero(x)
    return point.instance.total_gain(used, x[used]) * point.core.unit <= best.gain
