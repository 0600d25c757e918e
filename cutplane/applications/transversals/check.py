"""The check of a common partial transversal."""

from collections.abc import Hashable, Mapping

import numpy as np

from cutplane.applications.transversals.model import (
    SetFamilies,
    TransversalCertificate,
    TransversalResult,
)
from cutplane.model.errors import VerificationError
from cutplane.model.numbers.rationals import Exact, Figures, Rationals
from cutplane.verify.figures import check_figures, required, sized

Represents = Mapping[Hashable, tuple[Hashable, Hashable]]


def verify_transversal(families: SetFamilies, result: TransversalResult) -> None:
    """Raise `VerificationError` unless the certificate proves what the result says."""
    check_figures(result, *transversal_figures(families, result))


def transversal_figures(families: SetFamilies, result: TransversalResult) -> Figures:
    """Return the transversal's weight and the proved bound, or raise VerificationError."""
    if result.status not in ("optimal", "limit"):
        raise VerificationError("status", f"a transversal problem cannot be {result.status!r}")
    weight = _checked_weight(families, result.represents)
    if result.status == "limit" and result.certificate is None:
        return weight, None
    bonus, ranks = (prices := required(result.certificate)).bonus, families.max_cardinality
    # With no bonus the prices bound every transversal, but do not show that this one is a largest.
    needs_bonus = bonus != 0 or (ranks and result.status == "optimal")
    if needs_bonus and not (ranks and bonus > abs(families.weights).sum()):
        raise VerificationError("bonus", f"a bonus of {bonus} does not rank the sizes as asked")
    return weight, dual_objective(families, prices) - bonus * len(result.represents)


def _checked_weight(families: SetFamilies, represents: Represents) -> Exact:
    """Return the weight of the chosen elements, if each has a set of its own in both families."""
    index = _numbering(families.elements)
    chosen = np.array([index.get(element, -1) for element in represents], np.int64)
    for side, family in enumerate((families.first, families.second)):
        names, number = [sets[side] for sets in represents.values()], _numbering(family.names)
        owner = np.array([number.get(name, -1) for name in names], np.int64)
        claimed = np.full(len(index) + 1, -1)
        claimed[chosen] = owner
        confirmed = np.zeros(len(index) + 1, bool)
        confirmed[family.element[claimed[family.element] == family.owner]] = True
        for at in np.flatnonzero(~confirmed[chosen])[:1]:
            element = list(represents)[at]
            raise VerificationError("membership", f"{element!r} is not in set {names[at]!r}")
        for at in np.flatnonzero(np.bincount(owner) > 1)[:1]:
            raise VerificationError("distinct", f"set {family.names[at]!r} is represented twice")
    return families.weights[chosen].sum()


def dual_objective(families: SetFamilies, certificate: TransversalCertificate) -> Exact:
    """Return (4) of Lageweg's §2: a bound on any transversal's weight, bonuses included."""
    size = len(families.elements)
    excess = families.weights + Rationals.of([certificate.bonus])
    total: Exact = 0
    usable = np.ones(size, bool)
    for family, prices in (
        (families.first, certificate.first_prices),
        (families.second, certificate.second_prices),
    ):
        if (sized(prices, len(family), "prices").numerators < 0).any():
            raise VerificationError("dual sign", "a set has a negative price")
        # An element pays the cheapest set that holds it, and is of no use if none does.
        least = np.full(size, prices.numerators.max(initial=0), prices.numerators.dtype)
        np.minimum.at(least, family.element, prices.numerators[family.owner])
        usable &= np.bincount(family.element, minlength=size) > 0
        excess, total = excess - Rationals(least, prices.denominator), total + prices.sum()
    return total + excess.where(usable & (excess.numerators > 0)).sum()


def _numbering(labels: list[Hashable]) -> dict[Hashable, int]:
    return {label: at for at, label in enumerate(labels)}
