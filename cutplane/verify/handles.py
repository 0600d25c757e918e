"""Which blossoms hold which vertices, answered without expanding nested handles."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cutplane.model.arrays import BigInts, Ints, Mask, Vertices, big_ints
from cutplane.model.errors import VerificationError
from cutplane.model.results.certificate import BlossomForest


class Handles:
    """A forest's members in depth-first order, where each handle is one run of *places*.

    A vertex has a place in every tree that holds it. Parents are numbered after their parts, so
    the smallest blossom around two places is the largest number among the blossoms that join the
    neighbouring places between them: a range maximum, read from a sparse table in O(1). The
    number ``len(forest)`` stands for no blossom. Building takes O(p log p) for p places.
    """

    def __init__(self, forest: BlossomForest, n: int) -> None:
        self.none = len(forest)
        self.parent = np.where(forest.parent < 0, self.none, forest.parent)
        self.owner, self.vertex = forest.members[np.argsort(forest.members[:, 0], kind="stable")].T
        own = np.bincount(self.owner, minlength=self.none)
        self.size = self.totals_of_parts(own)
        for blossom in np.flatnonzero(self.size == 0)[:1]:
            raise VerificationError("nesting", f"blossom {blossom} has no vertices")
        self.start = self._starts(own)
        self._lay_out(own)
        self._index_by_vertex(n)
        self._tabulate()

    def totals_of_parts(self, values: BigInts) -> BigInts:
        """Return for each blossom the sum of ``values`` over itself and all that it contains."""
        totals = [*values[: self.none].tolist(), 0]
        for blossom, parent in enumerate(self.parent.tolist()):
            totals[parent] += totals[blossom]
        return big_ints(totals[:-1])

    def totals_around(self, values: BigInts) -> BigInts:
        """Return for each blossom the sum over itself and all that contain it, and last a 0."""
        totals, parents = [*values.tolist(), 0], self.parent.tolist()
        for blossom in reversed(range(self.none)):
            totals[blossom] += totals[parents[blossom]]
        return big_ints(totals)

    def holds(self, blossoms: Ints, vertices: NDArray[Any]) -> Mask:
        return self._place_from(vertices, self.start[blossoms]) < (self.start + self.size)[blossoms]

    def around_both(self, tail: Vertices, head: Vertices) -> Iterator[tuple[Ints, Ints]]:
        """Yield, for each tree at each edge's tail, the smallest blossom with both ends."""
        edges = np.flatnonzero((self.tree_count[tail] > 0) & (self.tree_count[head] > 0))
        for rank in range(self.most_trees):
            here = self.places(tail[edges], rank)
            if self.most_trees == 1:
                there = self.places(head[edges], 0)
            else:
                there = self._place_from(head[edges], self._tree_start[here])
            yield edges, self.around_run(np.minimum(here, there), np.maximum(here, there))
            edges = edges[self.tree_count[tail[edges]] > rank + 1]

    def places(self, vertices: NDArray[Any], rank: int) -> Ints:
        """Return each vertex's place in its first, second, … tree, which it must have."""
        return self._by_vertex[self._first[vertices] + rank]

    def around_run(self, first: Ints, last: Ints) -> Ints:
        """Return the smallest blossom with all places first to last. One past the end has none."""
        level = np.maximum(np.frexp(last - first)[1] - 1, 0)
        row = level * self._table.shape[1]
        flat = self._table.ravel()
        joined = np.maximum(flat[row + first + 1], flat[row + last + 1 - (1 << level)])
        return np.where(first == last, np.append(self.owner, self.none)[first], joined)

    def _starts(self, own: Ints) -> Ints:
        """Return where each run starts: a blossom's own members, and then its children."""
        parents, sizes, owns = self.parent.tolist(), self.size.tolist(), own.tolist()
        starts, free = [0] * self.none, [0] * (self.none + 1)
        for blossom in reversed(range(self.none)):
            starts[blossom] = free[parents[blossom]]
            free[parents[blossom]] += sizes[blossom]
            free[blossom] = starts[blossom] + owns[blossom]
        return np.array(starts, np.int64)

    def _lay_out(self, own: Ints) -> None:
        place = np.arange(len(self.owner)) + (self.start - own.cumsum() + own)[self.owner]
        order = np.empty_like(place)
        order[place] = np.arange(len(place))
        self.owner, self.vertex = self.owner[order], self.vertex[order]
        roots = np.flatnonzero(self.parent == self.none)[::-1]
        self._tree_start = np.repeat(self.start[roots], self.size[roots])

    def _index_by_vertex(self, n: int) -> None:
        count = len(self.vertex)
        self._keys = np.sort(self.vertex * (count + 1) + np.arange(count))
        vertex, self._by_vertex = np.divmod(self._keys, count + 1)
        self.tree_count = np.bincount(vertex, minlength=n)
        self.most_trees = int(self.tree_count.max(initial=0))
        self._first = self.tree_count.cumsum() - self.tree_count
        tree = self._tree_start[self._by_vertex]
        for at in np.flatnonzero((vertex[1:] == vertex[:-1]) & (tree[1:] == tree[:-1]))[:1]:
            blossom = self.owner[self._by_vertex[at]]
            raise VerificationError(
                "nesting", f"a vertex of blossom {blossom} is in its tree twice"
            )

    def _tabulate(self) -> None:
        joins_previous = np.append(self.owner, [self.none, self.none])
        np.maximum.at(joins_previous, self.start, self.parent)
        levels = int(self.size.max(initial=1)).bit_length()
        # Runs wider than any tree are in no blossom, so their rows stay as they are filled.
        rows = max(levels, len(joins_previous).bit_length())
        self._table = np.full((rows, len(joins_previous)), self.none, np.int32)
        self._table[0] = joins_previous
        for level in range(1, levels):
            below, step = self._table[level - 1], 1 << (level - 1)
            np.maximum(below[:-step], below[step:], out=self._table[level, :-step])

    def _place_from(self, vertices: NDArray[Any], start: Ints) -> Ints:
        """Return each vertex's first place from ``start`` on, or one past the end."""
        count = len(self.vertex)
        base = vertices.astype(np.int64) * (count + 1)
        at = np.searchsorted(self._keys, base + start)
        return np.minimum(np.append(self._keys, np.iinfo(np.int64).max)[at] - base, count)
