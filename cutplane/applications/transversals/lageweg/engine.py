"""Lageweg's three algorithms.

Source: B. J. Lageweg, "An algorithm for a maximum weighted common partial transversal",
Mathematisch Centrum report BW 25/73 (1973).

With m and n sets, p elements and s memberships in all, a weighted problem takes
O(m (m + n + p) s) steps and an unweighted one O(ms). `arborescence` has the invariant.
"""

from typing import Any

import numpy as np

from cutplane.applications.transversals.lageweg import arborescence
from cutplane.applications.transversals.model import (
    SetFamilies,
    TransversalCertificate,
    TransversalOutcome,
)
from cutplane.combinatorial.arithmetic import Arithmetic, exactly
from cutplane.model.arrays import BigInts, magnitude
from cutplane.model.deadline import Deadline
from cutplane.model.numbers.rationals import Rationals, exact_sum


def run(families: SetFamilies, deadline: Deadline) -> TransversalOutcome:
    """Return the best transversal with its duals, or the best so far at the deadline."""
    weights = families.weights.numerators
    largest = 4 * exact_sum(abs(weights)) if families.max_cardinality else magnitude(weights)

    def attempt(arithmetic: Arithmetic) -> TransversalOutcome:
        c, u = arithmetic.array(weights), arithmetic.array(_first_duals(families))
        tree = arithmetic.load(arborescence).Arborescence(
            families.first, families.second, c, u, arithmetic.limit, deadline
        )
        certificate: TransversalCertificate | None
        try:
            finished, certificate = True, _optimise(tree, families)
        except TimeoutError:
            finished = False
            certificate = None if families.max_cardinality else _prices(tree, families.weights)
        first_set, second_set = tree.matching()
        return TransversalOutcome(finished, first_set, second_set, certificate, tree.counts())

    return exactly(largest, attempt)


def _first_duals(families: SetFamilies) -> BigInts:
    """Return u: the greatest weight in each A_i, and at least 0 unless u_i stands for u_i + M."""
    first, weights = families.first, families.weights.numerators
    least = weights.min(initial=0) if families.max_cardinality else 0
    u = np.full(len(first), least, weights.dtype)
    np.maximum.at(u, first.owner, weights[first.element])
    return u


def _optimise(tree: Any, families: SetFamilies) -> TransversalCertificate:
    """Run the algorithm that the families call for, and return the optimal duals."""
    weights, bonus = families.weights, 0
    if families.max_cardinality:
        tree.maximise_cardinality_then_weight()
        # §5 avoids the dual changes of order M. For the proof alone, they are made below.
        bonus = max(exact_sum(abs(weights.numerators)) + 1, magnitude(tree.duals()[0]))
    elif not families.weighted:
        tree.maximise_cardinality()
        # One dual change, over all the arborescences that failed, gives the proof.
        in_a, in_b = (labels.astype(np.int64) for labels in tree.labels())
        return TransversalCertificate(Rationals(1 - in_a), Rationals(in_b))
    tree.maximise_weight(-bonus)
    return _prices(tree, weights, bonus)


def _prices(tree: Any, weights: Rationals, bonus: int = 0) -> TransversalCertificate:
    """Return the tree's duals as a certificate, for weights that are each raised by the bonus."""
    u, v = tree.duals()
    unit = weights.denominator
    exact_bonus = Rationals(np.array([bonus], object), unit)[0]
    return TransversalCertificate(Rationals(u + bonus, unit), Rationals(v, unit), exact_bonus)
