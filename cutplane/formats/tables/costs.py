"""Cost matrices: a table with an edge in each cell that is neither empty nor infinite."""

from collections import Counter

import numpy as np

from cutplane.formats.errors import counted, shown
from cutplane.formats.matrix import Entries
from cutplane.formats.numbered import sides
from cutplane.formats.numbers import integers_if_whole
from cutplane.formats.options import ReadOptions
from cutplane.formats.tables.column_names import TOTAL
from cutplane.formats.tables.header import mostly_numbers
from cutplane.formats.tables.table import Table
from cutplane.model.problem import Problem


def matrix_problem(table: Table, options: ReadOptions) -> tuple[Problem, str]:
    """A symmetric matrix or a triangle is a graph, if its rows and columns are named alike."""
    has_row_names = has_label_column(table)
    entries = _entries(table, first=int(has_row_names))
    height, width = entries.shape
    rows = table.cells(0).texts() if has_row_names else None
    columns = table.names[has_row_names:] if table.names else None
    table.refuse_totals(0)
    for j in table.named(TOTAL):
        raise table.source.error(f"column {table.title(j)} seems to hold totals; remove it")
    for names, side in (rows, "row"), (columns, "column"):
        _check_names(table, names or [], side)
    if rows and columns and rows != columns and set(rows) == set(columns):
        place = {name: i for i, name in enumerate(rows)}
        moved = np.array([place[name] for name in columns])[entries.column]
        entries, columns = Entries(entries.shape, entries.row, moved, entries.value), rows
    if height == width and (rows == columns or not (rows and columns)) and not options.bipartite:
        labels = rows or columns or range(1, height + 1)
        if (symmetric := entries.is_symmetric()) or entries.is_triangular():
            graph = (entries.upper() if symmetric else entries).as_graph(labels)
            if not (rows and columns):
                table.source.notes.append("--bipartite would match rows with columns instead")
            return _noting_zeros(table, graph), f"{height:,}×{width:,} symmetric matrix, as a graph"
        if rows == columns and rows:
            table.source.notes.append("the matrix is not symmetric, so each name is two vertices")
    problem = entries.as_bipartite(_two_sides(rows, columns, height, width))
    return _noting_zeros(table, problem), f"{height:,}×{width:,} matrix, rows against columns"


def has_label_column(table: Table) -> bool:
    """Whether the first column names the rows: by its text, or by the corner above it."""
    first = table.sample(0)
    if not mostly_numbers(first) and all(first):
        return True
    if not table.names:
        return False
    return 0 in table.identifiers or table.names[1:] == table.cells(0)[: table.width].texts()


def _entries(table: Table, first: int) -> Entries:
    width = table.width - first
    short = table.rows.width < table.margin + table.width
    if short.any() and not _is_lower_triangle(table, first):
        cause = f"this row has fewer than the matrix's {table.width} fields; write inf for no edge"
        raise table.rows.error(int(short.argmax()), cause)
    cells = table.cells(*range(first, table.width))
    filled = np.flatnonzero(~table.missing(cells))
    values = table.numbers_in(cells[filled], "cost", infinite=True)
    finite = np.abs(values) != np.inf
    values = integers_if_whole(values[finite]) if values.dtype == float else values[finite]
    row, column = np.divmod(filled[finite], max(width, 1))
    return Entries((len(table), width), row, column, values)


def _is_lower_triangle(table: Table, first: int) -> bool:
    beyond_diagonal = table.rows.width - table.margin - first - np.arange(len(table))
    return bool((beyond_diagonal == 0).all() or (beyond_diagonal == 1).all())


def _check_names(table: Table, names: list[str], side: str) -> None:
    if "" in names:
        raise table.source.error(f"{side} {names.index('') + 1} of the matrix has no name")
    for name, times in Counter(names).most_common(1):
        if times > 1:
            raise table.source.error(f"{times} {side}s of the matrix are called {shown(name)}")


def _two_sides(
    rows: list[str] | None, columns: list[str] | None, height: int, width: int
) -> list[str]:
    if rows and columns and not set(rows).isdisjoint(columns):
        return [f"row {name}" for name in rows] + [f"column {name}" for name in columns]
    return (rows or sides(height, 0)) + (columns or sides(0, width))


def _noting_zeros(table: Table, problem: Problem) -> Problem:
    if zeros := int((problem.graph.weights().values == 0).sum()):
        note = f"the matrix has {counted(zeros, 'edge')} of weight 0; an empty cell or inf is none"
        table.source.notes.append(note)
    return problem
