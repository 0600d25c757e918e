"""A problem as the plain matching that other solvers take."""

from dataclasses import dataclass

import numpy as np

from benchmarks.harness import Objective, Skipped
from cutplane.combinatorial.expansion import expand
from cutplane.model.arrays import Ints
from cutplane.model.errors import NotApplicableError
from cutplane.model.problems.problem import Problem


@dataclass(frozen=True)
class PlainMatching:
    """Maximise over the rows (u, v, gain) of ``edges``; ``surplus`` is what gadgets add."""

    problem: Problem
    n: int
    edges: Ints
    perfect: bool
    surplus: int

    def objective(self, gain: int | None) -> Objective:
        """The problem's objective, from the matching's gain, or None if it has none."""
        if gain is None:
            return "infeasible"
        value = self.problem.sign * (gain - self.surplus) * self.problem.gain_unit()
        return int(value) if value.denominator == 1 else float(value)


def plain_matching(problem: Problem) -> PlainMatching:
    """Points become their complete graph, and degrees above 1 become the gadget graph."""
    instance = problem.instance()
    perfect = bool((instance.lower == instance.upper).all())
    if problem.max_cardinality or problem.cardinality is not None:
        raise Skipped("takes no cardinality")
    if not perfect and instance.lower.any():
        raise Skipped("takes no lower bounds")
    extra = np.zeros(0, np.int64)
    if (instance.upper != 1).any() or not instance.edge_limits().all():
        try:
            plain, _, gadgets = expand(instance)
        except NotApplicableError as error:
            raise Skipped("the gadget graph is too large") from error
        # Unless it must be, a gadget is matched only if it gains.
        extra = instance.gain[gadgets] if perfect else np.maximum(instance.gain[gadgets], 0)
        instance = plain
    edges = np.column_stack([instance.tail, instance.head, instance.gain])
    return PlainMatching(problem, instance.n, edges, perfect, sum(extra.tolist()))
