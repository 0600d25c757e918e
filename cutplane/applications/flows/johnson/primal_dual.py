"""The primal-dual method of §6, for arcs, and as §8 has it for undirected edges (gain -1).

It keeps the potentials dual feasible, and lowers the artificials by phase I on the columns of
reduced cost 0. With integer data that takes at most nM pivots, for artificials that total M.
`phase_one` has the invariant.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cutplane.applications.flows.johnson import phase_one
from cutplane.applications.flows.johnson.integer_network import IntegerNetwork
from cutplane.applications.flows.model import FlowOutcome, Network
from cutplane.combinatorial.arithmetic import Arithmetic, exactly
from cutplane.model.arrays import BigInts, Vertices, exact_product, magnitude
from cutplane.model.deadline import Deadline
from cutplane.model.errors import NotApplicableError
from cutplane.model.numbers.rationals import Rationals

NUMBERS = ("cost", "capacity", "flow", "potential", "excess")


@dataclass(frozen=True, eq=False)
class Start:
    """A flow that meets the dual feasibility conditions (1). The vertices end with the outside."""

    tail: Vertices
    head: Vertices
    head_sign: BigInts
    cost: BigInts
    capacity: BigInts
    flow: BigInts
    potential: BigInts
    excess: BigInts


def run(network: Network, deadline: Deadline) -> FlowOutcome:
    """Return a least-cost flow with its potentials, or a cut that shows there is no flow."""
    if (abs(network.gains.numerators) != network.gains.denominator).any():
        raise NotApplicableError("primal-dual needs every gain to be 1 or -1; use gains-simplex")
    integral = IntegerNetwork(network, halves=network.has_gains)
    start = _start(integral, _first_potentials(network))

    def attempt(arithmetic: Arithmetic) -> FlowOutcome:
        numbers: Any = {name: arithmetic.array(getattr(start, name)).copy() for name in NUMBERS}
        state = replace(start, head_sign=arithmetic.signs(start.head_sign), **numbers)
        method = arithmetic.load(phase_one).PrimalDual(state, arithmetic.limit, deadline)
        potentials = Rationals(state.potential[:-1], 2 * network.costs.denominator)
        try:
            feasible = method.run()
        except TimeoutError:
            return FlowOutcome("limit", None, potentials.reduced(), method.counts())
        if feasible:
            return integral.optimum(state.flow, potentials.reduced(), method.counts())
        sides = Rationals(method.sides().astype(np.int64))
        return FlowOutcome("infeasible", None, sides, method.counts())

    largest = 4 * max(magnitude(getattr(start, name)) for name in NUMBERS)
    return exactly(largest, attempt)


def _first_potentials(network: Network) -> Rationals:
    """Return the potentials to start from: 0 as in §6, or lower, so that edges start empty.

    They are lowered where the outside supplies a limited amount. For a matching problem the
    artificials then start as b, as in §8.
    """
    costs, is_edge = network.costs.numerators, network.gains.numerators < 0
    least = np.zeros(network.n + 1, costs.dtype)
    for end in (network.tail, network.head):
        np.minimum.at(least, end[is_edge], costs[is_edge])
    least[network.head[network.unlimited & (network.tail == network.n)]] = 0
    return Rationals(least[:-1], network.costs.denominator)


def _start(integral: IntegerNetwork, potentials: Rationals) -> Start:
    network = integral.network
    flow = np.where(network.reduced_costs(potentials).numerators < 0, integral.capacity, 0)
    excess = Rationals(integral.supply) - network.net_outflow(Rationals(flow))
    return Start(
        network.tail,
        network.head,
        head_sign=np.where(network.gains.numerators < 0, 1, -1),
        cost=exact_product(network.costs.numerators, 2),
        capacity=integral.capacity,
        flow=flow,
        potential=np.append(exact_product(potentials.numerators, 2), 0),
        excess=np.append(excess.reduced().numerators, 0),
    )
