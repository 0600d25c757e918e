"""One round of the loop, as its parts fill it in."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from cutplane.lp.relaxation.point import TOLERANCE, Point
from cutplane.lp.relaxation.pool import Row
from cutplane.model.cuts.blossom import Blossom


@dataclass(eq=False)
class Step:
    """An LP solution, and the changes that will make the next LP.

    ``cuts`` are blossoms, and ``constraints`` other rows. ``dropped`` maps each row that is to go
    to the name of the user's part that wants it gone, or to "" for a built-in one. ``offered``
    holds the candidates that a user has been shown.
    """

    number: int
    point: Point
    cuts: list[Row] = field(default_factory=list)
    constraints: list[Row] = field(default_factory=list)
    dropped: dict[Row, str] = field(default_factory=dict)
    edges_added: int = 0
    offered: dict[Blossom, Row] = field(default_factory=dict)
    separation_seconds: float = 0.0

    @property
    def moves_lp(self) -> bool:
        """Whether the next LP must have another solution, or other duals."""
        violated = (row.cut.violation > TOLERANCE for row in self.cuts if row.cut)
        return bool(self.constraints or self.edges_added or any(violated))

    @contextmanager
    def separating(self) -> Iterator[None]:
        started = time.perf_counter()
        yield
        self.separation_seconds += time.perf_counter() - started
