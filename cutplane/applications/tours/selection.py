"""Which cuts a tour's LP takes, and how long it keeps them.

Beside subtours the binding sets cannot be kept laminar, so uncrossing would throw most cuts away.
Without it a cut tree gives long chains of nearly equal handles, and one of each chain is enough.
"""

import math

import numpy as np

from cutplane.lp.state import LpRow, State
from cutplane.model.cuts.blossom import Cut

ALIKE = 0.7  # the share of their union that two handles have in common
MAX_AGE = 8


def unlike(cuts: list[Cut], n: int) -> list[Cut]:
    """Small and much violated ones first, each unless its handle is like that of one before."""
    kept: list[Cut] = []
    holds, sizes = np.zeros((n, min(len(cuts), 500)), bool), np.zeros(len(cuts))
    for cut in sorted(cuts, key=lambda cut: -cut.violation / math.sqrt(len(cut.handle))):
        shared = holds[cut.handle, : len(kept)].sum(axis=0)
        if (shared <= ALIKE * (sizes[: len(kept)] + len(cut.handle) - shared)).all():
            holds[cut.handle, len(kept)], sizes[len(kept)] = True, len(cut.handle)
            kept.append(cut)
        if len(kept) == holds.shape[1]:
            break
    return kept


def patient(state: State, row: LpRow) -> bool:
    """The part ``keep``. A tour's cuts come back more often than a matching's."""
    return row.age < MAX_AGE or not state.bound_moved
