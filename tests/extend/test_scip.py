import itertools

import numpy as np
import pytest

import cutplane
from cutplane import InputError, extend
from tests.helpers import few_or_many, random_points, random_problem

scip = pytest.importorskip("pyscipopt")


def as_model(problem, vtype="I"):
    model = scip.Model()
    model.hideOutput()
    capacity = np.broadcast_to(problem.capacity, problem.m).tolist()
    x = {
        (*ends, edge): model.addVar("x", vtype, ub=min(capacity[edge], 1e20), obj=weight)
        for edge, (ends, weight) in enumerate(
            zip(problem.edges, problem.weights.tolist(), strict=True)
        )
    }
    for label in problem.vertices:
        degree = scip.quicksum(edge[:2].count(label) * x[edge] for edge in x if label in edge[:2])
        model.addCons(problem.lower[label] <= (degree <= problem.b[label]))
    if problem.sense == "max":
        model.setMaximize()
    return model, x


def without_help(model):
    for switch in model.setPresolve, model.setHeuristics, model.setSeparating:
        switch(scip.SCIP_PARAMSETTING.OFF)


@pytest.mark.parametrize("seed", range(30))
def test_the_cuts_remove_no_optimum(seed):
    problem = random_problem(seed, 12, 30, infinite=False)
    problem = problem.replace(cardinality=None, max_cardinality=False)
    model, x = as_model(problem)
    if seed % 2:
        without_help(model)
    extend.add_blossom_separator(model, x)
    model.optimize()
    best = cutplane.solve(problem)
    assert model.getStatus() == best.status
    assert best.x is None or model.getObjVal() == pytest.approx(best.objective)


@few_or_many(40, 120)
def test_cuts_are_found_below_the_root_of_a_model_with_other_variables(count):
    problem = random_points(count, neighbors=8)
    cost = np.random.default_rng(0).integers(1, 100, problem.m)
    budget = int(0.7 * cost @ cutplane.solve(problem).x)
    cuts = []
    for nodes in 1, -1:
        model, x = as_model(problem)
        spent = model.addVar("spent", ub=budget)
        model.addCons(
            scip.quicksum(c * v for c, v in zip(cost.tolist(), x.values(), strict=True)) == spent
        )
        without_help(model)
        model.setParam("limits/nodes", nodes)
        plugin = extend.add_blossom_separator(model, x)
        model.optimize()
        cuts.append(plugin.cuts)
    proved = extend.solve_constrained(problem, [extend.Constraint(cost, at_most=budget)])
    assert 0 < cuts[0] < cuts[1] and round(model.getObjVal()) == proved.objective


def test_models_that_blossoms_would_spoil_are_refused():
    problem = random_points(6)
    with pytest.raises(InputError, match="must be an integer"):
        extend.add_blossom_separator(*as_model(problem, "C"))
    (model, x), (_, foreign) = as_model(problem), (kept := as_model(problem))
    with pytest.raises(InputError, match="variable of the model"):
        extend.add_blossom_separator(model, foreign)
    kept[0].optimize()
    with pytest.raises(InputError, match="before the model"):
        extend.add_blossom_separator(*kept)
    with pytest.raises(InputError, match="no constraint"):
        extend.add_blossom_separator(model, dict(list(x.items())[:2]))


def complete_seven():
    """Return K7 with unit weights, whose blossom is violated, and its degree constraints."""
    model, x = as_model(cutplane.Problem(list(itertools.combinations(range(7), 2))))
    without_help(model)
    return model, x, model.getConss(), extend.add_blossom_separator(model, x)


@pytest.mark.parametrize("solved_before", [False, True])
def test_the_model_is_read_again_after_an_edit(solved_before):
    model, _, degrees, plugin = complete_seven()
    if solved_before:
        model.optimize()
        assert model.getObjVal() == pytest.approx(3) and plugin.cuts
        model.freeTransform()
    before = plugin.cuts
    for row in degrees:
        model.chgRhs(row, 3)
    model.optimize()
    assert model.getObjVal() == pytest.approx(10) and plugin.cuts > before


def test_capacities_and_deleted_rows_are_read_again():
    model, x = as_model(
        cutplane.Problem([(0, 1), (1, 2), (0, 2), (2, 3)], [9, 9, 9, 1], b=3, capacity=2)
    )
    without_help(model)
    extend.add_blossom_separator(model, x)
    for variable in x.values():
        model.chgVarUb(variable, 3)
    model.optimize()
    assert model.getObjVal() == pytest.approx(37)
    model.freeTransform()
    model.delCons(model.getConss()[2])
    model.optimize()
    assert model.getObjVal() == pytest.approx(57)


def test_an_edit_that_leaves_no_matching_stops_the_cuts():
    model, x, _, plugin = complete_seven()
    for variable in list(x.values())[1:]:
        model.chgVarType(variable, "C")
    with pytest.warns(UserWarning, match="must be an integer"):
        model.optimize()
    assert model.getObjVal() == pytest.approx(3.5) and not plugin.cuts
