"""Which edges are in conflict, so that no solution uses both, and the cuts that follow."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from cutplane.model.cuts.cliques import Clique, OddCycle
from cutplane.model.cuts.constraint import IntegerRow
from cutplane.model.errors import VerificationError
from cutplane.model.problems.problem import Problem


class Conflicts:
    """The conflict graph of a problem with side constraints.

    Two edges are in conflict if they meet at a vertex with b ≤ 1, or stand together in an
    *exclusive* constraint: one that allows at most one use of all its edges together. Pairs are
    listed only on demand, so the graph takes linear space.

    Attributes:
        exclusive: For each such constraint, by its position, the sign of the side that says so.
        exclusive_at: By edge, the positions of those that it stands in, from the last.
    """

    def __init__(self, problem: Problem, rows: Sequence[IntegerRow]) -> None:
        self.problem, self._rows = problem, rows
        self.exclusive = {at: sign for at, row in enumerate(rows) if (sign := _exclusive_side(row))}
        self.exclusive_at: dict[int, list[int]] = defaultdict(list)
        for number in reversed(self.exclusive):
            for edge in rows[number].edges.tolist():
                self.exclusive_at[edge].append(number)
        self._opposed: dict[int, dict[int, int]] = {}
        self._ends: dict[int, set[int]] = {}

    def opposed(self, edge: int) -> dict[int, int]:
        """Return the edges that constraints set against this one, each with the first that does."""
        if (found := self._opposed.get(edge)) is None:
            found = self._opposed[edge] = {}
            for number in self.exclusive_at.get(edge, ()):
                found |= dict.fromkeys(self._rows[number].edges.tolist(), number)
            found.pop(edge, None)
        return found

    def exclusive_ends(self, edge: int) -> set[int]:
        """Return those of an edge's ends at which b ≤ 1."""
        if (found := self._ends.get(edge)) is None:
            ends = (int(end[0]) for end in self.problem.graph.ends(np.array([edge])))
            found = self._ends[edge] = {v for v in ends if self.problem.upper_degrees[v] <= 1}
        return found

    def constraints_behind(self, clique: Sequence[int]) -> set[int]:
        """Return the positions of constraints that, with the degrees, make these edges a clique."""
        pairs = (pair for pair in combinations(clique, 2) if self._are_apart(*pair))
        return {self.opposed(edge)[other] for edge, other in pairs}

    def check_clique(self, edges: Sequence[int], condition: str = "derivation") -> None:
        """Raise VerificationError unless these are two or more edges, all in conflict."""
        m = self.problem.m
        if not all(type(edge) is int and 0 <= edge < m for edge in edges):
            raise VerificationError(condition, "a conflict names an edge that the problem lacks")
        if len(set(edges)) < max(len(edges), 2):
            raise VerificationError(condition, "a clique needs two or more edges, each once")
        for edge, other in combinations(edges, 2):
            if other not in self.opposed(edge) and self._are_apart(edge, other):
                names = " and ".join(map(self.problem.edge_name, (edge, other)))
                raise VerificationError(condition, f"{names} are not in conflict")

    def checked_row(self, cut: Clique | OddCycle) -> IntegerRow:
        """Return a cut's inequality, or raise VerificationError if it names a false clique."""
        for clique in cut.cliques:
            self.check_clique(clique)
        return conflict_row(cut, self.problem)

    def _are_apart(self, edge: int, other: int) -> bool:
        return self.exclusive_ends(edge).isdisjoint(self.exclusive_ends(other))


def conflict_row(cut: Clique | OddCycle, problem: Problem) -> IntegerRow:
    """Return the inequality of a clique or an odd cycle, without checking its conflicts."""
    coefficients, rhs = cut.inequality()
    edges = sorted(coefficients)
    counts = np.array([coefficients[edge] for edge in edges], np.int64)
    return IntegerRow.derived(cut, problem, np.array(edges, np.int64), counts, rhs)


def _exclusive_side(row: IntegerRow) -> int:
    """Return the sign of a side whose coefficients are all above 0 and half its limit, or 0."""
    for sign, limit in row.sides() if len(row.edges) > 1 else ():
        if 2 * sign * int(row.counts.min() if sign > 0 else row.counts.max()) > max(limit, 0):
            return sign
    return 0
