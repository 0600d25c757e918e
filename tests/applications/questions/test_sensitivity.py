import math
from fractions import Fraction

import numpy as np
import pytest

import cutplane
from cutplane import InputError, applications
from tests.applications.questions.problems import gains, small
from tests.helpers import random_points, solutions


@pytest.mark.parametrize("seed", range(80))
def test_sensitivity_against_enumeration(seed):
    problem = small(seed)
    if (result := cutplane.solve(problem)).status != "optimal":
        with pytest.raises(InputError, match="optimal result"):
            applications.sensitivity(result)
        return
    calls, xs = [], solutions(problem)
    ranges = applications.sensitivity(result, progress=lambda *call: calls.append(call))
    losses = max(gains(problem, xs)) - gains(problem, xs)
    assert calls == [(done + 1, problem.m) for done in range(problem.m)]
    for edge, weight in enumerate(problem.graph.weights().fractions()):
        steps = (problem.sign * (xs[:, edge] - result.x[edge])).tolist()
        ends = [
            (step, weight + Fraction(loss) / step)
            for loss, step in zip(losses, steps, strict=True)
            if step
        ]
        assert ranges.low[edge] == float(max((w for s, w in ends if s < 0), default=-math.inf))
        assert ranges.high[edge] == float(min((w for s, w in ends if s > 0), default=math.inf))
        assert ranges.in_every[edge] == xs[losses == 0, edge].all()
        assert ranges.in_none[edge] == (not xs[losses == 0, edge].any())


def test_sensitivity_of_some_pairs():
    problem = random_points(300)
    result = cutplane.solve(problem)
    edge = int(np.flatnonzero(result.x)[5])
    row = applications.sensitivity(result, [edge]).to_frame().loc[edge]
    again = [cutplane.solve(problem.replace(weights={edge: int(row.high) + k})) for k in (-1, 1)]
    assert [each.x[edge] for each in again] == [1, 0] and row.low == -math.inf
