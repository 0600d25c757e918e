import math
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

from cutplane.model.errors import InputError
from cutplane.separation.odd_cut import minimum_odd_cut
from tests.separation.points import subsets

PAPER = [
    (1, 2, 10), (1, 6, 8), (2, 3, 4), (2, 5, 2), (2, 6, 3), (3, 4, 5),
    (3, 5, 4), (3, 6, 2), (4, 5, 7), (4, 6, 2), (5, 6, 3),
]  # fmt: skip


def test_the_papers_example():
    assert minimum_odd_cut(PAPER, [2, 3, 5, 6]) == (15, {3})
    assert [minimum_odd_cut(PAPER, pair).value for pair in [(2, 5), (3, 5), (2, 6)]] == [13, 15, 17]


@pytest.mark.parametrize(
    "capacities",
    [
        [0, 1, 2, 3, 7],
        [2**56 + 1, 2**56 + 2, 2**56 + 4, 1],
        [1, 2, 3, 10**30, math.inf],
        [0.1, 0.2, 0.3],
        [1e-200, 3e-200, 1e-9, 1.0, 1e90, math.inf],
    ],
)
def test_against_enumeration(capacities):
    for seed in range(150):
        rng = np.random.default_rng(seed)
        size = rng.integers(2, 9)
        draws = rng.integers([size, size, len(capacities)], size=(rng.integers(18), 3)).tolist()
        edges = [(u, v, capacities[at]) for u, v, at in draws]
        odd = set(rng.permutation(size)[: 2 * rng.integers(1, size // 2 + 1)].tolist())
        values = {
            frozenset(side): sum(c for u, v, c in edges if (u in side) != (v in side))
            for side in subsets(range(size))
            if len(odd.intersection(side)) % 2
        }
        graph = nx.empty_graph(size, nx.MultiGraph)
        graph.add_weighted_edges_from(edges, "capacity")
        least = min(values.values())
        if isinstance(least, int) and least >= 2**61:
            with pytest.raises(InputError, match="too large"):
                minimum_odd_cut(graph, odd)
            continue
        value, side = minimum_odd_cut(graph, odd)
        expected = least if isinstance(least, int) else pytest.approx(least, rel=1e-14, abs=0)
        assert value == expected
        assert values[side] == expected
        assert 2 * len(side) <= size


def test_capacity_comes_before_weight_and_then_one():
    graph = nx.Graph([("a", "b", {"capacity": 5, "weight": 9}), ("b", "c", {"weight": 7})])
    graph.add_edge("c", "d")
    assert [minimum_odd_cut(graph, pair).value for pair in ("ab", "bc", "cd")] == [5, 7, 1]


def test_other_kinds_of_number():
    assert type(minimum_odd_cut(np.array(PAPER), [2, 3]).value) is int
    assert minimum_odd_cut(iter([(0, 1, Fraction(1, 4))]), iter([0, 1])).value == 0.25


@pytest.mark.parametrize(
    ("graph", "odd", "cause"),
    [
        (PAPER, [1, 2, 3], "3 odd nodes"),
        (PAPER, [], "0 odd nodes"),
        (PAPER, [1, 9], "odd node 9 is not in"),
        (PAPER, [1, 1], "1 is listed twice"),
        (PAPER, 2, "collection of nodes"),
        ([(1, 2)], [1, 2], r"\(1, 2\) is not of the form"),
        ([(1, 2, -1)], [1, 2], r"edge \(1, 2\) is -1"),
        ([(1, 2, math.nan)], [1, 2], "is nan"),
        ([(1, 2, "3")], [1, 2], "is '3'"),
        ([([], 2, 3)], [1, 2], "hashable"),
        (nx.DiGraph([(1, 2)]), [1, 2], "directed"),
        (None, [1, 2], "networkx graph"),
    ],
)
def test_bad_input_names_its_cause(graph, odd, cause):
    with pytest.raises(InputError, match=cause):
        minimum_odd_cut(graph, odd)
