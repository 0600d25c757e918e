"""The ``expansion`` method: restate the problem as a plain matching, and solve that.

A vertex becomes b copies, and an edge that only the degrees limit joins every copy of one end to
every copy of the other (Urquhart 1967, §6.2). Each unit of any other edge becomes Tutte's gadget:
two new vertices, which must be matched either to each other or to a copy of each end.

The expansion has O(b² m) edges, or O(b · capacity · m) with gadgets. Its duals are not duals of
the original problem, so the proof comes from a direct search: x is the expansion's own, and it
passes the check only if the two searches agree.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cutplane.combinatorial import primal_dual
from cutplane.model.arrays import Ints, Mask, sum_by
from cutplane.model.deadline import Deadline
from cutplane.model.errors import NotApplicableError
from cutplane.model.limits import UNBOUNDED
from cutplane.model.problems.instance import Instance
from cutplane.model.results.result import Outcome

MAX_SIZE = 10_000_000  # vertices and edges together


class Expansion(NamedTuple):
    """``origin`` gives, for each edge of ``plain``, the edge whose use it stands for, or -1.

    A gadget's edges all have their edge's gain, so it collects that gain once more than it
    should, used or not. ``gadgets`` gives each gadget's edge.
    """

    plain: Instance
    origin: Ints
    gadgets: Ints


def run(instance: Instance, deadline: Deadline, previous: Outcome | None = None) -> Outcome:
    """Solve the expansion. A ``previous`` outcome is ignored, since it is of another expansion."""
    plain, origin, _ = expand(instance)
    matching = primal_dual.run(plain, deadline)
    counts = {**matching.counts, "expanded vertices": plain.n, "expanded edges": plain.m}
    proof = primal_dual.run(instance, deadline)
    x = None
    if matching.x is not None:
        used = origin[matching.x > 0]
        x = np.bincount(used[used >= 0], minlength=instance.m)
    status = "limit" if proof.status == "limit" else matching.status
    return Outcome(status, x, None if proof.status != status else proof.certificate, counts)


def expand(instance: Instance) -> Expansion:
    """Return the plain matching problem, whose vertices with ``lower`` 1 must be matched."""
    limits = instance.edge_limits()
    copies = _copies(instance, limits)
    tail, head = instance.tail, instance.head
    direct = limits >= replace(instance, upper=copies).implied_capacity()
    _refuse_if_large(copies, copies[tail], copies[head], np.where(direct, 0, limits), direct)
    first = np.cumsum(copies) - copies

    edge, pair = _each(np.where(direct, copies[tail] * copies[head], 0))
    left, right = np.divmod(pair, copies[head[edge]])
    kept = (tail[edge] != head[edge]) | (left < right)
    edge, left, right = edge[kept], left[kept], right[kept]

    gadgets = _each(np.where(direct, 0, limits))[0]
    near = copies.sum() + 2 * np.arange(len(gadgets))
    out, out_copy = _each(copies[tail[gadgets]])
    back, back_copy = _each(copies[head[gadgets]])
    groups = [  # tails, heads, and the edge that they belong to; the first two show its use
        (first[tail[edge]] + left, first[head[edge]] + right, edge),
        (first[tail[gadgets[out]]] + out_copy, near[out], gadgets[out]),
        (first[head[gadgets[back]]] + back_copy, near[back] + 1, gadgets[back]),
        (near, near + 1, gadgets),
    ]
    tails, heads, origin = map(np.concatenate, zip(*groups, strict=True))
    vertex, copy = _each(copies)
    required = np.concatenate([copy < instance.lower[vertex], np.ones(2 * len(gadgets), np.int64)])
    plain = Instance(
        tails.astype(np.int32),
        heads.astype(np.int32),
        gain=instance.gain[origin],
        capacity=np.ones(len(origin), np.int64),
        lower=required,
        upper=np.ones_like(required),
        cardinality=None if instance.cardinality is None else instance.cardinality + len(gadgets),
    )
    origin[len(edge) + len(out) :] = -1
    return Expansion(plain, origin, gadgets)


def _copies(instance: Instance, limits: Ints) -> Ints:
    """Return how many copies each vertex gets: what its edges can use, within its bounds."""
    ends = np.concatenate([instance.tail, instance.head])
    reach = np.minimum(sum_by(ends, np.tile(limits, 2), instance.n), UNBOUNDED).astype(np.int64)
    return np.clip(reach, instance.lower, instance.upper)


def _refuse_if_large(copies: Ints, left: Ints, right: Ints, gadgets: Ints, direct: Mask) -> None:
    size = (
        copies.sum(dtype=float)
        + np.dot(left * direct, right.astype(float))
        + np.dot(gadgets, 3.0 + left + right)
    )
    if size > MAX_SIZE:
        raise NotApplicableError(
            f"the expansion into plain matching would have about {size:.2g} vertices and edges, "
            f"and the limit is {MAX_SIZE:,}; the method primal-dual needs no expansion"
        )


def _each(counts: Ints) -> tuple[Ints, Ints]:
    """Return every pair (i, j) with j < counts[i], as two arrays."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]
