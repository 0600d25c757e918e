"""The part of a VIPR file that states the problem: variable i is edge i."""

from collections.abc import Iterator, Sequence
from typing import IO, NamedTuple

import numpy as np

from cutplane.formats.vipr.lines import LOWER, UPPER, Bounds, Row, Vector, write_vector
from cutplane.model.cuts.constraint import IntegerRow, exact_sides
from cutplane.model.cuts.matrix import degree_matrix
from cutplane.model.limits import UNBOUNDED
from cutplane.model.numbers.rationals import Exact, Rationals
from cutplane.model.problems.problem import Problem


class Range(NamedTuple):
    """least ≤ left·x ≤ most, where None is an absent side."""

    name: str
    left: Vector
    least: Exact | None
    most: Exact | None

    def lines(self) -> list[tuple[str, str, Exact]]:
        """Return the name, the sense and the side of each line that states it."""
        sides = [("_least", "G", self.least), ("_most", "L", self.most)]
        sides = [("", "E", self.most)] if self.least == self.most else sides
        return [(self.name + end, sense, side) for end, sense, side in sides if side is not None]


class Statement:
    """The section CON: the edges' bounds, the degrees, the cardinality and the constraints.

    Attributes:
        count: How many lines there are.
        rows: The stated rows, by the name of their range and by 1 for its upper side or -1.
    """

    def __init__(self, problem: Problem, constraints: Sequence[IntegerRow]) -> None:
        self.problem = problem
        self._incidence = degree_matrix(problem.graph, np.arange(problem.m)).sorted_indices()
        self._ranges = list(self._all_ranges(constraints))
        self.count = self._bound_count = problem.m + int((problem.capacities() < UNBOUNDED).sum())
        self.rows: dict[tuple[str, int], Row] = {}
        for each in self._ranges:
            for _, sense, side in each.lines():
                for sign in {"L": [1], "G": [-1], "E": [1, -1]}[sense]:
                    row = Row(each.left.times(sign), sign * side, self.count, sign, sense == "E")
                    self.rows[each.name, sign] = row
                self.count += 1

    def bounds(self) -> Bounds:
        """Return the stated bounds: every edge's least count, and then each finite capacity."""
        problem = self.problem
        values, lines = np.zeros((2, 2, problem.m), np.int64)
        forced, least = problem.forced()
        values[LOWER, forced], values[UPPER] = least, problem.capacities()
        lines[LOWER] = np.arange(problem.m)
        lines[UPPER] = problem.m - 1 + np.cumsum(values[UPPER] < UNBOUNDED)
        return Bounds(values, lines)

    def degree(self, vertex: int) -> Vector:
        """Return the coefficients of a vertex's degree, in which a loop counts twice."""
        matrix = self._incidence
        entries = slice(matrix.indptr[vertex], matrix.indptr[vertex + 1])
        return Vector(matrix.indices[entries].astype(np.int64), Rationals(matrix.data[entries]))

    def write(self, file: IO[str], objective: Vector) -> None:
        """Write the sections VAR, INT, OBJ and CON. The objective is in maximising form."""
        problem, values = self.problem, self.bounds().values
        file.write(f"VAR {problem.m}\n")
        file.writelines(f"x{edge}\n" for edge in range(problem.m))
        file.write(f"INT {problem.m}\n")
        file.writelines(f"{edge}\n" for edge in range(problem.m))
        file.write(f"OBJ {problem.sense}\n")
        write_vector(file, objective.times(problem.sign))
        file.write(f"\nCON {self.count} {self._bound_count}\n")
        for name, sense, side in ("least", "G", LOWER), ("capacity", "L", UPPER):
            file.writelines(
                f"{name}{edge} {sense} {value} 1 {edge} 1\n"
                for edge, value in enumerate(values[side].tolist())
                if value < UNBOUNDED
            )
        for each in self._ranges:
            for name, sense, rhs in each.lines():
                file.write(f"{name} {sense} {rhs} ")
                write_vector(file, each.left)
                file.write("\n")

    def _all_ranges(self, constraints: Sequence[IntegerRow]) -> Iterator[Range]:
        problem = self.problem
        degrees = zip(problem.lower_degrees.tolist(), problem.upper_degrees.tolist(), strict=True)
        for vertex, (least, most) in enumerate(degrees):
            sides = least or None, None if most == UNBOUNDED else most
            yield Range(f"degree{vertex}", self.degree(vertex), *sides)
        if problem.cardinality is not None:
            yield Range("cardinality", all_edges(problem), problem.cardinality, problem.cardinality)
        for number, row in enumerate(constraints):
            left = Vector(row.edges, Rationals(row.counts)).times(row.unit)
            yield Range(f"constraint{number}", left, *exact_sides(row.constraint))


def all_edges(problem: Problem) -> Vector:
    """Return the coefficients of the cardinality."""
    return Vector(np.arange(problem.m), Rationals(np.ones(problem.m, np.int64)))
