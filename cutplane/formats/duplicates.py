"""What to do with edges that join the same pair of vertices."""

import numpy as np

from cutplane.formats.errors import counted, shown
from cutplane.formats.repeats import first_of_pair
from cutplane.model.arrays import Ints, sum_by
from cutplane.model.errors import InputError
from cutplane.model.graphs.graph import EdgeList
from cutplane.model.limits import MAX_WEIGHT
from cutplane.model.numbers.weights import Weights
from cutplane.model.problems.problem import Problem

POLICIES = ("keep", "first", "last", "min", "max", "sum", "error")


def settle_duplicates(problem: Problem, policy: str | None, notes: list[str]) -> Problem:
    """Apply a policy to repeated pairs, in either direction. None keeps them, with a note."""
    graph = problem.graph
    if policy == "keep" or not isinstance(graph, EdgeList):
        return problem
    leader = first_of_pair(graph.tail, graph.head, graph.n)
    repeats = np.flatnonzero(leader != np.arange(graph.m, dtype=np.int32))
    if not len(repeats):
        return problem
    example = shown(problem.pairs(repeats[:1])[0], 90)
    finding = f"{counted(len(repeats), 'edge repeats', 'edges repeat')} a pair, such as {example}"
    if policy == "error":
        raise InputError(finding)
    if policy is None:
        notes.append(f"{finding}; repeats stay parallel edges, unless --duplicates merges them")
        return problem
    if problem.force or problem.forbid:
        raise InputError(f"{finding}; they cannot be merged, since edges are forced or forbidden")
    notes.append(f"{finding}; each pair was merged into one edge ({policy})")
    return _merged(problem, graph, leader.astype(np.int64), policy)


def _merged(problem: Problem, graph: EdgeList, leader: Ints, policy: str) -> Problem:
    weights, position = graph.weight, np.arange(graph.m)
    values = weights.values if weights.exact is None else np.unique(weights.exact, False, True)[1]
    rank = {"last": -position, "min": values, "max": -values}.get(policy, position)
    order = np.lexsort((rank, leader))
    kept = order[np.diff(leader[order], prepend=-1) != 0]
    if policy == "sum":
        if (problem.capacities() != problem.capacities(leader)).any():
            raise InputError("--duplicates sum cannot merge edges whose capacities differ")
        weights = _totals(weights, leader)
    return Problem.from_indices(
        problem.vertices,
        *graph.ends(kept),
        weights[kept],
        b=problem.b,
        lower=problem.lower,
        capacity=problem.capacity if np.isscalar(problem.capacity) else _listed(problem, kept),
        sense=problem.sense,
        perfect=problem.perfect,
        max_cardinality=problem.max_cardinality,
        cardinality=problem.cardinality,
    )


def _listed(problem: Problem, edges: Ints) -> list[float]:
    return np.array(problem.capacity)[edges].tolist()


def _totals(weights: Weights, leader: Ints) -> Weights:
    if weights.unit is None:
        counts, unit = weights.as_integers()
        return Weights.of([total * unit for total in sum_by(leader, counts, len(leader)).tolist()])
    totals = sum_by(leader, weights.values, len(leader))
    if np.abs(totals).max() > MAX_WEIGHT:
        raise InputError("--duplicates sum gives a weight beyond the limit of ±2^53")
    return Weights(totals.astype(np.int64), weights.unit)
