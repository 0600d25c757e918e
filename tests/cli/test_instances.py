"""The problems in instances/, and the public ones that need a reader of their own."""

import re
import runpy

import networkx as nx
import pytest

import cutplane
from tests.helpers import DATA, ROOT, optima

INSTANCES = ROOT / "instances"
README = (INSTANCES / "README.md").read_text()
ROWS = re.findall(r"^\| `(\S+)` \| `?([^|`]*)`? ?\| ([\d.]+) \|", README, re.MULTILINE)


def test_the_readme_lists_every_problem():
    files = [path.name for path in INSTANCES.iterdir() if path.is_file()]
    assert ROWS and [name for name in files if name not in README] == ["README.md"]


@pytest.mark.parametrize(("name", "options", "optimum"), ROWS)
def test_the_optima_in_the_readme(cli, monkeypatch, name, options, optimum):
    monkeypatch.chdir(ROOT)
    methods = "--methods", "cutting-plane,primal-dual"
    run = cli("compare", INSTANCES / name, *options.split(), *methods, "--json")
    assert run.code == 0
    assert [round(row["objective"], 3) for row in run.json["rows"]] == [float(optimum)] * 2


@pytest.mark.parametrize(("number", "bound"), [("2.3.1", 2.5), ("2.6.2", 12)])
def test_urquharts_fractional_optima(number, bound):
    problem = cutplane.read(INSTANCES / f"urquhart-{number}.dimacs")
    assert cutplane.solve(problem, options="paper").trace[0].bound == pytest.approx(bound)


def test_the_odd_cut_of_padberg_and_rao():
    problem, graph = cutplane.read(INSTANCES / "padberg-rao-1.csv"), nx.Graph()
    for (u, v), weight in zip(problem.edges, problem.weights.tolist(), strict=True):
        graph.add_edge(u, v, capacity=weight)
    assert cutplane.minimum_odd_cut(graph, "2356").value == 15


def test_the_demo_needs_several_rounds():
    problem = cutplane.read(INSTANCES / "towns.tsp", sense="min", perfect=True)
    trace = cutplane.solve(problem).trace
    assert len(trace) >= 3 and trace[0].fractional_edges


def test_the_seeded_files_are_what_their_script_writes():
    for name, lines in runpy.run_path(str(INSTANCES / "generate.py"))["FILES"].items():
        assert (INSTANCES / name).read_text().splitlines() == lines()


@pytest.mark.parametrize("row", optima("formats"))
def test_public_files_in_every_format(cli, row):
    run = cli(row["command"], DATA / row["file"], *row["options"].split(), "--json")
    places = len(row["optimum"].partition(".")[2])  # some are published rounded
    assert run.code == 0
    assert round(run.json["objective"], places) == float(row["optimum"])
