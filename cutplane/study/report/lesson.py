"""A round as Padberg and Rao see it: the labelled graph, its cut tree, and each cut's two sides."""

from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from typing import Any

import networkx as nx
import numpy as np

from cutplane.model.cuts.cut import Cut
from cutplane.model.cuts.reasons import OddSet
from cutplane.model.errors import InputError
from cutplane.model.numbers.counts import SparseCounts
from cutplane.model.problems.problem import Problem
from cutplane.model.results.trace import Snapshot
from cutplane.separation.pictures import cut_tree, labelled_graph
from cutplane.study.report.walk import TOLERANCE, fractional

MOST_VERTICES = 1000
MOST_NODES, MOST_WITH_INTEGRAL = 40, 30

Nodes = list[Hashable]


class OddCuts:
    """The labelled ``graph`` of an LP solution, and the components that there is room to draw.

    A component in which x is integral has no odd cut below 1. So the ``tree`` is on the odd nodes
    of the ``fractional`` components alone, and the ``integral`` ones show only in a small graph.
    ``sides`` has the handle's side of each violated blossom, by its position among ``cuts``.
    """

    def __init__(self, problem: Problem, snapshot: Snapshot, cuts: Sequence[Cut]) -> None:
        by_edge = np.argsort(snapshot.edges)
        x = SparseCounts(problem.m, snapshot.edges[by_edge], snapshot.values[by_edge])
        self.problem, self.graph = problem, labelled_graph(problem, x)
        fractional, integral = _components(self.graph)
        self.fractional = _smallest(self.graph, fractional)
        self.integral = integral if len(self.graph) <= MOST_WITH_INTEGRAL else []
        self.fractional_left_out = len(fractional) - len(self.fractional)
        self.integral_left_out = len(integral) - len(self.integral)
        self.tree = cut_tree(subgraph(self.graph, [n for nodes in self.fractional for n in nodes]))
        sides = {
            at: self._side(cut) for at, cut in enumerate(cuts) if isinstance(cut.reason, OddSet)
        }
        self.sides = {at: side for at, side in sides.items() if self.capacity(side) < 1 - TOLERANCE}

    def capacity(self, side: set[Hashable]) -> float:
        """Return the total capacity of the edges that leave a set of nodes."""
        return float(nx.cut_size(self.graph, side, weight="capacity"))

    def light_odd_edges(self) -> list[tuple[Hashable, Hashable]]:
        """Return the tree's edges below 1 that leave an odd number of nodes on each side."""
        return [
            (u, v)
            for u, v, capacity in self.tree.edges(data="capacity")
            if capacity < 1 - 2 * TOLERANCE
            and len(nx.node_connected_component(nx.restricted_view(self.tree, [], [(u, v)]), v)) % 2
        ]

    @cached_property
    def ends(self) -> dict[Hashable, tuple[Hashable, Hashable]]:
        """For each node that divides an edge, the labels of that edge's ends."""
        nodes = [node for node, kind in self.graph.nodes(data="kind") if kind == "edge"]
        pairs = self.problem.pairs(np.array([edge for _, edge in nodes], np.int64))
        return dict(zip(nodes, pairs, strict=True))

    def _side(self, cut: Cut) -> set[Hashable]:
        """Return the nodes on the handle's side of a blossom's odd cut (Padberg and Rao 1982, §3).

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


def odd_cuts_of(problem: Problem, snapshot: Snapshot, cuts: Sequence[Cut]) -> OddCuts | None:
    """Return a round's `OddCuts`, or None if its x is integral or the problem is too large."""
    if problem.n > MOST_VERTICES or not fractional(snapshot).any():
        return None
    try:
        return OddCuts(problem, snapshot, cuts)
    except InputError:  # counts so large that x, in floats, no longer keeps its bounds
        return None


def subgraph(graph: Any, nodes: Nodes) -> Any:
    """Return whole components of a graph, in this order. networkx's own order varies by run."""
    part = nx.Graph()
    part.add_nodes_from((node, graph.nodes[node]) for node in nodes)
    part.add_edges_from(graph.edges(nodes, data=True))
    return part


def _components(graph: Any) -> tuple[list[Nodes], list[Nodes]]:
    """Return the components that can hold an odd cut below 1, and those that cannot."""
    order = {node: at for at, node in enumerate(graph)}
    fractional: list[Nodes] = []
    integral: list[Nodes] = []
    for nodes in nx.connected_components(graph):
        capacities = (capacity for *_, capacity in graph.edges(nodes, data="capacity"))
        is_integral = all(abs(capacity - round(capacity)) <= TOLERANCE for capacity in capacities)
        is_integral &= not _is_odd(graph, nodes)  # S alone can be odd
        (integral if is_integral else fractional).append(sorted(nodes, key=order.__getitem__))
    return fractional, integral


def _smallest(graph: Any, components: list[Nodes]) -> list[Nodes]:
    """Return as many components as there is room for, with an even number of odd nodes in all."""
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
