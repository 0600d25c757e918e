import json

import pytest

from tests.helpers import ROOT

SAMPLES = ROOT / "tests/formats/tables/samples"
MASTS = ROOT / "instances/masts.csv"
SQUARE = """NAME: square
TYPE: TSP
DIMENSION: 4
EDGE_WEIGHT_TYPE: EUC_2D
FIXED_EDGES_SECTION
1 3
-1
NODE_COORD_SECTION
1 0 0
2 4 0
3 4 3
4 0 3
EOF
"""


def test_a_stored_tour_verifies_until_it_is_changed(cli, tmp_path):
    stored = tmp_path / "tour.json"
    run = cli("tour", MASTS, "-o", stored, "--report", tmp_path / "tour.html")
    assert run.code == 0 and "optimal" in run.out and "<svg" in (tmp_path / "tour.html").read_text()
    assert cli("verify", MASTS, stored).code == 0
    document = json.loads(stored.read_text())
    stored.write_text(json.dumps(document | {"bound": document["bound"] + 1}))
    assert cli("verify", MASTS, stored).code == 1


def test_more_kinds_of_cut_give_a_better_bound(cli):
    towns = ROOT / "instances/towns.tsp"
    answers = [
        cli("tour", towns, "--no-branch", "--cuts", cuts, "--json").json
        for cuts in ("none", "subtour", "subtour,blossom")
    ]
    assert answers[0]["bound"] < answers[1]["bound"] < answers[2]["bound"]
    assert answers[0]["status"] == "limit" and answers[0]["stopped"] == "no cuts"


def test_a_fixed_edge_is_honoured(cli, tmp_path):
    (tmp_path / "square.tsp").write_text(SQUARE)
    assert cli("tour", tmp_path / "square.tsp", "--json").json["objective"] == 16


@pytest.mark.parametrize(
    ("text", "pair"),
    [
        ((SAMPLES / "one-way-matrix.csv").read_text(), "'A' to 'B' is 28, and 'B' to 'A' is 31"),
        ((SAMPLES / "one-way-list.csv").read_text(), "'A' to 'B' is 1, and 'B' to 'A' is 9"),
        (",V1,V2,V3\nA,0,1,2\nB,1,0,3\nC,2,4,0", "'B' to 'C' is 3, and 'C' to 'B' is 4"),
        (",A,C,B\nA,,2,1\nB,1,3,\nC,,,3", "'A' to 'C' is 2, and 'C' to 'A' is not given"),
        ("0 1 2 5\n1 0 3 5\n2 3 0 5\n5 5 6 0", "'3' to '4' is 5, and '4' to '3' is 6"),
    ],
)
def test_asymmetric_distances_are_refused(cli, tmp_path, text, pair):
    (tmp_path / "input").write_text(text)
    run = cli("tour", tmp_path / "input")
    assert run.code == 2 and f"a tour needs symmetric distances, but {pair}" in run.err


def test_a_list_may_give_both_directions_and_a_longer_road(cli, tmp_path):
    (tmp_path / "input").write_text("from,to,km\na,b,1\nb,a,1\na,b,7\nb,c,2\nc,a,3")
    assert cli("tour", tmp_path / "input", "--json").json["objective"] == 6


def test_an_output_is_refused_before_the_search(cli, tmp_path):
    (others := tmp_path / "others.csv").write_text("x,y\n1,2")
    for cause, *options in [
        ("must end in .json or .csv", "-o", tmp_path / "proof.vipr"),
        ("this is an input file", "-o", others, "--others", others),
    ]:
        run = cli("tour", MASTS, *options)
        assert (run.code, run.out) == (2, "") and cause in run.err
