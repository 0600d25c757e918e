"""`sensitivity`: how far each weight can move before the solution stops being optimal.

A weight can rise until some solution that uses its edge more often catches up: by that solution's
loss for each further use. Neighbouring vertices of the polytope differ by at most 2 on an edge, so
the best solutions with 1 and with 2 more uses give the exact answer. Likewise downwards. That is
one warm solve, with its proof, for an edge of capacity 1, and up to five for any other.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

import numpy as np

from cutplane.applications.questions.model import gain_of
from cutplane.applications.questions.variants import StoppedError, Variants
from cutplane.applications.running import expect
from cutplane.model.arrays import Floats, Ints, Mask
from cutplane.model.deadline import Deadline
from cutplane.model.errors import InputError, SolverError
from cutplane.model.limits import UNBOUNDED
from cutplane.model.problems.labels import edge_positions
from cutplane.model.results.result import Result
from cutplane.verify.checks import verify
from cutplane.verify.domain import own_limits

LONGEST_STEP = 2


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """One entry for each of ``edges``, which are positions in the problem's edges.

    Attributes:
        low, high: The solution stays optimal if and only if this one weight stays between them.
            They are the floats nearest to the exact ends, or infinite.
        in_every: Whether every optimal solution uses the edge.
        in_none: Whether none does.
    """

    result: Result = field(repr=False)
    edges: Ints
    low: Floats
    high: Floats
    in_every: Mask
    in_none: Mask

    def to_frame(self) -> Any:
        """A pandas table, indexed by position among the edges."""
        import pandas as pd

        problem, index = self.result.problem, pd.Index(self.edges, name="edge")
        return pd.DataFrame(problem.pairs(self.edges), index, ["u", "v"]).assign(
            weight=problem.graph.weights(self.edges).numbers(),
            **{name: getattr(self, name) for name in ("low", "high", "in_every", "in_none")},
        )


def sensitivity(
    result: Result,
    edges: Iterable[int] | None = None,
    *,
    progress: bool | Callable[[int, int], object] = True,
) -> Sensitivity:
    """Each weight's range, and which edges are in every optimum or in none.

    Args:
        result: An optimal result of `solve`.
        edges: The positions of the edges to ask about; all by default.
        progress: Whether to show a bar, on a terminal or in a notebook; or a function, which is
            given how many edges are done and how many there are.

    >>> from cutplane import Problem, solve
    >>> ranges = sensitivity(solve(Problem([("a", "b"), ("b", "c"), ("c", "d")], [5, 12, 4])))
    >>> ranges.low.tolist(), ranges.high.tolist()
    ([-inf, 9.0, -inf], [8.0, inf, 7.0])
    """
    expect(result, Result)
    if type(result) is not Result or result.status != "optimal":
        raise InputError("sensitivity needs an optimal result of solve, with no side constraints")
    m = result.problem.m
    asked = np.arange(m) if edges is None else np.array(edge_positions(edges, m, "edges"), np.int64)
    try:
        ranger = Ranger(result)
        rows = [ranger.row(edge) for edge in _watched(asked.tolist(), progress)]
    except StoppedError as stop:
        if stop.result.stopped == "interrupt":
            raise KeyboardInterrupt from None
        raise SolverError(stop.result.message) from None
    low, high, in_every, in_none = np.array(rows, float).reshape(-1, 4).T
    return Sensitivity(result, asked, low, high, in_every > 0, in_none > 0)


class Ranger:
    def __init__(self, result: Result) -> None:
        self.variants = Variants(result.problem, Deadline())
        verify(result.problem, replace(self.variants.base, x=result.x, objective=result.objective))
        self.problem, self.x, self.gain = self.variants.problem, result.x, gain_of(result)
        self.least = dict(zip(*(part.tolist() for part in self.problem.forced()), strict=True))

    def row(self, edge: int) -> tuple[float, float, bool, bool]:
        """The fields of `Sensitivity`."""
        assert self.x is not None
        at, count = np.array([edge]), int(self.x[edge])
        (weight,) = self.problem.graph.weights(at).fractions()
        above = int(own_limits(self.problem.unforced(), at)[0]) - count
        below = count - self.least.get(edge, 0)
        steps = range(1, LONGEST_STEP + 1)
        rise = self._least_loss(edge, [(count + k, UNBOUNDED) for k in steps if k <= above])
        fall = self._least_loss(edge, [(0, count - k) for k in steps if k <= below])
        in_every = count > 0 and (
            fall > 0 or below < count or (count > 1 and self._least_loss(edge, [(0, 0)]) > 0)
        )
        down, up = (fall, rise) if self.problem.sense == "max" else (rise, fall)
        return float(weight - down), float(weight + up), in_every, count == 0 and rise > 0

    def _least_loss(self, edge: int, ranges: list[tuple[int, int]]) -> Fraction | float:
        """For each use of the edge that is gained or given up, in these ever narrower ranges."""
        assert self.x is not None
        least: Fraction | float = math.inf
        for low, high in ranges:
            if (other := self.variants.with_range(edge, low, high)).x is None:
                break
            least = min(
                least, (self.gain - gain_of(other)) / abs(int(other.x[edge] - self.x[edge]))
            )
        return least


def _watched(edges: list[int], progress: Any) -> Iterable[int]:
    if callable(progress):
        for done, edge in enumerate(edges, 1):
            yield edge
            progress(done, len(edges))
        return
    from rich.console import Console
    from rich.progress import track

    console = Console(stderr=True)
    shown = progress and (console.is_interactive or console.is_jupyter)
    yield from track(edges, "sensitivity", console=console, transient=True, disable=not shown)
