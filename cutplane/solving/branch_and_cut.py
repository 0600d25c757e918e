"""From a constrained problem to its checked result."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from cutplane.backends.names import backend_named
from cutplane.lp.branching.best import Best
from cutplane.lp.branching.search import Search, Strategy
from cutplane.lp.branching.sides import Sides
from cutplane.lp.loop import Parts
from cutplane.lp.parts.presets import Kit, dual_method, first_relaxation
from cutplane.model.cuts.constraint import Separator
from cutplane.model.errors import InputError, VerificationError
from cutplane.model.numbers.weights import plain_number
from cutplane.model.results.result import Result
from cutplane.model.results.trace import Round
from cutplane.model.results.tree import ConstrainedResult, Multipliers, Node, Tree
from cutplane.pricing.core import Core
from cutplane.solving.conclusion import MESSAGES
from cutplane.solving.methods import Run, first_edges
from cutplane.verify.bound import Lagrangian
from cutplane.verify.checks import stated_bound
from cutplane.verify.program import IntegerProgram
from cutplane.verify.tree import prove_tree

NOT_BRANCHED = "Branch and bound was not asked for, so the bound is that of the relaxation."
NO_TOUR = "No cycle visits every vertex, as the exact certificate shows."
REFUTED = "No solution keeps the bounds and the constraints, as the exact certificate shows."


@dataclass(frozen=True)
class Progress:
    """A search after each node. The ``gap`` is relative, as in a result."""

    nodes: int
    open_nodes: int
    objective: int | float | None
    bound: int | float | None
    gap: float | None
    seconds: float


class BranchAndCut:
    """Assembles a search. A caller may change ``parts`` before it calls `solve`."""

    def __init__(
        self, model: IntegerProgram, run: Run, separators: Sequence[Separator] = ()
    ) -> None:
        self.model, self.run = model, run
        problem, options = model.base, run.options
        core = Core(problem, first_edges(problem, run.deadline) if options.pricing else None)
        relaxation = first_relaxation(core, backend_named(run.lp), options)
        self.kit = kit = Kit(core, relaxation, options, run.deadline, self._record)
        assert isinstance(model.rows, list)
        self.sides = Sides(kit, model.rows, separators)
        self.best = Best(model, core, self.sides)
        parts = dual_method(kit)
        self.parts: Parts = replace(
            parts, constrain=self.sides.constrain, tidy=(self.sides.follow_core, *parts.tidy)
        )

    def start_from(self, start: Any) -> None:
        try:
            self.best.insist(start.x if isinstance(start, Result) else start)
        except VerificationError as error:
            raise InputError(f"start is not a solution: {error.detail}") from None

    def solve(
        self, strategy: Strategy, on_progress: Callable[[Progress], object] | None
    ) -> ConstrainedResult:
        def report(search: Search) -> None:
            if on_progress and on_progress(self._progress(search)) is True:
                self.run.deadline.stop()

        search = Search(self.kit, self.parts, self.best, replace(strategy, report=report))
        if self.model.is_empty:
            return self._stated(search, Tree((Node(),)))
        search.run()
        return self._stated(search, search.tree())

    def _record(self, finished: Round) -> None:
        gain = self.best.gain
        self.run.record(
            replace(finished, incumbent=None if gain is None else float(self._sign * gain))
        )

    @property
    def _sign(self) -> int:
        return self.model.problem.sign

    def _progress(self, search: Search) -> Progress:
        problem, solution = self.model.problem, self.best.solution
        known = [value for value in (search.bound, self.best.gain) if value is not None]
        bound = max(known, default=None)
        return Progress(
            nodes=self.kit.log.counts["nodes"],
            open_nodes=len(search.waiting),
            objective=None
            if solution is None
            else plain_number(self._sign * solution.gain, problem.graph.unit),
            bound=None if bound is None else stated_bound(problem, bound),
            gap=None if solution is None or bound is None else solution.relative_gap(bound),
            seconds=self.run.deadline.elapsed(),
        )

    def _stated(self, search: Search, tree: Tree | None) -> ConstrainedResult:
        """Check the tree from its root, and say what it proves."""
        model, run = self.model, self.run
        status, proof = prove_tree(model, self.best.x, tree)
        stopped = None
        if status == "limit":
            finished = search.stopped and not search.waiting
            stopped = search.stopped if finished else run.deadline.cause()
        duals = tree.nodes[0].duals if tree else None
        trusted = tuple(range(self.sides.given, len(model.rows)))
        return ConstrainedResult(
            status=status,
            problem=model.problem,
            x=self.best.x,
            objective=proof.objective,
            bound=proof.bound,
            gap=proof.gap,
            proved=status != "limit",
            stopped=stopped,
            message=_message(status, stopped, len(trusted), tree is not None, model.is_tour),
            tree=tree,
            root_bound=self._root_bound(search, duals),
            certificate=duals.certificate if duals else None,
            multipliers=tuple(
                duals.constraints.get(at, Fraction(0)) if duals else Fraction(0)
                for at in range(len(model.rows))
            ),
            constraints=tuple(row.constraint for row in model.rows),
            trusted=trusted,
            is_tour=model.is_tour,
            method="branch-and-cut" if search.strategy.branching else "cutting-plane",
            counts={**self.kit.log.counts, "edges": self.kit.core.instance.m},
            trace=tuple(run.trace),
            seconds=run.deadline.elapsed(),
        )

    def _root_bound(self, search: Search, duals: Multipliers | None) -> int | float | None:
        if duals is None or duals.ray:
            return None
        held = search.root or Lagrangian(self.model, duals, self.model.root)
        return None if held.bound is None else stated_bound(self.model.problem, held.bound)


def _message(status: str, stopped: Any, trusted: int, bounded: bool, tour: bool) -> str:
    sentences = [NO_TOUR if tour else REFUTED] * (status == "infeasible")
    if stopped:
        sentences.append(NOT_BRANCHED if stopped == "no cuts" else MESSAGES[stopped])
        sentences += ["Nothing is proved."] * (not bounded)
    if trusted:
        sentences.append(f"The constraints from separators ({trusted:,}) are taken on trust.")
    return " ".join(sentences)
