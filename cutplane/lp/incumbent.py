"""The incumbent: the best solution that has been found."""

from collections.abc import Callable, Sequence
from typing import Any

from cutplane.lp.relaxation.point import Point
from cutplane.lp.relaxation.pool import Row
from cutplane.model.cuts.cut import Side
from cutplane.model.errors import VerificationError
from cutplane.pricing.core import as_solution
from cutplane.verify.program import IntegerProgram
from cutplane.verify.solution import Solution
from cutplane.verify.tree import checked_constrained


class Incumbent:
    """Takes a solution only if the checker passes it, and no lazy row cuts it off.

    Args:
        violated_lazy_rows: Returns the rows that a user's separators hold against a solution. It
            is also given the point that the solution came from.

    Attributes:
        best: The solution, or None.
        lazy_rows: The rows that have cut off solutions, for the search to add to the LP.
    """

    def __init__(
        self,
        program: IntegerProgram,
        violated_lazy_rows: Callable[[Solution, Any], list[Row]] = lambda solution, point: [],
    ) -> None:
        self.program, self.violated_lazy_rows = program, violated_lazy_rows
        self.best: Solution | None = None
        self.lazy_rows: list[Row] = []

    @property
    def x(self) -> Any:
        """The solution as a result gives it, with a count for each edge; or None."""
        return self.best and as_solution(self.program.problem, self.best.used, self.best.counts)

    def offer(self, x: Any, point: Point | None = None) -> None:
        """Keep x, which has a count for each of the problem's edges, if it is feasible and best."""
        try:
            self.add_or_raise(x, point)
        except VerificationError:
            return

    def add_or_raise(self, x: Any, point: Point | None = None) -> None:
        """Keep x if it is no worse than the best. Raise VerificationError if it is infeasible."""
        solution = checked_constrained(self.program, x)
        if rows := self.violated_lazy_rows(solution, point):
            self.lazy_rows += rows
            raise VerificationError("constraint", f"the separator {rows[0].cut.source} rejects it")
        if self.best is None or solution.gain >= self.best.gain:
            self.best = solution

    def discard_if_cut_off(self, rows: Sequence[Row]) -> None:
        """Forget the solution if it breaks one of these new constraints."""
        if self.cut_off_by(rows):
            self.best = None

    def cut_off_by(self, rows: Sequence[Row]) -> list[Row]:
        """Return those of these constraints that the solution breaks."""
        best = self.best
        return [
            row
            for row in rows
            if best and isinstance(side := row.cut.reason, Side)
            if not side.row.holds_for(best.used, best.counts)
        ]
