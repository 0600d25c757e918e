"""The table of methods, and the settings of one solve. Engines are imported on first use."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, Any

import numpy as np

from cutplane.backends.names import backend_named
from cutplane.lp.options import LoopOptions
from cutplane.model.arrays import Ints
from cutplane.model.deadline import Deadline
from cutplane.model.errors import InputError
from cutplane.model.graphs.graph import EdgeList
from cutplane.model.problems.problem import Problem
from cutplane.model.results.result import Result
from cutplane.model.results.trace import Round
from cutplane.pricing.core import Core
from cutplane.pricing.start import starting_edges

if TYPE_CHECKING:
    from cutplane.lp.branching.search import Search

LISTED = 5_000_000  # pairs of points, beyond which a combinatorial engine is priced in any case
LISTED_IN_A_SECOND = 1_000_000  # pairs, with an engine's set-up; neither can be interrupted


@dataclass
class Run:
    """The settings of one solve, and how far it has come.

    Attributes:
        warm: Of a `Solver`, the core and the engine's state that its last solve left: one pair for
            problems without a cardinality, and one for those with.
        search: The LP search that is running.
        so_far: Returns what that search has proved until now.
        stages: For each auxiliary problem that is being solved, the function that restates its
            result for the problem before it.
    """

    deadline: Deadline
    lp: Any = "highs"
    options: LoopOptions = field(default_factory=LoopOptions)
    on_round: Callable[[Round], object] | None = None
    warm: dict[bool, tuple[Core, Any]] | None = None
    trace: list[Round] = field(default_factory=list)
    search: Search | None = None
    so_far: Callable[[], Result] | None = None
    stages: list[Callable[[Any], Result]] = field(default_factory=list)

    def record(self, finished: Round) -> None:
        """Add a round to the trace, and stop if the user's callback says so."""
        self.trace.append(finished)
        if self.on_round and self.on_round(finished) is True:
            self.deadline.stop()

    @contextmanager
    def stage(self, restate: Callable[[Any], Result]) -> Iterator[None]:
        """Mark the time in which an auxiliary problem is solved."""
        self.stages.append(restate)
        yield
        self.stages.pop()


@dataclass(frozen=True)
class Engine:
    """Where a method's code is, as ``module:name``, and how to call it.

    A combinatorial engine is ``run(instance, deadline)``. If it ``repairs``, a dense graph is given
    to it a core at a time. A ``loop`` is a function that returns the loop's `Method`.
    """

    path: str
    loop: bool = False
    repairs: bool = False
    proves: bool = True

    def load(self) -> Callable[..., Any]:
        """Return the engine's function."""
        module, _, function = self.path.partition(":")
        return getattr(import_module(f"cutplane.{module}"), function or "run")

    def core(self, problem: Problem, run: Run, unit: Fraction | None = None) -> Core:
        """Return the problem on the edges that this engine starts from."""
        edges = _first_edges(problem, run) if self._prices(problem, run) else None
        return Core(problem, edges, unit)

    def lacks_time_to_list(self, problem: Problem, run: Run) -> bool:
        """Tell whether this engine needs all pairs of points, and cannot list them in time."""
        if isinstance(problem.graph, EdgeList) or self._prices(problem, run):
            return False
        problem.graph.check_listable(problem.m)  # which is an error under any limit
        return problem.m > LISTED_IN_A_SECOND * max(run.deadline.remaining(), 1)

    def _prices(self, problem: Problem, run: Run) -> bool:
        options = run.options
        unlisted = self.repairs and not isinstance(problem.graph, EdgeList) and problem.m > LISTED
        is_asked = options.pricing or options.first_edges is not None
        is_asked |= self.loop and options.price is not None
        return unlisted or ((self.loop or self.repairs) and is_asked)


METHODS = {
    "cutting-plane": Engine("lp.methods.dual:dual_method", loop=True),
    "primal-dual": Engine("combinatorial.primal_dual", repairs=True),
    "primal-cutting-plane": Engine("lp.methods.primal:primal_method", loop=True),
    "desler-hakimi": Engine("combinatorial.desler_hakimi.engine"),
    "desler-hakimi-basic": Engine("combinatorial.desler_hakimi.engine:run_basic"),
    "desler-hakimi-revised": Engine("combinatorial.desler_hakimi.engine:run_revised"),
    "expansion": Engine("combinatorial.expansion", repairs=True),
    "mip": Engine("backends.mip", proves=False),
}
CUTTING_PLANE = METHODS["cutting-plane"]


def method_named(name: str) -> Engine:
    """Return the engine of a method, or raise InputError."""
    if not isinstance(name, str) or name not in METHODS:
        raise InputError(f"unknown method {name!r}; choose from {', '.join(METHODS)}")
    return METHODS[name]


def new_run(
    time_limit: float | None,
    lp: Any = "highs",
    options: LoopOptions | str | Mapping[str, Any] = "default",
    on_round: Callable[[Round], object] | None = None,
) -> Run:
    """Return the run that these arguments of `solve` ask for. Its clock starts now."""
    return Run(Deadline(time_limit), lp, loop_options(options), on_round)


def loop_options(options: LoopOptions | str | Mapping[str, Any]) -> LoopOptions:
    """Return the options that a preset's name, or a mapping of changes, stands for."""
    if isinstance(options, LoopOptions):
        return options
    if isinstance(options, Mapping):
        return LoopOptions.preset(**options)
    return _preset(options) if isinstance(options, str) else LoopOptions.preset(options)


def check_request(problem: Problem, run: Run) -> None:
    """Raise InputError unless this is a problem, and the run's back end exists."""
    if not (isinstance(run.lp, str) and run.lp == "highs"):
        backend_named(run.lp)  # even if it is unused, a misspelt name should not pass
    if not isinstance(problem, Problem):
        raise InputError(f"expected a Problem, not {type(problem).__name__}")


_preset = cache(LoopOptions.preset)


def _first_edges(problem: Problem, run: Run) -> Ints | None:
    if run.options.first_edges is not None:
        from cutplane.lp.user.parts import UsersPart  # which loads SciPy

        return UsersPart(run.options.first_edges, "first_edges").first_edges(problem)
    try:
        return starting_edges(problem, run.deadline)
    except TimeoutError:  # the engine will stop at once, so any edge will do
        return np.arange(1)
