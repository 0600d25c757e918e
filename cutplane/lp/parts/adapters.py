"""The options ``separators``, ``select`` and ``keep`` as parts of the loop."""

import inspect
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np

from cutplane.lp.parts import rules
from cutplane.lp.parts.separators import Separator
from cutplane.lp.relaxation.point import TOLERANCE, Point
from cutplane.lp.relaxation.pool import Row
from cutplane.lp.state import State
from cutplane.lp.step import Step
from cutplane.lp.translator import Translator
from cutplane.model.cuts.blossom import Cut
from cutplane.model.errors import InputError

MAX_DROPS = 10  # of one cut while the bound stands still


def separator_part(given: Any, translator: Translator) -> str | Separator:
    """A built-in separator keeps its name."""
    if isinstance(given, str) and given in rules.SEPARATORS:
        return given
    function, name, part = _users(given, "separator")
    if _asks_for_problem(function):
        function = partial(function, problem=translator.core.problem)

    def separate(point: Point) -> list[Cut]:
        with blamed(part):
            found = function(translator.solution(point))
            blossoms = translator.listed([] if found is None else found, part)
        cuts = (translator.checked(blossom, point, part, name) for blossom in blossoms)
        return list({cut.key(): cut for cut in cuts if cut.violation > TOLERANCE}.values())

    return separate


def select_part(given: Any, translator: Translator) -> Callable[[Step, list[Row]], list[Row]]:
    if given == "all":
        return lambda step, rows: rows
    if rule := rules.built_in_selection(given):

        def select_numbered(step: Step, rows: list[Row]) -> list[Row]:
            translator.remeasure(rows, step.point)
            chosen = set(map(id, rule(State(step, translator), [row.cut for row in rows])))
            return [row for row in rows if id(row.cut) in chosen]

        return select_numbered
    function, name, part = _users(given, "select")

    def select(step: Step, rows: list[Row]) -> list[Row]:
        cuts = translator.offer(step, rows)
        with blamed(part):
            chosen = translator.listed(function(State(step, translator, part), cuts), part)
        return translator.accept(step, chosen, part, name)

    return select


def keep_part(given: Any, translator: Translator) -> Callable[[Step], None]:
    if given == "all":
        return lambda step: None
    built_in = isinstance(given, str) and rules.KEEP.get(given)
    function, _, part = (built_in, given, "") if built_in else _users(given, "keep")

    def keep(step: Step) -> None:
        if not (step.point.is_feasible and step.moves_lp):
            return
        state = State(step, translator, part)
        with blamed(part):
            verdicts = [function(state, row) for row in state.rows]
        for kind in set(map(type, verdicts)) - {bool, np.bool_}:
            raise InputError(f"{part} must return True or False, not a {kind.__name__}")
        state.drop([row for row, kept in zip(state.rows, verdicts, strict=True) if not kept])

    return keep


class CycleGuard:
    """Refuses to drop the same cut again and again while the bound stands still.

    The LP has finitely many values and cuts, so with this the loop ends whatever a user drops.
    """

    def __init__(self) -> None:
        self.drops: Counter[Any] = Counter()

    def __call__(self, step: Step) -> None:
        if step.point.moved:
            self.drops.clear()
        for row, part in step.dropped.items():
            if part and row.cut:
                self.drops[key := row.cut.key()] += 1
                if self.drops[key] > MAX_DROPS:
                    raise InputError(
                        f"{part} makes the loop cycle: it has dropped one cut {MAX_DROPS} times "
                        "with no gain in the bound. Drop rows only when state.bound_moved"
                    )


@contextmanager
def blamed(part: str) -> Iterator[None]:
    """Name the user's part in whatever it raises."""
    try:
        yield
    except Exception as error:
        if not part or (isinstance(error, InputError) and str(error).startswith(part)):
            raise
        raise InputError(f"{part} raised {type(error).__name__}: {error}") from error


def _asks_for_problem(function: Callable[..., Any]) -> bool:
    """A separator that is named in a study has no other way to reach it."""
    try:
        parameter = inspect.signature(function).parameters.get("problem")
    except (TypeError, ValueError):
        return False
    return parameter is not None and parameter.default is parameter.empty


def _users(given: Any, option: str) -> tuple[Callable[..., Any], str, str]:
    """The function, its name, and how messages speak of it."""
    function = rules.users_function(given, option)
    name = rules.name_of(function)
    return function, name, f"the {option} part {name}"
