"""The labelled graphs G(x̄) and G(x̄,d) of Padberg and Rao (1982), and their reductions."""

from typing import NamedTuple

import numpy as np

from cutplane.model.arrays import Floats, Mask, Vertices
from cutplane.separation.components import component_labels
from cutplane.separation.support import Support


class LabelledGraph(NamedTuple):
    """A weighted graph with ``odd`` and even nodes, of which the last is the special node S.

    ``node_of`` gives the node that holds each vertex of the instance.
    """

    tail: Vertices
    head: Vertices
    weight: Floats
    odd: Mask
    node_of: Vertices

    @property
    def size(self) -> int:
        return len(self.odd)


def support_graph(support: Support) -> LabelledGraph:
    """G(x̄) of §2. Under capacities, each link has the weight of its lighter role."""
    links = support.links
    kept = np.flatnonzero(links.weight > 0)
    vertices = np.arange(len(support.odd) - 1, dtype=np.int32)
    return LabelledGraph(
        links.tail[kept], links.head[kept], links.weight[kept], support.odd, vertices
    )


def split_graph(support: Support) -> LabelledGraph:
    """G(x̄,d) of §3, in which a new node divides a link into its two roles.

    A half that weighs 1 or more would be shrunk at once, which leaves the link as it is in
    `support_graph`. So only switchable links are divided, each by an odd node.
    """
    graph = support_graph(support)
    divided = np.flatnonzero(support.links.switchable[support.links.weight > 0])
    if not len(divided):
        return graph
    n, count = graph.size - 1, len(divided)
    middle = np.arange(n, n + count, dtype=np.int32)
    outer = graph.tail[divided]
    tail = np.concatenate([graph.tail, outer])
    tail[divided] = middle
    head = np.concatenate([np.where(graph.head == n, np.int32(n + count), graph.head), middle])
    weight = np.concatenate([graph.weight, 1 - graph.weight[divided]])
    odd = np.ones(n + count + 1, bool)
    odd[:n] = graph.odd[:n] ^ (np.bincount(outer, minlength=n) & 1 == 1)
    return LabelledGraph(tail, head, weight, odd, graph.node_of)


def shrunk(graph: LabelledGraph, heavy: float) -> LabelledGraph:
    """Shrink the edges of weight ``heavy`` or more, which no violated cut holds (§2).

    Merging parallel edges makes new heavy ones. Passes go on while they pay, so that their
    total time stays near linear; the cut tree's flows merge whatever they leave.
    """
    while True:
        graph = _merge_parallel_edges(_shrink_once(graph, heavy))
        if 4 * np.count_nonzero(graph.weight >= heavy) <= len(graph.tail):
            return graph


def _shrink_once(graph: LabelledGraph, heavy: float) -> LabelledGraph:
    """Even nodes that end up isolated are of no use to a handle, and go into S as well."""
    shrink = np.flatnonzero(graph.weight >= heavy)
    label = component_labels(graph.size, graph.tail[shrink], graph.head[shrink])
    tail, head = label[graph.tail], label[graph.head]
    kept = np.flatnonzero(tail != head)
    tail, head = tail[kept], head[kept]
    odd = np.bincount(label[graph.odd], minlength=graph.size) & 1 == 1
    alive = odd.copy()
    alive[tail] = alive[head] = alive[-1] = True
    nodes = np.flatnonzero(alive)
    number = np.full(graph.size, len(nodes) - 1, np.int32)
    number[nodes] = np.arange(len(nodes))
    node_of = number[label[graph.node_of]]
    return LabelledGraph(number[tail], number[head], graph.weight[kept], odd[nodes], node_of)


def _merge_parallel_edges(graph: LabelledGraph) -> LabelledGraph:
    low, high = np.minimum(graph.tail, graph.head), np.maximum(graph.tail, graph.head)
    pairs, pair_of = np.unique(low.astype(np.int64) << 32 | high, return_inverse=True)
    return graph._replace(
        tail=(pairs >> 32).astype(np.int32),
        head=pairs.astype(np.int32),
        weight=np.bincount(pair_of, graph.weight, len(pairs)).astype(float, copy=False),
    )
