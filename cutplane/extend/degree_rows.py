"""Finding the b-matching inside a user's model."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping
from typing import Any

import numpy as np

from cutplane.backends.program import LinearProgram
from cutplane.model.cuts.matrix import sparse_rows
from cutplane.model.errors import InputError
from cutplane.model.limits import MAX_COUNT
from cutplane.model.problems.problem import Problem

TOLERANCE = 1e-6  # by which a side may miss a whole number, as solvers allow


def checked_edges(edges: Any) -> Mapping[Any, Any]:
    """Return a mapping whose keys are edges, and raise InputError for anything else."""
    if not isinstance(edges, Mapping):
        raise InputError("edges must map each (u, v) or (u, v, key) to its variable")
    for edge in edges:
        if not (isinstance(edge, tuple) and len(edge) in (2, 3)):
            raise InputError(f"edge {edge!r} is not of the form (u, v) or (u, v, key)")
    return edges


def program_of(
    rows: list[tuple[dict[int, float], float, float]], cost: Any, lower: Any, upper: Any
) -> LinearProgram:
    """Return the program with these rows, each of which is ({column: value}, lower, upper)."""
    columns = [np.fromiter(terms, int) for terms, _, _ in rows]
    matrix = sparse_rows(columns, len(cost), [np.fromiter(row[0].values(), float) for row in rows])
    matrix.eliminate_zeros()
    row_lower, row_upper = np.array([row[1:] for row in rows], float).reshape(-1, 2).T.copy()
    cost, lower, upper = np.array([cost, lower, upper], float)
    return LinearProgram(cost, matrix, row_lower, row_upper, lower, upper)


def matching_inside(program: LinearProgram, pairs: list[tuple[Hashable, Hashable]]) -> Problem:
    """Return the b-matching that the program's own rows impose on its first columns.

    A row bounds a vertex if it is a multiple of that vertex's degree. Nothing is taken on trust,
    so every blossom of this problem holds for the program's integer solutions.
    """
    degree_of: dict[Hashable, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for column, pair in enumerate(pairs):
        for vertex in pair:
            degree_of[vertex][column] += 1
    lower, upper = dict.fromkeys(degree_of, 0), dict.fromkeys(degree_of, math.inf)
    found = False
    for vertex, least, most in _degree_bounds(program, degree_of):
        lower[vertex] = max(lower[vertex], _rounded_up(least))
        upper[vertex] = min(upper[vertex], _rounded_down(most))
        found = True
    if pairs and not found:
        raise InputError("no constraint of the model bounds the sum of the edges at a vertex")
    lower = {vertex: int(min(lower[vertex], upper[vertex])) for vertex in lower}  # if they clash
    capacity = [_rounded_down(most) for most in program.upper[: len(pairs)].tolist()]
    return Problem(pairs, b=upper, lower=lower, capacity=capacity)


def _degree_bounds(
    program: LinearProgram, degree_of: dict[Hashable, dict[int, float]]
) -> Iterator[tuple[Hashable, float, float]]:
    """Yield (vertex, least, most) for each row that is a multiple of a vertex's degree."""
    with_columns = defaultdict(list)
    for vertex, degree in degree_of.items():
        with_columns[frozenset(degree)].append(vertex)
    matrix = program.matrix
    for row in range(matrix.shape[0]):
        entries = slice(matrix.indptr[row], matrix.indptr[row + 1])
        columns, values = matrix.indices[entries].tolist(), matrix.data[entries]
        for vertex in with_columns.get(frozenset(columns), ()):
            factors = values / [degree_of[vertex][column] for column in columns]
            if (factors == factors[0]).all():
                sides = np.array([program.row_lower[row], program.row_upper[row]]) / factors[0]
                yield vertex, sides.min(), sides.max()


def _rounded_up(least: float) -> int:
    return math.ceil(min(max(least - TOLERANCE, 0), MAX_COUNT))


def _rounded_down(most: float) -> float:
    return math.floor(max(most + TOLERANCE, 0)) if most <= MAX_COUNT else math.inf
