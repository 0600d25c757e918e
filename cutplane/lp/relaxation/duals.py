"""Exact multipliers for the LP's rows, and the certificate that they make."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from cutplane.lp.relaxation.rows import RowWriter
from cutplane.model.arrays import (
    INT64_SAFE,
    BigInts,
    Floats,
    Ints,
    Vertices,
    big_ints,
    exact_product,
    no_ints,
)
from cutplane.model.cuts.reasons import SetInequality
from cutplane.model.limits import UNBOUNDED
from cutplane.model.problems.instance import Instance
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
        """Return the sum with duals of no more rows. Both denominators are powers of two."""
        denominator = max(self.denominator, other.denominator)
        ours, theirs = (
            exact_product(d.values, denominator // d.denominator) for d in (self, other)
        )
        padding = np.zeros(len(ours) - len(theirs), theirs.dtype)
        return Duals(ours + np.append(theirs, padding), denominator)

    @cached_property
    def floats(self) -> Floats:
        return self.values.astype(float) / float(self.denominator)

    def with_valid_signs(self, upper: Ints) -> Duals:
        """Return these, with 0 for each value to which LP noise has given the wrong sign."""
        values, n = self.values.copy(), len(upper)
        values[:n][(values[:n] > 0) & (upper == UNBOUNDED)] = 0
        values[n + 1 :][values[n + 1 :] < 0] = 0
        return Duals(values, self.denominator)

    def certificate(
        self, sets: list[tuple[SetInequality, int]], instance: Instance, writer: RowWriter
    ) -> Certificate:
        """Return the certificate of the degree rows, the cardinality and these sets' duals."""
        sets = sorted(sets, key=lambda each: len(each[0].handle))
        duals = big_ints(dual for _, dual in sets)
        forest = _forest([inequality for inequality, _ in sets], duals, instance, writer)
        values, unit = self.values, Fraction(1, self.denominator)
        return Certificate(values[: instance.n], forest, unit, int(values[instance.n]))


def _forest(
    cuts: list[SetInequality], duals: BigInts, instance: Instance, writer: RowWriter
) -> BlossomForest:
    """Return the cuts, which come smallest first, stored by reference where they nest."""
    parent, layers = nest([cut.handle for cut in cuts], instance.n)
    members = [np.column_stack([layer[layer >= 0], np.flatnonzero(layer >= 0)]) for layer in layers]
    saturated, at_lower = np.zeros(instance.m, bool), np.zeros(instance.n, bool)
    saturated[np.concatenate([no_ints(), *(cut.teeth for cut in cuts)])] = True
    at_lower[np.concatenate([no_ints(), *(cut.slack_teeth for cut in cuts)])] = True
    edge_flips, vertex_flips = [], []
    if saturated.any():
        edge_flips = [_surplus(writer.leaving(cut.handle, saturated), cut.teeth) for cut in cuts]
    if at_lower.any():
        vertex_flips = [_surplus(cut.handle[at_lower[cut.handle]], cut.slack_teeth) for cut in cuts]
    return BlossomForest(
        duals=duals,
        parent=parent,
        members=np.concatenate(members),
        saturated=np.flatnonzero(saturated),
        at_lower=np.flatnonzero(at_lower),
        edge_flips=_numbered(edge_flips),
        vertex_flips=_numbered(vertex_flips),
    )


def nest(handles: list[Vertices], n: int) -> tuple[Ints, list[Vertices]]:
    """Part handles, which come smallest first, into laminar layers.

    Each goes into the first layer where it crosses no larger one. Returns each handle's parent in
    its layer, and for each layer the smallest handle around each vertex; -1 stands for none.
    """
    parent, layers = np.full(len(handles), -1), [np.full(n, -1, np.int32)]
    for index, handle in reversed(list(enumerate(handles))):
        for layer in layers:
            around = layer.take(handle)
            if not np.count_nonzero(around != around[0]):
                parent[index] = around[0]
                break
        else:
            layers.append(layer := np.full(n, -1, np.int32))
        layer[handle] = index
    return parent, layers


def _surplus(by_rule: BigInts, teeth: BigInts) -> Ints:
    """Return what the forest's rule would make teeth, less the true teeth, which it includes."""
    if len(by_rule) == len(teeth):
        return no_ints()
    return np.array(sorted(set(by_rule.tolist()).difference(teeth.tolist())), np.int64)


def _numbered(groups: list[Ints]) -> Ints:
    if not groups:
        return no_pairs()
    numbers = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
    return np.column_stack([numbers, np.concatenate(groups)])
