# cython: language_level=3, annotation_typing=False, infer_types=True, cdivision=True
"""The primal-dual search for a cheapest x with exact degrees and 0 ≤ x ≤ capacity.

Sources: Edmonds (1965) for the method; Urquhart (1967), chapters 3 to 6, for degrees above one.

The primal LP has an equation for each vertex, with dual y. For each blossom it has, with dual
z ≥ 0, the inequality that the edges leaving it are in total at least 1 away from given bounds.
A blossom's one edge that is off its bound is its *base edge*. A move's *effect* on a vertex is
its direction, ±1. On a blossom it is -1 if it puts the base edge back, and +1 otherwise. Then

    slack(move) = ±cost - Σ effect · dual, over the parts that hold one end of the edge.

Invariant: every move that has room has slack ≥ 0, and tree edges and blossom links have slack 0.
So x is the cheapest for its own degrees, and it is optimal once no vertex has a
*deficiency*, which is its required degree less its degree in x.

Each vertex with a deficiency, positive or negative, is the root of a tree. All trees grow at
once: the *clock* is the sum of all dual steps, and a node's dual moves with it at the rate of its
label. When a slack falls to zero, a tree grows, shrinks a cycle or augments; when an inner
blossom's dual does, it is expanded. An augmentation frees only the branches that it breaks. For
every falling slack, an end of its edge is on the worklist, or has an event scheduled in time.
Events may come early, since they are not withdrawn when a slack slows down.

An augmentation takes O(n) events. An event costs O(m log n) at worst, and typically a few vertex
degrees. Memory is O(n + m). Costs must be even. Times then stay whole as long as the duals of
all roots have the parity of the clock, so a root with an odd dual waits until time 1.
"""

from typing import Any

import cython
from cython.cimports.cutplane.combinatorial.blossom.arc_filter import ArcFilter
from cython.cimports.cutplane.combinatorial.blossom.forest import Forest
from cython.cimports.cutplane.combinatorial.blossom.nesting import Nesting
from cython.cimports.cutplane.combinatorial.queues import MinHeap, Worklist

from cutplane.model.deadline import Deadline
from cutplane.model.results.result import Status

if cython.compiled:
    from cython.cimports.cutplane.combinatorial.memory import prefetch

UP = cython.declare(cython.int, 1)
DOWN = cython.declare(cython.int, 2)
FILTERED_DEGREE = cython.declare(cython.int, 6)  # on average, from which an `ArcFilter` pays
CACHED = cython.declare(cython.int, 4096)  # vertices, up to which prefetching does not pay
# Steps between polls. They grow rarer, since each may have to wait for the GIL.
SHORTEST_POLL = cython.declare(cython.longlong, 50_000)
LONGEST_POLL = cython.declare(cython.longlong, 1_000_000)

# No dual moves further than the clock. If costs and duals start within 2^58, sums fit 64 bits.
MAX_CLOCK = cython.declare(cython.longlong, 1 << 60)
HALF_CLOCK = cython.declare(cython.longlong, 1 << 55)  # a half starts within 2^53
LEFT_OVER = 200  # a half stops at one in so many of its roots, whose trees grow too large


class Search:
    """The alternating trees on a `Nesting`. The sink takes any degree, until `fix_sink` is called.

    A search of one half of the graph (see `parallel`) is given its ``half``: the start and stop of
    its vertices, and the marks of the boundary.
    """

    def __init__(self, nesting: Nesting, half: Any = None) -> None:
        self.nesting = nesting
        self.graph, self.vertices = self.nesting.graph, self.nesting.vertices
        self.n, self.sink = self.graph.n, self.graph.sink
        self.forest = Forest(self.n)
        self.worklist = Worklist(self.n)
        self.events = MinHeap(2 * self.n)  # n + node is the owner for an inner blossom's dual
        self.arc_filter = ArcFilter(self.nesting, self.worklist)
        self.roots = self.steps = self.visits = 0
        self.augmentations = self.shrinks = self.expansions = self.dual_steps = 0
        self.graph.deficiency[self.sink] = 0
        extent: Any = half or (0, self.sink, None)
        self.start, self.stop, self.on_boundary = extent
        self.is_half, self.max_time = half is not None, HALF_CLOCK if half else MAX_CLOCK
        self.may_filter = not self.is_half and self.graph.size >= FILTERED_DEGREE * self.n
        self.is_matching = True
        for v in range(self.start, self.stop):
            self.is_matching &= self.graph.factor.upper[v] <= 1 and self.graph.deficiency[v] >= 0
            self.roots += self.graph.deficiency[v] != 0 and not self._is_on_boundary(v)
        self.roots_at_end = self.roots // LEFT_OVER if half else 0
        self._start_trees()

    def fix_sink(self, deficiency: int) -> None:
        """Ask for a change in the sink's degree, once no other vertex has a deficiency."""
        self.graph.deficiency[self.sink] = deficiency
        if deficiency:
            self.roots += 1
            self.is_matching = False
            self._start_tree(self.sink)

    def run(self, deadline: Deadline, budget: float) -> Status:
        """Search until done, or until the deadline or the ``budget`` of augmentations is passed.

        Raises OverflowError if it is compiled and the duals outgrow 64 bits.
        """
        try:
            return self._run(deadline, budget)
        finally:
            self.arc_filter.open_all()

    def _run(self, deadline: Deadline, budget: float) -> Status:
        while self.roots > self.roots_at_end:
            if deadline.expired() or self.augmentations > budget:
                return "limit"
            until = self.steps + min(max(self.steps // 2, SHORTEST_POLL), LONGEST_POLL)
            with cython.nogil:
                stuck = self._advance(until)
                if self.arc_filter.is_active or (self.may_filter and not (self.waiting or stuck)):
                    self.arc_filter.update(self.steps, stuck)
                    stuck = False
            if stuck and self.events.size and not self.is_half:
                raise OverflowError("the duals need more than 64 bits")
            if stuck:
                return "infeasible"  # the duals can move for ever
        return "optimal"

    def counts(self) -> dict[str, int]:
        return {
            "augmentations": self.augmentations,
            "blossoms shrunk": self.shrinks,
            "blossoms expanded": self.expansions,
            "dual steps": self.dual_steps,
            "search steps": self.steps,
        }

    def _advance(self, until: int) -> bool:
        """Work up to this count of steps, and return whether the search is stuck."""
        while self.roots > self.roots_at_end and self.steps < until:
            if self.worklist.size:
                v = self.worklist.peek(0)
                self._scan(v, self.worklist.pop())
            elif self.waiting and (not self.events.size or self.events.min_key() > 0):
                self.nesting.clock = 1
                self._start_trees()
            elif not self.events.size or self._is_too_late(self.events.min_key()):
                return True
            else:
                self._handle_event(self.events.pop())
        return False

    def _is_too_late(self, time: int) -> bool:
        """Tell whether by this time a closed edge could be tight, or a compiled dual overflow."""
        if self.arc_filter.is_active and time > self.arc_filter.horizon:
            return True
        return cython.compiled and time > self.max_time

    def _start_trees(self) -> None:
        self.waiting = False
        for v in range(self.start, self.stop):
            node = self.vertices[v].node
            if (
                self.graph.deficiency[v]
                and not self.vertices[node].label
                and not self._is_on_boundary(node)
            ):
                if (self.vertices[v].level + self.vertices[node].shift) & 1 == self.nesting.clock:
                    self._start_tree(v)
                else:
                    self.waiting = True

    def _start_tree(self, v: int) -> None:
        node = self.vertices[v].node
        self.forest.make_root(node, v)
        self._enter(
            node, -1 if self.vertices[node].part == node and self.graph.deficiency[v] < 0 else 1
        )

    # Events and scans

    def _handle_event(self, owner: int) -> None:
        """Advance the clock to the event of this owner, and act on it."""
        self.steps += 1
        self.dual_steps += self.events.of[owner].key > self.nesting.clock
        self.nesting.clock = self.events.of[owner].key
        if owner >= self.n:
            self._expand(owner - self.n)
            return
        move = self.events.of[owner].payload
        self._prefetch_event()
        was_free = not self.vertices[self.vertices[owner].node].label
        self._follow(owner, move)
        if not (was_free and self.vertices[self.vertices[owner].node].label):
            self.worklist.add(owner, UP | DOWN)  # the event stood for its later moves too

    def _scan(self, v: int, directions: int) -> None:
        """Follow the moves of v in these directions."""
        node = self.vertices[v].node
        if self.vertices[node].label < 0 and self.vertices[node].part != node:
            # Since v was queued its blossom has become inner, and only the base move can fall.
            self.steps += 1
            if self.graph.tail(self.vertices[node].base) == v:
                self._follow(v, self.vertices[node].base)
            return
        first, stop = self.graph.first[v], self.graph.first[v + 1]
        self.steps += 1 + stop - first
        if directions & UP:
            if self.n > CACHED:
                self._prefetch(first, min(stop, first + 32))
            self._scan_rises(v)
        if directions & DOWN:
            for arc in range(first, stop):
                if self.graph.open[arc] & DOWN:
                    self._follow(v, 2 * arc + 1)

    def _prefetch(self, first: int, stop: int) -> None:
        """Prefetch what a scan of these arcs reads, since on a large graph it waits for memory."""
        if cython.compiled:
            prefetch(cython.address(self.graph.first[self.worklist.peek(4)]))
            soon = self.graph.first[self.worklist.peek(2)]
            prefetch(cython.address(self.graph.open[0]) + soon)
            for offset in range(0, 12, 4):
                prefetch(self.graph.arcs + soon + offset)
            for arc in range(first, stop):
                w = self.graph.arcs[arc].head * (self.graph.open[arc] & UP)  # with no branch
                prefetch(self.vertices + w)
                prefetch(self.events.of + w)

    def _prefetch_event(self) -> None:
        """Prefetch what the event that will probably come next reads."""
        if cython.compiled and self.events.size and self.events.entries[0].item < self.n:
            owner = self.events.entries[0].item
            prefetch(self.vertices + owner)
            prefetch(self.forest.nodes + owner)
            prefetch(cython.address(self.graph.first[owner]))
            prefetch(self.graph.arcs + (self.events.of[owner].payload >> 1))
            prefetch(cython.address(self.graph.open[self.events.of[owner].payload >> 1]))

    def _scan_rises(self, v: int) -> None:
        """`_follow` each rising move of v, with a short cut where both its effects are +1."""
        vertices, arcs, clock = self.vertices, self.graph.arcs, self.nesting.clock
        here = vertices[v].node
        level = vertices[v].level + vertices[here].shift + vertices[here].label * clock
        for arc in range(self.graph.first[v], self.graph.first[v + 1]):
            if not self.graph.open[arc] & UP:
                continue
            w = arcs[arc].head
            here, there = vertices[v].node, vertices[w].node
            if here == there and w != v:
                continue
            if w == v or not vertices[here].base & vertices[there].base & 1:
                self._follow(v, 2 * arc)  # a loop, or beside a base edge that can rise
                continue
            rate = vertices[here].label + vertices[there].label
            if rate > 0:
                far_level = (
                    vertices[w].level + vertices[there].shift + vertices[there].label * clock
                )
                slack = arcs[arc].cost - level - far_level
                if slack:
                    self._schedule(v, 2 * arc, slack, rate)
                else:
                    self._follow(v, 2 * arc)

    def _follow(self, v: int, move: int) -> None:
        """Act on a move of v while it is tight and falling; then schedule its event."""
        vertices, arc = self.vertices, move >> 1
        w = self.graph.arcs[arc].head
        mirror = 2 * self.graph.arcs[arc].twin + (move & 1)
        while self.graph.open[arc] & (1 + (move & 1)):
            here, there = vertices[v].node, vertices[w].node
            if here == there and vertices[here].part != here:
                return
            near, far = self.nesting.effect(here, move), self.nesting.effect(there, mirror)
            rate = near * vertices[here].label + far * vertices[there].label
            if rate <= 0:
                return
            slack = self.nesting.slack(v, move)
            if slack:
                self._schedule(v, move, slack, rate)
                return
            if rate == 2 or (there == self.sink and not vertices[there].label):
                self._meet(here, there, move)
            elif self._is_on_boundary(here) or self._is_on_boundary(there):
                self._give_up(here if vertices[here].label else there)
                return
            elif vertices[here].label:
                self._grow(there, -far, here, mirror)
                return
            else:
                self._grow(here, -near, there, move)
                return

    def _schedule(self, v: int, move: int, slack: int, rate: int) -> None:
        """Give the event to the end that is cheaper to scan: a free one, or one with fewer arcs."""
        w, time = self.graph.arcs[move >> 1].head, self.nesting.clock + (slack >> (rate - 1))
        if rate == 1:
            theirs = not self.vertices[self.vertices[w].node].label and w != self.sink
            theirs = theirs and not self._is_on_boundary(w)
        else:
            degree = self.graph.first[v + 1] - self.graph.first[v]
            theirs = self.graph.first[w + 1] - self.graph.first[w] < degree
        if theirs:
            v, move = w, 2 * self.graph.arcs[move >> 1].twin + (move & 1)
        if not self.events.of[v].rank or time < self.events.of[v].key:
            self.events.offer(v, time, move)

    def _enqueue(self, node: int, effect: int) -> None:
        """Put on the worklist a node's moves with this effect, whose slacks now fall faster."""
        part = self.vertices[node].part
        if part == node:
            self.worklist.add(node, UP if effect > 0 else DOWN)
        elif effect > 0:
            v = self.nesting.parts[part].first
            for _ in range(self.nesting.parts[part].size):
                self.worklist.add(v, UP | DOWN)
                v = self.nesting.next[v]
        elif self.vertices[node].base >= 0:
            base = self.vertices[node].base
            self.worklist.add(self.graph.tail(base), 1 + (base & 1))

    # Growing and pruning

    def _grow(self, node: int, label: int, parent: int, move: int) -> None:
        if cython.compiled:  # the node's other arcs lie beside this one, and are scanned soon
            prefetch(cython.address(self.graph.first[node]))
            prefetch(cython.address(self.graph.open[move >> 1]))
            prefetch(self.graph.arcs + (move >> 1))
            prefetch(self.events.of + node)
        self.forest.attach(node, parent, move)
        self._enter(node, label)

    def _enter(self, node: int, label: int) -> None:
        """Label a free node."""
        self.nesting.relabel(node, label)
        self._enqueue(node, label)
        if self.vertices[node].part == node:
            self.events.remove(node)
        elif label < 0:
            self.events.offer(self.n + node, self.nesting.clock + self.nesting.node_dual(node), 0)

    def _leave(self, node: int) -> None:
        """Detach a node from its tree, on its way to being free or inside a blossom."""
        self.forest.detach(node)
        if self.vertices[node].part != node:
            self.events.remove(self.n + node)

    def _prune(self, node: int) -> None:
        """Free a node and everything below it."""
        while node >= 0 and self.vertices[node].label:
            self._leave(node)
            is_outer_vertex = self.vertices[node].label > 0 and self.vertices[node].part == node
            if not (self.is_matching and is_outer_vertex):  # whose one used edge is freed with it
                self._enqueue(node, -self.vertices[node].label)
            self.nesting.relabel(node, 0)
            node = self.forest.first_orphan()

    def _is_on_boundary(self, node: int) -> bool:
        return self.is_half and self.on_boundary[node]

    def _give_up(self, node: int) -> None:
        """Leave a node's tree to the whole graph's search, and put its root on the boundary."""
        root = self.vertices[self.forest.nodes[node].root].node
        self._prune(root)
        self.on_boundary[root] = True
        self.roots -= 1

    def _parent(self, node: int) -> int:
        move = self.forest.nodes[node].move
        return -1 if move < 0 else self.vertices[self.graph.arcs[move >> 1].head].node

    def _meet(self, here: int, there: int, move: int) -> None:
        """Augment or shrink, where a tight move joins a tree to another, the sink or itself."""
        root = self.forest.nodes[here].root
        if not self.vertices[there].label or self.forest.nodes[there].root != root:
            self._augment(here, there, move, False)
            return
        apex = self._common_ancestor(here, there)
        if apex == root and not -2 < self.graph.deficiency[root] < 2:
            self._augment(here, there, move, True)
        else:
            self._shrink(here, there, move, apex)

    def _common_ancestor(self, left: int, right: int) -> int:
        """Return the nearest common ancestor. Climbing from both in turn takes O(the cycle)."""
        self.visits += 1
        while True:
            if left >= 0:
                if self.forest.nodes[left].visit == self.visits:
                    return left
                self.forest.nodes[left].visit = self.visits
                left = self._parent(left)
            left, right = right, left

    # Augmenting

    def _augment(self, here: int, there: int, move: int, closed: bool) -> None:
        """Push all that fits along the trail through ``move``; a ``closed`` one has one root."""
        self.augmentations += 1
        amount = self._bottleneck(here, self.graph.room(move), closed)
        far_break = -1
        if self.vertices[there].label:
            amount = self._bottleneck(there, amount, closed)
            far_break = self._push_to_root(there, self.graph.mirror(move), amount)
        self.graph.push(move, amount)
        self._prune(self._push_to_root(here, move, amount))
        self._prune(far_break)

    def _bottleneck(self, node: int, amount: int, closed: bool) -> int:
        """Return how much, up to ``amount``, can be pushed from a node to its root."""
        while amount > 1:
            if self.vertices[node].part != node:
                return 1
            if self.forest.nodes[node].move < 0:
                return min(
                    amount, self.graph.deficiency[node] * self.vertices[node].label >> closed
                )
            amount = min(amount, self.graph.room(self.forest.nodes[node].move))
            node = self._parent(node)
        return amount

    def _push_to_root(self, node: int, below: int, amount: int) -> int:
        """Push an amount from a node to its root. Return the highest node to prune, or -1."""
        broken = -1
        while True:
            above = self.forest.nodes[node].move
            if self.vertices[node].part != node:
                self.vertices[node].base = (below if self.vertices[node].label > 0 else above) ^ 1
                broken = node
            if above < 0:
                break
            self.graph.push(above, amount)
            if not self.graph.open[above >> 1] & (1 + (above & 1)):
                broken = node
            node, below = self._parent(node), self.graph.mirror(above)
            self.steps += 1
        root = self.forest.nodes[node].root
        self.graph.deficiency[root] -= amount if self.graph.deficiency[root] > 0 else -amount
        if self.graph.deficiency[root]:
            return broken
        self.roots -= 1
        return node

    # Blossoms

    def _shrink(self, here: int, there: int, move: int, apex: int) -> None:
        self.shrinks += 1
        self.nesting.link(here, 1, self.vertices[here].label, move)
        self._link_path(here, apex, 0)
        self._link_path(there, apex, 1)
        self._absorb(apex)
        parent, base = self._parent(apex), self.forest.nodes[apex].move
        node = self.nesting.shrink(self.vertices[apex].part, base)
        if parent < 0:
            self.forest.make_root(node, self.forest.nodes[apex].root)
        else:
            self.forest.attach(node, parent, base)
        self.forest.adopt(node)

    def _link_path(self, node: int, apex: int, side: int) -> None:
        """Turn the tree path up to the apex into links of a cycle."""
        while node != apex:
            self.nesting.link(node, side, -self.vertices[node].label, self.forest.nodes[node].move)
            self._absorb(node)
            node = self._parent(node)

    def _absorb(self, node: int) -> None:
        self._leave(node)
        if self.vertices[node].part == node or self.vertices[node].label < 0:
            self._enqueue(node, -self.vertices[node].label)

    def _expand(self, node: int) -> None:
        """Replace an inner blossom, whose dual is zero, by its parts."""
        self.expansions += 1
        entry, base = self.forest.nodes[node].move, self.vertices[node].base
        v = self.graph.tail(entry)
        if (
            v == self.graph.tail(base)
            and entry & 1 == base & 1
            and self.nesting.parts[v].parent == self.vertices[node].part
        ):
            # The trail from entry to base is the whole cycle, which is thus an outer blossom.
            self.vertices[node].base = entry
            self._enter(node, 1)
            return
        parent = self._parent(node)
        self.forest.detach(node)
        last = part = self.nesting.expand(node)
        self._grow_through(parent, entry, last)
        while True:
            node = self.nesting.parts[part].node
            if not self.vertices[node].label:
                self._enqueue(node, 1)
                self._enqueue(node, -1)
            part = self.nesting.next_part(part)
            if part == last:
                break

    def _grow_through(self, parent: int, move: int, last: int) -> None:
        """Grow the tree round an expanded cycle, from the entry ``move`` to the base part."""
        ends = self.nesting.ends
        node = self.vertices[self.graph.tail(move)].node
        label = 1 if self.vertices[node].part == node and move & 1 else -1
        end = self.nesting.end_with(self.vertices[node].part, label)
        self._grow(node, label, parent, move)
        while end >> 1 != last:
            mate = ends[end].mate
            parent, node = node, self.nesting.parts[mate >> 1].node
            self._grow(node, -ends[mate].effect, parent, ends[mate].move)
            end = mate ^ 1
        self.forest.adopt(node)
