"""`Solver`: a method's state, kept between solves of a changing problem."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, Self

import numpy as np

from cutplane.backends.names import backend_named
from cutplane.lp.options import LoopOptions
from cutplane.lp.pausing import Steps
from cutplane.model.deadline import Deadline
from cutplane.model.errors import InputError
from cutplane.model.problems.problem import Problem
from cutplane.model.results.result import Outcome, Result
from cutplane.model.results.trace import Round
from cutplane.pricing.core import Core
from cutplane.pricing.repair import price_and_repair
from cutplane.solving.methods import METHODS, Method, Run
from cutplane.solving.solve import loop_options, solve_with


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
        lp: str = "highs",
        options: LoopOptions | str | Mapping[str, Any] = "default",
    ) -> None:
        if not isinstance(method, str) or method not in RESUMED:
            raise InputError(f"a Solver's method is {' or '.join(RESUMED)}, not {method!r}")
        self._problem, self._lp, self._options = problem, lp, loop_options(options)
        self._name, self._method = method, RESUMED[method](**vars(METHODS[method]))

    def __copy__(self) -> Self:
        twin = type(self).__new__(type(self))
        vars(twin).update(vars(self), _method=self._method.fork())
        return twin

    @property
    def problem(self) -> Problem:
        return self._problem

    def solve(
        self, time_limit: float | None = None, *, on_round: Callable[[Round], object] | None = None
    ) -> Result:
        """As `solve`. After a limit, another call goes on from where this one stopped."""
        run = Run(Deadline(time_limit), self._lp, self._options, on_round)
        return solve_with(self._problem, self._method, self._name, run)

    def set_weights(self, weights: Mapping[int, Any]) -> None:
        """Give new weights to some edges, named by their positions."""
        if not hasattr(weights, "items"):
            raise InputError("weights must map positions of edges to their new weights")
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


@dataclass(frozen=True)
class Resumed(Method):
    """A method that keeps its last core and state: one pair with a cardinality, and one without."""

    kept: dict[bool, tuple[Core, Any]] = field(default_factory=dict)

    def core(self, problem: Problem, run: Run, unit: Fraction | None) -> Core:
        if (kept := self.kept.get(problem.cardinality is None)) is None:
            return super().core(problem, run, unit)
        last = kept[0]
        if last.edges is None:
            return Core(problem, None, unit)
        return Core(problem, np.append(last.edges, np.arange(last.problem.m, problem.m)), unit)

    def fork(self) -> Self:
        """One that shares nothing with this that a solve would change."""
        return replace(self, kept={})


class ResumedLoop(Resumed):
    """No cut is lost: a blossom inequality ignores the weights, and extends to new edges."""

    def run(self, core: Core, run: Run) -> Steps[Outcome]:
        from cutplane.lp.parts.presets import first_relaxation  # which loads SciPy

        # Taken out while it runs, so that an exception leaves no half-updated LP behind.
        if kept := self.kept.pop(core.problem.cardinality is None, None):
            last, relaxation = kept
            relaxation.set_instance(core.instance)
            # A row that is basic has the shift for its dual, so the basis is optimal only with it.
            relaxation.objective.reset(keep_shift=core.unit == last.unit)
        else:
            relaxation = first_relaxation(core, backend_named(run.lp), run.options)
        outcome = yield from self.run_loop(core, relaxation, run)
        self.kept[core.problem.cardinality is None] = core, relaxation
        return outcome


class ResumedSearch(Resumed):
    """The state is the last outcome, which later solves only read."""

    def run(self, core: Core, run: Run) -> Steps[Outcome]:
        yield from ()
        last, previous = self.kept.get(core.problem.cardinality is None, (core, None))
        if last.unit != core.unit:  # every gain has changed, and a fresh start is faster
            previous = None
        outcome = price_and_repair(self.load(), core, run.deadline, previous)
        self.kept[core.problem.cardinality is None] = core, outcome
        return outcome

    def fork(self) -> Self:
        return replace(self, kept=dict(self.kept))


RESUMED: dict[str, type[Resumed]] = {"cutting-plane": ResumedLoop, "primal-dual": ResumedSearch}
