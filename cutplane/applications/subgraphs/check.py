"""The least total shortfall, problem (3) of Johnson's §9: the problems that prove it, checked."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field
from enum import Enum
from fractions import Fraction
from typing import Any

import numpy as np

from cutplane.model.arrays import Ints
from cutplane.model.cuts.blossom import Blossom
from cutplane.model.errors import NotApplicableError, VerificationError
from cutplane.model.limits import UNBOUNDED
from cutplane.model.numbers.weights import Weights
from cutplane.model.problems.bounds import as_numbers
from cutplane.model.problems.problem import Problem
from cutplane.model.results.result import Answer, Result
from cutplane.verify.checks import prove, verify
from cutplane.verify.figures import check_stated
from cutplane.verify.inequalities import inequalities_of


class Added(Enum):
    """The label of the vertex that makes up for every shortfall."""

    SHORTFALL = "shortfall"


@dataclass(frozen=True, eq=False, kw_only=True)
class ShortfallResult(Answer):
    """The objective is the total of ``shortfall``: by how much ``x`` misses each lower bound.

    ``proof`` is the solved problem of `fewest_artificials`. Its ``inequalities``, each with its
    multiplier, and its vertex duals show that no total is less. Among the solutions with that
    total, ``x`` has the best ``weight`` if ``best``, the solved `best_within`, is optimal.
    """

    problem: Problem = field(repr=False)
    x: Ints | None = field(default=None, repr=False)
    shortfall: dict[Hashable, int] = field(default_factory=dict)
    weight: int | float | None = None
    inequalities: tuple[tuple[Blossom, Fraction], ...] = field(default=(), repr=False)
    proof: Result = field(repr=False)
    best: Result | None = field(default=None, repr=False)

    @property
    def edges(self) -> list[tuple[Hashable, Hashable, int]]:
        """The edges in use, as (u, v, count), in the order of the problem's edges."""
        return Result(status=self.status, problem=self.problem, x=self.x).edges


def fewest_artificials(problem: Problem) -> Problem:
    """Return the problem of the least shortfall: edges are free, and artificials cost 1."""
    free = Weights(np.zeros(problem.m, np.int64))
    return _with_artificials(problem, free, 1, UNBOUNDED, sense="min")


def best_within(problem: Problem, total: int) -> Problem:
    """Return the problem with its own objective, and this many artificials for free."""
    settings = {"sense": problem.sense, "max_cardinality": problem.max_cardinality}
    return _with_artificials(problem, problem.graph.weights(), 0, total, **settings)


def degrees_missed(problem: Problem, x: Ints) -> dict[Hashable, int]:
    """Return by how much each vertex falls short of its lower bound, if it does."""
    degree = np.zeros(problem.n, np.int64)
    for end in problem.graph.ends():
        np.add.at(degree, end, x)
    missed = (problem.lower_degrees - degree).tolist()
    return {label: gap for label, gap in zip(problem.vertices, missed, strict=True) if gap > 0}


def _with_artificials(
    problem: Problem, weights: Weights, cost: int, total: int, **settings: Any
) -> Problem:
    """Return the problem with one more vertex, joined to each that has a lower bound."""
    if problem.cardinality is not None:
        raise NotApplicableError("the least shortfall is for problems that set no cardinality")
    if problem.force:
        raise NotApplicableError("the least shortfall is for problems that force no edge")
    (tail, head), needy = problem.graph.ends(), np.flatnonzero(problem.lower_degrees)
    labels = [*problem.vertices, Added.SHORTFALL]
    upper = as_numbers(np.append(problem.upper_degrees, total))
    capacity = np.append(problem.capacities(), np.full_like(needy, UNBOUNDED))
    return Problem.from_indices(
        labels,
        np.append(tail, needy),
        np.append(head, np.full_like(needy, problem.n)),
        weights.followed_by(Weights(np.full_like(needy, cost))),
        b=dict(zip(labels, upper, strict=True)),
        lower=problem.lower | {Added.SHORTFALL: 0},
        capacity=np.where(capacity == UNBOUNDED, np.inf, capacity),
        **settings,
    )


def verify_shortfall(problem: Problem, result: ShortfallResult) -> None:
    """Raise `VerificationError` unless the two solved problems bear out the result."""
    proof, best = result.proof, result.best
    verify(fewest_artificials(problem), proof)
    check_stated("bound", result.bound, proof.bound)
    if result.inequalities != inequalities_of(proof):
        raise VerificationError("inequalities", "they are not the ones that the proof uses")
    total = weight = None
    if result.x is not None:
        relaxed = problem.replace(perfect=False, lower=0, max_cardinality=False)
        weight = prove(relaxed, result.x, None).objective
        check_stated("shortfall", result.shortfall, degrees_missed(problem, result.x))
        total = sum(result.shortfall.values())
    check_stated("objective", result.objective, total)
    check_stated("weight", result.weight, weight)
    if result.status != "limit" and (total is None or total != proof.bound):
        raise VerificationError("optimality", f"the total is {total}, and the bound {proof.bound}")
    if best is not None and total is not None:
        verify(best_within(problem, total), best)
        if best.status == "optimal":
            check_stated("weight", result.weight, best.objective)
