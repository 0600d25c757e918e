"""The dual solution that proves a result."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from cutplane.model.arrays import BigInts, Ints, no_ints
from cutplane.model.markup import html_facts
from cutplane.model.numbers.rationals import plain

SHOWN = 10  # duals of each kind


def no_pairs() -> Ints:
    return np.zeros((0, 2), np.int64)


@dataclass(frozen=True, eq=False)
class BlossomForest:
    """Blossoms and their duals, with nested ones stored by reference.

    Blossom i lies directly inside blossom ``parent[i]``, which comes later, or in none (-1).
    Its handle holds the handles inside it, and every v with a row (i, v) in ``members``. A vertex
    occurs at most once in a tree. Different trees may overlap, so they need not be laminar.

    Nested blossoms have most of their teeth in common, so these are stored once. A blossom's
    teeth are the ``saturated`` edges that leave its handle, and its slack teeth are the
    ``at_lower`` vertices in its handle. A row (i, e) of ``edge_flips``, or (i, v) of
    ``vertex_flips``, reverses that rule for blossom i alone, not for those that contain it.
    """

    duals: BigInts = field(default_factory=no_ints)
    parent: Ints = field(default_factory=no_ints)
    members: Ints = field(default_factory=no_pairs)
    saturated: Ints = field(default_factory=no_ints)
    at_lower: Ints = field(default_factory=no_ints)
    edge_flips: Ints = field(default_factory=no_pairs)
    vertex_flips: Ints = field(default_factory=no_pairs)

    def __len__(self) -> int:
        return len(self.duals)


@dataclass(frozen=True, eq=False)
class Certificate:
    """Multipliers for the degree bounds, the blossom inequalities and the cardinality.

    Each is an integer count of ``unit``. They belong to the maximising form of the problem,
    in which a minimised weight is negated. What they leave of an edge's weight is charged to its
    capacity, so any multipliers give a bound. For an infeasible problem they are a Farkas ray:
    they bound the zero objective below zero.

    Attributes:
        vertex_duals: One for each vertex. A positive one multiplies degree ≤ b, and a negative one
            degree ≥ lower.
        blossoms: The blossom inequalities, with their duals.
        unit: What one count is worth, in the weights' units.
        cardinality_dual: The multiplier of the equation that fixes the number of edges.
        ray: The position of an edge that can grow for ever, if the problem is unbounded.
        largest: Under ``max_cardinality``, the proof that no solution has more edges.
    """

    vertex_duals: BigInts
    blossoms: BlossomForest = field(default_factory=BlossomForest)
    unit: Fraction = Fraction(1)
    cardinality_dual: int = 0
    ray: int | None = None
    largest: Certificate | None = None

    def __repr__(self) -> str:
        facts = (f"{name} {value}" for name, value in self._facts().items() if value is not None)
        return f"<Certificate, in the weights' units: {'; '.join(facts)}>"

    def _repr_html_(self) -> str:
        """Return the table that a notebook shows."""
        note = {"units": "the weights', negated if the problem is a minimum"}
        return html_facts(self._facts() | note)

    def _facts(self) -> dict[str, object]:
        count = self.cardinality_dual
        return {
            "vertex duals": self._listed(self.vertex_duals),
            "blossom duals": self._listed(self.blossoms.duals) if len(self.blossoms) else None,
            "cardinality dual": self._listed(np.array([count], object)) if count else None,
            "growing edge": self.ray,
        }

    def _listed(self, counts: BigInts) -> str:
        """Return the first few duals as text, in the weights' units."""
        values = (plain(count * self.unit) for count in counts[:SHOWN].tolist())
        rest = len(counts) - SHOWN
        return ", ".join(map(str, values)) + f" and {rest:,} more" * (rest > 0)
