import numpy as np
import pytest
from scipy.spatial.distance import pdist

import cutplane
from cutplane.model.graphs.graph import CompleteGraph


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
    assert "line 3: point 'b' has a missing value" in refusal("name,x,y\na,0,0\nb,1,")
    assert "line 2: point 1 has 91 in column 'lat', which is out of range" in refusal(
        "lat,lon\n91,0\n0,0"
    )
    assert "row of totals" in refusal("name,x,y\na,1,1\nTotal,1,1")


SUBJECTS = np.array([[34, 5, 22.5], [51, 6, 27], [29, 9, 20], [45, 2, 31], [60, 4, 24.5]])


def covariates(first="id", ids=("S1", "S2", "S3", "S4", "S5")):
    rows = [",".join(map(str, [name, *row])) for name, row in zip(ids, SUBJECTS, strict=True)]
    return "\n".join([f"{first},age,x,y", *rows])


@pytest.mark.parametrize(
    "metric", ["cosine", "mahalanobis", "sqeuclidean", "cityblock", "chebyshev"]
)
@pytest.mark.parametrize(
    ("first", "ids"),
    [("who", "abcde"), ("PatientID", "73914"), ("subject", "73914"), ("code", "34567")],
)
def test_covariates(reading, metric, first, ids):
    problem = reading(covariates(first, ids), metric=metric).problem
    assert list(problem.vertices) == list(ids)
    assert problem.weights == pytest.approx(pdist(SUBJECTS, metric))


def test_choosing_the_columns(reading, edges):
    assert "'age' are not used" in reading(covariates(), metric="euclidean").notes[0]
    assert edges(covariates(), columns=["age"])[0] == ("S1", "S2", 17)
    assert edges("treated,a,b\n1,0,0\n1,3,4", columns=["a", 3]) == [(1, 2, 5)]


def test_a_radius(edges):
    assert edges(covariates(), columns=["age"], radius=5) == [("S1", "S3", 5)]


def test_a_second_set(edges, save, refusal):
    treated = "id,age,dose\n1,30,1\n2,50,2"
    others = save("dose;id;age\n5;1;33", "others")
    found = edges(treated, others=others, metric="cityblock")
    assert found == [("row 1", "column 1", 7), ("row 2", "column 1", 20)]
    assert "others: there is no column 'dose'" in refusal(
        treated, others=save("id,age\n1,3", "others")
    )
    assert "have 3 coordinates, not 2" in refusal(treated, others=save("7,3,5\n2,4,4", "others"))


@pytest.mark.parametrize(
    "names", ["lng,lat", "pickup_lon,pickup_lat", "Longitude (deg),Latitude (deg)"]
)
@pytest.mark.parametrize("options", [{}, {"metric": "haversine"}, {"columns": [2, 3]}])
def test_latitude_and_longitude_go_by_name(edges, names, options):
    [(_, _, far)] = edges(f"city,{names}\na,0,60\nb,180,60", **options)
    assert far == pytest.approx(6671.7, abs=0.1)


@pytest.mark.parametrize(
    ("text", "metric", "message"),
    [
        (
            "id,age,pay\na,1,2\nb,3,NA",
            "cosine",
            "line 3: point 'b' has a missing value in column 'pay'",
        ),
        ("id,age,sex\na,1,F\nb,3,M", "cosine", "line 2: column 'sex' holds text, such as 'F'"),
        (
            "id,a,b\na,1,2\nb,3,4\nc,old,5",
            "cosine",
            "line 4: the coordinate 'old' is not a number (column 'a')",
        ),
        ("id,age,pay\na,1,2\nb,0,0", "cosine", "line 3: point 'b' is a zero vector"),
        ("id,age,pay\na,1,2\nb,3,2\nc,4,2", "mahalanobis", "column 'pay'"),
    ],
)
def test_faulty_covariates(refusal, text, metric, message):
    assert message in refusal(text, metric=metric)
