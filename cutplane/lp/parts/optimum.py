"""The goal of the dual and the primal method: a solution, and duals that prove it optimal."""

from collections import Counter
from collections.abc import Callable
from copy import copy
from dataclasses import replace

import numpy as np

from cutplane.lp.parts.incumbent import Incumbent
from cutplane.lp.parts.pricer import Pricer
from cutplane.lp.relaxation.duals import Duals
from cutplane.lp.relaxation.point import Point
from cutplane.lp.step import Step
from cutplane.model.errors import SolverError
from cutplane.model.results.result import Outcome

MAX_REFINEMENTS = 40
NOISY_REFINEMENTS = 6
LEVEL_REFINEMENTS = 5
RAY_GRIDS = (48, 720720 * 16, 2**44)  # a ray's entries are fractions with small denominators


class Optimum:
    """Ends the loop on the checker's word alone.

    Args:
        any_cut: Tells whether a cut exists at a point, although the round has none.
    """

    def __init__(
        self,
        pricer: Pricer,
        incumbent: Incumbent,
        any_cut: Callable[[Point], bool],
        counts: Counter[str],
    ) -> None:
        self.pricer, self.incumbent, self.any_cut, self.counts = pricer, incumbent, any_cut, counts
        self.core, self.relaxation, self.deadline = pricer.core, pricer.relaxation, pricer.deadline
        self.outcome: Outcome | None = None
        self._latest: Point | None = None
        self._tried: tuple[Point, object] | None = None

    def proved(self, step: Step) -> bool:
        point = self._latest = step.point
        meets = self.incumbent.rounding and self.incumbent.meets(point.bound)
        settled = not step.edges_added and (point.is_integral or self._is_level(point))
        if self.outcome is None and (meets or settled):
            self._try_proof(step)
        return self.outcome is not None or (settled and not step.edges_added)

    def reached(self, step: Step) -> Outcome | None:
        if self.outcome is None and step.moves_lp:
            return None
        step.cuts = []  # none is violated
        if not step.point.is_feasible:
            return self._refuted(step)
        if self.outcome is None:
            self._try_proof(step)
        if self.outcome or step.edges_added or self.deadline.expired():
            return self.outcome
        if not (step.point.is_integral or self._is_level(step.point)) and self.any_cut(step.point):
            return self._converged()
        return self._refined(step.point)

    def so_far(self) -> Outcome:
        point, pool = self._latest, self.relaxation.pool
        if self.outcome or point is None:
            return self.outcome or Outcome("limit")
        best = copy(self.incumbent)  # so that looking changes nothing
        if len(point.offset) == pool.instance.m:
            best.offer_rounded(point)
        return Outcome("limit", best.x, point.exact_duals.certificate(pool, point.rows))

    def _try_proof(self, step: Step) -> None:
        if self._tried == (step.point, self.incumbent.gain):
            return
        self._tried = step.point, self.incumbent.gain
        x, certificate = self.incumbent.x, step.point.exact_duals.certificate(self.relaxation.pool)
        if self.pricer.search(step, certificate) or x is None:
            return
        if not self._tilt_is_due(step.point) and self.core.proves_optimal(
            x, certificate, self.deadline
        ):
            self.outcome = Outcome("optimal", x, certificate)

    def _converged(self) -> Outcome | None:
        """The parts want no further cut. One last LP, without noise, gives the exact bound."""
        objective = self.relaxation.objective
        if not objective.perturbed:
            return replace(self.so_far(), stopped="no cuts")
        objective.perturbed = False
        objective.update()
        return None

    def _refined(self, point: Point) -> Outcome | None:
        """Nothing is violated, yet nothing is proved: tolerances or ties are in the way."""
        objective = self.relaxation.objective
        if objective.refinements == MAX_REFINEMENTS:
            return replace(self.so_far(), stopped="precision")
        if self._tilt_is_due(point):
            objective.tilt(np.flatnonzero(point.floor()))
            self.relaxation.forget_bound()
            return None
        # Without noise the duals get exact much sooner, which is what floats need.
        are_floats = self.core.instance.true_gains is not None
        objective.perturbed &= not are_floats and objective.refinements < NOISY_REFINEMENTS
        # A fractional point of the integer hull lies inside an optimal face. Noise picks a vertex.
        objective.perturbed |= not (point.is_integral or self._is_level(point))
        self.relaxation.refine(point)
        self.counts["refinements"] += 1
        return None

    def _is_level(self, point: Point) -> bool:
        """Whether the incumbent gains as much as this fractional point, as far as floats can tell.

        Further cuts would only follow the noise across a face of ties. Exact duals are what lacks.
        """
        return (
            self.relaxation.pool.instance.step < 1
            and self.relaxation.objective.refinements < LEVEL_REFINEMENTS
            and self.incumbent.is_level_with(point)
        )

    def _tilt_is_due(self, point: Point) -> bool:
        """It is tried once, at a solution on floats whose edges are all at a bound."""
        objective, instance = self.relaxation.objective, self.relaxation.pool.instance
        untried = objective.perturbed and objective.tilted is None and not objective.refinements
        if not (untried and instance.step < 1 and point.is_integral):
            return False
        x = point.floor()
        return bool(((x == 0) | (x == self.relaxation.limits)).all())

    def _refuted(self, step: Step) -> Outcome | None:
        """Either the Farkas ray holds for the whole problem, or it points to missing edges."""
        pool = self.relaxation.pool
        for grid in RAY_GRIDS:
            duals = Duals.rounded(step.point.duals, grid).with_valid_signs(pool.instance.upper)
            ray = duals.certificate(pool)
            if self.pricer.search(step, ray, ray=True):
                return None
            if self.core.proves_infeasible(ray):
                return Outcome("infeasible", certificate=ray)
        raise SolverError("the LP solver reports infeasibility, but its ray does not prove it")
