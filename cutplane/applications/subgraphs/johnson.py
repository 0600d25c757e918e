"""Johnson's integer alternating path algorithm, which finds the least shortfall.

    minimise Σ y   subject to   degree(v) - s(v) + y(v) = lower(v),
                                0 ≤ x ≤ capacity,  0 ≤ s ≤ b - lower,  0 ≤ y,  x integer

Source: E. L. Johnson, "Programming in networks and graphs", report ORC 65-1, Operations Research
Center, University of California, Berkeley (1965), §9 and §10.

The search grows a forest F, changes the variables along a path, and prunes (steps 2 to 4 of §9).
Each change lowers Σ y, and at most 2n steps of growth lie between two changes (Theorem 7). So with
lower bounds that total M it takes O(nM) such steps.

A *move* raises or lowers one variable. An alternating path begins by lowering an artificial y, and
then raises and lowers edges in turn. It leaves its last vertex with a *need*: for one more edge
(the vertex is even, in V₁) or for one fewer (it is odd, in V₃). V₀ holds the vertices that have
paths for both needs, and is made up of the clusters.

Invariant (Lemma 14): a change of 1 along the path of any label keeps every variable in its bounds.
The move that enters a cluster, its *stem*, has room for just 1, so no path can pass it twice.
"""

from collections import Counter, deque
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, zip_longest
from typing import NamedTuple

import numpy as np

from cutplane.model.cuts.matrix import degree_matrix
from cutplane.model.deadline import Deadline, check_deadline, until_deadline
from cutplane.model.problems.problem import Problem
from cutplane.model.results.certificate import BlossomForest, Certificate
from cutplane.model.results.result import Outcome

MORE, FEWER = 1, -1


class Move(NamedTuple):
    variable: int
    sign: int


class End(NamedTuple):
    """Where a path ends. The next move's sign is the ``need``."""

    vertex: int
    need: int

    @property
    def opposite(self) -> "End":
        return End(self.vertex, -self.need)


class Label(NamedTuple):
    """The path to ``before``, and then ``move``. A root's label has nothing before it.

    Within a cluster the move closed a cycle, and the path runs ``back`` down that of another end.
    """

    before: End | None
    move: Move
    back: End | None = None


@dataclass(eq=False)
class Cluster:
    """Vertices of V₀ that count as one vertex of F. The stem is the tree's move into ``base``."""

    base: int
    members: list[int]


class Forest:
    """The forest F of §9: trees that are rooted at artificials, with their vertex-clusters."""

    def __init__(self) -> None:
        self.labels: dict[End, Label] = {}
        self.entry: dict[int, End] = {}  # the end by which a vertex joined its tree
        self.root: dict[int, int] = {}
        self.children: dict[int, set[int]] = {}
        self.cluster: dict[int, Cluster] = {}

    def adjoin(self, end: End, before: End | None, move: Move) -> None:
        v = end.vertex
        self.labels[end], self.entry[v], self.children[v] = Label(before, move), end, set()
        self.root[v] = v if before is None else self.root[before.vertex]
        if before is not None:
            self.children[before.vertex].add(v)

    def ends_at(self, v: int) -> list[End]:
        return [end for need in (MORE, FEWER) if (end := End(v, need)) in self.labels]

    def move_into(self, v: int) -> Move:
        return self.labels[self.entry[v]].move

    def parent(self, v: int) -> int | None:
        before = self.labels[self.entry[v]].before
        return None if before is None else before.vertex

    def base(self, v: int) -> int:
        """Return the vertex that stands for v in F: its cluster's base, or v itself."""
        return self.cluster[v].base if v in self.cluster else v

    def towards_root(self, v: int | None) -> Iterator[int]:
        """Yield the path in F from v to its root, with each cluster's base for the cluster."""
        while v is not None:
            yield (v := self.base(v))
            v = self.parent(v)

    def common_ancestor(self, u: int, v: int) -> int:
        """Return the lowest common ancestor in F of two vertices of one tree."""
        seen = set()
        for pair in zip_longest(self.towards_root(u), self.towards_root(v)):
            for w in pair:
                if w is not None and w in seen:
                    return w
                seen.add(w)
        raise AssertionError("the vertices are in different trees")

    def path(self, end: End) -> Iterator[Move]:
        """Yield the moves of this end's alternating path, which need not be simple, in no order."""
        pieces: list[tuple[End | None, End | None]] = [(end, None)]
        while pieces:
            last, first = pieces.pop()
            if last is not None and last != first:
                label = self.labels[last]
                yield label.move
                pieces.append((label.before, first))
                if label.back is not None:
                    pieces.append((label.back, last.opposite))

    def form_cluster(self, one: End, move: Move, other: End, base: int) -> list[End]:
        """Shrink the cycle that the move closes, and the path to it from ``base``.

        Returns the new ends: each vertex that joins V₀ is now also reached round the cycle.
        """
        new, parts = [], {}
        for near, far in (one, other), (other, one):
            for v in self.towards_root(near.vertex):
                if v not in self.cluster:
                    self.cluster[v] = Cluster(v, [v])
                    new.append(end := self.entry[v].opposite)
                    self.labels[end] = Label(far, move, back=near)
                parts[v] = self.cluster[v]
                if v == base:
                    break
        *rest, whole = sorted(parts.values(), key=lambda part: len(part.members))
        whole.base = base
        for part in rest:
            whole.members += part.members
            self.cluster.update(dict.fromkeys(part.members, whole))
        return new

    def drop(self, top: int) -> list[int]:
        """Take out a vertex and all that hangs from it, and return those vertices."""
        if (parent := self.parent(top)) is not None:
            self.children[parent].remove(top)
        dropped = [top]
        for v in dropped:
            dropped += self.children.pop(v)
            for end in self.ends_at(v):
                del self.labels[end]
            del self.entry[v], self.root[v]
            self.cluster.pop(v, None)
        return dropped


class Search:
    """The variables are the m edges, then the n artificials, and then the n slacks."""

    def __init__(self, problem: Problem) -> None:
        self.n, self.m = problem.n, problem.m
        lower, upper = problem.lower_degrees, problem.upper_degrees
        self.value = [0] * self.m + lower.tolist() + [0] * self.n
        self.most = problem.capacities().tolist() + lower.tolist() + (upper - lower).tolist()
        self.incidence = degree_matrix(problem.graph, np.arange(self.m))
        self.sum_of_ends = np.add(*problem.graph.ends())
        self.forest = Forest()
        self.waiting: deque[End] = deque()
        self.is_waiting: set[End] = set()
        self.counts = Counter({"variable_changes": 0, "clusters": 0, "scans": 0})

    def run(self, deadline: Deadline) -> None:
        """Go on until no case of step 2 is left. Raises TimeoutError at the deadline."""
        for v in until_deadline(range(self.n), deadline):
            if self.value[self.m + v]:
                self.forest.adjoin(End(v, MORE), None, Move(self.m + v, FEWER))
                self.schedule(End(v, MORE))
        while self.waiting:
            check_deadline(deadline)
            self.is_waiting.remove(end := self.waiting.popleft())
            self.scan(end)

    def incident(self, v: int) -> Iterator[tuple[int, int]]:
        """Return the edges at a vertex, each with its other end."""
        edges = self.incidence.indices[self.incidence.indptr[v] : self.incidence.indptr[v + 1]]
        return zip(edges.tolist(), (self.sum_of_ends[edges] - v).tolist(), strict=True)

    def room(self, move: Move) -> int:
        """Return by how much the move's variable can change before it reaches its bound."""
        value = self.value[move.variable]
        return self.most[move.variable] - value if move.sign == MORE else value

    def schedule(self, end: End) -> None:
        if end not in self.is_waiting:
            self.is_waiting.add(end)
            self.waiting.append(end)

    def scan(self, end: End) -> None:
        """Try to extend the path to this end by the slack, and by each edge there (step 2(i))."""
        self.counts["scans"] += 1
        labels, slack = self.forest.labels, Move(self.m + self.n + end.vertex, -end.need)
        while end in labels and self.room(slack):  # cases (d) to (f)
            self.change(slack, end)
        for edge, neighbour in self.incident(end.vertex):
            if end not in labels:
                return
            move, beyond = Move(edge, end.need), End(neighbour, -end.need)
            while end in labels and self.room(move) and self.follow(end, move, beyond):
                pass

    def follow(self, end: End, move: Move, beyond: End) -> bool:
        """Try an edge that has room, and return whether variables changed: then try it again."""
        forest, other = self.forest, beyond.opposite
        if beyond.vertex not in forest.entry:  # cases (a) to (c), and step 2(ii)
            forest.adjoin(beyond, end, move)
            self.schedule(beyond)
            return False
        if other not in forest.labels or self.is_in_cluster(move, end.vertex, other.vertex):
            return False
        # Cases (g) to (j), and step 3: the edge joins two trees, or closes a cycle in one.
        one_tree = forest.root[end.vertex] == forest.root[other.vertex]
        if one_tree and (base := self.bottleneck(end.vertex, other.vertex)) is not None:
            self.counts["clusters"] += 1
            for new in forest.form_cluster(end, move, other, base):
                self.schedule(new)
            return False
        self.change(move, end, other)
        return True

    def is_in_cluster(self, move: Move, u: int, v: int) -> bool:
        """Whether the move lies within a cluster, or is the stem of one."""
        clusters = [self.forest.cluster[w] for w in (u, v) if w in self.forest.cluster]
        inside = len(clusters) == 2 and clusters[0] is clusters[1]
        return inside or any(self.forest.move_into(c.base) == move for c in clusters)

    def bottleneck(self, u: int, v: int) -> int | None:
        """Return the vertex nearest the cycle that a change of 2 cannot reach: v_q of step 3."""
        forest = self.forest
        above = forest.towards_root(forest.common_ancestor(u, v))
        return next((w for w in above if self.room(forest.move_into(w)) == 1), None)

    def change(self, move: Move, *ends: End) -> None:
        """Change the variables by as much as they allow, along the move and these ends' paths."""
        rates: Counter[int] = Counter()
        for variable, sign in chain([move], *map(self.forest.path, ends)):
            rates[variable] += sign
        theta = min(
            self.room(Move(variable, MORE if rate > 0 else FEWER)) // abs(rate)
            for variable, rate in rates.items()
            if rate
        )
        for variable, rate in rates.items():
            self.value[variable] += theta * rate
        self.counts["variable_changes"] += 1
        for end in ends:
            if end.vertex in self.forest.entry:
                self.prune(end.vertex)

    def prune(self, v: int) -> None:
        """Step 4: drop v's path from its first cluster or blocking move on, and its branches."""
        forest = self.forest
        blocked = [
            w
            for w in forest.towards_root(v)
            if w in forest.cluster or not self.room(forest.move_into(w))
        ]
        for dropped in forest.drop(blocked[-1]) if blocked else ():
            for _, neighbour in self.incident(dropped):
                for end in forest.ends_at(neighbour):
                    self.schedule(end)


def run(problem: Problem, deadline: Deadline) -> Outcome:
    """Return a solution of `fewest_artificials`, with its duals if the search ends in time."""
    search, certificate = Search(problem), None
    with suppress(TimeoutError):
        search.run(deadline)
        certificate = _certificate(search)
    x, y, _ = np.split(np.array(search.value, np.int64), [problem.m, problem.m + problem.n])
    x = np.append(x, y[problem.lower_degrees > 0])
    return Outcome("optimal" if certificate else "limit", x, certificate, dict(search.counts))


def _certificate(search: Search) -> Certificate:
    """Return the duals of Theorem 8, negated since a certificate is of the maximising form.

    ρ is 1 on V₁ and -1 on V₃, and each cluster's inequality (Lemma 13) has the multiplier 2.
    """
    forest, rho = search.forest, np.zeros(search.n + 1, np.int64)
    for v in forest.entry:
        rho[v] = 1 if End(v, MORE) in forest.labels else -1
    clusters = list(dict.fromkeys(forest.cluster.values()))
    members = [(i, v) for i, cluster in enumerate(clusters) for v in cluster.members]
    teeth = [(i, e) for i, cluster in enumerate(clusters) for e in _teeth(search, cluster)]
    inequalities = BlossomForest(
        duals=np.full(len(clusters), 2, np.int64),
        parent=np.full(len(clusters), -1, np.int64),
        members=np.array(members, np.int64).reshape(-1, 2),
        edge_flips=np.array(teeth, np.int64).reshape(-1, 2),
    )
    return Certificate(-rho, inequalities)


def _teeth(search: Search, cluster: Cluster) -> list[int]:
    """Return the edges that leave the cluster and are full once its stem has moved (E₀)."""
    forest = search.forest
    stem = forest.move_into(cluster.base)
    return [
        edge
        for v in cluster.members
        for edge, neighbour in search.incident(v)
        if forest.cluster.get(neighbour) is not cluster
        and (stem.sign == MORE if edge == stem.variable else not search.room(Move(edge, MORE)))
    ]
