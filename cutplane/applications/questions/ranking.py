"""`k_best`: the best solutions in order, by Murty's partition (1968), with a proof of the order."""

import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import count, islice

import numpy as np

from cutplane.applications.questions.check import below_every_gain, checked_fixing, edges_in_reach
from cutplane.applications.questions.model import (
    Branch,
    Fixing,
    Leaf,
    Ranking,
    RankingProof,
    Step,
    counts_at,
    gain_of,
    with_cardinality_of,
    with_edges_renumbered,
)
from cutplane.applications.questions.stopping import Solves, StoppedError
from cutplane.applications.questions.subproblem import Subproblem
from cutplane.applications.running import expect
from cutplane.model.arrays import Floats, Ints, Mask, big_ints, exact_dot, magnitude, no_ints
from cutplane.model.deadline import Deadline
from cutplane.model.errors import VerificationError
from cutplane.model.graphs.graph import CompleteGraph
from cutplane.model.limits import MAX_WEIGHT, UNBOUNDED
from cutplane.model.numbers.counts import SparseCounts, support
from cutplane.model.numbers.weights import plain_number
from cutplane.model.problems.bounds import parse_count
from cutplane.model.problems.problem import Problem
from cutplane.model.results.certificate import Certificate
from cutplane.model.results.result import Result
from cutplane.verify.checks import verify
from cutplane.verify.figures import required

MANY_RESULTS = 16  # from which a close guess at the last one's gain pays for its solves
TRIALS = 4  # solves for that guess, at most
SHORT_CYCLE = 8  # edges, whose bonuses together make up the guess
FEW_BRANCHES = 3  # up to so many edges, a branch on each is cheaper than a fixing
MANY_FIXED = 32  # edges, from which fixing them first pays for its solves
PAIRS_A_POINT = 32  # that are listed of a complete graph, to prove a result optimal in its part


def k_best(problem: Problem, k: int, time_limit: float | None = None) -> Ranking:
    """Return the k best solutions, best first and all different; or all, if there are fewer.

    Args:
        problem: Whose solutions to rank.
        k: How many to find.
        time_limit: Seconds, after which the results so far are followed by one of the status
            ``"limit"``. Ctrl-C has the same effect.

    Returns:
        A list of results, which `verify` takes as a whole, to check that none is missing. Each is
        also optimal for its ``result.problem``, which is this one with some edges forced or
        forbidden. The list is empty if the problem is infeasible, and an unbounded problem gives
        its one result.

    Raises:
        NotApplicableError: If the edges that the solutions may use do not fit into memory.

    >>> triangle = Problem([("a", "b"), ("b", "c"), ("c", "a")], [10, 8, 6])
    >>> [result.objective for result in k_best(triangle, 5)]
    [10, 8, 6, 0]
    """
    expect(problem, Problem)
    k, solves = parse_count(k, "k", infinite=False), Solves(Deadline(time_limit))
    ranking, search = Ranking([], problem, k, RankingProof(no_ints(), ())), None
    try:
        with solves.stoppable("the ranking"):
            if (best := solves.solve(problem)).status == "infeasible":
                ranking.infeasible = best
            elif k:
                ranking.append(best)
            if best.status == "optimal" and k > 1:
                for results, prover in _runners_up(best, k, solves):
                    search = prover
                    ranking += results
    except StoppedError as stop:
        ranking.append(stop.as_result(problem))
    if search is not None:
        last = next(result for result in reversed(ranking) if result.status == "optimal")
        ranking.proof = search.proof(None if ranking.is_exhaustive else gain_of(last))
    return ranking


def _runners_up(best: Result, k: int, solves: Solves) -> Iterator[tuple[list[Result], "Murty"]]:
    """Yield each result after the best, with a search that proves the ranking up to it.

    How far the last one falls short of the best is guessed, and the guess is widened until k
    solutions are found. If the problem has fewer, the search that shows it comes last, alone.
    """
    problem, known = with_cardinality_of(best.problem, best), 1
    lowest, margin = below_every_gain(problem), _first_margin(problem, best, k, solves)
    while True:
        floor = gain_of(best) - margin
        floor = floor if lowest is None else max(floor, lowest)
        search, before = Murty(problem, best, k, floor, solves), known
        for node, subproblem in islice(search.nodes(), known, k):
            yield [_as_result(problem, best, subproblem, node, solves)], search
            known += 1
        if known == k:
            return
        if floor == lowest:
            yield [], search
            return
        margin *= 4 if known > before else 16


def _first_margin(problem: Problem, best: Result, k: int, solves: Solves) -> Fraction:
    """Return a guess at how much less than the best solution the k-th gains, and a little more.

    A solve with a bonus for changing edges shows cheap alternating cycles. They are disjoint, so
    any subset of them gives a solution, and the k-th cheapest subset is a closer guess.
    """
    assert best.x is not None
    (used, counts), unit = support(best.x), problem.gain_unit()
    size = abs(problem.gains(used)).total(np.ones_like(used)) / max(len(used), 1)
    margin = size * Fraction(min(12 * k.bit_length(), len(used) + 1), len(used) + 1) or unit
    if k < MANY_RESULTS:
        return margin
    edges = edges_in_reach(problem, best, gain_of(best) - margin, solves.deadline)
    near = Subproblem.of(problem, edges)
    x = counts_at(used, counts, near.edges) - near.least
    signs = (x == 0) * (near.limits < UNBOUNDED) * 1 - (x == near.limits)
    for _ in range(TRIALS):
        bonus = min(math.ceil(margin / unit / SHORT_CYCLE), MAX_WEIGHT)
        rewarded = near.with_bonus(signs * bonus, unit)
        if rewarded is None or (other := solves.solve(rewarded)).status != "optimal":
            break
        gains = np.sort(_cycles(near, np.asarray(other.x) - x)[2])[::-1]
        sums = np.zeros(1)
        for loss in np.maximum(-gains[:k], 0):
            sums = np.sort(np.append(sums, sums + loss))[:k]
        closer = Fraction(sums[-1] * 1.01 * float(problem.graph.unit or 1)) + unit
        if len(sums) < k or closer >= margin:
            break
        margin = closer
    return margin


@dataclass(eq=False)
class Node:
    """A solved subproblem. Its optimum adds ``added`` to the least counts of the free edges.

    ``steps`` are those that part the other solutions from the optimum. Each `Branch` among them
    is followed by the node or the leaf of the solutions that it sets apart.
    """

    ranges: tuple[Ints, ...]
    gain: Fraction
    added: SparseCounts
    leaf: Leaf
    steps: list["Step | Node"] = field(default_factory=list)


class Murty:
    """The solutions that gain more than a ``floor``, best first, up to k of them.

    The best waiting subproblem gives the next solution. Its other solutions are then parted into
    new subproblems, by the first edge on which they differ from that one. Most edges need no
    subproblem: one solve, with a bonus for changing them, shows that no solution above the floor
    does. Where that solve changes some, it shows the alternating cycles to branch on. The dearest
    come first, so a subproblem with a cheap cycle has all dearer ones barred, and is small.

    Invariant: each solution above the floor that is still to come lies in one waiting
    subproblem. Once k solutions are known, the floor rises to the gain of the worst of them.
    Every step is checked as it is made.
    """

    def __init__(
        self, problem: Problem, best: Result, k: int, floor: Fraction, solves: Solves
    ) -> None:
        assert best.x is not None
        self.k, self.floor, self.solves = k, floor, solves
        self.edges = edges_in_reach(problem, best, floor, solves.deadline)
        self.whole = Subproblem.of(problem, self.edges)
        added = counts_at(*support(best.x), self.whole.edges) - self.whole.least
        self.root = Node(self.whole.ranges, gain_of(best), _sparse(added), Leaf())
        self.waiting = [(-self.root.gain, 0, self.root)]
        self.known = [self.root.gain]  # a heap of the k greatest gains seen
        self.arrivals = count(1)

    def nodes(self) -> Iterator[tuple[Node, Subproblem]]:
        """Yield the nodes in the order of their optima, each with its subproblem."""
        while self.waiting:
            node, subproblem = heapq.heappop(self.waiting)[2], self.whole
            if node is not self.root:  # a waiting node keeps only its ranges, to save memory
                subproblem = subproblem.narrowed(np.vstack(node.ranges[1:]))
            yield node, subproblem
            self._partition(node, subproblem)

    def proof(self, threshold: Fraction | None) -> RankingProof:
        """Return the tree, cut off at the nodes that gain no more than the threshold."""
        steps: list[Step] = []
        pending: list[Step | Node] = [self.root]
        while pending:
            if not isinstance(step := pending.pop(), Node):
                steps.append(step)
            elif threshold is None or step.gain > threshold:
                pending += [Leaf(), *reversed(step.steps)]
            elif step is self.root:
                return RankingProof(no_ints(), ())
            else:
                steps.append(step.leaf)
        return RankingProof(self.edges, tuple(steps))

    def _partition(self, node: Node, rest: Subproblem) -> None:
        """Fix edges and branch until the node's optimum is all that is left of its subproblem."""
        edges, counts = rest.edges, rest.least + np.asarray(node.added)
        while len(rest.edges) and node.gain > self.floor:
            x = counts[np.searchsorted(edges, rest.edges)] - rest.least
            if isinstance(steps := self._next_steps(rest, x), Fixing):
                rest = checked_fixing(rest, steps, self.floor)
                node.steps.append(steps)
                continue
            for branch in steps:
                if node.gain > self.floor and branch.edge in rest.edges:
                    apart, others = branch.ranges()
                    node.steps += branch, self._solved(rest.narrowed(apart))
                    rest = rest.narrowed(others)

    def _solved(self, subproblem: Subproblem) -> Node | Leaf:
        """Solve a subproblem, and let it wait its turn if its optimum is above the floor."""
        result = self.solves.solve(subproblem.problem)
        if result.x is None:
            return Leaf(result.certificate, infeasible=True)
        x, gain = np.asarray(result.x), subproblem.gain + gain_of(result)
        leaf = Leaf(result.certificate, x=None if subproblem.gains.unit else x)
        if gain <= self.floor:
            return leaf
        node = Node(subproblem.ranges, gain, _sparse(x), leaf)
        heapq.heappush(self.waiting, (-gain, -next(self.arrivals), node))  # of ties, the smallest
        (heapq.heappush if len(self.known) < self.k else heapq.heappushpop)(self.known, gain)
        if len(self.known) == self.k:
            self.floor = self.known[0]
        return node

    def _next_steps(self, rest: Subproblem, x: Ints) -> Fixing | list[Branch]:
        """Return a fixing that keeps the optimum x, or else branches that set others apart."""
        # Any other solution uses some edge less often, unless it only adds edges to x.
        spare = np.where(rest.upper == UNBOUNDED, UNBOUNDED, rest.upper - rest.degrees(x))
        can_add = (x == 0) & (rest.room(spare) > 0) & (rest.cardinality is None)
        movable = np.flatnonzero((x > 0) | can_add)
        if len(movable) <= FEW_BRANCHES:
            return _branches(rest, x, movable)
        signs = (can_add & (rest.limits < UNBOUNDED)) * 1 - (x == rest.limits)
        if isinstance(other := self._try_fixing(rest, x, signs), Fixing):
            return other
        # Fixing the many edges that stay as they are makes all later subproblems smaller.
        unchanged = signs * (other == x)
        while MANY_FIXED <= (size := np.count_nonzero(unchanged)) < np.count_nonzero(signs):
            if isinstance(again := self._try_fixing(rest, x, unchanged), Fixing):
                return again
            if np.count_nonzero(unchanged := unchanged * (again == x)) == size:
                break
        if len(edges := _an_edge_of_each_cycle(rest, other - x, signs != 0)):
            return _branches(rest, x, edges)
        return sorted(_branches(rest, x, movable), key=lambda branch: self._gain_in(rest, branch))

    def _try_fixing(self, rest: Subproblem, x: Ints, signs: Ints) -> Fixing | Ints:
        """Return the fixing of the edges with a sign, or else the solution that prevents it.

        Edges with the sign 1 are at their least counts in x, and those with -1 at their greatest.
        """
        unit = rest.problem.gain_unit()
        rounded = rest.gain + exact_dot(rest.gains.rounded_up(unit), x) * unit
        bonus = min(math.ceil((rounded - self.floor) / unit), MAX_WEIGHT + 1)
        if not signs.any() or (rewarded := rest.with_bonus(signs * bonus, unit)) is None:
            return x
        best = self.solves.solve(rewarded)
        if best.certificate is None or best.objective != rewarded.gains().total(x):
            return x if best.status == "unbounded" else np.asarray(best.x)
        return Fixing(rest.edges[signs > 0], rest.edges[signs < 0], bonus, unit, best.certificate)

    def _gain_in(self, rest: Subproblem, branch: Branch) -> Fraction | float:
        """Return the best gain among the solutions that a branch sets apart."""
        apart = rest.narrowed(branch.ranges()[0])
        result = self.solves.solve(apart.problem)
        return -math.inf if result.x is None else apart.gain + gain_of(result)


def _branches(rest: Subproblem, x: Ints, at: Ints) -> list[Branch]:
    """Return a branch on each of these free edges: fewer uses if x adds it, and else more."""
    columns = rest.edges[at], (rest.least + x)[at], x[at] == 0
    return list(map(Branch, *(column.tolist() for column in columns)))


def _cycles(rest: Subproblem, change: Ints) -> tuple[Ints, Ints, Floats]:
    """Return the changed edges, the connected component of each, and what each component gains."""
    changed = change.nonzero()[0]
    parent = list(range(len(rest.upper)))

    def root(v: int) -> int:
        while parent[v] != v:
            parent[v] = parent[parent[v]]
            v = parent[v]
        return v

    tails = rest.tail[changed].tolist()
    for u, v in zip(tails, rest.head[changed].tolist(), strict=True):
        parent[root(u)] = root(v)
    cycle = np.unique(np.array([root(u) for u in tails], np.int64), return_inverse=True)[1]
    gains = rest.gains.values[changed] * change[changed].astype(float)
    return changed, cycle, np.bincount(cycle, gains).astype(float)


def _an_edge_of_each_cycle(rest: Subproblem, change: Ints, eligible: Mask) -> Ints:
    """Return an eligible edge of each connected part of a change, the greatest loss first."""
    changed, cycle, gain = _cycles(rest, change)
    cycles, first = np.unique(cycle[eligible[changed]], return_index=True)
    return changed[eligible[changed]][first[np.argsort(gain[cycles], kind="stable")]]


def _sparse(x: Ints) -> SparseCounts:
    return SparseCounts(len(x), *support(x))


def _as_result(
    problem: Problem, best: Result, subproblem: Subproblem, node: Node, solves: Solves
) -> Result:
    """Return a node's optimum, proved for the problem within its ranges and with all its edges."""
    variant = problem.within(*subproblem.merged_ranges().T)
    forced, least = variant.forced()
    edges = np.append(forced, subproblem.edges[node.added.used])
    edges, at = np.unique(edges, return_inverse=True)
    counts = np.zeros_like(edges)
    np.add.at(counts, at, np.append(least, node.added.counts))
    x = SparseCounts(problem.m, edges, counts)
    value = plain_number(problem.sign * node.gain, problem.graph.unit)
    claim = Result(
        status="optimal",
        problem=variant,
        x=x if isinstance(best.x, SparseCounts) else np.asarray(x),
        objective=value,
        bound=value,
        gap=0.0,
        method=best.method,
        seconds=solves.deadline.elapsed(),
    )
    if (free := _free_part(variant)) is not None:
        small = solves.solve(free.problem)
        result = replace(claim, certificate=_lifted(small, free, variant), counts=small.counts)
        try:
            verify(variant, result)
            return result
        except VerificationError:  # among nearly tied floats, the proof needs the other edges too
            pass
    whole = solves.solve(variant)
    verify(variant, result := replace(claim, certificate=whole.certificate, counts=whole.counts))
    return result


def _free_part(problem: Problem) -> Subproblem | None:
    """Return the subproblem on all free edges, or None if that would list too many pairs."""
    has_room = problem.remainder().upper_degrees > 0
    if not isinstance(graph := problem.graph, CompleteGraph):
        tail, head = graph.ends()
        return Subproblem.of(problem, np.flatnonzero(has_room.take(tail) & has_room.take(head)))
    with_room = np.flatnonzero(has_room)
    if len(with_room) ** 2 > 2 * PAIRS_A_POINT * problem.n:
        return None
    first, second = np.triu_indices(len(with_room), 1)
    return Subproblem.of(problem, graph.edges_between(with_room[first], with_room[second]))


def _lifted(result: Result, free: Subproblem, problem: Problem) -> Certificate:
    """Return the certificate of a problem's free part, as one for the problem itself."""
    certificate = required(result.certificate)
    forest = certificate.blossoms
    # A vertex with no room left can have any dual. A large one spares the checker its edges.
    large = math.ceil(Fraction(problem.graph.largest_weight()) / certificate.unit)
    large += magnitude(certificate.vertex_duals) + sum(forest.duals.tolist())
    large += abs(certificate.cardinality_dual)
    duals = (problem.remainder().upper_degrees == 0) * big_ints([large])
    duals[free.vertices] = certificate.vertex_duals

    def renumbered(rows: Ints) -> Ints:
        return np.column_stack([rows[:, 0], free.vertices[rows[:, 1]]])

    forest = replace(
        forest,
        members=renumbered(forest.members),
        at_lower=free.vertices[forest.at_lower],
        vertex_flips=renumbered(forest.vertex_flips),
    )
    lifted = replace(certificate, vertex_duals=duals, blossoms=forest)
    return with_edges_renumbered(lifted, free.edges.take)
