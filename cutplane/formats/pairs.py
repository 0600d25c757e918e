"""Edges that a file or an option names by their ends."""

from collections.abc import Hashable, Iterable

import numpy as np

from cutplane.model.errors import InputError
from cutplane.model.graphs.graph import CompleteGraph
from cutplane.model.problems.positions import without_side
from cutplane.model.problems.problem import Problem
from cutplane.model.wording import shown


def edges_joining(
    problem: Problem, pairs: Iterable[frozenset[Hashable]]
) -> dict[frozenset[Hashable], set[int]]:
    """The edges between each of these pairs of labels, where a loop's pair has one member."""
    graph, position = problem.graph, {label: i for i, label in enumerate(problem.vertices)}
    known = ([position[label] for label in pair] for pair in pairs if pair <= position.keys())
    low, high = np.array([(min(ends), max(ends)) for ends in known], np.int64).reshape(-1, 2).T
    if isinstance(graph, CompleteGraph):
        edges = graph.edges_between(low[low < high], high[low < high])
    else:
        keys = np.minimum(graph.tail, graph.head) * np.int64(graph.n)
        keys += np.maximum(graph.tail, graph.head)
        edges = np.flatnonzero(np.isin(keys, low * graph.n + high))
    joining: dict[frozenset[Hashable], set[int]] = {}
    for edge, pair in zip(edges.tolist(), problem.pairs(edges), strict=True):
        joining.setdefault(frozenset(pair), set()).add(edge)
    return joining


def edge_spelled(problem: Problem, text: str, option: str) -> int:
    """The edge that ``U,V`` names by its ends, or that a bare number names by its position."""
    if text.isascii() and text.isdecimal():
        return int(text)
    labels: dict[str, list[Hashable]] = {}
    for label in problem.vertices:
        labels.setdefault(str(without_side(label, problem._sides)), []).append(label)
        if isinstance(label, str):
            labels.setdefault(label, [label])
    cuts = [
        (text[:at].strip(), text[at + 1 :].strip()) for at, mark in enumerate(text) if mark == ","
    ]
    pairs = [
        frozenset((u, v))
        for first, second in cuts
        for u in labels.get(first, [])[:1]  # of a name on both sides, the row
        for v in labels.get(second, [])[-1:]
    ]
    edges = sorted(set().union(*edges_joining(problem, pairs).values()))
    if len(edges) > 1:
        raise InputError(f"{option} {shown(text)} fits the edges {edges}; give one's position")
    if not edges:
        raise InputError(f"{option} {shown(text)} names no edge; write U,V or a position")
    return edges[0]
