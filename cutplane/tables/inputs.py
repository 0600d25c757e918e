"""The arrays and frames that `Problem`'s constructors are given, read as tables."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from cutplane.model.errors import InputError
from cutplane.model.problems.labels import Ends, number_edges
from cutplane.model.problems.origin import Origin, is_series
from cutplane.tables.edges import note_labels
from cutplane.tables.frames import ArrayTable, is_frame
from cutplane.tables.matrix import read_sparse
from cutplane.tables.meaning import EDGES, MATRIX, POINTS, interpret
from cutplane.tables.table import Options, TableGraph


class Input(NamedTuple):
    """A table's graph, its sides' loads, `Problem`'s settings, and the notes on the reading."""

    found: TableGraph
    loads: Options
    settings: dict[str, Any]
    notes: list[str]


def pair_input(frame: Any, vertices: Any) -> tuple[Ends, Origin, list[str]]:
    """Return the edges in a frame of two columns, its rows, and the notes that a file would get."""
    table = ArrayTable(frame, "edges")
    if table.width != 2 and len(table):
        raise InputError(
            f"a frame of edges must be m×2, not of shape {(len(table), table.width)}; "
            "Problem.from_frame picks its columns by name"
        )
    is_array = table.pandas_index is None or all(isinstance(t, np.dtype) for t in frame.dtypes)
    if not len(table) or table.holds_integers:
        labels, tail, head = number_edges(table.array if len(table) else [], vertices)
    elif is_array and table.is_numeric(0) and table.is_numeric(1):  # whose integers are sorted
        cells = table.cells(0, 1)
        if (missing := cells.missing()).any():
            raise cells.error(int(missing.argmax()), "the vertex is missing")
        labels, tail, head = number_edges(cells.values.reshape(-1, 2), vertices)
    else:
        own, vertex = table.numbered(0, 1)
        labels, place = own, np.arange(len(own), dtype=np.int32)
        if vertices is not None:
            labels, place, _ = number_edges([(label, label) for label in own], vertices)
        tail, head = place[vertex[:, 0]], place[vertex[:, 1]]
    if len(table):
        note_labels(table, (0, 1), labels, (tail, head), None)
    return (labels, tail, head), Origin(len(table), table.pandas_index), table.notes


def frame_input(
    frame: Any, weight: Hashable | None, options: Options, settings: dict[str, Any]
) -> Input:
    """Return the graph with an edge for each row of a frame. ``options.ends`` names two columns."""
    if not is_frame(frame):
        raise InputError(f"expected a pandas, polars or Arrow table, not {type(frame).__name__}")
    for column in (*(options.ends or ()), weight):
        if not isinstance(column, Hashable):
            raise InputError(f"give a column by its name, not as a {type(column).__name__}")
    settings, table = dict(settings), ArrayTable(frame, "the frame")
    for level in set(options.ends or ()) & set(getattr(table.pandas_index, "names", ())):
        if level not in (table.header or ()):
            raise table.error(f"{level!r} is its index; call reset_index() to make that a column")
    capacity = settings.pop("capacity") if isinstance(settings.get("capacity"), str) else None
    options = replace(options, weight=False if weight is None else weight, capacity=capacity)
    found = interpret(table, options, EDGES)[0].with_declared(settings.pop("vertices", None))
    origin = Origin(len(table), table.pandas_index, always_aligns=True)
    return Input(replace(found, origin=origin), options, settings, table.notes)


def matrix_input(matrix: Any, labels: Any, options: Options, settings: dict[str, Any]) -> Input:
    """Return the graph of a dense or sparse matrix."""
    if options.has_loads and options.bipartite is False:
        raise InputError("row_b and column_b need two sides, but bipartite is False")
    is_sparse = hasattr(matrix, "tocoo")
    table = ArrayTable([] if is_sparse else matrix, "the matrix", labels)
    _check_labels(labels, table)
    if is_sparse:
        return Input(read_sparse(table, matrix, options), options, settings, table.notes)
    if table.is_flat:
        raise InputError(f"a matrix has two dimensions, not shape ({len(table)},)")
    found, _ = interpret(table, options, MATRIX)
    header = None if table.pandas_index is None else matrix.columns
    return _with_bounds_by_row(
        Input(found, options, settings, table.notes), table.pandas_index, header
    )


def points_input(
    points: Any,
    neighbors: int | None,
    vertices: Any,
    labels: Any,
    options: Options,
    settings: dict[str, Any],
) -> Input:
    """Return the graph on some points, or between them and those in ``options.others``."""
    if options.others is None and options.has_loads:
        raise InputError("row_b and column_b need a second set of points, given as others")
    if labels and vertices is not None:
        raise InputError("give labels=True or vertices, not both")
    keeps = labels if vertices is None else False
    table = ArrayTable(points, "points", keeps)
    others = None if options.others is None else ArrayTable(options.others, "others", keeps)
    _check_labels(labels, table, others)
    found, _ = interpret(table, replace(options, others=others), POINTS, neighbors)
    notes = table.notes + [f"others: {note}" for note in (others.notes if others else ())]
    read = Input(found.with_vertices(vertices), options, settings, notes)
    if vertices is not None:
        return read
    return _with_bounds_by_row(read, table.pandas_index, others.pandas_index if others else None)


def _check_labels(labels: Any, *tables: ArrayTable | None) -> None:
    """Refuse a ``labels`` argument that is no switch, or that has no frame to take labels from."""
    if labels is not None and not isinstance(labels, bool | np.bool_):
        raise InputError("labels must be True or False; to give the labels, use vertices")
    if labels and all(
        table is None or (table.frame is None and not table.header) for table in tables
    ):
        raise InputError("labels=True takes the labels of a DataFrame, and this is none")


def _with_bounds_by_row(read: Input, rows: Any, columns: Any) -> Input:
    """Return the input with each Series of degree bounds that has a side's own index made an array.

    Such a Series is a column of the frame. Any other is a mapping from the vertices, which need
    not be labelled by that index.
    """

    def by_row(bound: Any, index: Any) -> Any:
        if isinstance(bound, tuple):
            return tuple(by_row(part, index) for part in bound)
        is_column = index is not None and is_series(bound) and bound.index.equals(index)
        return bound.to_numpy() if is_column else bound

    found, loads, settings, notes = read
    settings = dict(settings)
    for name in settings.keys() & {"b", "lower"}:
        values = by_row(settings[name], rows)
        if is_series(settings[name]) and not is_series(values) and found.rows is None:
            settings[name] = dict(zip(found.vertices, values.tolist(), strict=False))
    if loads.has_loads:
        row_b, column_b = by_row(loads.row_b, rows), by_row(loads.column_b, columns)
        loads = replace(loads, row_b=row_b, column_b=column_b)
    return Input(found, loads, settings, notes)
