"""Comb inequalities: their conditions, their rows, and what their multipliers charge an edge."""

import math
from collections.abc import Mapping
from fractions import Fraction

import numpy as np

from cutplane.model.arrays import BigInts, Ints, big_ints, sum_by
from cutplane.model.cuts.comb import Comb
from cutplane.model.cuts.constraint import IntegerRow
from cutplane.model.cuts.matrix import edges_in_rows, set_matrix, sparse_rows
from cutplane.model.cuts.reasons import Subtour
from cutplane.model.errors import VerificationError
from cutplane.model.problems.problem import Problem


def check_comb(comb: Comb, n: int, is_tour: bool) -> None:
    """Raise VerificationError unless the comb meets the conditions under which it holds."""
    if fault := _fault(comb, n) if is_tour else "it holds for tours only":
        raise VerificationError("derivation", f"a comb is false: {fault}")


def comb_row(comb: Comb, problem: Problem, is_tour: bool) -> IntegerRow:
    """Return a comb's inequality with all its edges listed, or raise VerificationError."""
    check_comb(comb, problem.n, is_tour)
    sets = [Subtour(each) for each in comb.sets]
    edges = edges_in_rows(problem.graph, sets)
    counts = set_matrix(problem.graph, sets, edges).sum(axis=0)
    return IntegerRow.derived(comb, problem, edges, counts, comb.rhs)


class CombPrices:
    """What some combs add to a bound, in counts of a unit, without listing their edges.

    An edge is charged a comb's multiplier for each of the comb's sets that holds both its ends.
    No charge is negative, so a search for underpriced edges that overlooks them misses none.

    Attributes:
        total: The multipliers times the right-hand sides.
    """

    def __init__(
        self, multipliers: Mapping[Comb, Fraction], unit: Fraction, problem: Problem, is_tour: bool
    ) -> None:
        for comb, multiplier in multipliers.items():
            check_comb(comb, problem.n, is_tour)
            if multiplier < 0:
                raise VerificationError("dual sign", "a comb has a negative multiplier")
        # Any multipliers give a bound, so they may be rounded to whole counts.
        counts = {comb: math.floor(each / unit) for comb, each in multipliers.items()}
        self.total = sum(count * comb.rhs for comb, count in counts.items())
        self._graph = problem.graph
        self._charges = big_ints(count for comb, count in counts.items() for _ in comb.sets)
        sets = [each for comb in counts for each in comb.sets]
        self._sets_at = sparse_rows(sets, problem.n).astype(bool).T.tocsr()

    def of(self, edges: Ints) -> BigInts:
        """Return the charges on these edges, in time linear in the sets that hold their ends."""
        tail, head = self._graph.ends(edges)
        inside = self._sets_at[tail].multiply(self._sets_at[head]).tocoo()
        return sum_by(inside.row, self._charges[inside.col], len(edges))


def _fault(comb: Comb, n: int) -> str | None:
    """Return the condition that the comb breaks, in words, or None."""
    if len(comb.teeth) < 3 or len(comb.teeth) % 2 == 0:
        return f"it has {len(comb.teeth)} teeth, and needs an odd number from 3 up"
    vertices = np.concatenate(comb.sets)
    if vertices.dtype.kind != "i" or ((vertices < 0) | (vertices >= n)).any():
        return "it has an unknown vertex"
    handle, teeth = set(comb.handle.tolist()), [tooth.tolist() for tooth in comb.teeth]
    if len(handle) + len(set().union(*teeth)) < len(vertices):
        return "two teeth meet, or a set has a vertex twice"
    if any(handle.isdisjoint(tooth) or handle.issuperset(tooth) for tooth in teeth):
        return "each tooth needs a vertex in the handle, and one outside"
    return None
