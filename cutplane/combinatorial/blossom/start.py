"""Where a search begins."""

from typing import NamedTuple

import numpy as np

from cutplane.model.arrays import BigInts, Ints
from cutplane.model.instance import Instance
from cutplane.model.limits import UNBOUNDED

SCALE = 4  # duals count quarters of a gain, so that half-integral ones are even


class Start(NamedTuple):
    """Even duals, in the sense of a `Certificate`, and counts for the edges that they leave tight.

    The duals must cover the gain of each edge without a capacity, and be at most 0 at each
    vertex without an upper bound. Nothing is asked of the degrees of ``x``.
    """

    x: Ints
    vertex_duals: BigInts
    cardinality_dual: int = 0


def cold_start(instance: Instance) -> Start:
    """No edges, and at each vertex its share of the best gain there."""
    bounded = instance.upper < UNBOUNDED
    tail, head, gain, price = instance.tail, instance.head, instance.gain, 0
    if bounded.all():
        share = SCALE // 2 * gain
    else:
        payers = bounded[tail].astype(np.int64) + bounded[head]
        # Only a cardinality can keep such an edge from growing for ever.
        price = int(gain[(payers == 0) & (instance.capacity == UNBOUNDED)].max(initial=0))
        share = SCALE // np.maximum(payers, 1) * (gain - price)
    duals = np.where(instance.lower < instance.upper, 0, share.min(initial=0))
    np.maximum.at(duals, tail, share)
    np.maximum.at(duals, head, share)
    return Start(np.zeros(instance.m, np.int64), duals * bounded, SCALE * price)
