"""Every back end: the conformance check, programs that change, and the loop."""

import pickle
import subprocess
import sys
from dataclasses import replace
from importlib.util import find_spec

import highspy
import numpy as np
import pulp
import pytest
from scipy.sparse import csc_array

from cutplane import InputError, Problem, SolverError, solve
from cutplane.backends import Deadline, Highs, LinearProgram, check
from cutplane.backends.mip import solve_integer
from cutplane.backends.names import backend_named
from cutplane.extend import Constraint, solve_constrained
from tests.backends.helpers import agrees, huge_problem
from tests.helpers import random_points, random_problem

LIBRARIES = {"soplex": "pyscipopt", "clp": "cylp", "gurobi": "gurobipy", "pulp:CYLP": "cylp"}
LIBRARIES |= {"pulp:GUROBI": "gurobipy", "pulp:CPLEX_PY": "cplex"}


def each_of(*names):
    def marked(name):
        library = LIBRARIES.get(name, "highspy")
        absent = pytest.mark.skipif(not find_spec(library), reason=f"needs {library}")
        return pytest.param(name, marks=absent)

    return pytest.mark.parametrize("lp", list(map(marked, names)))


simplex = each_of("highs", "soplex", "clp", "gurobi")
every = each_of("highs", "highs:ipm", "pulp", "pulp:HiGHS", *LIBRARIES)


@every
def test_the_conformance_check_passes(lp):
    check(lp)


@every
def test_the_loop_proves_its_answers(lp, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    floats = Problem.from_points(
        np.random.default_rng(1).random((24, 2)), sense="min", perfect=True
    )
    triangles = Problem([(0, 1), (1, 2), (0, 2), (3, 4), (4, 5), (3, 5)], perfect=True)
    assert len(agrees(random_points(24, 2), lp=lp, options="paper").trace) > 1
    assert agrees(floats, lp=lp).status == "optimal"
    assert agrees(triangles, lp=lp, options="paper").status == "infeasible"
    assert {agrees(random_problem(seed), lp=lp).status for seed in range(6)} > {"optimal"}
    assert not list(tmp_path.iterdir())


@every
def test_branch_and_cut_proves_its_answers(lp):
    problem = random_points(8)
    cost = np.random.default_rng(0).integers(1, 100, problem.m)
    for share, status in (0.8, "optimal"), (0.05, "infeasible"):
        budget = [Constraint(cost, at_most=int(share * cost @ solve(problem).x))]
        result, other = (
            solve_constrained(problem, budget, lp=lp),
            solve_constrained(problem, budget),
        )
        assert (result.status, result.objective) == (status, other.objective)


@simplex
def test_huge_degrees_and_capacities(lp):
    statuses = {agrees(huge_problem(seed), lp=lp).status for seed in range(30)}
    assert statuses == {"optimal", "infeasible"}


class ComparedWithFresh:
    def __init__(self):
        self.kept, self.calls = Highs(), 0

    def solve(self, program, deadline, start=None):
        found, fresh = (each.solve(program, deadline, start) for each in (self.kept, Highs()))
        assert program.cost @ found.x == pytest.approx(program.cost @ fresh.x, rel=1e-9)
        assert found.pivots <= fresh.pivots + 50  # so the basis has come through the edit
        self.calls += 1
        return found


def test_a_large_model_in_highs_is_edited_into_each_rounds_program():
    problem, lp = random_points(1000, neighbors=10), ComparedWithFresh()
    result = agrees(problem, lp=lp, options="pure")
    assert lp.calls > 10 and any(finished.cuts_dropped for finished in result.trace)


@simplex
def test_an_edited_model_answers_as_a_fresh_one(lp):
    rng, backend = np.random.default_rng(0), backend_named(lp)
    table, cost = rng.integers(0, 2, (12, 40)), rng.normal(size=40)
    program, basic, statuses = None, None, set()
    for turn in range(90):
        if turn % 3 == 0:
            rows, columns = rng.permutation(12)[: rng.integers(9, 12)], rng.permutation(40)[:35]
            table[rng.integers(12), rng.integers(40)] += 1
            matrix = csc_array(table[np.ix_(rows, columns)])
        lower = rng.integers(1, 5, len(rows)) + 20.0 * (turn % 10 == 9)
        upper = lower + rng.choice([0, 1, np.inf], len(rows))
        cost[rng.integers(40)] = rng.normal()
        bounds = np.zeros(35), rng.integers(0, 3, 35) * 1.0
        program = LinearProgram(cost[columns], matrix, lower, upper, *bounds, False, rows, columns)
        start = basic and replace(basic, rows=np.resize(basic.rows, len(rows)))
        edited, fresh = (
            backend.solve(program, Deadline(), start),
            Highs().solve(program, Deadline()),
        )
        assert edited.status == fresh.status
        if fresh.status == "optimal":
            assert edited.x == pytest.approx(fresh.x, abs=1e-6)
        basic, statuses = edited.basis or basic, statuses | {edited.status}
    assert statuses == {"optimal", "infeasible"}


@simplex
def test_an_optimal_start_needs_no_pivot_in_any_order(lp):
    rng, backend = np.random.default_rng(0), backend_named(lp)
    table, cost, sides = rng.random((8, 30)), rng.normal(size=30), np.full(8, 4.0)

    def in_order(rows, columns):
        matrix, bounds = csc_array(table[np.ix_(rows, columns)]), (0 * cost, 0 * cost + 1)
        return LinearProgram(cost[columns], matrix, sides, sides, *bounds, False, rows, columns)

    first = backend.solve(in_order(np.arange(8), np.arange(30)), Deadline())
    rows, columns, basis = rng.permutation(8), rng.permutation(30), first.basis
    start = type(basis)(basis.columns[columns], basis.rows[rows], basis.at_upper[columns])
    again = backend.solve(in_order(rows, columns), Deadline(), start)
    assert first.pivots > 0 == again.pivots and again.x == pytest.approx(first.x[columns])


@simplex
def test_a_deadline_that_expires_during_the_run_stops_it(lp):
    class Soon(Deadline):
        looks = 0

        def expired(self):
            self.looks += 1
            return self.looks > 1

    rng = np.random.default_rng(0)
    matrix, sides = csc_array(rng.random((40, 90))), np.full(40, 20.0)
    program = LinearProgram(rng.normal(size=90), matrix, sides, sides, np.zeros(90), np.ones(90))
    assert backend_named(lp).solve(program, Soon()).status == "limit"


def test_one_object_serves_many_solves_and_can_be_pickled():
    lp = Highs(simplex_scale_strategy=2)
    problems = [random_points(20, seed) for seed in (0, 1, 0)]
    first, _, again = ([each.pivots for each in agrees(p, lp=lp).trace] for p in problems)
    assert first == again
    agrees(problems[0], lp=pickle.loads(pickle.dumps(lp)))


def test_the_options_of_highs_are_obeyed_or_refused():
    ones = np.ones(2)
    tie = LinearProgram(-ones, csc_array([ones]), ones[:1], ones[:1], 0 * ones, ones)
    interior = Highs(solver="ipm", run_crossover="off").solve(tie, Deadline())
    assert interior.x == pytest.approx([0.5, 0.5]) and interior.basis is None
    assert Highs(solver="ipm").solve(tie, Deadline()).basis.columns.sum() == 1
    with pytest.raises(SolverError, match="Iteration limit"):
        solve(random_points(20), lp=Highs(simplex_iteration_limit=1))
    for options in {"thread": 1}, {"solver": "abacus"}, {"threads": None}:
        with pytest.raises(InputError, match="refuses the option"):
            Highs(**options)


def test_a_solve_works_after_highs_has_run_with_another_thread_count():
    def users_model_runs():
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("threads", 3)
        highs.addVariable(0, 1)
        return highs.run() == highspy.HighsStatus.kOk

    highspy.Highs.resetGlobalScheduler(True)
    try:
        assert users_model_runs()
        problem, ones = random_points(10), np.ones(1)
        for lp in "highs", Highs(threads=1):
            assert agrees(problem, lp=lp).objective == solve(problem, "mip").objective
        program = LinearProgram(-ones, csc_array([ones]), ones, ones, ones, ones)
        assert solve_integer(program, Deadline(), options={"threads": 2}).status == "optimal"
        assert users_model_runs()
    finally:
        highspy.Highs.resetGlobalScheduler(True)


@each_of("pulp:GUROBI", "pulp:CPLEX_PY", "pulp:HiGHS", "pulp:CYLP")
def test_a_pulp_solver_object_stays_as_it_was(lp):
    solver = getattr(pulp, lp.removeprefix("pulp:"))(msg=False, timeLimit=77)
    before = dict(vars(solver))
    agrees(random_points(12), lp=solver, time_limit=50)
    assert vars(solver) == before


@pytest.mark.parametrize("lp", ["soplex", "clp", "gurobi"])
def test_a_missing_extra_is_named(lp, monkeypatch):
    for name in [*sys.modules, LIBRARIES[lp]]:
        if name.partition(".")[0] == LIBRARIES[lp]:
            monkeypatch.setitem(sys.modules, name, None)
    monkeypatch.delitem(sys.modules, f"cutplane.backends.{lp}", raising=False)
    with pytest.raises(InputError, match=rf"cutplane\[{lp}\]"):
        solve(random_points(4), lp=lp)


def test_the_package_loads_no_library():
    code = "import sys, cutplane.backends; print({'scipy', 'highspy', 'pulp'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
