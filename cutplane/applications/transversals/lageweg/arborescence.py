# cython: language_level=3
# mypy: disable-error-code="valid-type, type-arg"
"""The labelling process, the dual variable change and the breakthrough of Lageweg's §3.

The graph has a vertex a_i for each set of family A, b_j for each of B, and two, ea_k and eb_k,
for each element. The steps are named as in the paper, L1 to L6 and D1 to D7, and so are the
pointers rb and minu of §6. Invariant: the duals are feasible, u_i + v_j + w_k ≥ c_k, and every
optimality condition holds but that an unmatched a_i has u_i = 0.
"""

from typing import Any

import cython
import numpy as np

NONE = cython.declare(cython.int, -1)
FROM_EB = cython.declare(cython.int, -2)  # the label of an ea_k that is to leave the matching
POLL_EVERY = cython.declare(cython.longlong, 20_000)  # vertices scanned


@cython.final
@cython.cclass
class Lists:
    """List i is ``item[start[i]]`` to ``item[start[i + 1] - 1]``."""

    start: cython.int[::1]
    item: cython.int[::1]

    def __init__(self, owner: Any, item: Any, count: int) -> None:
        order = np.argsort(owner, kind="stable")
        self.start = np.searchsorted(owner[order], np.arange(count + 1)).astype(np.int32)
        self.item = item[order]


@cython.final
@cython.cclass
class Labelled:
    """The labelled vertices of one kind, in order. The first ``scanned`` have been scanned."""

    has: cython.uchar[::1]
    vertex: cython.int[::1]
    count: cython.int
    scanned: cython.int

    def __init__(self, size: int) -> None:
        self.has = np.zeros(size, np.uint8)
        self.vertex = np.zeros(size, np.int32)
        self.count = self.scanned = 0

    @cython.cfunc
    def add(self, vertex: cython.int) -> cython.void:
        self.has[vertex] = True
        self.vertex[self.count] = vertex
        self.count += 1

    @cython.cfunc
    def next(self) -> cython.int:
        self.scanned += 1
        return self.vertex[self.scanned - 1]

    @cython.cfunc
    def restart(self, keep_labels: cython.bint) -> cython.void:
        at: cython.int
        for at in range(self.count):
            self.has[self.vertex[at]] = keep_labels
        self.count = self.scanned = 0


@cython.final
@cython.cclass
class Arborescence:
    """A matching, its duals, and the arborescence that grows from one unmatched a_i."""

    elements_of_a: Lists
    elements_of_b: Lists
    b_sets_of: Lists
    c: cython.longlong[::1]
    u: cython.longlong[::1]
    v: cython.longlong[::1]
    w: cython.longlong[::1]
    match_of_a: cython.int[::1]
    match_of_b: cython.int[::1]
    ra: cython.int[::1]  # the a_i that ea_k is matched to
    rb: cython.int[::1]  # a b_j of least v_j at eb_k: its match, if it has one
    minu: cython.int[::1]  # a labelled a_i of least u_i at ea_k, for each k in ``near``
    a: Labelled
    b: Labelled
    ea: Labelled
    eb: Labelled
    near: Labelled  # the elements of labelled sets a_i
    label_of_ea: cython.int[::1]
    label_of_b: cython.int[::1]
    free_b: cython.int  # an unmatched b_j that has been labelled
    floor: cython.longlong
    limit: cython.longlong
    infinity: cython.longlong
    deadline: object
    next_poll: cython.longlong
    scans: cython.longlong
    dual_changes: cython.longlong
    augmentations: cython.longlong

    def __init__(self, first: Any, second: Any, c: Any, u: Any, limit: Any, deadline: Any) -> None:
        m, n, p = len(first), len(second), len(c)
        self.elements_of_a = Lists(first.owner, first.element, m)
        self.elements_of_b = Lists(second.owner, second.element, n)
        self.b_sets_of = Lists(second.element, second.owner, p)
        self.c, self.u, self.v, self.w = c, u, np.zeros(n, c.dtype), np.zeros(p, c.dtype)
        self.match_of_a, self.match_of_b = np.full(m, NONE, np.int32), np.full(n, NONE, np.int32)
        self.ra, self.rb, self.minu, self.label_of_ea = np.full((4, p), NONE, np.int32)
        np.asarray(self.rb)[second.element[::-1]] = second.owner[::-1]
        self.a, self.b = Labelled(m), Labelled(n)
        self.ea, self.eb, self.near = Labelled(p), Labelled(p), Labelled(p)
        self.label_of_b = np.full(n, NONE, np.int32)
        self.limit, self.infinity, self.deadline = limit, 4 * limit, deadline
        self.floor = -self.infinity
        self.next_poll = self.scans = self.dual_changes = self.augmentations = 0

    def matching(self) -> tuple[Any, Any]:
        return np.asarray(self.ra), np.where(np.asarray(self.ra) == NONE, NONE, self.rb)

    def duals(self) -> tuple[Any, Any]:
        return np.asarray(self.u), np.asarray(self.v)

    def labels(self) -> tuple[Any, Any]:
        return np.asarray(self.a.has), np.asarray(self.b.has)

    def counts(self) -> dict[str, int]:
        return {
            "dual_changes": self.dual_changes,
            "augmentations": self.augmentations,
            "scans": self.scans,
        }

    def maximise_weight(self, floor: cython.longlong) -> None:
        """§3: an augmenting path for each unmatched a_i. ``floor`` is what stands for u_i = 0."""
        root: cython.int
        self.floor = floor
        for root in range(len(self.u)):
            if self.match_of_a[root] != NONE or self.u[root] <= floor:
                continue
            self.start_at(root)
            while not self.grow():
                cheapest: cython.int = self.least_u()
                self.change_duals(min(self.u[cheapest] - floor, self.least_slack()))
                if self.u[cheapest] == floor:
                    self.release(cheapest)
                    break
            self.clear_labels(False)

    def maximise_cardinality(self) -> None:
        """§5, for c = u = 1: every edge is admissible, and the duals never change.

        No augmenting path ever enters an arborescence that has failed, so its labels stay.
        """
        root: cython.int
        for root in range(len(self.u)):
            self.start_at(root)
            self.clear_labels(not self.grow())

    def maximise_cardinality_then_weight(self) -> None:
        """§5: the weights c + M without M. Where only D1 limits a change, its a_i is given up."""
        root: cython.int
        for root in range(len(self.u)):
            self.start_at(root)
            while not self.grow():
                d: cython.longlong = self.least_slack()
                if d == self.infinity:
                    self.release(self.least_u())
                    break
                self.change_duals(d)
            self.clear_labels(False)

    # The labelling process

    @cython.cfunc
    def start_at(self, root: cython.int) -> cython.void:
        self.free_b = NONE
        self.a.add(root)

    @cython.cfunc
    def clear_labels(self, keep_labels: cython.bint) -> cython.void:
        self.a.restart(keep_labels)
        self.b.restart(keep_labels)
        self.ea.restart(keep_labels)
        self.eb.restart(keep_labels)
        self.near.restart(False)

    @cython.cfunc
    def grow(self) -> cython.bint:
        """Scan labelled vertices while any are left, and return whether a path was found (L2)."""
        while self.free_b == NONE:
            self.poll()
            if self.eb.scanned < self.eb.count:
                self.scan_eb(self.eb.next())
            elif self.a.scanned == self.a.count:
                return False
            elif self.u[self.a.vertex[self.a.scanned]] == self.floor:
                self.release(self.a.next())
                return True
            else:
                self.scan_a(self.a.next())
            self.scans += 1
        self.augment(self.shift_b(self.free_b))
        return True

    @cython.cfunc
    def scan_a(self, i: cython.int) -> cython.void:
        """Label the elements of A_i whose edge is tight, and keep minu for the others (L3)."""
        at: cython.int
        for at in range(self.elements_of_a.start[i], self.elements_of_a.start[i + 1]):
            k: cython.int = self.elements_of_a.item[at]
            if self.ea.has[k] or self.rb[k] == NONE:
                continue
            if self.slack(i, k, self.v[self.rb[k]]) == 0:
                self.label_ea(k, i)
            elif not self.near.has[k]:
                self.near.add(k)
                self.minu[k] = i
            elif self.u[i] < self.u[self.minu[k]]:
                self.minu[k] = i

    @cython.cfunc
    def label_ea(self, k: cython.int, label: cython.int) -> cython.void:
        """Label ea_k, and then its matched set of A, or else eb_k (L4)."""
        self.ea.add(k)
        self.label_of_ea[k] = label
        if self.ra[k] == NONE:
            self.eb.add(k)
        else:
            self.a.add(self.ra[k])

    @cython.cfunc
    def scan_eb(self, k: cython.int) -> cython.void:
        """Label the cheapest sets of B that hold k (L5), and the elements matched to them (L6)."""
        at: cython.int
        for at in range(self.b_sets_of.start[k], self.b_sets_of.start[k + 1]):
            j: cython.int = self.b_sets_of.item[at]
            if not self.b.has[j] and self.v[j] == self.v[self.rb[k]]:
                self.b.add(j)
                self.label_of_b[j] = k
                if self.match_of_b[j] == NONE:
                    self.free_b = j
                    return
                self.eb.add(self.match_of_b[j])
        if not self.ea.has[k] and self.w[k] == 0:
            self.label_ea(k, FROM_EB)

    @cython.cfunc
    def slack(self, i: cython.int, k: cython.int, v: cython.longlong) -> cython.longlong:
        return self.u[i] + v + self.w[k] - self.c[k]

    @cython.cfunc
    def poll(self) -> cython.void:
        if self.scans >= self.next_poll:
            self.next_poll = self.scans + POLL_EVERY
            if self.deadline.expired():  # type: ignore[attr-defined]
                raise TimeoutError

    # The dual variable change

    @cython.cfunc
    def least_u(self) -> cython.int:
        """Return the labelled a_i of least u_i, which gives the limit d1 on a dual change."""
        at: cython.int
        least: cython.int = self.a.vertex[0]
        for at in range(self.a.count):
            if self.u[self.a.vertex[at]] < self.u[least]:
                least = self.a.vertex[at]
        return least

    @cython.cfunc
    def least_slack(self) -> cython.longlong:
        """Return the largest dual change that stays feasible, u ≥ 0 aside: min(d2, d3, d4)."""
        at: cython.int
        k: cython.int
        v: cython.longlong
        d: cython.longlong = self.infinity
        self.next_poll -= self.near.count
        for at in range(self.near.count):
            k = self.near.vertex[at]
            if not self.ea.has[k]:
                same_state: cython.bint = self.eb.has[k] == self.b.has[self.rb[k]]
                v = self.v[self.rb[k]] if same_state else self.least_unlabelled_v(k)
                if v < self.infinity:
                    d = min(d, self.slack(self.minu[k], k, v))
        for at in range(self.eb.count):
            k = self.eb.vertex[at]
            if not self.ea.has[k]:
                d = min(d, self.w[k])
            v = self.least_unlabelled_v(k)
            if v < self.infinity:
                d = min(d, v - self.v[self.rb[k]])
        return d

    @cython.cfunc
    def least_unlabelled_v(self, k: cython.int) -> cython.longlong:
        at: cython.int
        least: cython.longlong = self.infinity
        for at in range(self.b_sets_of.start[k], self.b_sets_of.start[k + 1]):
            if not self.b.has[self.b_sets_of.item[at]]:
                least = min(least, self.v[self.b_sets_of.item[at]])
        return least

    @cython.cfunc
    def change_duals(self, d: cython.longlong) -> cython.void:
        """Change the labelled duals by d, and label the edges that become tight (D5 to D7)."""
        at: cython.int
        self.dual_changes += 1
        self.shift(self.u, self.a, -d)
        self.shift(self.v, self.b, d)
        self.shift(self.w, self.ea, d)
        self.shift(self.w, self.eb, -d)
        for at in range(self.b.count):
            self.renew_rb(self.b.vertex[at])
        self.eb.scanned = 0
        for at in range(self.near.count):
            k: cython.int = self.near.vertex[at]
            if not self.ea.has[k] and self.slack(self.minu[k], k, self.v[self.rb[k]]) == 0:
                self.label_ea(k, self.minu[k])

    @cython.cfunc
    def shift(
        self, duals: cython.longlong[::1], among: Labelled, d: cython.longlong
    ) -> cython.void:
        at: cython.int
        for at in range(among.count):
            duals[among.vertex[at]] += d
            if not -self.limit <= duals[among.vertex[at]] <= self.limit:
                raise OverflowError

    @cython.cfunc
    def renew_rb(self, j: cython.int) -> cython.void:
        """Find the cheapest set of B again for the elements of B_j, whose v_j has risen."""
        at: cython.int
        other: cython.int
        for at in range(self.elements_of_b.start[j], self.elements_of_b.start[j + 1]):
            k: cython.int = self.elements_of_b.item[at]
            if self.rb[k] == j and not self.eb.has[k]:
                for other in range(self.b_sets_of.start[k], self.b_sets_of.start[k + 1]):
                    if self.v[self.b_sets_of.item[other]] < self.v[self.rb[k]]:
                        self.rb[k] = self.b_sets_of.item[other]

    # The breakthrough

    @cython.cfunc
    def release(self, i: cython.int) -> cython.void:
        """Take the augmenting path that starts at a_i, and leaves it unmatched."""
        k: cython.int = self.match_of_a[i]
        self.match_of_a[i] = NONE
        self.augment(k)

    @cython.cfunc
    def augment(self, k: cython.int) -> cython.void:
        """Change the matching along the path back to the root from ea_k, which needs a set."""
        self.augmentations += 1
        while k != NONE:
            i: cython.int = self.label_of_ea[k]
            if i == FROM_EB:
                self.ra[k] = NONE
                k = self.shift_b(self.rb[k])
            else:
                self.ra[k] = i
                self.match_of_a[i], k = k, self.match_of_a[i]

    @cython.cfunc
    def shift_b(self, j: cython.int) -> cython.int:
        """Rematch along the path back from b_j, and return the first newly matched element."""
        while True:
            k: cython.int = self.label_of_b[j]
            self.match_of_b[j] = k
            self.rb[k], j = j, self.rb[k]
            if self.ra[k] == NONE:
                return k
