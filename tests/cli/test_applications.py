"""The commands flow, postman, transport and transversal, and their file formats."""

import json
import shutil
from fractions import Fraction

import pytest

from tests.helpers import DATA, ROOT, needs_data, optima

INSTANCES = ROOT / "instances"
NETWORK = {"format": "cutplane-network", "version": 1}
SHIPPING = {
    "format": "cutplane-transportation",
    "version": 1,
    "supply": {"1": 2},
    "demand": {"x": 2},
}
FAMILIES = {"format": "cutplane-families", "version": 1, "first": [[1, 2]], "second": [[1, 2]]}


@pytest.fixture
def run_on(cli, tmp_path):
    def run(command, content, *options):
        path = tmp_path / "problem"
        path.write_text(content if isinstance(content, str) else json.dumps(content))
        return cli(command, path, *options)

    return run


def shipping(*costs, **more):
    return SHIPPING | {"routes": [{"from": 1, "to": "x", "cost": cost} | more for cost in costs]}


def check_row(cli, row, *options):
    run = cli(row["command"], DATA / row["file"], *row["options"].split(), "--json", *options)
    assert (run.code, run.json["objective"]) == (0, int(row["optimum"]))


@pytest.mark.parametrize("row", optima("classic"))
def test_public_instances(cli, row):
    check_row(cli, row)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["primal-dual", "lp"])
@pytest.mark.parametrize("row", optima("classic"))
def test_public_instances_by_other_methods(cli, row, method):
    check_row(cli, row, "--method", method)


@needs_data
def test_the_sleeping_giant(cli):
    trails = DATA / "tables" / "edgelist_sleeping_giant.csv"
    run = cli("postman", trails, "--weight", "distance", "--only", "required", "--json")
    assert run.json["objective"] == 33.25


@pytest.mark.parametrize(
    ("line", "objective", "words"),
    [
        ("flow johnson-4.min", 90, "flow of least cost; 6 vertices, 10 arcs"),
        ("flow pipes.max", 14, "Cut        around 1, 2, 3 and 5"),
        ("flow grid.json", 328.5967776584318, "(outside)  dam"),
        ("transport depots.json", 61, "2 sources, 3 destinations, 6 routes"),
        ("transversal jobs.json", 19, "gear     Ann        mill"),
        ("transversal jobs.json --max-cardinality", 15, "among the largest"),
        ("transversal jobs.json --unweighted", 4, "largest common partial transversal"),
        ("postman streets.csv --start farm", 6400, "Route      farm - mill"),
        ("postman streets.csv --chains 2", 4900, "cover by 2 routes"),
    ],
)
def test_our_examples_by_the_papers_and_by_lp(cli, line, objective, words):
    command, name, *options = line.split()
    assert words in cli(command, INSTANCES / name, *options).out
    for method in ([], ["--method", "lp"]):
        run = cli(command, INSTANCES / name, *options, *method, "--json")
        assert (run.code, run.json["objective"]) == (0, pytest.approx(objective))
        assert run.json["version"] == 1 and run.json["certificate"]


@pytest.mark.parametrize(
    ("line", "header"),
    [
        ("flow pipes.max", "from,to,flow"),
        ("transport depots.json", "from,to,amount"),
        ("transversal jobs.json --unweighted", "element,first set,second set"),
        ("postman streets.csv --chains 2", "route,from,to,index"),
    ],
)
def test_what_an_application_writes_verifies(cli, tmp_path, line, header):
    command, name, *options = line.split()
    file = shutil.copy(INSTANCES / name, tmp_path)
    stored, table = tmp_path / "out.json", tmp_path / "out.csv"
    run = cli(command, file, *options, "--json", "-o", stored)
    assert json.loads(stored.read_text()) == run.json and "Written" in run.err
    assert cli("verify", file, stored, *options).code == 0
    assert cli(command, file, *options, "-o", table).code == 0
    first, *rows = table.read_text().splitlines()
    listed = next(
        run.json[key] for key in ("arcs", "shipments", "elements", "edges") if key in run.json
    )
    assert first == header and len(rows) == sum(entry.get("count", 1) for entry in listed)
    for refused, cause in (file, "an input file"), (tmp_path / "a.xlsx", ".json or .csv"):
        run = cli(command, file, *options, "-o", refused)
        assert (run.code, run.out) == (2, "") and cause in run.err


def test_json_keeps_a_flow_exact(run_on):
    arcs = [{"from": None, "to": 7, "cost": 1, "gain": 3}]
    answer = run_on("flow", NETWORK | {"arcs": arcs, "supply": {"7": -1}}, "--json").json
    assert answer["arcs"] == [{"u": None, "v": 7, "flow": 1 / 3, "index": 0, "exact": "1/3"}]
    assert list(map(Fraction, answer["certificate"]["potentials"])) == [Fraction(-1, 3)]


def test_json_lists_routes_shipments_and_elements(run_on):
    route = run_on("postman", "u,v,weight\na,b,2\n", "--json").json
    assert route["routes"] == [{"vertices": ["a", "b", "a"], "edges": [0, 0]}]
    assert run_on("transport", shipping(3), "--json").json["shipments"] == [
        {"from": 1, "to": "x", "amount": 2}
    ]
    chosen = run_on("transversal", FAMILIES | {"weights": {"1": 1, "2": 5}}, "--json").json
    assert chosen["elements"] == [{"element": 2, "first": 0, "second": 0}]


@pytest.mark.parametrize(
    ("command", "content", "options", "code", "words"),
    [
        ("flow", "p min 2 1\nn 1 5\nn 2 -5\na 1 2 0 3 1\n", [], 3, "allow at most 3"),
        ("flow", "p min 1 0\nn 1 5\n", [], 3, "1 must send out 5"),
        ("flow", NETWORK | {"arcs": [{"from": 1, "to": 1, "cost": -1}]}, [], 3, "unbounded"),
        (
            "flow",
            NETWORK | {"arcs": [{"from": 1, "to": 2, "capacity": 0.5}], "source": 1, "sink": 2},
            [],
            0,
            "0.5",
        ),
        ("flow", "p min 2 1\nn 1 1\nn 2 -1\na 1 2 0 3 1\n", ["--time-limit", 0], 4, "time limit"),
        ("postman", "u,v\na,b\nc,d\n", [], 3, "2 components"),
        ("transport", shipping(1, capacity=1), [], 3, "must"),
        ("transversal", FAMILIES | {"first": {"\x1b[2J": [1]}}, [], 0, "\\x1b[2J"),
    ],
)
def test_statuses(run_on, command, content, options, code, words):
    run = run_on(command, content, *options)
    assert run.code == code and words in run.out
    assert run_on(command, content, *options, "--json").json["status"] in run.out


@pytest.mark.parametrize(
    ("command", "content", "message"),
    [
        ("flow", "p min 2 1\na 1 3 0 1 1\n", "line 2: the vertex '3' is outside"),
        ("flow", "p min 2 1\na 1 2 4 3 1\n", "line 2: the capacity '3' is below"),
        ("flow", "p min 2 1\na 1 2 3\n", "line 2: expected 'a FROM TO LOWER"),
        ("flow", "p min 2 2\na 1 2 0 1 1\n", "promises 2"),
        ("flow", "p min 2 0\nn 1 1\nn 1 2\n", "line 3: the vertex '1' has a supply already"),
        ("flow", "p max 2 0\nn 1 s\n", "one 'n VERTEX t'"),
        ("flow", "p max 2 0\nn 1 s\nn 1 t\n", "both the source and the sink"),
        ("flow", "p max 2 1\nn 1 s\nn 2 t\na 1 2 -1\n", "line 4: the capacity '-1' is negative"),
        ("flow", "p edge 2 0\n", "not min or max"),
        ("flow", NETWORK | {"version": 2}, "version is 2"),
        ("flow", NETWORK | {"arcs": [{"from": 1}]}, 'arcs[0] needs "from" and "to"'),
        ("flow", NETWORK | {"arcs": [{"from": 1, "to": 2, "costs": 1}]}, "unknown key 'costs'"),
        ("flow", NETWORK | {"arcs": [{"from": 1, "to": 2, "gain": "x"}]}, "arcs[0].gain must be"),
        ("flow", NETWORK | {"arcs": [], "source": 1}, 'a "source" and a "sink"'),
        ("transport", FAMILIES, '"format": "cutplane-transportation"'),
        ("transport", shipping([0, 5, 6]), "from 1 to 'x' is not convex"),
        ("transport", shipping({"polynomial": [0, 9, -1]}), "not convex"),
        ("transport", shipping({"polynomial": [1] * 20}), "degree above"),
        ("transport", shipping(1, 2), "routes[1] repeats"),
        ("transport", shipping(None), "routes[0].cost must be a number"),
        ("transversal", FAMILIES | {"second": [3]}, "second[0] must be a list"),
        ("transversal", FAMILIES | {"weights": {"1": 1}}, "no entry for element 2"),
        ("postman", "u,v,weight\na,b,-2\n", "negative length"),
    ],
)
def test_bad_files_get_one_message(run_on, command, content, message):
    run = run_on(command, content, "--json")
    assert (run.code, run.out) == (2, "") and message in run.err


def test_postman_takes_no_options_of_matchings(cli):
    streets = INSTANCES / "streets.csv"
    assert cli("postman", streets, "--perfect").code == 2
    assert "not both" in cli("postman", streets, "--start", "farm", "--chains", 1).err
    assert "start, 'moon'" in cli("postman", streets, "--start", "moon").err


def test_transport_reads_a_table_with_margins(run_on):
    run = run_on("transport", ",D1,D2,Supply\nS1,4,6,30\nS2,5,3,20\nDemand,25,25,\n", "--json")
    assert (run.code, run.json["objective"]) == (0, 190) and "note" not in run.err


@pytest.mark.parametrize("twin", ["Zo\u00eb ", "\u00a0Zo\u00eb", "Zoe\u0308", "Zo\u00eb\u200b"])
def test_names_that_look_alike_stay_apart_with_a_note(run_on, twin):
    name = "Zo\u00eb"
    arcs = [{"from": "s", "to": name, "capacity": 1}, {"from": twin, "to": "t", "capacity": 1}]
    routes = [{"from": name, "to": "x", "cost": 1}, {"from": twin, "to": "x", "cost": 5}]
    for command, content, kind, objective in [
        ("flow", NETWORK | {"arcs": arcs, "source": "s", "sink": "t"}, "vertices", 0),
        ("transport", SHIPPING | {"supply": {name: 1, twin: 1}, "routes": routes}, "sources", 6),
        ("transversal", FAMILIES | {"first": [[name]], "second": [[twin]]}, "elements", 0),
        ("transversal", FAMILIES | {"first": {name: [1], twin: [2]}}, "sets", 1),
    ]:
        run = run_on(command, content, "--json")
        assert run.json["objective"] == objective
        assert f"{name!a} and {twin!a} are two {kind}" in run.err


def test_the_note_also_explains_an_error(run_on):
    run = run_on("flow", NETWORK | {"arcs": [{"from": "hub", "to": 1}], "supply": {"hub ": 1}})
    assert run.code == 2 and "'hub' and 'hub ' are two vertices" in run.err
