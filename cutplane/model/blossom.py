"""One blossom inequality."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import NamedTuple

from cutplane.model.arrays import Ints, Vertices


@dataclass(frozen=True)
class Blossom:
    """The inequality x(E(W)) + x(T) - degree(L) ≤ ⌊(b(W - L) - lower(L) + capacity(T)) / 2⌋.

    W is the ``handle``, a set of vertex labels. T is the ``teeth``: edges that leave W, by
    their positions in the problem's edges. L is the ``slack_teeth``: the vertices of W that
    are counted at their lower bound. ``rhs`` is the right-hand side, and ``violation`` is by
    how much the point that was separated exceeds it.
    """

    handle: frozenset[Hashable]
    teeth: tuple[int, ...]
    slack_teeth: frozenset[Hashable]
    rhs: int
    violation: float = 0.0


class Cut(NamedTuple):
    """A `Blossom` in the numbering of an `Instance`. Each array is sorted."""

    handle: Vertices
    teeth: Ints
    slack_teeth: Vertices
    rhs: int
    violation: float = 0.0
