import gzip

import pytest

import cutplane


def test_settings_go_to_the_problem(save):
    problem = cutplane.read(save("a b 1\nb c 2"), b={"a": 1, "b": 2, "c": 1}, sense="min")
    assert (problem.b["b"], problem.sense) == (2, "min")


def test_notes_are_warnings(save):
    with pytest.warns(UserWarning, match="input: 1 edge repeats a pair"):
        cutplane.read(save("a b 1\nb a 2"))


def test_neighbors_thin_out_any_graph(edges):
    assert edges("a b 1\nb c 2\na c 9", neighbors=1) == [("a", "b", 1), ("b", "c", 2)]


def test_content_counts_for_more_than_the_name(reading):
    assert reading(gzip.compress(b"p edge 2 1\ne 1 2 3"), "graph.csv").how == "DIMACS edge"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"weight": "cost"}, "--weight does not apply to this file, read as DIMACS"),
        ({"capacity": "x"}, "--capacity COLUMN does not apply"),
        ({"sheet": "x"}, "workbooks only"),
        ({"format": "xml"}, "the format is 'xml', not table"),
        ({"format": "tsplib"}, "line 1"),
        ({"perfct": True}, "unknown setting 'perfct'"),
        ({"delimiter": "ab"}, "the delimiter 'ab'"),
        ({"decimal": ";"}, "decimal mark"),
        ({"empty_weight": "inf"}, "'skip' or a number"),
        ({"ends": "ab"}, "two columns"),
    ],
)
def test_an_option_that_can_have_no_effect_is_refused(refusal, options, message):
    assert message in refusal("p edge 2 1\ne 1 2 3", **options)
