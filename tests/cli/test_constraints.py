"""``--constraint`` on solve and verify."""

import re

import pytest

BIDS = """reviewer,paper,score,hours,age >= 65,note
ann,p1,9,6,1,a
ann,p2,7,2,1,b
bo,p1,6,3,0,c
bo,p2,8,5,0,d
bo,p3,5,2,0,e
cy,p2,4,1,0,f
cy,p3,7,4,0,g
"""
BRANCHED = []


@pytest.fixture
def on_bids(cli, tmp_path):
    (tmp_path / "bids.csv").write_text(BIDS)
    reading = "--ends", "reviewer,paper", "--weight", "score"
    return lambda command, *more: cli(command, tmp_path / "bids.csv", *more, *reading)


@pytest.mark.parametrize(
    ("text", "best", "line"),
    [
        ("hours <= 11", 20, "hours +at most 11 +9 +2"),
        ("11>=hours", 20, "hours +at most 11 +9 +2"),
        ("hours == 6", 14, "hours +exactly 6 +6 +0"),
        ("2 <= hours <= 5.5", 13, "hours +from 2 to 5.5 +5 +0.5"),
        ("'age >= 65' <= 0", 15, "age >= 65 +at most 0 +0 +0"),
    ],
)
def test_the_summary_has_the_use_and_the_slack(on_bids, text, best, line):
    run = on_bids("solve", "--constraint", text)
    assert run.code == 0 and f"Objective  {best}\n" in run.out
    assert re.search(f"^{line}$", run.out, re.M)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("hours < 11", "only <=, >= and =="),
        ("hours", "one column and plain numbers"),
        ("hours <= 5 + 6", "one column and plain numbers"),
        ("2 * hours <= 11", "no column '2 * hours'"),
        ("hour <= 11", "no column 'hour'"),
        ("note <= 11", "note"),
        ("3 >= hours <= 11", "one lower and one upper side"),
        ("12 <= hours <= 11", "above the at_most"),
    ],
)
def test_a_bad_constraint_is_refused(on_bids, text, cause):
    run = on_bids("solve", "--constraint", text)
    assert run.code == 2 and cause in run.err.partition(f"--constraint {text!r}: ")[2]


def test_the_conflict_is_named(on_bids):
    texts = "hours <= 11", "'age >= 65' <= 1", "score >= 21"
    run = on_bids("solve", *(word for text in texts for word in ("--constraint", text)))
    assert run.code == 3 and "together: 'hours' (at most 11), 'score' (at least 21)." in run.out


def test_the_most_edges_are_solved_stored_and_verified(on_bids, tmp_path):
    stored, flags = tmp_path / "result.json", ("--max-cardinality", "--constraint", "hours <= 8")
    run = on_bids("solve", *flags, "-o", stored, "--report", tmp_path / "page.html")
    assert run.code == 0 and "and one for the greatest cardinality" in run.out
    assert "optimal, objective 14" in on_bids("verify", stored, *flags).out
    assert on_bids("verify", stored, *flags[:2], "hours <= 9").code == 1
    assert on_bids("solve", *flags, "-o", tmp_path / "proof.vipr").code == 0


def test_a_missing_constraint_gets_its_own_hint(on_bids, tmp_path):
    on_bids("solve", "--constraint", "hours <= 11", "-o", stored := tmp_path / "result.json")
    run = on_bids("verify", stored, "--plain")
    assert run.code == 1 and "such as each --constraint" in run.err and "--min" not in run.err


def first_fractional(fork):
    BRANCHED.append(edge := min(fork.fractional))
    return edge


def test_the_options_of_the_tree_are_used(on_bids):
    def solved(*options):
        run = on_bids("solve", "--constraint", "hours <= 11", *options, "--json")
        assert run.json["objective"] == 20
        return run.json

    nodes = solved("--branching", f"{__name__}:first_fractional")["tree"]["nodes"]
    assert nodes[0]["edge"] == BRANCHED[0]
    solved("--cuts", "none", "--no-propagate")
    for flag in "--cuts", "--branching":
        run = on_bids("solve", "--constraint", "hours <= 11", flag, "other")
        assert run.code == 2 and "'other'" in run.err


@pytest.mark.parametrize(
    "option", ["--cuts none", "--branching strong", "--no-propagate", "--propagate --best 2"]
)
def test_the_options_of_the_tree_need_a_constraint(on_bids, option):
    run = on_bids("solve", *option.split())
    assert run.code == 2 and option.split()[0] in run.err and "only --constraint" in run.err
