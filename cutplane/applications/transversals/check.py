"""The check of a common partial transversal."""

from collections.abc import Hashable, Mapping

import numpy as np

from cutplane.applications.transversals.model import (
    Family,
    SetFamilies,
    TransversalCertificate,
    TransversalResult,
)
from cutplane.model.arrays import Mask
from cutplane.model.errors import VerificationError
from cutplane.model.numbers.rationals import Exact, Rationals
from cutplane.verify.figures import check_figures, required, sized

Represents = Mapping[Hashable, tuple[Hashable, Hashable]]


def verify_transversal(families: SetFamilies, result: TransversalResult) -> None:
    """Raise `VerificationError` unless the certificate proves what the result says."""
    if result.status not in ("optimal", "limit"):
        raise VerificationError("status", f"a transversal problem cannot be {result.status!r}")
    weight, bound = checked_weight(families, result.represents), None
    if result.status == "optimal" or result.certificate is not None:
        bound = proved_bound(families, required(result.certificate), len(result.represents))
    check_figures(result, weight, bound)


def checked_weight(families: SetFamilies, represents: Represents) -> Exact:
    """The weight of the chosen elements, if each has a set of its own in both families."""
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


def proved_bound(families: SetFamilies, certificate: TransversalCertificate, size: int) -> Exact:
    """The dual objective (4) of Lageweg's §2, less the bonus on a transversal of this size.

    If a transversal attains it, none is larger and none of its size is heavier.
    """
    bonus, weights = certificate.bonus, families.weights
    if not (bonus > abs(weights).sum() if families.max_cardinality else bonus == 0):
        raise VerificationError("bonus", f"a bonus of {bonus} does not rank the sizes as asked")
    excess = weights + Rationals.of([bonus])
    total, usable = -bonus * size, np.ones(len(weights), bool)
    for family, prices in (
        (families.first, certificate.first_prices),
        (families.second, certificate.second_prices),
    ):
        if (sized(prices, len(family), "prices").numerators < 0).any():
            raise VerificationError("dual sign", "a set has a negative price")
        least, occurs = _least_prices(family, prices, len(weights))
        excess, usable, total = excess - least, usable & occurs, total + prices.sum()
    return total + excess.where(usable & (excess.numerators > 0)).sum()


def _numbering(labels: list[Hashable]) -> dict[Hashable, int]:
    return {label: at for at, label in enumerate(labels)}


def _least_prices(family: Family, prices: Rationals, size: int) -> tuple[Rationals, Mask]:
    """For each element, the price of the cheapest set that holds it, and whether any does."""
    least = np.full(size, prices.numerators.max(initial=0), prices.numerators.dtype)
    np.minimum.at(least, family.element, prices.numerators[family.owner])
    return Rationals(least, prices.denominator), np.bincount(family.element, minlength=size) > 0
