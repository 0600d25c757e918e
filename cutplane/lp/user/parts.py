"""A user's functions as parts of the loop. Whatever goes wrong in one is blamed on it by name."""

import inspect
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from cutplane.lp.change import NO_CHANGE, Change
from cutplane.lp.relaxation.point import TOLERANCE, Point
from cutplane.lp.relaxation.pool import Row
from cutplane.lp.user.cuts import Candidates, checked_cuts, listed, refusing, unseen
from cutplane.lp.user.state import State, as_floats
from cutplane.model.arrays import Ints, distinct
from cutplane.model.cuts.constraint import Constraint, IntegerRow
from cutplane.model.cuts.cut import Cut, Side, Trusted
from cutplane.model.errors import InputError
from cutplane.model.numbers.counts import SparseCounts
from cutplane.model.plugins import function_named
from cutplane.model.problems.problem import Problem
from cutplane.pricing.core import as_solution
from cutplane.verify.solution import Solution, integer_support


class UsersPart:
    """A function, or ``"module:function"``, that is given as one of the options.

    Attributes:
        name: The function's name, which its cuts have for their source.
        title: How messages speak of it.
        problem: What it is given as ``problem``, unless that is the one which the LP relaxes.
    """

    def __init__(self, given: Any, option: str, problem: Problem | None = None) -> None:
        self.problem = problem
        self.function = given if callable(given) else function_named(given)
        named = getattr(self.function, "func", self.function)  # a partial has no name of its own
        self.name = str(getattr(named, "__name__", type(named).__name__))
        self.title = f"the {option} part {self.name}"
        try:
            self.parameters = list(inspect.signature(self.function).parameters.values())
        except (TypeError, ValueError):
            self.parameters = []

    def asks_for(self, name: str) -> bool:
        """Tell whether the function has a parameter of this name, with no default."""
        return any(each.name == name and each.default is each.empty for each in self.parameters)

    def call(self, usual: dict[str, Any], **on_request: Any) -> Any:
        """Return the function's answer to its ``usual`` arguments, in their order.

        A parameter that has the name of one of those ``on_request`` is given that instead.
        """
        named = {name: value for name, value in on_request.items() if self.asks_for(name)}
        waiting = [value for name, value in usual.items() if name not in named]
        if not named:
            return self.function(*waiting)
        ordered = []
        for each in self.parameters:
            if each.kind not in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD):
                break
            if each.name in named:
                ordered.append(named.pop(each.name))
            elif waiting:
                ordered.append(waiting.pop(0))
        return self.function(*ordered, **named)

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Raise whatever goes wrong inside as an InputError that names the part."""
        try:
            yield
        except Exception as error:
            if isinstance(error, InputError) and str(error).startswith(self.title):
                raise
            raise InputError(f"{self.title} raised {type(error).__name__}: {error}") from error

    def separate(self, point: Point) -> list[Cut]:
        """Return the violated cuts that the part ``f(x)`` finds."""
        with self.blamed():
            return self._violated(point, self._cuts(State(point), point))

    def lazy(self, point: Point) -> list[Cut]:
        """Return the same as `separate`, but let the function's own exceptions pass."""
        with self._noted():
            return self._violated(point, self._cuts(State(point), point))

    def against(self, solution: Solution, point: Point | None) -> list[Cut]:
        """Return the constraints that the lazy part holds against a solution.

        If it asks for a state, that is the point's, with the solution for its x.
        """
        problem, used, counts = solution.problem, solution.used, solution.counts
        x, state = as_floats(SparseCounts(problem.m, used, counts)), point and State(point)
        if state:
            state.x, state.value, state.is_integral = x, float(problem.sign * solution.gain), True
        with self._noted():
            found = self.call({"x": x}, state=state, problem=self.problem or problem)
            given = listed([] if found is None else found, problem, self.title)
            bare = [each for each in given if isinstance(each, Constraint) and not each.derivation]
            with refusing(self.title, "a bad constraint"):
                rows = [IntegerRow.of(each, problem) for each in bare]
        broken = [row for row in rows if not row.holds_for(used, counts)]
        return [Cut(Trusted(row, *side), self.name) for row in broken for side in row.sides()]

    def select(self, point: Point, cuts: Change) -> Change:
        """Return the cuts that the part ``f(state, cuts)`` chooses, and any rows that it drops."""
        state, candidates = State(point, part=self.title), Candidates(point, cuts.rows)
        with self.blamed():
            chosen = self._ask(state, state=state, cuts=list(candidates.shown))
            rows = candidates.rows_for(chosen, self.title, self.name, state._dropped)
        return replace(cuts, rows=rows, dropped_rows=state._dropped)

    def keep(self, point: Point, change: Change) -> Change:
        """Return the change that drops the rows for which the part ``f(state, row)`` is false."""
        if not (point.is_feasible and change.is_progress):
            return NO_CHANGE
        state = State(point, change, self.title)
        with self.blamed():
            verdicts = [self._ask(state, state=state, row=row) for row in state.rows]
        for kind in set(map(type, verdicts)) - {bool, np.bool_}:
            raise InputError(f"{self.title} must return True or False, not {kind.__name__}")
        state.drop([row for row, kept in zip(state.rows, verdicts, strict=True) if not kept])
        return Change(dropped_rows=state._dropped)

    def price(self, point: Point) -> Change:
        """Return those of the edges from the part ``f(state)`` that the LP lacks and may use."""
        state = State(point, part=self.title)
        with self.blamed():
            edges = self._positions(self._ask(state, state=state), state.problem)
        edges = edges[point.domain.bounds(edges)[1] > 0]
        is_in_lp = np.append(point.in_lp | (point.most == 0), False)[point.core.numbers(edges)]
        return Change(columns=edges[~is_in_lp], dropped_rows=state._dropped)

    def rounding(self, point: Point, best: Solution | None) -> list[Any]:
        """Return a list with the counts from the part ``f(state, best)``, if it gives any."""
        if point.is_integral:
            return []
        state = State(point, part=self.title)
        known = best and as_solution(state.problem, best.used, best.counts)
        with self.blamed():
            if (x := self._ask(state, state=state, best=known)) is None:
                return []
            with refusing(self.title, "no solution"):
                return [SparseCounts(state.problem.m, *integer_support(state.problem, x))]

    def first_edges(self, problem: Problem) -> Ints:
        """Return the edges from the part ``f(problem)``, ascending."""
        with self.blamed():
            return self._positions(self.call({"problem": problem}, problem=problem), problem)

    def _ask(self, state: State, /, **usual: Any) -> Any:
        return self.call(usual, state=state, problem=self.problem or state.problem)

    def _cuts(self, state: State, point: Point) -> list[Cut]:
        found = self._ask(state, x=state.x)
        given = listed([] if found is None else found, state.problem, self.title)
        return [cut for each in given for cut in checked_cuts(each, point, self.title, self.name)]

    @contextmanager
    def _noted(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            error.add_note(f"This arose in the separator {self.name}.")
            raise

    def _violated(self, point: Point, cuts: list[Cut]) -> list[Cut]:
        """Return the violated cuts that the LP lacks. A constraint enters with both its sides."""
        rows = {id(_row_of(cut)) for cut in cuts if cut.violation > TOLERANCE}
        violated = [cut for cut in cuts if id(_row_of(cut)) in rows]
        return unseen(violated, [row for row in point.rows if not row.is_set])

    def _positions(self, given: Any, problem: Problem) -> Ints:
        if given is not None and (
            not isinstance(given, Iterable) or isinstance(given, str | Mapping)
        ):
            raise InputError(f"{self.title} must give positions of edges, not {given!r:.80}")
        return distinct(problem._positions([] if given is None else given, self.title))


class LazyConstraints:
    """The separators of a constrained solve, asked in every round and about each solution."""

    def __init__(self, separators: Sequence[Any], problem: Problem | None = None) -> None:
        self.parts = [UsersPart(separator, "separator", problem) for separator in separators]
        self.need_state = any(part.asks_for("state") for part in self.parts)

    def __call__(self, point: Point) -> Change:
        """Return the rows that the point violates."""
        cuts = unseen([cut for part in self.parts for cut in part.lazy(point)], ())
        return Change(rows=point.pool.rows_for(cuts))

    def against(self, solution: Solution, point: Point | None) -> list[Row]:
        """Return the rows that a solution violates."""
        return [Row(cut) for part in self.parts for cut in part.against(solution, point)]


def _row_of(cut: Cut) -> object:
    return cut.reason.row if isinstance(cut.reason, Side) else cut.reason
