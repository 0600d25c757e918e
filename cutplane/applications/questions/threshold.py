"""`bottleneck`, by the threshold method (Edmonds and Fulkerson, 1970).

Invariant: there is a solution, and none exists on the edges that gain more than a ceiling. Of
each two solves, one halves the gap between the solution's worst gain and the ceiling, and the other
tries to beat the solution. So the number of solves is logarithmic in the range of the weights.
"""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from cutplane.applications.questions.check import verify_bottleneck
from cutplane.applications.questions.model import (
    BottleneckResult,
    on_better_edges,
    same_edges,
    with_cardinality_of,
    worst_gain,
)
from cutplane.applications.questions.stopping import StoppedError
from cutplane.applications.running import expect
from cutplane.model.deadline import Deadline
from cutplane.model.errors import InputError
from cutplane.model.graphs.graph import CompleteGraph
from cutplane.model.numbers.counts import SparseCounts, support
from cutplane.model.numbers.weights import plain_number
from cutplane.model.problems.problem import Problem
from cutplane.model.results.certificate import Certificate
from cutplane.model.results.result import Result
from cutplane.solving.methods import method_named
from cutplane.solving.solve import solve

EMPTY = (
    "using no edge at all is a solution, so no weight is the worst; "
    "ask for perfect, a lower bound, a cardinality or max_cardinality"
)


def bottleneck(
    problem: Problem, method: str = "primal-dual", time_limit: float | None = None
) -> BottleneckResult:
    """The solution whose worst weight is as good as can be, and among those the best in total.

    The worst is the largest weight in use if ``problem.sense`` is ``"min"``, else the smallest.

    >>> costs = Problem.from_matrix([[1, 6], [5, 9]], sense="min", perfect=True)
    >>> bottleneck(costs).objective
    6
    """
    expect(problem, Problem)
    if not method_named(method).proves:
        raise InputError(f"bottleneck needs a method that gives proofs, which {method} does not")
    search = Threshold(problem, method, Deadline(time_limit))
    result = search.run()
    verify_bottleneck(problem, result)
    return result


class Threshold:
    def __init__(self, problem: Problem, method: str, deadline: Deadline) -> None:
        self.given, self.method, self.deadline, self.solves = problem, method, deadline, 0
        self.first = self._solve(problem)
        self.problem, self.x = with_cardinality_of(problem, self.first), self.first.x

    def run(self) -> BottleneckResult:
        first, problem = self.first, self.problem
        if first.status == "unbounded" and self.given.max_cardinality:
            raise InputError(f"there is no largest solution. {first.message}")
        if first.status in ("infeasible", "limit"):
            self.x = None
            return self._result(first, first.certificate if first.status == "infeasible" else None)
        if not (problem.lower_degrees.any() or problem.cardinality or problem.force):
            raise InputError(EMPTY)
        try:
            ray = self._search() or Certificate(0 * problem.lower_degrees)
        except StoppedError as stop:
            return self._result(stop.as_result(problem), None)
        largest = first.certificate and first.certificate.largest
        return self._result(None, replace(ray, largest=largest))

    def _search(self) -> Certificate | None:
        """The proof that nothing beats the last solution; None if its worst edge is forced."""
        graph = self.problem.graph
        only_losses = isinstance(graph, CompleteGraph) and self.problem.sense == "min"
        ceiling = Fraction(0 if only_losses else graph.largest_weight())
        while (last := self._better_than(self.worst)) and last.x is not None:
            middle = (self.worst + max(ceiling, self.worst)) / 2
            if not (halfway := self._better_than(middle)) or halfway.x is None:
                ceiling = middle
        return last.certificate if last else None

    @property
    def worst(self) -> Fraction:
        assert self.x is not None
        return worst_gain(self.problem, support(self.x)[0])

    def _better_than(self, gain: Fraction) -> Result | None:
        """Solve on the edges that gain more, and keep any solution."""
        problem = self.problem
        if (better := on_better_edges(problem, gain)) is None:
            return None
        if (result := self._solve(better)).status == "limit":
            raise StoppedError(result.stopped, result.message)
        if result.x is not None:
            used, counts = support(result.x)
            if isinstance(problem.graph, CompleteGraph):
                used = same_edges(better, used, problem)
            else:
                used = np.flatnonzero(problem.gains().above(gain))[used]
            x = SparseCounts(problem.m, used, counts)
            self.x = x if isinstance(self.x, SparseCounts) else np.asarray(x)
        return result

    def _solve(self, problem: Problem) -> Result:
        self.solves += 1
        return solve(problem, self.method, self.deadline.remaining())

    def _result(self, unfinished: Result | None, ray: Certificate | None) -> BottleneckResult:
        problem = self.given
        worst = None if self.x is None else problem.sign * self.worst
        objective = None if worst is None else plain_number(worst, problem.graph.unit)
        return BottleneckResult(
            status=unfinished.status if unfinished else "optimal",
            problem=problem,
            x=self.x,
            objective=objective,
            bound=None if unfinished else objective,
            certificate=ray,
            message=unfinished.message if unfinished else "",
            stopped=unfinished.stopped if unfinished else None,
            method=self.method,
            seconds=self.deadline.elapsed(),
            counts={"solves": self.solves},
        )
