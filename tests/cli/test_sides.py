"""Loads for the two sides of a problem."""

import pytest

from tests.helpers import ROOT

SCORES = [
    ",P1,P2,P3\nAnn,9,8,7\nBo,1,2,4",
    "worker,P1,P2,P3\nAnn,9,8,7\nBo,1,2,4",
    "reviewer,paper,score\n1,1,9\n1,2,8\n1,3,7\n2,1,1\n2,2,2\n2,3,4",
    "%%MatrixMarket matrix array integer general\n2 3\n9\n1\n8\n2\n7\n4",
]


@pytest.fixture
def solved(cli, tmp_path):
    def solved(text, *options):
        (tmp_path / "input").write_text(text)
        return cli("solve", tmp_path / "input", "--method", "primal-dual", "--json", *options)

    return solved


@pytest.mark.parametrize("text", SCORES)
@pytest.mark.parametrize(
    ("options", "best"),
    [("--row-b 3", 24), ("--row-b 1,3", 21), ("--column-b 0,inf", 13), ("--row-b 2 --b 2", 23)],
)
def test_loads(solved, text, options, best):
    assert solved(text, *options.split()).json["objective"] == best


def test_two_sets_of_points(solved, tmp_path):
    (controls := tmp_path / "controls.csv").write_text("id,age\nc1,31\nc2,28\nc3,52\nc4,70")
    options = ["--others", controls, "--metric", "cityblock", "--min", "--row-b", "2,2"]
    assert solved("id,age\nt1,30\nt2,50", *options).json["objective"] == 25
    assert solved("id,age\nt1,30\nt2,50", *options, "--radius", "10").code == 3


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (SCORES[0], "--row-b 1,2,3", "--row-b takes a number or LEAST,MOST"),
        (SCORES[0], "--row-b 3,1", "its least is above its most"),
        ("p edge 2 1\ne 1 2", "--row-b 2", "need two sides"),
        ("x,y\n0,0\n1,1", "--metric cosine --column-b 2", "zero vector"),
        ("x,y\n0,1\n1,1", "--metric cosine --column-b 2", "need two sides"),
        (",A,B\nA,0,1\nB,1,0", "--no-bipartite --row-b 2", "need two sides"),
    ],
)
def test_refusals(solved, text, options, message):
    run = solved(text, *options.split())
    assert run.code == 2 and message in run.err


@pytest.mark.parametrize(
    ("command", "best"),
    [
        ("distances.csv --radius 5 --max-cardinality", 5),
        ("patid-treated.csv --others patid-controls.csv --row-b 1,1", 2),
        ("score-treated.csv --others score-controls.csv --row-b 1,1 --radius 0.2", 0.2),
        ("r-table.txt --metric euclidean --perfect", 2),
    ],
)
def test_tables_of_subjects(cli, monkeypatch, command, best):
    monkeypatch.chdir(ROOT / "tests/formats/tables/samples")
    assert cli("solve", *command.split(), "--min", "--json").json["objective"] == pytest.approx(
        best
    )


def test_an_edge_is_named_without_its_sides(solved):
    assert solved(SCORES[2], "--bipartite", "--force", "2,1").json["objective"] == 9
