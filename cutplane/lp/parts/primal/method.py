"""A primal cutting-plane method, on the primal separation of Padberg and Rao (1982, §4).

The loop holds an integer solution, and adds only blossoms that are tight at it. When none of them
cuts off the LP's optimum x̄, the direction towards x̄ leads into the integer polytope. If it gains,
then so does an edge of the polytope, and the solution moves along that edge.

Invariant: the solution is feasible and only improves, and the LP's duals bound the optimum. Each
round adds a blossom or an edge, improves the solution or refines the costs, so the two meet. No
polynomial bounds the number of rounds.
"""

from dataclasses import replace

import numpy as np

from cutplane.lp.loop import Parts, cutting_planes
from cutplane.lp.parts.optimum import Optimum
from cutplane.lp.parts.presets import Kit, dual_method, first_relaxation
from cutplane.lp.parts.primal.ascent import Ascent
from cutplane.lp.parts.primal.phase_one import PhaseOne
from cutplane.lp.pausing import finish
from cutplane.lp.relaxation.point import Point
from cutplane.lp.relaxation.pool import Row
from cutplane.lp.step import Step
from cutplane.model.arrays import Ints
from cutplane.model.results.result import Outcome
from cutplane.pricing.core import Core
from cutplane.separation.separator import beyond_midpoint


def primal_method(kit: Kit) -> Parts:
    """Pricing, refinement and the proof are the dual method's; the cuts and solutions are not."""
    steps = PrimalSteps(kit)
    return replace(
        dual_method(kit), improve=steps.improve, separate=steps.separate, goal=steps.goal
    )


class PrimalSteps:
    def __init__(self, kit: Kit) -> None:
        self.kit, self.incumbent, self.counts = kit, kit.incumbent, kit.log.counts
        self.goal = Optimum(kit.pricer, kit.incumbent, self._any_tight_cut, self.counts)

    @property
    def solution(self) -> Ints:
        """The incumbent, with zeros on the edges that pricing has appended since."""
        x = self.incumbent.x
        assert x is not None
        return np.pad(x, (0, self.kit.pool.instance.m - len(x)))

    def improve(self, step: Step) -> None:
        """Try the point, or its rounding. A tie would only change which cuts are tight."""
        incumbent, point = self.incumbent, step.point
        held, gain = incumbent.x, incumbent.gain
        if point.is_integral:
            incumbent.offer(point.floor())
        else:
            incumbent.offer_rounded(point)
        if incumbent.x is None:
            self._phase_one(step)
        elif incumbent.gain == gain:
            incumbent.x = held
        elif held is not None:
            self.counts["whole steps" if point.is_integral else "rounding steps"] += 1

    def separate(self, step: Step) -> list[Row]:
        """Move towards the point until tight blossoms are in the way, and return those."""
        kit = self.kit
        backend = kit.relaxation.backend
        ascent = Ascent(kit.pool.instance, backend, kit.options, kit.deadline, self.counts)
        while self.incumbent.x is not None and not kit.deadline.expired():
            with step.separating():
                cuts = kit.separation.violated(step.point.halfway_to(self.solution))
            if cuts or (better := ascent.towards(step.point, self.solution)) is None:
                return kit.pool.rows_for(beyond_midpoint(cuts))
            self.incumbent.offer(better)
        return []

    def _any_tight_cut(self, point: Point) -> bool:
        return self.kit.separation.any_cut(point.halfway_to(self.solution))

    def _phase_one(self, step: Step) -> None:
        """Round down, and run the method on the shortfall.

        That finds a solution, or a Farkas ray: which proves there is none, or shows missing edges.
        """
        instance, floor = self.kit.pool.instance, np.maximum(step.point.floor(), 0)
        self.incumbent.offer(floor)
        if self.incumbent.x is not None:
            return
        phase = PhaseOne(instance, floor)
        outcome = self._solved(phase)
        self.counts["phase one rounds"] += outcome.counts.get("rounds", 0)
        if outcome.x is not None:
            self.incumbent.offer(outcome.x[: instance.m])
        if self.incumbent.x is not None:
            return
        if outcome.status == "limit" or outcome.certificate is None:
            bound = step.point.exact_duals.certificate(self.kit.pool)
            self.goal.outcome = Outcome("limit", certificate=bound, stopped=outcome.stopped)
            return
        ray = phase.farkas_ray(outcome.certificate)
        if not self.kit.pricer.search(step, ray, ray=True):
            self.goal.outcome = Outcome("infeasible", certificate=ray)

    def _solved(self, phase: PhaseOne) -> Outcome:
        """With the built-in parts, since the user's know nothing of the artificial edges."""
        core, deadline = Core(phase.problem), self.kit.deadline
        options = replace(self.kit.options, separators=None, select="all", keep=None)
        relaxation = first_relaxation(core, self.kit.relaxation.backend, options)
        kit = Kit(core, relaxation, options, deadline)
        kit.incumbent.offer(phase.start)
        return finish(cutting_planes(relaxation, primal_method(kit), deadline))
