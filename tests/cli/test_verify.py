import json

import pytest

import cutplane
from cutplane.extend import Constraint, solve_constrained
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


INSTANCES = ROOT / "instances"
LINES = [
    "solve urquhart-3.8.1.json",
    "compare urquhart-3.8.1.json",
    "flow johnson-4.min",
    "flow pipes.max",
    "flow grid.json",
    "transport depots.json",
    "transport plants.csv",
    "transversal jobs.json",
    "transversal jobs.json --max-cardinality",
    "transversal jobs.json --unweighted",
    "postman streets.csv --start depot",
    "postman streets.csv --chains 2",
]
PLANTS = ",D1,D2,Supply\nS1,4,6,30\nS2,5,3,20\nDemand,25,25,\n"


@pytest.fixture
def stored(cli, result, tmp_path):
    """Run a line. Gives its document, and a function that verifies a document in its place."""

    def run(line, *more):
        command, name, *options = line.split()
        file = INSTANCES / name
        if name == "plants.csv":
            (file := tmp_path / name).write_text(PLANTS)

        def verified(document, options=options):
            result.write_text(json.dumps(document))
            return cli("verify", file, result, *options)

        return cli(command, file, *options, *more, "--json").json, verified

    return run


@pytest.mark.parametrize("line", LINES)
def test_the_result_of_every_command(stored, line):
    document, verified = stored(line)
    run, objective = verified(document), document.get("rows", [document])[0]["objective"]
    assert run.code == 0 and f"optimal, objective {objective}" in run.out


@pytest.mark.parametrize("line", LINES)
def test_a_result_at_its_limit(stored, line):
    document, verified = stored(line, "--time-limit", 0)
    statuses = {row["status"] for row in document.get("rows", [document])}
    assert verified(document).code == (4 if "limit" in statuses else 0)
    if document.get("status") == "limit" and document["objective"] != document["bound"]:
        assert verified(document | {"status": "optimal"}).code == 1


def tamperings(document):
    """Each changes one thing that the result claims, or that its proof rests on."""
    yield {"objective": document["objective"] + 1}
    yield {"objective": document["objective"] - 1, "bound": document["bound"] - 1}
    yield {"objective": document["objective"] + 1, "bound": document["bound"] + 1}
    yield from ({"status": status} for status in ("infeasible", "unbounded", "splendid"))
    yield {"certificate": None, "cut": None}
    yield {"certificate": zeroed(document["certificate"])}
    for key in document.keys() & {"arcs", "shipments", "elements", "routes", "edges", "cut"}:
        if items := document[key]:
            yield {key: items[1:]}
            if key != "cut":
                yield {key: [*items, items[0]]}
                for field in items[0].keys() & {"flow", "amount", "count", "index"}:
                    yield {key: [items[0] | {field: items[0][field] + 1}, *items[1:]]}
                for field in items[0].keys() & {"u", "to", "element", "second"}:
                    yield {key: [items[0] | {field: "moon"}, *items[1:]]}


def zeroed(certificate):
    if "matching" in certificate:
        return certificate | {"matching": zeroed(certificate["matching"])}
    duals = certificate.keys() & {"vertex_duals", "potentials", "first_prices", "second_prices"}
    return certificate | {key: [0] * len(certificate[key]) for key in duals}


@pytest.mark.parametrize("line", [line for line in LINES if "compare" not in line])
def test_a_tampered_result_fails(stored, line):
    document, verified = stored(line)
    for change in tamperings(document):
        run = verified(document | change)
        assert run.code == 1 and "check failed" in run.err, change


def test_a_tampered_comparison_fails(stored):
    document, verified = stored("compare urquhart-3.8.1.json")
    first, *others, baseline = document["rows"]
    assert not baseline["proved"]
    for change in tamperings(first):
        assert verified(document | {"rows": [first | change, *others, baseline]}).code == 1, change
    for change in [{"edges": [], "objective": 0}, {"objective": 46}, {"proved": True}]:
        assert verified(document | {"rows": [first, *others, baseline | change]}).code == 1
    for change in [{"rows": [baseline], "cross_checks": []}, {"cross_checks": []}]:
        assert verified(document | change).code == 1


@pytest.mark.parametrize("line", LINES[1:7:2] + LINES[7::3])
def test_a_misshapen_result_gets_a_message(stored, line):
    document, verified = stored(line)
    keys = {"rows", "arcs", "shipments", "elements", "routes", "certificate", "status", "bound"}
    for key in keys & document.keys():
        for junk in ["x", [None], [{}], {"reduction": []}]:
            assert verified(document | {key: junk}).code in (1, 2), (key, junk)


@pytest.mark.parametrize(
    ("line", "other"),
    [
        ("postman streets.csv --chains 2", ""),
        ("postman streets.csv --chains 2", "--chains 3"),
        ("postman streets.csv", "--chains 1"),
        ("postman streets.csv --start depot", "--start farm"),
        ("transversal jobs.json", "--max-cardinality"),
        ("transversal jobs.json --unweighted", ""),
    ],
)
def test_the_question_comes_from_the_options(stored, line, other):
    document, verified = stored(line)
    assert verified(document, other.split()).code == 1


def test_options_of_another_command_are_refused(stored):
    document, verified = stored("flow pipes.max")
    run = verified(document, ["--perfect"])
    assert run.code == 2 and "--perfect does not apply to a result of flow" in run.err


def test_routes_in_separate_components(cli, result, tmp_path):
    (file := tmp_path / "islands.csv").write_text("u,v,weight\na,b,0.1\nc,d,0.2\nd,e,3\nd,f,1\n")
    for options, status in [([], "infeasible"), (["--chains", 2], "optimal, objective 4.5")]:
        result.write_text(cli("postman", file, *options, "--json").out)
        assert status in cli("verify", file, result, *options).out


def test_the_gap_is_the_one_that_was_computed(stored):
    document, verified = stored("solve urquhart-3.8.1.json")
    assert verified(document | {"gap": 0.5}).out.rstrip().endswith("relative gap 0")


def test_a_failure_hints_at_the_options_of_the_solve(cli, result):
    cli("solve", TOWNS, "--min", "--perfect", "-o", result)
    run = cli("verify", TOWNS, result)
    assert run.code == 1 and "hint: " in run.err and "--min, --perfect" in run.err
    cli("solve", TRIANGLE, "--method", "mip", "-o", result)
    assert cli("verify", TRIANGLE, result).err.endswith("the result carries no certificate\n")


@pytest.fixture
def bids(tmp_path):
    (path := tmp_path / "bids.csv").write_text("u,v,weight,hours\na,b,5,4\nb,c,8,1\nc,d,5,4\n")
    return path


def test_the_constraints_come_from_the_options(cli, result, bids):
    budget = Constraint([4, 1, 4], at_most=7)
    cutplane.write(solve_constrained(cutplane.read(bids, weight="weight"), [budget]), result)

    def verified(*options):
        return cli("verify", bids, result, "--weight", "weight", *options)

    run = verified("--plain")
    assert run.code == 1 and "(at most 7), which is not given" in run.err
    run = verified()
    assert run.code == 0 and "assumes the constraints that the result holds" in run.out
    assert "(at most 7)" in run.out


def test_a_trusted_cut_is_said_to_be(cli):
    folder = ROOT / "tests" / "released" / "2276597"
    run = cli("verify", folder / "trusted.json", folder / "trusted.tree.json")
    assert run.code == 0 and "a separator gave 1 of the constraints" in run.out


def test_no_tour_does_not_pass_for_no_matching(cli, result, bids):
    options = bids, result, "--weight", "weight"
    cli("tour", bids, "--weight", "weight", "-o", result)
    run = cli("verify", *options)
    assert run.code == 0 and "about tours, and says nothing of b-matchings" in run.out
    assert cli("verify", *options, "--plain").code == 1
    assert cli("verify", *options, "--perfect").code == 2
    assert cli("verify", *options, "--constraint", "hours <= 7").code == 2


@pytest.mark.parametrize(("line", "key"), [("compare", "rows"), ("solve --best 2", "results")])
def test_an_entry_cannot_turn_the_question_into_a_tour(cli, result, line, key):
    document = cli(*line.split(), TRIANGLE, "--json").json
    document[key][0] |= {"tree": None, "tour": None, "proved": True}
    result.write_text(json.dumps(document))
    run = cli("verify", TRIANGLE, result)
    assert run.code == 1 and "about tours" in run.err


def test_a_ranking_says_whether_it_is_proved_complete(cli, result):
    document = cli("solve", TRIANGLE, "--best", 3, "--json").json
    gapped = document | {"results": document["results"][::2], "k": 2}
    for stored, code, words in [
        (document, 0, "and none is missing between them"),
        (gapped, 1, "a solution may be missing"),
        (gapped | {"version": 1}, 0, "does not show that none is missing"),
    ]:
        result.write_text(json.dumps(stored))
        run = cli("verify", TRIANGLE, result)
        assert run.code == code and words in run.out + run.err


def test_solve_writes_a_proof_for_other_checkers(cli, tmp_path):
    assert cli("solve", TRIANGLE, "-o", tmp_path / "proof.vipr").code == 0
    assert "\nRTP range 10 10\n" in (tmp_path / "proof.vipr").read_text()
