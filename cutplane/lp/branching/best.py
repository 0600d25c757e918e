"""The best solution that a search has found."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from cutplane.lp.branching.sides import Sides
from cutplane.model.arrays import Ints
from cutplane.model.errors import VerificationError
from cutplane.model.numbers.counts import SparseCounts
from cutplane.pricing.core import Core
from cutplane.verify.program import IntegerProgram
from cutplane.verify.solution import Solution
from cutplane.verify.tree import checked_constrained


class Best:
    """Takes a solution only on the checker's word, and if no separator objects."""

    def __init__(self, model: IntegerProgram, core: Core, sides: Sides) -> None:
        self.model, self.core, self.sides = model, core, sides
        self.x: Any = None
        self.solution: Solution | None = None

    @property
    def gain(self) -> Fraction | None:
        return None if self.solution is None else self.solution.gain

    @property
    def target(self) -> float:
        """The least gain that is better, in the LP's units."""
        gain = self.gain
        return -math.inf if gain is None else float((gain + self.model.step) / self.core.unit)

    def leaves_no_room(self, bound: Fraction | None) -> bool:
        return bound is None or (self.gain is not None and bound <= self.gain)

    def offer(self, x: Any) -> bool:
        """Whether x, over the problem's edges, is a solution. It is kept if it is the best."""
        try:
            self.insist(x)
        except VerificationError:
            return False
        return True

    def offer_on_core(self, x: Ints) -> bool:
        return self.offer(self.core.lift_solution(x))

    def insist(self, x: Any) -> None:
        """As `offer`, but raises VerificationError with the reason."""
        solution = checked_constrained(self.model, x)
        if self.sides.objections(x, solution.used, solution.counts):
            raise VerificationError("constraint", "a separator rejects the solution")
        if not self.leaves_no_room(solution.gain):
            counts = SparseCounts(self.model.problem.m, solution.used, solution.counts)
            self.x = counts if isinstance(x, SparseCounts) else np.asarray(counts)
            self.solution = solution

    def on_core(self) -> Ints | None:
        """The solution in the core's numbering, if the core has all of its edges."""
        if self.solution is None or ((at := self.core.numbers(self.solution.used)) < 0).any():
            return None
        x = np.zeros(self.core.instance.m, np.int64)
        x[at] = self.solution.counts
        return x
