import itertools

import pytest

from cutplane.model.graphs.graph import CompleteGraph

# The weight of the edge (i, j) is written ij.
LAYOUTS = {
    "FULL_MATRIX": "0 12 13 14 12 0 23 24 13 23 0 34 14 24 34 0",
    "UPPER_ROW": "12 13 14 23 24 34",
    "LOWER_COL": "12 13 14 23 24 34",
    "LOWER_ROW": "12 13 23 14 24 34",
    "UPPER_COL": "12 13 23 14 24 34",
    "UPPER_DIAG_ROW": "0 12 13 14 0 23 24 0 34 0",
    "LOWER_DIAG_COL": "0 12 13 14 0 23 24 0 34 0",
    "LOWER_DIAG_ROW": "0 12 0 13 23 0 14 24 34 0",
    "UPPER_DIAG_COL": "0 12 0 13 23 0 14 24 34 0",
}


def explicit(layout, weights, n=4):
    return (
        f"DIMENSION: {n}\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\n"
        f"EDGE_WEIGHT_SECTION\n{weights}\nDISPLAY_DATA_SECTION\n1 0 0\nEOF\n"
    )


def located(kind="EUC_2D", nodes="1 0 0\n2 3 4", n=2):
    return f"TYPE : TSP\nDIMENSION : {n}\nEDGE_WEIGHT_TYPE : {kind}\nNODE_COORD_SECTION\n{nodes}"


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_matrix_layout(edges, layout):
    expected = [(i, j, 10 * i + j) for i, j in itertools.combinations(range(1, 5), 2)]
    assert edges(explicit(layout, LAYOUTS[layout].replace(" ", "\n", 2))) == expected


@pytest.mark.parametrize(
    ("kind", "point", "distance"),
    [
        ("EUC_2D", "3 4.4", 5),
        ("CEIL_2D", "3 4.4", 6),
        ("MAN_2D", "3 4.4", 7),
        ("MAX_2D", "3 4.5", 5),
        ("ATT", "30 40", 16),
        ("GEO", "0 1.30", 167),
        ("GEOM", "0 1.5", 166_986),
        ("GEOM", "90 77", 10_019_149),
        ("EUC_3D", "2 3 6", 7),
        ("MAN_3D", "2 3 6", 11),
        ("MAX_3D", "2 3 6", 6),
        ("XRAY1", "350 3 6", 1000),
        ("XRAY2", "350 3 6", 800),
    ],
)
def test_every_weight_type(edges, kind, point, distance):
    origin = " 0" * len(point.split())
    assert edges(located(kind, f"1{origin}\n2 {point}")) == [(1, 2, distance)]


def test_what_real_files_do(reading, edges):
    text = (
        "NAME:x\nCOMMENT : one\nCOMMENT: two: three\nTYPE: TSP (someone)\nDIMENSION:2\n"
        "EDGE_WEIGHT_TYPE :EUC_2D \nNODE_COORD_SECTION \n 0007 0 0\n0009 3.0e+03 4.0e+03\n"
    )
    assert edges(text) == [(7, 9, 5000)]
    assert isinstance(reading(text).problem.graph, CompleteGraph)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (located(n=10**12), "line 2: DIMENSION is '1000000000000', not a whole number up to"),
        (located(n=3), "line 2: the header promises 3 nodes, but the file has 2"),
        (located(nodes="1 0 0\n1 3 4"), "line 6: the node '1' occurs twice"),
        (located(nodes="1 0 0\n2 3"), "line 6: expected a node and 2 coordinates"),
        (located(nodes="1 0 0\n2 3 x"), "line 6: the coordinate 'x' is not a number"),
        (located(nodes="1 0 0\n2 3 1e99"), "line 6: the coordinate '1e99' is beyond"),
        (located("SPECIAL"), "line 3: EDGE_WEIGHT_TYPE is 'SPECIAL'"),
        (located().replace("TSP", "ATSP"), "line 1: TYPE is 'ATSP'"),
        (located() + "\nFIXED_EDGES_SECTION\n1 9\n-1", "line 8: this fixed edge does not join"),
        ("DIMENSION: 2", "EDGE_WEIGHT_TYPE is missing"),
        (explicit("UPPER_ROW", "1 2 3", 10**7), "line 1: the header promises 49,999,995,000,000"),
        (
            explicit("FULL_MATRIX", "0 1\n2 0", 2),
            "line 5: the weight 1 from node 1 to node 2 differs",
        ),
    ],
)
def test_refusals(refusal, text, message):
    assert message in refusal(text)
