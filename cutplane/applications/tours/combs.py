"""A heuristic separator of comb inequalities.

A blossom of a graph whose nodes are shrunk sets is a comb of the original (Padberg and Rinaldi,
1990). So handles are taken from the cut trees of many shrunk graphs, with the weights of Padberg
and Rao's separation as Letchford, Reinelt and Theis (2008) give them. Local search then tightens
each comb, on its own graph and on the support. The combs of earlier rounds are tightened too.

Invariant: what is returned is a comb and is violated, but a violated comb may be missed. A round
takes O(n log n) maximum flows. Combs are passed as rows of the codes of `tightening`.
"""

from collections import deque
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from cutplane.applications.tours.shrinking import (
    FEWEST_NODES,
    NOISE,
    ShrunkGraph,
    coarsenings,
    support_graph,
    without_paths,
)
from cutplane.applications.tours.tightening import CombSearch, Graph
from cutplane.model.arrays import Floats, Ints, Vertices
from cutplane.model.cuts.comb import Comb
from cutplane.model.deadline import Deadline, check_deadline
from cutplane.model.problems.instance import Instance
from cutplane.separation.cut_tree import cut_tree

Codes: TypeAlias = NDArray[np.int16]

FLOW_UNITS = 2**30  # to a weight of 1
HANDLE_CUT = 1.5  # below 1 a blossom is violated; heavier ones may be once they are tightened
REACH = 1.0  # the slack up to which a comb is worth tightening
NEARLY_VIOLATED = 0.2  # the slack up to which a comb of a shrunk graph is tried on the support
VIOLATED = -0.005
MOST_TRIALS = 5  # in a round; each is one sequence of shrunk graphs
NODES_A_TRIAL = 80  # on a small graph a trial would cost more than the LP
ENOUGH = 0.05  # violated combs for each node, with which half of the trials suffice
PER_ROUND = 100  # combs, for each 1,000 cities
PARALLEL = 0.8  # the cosine of two rows, of which only one is added
POOLED = 2000  # combs
MAX_CODES = 2**24  # in one table of combs


class CombSeparator:
    """Finds violated combs, and remembers those that it has found. Its choices are seeded."""

    def __init__(self, n: int, deadline: Deadline) -> None:
        self.deadline, self.rng = deadline, np.random.default_rng(0)
        self.pool: deque[Codes] = deque(maxlen=min(POOLED, MAX_CODES // n))

    def __call__(self, instance: Instance, x: Floats) -> list[tuple[Comb, float]]:
        """Return combs that x violates and that are unlike each other, each with its violation.

        Raises TimeoutError at the deadline.
        """
        graph, vertices, ends = without_paths(support_graph(instance, x))
        if graph.size < FEWEST_NODES:
            return []
        pooled = np.array(self.pool, np.int16).reshape(-1, instance.n)[:, vertices]
        combs, slacks = self._search(graph, pooled)
        chosen = _diverse(combs, slacks, graph, max(PER_ROUND, PER_ROUND * instance.n // 1000))
        lifted = _lifted(combs[chosen], ends)
        self.pool += map(np.copy, lifted)
        # A comb's row counts the edges inside its sets, which halves the slack of its cuts.
        return [*zip(map(_comb, lifted), (-slacks[chosen] / 2).tolist(), strict=True)]

    def _search(self, graph: ShrunkGraph, pooled: Codes) -> tuple[Codes, Floats]:
        """Return distinct violated combs of a graph, and their slacks."""
        search = _search_on(graph)
        found = _violated(search, pooled) | _violated(search, _blossoms(graph, self.deadline))
        trials = min(1 + graph.size // NODES_A_TRIAL, MOST_TRIALS)
        for trial in range(trials):
            if trial >= trials // 2 and len(found) > ENOUGH * graph.size:
                break
            for coarse in coarsenings(graph, self.rng):
                found |= _violated(search, _blossoms(coarse, self.deadline))
        combs = np.frombuffer(b"".join(found), np.int16).reshape(-1, graph.size)
        return combs, np.array(list(found.values()))


def _search_on(graph: ShrunkGraph) -> CombSearch:
    return CombSearch(Graph(graph.size, graph.tail, graph.head, graph.x))


def _violated(search: CombSearch, combs: Codes) -> dict[bytes, float]:
    """Return the slacks of the combs that are violated once they are tightened, by their codes."""
    combs = np.ascontiguousarray(combs)
    slacks = search.tightened(combs, REACH)
    return {combs[at].tobytes(): slacks[at] for at in np.flatnonzero(slacks < VIOLATED).tolist()}


def _blossoms(graph: ShrunkGraph, deadline: Deadline) -> Codes:
    """Return the tightened blossoms of a shrunk graph that are nearly violated, before shrinking.

    An edge that leaves the handle adds x to the slack. As a tooth it adds the cut around its ends
    less 3 as well, so it weighs the less of the two.
    """
    check_deadline(deadline)
    weight = np.clip(graph.x + graph.pair_cuts() - 3, 0, graph.x)
    kept, nodes = weight > NOISE, np.arange(graph.size, dtype=np.int32)
    capacity, limit = np.ceil(weight[kept] * FLOW_UNITS).astype(np.int64), HANDLE_CUT * FLOW_UNITS
    ends = graph.tail[kept], graph.head[kept]
    tree = cut_tree(graph.size, *ends, capacity, nodes, int(limit), deadline)
    roots = np.flatnonzero(tree.subtree_totals(tree.piece) >= 3)[1:, None]
    roots = roots[:: len(roots) * len(graph.node_of) // MAX_CODES + 1]
    combs = ((roots <= tree.piece) & (tree.piece < tree.end[roots])).astype(np.int16)
    search = _search_on(graph)
    search.add_teeth(combs)
    return combs[search.tightened(combs, REACH) < NEARLY_VIOLATED][:, graph.node_of]


def _diverse(combs: Codes, slacks: Floats, graph: ShrunkGraph, count: int) -> Ints:
    """Return the numbers of up to ``count`` efficacious combs, no two of them nearly parallel."""
    best = np.argsort(slacks, kind="stable")[: MAX_CODES // len(graph.x)]
    tail, head = combs[best][:, graph.tail], combs[best][:, graph.head]
    teeth = ((tail ^ head) > 1) * ((tail > 1).astype(np.int8) + (head > 1))
    rows = (((tail ^ head) & 1) + teeth).astype(np.float32)  # whole, so products are exact
    norms = np.sqrt((rows * rows).sum(axis=1), dtype=float)
    order = np.argsort(slacks[best] / norms, kind="stable")[: 10 * count]
    rows, norms = rows[order], norms[order]
    chosen, is_covered = [], np.zeros(len(order), bool)
    for at, products in enumerate(rows @ rows.T):
        if not is_covered[at]:
            chosen.append(at)
            is_covered |= products > PARALLEL * norms * norms[at]
    return best[order[chosen[:count]]]


def _lifted(combs: Codes, ends: Vertices) -> Codes:
    """Return the combs on all the vertices: one on a path is in the sets that hold both its ends.

    A handle gives way to its complement if that is smaller, since both have the same cut.
    """
    combs = combs ^ (2 * (combs & 1).sum(axis=1, keepdims=True) > combs.shape[1])
    combs = np.pad(combs, ((0, 0), (0, 1)))  # for the end -1, which is in no set
    first, last = combs[:, ends[0]], combs[:, ends[1]]
    return (first >> 1 == last >> 1) * (first & ~1) | first & last & 1


def _comb(codes: Codes) -> Comb:
    in_teeth = np.flatnonzero(codes > 1).astype(np.int32)
    tooth = codes[in_teeth] >> 1
    teeth = tuple(in_teeth[tooth == number] for number in range(1, tooth.max() + 1))
    return Comb(np.flatnonzero(codes & 1).astype(np.int32), teeth)
