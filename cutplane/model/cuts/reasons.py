"""The reasons why a cut is valid, as data from which the checker rebuilds its row."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple, TypeAlias

import numpy as np

from cutplane.model.arrays import Ints, Vertices, no_ints
from cutplane.model.cuts.cliques import Clique, OddCycle
from cutplane.model.cuts.comb import Comb

NO_VERTICES, NO_EDGES = np.zeros(0, np.int32), no_ints()


class OddSet(NamedTuple):
    """The inequality of a `Blossom`, with vertices and edges by number. Each array is sorted."""

    handle: Vertices
    teeth: Ints = NO_EDGES
    slack_teeth: Vertices = NO_VERTICES
    rhs: int = 0

    def key(self) -> tuple[object, ...]:
        """Return a value that is equal for equal inequalities, and can be hashed."""
        return self.handle.tobytes(), self.teeth.tobytes(), self.slack_teeth.tobytes()


class Subtour(NamedTuple):
    """x(E(W)) ≤ |W| - 1, which holds for every tour if the ``handle`` W leaves out a vertex."""

    handle: Vertices

    @property
    def teeth(self) -> Ints:
        return NO_EDGES

    @property
    def slack_teeth(self) -> Vertices:
        return NO_VERTICES

    @property
    def rhs(self) -> int:
        return len(self.handle) - 1

    def key(self) -> tuple[object, ...]:
        """Return a value that is equal for equal inequalities, and can be hashed."""
        return (self.handle.tobytes(),)


# An inequality that a vertex set defines, so that it extends to edges which are not yet listed.
SetInequality: TypeAlias = OddSet | Subtour


@dataclass(frozen=True, eq=False)
class ChvatalGomory:
    """Multipliers of valid rows, whose sum is rounded down to a cut (Chvátal, 1973).

    A positive multiplier takes its row's upper side, and a negative one its lower side.

    Attributes:
        degrees: Multipliers of the degree rows, by the vertex's number.
        cardinality: The multiplier of the cardinality row.
        sets: Blossoms and subtours, each with its multiplier.
        constraints: Multipliers of the side constraints, by their positions.
        cuts: Multipliers of earlier derived cuts.
        complemented: The edges that are measured down from their upper bound, so that their
            coefficients are rounded up.
    """

    degrees: Mapping[int, Fraction] = field(default_factory=dict)
    cardinality: Fraction = Fraction(0)
    sets: tuple[tuple[SetInequality, Fraction], ...] = ()
    constraints: Mapping[int, Fraction] = field(default_factory=dict)
    cuts: Mapping[Derivation, Fraction] = field(default_factory=dict, repr=False)
    complemented: Ints = field(default_factory=no_ints)


# The reason for a cut that is written out as a row of coefficients.
Derivation: TypeAlias = ChvatalGomory | Comb | Clique | OddCycle


def premises_first(
    derivations: Iterable[Derivation], known: Mapping[Derivation, object] | None = None
) -> list[Derivation]:
    """Return these derivations and all that they rest on, each after those that it uses.

    Those that are ``known`` are left out, with what only they rest on.
    """
    ordered: dict[Derivation, None] = {}
    stack = [(derivation, False) for derivation in derivations][::-1]
    while stack:
        derivation, is_ready = stack.pop()
        if is_ready:
            ordered[derivation] = None
        elif derivation not in ordered and derivation not in (known or ()):
            premises = derivation.cuts if isinstance(derivation, ChvatalGomory) else ()
            stack += [(derivation, True), *((premise, False) for premise in premises)]
    return list(ordered)
