"""Cost matrices: a table with an edge in each cell that is neither empty nor infinite."""

from collections import Counter
from collections.abc import Hashable, Sequence

import numpy as np

from cutplane.formats.errors import counted, shown
from cutplane.formats.matrix import Entries
from cutplane.formats.numbered import two_sides
from cutplane.formats.numbers import integers_if_whole
from cutplane.formats.options import Found, ReadOptions
from cutplane.formats.tables.column_names import LABEL, ROLE
from cutplane.formats.tables.header import heads_numbers, mostly_numbers
from cutplane.formats.tables.margins import find_margins, refuse_amounts, settle_margins
from cutplane.formats.tables.table import Table
from cutplane.model.problems.problem import Problem


def matrix_problem(table: Table, options: ReadOptions) -> Found:
    """A symmetric matrix or a triangle is a graph, if its rows and columns are named alike."""
    entries, rows, columns = _costs(table, options.totals)
    height, width = entries.shape
    square, labels = _on_common_labels(entries, rows, columns)
    if options.two_sided is None:
        triangle = _apparent_graph(table, square, rows, columns)
    else:
        triangle = None if options.two_sided else square.triangle(labels)
    if triangle is not None:
        problem, how = triangle.as_graph(labels), "symmetric matrix, as a graph"
    else:
        problem = entries.as_bipartite(two_sides(rows, columns, height, width))
        how = "matrix, rows against columns"
    return Found(
        _noting_zeros(table, problem),
        f"{height:,}×{width:,} {how}",
        height if triangle is None else None,
    )


def _costs(table: Table, totals: bool | None) -> tuple[Entries, list[str], list[str]]:
    """The entries, and the names of the rows and the columns if they have any, without margins."""
    has_row_names = has_label_column(table)
    rows = table.cells(0).texts() if has_row_names else []
    columns = (table.names or [])[has_row_names:]
    if totals is not False:
        refuse_amounts(table, rows, columns)
    entries = _entries(table, first=int(has_row_names))
    if totals is not False:
        margins = settle_margins(table, find_margins(entries, rows, columns), totals)
        across, down = ([m.at for m in margins if m.side == side] for side in ("row", "column"))
        if margins:
            entries = entries.without(across).transposed().without(down).transposed()
            rows = [name for i, name in enumerate(rows) if i not in across]
            columns = [name for j, name in enumerate(columns) if j not in down]
    for names, side in (rows, "row"), (columns, "column"):
        _check_names(table, names, side)
    return entries, rows, columns


def _on_common_labels(
    entries: Entries, rows: list[str], columns: list[str]
) -> tuple[Entries, Sequence[Hashable]]:
    """The matrix with one row and one column for each name, if the two sides share any."""
    if rows == columns or set(rows).isdisjoint(columns):
        return entries, rows or columns or range(1, entries.shape[0] + 1)
    labels = list(dict.fromkeys(rows + columns if columns[0] in rows else columns + rows))
    place = {name: i for i, name in enumerate(labels)}
    row, column = (np.array([place[name] for name in names]) for names in (rows, columns))
    shape = len(labels), len(labels)
    return Entries(shape, row[entries.row], column[entries.column], entries.value), labels


def _apparent_graph(
    table: Table, square: Entries, rows: list[str], columns: list[str]
) -> Entries | None:
    """The edges of the graph that the matrix evidently is, or None if it has two sides."""
    notes, n, diagonal = table.source.notes, square.shape[0], square.diagonal()
    named = bool(rows and columns)
    if n != square.shape[1]:
        return None
    if named and set(rows).isdisjoint(columns):
        if n > 2 and not diagonal.any() and (square.is_symmetric() or square.is_triangular()):
            notes.append("if the columns are the rows under other names, say --no-bipartite")
        return None
    if named and set(rows) != set(columns):
        # Only a triangle can do without its empty first row and last column.
        lacks_ends = n - 1 <= min(len(rows), len(columns)) and n > 2 and not diagonal.any()
        if not lacks_ends or square.without_padding() is None:
            notes.append("a name that both a row and a column have is two vertices")
            return None
    if (symmetric := square.is_symmetric()) or square.is_triangular():
        if not named or len(set(diagonal.tolist())) > 1 or n == 1:
            notes.append("the diagonal is left out; --bipartite would match rows with columns")
        return square.upper() if symmetric else square
    if square.without_padding() is not None and (
        named or set(diagonal.tolist()) in ({0}, {1}, set())
    ):
        raise table.source.error(
            "one triangle of the matrix holds only zeros; say --no-bipartite if the other is a "
            "graph, or --bipartite to match rows with columns"
        )
    if named:
        notes.append("the matrix is not symmetric, so each name is two vertices")
    return None


def has_label_column(table: Table) -> bool:
    """Whether the first column names the rows: by its text, or by the corner above it."""
    first = table.sample(0)
    if not mostly_numbers(first) and all(first):
        return True
    if not table.names or (table.width > 2 and mirrors_itself(table)):
        return False
    mirrored = sorted(table.names[1:]) == sorted(table.cells(0)[: table.width].texts())
    counts = table.width != len(table) > 2 and table.counts_rows(0)
    titled = 0 in (*table.identifiers, *table.named(LABEL + ROLE)) or heads_numbers(table.names)
    return mirrored or counts or titled


def mirrors_itself(table: Table) -> bool:
    """Whether the table is square, first column and all, and begins like a symmetric matrix."""
    if len(table) != table.width:
        return False
    size = min(table.width, 10)
    block = table.rows[:size].columns(*range(table.margin, table.margin + size)).parsed[0]
    block = np.nan_to_num(block.reshape(size, size))
    return bool(block.any()) and np.array_equal(block, block.T)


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


def _noting_zeros(table: Table, problem: Problem) -> Problem:
    if zeros := int((problem.graph.weights().values == 0).sum()):
        note = f"the matrix has {counted(zeros, 'edge')} of weight 0; an empty cell or inf is none"
        table.source.notes.append(note)
    return problem
