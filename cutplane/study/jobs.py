"""What one run is: an instance, a method and limits. All of it can be sent to another process."""

import hashlib
import json
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any


@dataclass(frozen=True)
class Case:
    """One problem: a ``family``'s member, or the content of ``file``.

    Cases of one ``series`` differ only in size and seed. ``origin`` is the family, or the file's
    name and checksum, so that a study may move to another folder and still resume.
    """

    name: str
    series: str
    origin: str
    settings: dict[str, Any]
    seed: int | None = None
    file: str | None = None

    @cached_property
    def key(self) -> str:
        return _digest(self.series, self.origin, self.settings, self.seed)


@dataclass(frozen=True)
class Solver:
    """A method of `solve`, or a ``module:function``, with its options."""

    name: str
    method: str
    options: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Job:
    """The limits are in seconds and MiB. ``path`` holds the folders of the user's modules."""

    case: Case
    solver: Solver
    time_limit: float
    memory_limit: float
    path: tuple[str, ...] = ()
    clock: str = "wall"

    @property
    def wall_limit(self) -> float:
        """The wall time that the run may take. The CPU clock has one too, for a run that sleeps."""
        return 10 * self.time_limit + 10 if self.clock == "cpu" else self.time_limit

    @cached_property
    def key(self) -> str:
        """The run's name in the table: a checksum of whatever could change its outcome."""
        limits = float(self.time_limit), float(self.memory_limit)
        clock = [self.clock] * (self.clock != "wall")  # the keys of format 1 know no clock
        return "r" + _digest(self.case.key, vars(self.solver), limits, *clock)


def search_first(path: Sequence[str]) -> None:
    """Put a spec's folders in force, so that a part named ``module:function`` is found."""
    sys.path[:0] = [folder for folder in path if folder not in sys.path]


def is_function(name: str) -> bool:
    return ":" in name


def _digest(*parts: Any) -> str:
    text = json.dumps(parts, sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()[:12]
