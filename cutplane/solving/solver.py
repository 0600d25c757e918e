"""`Solver`: a method's state, kept between solves of a changing problem."""

from collections.abc import Callable, Mapping
from typing import Any, Self

import numpy as np

from cutplane.lp.options import LoopOptions
from cutplane.model.deadline import Deadline
from cutplane.model.errors import InputError
from cutplane.model.problems.problem import Problem
from cutplane.model.results.result import Result
from cutplane.model.results.trace import Round
from cutplane.solving.methods import METHODS, Run, loop_options
from cutplane.solving.solve import solve_with
from cutplane.solving.unused import warn_of_unused

RESUMED = ("cutting-plane", "primal-dual")


class Solver:
    """Solves again after weights change or edges are added, from where the last solve ended.

    The ``method`` is ``"cutting-plane"``, which keeps its basis and cuts, or ``"primal-dual"``,
    which keeps its solution, duals and blossoms. With the latter, ``copy.copy(solver)`` is cheap,
    and gives a solver that goes on from the same state without disturbing this one.
    ``problem`` is the current problem, against which each result is checked. Changing a complete
    graph of points lists its edges.

    >>> solver = Solver(Problem([(1, 2), (2, 3), (3, 1)], [10, 8, 6], vertices=[1, 2, 3, 4]))
    >>> solver.solve().objective
    10
    >>> solver.set_weights({1: 12})
    >>> solver.add_edges([(1, 4)], [5])
    >>> solver.solve().objective
    17
    """

    def __init__(
        self,
        problem: Problem,
        method: str = "cutting-plane",
        *,
        lp: Any = "highs",
        options: LoopOptions | str | Mapping[str, Any] = "default",
    ) -> None:
        if not isinstance(method, str) or method not in RESUMED:
            raise InputError(f"a Solver's method is {' or '.join(RESUMED)}, not {method!r}")
        self._problem, self._lp, self._options = problem, lp, loop_options(options)
        self._method = method
        self._warm: dict[bool, Any] = {}

    def __copy__(self) -> Self:
        twin = type(self).__new__(type(self))
        # A solve changes the loop's LP, but only reads the last outcome of primal-dual.
        vars(twin).update(vars(self), _warm={} if METHODS[self._method].loop else dict(self._warm))
        return twin

    @property
    def problem(self) -> Problem:
        return self._problem

    def solve(
        self, time_limit: float | None = None, *, on_round: Callable[[Round], object] | None = None
    ) -> Result:
        """Return the result, as `solve` does. After a limit, another call goes on from there."""
        run = Run(Deadline(time_limit), self._lp, self._options, on_round, self._warm)
        warn_of_unused([self._method], run)
        return solve_with(self._problem, METHODS[self._method], self._method, run)

    def set_weights(self, weights: Mapping[Any, Any]) -> None:
        """Give new weights to some edges, named by positions or by pairs of labels."""
        if not hasattr(weights, "items"):
            raise InputError("weights must map positions of edges, or pairs of labels, to weights")
        self._problem = self._problem.replace(weights=dict(weights.items()))

    def add_edges(self, edges: Any, weights: Any = None, capacity: Any = 1) -> None:
        """Append edges between the problem's vertices, given as to `Problem`."""
        old = self._problem
        new = Problem(edges, weights, capacity=capacity, vertices=old.vertices)
        if new.n > old.n:
            raise InputError(f"{new.vertices[old.n]!r} is not a vertex; declare it in the problem")
        tail, head = map(np.append, old.graph.ends(), new.graph.ends())
        weights = old.graph.weights().followed_by(new.graph.weights())
        capacities = np.append(old.replace(forbid=()).capacities(), new.capacities())
        self._problem = old.with_edges(tail, head, weights, capacities)

    def _change_to(self, problem: Problem) -> None:
        """Go on with a variant that has the same vertices and edges."""
        self._problem = problem
