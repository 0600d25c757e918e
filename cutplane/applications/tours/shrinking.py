"""The support graph of a tour's LP solution, and smaller graphs that are made from it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cutplane.model.arrays import Floats, Ints, Mask, Vertices
from cutplane.model.problems.instance import Instance
from cutplane.separation.components import component_labels

NOISE = 1e-6
FEWEST_NODES = 6  # of a graph that can hold a comb
FIRST_EXCESS, EXCESS_STEP, MAX_EXCESS = 0.4, 0.15, 0.9  # of a shrunk set's cut, over 2


class ShrunkGraph(NamedTuple):
    """A graph with the weights ``x``. ``node_of`` gives the node that holds each original one."""

    size: int
    tail: Vertices
    head: Vertices
    x: Floats
    node_of: Vertices

    def contracted(self, edges: Ints | Mask) -> ShrunkGraph:
        """Return the graph with these edges contracted, and with parallel edges merged."""
        label = component_labels(self.size, self.tail[edges], self.head[edges])
        number = np.cumsum(label == np.arange(self.size), dtype=np.int32) - 1
        label, size = number[label], int(number[-1]) + 1
        tail, head = label[self.tail], label[self.head]
        kept = tail != head
        keys = np.minimum(tail, head).astype(np.int64) * size + np.maximum(tail, head)
        pairs, pair_of = np.unique(keys[kept], return_inverse=True)
        tail, head = (ends.astype(np.int32) for ends in np.divmod(pairs, size))
        x = np.bincount(pair_of, self.x[kept]).astype(float)
        return ShrunkGraph(size, tail, head, x, label[self.node_of])

    def pair_cuts(self) -> Floats:
        """Return for each edge the weight of the cut around its two ends."""
        degree = np.bincount(np.append(self.tail, self.head), np.tile(self.x, 2), self.size)
        return degree[self.tail] + degree[self.head] - 2 * self.x


def support_graph(instance: Instance, x: Floats) -> ShrunkGraph:
    """Return the graph of the edges on which x is positive."""
    used, n = np.flatnonzero(x > NOISE), instance.n
    return ShrunkGraph(n, instance.tail[used], instance.head[used], x[used], _identity(n))


def without_paths(support: ShrunkGraph) -> tuple[ShrunkGraph, Vertices, Vertices]:
    """Replace each path of edges at 1 by one edge at 1 between its ends.

    Returns:
        That graph; the vertex that each of its nodes is; and two rows that give each vertex the
        nodes at the ends of its path. A node is both its own ends, and a cycle's are -1.
    """
    n, whole = support.size, support.x > 1 - NOISE
    tail, head = support.tail[whole], support.head[whole]
    path = component_labels(n, tail, head)
    stays = np.bincount(np.append(tail, head), minlength=n) < 2
    vertices, node = np.flatnonzero(stays).astype(np.int32), np.cumsum(stays, dtype=np.int32) - 1
    first, last = np.full(n, n, np.int32), np.full(n, -1, np.int32)
    np.minimum.at(first, path[vertices], node[vertices])
    np.maximum.at(last, path[vertices], node[vertices])
    is_path = first < last
    graph = ShrunkGraph(
        size=len(vertices),
        tail=np.append(node[support.tail[~whole]], first[is_path]),
        head=np.append(node[support.head[~whole]], last[is_path]),
        x=np.append(support.x[~whole], np.ones(np.count_nonzero(is_path))),
        node_of=_identity(len(vertices)),
    )
    return graph, vertices, np.where(stays, node, [np.minimum(first, last)[path], last[path]])


def coarsenings(graph: ShrunkGraph, rng: np.random.Generator) -> Iterator[ShrunkGraph]:
    """Yield ever smaller graphs, each of whose nodes is a set with a cut of little more than 2.

    Each step contracts a random matching of the edges whose two ends make such a set. The excess
    that is allowed starts at random, and rises when few edges qualify.
    """
    excess = rng.random() * FIRST_EXCESS
    while True:
        cuts = graph.pair_cuts()
        if np.count_nonzero(cuts < 2 + excess) < graph.size / 10:
            excess += EXCESS_STEP
        edges = rng.permutation(np.flatnonzero(cuts < 2 + excess))
        if not len(edges) or excess > MAX_EXCESS:
            return
        graph = graph.contracted(_matching(graph, edges[: len(edges) // 2 + 1]))
        if graph.size < FEWEST_NODES:
            return
        yield graph


def _matching(graph: ShrunkGraph, edges: Ints) -> Ints:
    """Return those of these edges that come first at both their ends."""
    first, rank = np.full(graph.size, len(edges)), np.arange(len(edges))
    tail, head = graph.tail[edges], graph.head[edges]
    np.minimum.at(first, tail, rank)
    np.minimum.at(first, head, rank)
    return edges[(first[tail] == rank) & (first[head] == rank)]


def _identity(size: int) -> Vertices:
    return np.arange(size, dtype=np.int32)
