"""The table of methods. Each engine's module is imported on first use."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from fractions import Fraction
from importlib import import_module
from typing import TYPE_CHECKING, Any

import numpy as np

from cutplane.backends.names import backend_named
from cutplane.lp.options import LoopOptions
from cutplane.lp.pausing import Steps
from cutplane.model.arrays import Ints
from cutplane.model.deadline import Deadline
from cutplane.model.errors import InputError
from cutplane.model.graphs.graph import EdgeList
from cutplane.model.problems.problem import Problem
from cutplane.model.results.result import Outcome, Result
from cutplane.model.results.trace import Round
from cutplane.pricing.core import Core
from cutplane.pricing.repair import price_and_repair
from cutplane.pricing.start import starting_edges

if TYPE_CHECKING:
    from cutplane.lp.loop import Goal
    from cutplane.lp.parts.presets import Kit
    from cutplane.lp.relaxation.relaxation import Relaxation

LISTED = 5_000_000  # pairs of points, beyond which a combinatorial engine is priced in any case
LISTED_IN_A_SECOND = 2_000_000  # pairs, with an engine's set-up; neither can be interrupted


@dataclass
class Run:
    """The settings of one call of `solve`, and how far it has come.

    ``loop`` is the loop that is running. ``stages`` holds, for each auxiliary problem that is
    being solved, the function that restates its unfinished result for the problem before it.
    """

    deadline: Deadline
    lp: str = "highs"
    options: LoopOptions = field(default_factory=LoopOptions)
    on_round: Callable[[Round], object] | None = None
    trace: list[Round] = field(default_factory=list)
    loop: tuple[Kit, Goal] | None = None
    stages: list[Callable[[Result], Result]] = field(default_factory=list)

    def record(self, finished: Round) -> None:
        self.trace.append(finished)
        if self.on_round and self.on_round(finished) is True:
            self.deadline.stop()

    @contextmanager
    def stage(self, restate: Callable[[Result], Result]) -> Iterator[None]:
        self.stages.append(restate)
        yield
        self.stages.pop()


@dataclass(frozen=True)
class Method:
    """Where an engine is, as ``module:name``, and how to call it.

    A plain engine is ``run(instance, deadline)``. If it ``repairs``, a dense graph is given to it
    a core at a time. A ``loop`` prices edges itself, and is a function from a `Kit` to its `Parts`.
    """

    engine: str
    loop: bool = False
    repairs: bool = False
    proves: bool = True

    def core(self, problem: Problem, run: Run, unit: Fraction | None) -> Core:
        edges = first_edges(problem, run.deadline) if self._prices(problem, run) else None
        return Core(problem, edges, unit)

    def lacks_time_to_list(self, problem: Problem, run: Run) -> bool:
        if isinstance(problem.graph, EdgeList) or self._prices(problem, run):
            return False
        problem.graph.check_listable(problem.m)  # which is an error under any limit
        return problem.m > LISTED_IN_A_SECOND * max(run.deadline.remaining(), 1)

    def _prices(self, problem: Problem, run: Run) -> bool:
        unlisted = self.repairs and not isinstance(problem.graph, EdgeList) and problem.m > LISTED
        return unlisted or ((self.loop or self.repairs) and run.options.pricing)

    def load(self) -> Callable[..., Any]:
        module, _, function = self.engine.partition(":")
        return getattr(import_module(f"cutplane.{module}"), function or "run")

    def run(self, core: Core, run: Run) -> Steps[Outcome]:
        if not self.loop:
            return price_and_repair(self.load(), core, run.deadline)
        from cutplane.lp.parts.presets import first_relaxation

        relaxation = first_relaxation(core, backend_named(run.lp), run.options)
        return (yield from self.run_loop(core, relaxation, run))

    def run_loop(self, core: Core, relaxation: Relaxation, run: Run) -> Steps[Outcome]:
        from cutplane.lp.loop import cutting_planes
        from cutplane.lp.parts.presets import Kit

        kit = Kit(core, relaxation, run.options, run.deadline, run.record, len(run.trace))
        parts = self.load()(kit)
        run.loop = kit, parts.goal
        return (yield from cutting_planes(relaxation, parts, run.deadline))


METHODS = {
    "cutting-plane": Method("lp.parts.presets:dual_method", loop=True),
    "primal-dual": Method("combinatorial.primal_dual", repairs=True),
    "primal-cutting-plane": Method("lp.parts.primal.method:primal_method", loop=True),
    "desler-hakimi": Method("combinatorial.desler_hakimi.engine"),
    "desler-hakimi-basic": Method("combinatorial.desler_hakimi.engine:run_basic"),
    "desler-hakimi-revised": Method("combinatorial.desler_hakimi.engine:run_revised"),
    "expansion": Method("combinatorial.expansion", repairs=True),
    "mip": Method("backends.mip", proves=False),
}


def first_edges(problem: Problem, deadline: Deadline) -> Ints | None:
    try:
        return starting_edges(problem, deadline)
    except TimeoutError:  # the engine will stop at once, so any edge will do
        return np.arange(1)


def method_named(name: str) -> Method:
    if not isinstance(name, str) or name not in METHODS:
        raise InputError(f"unknown method {name!r}; choose from {', '.join(METHODS)}")
    return METHODS[name]
