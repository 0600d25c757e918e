"""The goal of the loop at one node: close the node, or find that it must be split."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from cutplane.lp.branching.best import Best
from cutplane.lp.parts.optimum import MAX_REFINEMENTS, RAY_GRIDS
from cutplane.lp.parts.presets import Kit
from cutplane.lp.relaxation.duals import Duals
from cutplane.lp.relaxation.point import TOLERANCE, Point
from cutplane.lp.step import Step
from cutplane.model.graphs.neighbors import best_at_each_vertex
from cutplane.model.results.certificate import Certificate
from cutplane.model.results.result import Outcome
from cutplane.model.results.tree import Multipliers
from cutplane.pricing.core import ADDED_AT_A_VERTEX
from cutplane.verify.bound import Lagrangian
from cutplane.verify.domain import Domain


@dataclass(frozen=True)
class Patience:
    """Cutting ends once so many ``rounds`` have closed less than this ``share`` of the gap."""

    rounds: int
    share: float


class Bounding:
    """Closes the node only on the checker's bound. It prices all edges before it gives up.

    Afterwards ``step`` is the last round, and ``held`` its duals held against the domain.
    """

    def __init__(self, kit: Kit, best: Best, domain: Domain, patience: Patience | None) -> None:
        self.kit, self.best, self.domain, self.patience = kit, best, domain, patience
        self.step: Step | None = None
        self.held: Lagrangian | None = None
        self.closed = False
        self._bounds: deque[float] = deque(maxlen=patience.rounds + 1 if patience else 1)
        self._first_bound: float | None = None
        self._judged: Point | None = None
        self._rounds = 0
        self._solved = False  # whether the latest point is a solution

    def price(self, step: Step) -> None:
        self.kit.pricer.admit(step)
        searches = not (self.domain.closed or self.kit.core.is_whole)
        self._rounds += 1
        # Edges outside the core turn up early if at all, so the searches get ever rarer.
        if searches and step.point.is_feasible and self._rounds.bit_count() == 1:
            self._judge(step)

    def improve(self, step: Step) -> None:
        point = step.point
        whole = point.is_integral and not step.constraints
        self._solved = whole and self.best.offer_on_core(point.floor())

    def proved(self, step: Step) -> bool:
        self.step, point = step, step.point
        self._bounds.append(point.bound)
        self._first_bound = self._first_bound or point.bound
        if point.bound < self.best.target + TOLERANCE * point.costs.scale:
            self._judge(step)
        return self.closed

    def reached(self, step: Step) -> Outcome | None:
        point = step.point
        if not point.is_feasible:
            return None if step.edges_added else self._refuted(step)
        going_on = step.edges_added or (step.moves_lp and (point.is_integral or not self._tired()))
        if not self.closed and (going_on or self.kit.deadline.expired()):
            return None
        if not self.closed and self._sharpened(step):
            return None
        step.cuts = []
        return Outcome("optimal" if self.closed else "limit", stopped="no cuts")

    def so_far(self) -> Outcome:
        return Outcome("limit")

    def latest_duals(self) -> Multipliers | None:
        if self.step is None:
            return None
        return self.best.sides.multipliers(self.step.point.exact_duals, self.step.point)

    def _tired(self) -> bool:
        """Whether cuts have stopped paying."""
        bounds = self._bounds
        if self.patience is None or len(bounds) <= self.patience.rounds:
            return False
        unknown = self.best.gain is None
        gap = (self._first_bound or 0) - bounds[-1] if unknown else bounds[-1] - self.best.target
        return bounds[0] - bounds[-1] <= self.patience.share * gap

    def _sharpened(self, step: Step) -> bool:
        """Before the node is split: whether a further LP will have a better bound."""
        point, objective = step.point, self.kit.relaxation.objective
        if objective.perturbed:  # the noise loosens the bound
            objective.perturbed = False
            objective.update()
            return True
        self._judge(step)
        if self.closed or step.edges_added:
            return not self.closed
        if self._solved and objective.refinements < MAX_REFINEMENTS:  # tolerances are in the way
            self.kit.relaxation.refine(point)
            return True
        if point.is_integral and self.patience:
            self._try_plain_sums()
        return False

    def _try_plain_sums(self) -> None:
        """Where the LP is too coarse, the bounds alone may close a node with few free edges."""
        model = self.best.model
        nothing = Certificate(np.zeros(model.problem.n, np.int64), unit=model.step)
        attempts = [Multipliers(nothing)]
        for side in self.best.sides.in_lp.values():
            multiplier = side.sign * model.step / model.rows[side.number].unit
            attempts.append(Multipliers(nothing, {side.number: multiplier}, ray=True))
        for duals in attempts if self.domain.closed or self.kit.core.is_whole else ():
            held = Lagrangian(model, duals, self.domain)
            if held.total < 0 if duals.ray else self.best.leaves_no_room(held.bound):
                self.held, self.closed = held, True
                return

    def _judge(self, step: Step) -> None:
        point = step.point
        if self._judged is not point:
            self._judged = point
            self._hold(step, self.best.sides.multipliers(point.exact_duals, point))
        assert self.held is not None
        self.closed = self.best.leaves_no_room(self.held.bound)

    def _refuted(self, step: Step) -> Outcome | None:
        """Either the Farkas ray holds for the whole node, or it points to missing edges."""
        point, upper = step.point, self.kit.pool.instance.upper
        earlier = self.held
        for grid in RAY_GRIDS:
            duals = Duals.rounded(point.duals, grid).with_valid_signs(upper)
            ray = self._hold(step, self.best.sides.multipliers(duals, point, ray=True))
            if ray.total < 0:
                self.closed, step.edges_added = True, 0
                return Outcome("infeasible")
            self.held = earlier
            if step.edges_added:
                return None
        return Outcome("limit", stopped="precision")

    def _hold(self, step: Step, duals: Multipliers) -> Lagrangian:
        """Hold duals against the node, and bring the edges that they miss into the core."""
        core = self.kit.core
        held = Lagrangian(self.best.model, duals, self.domain, self.kit.deadline)
        edges, reduced = map(np.concatenate, zip(*held.gaining(), strict=True))
        missing = np.flatnonzero(core.numbers(edges) < 0)
        if len(missing):
            edges = edges[missing]
            score = core.problem.gains(edges).numbers() if duals.ray else reduced[missing]
            ends = core.problem.graph.ends(edges)
            chosen = best_at_each_vertex(*ends, score.astype(float), ADDED_AT_A_VERTEX)
            step.edges_added += len(core.include(edges[chosen]))
        self.held = held
        return held
