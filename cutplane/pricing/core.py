"""A problem, seen through the edges that an engine has been given so far."""

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cutplane.model.arrays import BigInts, Floats, Ints, distinct, locate, no_ints
from cutplane.model.cuts.blossom import with_forced_edges
from cutplane.model.cuts.cut import Cut
from cutplane.model.cuts.reasons import OddSet
from cutplane.model.deadline import Deadline, until_deadline
from cutplane.model.graphs.graph import ALL, CompleteGraph, EdgeList
from cutplane.model.graphs.neighbors import best_at_each_vertex
from cutplane.model.numbers.counts import SparseCounts
from cutplane.model.problems.instance import Instance
from cutplane.model.problems.problem import Problem
from cutplane.model.results.certificate import Certificate
from cutplane.model.results.result import Outcome
from cutplane.verify.pairs import underpriced_edges
from cutplane.verify.prices import Prices

ADDED_AT_A_VERTEX = 6
CANDIDATES_AT_A_VERTEX = 40  # held at most, before the weaker ones are purged
MAX_PURGES = 20  # after which the duals are too poor for a longer search to pay


class Core:
    """The `instance` on some of a problem's edges (Grötschel and Holland, 1985).

    Edges are only ever appended, so an engine's numbering stays valid. The checker names the
    ones to append: those on which the engine's certificate fails for the whole problem.
    ``edges`` gives each one's position in the problem, and is None if the core is all of them.
    Forced edges are in place already: the instance is the problem's ``remainder``.
    """

    def __init__(
        self, problem: Problem, edges: Ints | None = None, unit: Fraction | None = None
    ) -> None:
        self.problem, self.edges = problem, edges
        self.unit = unit or problem.gain_unit()
        self.remainder = problem.remainder()
        self.instance = self._instance()
        self._order: tuple[Ints, Ints] | None = None  # that sorts the edges, and the result

    @property
    def is_whole(self) -> bool:
        """Whether the core has all of the problem's edges."""
        return self.instance.m == self.problem.m

    def price(self, certificate: Certificate, deadline: Deadline, ray: bool = False) -> int:
        """Append edges that gain under these duals, or that this ray overlooks; return how many.

        Raises TimeoutError if the deadline passes first.
        """
        if self.is_whole:
            return 0
        priced = self.remainder.with_constant_gain(0) if ray else self.remainder
        prices = Prices(priced, self.lift_certificate(certificate))
        found = self.missing_edges(until_deadline(underpriced_edges(prices), deadline), ray)
        self._append(found)
        return len(found)

    def missing_edges(
        self, gaining: Iterable[tuple[Ints, BigInts]], ray: bool, noise: int = 0
    ) -> Ints:
        """Return the best few at each vertex of the gaining edges that the core lacks.

        Args:
            gaining: Batches of the problem's edges, with their reduced gains.
            ray: Whether those are under a Farkas ray. The edges are then ranked by their weights.
            noise: A reduced gain up to this does not count.
        """
        found, scores, purges = no_ints(), np.zeros(0), 0
        for edges, reduced in gaining:
            new = (reduced > noise) & (self.numbers(edges) < 0)
            score = self.problem.gains(edges[new]).values if ray else reduced[new].astype(float)
            found, scores = np.append(found, edges[new]), np.append(scores, score)
            if len(found) > CANDIDATES_AT_A_VERTEX * self.problem.n:
                found, scores = self._best(found, scores)
                if (purges := purges + 1) == MAX_PURGES:
                    break
        return self._best(found, scores)[0] if len(found) else found

    def numbers(self, edges: Ints) -> Ints:
        """Return the core's numbers for these edges of the problem, and -1 for those it lacks."""
        if self.edges is None or not len(edges):
            return edges
        if self._order is None:
            order = np.argsort(self.edges)
            self._order = np.append(order, -1), self.edges[order]
        at, known = locate(self._order[1], edges)
        return np.where(known, self._order[0][at], -1)

    def include(self, edges: Ints) -> Ints:
        """Append any of these edges that the core lacks, and return the core's number for each."""
        if ((numbers := self.numbers(edges)) >= 0).all():
            return numbers
        self._append(distinct(edges[numbers < 0]))
        return self.numbers(edges)

    def number_teeth(self, edges: Ints) -> Ints:
        """Return a cut's teeth by the core's numbers, sorted. An edge e that it lacks is ~e < 0."""
        numbers = self.numbers(edges)
        return np.sort(np.where(numbers < 0, ~edges, numbers))

    def on_core(self, used: Ints, counts: Ints, size: int) -> Ints | None:
        """Return a solution's counts on the core's first edges, or None if it uses others."""
        if self.problem.force:
            forced, least = self.problem.forced()
            counts = counts.copy()
            counts[np.searchsorted(used, forced)] -= least
        at = self.numbers(used[counts > 0])
        if ((at < 0) | (at >= size)).any():
            return None
        x = np.zeros(size, np.int64)
        x[at] = counts[counts > 0]
        return x

    def lift(self, outcome: Outcome) -> Outcome:
        """Return an engine's claim about the core as one about the problem."""
        return replace(
            outcome,
            x=None if outcome.x is None else self.lift_solution(outcome.x),
            certificate=outcome.certificate and self.lift_certificate(outcome.certificate),
            counts={**outcome.counts, "edges": outcome.counts.get("edges", self.instance.m)},
        )

    def lift_edges(self, edges: Ints) -> Ints:
        """Return the positions in the problem of these edges of the core."""
        return edges if self.edges is None else self.edges[edges]

    def lift_teeth(self, teeth: Ints) -> Ints:
        """Return the positions in the problem, sorted, of teeth as `number_teeth` gives them."""
        return np.sort(np.append(~teeth[teeth < 0], self.lift_edges(teeth[teeth >= 0])))

    def lift_cut(self, cut: Cut) -> Cut:
        """Return a cut on the core as one on the problem's edges, forced ones included."""
        if not isinstance(reason := cut.reason, OddSet):
            return cut
        if len(reason.teeth):
            reason = reason._replace(teeth=self.lift_teeth(reason.teeth))
        return Cut(with_forced_edges(self.problem, reason), cut.source, cut.violation)

    def lift_counts(self, x: NDArray[Any], with_forced: bool = True) -> SparseCounts:
        """Return counts on the core, or on what the core once was, as those of the problem."""
        used = np.flatnonzero(x)
        edges, counts = self.lift_edges(used), x[used]
        if with_forced and self.problem.force:
            forced, least = self.problem.forced()
            edges, group = np.unique(np.append(edges, forced), return_inverse=True)
            terms, counts = np.append(counts, least), np.zeros(len(edges), x.dtype)
            np.add.at(counts, group, terms)
        order = np.argsort(edges)
        return SparseCounts(self.problem.m, edges[order], counts[order])

    def lift_solution(self, x: Ints) -> Any:
        """Return counts on the core as a result gives them."""
        is_same = self.edges is None and not self.problem.force
        if is_same and isinstance(self.problem.graph, EdgeList):
            return np.array(x)
        counts = self.lift_counts(x)
        return as_solution(self.problem, counts.used, counts.counts)

    def lift_certificate(self, certificate: Certificate) -> Certificate:
        """Return a certificate for the instance as one in the problem's edges and units."""
        forest = certificate.blossoms
        if self.edges is not None:
            blossoms, edges = forest.edge_flips.T
            forest = replace(
                forest,
                saturated=self.lift_edges(forest.saturated),
                edge_flips=np.column_stack([blossoms, self.lift_edges(edges)]),
            )
        return replace(certificate, blossoms=forest, unit=certificate.unit * self.unit)

    def lift_gain(self, gain: float | Fraction) -> float:
        """Return a difference of gains, in the user's objective."""
        return float(self.problem.sign * Fraction(gain) * self.unit)

    def lift_value(self, gain: float | Fraction) -> float:
        """Return a solution's gain, as its value in the user's objective."""
        return float(self.problem.sign * (Fraction(gain) * self.unit + self._forced_gain))

    @cached_property
    def _forced_gain(self) -> Fraction:
        edges, counts = self.problem.forced()
        return self.problem.gains(edges).total(counts)

    def _instance(self) -> Instance:
        return self.remainder.instance(ALL if self.edges is None else self.edges, self.unit)

    def _append(self, edges: Ints) -> None:
        if len(edges) and self.edges is not None:
            self.edges, self._order = np.append(self.edges, edges), None
            self.instance = self._instance()

    def _best(self, edges: Ints, scores: Floats) -> tuple[Ints, Floats]:
        shuffled = np.random.default_rng(len(edges)).permutation(len(edges))  # spreads ties
        edges, scores = edges[shuffled], scores[shuffled]
        best = best_at_each_vertex(*self.problem.graph.ends(edges), scores, ADDED_AT_A_VERTEX)
        return edges[best], scores[best]


def as_solution(problem: Problem, used: Ints, counts: Ints) -> Any:
    """Return a count for each edge: an array, unless the graph is too large to list for that."""
    x = SparseCounts(problem.m, used, counts)
    return (
        x if isinstance(problem.graph, CompleteGraph) and problem.m > 1_000_000 else np.asarray(x)
    )
