"""How much worse the best solution is that uses an edge more often, or less."""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from copy import copy
from fractions import Fraction
from itertools import count
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from cutplane.applications.questions.model import gain_of
from cutplane.applications.questions.stopping import Solves
from cutplane.applications.questions.subproblem import Subproblem
from cutplane.model.arrays import Ints, Mask
from cutplane.model.deadline import Deadline, until_deadline
from cutplane.model.limits import MAX_COUNT, UNBOUNDED
from cutplane.model.problems.problem import Problem
from cutplane.solving.solver import Solver
from cutplane.verify.exchanges import Exchanges

if TYPE_CHECKING:
    from cutplane.combinatorial.primal_dual import CheapestCycles

Loss: TypeAlias = int | Fraction | float  # the one float is infinity
MANY_ROOTS = 200  # from which a second thread repays the solve that it starts with
LONGEST_STEP = 2  # neighbouring vertices of the polytope differ by at most so much on an edge


class WarmSolves:
    """Losses on any problem, each by a proved solve from the state of one optimum, ``best``."""

    def __init__(self, problem: Problem, solves: Solves) -> None:
        self.solver, self.solves = Solver(problem, "primal-dual"), solves
        self.best = solves.solve_again(self.solver)

    def least_loss(self, problem: Problem, edge: int, uses: int, room: int) -> Loss:
        """Return the least loss for each use by which an edge's count differs from ``uses``.

        The count rises by at most ``room``, or falls if that is negative. The best solutions that
        differ by at least 1 and by at least 2 give the exact answer.
        """
        least: Loss = math.inf
        for step in range(1, min(abs(room), LONGEST_STEP) + 1):
            within = (uses + step, UNBOUNDED) if room > 0 else (0, uses - step)
            solver = copy(self.solver)
            solver._change_to(problem.within(*np.array([edge, *within])[:, None]))
            if (other := self.solves.solve_again(solver)).x is None:
                break
            loss = gain_of(self.best) - gain_of(other)
            least = min(least, loss / abs(int(other.x[edge]) - uses))
        return least


class Searches:
    """Losses of the edges that have an end with room for one use, by a search from that *root*.

    A search gives the cheapest alternating cycle through each edge at its root, and duals that
    prove them all. The losses are in counts of the weights' unit.

    Attributes:
        places: Each edge's place among the free edges, or -1 if no search covers it.
        turns: For each edge, when its root should be searched.
    """

    def __init__(self, m: int, free: Subproblem, search: "ProvedSearch") -> None:
        self.search, exact = search, search.problem
        self.known: list[Loss | None] = [0 if uses else None for uses in search.cycles.x.tolist()]
        tail, head = exact.graph.ends()
        ends = np.append(tail, head)
        by_vertex = np.argsort(ends, kind="stable")
        cuts = np.bincount(ends, minlength=exact.n).cumsum()[:-1]
        self.edges_at = np.split(by_vertex % max(exact.m, 1), cuts)
        turn = _turns(np.split(np.append(head, tail)[by_vertex], cuts), free.upper == 1)
        self.root = np.where(turn[tail] < turn[head], tail, head)
        covered = np.flatnonzero(turn[self.root[: len(free.edges)]] < UNBOUNDED)
        self.places, self.turns = np.full(m, -1), np.full(m, UNBOUNDED)
        self.places[free.edges[covered]] = covered
        self.turns[free.edges[covered]] = turn[self.root[covered]]

    @classmethod
    def of(cls, problem: Problem, deadline: Deadline) -> "Searches | None":
        """Return the searches, or None if the weights or the bounds do not suit them."""
        if problem.graph.unit is None:
            return None
        free = Subproblem.of(problem, np.arange(problem.m))
        if 1 not in free.upper or sum(free.upper.tolist()) > MAX_COUNT:
            return None
        search = ProvedSearch.of(_with_exact_degrees(free), deadline)
        return None if search is None else cls(problem.m, free, search)

    def loss_with(self, place: int) -> Loss | None:
        """Return the least loss of a solution that uses an edge; None if no search can tell."""
        if self.known[place] is None:
            self._learn(self.root[place], self.search)
        return self.known[place]

    def loss_without(self, place: int) -> Loss | None:
        """Return the least loss of a solution that uses some other edge at this one's root."""
        self._learn(root := self.root[place], self.search)
        losses = [self.known[edge] for edge in self.edges_at[root].tolist() if edge != place]
        known = [loss for loss in losses if loss is not None]
        return min(known, default=math.inf) if len(known) == len(losses) else None

    @contextmanager
    def on_two_threads(self, edges: Ints) -> Iterator[None]:
        """While the block asks about these edges in order, search for them from the other end."""
        places = self.places[edges]
        roots = list(dict.fromkeys(self.root[places[places >= 0]].tolist()))
        if len(roots) < MANY_ROOTS:
            yield
            return
        exact, ended = self.search.problem, Deadline()

        def work() -> None:
            with suppress(TimeoutError):
                if search := ProvedSearch.of(exact, ended):
                    for root in until_deadline(reversed(roots), ended):
                        self._learn(root, search)

        with ThreadPoolExecutor(1) as pool:
            try:
                other = pool.submit(work)
                yield
            finally:
                ended.stop()
        other.result()

    def _learn(self, root: int, search: "ProvedSearch") -> None:
        """Fill in the losses at a root. They are exact, and so the same on either thread."""
        if edges := [edge for edge in self.edges_at[root].tolist() if self.known[edge] is None]:
            for edge, loss in search.losses(root, edges).items():
                self.known[edge] = loss


class ProvedSearch:
    """The cheapest cycles of a problem with exact degrees, each passed through the checker."""

    def __init__(self, problem: Problem, cycles: "CheapestCycles") -> None:
        self.problem, self.cycles, self.checker = problem, cycles, Exchanges(problem, cycles.x)
        self.checker.least_losses([], [], cycles.certificate())  # which proves x optimal

    @classmethod
    def of(cls, problem: Problem, deadline: Deadline) -> "ProvedSearch | None":
        """Solve the problem and return its search, or None if its weights are too large."""
        from cutplane.combinatorial.primal_dual import CheapestCycles  # which loads the kernels

        cycles = CheapestCycles.of(problem.instance(), deadline)
        return None if cycles is None else cls(problem, cycles)

    def losses(self, root: int, edges: list[int]) -> dict[int, Loss]:
        """Return the loss of each of these unused edges at the root; none if the duals overflow."""
        if (cycles := self.cycles.through(root, edges)) is None:
            return {}
        losses: dict[int, Loss] = dict.fromkeys(edges, math.inf)
        if unusable := [edge for edge in edges if edge not in cycles]:
            self.checker.check_unusable(unusable, self.cycles.certificate(ray=True))
        if usable := list(cycles):
            duals = self.cycles.certificate()
            proved = self.checker.least_losses(usable, list(cycles.values()), duals)
            losses.update(zip(usable, proved, strict=True))
        return losses


def _turns(neighbors: list[Ints], is_root: Mask) -> Ints:
    """Return for each vertex when to search from it, or UNBOUNDED if it cannot be a root.

    The order is depth first, since a search is quicker beside the last one. An independent set
    comes last of all, for by then its edges have been seen from their other ends.
    """
    n = len(is_root)  # which leaves out the vertex that makes the degrees exact
    is_spared, is_needed = np.zeros((2, n + 1), bool)
    for v in np.argsort([len(around) for around in neighbors[:n]], kind="stable").tolist():
        if not is_needed[v]:
            is_spared[v] = is_needed[neighbors[v]] = True
    turn, waiting, visits = [UNBOUNDED] * n + [0], list(range(n)), count()
    while waiting:
        if turn[v := waiting.pop()] == UNBOUNDED:
            turn[v] = next(visits)
            waiting += neighbors[v].tolist()
    return np.where(np.append(is_root, False), turn + n * is_spared, UNBOUNDED)


def _with_exact_degrees(free: Subproblem) -> Problem:
    """Return a perfect b-matching with the same solutions on its first edges, in integer gains.

    A new last vertex takes up what each degree falls short of its bound. Unless a cardinality
    fixes that vertex's degree, a loop there makes up the rest.
    """
    n, total = len(free.upper), int(free.upper.sum())
    loose = np.flatnonzero(free.lower < free.upper)
    loops = np.array([n] * (free.cardinality is None and len(loose) > 0), np.int64)
    spare = total - 2 * (free.cardinality or 0) if len(loose) else 0
    more = len(loose) + len(loops)
    return Problem.from_indices(
        range(n + 1),
        np.concatenate([free.tail, loose, loops]),
        np.append(free.head, np.full(more, n)),
        np.append(free.gains.values, np.zeros(more, np.int64)),
        b=np.append(free.upper, spare),
        capacity=np.concatenate([free.limits, (free.upper - free.lower)[loose], 0 * loops + total]),
        perfect=True,
    )
