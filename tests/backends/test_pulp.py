import math
import tempfile
import time

import pulp
import pytest

from cutplane import InputError, Problem, SolverError, solve
from cutplane.model.deadline import Deadline
from cutplane.model.process import call_until
from tests.backends.helpers import agrees, huge_problem
from tests.helpers import random_points


def test_degrees_with_more_digits_than_cbc_prints():
    b = dict(enumerate([3159566909, 10389015425, 7229448516]))
    problem = Problem([(0, 1), (1, 2), (1, 2)], [5, 4, -3], b=b, perfect=True, capacity=math.inf)
    assert agrees(problem, lp="pulp").objective == 5 * b[0] + 4 * b[2]


@pytest.mark.parametrize(
    "seeds", [range(20), pytest.param(range(20, 400), marks=pytest.mark.slow)], ids=str
)
def test_huge_degrees_and_capacities(seeds):
    statuses = {agrees(huge_problem(seed), lp="pulp").status for seed in seeds}
    assert statuses == {"optimal", "infeasible"}


def test_a_large_program_is_solved_in_a_process_of_its_own(monkeypatch):
    monkeypatch.setattr("cutplane.backends.pulp.LARGE", 0)
    monkeypatch.setattr("cutplane.backends.pulp.pulp_model", None)  # so not in this one
    agrees(random_points(6), lp="pulp", time_limit=100)
    assert solve(random_points(6), lp="pulp", time_limit=0.05).stopped == "time"


def never_returns(deadline):
    time.sleep(10**6)


def test_a_worker_is_stopped_at_the_deadline_and_leaves_no_files(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    assert call_until(Deadline(0.1), never_returns) is None
    assert not list(tmp_path.iterdir())


def test_a_workers_error_reaches_the_caller():
    with pytest.raises(InputError, match="must be a number of seconds"):
        call_until(Deadline(100), Deadline)


def test_a_solver_without_duals_is_named():
    if not (glpk := pulp.GLPK_CMD(msg=False)).available():
        pytest.skip("needs glpsol")
    with pytest.raises(SolverError, match="GLPK_CMD gives PuLP no duals"):
        solve(random_points(6), lp=glpk)
