"""The LP methods stop at their deadline, and what cannot fit is refused with a reason."""

import math
import threading
from decimal import Decimal
from functools import partial
from itertools import pairwise

import highspy
import networkx as nx
import numpy as np
import pytest
from scipy.sparse import csc_array

from cutplane import InputError, NotApplicableError, Problem, SolverError
from cutplane.applications import (
    Network,
    SetFamilies,
    Transportation,
    common_transversal,
    edge_cover,
    half_integral_relaxation,
    least_shortfall,
    max_flow,
    min_cost_flow,
    negative_cycle,
    postman,
    transport,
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


PATH = Problem([(0, 1), (1, 2), (2, 3)], [2, -3, 4])
EDGES = list(nx.random_regular_graph(5, 40, seed=0).edges)
FAMILIES = [[1, 2], [2], [2]], [[1], [2]], {1: 2, 2: 3}


class Late(Highs):
    """Answers its first program just as the time runs out."""

    calls = 0

    def solve(self, program, deadline, start=None):
        self.calls += not deadline.expired()
        found = super().solve(program, deadline, start)
        deadline.stop()
        return found


@pytest.mark.parametrize(
    ("function", "problem"),
    [
        (min_cost_flow, Network(list(pairwise(range(9))), 1, supply={0: 2, 8: -2})),
        (common_transversal, SetFamilies(*FAMILIES)),
        (partial(postman, reduction="loops"), Problem(EDGES, range(100))),
        (partial(negative_cycle, reduction="loops"), Problem(EDGES, range(-30, 70))),
    ],
)
def test_an_lp_method_hands_its_deadline_on_and_keeps_it(function, problem):
    result = function(problem, "lp", 60, lp=(backend := Late()))
    assert (result.status, backend.calls) == ("limit", 1)
    verify(problem, result)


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


def test_a_lack_of_memory_is_named():
    class Huge(nx.MultiDiGraph):
        def is_directed(self):
            raise MemoryError

    for function in min_cost_flow, postman, negative_cycle:
        with pytest.raises(NotApplicableError, match="not enough memory"):
            function(Huge())


def test_a_decimal_beyond_every_range_is_refused():
    with pytest.raises(InputError, match="must be finite"):
        Network([(0, 1)], Decimal("1e999999999"))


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
        (edge_cover, PATH, "lp", -3),
        (transport, Transportation([[1, -2], [1, 3]], [1, 1], [1, 1]), "lp", -2),
        *((least_shortfall, PATH.replace(perfect=True), way, 0) for way in ("lp", "johnson")),
        *(
            (common_transversal, SetFamilies(*FAMILIES, largest), method, 5)
            for largest in (False, True)
            for method in ("lp", "lageweg")
        ),
        *(
            (half_integral_relaxation, PATH.replace(capacity=math.inf), method, 6)
            for method in ("lp", "gains-simplex", "alternating-path")
        ),
    ],
)
def test_the_bound_at_a_limit_is_no_weaker_than_the_trivial_one(function, problem, method, trivial):
    result = function(problem, method, time_limit=0)
    sign = 1 if function in (common_transversal, half_integral_relaxation) else -1
    assert sign * result.bound <= sign * trivial + 1e-9
    verify(result.problem, result)


@pytest.mark.parametrize("method", ["lp", "network-simplex", "primal-dual", "gains-simplex"])
def test_a_maximum_flow_at_a_limit_is_bounded_by_a_cut_around_a_terminal(method):
    for capacity, bound, cut in ([5, 1, 7], 5, (0,)), ([math.inf, 1, 7], 7, (0, 1, 2)):
        result = max_flow(Network(PATH.edges, capacity=capacity), 0, 3, method, time_limit=0)
        assert (result.status, result.bound, result.cut) == ("limit", bound, cut)
        verify(result.problem, result)


def test_a_time_limit_beyond_floats():
    assert negative_cycle(PATH, time_limit=10**400).status == "optimal"
