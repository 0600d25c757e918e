"""The one way by which a user's cut reaches the LP. Nothing comes in unchecked or unmarked."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import islice
from numbers import Real
from typing import Any

import numpy as np

from cutplane.lp.relaxation.point import Point
from cutplane.lp.relaxation.pool import Row
from cutplane.lp.separators.selection import measured
from cutplane.model.arrays import exact_dot, magnitude
from cutplane.model.cuts.blossom import Blossom, labelled_blossom, odd_set
from cutplane.model.cuts.constraint import Constraint, IntegerRow
from cutplane.model.cuts.cut import Cut, Derived, Side, Trusted
from cutplane.model.errors import InputError, VerificationError
from cutplane.model.problems.problem import Problem

CUTS_A_VERTEX = 100  # in a round, beyond which a part is taken to go on for ever


class Candidates:
    """The cuts that a user is shown, and the rows for those that they choose or add.

    Attributes:
        shown: A `Blossom` or a `Constraint` for each row.
    """

    def __init__(self, point: Point, rows: Sequence[Row]) -> None:
        self.point, self._rows = point, measured(point, list(rows))
        self.shown = [as_shown(point, row.cut) for row in rows]
        self._row_of = dict(zip(self.shown, rows, strict=True))

    def rows_for(self, given: Any, part: str, source: str, dropped: Mapping[Row, str]) -> list[Row]:
        """Return the rows for a part's choice. Cuts of its own are checked, and credited to it."""
        chosen, own = set(), []
        for each in listed(given, self.point.program.problem, part):
            if row := self._known(each):
                chosen.add(row)
            else:
                own += checked_cuts(each, self.point, part, getattr(each, "source", "") or source)
        rows = [row for row in self._rows if row in chosen]  # a row's parts come before it
        staying = [row for row in self.point.rows if row not in dropped] if own else []
        return rows + self.point.pool.rows_for(unseen(own, staying + rows))

    def _known(self, cut: Any) -> Row | None:
        try:
            return self._row_of.get(cut)
        except TypeError:  # the user has built a Blossom of lists
            return None


def as_shown(point: Point, cut: Cut) -> Blossom | Constraint:
    """Return a cut in the user's labels."""
    if isinstance(cut.reason, Side):
        return cut.reason.row.constraint
    return labelled_blossom(point.program.problem, *point.core.lift_cut(cut))


def listed(given: Any, problem: Problem, part: str) -> list[Blossom | Constraint]:
    """Return what a part gave as a list of cuts, or raise an InputError that names the part."""
    if not isinstance(given, Iterable) or isinstance(given, str | Mapping):
        raise InputError(f"{part} must give a list of Constraints or Blossoms, not {given!r:.80}")
    most = CUTS_A_VERTEX * (problem.n + 1000)
    found = list(islice(given, most + 1))
    if len(found) > most:
        raise InputError(f"{part} gave over {most:,} cuts in one round")
    for each in found:
        if not isinstance(each, Blossom | Constraint):
            raise InputError(f"{part} gave {each!r:.80}, which is not a Blossom or a Constraint")
    return found


def checked_cuts(given: Blossom | Constraint, point: Point, part: str, source: str) -> list[Cut]:
    """Return a user's inequality as cuts, each with its reason and its violation at the point."""
    if isinstance(given, Blossom):
        with refusing(part, "a false blossom"):
            return [_blossom_cut(given, point, str(source))]
    with refusing(part, "a bad constraint"):
        return [Cut(side, source, _violation(side, point)) for side in _sides(given, point)]


@contextmanager
def refusing(part: str, what: str) -> Iterator[None]:
    """Raise a failed check of what a part gave as an InputError that names the part."""
    try:
        yield
    except (InputError, VerificationError) as error:
        raise InputError(f"{part} gave {what}: {error}") from None


def unseen(cuts: Sequence[Cut], rows: Sequence[Row]) -> list[Cut]:
    """Return the cuts that are not among the rows, once each."""
    known = {row.cut.reason.key() for row in rows} if cuts else set()
    return list({key: cut for cut in cuts if (key := cut.reason.key()) not in known}.values())


def _blossom_cut(blossom: Blossom, point: Point, source: str) -> Cut:
    """A weaker right-hand side than the formula's is tightened, and a stronger one is refused."""
    core, problem = point.core, point.program.problem
    parts = blossom.handle, blossom.teeth, blossom.slack_teeth
    reason = odd_set(core.remainder, *parts)
    rhs = problem.blossom(*parts).rhs if problem.force else reason.rhs
    if not (isinstance(blossom.rhs, Real) and blossom.rhs >= rhs):
        raise InputError(f"its right-hand side is {rhs}, not {blossom.rhs!r}")
    reason = reason._replace(teeth=core.number_teeth(reason.teeth))
    return Cut(reason, source, point.violation(reason))


def _sides(constraint: Constraint, point: Point) -> list[Side]:
    """Return a constraint's sides; none if it is one of the problem's already."""
    program = point.program
    if any(row.constraint is constraint for row in program.rows):
        return []
    row = IntegerRow.of(constraint, program.problem)
    if constraint.derivation is None:
        return [Trusted(row, *side) for side in row.sides()]
    rebuilt = program.derived_row(constraint.derivation)
    side = Derived(rebuilt, *rebuilt.sides()[0])
    if side.key() != Side(row, *row.sides()[0]).key():
        raise InputError("it was derived from the rows of another problem")
    return [side]


def _violation(side: Side, point: Point) -> float:
    """Return by how much x exceeds a side, as a share of its largest coefficient."""
    whole, rest = point.core.lift_counts(point.origin), point.core.lift_counts(point.offset, False)
    at, entries = side.row.on(whole.used)
    excess = side.sign * exact_dot(entries, whole.counts[at]) - side.rhs
    at, entries = side.row.on(rest.used)
    largest = max(magnitude(side.row.counts), 1)
    fractions = np.asarray(entries / largest, float) @ rest.counts[at]
    return max(-(2**60) * largest, min(excess, 2**60 * largest)) / largest + side.sign * fractions
