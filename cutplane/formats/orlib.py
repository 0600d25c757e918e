"""OR-Library assignment problems: n, then an n×n matrix or ``row column cost`` triples."""

import numpy as np

from cutplane.formats.cells import split
from cutplane.formats.numbered import two_sides, vertex_count
from cutplane.formats.numbers import numbers
from cutplane.formats.options import Found, ReadOptions
from cutplane.formats.source import Source
from cutplane.model.limits import MAX_VERTICES
from cutplane.model.problems.problem import Problem


def read_orlib(source: Source, options: ReadOptions) -> Found:
    """A matrix's rows wrap anywhere, but triples come one to a line; that tells them apart."""
    rows = split(source, comments="#%")
    if not len(rows):
        raise source.error("there are no numbers, only comments")
    cells = rows.flat()
    n, entries = vertex_count(cells[0], "size", MAX_VERTICES // 2), cells[1:]
    in_triples = rows.width[0] == 1 and len(entries) > 0 and (rows.width[1:] == 3).all()
    if len(entries) == n * n and (n == 3 or not in_triples):
        row, column = np.divmod(np.arange(n * n), max(n, 1))
        costs, layout = numbers(entries, "cost"), "matrix"
    elif in_triples:
        row = entries[0::3].integers("row", 1, n) - 1
        column = entries[1::3].integers("column", 1, n) - 1
        costs, layout = numbers(entries[2::3], "cost"), "triples"
    else:
        raise cells.error(
            0,
            f"the header promises {n:,}×{n:,} costs, or lines 'ROW COLUMN COST', "
            f"but the file has {len(entries):,} numbers in other lines",
        )
    problem = Problem.from_indices(two_sides(n, n), row, n + column, costs)
    return Found(problem, f"OR-Library assignment, {n:,}×{n:,} {layout}", n)
