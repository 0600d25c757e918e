"""The part that brings the user's side constraints into the LP, once they are violated."""

from collections.abc import Sequence

import numpy as np

from cutplane.lp.change import NO_CHANGE, Change
from cutplane.lp.relaxation.point import TOLERANCE, Point
from cutplane.lp.relaxation.pool import Row, side_on_core
from cutplane.model.cuts.constraint import IntegerRow
from cutplane.model.cuts.cut import Cut, Given
from cutplane.model.cuts.matrix import sparse_rows
from cutplane.model.problems.instance import Instance

FEW = 10  # constraints, which are in the LP from the start
MAX_AGE = 3  # rounds, for which a side may be slack in a tree's LP
SOURCE = "constraints"


class SideConstraints:
    """The part ``lazy`` for constraints that are known in advance.

    Args:
        leaves_pairs: Leave each side x + y ≤ 1 to the cliques, unless the point is integral.

    Attributes:
        first: The rows for the first LP.
    """

    def __init__(self, rows: Sequence[IntegerRow], leaves_pairs: bool = False) -> None:
        sides = [Given(row, *side, at) for at, row in enumerate(rows) for side in row.sides()]
        are_few = len(rows) <= FEW
        self.first = Change(rows=[Row(Cut(side, SOURCE)) for side in sides if are_few])
        self._sides = [] if are_few else sides
        self._is_replaced = np.array(
            [leaves_pairs and _is_pair(side) for side in self._sides], bool
        )
        self._written_for: Instance | None = None

    def __call__(self, point: Point) -> Change:
        """Return the sides that the point violates."""
        if not self._sides:
            return NO_CHANGE
        if self._written_for is not point.instance:
            self._write(point)
        excess = (self._matrix @ point.x - self._limits) / self._largest
        if not point.is_integral:
            excess[self._is_replaced] = 0
        violated = np.flatnonzero(excess > TOLERANCE).tolist()
        in_lp = {row.cut.reason for row in point.rows if not row.is_set} if violated else set()
        cuts = (Cut(self._sides[at], SOURCE, excess[at]) for at in violated)
        return Change(rows=[Row(cut) for cut in cuts if cut.reason not in in_lp])

    def purge(self, point: Point, change: Change) -> Change:
        """Return the change that drops, below the root, the sides that have been slack for long."""
        is_below_root = point.domain is not point.program.root
        if not (self._sides and is_below_root and point.moved and change.is_progress):
            return NO_CHANGE
        idle = (point.rows[at] for at in np.flatnonzero(point.age >= MAX_AGE).tolist())
        return Change(dropped_rows={row: "" for row in idle if isinstance(row.cut.reason, Given)})

    def _write(self, point: Point) -> None:
        """Write all the sides as one matrix on the point's core."""
        written = (side_on_core(side, point.core) for side in self._sides)
        edges, coefficients, limits = zip(*written, strict=True)
        self._matrix = sparse_rows(edges, point.instance.m, coefficients).astype(float)
        self._limits = np.array(limits, float)
        self._largest = np.array([np.abs(each).max(initial=1) for each in coefficients], float)
        self._written_for = point.instance


def _is_pair(side: Given) -> bool:
    """Tell whether a side says that at most one of two edges is used, and no more than that."""
    if len(side.row.edges) != 2:
        return False
    weights = [side.sign * count for count in side.row.counts.tolist()]
    return bool(0 < max(weights) <= side.rhs < 2 * min(weights))
