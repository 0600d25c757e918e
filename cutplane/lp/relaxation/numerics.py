"""The costs that the LP solver sees: shifted, scaled and perturbed."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from cutplane.lp.relaxation.duals import Duals
from cutplane.lp.relaxation.estimate import estimate_duals
from cutplane.lp.relaxation.pool import CutPool
from cutplane.model.arrays import Floats, Ints, Mask, exact_product, magnitude, widened
from cutplane.model.deadline import Deadline
from cutplane.model.problems.instance import Instance

# All in units of the scale. Solvers tell costs apart down to about 1e-7.
LARGEST_COST = 2.0**20
VISIBLE = 2.0**-15
CLIPPED_AT = 2.0**30
DUAL_GRID = 2.0**-30
FINEST_SCALE = 2.0**-900  # in units of gain; floats could not hold the duals of a finer one
MAX_REFINEMENTS = 40


@dataclass(frozen=True, eq=False)
class Numerics:
    """How the exact gains become the LP's costs: less the prices of a ``shift``, over a ``scale``.

    Every row of the LP is an equation, so subtracting a multiple of one from the objective moves
    the duals and nothing else. Shifting by the duals found so far leaves small numbers, which can
    be scaled up until the solver sees what its tolerances hid: iterative refinement (Gleixner,
    Steffy and Wolter, 2016).

    The perturbation breaks ties. It is never negative, so duals of the perturbed LP hold for the
    true gains too, and overstate the bound by just perturbation·x. Where that is not below one
    unit of gain, refinement shrinks the perturbation along with the scale.

    Floats have no unit that duals from an LP solver could get within, so the perturbation is then
    ``tilted`` against the edges in use. If the solution stays optimal, each of those gains a little
    more than its price and each other edge a little less, and the bound is exactly its gain.
    """

    shift: Duals
    scale: float
    is_perturbed: bool
    refinements: int = 0
    tilted: Ints | None = None

    @classmethod
    def first(cls, instance: Instance, is_perturbed: bool, shift: Duals | None = None) -> Numerics:
        """Return the numerics of a first LP, scaled so that its largest cost suits a solver."""
        scale = _power_of_two(magnitude(instance.gain) / LARGEST_COST)
        return cls(shift or Duals(np.zeros(instance.n + 1, np.int64)), scale, is_perturbed)

    def shifted_by_estimate(self, pool: CutPool, deadline: Deadline) -> Numerics:
        """Return these, shifted by a guess at the duals, for the simplex method to start from."""
        instance = pool.instance
        gain = instance.gain + self.perturbation(instance)
        guess = np.append(estimate_duals(instance, pool.incidence, gain, deadline), 0)
        shift = Duals.rounded(guess, max(int(1 / self.scale), 1))
        return replace(self, shift=shift.with_valid_signs(instance.upper))

    def refined(
        self, duals: Duals, pool: CutPool, can_rise: Mask, can_fall: Mask, is_slack: Mask
    ) -> Numerics:
        """Return these, shifted by the duals and scaled until their error is plain to a solver.

        The error is the worst breach of complementary slackness. A row that ``is_slack`` can keep
        a dual if the cost of its slack was clipped, and then the scale must grow again.
        """
        shifted = replace(self, shift=duals, tilted=None, refinements=self.refinements + 1)
        gain = shifted.edge_gains(pool)
        error = max(gain[can_rise].max(initial=0), -gain[can_fall].min(initial=0))
        error = max(error, np.abs(duals.floats[is_slack]).max(initial=0))
        scale = _power_of_two(max(error / 16, self.scale * 2.0**-40, FINEST_SCALE))
        return replace(shifted, scale=scale)

    def perturbation(self, instance: Instance) -> Floats:
        """Return what is added to each edge's gain."""
        if not self.is_perturbed:
            return np.zeros(instance.m)
        degrees = np.minimum(instance.upper, 2**40).sum(dtype=float)
        most_edges = min(instance.edge_limits().sum(dtype=float), degrees / 2) + 1
        harmless = min(0.25 * instance.step / most_edges, self.scale * LARGEST_COST)
        size = max(harmless, self.scale * VISIBLE)
        if self.tilted is None:
            return size * np.random.default_rng(self.refinements).random(instance.m)
        amounts = np.full(instance.m, size)
        amounts[self.tilted] = -size
        return amounts

    def edge_gains(self, pool: CutPool) -> Floats:
        """Return each edge's gain less its price under the shift, subtracted exactly."""
        instance, shift = pool.instance, self.shift
        if not shift.values.any():
            return instance.float_gain
        values = widened(shift.values, 4 * magnitude(shift.values))
        prices = values[instance.tail] + values[instance.head] + values[instance.n]
        of_cuts = values[instance.n + 1 :]
        if of_cuts.any():
            padding = np.zeros(len(pool) - len(of_cuts), of_cuts.dtype)
            prices = prices + pool.exact_prices(np.append(of_cuts, padding))
        if (true := instance.true_gains) is None:
            whole, rest = exact_product(instance.gain, shift.denominator), np.zeros(1)
        else:
            whole, rest = true.weights.split(true.unit / shift.denominator)
        residuals = whole - prices
        if residuals.dtype == object:
            residuals = np.clip(residuals, -(2**1020), 2**1020)
        return (residuals.astype(float) + rest) / float(shift.denominator)

    def row_shifts(self, size: int) -> Floats:
        """Return the shift of each of an LP's rows; one that came later has none."""
        shifts = np.zeros(size)
        shifts[: len(self.shift.values)] = self.shift.floats
        return shifts

    def costs(self, gains: Floats) -> Floats:
        """Return the costs that a solver is to minimise for these shifted gains."""
        return np.clip(gains / -self.scale, -CLIPPED_AT, CLIPPED_AT)

    def exact(self, duals: Floats, upper: Ints) -> Duals:
        """Return an LP's duals, given in units of gain, rounded and with the shift added back."""
        denominator = max(int(1 / (self.scale * DUAL_GRID)), 2)
        return Duals.rounded(duals, denominator).plus(self.shift).with_valid_signs(upper)


def _power_of_two(value: float) -> float:
    return 2.0 ** math.frexp(value)[1] if value else 1 / LARGEST_COST
