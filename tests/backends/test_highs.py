from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse import csc_array

from cutplane.backends import highs
from cutplane.backends.highs import HighsBackend
from cutplane.backends.program import LinearProgram
from cutplane.model.deadline import Deadline


@pytest.mark.parametrize("seed", range(5))
def test_an_edited_model_answers_as_a_fresh_one(seed, monkeypatch):
    rng, loads, load = np.random.default_rng(seed), [], highs.load
    monkeypatch.setattr(highs, "load", lambda *given: loads.append(given[0]) or load(*given))
    matrix, sides = csc_array(rng.integers(0, 2, (6, 20))), np.full(6, 4.0)
    program = LinearProgram(rng.normal(size=20), matrix, sides, sides, np.zeros(20), np.ones(20))
    backend = HighsBackend()
    first = start = backend.solve(program, Deadline()).basis
    for turn in range(40):
        sides = rng.integers(2, 6, 6) * 1.0
        changes = [
            {"cost": rng.normal(size=20)},
            {"upper": rng.integers(0, 3, 20) * 1.0},
            {"row_lower": sides, "row_upper": sides},
        ]
        program = replace(program, **changes[rng.integers(3)])
        edited = backend.solve(program, Deadline(), start if turn % 3 else first)
        fresh = HighsBackend().solve(program, Deadline())
        assert edited.status == fresh.status
        assert edited.x == pytest.approx(fresh.x, abs=1e-6)
        start = edited.basis or start
    assert sum(loaded is backend.highs for loaded in loads) == 1
