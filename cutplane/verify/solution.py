"""The feasibility and the value of an integer solution."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from cutplane.model.arrays import Ints, locate, sum_by
from cutplane.model.errors import VerificationError
from cutplane.model.limits import UNBOUNDED
from cutplane.model.numbers.counts import SparseCounts, support
from cutplane.model.problems.problem import Problem
from cutplane.verify.laminar import feasible_support


@dataclass(frozen=True, eq=False)
class Solution:
    """A solution that has been checked to be feasible."""

    problem: Problem
    used: Ints
    counts: Ints

    @cached_property
    def gain(self) -> Fraction:
        return self.problem.gains(self.used).total(self.counts)

    def cardinality(self) -> int:
        return sum(self.counts.tolist())

    def relative_gap(self, bound: Fraction) -> float:
        """Return how far the bound is above this solution, over its total absolute weight."""
        if not (gap := bound - self.gain):
            return 0.0
        scale = abs(self.problem.gains(self.used)).total(self.counts)
        return (float(gap / scale) or math.ulp(0)) if abs(gap) < scale * 10**300 else float("inf")


def checked_solution(problem: Problem, x: Any) -> Solution:
    """Return x as a `Solution`, or raise VerificationError naming the bound that it breaks."""
    if (used := feasible_support(problem, x)) is not None:
        if problem.force:
            _check_forced(problem, used, x[used])
        return Solution(problem, used, x[used])
    used, counts = integer_support(problem, x)
    capacity = problem.capacities(used)
    for at in np.flatnonzero((counts < 0) | (counts > capacity))[:1]:
        raise VerificationError(
            "capacity",
            f"{problem.edge_name(used[at])} is used {counts[at]} times, "
            f"outside 0 to {_bound(capacity[at])}",
        )
    if problem.force:
        _check_forced(problem, used, counts)
    degree = sum_by(np.concatenate(problem.graph.ends(used)), np.tile(counts, 2), problem.n)
    lower, upper = problem.lower_degrees, problem.upper_degrees
    for at in np.flatnonzero((degree < lower) | ((degree > upper) & (upper < UNBOUNDED)))[:1]:
        raise VerificationError(
            "degree",
            f"vertex {problem.vertices[at]!r} has degree {degree[at]}, "
            f"outside {lower[at]} to {_bound(upper[at])}",
        )
    solution = Solution(problem, used, counts)
    if problem.cardinality is not None and solution.cardinality() != problem.cardinality:
        raise VerificationError(
            "cardinality", f"{solution.cardinality()} edges are used, not {problem.cardinality}"
        )
    return solution


def _check_forced(problem: Problem, used: Ints, counts: Ints) -> None:
    edges, least = problem.forced()
    at, found = locate(used, edges)
    for edge in edges[np.append(counts, 0)[at] * found < least][:1]:
        raise VerificationError("forced edge", f"{problem.edge_name(edge)} is not used as forced")


def integer_support(problem: Problem, x: Any) -> tuple[Ints, Ints]:
    """Return the edges that x uses and their whole counts, or raise VerificationError."""
    if x is None:
        raise VerificationError("solution", "the result has no solution")
    if not isinstance(x, SparseCounts):
        x = np.asarray(x)
    if getattr(x, "ndim", 1) != 1 or len(x) != problem.m:
        raise VerificationError("solution", f"x must have one count for each of {problem.m} edges")
    used, counts = support(x)
    if len(used) != len(counts) or (np.diff(used, prepend=-1, append=problem.m) <= 0).any():
        raise VerificationError("solution", "the edges of x are out of range, or repeated")
    whole = counts.dtype.kind in "biuf" and (np.abs(counts.astype(float)) < UNBOUNDED).all()
    if not whole or (counts != counts.astype(np.int64)).any():
        raise VerificationError("integrality", "x holds counts that are not integers below 2^62")
    return used, counts.astype(np.int64)


def _bound(count: int) -> str:
    return "inf" if count == UNBOUNDED else str(count)
