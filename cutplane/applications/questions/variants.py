"""Many variants of one problem, each solved and proved from the same warm state."""

from copy import copy

import numpy as np

from cutplane.applications.questions.model import with_cardinality_of
from cutplane.model.deadline import Deadline
from cutplane.model.problems.problem import Problem
from cutplane.model.results.result import Result
from cutplane.solving.solver import Solver


class StoppedError(Exception):
    """A solve has ended at a limit, with this ``result``."""

    def __init__(self, result: Result) -> None:
        self.result = result


class Variants:
    """``base`` is the problem's own result. Any solve may raise `StoppedError`."""

    def __init__(self, problem: Problem, deadline: Deadline) -> None:
        self._solver, self._deadline = Solver(problem, "primal-dual"), deadline
        self.base = self._run(self._solver)
        self.problem = with_cardinality_of(problem, self.base)

    def solve(self, variant: Problem) -> Result:
        solver = copy(self._solver)
        solver._change_to(variant)
        return self._run(solver)

    def with_range(self, edge: int, least: int, most: int) -> Result:
        return self.solve(self.problem.within(*np.array([[edge], [least], [most]])))

    def _run(self, solver: Solver) -> Result:
        if (result := solver.solve(self._deadline.remaining())).status == "limit":
            raise StoppedError(result)
        return result
