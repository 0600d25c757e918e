"""Reduced-cost fixing: the counts that an edge cannot have in any better solution."""

from fractions import Fraction

import numpy as np

from cutplane.model.arrays import Ints, no_ints
from cutplane.verify.bound import Lagrangian

LISTED_AT_A_VERTEX = 60  # edges, beyond which the nodes go on pricing instead


def fixings(held: Lagrangian, gain: Fraction) -> Ints:
    """Rows (edge, least, most) for the stored edges whose range the duals narrow."""
    domain, room = held.domain, max(held.room(gain), 0)
    free = np.flatnonzero((domain.least < domain.most) & (held.reduced != 0))
    reduced, least, most = held.reduced[free], domain.least[free], domain.most[free]
    reach = np.minimum(room // np.abs(reduced).astype(object), most - least).astype(np.int64)
    rows = np.column_stack(
        [
            domain.edges[free],
            np.where(reduced > 0, most - reach, least),
            np.where(reduced > 0, most, least + reach),
        ]
    )
    return rows[reach < most - least]


def survivors(held: Lagrangian, gain: Fraction) -> Ints | None:
    """The edges, other than the stored ones, that a better solution may use; None if too many."""
    found, most = [no_ints()], LISTED_AT_A_VERTEX * held.problem.n + 20_000
    for edges, _ in held.others(max(held.room(gain), 0) + 1):
        found.append(edges)
        if (most := most - len(edges)) < 0:
            return None
    return np.sort(np.concatenate(found))
