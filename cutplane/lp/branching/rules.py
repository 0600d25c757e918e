"""Where to branch, and which node to take next: what such a part sees, and the built-in ones."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np

from cutplane.lp.options import built_in_part, check_part
from cutplane.lp.relaxation.point import Point
from cutplane.lp.user.parts import UsersPart
from cutplane.lp.user.state import State
from cutplane.model.deadline import Deadline
from cutplane.model.errors import InputError

PROBED = 8  # edges, in strong branching


class Fork:
    """A node that must be split.

    Attributes:
        state: Its last LP, as a `Loop` would show it.
        depth: 0 at the root.
        room: By how much its bound must worsen to close it; infinite with no solution yet.
        history: The last answer of `probe` for each edge, anywhere in the tree.
    """

    def __init__(
        self,
        point: Point,
        depth: int,
        room: float,
        history: dict[int, tuple[float, float]],
        value_with: Callable[[int, int, int], float],
    ) -> None:
        """``value_with(edge, least, most)`` returns the LP's value under other bounds."""
        self._point, self._value_with, self._unit = point, value_with, abs(point.core.lift_gain(1))
        self.state, self.depth, self.history = State(point), depth, history
        self.room = room * self._unit

    @cached_property
    def fractional(self) -> dict[int, float]:
        """x on the edges where it is not whole, by their positions in ``problem.edges``."""
        point = self._point
        positions = point.core.lift_edges(point.fractional).tolist()
        return dict(zip(positions, point.x[point.fractional].tolist(), strict=True))

    def probe(self, edge: int) -> tuple[float, float]:
        """Return by how much the LP's value worsens with a fractional edge rounded down, and up."""
        point, (at, whole) = self._point, self._rounded_down(edge)
        down, up = (
            max(point.value - self._value_with(at, least, most), 0) * self._unit
            for least, most in ((point.least[at], whole), (whole + 1, point.most[at]))
        )
        self.history[edge] = down, up
        return down, up

    def _rounded_down(self, edge: int) -> tuple[int, int]:
        """Return a fractional edge's number in the core, and its count rounded down."""
        if not isinstance(edge, Integral) or edge not in self.fractional:
            raise InputError(f"{edge!r} is not the position of a fractional edge")
        at = int(self._point.core.numbers(np.array([edge]))[0])
        return at, int(self._point.origin[at]) + math.floor(self._point.offset[at])


@dataclass(frozen=True)
class OpenNode:
    """An open node. Its ``bound`` is its parent's, in the maximising form: greater is better."""

    number: int
    depth: int
    bound: float


def most_fractional(fork: Fork) -> int:
    """Return the edge whose fraction is nearest to a half."""
    return min(fork.fractional, key=lambda edge: abs(fork.fractional[edge] % 1 - 0.5))


def strong(fork: Fork) -> int:
    """Return the best of a few probed edges: strong branching (Applegate et al., 1995).

    Half are those that did best before, and the rest the most fractional of the untried.
    """

    def score(edge: int) -> float:
        down, up = (
            min(loss, fork.room, 1e100) + 1e-6 * min(fork.room, 1) for loss in fork.history[edge]
        )
        return down * up

    edges = np.array(list(fork.fractional))
    distance = np.abs(np.array(list(fork.fractional.values())) % 1 - 0.5).round(1)
    ties = np.random.default_rng(len(edges) + fork.depth).random(len(edges))
    ranked = edges[np.lexsort((ties, distance))].tolist()
    tried = sorted((edge for edge in ranked if edge in fork.history), key=score, reverse=True)
    untried = [edge for edge in ranked if edge not in fork.history]
    candidates = (tried[: PROBED // 2] + untried + tried[PROBED // 2 :])[:PROBED]
    for edge in candidates:
        if min(fork.probe(edge)) >= fork.room:  # both halves will close
            return edge
    return max(candidates, key=score)


def best_bound(nodes: Sequence[OpenNode]) -> OpenNode:
    """Return the node with the greatest bound; among equals, the newest."""
    return max(nodes, key=lambda node: (node.bound, node.number))


def depth_first(nodes: Sequence[OpenNode]) -> OpenNode:
    """Return the deepest node; among equals, the newest."""
    return max(nodes, key=lambda node: (node.depth, node.number))


BUILT_IN: dict[str, Callable[..., Any]] = {
    "strong": strong,
    "most-fractional": most_fractional,
    "best-bound": best_bound,
    "depth-first": depth_first,
}


class Rule:
    """The part ``branching`` or ``node_choice``, whose answer must be one of those offered."""

    def __init__(self, given: Any, option: str) -> None:
        check_part(given, option)
        self.built_in = BUILT_IN[given] if built_in_part(given, option) else None
        self.part = UsersPart(self.built_in or given, option)

    def __call__(self, argument: Any, offered: Any, point: Point, deadline: Deadline) -> Any:
        """Return the rule's choice. ``point`` is the last LP, for a part that asks for it."""
        if self.built_in:
            return self.built_in(argument)
        state = State(point)
        try:
            with self.part.blamed():
                answer = self.part.call({"": argument}, state=state, problem=state.problem)
        except InputError as error:
            if isinstance(error.__cause__, TimeoutError) and deadline.expired():
                raise TimeoutError from None
            raise
        if not (isinstance(answer, Integral | OpenNode) and answer in offered):
            raise InputError(f"{self.part.title} gave {answer!r:.80}, which was not on offer")
        return answer
