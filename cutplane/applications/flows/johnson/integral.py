"""The simplex method of §4 and the primal-dual method of §6, set up in whole numbers.

    minimise c·x   subject to   Ax = b,  0 ≤ x ≤ α
    maximise π·b + Σ α_k min(0, c_k - π_i + π_j)

The pivots are made by the kernels `forest_simplex` and `phase_one`, which state their invariants.
"""

import math
from collections import Counter
from types import SimpleNamespace

import numpy as np

from cutplane.applications.flows.johnson import forest_simplex, phase_one
from cutplane.applications.flows.model import FlowOutcome, Network
from cutplane.combinatorial.arithmetic import NARROW_LIMIT, Arithmetic, exactly
from cutplane.model.arrays import BigInts, exact_product, magnitude, widened
from cutplane.model.deadline import Deadline
from cutplane.model.errors import NotApplicableError
from cutplane.model.numbers.rationals import Rationals, exact_sum


class IntegerNetwork:
    """The form of §3: flows run from 0 to a finite ``capacity``, in counts of 1 / ``scale``.

    Gains must be ±1. An unlimited arc gets §6's bound M, which is more than it carries in any basic
    solution. So the problem is unbounded exactly if such an arc still gains at the optimum.
    """

    def __init__(self, network: Network) -> None:
        self.network, unlimited = network, network.unlimited
        supply = network.supply - network.net_outflow(network.lower)
        room = (network.capacity - network.lower).where(~unlimited)
        halves = 2 if network.has_gains else 1  # which an odd cycle of edges needs
        self.scale = math.lcm(supply.denominator, room.denominator) * halves
        self.supply, finite = supply.over(self.scale), room.over(self.scale)
        self.big_m = 2 * exact_sum(abs(self.supply)) + 4 * exact_sum(finite) + 2
        self.capacity = widened(finite, self.big_m) + exact_product(1 * unlimited, self.big_m)

    def flow(self, counts: BigInts) -> Rationals:
        """Return the flow in the network's own units and from its own lower bounds."""
        return (Rationals(counts, self.scale) + self.network.lower).reduced()

    def optimum(self, counts: BigInts, potentials: Rationals, work: dict[str, int]) -> FlowOutcome:
        """Return the outcome for an optimum here: unbounded if an arc at M would still gain."""
        full = np.flatnonzero(self.network.unlimited & (counts == self.big_m))
        if len(full) and (self.network.reduced_costs(potentials).numerators[full] < 0).any():
            return FlowOutcome("unbounded", counts=work)
        return FlowOutcome("optimal", self.flow(counts), potentials, work)


def network_simplex(network: Network, deadline: Deadline) -> FlowOutcome:
    """Return a least-cost flow with its potentials, or a cut that shows there is no flow (§4).

    The two phases run as one, with artificials that cost more than any path. Only if some of them
    remain does phase I run by itself, for the cut. A pivot takes O(m) steps.
    """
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
    prices, flow = Rationals(potentials, network.costs.denominator), basis.flows()
    if not finished:
        x = integral.flow(flow) if basis.is_feasible() else None
        return FlowOutcome("limit", x, prices, dict(basis.counts))
    return integral.optimum(flow, prices, dict(basis.counts))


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


def primal_dual(network: Network, deadline: Deadline) -> FlowOutcome:
    """Return a least-cost flow with its potentials, or a cut that shows there is no flow (§6, §8).

    The potentials stay dual feasible, while phase I lowers the artificials on the columns of
    reduced cost 0. With integer data that takes at most nM pivots, for artificials that total M.
    """
    if (abs(network.gains.numerators) != network.gains.denominator).any():
        raise NotApplicableError("primal-dual needs every gain to be 1 or -1; use gains-simplex")
    integral = IntegerNetwork(network)
    start, signs = _pseudoflow(integral), np.where(network.gains.numerators < 0, 1, -1)

    def attempt(arithmetic: Arithmetic) -> FlowOutcome:
        state = SimpleNamespace(**{name: arithmetic.array(start[name]).copy() for name in start})
        state.tail, state.head = network.tail, network.head
        state.head_sign = arithmetic.signs(signs)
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

    return exactly(4 * max(map(magnitude, start.values())), attempt)


def _pseudoflow(integral: IntegerNetwork) -> dict[str, BigInts]:
    """Return potentials and a flow that meet §6's conditions (1), with each vertex's excess.

    Costs and potentials are doubled, and the last vertex is the outside. The potentials are §6's
    zeros, but lower at edges, so that a matching's artificials start as b, as in §8.
    """
    network, potentials = integral.network, least_edge_costs(integral.network)
    flow = np.where(network.reduced_costs(potentials).numerators < 0, integral.capacity, 0)
    excess = Rationals(integral.supply) - network.net_outflow(Rationals(flow))
    return {
        "cost": exact_product(network.costs.numerators, 2),
        "capacity": integral.capacity,
        "flow": flow,
        "potential": np.append(exact_product(potentials.numerators, 2), 0),
        "excess": np.append(excess.reduced().numerators, 0),
    }


def least_edge_costs(network: Network) -> Rationals:
    """Return for each vertex the least of 0 and the costs of its edges, the arcs of negative gain.

    It is 0 where the outside supplies any amount, since a lower potential would give no bound.
    """
    costs, is_edge = network.costs.numerators, network.gains.numerators < 0
    least = np.zeros(network.n + 1, costs.dtype)
    for end in (network.tail, network.head):
        np.minimum.at(least, end[is_edge], costs[is_edge])
    least[network.head[network.unlimited & (network.tail == network.n)]] = 0
    return Rationals(least[:-1], network.costs.denominator)
