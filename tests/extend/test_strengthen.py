import math

import numpy as np
import pulp
import pytest

from cutplane import InputError, Problem, solve
from cutplane.extend import strengthen
from tests.helpers import random_points, random_problem

TRIANGLE = Problem([("a", "b"), ("b", "c"), ("a", "c")], [10, 8, 6])


def as_model(problem, factor=1):
    model = pulp.LpProblem("test", -problem.sign)
    capacity = np.broadcast_to(problem.capacity, problem.m).tolist()
    edges = {
        (u, v, at): model.add_variable(f"x{at}", 0, None if c == math.inf else c, "Integer")
        for at, ((u, v), c) in enumerate(zip(problem.edges, capacity, strict=True))
    }
    model += pulp.lpDot(problem.weights.tolist(), list(edges.values()))
    for vertex in problem.vertices:
        degree = pulp.lpSum(x for edge, x in edges.items() for end in edge[:2] if end == vertex)
        model += factor * (degree - problem.b[vertex]) <= 0
        model += factor * (degree - problem.lower[vertex]) >= 0
    return model, edges


def optimum(model, mip=False):
    model.solve(pulp.HiGHS(mip=mip, msg=False))
    return model.objective.value() if model.status == pulp.LpStatusOptimal else None


def test_the_relaxation_of_a_pure_matching_becomes_exact():
    problems = [random_points(40, seed, neighbors=5, b=1 + seed % 3) for seed in range(9)]
    problems += [random_problem(seed, infinite=False) for seed in range(100)]
    added = 0
    for at, problem in enumerate(problems):
        problem = problem.replace(max_cardinality=False, cardinality=None)
        model, edges = as_model(problem, factor=1 + at % 2)
        if len(model.variables()) < problem.m:
            continue
        before = model.numConstraints()
        blossoms = strengthen(model, edges)
        assert model.numConstraints() == before + len(blossoms)
        assert optimum(model) == pytest.approx(solve(problem, "primal-dual").objective), at
        added += len(blossoms)
    assert added > 30


def test_other_variables_and_constraints_keep_their_optimum():
    model, edges = as_model(random_points(40, neighbors=5))
    overrun = model.add_variable("overrun", None)
    model += overrun >= pulp.lpSum(list(edges.values())[::3]) - 2, "blossom_1"
    model.setObjective(model.objective + 3000 * overrun)
    weak, best = optimum(model), optimum(model, mip=True)
    values = [variable.varValue for variable in model.variables()]
    assert strengthen(model, edges)
    assert [variable.varValue for variable in model.variables()] == values
    assert weak < optimum(model) <= optimum(model, mip=True) + 1e-6
    assert optimum(model, mip=True) == pytest.approx(best)
    assert strengthen(model, edges, time_limit=0) == []


def test_a_row_that_is_not_a_degree_bounds_nothing():
    model = pulp.LpProblem("test", pulp.LpMaximize)
    x = {edge: model.add_variable("".join(edge), 0, 1) for edge in TRIANGLE.edges}
    ab, bc, ac = x.values()
    model += ab + bc + ac
    model += ab + ac <= 1
    model += -ab - bc >= -1
    model += bc + 0.5 * ac <= 1.5
    assert strengthen(model, x) == []
    model += bc + ac <= 1.5
    assert [blossom.handle for blossom in strengthen(model, x)] == [{"a", "b", "c"}]


def test_bad_input_names_its_cause():
    model, edges = as_model(TRIANGLE)
    first, second, _ = edges.values()
    for arguments, cause in [
        ((None, edges), "LpProblem"),
        ((model, [first]), "must map"),
        ((model, {"ab": first}), "not of the form"),
        ((model, {(1, 2): first, (2, 1): first}), r"\(2, 1\) needs a variable"),
        ((model, {(1, 2): 3}), "needs a variable"),
        ((model, {(1, 2): first, (3, 4): second}), "no constraint"),
    ]:
        with pytest.raises(InputError, match=cause):
            strengthen(*arguments)
    model.setObjective(model.objective + model.add_variable("free"))
    with pytest.raises(InputError, match="unbounded"):
        strengthen(model, edges)
    first.lowBound = None
    with pytest.raises(InputError, match="can be negative"):
        strengthen(model, edges)
