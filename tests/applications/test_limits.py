"""The LP methods stop at their deadline, and what cannot fit is refused with a reason."""

import math
import threading
from itertools import pairwise

import highspy
import numpy as np
import pytest
from scipy.sparse import csc_array

from cutplane import NotApplicableError, Problem, SolverError
from cutplane.applications import (
    Network,
    SetFamilies,
    common_transversal,
    least_shortfall,
    min_cost_flow,
    negative_cycle,
    postman,
    verify,
)
from cutplane.backends import Deadline, Highs, LinearProgram


def test_highs_is_left_behind_if_it_does_not_call_back(monkeypatch):
    ones, released, run = np.ones(100_001), threading.Event(), highspy.Highs.run
    program = LinearProgram(ones, csc_array([ones]), ones[:1], ones[:1], 0 * ones, ones)
    monkeypatch.setattr(highspy.Highs, "run", lambda highs: released.wait(60) and run(highs))
    backend = Highs()
    assert backend.solve(program, Deadline(0.2)).status == "limit" and not released.is_set()
    released.set()
    assert backend.solve(program, Deadline(60)).x.sum() == pytest.approx(1)


def test_the_deadline_holds_while_a_vertex_is_made_exact():
    class Slow(Highs):
        def solve(self, program, deadline, start=None):
            found = super().solve(program, deadline, start)
            deadline.stop()
            return found

    network = Network(list(pairwise(range(9))), 1, supply={0: 2, 8: -2})
    result = min_cost_flow(network, "lp", lp=Slow())
    assert (result.status, result.counts["programs"]) == ("limit", 1)


def test_a_capacity_that_the_lp_solver_takes_for_infinite():
    network = Network([(0, 1), (1, 0)], -1, capacity=1e25)
    with pytest.raises(SolverError, match="too coarse"):
        min_cost_flow(network, "lp")
    assert min_cost_flow(network).objective == -2 * 10**25


def test_what_cannot_fit_in_memory_is_refused():
    star = Problem([(0, leaf) for leaf in range(1, 30_000)])
    with pytest.raises(NotApplicableError, match="would not fit in memory"):
        postman(star, reduction="paths")
    points = Problem.from_points(np.random.default_rng(0).random((40_000, 2)))
    with pytest.raises(NotApplicableError, match="too large to list"):
        least_shortfall(points, "johnson")


PATH = Problem([(0, 1), (1, 2), (2, 3)], [2, -3, 4])


@pytest.mark.parametrize(
    ("function", "problem", "method", "trivial"),
    [
        (postman, PATH.replace(weights=[2, 3, 4]), "lp", 9),
        (postman, PATH.replace(weights=[0.2, math.pi, 4]), "primal-dual", 4.2 + math.pi),
        (negative_cycle, PATH, "lp", -3),
        *(
            (min_cost_flow, Network(PATH.edges, [2, -3, 4], capacity=2), method, -6)
            for method in ("lp", "network-simplex", "primal-dual", "gains-simplex")
        ),
        (common_transversal, SetFamilies([[1, 2]], [[1], [2]], {1: 2, 2: 3}), "lp", 5),
    ],
)
def test_the_bound_at_a_limit_is_no_weaker_than_the_trivial_one(function, problem, method, trivial):
    result = function(problem, method, time_limit=0)
    sign = 1 if function is common_transversal else -1
    assert sign * result.bound <= sign * trivial + 1e-9
    verify(problem, result)


def test_a_time_limit_beyond_floats():
    assert negative_cycle(PATH, time_limit=10**400).status == "optimal"
