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

    A set of edges is *exclusive* if a solution has at most one use of them all: those at a vertex
    with b ≤ 1, and those of a constraint such as x + y ≤ 1. Two edges are in conflict if they share
    such a set. The pairs are never listed, so the graph takes linear space.

    Attributes:
        exclusive: For each such constraint, by its position, the sign of the side that says so.
    """

    def __init__(self, problem: Problem, rows: Sequence[IntegerRow]) -> None:
        self.problem, self._rows = problem, rows
        self.exclusive = {at: sign for at, row in enumerate(rows) if (sign := _exclusive_side(row))}
        self._constraints_at: dict[int, list[int]] = defaultdict(list)
        for number in self.exclusive:
            for edge in rows[number].edges.tolist():
                self._constraints_at[edge].append(number)
        self._sets_at: dict[int, set[int]] = {}

    def sets_at(self, edge: int) -> set[int]:
        """Return an edge's exclusive sets: a constraint by its position, and a vertex v as ~v."""
        if (found := self._sets_at.get(edge)) is None:
            ends = (int(end[0]) for end in self.problem.graph.ends(np.array([edge])))
            found = self._sets_at[edge] = {~v for v in ends if self.problem.upper_degrees[v] <= 1}
            found.update(self._constraints_at.get(edge, ()))
        return found

    def opposed(self, edge: int) -> list[int]:
        """Return the edges that constraints put in conflict with this one, ascending."""
        rows = (self._rows[number].edges.tolist() for number in self._constraints_at.get(edge, ()))
        return sorted(set().union(*rows) - {edge})

    def constraints_behind(self, clique: Sequence[int]) -> set[int]:
        """Return the positions of constraints that, with the degrees, make these edges a clique."""
        shared = (min(one & other) for one, other in combinations(map(self.sets_at, clique), 2))
        return {number for number in shared if number >= 0}

    def check_clique(self, edges: Sequence[int], condition: str = "derivation") -> None:
        """Raise VerificationError unless these are two or more edges, all in conflict."""
        m = self.problem.m
        if not all(type(edge) is int and 0 <= edge < m for edge in edges):
            raise VerificationError(condition, "a conflict names an edge that the problem lacks")
        if len(set(edges)) < max(len(edges), 2):
            raise VerificationError(condition, "a clique needs two or more edges, each once")
        for edge, other in combinations(edges, 2):
            if self.sets_at(edge).isdisjoint(self.sets_at(other)):
                names = " and ".join(map(self.problem.edge_name, (edge, other)))
                raise VerificationError(condition, f"{names} are not in conflict")

    def checked_row(self, cut: Clique | OddCycle) -> IntegerRow:
        """Return a cut's inequality, or raise VerificationError if it names a false clique."""
        for clique in cut.cliques:
            self.check_clique(clique)
        return conflict_row(cut, self.problem)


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
