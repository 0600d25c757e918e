import json

import pytest

from tests.helpers import ROOT

TOWNS = ROOT / "instances" / "towns.tsp"
TRIANGLE = ROOT / "instances" / "urquhart-2.6.2.dimacs"


@pytest.fixture
def result(tmp_path):
    return tmp_path / "result.json"


def test_a_result_holds_for_its_own_problem_only(cli, result):
    cli("solve", TOWNS, "--min", "--perfect", "-o", result)
    run = cli("verify", TOWNS, result, "--min", "--perfect")
    assert run.code == 0 and "optimal, objective" in run.out
    assert cli("verify", TOWNS, result, "--perfect").code == 1
    assert cli("verify", TRIANGLE, result).code == 1


def test_a_feasible_but_worse_solution_fails(cli, result):
    document = cli("solve", TRIANGLE, "--json").json
    worse = {"edges": [{"u": 2, "v": 3, "count": 1}], "objective": 8}
    result.write_text(json.dumps(document | worse))
    run = cli("verify", TRIANGLE, result)
    assert run.code == 1 and "check failed: optimality" in run.err


@pytest.mark.parametrize(
    ("problem", "solver", "code"),
    [
        ("--perfect", "", 0),
        ("--b inf --capacity inf", "", 0),
        ("", "--method mip", 1),
        ("", "--time-limit 0", 4),
    ],
)
def test_exit_codes(cli, result, problem, solver, code):
    cli("solve", TRIANGLE, *problem.split(), *solver.split(), "-o", result)
    assert cli("verify", TRIANGLE, result, *problem.split()).code == code


def test_a_file_that_is_no_result_is_bad_input(cli):
    assert cli("verify", TRIANGLE, TRIANGLE).code == 2
