import math
import shutil
import subprocess
from dataclasses import replace
from fractions import Fraction

import highspy
import numpy as np
import pulp
import pytest

from cutplane import InputError, Problem, applications, solve
from cutplane.extend import Constraint, solve_constrained, write_lp
from cutplane.model.cuts.reasons import ChvatalGomory
from tests.helpers import full_disk, random_points, random_problem

SUFFIXES = pytest.mark.parametrize("suffix", [".lp", ".mps"])


def in_highs(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    return highs.modelStatusToString(highs.getModelStatus()).lower(), highs.getObjectiveValue()


def in_glpk(path):
    if not shutil.which("glpsol"):
        pytest.skip("needs glpsol")
    form, answer = "--lp" if path.suffix == ".lp" else "--freemps", path.with_suffix(".txt")
    command = ["glpsol", form, path, "--write", answer]
    said = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert "warning" not in said.lower()
    summary = next(line for line in answer.read_text().splitlines() if line[0] == "s").split()
    return "optimal" if summary[4] in "fo" else "infeasible", float(summary[-1])


def in_scip(path):
    model = pytest.importorskip("pyscipopt").Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.optimize()
    return model.getStatus(), model.getPrimalbound()


def in_pulp(path):
    _, model = pulp.LpProblem.fromMPS(str(path))
    return pulp.LpStatus[model.solve(pulp.HiGHS(msg=False))].lower(), model.objective.value() or 0


FORMS = [(read, suffix) for read in (in_highs, in_glpk, in_scip) for suffix in (".lp", ".mps")]
READERS = pytest.mark.parametrize(("read", "suffix"), [*FORMS, (in_pulp, ".mps")])


def solved_file(path, sense="max", read=in_highs):
    status, value = read(path)
    return status, value * (-1 if (path.suffix, sense) == (".mps", "max") else 1)


@pytest.fixture(scope="module", params=[(14, 5), pytest.param((30, 25), marks=pytest.mark.slow)])
def results(request):
    points, count = request.param
    problems = [random_points(points, seed, b=1 + seed % 3) for seed in range(3)]
    problems += [random_problem(seed, infinite=False) for seed in range(count)]
    problems += [
        Problem([], vertices="ab"),
        Problem([], vertices="ab", perfect=True),
        Problem([(0, 1), (1, 2)], [0, 0]),
        Problem([(0, 1)], [-2], b=math.inf, capacity=math.inf).replace(force=[0]),
        Problem([(0, 1), (1, 2)], [2, 1], b=math.inf, lower=5, capacity=math.inf, sense="min"),
        Problem([(0, 1), (1, 2)], [2, 1], b={0: 0, 1: 1, 2: 1}).replace(force=[0]),
    ]
    return [solve(each, method) for each in problems for method in ("cutting-plane", "primal-dual")]


@READERS
def test_the_file_has_the_results_optimum(tmp_path, results, read, suffix):
    path = tmp_path / f"final{suffix}"
    for at, result in enumerate(results):
        problem = result.problem
        write_lp(result, path, integer=at % 4 == 1)
        status, value = solved_file(path, problem.sense, read)
        assert status == result.status
        if status == "optimal":
            assert -1e-6 < problem.sign * (value - result.objective) < problem.graph.unit


@READERS
def test_no_number_is_lost(tmp_path, read, suffix):
    path, problem = tmp_path / f"final{suffix}", Problem([(0, 1), (2, 3), (4, 5)], [10, 8, 6])
    for constraint, optimum in [
        (Constraint([1e-10] * 3, at_most=1.5e-10), 10),
        (Constraint([1e-200, 2e-200, 3e-200], at_least=4e-200, at_most=4e-200), 16),
        (Constraint([1e21] * 3, at_most=2.5e21), 18),
        (Constraint([1, 1, 1], at_least=-1e200, at_most=1e200), 24),
        (Constraint([1, 1, 1], at_least=1e25), None),
    ]:
        write_lp(solve_constrained(problem, [constraint]), path, integer=True)
        status, value = solved_file(path, read=read)
        assert (status, value) == ("optimal", optimum) if optimum else status == "infeasible"


def test_numbers_that_no_reader_can_take_are_written_with_a_warning(tmp_path):
    path, problem = tmp_path / "final.lp", Problem([(0, 1), (2, 3)], [1 / 3, 2**53])
    wide = Constraint([1e15, 1e-15], at_most=1, name="wide")
    with pytest.warns(UserWarning, match="smallest coefficients of 'wide'"):
        write_lp(solve_constrained(problem, [wide]), path)
    assert f"+{1 / 3} x0 +{2**53} x1" in path.read_text() and "e-16 x1" in path.read_text()
    with pytest.warns(UserWarning, match="weights of 1e20"):
        write_lp(solve(Problem([(0, 1)], [1e30])), path)


def test_the_file_has_the_root_bound_of_a_tree(tmp_path):
    path, results = tmp_path / "root.lp", [applications.tour(random_points(25))]
    for seed in range(3):
        problem = random_points(16, seed, b=1 + seed % 2).replace(force=[seed][: seed % 3])
        cost = np.random.default_rng(seed).integers(1, 100, problem.m)
        budget = Constraint(cost, at_most=int(0.7 * cost @ solve(problem).x))
        results.append(solve_constrained(problem, [budget]))
    for result in results:
        write_lp(result, path)
        assert result.root_bound - 1 < solved_file(path, "min")[1] < result.objective + 1e-6


def test_derived_cuts_are_written(tmp_path):
    problem = Problem([(0, 1), (2, 3)], [1, 1])
    result = solve_constrained(problem, [Constraint([2, 2], at_most=3)])
    root, halved = result.tree.nodes[0], ChvatalGomory(constraints={0: Fraction(1, 2)})
    root = replace(root, duals=replace(root.duals, cuts={halved: Fraction(1)}))
    write_lp(replace(result, tree=replace(result.tree, nodes=(root,))), path := tmp_path / "a.lp")
    assert "cut0: +1 x0 +1 x1 <= +1" in path.read_text() and solved_file(path) == ("optimal", 1)


@SUFFIXES
def test_a_full_disk_leaves_the_old_file(tmp_path, suffix):
    result = solve(random_points(30))
    (path := tmp_path / f"final{suffix}").write_text("old")
    with pytest.raises(InputError, match=f"final{suffix}: File too large"), full_disk(1000):
        write_lp(result, path)
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]


@SUFFIXES
def test_side_constraints_and_integrality(tmp_path, suffix):
    path = tmp_path / f"final{suffix}"
    problem = Problem([("a", "b"), ("b", "c"), ("c", "d")], [5, 8, 5])
    result = solve_constrained(problem, [Constraint([0.4, 0.1, 0.4], at_least=0.1, at_most=0.7)])
    write_lp(result, path)
    status, value = solved_file(path)
    assert status == "optimal" and result.root_bound <= value + 1e-6 < result.root_bound + 1
    write_lp(result, path, integer=True)
    assert solved_file(path) == ("optimal", 8)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize(("suffix", "value"), [(".lp", 10), (".mps", -10)])
def test_cbc_reads_the_file_alike(tmp_path, suffix, value):
    path = tmp_path / f"final{suffix}"
    write_lp(solve(Problem([(0, 1), (1, 2), (0, 2)], [10, 8, 6], vertices=["alone"])), path)
    command = [pulp.PULP_CBC_CMD().path, path, "solve"]
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert f"Optimal - objective value {value}\n" in output
    assert "###" not in output  # its warnings


def test_rows_are_named(tmp_path):
    write_lp(solve(Problem([(0, 1), (1, 2), (0, 2)], [10, 8, 6])), tmp_path / "final.lp")
    assert "blossom0: +1 x0 +1 x1 +1 x2 <= +1" in (tmp_path / "final.lp").read_text()


@pytest.mark.parametrize(
    ("name", "cause"), [("a.txt", "end in .lp"), ("no/a.lp", "does not exist")]
)
def test_a_bad_path_is_named(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        write_lp(solve(Problem([(0, 1)])), tmp_path / name)
