"""Matrix Market files. A symmetric matrix is a graph, and any other is rows against columns.

SciPy's reader is not used because it allocates whatever size a header claims.
"""

import re

import numpy as np

from cutplane.formats.cells import Rows, split
from cutplane.formats.numbered import expect_count, sizes, two_sides, vertex_count
from cutplane.formats.numbers import numbers
from cutplane.formats.options import Found, ReadOptions
from cutplane.formats.source import Source
from cutplane.model.limits import MAX_VERTICES
from cutplane.model.problems.problem import Problem
from cutplane.tables.entries import Entries
from cutplane.tables.matrix import Matrix, undirected_edges

BANNER = re.compile(
    rb"\s*%%?MatrixMarket\s+matrix\s+(coordinate|array)"
    rb"\s+(real|double|(?:unsigned-)?integer|pattern|complex)"
    rb"\s+(general|symmetric|skew-symmetric|hermitian)\b",
    re.IGNORECASE,
)


def read_matrix_market(source: Source, options: ReadOptions) -> Found:
    if not (banner := BANNER.match(source.data)):
        raise source.error(
            "expected a line like '%%MatrixMarket matrix coordinate real general'", 1
        )
    layout, field, symmetry = (word.decode().lower() for word in banner.groups())
    if field == "complex" or symmetry == "hermitian":
        raise source.error("the matrix is complex, and weights must be real", 1)
    rows = split(source, comments="%")
    if not len(rows):
        raise source.error("the line of sizes is missing")
    if layout == "array":
        entries = _dense(rows, symmetry)
    else:
        entries = _sparse(rows, symmetry, weighted=field != "pattern")
    edges = None
    if symmetry == "symmetric" and not options.two_sided:
        edges = entries.off_diagonal()
    elif symmetry != "general":
        entries = entries.mirrored(1 if symmetry == "symmetric" else -1)
    if edges is None and (symmetry == "general" or options.two_sided is False):
        matrix = Matrix(entries, is_file=True, sparse=True)
        edges, _ = undirected_edges(matrix, options.two_sided, source.notes) or (None, None)
    height, width = entries.shape
    if edges is not None:
        graph = Problem.from_indices(range(1, height + 1), edges.row, edges.column, edges.value)
        return Found(graph, "Matrix Market, symmetric, as a graph without the diagonal")
    if height + width > MAX_VERTICES:
        raise rows.error(0, f"rows and columns are over the limit of {MAX_VERTICES:,} vertices")
    labels = two_sides(height, width)
    problem = Problem.from_indices(labels, entries.row, height + entries.column, entries.value)
    return Found(problem, "Matrix Market, rows against columns", height)


def _shape(rows: Rows, symmetry: str) -> tuple[int, int]:
    header = rows.row(0)
    shape = vertex_count(header[0], "number of rows"), vertex_count(header[1], "number of columns")
    if symmetry != "general" and shape[0] != shape[1]:
        raise rows.error(0, f"a {symmetry} matrix must be square")
    return shape


def _sparse(rows: Rows, symmetry: str, weighted: bool) -> Entries:
    header, lines = rows[:1], rows[1:]
    header.expect_width(3, 3, "'ROWS COLUMNS ENTRIES'")
    shape = _shape(rows, symmetry)
    expect_count(header, sizes(rows.row(0)[1:])[1], len(lines), "entry", "entries")
    lines.expect_width(2 + weighted, 2 + weighted, "'ROW COLUMN" + " VALUE" * weighted + "'")
    return Entries(
        shape,
        lines.columns(0).integers("row", 1, shape[0]) - 1,
        lines.columns(1).integers("column", 1, shape[1]) - 1,
        numbers(lines.columns(2), "value") if weighted else np.ones(len(lines), np.int64),
    )


def _dense(rows: Rows, symmetry: str) -> Entries:
    """Values come column by column, and of a symmetric matrix from the diagonal down."""
    header, values = rows[:1], rows[1:].flat()
    header.expect_width(2, 2, "'ROWS COLUMNS'")
    height, width = _shape(rows, symmetry)
    skew = int(symmetry == "skew-symmetric")
    size = height * width if symmetry == "general" else height * (height + 1 - 2 * skew) // 2
    expect_count(header, size, len(values), "entry", "entries")
    if symmetry == "general":
        column, row = np.divmod(np.arange(size), max(height, 1))
    else:
        column, row = np.triu_indices(height, skew)
    return Entries((height, width), row, column, numbers(values, "value"))
