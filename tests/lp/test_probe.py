"""Trial bounds on the relaxation, which strong branching asks for."""

import math

import numpy as np
import pytest

from cutplane import LoopOptions, Problem
from cutplane.backends import Deadline, Highs
from cutplane.backends.names import backend_named
from cutplane.lp.methods.dual import first_relaxation
from cutplane.pricing.core import Core
from cutplane.verify.program import PlainProgram
from tests.helpers import random_points


class Cold:
    def solve(self, program, deadline, start=None):
        return Highs().solve(program, deadline)


def solved(problem, lp):
    options = LoopOptions.preset("paper")
    relaxation = first_relaxation(PlainProgram(problem), Core(problem), backend_named(lp), options)
    return relaxation, relaxation.solve(Deadline())


def test_a_probe_is_the_optimum_under_its_bounds_and_leaves_the_lp_as_it_was():
    problem = random_points(60, 1)
    (lp, point), (cold, _) = solved(problem, "highs"), solved(problem, Cold())
    trials = [(edge, count, count) for edge in point.fractional[:6] for count in (0, 1)]
    trials.append((point.fractional, 0, 0))
    values = [lp.probe(*trial, Deadline())[0] for trial in trials]
    assert values == pytest.approx([cold.probe(*trial, Deadline())[0] for trial in trials])
    assert max(values) < point.value
    again = lp.solve(Deadline())
    assert again.pivots == 0 and np.array_equal(again.x, point.x)


def test_a_probe_that_stops_early_lies_between_the_two_optima():
    lp, point = solved(random_points(60, 1), "highs")
    trial = point.fractional, 0, 0, Deadline()
    exact, pivots = lp.probe(*trial)
    limited, taken = lp.probe(*trial, max_pivots=2)
    assert taken == 2 < pivots and exact < limited < point.value
    cutoff = 0.9 * point.value + 0.1 * exact
    stopped, taken = lp.probe(*trial, cutoff=cutoff)
    assert taken < pivots and exact <= stopped < cutoff
    assert lp.probe(*trial) == (pytest.approx(exact), pivots)


@pytest.mark.parametrize("backend", ["highs", Cold()])
def test_an_infeasible_probe_has_no_value(backend):
    lp, point = solved(Problem([(0, 1), (1, 2), (0, 2)], perfect=True), backend)
    assert lp.probe(0, 1, 1, Deadline())[0] == -math.inf
    assert lp.solve(Deadline()).value == point.value == 1.5
