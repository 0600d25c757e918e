import subprocess

import highspy
import pulp
import pytest

from cutplane import InputError, Problem, solve
from cutplane.extend import Constraint, solve_constrained, write_lp
from tests.helpers import random_points, random_problem

SUFFIXES = pytest.mark.parametrize("suffix", [".lp", ".mps"])


def solved_file(path, sense="max"):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    highs.run()
    value = highs.getObjectiveValue() * (-1 if (path.suffix, sense) == (".mps", "max") else 1)
    return highs.modelStatusToString(highs.getModelStatus()).lower(), value


@SUFFIXES
@pytest.mark.parametrize("method", ["cutting-plane", "primal-dual"])
def test_the_file_has_the_results_optimum(tmp_path, suffix, method):
    path = tmp_path / f"final{suffix}"
    geometric = [random_points(30, seed, b=1 + seed % 3) for seed in range(3)]
    for problem in geometric + [random_problem(seed, infinite=False) for seed in range(25)]:
        result = solve(problem, method)
        write_lp(result, path)
        status, value = solved_file(path, problem.sense)
        assert status == result.status
        if status == "optimal":
            assert -1e-6 < problem.sign * (value - result.objective) < problem.graph.unit


@SUFFIXES
def test_side_constraints_and_integrality(tmp_path, suffix):
    path = tmp_path / f"final{suffix}"
    problem = Problem([("a", "b"), ("b", "c"), ("c", "d")], [5, 8, 5])
    result = solve_constrained(problem, [Constraint([0.4, 0.1, 0.4], at_least=0.1, at_most=0.7)])
    write_lp(result, path)
    assert solved_file(path) == ("optimal", pytest.approx(8 + 12 / 7))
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


@pytest.mark.parametrize(("name", "cause"), [("a.txt", "end in .lp"), ("no/a.lp", "No such file")])
def test_a_bad_path_is_named(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        write_lp(solve(Problem([(0, 1)])), tmp_path / name)
