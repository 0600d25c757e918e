"""From an LP solution to moats, and from the moats to rows of the pool."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import compress

import numpy as np

from cutplane.lp.change import NO_CHANGE, Change
from cutplane.lp.relaxation.point import TOLERANCE, Point
from cutplane.lp.relaxation.pool import Row
from cutplane.lp.separators.moats.growth import Moats, Residual
from cutplane.model.arrays import Ints, Mask, Vertices
from cutplane.model.cuts.cut import Cut
from cutplane.model.cuts.reasons import NO_EDGES, NO_VERTICES, OddSet
from cutplane.model.limits import UNBOUNDED

OVERRUN = 0.5  # how far a moat grows past an obstacle, in median blossom duals


def moats_around(point: Point, violated: Sequence[Row]) -> Change:
    """Return the odd sets that form around this round's cuts, as the LP would come to them.

    The edges that the moats cross on their way are returned too, as spare columns.
    """
    isolated = [row for row in violated if row.is_set and row.cut.violation > 0.5 - TOLERANCE]
    if not isolated:
        return NO_CHANGE
    duals, binding = point.row_duals, list(compress(point.rows, point.binding.tolist()))
    overrun = OVERRUN * np.median(duals[point.binding]) if binding else 0.0
    rounded, crossed = RoundedPoint(point), np.zeros(point.instance.m, bool)
    moats = Moats(point.incidence, rounded.residual(isolated, overrun), duals, crossed, overrun)
    roots = _shrink(moats, isolated)
    _shrink(moats, [row for row in binding if row.is_set])
    moats.grow(roots)
    rows = _rows(_closed_sets(moats, TOLERANCE * point.numerics.scale), rounded.cut)
    return Change(rows=rows, spare_columns=np.flatnonzero(crossed))


class RoundedPoint:
    """The integer part of an LP solution, and the bounds that it stands at."""

    def __init__(self, point: Point) -> None:
        self.point = point
        self.instance = instance = point.instance
        self.x = point.floor()
        self.whole = point.origin - self.x + point.offset < TOLERANCE
        binds = instance.capacity < instance.implied_capacity()
        self.capacity = np.where(binds, instance.capacity, UNBOUNDED)
        self.saturated: Mask = (self.x == self.capacity) & (self.x > 0)
        self.any_saturated = self.saturated.any()
        degree = np.bincount(instance.tail, point.x, instance.n)
        degree += np.bincount(instance.head, point.x, instance.n)
        # A wide margin, since degrees near 10^12 have few digits left.
        self.can_fall, self.can_rise = (
            degree > instance.lower + 0.01,
            degree < instance.upper - 0.01,
        )
        self.at_lower = (self.can_rise & ~self.can_fall) | (instance.upper == UNBOUNDED)
        self.any_at_lower = self.at_lower.any()

    def residual(self, roots: list[Row], overrun: float) -> Residual:
        """Return the residual graph. A fraction outside the roots lets a path end there."""
        instance, reduced = self.instance, self.point.reduced
        duals = self.point.float_duals[: instance.n]
        escape = overrun + _interleaved(
            np.where(self.can_fall, np.maximum(duals, 0), np.inf),
            np.where(self.can_rise, np.maximum(-duals, 0), np.inf),
        )
        if instance.cardinality is not None:  # no vertex falls short unless another rises
            escape[::2] = np.inf
        loose, fractions = np.zeros(instance.n, bool), np.flatnonzero(~self.whole)
        loose[instance.tail[fractions]] = loose[instance.head[fractions]] = True
        loose[np.concatenate([row.cut.handle for row in roots])] = False
        np.minimum(escape, overrun, out=escape, where=loose.repeat(2))
        cost = np.maximum(_interleaved(-reduced, reduced), 0)
        room = _interleaved(self.capacity - self.x, self.x)
        room.reshape(-1, 2)[fractions] = 2  # a fraction can go either way
        return Residual(cost, room, escape)

    def cut(self, handle: Vertices, base: int) -> Cut:
        """Return the blossom that the ``base`` move would violate; with none (-1), x does."""
        writer = self.point.writer
        teeth = writer.leaving(handle, self.saturated) if self.any_saturated else NO_EDGES
        if base >= 0:
            edge, lowers = divmod(base, 2)
            teeth = teeth[teeth != edge]
            if not lowers and self.capacity[edge] < UNBOUNDED and self._leaves(edge, handle):
                teeth = np.append(teeth, edge)
        slack_teeth = handle[self.at_lower.take(handle)] if self.any_at_lower else NO_VERTICES
        reason = OddSet(handle, np.sort(teeth) if len(teeth) else NO_EDGES, slack_teeth)
        violation = 0.5 if base < 0 else 0.0  # as foreseen; it is measured if anyone looks
        return Cut(OddSet(*reason[:3], writer.right_hand_side(reason)), "moats", violation)

    def _leaves(self, edge: int, handle: Vertices) -> bool:
        """Tell whether an edge leaves the handle. In an opened blossom a base move may not."""
        return (self.instance.tail[edge] in handle) != (self.instance.head[edge] in handle)


def _shrink(moats: Moats, rows: list[Row]) -> int:
    """Shrink blossoms, the largest first, and return how many became one node."""
    rows = sorted(rows, key=lambda row: -len(row.cut.handle))
    return sum(moats.shrink(row) for row in rows)


@dataclass(eq=False, slots=True)
class ClosedSet:
    """A set that a moat closed: its ``own`` vertices, its ``parts``, and the set ``around`` it."""

    base: int
    lasted: bool
    own: list[Vertices]
    parts: list[Row] = field(default_factory=list)
    around: ClosedSet | None = None


def _closed_sets(moats: Moats, instant: float) -> list[ClosedSet]:
    """Return the sets that the moats closed, in the order of their forming."""
    parent, formed, sets = moats.clusters.parent, moats.formed, {}
    owns = _grouped(np.asarray(moats.clusters.owner), list(formed))
    for (number, (born, moat, base)), own in zip(formed.items(), owns, strict=True):
        ended = formed[parent[number]][0] if parent[number] >= 0 else moats.end_of(moat)
        sets[number] = ClosedSet(base, ended - born > instant, [own])
    for number, row in moats.given.items():
        if parent[number] >= 0:
            sets[parent[number]].parts.append(row)
    for number, inner in sets.items():
        inner.around = sets.get(parent[number])
    return list(sets.values())


def _rows(sets: list[ClosedSet], cut_on: Callable[[Vertices, int], Cut]) -> list[Row]:
    """Return a row for each set that lasted. The others pass into the set around them."""
    rows = []
    for each in sets:
        if each.lasted:
            own = np.concatenate(each.own)
            handle = np.concatenate([own, *(row.cut.handle for row in each.parts)])
            handle.sort(kind="stable")  # which merges the sorted runs
            rows.append(Row(cut_on(handle, each.base), each.parts, own))
            each.parts, each.own = [rows[-1]], []
        if each.around:
            each.around.parts += each.parts
            each.around.own += each.own
    return rows


def _grouped(owner: Ints, numbers: list[int]) -> list[Vertices]:
    """Return the vertices of each of these owners, which come in rising order."""
    vertices = np.flatnonzero(np.isin(owner, numbers)).astype(np.int32)
    vertices = vertices[np.argsort(owner[vertices], kind="stable")]
    ends = np.searchsorted(owner[vertices], numbers, "right").tolist()
    return [vertices[start:end] for start, end in zip([0, *ends], ends, strict=False)]


def _interleaved(even: np.ndarray, odd: np.ndarray) -> np.ndarray:
    both = np.empty(2 * len(even), even.dtype)
    both[::2], both[1::2] = even, odd
    return both
