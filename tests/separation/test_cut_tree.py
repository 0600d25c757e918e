from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from cutplane.model.deadline import Deadline
from cutplane.separation.cut_tree import cut_tree
from cutplane.separation.flow import MAX_FLOW


def tree_of(size, edges, terminals, *options):
    tail, head, capacity = np.array(edges, np.int64).reshape(-1, 3).T
    ends = tail.astype(np.int32), head.astype(np.int32)
    return cut_tree(size, *ends, capacity, np.array(terminals, np.int32), *options)


def check_partitions(tree, edges):
    for piece in range(1, len(tree.end)):
        side = (piece <= tree.piece) & (tree.piece < tree.end[piece])
        assert sum(c for u, v, c in edges if side[u] != side[v]) == tree.value[piece]


def lightest_on_path(tree, p, q):
    values = [MAX_FLOW]
    while p != q:
        p, q = min(p, q), max(p, q)
        values.append(tree.value[q])
        q = tree.parent[q]
    return min(values)


@pytest.mark.parametrize("limit", [MAX_FLOW, 6])
def test_the_tree_holds_a_minimum_cut_for_each_pair(limit):
    for seed in range(120):
        rng = np.random.default_rng(seed)
        size = rng.integers(2, 16)
        edges = rng.integers([size, size, rng.choice([2, 5, 30])], size=(2 * size, 3)).tolist()
        terminals = rng.permutation(size)[: rng.integers(2, 9)].tolist()
        tree = tree_of(size, edges, terminals, limit)
        check_partitions(tree, edges)
        assert tree.piece[terminals[0]] == 0
        graph = nx.empty_graph(size)
        for u, v, c in edges:
            graph.add_edge(u, v, capacity=c + graph.get_edge_data(u, v, {}).get("capacity", 0))
        for s, t in combinations(terminals, 2):
            found = lightest_on_path(tree, tree.piece[s], tree.piece[t])
            assert min(found, limit) == min(nx.maximum_flow_value(graph, s, t), limit)


@pytest.mark.parametrize(
    "capacities", [[1] * 6, [0.1, 0.2, 0.3, 0.3, 0.2, 0.1], [0.1, 0.2, 0.3] * 2]
)
def test_ties_in_k4_leave_each_partition_its_value(capacities):
    pairs = combinations(range(4), 2)
    edges = [(u, v, int(c * 2**56)) for (u, v), c in zip(pairs, capacities, strict=True)]
    tree = tree_of(4, edges, range(4))
    assert len(tree.end) == 4
    check_partitions(tree, edges)


def test_dense_nested_cuts_make_the_network_grow():
    edges = [(u, v, 4 ** (20 - v)) for u, v in combinations(range(20), 2)]
    edges += [(u, u + 20, 1) for u in range(20)]
    tree = tree_of(40, edges, range(40))
    assert len(tree.end) == 40
    check_partitions(tree, edges)


def test_a_deadline_leaves_a_smaller_tree():
    edges = [(u, (u + 1) % 20_000, 1) for u in range(20_000)]
    tree = tree_of(20_000, edges, range(20_000), MAX_FLOW, Deadline(0))
    assert len(tree.end) < 100
    check_partitions(tree, edges)
