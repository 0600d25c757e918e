"""Edge sets with given odd vertices, as matching problems; and the joins and routes they give."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from cutplane.model.arrays import Ints, Mask, Vertices
from cutplane.model.errors import InputError, NotApplicableError
from cutplane.model.limits import MAX_WEIGHT
from cutplane.model.numbers.rationals import exact_sum
from cutplane.model.numbers.weights import Weights, plain_number
from cutplane.model.problems.problem import Problem
from cutplane.model.results.result import Answer, Result

UNREACHABLE = -1


class Walk(NamedTuple):
    """Edge ``edges[i]``, by its position in the problem, leads from ``vertices[i]`` to the next."""

    vertices: tuple[Hashable, ...]
    edges: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Parity:
    """Change the counts in ``start``, at least cost, so that just the ``wanted`` vertices are odd.

    A change takes an edge once more, or gives up a negative one, so it costs the edge's absolute
    weight. With ``chains``, the ends of that many routes may stay odd: two in each component, and
    the rest anywhere.
    """

    problem: Problem
    start: Ints
    wanted: Mask
    chains: int | None = None

    def __post_init__(self) -> None:
        if self.problem.force or self.problem.forbid:
            raise NotApplicableError("joins and routes take no forced or forbidden edges")

    @classmethod
    def of_join(cls, problem: Problem, terminals: Iterable[Hashable]) -> Parity:
        """Return the problem of a T-join, which starts from all negative edges."""
        number = {label: at for at, label in enumerate(problem.vertices)}
        wanted = np.zeros(problem.n, bool)
        for label in terminals:
            if label not in number:
                raise InputError(f"the terminal {label!r} is not a vertex")
            wanted[number[label]] = True
        return cls(problem, (problem.graph.weights().values < 0).astype(np.int64), wanted)

    @classmethod
    def of_routes(cls, problem: Problem, chains: int | None) -> Parity:
        """Return the problem of routes, which start from every edge once."""
        for edge in np.flatnonzero(problem.graph.weights().values < 0)[:1]:
            raise InputError(f"{problem.edge_name(edge)} has a negative length")
        return cls(problem, np.ones(problem.m, np.int64), np.zeros(problem.n, bool), chains)

    @cached_property
    def weights(self) -> Weights:
        return self.problem.graph.weights()

    @cached_property
    def offset(self) -> Fraction:
        """The weight of ``start``."""
        return self.weights.total(self.start)

    @cached_property
    def terminals(self) -> Ints:
        """The vertices whose parity is wrong at the start."""
        return np.flatnonzero(odd_vertices(self.problem, self.start) ^ self.wanted)

    @cached_property
    def component(self) -> Vertices:
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        n, ends = self.problem.n, self.problem.graph.ends()
        return connected_components(coo_array((np.ones(len(ends[0])), ends), (n, n)), False)[1]

    @cached_property
    def pieces(self) -> Ints:
        """One vertex from each component that has edges."""
        tail = self.problem.graph.ends()[0]
        return tail[np.unique(self.component[tail], return_index=True)[1]].astype(np.int64)

    def with_changes(self, changed: Ints) -> Ints:
        """Return the edge counts after a change of each edge that has a 1."""
        return self.start + np.where(self.weights.values < 0, -changed, changed)

    def figures(self, x: Ints | None, matching: Result) -> tuple[Any, Any]:
        """Return the objective of these counts, and the bound that the solved matching gives."""
        unit = self.weights.unit
        objective = None if x is None else plain_number(self.weights.total(x), unit)
        if matching.status == "optimal" and matching.bound == matching.objective:
            return objective, objective
        least = None if matching.bound is None else self.offset + Fraction(matching.bound)
        return objective, None if least is None else plain_number(least, unit)

    def has_exact_distances(self) -> bool:
        """Return whether floats, in which SciPy searches, hold the length of every path exactly."""
        return bool(self.weights.unit) and exact_sum(np.abs(self.weights.values)) <= MAX_WEIGHT

    def by_paths(self, distances: Ints) -> Problem:
        """Return the matching problem on Urquhart's G_S: the terminals, at their distances."""
        between = distances[:, self.terminals]
        tail, head = np.nonzero(np.triu(between != UNREACHABLE, 1))
        weights = Weights(between[tail, head], self.weights.unit)
        ones = np.ones(len(between), np.int64)
        return self._with_ends(tail, head, weights, np.ones_like(tail), ones, np.flatnonzero(ones))

    def by_loops(self) -> Problem:
        """Return the graph as a b-matching, with degrees of the right parity and free loops."""
        (tail, head), n = self.problem.graph.ends(), self.problem.n
        degree = np.bincount(np.append(tail, head), minlength=n)
        degree += (degree + np.bincount(self.terminals, minlength=n)) % 2
        capacity = np.append(tail != head, degree // 2)
        tail, head = np.append(tail, np.arange(n)), np.append(head, np.arange(n))
        weights = _padded(abs(self.weights), n)
        return self._with_ends(tail, head, weights, capacity, degree, self.terminals)

    def _with_ends(
        self, tail: Any, head: Any, weights: Weights, capacity: Any, degree: Any, terminals: Ints
    ) -> Problem:
        """Return the problem, with vertices for chains' ends: one a component, and a common one."""
        lower = upper = degree
        if self.chains is not None:
            components, own = np.unique(self.component[self.terminals], return_inverse=True)
            common = np.full_like(own, len(components))
            spare = min(2 * (self.chains - len(self.pieces)), len(terminals))
            tail = np.concatenate([tail, terminals, terminals])
            head = np.concatenate([head, len(degree) + own, len(degree) + common])
            weights = _padded(weights, 2 * len(own))
            capacity = np.append(capacity, np.ones(2 * len(own), np.int64))
            upper = np.concatenate([degree, np.full(len(components), 2), [spare]])
            lower = np.append(degree, np.zeros(len(components) + 1, np.int64))
        settings = {"b": upper, "lower": lower, "capacity": capacity, "sense": "min"}
        return Problem.from_indices(range(len(upper)), tail, head, weights, **settings)


@dataclass(frozen=True, eq=False)
class ParityCertificate:
    """The solved matching problem, and the ``distances`` from each terminal if it is on paths."""

    matching: Result
    distances: Ints | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class EdgeCounts(Answer):
    """``x`` tells how often each edge of the graph is used, and is None without a solution."""

    problem: Problem = field(repr=False)
    x: Ints | None = field(default=None, repr=False)
    certificate: ParityCertificate | None = field(default=None, repr=False)

    @property
    def edges(self) -> list[tuple[Hashable, Hashable, int]]:
        """The edges in use, as (u, v, count), in the order of the problem's edges."""
        return Result(status=self.status, problem=self.problem, x=self.x).edges


@dataclass(frozen=True, eq=False, kw_only=True)
class JoinResult(EdgeCounts):
    """The edges whose odd vertices are the ``terminals``."""

    terminals: tuple[Hashable, ...] = field(repr=False)


@dataclass(frozen=True, eq=False, kw_only=True)
class CycleResult(JoinResult):
    """The lightest union of edge-disjoint cycles, and a negative ``cycle`` if there is one."""

    cycle: Walk | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class RouteResult(EdgeCounts):
    """``routes`` that between them walk every edge: one closed one, or at most ``chains``."""

    routes: tuple[Walk, ...] = field(default=(), repr=False)
    chains: int | None = None

    @property
    def route(self) -> tuple[Hashable, ...]:
        """The vertices of the first route, which is the postman's only one."""
        return self.routes[0].vertices if self.routes else ()


def odd_vertices(problem: Problem, x: Ints) -> Mask:
    """Return which vertices have an odd degree under these edge counts."""
    tail, head = problem.graph.ends(np.flatnonzero(x % 2))
    return np.bincount(np.append(tail, head), minlength=problem.n) % 2 == 1


def _padded(weights: Weights, zeros: int) -> Weights:
    return weights.followed_by(Weights(np.zeros(zeros, np.int64)))
