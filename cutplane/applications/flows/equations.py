"""Sparse linear equations in exact arithmetic, for turning a float vertex into the true one."""

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from cutplane.applications.flows.model import Network
from cutplane.model.arrays import Ints
from cutplane.model.deadline import Deadline, check_deadline, until_deadline


@dataclass
class Equation:
    """Σ terms[j]·x_j = value."""

    terms: dict[int, Fraction]
    value: Fraction

    def eliminate(self, unknown: int, by: "Equation") -> None:
        factor = self.terms[unknown] / by.terms[unknown]
        self.value -= factor * by.value
        for j, entry in by.terms.items():
            self.terms[j] = self.terms.get(j, 0) - factor * entry
            if not self.terms[j]:
                del self.terms[j]


def exact_columns(
    network: Network, arcs: Ints, deadline: Deadline
) -> Iterator[dict[int, Fraction]]:
    """Yield these arcs' nonzero entries by vertex. Raises TimeoutError at the deadline."""
    for block in until_deadline(np.array_split(arcs, len(arcs) // 1000 + 1), deadline):
        yield from network.columns(block)


def solve_equations(
    equations: list[Equation], size: int, guess: Callable[[int], Fraction], deadline: Deadline
) -> list[Fraction]:
    """Return a solution, by Gaussian elimination with the shortest equation first.

    An unknown that the equations leave free takes its ``guess``. An equation that the others make
    redundant is passed over, true or not: the caller checks the solution. Raises TimeoutError at
    the deadline.
    """
    equations_with: dict[int, set[int]] = defaultdict(set)
    for at, equation in enumerate(until_deadline(equations, deadline)):
        for j in equation.terms:
            equations_with[j].add(at)
    heap = sorted((len(equation.terms), at) for at, equation in enumerate(equations))
    pivots: dict[int, int] = {}
    while heap:
        length, at = heapq.heappop(heap)
        pivot = equations[at]
        if at in pivots or not length or length != len(pivot.terms):
            continue
        check_deadline(deadline)
        pivots[at] = unknown = min(pivot.terms, key=lambda j: len(equations_with[j]))
        for other in equations_with.pop(unknown) - {at}:
            equations[other].eliminate(unknown, pivot)
            heapq.heappush(heap, (len(equations[other].terms), other))
            for j in pivot.terms:
                members = equations_with[j]
                (members.add if j in equations[other].terms else members.discard)(other)
        for j in pivot.terms:
            equations_with[j].discard(at)
    solved = set(pivots.values())
    x = [Fraction(0) if j in solved else guess(j) for j in until_deadline(range(size), deadline)]
    for at, unknown in until_deadline(reversed(pivots.items()), deadline):
        terms, value = equations[at].terms, equations[at].value
        x[unknown] = (value - sum(entry * x[j] for j, entry in terms.items())) / terms[unknown]
    return x
