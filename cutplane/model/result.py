"""What solvers return."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, TypeAlias

from cutplane.model.arrays import Ints
from cutplane.model.certificate import Certificate
from cutplane.model.counts import SparseCounts, support
from cutplane.model.trace import Round

if TYPE_CHECKING:
    from cutplane.model.problem import Problem

Status: TypeAlias = Literal["optimal", "infeasible", "unbounded", "limit"]


@dataclass(frozen=True, eq=False)
class Outcome:
    """An engine's claim about an `Instance`, which `solve` checks before anyone sees it.

    At a limit, ``x`` is a feasible solution if the engine has one, and ``certificate`` any duals.
    """

    status: Status
    x: Ints | None = None
    certificate: Certificate | None = None
    counts: Mapping[str, int] = field(default_factory=dict)


@dataclass(frozen=True, eq=False, kw_only=True)
class Answer:
    """What every solver in the package reports, for matchings, flows and transversals alike.

    ``bound`` is a proved limit on the objective. ``counts`` holds the method's operation counts.
    ``message`` says in a sentence why the problem is infeasible or unbounded, why the solver
    stopped early, or what the proof leaves out.
    """

    status: Status
    objective: int | float | None = None
    bound: int | float | None = None
    method: str = ""
    seconds: float = 0.0
    message: str = ""
    counts: Mapping[str, int] = field(default_factory=dict, repr=False)


@dataclass(frozen=True, eq=False, kw_only=True)
class Result(Answer):
    """The answer to a `Problem`.

    ``x`` tells how often each edge is used, and is None without a solution. ``gap`` is the
    proved distance from objective to bound, relative to the solution's total absolute weight.
    """

    problem: Problem = field(repr=False)
    x: Ints | SparseCounts | None = field(default=None, repr=False)
    gap: float | None = None
    certificate: Certificate | None = field(default=None, repr=False)
    trace: tuple[Round, ...] = field(default=(), repr=False)

    @property
    def edges(self) -> list[tuple[Hashable, Hashable, int]]:
        """The edges in use, as (u, v, count), in the order of the problem's edges."""
        if self.x is None:
            return []
        used, counts = support(self.x)
        pairs = self.problem.pairs(used)
        return [(u, v, count) for (u, v), count in zip(pairs, counts.tolist(), strict=True)]
