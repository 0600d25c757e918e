import math

import pytest

GRAPH = "007,7,1\n7,NA,2"


@pytest.mark.parametrize(
    "table",
    [
        "vertex,b\n007,1\n7,inf\nNA,3",
        "NA 3\n7 inf\n007 1",
        "Wer;Anzahl\n007;1\n7;inf\nNA;3",
        "lower,b,name\n0,1,007\n0,inf,7\n1,3,NA",
    ],
)
def test_a_table_of_labels(reading, save, table):
    assert reading(GRAPH, b=save(table, "b")).problem.b == {"007": 1, "7": math.inf, "NA": 3}


def test_numbered_vertices_and_both_bounds_in_one_table(reading, save):
    table = save("id,lower,b\n1,0,2\n2,1,3", "bounds")
    problem = reading("p edge 2 1\ne 1 2", b=table, lower=str(table)).problem
    assert (problem.lower, problem.b) == ({1: 0, 2: 1}, {1: 2, 2: 3})


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("007,1\n7,1\nNA,1\nx,1", "b, line 4: the problem has no vertex 'x'"),
        ("007,1\n7,1\n7,2", "b, line 3: vertex '7' is listed twice"),
        ("007,1\n7,1", "there is none for 'NA'"),
        ("007,1\n7,1.5\nNA,1", "b, line 2: the bound '1.5' is not inf or a whole number"),
        ("name,lower\n007,1\n7,1\nNA,1", "called b"),
    ],
)
def test_refusals(refusal, save, table, message):
    assert message in refusal(GRAPH, b=save(table, "b"))
