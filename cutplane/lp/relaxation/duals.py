"""Exact multipliers for the LP's rows, and the certificate that they make."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from cutplane.lp.relaxation.pool import CutPool, Row
from cutplane.model.arrays import (
    INT64_SAFE,
    BigInts,
    Floats,
    Ints,
    big_ints,
    exact_product,
    no_ints,
)
from cutplane.model.cuts.blossom import Cut
from cutplane.model.limits import UNBOUNDED
from cutplane.model.results.certificate import BlossomForest, Certificate, no_pairs


@dataclass(frozen=True, eq=False)
class Duals:
    """``values`` / ``denominator``: for the vertices, then the cardinality, then the pool's rows.

    A pool row's multiplier is that of its whole inequality, not of its difference row.
    """

    values: BigInts
    denominator: int = 1

    @classmethod
    def rounded(cls, values: Floats, denominator: int) -> Duals:
        counts = np.rint(values * float(denominator))
        small = np.abs(counts).max(initial=0) < INT64_SAFE
        return cls(counts.astype(np.int64) if small else big_ints(map(int, counts)), denominator)

    def plus(self, other: Duals) -> Duals:
        """The sum with duals of as many rows or fewer. Both denominators are powers of two."""
        denominator = max(self.denominator, other.denominator)
        ours, theirs = (
            exact_product(d.values, denominator // d.denominator) for d in (self, other)
        )
        padding = np.zeros(len(ours) - len(theirs), theirs.dtype)
        return Duals(ours + np.append(theirs, padding), denominator)

    def as_floats(self) -> Floats:
        return self.values.astype(float) / float(self.denominator)

    def with_valid_signs(self, upper: Ints) -> Duals:
        """Zero in place of the values to which LP noise has given a sign that proves nothing."""
        values, n = self.values.copy(), len(upper)
        values[:n][(values[:n] > 0) & (upper == UNBOUNDED)] = 0
        values[n + 1 :][values[n + 1 :] < 0] = 0
        return Duals(values, self.denominator)

    def certificate(self, pool: CutPool, rows: Sequence[Row] | None = None) -> Certificate:
        """The certificate of the degree bounds and blossoms; other rows are left out.

        ``rows`` are those that the duals belong to, if the pool has changed since.
        """
        n = pool.instance.n
        duals = zip(
            pool.rows if rows is None else rows, self.values[n + 1 :].tolist(), strict=False
        )
        blossoms = [(row.cut, dual) for row, dual in duals if dual > 0 and row.cut]
        blossoms.sort(key=lambda blossom: len(blossom[0].handle))
        forest = blossom_forest(
            [cut for cut, _ in blossoms], big_ints(z for _, z in blossoms), pool
        )
        return Certificate(
            self.values[:n], forest, Fraction(1, self.denominator), int(self.values[n])
        )


def blossom_forest(cuts: list[Cut], duals: BigInts, pool: CutPool) -> BlossomForest:
    """Store cuts, which come smallest first, by reference to each other where they nest."""
    parent, members = _nest(cuts, pool.instance.n)
    saturated, at_lower = np.zeros(pool.instance.m, bool), np.zeros(pool.instance.n, bool)
    saturated[np.concatenate([no_ints(), *(cut.teeth for cut in cuts)])] = True
    at_lower[np.concatenate([no_ints(), *(cut.slack_teeth for cut in cuts)])] = True
    edge_flips, vertex_flips = [], []
    if saturated.any():
        edge_flips = [
            _surplus(pool.writer.leaving(cut.handle, saturated), cut.teeth) for cut in cuts
        ]
    if at_lower.any():
        vertex_flips = [_surplus(cut.handle[at_lower[cut.handle]], cut.slack_teeth) for cut in cuts]
    return BlossomForest(
        duals=duals,
        parent=parent,
        members=members,
        saturated=np.flatnonzero(saturated),
        at_lower=np.flatnonzero(at_lower),
        edge_flips=_numbered(edge_flips),
        vertex_flips=_numbered(vertex_flips),
    )


def _nest(cuts: list[Cut], n: int) -> tuple[Ints, Ints]:
    """Largest first, put each handle in the first laminar layer where it crosses nothing."""
    parent = np.full(len(cuts), -1)
    layers = [np.full(n, -1)]  # the smallest handle so far around each vertex
    for index in reversed(range(len(cuts))):
        handle = cuts[index].handle
        for layer in layers:
            around = layer[handle]
            if not np.count_nonzero(around != around[0]):
                parent[index] = around[0]
                break
        else:
            layers.append(layer := np.full(n, -1))
        layer[handle] = index
    members = [np.column_stack([layer[layer >= 0], np.flatnonzero(layer >= 0)]) for layer in layers]
    return parent, np.concatenate(members)


def _surplus(by_rule: BigInts, teeth: BigInts) -> Ints:
    """What the forest's rule would make teeth, which includes all that are, and should not."""
    if len(by_rule) == len(teeth):
        return no_ints()
    return np.array(sorted(set(by_rule.tolist()).difference(teeth.tolist())), np.int64)


def _numbered(groups: list[Ints]) -> Ints:
    if not groups:
        return no_pairs()
    numbers = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
    return np.column_stack([numbers, np.concatenate(groups)])
