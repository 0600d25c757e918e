"""Steps 2 to 4 of §9: grow the forest, change the variables along a path, and prune.

Each change lowers Σ y, and at most 2n steps of growth lie between two changes (Theorem 7). So with
lower bounds that total M it takes O(nM) such steps. `forest` has the terms and the invariant.
"""

from collections import Counter, deque
from collections.abc import Iterator
from itertools import chain

import numpy as np

from cutplane.applications.subgraphs.johnson.forest import FEWER, MORE, End, Forest, Move
from cutplane.model.deadline import Deadline
from cutplane.model.problems.problem import Problem


class Search:
    """The variables are the m edges, then the n artificials, and then the n slacks."""

    def __init__(self, problem: Problem) -> None:
        self.n, self.m = problem.n, problem.m
        lower, upper = problem.lower_degrees, problem.upper_degrees
        self.value = [0] * self.m + lower.tolist() + [0] * self.n
        self.most = problem.capacities().tolist() + lower.tolist() + (upper - lower).tolist()
        self.incident = Incidence(problem)
        self.forest = Forest()
        self.waiting: deque[End] = deque()
        self.is_waiting: set[End] = set()
        self.counts = Counter({"variable_changes": 0, "clusters": 0, "scans": 0})

    def run(self, deadline: Deadline) -> bool:
        """Whether it ended in time, with no case of step 2 left."""
        for v in range(self.n):
            if deadline.expired():
                return False
            if self.value[self.m + v]:
                self.forest.adjoin(End(v, MORE), None, Move(self.m + v, FEWER))
                self.schedule(End(v, MORE))
        while self.waiting:
            if deadline.expired():
                return False
            self.is_waiting.remove(end := self.waiting.popleft())
            self.scan(end)
        return True

    def room(self, move: Move) -> int:
        value = self.value[move.variable]
        return self.most[move.variable] - value if move.sign == MORE else value

    def schedule(self, end: End) -> None:
        if end not in self.is_waiting:
            self.is_waiting.add(end)
            self.waiting.append(end)

    def scan(self, end: End) -> None:
        """Step 2(i), for the slack and the edges at one end."""
        self.counts["scans"] += 1
        labels, slack = self.forest.labels, Move(self.m + self.n + end.vertex, -end.need)
        while end in labels and self.room(slack):  # cases (d) to (f)
            self.change(slack, end)
        for edge, neighbour in self.incident[end.vertex]:
            if end not in labels:
                return
            move, beyond = Move(edge, end.need), End(neighbour, -end.need)
            while end in labels and self.room(move) and self.follow(end, move, beyond):
                pass

    def follow(self, end: End, move: Move, beyond: End) -> bool:
        """Try an edge that has room. Gives whether variables changed, so that it needs a retry."""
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
        """The v_q of step 3: the nearest to the cycle that a change of 2 cannot reach, if any."""
        forest = self.forest
        above = forest.towards_root(forest.meeting(u, v))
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
        spent = [
            w
            for w in forest.towards_root(v)
            if w in forest.cluster or not self.room(forest.move_into(w))
        ]
        for dropped in forest.drop(spent[-1]) if spent else ():
            for _, neighbour in self.incident[dropped]:
                for end in forest.ends_at(neighbour):
                    self.schedule(end)


class Incidence:
    """For each vertex, its edges with their other ends. A loop is listed twice."""

    def __init__(self, problem: Problem) -> None:
        tail, head = problem.graph.ends()
        near = np.append(tail, head)
        order = np.argsort(near, kind="stable")
        self.edge, self.far = np.tile(np.arange(problem.m), 2)[order], np.append(head, tail)[order]
        self.start = np.append(0, np.cumsum(np.bincount(near, minlength=problem.n)))

    def __getitem__(self, v: int) -> Iterator[tuple[int, int]]:
        span = slice(self.start[v], self.start[v + 1])
        return zip(self.edge[span].tolist(), self.far[span].tolist(), strict=True)
