"""A comb as a row of the LP.

A large set S has far more edges inside it than leaving it. So the row is twice the comb's
inequality, less the degree equation of each vertex of each large set: that turns 2x(E(S)) into
-x(δ(S)). The row's dual is turned back before a proof sees it.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from cutplane.lp.relaxation.duals import Duals
from cutplane.lp.relaxation.rows import RowWriter
from cutplane.model.arrays import Ints, big_ints, sum_by
from cutplane.model.cuts.comb import Comb
from cutplane.model.cuts.constraint import IntegerRow
from cutplane.model.cuts.cut import Derived
from cutplane.model.cuts.reasons import NO_VERTICES
from cutplane.verify.program import IntegerProgram

LARGE = 10  # vertices, from which a set is written by the edges that leave it


class CombSide(Derived):
    """A comb as a cut's reason. Its ``row`` lists every edge inside its sets, so is made late."""

    def __init__(self, comb: Comb, program: IntegerProgram) -> None:
        vars(self).update(sign=1, rhs=comb.rhs)  # the base class is frozen
        self.comb, self._program = comb, program
        self.small = [each for each in comb.sets if len(each) < LARGE]
        self.large = [each for each in comb.sets if len(each) >= LARGE]
        self.subtracted = np.concatenate([NO_VERTICES, *self.large])  # the degree equations

    @cached_property
    def row(self) -> IntegerRow:
        return self._program.derived_row(self.comb)

    def key(self) -> tuple[object, ...]:
        """Return a value that is equal for equal inequalities, and can be hashed."""
        return self.comb.key()

    def written(self, writer: RowWriter) -> tuple[Ints, Ints, int]:
        """Return the LP row's edges, its coefficients and its right-hand side."""
        edges, coefficients = writer.inside_less_leaving(self.small, self.large)
        return edges, coefficients, 2 * self.rhs - 2 * len(self.subtracted)


def with_whole_combs(duals: Duals, reasons: Sequence[Any], n: int) -> Duals:
    """Return the duals of an LP with these cuts, as those of the combs' own inequalities."""
    combs = [at for at, reason in enumerate(reasons) if isinstance(reason, CombSide)]
    combs = [at for at in combs if duals.values[n + 1 + at]]
    if not combs:
        return duals
    values, places = duals.values.astype(object), n + 1 + np.array(combs)
    vertices = [reasons[at].subtracted for at in combs]
    amounts = duals.values[places].repeat([len(each) for each in vertices])
    values[:n] -= sum_by(np.concatenate(vertices), amounts, n)
    values[places] *= 2
    return Duals(big_ints(values), duals.denominator)
