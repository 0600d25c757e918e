import numpy as np
import pytest

import cutplane
from cutplane.model.graph import CompleteGraph


def test_named_columns(reading, edges):
    assert edges("id,Y,name,X\n1,0,a,0\n2,4,b,3") == [("a", "b", 5)]
    assert edges("x,y,z\n0,0,0\n2,3,6") == [(1, 2, 7)]
    assert isinstance(reading("x,y\n0,0\n3,4").problem.graph, CompleteGraph)


def test_another_metric(edges):
    assert edges("x,y\n0,0\n3,4", metric="MAN_2D") == [(1, 2, 7)]


def test_bare_numbers_need_the_format(edges, refusal):
    assert "--format points" in refusal("0.5 0\n3.5 4")
    assert edges("0.5 0\n3.5 4", format="points") == [(1, 2, 5)]
    assert edges("1 0 0\n2 3 4", format="points") == [("1", "2", 5)]


def test_latitude_and_longitude(edges):
    [(_, _, quarter)] = edges("city,Longitude,Latitude\npole,12,90\nequator,-70,0")
    assert quarter == pytest.approx(10_007.56, abs=0.01)


@pytest.mark.parametrize("sense", ["min", "max"])
def test_pricing_on_the_globe_misses_no_edge(sense):
    places = np.random.default_rng(0).uniform((-90, -180), (90, 180), (120, 2))
    problem = cutplane.Problem.from_points(places, "haversine", sense=sense, perfect=True)
    listed = cutplane.Problem(problem.edges, problem.weights, sense=sense, perfect=True)
    assert cutplane.solve(problem, "primal-dual").objective == pytest.approx(
        cutplane.solve(listed, "primal-dual").objective, rel=1e-9
    )


def test_refusals(refusal):
    assert "line 3: the label 'a' occurs twice" in refusal("name,x,y\na,0,0\na,1,1")
    assert "line 3: the coordinate is empty" in refusal("name,x,y\na,0,0\nb,1,")
    assert "line 2: the coordinate '91' is out of range" in refusal("lat,lon\n91,0\n0,0")
    assert "row of totals" in refusal("name,x,y\na,1,1\nTotal,1,1")
