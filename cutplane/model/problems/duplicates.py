"""What to do with edges that join the same pair of vertices."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from cutplane.model.arrays import Ints, Vertices, sum_by
from cutplane.model.errors import InputError
from cutplane.model.graphs.graph import EdgeList
from cutplane.model.limits import MAX_WEIGHT
from cutplane.model.numbers.weights import Weights
from cutplane.model.problems.numbering import first_of_pair, possible_repeats
from cutplane.model.problems.settings import AnyProblem
from cutplane.model.wording import counted, listed, shown

POLICIES = ("keep", "first", "last", "min", "max", "sum", "error")


def check_policy(policy: str | None) -> None:
    if policy not in (None, *POLICIES):
        raise InputError(f"duplicates is {shown(policy)}, not {listed(POLICIES, 'or')}")


def repeat_note(labels: Sequence[Hashable], tail: Vertices, head: Vertices) -> list[str]:
    """Return the note that some pair repeats, or nothing if none does."""
    finding = _repeats(labels, tail, head)
    advice = "repeats stay parallel edges, unless --duplicates merges them"
    return [f"{finding}; {advice}"] if finding else []


def _repeats(labels: Sequence[Hashable], tail: Vertices, head: Vertices) -> str:
    """Return in words how many edges repeat a pair, with the first of them, or else ""."""
    edges = possible_repeats(tail, head)
    first = first_of_pair(tail[edges], head[edges], len(labels))
    if not len(repeats := edges[first != np.arange(len(edges), dtype=np.int32)]):
        return ""
    example = shown((labels[tail[repeats[0]]], labels[head[repeats[0]]]), 90)
    return f"{counted(len(repeats), 'edge repeats', 'edges repeat')} a pair, such as {example}"


def settle_duplicates(problem: AnyProblem, policy: str | None, notes: list[str]) -> AnyProblem:
    """Return the problem with a policy applied to the pairs that repeat, in either direction.

    With no policy they stay, and a note says so.
    """
    graph = problem.graph
    if policy == "keep" or not isinstance(graph, EdgeList):
        return problem
    if policy is None:
        notes += repeat_note(problem.vertices, graph.tail, graph.head)
        return problem
    if not (finding := _repeats(problem.vertices, graph.tail, graph.head)):
        return problem
    if policy == "error":
        raise InputError(finding)
    if problem.force or problem.forbid:
        raise InputError(f"{finding}; they cannot be merged, since edges are forced or forbidden")
    notes.append(f"{finding}; each pair was merged into one edge ({policy})")
    first = first_of_pair(graph.tail, graph.head, graph.n)
    return _merged(problem, graph, first.astype(np.int64), policy)


def _merged(problem: AnyProblem, graph: EdgeList, first: Ints, policy: str) -> AnyProblem:
    """Return the problem with one edge for each pair. ``first`` is each edge's first parallel."""
    weights, position = graph.weight, np.arange(graph.m)
    values = weights.values if weights.exact is None else np.unique(weights.exact, False, True)[1]
    rank = {"last": -position, "min": values, "max": -values}.get(policy, position)
    order = np.lexsort((rank, first))
    if policy == "sum":
        if (problem.capacities() != problem.capacities(first)).any():
            raise InputError("--duplicates sum cannot merge edges whose capacities differ")
        problem = problem.with_graph(replace(graph, weight=_totals(weights, first)))
        problem._set(_origin=problem._origin and problem._origin.with_merged(first))
    return problem.on_edges(order[np.diff(first[order], prepend=-1) != 0])


def _totals(weights: Weights, first: Ints) -> Weights:
    if weights.unit is None:
        counts, unit = weights.as_integers()
        return Weights.of([total * unit for total in sum_by(first, counts, len(first)).tolist()])
    totals = sum_by(first, weights.values, len(first))
    if np.abs(totals).max() > MAX_WEIGHT:
        raise InputError("--duplicates sum gives a weight beyond the limit of ±2^53")
    return Weights(totals.astype(np.int64), weights.unit)
