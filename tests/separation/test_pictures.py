import itertools
import math

import networkx as nx
import numpy as np
import pytest

from cutplane import Loop, Problem, cut_tree, labelled_graph, minimum_odd_cut
from tests.helpers import random_problem


def test_the_least_odd_cut_is_the_greatest_violation():
    seen = set()
    for seed in range(150):
        problem = random_problem(seed, max_n=9, max_m=16).replace(max_cardinality=False)
        for state in Loop(problem, "paper"):
            graph = labelled_graph(problem, state.x)
            odd = [node for node, is_odd in graph.nodes(data="odd") if is_odd]
            least = minimum_odd_cut(graph, odd).value if odd else 1
            violation = state.cuts[0].violation if state.cuts else 0
            assert min(least, 1) == pytest.approx(1 - 2 * violation, abs=1e-5), seed
            seen |= {kind for _, kind in graph.nodes(data="kind") if state.cuts}
    assert seen == {"vertex", "special", "edge", "slack"}


def test_a_vertex_called_s_is_not_the_special_node():
    graph = labelled_graph(Problem([("S", "T")]), [0.25])
    assert graph.edges["S", "S'"]["capacity"] == 0.75


@pytest.mark.parametrize("seed", range(30))
def test_the_tree_holds_a_minimum_cut_for_each_pair(seed):
    rng, graph = np.random.default_rng(seed), nx.gnp_random_graph(9, 0.35, seed)
    for _, _, data in graph.edges(data=True):
        data["capacity"] = int(rng.integers(9)) if seed % 2 else rng.random()
    odd = rng.choice(9, 4, replace=False).tolist()
    tree = cut_tree(graph, odd)
    assert nx.is_tree(tree) and set(tree) == set(odd)
    for u, v in itertools.combinations(odd, 2):
        path = itertools.pairwise(nx.shortest_path(tree, u, v))
        least = min(tree.edges[edge]["capacity"] for edge in path)
        assert least == pytest.approx(nx.minimum_cut_value(graph, u, v))
    for u, v, capacity in tree.edges(data="capacity"):
        half = nx.node_connected_component(nx.restricted_view(tree, [], [(u, v)]), u)
        side = set().union(*(tree.nodes[node]["members"] for node in half))
        assert nx.cut_size(graph, side, weight="capacity") == pytest.approx(capacity)


def test_infinite_capacities_and_no_odd_nodes():
    tree = cut_tree([("a", "b", math.inf), ("b", "c", 2)], "abc")
    assert sorted(capacity for _, _, capacity in tree.edges(data="capacity")) == [2, math.inf]
    assert not cut_tree(nx.path_graph(3))
