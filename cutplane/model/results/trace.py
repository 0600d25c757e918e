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

    Attributes:
        number: The round's number, from 1.
        bound: The LP's value in floating point, or None if it was infeasible. While edges remain
            to be priced, it holds only for those in the LP. The proved bound is the result's.
        fractional_edges: How many edges had a value that is not whole.
        cuts_added, cuts_dropped: How many rows then entered the LP, and how many left.
        edges_added: How many columns pricing then brought in.
        pivots: The LP solver's iterations.
        lp_seconds, separation_seconds, proof_seconds: The time in the LP solver, in separation
            and in the exact checks.
        incumbent: The value of the best integer solution so far, or None.
        snapshot: The LP's solution and the cuts, if `LoopOptions` asks for ``snapshots``.
        sources: The number of added cuts, by what found them.
        sketch: Not public. The snapshot that a small problem gets unasked, for its report.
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
    sketch: Snapshot | None = field(default=None, repr=False, compare=False)
    proof_seconds: float = 0.0
