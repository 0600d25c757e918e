"""Moats grow on an LP's duals, which need not fit any alternating structure."""

import faulthandler
from types import SimpleNamespace

import numpy as np

from cutplane.lp.relaxation.incidence import Incidence
from cutplane.lp.relaxation.pool import Row
from cutplane.lp.separators.moats.growth import Moats, Residual
from cutplane.model.cuts.cut import Cut
from cutplane.model.cuts.reasons import OddSet

N, M = 46, 110


def nested(vertices, rows):
    """A blossom on these vertices, with two inside it, and so on."""
    third = len(vertices) // 3
    halves = (vertices[:third], vertices[third:-2]) if third > 1 else ()
    cut = Cut(OddSet(vertices))
    row = Row(cut, [nested(half, rows) for half in halves if len(half) > 1], vertices)
    row.index = len(rows)
    rows.append(row)
    return row


def test_growth_ends_on_any_residual_graph():
    faulthandler.dump_traceback_later(120, exit=True)  # a compiled loop hears no signal
    formed = 0
    try:
        for seed in range(1000):
            rng, rows = np.random.default_rng(seed), []
            tail, head = rng.integers(0, N, (2, M), np.int32)
            graph = SimpleNamespace(n=N, m=M, tail=tail, head=head)
            outer = [nested(part, rows) for part in np.split(np.arange(N, dtype=np.int32), [3, 23])]
            residual = Residual(rng.random(2 * M), rng.integers(0, 3, 2 * M), np.full(2 * N, 9.0))
            duals = rng.random(len(rows)) / 4
            moats = Moats(Incidence.of(graph), residual, duals, np.zeros(M, bool), 1.0)
            assert all(moats.shrink(row) for row in outer)
            moats.grow(1)
            formed += len(moats.formed)
    finally:
        faulthandler.cancel_dump_traceback_later()
    assert formed > 1000
