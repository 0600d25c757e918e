"""Branch and cut (Padberg and Rinaldi, 1991), on one warm LP whose cuts all the nodes share.

A plain solve is the same search without branching: a tree with one node.

Invariant: the tree is at all times a proof of its bound. An open node is a leaf with its parent's
duals, and every fixing has the duals that justify it. So a search can stop anywhere. The number
of nodes may be exponential.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

import numpy as np

from cutplane.lp.branching.node import bound_without_lp, fixings, implied_zeros, unfixed_edges
from cutplane.lp.branching.rules import Fork, OpenNode, PseudoCosts, Rule
from cutplane.lp.certifier import cutoff
from cutplane.lp.change import NO_CHANGE, Change, Check
from cutplane.lp.incumbent import Incumbent
from cutplane.lp.loop import Method, cutting_planes
from cutplane.lp.relaxation.numerics import MAX_REFINEMENTS
from cutplane.lp.relaxation.point import Point
from cutplane.lp.relaxation.relaxation import Relaxation
from cutplane.lp.rounds import Rounds, finish
from cutplane.lp.trace import Trace
from cutplane.lp.user.cuts import unseen
from cutplane.model.arrays import Ints
from cutplane.model.deadline import Deadline
from cutplane.model.errors import InputError
from cutplane.model.limits import UNBOUNDED
from cutplane.model.results.result import Stop
from cutplane.model.results.tree import Node, Tree
from cutplane.verify.bound import Lagrangian
from cutplane.verify.domain import Domain


@dataclass(frozen=True)
class Branching:
    """The parts of a tree, beyond those of its loop.

    Attributes:
        edge_choice, node_choice: Where to split a node, and which node to take next.
        heuristic: Yields solutions near a node's last point, as counts for the problem's edges.
            The incumbent has been offered each before the next is asked for.
        propagates: Whether a node that uses an edge does without those in conflict with it.
    """

    edge_choice: Rule
    node_choice: Rule
    heuristic: Callable[[Point, Incumbent], Iterable[Any]]
    propagates: bool = True


@dataclass(eq=False)
class SearchNode:
    """A node while the tree grows, with the ``proof`` that will stand for it in the result."""

    parent: SearchNode | None = None
    is_up: bool = False  # whether it is its parent's half with the greater counts
    depth: int = 0
    bound: Fraction | None = None
    proof: Node = field(default_factory=Node)
    split_at: tuple[float, float] | None = None  # its LP's value, and the edge's fractional part


class Search:
    """Runs the loop at the root and, with ``branching``, at every node below.

    Args:
        report: Is called after each node, and after each better solution.

    Attributes:
        open: The nodes that wait, by the view of them that a rule is given.
        unsettled: The nodes that were visited, and are neither closed nor split.
        root_bound: The exact bound of the root's last duals.
        stopped: Why a node could not be closed, unless it was the deadline.
    """

    def __init__(
        self,
        lp: Relaxation,
        method: Method,
        incumbent: Incumbent,
        trace: Trace,
        deadline: Deadline,
        branching: Branching | None = None,
        report: Callable[[Search], None] = lambda search: None,
    ) -> None:
        self.lp, self.incumbent, self.trace, self.deadline = lp, incumbent, trace, deadline
        self.branching, self.report = branching, report
        self.method = replace(
            method,
            lazy=trace.timed(method.lazy, "separation_seconds"),
            separate=trace.timed(method.separate, "separation_seconds"),
            certify=trace.timed(method.certify, "proof_seconds"),
        )
        self.nodes = [SearchNode()]
        self.open: dict[OpenNode, SearchNode] = {}
        self.unsettled: list[SearchNode] = []
        self.stopped: Stop | None = None
        self.root_bound: Lagrangian | None = None
        self._root_domain = lp.program.root  # after the root's fixings
        self._pruned_for: Fraction | None = None
        self._costs = PseudoCosts()

    def run(self) -> Rounds[None]:
        """Search until the tree is closed or the deadline comes. Yields the root's rounds."""
        lp, method, incumbent = self.lp, self.method, self.incumbent
        try:
            point, check = yield from cutting_planes(
                lp, method, incumbent, self.trace, self.deadline
            )
            self.trace.report, self.root_bound = None, check.dual_bound  # the trace is the root's
            self._settle(self.nodes[0], point, check)
            while self.branching and self._prune():
                chosen = self.branching.node_choice(
                    list(self.open), self.open, point, self.deadline
                )
                node = self.open[chosen]
                if not (domain := self._enter(node)).is_empty:
                    point, check = self._solve(domain)
                    self._record_loss(node, point)
                    self._settle(node, point, check, chosen)
                self.open.pop(chosen, None)
        except TimeoutError:
            if not self.deadline.expired():  # then it is a user's part's own
                raise
            self.trace.end(NO_CHANGE, incumbent.best)
            self.stopped = None

    @property
    def bound(self) -> Fraction | None:
        """The most that a solution in the nodes which are not closed can gain."""
        bounds = (node.bound for node in (*self.open.values(), *self.unsettled))
        return max((bound for bound in bounds if bound is not None), default=None)

    def tree(self) -> Tree | None:
        """Return the proof of the search so far, or None before any LP has been solved."""
        root = self.nodes[0].proof
        if root.duals is None and self.trace.latest:
            root = Node(self.trace.latest.multipliers)
        return Tree((root, *(node.proof for node in self.nodes[1:]))) if root.duals else None

    def _solve(self, domain: Domain) -> tuple[Point, Check]:
        """Run the loop at a node below the root, and return its last point and check."""
        self.lp.restrict(domain)
        learned, self.incumbent.lazy_rows = self.incumbent.lazy_rows, []
        cuts = unseen([row.cut for row in learned], self.lp.pool.rows)
        self.lp.apply(self._harmless(Change(rows=self.lp.pool.rows_for(cuts))))
        rounds = cutting_planes(self.lp, self.method, self.incumbent, self.trace, self.deadline)
        return finish(rounds, self._harmless)

    def _harmless(self, change: Change) -> Change:
        """Return the change, unless it cuts off the incumbent, on which the pruning rests."""
        for row in self.incumbent.cut_off_by(change.trusted):
            raise InputError(
                f"the part {row.cut.source} gave a constraint that cuts off a solution "
                "which had been accepted"
            )
        return change

    def _settle(
        self, node: SearchNode, point: Point, check: Check, view: OpenNode | None = None
    ) -> None:
        """Close a node whose loop has ended, or split it."""
        self.trace.counts["nodes"] += 1
        bound, closed = check.dual_bound, check.closed
        if self.branching and not closed and point.is_feasible and point.is_integral:
            simple = bound_without_lp(point, self.incumbent.best)
            bound, closed = simple or bound, simple is not None
        if bound is not None:
            node.proof = replace(node.proof, duals=bound.duals)
        if view is not None:
            del self.open[view]
        if not closed:
            node.bound = bound.bound if bound else node.bound
            self.unsettled.append(node)
            if bound and self.branching and self._branch(node, point, bound, self.branching):
                self.unsettled.pop()
            else:
                is_exact = bound and point.numerics.refinements < MAX_REFINEMENTS
                self.stopped = "no cuts" if is_exact and not self.branching else "precision"
        self.report(self)

    def _branch(self, node: SearchNode, point: Point, bound: Lagrangian, rules: Branching) -> bool:
        """Look for solutions, and split the node unless one closes it. Tell if that succeeded."""
        incumbent = self.incumbent
        for x in rules.heuristic(point, incumbent):
            before = incumbent.best
            incumbent.offer(x, point)
            if incumbent.best and (before is None or incumbent.best.gain > before.gain):
                self.report(self)
        if bound.cuts_off(incumbent.best):
            return True
        if (chosen := self._branching_edge(node, point, rules.edge_choice)) is None:
            return False
        first = len(self.nodes)
        node.proof = Node(bound.duals, *chosen, first, first + 1, implied=node.proof.implied)
        if node.parent and incumbent.best:
            node.proof = replace(node.proof, fixings=fixings(bound, incumbent.best.gain))
        for is_up in False, True:
            child = SearchNode(node, is_up, node.depth + 1, node.bound, Node(bound.duals))
            self.open[OpenNode(first + is_up, child.depth, float(node.bound or 0))] = child
            self.nodes.append(child)
        return True

    def _branching_edge(self, node: SearchNode, point: Point, rule: Rule) -> tuple[int, int] | None:
        """Return the edge to split on, and the greatest count of its lower half."""
        if point.is_integral:
            return _any_free_edge(point)
        room = max(point.bound - cutoff(point, self.incumbent.best), 0)
        fork = Fork(point, node.depth, room, self._costs, self._probe)
        edge = rule(fork, fork.fractional, point, self.deadline)
        node.split_at = point.value, fork.fractional[edge] % 1
        return int(edge), fork._rounded_down(edge)[1]

    def _record_loss(self, node: SearchNode, point: Point) -> None:
        """Add to the pseudo-costs what the branch into this node has cost."""
        parent = node.parent
        if parent and parent.split_at and parent.proof.edge is not None and point.is_feasible:
            value, fraction = parent.split_at
            loss = abs(point.core.lift_gain(max(value - point.value, 0)))
            self._costs.record(parent.proof.edge, node.is_up, fraction, loss)

    def _probe(self, point: Point, edge: int, least: int, most: int, **limits: Any) -> float:
        """Return the LP's value with other bounds on an edge of the core, and what they imply."""
        bounds = np.array([[edge], [least], [most]])
        if least > 0 and self._propagates:
            opposed = point.program.conflicts.opposed(int(point.core.lift_edges(bounds[0])[0]))
            others = point.core.numbers(np.array(opposed, np.int64))
            others = others[(others >= 0) & (others < point.instance.m)]
            if point.least[others].any():
                return -math.inf
            bounds = np.hstack([bounds, [others, 0 * others, 0 * others]])
        value, pivots = self.lp.probe(bounds[0], bounds[1], bounds[2], self.deadline, **limits)
        self.trace.counts.update(probes=1, pivots=pivots)
        return value

    def _prune(self) -> bool:
        """Use a new incumbent to close nodes and fix edges, and tell whether any node is open."""
        best, root = self.incumbent.best, self.nodes[0]
        if best and best.gain != self._pruned_for:
            gain = self._pruned_for = best.gain
            self.open = {view: n for view, n in self.open.items() if (n.bound or 0) > gain}
            bound = self.root_bound
            if self.open and bound and (listed := unfixed_edges(bound, gain)) is not None:
                domain = bound.domain.closed_on(listed)
                rows = fixings(Lagrangian(bound.program, bound.duals, domain), gain)
                root.proof = replace(root.proof, fixings=rows, listed=listed)
                self._root_domain = domain.narrowed(rows)
        return bool(self.open)

    @property
    def _propagates(self) -> bool:
        rules = self.branching
        return bool(rules and rules.propagates and self.lp.program.conflicts.exclusive)

    def _enter(self, node: SearchNode) -> Domain:
        """Return a node's domain after propagation, and put what that has fixed in its proof."""
        domain = self._domain(node)
        if domain.is_empty or not self._propagates:
            return domain
        implied = implied_zeros(self.lp.program, domain, domain.edges[domain.least > 0])
        node.proof = replace(node.proof, implied=implied)
        self.trace.counts["propagated"] += len(implied)
        return domain.without(implied[:, 0])

    def _domain(self, node: SearchNode) -> Domain:
        """Return the bounds that the branches and fixings above a node put on the edges."""
        rows: list[Ints] = []
        implied: list[Ints] = []
        while parent := node.parent:
            edge, at = parent.proof.edge, parent.proof.at
            rows.append(np.array([[edge, at + 1, UNBOUNDED] if node.is_up else [edge, 0, at]]))
            if parent.parent:
                rows.append(parent.proof.fixings)
            implied.append(parent.proof.implied[:, 0])
            node = parent
        return self._root_domain.narrowed(np.concatenate(rows)).without(np.concatenate(implied))


def _any_free_edge(point: Point) -> tuple[int, int] | None:
    """Return a split at an integral point that is no solution, or is not proved to be the best.

    A used edge is split off from its lower counts, which takes the point away from one half.
    """
    edges = point.core.lift_edges(np.arange(point.instance.m))
    x, (least, most) = point.floor(), point.domain.bounds(edges)
    for free, at in (x > least, x - 1), (x < most, x):
        for index in np.flatnonzero(free & (least < most))[:1].tolist():
            return int(edges[index]), int(np.clip(at[index], least[index], most[index] - 1))
    return None
