import csv
import math

import pytest

from benchmarks import report
from benchmarks.__main__ import main
from benchmarks.harness import Contender, Measurement, Row, Skipped, Target, measure, method
from benchmarks.peers.lemon import LEMON
from benchmarks.peers.libraries import NETWORKX, RUSTWORKX
from tests.helpers import random_points


def fixed(value, objective=7, name="peer"):
    return Contender(name, lambda _: Measurement(value, objective))


def absent(_):
    raise Skipped("not installed")


@pytest.mark.parametrize(
    ("ours", "peer", "verdict"),
    [
        (fixed(2.5, name="ours"), fixed(1), "met"),
        (fixed(2.6, name="ours"), fixed(1), "missed"),
        (fixed(1, "limit", "ours"), fixed(1), "missed"),
        (fixed(1, name="ours"), fixed(1, "limit"), "met"),
        (fixed(1, name="ours"), fixed(1, 8), "DISAGREE"),
        (fixed(1, name="ours"), fixed(1, "infeasible"), "DISAGREE"),
        (fixed(1, name="ours"), Contender("peer", absent), "skipped"),
    ],
)
def test_verdicts(ours, peer, verdict):
    finding = measure("suite", Row("row", lambda: None, ours, [peer], Target(2, plus=0.5)))
    assert finding.verdict == verdict
    assert f"| ≤ 2 × + 500 ms | {verdict} |" in report.markdown_row(finding)


@pytest.mark.parametrize("peer", [NETWORKX, RUSTWORKX, pytest.param(LEMON, marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"b": 2},
        {"b": 3, "capacity": math.inf},
        {"b": 3, "capacity": 2, "perfect": False, "sense": "max"},
        {"b": 2, "perfect": False},
        {"b": 9},
    ],
)
def test_peers_solve_the_same_problem(peer, options):
    problem = random_points(10, neighbors=4, **options)
    try:
        theirs = peer.measure(problem)
    except Skipped as reason:
        pytest.skip(str(reason))
    assert theirs.objective == method("primal-dual").measure(problem).objective


def test_the_command_writes_both_tables(tmp_path, capsys):
    assert main(["primal_dual", "--quick", "--rows", "memory", "-o", str(tmp_path / "out")]) == 0
    assert (tmp_path / "out.md").read_text(encoding="utf-8") == capsys.readouterr().out
    with (tmp_path / "out.csv").open(encoding="utf-8") as file:
        assert [row["unit"] for row in csv.DictReader(file)] == ["bytes an edge"]
