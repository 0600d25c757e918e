"""The problems that the questions lead to, and the bottleneck's result."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from cutplane.model.arrays import Ints, locate
from cutplane.model.graphs.graph import CompleteGraph
from cutplane.model.numbers.counts import support
from cutplane.model.problems.points import graph_on
from cutplane.model.problems.problem import Problem
from cutplane.model.results.result import Result


@dataclass(frozen=True, eq=False, kw_only=True)
class BottleneckResult(Result):
    """``objective`` is the worst weight in use: the largest of a minimum, or else the smallest.

    If that is optimal, ``certificate`` is a Farkas ray for the problem on the strictly better
    edges, in their order; or for no edges, if a forced edge is the worst.
    """


def worst_gain(problem: Problem, edges: Ints) -> Fraction:
    return min(problem.gains(edges).fractions())


def on_better_edges(problem: Problem, gain: Fraction) -> Problem | None:
    """The problem on the edges that gain more than this, or None if a forced edge does not."""
    if not problem.gains(problem.forced()[0]).above(gain).all():
        return None
    graph = problem.graph
    if not isinstance(graph, CompleteGraph) or problem.sense == "max" or gain >= 0:
        return problem.on_edges(np.flatnonzero(problem.gains().above(gain)))
    radius = float(-gain)
    radius = radius if radius < -gain else math.nextafter(radius, 0)
    radius = radius if graph.pairs.radius is None else min(radius, graph.pairs.radius)
    near = problem.replace(force=(), forbid=()).with_graph(
        graph_on(graph.space, graph.pairs.rows, radius, None)
    )
    forced, counts = problem.forced()
    return near.replace(
        force=dict(zip(same_edges(problem, forced, near).tolist(), counts.tolist(), strict=True)),
        forbid=same_edges(problem, np.array(problem.forbid, np.int64), near),
    )


def same_edges(problem: Problem, edges: Ints, other: Problem) -> Ints:
    """Between two problems on the same points: the other's numbers for those that it has."""
    tail, head = (ends.astype(np.int64) for ends in problem.graph.ends(edges))
    if isinstance(graph := other.graph, CompleteGraph):
        return graph.edges_between(tail, head)
    at, found = locate(graph.tail.astype(np.int64) * other.n + graph.head, tail * other.n + head)
    return at[found]


def of_fixed_size(result: Result) -> Problem:
    """Under ``max_cardinality`` only the largest solutions compete, in every variant too."""
    problem = result.problem
    if not problem.max_cardinality or result.x is None:
        return problem
    return problem.replace(max_cardinality=False, cardinality=int(result.x.sum()))


def gain_of(result: Result) -> Fraction:
    assert result.x is not None
    used, counts = support(result.x)
    return result.problem.gains(used).total(counts)
