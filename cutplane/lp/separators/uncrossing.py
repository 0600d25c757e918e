"""Trading a violated blossom for one that crosses none with a positive dual.

A cut that crosses such a binding blossom is weak, since the LP reroutes inside that blossom at no
cost. And while the binding blossoms stay laminar, the LP's solutions stay half-integral, which
keeps separation cheap (Chandrasekaran, Végh and Vempala, 2016).
"""

import numpy as np

from cutplane.lp.relaxation.point import TOLERANCE, Point
from cutplane.model.arrays import Floats, Vertices, distinct, locate
from cutplane.model.cuts.cut import Cut
from cutplane.separation.separator import BlossomFinder

MAX_STEPS = 30
EFFORT = 20  # times all the vertices: how large the sets in a round's steps may be, in all


class Uncrosser:
    def __init__(self, point: Point, separator: BlossomFinder, x: Floats) -> None:
        self.rows, self.family, self.n = point.rows, point.pool.family, point.instance.n
        self.binding, self.separator, self.x = point.binding.tolist(), separator, x
        self.effort = EFFORT * max(self.n, 10_000)

    def uncrossed(self, cuts: list[Cut]) -> list[Cut]:
        """Return one violated cut or more, which cross no other and mostly no binding one."""
        # Weaker cuts mostly go with the isolated sets, and would leave crossing rows behind.
        cuts = [cut for cut in cuts if cut.violation > 0.5 - TOLERANCE] or cuts
        crossed = [self._crossed(cut.handle) for cut in cuts]
        # Nearly always the union with all of them is violated, so that is tried in one batch.
        unions = [
            _union(cut.handle, *sets) for cut, sets in zip(cuts, crossed, strict=True) if sets
        ]
        grown = iter(self.separator.best_cuts(self.x, unions))
        # The search of the corners is dear, so only the most violated cuts get it.
        worst = max(cut.violation for cut in cuts) - TOLERANCE
        found = [
            self._uncrossed_or_none(next(grown) or cut, cut.violation > worst) if sets else cut
            for cut, sets in zip(cuts, crossed, strict=True)
        ]
        credited = [
            new if new is old else new._replace(source=old.source)
            for new, old in zip(found, cuts, strict=True)
            if new
        ]
        return self._laminar(credited) or cuts

    def _uncrossed_or_none(self, cut: Cut, is_worst: bool) -> Cut | None:
        if is_worst:
            return self._step_by_step(cut)
        return None if self._crossed(cut.handle) else cut

    def _step_by_step(self, cut: Cut) -> Cut:
        """Return the cut, uncrossed from one binding blossom after another.

        By submodularity, one of the four corners of two crossing odd sets is violated. Where
        binding blossoms cross each other, the steps can go round in a circle. The cut is then
        kept as it is, or its odd cycle would stay in the LP's solution for good.
        """
        seen: set[bytes] = set()
        while len(seen) < MAX_STEPS and self.effort >= 0 and cut.handle.tobytes() not in seen:
            if not (crossed := self._crossed(cut.handle)):
                break
            seen.add(cut.handle.tobytes())
            ours, theirs = cut.handle, max(crossed, key=len)
            self.effort -= len(ours) + len(theirs)
            shared, theirs_shared = locate(theirs, ours)[1], locate(ours, theirs)[1]
            corners = [_union(ours, theirs), ours[~shared], theirs[~theirs_shared], ours[shared]]
            cut = next(filter(None, self.separator.best_cuts(self.x, corners)), cut)
        return cut

    def _crossed(self, handle: Vertices) -> list[Vertices]:
        """Return the outermost of the binding blossoms that the handle crosses."""
        rows = [self.rows[i] for i in self.family.crossed_by(handle) if self.binding[i]]
        nested = {part.index for row in rows for part in row.parts}
        return [row.cut.handle for row in rows if row.index not in nested]

    def _laminar(self, cuts: list[Cut]) -> list[Cut]:
        """Return, largest first, each cut that lies within one of those kept, or outside all."""
        kept: list[Cut] = []
        smallest_around = np.full(self.n, -1)
        for cut in sorted(cuts, key=lambda cut: -len(cut.handle)):
            around = smallest_around[cut.handle]
            repeated = around[0] >= 0 and len(kept[around[0]].handle) == len(cut.handle)
            if not (repeated or np.count_nonzero(around != around[0])):
                smallest_around[cut.handle] = len(kept)
                kept.append(cut)
        return kept


def _union(*handles: Vertices) -> Vertices:
    return distinct(np.concatenate(handles))
