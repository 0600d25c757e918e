"""Branch and cut (Padberg and Rinaldi, 1991), on one warm LP whose cuts all the nodes share.

Invariant: the tree is at all times a proof of its bound. An open node is a leaf with its parent's
duals, and every fixing has the duals that justify it. So a search can stop anywhere. The number
of nodes may be exponential.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Protocol

import numpy as np

from cutplane.lp.branching.best import Best
from cutplane.lp.branching.bounding import Bounding, Patience
from cutplane.lp.branching.fixing import fixings, survivors
from cutplane.lp.branching.rules import Fork, Rule, Waiting
from cutplane.lp.loop import Parts, cutting_planes
from cutplane.lp.parts.presets import Kit
from cutplane.lp.pausing import finish
from cutplane.lp.relaxation.point import Point
from cutplane.model.arrays import Ints
from cutplane.model.limits import UNBOUNDED
from cutplane.model.results.result import Stop
from cutplane.model.results.tree import Node, Tree
from cutplane.verify.bound import Lagrangian
from cutplane.verify.domain import Domain

AT_THE_ROOT, BELOW = Patience(15, 0.01), Patience(2, 0.1)


class Heuristic(Protocol):
    def __call__(self, point: Point) -> Iterable[None]:
        """Offer solutions near the LP's, if it is time to look, and yield after each better one."""


@dataclass(frozen=True, kw_only=True)
class Strategy:
    """The parts of a tree. Without ``branching``, the search ends with the root's bound."""

    branching: Rule | None
    node_choice: Rule
    heuristic: Heuristic = lambda point: ()
    report: Callable[[Search], None] = lambda search: None


@dataclass(eq=False)
class Twig:
    """A node while the tree grows. ``bound`` is None once it is known to hold no solution."""

    parent: Twig | None
    depth: int
    bound: Fraction | None = None
    node: Node = field(default_factory=Node)
    side: int = 0  # 0 for the parent's lower half, and 1 for the upper


class Search:
    def __init__(self, kit: Kit, parts: Parts, best: Best, strategy: Strategy) -> None:
        self.kit, self.parts, self.best, self.strategy = kit, parts, best, strategy
        self.twigs = [Twig(None, 0)]
        self.waiting: dict[Waiting, Twig] = {}
        self.stuck: list[Twig] = []  # neither closed nor split
        self.stopped: Stop | None = None
        self.root: Lagrangian | None = None  # its duals, held against the whole problem
        self._top = best.model.root  # after the root's fixings
        self._fixed_for: Fraction | None = None
        self._pruned_for: Fraction | None = None
        self._visiting: list[Twig] = []
        self._history: dict[int, tuple[float, float]] = {}
        self._first_shift = kit.relaxation.objective.shift

    def run(self) -> None:
        deadline = self.kit.deadline
        with suppress(TimeoutError):
            self._visit(self.twigs[0], self._top)
            self.kit.log.report = None  # the trace is the root's
            self.strategy.report(self)
            while self._open() and not deadline.expired():
                chosen = self.strategy.node_choice(list(self.waiting), self.waiting, deadline)
                self._fix_at_root()
                twig = self.waiting[chosen]
                self._visit(twig, self._domain(twig))
                del self.waiting[chosen]
                self.strategy.report(self)

    @property
    def bound(self) -> Fraction | None:
        """On the solutions that remain to be searched."""
        bounds = (twig.bound for twig in (*self.waiting.values(), *self.stuck, *self._visiting))
        return max((bound for bound in bounds if bound is not None), default=None)

    def tree(self) -> Tree | None:
        root = self.twigs[0].node
        return Tree(tuple(twig.node for twig in self.twigs)) if root.duals else None

    def _open(self) -> bool:
        """Close the nodes that the best solution has overtaken, and tell whether any remain."""
        if self.best.gain != self._pruned_for:
            self._pruned_for, overtaken = self.best.gain, self.best.leaves_no_room
            self.waiting = {at: t for at, t in self.waiting.items() if not overtaken(t.bound)}
        return bool(self.waiting)

    def _visit(self, twig: Twig, domain: Domain) -> None:
        """Raises TimeoutError if the node is left unfinished."""
        if domain.is_empty:
            return
        goal = self._cut(twig, domain)
        if goal.held is not None:
            twig.node, twig.bound = Node(goal.held.duals), goal.held.bound
        if twig.parent is None:
            self.root = goal.held
        if goal.closed:
            return
        if goal.held is None or goal.step is None or self.strategy.branching is None:
            self.stuck.append(twig)
            return
        self._visiting = [twig]
        try:
            for _ in self.strategy.heuristic(goal.step.point):
                self.strategy.report(self)
            if not self.best.leaves_no_room(twig.bound):
                self._split(twig, goal)
        except TimeoutError:
            self.stuck.append(twig)
            raise
        finally:
            self._visiting = []

    def _cut(self, twig: Twig, domain: Domain) -> Bounding:
        """Run the loop on this node."""
        kit, is_root = self.kit, twig.parent is None
        self._restrict(domain)
        patience = AT_THE_ROOT if is_root else BELOW
        goal = Bounding(kit, self.best, domain, patience if self.strategy.branching else None)
        parts = replace(self.parts, goal=goal, price=goal.price, improve=goal.improve)
        outcome = finish(cutting_planes(kit.relaxation, parts, kit.deadline))
        kit.log.counts["nodes"] += 1
        if outcome.status == "limit" and outcome.stopped is None:
            if is_root and (duals := goal.latest_duals()):
                twig.node = Node(duals)
            raise TimeoutError
        if outcome.stopped == "precision" or self.strategy.branching is None:
            self.stopped = outcome.stopped
        return goal

    def _restrict(self, domain: Domain) -> None:
        """Give the LP the node's bounds, and undo any refinement of the last node's costs."""
        core, relaxation = self.kit.core, self.kit.relaxation
        core.include(domain.edges[domain.most > 0])
        if (known := relaxation.pool.instance.m) < core.instance.m:
            self.best.sides.follow_core()
            relaxation.set_instance(core.instance)
            relaxation.active[known:] = not self.kit.pricer.thins
        if relaxation.objective.refinements:
            relaxation.objective.shift = self._first_shift
            relaxation.objective.reset(keep_shift=True)
        at = core.numbers(domain.edges)
        least = np.zeros(core.instance.m, np.int64)
        most = np.full(core.instance.m, 0 if domain.closed else UNBOUNDED)
        least[at[at >= 0]], most[at[at >= 0]] = domain.least[at >= 0], domain.most[at >= 0]
        relaxation.restrict(least, most)

    def _split(self, twig: Twig, goal: Bounding) -> None:
        assert goal.held is not None
        if (chosen := self._choose(twig, goal)) is None:
            self.stuck.append(twig)
            self.stopped = "precision"
            return
        node = replace(twig.node, edge=chosen[0], at=chosen[1])
        if twig.parent is not None and self.best.gain is not None:
            node = replace(node, fixings=fixings(goal.held, self.best.gain))
        first = len(self.twigs)
        twig.node = replace(node, down=first, up=first + 1)
        for side in 0, 1:
            child = Twig(twig, twig.depth + 1, twig.bound, Node(node.duals), side)
            self.waiting[Waiting(first + side, child.depth, float(twig.bound or 0))] = child
            self.twigs.append(child)

    def _choose(self, twig: Twig, goal: Bounding) -> tuple[int, int] | None:
        """The edge to split on, and the count."""
        assert goal.step is not None and self.strategy.branching is not None
        point = goal.step.point
        if point.is_integral or self.kit.relaxation.pool.instance.m > len(point.offset):
            return self._any_free_edge(point, goal.domain)
        room = point.bound - self.best.target if self.best.gain is not None else math.inf
        fork = Fork(self.kit, goal.step, twig.depth, max(room, 0), self._history)
        edge = self.strategy.branching(fork, fork.fractional, self.kit.deadline)
        return int(edge), fork._rounded_down(edge)[1]

    def _any_free_edge(self, point: Point, domain: Domain) -> tuple[int, int] | None:
        """At a whole point that the LP cannot tell from a solution, or cannot prove to be the best.

        A used edge is split off from its lower counts, which takes the point away from one half.
        """
        edges = self.kit.core.lift_edges(np.arange(len(point.offset)))
        x, (least, most) = point.floor(), domain.bounds(edges)
        for free, at in (x > least, x - 1), (x < most, x):
            for index in np.flatnonzero(free & (least < most))[:1].tolist():
                return int(edges[index]), int(np.clip(at[index], least[index], most[index] - 1))
        return None

    def _fix_at_root(self) -> None:
        """Again for each better solution. What was proved on a wider domain still holds."""
        gain, root = self.best.gain, self.twigs[0]
        if gain is None or gain == self._fixed_for or self.root is None:
            return
        whole, listed = self.root.domain, survivors(self.root, gain)
        self._fixed_for = gain
        if listed is not None:
            top = whole.closed_on(listed)
            rows = fixings(Lagrangian(self.best.model, self.root.duals, top), gain)
            root.node = replace(root.node, fixings=rows, listed=listed)
            self._top = top.narrowed(rows)

    def _domain(self, twig: Twig) -> Domain:
        rows: list[Ints] = []
        while parent := twig.parent:
            edge, at = parent.node.edge, parent.node.at
            rows.append(np.array([[edge, at + 1, UNBOUNDED] if twig.side else [edge, 0, at]]))
            if parent.parent:
                rows.append(parent.node.fixings)
            twig = parent
        return self._top.narrowed(np.concatenate(rows))
