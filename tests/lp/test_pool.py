import numpy as np
import pytest

from cutplane.lp.relaxation.pool import CutPool
from cutplane.model.cuts.cut import Cut
from cutplane.model.cuts.reasons import OddSet
from cutplane.pricing.core import Core
from tests.helpers import random_problem


def random_cut(instance, rng):
    """Intervals, so that many nest and many cross."""
    first, last = np.sort(rng.integers(instance.n, size=2))
    handle = np.arange(first, last + 1, dtype=np.int32)
    leaving = np.isin(instance.tail, handle) != np.isin(instance.head, handle)
    teeth = np.flatnonzero(leaving & (rng.random(instance.m) < 0.3))
    return Cut(OddSet(handle, teeth, handle[rng.random(len(handle)) < 0.3]))


def full_row(instance, cut):
    ends = np.array([instance.tail, instance.head])
    row = np.isin(ends, cut.handle).all(axis=0) - np.isin(ends, cut.slack_teeth).sum(axis=0)
    row[cut.teeth] += 1
    return row


@pytest.mark.parametrize("seed", range(25))
def test_difference_rows_add_up_to_the_inequalities_through_drops(seed):
    rng = np.random.default_rng(seed)
    pool = CutPool(Core(random_problem(seed, 25, 60, infinite=False).replace(capacity=2)))
    instance = pool.instance
    for _ in range(6):
        pool.extend(pool.rows_for([random_cut(instance, rng) for _ in range(5)]))
        pool.keep(rng.random(len(pool)) < 0.8)
        rows, sides = pool.matrix.toarray(), pool.right_hand_sides()
        probe = random_cut(instance, rng).handle
        crossing = []
        for row in pool.rows:
            for part in row.parts:
                rows[row.index] += rows[part.index]
                sides[row.index] += sides[part.index]
            assert rows[row.index].tolist() == full_row(instance, row.cut).tolist()
            assert sides[row.index] == row.cut.rhs
            if 0 < np.isin(probe, row.cut.handle).sum() < min(len(probe), len(row.cut.handle)):
                crossing.append(row.index)
        assert sorted(pool.family.crossed_by(probe)) == crossing
