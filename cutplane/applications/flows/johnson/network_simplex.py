"""The simplex method for network flows, §4.

    minimise c·x   subject to   Ax = b,  0 ≤ x ≤ α
    maximise π·b + Σ α_k min(0, c_k - π_i + π_j)

The two phases run as one, with artificials that cost more than any path. Only if some of them
remain does phase I run by itself, for the cut that shows why. A pivot takes O(m) steps.
`forest_simplex` has the invariant.
"""

from collections import Counter

import numpy as np

from cutplane.applications.flows.johnson import forest_simplex
from cutplane.applications.flows.johnson.integer_network import IntegerNetwork
from cutplane.applications.flows.model import FlowOutcome, Network
from cutplane.combinatorial.arithmetic import NARROW_LIMIT, Arithmetic, exactly
from cutplane.model.arrays import BigInts, magnitude, widened
from cutplane.model.deadline import Deadline
from cutplane.model.errors import NotApplicableError
from cutplane.model.numbers.rationals import Rationals


class RootedForest:
    """A basic solution, which starts with an artificial at every vertex.

    ``direction`` is 1 for a nonbasic arc that can rise, -1 for one that can fall, and else 0.
    """

    def __init__(self, integral: IntegerNetwork) -> None:
        network = integral.network
        self.n, self.m, self.big_m = network.n, network.m, integral.big_m
        # Files list arcs by their tails. Pricing does better on blocks from all over the network.
        self.order = np.random.default_rng(0).permutation(self.m)
        vertices, sends = np.arange(self.n, dtype=np.int32), integral.supply >= 0
        self.tail = np.append(network.tail[self.order], np.where(sends, vertices, self.n))
        self.head = np.append(network.head[self.order], np.where(sends, self.n, vertices))
        room = integral.capacity[self.order]
        self.capacity = np.append(room, np.full(self.n, self.big_m, room.dtype))
        self.flow = np.append(np.zeros_like(room), abs(integral.supply))
        self.direction = np.append(room > 0, np.zeros(self.n, bool)).astype(np.int8)
        self.parent = np.full(self.n + 1, self.n, np.int32)
        self.arc = np.arange(self.m, self.m + self.n + 1, dtype=np.int32)
        self.counts: Counter[str] = Counter()

    def is_feasible(self) -> bool:
        return not self.flow[self.m :].any()

    def flows(self) -> BigInts:
        return self.flow[np.argsort(self.order)]

    def optimise(self, costs: BigInts, deadline: Deadline) -> tuple[bool, BigInts]:
        """Pivot to an optimum for these costs. Return whether time sufficed, and the duals."""
        penalty = self.n * magnitude(costs) + 1
        costs = widened(costs, penalty)[self.order]
        costs = np.append(costs, np.full(self.n, penalty, costs.dtype))

        def attempt(arithmetic: Arithmetic) -> tuple[bool, BigInts]:
            self.capacity, self.flow = arithmetic.array(self.capacity), arithmetic.array(self.flow)
            self.direction = arithmetic.signs(self.direction)
            simplex = arithmetic.load(forest_simplex).Simplex(self, arithmetic.array(costs))
            finished = simplex.run(deadline)
            self.counts.update(simplex.counts())
            return finished, simplex.potentials()

        return exactly(max(penalty, self.big_m), attempt)


def run(network: Network, deadline: Deadline) -> FlowOutcome:
    """Return a least-cost flow with its potentials, or a cut that shows there is no flow."""
    if network.has_gains:
        raise NotApplicableError("network-simplex needs a network without gains; use gains-simplex")
    integral, costs = IntegerNetwork(network), network.costs.numerators
    basis = RootedForest(integral)
    if spare_bits := (4 * network.n * magnitude(costs) // NARROW_LIMIT).bit_length():
        # The top bits of wide costs lead, at compiled speed, to a basis that is all but optimal.
        basis.optimise(costs >> spare_bits, deadline)
    finished, potentials = basis.optimise(costs, deadline)
    if finished and not basis.is_feasible():
        finished, sides = basis.optimise(np.zeros(network.m, np.int64), deadline)
        if finished:
            return FlowOutcome("infeasible", None, Rationals(sides), dict(basis.counts))
    if network.n and not network.has_outside:
        potentials = potentials - potentials.min()  # they may all hold the artificials' cost
    prices = Rationals(potentials, network.costs.denominator)
    if not finished:
        x = integral.flow(basis.flows()) if basis.is_feasible() else None
        return FlowOutcome("limit", x, prices, dict(basis.counts))
    return integral.optimum(basis.flows(), prices, dict(basis.counts))
