"""The parts that end the loop: the exact check of an LP's duals, and sharper costs if it fails."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from cutplane.lp.change import NO_CHANGE, UNCHECKED, Change, Check
from cutplane.lp.pricer import gaining_core_edges
from cutplane.lp.relaxation.duals import Duals
from cutplane.lp.relaxation.numerics import MAX_REFINEMENTS
from cutplane.lp.relaxation.point import TOLERANCE, Point
from cutplane.model.deadline import Deadline
from cutplane.model.results.tree import Multipliers
from cutplane.verify.bound import Lagrangian
from cutplane.verify.solution import Solution

PERTURBED_REFINEMENTS = 6
TIED_REFINEMENTS = 5
FLOAT_ERROR = 2.0**-40  # relative
RAY_GRIDS = (48, 720720 * 16, 2**44)  # a ray's entries are fractions with small denominators


def cutoff(point: Point, best: Solution | None) -> float:
    """Return the least gain that would beat the solution, in the units of the point's LP."""
    if best is None:
        return -math.inf
    return float((best.gain - point.program.constant) / point.core.unit) + point.instance.step


def bound_allows_proof(point: Point, best: Solution | None, change: Change) -> bool:
    """Tell whether, as far as floats show, the point's duals prove the solution optimal."""
    if point.bound < cutoff(point, best) - TOLERANCE:
        return True
    return not change.is_progress and (point.is_integral or is_tied(point, best))


def certify(point: Point, best: Solution | None, deadline: Deadline) -> Check:
    """Return the exact bound of a point's duals, and the edges outside the LP on which they fail.

    The node is closed if that bound leaves no room for a solution better than ``best``. Of an
    infeasible LP, the Farkas ray is checked instead. Raises TimeoutError at the deadline.
    """
    entering = gaining_core_edges(point)
    if point.is_feasible:
        is_hopeless = _tilt_is_due(point)
        check = check_duals(point, point.multipliers, None if is_hopeless else best, deadline)
    else:
        check = UNCHECKED if len(entering) else _check_farkas(point, deadline)
    if check.closed or not len(entering):
        return check
    return replace(check, missing_columns=np.append(entering, check.missing_columns))


def check_duals(
    point: Point, duals: Multipliers, best: Solution | None, deadline: Deadline
) -> Check:
    """Return the check of any duals or ray at a point's node, and the edges that it misses."""
    bound = Lagrangian(point.program, duals, point.domain, deadline)
    if point.has_unlisted_edges and len(
        missing := point.core.missing_edges(bound.gaining(), duals.ray)
    ):
        return Check(None if duals.ray else bound, missing_columns=missing)
    closed = bound.cuts_off(best)
    return Check(bound if closed or not duals.ray else None, closed)


def refine(
    point: Point, best: Solution | None, is_final: Callable[[Point, Solution | None], bool]
) -> Change:
    """Return costs under which the next LP's duals prove more, or no change if there are none.

    Args:
        is_final: Tells whether no cut or branch could lower the LP's value. Then only ties or the
            solver's tolerances are in the way of a proof.
    """
    numerics = point.numerics
    if not point.is_feasible or numerics.refinements == MAX_REFINEMENTS:
        return NO_CHANGE
    if not is_final(point, best):  # the perturbation loosens the bound, so one last LP has none
        unperturbed = replace(numerics, is_perturbed=False)
        return Change(numerics=unperturbed) if numerics.is_perturbed else NO_CHANGE
    if _tilt_is_due(point):
        return Change(numerics=replace(numerics, tilted=np.flatnonzero(point.floor())))
    # Without the perturbation the duals get exact much sooner, which is what floats need.
    are_floats = point.instance.true_gains is not None
    helps = not are_floats and numerics.refinements < PERTURBED_REFINEMENTS
    # A fractional point of the integer hull lies in an optimal face. Perturbing picks a vertex.
    is_in_face = not (point.is_integral or is_tied(point, best))
    is_perturbed = (numerics.is_perturbed and helps) or is_in_face
    return Change(numerics=replace(point.refined_numerics(), is_perturbed=is_perturbed))


def is_tied(point: Point, best: Solution | None) -> bool:
    """Tell whether a solution on float weights gains as much as the point, as far as floats tell.

    Further cuts would then only follow the perturbation across a face of ties. What is missing is
    exact duals.
    """
    if point.instance.step >= 1 or point.numerics.refinements >= TIED_REFINEMENTS:
        return False
    if (x := point.on_core(best)) is None:
        return False
    terms = point.instance.float_gain * (point.origin - x + point.offset)
    return bool(abs(terms.sum()) <= FLOAT_ERROR * np.abs(terms).sum())


def _check_farkas(point: Point, deadline: Deadline) -> Check:
    """Return the check of the first rounding of the ray that holds, or shows missing edges."""
    for grid in RAY_GRIDS:
        ray = Duals.rounded(point.duals, grid).with_valid_signs(point.instance.upper)
        check = check_duals(point, point.lift_duals(ray, ray=True), None, deadline)
        if check.closed or len(check.missing_columns):
            return check
    return UNCHECKED


def _tilt_is_due(point: Point) -> bool:
    """Tell whether this is the first solution on float weights with every edge at a bound."""
    numerics = point.numerics
    is_untried = numerics.is_perturbed and numerics.tilted is None and not numerics.refinements
    if not (is_untried and point.instance.step < 1 and point.is_integral):
        return False
    x = point.floor()
    return bool(((x == 0) | (x == point.most)).all())
