import csv
import json
import shutil

import pytest

from tests.helpers import ROOT

TOWNS = ROOT / "instances" / "towns.tsp", "--min", "--perfect"
PATH = ROOT / "instances" / "urquhart-2.6.1.dimacs"  # weighted 2, 10, 4
TRIANGLE = ROOT / "instances" / "urquhart-2.6.2.dimacs"


def test_the_summary_says_what_was_read_solved_and_proved(cli):
    run = cli("solve", *TOWNS)
    assert run.code == 0
    for part in "TSPLIB, EUC_2D", "minimum-weight perfect matching; 140 vertices", "checked":
        assert part in run.out
    assert run.err.startswith("round 1: LP value") and "\x1b" not in run.out + run.err


def test_json_is_all_that_standard_output_has(cli):
    run = cli("solve", PATH, "--json")
    assert (run.json["status"], run.json["objective"], run.json["bound"]) == ("optimal", 10, 10)
    assert run.json["edges"] == [{"u": 2, "v": 3, "count": 1, "index": 1}]
    assert {"version", "seconds", "certificate", "trace"} <= run.json.keys()
    assert "DIMACS edge" in run.err


@pytest.mark.parametrize(
    ("options", "objective"),
    [
        ("--min", 0),
        ("--perfect", 6),
        ("--b 2", 16),
        ("--b 3 --capacity inf", 30),
        ("--b 3 --capacity 2", 26),
        ("--min --lower 1 --b inf", 6),
        ("--max-cardinality", 6),
        ("--min --cardinality 1", 2),
        ("--neighbors 1", 6),
        ("--method primal-dual", 10),
        ("--method mip", 10),
        ("--lp pulp", 10),
    ],
)
def test_options(cli, options, objective):
    assert cli("solve", PATH, *options.split(), "--json").json["objective"] == objective


@pytest.mark.parametrize("command", ["solve", "solve --best 2", "compare"])
def test_a_minimum_that_chooses_no_edge_gets_a_hint(cli, command):
    assert "add --perfect" in cli(*command.split(), PATH, "--min").err
    for options in [], ["--min", "--perfect"], ["--min", "--cardinality", 0]:
        assert "no edge is chosen" not in cli(*command.split(), PATH, *options).err


def test_options_override_only_what_they_name_in_a_stored_problem(cli):
    stored = ROOT / "instances" / "urquhart-3.8.1.json"
    assert "minimum-weight b-matching, b = 1 to 3" in cli("solve", stored, "--min").out
    assert "maximum-weight matching" in cli("solve", stored, "--b", 1).out


def test_the_loops_options_take_effect(cli):
    def rounded(*options):
        trace = cli("solve", *TOWNS, *options, "--json").json["trace"]
        return trace[0]["incumbent"] is not None

    assert not rounded("--preset", "paper")
    assert rounded(
        "--preset", "paper", "--option", "incumbent=on", "--option", "odd-components=yes"
    )


@pytest.mark.parametrize(
    ("arguments", "code", "status"),
    [
        ((TRIANGLE, "--perfect"), 3, "infeasible"),
        ((TRIANGLE, "--b", "inf", "--capacity", "inf"), 3, "unbounded"),
        ((*TOWNS, "--time-limit", 0), 4, "limit"),
    ],
)
def test_exit_codes(cli, arguments, code, status):
    assert cli("solve", *arguments, "--json").json["status"] == status
    run = cli("solve", *arguments)
    assert run.code == code and f"{status}: " in run.out


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--b 1.5", "b is 1.5"),
        ("--b nan", "b is nan"),
        ("--b nowhere.csv", "nowhere.csv: No such file"),
        ("--lower 2", "above its b"),
        ("--min --max", "not both"),
        ("--method simplex9", "unknown method"),
        ("--lp other", "other"),
        ("--time-limit -1", "time_limit"),
        ("--neighbors 0", "at least 1"),
        ("--option ageing", "NAME=VALUE"),
        ("--option ageing=maybe", "true or false"),
        ("--preset fast", "unknown preset"),
        ("-o out.xlsx", "must end in .json"),
        ("-o nowhere/out.csv", "does not exist"),
    ],
)
def test_bad_input_gets_one_line_and_exit_code_2(cli, options, message):
    run = cli("solve", PATH, *options.split(), "--json")
    assert (run.code, run.out) == (2, "")
    assert run.err.splitlines()[-1].startswith("error: ") and message in run.err


def test_a_bad_file_is_named_with_its_line(cli, tmp_path):
    (path := tmp_path / "bad.csv").write_text("u,v,weight\na,b,1\nb,c,x")
    assert cli("solve", path) == (2, "", f"error: {path}, line 3: the weight 'x' is not a number\n")


def test_the_output_file_holds_what_json_prints(cli, tmp_path):
    run = cli("solve", PATH, "--json", "-o", tmp_path / "out.json")
    assert json.loads((tmp_path / "out.json").read_text()) == run.json


def test_the_input_is_never_written_over(cli, tmp_path):
    path = shutil.copy(PATH, tmp_path / "graph.csv")
    assert cli("solve", path, "-o", tmp_path / "." / "graph.csv").code == 2
    assert path.read_text() == PATH.read_text()


def test_labels_do_nothing_to_terminals_and_spreadsheets(cli, tmp_path):
    labels = ["\x1b]0;x\x07", "[/bold]:smile:", "=1+1", "a\u202e\x9b2J"]
    (path := tmp_path / "odd.csv").write_text("u,v,weight\n{},{},1\n{},{},-2".format(*labels))
    run = cli("solve", path, "--perfect", "-o", tmp_path / "out.csv")
    assert r"\x1b]0;x\x07" in run.out and "[/bold]:smile:" in run.out
    stored = cli("solve", path, "--perfect", "--json")
    assert [edge[end] for edge in stored.json["edges"] for end in "uv"] == labels
    refused = cli("solve", path, "--b", 2, "--perfect")
    assert "".join([*run[1:], *stored[1:], *refused[1:]]).replace("\n", "").isprintable()
    with (tmp_path / "out.csv").open(encoding="utf-8") as file:
        assert list(csv.reader(file))[2] == ["'=1+1", labels[3], "-2", "1", "1"]


def test_a_terminal_gets_a_table_of_rounds(cli, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    run = cli("solve", *TOWNS, "--json")
    assert "fractional" in run.err and "\x1b[" in run.err and "round 1:" not in run.err
    assert run.json["status"] == "optimal"
