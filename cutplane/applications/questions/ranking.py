"""`k_best`: the best solutions, ranked on the few edges that they can use."""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from cutplane.applications.questions.model import gain_of
from cutplane.applications.questions.murty import Region, ranked
from cutplane.applications.questions.variants import StoppedError, Variants
from cutplane.applications.running import expect
from cutplane.model.arrays import Ints, distinct
from cutplane.model.deadline import Deadline
from cutplane.model.numbers.counts import SparseCounts, support
from cutplane.model.problems.bounds import parse_count
from cutplane.model.problems.problem import Problem
from cutplane.model.results.result import Result
from cutplane.verify.bound import proved_bound
from cutplane.verify.checks import verify
from cutplane.verify.pairs import underpriced_edges
from cutplane.verify.prices import Prices


def k_best(problem: Problem, k: int, time_limit: float | None = None) -> list[Result]:
    """The k best solutions, best first and all different; or all, if there are fewer.

    Each is proved optimal for its ``result.problem``, which is this one with some edges forced or
    forbidden. The list is empty if the problem is infeasible. At a limit it ends with a result
    of that status, and an unbounded problem gives its one result.

    >>> triangle = Problem([("a", "b"), ("b", "c"), ("c", "a")], [10, 8, 6])
    >>> [result.objective for result in k_best(triangle, 5)]
    [10, 8, 6, 0]
    """
    expect(problem, Problem)
    k, deadline = parse_count(k, "k", infinite=False), Deadline(time_limit)
    found: list[Result] = []
    try:
        variants = Variants(problem, deadline)
        if variants.base.status != "optimal":
            return [variants.base] * (variants.base.status == "unbounded")
        for margin in _margins(variants.base, k):
            edges, found = _edges_within(variants, margin), []
            floor = None if len(edges) == problem.m else gain_of(variants.base) - margin
            regions = ranked(variants.problem.on_edges(edges), deadline, floor)
            for _, region in zip(range(k), regions, strict=False):
                found.append(_proved(variants, edges, region, is_first=not found))
            if len(found) == k or floor is None:
                break
    except StoppedError as stop:
        message, stopped = stop.result.message, stop.result.stopped
        found.append(Result(status="limit", problem=problem, message=message, stopped=stopped))
    return found


def _margins(best: Result, k: int) -> Iterator[Fraction]:
    """Guesses at how far the last solution falls short of the best, each wider than the last."""
    assert best.x is not None
    used, problem = support(best.x)[0], best.problem
    size = abs(problem.gains(used)).total(np.ones_like(used)) / max(len(used), 1)
    margin = size * Fraction(2 * k, max(len(used), 2 * k, 1)) or problem.gain_unit()
    while True:
        yield margin
        margin *= 8


def _edges_within(variants: Variants, margin: Fraction) -> Ints:
    """A solution that uses any other edge loses more than the margin, by its reduced cost."""
    problem, best = variants.problem, variants.base
    assert best.certificate is not None and best.x is not None
    # The duals' own bound can be above the optimum, by what the checker rounds off.
    slack = proved_bound(problem, best.certificate) - gain_of(best) + (problem.graph.unit or 0)
    counts = math.ceil((margin + slack) / best.certificate.unit) + 1
    lowered = replace(best.certificate, cardinality_dual=best.certificate.cardinality_dual - counts)
    near = (edges for edges, _ in underpriced_edges(Prices(problem.remainder(), lowered)))
    return distinct(np.concatenate([support(best.x)[0], *near]))


def _proved(variants: Variants, edges: Ints, region: Region, is_first: bool) -> Result:
    """The region's solution, with duals that hold for all of the problem's edges."""
    problem, least, most = variants.problem, region.least, region.most
    narrowed = (least > 0) | (most < problem.capacities(edges))
    variant = problem.within(edges[narrowed], least[narrowed], most[narrowed])
    result = variants.base if is_first else variants.solve(variant)
    x = SparseCounts(problem.m, edges[region.x > 0], region.x[region.x > 0])
    result = replace(result, x=x if isinstance(result.x, SparseCounts) else np.asarray(x))
    verify(result.problem, result)
    return result
