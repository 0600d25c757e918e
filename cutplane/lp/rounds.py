"""Work that pauses at each round of the loop, so that its user can edit the round."""

from collections.abc import Callable, Generator
from typing import TYPE_CHECKING, TypeAlias, TypeVar

if TYPE_CHECKING:  # which would load SciPy for the combinatorial methods too
    from cutplane.lp.change import Change
    from cutplane.lp.relaxation.point import Point

T = TypeVar("T")
# Yields each round's point and proposed change, is sent the change to make, and returns a T.
Rounds: TypeAlias = Generator[tuple["Point", "Change"], "Change", T]


def finish(rounds: Rounds[T], edit: Callable[["Change"], "Change"] = lambda change: change) -> T:
    """Run to the end, making each change as ``edit`` returns it, and return the outcome."""
    try:
        _, change = next(rounds)
        while True:
            _, change = rounds.send(edit(change))
    except StopIteration as end:
        return end.value
