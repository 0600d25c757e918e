"""The forest F of §9: trees that are rooted at artificials, with their vertex-clusters.

A *move* raises or lowers one variable. An alternating path begins by lowering an artificial y, and
then raises and lowers edges in turn. It leaves its last vertex with a *need*: for one more edge
(the vertex is even, in V₁) or for one fewer (it is odd, in V₃). V₀ holds the vertices that have
paths for both needs, and is made up of the clusters.

Invariant (Lemma 14): a change of 1 along the path of any label keeps every variable in its bounds.
The move that enters a cluster, its *stem*, has room for just 1, so no path can pass it twice.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import zip_longest
from typing import NamedTuple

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
