"""What the parts of the loop return: a change to the LP, or the outcome of an exact check."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from cutplane.lp.relaxation.numerics import Numerics
from cutplane.lp.relaxation.point import TOLERANCE
from cutplane.lp.relaxation.pool import Row
from cutplane.model.arrays import Ints, distinct
from cutplane.model.cuts.cut import Given, Trusted
from cutplane.model.cuts.reasons import NO_EDGES
from cutplane.verify.bound import Lagrangian


@dataclass(frozen=True, eq=False, kw_only=True)
class Change:
    """The differences between one LP and the next. Changes add up with ``+``.

    Attributes:
        columns: Edges that must enter, by their positions in the problem.
        rows: Cuts to add.
        spare_columns: Edges of the core that are likely to be needed soon, by their numbers there.
        dropped_columns: Edges of the core that leave the LP.
        dropped_rows: Rows that leave, each with the name of the user's part that drops it, or "".
        numerics: Another shift, scale or perturbation of the costs.
    """

    columns: Ints = field(default_factory=lambda: NO_EDGES)
    rows: Sequence[Row] = ()
    spare_columns: Ints = field(default_factory=lambda: NO_EDGES)
    dropped_columns: Ints = field(default_factory=lambda: NO_EDGES)
    dropped_rows: Mapping[Row, str] = field(default_factory=dict)
    numerics: Numerics | None = None

    @property
    def is_progress(self) -> bool:
        """Whether the next LP has another solution or other duals, or is of another problem."""
        return bool(len(self.columns)) or any(
            row.cut.violation > TOLERANCE or isinstance(row.cut.reason, Given | Trusted)
            for row in self.rows
        )

    @property
    def trusted(self) -> list[Row]:
        """The rows that change the problem, since they do not follow from it."""
        return [row for row in self.rows if isinstance(row.cut.reason, Trusted)]

    def __bool__(self) -> bool:
        """Tell whether anything changes."""
        edges = len(self.columns) or len(self.spare_columns) or len(self.dropped_columns)
        return bool(edges or self.rows or self.dropped_rows or self.numerics)

    def __add__(self, other: Change) -> Change:
        if self is NO_CHANGE or other is NO_CHANGE:
            return other if self is NO_CHANGE else self
        return Change(
            columns=_union(self.columns, other.columns),
            rows=[*self.rows, *other.rows],
            spare_columns=_union(self.spare_columns, other.spare_columns),
            dropped_columns=_union(self.dropped_columns, other.dropped_columns),
            dropped_rows={**other.dropped_rows, **self.dropped_rows},
            numerics=other.numerics or self.numerics,
        )


@dataclass(frozen=True, eq=False)
class Check:
    """What the checker makes of an LP's duals.

    Attributes:
        dual_bound: Their exact bound, or a Farkas ray that has been checked.
        closed: Whether it proves that the node holds no solution better than the incumbent.
        missing_columns: Edges outside the LP on which the duals fail, by position in the problem.
    """

    dual_bound: Lagrangian | None = None
    closed: bool = False
    missing_columns: Ints = field(default_factory=lambda: NO_EDGES)

    @property
    def entering(self) -> Change:
        """The change that brings the missing edges into the LP."""
        return Change(columns=self.missing_columns)


NO_CHANGE, UNCHECKED = Change(), Check()


def _union(first: Ints, second: Ints) -> Ints:
    if len(first) and len(second):
        return distinct(np.append(first, second))
    return first if len(first) else second
