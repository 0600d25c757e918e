"""Vertex sets that may be the handles of violated blossoms."""

from collections.abc import Iterator

import numpy as np

from cutplane.model.arrays import Ints, Mask, Vertices
from cutplane.model.deadline import Deadline
from cutplane.separation.components import component_labels
from cutplane.separation.cut_tree import cut_tree
from cutplane.separation.labelled import LabelledGraph
from cutplane.separation.support import Support

FLOW_UNITS = 2**31  # to a weight of 1: flows in integers need no tolerances


def component_handles(support: Support, light: float) -> Iterator[Vertices]:
    """The components that remain without S and the links of weight ``light`` or less.

    Those are left out whose cut is too heavy, or is even and cannot be made odd.
    """
    links, size = support.links, len(support.odd)
    joins = np.flatnonzero((links.weight > light) & (links.edge >= 0))
    label = component_labels(size, links.tail[joins], links.head[joins])
    leaving = np.flatnonzero((label[links.tail] != label[links.head]) & (links.weight > 0))
    ends = label[np.concatenate([links.tail[leaving], links.head[leaving]])]
    promising = np.bincount(label[support.odd], minlength=size) & 1 == 1
    promising[ends[np.tile(links.switchable[leaving], 2)]] = True
    promising &= np.bincount(ends, np.tile(links.weight[leaving], 2), size) < 1
    promising[-1] = False
    vertices, start = _grouped(label, promising)
    chosen = np.flatnonzero(promising)
    for first, last in zip(start[chosen].tolist(), start[chosen + 1].tolist(), strict=True):
        yield vertices[first:last]


def tree_handles(
    graph: LabelledGraph, limit: float, deadline: Deadline, *, odd_only: bool
) -> Iterator[Vertices]:
    """One side of each cut below ``limit`` in a cut tree that is rooted at S.

    With ``odd_only``, the tree is over the odd nodes and its even cuts are passed over.
    A component that lacks S hangs from the root by a cut of weight 0, and no flow leaves it.
    Inside it either side of a cut is a handle: the odd one if they differ, else the smaller.
    """
    special = graph.size - 1
    terminals = np.flatnonzero(graph.odd[:special]) if odd_only else np.arange(special)
    tree = cut_tree(
        graph.size,
        graph.tail,
        graph.head,
        np.ceil(np.minimum(graph.weight, 1) * FLOW_UNITS).astype(np.int64),
        np.append(special, terminals).astype(np.int32),
        int(limit * FLOW_UNITS),
        deadline,
    )
    pieces = np.arange(len(tree.end))
    odd = tree.subtree_totals(tree.piece[graph.odd]) & 1 == 1
    vertices, start = _grouped(tree.piece[graph.node_of], pieces > 0)
    first, last = start[:-1], start[tree.end]

    top = np.maximum.accumulate(np.where(tree.parent == 0, pieces, 0))  # the root's child above
    larger = 2 * (last - first) > (last - first)[top]
    turned = (tree.value[top] == 0) & (pieces != top) & np.where(odd[top], ~odd, larger)
    chosen = pieces > 0
    if odd_only:
        chosen &= odd ^ (turned & odd[top])
    sides = np.column_stack([turned, first[top], first, last, last[top]])[chosen]
    for outside, before, begin, end, after in sides.tolist():
        if outside:
            yield np.concatenate([vertices[before:begin], vertices[end:after]])
        else:
            yield vertices[begin:end]


def _grouped(group: Vertices, wanted: Mask) -> tuple[Vertices, Ints]:
    """The members of the wanted groups, group by group, and where each group starts."""
    members = np.flatnonzero(wanted[group])
    group = group[members]
    start = np.zeros(len(wanted) + 1, np.int64)
    np.cumsum(np.bincount(group, minlength=len(wanted)), out=start[1:])
    return np.sort(group.astype(np.int64) << 32 | members).astype(np.int32), start
