"""Matrices: a table with an edge in each cell that is neither empty nor infinite.

A matrix is read as a *graph*, in which row A and column A are one vertex and the diagonal is left
out, or as *rows against columns*, with a vertex for each row and each column.
"""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cutplane.model.errors import InputError
from cutplane.model.problems.labels import listed_graph
from cutplane.model.wording import counted, shown
from cutplane.tables import words
from cutplane.tables.columns import is_key, named_ends, names_rows
from cutplane.tables.entries import NEAR, Entries, Symmetry, equal_within_rounding
from cutplane.tables.frames import ArrayTable
from cutplane.tables.margins import check_amounts, without_margins
from cutplane.tables.table import SIDES, Options, Table, TableGraph

EITHER = "say --no-bipartite if it is a graph, or --bipartite to match rows with columns"


@dataclass(frozen=True, eq=False)
class Matrix:
    """Entries under the names of their rows and columns, which are empty if there are none.

    In a ``sparse`` matrix, an absent entry may stand for a zero. One with ``blanks`` has cells
    that were left empty, unlike those that a program sets to infinity to bar a pair.
    """

    entries: Entries
    rows: list[Any] = field(default_factory=list)
    columns: list[Any] = field(default_factory=list)
    is_file: bool = False
    sparse: bool = False
    blanks: bool = False


def read_matrix(table: Table, options: Options) -> TableGraph:
    """Return the graph of a table of costs, without its margins."""
    found = matrix_graph(table, _matrix(table, options), options.two_sided)
    weights = found.graph.weights().values
    if not weights[:: len(weights) // 1009 + 1].all():
        zeros = len(weights) - int(np.count_nonzero(weights))
        if zeros > 3 and 2 * zeros >= len(weights):  # as in an adjacency matrix
            table.notes.append(
                f"the matrix has {counted(zeros, 'edge')} of weight 0; an empty cell or inf is none"
            )
    return found


def _matrix(table: Table, options: Options) -> Matrix:
    table.refuse_gaps()
    first = int(has_label_column(table))
    _note_columns(table, first)
    rows = _row_names(table) if first else table.index or []
    columns = (table.header or [])[first:]
    if options.totals is not False:
        check_amounts(table, rows, columns)
    entries, has_blanks = _entries(table, first)
    entries, rows, columns = without_margins(table, entries, rows, columns, options.totals)
    if table.is_file:
        check_names(table, rows, "row")
        check_names(table, columns, "column")
    return Matrix(entries, rows, columns, table.is_file, blanks=has_blanks)


def read_sparse(table: Table, sparse: Any, options: Options) -> TableGraph:
    """Return the graph of a SciPy sparse matrix. The ``table`` is empty, and takes the notes."""
    if sparse.ndim != 2:
        raise InputError(f"a matrix has two dimensions, not shape {sparse.shape}")
    sparse = sparse.tocoo(copy=True)
    sparse.sum_duplicates()
    entries = _finite(Entries(sparse.shape, sparse.row, sparse.col, sparse.data))
    return matrix_graph(table, Matrix(entries, sparse=True), options.two_sided)


def matrix_graph(table: Table, matrix: Matrix, two_sided: bool | None) -> TableGraph:
    """Return a matrix as a graph, or as rows against columns."""
    height, width = matrix.entries.shape
    size = f"{height:,}×{width:,}"
    if found := undirected_edges(matrix, two_sided, table.notes):
        edges, names = found
        del matrix  # twice as large as the edges
        labels = table.one_side(names, edges.shape[0])
        graph = listed_graph(labels, edges.row, edges.column, edges.value)
        return TableGraph(labels, graph, f"{size} symmetric matrix, as a graph")
    edges = matrix.entries
    labels = table.two_sides((matrix.rows, matrix.columns), (height, width), SIDES)
    graph = listed_graph(labels, edges.row, edges.column, edges.value)
    np.add(graph.head, height, out=graph.head)  # in place, since a dense matrix has millions
    how = f"{size} matrix, rows against columns"
    return TableGraph(labels, graph, how, height, sides_inferred=not two_sided)


def undirected_edges(
    matrix: Matrix, two_sided: bool | None, notes: list[str]
) -> tuple[Entries, list[Any]] | None:
    """Decide whether a matrix is a graph, and append any doubt about that to the notes.

    Returns:
        The edges and the vertices' names, or None if the matrix is rows against columns.

    Raises:
        InputError: ``two_sided`` is False, but the matrix is no graph; or a file could be either.
    """
    if two_sided:
        return None
    square, names = _on_common_names(matrix)
    if two_sided is False:
        return _each_pair_once(square, names, matrix.is_file), names
    if square.shape[0] != square.shape[1]:
        return None
    edges = _apparent_graph(matrix, square, names, notes)
    return None if edges is None else (edges, names)


def _on_common_names(matrix: Matrix) -> tuple[Entries, list[Any]]:
    """Return the matrix with one row and one column for each name, if the sides share any."""
    entries, rows, columns = matrix.entries, matrix.rows, matrix.columns
    height, width = entries.shape
    if not (rows or columns):
        return entries, []
    ours, theirs = _spellings(rows or list(range(height)), columns or list(range(width)))
    in_doubt = len(set(ours)) < height or len(set(theirs)) < width or set(ours).isdisjoint(theirs)
    if set(ours) != set(theirs) and not in_doubt:  # a symmetric matrix with a name mistyped
        in_doubt = not (rows and columns) or entries.symmetry() >= Symmetry.SINGLE
    if ours == theirs or in_doubt:
        return entries, rows or columns
    name_of = dict(zip(theirs + ours, (columns or theirs) + (rows or ours), strict=True))
    order = list(dict.fromkeys(ours + theirs if theirs[0] in ours else theirs + ours))
    place = {spelling: i for i, spelling in enumerate(order)}
    row, column = (np.array([place[name] for name in side]) for side in (ours, theirs))
    square = Entries((len(order),) * 2, row[entries.row], column[entries.column], entries.value)
    names = [name_of[spelling] for spelling in order] if rows else list(range(height))
    return square if matrix.is_file else square.in_row_order(), names


def _spellings(rows: list[Any], columns: list[Any]) -> tuple[list[str], list[str]]:
    """Return both sides' names as text, loosely spelled if that makes the two sets equal."""
    exact = [str(name) for name in rows], [str(name) for name in columns]
    if len(rows) != len(columns) or set(exact[0]) == set(exact[1]):
        return exact
    ours, theirs = ([words.loosely_spelled(name) for name in side] for side in exact)
    return (ours, theirs) if set(ours) == set(theirs) and len(set(ours)) == len(ours) else exact


def _apparent_graph(
    matrix: Matrix, square: Entries, names: list[Any], notes: list[str]
) -> Entries | None:
    """Return the edges of the graph that a square matrix evidently is, or else None."""
    n, diagonal, symmetry = square.shape[0], square.diagonal(), square.symmetry()
    rows, columns = (set(map(str, side)) for side in (matrix.rows, matrix.columns))
    named, hollow = bool(rows and columns), not diagonal.any()
    if named and rows != columns:
        ours, theirs = map(set, _spellings(matrix.rows, matrix.columns))
        # Only a triangle can do without its empty first row and last column.
        lacks_ends = n - 1 <= min(len(rows), len(columns)) and square.without_padding() is not None
        if ours == theirs and symmetry >= Symmetry.SINGLE and (hollow or n > 3):
            notes.append(
                f"the column {shown(min(columns - rows))} was read as a row's name in another "
                "spelling; --bipartite would match rows with columns"
            )
        elif not (lacks_ends and hollow and n > 2 and square is not matrix.entries):
            if not rows.isdisjoint(columns):
                notes.append("a name that both a row and a column have is two vertices")
            if ours == theirs or _is_like_distances(square, symmetry):
                notes.append(
                    "rows are matched with columns, since their names differ; if the columns are "
                    "the rows under other names, say --no-bipartite"
                )
            return None
    if symmetry >= Symmetry.SINGLE:
        if symmetry == Symmetry.SINGLE:
            notes.append(
                f"the matrix is symmetric but for rounding, {_difference(square, names)}; it was "
                "read as a graph, and --bipartite would match rows with columns"
            )
        if _diagonal_matters(square, matrix.sparse):
            notes.append("the diagonal is left out; --bipartite would match rows with columns")
        return square.upper()
    if square.without_padding() is not None:
        return _triangle(matrix, square, notes)
    if n == 2 and hollow and len(pair := square.off_diagonal().value.astype(float)) == 2:
        symmetry = Symmetry.NEAR if np.isclose(pair[0], pair[1], NEAR, 0) else symmetry
    if symmetry or (n > 2 and hollow and len(diagonal) == n):
        kind = "is nearly symmetric" if symmetry else "has a zero diagonal but is not symmetric"
        notes.append(
            f"the matrix {kind}, {_difference(square, names)}; so each row may be matched with "
            "its own column. Make it symmetric for a graph, or confirm this with --bipartite"
        )
    elif (filler := square.filler()) is not None:
        notes.append(
            f"one triangle of the matrix holds only {float(filler):g}; make it symmetric if it is "
            "a graph, or confirm with --bipartite that rows are matched with columns"
        )
    elif named:
        notes.append("the matrix is not symmetric, so each name is two vertices; see --bipartite")
    return None


def _is_like_distances(square: Entries, symmetry: Symmetry) -> bool:
    """Return whether a matrix has a pattern that one of rows against columns would hardly have."""
    n, diagonal = square.shape[0], square.diagonal()
    if n < 3:
        return False
    if diagonal.any():
        return bool(symmetry) and (n > 3 or len(set(diagonal.tolist())) == 1)
    return bool(symmetry) or len(diagonal) == n or square.without_padding() is not None


def _triangle(matrix: Matrix, square: Entries, notes: list[str]) -> Entries | None:
    """Return the edges of a matrix whose weights are all in one triangle, or None for two sides.

    Such a matrix may list each pair of a graph once, or say which job can follow which.
    """
    n, diagonal = square.shape[0], set(square.diagonal().tolist())
    if not square.is_triangular():
        is_likely = (matrix.rows and matrix.columns) or diagonal in ({0}, {1}, set())
        if not is_likely and n < 3:
            return None
        doubt = f"one triangle of the matrix holds only zeros; {EITHER}"
        if is_likely and matrix.is_file and not matrix.sparse:
            raise InputError(doubt)
        notes.append(f"{doubt}, as was done")
        return None
    if matrix.blanks or (matrix.is_file and not matrix.sparse):
        notes.append(
            "one triangle of the matrix is empty, so it was read as a graph without the diagonal; "
            "--bipartite would match rows with columns"
        )
        return square.off_diagonal()
    if n > 2:
        notes.append(f"one triangle of the matrix has no edges; {EITHER}, as was done")
    return None


def _diagonal_matters(square: Entries, sparse: bool) -> bool:
    """Return whether the diagonal varies or is all there is, so that it seems meant to be used."""
    diagonal = square.diagonal()
    if 0 < len(diagonal) < square.shape[0]:
        return not sparse or bool(diagonal.any())
    return len(diagonal) == 1 or not equal_within_rounding(
        diagonal, np.roll(diagonal, 1), square.value
    )


def _difference(square: Entries, names: list[Any]) -> str:
    """Return a clause that names the widest difference between mirror images."""
    if (widest := square.widest_difference()) is None:
        return "with some pairs given one way only"
    row, column, *values = widest
    pair = f" between {shown(str(names[row]))} and {shown(str(names[column]))}" if names else ""
    ours, theirs = (repr(float(value)).removesuffix(".0") for value in values)
    return f"with {ours} against {theirs}{pair}"


def _each_pair_once(square: Entries, names: list[Any], is_file: bool) -> Entries:
    """Return the edges of a matrix that the user calls a graph. A pair given twice must agree."""
    if square.shape[0] != square.shape[1]:
        raise InputError(
            "the matrix is not symmetric: --no-bipartite needs a square matrix, "
            "or rows named like columns"
        )
    if not is_file and square.symmetry() >= Symmetry.SINGLE:
        return square.upper()  # the same as below, without the sort
    if (unpadded := square.without_padding()) is not None:
        return unpadded
    upper, theirs, _ = square.mirror_pairs()
    agree = equal_within_rounding(upper.value, theirs, square.value)
    if not agree and square.symmetry() < Symmetry.SINGLE:
        raise InputError(
            f"the matrix is not symmetric, {_difference(square, names)}; "
            "--no-bipartite needs a symmetric matrix or a triangle"
        )
    edges = square.off_diagonal()
    low, high = np.minimum(edges.row, edges.column), np.maximum(edges.row, edges.column)
    return edges[np.unique(low * np.int64(square.shape[0]) + high, return_index=True)[1]]


def has_label_column(table: Table) -> bool:
    """Return whether the first column names the rows: by its text, or by the name above it."""
    if table.has_named_rows or not table.width or not (table.is_file or table.names):
        return False
    if not table.is_numeric(0) and all(table.sample(0)):
        return True
    if not table.names or (table.width > 2 and mirrors_itself(table)):
        return False
    mirrored = sorted(table.names[1:]) == sorted(table.cells(0, rows=slice(table.width)).texts())
    titled = names_rows(table, 0) or words.heads_numbers(table.names)
    if not table.is_file:
        is_amount = 0 in table.named(words.AMBIGUOUS) and not table.counts_rows(0)
        return mirrored or (titled and is_key(table, 0) and not is_amount)
    return mirrored or titled or (table.width != len(table) > 2 and table.counts_rows(0))


def _note_columns(table: Table, first: int) -> None:
    """Note a header like an edge list's, and labels of rows that could as well be costs."""
    weights = table.named(words.LIKE_WEIGHT) if table.width == 3 else []
    if weights and not table.has_named_rows and named_ends(table):
        table.notes.append(
            "the columns are named like those of a list of edges, but were read as a matrix's"
        )
    elif first and table.is_numeric(0) and 0 not in table.named({"", "unnamed0", "id"}):
        cells = table.cells(0)
        if (np.diff(cells.floats) != 1).any() and set(cells.texts()) != set(table.names[1:]):
            table.notes.append(
                f"column {table.title(0)} was read as the rows' labels, not as costs"
            )


def mirrors_itself(table: Table) -> bool:
    """Return whether the table is square, first column and all, and begins symmetrically."""
    if len(table) != table.width:
        return False
    size = min(table.width, 10)
    block = np.nan_to_num(table.cells(*range(size), rows=slice(size)).floats.reshape(size, size))
    return bool(block.any()) and np.array_equal(block, block.T)


def check_names(table: Table, names: list[Any], side: str) -> None:
    """Refuse an empty or a repeated name among those of the rows or of the columns."""
    if "" in names:
        raise table.error(f"{side} {names.index('') + 1} of the matrix has no name")
    for name, times in Counter(names).most_common(1):
        if times > 1:
            raise table.error(f"{times} {side}s of the matrix are called {shown(name)}")


def _row_names(table: Table) -> list[Any]:
    labels, numbers = table.cells(0).labels()
    return [labels[number] for number in numbers.tolist()]


def _entries(table: Table, first: int) -> tuple[Entries, bool]:
    """Return the finite entries in the columns from ``first`` on, and whether any cell is blank."""
    shape, lacking = (len(table), table.width - first), table.short_rows()
    beyond_diagonal = shape[1] - lacking - np.arange(len(table))
    if lacking.any() and not ((beyond_diagonal == 0).all() or (beyond_diagonal == 1).all()):
        cause = f"this row has fewer than the matrix's {table.width} fields; write inf for no edge"
        raise table.error(cause, int((lacking > 0).argmax()))
    cells = table.cells(*range(first, table.width))
    if not (missing := cells.missing()).any():
        return _finite(Entries.dense(shape, cells.numbers("cost", infinite=True))), False
    has_blanks = True
    if isinstance(table, ArrayTable) and table.frame is None:  # here NaN is a failed computation
        has_blanks = False
        masked = False if table.masked is None else table.masked.ravel()
        _refuse_nan(Entries.dense(shape, missing)[missing != masked])
    row, column = np.divmod(np.flatnonzero(~missing), shape[1])
    values = cells[~missing].numbers("cost", infinite=True)
    return _finite(Entries(shape, row, column, values)), has_blanks


def _finite(entries: Entries) -> Entries:
    value = entries.value
    if value.dtype.kind in "biu" or (value.dtype.kind == "f" and np.isfinite(value).all()):
        return entries
    _refuse_nan(entries[value != value])
    return entries[(value != np.inf) & (value != -np.inf)]


def _refuse_nan(faulty: Entries) -> None:
    if len(faulty):
        place = f"({faulty.row[0]}, {faulty.column[0]})"
        raise InputError(f"entry {place} of the matrix is NaN; write inf for no edge")
