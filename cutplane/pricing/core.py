"""A problem, seen through the edges that an engine has been given so far."""

from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cutplane.model.arrays import Floats, Ints, locate
from cutplane.model.cuts.blossom import Cut, with_forced_edges
from cutplane.model.deadline import Deadline
from cutplane.model.errors import VerificationError
from cutplane.model.graphs.graph import ALL, CompleteGraph, EdgeList
from cutplane.model.graphs.neighbors import best_at_each_vertex
from cutplane.model.numbers.counts import SparseCounts
from cutplane.model.problems.instance import Instance
from cutplane.model.problems.problem import Problem
from cutplane.model.results.certificate import Certificate
from cutplane.verify.checks import check_infeasible, prove
from cutplane.verify.pairs import underpriced_edges
from cutplane.verify.prices import Prices

ADDED_AT_A_VERTEX = 6
CANDIDATES_AT_A_VERTEX = 40  # held at most, before the weaker ones are thinned out
THINNINGS = 20  # after which the duals are too poor for a longer search to pay


class Core:
    """The `instance` on some of a problem's edges (Grötschel and Holland, 1985).

    Edges are only ever appended, so an engine's numbering stays valid. Which ones to append is
    the checker's word: those on which the engine's certificate fails for the whole problem.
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
        return self.instance.m == self.problem.m

    def price(
        self, certificate: Certificate, deadline: Deadline, ray: bool = False, noise: float = 0.0
    ) -> int:
        """Append edges that gain over ``noise`` under these duals, or that this ray overlooks.

        Returns how many. Raises TimeoutError if the deadline passes first.
        """
        if self.edges is None or self.is_whole:
            return 0
        judged = self.remainder.with_constant_gain(0) if ray else self.remainder
        prices, known = Prices(judged, self.lift_certificate(certificate)), np.sort(self.edges)
        found, scores, thinnings = np.zeros(0, np.int64), np.zeros(0), 0
        for edges, excess in underpriced_edges(prices):
            if deadline.expired():
                raise TimeoutError
            new = (excess > int(noise / certificate.unit)) & ~locate(known, edges)[1]
            score = self.problem.gains(edges[new]).values if ray else excess[new].astype(float)
            found, scores = np.append(found, edges[new]), np.append(scores, score)
            if len(found) > CANDIDATES_AT_A_VERTEX * self.problem.n:
                found, scores = self._best(found, scores)
                if (thinnings := thinnings + 1) == THINNINGS:
                    break
        found, _ = self._best(found, scores)
        self._append(found)
        return len(found)

    def numbers(self, edges: Ints) -> Ints:
        """The core's numbers for these edges of the problem, and -1 for those that it lacks."""
        if self.edges is None:
            return edges
        if self._order is None:
            order = np.argsort(self.edges)
            self._order = order, self.edges[order]
        at, known = locate(self._order[1], edges)
        return np.where(known, self._order[0][at], -1)

    def include(self, edges: Ints) -> Ints:
        """The same, after appending those that it lacks."""
        self._append(np.unique(edges[self.numbers(edges) < 0]))
        return self.numbers(edges)

    def proves_optimal(self, x: Ints, certificate: Certificate, deadline: Deadline) -> bool:
        lifted = self.lift_certificate(certificate)
        try:
            return prove(self.problem, self.lift_solution(x), lifted, deadline).optimal
        except VerificationError:
            return False

    def proves_infeasible(self, certificate: Certificate) -> bool:
        try:
            check_infeasible(self.problem, self.lift_certificate(certificate))
        except VerificationError:
            return False
        return True

    def lift_edges(self, edges: Ints) -> Ints:
        return edges if self.edges is None else self.edges[edges]

    def lift_cut(self, cut: Cut) -> Cut:
        if len(cut.teeth):
            cut = cut._replace(teeth=np.sort(self.lift_edges(cut.teeth)))
        return with_forced_edges(self.problem, cut)

    def lift_counts(self, x: NDArray[Any]) -> SparseCounts:
        """Counts on the core, or on what the core once was, as those of the problem."""
        used = np.flatnonzero(x)
        edges, counts = self.lift_edges(used), x[used]
        if self.problem.force:
            forced, least = self.problem.forced()
            edges, group = np.unique(np.append(edges, forced), return_inverse=True)
            terms, counts = np.append(counts, least), np.zeros(len(edges), x.dtype)
            np.add.at(counts, group, terms)
        order = np.argsort(edges)
        return SparseCounts(self.problem.m, edges[order], counts[order])

    def lift_solution(self, x: Ints) -> Ints | SparseCounts:
        if (
            self.edges is None
            and not self.problem.force
            and isinstance(self.problem.graph, EdgeList)
        ):
            return np.array(x)
        counts = self.lift_counts(x)
        unlisted = isinstance(self.problem.graph, CompleteGraph) and self.problem.m > 1_000_000
        return counts if unlisted else np.asarray(counts)

    def lift_certificate(self, certificate: Certificate) -> Certificate:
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
        """A difference of gains, in the user's objective."""
        return float(self.problem.sign * Fraction(gain) * self.unit)

    def lift_value(self, gain: float | Fraction) -> float:
        """A solution's gain, as its value in the user's objective."""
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
