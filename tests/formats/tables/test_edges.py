import io
import math

import numpy as np
import pytest


@pytest.mark.parametrize(
    "text",
    [
        "id,node1,node2,km\n1,a,b,5\n2,b,c,7",
        "id,mentor,student,km\n8,a,b,5\n9,b,c,7",
        ",mentor,student,km\n0,a,b,5\n1,b,c,7",
        "1,a,b,5\n2,b,c,7",
        "from,to,trail,colour,km\na,b,x,red,5\nb,c,y,red,7",
        "year,target,source,Weight\n2020,b,a,5\n2021,c,b,7",
        "cost,mentor,student\n5,a,b\n7,b,c",
    ],
)
def test_finding_the_columns(edges, text):
    assert edges(text) == [("a", "b", 5), ("b", "c", 7)]


def test_two_columns_that_could_be_the_weight(edges, refusal):
    text = "u,v,km,minutes\na,b,5,9"
    assert "'km' and 'minutes' could each be the weight; choose with --weight" in refusal(text)
    assert [edges(text, weight=key)[0][2] for key in ("KM", "minutes", 4, "none")] == [5, 9, 9, 1]
    assert "the columns are 'u', 'v', 'km' and 'minutes'" in refusal(text, weight="cost")
    assert "holds vertices" in refusal(text, weight="u")
    assert "say 3 or 4" in refusal("u,v,km,km\na,b,5,9", weight="km")


def test_columns_of_vertices_that_are_not_evident(edges, refusal):
    assert "--ends" in refusal("5,a,b\n7,b,c") and "--ends" in refusal("a,5,b\nb,7,c")
    assert edges("5,a,b\n7,b,c", ends=(2, 3)) == [("a", "b", 5), ("b", "c", 7)]


def test_weights_with_units_are_not_passed_over(refusal):
    assert "'5 km', is not all numbers" in refusal("u,v,far\na,b,5 km\nb,c,7 km")


def test_empty_weights(reading, edges, refusal):
    text = "u,v,weight\na,b,5\nb,c,\nc,d,NA"
    assert "line 3: the weight is empty; say --empty-weight" in refusal(text)
    assert edges(text, empty_weight="skip") == [("a", "b", 5)]
    assert [w for *_, w in edges(text, empty_weight="0.5")] == [5, 0.5, 0.5]
    assert reading(text, empty_weight="skip").problem.n == 4


def test_what_numpy_saves(edges):
    np.savetxt(file := io.StringIO(), [[11, 12, 0.1], [12, 13, 7]])
    (_, v, first), (u, _, second) = edges(file.getvalue())
    assert u == v and (first, second) == (0.1, 7)


def test_capacities(reading, refusal):
    text = "u,v,cost,capacity\na,b,5,2\nb,c,7,inf"
    assert reading(text, capacity="capacity").problem.capacity == [2, math.inf]
    assert "--capacity" in reading(text, weight="cost").notes[0]
    assert "line 2: the capacity '2.5'" in refusal(text.replace("2", "2.5"), capacity="capacity")


def test_labels_that_look_alike_are_noted(reading):
    assert reading("Ann,Bob,1\nANN,Cy,2").notes == ["'Ann' and 'ANN' are different vertices"]
    assert reading("1,2.0,5\n2,3.0,7").notes == ["'2.0' and '2' are different vertices"]
