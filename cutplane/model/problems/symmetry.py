"""Whether a problem's distances are the same in both directions, as those of a tour must be."""

from collections import Counter
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from cutplane.model.arrays import locate
from cutplane.model.errors import InputError
from cutplane.model.graphs.graph import EdgeList
from cutplane.model.problems.data import ProblemData
from cutplane.model.problems.positions import without_side

NEEDED = "a tour needs symmetric distances"
ROUNDING = 1e-14  # the relative difference that arithmetic leaves between the two directions


def check_symmetric(problem: ProblemData) -> str | None:
    """Refuse a problem whose distances depend on the direction, and name a pair that shows it.

    That is a matrix that was read as rows against columns, or a list in which the shortest
    edge (u, v) differs from the shortest edge (v, u). Two sides that the user asked for pass.

    Returns:
        A warning, if such a pair is in a multigraph that did not come from a table. There the
        order of an edge's ends is likely to mean nothing.

    Raises:
        InputError: The distances are not symmetric.
    """
    if not isinstance(graph := problem.graph, EdgeList) or problem._matrix_rows == 0:
        return None
    labels, lengths = problem.vertices, graph.weight.numbers()
    if not (rows := problem._matrix_rows or _rows_by_labels(labels)):
        pair = _differing_pair(graph.tail, graph.head, lengths, list(labels))
        if pair and (problem._origin or not _is_multigraph(graph)):
            raise InputError(f"{NEEDED}, but {pair}; give each pair once, or see --duplicates")
        return pair and f"{pair}; these are parallel edges, and a tour may take each either way"
    names = [without_side(label, problem._sides) for label in labels]
    place = {name: at for at, name in enumerate(names[:rows])}
    pair = None
    if graph.n == 2 * rows:  # the columns are the rows again, by name or else in their order
        by_name = set(names[rows:]) == place.keys()
        city = np.array([place[name] for name in names] if by_name else [*range(rows)] * 2)
        pair = _differing_pair(city[graph.tail], city[graph.head], lengths, names, both_ways=True)
    raise InputError(
        f"{NEEDED}, but {pair or 'this problem joins rows to columns'}; "
        "the matrix must be symmetric, with its columns named like its rows"
    )


def _is_multigraph(graph: EdgeList) -> bool:
    """Return whether the edges cannot be a matrix's entries: an arc repeats, or a loop is stray."""
    arcs, loops = graph.tail * np.int64(graph.n) + graph.head, (graph.tail == graph.head).sum()
    return len(np.unique(arcs)) < graph.m or 0 < loops < graph.n


def _differing_pair(
    tail: Any, head: Any, lengths: Any, names: list[Hashable], both_ways: bool = False
) -> str | None:
    """Return in words the first pair whose least length differs from that of its reverse.

    With ``both_ways``, a pair that has no reverse differs too.
    """
    n, order = np.int64(len(names)), np.argsort(lengths, kind="stable")
    arcs, first = np.unique((tail * n + head)[order], return_index=True)
    there = lengths[order[first]]
    at, has_reverse = locate(arcs, arcs % n * n + arcs // n)
    back = there[at]
    differs = there != back if there.dtype.kind == "i" else ~np.isclose(there, back, ROUNDING, 0)
    for i in np.flatnonzero(np.where(has_reverse, differs, both_ways))[:1]:
        u, v = (names[end] for end in divmod(arcs[i], n))
        reverse = back[i] if has_reverse[i] else "not given"
        return f"{u!r} to {v!r} is {there[i]}, and {v!r} to {u!r} is {reverse}"
    return None


def _rows_by_labels(labels: Sequence[Hashable]) -> int:
    """Return how many vertices are rows, if all are labelled as rows and columns, or else 0."""
    sides = Counter(
        label[0] if isinstance(label, tuple) and label else str(label).partition(" ")[0]
        for label in labels
    )
    return sides["row"] if sides.keys() == {"row", "column"} else 0
