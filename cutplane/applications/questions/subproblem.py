"""What remains of a problem once some edges' counts are narrowed to ranges."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from cutplane.applications.questions.model import counts_at
from cutplane.model.arrays import Ints, Vertices, locate, magnitude
from cutplane.model.errors import VerificationError
from cutplane.model.graphs.graph import EdgeList
from cutplane.model.limits import MAX_WEIGHT, UNBOUNDED
from cutplane.model.numbers.weights import Weights
from cutplane.model.problems.problem import Problem


@dataclass(frozen=True, eq=False)
class Subproblem:
    """The solutions within some ranges. Only the *free* edges, which can still vary, are kept.

    Attributes:
        ranges: Arrays of rows (edge, least, most), which together define it.
        gain: What the least counts of all edges gain, free or not.
        edges: The free edges' positions in the whole problem, ascending.
        least, most: Their ranges.
        lower, upper, cardinality: The bounds on what is added to the least counts.
    """

    ranges: tuple[Ints, ...]
    gain: Fraction
    edges: Ints
    tail: Vertices
    head: Vertices
    gains: Weights
    least: Ints
    most: Ints
    lower: Ints
    upper: Ints
    cardinality: int | None
    vertices: Ints  # those with a free edge or a lower bound yet to meet, by position

    @classmethod
    def of(cls, problem: Problem, edges: Ints) -> Subproblem:
        """Return the solutions that add only these ascending edges to the forced ones."""
        forced, counts = problem.forced()
        rest = problem.remainder()
        return cls(
            (np.column_stack([forced, counts, np.full_like(forced, UNBOUNDED)]),),
            problem.gains(forced).total(counts),
            edges,
            *problem.graph.ends(edges),
            problem.gains(edges),
            counts_at(forced, counts, edges),
            problem.capacities(edges),
            rest.lower_degrees,
            rest.upper_degrees,
            rest.cardinality,
            np.arange(problem.n),
        )._on_free_edges()

    def narrowed(self, rows: Ints) -> Subproblem:
        """Return the solutions that also keep these rows (edge, least, most) of free edges.

        Raises:
            VerificationError: If an edge is not free, or the least counts break a bound.
        """
        at, least, most = self.places(rows[:, 0]), self.least.copy(), self.most.copy()
        np.maximum.at(least, at, rows[:, 1])
        np.minimum.at(most, at, rows[:, 2])
        added = least - self.least
        raised = added.nonzero()[0]
        degrees = self.degrees(added)
        upper = np.where(self.upper == UNBOUNDED, UNBOUNDED, self.upper - degrees)
        size = None if self.cardinality is None else self.cardinality - sum(added[raised].tolist())
        if (least > most).any() or (upper < 0).any() or (size or 0) < 0:
            raise VerificationError("ranking", "a step of the proof leaves an empty range")
        return Subproblem(
            (*self.ranges, rows),
            self.gain + self.gains[raised].total(added[raised]) if len(raised) else self.gain,
            self.edges,
            self.tail,
            self.head,
            self.gains,
            least,
            most,
            np.maximum(self.lower - degrees, 0),
            upper,
            size,
            self.vertices,
        )._on_free_edges()

    def places(self, edges: Ints) -> Ints:
        """Return where these edges are among the free ones, or raise VerificationError."""
        at, is_free = locate(self.edges, edges)
        if not is_free.all():
            detail = f"a step of the proof names edge {edges[is_free.argmin()]}, which is not free"
            raise VerificationError("ranking", detail)
        return at

    def degrees(self, counts: Ints) -> Ints:
        """Return each vertex's degree under these counts of the free edges."""
        degrees, used = np.zeros(len(self.upper), np.int64), counts.nonzero()[0]
        if magnitude(counts[used]) * len(used) >= UNBOUNDED:
            raise VerificationError("ranking", "a step of the proof names too large a count")
        np.add.at(degrees, self.tail[used], counts[used])
        np.add.at(degrees, self.head[used], counts[used])
        return degrees

    def room(self, upper: Ints) -> Ints:
        """Return how often each free edge can be added, if the degrees may rise by ``upper``."""
        room = np.minimum(upper[self.tail], upper[self.head])
        room >>= (self.tail == self.head) & (room < UNBOUNDED)
        room = np.minimum(room, self._capacity)
        return room if self.cardinality is None else np.minimum(room, self.cardinality)

    @cached_property
    def limits(self) -> Ints:
        """How often each free edge can be added, at most."""
        return self.room(self.upper)

    @cached_property
    def problem(self) -> Problem:
        """The choice of what to add to the least counts, as a maximum on the free edges."""
        return Problem.from_indices(
            range(len(self.upper)),
            self.tail,
            self.head,
            self.gains,
            b=_as_given(self.upper),
            lower=self.lower,
            capacity=_as_given(self._capacity),
            cardinality=self.cardinality,
        )

    def with_bonus(self, bonus: Ints, unit: Fraction) -> Problem | None:
        """Return `problem` with each gain rounded up to a count of ``unit``, plus its bonus.

        Returns None if those counts are too large to be weights.
        """
        gains = self.gains.rounded_up(unit)
        if magnitude(gains) + magnitude(bonus) > MAX_WEIGHT:
            return None
        weights = Weights(gains.astype(np.int64) + bonus)
        return self.problem.with_graph(EdgeList(len(self.upper), self.tail, self.head, weights))

    def merged_ranges(self) -> Ints:
        """Return `ranges` with one row for each edge, in ascending order."""
        rows = np.vstack(self.ranges)
        edges, at = np.unique(rows[:, 0], return_inverse=True)
        least, most = np.zeros_like(edges), np.full_like(edges, UNBOUNDED)
        np.maximum.at(least, at, rows[:, 1])
        np.minimum.at(most, at, rows[:, 2])
        return np.column_stack([edges, least, most])

    @cached_property
    def _capacity(self) -> Ints:
        return np.where(self.most == UNBOUNDED, UNBOUNDED, self.most - self.least)

    def _on_free_edges(self) -> Subproblem:
        """Return this without the edges that cannot vary, and the vertices that only they touch."""
        free = (self.limits > 0).nonzero()[0]
        tail, head, kept = self.tail[free], self.head[free], self.lower > 0
        kept[tail] = kept[head] = True
        number = kept.cumsum(dtype=np.int32) - 1
        return Subproblem(
            self.ranges,
            self.gain,
            self.edges[free],
            number[tail],
            number[head],
            self.gains[free],
            self.least[free],
            self.most[free],
            self.lower[kept],
            self.upper[kept],
            self.cardinality,
            self.vertices[kept],
        )


def _as_given(counts: Ints) -> np.ndarray:
    """Return counts as a user gives them, with infinity for no bound."""
    endless = counts == UNBOUNDED
    return np.where(endless, np.inf, counts) if endless.any() else counts
