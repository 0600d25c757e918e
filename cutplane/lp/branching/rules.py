"""Where to branch, and which node to take next: what such a part sees, and the built-in ones."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np

from cutplane.lp.relaxation.point import Point
from cutplane.lp.user.parts import UsersPart
from cutplane.lp.user.state import State
from cutplane.model.deadline import Deadline
from cutplane.model.errors import InputError

PROBED = 8  # edges, in strong branching
PROBE_PIVOTS = 40  # after which a probe for the pseudo-costs stops
RELIABLE = 1  # records in each direction, from which an edge's pseudo-costs are believed
LOOKAHEAD, MOST_PROBED = 4, 20  # edges in a row that are no better, and edges in all


class PseudoCosts:
    """By how much the LP's value has worsened, for each unit that an edge was rounded down or up.

    Attributes:
        last_probes: The last answer of `Fork.probe` for each edge.
    """

    def __init__(self) -> None:
        self.last_probes: dict[int, tuple[float, float]] = {}
        # The total and the number of the losses, by edge and direction. None stands for all edges.
        self._seen: dict[tuple[int | None, bool], tuple[float, int]] = {}

    def record(self, edge: int, is_up: bool, fraction: float, loss: float) -> None:
        """Note the loss from rounding an edge whose x had this fractional part."""
        for key in ((edge, is_up), (None, is_up)) if loss < math.inf else ():
            total, count = self._seen.get(key, (0.0, 0))
            self._seen[key] = total + loss / (1 - fraction if is_up else fraction), count + 1

    def estimate(self, edge: int, fraction: float) -> tuple[float, float]:
        """Return the expected losses down and up. An edge with no record gets the mean of all."""
        seen = self._seen
        down, downs = seen.get((edge, False)) or seen.get((None, False), (1.0, 1))
        up, ups = seen.get((edge, True)) or seen.get((None, True), (1.0, 1))
        return fraction * down / downs, (1 - fraction) * up / ups

    def is_reliable(self, edge: int) -> bool:
        """Tell whether the edge has enough records in both directions."""
        return all(self._seen.get((edge, up), (0, 0))[1] >= RELIABLE for up in (False, True))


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
        costs: PseudoCosts,
        value_with: Callable[..., float],
    ) -> None:
        """``value_with(point, edge, least, most)`` returns the LP's value under other bounds."""
        self._point, self._value_with, self._unit = point, value_with, abs(point.core.lift_gain(1))
        self.state, self.depth, self.history = State(point), depth, costs.last_probes
        self.room, self._costs = room * self._unit, costs

    @cached_property
    def fractional(self) -> dict[int, float]:
        """x on the edges where it is not whole, by their positions in ``problem.edges``."""
        point = self._point
        positions = point.core.lift_edges(point.fractional).tolist()
        return dict(zip(positions, point.x[point.fractional].tolist(), strict=True))

    def probe(self, edge: int) -> tuple[float, float]:
        """Solve the LP with a fractional edge rounded down, and with it rounded up.

        Args:
            edge: Its position in ``problem.edges``.

        Returns:
            By how much the LP's value worsens each time; infinite where the LP is infeasible.

        Raises:
            InputError: If the edge is not among the `fractional` ones.
        """
        return self._probe(edge)

    def _quick_probe(self, edge: int) -> tuple[float, float]:
        """Return lower bounds on what `probe` gives, from LPs that stop early."""
        cutoff = self._point.value - self.room / self._unit
        return self._probe(edge, max_pivots=PROBE_PIVOTS, cutoff=cutoff)

    def _probe(self, edge: int, **limits: Any) -> tuple[float, float]:
        point, (at, whole) = self._point, self._rounded_down(edge)
        down, up = (
            max(point.value - self._value_with(point, at, *bounds, **limits), 0) * self._unit
            for bounds in ((point.least[at], whole), (whole + 1, point.most[at]))
        )
        self.history[edge] = down, up
        for is_up, loss in (False, down), (True, up):
            self._costs.record(edge, is_up, self.fractional[edge] % 1, loss)
        return down, up

    def _score(self, losses: tuple[float, float]) -> float:
        """Return the product of the two halves' losses, none counting beyond what closes one."""
        down, up = (min(loss, self.room, 1e100) + 1e-6 * min(self.room, 1) for loss in losses)
        return down * up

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
        return fork._score(fork.history[edge])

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


def pseudo_cost(fork: Fork) -> int:
    """Return the best edge by reliability branching (Achterberg, Koch and Martin, 2005).

    The edges are ranked by their pseudo-costs. Those with too few records are probed instead, in
    that order, until a few in a row have not changed the choice.
    """
    costs = fork._costs
    scores = {edge: fork._score(costs.estimate(edge, x % 1)) for edge, x in fork.fractional.items()}
    ranked = sorted(scores, key=scores.__getitem__, reverse=True)
    best, best_score, in_vain = ranked[0], -1.0, 0
    for edge in ranked[:MOST_PROBED]:
        if not costs.is_reliable(edge):
            if min(losses := fork._quick_probe(edge)) >= fork.room:  # both halves will close
                return edge
            scores[edge] = fork._score(losses)
        if scores[edge] > best_score:
            best, best_score, in_vain = edge, scores[edge], 0
        elif (in_vain := in_vain + 1) == LOOKAHEAD:
            break
    return best


def best_bound(nodes: Sequence[OpenNode]) -> OpenNode:
    """Return the node with the greatest bound; among equals, the newest."""
    return max(nodes, key=lambda node: (node.bound, node.number))


def depth_first(nodes: Sequence[OpenNode]) -> OpenNode:
    """Return the deepest node; among equals, the newest."""
    return max(nodes, key=lambda node: (node.depth, node.number))


BUILT_IN: dict[str, dict[str, Callable[..., Any]]] = {
    "branching": {"pseudo-cost": pseudo_cost, "strong": strong, "most-fractional": most_fractional},
    "node_choice": {"best-bound": best_bound, "depth-first": depth_first},
}


class Rule:
    """The part ``branching`` or ``node_choice``, whose answer must be one of those offered."""

    def __init__(self, given: Any, option: str) -> None:
        self.built_in = BUILT_IN[option].get(given) if isinstance(given, str) else None
        if not (self.built_in or callable(given) or (isinstance(given, str) and ":" in given)):
            choices = f"a function, module:function, or one of {', '.join(BUILT_IN[option])}"
            raise InputError(f"unknown {option} {given!r:.80}; give {choices}")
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
