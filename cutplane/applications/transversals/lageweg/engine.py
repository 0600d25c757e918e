"""Lageweg's three algorithms.

Source: B. J. Lageweg, "An algorithm for a maximum weighted common partial transversal",
Mathematisch Centrum report BW 25/73 (1973).

With m and n sets, p elements and s memberships in all, a weighted problem takes
O(m (m + n + p) s) steps and an unweighted one O(ms). `arborescence` has the invariant.
"""

from collections.abc import Callable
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
    weights = families.weights.numerators
    largest = 4 * exact_sum(abs(weights)) if families.max_cardinality else magnitude(weights)
    algorithm: Callable[[Any, Rationals], TransversalCertificate] = _heaviest
    if families.max_cardinality:
        algorithm = _heaviest_of_the_largest
    elif not families.weighted:
        algorithm = _largest

    def attempt(arithmetic: Arithmetic) -> TransversalOutcome:
        c, u = arithmetic.array(weights), arithmetic.array(_first_duals(families))
        tree = arithmetic.load(arborescence).Arborescence(
            families.first, families.second, c, u, arithmetic.limit, deadline
        )
        certificate: TransversalCertificate | None
        try:
            finished, certificate = True, algorithm(tree, families.weights)
        except TimeoutError:
            finished = False
            certificate = None if families.max_cardinality else _prices(tree, families.weights)
        first_set, second_set = tree.matching()
        return TransversalOutcome(finished, first_set, second_set, certificate, tree.counts())

    return exactly(largest, attempt)


def _first_duals(families: SetFamilies) -> BigInts:
    """u_i is the greatest weight in A_i, and at least 0 unless it stands for u_i + M."""
    first, weights = families.first, families.weights.numerators
    least = weights.min(initial=0) if families.max_cardinality else 0
    u = np.full(len(first), least, weights.dtype)
    np.maximum.at(u, first.owner, weights[first.element])
    return u


def _heaviest(tree: Any, weights: Rationals) -> TransversalCertificate:
    """§2 and §3."""
    tree.maximise_weight(0)
    return _prices(tree, weights)


def _largest(tree: Any, weights: Rationals) -> TransversalCertificate:
    """§5. One dual change, over all the arborescences that failed, gives the proof."""
    tree.maximise_cardinality()
    in_a, in_b = (labels.astype(np.int64) for labels in tree.labels())
    return TransversalCertificate(Rationals(1 - in_a), Rationals(in_b))


def _heaviest_of_the_largest(tree: Any, weights: Rationals) -> TransversalCertificate:
    """§5. For the proof alone, the dual changes of order M that it evades are made at the end."""
    tree.maximise_cardinality_then_weight()
    bonus = max(exact_sum(abs(weights.numerators)) + 1, magnitude(tree.duals()[0]))
    tree.maximise_weight(-bonus)
    return _prices(tree, weights, bonus)


def _prices(tree: Any, weights: Rationals, bonus: int = 0) -> TransversalCertificate:
    u, v = tree.duals()
    unit = weights.denominator
    exact_bonus = Rationals(np.array([bonus], object), unit)[0]
    return TransversalCertificate(Rationals(u + bonus, unit), Rationals(v, unit), exact_bonus)
