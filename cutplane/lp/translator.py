"""Between the loop's numbered cuts and its user's blossoms. Nothing comes in unchecked."""

from collections.abc import Iterable, Mapping
from itertools import islice
from numbers import Real
from typing import Any

import numpy as np

from cutplane.lp.relaxation.point import TOLERANCE, Point
from cutplane.lp.relaxation.pool import CutPool, Row
from cutplane.lp.step import Step
from cutplane.model.arrays import Ints
from cutplane.model.cuts.blossom import Blossom, Cut, labelled_blossom, numbered_cut
from cutplane.model.errors import InputError
from cutplane.pricing.core import Core

LONGEST_ARRAY = 2**26  # of a solution; a longer one is given in sparse form
CUTS_A_VERTEX = 100  # in a round, beyond which a part is taken to go on for ever


class Translator:
    def __init__(self, core: Core, pool: CutPool) -> None:
        self.core, self.pool = core, pool

    def solution(self, point: Point) -> Any:
        """x over the problem's edges, with the solver's noise taken off whole numbers."""
        whole = np.rint(point.offset)
        x = point.origin + np.where(np.abs(point.offset - whole) > TOLERANCE, point.offset, whole)
        counts = self.core.lift_counts(x)
        return counts if len(counts) > LONGEST_ARRAY else np.asarray(counts)

    def blossom(self, row: Row) -> Blossom:
        assert row.cut is not None
        return labelled_blossom(self.core.problem, self.core.lift_cut(row.cut))

    def measure(self, cut: Blossom | Cut, point: Point) -> tuple[Ints, float]:
        """A cut's coefficients and violation. Edges that came after the point are at 0 there."""
        if isinstance(cut, Blossom):
            cut = self._numbered(cut)
        listed = len(point.offset)
        known = cut._replace(teeth=cut.teeth[cut.teeth < listed])
        edges, coefficients = self.pool.writer.difference(known, ())
        edges, coefficients = edges[edges < listed], coefficients[edges < listed]
        return coefficients, point.excess(edges, coefficients, cut.rhs)

    def violation(self, cut: Cut, point: Point) -> float:
        return self.measure(cut, point)[1]

    def remeasure(self, rows: list[Row], point: Point) -> None:
        """Moats state the violation that they expect; this puts the true one in its place."""
        for row in rows:
            if row.cut and row.cut.source == "moats":
                row.cut = row.cut._replace(violation=self.violation(row.cut, point))

    def offer(self, step: Step, rows: list[Row]) -> list[Blossom]:
        """These candidates as blossoms, which `accept` will know again."""
        self.remeasure(rows, step.point)
        blossoms = [self.blossom(row) for row in rows]
        step.offered |= zip(blossoms, rows, strict=True)
        return blossoms

    def accept(self, step: Step, blossoms: Any, part: str, source: str) -> list[Row]:
        """The rows for what a part has chosen, less those that the LP has already."""
        chosen, own = set(), []
        for blossom in self.listed(blossoms, part):
            if row := _offered(step, blossom):
                chosen.add(row)
            else:
                own.append(self.checked(blossom, step.point, part, blossom.source or source))
        offered = dict.fromkeys(step.offered.values())  # in which a row's parts come before it
        rows = [row for row in offered if row in chosen]
        if own:
            staying = (row for row in self.pool.rows if row not in step.dropped)
            known = {row.cut.key() for row in (*staying, *rows) if row.cut}
            fresh = {key: cut for cut in own if (key := cut.key()) not in known}
            rows += self.pool.rows_for(list(fresh.values()))
        return rows

    def listed(self, blossoms: Any, part: str) -> list[Blossom]:
        if not isinstance(blossoms, Iterable) or isinstance(blossoms, str | Mapping):
            raise InputError(f"{part} must give a list of Blossoms, not {blossoms!r:.80}")
        most = CUTS_A_VERTEX * (self.core.problem.n + 1000)
        found = list(islice(blossoms, most + 1))
        if len(found) > most:
            raise InputError(f"{part} gave over {most:,} cuts in one round")
        for each in found:
            if not isinstance(each, Blossom):
                raise InputError(f"{part} gave {each!r:.80}, which is not a Blossom")
        return found

    def checked(self, blossom: Blossom, point: Point, part: str, source: str) -> Cut:
        """A weaker right-hand side than the formula's is tightened; a stronger one is false."""
        try:
            cut = self._numbered(blossom)
            rhs = self.core.lift_cut(cut).rhs
            if not (isinstance(blossom.rhs, Real) and blossom.rhs >= rhs):
                raise InputError(f"its right-hand side is {rhs}, not {blossom.rhs!r}")
        except InputError as error:
            raise InputError(f"{part} gave a false blossom: {error}") from None
        return cut._replace(violation=self.violation(cut, point), source=str(source))

    def _numbered(self, blossom: Blossom) -> Cut:
        cut = numbered_cut(self.core.remainder, blossom.handle, blossom.teeth, blossom.slack_teeth)
        return cut._replace(teeth=np.sort(self.core.include(cut.teeth)))


def _offered(step: Step, blossom: Blossom) -> Row | None:
    try:
        return step.offered.get(blossom)
    except TypeError:  # the user has built it of lists
        return None
