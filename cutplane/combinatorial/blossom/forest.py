# cython: language_level=3, annotation_typing=False, infer_types=True, cdivision=True
"""The shape of the alternating trees."""

import cython
from cython.cimports.cutplane.combinatorial.memory import Arena


class Forest:
    """Rooted trees of nodes, in which all the children of a node change parents in O(1).

    The children of node v form a circular list through the sentinel ``n + v``. One more list holds
    the *orphans*, whose parent has been detached and which wait to be adopted or pruned.
    """

    def __init__(self, n: int) -> None:
        self.n = n
        self.orphans = 2 * n
        self.arena = Arena()
        self.nodes = cython.cast("Node *", self.arena.table(n, cython.sizeof("Node")))
        self.ring = cython.cast("Link *", self.arena.empty_table(2 * n + 1, cython.sizeof("Link")))
        for item in range(2 * self.n + 1):
            self._join(item, item)

    def make_root(self, node: int, root: int) -> None:
        self.nodes[node].move = -1
        self.nodes[node].root = root

    def attach(self, node: int, parent: int, move: int) -> None:
        self.nodes[node].move = move
        self.nodes[node].root = self.nodes[parent].root
        self._join(self.ring[self.n + parent].previous, node)
        self._join(node, self.n + parent)

    def detach(self, node: int) -> None:
        """Take a node out of its tree, and leave its children as orphans."""
        self._join(self.ring[node].previous, self.ring[node].next)
        self._join(node, node)
        self._transfer(self.n + node, self.orphans)

    def adopt(self, node: int) -> None:
        """Make the orphans children of this node."""
        self._transfer(self.orphans, self.n + node)

    def first_orphan(self) -> int:
        """Return an orphan, or -1 if there is none."""
        node = self.ring[self.orphans].next
        return -1 if node == self.orphans else node

    def _transfer(self, source: int, target: int) -> None:
        first, last = self.ring[source].next, self.ring[source].previous
        if first != source:
            self._join(self.ring[target].previous, first)
            self._join(last, target)
            self._join(source, source)

    def _join(self, left: int, right: int) -> None:
        self.ring[left].next = right
        self.ring[right].previous = left
