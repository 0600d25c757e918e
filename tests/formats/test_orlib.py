from functools import partial


def test_a_matrix_wraps_anywhere(edges):
    assert edges("2\n1\n2 3\n4") == [
        ("row 1", "column 1", 1),
        ("row 1", "column 2", 2),
        ("row 2", "column 1", 3),
        ("row 2", "column 2", 4),
    ]


def test_triples_could_be_an_edge_list_below_a_count(edges, refusal):
    text = "4\n1 2 9\n4 1 8"
    assert "--format edges or --format orlib" in refusal(text)
    assert edges(text, format="orlib") == [("row 1", "column 2", 9), ("row 4", "column 1", 8)]
    assert edges(text, format="edges") == [("1", "2", 9), ("4", "1", 8)]


def test_as_many_numbers_in_triples_as_in_a_matrix(edges):
    assert len(edges("6\n" + "1 2 3\n" * 12, format="orlib")) == 12
    assert len(edges("3\n" + "1 2 3\n" * 3, format="orlib")) == 9


def test_refusals(refusal):
    refusal = partial(refusal, format="orlib")
    assert "promises 4×4 costs" in refusal("4\n1 2 3 4\n5 6 7 8")
    assert "line 2: the column '5' is outside" in refusal("4\n1 5 9")
    assert "line 1: the size '1000000000000' is outside" in refusal("1000000000000\n1 2 3")
