# cython: language_level=3
# mypy: disable-error-code="valid-type, type-arg"
"""The max-flow algorithm of §5, the alternating path algorithm of §8, and §6's dual step.

The two algorithms are one once a column may have either sign at its head: -1 for an arc, and +1
for an undirected edge. Each vertex owns one basic variable: the column to its parent, a slack (a
column to the outside, vertex n), an artificial, or a dummy slack that is fixed at 0. Among edges,
following the parents may also lead round an odd cycle, which then serves as the root.

Invariant: in a tree with an artificial at its root, every column has room to change in the sense
that lowers the artificial. So a pivot either lowers it or makes such a tree grow, and at most n
pivots in a row change no flow (Theorem 6).
"""

from typing import Any

import cython
import numpy as np

NONE = cython.declare(cython.int, -1)
ARTIFICIAL = cython.declare(cython.int, -2)
DUMMY = cython.declare(cython.int, -3)
POLL_EVERY = cython.declare(cython.longlong, 100_000)  # columns priced and vertices visited


@cython.final
@cython.cclass
class Path:
    """The vertices from one end of the entering column to its root."""

    vertex: cython.int[::1]
    length: cython.int
    has_artificial: cython.bint
    blocked: cython.int  # the vertex whose variable is to leave, if one blocks

    def __init__(self, size: int) -> None:
        self.vertex = np.zeros(size, np.int32)


@cython.final
@cython.cclass
class PrimalDual:
    """A flow within its bounds, potentials that are dual feasible with it, and a basis.

    Costs and potentials start even, and so do amounts if there are edges. Then the halving at an
    odd cycle, or between two trees, always comes out whole.
    """

    outside: cython.int
    tail: cython.int[::1]
    head: cython.int[::1]
    head_sign: cython.schar[::1]
    cost: cython.longlong[::1]
    capacity: cython.longlong[::1]
    flow: cython.longlong[::1]
    first: cython.longlong[::1]  # the columns at v are incident[first[v] : first[v + 1]]
    incident: cython.int[::1]
    potential: cython.longlong[::1]  # π
    side: cython.longlong[::1]  # ρ: 1 in V1, 0 in V2, -1 in V3
    excess: cython.longlong[::1]  # the artificial, with its sign
    owned: cython.int[::1]
    artificials: cython.int
    rate: cython.longlong[::1]  # each owned variable's change, as the entering one changes by 2
    visit: cython.longlong[::1]
    visits: cython.longlong
    from_tail: Path
    from_head: Path
    stack: cython.int[::1]
    unpriced: cython.int[::1]  # a circular queue of the vertices whose columns may be profitable
    is_unpriced: cython.uchar[::1]
    front: cython.int
    waiting: cython.int
    tightest: cython.int[::1]
    limit: cython.longlong
    deadline: object
    work: cython.longlong
    pivots: cython.longlong
    degenerate_pivots: cython.longlong
    dual_changes: cython.longlong

    def __init__(self, start: Any, limit: Any, deadline: Any) -> None:
        v: cython.int
        size, m = len(start.excess), len(start.tail)
        self.outside = size - 1
        self.tail, self.head, self.head_sign = start.tail, start.head, start.head_sign
        self.cost, self.capacity, self.flow = start.cost, start.capacity, start.flow
        self.potential, self.excess = start.potential, start.excess
        ends = np.concatenate([start.tail, start.head])
        order = np.argsort(ends, kind="stable")
        self.first = np.searchsorted(ends[order], np.arange(size)).astype(np.int64)
        self.incident = (order % max(m, 1)).astype(np.int32)
        self.side = np.sign(start.excess)
        self.owned = np.where(start.excess != 0, ARTIFICIAL, DUMMY).astype(np.int32)
        self.artificials = np.count_nonzero(start.excess)
        self.rate = np.zeros_like(start.excess)
        self.stack, self.unpriced = np.zeros((2, size), np.int32)
        self.visit, self.is_unpriced = np.zeros(size, np.int64), np.zeros(size, np.uint8)
        self.from_tail, self.from_head = Path(size), Path(size)
        self.tightest = np.zeros(m, np.int32)
        self.limit, self.deadline, self.work = limit, deadline, POLL_EVERY
        self.visits = self.front = self.waiting = 0
        self.pivots = self.degenerate_pivots = self.dual_changes = 0
        for v in range(self.outside):
            if self.side[v]:
                self.enqueue(v)

    def sides(self) -> Any:
        return np.asarray(self.side)[: self.outside]

    def counts(self) -> dict[str, int]:
        return {
            "pivots": self.pivots,
            "degenerate_pivots": self.degenerate_pivots,
            "dual_changes": self.dual_changes,
        }

    def run(self) -> bool:
        """Alternate primal and dual steps (§6), and return whether all artificials reached 0."""
        while True:
            self.maximise_flow()
            if not self.artificials:
                return True
            if not self.change_potentials():
                return False

    # Steps 1 and 2

    @cython.cfunc
    def maximise_flow(self) -> cython.void:
        """Lower the artificials as far as the columns of reduced cost 0 allow (phase I)."""
        at: cython.longlong
        while self.waiting and self.artificials:
            v: cython.int = self.unpriced[self.front]
            self.front = (self.front + 1) % self.outside
            self.waiting -= 1
            self.is_unpriced[v] = False
            for at in range(self.first[v], self.first[v + 1]):
                column: cython.int = self.incident[at]
                profit: cython.int = self.profit(column)
                self.poll(1)
                if profit and self.reduced_cost(column) == 0:
                    self.pivot(column, 2 if profit > 0 else -2)

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def profit(self, column: cython.int) -> cython.int:
        """Return by how much raising the column lowers the artificials; 0 at a blocking bound."""
        profit: cython.int = self.side[self.tail[column]]
        profit += self.head_sign[column] * self.side[self.head[column]]
        return profit if profit and self.room(column, profit) else 0

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def reduced_cost(self, column: cython.int) -> cython.longlong:
        at_head: cython.longlong = self.potential[self.head[column]]
        if self.head_sign[column] < 0:
            at_head = -at_head
        return self.cost[column] - self.potential[self.tail[column]] - at_head

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def room(self, column: cython.int, sense: cython.int) -> cython.longlong:
        return self.capacity[column] - self.flow[column] if sense > 0 else self.flow[column]

    @cython.cfunc
    def sign_at(self, column: cython.int, v: cython.int) -> cython.int:
        return 1 if self.tail[column] == v else self.head_sign[column]

    @cython.cfunc
    def other_end(self, column: cython.int, v: cython.int) -> cython.int:
        return self.head[column] if self.tail[column] == v else self.tail[column]

    @cython.cfunc
    def enqueue(self, v: cython.int) -> cython.void:
        if v != self.outside and not self.is_unpriced[v]:
            self.is_unpriced[v] = True
            self.unpriced[(self.front + self.waiting) % self.outside] = v
            self.waiting += 1

    @cython.cfunc
    def poll(self, work: cython.longlong) -> cython.void:
        self.work += work
        if self.work >= POLL_EVERY:
            self.work = 0
            if self.deadline.expired():  # type: ignore[attr-defined]
                raise TimeoutError

    # Step 3

    @cython.cfunc
    def pivot(self, entering: cython.int, rate: cython.int) -> cython.void:
        tail: cython.int = self.tail[entering]
        head: cython.int = self.head[entering]
        self.pivots += 1
        if self.is_blocked(tail, rate) or self.is_blocked(head, rate * self.head_sign[entering]):
            self.degenerate_pivots += 1
            self.graft(self.from_tail, entering)
            return
        self.trace(self.from_tail, tail, rate)
        self.trace(self.from_head, head, rate * self.head_sign[entering])
        theta_4x: cython.longlong = 2 * self.room(entering, rate)
        theta_4x = self.longest_step(self.from_head, self.longest_step(self.from_tail, theta_4x))
        self.flow[entering] += theta_4x * rate // 4
        self.step(self.from_head, theta_4x, NONE)
        self.step(self.from_tail, theta_4x, self.visits)
        self.find_blocked(self.from_tail)
        self.find_blocked(self.from_head)
        self.cut_near_artificial(self.from_tail)
        self.cut_near_artificial(self.from_head)
        if self.room(entering, rate):
            self.graft(self.path_to_graft(), entering)

    @cython.cfunc
    def is_blocked(self, v: cython.int, surplus: cython.int) -> cython.bint:
        """Whether v is in V2 and cannot pass a surplus on. ``from_tail`` then leads to the block.

        Most pivots end so, and this finds that out without a walk to either root.
        """
        path: Path = self.from_tail
        self.visits += 1
        path.length = 0
        while not self.side[v] and self.extend(path, v):
            column: cython.int = self.owned[v]
            if column < 0 or not self.room(column, -surplus * self.sign_at(column, v)):
                path.blocked = v
                return True
            v, surplus = self.other_end(column, v), -surplus * self.head_sign[column]
        return False

    @cython.cfunc
    def extend(self, path: Path, v: cython.int) -> cython.bint:
        if v == self.outside or self.visit[v] == self.visits:
            return False
        self.visit[v] = self.visits
        path.vertex[path.length] = v
        path.length += 1
        return True

    @cython.cfunc
    def trace(self, path: Path, v: cython.int, surplus: cython.int) -> cython.void:
        """Find the changes that carry a surplus in row v to its root."""
        self.visits += 1
        path.length, path.has_artificial = 0, self.side[v] != 0
        while self.extend(path, v):
            column: cython.int = self.owned[v]
            if column < 0:
                self.rate[v] -= surplus
                return
            change: cython.int = -surplus * self.sign_at(column, v)
            self.rate[v] += change
            v = self.other_end(column, v)
            surplus = change * self.sign_at(column, v)
        if v != self.outside:
            self.halve_cycle(path, v)

    @cython.cfunc
    def halve_cycle(self, path: Path, base: cython.int) -> cython.void:
        """Halve the rates round an odd cycle, since both edges at its base change alike."""
        at: cython.int = path.length
        while at == path.length or path.vertex[at] != base:
            at -= 1
            self.rate[path.vertex[at]] = self.rate[path.vertex[at]] // 2

    @cython.cfunc
    def owned_room(self, v: cython.int) -> cython.longlong:
        if self.owned[v] >= 0:
            return self.room(self.owned[v], self.rate[v])
        return abs(self.excess[v])

    @cython.cfunc
    def longest_step(self, path: Path, theta_4x: cython.longlong) -> cython.longlong:
        at: cython.int
        self.work += path.length
        for at in range(path.length):
            v: cython.int = path.vertex[at]
            theta_4x = min(theta_4x, self.owned_room(v) * (4 // abs(self.rate[v])))
        return theta_4x

    @cython.cfunc
    def step(self, path: Path, theta_4x: cython.longlong, done: cython.longlong) -> cython.void:
        """Change the path's variables, but for those that it shares with the visit ``done``."""
        at: cython.int
        for at in range(path.length):
            v: cython.int = path.vertex[at]
            if self.visit[v] == done:
                break
            change: cython.longlong = theta_4x * self.rate[v] // 4
            if self.owned[v] >= 0:
                self.flow[self.owned[v]] += change
            else:
                self.excess[v] += change

    # Step 4

    @cython.cfunc
    def find_blocked(self, path: Path) -> cython.void:
        """Mark the blocking variable nearest the artificial, at this path's root or the other."""
        at: cython.int
        path.blocked = NONE
        for at in range(path.length):
            if self.owned_room(path.vertex[at]) == 0:
                path.blocked = path.vertex[at]
                if not path.has_artificial:
                    break

    @cython.cfunc
    def cut_near_artificial(self, path: Path) -> cython.void:
        at: cython.int
        for at in range(path.length):
            self.rate[path.vertex[at]] = 0
        if path.has_artificial and path.blocked != NONE and self.side[path.blocked]:
            self.artificials -= self.owned[path.blocked] == ARTIFICIAL
            self.owned[path.blocked] = DUMMY
            self.relabel(path.blocked, 0)

    @cython.cfunc
    def path_to_graft(self) -> Path:
        """Return a path that has just lost its artificial, or else the one that blocks."""
        path: Path = self.from_tail
        if path.blocked == NONE or (not path.has_artificial and self.from_head.blocked != NONE):
            return self.from_head
        return path

    @cython.cfunc
    def graft(self, path: Path, entering: cython.int) -> cython.void:
        """Step 4(i): reroot the top above the blocked vertex, and hang it by the new column."""
        at: cython.int
        column: cython.int = entering
        for at in range(path.length):
            v: cython.int = path.vertex[at]
            self.owned[v], column = column, self.owned[v]
            if v == path.blocked:
                break
        joint: cython.int = path.vertex[0]
        parent: cython.int = self.other_end(entering, joint)
        if self.side[parent]:
            self.relabel(joint, -self.head_sign[entering] * self.side[parent])

    @cython.cfunc
    def relabel(self, top: cython.int, side: cython.int) -> cython.void:
        """Set ρ in the tree above ``top``, and cut it at columns without room (steps 1, 4(ii))."""
        at: cython.longlong
        size: cython.int = 1
        self.stack[0], self.side[top] = top, side
        while size:
            size -= 1
            v: cython.int = self.stack[size]
            self.enqueue(v)
            for at in range(self.first[v], self.first[v + 1]):
                column: cython.int = self.incident[at]
                child: cython.int = self.other_end(column, v)
                if self.owned[child] != column or child == v:
                    continue
                if side and not self.room(column, self.side[v] * self.sign_at(column, v)):
                    self.owned[child] = DUMMY
                else:
                    self.side[child] = -self.head_sign[column] * self.side[v]
                    self.stack[size] = child
                    size += 1

    # The dual step

    @cython.cfunc
    def change_potentials(self) -> cython.bint:
        """Add ερ to π, with the greatest ε that keeps dual feasibility, if there is a greatest."""
        column: cython.int
        at: cython.int
        epsilon: cython.longlong = 0
        ties: cython.int = 0
        self.poll(len(self.tail))
        for column in range(len(self.tail)):
            profit: cython.int = self.profit(column)
            if profit:
                most: cython.longlong = abs(self.reduced_cost(column)) >> (abs(profit) - 1)
                if not ties or most < epsilon:
                    epsilon, ties = most, 0
                if most == epsilon:
                    self.tightest[ties] = column
                    ties += 1
        for at in range(ties):
            column = self.tightest[at]
            self.enqueue(self.tail[column] if self.side[self.tail[column]] else self.head[column])
        for at in range(self.outside):
            self.potential[at] += epsilon * self.side[at]
            if not -self.limit <= self.potential[at] <= self.limit:
                raise OverflowError
        self.dual_changes += ties > 0
        return ties > 0
