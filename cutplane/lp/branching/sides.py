"""Side constraints in the LP, which holds only those that have been violated."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from cutplane.lp.parts.presets import Kit
from cutplane.lp.parts.rules import name_of
from cutplane.lp.relaxation.duals import Duals
from cutplane.lp.relaxation.point import TOLERANCE, Point
from cutplane.lp.relaxation.pool import Row
from cutplane.lp.step import Step
from cutplane.model.arrays import Ints, no_ints
from cutplane.model.cuts.constraint import IntegerRow, Separator
from cutplane.model.errors import InputError
from cutplane.model.limits import MAX_TOTAL_COUNT
from cutplane.model.results.tree import Multipliers
from cutplane.verify.domain import own_limits

FEW = 10  # constraints, which are in the LP from the start


class Side(NamedTuple):
    """One side of a constraint, as sign × counts·x ≤ limit."""

    number: int
    sign: int
    limit: int


class Sides:
    """The LP sees each side in small integers, rounded so that it is no stronger than the true one.

    ``rows`` are the constraints: those given, then those from the ``separators``, which is a list
    that the proof shares.
    """

    def __init__(self, kit: Kit, rows: list[IntegerRow], separators: Sequence[Separator]) -> None:
        self.kit, self.rows, self.separators = kit, rows, separators
        self.given = len(rows)
        self.in_lp: dict[Row, Side] = {}
        self._list_waiting([side for at in range(len(rows)) for side in self._sides(at)])
        if len(rows) <= FEW:
            kit.pool.extend(self._enter(np.ones(len(self._waiting), bool)))

    def constrain(self, step: Step) -> None:
        """The loop's part: the rows that this point violates."""
        point = step.point
        if self._waiting:
            excess = self._matrix @ point.x - self._limits
            step.constraints += self._enter(excess > TOLERANCE * self._largest)
        if self.separators and not step.constraints:
            for row, source in self._separated(self.kit.translator.solution(point)):
                step.constraints += self._enter_if_violated(row, source, point)

    def objections(self, x: Any, used: Ints, counts: Ints) -> bool:
        """Whether a separator rejects a solution. Its reasons become constraints."""
        found = self._separated(np.asarray(x, float)) if self.separators else ()
        broken = [row for row, _ in found if not row.holds_for(used, counts)]
        self.rows += broken
        if broken:
            numbers = range(len(self.rows) - len(broken), len(self.rows))
            self._list_waiting(self._waiting + [side for at in numbers for side in self._sides(at)])
        return bool(broken)

    def follow_core(self, step: Step | None = None) -> None:
        """Write the rows for the core's new edges, just before the LP takes those."""
        if self.kit.core.instance is not self.kit.pool.instance:
            for row, side in self.in_lp.items():
                row.edges, row.coefficients = self._entries(side, self.kit.core.instance.m)
            self._list_waiting(self._waiting, self.kit.core.instance.m)

    def multipliers(self, duals: Duals, point: Point, ray: bool = False) -> Multipliers:
        """In the problem's own terms."""
        certificate = self.kit.core.lift_certificate(duals.certificate(self.kit.pool, point.rows))
        of_rows = duals.values[len(duals.values) - len(point.rows) :]
        found: dict[int, Fraction] = {}
        for at in np.flatnonzero(of_rows).tolist():
            if side := self.in_lp.get(point.rows[at]):
                row = self.rows[side.number]
                value = side.sign * int(of_rows[at]) * certificate.unit / (row.unit * row.divisor)
                found[side.number] = found.get(side.number, 0) + value
        return Multipliers(certificate, {at: value for at, value in found.items() if value}, ray)

    def inequalities(self) -> list[Row]:
        """Every side, whether the LP has it or not."""
        return [*self.in_lp, *self._written]

    def _sides(self, number: int) -> list[Side]:
        """Less any that no solution could break."""
        sides = (Side(number, *side) for side in self.rows[number].sides())
        return [
            side for side in sides if side.limit // self.rows[number].divisor < self._reach(number)
        ]

    def _reach(self, number: int) -> int:
        """Beyond the size of the left-hand side in the LP, at any solution."""
        row, problem = self.rows[number], self.kit.core.problem
        total = np.abs(row.counts).astype(float) @ own_limits(problem, row.edges)
        return min(int(1.01 * total / row.divisor) + 2, MAX_TOTAL_COUNT)

    def _row(self, side: Side, size: int, source: str = "constraints") -> Row:
        rhs = -(-side.limit // self.rows[side.number].divisor)
        if rhs < -(2**20):
            rhs = max(rhs, -self._reach(side.number))
        return Row(*self._entries(side, size), rhs, origin=source)

    def _entries(self, side: Side, size: int) -> tuple[Ints, Ints]:
        row = self.rows[side.number]
        edges, counts = row.edges, row.counts
        if (listed := self.kit.core.edges) is not None:
            edges, counts = row.on(listed[:size]) if len(edges) > size else self._in_core(row, size)
        return edges, (side.sign * counts // row.divisor).astype(np.int64)

    def _in_core(self, row: IntegerRow, size: int) -> tuple[Ints, Any]:
        """The same as ``row.on``, but quick for a short row."""
        numbers = self.kit.core.numbers(row.edges)
        known = (numbers >= 0) & (numbers < size)
        return numbers[known], row.counts[known]

    def _list_waiting(self, sides: list[Side], size: int | None = None) -> None:
        size = size or self.kit.pool.instance.m
        self._waiting, self._written = sides, [self._row(side, size) for side in sides]
        rows = self._written
        values = np.concatenate([no_ints(), *(row.coefficients for row in rows)]).astype(float)
        columns = np.concatenate([no_ints(), *(row.edges for row in rows)])
        starts = np.cumsum([0, *(len(row.edges) for row in rows)])
        self._matrix = csr_array((values, columns, starts), shape=(len(rows), size))
        self._limits = np.array([row.rhs for row in rows], float)
        self._largest = np.array([np.abs(row.coefficients).max(initial=1) for row in rows], float)

    def _enter(self, chosen: Any) -> list[Row]:
        entering = {self._written[at]: self._waiting[at] for at in np.flatnonzero(chosen).tolist()}
        if entering:
            self.in_lp |= entering
            rest = np.flatnonzero(~chosen)
            self._waiting = [self._waiting[at] for at in rest.tolist()]
            self._written = [self._written[at] for at in rest.tolist()]
            self._matrix = self._matrix[rest]
            self._limits, self._largest = self._limits[rest], self._largest[rest]
        return list(entering)

    def _enter_if_violated(self, row: IntegerRow, source: str, point: Point) -> list[Row]:
        self.rows.append(row)
        sides = self._sides(len(self.rows) - 1)
        written = {self._row(side, len(point.offset), source): side for side in sides}
        if not any(_violates(point, each) for each in written):
            self.rows.pop()
            return []
        self.in_lp |= written
        return list(written)

    def _separated(self, x: Any) -> Iterator[tuple[IntegerRow, str]]:
        """What the user's separators return, violated or not."""
        for separator in self.separators:
            name = name_of(separator)
            try:
                found = separator(np.array(x))
                if found is not None and not isinstance(found, Iterable):
                    raise InputError(
                        f"a separator must return a list of Constraints, not {found!r}"
                    )
                rows = [IntegerRow.of(each, self.kit.core.problem) for each in found or ()]
            except Exception as error:
                error.add_note(f"This arose in the separator {name}.")
                raise
            yield from ((row, name) for row in rows)


def _violates(point: Point, row: Row) -> bool:
    excess = point.excess(row.edges, row.coefficients, row.rhs)
    return excess > TOLERANCE * np.abs(row.coefficients).max(initial=1)
