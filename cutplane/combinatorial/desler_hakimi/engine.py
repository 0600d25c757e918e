"""The three forms of Desler and Hakimi's algorithm, as engines of `solve`.

Source: J. F. Desler and S. L. Hakimi, "A graph-theoretic approach to a class of
integer-programming problems", Operations Research 17 (1969).

Each starts from the lightest branches at every y, and reverses least-weight paths until no x is
over-exposed: at most ``counts["over_exposure"]`` paths. `subgraph` has the invariant.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from cutplane.combinatorial.arithmetic import Arithmetic, exactly
from cutplane.combinatorial.desler_hakimi import dijkstra, labelling, subgraph
from cutplane.combinatorial.desler_hakimi.reduction import Reduction
from cutplane.model.arrays import Mask, magnitude
from cutplane.model.deadline import Deadline
from cutplane.model.numbers.rationals import exact_sum
from cutplane.model.problems.instance import Instance
from cutplane.model.results.certificate import Certificate
from cutplane.model.results.result import Outcome

Algorithm = Callable[[Arithmetic, Any], bool]  # says whether a Subgraph's degrees can be met


def run(instance: Instance, deadline: Deadline) -> Outcome:
    """Solve as in §I and §VII, with Dijkstra's search for the paths."""
    reduction = Reduction(instance, allow_variant=True)
    return _solve(reduction, lambda a, g: a.load(dijkstra).Dijkstra(g).run(), deadline)


def run_basic(instance: Instance, deadline: Deadline) -> Outcome:
    """Solve as in §I and §VII, with the labelling process that §III analyses."""
    reduction = Reduction(instance, allow_variant=True)
    return _solve(reduction, lambda a, g: a.load(labelling).Labelling(g).basic(), deadline)


def run_revised(instance: Instance, deadline: Deadline) -> Outcome:
    """Solve as in §IV, which fills every under-exposed vertex and so has no variant of §VII."""
    reduction = Reduction(instance, allow_variant=False)
    return _solve(reduction, lambda a, g: a.load(labelling).Labelling(g).revised(), deadline)


def _solve(reduction: Reduction, algorithm: Algorithm, deadline: Deadline) -> Outcome:
    graph = reduction.graph
    if (negative := graph.degree < 0).any():  # a cardinality above the sum of one side's bounds
        ray = reduction.certificate(np.where(graph.is_y, 1, -1) * negative)
        return Outcome("infeasible", certificate=ray)

    def attempt(arithmetic: Arithmetic) -> Outcome:
        numbers: Any = {
            name: arithmetic.array(getattr(graph, name))
            for name in ("degree", "weight", "capacity")
        }
        kernel = arithmetic.load(subgraph)
        g = kernel.Subgraph(replace(graph, **numbers), arithmetic.limit, deadline)
        g.take_lightest_branches()
        start = {
            "over_exposure": exact_sum(np.maximum(g.exposure(), 0)),
            "slack_branches": reduction.slack_branches,
        }
        outcome = _finish(reduction, g, lambda: algorithm(arithmetic, g))
        return replace(outcome, counts=g.counts() | start)

    return exactly(max(magnitude(graph.weight), exact_sum(graph.degree)), attempt)


def _finish(reduction: Reduction, g: Any, algorithm: Callable[[], bool]) -> Outcome:
    if (short := reduction.graph.is_y & (g.exposure() < 0)).any():
        return Outcome("infeasible", certificate=_ray(reduction, short))
    try:
        feasible = algorithm()
    except TimeoutError:
        return Outcome("limit", certificate=reduction.certificate(g.potentials()))
    if not feasible:
        return Outcome("infeasible", certificate=_ray(reduction, g.labelled()))
    x = reduction.solution(g.solution())
    return Outcome("optimal", x, reduction.certificate(g.potentials()))


def _ray(reduction: Reduction, closed: Mask) -> Certificate:
    """Return the proof that the Y part of a set needs more branches than its X part can take."""
    return reduction.certificate(-closed.astype(np.int64))
