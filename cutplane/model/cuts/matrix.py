"""Degree rows, blossoms and subtours written out as sparse matrices."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from cutplane.model.arrays import Ints, Vertices, distinct, locate, no_ints
from cutplane.model.cuts.reasons import NO_VERTICES, SetInequality
from cutplane.model.graphs.graph import EdgeList, Graph


def sparse_rows(columns: Sequence[Any], width: int, values: Sequence[Any] | None = None) -> Any:
    """Return a CSR array whose row i has ``values[i]``, or ones, in ``columns[i]``."""
    from scipy.sparse import csr_array

    starts = np.append(0, np.fromiter(map(len, columns), np.int64, len(columns)).cumsum())
    indices = np.concatenate([NO_VERTICES, *columns])
    ones = np.ones(len(indices), np.int64) if values is None else None
    data = ones if values is None else np.concatenate([no_ints(), *values])
    return csr_array((data, indices, starts), shape=(len(columns), width))


def degree_matrix(graph: Graph, edges: Ints) -> Any:
    """Return the incidence matrix, with a row for each vertex and a column for each given edge."""
    tail, head = _ends(graph, edges)
    return tail + head


def set_matrix(graph: Graph, sets: Sequence[SetInequality], edges: Ints) -> Any:
    """Return the coefficients of the inequalities on the given edges, which must ascend."""
    tail, head = _ends(graph, edges)
    handles = sparse_rows([each.handle for each in sets], graph.n)
    slack_teeth = sparse_rows([each.slack_teeth for each in sets], graph.n)
    places = (locate(edges, each.teeth) for each in sets)
    teeth = sparse_rows([at[found] for at, found in places], len(edges))
    return (handles @ tail).multiply(handles @ head) + teeth - slack_teeth @ (tail + head)


def edges_in_rows(
    graph: Graph, sets: Sequence[SetInequality], degrees: Vertices = NO_VERTICES
) -> Ints:
    """Return, ascending, edges among which are all that these inequalities and degrees count.

    Raises NotApplicableError if a complete graph has too many of them to list.
    """
    if isinstance(graph, EdgeList):
        return np.arange(graph.m)
    stars = distinct(np.concatenate([degrees, *(each.slack_teeth for each in sets)]))
    blocks: list[tuple[Any, Any]] = [(stars, np.arange(graph.n))]
    blocks += [(each.handle, each.handle) for each in sets]
    if sum(len(rows) * len(columns) for rows, columns in blocks) >= graph.m:
        graph.check_listable(graph.m)
        return np.arange(graph.m)
    graph.check_listable(sum(len(rows) * len(columns) for rows, columns in blocks))
    found = [
        graph.edges_between(np.repeat(rows, len(columns)), np.tile(columns, len(rows)))
        for rows, columns in blocks
    ]
    return distinct(np.concatenate([*found, *(each.teeth for each in sets)]))


def _ends(graph: Graph, edges: Ints) -> tuple[Any, Any]:
    """Return two matrices that mark each edge's tail, and its head."""
    from scipy.sparse import csr_array

    columns, ones = np.arange(len(edges)), np.ones(len(edges), np.int64)
    tail, head = (
        csr_array((ones, (ends, columns)), shape=(graph.n, len(edges)))
        for ends in graph.ends(edges)
    )
    return tail, head
