"""`sensitivity`: how far each weight can move before the solution stops being optimal.

A weight can rise until some solution that uses its edge more often catches up: by that solution's
loss for each further use. Likewise downwards.
"""

import math
import os
from collections.abc import Callable, Generator, Iterable, Iterator, Sized
from contextlib import closing, nullcontext, suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from itertools import starmap
from typing import Any, TypeAlias, TypeVar

import numpy as np

from cutplane.applications.questions.losses import Loss, Searches, WarmSolves
from cutplane.applications.questions.model import counts_at, with_cardinality_of
from cutplane.applications.questions.stopping import Solves, StoppedError
from cutplane.applications.running import expect
from cutplane.model.arrays import Floats, Ints, Mask, distinct
from cutplane.model.deadline import Deadline, until_deadline
from cutplane.model.errors import InputError, NotApplicableError, SolverError
from cutplane.model.graphs.graph import MAX_LISTED_BYTES, EdgeList
from cutplane.model.numbers.counts import support
from cutplane.model.results.result import Result, Stop
from cutplane.verify.checks import verify
from cutplane.verify.domain import own_limits

T = TypeVar("T")
Row: TypeAlias = tuple[float, float, bool, bool]  # low, high, in_every, in_none
BATCH = 4096
BYTES_AN_EDGE = 400  # that is listed
LISTED_FOR_ONE = 1000  # pairs of points, which take about as long to list as one takes to solve


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """One entry for each of ``edges``, which are positions in the problem's edges.

    Attributes:
        low, high: The solution stays optimal if and only if this one weight stays between them.
            They are the floats nearest to the exact ends, or infinite.
        in_every: Whether every optimal solution uses the edge.
        in_none: Whether none does.
        stopped: ``"interrupt"`` if Ctrl-C came before all edges were done, which ``edges`` then
            leaves out; otherwise None.
    """

    result: Result = field(repr=False)
    edges: Ints
    low: Floats
    high: Floats
    in_every: Mask
    in_none: Mask
    stopped: Stop | None = None

    def to_frame(self) -> Any:
        """Tabulate the ranges.

        Returns:
            A pandas table indexed by position among the edges, with each edge's ends and weight.
        """
        import pandas as pd

        problem, index = self.result.problem, pd.Index(self.edges, name="edge")
        return pd.DataFrame(problem.pairs(self.edges), index, ["u", "v"]).assign(
            weight=problem.graph.weights(self.edges).numbers(),
            **{name: getattr(self, name) for name in ("low", "high", "in_every", "in_none")},
        )


def sensitivity(
    result: Result,
    edges: Iterable[Any] | None = None,
    *,
    progress: bool | Callable[[int, int], object] = True,
) -> Sensitivity:
    """Return each weight's range, and which edges are in every optimum or in none.

    Args:
        result: An optimal result of `solve`.
        edges: The edges to ask about, as positions or pairs of labels; all by default.
        progress: Whether to show a bar, on a terminal or in a notebook; or a function, which is
            given how many edges are done and how many there are.

    Returns:
        The ranges, in the order of the problem's edges. After Ctrl-C, those proved so far.

    Raises:
        InputError: If the result is not optimal, or has side constraints.
        NotApplicableError: If so many edges do not fit into memory.
        SolverError: If float weights span too wide a range for an exact proof.

    >>> from cutplane import Problem, solve
    >>> ranges = sensitivity(solve(Problem([("a", "b"), ("b", "c"), ("c", "d")], [5, 12, 4])))
    >>> ranges.low.tolist(), ranges.high.tolist()
    ([-inf, 9.0, -inf], [8.0, inf, 7.0])
    """
    expect(result, Result)
    if type(result) is not Result or result.status != "optimal":
        raise InputError("sensitivity needs an optimal result of solve, with no side constraints")
    problem = result.problem
    _check_fit(len(edges) if isinstance(edges, Sized) else problem.m if edges is None else 0)
    asked = np.arange(problem.m) if edges is None else distinct(problem._positions(edges, "edges"))
    table, solves = np.full((len(asked), 4), np.nan), Solves(Deadline())
    try:
        with solves.stoppable("the sensitivity"):
            ranges = Ranges(result, asked, solves)
            with closing(ranges.rows()) as rows:
                for at, row in _with_progress(rows, len(asked), progress):
                    table[at] = row
    except StoppedError as stop:
        if stop.stopped != "interrupt":
            raise SolverError(stop.message) from None
    done = ~np.isnan(table[:, 0])
    low, high, in_every, in_none = table[done].T
    stopped: Stop | None = None if done.all() else "interrupt"
    return Sensitivity(result, asked[done], low, high, in_every > 0, in_none > 0, stopped)


class Ranges:
    """The rows of the ``asked`` edges: by searches where those apply, and else by solves."""

    def __init__(self, result: Result, asked: Ints, solves: Solves) -> None:
        self.result, self.asked, self.solves = result, asked, solves
        given = result.problem
        is_listed = isinstance(given.graph, EdgeList)
        may_list = is_listed or (given.m <= LISTED_FOR_ONE * len(asked) and _fits(given.m))
        best = solves.solve(given) if may_list else self.warm.best
        verify(given, replace(best, x=result.x, objective=result.objective))
        self.problem, self.unit = with_cardinality_of(given, result), given.graph.unit or 1
        self.searches = Searches.of(self.problem, self.solves.deadline) if may_list else None

    @cached_property
    def warm(self) -> WarmSolves:
        return WarmSolves(self.result.problem, self.solves)

    def rows(self) -> Generator[tuple[int, Row], None, None]:
        """Yield each edge's place among those asked, and its row, in the order that is quickest."""
        order, searches = np.arange(len(self.asked)), self.searches
        if searches:
            order = np.argsort(searches.turns[self.asked], kind="stable")
        with searches.on_two_threads(self.asked[order]) if searches else nullcontext():
            for batch in np.array_split(order, len(order) // BATCH + 1):
                facts = until_deadline(self._facts(self.asked[batch]), self.solves.deadline)
                yield from zip(batch.tolist(), starmap(self._row, facts), strict=True)

    def _facts(self, edges: Ints) -> Iterator[tuple[Any, ...]]:
        """Yield the arguments of `_row` for each edge."""
        problem, weights = self.problem, self.problem.graph.weights(edges)
        assert self.result.x is not None
        uses = counts_at(*support(self.result.x), edges)
        below = uses - counts_at(*problem.forced(), edges)
        return zip(
            edges.tolist(),
            weights.values.tolist() if weights.unit else weights.fractions(),
            uses.tolist(),
            (own_limits(problem.remainder(), edges) - below).tolist(),
            below.tolist(),
            self.searches.places[edges].tolist() if self.searches else [-1] * len(edges),
            strict=True,
        )

    def _row(self, edge: int, weight: Any, uses: int, above: int, below: int, place: int) -> Row:
        """Return the row of an edge whose count has so much room above and below its uses.

        The weight and the losses are in counts of the weights' unit, if they have one.
        """
        rise: Loss | None = None if above else math.inf
        fall: Loss | None = None if below else math.inf
        if self.searches and place >= 0:  # the edge can be added just once to its least count
            rise = math.inf if below else self.searches.loss_with(place)
            fall = self.searches.loss_without(place) if below else math.inf
        rise = self._solved_loss(edge, uses, above) if rise is None else rise
        fall = self._solved_loss(edge, uses, -below) if fall is None else fall
        in_every = uses > 0 and (
            fall > 0 or below < uses or (uses > 1 and self._solved_loss(edge, 1, -1) > 0)
        )
        down, up = (fall, rise) if self.problem.sense == "max" else (rise, fall)
        low, high = _nearest(weight - down, self.unit), _nearest(weight + up, self.unit)
        return low, high, in_every, uses == 0 and rise > 0

    def _solved_loss(self, edge: int, uses: int, room: int) -> Loss:
        return self.warm.least_loss(self.problem, edge, uses, room) / self.unit


def _nearest(count: Loss, unit: Fraction | int) -> float:
    """Return the float that is nearest to so many units."""
    if isinstance(count, float):
        return count
    return count.numerator * unit.numerator / (count.denominator * unit.denominator)


def _fits(edges: int) -> bool:
    """Tell whether so many edges can be listed in the memory that this process may use."""
    memory = MAX_LISTED_BYTES
    with suppress(AttributeError, ImportError, OSError, ValueError):  # not every system tells
        import resource

        memory = min(memory, os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
        if (allowed := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
            memory = min(memory, allowed)
    return edges * BYTES_AN_EDGE <= memory


def _check_fit(edges: int) -> None:
    if not _fits(edges):
        raise NotApplicableError(
            f"the sensitivity of {edges:,} edges is too large to list: it would take about "
            f"{edges * BYTES_AN_EDGE / 1e9:,.0f} GB. Ask about some of them, with edges=[…]; "
            "or keep fewer pairs, with neighbors or radius"
        )


def _with_progress(rows: Iterable[T], total: int, progress: Any) -> Iterator[T]:
    """Yield the rows, and report to ``progress`` after each."""
    if callable(progress):
        for done, row in enumerate(rows, 1):
            yield row
            progress(done, total)
        return
    from rich.console import Console
    from rich.progress import track

    console = Console(stderr=True)
    if progress and (console.is_interactive or console.is_jupyter):
        rows = track(rows, "sensitivity", total, console=console, transient=True)
    yield from rows
