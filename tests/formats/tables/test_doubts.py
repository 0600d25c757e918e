"""A table that could be another problem is read rightly, or the doubt is named."""

import itertools
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy.sparse import csr_array

import cutplane
from cutplane import InputError, Problem, solve

SAMPLES = Path(__file__).parent / "samples"
LEAST = {"sense": "min", "perfect": True}
DISTANCES = np.array([[0, 2, 9, 7], [2, 0, 8, 9], [9, 8, 0, 3], [7, 9, 3, 0]])


def best(problem):
    return solve(problem, "primal-dual").objective


@pytest.mark.parametrize(
    ("rows", "columns"),
    [
        (["New York", "Boston", "St Louis", "Reno"], ["New.York", "Boston", "St.Louis", "Reno"]),
        ([101, 102, 103, 104], ["X101", "X102", "X103", "X104"]),
        (["Köln", "Bonn", "Ulm", "Trier"], ["KOLN", "BONN", "ULM", "TRIER"]),
    ],
)
def test_respelled_labels(rows, columns):
    frame = pd.DataFrame(DISTANCES, rows, columns).iloc[:, ::-1]
    with pytest.warns(UserWarning, match="another spelling"):
        problem = Problem.from_matrix(frame, labels=True, **LEAST)
    assert (list(problem.vertices), best(problem)) == (rows, 5)


@pytest.mark.filterwarnings("error")
def test_labels_that_read_csv_made_numbers_on_one_side_only():
    frame = pd.DataFrame(DISTANCES, [1, 2, 3, 4], ["1", "2", "3", "4"])
    assert best(Problem.from_matrix(frame, labels=True, **LEAST)) == 5


def test_a_mistyped_label():
    frame = pd.DataFrame(DISTANCES, list("abcd"), list("abxd"))
    with pytest.warns(UserWarning, match="both a row and a column|under other names"):
        Problem.from_matrix(frame, labels=True)
    assert best(Problem.from_matrix(frame, False, labels=True, **LEAST)) == 5


def test_distances_rounded_to_single_precision():
    noisy = DISTANCES.astype(float)
    noisy[0, 1] = np.nextafter(np.float32(2), np.float32(3))
    with pytest.warns(UserWarning, match="symmetric but for rounding"):
        assert best(Problem.from_matrix(noisy, **LEAST)) == pytest.approx(5)


@pytest.mark.parametrize("n", [4, 200])
@pytest.mark.parametrize("diagonal", [0, 1, np.inf])
@pytest.mark.parametrize("flaw", [1e-3, 50, np.inf])
def test_a_nearly_symmetric_matrix(n, diagonal, flaw):
    costs = np.triu(np.random.default_rng(n).random((n, n)) * 10, 1)
    costs += costs.T
    np.fill_diagonal(costs, diagonal)
    costs[-1, -2] += flaw
    with pytest.warns(UserWarning, match="nearly symmetric"):
        assert Problem.from_matrix(costs).n == 2 * n


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("top", [4, 10, 1000])
def test_random_costs_raise_no_doubt(top):
    rng = np.random.default_rng(top)
    for n in 6, 7, 20, 200:
        assert Problem.from_matrix(rng.integers(1, top, (n, n))).n == 2 * n


@pytest.mark.filterwarnings("ignore:the matrix has 10 edges of weight 0")
@pytest.mark.parametrize("form", [np.triu, np.tril, lambda matrix: csr_array(np.triu(matrix))])
def test_a_triangle(form):
    with pytest.warns(UserWarning, match="one triangle.*bipartite=False"):
        assert Problem.from_matrix(form(DISTANCES)).n == 8
    assert best(Problem.from_matrix(form(DISTANCES), bipartite=False, **LEAST)) == 5


def test_which_job_can_follow_which_stays_two_sided():
    follows = np.where(np.triu(DISTANCES) > 2, DISTANCES, np.inf)
    with pytest.warns(UserWarning, match="one triangle"):
        assert Problem.from_matrix(follows).n == 8


def test_a_frame_s_totals_are_named():
    frame = pd.DataFrame([[4, 1, 5], [2, 6, 8], [6, 7, 13]], ["a", "b", "All"], ["p", "q", "All"])
    with pytest.warns(UserWarning) as caught:
        Problem.from_matrix(frame, labels=True)
    assert "'All' seems to be a row of totals" in str(caught[0].message)


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ((SAMPLES / "distances.csv").read_text(), 2),
        (",P,Q,R\nAnn,1,5,9\nBo,7,2,6", 3),
        ("from,to,km\na,b,5\nb,c,5.00000000000000001\nc,d,1", 2),
        ("x,y\n0,0\n3,4\n9,9", 1),
    ],
)
def test_a_radius_keeps_the_kind_of_table(reading, text, edges):
    whole, near = reading(text).problem, reading(text, radius=5).problem
    assert (near.vertices, near.m) == (whole.vertices, edges)


@pytest.mark.parametrize("option", [{"metric": "cosine"}, {"weight": "bo"}, {"columns": ["bo"]}])
def test_no_option_makes_a_distance_matrix_another_table(refusal, option):
    message = refusal((SAMPLES / "distances.csv").read_text(), **option)
    assert "this table is a cost matrix" in message and "--format" in message


def test_an_option_that_outweighs_a_guess_is_noted(reading):
    found = reading(",dose,pay\ns1,1,2\ns2,3,5\ns3,4,4", metric="cityblock")
    assert found.problem.n == 3 and "otherwise it would be a cost matrix" in found.notes[0]


@pytest.mark.parametrize("name", ["patid", "MRN", "subj_no", "id_number", "PatientID"])
@pytest.mark.filterwarnings("ignore:column .* looks like an id")
def test_an_id_is_no_coordinate(name):
    frame = pd.DataFrame({"age": [30, 60, 61, 31], name: [1007, 2950, 1010, 2900]})
    problem = Problem.from_points(frame, labels=True, **LEAST)
    assert (problem.vertices[0], best(problem)) == (1007, 2)


@pytest.mark.parametrize(
    "column", [{"zip": [10001, 94110] * 3}, {"akte": [51007, 22950, 71010, 32900, 40000, 61234]}]
)
def test_a_column_that_may_be_a_code_is_named(column):
    frame = pd.DataFrame(column | {"age": [30, 60, 61, 31, 5, 7]})
    with pytest.warns(UserWarning, match=f"{next(iter(column))!r} is a coordinate, but"):
        Problem.from_points(frame)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("names", [["lipid", "age"], ["row", "col"], ["x", "y"], ["no", "co"]])
def test_amounts_with_names_like_ids_stay_coordinates(names):
    frame = pd.DataFrame([[0.5 * (names[0] == "no"), 0], [3 + 0.5 * (names[0] == "no"), 4]])
    assert Problem.from_points(frame.set_axis(names, axis=1)).weights.tolist() == [5]


def test_categories():
    frame = pd.DataFrame({"age": [30, 33], "grade": pd.Categorical([1, 5])})
    with pytest.raises(InputError, match="'grade' is an unordered category"):
        Problem.from_points(frame)
    assert Problem.from_points(frame.assign(grade=frame.grade.cat.as_ordered())).weights == [5]


@pytest.mark.parametrize("metric", ["haversine", "GEO", "GEOM"])
@pytest.mark.parametrize(("place", "axis"), [([200, 0], "latitude"), ([0, -400], "longitude")])
def test_degrees_out_of_range(metric, place, axis):
    with pytest.raises(InputError, match=f"out of range: a {axis}"):
        Problem.from_points(pd.DataFrame([place, [1, 0]], columns=["lat", "lon"]), metric)
    with pytest.raises(InputError, match=f"out of range: a {axis}"):
        Problem.from_points([place, [1, 0]], metric)


@pytest.mark.parametrize("metric", ["euclidean", "sqeuclidean", "cityblock", "chebyshev"])
@pytest.mark.parametrize("offset", ["0", "1000000.07", "-31.4"])
@pytest.mark.parametrize("d", [1, 2])
def test_a_caliper_has_exactly_the_pairs_that_decimals_give(metric, offset, d):
    tenths = np.random.default_rng(d).integers(0, 12, (40, d))
    points = [[float(Decimal(offset) + Decimal(int(x)) / 10) for x in row] for row in tenths]
    norm = {"cityblock": np.sum, "chebyshev": np.max}.get(metric, lambda gaps: gaps @ gaps)
    for reach in 0, 2, 5, 10:
        limit = reach**2 if "euclidean" in metric else reach
        pairs = itertools.combinations(range(40), 2)
        near = [(u, v) for u, v in pairs if norm(abs(tenths[u] - tenths[v])) <= limit]
        radius = limit / 100 if metric == "sqeuclidean" else reach / 10
        assert Problem.from_points(points, metric, radius=radius).edges == near


@pytest.mark.parametrize("points", [[0.6, 0.800000000001], [0.6, 0.8001, 1e11], [1e15, 1e15 - 1]])
def test_a_caliper_admits_nothing_beyond_its_boundary(points):
    assert Problem.from_points(points, radius=0.2).m == 0


def test_a_caliper_on_angles():
    assert Problem.from_points([[0.1, 0.7], [0.3, 2.1], [1, 0]], "cosine", radius=0).m == 1


@pytest.mark.parametrize(
    "text",
    [
        (SAMPLES / "r-table.txt").read_text(),
        "age bmi\ns1 30 22\ns2 60 28\ns3 31 22\ns4 61 28",
        '"age","bmi"\n"3",30,22\n"17",60,28\n"8",31,22\n"9",61,28',
        '"score"\n"s1" 30\n"s2" 60\n"s3" 31\n"s4" 61',
        "Age Dose\ns1 30 22\ns2 60 28\ns3 31 22\ns4 61 28",
        "id,score\na,0.5\nb,7.5\nc,1.5\nd,8.5",
        "patid,propensity\n17,0.5\n4,7.5\n99,1.5\n3,8.5",
        "score\n1\n7\n2\n8",
        "0.5\n7.5\n1.5\n8.5",
    ],
)
def test_r_s_tables_and_one_score_for_each_subject(optimum, text):
    assert optimum(text, **LEAST) == 2


def test_an_edge_list_from_r(edges):
    text = '"from" "to" "km"\n"4" "a" "b" 5\n"9" "b" "c" 7'
    assert edges(text) == [("a", "b", 5), ("b", "c", 7)]


def test_one_score_in_a_sheet(tmp_path):
    pd.DataFrame({"score": [1, 7, 2, 9]}).to_excel(tmp_path / "s.xlsx", index=False)
    assert best(cutplane.read(tmp_path / "s.xlsx", **LEAST)) == 3


@pytest.mark.parametrize("form", [list, np.array, pd.Series, pl.Series])
def test_one_score_in_python(form):
    assert best(Problem.from_points(form([1, 7, 2, 9]), **LEAST)) == 3
    assert Problem.from_points(form([0.6]), others=form([0.8, 0.1]), radius=0.2).m == 1


def test_two_points_that_are_nearly_symmetric():
    with pytest.warns(UserWarning, match="nearly symmetric"):
        Problem.from_matrix([[0, 2], [2.0000001, 0]])


@pytest.mark.parametrize("header", ['"1" "2" "3" "4"', "1 2 3 4", '"V1" "V2" "V3" "V4"'])
def test_a_matrix_from_r(optimum, header):
    rows = (" ".join(map(str, [i + 1, *row])) for i, row in enumerate(DISTANCES))
    assert optimum("\n".join([header, *rows]), **LEAST) == 5


@pytest.mark.parametrize(
    "columns",
    [
        {"akte": [1007, 2950], "age": [30, 60]},
        {"age": [30, 60], "chart": [100007, 295000]},
        {"age": [30, 60], "studynum": [7, 3]},
    ],
)
def test_a_likely_id_is_named_in_a_small_table(columns):
    with pytest.warns(UserWarning, match="may hold ids"):
        Problem.from_points(pd.DataFrame(columns))


def test_a_caliper_on_single_precision():
    scores = np.float32([0.1, 0.3, 0.50001])
    assert Problem.from_points(scores, radius=0.2).edges == [(0, 1)]


@pytest.mark.parametrize(("filler", "diagonal"), [(0, 999), (9999, 9999), (-1, np.inf)])
def test_a_triangle_with_any_filler(filler, diagonal):
    costs = np.where(np.triu(DISTANCES) > 0, DISTANCES, float(filler))
    np.fill_diagonal(costs, diagonal)
    for matrix in costs, costs.T:
        with pytest.warns(UserWarning, match="one triangle of the matrix holds only"):
            assert Problem.from_matrix(matrix).n == 8


def test_a_table_given_to_the_wrong_constructor():
    with pytest.warns(UserWarning, match="looks like a matrix of distances"):
        Problem.from_points(DISTANCES)
    with pytest.warns(UserWarning, match="named like those of a list of edges"):
        Problem.from_matrix(pl.DataFrame({"u": [1, 2], "v": [2, 3], "weight": [5, 6]}))


@pytest.mark.parametrize(
    ("points", "edges"),
    [
        ([0.6, 0.8, 1 / 3], [(0, 1)]),  # one long decimal among short ones
        (np.float32([0.4, 0.6, 0.81]), [(0, 1)]),
        (pd.DataFrame({"visits": [1, 1], "risk": np.float32([0.1, 0.3])}), [(0, 1)]),
    ],
)
def test_a_caliper_on_mixed_precision(points, edges):
    assert Problem.from_points(points, "cityblock", radius=0.2).edges == edges


def test_a_radius_needs_weights(reading, refusal):
    found = reading("0 0\n3 4\n9 9", radius=5)
    assert found.problem.weights.tolist() == [5] and "no weights for --radius" in found.notes[0]
    assert "no weights for --radius" in refusal("from,to\na,b\nb,c", radius=5)


@pytest.mark.parametrize(
    "text",
    [
        '"id" "age" "bmi"\n"1" "s1" 30 22\n"2" "s2" 60 28\n"3" "s3" 31 22\n"4" "s4" 61 28',
        '"","id","score"\n"1","a",1\n"2","b",7\n"3","c",2\n"4","d",8',
        '"","who","score"\n"1","a",1\n"2","b",7\n"3","c",2\n"4","d",8',
        '"","x"\n"1",0.5\n"2",7.5\n"3",1.5\n"4",8.5',
        '"age" "smoker"\n"s1" 30 TRUE\n"s2" 60 FALSE\n"s3" 30 FALSE\n"s4" 60 TRUE',
        "id,age,smoker\ns1,30,True\ns2,60,False\ns3,31,True\ns4,61,False",
        "player,elo\nann,1500\nbo,1620\ncy,1501\ndi,1621",
        "score,id\n0.5,a\n7.5,b\n1.5,c\n8.5,d",
    ],
)
def test_subjects_are_no_list_of_edges(optimum, text):
    assert optimum(text, **LEAST) == 2


def test_numbers_that_may_describe_subjects_are_named(reading, refusal):
    assert "'points' were read as vertices" in reading("team,points\nann,15\nbo,16").notes[0]
    assert "'remark' were read as vertices" in reading("id,score,remark\na,1,ok\nb,2,ok").notes[0]
    assert (
        "no row has a value in 'bmi'" in reading("id,age,bmi\na,1,\nb,2,", format="points").notes[0]
    )
    assert reading("student,rating\nann,15\nbo,16", bipartite=True).problem.m == 2
    assert not reading("student,project\nann,15\nbo,16").notes
    assert "'sex' holds text" in refusal("id,age,sex\ns1,30,F\ns2,31,M")
    assert "--format points" in refusal("id,treated,score\na,1,0.3\nb,0,0.6")


@pytest.mark.parametrize(
    ("name", "values", "is_coordinate"),
    [
        ("fam_id", [1, 1, 5], False),
        ("label", [1, 1, 5], False),
        ("key", [1, 1, 5], True),
        ("education_num", [1, 9, 5], True),
        ("respondent", [1, 9, 5], True),
    ],
)
def test_a_doubtful_column_is_named_whether_it_is_used_or_not(name, values, is_coordinate):
    with pytest.warns(UserWarning, match=name):
        problem = Problem.from_points(pl.DataFrame({"age": [30, 60, 33], name: values}))
    assert problem.weights[1] == (5 if is_coordinate else 3)


@pytest.mark.filterwarnings("error")
def test_a_first_column_of_amounts_stays():
    assert Problem.from_points(pd.DataFrame({"left": [0, 3], "top": [0, 4]})).weights == [5]
    assert Problem.from_matrix(pl.DataFrame({"No": [1, 3], "Yes": [2, 4], "Maybe": [5, 9]})).m == 6


def test_a_first_column_of_numbers_that_labels_the_rows():
    with pytest.warns(UserWarning, match="'worker' was read as the rows' labels"):
        problem = Problem.from_matrix(
            pl.DataFrame({"worker": [17, 4], "weld": [2, 4]}), labels=True
        )
    assert problem.edges == [(17, "weld"), (4, "weld")]


def test_a_sorted_frame_keeps_its_column_of_labels():
    cities = pd.DataFrame(DISTANCES, list("abcd"), list("abcd")).reset_index()[::-1]
    problem = Problem.from_matrix(cities, labels=True, **LEAST)
    assert (list(problem.vertices), best(problem)) == (list("dcba"), 5)
    people = pd.DataFrame({"id": ["a", "b", "c"], "age": [3, 1, 2]}).sort_values("age")
    assert list(Problem.from_points(people, labels=True).vertices) == ["b", "c", "a"]
    with pytest.warns(UserWarning, match="by the frame's index, not by its column 'id'"):
        assert Problem.from_points(people.assign(id=[7, 8, 9]), labels=True).vertices == [1, 2, 0]


def test_what_is_no_coordinate_is_refused():
    with pytest.raises(InputError, match="unordered category"):
        Problem.from_points(pd.Categorical([1, 2, 9]))
    with pytest.raises(InputError, match="'sex' holds text"):
        Problem.from_points(pd.DataFrame({"sex": ["F", "M"], "age": [3, 4]}))
    with pytest.raises(InputError, match="out of range"):
        Problem.from_points([[10**400, 0], [0, 0]])


def test_a_frame_s_planar_latitude_is_kept_with_a_warning():
    with pytest.warns(UserWarning, match="out of range"):
        assert (
            Problem.from_points(pl.DataFrame({"lat": [200, 0], "lon": [0, 1]}), "cityblock").m == 1
        )


@pytest.mark.parametrize(
    "text",
    [
        "name,partner,age\np,q,1\nr,s,4",
        "id,a,b,age\n1,p,q,1\n2,r,s,4",
        "id,treated,control,distance\n1,p,q,1\n2,r,s,4",
    ],
)
def test_a_list_of_edges_may_have_a_column_named_like_a_trait(edges, text):
    assert edges(text) == [("p", "q", 1), ("r", "s", 4)]


@pytest.mark.filterwarnings("error")
def test_a_category_coded_as_0_and_1_raises_no_doubt():
    frame = pd.get_dummies(pd.DataFrame({"age": [30, 31], "site": ["a", "b"]}))
    assert Problem.from_points(frame, "cityblock").weights == [3]


def test_a_filtered_frame_s_ids_are_no_costs():
    frame = pd.DataFrame({"id": [7, 8], "weld": [1, 2]}, [5, 9])
    assert Problem.from_matrix(frame, labels=True).edges == [(7, "weld"), (8, "weld")]
