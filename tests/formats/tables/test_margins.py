import pytest


@pytest.mark.parametrize("name", ["All", "Total", "SUM", "Grand Total", "Σ", "Summe", "Yhteensä"])
def test_totals_in_both_directions(table, refusal, optimum, name):
    text = table(f",Paint,Weld,{name} / Ann,4,1,5 / Bo,2,6,8 / {name},6,7,13")
    assert "--totals leaves it out" in refusal(text)
    assert (optimum(text, totals=True), optimum(text, totals=False)) == (10, 23)


@pytest.mark.parametrize(
    "text",
    [
        ",Paint,Weld,All / Ann,4,1,5 / Bo,2,6,8",
        ",Paint,Weld / Ann,4,1 / Bo,2,6 / Sum,6,7",
        ",Paint,Weld / Total,6,7 / Ann,4,1 / Bo,2,6",
        ",Row total,Paint,Weld / Ann,5,4,1 / Bo,8,2,6",
        ",Paint,Weld,Mean / Ann,4,1,2.5 / Bo,2,6,4",
        ",Paint,Weld,Max / Ann,4,1,4 / Bo,2,6,6",
        ",Paint,Weld,All / Ann,4,1,3 / Bo,2,6,5 / All,3,2,4",
        ",A,B,C,Sum / A,0,10,2,12 / B,10,0,3,13 / C,2,3,0,5 / Sum,12,13,5,30",
        ",P,W,C,Zusammen / Ann,4,1,1,6 / Bo,2,6,1,9 / Cy,-1,-1,-1,-3",
    ],
)
def test_other_margins(table, refusal, optimum, text):
    assert "--totals" in refusal(table(text))
    assert optimum(table(text), totals=True) == 10


@pytest.mark.parametrize(
    ("text", "best"),
    [
        (",Paint,Weld / Ann,4,1 / Bo,2,6 / Max,9,2", 15),
        (",Paint,Weld / Ann,4,1 / Bo,2,6 / All,9,2", 15),
        (",Ann,Bo,Max / Ann,0,1,2 / Bo,1,0,5 / Max,2,5,0", 5),
        (",P,Q,R / A,1,2,3 / B,2,4,6 / C,3,6,9", 14),
    ],
)
def test_vertices_that_are_no_margins(table, optimum, text, best):
    assert optimum(table(text)) == best


@pytest.mark.parametrize(
    "text",
    [
        ",D1,D2,Supply / S1,4,6,30 / S2,5,3,20 / Demand,25,25,",
        "source,D1,D2,Capacity / S1,4,6,30 / S2,5,3,20 / Requirement,25,25,50",
        ",S1,S2,demand / D1,4,5,25 / D2,6,3,25 / supply,30,20",
        ",D1,D2,Supply / S1,4,6,30 / S2,5,3,20",
    ],
)
def test_supplies_and_demands_point_to_transport(table, refusal, text):
    assert "`cutplane transport`" in refusal(table(text))


def test_totals_that_are_not_there(refusal):
    assert "no row or column seems to hold totals" in refusal(",P,W\nA,1,2\nB,3,5", totals=True)


def test_a_total_below_an_edge_list(refusal, edges):
    assert "line 4: 'All' seems to be a row of totals" in refusal("u,v,w\na,b,1\nb,c,2\nAll,All,3")
    assert len(edges("u,v,w\na,b,1\nb,c,2\nTotal,Shell,4")) == 3


def test_the_margins_that_transport_reads_are_no_vertices(table, refusal, optimum):
    text = ",Paint,Weld,Plant capacity (t) / Ann,4,1,7 / Bo,2,6,9 / Need,8,8,"
    assert "`cutplane transport` reads" in refusal(table(text))
    assert optimum(table(",Paint,Output / Ann,4,1 / Bo,2,6")) == 10
