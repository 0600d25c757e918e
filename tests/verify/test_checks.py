"""One broken result for each condition that `verify` checks."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from cutplane import Problem, Result, VerificationError, solve, verify
from cutplane.model.results.certificate import BlossomForest, Certificate

# A triangle with a pendant edge. The duals are a = 4 and 6 on the triangle's blossom.
PROBLEM = Problem([("a", "b"), ("b", "c"), ("c", "a"), ("a", "d")], [10, 6, 9, 1])
FOREST = BlossomForest(np.array([6]), np.array([-1]), np.array([[0, 0], [0, 1], [0, 2]]))
CERTIFICATE = Certificate(np.array([4, 0, 0, 0]), FOREST)
RESULT = Result(
    status="optimal",
    problem=PROBLEM,
    x=np.array([1, 0, 0, 0]),
    objective=10,
    bound=10,
    certificate=CERTIFICATE,
)


def duals(**changes):
    return {"certificate": replace(CERTIFICATE, **changes)}


def forest(**changes):
    return duals(blossoms=replace(FOREST, **{k: np.array(v) for k, v in changes.items()}))


def fails(condition, problem, result):
    with pytest.raises(VerificationError) as caught:
        verify(problem, result)
    assert caught.value.condition == condition
    assert str(caught.value).startswith(condition)


def test_a_certificate_written_out_by_formula_passes():
    verify(PROBLEM, RESULT)


@pytest.mark.parametrize(
    ("condition", "changes"),
    [
        ("status", {"status": "fine"}),
        ("solution", {"x": None}),
        ("solution", {"x": [1, 0]}),
        ("integrality", {"x": [0.5, 0.5, 0.5, 0]}),
        ("integrality", {"x": [math.nan, 0, 0, 0]}),
        ("capacity", {"x": [2, 0, 0, 0]}),
        ("capacity", {"x": [1, -1, 0, 0]}),
        ("degree", {"x": [1, 1, 0, 0]}),
        ("objective", {"objective": 11}),
        ("bound", {"bound": 9}),
        ("bound", {"bound": math.nan}),
        ("gap", {"status": "limit", "x": [0, 0, 1, 0], "objective": 9, "gap": 0.0}),
        ("optimality", {"x": [0, 0, 1, 0], "objective": 9}),  # feasible, but worse
        ("optimality", duals(vertex_duals=np.array([5, 0, 0, 0]))),
        ("optimality", duals(vertex_duals=np.array([2, 0, 0, 0]))),
        ("optimality", forest(duals=[0])),
        ("optimality", forest(members=[[0, 0], [0, 1], [0, 2], [0, 3]])),  # an even set
        ("certificate", {"certificate": None}),
        ("format", duals(vertex_duals=np.array([4, 0]))),
        ("format", duals(vertex_duals=np.array([4.0, 0, 0, 0]))),
        ("format", duals(unit=Fraction(-1))),
        ("format", forest(members=[[0, 0], [0, 9]])),
        ("format", forest(saturated=[3, 3])),
        ("format", forest(edge_flips=[[0, 3], [0, 3]])),
        ("dual sign", forest(duals=[-6])),
        ("dual sign", duals(cardinality_dual=1)),
        ("nesting", forest(parent=[0])),
        ("nesting", forest(duals=[6, 0], parent=[-1, -1])),
        ("nesting", forest(duals=[6, 0], parent=[1, -1], members=[[0, 0], [1, 0]])),
        ("teeth", forest(edge_flips=[[0, 1]])),
        ("teeth", forest(vertex_flips=[[0, 3]])),
        ("infeasibility", {"status": "infeasible", "x": None}),
        ("ray", {"status": "unbounded"}),
        ("ray", {"status": "unbounded"} | duals(ray=0)),
    ],
)
def test_a_broken_result(condition, changes):
    fails(condition, PROBLEM, replace(RESULT, **changes))


def test_a_result_of_another_problem():
    free = {"a": 1, "b": math.inf, "c": math.inf, "d": 1}
    fails("degree", PROBLEM.replace(perfect=True), RESULT)
    fails("cardinality", PROBLEM.replace(cardinality=2), RESULT)
    fails("cardinality", PROBLEM.replace(max_cardinality=True), RESULT)
    fails("dual sign", PROBLEM.replace(b=math.inf), RESULT)
    fails("infinite bound", PROBLEM.replace(b=free), RESULT)
    fails(
        "infinite bound",
        PROBLEM.replace(capacity=math.inf),
        replace(RESULT, **forest(saturated=[3])),
    )
    no_blossoms = replace(RESULT, **duals(blossoms=BlossomForest()))
    fails("reduced cost", PROBLEM.replace(b=free, capacity=math.inf), no_blossoms)


def test_a_heavier_solution_that_is_not_largest():
    problem = PROBLEM.replace(max_cardinality=True)
    largest = solve(problem).certificate.largest
    fails("cardinality", problem, replace(RESULT, **duals(largest=largest)))


def test_a_bound_within_one_unit_proves_integer_weights():
    nearly = {"vertex_duals": np.array([49, 0, 0, 0]), "unit": Fraction(1, 10)}
    verify(
        PROBLEM, replace(RESULT, **duals(blossoms=replace(FOREST, duals=np.array([60])), **nearly))
    )


def test_floats_get_no_more_than_their_gap():
    problem = Problem([(1, 2), (2, 3)], [math.pi * 1e30, math.pi * (1 - 1e-8) * 1e30])
    result = solve(problem)
    assert 0 <= result.gap <= 1e-9
    fails("optimality", problem, replace(result, x=[0, 1], objective=problem.weights[1]))


def test_a_result_that_names_another_problems_vertices():
    ours, theirs = (Problem([(a, b), (b, c)], [3, 4]) for a, b, c in ("abc", "xyz"))
    verify(Problem([("b", "a"), ("c", "b")], [3, 4], vertices="abc"), solve(ours))
    with pytest.raises(VerificationError, match=r"uses \('y', 'z'\)"):
        verify(ours, solve(theirs))
