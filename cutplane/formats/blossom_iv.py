"""Blossom IV's edge lists: a line ``n m``, then m lines ``u v weight``, counting from 0."""

from cutplane.formats.cells import split
from cutplane.formats.numbered import expect_count, numbered_edges, sizes
from cutplane.formats.options import Found, ReadOptions
from cutplane.formats.source import Source
from cutplane.model.problems.problem import Problem


def read_blossom_iv(source: Source, options: ReadOptions) -> Found:
    """Many such files count from 1 instead, which shows when vertex n occurs."""
    rows = split(source, comments="#%")
    if not len(rows):
        raise source.error("there is no line 'VERTICES EDGES', only comments")
    header, lines = rows[:1], rows[1:]
    header.expect_width(2, 2, "'VERTICES EDGES'")
    n, m = sizes(rows.row(0))
    expect_count(header, m, len(lines), "edge")
    weighted = bool((lines.width != 2).any())
    lines.expect_width(2 + weighted, 2 + weighted, "'U V WEIGHT'")
    ends = lines.columns(0, 1).parsed[0]
    first = int((ends == n).any() and not (ends == 0).any())
    vertices = range(first, first + n)
    problem = Problem.from_indices(vertices, *numbered_edges(lines, vertices))
    return Found(problem, f"'n m' edge list, counting from {first}")
