"""The bounds that a node of a tree puts on the edges."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from cutplane.model.arrays import Ints, distinct, locate, no_ints
from cutplane.model.problems.problem import Problem


@dataclass(frozen=True, eq=False)
class Domain:
    """least ≤ x[edges] ≤ most. Every other edge is 0 if ``closed``, and otherwise free.

    The ``edges`` ascend. Only these are stored, so a complete graph need not be listed.
    """

    problem: Problem
    edges: Ints
    least: Ints
    most: Ints
    closed: bool = False

    @classmethod
    def of(cls, problem: Problem) -> Domain:
        """Return the domain that has only the problem's own limits."""
        return cls(problem, no_ints(), no_ints(), no_ints())

    @property
    def is_empty(self) -> bool:
        return bool((self.least > self.most).any())

    def bounds(self, edges: Ints) -> tuple[Ints, Ints]:
        """Return the least and the greatest counts of these edges."""
        at, stored = locate(self.edges, edges)
        least, most = np.zeros((2, len(edges)), np.int64)
        least[stored], most[stored] = self.least[at[stored]], self.most[at[stored]]
        if not (self.closed or stored.all()):
            most[~stored] = own_limits(self.problem, edges[~stored])
        return least, most

    def listing(self, edges: Ints) -> Domain:
        """Return the same domain, with these edges stored too."""
        if locate(self.edges, edges)[1].all():
            return self
        edges = distinct(np.append(self.edges, edges))
        return Domain(self.problem, edges, *self.bounds(edges), self.closed)

    def narrowed(self, fixings: Ints) -> Domain:
        """Return the domain, intersected with the ranges in the rows (edge, least, most)."""
        if not len(fixings):
            return self
        listed = self.listing(fixings[:, 0])
        at = np.searchsorted(listed.edges, fixings[:, 0])
        least, most = listed.least.copy(), listed.most.copy()
        np.maximum.at(least, at, fixings[:, 1])
        np.minimum.at(most, at, fixings[:, 2])
        return replace(listed, least=least, most=most)

    def without(self, edges: Ints) -> Domain:
        """Return the domain with these edges at 0."""
        fixings = np.zeros((len(edges), 3), np.int64)
        fixings[:, 0] = edges
        return self.narrowed(fixings)

    def split(self, edge: int, at: int) -> tuple[Domain, Domain]:
        """Return the halves with x[edge] ≤ at, and with x[edge] ≥ at + 1."""
        halves = np.array([[[edge, 0, at]], [[edge, at + 1, np.iinfo(np.int64).max]]], np.int64)
        return self.narrowed(halves[0]), self.narrowed(halves[1])

    def closed_on(self, edges: Ints) -> Domain:
        """Return the domain with every edge at 0 that is neither stored nor among these."""
        return replace(self.listing(edges), closed=True)


def own_limits(problem: Problem, edges: Ints) -> Ints:
    """Return the most that the problem lets these edges carry, whatever they gain."""
    instance = problem.instance(edges)
    limits = np.minimum(instance.capacity, instance.implied_capacity())
    return limits if problem.cardinality is None else np.minimum(limits, problem.cardinality)
