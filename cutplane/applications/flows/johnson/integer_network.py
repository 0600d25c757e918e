"""A network in the form of Johnson's §3, in whole numbers, for the compiled kernels."""

import math

import numpy as np

from cutplane.applications.flows.model import FlowOutcome, Network
from cutplane.model.arrays import BigInts, exact_product, widened
from cutplane.model.numbers.rationals import Rationals, exact_sum


class IntegerNetwork:
    """Flows run from 0 to a finite ``capacity``, in counts of 1 / ``scale``. Gains must be ±1.

    An unlimited arc gets §6's bound M, which is more than it carries in any basic solution. So
    the problem is unbounded exactly if such an arc still gains at the optimum.
    """

    def __init__(self, network: Network, halves: bool = False) -> None:
        self.network = network
        supply = network.supply - network.net_outflow(network.lower)
        room = (network.capacity - network.lower).where(~network.unlimited)
        self.scale = math.lcm(supply.denominator, room.denominator) * (2 if halves else 1)
        self.supply, finite = supply.over(self.scale), room.over(self.scale)
        self.big_m = 2 * exact_sum(abs(self.supply)) + 4 * exact_sum(finite) + 2
        self.capacity = widened(finite, self.big_m) + exact_product(
            1 * network.unlimited, self.big_m
        )

    def flow(self, counts: BigInts) -> Rationals:
        """Return the flow in the network's own units and from its own lower bounds."""
        return (Rationals(counts, self.scale) + self.network.lower).reduced()

    def optimum(self, counts: BigInts, potentials: Rationals, work: dict[str, int]) -> FlowOutcome:
        """Return the outcome for an optimum here: unbounded if an arc at M would still gain."""
        full = np.flatnonzero(self.network.unlimited & (counts == self.big_m))
        if len(full) and (self.network.reduced_costs(potentials).numerators[full] < 0).any():
            return FlowOutcome("unbounded", counts=work)
        return FlowOutcome("optimal", self.flow(counts), potentials, work)
