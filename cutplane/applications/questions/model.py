"""The results of the questions, and the problems that their proofs are about."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from cutplane.model.arrays import Ints, distinct, locate, no_ints
from cutplane.model.graphs.graph import CompleteGraph
from cutplane.model.limits import UNBOUNDED
from cutplane.model.numbers.counts import support
from cutplane.model.problems.points import graph_on
from cutplane.model.problems.problem import Problem
from cutplane.model.results.certificate import Certificate
from cutplane.model.results.result import Result


@dataclass(frozen=True, eq=False, kw_only=True)
class BottleneckResult(Result):
    """``objective`` is the worst weight in use: the largest of a minimum, or else the smallest.

    If that is optimal, ``certificate`` is a Farkas ray for the problem on the strictly better
    edges, in their order; a maximum on unlisted points keeps its own numbers for them. If a forced
    edge is the worst, no ray is needed.
    """


class Branch(NamedTuple):
    """Sets apart the solutions that use an edge more often than ``uses``, or else less often."""

    edge: int
    uses: int
    more: bool

    def ranges(self) -> tuple[Ints, Ints]:
        """Return the row (edge, least, most) of the solutions set apart, and that of the rest."""
        edge, uses = self.edge, self.uses
        if self.more:
            return np.array([[edge, uses + 1, UNBOUNDED]]), np.array([[edge, 0, uses]])
        return np.array([[edge, 0, uses - 1]]), np.array([[edge, uses, UNBOUNDED]])


class Fixing(NamedTuple):
    """Fixes some edges at their least counts, and others at their greatest.

    The ``certificate`` bounds the gains, rounded up to counts of ``unit``, plus a ``bonus`` of so
    many units for each use by which one of these edges is off its bound.
    """

    at_least: Ints
    at_most: Ints
    bonus: int
    unit: Fraction
    certificate: Certificate


class Leaf(NamedTuple):
    """Bounds a subproblem, or shows that it is ``infeasible``. One without edges needs no duals.

    Duals can bound floats only to within a rounding error, so those come with the optimum ``x``.
    """

    certificate: Certificate | None = None
    infeasible: bool = False
    x: Ints | None = None


Step = Branch | Fixing | Leaf


class RankingProof(NamedTuple):
    """A search tree over the ``edges`` that a good solution can use, as its steps in preorder."""

    edges: Ints
    steps: tuple[Step, ...]


class Ranking(list[Result]):
    """The best solutions of a problem, best first, as a list of results.

    Attributes:
        problem: The problem whose solutions these are.
        k: How many were asked for. If there are fewer, and no limit, the problem has no more.
        proof: Shows that no solution is missing. A file of format version 1 has none, and no k.
        infeasible: The result that shows why the list is empty, if it is.
    """

    def __init__(
        self,
        results: Iterable[Result],
        problem: Problem,
        k: int | None,
        proof: RankingProof | None,
        infeasible: Result | None = None,
    ) -> None:
        super().__init__(results)
        self.problem, self.k, self.proof, self.infeasible = problem, k, proof, infeasible

    @property
    def is_exhaustive(self) -> bool:
        """Whether it claims that the problem has no other solution."""
        finished = all(result.status == "optimal" for result in self)
        return finished and self.k is not None and len(self) < self.k


def counts_at(used: Ints, counts: Ints, edges: Ints) -> Ints:
    """Return the count of each of the edges, given those of the ascending ``used`` ones."""
    at, is_used = locate(used, edges)
    return np.append(counts, 0).astype(np.int64)[at] * is_used


def gain_of(result: Result) -> Fraction:
    """Return the exact value of a result's solution, in the maximising form."""
    assert result.x is not None
    used, counts = support(result.x)
    return result.problem.gains(used).total(counts)


def with_cardinality_of(problem: Problem, result: Result) -> Problem:
    """Return the problem with ``max_cardinality`` replaced by the size of this solution."""
    if not problem.max_cardinality or result.x is None:
        return problem
    return problem.replace(max_cardinality=False, cardinality=int(result.x.sum()))


def narrowed_edges(problem: Problem, variant: Problem) -> Ints:
    """Return the rows (edge, least, most) that make the variant of the problem."""
    forced, counts = variant.forced()
    edges = np.append(forced, np.array(variant.forbid, np.int64))
    if variant.capacity != problem.capacity:
        edges = np.append(edges, np.flatnonzero(variant.capacities() < problem.capacities()))
    edges = distinct(edges)
    least, most = np.zeros_like(edges), variant.capacities(edges)
    least[np.searchsorted(edges, forced)] = counts
    most = np.where(most < problem.capacities(edges), most, UNBOUNDED)
    return np.column_stack([edges, least, most])


def worst_gain(problem: Problem, edges: Ints) -> Fraction:
    """Return the least gain among these edges, exactly."""
    gains = problem.gains(edges)
    return min(gains[gains.values == gains.values.min()].fractions())


def is_maximum_on_points(problem: Problem) -> bool:
    return isinstance(problem.graph, CompleteGraph) and problem.sense == "max"


def with_edges_renumbered(certificate: Certificate, number: Callable[[Ints], Ints]) -> Certificate:
    """Return the certificate with its edges renumbered by a function of their positions."""
    forest = certificate.blossoms
    blossoms, edges = forest.edge_flips.T
    flips = np.column_stack([blossoms, number(edges)])
    forest = replace(forest, saturated=number(forest.saturated), edge_flips=flips)
    return replace(certificate, blossoms=forest)


def on_better_edges(problem: Problem, gain: Fraction) -> Problem:
    """Return the problem on the edges that gain more than this, as all forced edges must."""
    graph = problem.graph
    if not isinstance(graph, CompleteGraph):
        return problem.on_edges(np.flatnonzero(problem.gains().above(gain)))
    if gain >= 0:
        return problem.on_edges(no_ints())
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
    """Return the numbers of these edges in another problem on the same points, if any."""
    tail, head = (ends.astype(np.int64) for ends in problem.graph.ends(edges))
    if isinstance(graph := other.graph, CompleteGraph):
        return graph.edges_between(tail, head)
    at, found = locate(graph.tail.astype(np.int64) * other.n + graph.head, tail * other.n + head)
    return at[found]
