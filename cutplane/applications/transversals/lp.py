"""Lageweg's linear program (1)-(2), through a back end.

It is written with one variable for each membership instead of each triple (i, j, k). That makes it
a network's, so that its vertices are whole.
"""

import numpy as np

from cutplane.applications.flows import lp as flow_lp
from cutplane.applications.flows.model import Network
from cutplane.applications.transversals.model import (
    Family,
    SetFamilies,
    TransversalCertificate,
    TransversalOutcome,
)
from cutplane.backends.program import Backend
from cutplane.model.arrays import Mask, Vertices
from cutplane.model.deadline import Deadline
from cutplane.model.numbers.rationals import Exact, Rationals


def run(families: SetFamilies, deadline: Deadline, backend: Backend) -> TransversalOutcome:
    """Return the best transversal with its duals, or an empty one at the deadline."""
    first, second, size = families.first, families.second, len(families.elements)
    bonus = abs(families.weights).sum() + 1 if families.max_cardinality else 0
    outcome = flow_lp.run(_network(families, bonus), deadline, backend)
    if outcome.x is None or outcome.potentials is None:
        nothing = np.full(size, -1, np.int32)
        return TransversalOutcome(False, nothing, nothing, None, outcome.counts)
    in_first, in_second, _ = np.split(
        outcome.x.numerators > 0, np.cumsum([len(first.owner), len(second.owner)])
    )
    u, v = -outcome.potentials[: len(first)], outcome.potentials[len(first) :][: len(second)]
    prices = TransversalCertificate(u.where(u.numerators > 0), v.where(v.numerators > 0), bonus)
    sets = _represented(first, in_first, size), _represented(second, in_second, size)
    return TransversalOutcome(True, *sets, prices, outcome.counts)


def _network(families: SetFamilies, bonus: Exact) -> Network:
    """Return the graph G of §2, directed from outside through a, ea, eb and b, and out again."""
    first, second, p = families.first, families.second, len(families.elements)
    outside = len(first) + len(second) + 2 * p
    a, b, ea, eb = np.split(np.arange(outside), np.cumsum([len(first), len(second), p]))
    memberships = len(first.owner) + len(second.owner)
    tail = np.concatenate([a[first.owner], eb[second.element], np.full(len(a), outside), b, ea])
    head = np.concatenate([ea[first.element], b[second.owner], a, np.full(len(b), outside), eb])
    unlimited = np.arange(len(tail)) < memberships
    return Network.of_parts(
        vertices=range(outside),
        tail=tail.astype(np.int32),
        head=head.astype(np.int32),
        costs=Rationals.zeros(len(tail) - p).followed_by(-families.weights - Rationals.of([bonus])),
        capacity=Rationals((~unlimited).astype(np.int64)),
        unlimited=unlimited,
    )


def _represented(family: Family, chosen: Mask, size: int) -> Vertices:
    """Return the set that each element represents by the chosen memberships, or -1."""
    sets = np.full(size, -1, np.int32)
    sets[family.element[chosen]] = family.owner[chosen]
    return sets
