def test_counting_from_0_or_from_1(edges):
    assert edges("3 2\n0 1 5\n1 2 7") == [(0, 1, 5), (1, 2, 7)]
    assert edges("3 2\n1 2 5\n2 3 7") == [(1, 2, 5), (2, 3, 7)]


def test_a_first_line_that_could_be_an_edge(edges, refusal):
    assert "--format edges or --format blossom" in refusal("3 2\n0 1\n1 2")
    assert len(edges("3 2\n0 1\n1 2", format="blossom")) == 2
    assert len(edges("3 2\n0 1\n1 2", format="edges")) == len(edges("3 7\n0 1\n1 2")) == 3


def test_refusals(refusal):
    assert "line 1: the header promises 3 edges" in refusal("3 3\n0 1 5\n1 2 7")
    assert "line 3: the vertex '3' is outside" in refusal("3 2\n0 1 5\n1 3 7")
    assert "line 3: expected 'U V WEIGHT'" in refusal("3 2\n0 1 5\n1 2")
    assert "number of vertices" in refusal("1000000000000 1\n0 1 5")
