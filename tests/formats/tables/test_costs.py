import pytest

TRIANGLE = [({"A", "B"}, 1), ({"A", "C"}, 2), ({"B", "C"}, 3)]


def test_rows_against_columns(edges):
    text = ";Paint;Weld\nAnn;4,5;\nBo;inf;3\nCy;0;-"
    assert edges(text) == [("Ann", "Paint", 4.5), ("Bo", "Weld", 3), ("Cy", "Paint", 0)]


@pytest.mark.parametrize(
    "text",
    [
        ",A,B,C\nA,0,1,2\nB,1,0,3\nC,2,3,0",
        "town,A,B,C\nA,-,1,2\nB,1,-,3\nC,2,3,-",
        ",A,B,C\nA,,1,2\nB,,,3\nC,,,",
        ",A,B,C\nA,0\nB,1,0\nC,2,3,0",
        ",C,B,A\nA,2,1,0\nB,3,0,1\nC,0,3,2",
        "  A B C\nA 0 1 2\nB 1 0 3\nC 2 3 0",
    ],
)
def test_a_symmetric_matrix_is_a_graph(edges, text):
    assert sorted((({u, v}, w) for u, v, w in edges(text)), key=lambda e: e[1]) == TRIANGLE


def test_the_same_names_on_both_sides_of_an_assignment(edges):
    assert edges(",A,B\nA,,1\nB,2,") == [("row A", "column B", 1), ("row B", "column A", 2)]
    assert len(edges(",A,B\nA,0,1\nB,1,0", bipartite=True)) == 4


def test_numbers_as_names(edges):
    assert edges(",1,2\n1,0,5\n2,5,0") == [("1", "2", 5)]


def test_bare_numbers(edges, refusal):
    assert edges("1 2 3 4\n5 6 7 8\n9 1 2 3\n4 5 6 7")[1] == ("row 1", "column 2", 2)
    assert "--format matrix" in refusal("0 1 2\n1 0 3\n2 3 0")
    assert edges("0 1 2\n1 0 3\n2 3 0", format="matrix") == [(1, 2, 1), (1, 3, 2), (2, 3, 3)]
    assert edges("1 2 10\n2 3 8\n1 3 6")[0] == ("1", "2", 10)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("worker,Paint,Weld\nAnn,1,2\nBo,3,4", "--format matrix"),
        (",P,W\nAnn,1,2\nBo,3,x", "line 3: the cost 'x' is not a number"),
        (",P,W\nAnn,1,2\nCy,1,2\nBo,3", "line 4: this row has fewer"),
        (",P,W\nAnn,1,2\nAnn,3,4", "2 rows of the matrix are called 'Ann'"),
        (",U,V,W,note\nU,0,1,2,ok\nV,1,0,3,ok\nW,2,3,0,ok", "the cost 'ok' is not a number"),
        (",P,W\nAnn,1,2\nTotal,1,2", "line 3: 'Total' seems to be a row of totals"),
        (",P,W,Total\nAnn,1,2,3", "seems to hold totals"),
    ],
)
def test_refusals(refusal, text, message):
    assert message in refusal(text)


@pytest.mark.parametrize(
    "text",
    [
        ",A,B,C,D / A,0,1,5,9 / B,0,0,7,6 / C,0,0,0,2 / D,0,0,0,0",
        ",A,B,C,D / A,0,0,0,0 / B,1,0,0,0 / C,5,7,0,0 / D,9,6,2,0",
        ",A,B,C,D / A,1,1,5,9 / B,0,1,7,6 / C,0,0,1,2 / D,0,0,0,1",
        ",A,B,C / B,1,0,0 / C,5,7,0 / D,9,6,2",
        "0,1,5,9 / 0,0,7,6 / 0,0,0,2 / 0,0,0,0",
    ],
)
def test_a_triangle_padded_with_zeros(table, refusal, optimum, reading, text):
    assert "--no-bipartite" in refusal(table(text))
    assert optimum(table(text), bipartite=False, sense="min", perfect=True) == 3
    assert "rows against columns" in reading(table(text), bipartite=True).how


@pytest.mark.parametrize(
    "text",
    [
        ",A,B,C / B,1,, / C,5,7, / D,9,6,2",
        ",B,C,D / A,1,5,9 / B,,7,6 / C,,,2",
        ",A,B,C / A,,, / B,1,, / C,5,7, / D,9,6,2",
        ",A,B,C,D / A,,,, / B,1,,, / C,5,7,, / D,9,6,2,",
        ",1,2,3 / 2,1,, / 3,5,7, / 4,9,6,2",
    ],
)
def test_a_triangle_without_its_diagonal(table, optimum, text):
    assert optimum(table(text), sense="min", perfect=True) == 3


def test_no_bipartite(edges, refusal):
    assert edges(",Ber,Par\nBerlin,0,5\nParis,5,0", bipartite=False) == [("Berlin", "Paris", 5)]
    assert "1 against 2 between 'A' and 'B'" in refusal(",A,B\nA,0,1\nB,2,0", bipartite=False)
    assert "needs a square matrix" in refusal(",P,Q,R\nA,1,2,4\nB,4,5,6", bipartite=False)


def test_symmetric_within_rounding(reading):
    text = ",A,B\nA,1,0.30000000000000004\nB,0.3,1"
    assert reading(text).problem.edges == [("A", "B")]


def test_a_diagonal_that_varies_is_noted(reading):
    assert "--bipartite" in reading(",A,B\nA,4,1\nB,1,3").notes[0]
