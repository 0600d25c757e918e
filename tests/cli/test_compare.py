import numpy as np

from cutplane.backends import mip
from cutplane.model.results.result import Outcome
from tests.helpers import ROOT

PLAYERS = ROOT / "instances" / "players.csv"
TRIANGLE = ROOT / "instances" / "urquhart-2.6.2.dimacs"


def test_agreement(cli):
    run = cli("compare", PLAYERS)
    assert run.code == 0 and "the methods agree" in run.out
    assert all(method in run.out for method in ("cutting-plane", "primal-dual", "mip", "networkx"))


def test_json(cli):
    found = cli("compare", TRIANGLE, "--methods", "mip, primal-dual", "--json").json
    assert [(row["objective"], row["proved"]) for row in found["rows"]] == [(10, False), (10, True)]
    assert found["agree"] and found["cross_checks"] == [{"solution": "mip", "duals": "primal-dual"}]


def test_disagreement_is_exit_code_1(cli, monkeypatch):
    """No method can be made to err from outside, so the baseline's engine is replaced."""
    monkeypatch.setattr(mip, "run", lambda *_: Outcome("optimal", np.array([0, 1, 0])))
    run = cli("compare", TRIANGLE)
    assert run.code == 1 and "mip gives 8" in run.out and "methods agree" not in run.out


def test_other_exit_codes(cli):
    assert cli("compare", TRIANGLE, "--perfect").code == 3
    assert cli("compare", TRIANGLE, "--methods", "other").code == 2
    assert cli("compare", TRIANGLE, "--methods", "networkx", "--b", 2).code == 2
    stopped = cli("compare", PLAYERS, "--methods", "cutting-plane,mip", "--time-limit", 0)
    assert stopped.code == 4 and "methods agree" not in stopped.out
