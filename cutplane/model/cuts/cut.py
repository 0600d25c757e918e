"""A cut: a valid inequality, with the reason why it holds and the part that found it."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from cutplane.model.arrays import Ints, Vertices
from cutplane.model.cuts.constraint import IntegerRow
from cutplane.model.cuts.reasons import NO_EDGES, NO_VERTICES, SetInequality


@dataclass(frozen=True, eq=False)
class Side:
    """sign × row.counts·x ≤ rhs, which is one side of a row. The subclass says why it holds.

    ``number`` is the row's position among the side constraints, once it is one of them.
    """

    row: IntegerRow
    sign: int
    rhs: int
    number: int = -1

    # No vertex set defines it.
    handle, teeth, slack_teeth = NO_VERTICES, NO_EDGES, NO_VERTICES

    def key(self) -> tuple[object, ...]:
        """Return a value that is equal for equal inequalities, and can be hashed."""
        return self._key

    @cached_property
    def _key(self) -> tuple[object, ...]:
        counts = self.sign * self.row.counts
        entries = tuple(counts) if counts.dtype == object else counts.tobytes()
        return self.row.edges.tobytes(), entries, self.rhs


class Given(Side):
    """A side of a constraint that the user has stated with the problem."""


class Trusted(Side):
    """A side of a constraint that a user's part has added, and that nothing proves."""


class Derived(Side):
    """A cut that follows from other rows, by the derivation that its constraint carries."""


class Cut(NamedTuple):
    """An inequality that the LP may take.

    Attributes:
        reason: The inequality itself, in a form from which the checker can rebuild it.
        source: The name of the part that found it.
        violation: By how much the point that was separated exceeds it.
    """

    reason: SetInequality | Side
    source: str = ""
    violation: float = 0.0

    @property
    def handle(self) -> Vertices:
        return self.reason.handle

    @property
    def teeth(self) -> Ints:
        return self.reason.teeth

    @property
    def slack_teeth(self) -> Vertices:
        return self.reason.slack_teeth

    @property
    def rhs(self) -> int:
        return self.reason.rhs
