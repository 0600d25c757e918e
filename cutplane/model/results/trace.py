"""What happened in each round of a cutting-plane loop."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from cutplane.model.arrays import Floats, Ints
from cutplane.model.cuts.cut import Cut

SKETCHED = 300  # vertices, up to which each round is kept for the report unasked


@dataclass(frozen=True, eq=False)
class Snapshot:
    """A round's LP solution, as its nonzero ``values`` on ``edges``, and the cuts it led to."""

    edges: Ints
    values: Floats
    cuts: tuple[Cut, ...]


@dataclass(frozen=True)
class Round:
    """One LP solve and what followed it.

    ``bound`` is the LP's value in floating point; the proved bound is the result's. While edges
    remain to be priced it is the value on the core of edges alone. It is None if the LP was
    infeasible. ``incumbent`` is the value of the best integer solution so far. ``sources``
    counts the added cuts by what found them. The seconds are those in the LP solver, in separation
    and in the exact checks.
    """

    number: int
    bound: float | None
    fractional_edges: int
    cuts_added: int
    pivots: int
    lp_seconds: float
    separation_seconds: float
    cuts_dropped: int = 0
    edges_added: int = 0
    incumbent: float | None = None
    snapshot: Snapshot | None = field(default=None, repr=False, compare=False)
    sources: Mapping[str, int] = field(default_factory=dict, hash=False)
    # Not public: the snapshot that a small problem gets unasked, so that it can be reported.
    sketch: Snapshot | None = field(default=None, repr=False, compare=False)
    proof_seconds: float = 0.0
