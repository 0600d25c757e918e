"""One blossom inequality, and the way between the user's labels and numbers."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from cutplane.model.arrays import Ints, exact_dot
from cutplane.model.cuts.reasons import OddSet
from cutplane.model.errors import InputError
from cutplane.model.graphs.graph import Graph
from cutplane.model.limits import UNBOUNDED
from cutplane.model.problems.data import ProblemData

_NUMBERS: WeakKeyDictionary[Graph, dict[Hashable, int]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Blossom:
    """The inequality x(E(W)) + x(T) - degree(L) ≤ ⌊(b(W - L) - lower(L) + capacity(T)) / 2⌋.

    `Problem.blossom` makes one, and works out the right-hand side.

    Attributes:
        handle: W, a set of vertex labels.
        teeth: T, edges that leave W, by their positions in the problem's edges.
        slack_teeth: L, the vertices of W that are counted at their lower bound.
        rhs: The right-hand side.
        violation: By how much the point that was separated exceeds it.
        source: The name of what found it.
    """

    handle: frozenset[Hashable]
    teeth: tuple[int, ...]
    slack_teeth: frozenset[Hashable]
    rhs: int
    violation: float = 0.0
    source: str = field(default="", compare=False)


def labelled_blossom(
    problem: ProblemData, inequality: Any, source: str = "", violation: float = 0.0
) -> Blossom:
    """Return an `OddSet` or a `Subtour` of the problem in its user's labels."""
    handle, slack_teeth = (
        frozenset(problem.vertices[vertex] for vertex in part.tolist())
        for part in (inequality.handle, inequality.slack_teeth)
    )
    teeth = tuple(inequality.teeth.tolist())
    return Blossom(handle, teeth, slack_teeth, inequality.rhs, violation, source)


def odd_set(problem: ProblemData, handle: Any, teeth: Any, slack_teeth: Any) -> OddSet:
    """Return the blossom on these labels and edges, in numbers. Raises InputError if it is none."""
    inside = _vertices(problem, handle, "handle")
    at_lower = _vertices(problem, slack_teeth, "slack teeth")
    if not inside:
        raise InputError("the handle is empty")
    for vertex in at_lower - inside:
        raise InputError(f"slack tooth {problem.vertices[vertex]!r} is not in the handle")
    upper = problem.upper_degrees[counted := sorted(inside - at_lower)].tolist()
    if UNBOUNDED in upper:
        label = problem.vertices[counted[upper.index(UNBOUNDED)]]
        raise InputError(f"vertex {label!r} has no finite b, so it must be a slack tooth")
    members, slack = (np.array(sorted(part), np.int32) for part in (inside, at_lower))
    edges, capacity = _teeth(problem, teeth, inside)
    total = sum(upper) - sum(problem.lower_degrees[slack].tolist()) + capacity
    return OddSet(members, edges, slack, total // 2)


def with_forced_edges(problem: ProblemData, cut: OddSet) -> OddSet:
    """Return a blossom of the problem's remainder, for counts that include the forced edges."""
    if not problem.force:
        return cut
    edges, counts = problem.forced()
    ends = np.array(problem.graph.ends(edges))
    coefficients = np.isin(ends, cut.handle).all(axis=0) + 1 * np.isin(edges, cut.teeth)
    coefficients -= np.isin(ends, cut.slack_teeth).sum(axis=0)
    return cut._replace(rhs=cut.rhs + exact_dot(coefficients, counts))


def vertex_numbers(problem: ProblemData) -> dict[Hashable, int]:
    """Return each label's number. It is kept, since a separator asks for each of its cuts."""
    if problem.graph not in _NUMBERS:
        _NUMBERS[problem.graph] = {label: at for at, label in enumerate(problem.vertices)}
    return _NUMBERS[problem.graph]


def _vertices(problem: ProblemData, labels: Any, name: str) -> set[int]:
    if not isinstance(labels, Iterable):
        raise InputError(f"the {name} must be a collection of vertices, not {labels!r}")
    numbers, found = vertex_numbers(problem), set()
    for label in labels:
        try:
            found.add(numbers[label])
        except (KeyError, TypeError):
            raise InputError(f"{label!r}, in the {name}, is not a vertex") from None
    return found


def _teeth(problem: ProblemData, teeth: Any, handle: set[int]) -> tuple[Ints, int]:
    """Return the teeth as ascending positions, and their total capacity."""
    if not isinstance(teeth, Iterable):
        raise InputError(f"the teeth must be a collection of edge positions, not {teeth!r}")
    if not (teeth := list(teeth)):
        return np.zeros(0, np.int64), 0
    for edge in teeth:
        if isinstance(edge, bool) or not (
            isinstance(edge, Integral) and 0 <= int(edge) < problem.m
        ):
            raise InputError(f"tooth {edge!r} is not an edge's position, from 0 to {problem.m - 1}")
    edges = np.array(sorted(set(teeth)), np.int64)
    if len(edges) < len(teeth):
        raise InputError("a tooth is given twice")
    tail, head = (ends.tolist() for ends in problem.graph.ends(edges))
    capacities = problem.capacities(edges).tolist()
    for edge, u, v, capacity in zip(edges.tolist(), tail, head, capacities, strict=True):
        if (u in handle) == (v in handle):
            raise InputError(f"{problem.edge_name(edge)} does not leave the handle, so is no tooth")
        if capacity == UNBOUNDED:
            raise InputError(f"{problem.edge_name(edge)} has no finite capacity, so is no tooth")
    return edges, sum(capacities)
