"""The labelled graph and its cut tree as networkx graphs, in the user's own labels."""

import math
from collections.abc import Hashable, Iterable, Iterator
from typing import Any

import networkx as nx
import numpy as np

from cutplane.model.arrays import Floats, Ints
from cutplane.model.limits import UNBOUNDED
from cutplane.model.problems.problem import Problem
from cutplane.separation import cut_tree as kernel
from cutplane.separation.flow import MAX_FLOW
from cutplane.separation.odd_cut import Edges, number_nodes, read_graph
from cutplane.separation.polytope import read_point

NOISE = 1e-6


def labelled_graph(problem: Problem, x: Any) -> Any:
    """Return G(x̄) of Padberg and Rao (1982, §2), or under capacities G(x̄,d) (§3).

    x violates a blossom if and only if a cut of ``capacity`` below 1 has an odd number of ``odd``
    nodes on each side. Each node's ``kind`` is one of these:

    - ``"vertex"``: a vertex, under its own label. It starts odd if its b is.
    - ``"special"``: the node ``"S"``, to which each vertex's slack b - degree runs. It is left
      out if it is even and has no edge.
    - ``"edge"``: ``("edge", e)`` divides edge e into capacity - x and x, if the degree bounds do
      not imply that capacity. If it is odd, so is the node, and the first end changes its label.
    - ``"slack"``: ``("slack", v)`` divides a slack in the same way, if v has a lower bound.

    A name that is also a vertex's label gains a prime. Parallel edges are merged, and loops and
    edges of capacity 0 are left out.

    Args:
        problem: Whose vertices and edges the graph is made of.
        x: One number for each edge, within the problem's bounds.

    Returns:
        A networkx graph.

    Raises:
        InputError: If x is not such a point.

    >>> graph = labelled_graph(Problem([(1, 2), (2, 3), (3, 1)]), [0.5, 0.5, 0.5])
    >>> dict(graph.nodes(data="odd")), graph.edges[1, 2]["capacity"]
    ({1: True, 2: True, 3: True, 'S': True}, 0.5)
    """
    edges, values = read_point(problem, x, "x", NOISE)
    edges, values = edges[values > NOISE], values[values > NOISE]
    graph, labels = nx.Graph(), problem.vertices
    counted = np.where(
        problem.upper_degrees == UNBOUNDED, problem.lower_degrees, problem.upper_degrees
    )
    for label, count in zip(labels, counted.tolist(), strict=True):
        graph.add_node(label, odd=count % 2 == 1, kind="vertex")
    special = _unused(graph, "S")
    graph.add_node(special, odd=int(counted.sum()) % 2 == 1, kind="special")
    for edge, u, v, value, capacity in _edge_links(problem, edges, values):
        _link(graph, labels[u], labels[v], value, capacity, ("edge", edge))
    for v, value, capacity in _slack_links(problem, edges, values):
        _link(graph, labels[v], special, value, capacity, ("slack", labels[v]))
    if not graph.degree[special] and not graph.nodes[special]["odd"]:
        graph.remove_node(special)
    return graph


def cut_tree(graph: Any, odd: Iterable[Hashable] | None = None) -> Any:
    """Return the cut tree of Gomory and Hu (1961) on the ``odd`` nodes.

    Taking an edge out of the tree leaves two sets of odd nodes. Their ``members``, among which the
    graph's other nodes are shared out, are the sides of a minimum cut between that edge's ends, and
    its ``capacity`` (also stored as ``weight``) is that cut's. The lightest edge that leaves two
    odd sets is a minimum odd cut (Padberg and Rao 1982, Theorem 1.1).

    Args:
        graph: As for `minimum_odd_cut`.
        odd: The tree's nodes. By default, those whose attribute ``odd`` is true.

    Returns:
        A networkx graph.

    Raises:
        InputError: If a capacity is negative or no number, or an odd node is not in the graph.

    >>> tree = cut_tree([("a", "b", 3), ("b", "c", 1), ("c", "d", 2)], odd="ad")
    >>> list(tree.edges(data="capacity")), sorted(tree.nodes["a"]["members"])
    ([('a', 'd', 1)], ['a', 'b'])
    """
    labels, edges = read_graph(graph)
    if odd is None and hasattr(graph, "nodes"):
        odd = [node for node, is_odd in graph.nodes(data="odd") if is_odd]
    terminals, tree = number_nodes(odd, labels), nx.Graph()
    if not len(terminals):
        return tree
    capacity, limit = _in_integers(edges)
    found = kernel.cut_tree(edges.size, edges.tail, edges.head, capacity, terminals, limit)
    members: list[set[Hashable]] = [set() for _ in found.end]
    for label, piece in zip(labels, found.piece.tolist(), strict=True):
        members[piece].add(label)
    leaders: dict[int, Hashable] = {}
    for terminal in terminals.tolist():
        piece, label = int(found.piece[terminal]), labels[terminal]
        tree.add_node(label, odd=True, members=members[piece] if piece not in leaders else {label})
        if leaders.setdefault(piece, label) != label:  # no finite cut parts these two
            members[piece].remove(label)
            tree.add_edge(leaders[piece], label, capacity=math.inf, weight=math.inf)
    for piece in range(1, len(members)):
        value = edges.value((piece <= found.piece) & (found.piece < found.end[piece]))
        tree.add_edge(leaders[found.parent[piece]], leaders[piece], capacity=value, weight=value)
    return tree


def _edge_links(problem: Problem, edges: Ints, values: Floats) -> Iterator[tuple[Any, ...]]:
    instance = problem.unforced().instance(edges)
    capacity = np.where(
        instance.capacity < instance.implied_capacity(), instance.capacity, UNBOUNDED
    )
    columns = edges, instance.tail, instance.head, values, capacity
    links = zip(*(column.tolist() for column in columns), strict=True)
    return (link for link in links if link[1] != link[2])


def _slack_links(problem: Problem, edges: Ints, values: Floats) -> Iterator[tuple[int, float, int]]:
    """With no finite b, the slack is measured from the lower bound."""
    degree = np.bincount(np.concatenate(problem.graph.ends(edges)), np.tile(values, 2), problem.n)
    upper, lower = problem.upper_degrees, problem.lower_degrees
    slack = np.where(upper == UNBOUNDED, degree - lower, upper - degree)
    capacity = np.where((lower > 0) & (upper < UNBOUNDED), upper - lower, UNBOUNDED)
    for vertex in np.flatnonzero(slack > NOISE).tolist():
        yield vertex, float(slack[vertex]), int(capacity[vertex])


def _link(
    graph: Any, u: Hashable, v: Hashable, value: float, capacity: int, name: tuple[str, Hashable]
) -> None:
    if capacity == UNBOUNDED:
        _join(graph, u, v, value)
        return
    middle = _unused(graph, name)
    graph.add_node(middle, odd=capacity % 2 == 1, kind=name[0])
    graph.nodes[u]["odd"] ^= capacity % 2 == 1
    _join(graph, u, middle, capacity - value)
    _join(graph, middle, v, value)


def _join(graph: Any, u: Hashable, v: Hashable, capacity: float) -> None:
    if capacity > NOISE:
        before = graph.edges[u, v]["capacity"] if graph.has_edge(u, v) else 0
        graph.add_edge(u, v, capacity=before + capacity)


def _unused(graph: Any, name: Any) -> Hashable:
    while name in graph:
        name = f"{name}'" if isinstance(name, str) else (f"{name[0]}'", name[1])
    return name


def _in_integers(edges: Edges) -> tuple[Ints, int]:
    """The capacities, whole or to 60 bits of their sum, and what stands for infinity."""
    finite = [capacity for capacity in edges.capacity if capacity < math.inf]
    if all(isinstance(capacity, int) for capacity in finite) and sum(finite) < MAX_FLOW:
        return np.minimum(edges.capacity, sum(finite) + 1).astype(np.int64), sum(finite) + 1
    scaled = np.ldexp(edges.capacity.astype(float), 60 - math.frexp(math.fsum(finite))[1])
    return np.rint(np.minimum(scaled, MAX_FLOW)).astype(np.int64), MAX_FLOW
