"""`bottleneck`, by the threshold method (Edmonds and Fulkerson, 1970).

Invariant: there is a solution, and none exists on the edges that gain more than a ceiling. A few
solves halve the gap between the solution's worst gain and the ceiling, and then one tries to beat
the solution. So the number of solves is logarithmic in the range of the weights.

The long pairs of a set of points are too many to list. So a maximum on points is solved on a core
of pairs, which takes in the better ones that its certificate overlooks, until there are none.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from typing import Any, cast

import numpy as np

from cutplane.applications.questions.check import underpriced_above, verify_bottleneck
from cutplane.applications.questions.model import (
    BottleneckResult,
    gain_of,
    is_maximum_on_points,
    on_better_edges,
    same_edges,
    with_cardinality_of,
    with_edges_renumbered,
    worst_gain,
)
from cutplane.applications.questions.stopping import Solves, StoppedError
from cutplane.applications.running import expect
from cutplane.model.arrays import BigInts, Ints, distinct, locate, no_ints
from cutplane.model.deadline import Deadline
from cutplane.model.errors import InputError
from cutplane.model.graphs.graph import CompleteGraph
from cutplane.model.graphs.neighbors import best_at_each_vertex, extreme_pairs
from cutplane.model.graphs.pairings import AllPairs
from cutplane.model.graphs.space import Space
from cutplane.model.numbers.counts import SparseCounts, support
from cutplane.model.numbers.weights import plain_number
from cutplane.model.problems.problem import Problem
from cutplane.model.results.certificate import Certificate
from cutplane.model.results.result import Result
from cutplane.solving.methods import method_named
from cutplane.solving.solver import Solver
from cutplane.verify.bound import proved_bound
from cutplane.verify.figures import required
from cutplane.verify.prices import Prices

BISECTIONS = 3  # between two tries to beat the solution
FIRST_A_VERTEX = 20  # random edges, which the core starts with
ADDED_AT_A_VERTEX = 6  # edges, in one round of pricing
SAMPLED_A_VERTEX = 10  # random pairs, among which a round of pricing looks first
LONGEST_A_VERTEX = 2  # pairs that it looks at too
HELD_A_VERTEX = 100  # candidates, before the weaker ones are dropped
EMPTY = (
    "using no edge at all is a solution, so no weight is the worst; "
    "ask for perfect, a lower bound, a cardinality or max_cardinality"
)


def bottleneck(
    problem: Problem, method: str = "primal-dual", time_limit: float | None = None
) -> BottleneckResult:
    """Return the solution with the best worst weight, and among those the best in total.

    The worst is the largest weight in use if ``problem.sense`` is ``"min"``, else the smallest.

    Args:
        problem: It must call for some edge, by a lower bound, a cardinality or a forced edge.
        method: Any method of `solve` that gives proofs.
        time_limit: Seconds, after which the result has the status ``"limit"``, with the best
            solution so far. Ctrl-C has the same effect.

    Returns:
        A `BottleneckResult`, whose ``objective`` is that worst weight.

    Raises:
        InputError: If using no edge is a solution, or the method gives no proof.

    >>> costs = Problem.from_matrix([[1, 6], [5, 9]], sense="min", perfect=True)
    >>> bottleneck(costs).objective
    6
    """
    expect(problem, Problem)
    if not method_named(method).proves:
        raise InputError(f"bottleneck needs a method that gives proofs, which {method} does not")
    solves = Solves(Deadline(time_limit), method)
    search = Threshold(problem, solves)
    try:
        with solves.stoppable("the bottleneck"):
            ending = search.run()
    except StoppedError as stop:
        ending = stop.as_result(problem)
    worst = None if search.x is None else problem.sign * search.worst
    objective = None if worst is None else plain_number(worst, problem.graph.unit)
    result = BottleneckResult(
        status=ending.status,
        problem=problem,
        x=search.x,
        objective=objective,
        bound=objective if ending.status == "optimal" else None,
        certificate=ending.certificate,
        message=ending.message,
        stopped=ending.stopped,
        method=method,
        seconds=solves.deadline.elapsed(),
        counts={"solves": solves.count},
    )
    verify_bottleneck(problem, result)
    return result


class Threshold:
    """``x`` is the solution with the best worst edge so far, or None."""

    def __init__(self, problem: Problem, solves: Solves) -> None:
        self.problem, self.solves = problem, solves
        self.x: Ints | SparseCounts | None = None
        self.core = no_ints()

    @property
    def worst(self) -> Fraction:
        assert self.x is not None
        return worst_gain(self.problem, support(self.x)[0])

    def run(self) -> Result:
        """Improve x to the end. Return the status and its certificate, as a result with no x."""
        first = self.solves.solve(self.problem)
        if first.status == "unbounded" and self.problem.max_cardinality:
            raise InputError(f"there is no largest solution. {first.message}")
        if first.status == "infeasible":
            return first
        problem = self.problem = with_cardinality_of(self.problem, first)
        if not (problem.lower_degrees.any() or problem.cardinality or problem.force):
            raise InputError(EMPTY)
        self.x = first.x
        first_worst = self.worst
        if is_maximum_on_points(problem):
            sample = np.random.default_rng(0).integers(problem.m, size=FIRST_A_VERTEX * problem.n)
            self.core = _forced_first(problem, distinct(sample))
        ray = self._search()
        if is_maximum_on_points(problem) and self.worst > first_worst:
            self._maximize_total()
        largest = required(first.certificate).largest
        return Result(status="optimal", problem=problem, certificate=replace(ray, largest=largest))

    def _search(self) -> Certificate:
        """Return the proof that nothing beats the last solution."""
        ceiling = top = self._first_ceiling()
        while (ray := self._try_above(self.worst)) is None:
            ceiling = ceiling if self.worst <= ceiling else top  # a quick one proved too low
            for _ in range(BISECTIONS):
                middle = (self.worst + ceiling) / 2
                if middle > self.worst and self._try_above(middle, quick=True) is not None:
                    ceiling = middle
        return ray

    def _first_ceiling(self) -> Fraction:
        """Return a gain that the worst edge is not expected to exceed."""
        problem, graph = self.problem, self.problem.graph
        if not isinstance(graph, CompleteGraph):
            return Fraction(graph.largest_weight())
        if problem.sense == "min":
            return Fraction(0)
        # A point that must be matched can do no better than its longest pair.
        edges, longest = extreme_pairs(graph, 1, 1, self.solves.deadline), np.zeros(graph.n)
        for ends in graph.ends(edges):
            np.maximum.at(longest, ends, graph.weights(edges).numbers())
        return Fraction(longest[problem.lower_degrees > 0].min(initial=longest.max()))

    def _try_above(self, gain: Fraction, quick: bool = False) -> Certificate | None:
        """Take for x a solution on the edges that gain more, or return the proof of none.

        If ``quick``, only likely edges are priced, and the ray may hold for the core alone.
        """
        problem = self.problem
        if not problem.gains(problem.forced()[0]).above(gain).all():
            return Certificate(0 * problem.lower_degrees)  # a forced edge is reason enough
        if is_maximum_on_points(problem):
            return self._try_on_core(gain, quick)
        result = self.solves.solve(better := on_better_edges(problem, gain))
        if result.x is None:
            return result.certificate
        if isinstance(problem.graph, CompleteGraph):
            used, counts = support(result.x)
            self._take(same_edges(better, used, problem), counts)
        else:
            self._take(np.flatnonzero(problem.gains().above(gain)), result.x)
        return None

    def _try_on_core(self, gain: Fraction, quick: bool) -> Certificate | None:
        """Do as `_try_above`, by pricing. The ray numbers the edges as the problem does."""
        problem = self.problem.with_constant_gain(0)
        while True:
            edges = self.core[self.problem.gains(self.core).above(gain)]
            result = self.solves.solve(_listed(problem, edges))
            if result.x is not None:
                self._take(edges, result.x)
                return None
            ray = with_edges_renumbered(required(result.certificate), edges.take)
            likely = self._likely_edges(Prices(problem.remainder(), ray), gain)
            missing = _missing_edges(problem, [likely], edges)
            if not (len(missing) or quick):
                priced = underpriced_above(problem, ray, self.problem, gain, self.solves.deadline)
                missing = _missing_edges(problem, priced, edges)
            if not len(missing):
                return ray
            self.core = np.append(self.core, missing)

    def _likely_edges(self, prices: Prices, gain: Fraction) -> tuple[Ints, BigInts]:
        """Return some edges that gain more than this and that a ray overlooks, with their excess.

        Of the pairs whose ends can make the ray's price negative, it tries a random sample and
        the longest few at each point.
        """
        share, rng = 2 * prices.at_vertex + prices.flat, np.random.default_rng(len(self.core))
        first, second = np.flatnonzero(share < 0), np.flatnonzero(share + share.min() < 0)
        if not len(first):
            return no_ints(), no_ints()
        graph, points = cast(CompleteGraph, self.problem.graph), np.append(first, second)
        space = Space(graph.coordinates[:, points], graph.metric)
        between = CompleteGraph(space, AllPairs(len(points), len(first)))
        tail, head = between.ends(extreme_pairs(between, LONGEST_A_VERTEX, 1, self.solves.deadline))
        size = min(SAMPLED_A_VERTEX * graph.n, between.m)
        edges = graph.edges_between(
            np.append(points[tail], rng.choice(first, size)),
            np.append(points[head], rng.choice(second, size)),
        )
        return prices.underpriced(distinct(edges[self.problem.gains(edges).above(gain)]))

    def _maximize_total(self) -> None:
        """Take for x, by pricing, the best solution whose worst edge is as good as that of x."""
        assert self.x is not None
        problem, unit = self.problem, self.problem.graph.unit
        gain = self.worst - unit if unit else Fraction(math.nextafter(self.worst, -math.inf))
        edges = distinct(np.append(support(self.x)[0], self.core))
        edges = _forced_first(problem, edges[problem.gains(edges).above(gain)])
        solver = Solver(_listed(problem, edges), "primal-dual")
        while (result := self.solves.solve_again(solver)).status == "optimal":
            self._take(edges, result.x)
            duals = required(result.certificate)
            # Duals bound floats only to within a gap, so edges that near their price count too.
            if gap := proved_bound(result.problem, duals) - gain_of(result):
                margin = math.ceil(gap / duals.unit) + 1
                duals = replace(duals, cardinality_dual=duals.cardinality_dual - margin)
            duals = with_edges_renumbered(duals, edges.take)
            priced = underpriced_above(problem, duals, problem, gain, self.solves.deadline)
            if not len(missing := _missing_edges(problem, priced, edges)):
                return
            solver._change_to(_listed(problem, edges := np.append(edges, missing)))

    def _take(self, edges: Ints, counts: Any) -> None:
        """Take for x the solution with these counts of these edges."""
        used, counts = support(counts)
        order = np.argsort(edges[used])
        x = SparseCounts(self.problem.m, edges[used[order]], counts[order])
        self.x = x if isinstance(self.x, SparseCounts) else np.asarray(x)


def _forced_first(problem: Problem, edges: Ints) -> Ints:
    """Return the forced edges, and then the others among these that may be used."""
    forced = problem.forced()[0]
    return np.append(forced, edges[~locate(forced, edges)[1] & (problem.capacities(edges) > 0)])


def _listed(problem: Problem, edges: Ints) -> Problem:
    """Return a problem on points with these edges alone, which begin with the forced ones."""
    return problem.on_edges(problem.forced()[0]).with_graph(problem.graph.listed(edges))


def _missing_edges(problem: Problem, priced: Iterable[tuple[Ints, BigInts]], known: Ints) -> Ints:
    """Return, at each vertex, the most underpriced of these edges that are usable and not known."""
    known, rng = np.sort(known), np.random.default_rng(len(known))
    found, scores = no_ints(), np.zeros(0)
    for edges, excess in priced:
        new = ~locate(known, edges)[1] & (problem.capacities(edges) > 0)
        spread = excess[new].astype(float) + rng.random(new.sum())  # a ray's are all tied
        found, scores = np.append(found, edges[new]), np.append(scores, spread)
        if len(found) > HELD_A_VERTEX * problem.n:
            kept = best_at_each_vertex(*problem.graph.ends(found), scores, ADDED_AT_A_VERTEX)
            found, scores = found[kept], scores[kept]
    return found[best_at_each_vertex(*problem.graph.ends(found), scores, ADDED_AT_A_VERTEX)]
