"""The simplex method for flows with gains, §7, in exact rational arithmetic.

Each component of a basis is a rooted tree, or has one cycle (Theorem 5). So each vertex can own
one basic column, which leads to its parent, and following the parents ends at a slack or goes
round the cycle. A pivot takes O(m) operations.

The paper shows that §5's cure for degeneracy fails here. After a long run of pivots that change
no flow, this method follows Bland's rule until one does, and so cannot cycle.
"""

from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from itertools import chain

import numpy as np

from cutplane.applications.flows.model import FlowOutcome, Network
from cutplane.model.deadline import Deadline, until_deadline
from cutplane.model.numbers.rationals import Rationals
from cutplane.model.results.result import Status

Column = dict[int, Fraction]  # its nonzero entries, by vertex

ZERO = Fraction(0)
BLAND_AFTER = 100  # degenerate pivots in a row, beyond one for each vertex, before Bland's rule
ROUNDING = 1e-12  # more than the relative error of a reduced cost in floating point


class GainForest:
    """The basic columns, as a graph in which every vertex has at most one parent."""

    def __init__(self, columns: list[Column], owned: list[int]) -> None:
        self.columns, self.owned = columns, owned
        self.parent: list[int | None] = [None] * len(owned)
        self.children: list[set[int]] = [set() for _ in owned]

    def walk(self, v: int | None) -> tuple[list[int], int | None]:
        """Return the vertices from v to its root, and the base of a cycle that they go round."""
        path: dict[int, None] = {}
        while v is not None and v not in path:
            path[v] = None
            v = self.parent[v]
        return list(path), v

    def top(self, v: int) -> list[int]:
        """Return the vertices that hang from v, each after its parent."""
        found = [v]
        for u in found:
            found += self.children[u] - {v}
        return found

    def absorb(self, v: int, surplus: Fraction, rates: dict[int, Fraction]) -> None:
        """Step 3: add the changes in the owned columns that carry off a surplus in row v."""
        path, base = self.walk(v)
        arriving = {}
        for u in path:
            arriving[u], column, parent = surplus, self.columns[self.owned[u]], self.parent[u]
            surplus = ZERO if parent is None else -surplus * column[parent] / column[u]
        share = Fraction(1)
        for u in path:
            if u == base:  # what returns to the base goes round again, without end
                share = arriving[u] / (arriving[u] - surplus)
            rates[u] -= arriving[u] * share / self.columns[self.owned[u]][u]

    def exchange(self, entering: int, blocked: int) -> int:
        """Drop the column that ``blocked`` owns, and return the entering one's owner (step 4)."""
        paths = (self.walk(end)[0] for end in self.columns[entering])
        path, column = next(path for path in paths if blocked in path), entering
        for v in path[: path.index(blocked) + 1]:
            if (old := self.parent[v]) is not None:
                self.children[old].remove(v)
            self.parent[v] = new = next((u for u in self.columns[column] if u != v), None)
            if new is not None:
                self.children[new].add(v)
            self.owned[v], column = column, self.owned[v]
        return path[0]


class Simplex:
    """The network's arcs, with flows counted from their lower bounds, and then n artificials."""

    def __init__(self, network: Network, deadline: Deadline) -> None:
        self.network, self.deadline, n, m = network, deadline, network.n, network.m
        supply = network.supply - network.net_outflow(network.lower)
        self.columns = list(network.columns(np.arange(m), deadline))
        self.flow = [ZERO] * m
        for v, amount in enumerate(until_deadline(supply, deadline)):
            self.columns.append({v: Fraction(1 if amount >= 0 else -1)})
            self.flow.append(abs(Fraction(amount)))
        rooms = enumerate(until_deadline(network.capacity - network.lower, deadline))
        self.capacity = [None if network.unlimited[k] else Fraction(room) for k, room in rooms]
        self.capacity += [None] * n
        # 1 for a nonbasic arc that can rise, -1 for one that can fall, and else 0.
        self.direction = np.array([int(most != 0) for most in self.capacity[:m]] + [0] * n, int)
        self.basis = GainForest(self.columns, list(range(m, m + n)))
        self.cost: list[Fraction] = []
        self.relations: dict[tuple[int, int], tuple[Fraction, Fraction]] = {}
        self.potential = [ZERO] * n
        self.float_cost, self.float_potential = np.zeros(m), np.zeros(n + 1)
        self.float_gain = np.asarray(network.gains, float)
        self.counts = {"pivots": 0, "degenerate_pivots": 0}
        self.degenerate_run = 0

    def minimise(self, cost: Iterable[Fraction]) -> Status:
        try:
            self.set_costs(cost)
            while not self.deadline.expired():
                if (entering := self.price()) is None:
                    return "optimal"
                if not self.pivot(entering):
                    return "unbounded"
        except TimeoutError:
            pass  # between pivots, so the flow is sound
        return "limit"

    def set_costs(self, cost: Iterable[Fraction]) -> None:
        self.cost = list(until_deadline(cost, self.deadline))
        self.relations.clear()
        of_arcs = until_deadline(self.cost[: self.network.m], self.deadline)
        self.float_cost[:] = list(map(_approximate, of_arcs))
        priced: set[int] = set()
        for v in until_deadline(range(self.network.n), self.deadline):
            if v not in priced:
                priced.update(self.find_potentials(self.basis.walk(v)[0][-1]))

    def find_potentials(self, v: int) -> list[int]:
        """Set the potentials of v and all that hangs from it (step 1); return those vertices."""
        top = self.basis.top(v)
        if (last := self.basis.parent[v]) is not None and last in top:
            self.potential[last] = self._on_cycle(last)
        for u in top:
            constant, factor = self._from_parent(u)
            parent = self.basis.parent[u]
            above = ZERO if parent is None else self.potential[parent]
            self.potential[u] = constant + factor * above
            self.float_potential[u] = _approximate(self.potential[u])
        return top

    def price(self) -> int | None:
        """Return a profitable arc or None (step 2). Floats order the arcs; fractions decide."""
        network, direction = self.network, self.direction[: self.network.m]
        with np.errstate(all="ignore"):
            at_tail = self.float_potential[network.tail]
            at_head = self.float_gain * self.float_potential[network.head]
            loss = direction * (self.float_cost - at_tail + at_head)
            error = ROUNDING * (abs(self.float_cost) + abs(at_tail) + abs(at_head))
            arcs = np.flatnonzero((direction != 0) & ~(loss > error))
        if self.degenerate_run <= BLAND_AFTER + network.n:
            arcs = arcs[np.argsort(loss[arcs], kind="stable")]
        candidates = until_deadline(map(int, arcs), self.deadline)
        return next(filter(self._is_profitable, candidates), None)

    def pivot(self, entering: int) -> bool:
        """Change the flow and the basis (steps 3, 4); return False if nothing limits the step."""
        sense, owned = int(self.direction[entering]), self.basis.owned
        rates: dict[int, Fraction] = defaultdict(Fraction)
        for v, entry in self.columns[entering].items():
            self.basis.absorb(v, sense * entry, rates)
        changes = {owned[v]: rate for v, rate in rates.items() if rate}
        changes[entering] = Fraction(sense)
        limits = [(step, c) for c, r in changes.items() if (step := self._step(c, r)) is not None]
        if not limits:
            return False
        theta, leaving = min(limits)
        for column, rate in changes.items():
            self.flow[column] += theta * rate
        self.counts["pivots"] += 1
        self.counts["degenerate_pivots"] += not theta
        self.degenerate_run = 0 if theta else self.degenerate_run + 1
        self.direction[entering] = 0
        self.direction[leaving] = -1 if self.flow[leaving] else 1
        if leaving != entering:
            blocked = next(v for v in self.columns[leaving] if owned[v] == leaving)
            self.find_potentials(self.basis.exchange(entering, blocked))
        return True

    def _step(self, column: int, rate: Fraction) -> Fraction | None:
        if rate < 0:
            return -self.flow[column] / rate
        most = self.capacity[column]
        return None if most is None else (most - self.flow[column]) / rate

    def _is_profitable(self, arc: int) -> bool:
        price = sum(entry * self.potential[v] for v, entry in self.columns[arc].items())
        return price > self.cost[arc] if self.direction[arc] > 0 else price < self.cost[arc]

    def _from_parent(self, v: int) -> tuple[Fraction, Fraction]:
        """Return the a and b of π(v) = a + b π(parent)."""
        owned, parent = self.basis.owned[v], self.basis.parent[v]
        if (v, owned) not in self.relations:
            column = self.columns[owned]
            factor = ZERO if parent is None else -column[parent] / column[v]
            self.relations[v, owned] = self.cost[owned] / column[v], factor
        return self.relations[v, owned]

    def _on_cycle(self, v: int) -> Fraction:
        """Return π(v), from the equation in itself that one turn of its cycle gives."""
        constant, factor = ZERO, Fraction(1)
        for u in self.basis.walk(v)[0]:
            a, b = self._from_parent(u)
            constant, factor = constant + factor * a, factor * b
        return constant / (1 - factor)


def run(network: Network, deadline: Deadline) -> FlowOutcome:
    """Return the outcome of the two phases: a feasible flow first, and then the least cost."""
    try:
        simplex, n, m = Simplex(network, deadline), network.n, network.m
    except TimeoutError:
        return FlowOutcome("limit")
    if simplex.minimise([ZERO] * m + [Fraction(1)] * n) == "limit":
        return FlowOutcome("limit", counts=simplex.counts)
    if any(simplex.flow[m:]):
        return FlowOutcome("infeasible", None, Rationals.of(simplex.potential), simplex.counts)
    simplex.capacity[m:] = [ZERO] * n
    status = simplex.minimise(chain(map(Fraction, network.costs), [ZERO] * n))
    x = (Rationals.of(simplex.flow[:m]) + network.lower).reduced()
    return FlowOutcome(status, x, Rationals.of(simplex.potential), simplex.counts)


def _approximate(number: Fraction) -> float:
    """Return the nearest float, or NaN, which rules nothing out, if none is near."""
    exponent = number.numerator.bit_length() - number.denominator.bit_length()
    return float(number) if abs(exponent) < 500 else np.nan
