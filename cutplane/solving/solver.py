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
from cutplane.solving.methods import METHODS, Run, check_request, new_run
from cutplane.solving.solve import solve_with
from cutplane.solving.unused import warn_of_unused

RESUMED = ("cutting-plane", "primal-dual")


class Solver:
    """Solves again after weights change or edges are added, from where the last solve ended.

    Changing a complete graph of points lists its edges.

    Args:
        problem: The problem before any change.
        method: ``"cutting-plane"`` keeps its basis and cuts. ``"primal-dual"`` keeps its solution,
            duals and blossoms; then ``copy.copy(solver)`` is cheap, and gives a solver that goes
            on from the same state without disturbing this one.
        lp: The LP back end, as for `solve`.
        options: The loop's options, as for `solve`.

    Raises:
        InputError: If an argument is not valid.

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
        check_request(problem, run := new_run(None, lp, options))
        self._problem, self._method, self._lp, self._options = problem, method, lp, run.options
        self._warm: dict[bool, Any] = {}

    def __copy__(self) -> Self:
        twin = type(self).__new__(type(self))
        # A solve changes the loop's LP, but only reads the last outcome of primal-dual.
        vars(twin).update(vars(self), _warm={} if METHODS[self._method].loop else dict(self._warm))
        return twin

    @property
    def problem(self) -> Problem:
        """The problem with all changes so far, against which each result is checked."""
        return self._problem

    def solve(
        self, time_limit: float | None = None, *, on_round: Callable[[Round], object] | None = None
    ) -> Result:
        """Solve the current problem. After a limit, another call goes on from there.

        Args:
            time_limit: Seconds for this call.
            on_round: Called with each `Round`. Returning True stops the loop.

        Returns:
            The checked `Result`, as from `solve`.
        """
        run = Run(Deadline(time_limit), self._lp, self._options, on_round, self._warm)
        warn_of_unused([self._method], run)
        return solve_with(self._problem, METHODS[self._method], self._method, run)

    def set_weights(self, weights: Mapping[Any, Any]) -> None:
        """Give new weights to some edges.

        Args:
            weights: Maps an edge's position, or the pair of its ends' labels, to its weight.

        Raises:
            InputError: If an edge does not exist, or a weight is not a finite number.
        """
        if not hasattr(weights, "items"):
            raise InputError("weights must map positions of edges, or pairs of labels, to weights")
        self._problem = self._problem.replace(weights=dict(weights.items()))

    def add_edges(self, edges: Any, weights: Any = None, capacity: Any = 1) -> None:
        """Append edges between the problem's vertices.

        Args:
            edges: Pairs of labels, as for `Problem`.
            weights: One for each new edge. The default is 1.
            capacity: How often each new edge may be used.

        Raises:
            InputError: If an end is not a vertex of the problem, or a number is not valid.
        """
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
