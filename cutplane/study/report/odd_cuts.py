"""A round as Padberg and Rao see it: the labelled graph, its cut tree, and a cut's two sides."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import networkx as nx
import numpy as np

from cutplane.model.cuts.blossom import Cut
from cutplane.model.numbers.counts import SparseCounts
from cutplane.model.problems.problem import Problem
from cutplane.model.results.trace import Snapshot
from cutplane.separation.pictures import cut_tree, labelled_graph
from cutplane.study.report.walk import NOISE

MOST_NODES, MOST_WITH_WHOLE = 40, 30


@dataclass(frozen=True, eq=False)
class OddCuts:
    """The labelled ``graph`` of an LP solution, and the parts of it that there is room to draw.

    A component in which x is whole has no odd cut below 1. So the ``tree`` is on the odd nodes of
    the ``fractional`` components alone, and the ``whole`` ones are shown only in a small graph.
    """

    problem: Problem
    graph: Any
    fractional: list[list[Hashable]]
    whole: list[list[Hashable]]
    tree: Any
    fractional_left_out: int
    whole_left_out: int

    @classmethod
    def of(cls, problem: Problem, snapshot: Snapshot) -> "OddCuts":
        by_edge = np.argsort(snapshot.edges)
        x = SparseCounts(problem.m, snapshot.edges[by_edge], snapshot.values[by_edge])
        graph = labelled_graph(problem, x)
        order = {node: at for at, node in enumerate(graph)}
        fractional: list[list[Hashable]] = []
        whole: list[list[Hashable]] = []
        for nodes in nx.connected_components(graph):
            capacities = (capacity for *_, capacity in graph.edges(nodes, data="capacity"))
            is_whole = all(abs(capacity - round(capacity)) <= NOISE for capacity in capacities)
            is_whole &= not _is_odd(graph, nodes)  # S alone can be odd
            (whole if is_whole else fractional).append(sorted(nodes, key=order.__getitem__))
        shown = _some(graph, fractional)
        faint = whole if len(graph) <= MOST_WITH_WHOLE else []
        tree = cut_tree(part_of(graph, [node for nodes in shown for node in nodes]))
        left_out = len(fractional) - len(shown), len(whole) - len(faint)
        return cls(problem, graph, shown, faint, tree, *left_out)

    def side(self, cut: Cut) -> set[Hashable]:
        """The nodes on the handle's side of a blossom's odd cut (Padberg and Rao 1982, §3).

        A dividing node goes with its first end, so that the cut pays x. For a tooth it goes with
        the second, so that the cut pays capacity - x.
        """
        labels, teeth = self.problem.vertices, set(cut.teeth.tolist())
        handle = {labels[vertex] for vertex in cut.handle.tolist()}
        at_upper = handle - {labels[vertex] for vertex in cut.slack_teeth.tolist()}
        side = set(handle)
        for node, kind in self.graph.nodes(data="kind"):
            if kind == "edge" and self.ends[node][node[1] in teeth] in handle:
                side.add(node)
            if kind == "slack" and node[1] in at_upper:
                side.add(node)
        return side

    def capacity(self, side: set[Hashable]) -> float:
        return float(nx.cut_size(self.graph, side, weight="capacity"))

    def light_odd_edges(self) -> list[tuple[Hashable, Hashable]]:
        """The tree's edges below 1 that leave an odd number of nodes on each side."""
        edges = self.tree.edges(data="capacity")
        light = [(u, v) for u, v, capacity in edges if capacity < 1 - 2 * NOISE]
        return [edge for edge in light if len(self._beyond(edge)) % 2]

    @cached_property
    def ends(self) -> dict[Hashable, tuple[Hashable, Hashable]]:
        """Of the edge that each dividing node divides."""
        nodes = [node for node, kind in self.graph.nodes(data="kind") if kind == "edge"]
        pairs = self.problem.pairs(np.array([edge for _, edge in nodes], np.int64))
        return dict(zip(nodes, pairs, strict=True))

    def _beyond(self, edge: tuple[Hashable, Hashable]) -> set[Hashable]:
        return nx.node_connected_component(nx.restricted_view(self.tree, [], [edge]), edge[1])


def part_of(graph: Any, nodes: list[Hashable]) -> Any:
    """Whole components, in this order. A networkx subgraph's order changes from run to run."""
    part = nx.Graph()
    part.add_nodes_from((node, graph.nodes[node]) for node in nodes)
    part.add_edges_from(graph.edges(nodes, data=True))
    return part


def _some(graph: Any, components: list[list[Hashable]]) -> list[list[Hashable]]:
    """As many as there is room for, with an even number of odd nodes in all, as the graph has."""
    chosen, room = [], MOST_NODES
    for nodes in sorted(components, key=len):
        if len(nodes) <= room:
            chosen.append(nodes)
            room -= len(nodes)
    odd = [nodes for nodes in chosen if _is_odd(graph, nodes)]
    if len(odd) % 2:
        chosen.remove(odd[-1])
    return chosen


def _is_odd(graph: Any, nodes: Iterable[Hashable]) -> bool:
    return sum(graph.nodes[node]["odd"] for node in nodes) % 2 == 1
