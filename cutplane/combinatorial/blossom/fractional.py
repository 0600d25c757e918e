"""The half-integral optimum, in time that grows with the digits of the bounds, not their size.

Without its blossoms the problem is a transportation problem on the *double cover*, which has a
left and a right copy of each vertex, and two copies of each edge (Johnson 1965, §8). The cover is
bipartite, so the search never shrinks a cycle there. The mean of the two copies is optimal for
the relaxation.

Each augmentation pushes all that fits, so their number seldom depends on the bounds. If it passes
a budget of O(n + m), the search starts again with the bounds divided by falling powers of two.
Each level starts from the last, and so within O(n + m) augmentations of its optimum.
"""

from collections import Counter
from dataclasses import replace
from fractions import Fraction

import numpy as np

from cutplane.combinatorial.blossom.driver import Start, run_search
from cutplane.combinatorial.blossom.factor import SCALE
from cutplane.model.arrays import Ints, magnitude, widened
from cutplane.model.deadline import Deadline
from cutplane.model.limits import UNBOUNDED
from cutplane.model.problems.instance import Instance
from cutplane.model.results.certificate import Certificate
from cutplane.model.results.result import Outcome

BUDGET = 4  # augmentations for each vertex and edge, before scaling takes over
LEVEL_BITS = 8


def solve_relaxation(instance: Instance, largest: int, deadline: Deadline) -> Outcome:
    """Return the relaxation's duals, and its x rounded down. No count need exceed ``largest``."""
    cover = _double_cover(instance)
    outcome = run_search(cover, None, deadline, BUDGET * (cover.n + cover.m))
    if outcome.status == "limit" and not deadline.expired():
        outcome = _by_scaling(cover, largest, deadline, Counter(outcome.counts))
    assert outcome.certificate is not None
    if outcome.status != "optimal" or outcome.x is None:
        return Outcome(outcome.status, None, _folded(outcome.certificate), outcome.counts)
    x, vertex_duals, price = _whole(outcome.x, outcome.certificate)
    left, right = np.split(vertex_duals, 2)
    duals = Certificate(left // 2 + right // 2, unit=Fraction(1, SCALE), cardinality_dual=price)
    return Outcome("optimal", (x[: instance.m] + x[instance.m :]) // 2, duals, outcome.counts)


def _by_scaling(cover: Instance, largest: int, deadline: Deadline, counts: Counter[str]) -> Outcome:
    start: Start | None = None
    for bits in reversed(range(0, largest.bit_length(), LEVEL_BITS)):
        coarse = _coarsened(cover, bits)
        if start is not None:
            start = start._replace(x=np.minimum(start.x << LEVEL_BITS, coarse.capacity))
        outcome = run_search(coarse, start, deadline)
        counts.update(outcome.counts, **{"scaling levels": 1})
        if outcome.status != "optimal" or outcome.x is None or outcome.certificate is None:
            break
        start = _whole(outcome.x, outcome.certificate)
    return replace(outcome, counts=counts)


def _double_cover(instance: Instance) -> Instance:
    return Instance(
        tail=np.concatenate([instance.tail, instance.head]),
        head=np.concatenate([instance.head, instance.tail]) + np.int32(instance.n),
        gain=np.tile(instance.gain, 2),
        capacity=np.tile(instance.capacity, 2),
        lower=np.tile(instance.lower, 2),
        upper=np.tile(instance.upper, 2),
        cardinality=None if instance.cardinality is None else 2 * instance.cardinality,
    )


def _coarsened(cover: Instance, bits: int) -> Instance:
    """Divide the bounds by 2^bits, rounding outwards so that a ray for them is the cover's too."""

    def rounded_up(bounds: Ints) -> Ints:
        return np.where(bounds == UNBOUNDED, UNBOUNDED, -(-bounds >> bits))

    return replace(
        cover,
        capacity=rounded_up(cover.capacity),
        lower=cover.lower >> bits,
        upper=rounded_up(cover.upper),
        cardinality=None if cover.cardinality is None else cover.cardinality >> bits,
    )


def _whole(x: Ints, duals: Certificate) -> Start:
    """Round the duals to whole gains. They stay optimal, as the node potentials of a flow do."""
    price = duals.cardinality_dual
    vertex_duals = widened(duals.vertex_duals, magnitude(duals.vertex_duals) + 2 * abs(price))
    left, right = np.split(vertex_duals, 2)
    whole = np.concatenate([(left + price) // SCALE - price // SCALE, -(-right // SCALE)])
    return Start(x, SCALE * whole, price // SCALE * SCALE)


def _folded(duals: Certificate) -> Certificate:
    """Return the mean of the two copies of each multiplier."""
    left, right = np.split(duals.vertex_duals, 2)
    return Certificate(
        left + right, unit=duals.unit / 2, cardinality_dual=2 * duals.cardinality_dual
    )
