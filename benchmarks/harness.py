"""What a benchmark row is, and how it is measured."""

import gc
import math
import os
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from cutplane.model.problems.problem import Problem
from cutplane.model.results.result import Answer

DATA = Path(os.environ.get("CUTPLANE_DATA") or "data")
REPEATS = 3
REPEAT_SECONDS = 3.0  # a contender that has used this much is not run again

Objective = int | float | str | None  # or a status; None is compared with nothing


class Skipped(Exception):
    """A peer or a file is missing, or a peer cannot take this problem. The message says which."""


class Measurement(NamedTuple):
    """``value`` is in the row's unit; for a time it is wall time, and ``cpu`` is CPU time."""

    value: float
    objective: Objective = None
    cpu: float | None = None


class Contender(NamedTuple):
    name: str
    measure: Callable[[Any], Measurement]


@dataclass(frozen=True)
class Target:
    """Ours is at most ``ratio`` times the first peer's, ``plus`` so much."""

    ratio: float = 0.0
    plus: float = 0.0


@dataclass(frozen=True)
class Row:
    """``make`` builds, outside the timing, the input that every contender is given."""

    name: str
    make: Callable[[], Any]
    ours: Contender
    peers: Sequence[Contender] = ()
    target: Target | None = None
    unit: str = "s"


@dataclass
class Finding:
    """A row's figures: ours first and then the peers', with None for any that was skipped."""

    suite: str
    row: Row
    values: list[float | None] = field(default_factory=list)
    objectives: dict[str, Objective] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @property
    def agreed(self) -> bool:
        first, *others = self.objectives.values() or [None]
        return all(_same(first, other) for other in others)

    @property
    def verdict(self) -> str:
        ours, peer, *_ = [*self.values, None, None]
        target = self.row.target
        if not self.agreed:
            return "DISAGREE"
        if ours is None or (target and target.ratio and peer is None):
            return "skipped"
        if "limit" in list(self.objectives.values())[:1]:
            return "missed"
        if target is None:
            return ""
        return "met" if ours <= target.ratio * (peer or 0) + target.plus else "missed"


def stopwatch(function: Callable[[], Any]) -> Measurement:
    """Time a call that returns an objective, or an `Answer`."""
    gc.collect()
    wall, cpu = time.perf_counter(), time.process_time()
    found = function()
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    if isinstance(found, Answer):
        found = found.objective if found.status == "optimal" else found.status
    return Measurement(wall, found, cpu)


def timed(name: str, function: Callable[[Any], Any]) -> Contender:
    return Contender(name, lambda subject: stopwatch(lambda: function(subject)))


def method(name: str, **options: Any) -> Contender:
    """`solve` as a whole, with its proof."""

    def run(problem: Problem) -> Answer:
        from cutplane.solving.solve import solve

        return solve(problem, method=name, **options)

    return timed(name, run)


def shared_file(name: str) -> Path:
    """A public instance, from the folder that ``CUTPLANE_DATA`` names."""
    if not (DATA / name).exists():
        raise Skipped(f"{name} is not in the folder CUTPLANE_DATA")
    return DATA / name


def measure(suite: str, row: Row, cpu: bool = False) -> Finding:
    finding = Finding(suite, row)
    try:
        subject = row.make()
    except Skipped as reason:
        finding.notes.append(str(reason))
        return finding
    for contender in (row.ours, *row.peers):
        try:
            runs = _repeat(contender, subject)
        except Skipped as reason:
            finding.values.append(None)
            finding.notes.append(f"{contender.name}: {reason}")
            continue
        finding.values.append(min(r.cpu if cpu and r.cpu is not None else r.value for r in runs))
        if runs[0].objective == "limit" and contender is not row.ours:
            finding.notes.append(f"{contender.name} stopped at its limit")
        elif runs[0].objective is not None:
            finding.objectives[contender.name] = runs[0].objective
    if not finding.agreed:
        finding.notes.append(f"objectives: {finding.objectives}")
    return finding


def _repeat(contender: Contender, subject: Any) -> list[Measurement]:
    stop = time.perf_counter() + REPEAT_SECONDS
    runs = [contender.measure(subject)]
    while len(runs) < REPEATS and time.perf_counter() < stop:
        runs.append(contender.measure(subject))
    return runs


def _same(left: Objective, right: Objective) -> bool:
    if isinstance(left, str) or isinstance(right, str) or left is None or right is None:
        return left in (right, "limit")
    if isinstance(left, float) or isinstance(right, float):
        return math.isclose(left, right, rel_tol=1e-8)
    return left == right
