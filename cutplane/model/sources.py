"""Turning matrices and point sets into graphs."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cutplane.model.errors import InputError
from cutplane.model.graph import CompleteGraph
from cutplane.model.limits import MAX_COORDINATE
from cutplane.model.metrics import metric_named


def complete_graph(points: Any, metric_name: str) -> CompleteGraph:
    metric = metric_named(metric_name)
    try:
        array = np.array(points, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"points must be an n×d array of numbers: {error}") from None
    if array.shape == (0,):
        array = array.reshape(0, metric.dimensions or 2)
    if array.ndim != 2 or not array.shape[1]:
        raise InputError(f"points must be an n×d array, not one of shape {array.shape}")
    if metric.dimensions not in (None, array.shape[1]):
        raise InputError(
            f"{metric.name} needs {metric.dimensions} coordinates a point, not {array.shape[1]}"
        )
    for at in np.flatnonzero(~(np.abs(array) <= MAX_COORDINATE).all(axis=1))[:1]:
        raise InputError(
            f"point {at} is {array[at].tolist()}; "
            f"coordinates must be finite, and within ±{MAX_COORDINATE:.0e}"
        )
    return CompleteGraph(np.ascontiguousarray(array.T), metric)


def matrix_edges(
    matrix: Any, bipartite: bool | None
) -> tuple[Sequence[Hashable], NDArray[Any], NDArray[Any], NDArray[Any]]:
    """The labels, ends and weights of a matrix's finite entries."""
    (rows, columns), row, column, value = _entries(matrix)
    if value.dtype.kind in "fO":
        for at in np.flatnonzero(value != value)[:1]:
            raise InputError(f"entry ({row[at]}, {column[at]}) of the matrix is NaN")
        finite = (value != np.inf) & (value != -np.inf)
        row, column, value = row[finite], column[finite], value[finite]
    if not bipartite and rows == columns and _is_symmetric(row, column, value):
        above = row < column
        return range(rows), row[above], column[above], value[above]
    if bipartite is False:
        raise InputError("the matrix is not symmetric, so it is not an undirected graph")
    labels = [("row", i) for i in range(rows)] + [("column", j) for j in range(columns)]
    return labels, row, column + rows, value


def _entries(matrix: Any) -> tuple[tuple[int, int], NDArray[Any], NDArray[Any], NDArray[Any]]:
    """The shape, and the entries in row order."""
    try:
        array = matrix.tocoo(copy=True) if hasattr(matrix, "tocoo") else np.asarray(matrix)
    except ValueError:
        raise InputError("the rows of the matrix differ in length") from None
    if array.ndim != 2:
        raise InputError(f"a matrix has two dimensions, not shape {array.shape}")
    if isinstance(array, np.ndarray):
        row, column = np.indices(array.shape, np.int32).reshape(2, -1)
        return array.shape, row, column, array.ravel()
    array.sum_duplicates()
    return array.shape, array.row, array.col, array.data


def _is_symmetric(row: NDArray[Any], column: NDArray[Any], value: NDArray[Any]) -> bool:
    mirror = np.argsort(column, kind="stable")
    return all(
        np.array_equal(ours, theirs[mirror])
        for ours, theirs in [(row, column), (column, row), (value, value)]
    )
