"""The cutting-plane loop of Padberg and Rao (1982, §4). Each LP method is a set of its parts.

Primal: maximise gain·x within the degree bounds, the capacities and all blossom inequalities,
which together describe the convex hull of the integer solutions. Dual: the `Certificate`.

Invariant: the LP holds only valid inequalities, so its duals bound the optimum in every round.
Each round adds a violated cut or an edge, of which there are finitely many, or refines the costs,
which happens a bounded number of times. No polynomial bounds the number of rounds.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Protocol

from cutplane.lp.log import Log
from cutplane.lp.pausing import Steps
from cutplane.lp.relaxation.point import Point
from cutplane.lp.relaxation.pool import Row
from cutplane.lp.step import Step
from cutplane.model.deadline import Deadline
from cutplane.model.results.result import Outcome


class Lp(Protocol):
    def solve(self, deadline: Deadline) -> Point: ...

    def update(self, step: Step) -> None:
        """Add the step's rows, and drop what it drops."""


class Goal(Protocol):
    def proved(self, step: Step) -> bool:
        """Whether this LP settles the matter, so that no cuts are needed."""

    def reached(self, step: Step) -> Outcome | None:
        """The outcome, if the matter is settled or nothing is left to cut."""

    def so_far(self) -> Outcome:
        """The best solution and bound, for a loop that stops early."""


def _nothing(step: Step) -> None:
    pass


@dataclass(frozen=True, kw_only=True)
class Parts:
    """What one method does in each box of the flowchart."""

    goal: Goal
    separate: Callable[[Step], list[Row]]
    select: Callable[[Step, list[Row]], list[Row]] = lambda step, cuts: cuts
    price: Callable[[Step], None] = _nothing  # brings in edges that the LP lacks
    constrain: Callable[[Step], None] = _nothing  # finds violated rows that are not blossoms
    improve: Callable[[Step], None] = _nothing  # looks for integer solutions
    tidy: Sequence[Callable[[Step], None]] = ()  # choose the rows and edges that can go
    log: Log = field(default_factory=Log)


def cutting_planes(relaxation: Lp, parts: Parts, deadline: Deadline) -> Steps[Outcome]:
    """Pauses at each LP solution, with its cuts found but not yet added."""
    goal, log, outcome = parts.goal, parts.log, None
    while outcome is None and not deadline.expired():
        point = relaxation.solve(deadline)
        with suppress(TimeoutError):
            step = log.begin(point)
            parts.price(step)
            if point.is_feasible:
                parts.constrain(step)
                parts.improve(step)
                if not goal.proved(step) and not point.is_integral:
                    step.cuts = parts.select(step, parts.separate(step))  # odd cuts below 1
                yield step
            outcome = goal.reached(step)
            if outcome is None:
                for part in parts.tidy:
                    part(step)
                relaxation.update(step)
        log.end()
    return replace(outcome or goal.so_far(), counts=dict(log.counts))
