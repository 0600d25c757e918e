"""Pajek networks: ``*Vertices n``, then sections of edges, arcs, neighbours or a matrix."""

from collections.abc import Hashable, Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cutplane.formats.cells import Rows, Spelling, split
from cutplane.formats.numbered import expect_count, numbered_edges, vertex_count
from cutplane.formats.numbers import numbers
from cutplane.formats.options import Found, ReadOptions
from cutplane.formats.source import Source
from cutplane.model.arrays import Ints
from cutplane.model.problems.problem import Problem
from cutplane.model.wording import listed, shown
from cutplane.tables.entries import Entries, Symmetry

Edges: TypeAlias = tuple[Ints, Ints, NDArray[Any]]

EDGE_SECTIONS = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")


class Section(NamedTuple):
    name: str
    header: Rows
    lines: Rows


def read_pajek(source: Source, options: ReadOptions) -> Found:
    sections = list(_sections(split(source, comments="%#", quoting=True)))
    if sections and sections[0].name == "*network" and not len(sections[0].lines):
        del sections[0]
    if not sections or sections[0].name != "*vertices":
        raise source.error("expected the line '*Vertices N' before any other section")
    vertices, *rest = sections
    vertices.header.expect_width(2, 3, "'*Vertices N'")
    labels = _labels(vertices)
    none = np.zeros(0, np.int64)
    parts = [(none, none, none), *(_edges(section, vertices, len(labels)) for section in rest)]
    if any(section.name.startswith("*arcs") and len(section.lines) for section in rest):
        source.notes.append("the graph is directed; each arc was read as an edge")
    return Found(
        Problem.from_indices(labels, *map(np.concatenate, zip(*parts, strict=True))), "Pajek"
    )


def _sections(rows: Rows) -> Iterator[Section]:
    initial = np.frombuffer(rows.cells.source.data, np.uint8)[rows.cells.start[rows.first]]
    starts = np.flatnonzero(initial == ord("*")).tolist()
    if len(rows) and starts[:1] != [0]:
        raise rows.error(0, "expected the line '*Vertices N'")
    for start, stop in zip(starts, [*starts[1:], len(rows)], strict=False):
        yield Section(rows.row(start).text(0).lower(), rows[start], rows[start + 1 : stop])


def _labels(vertices: Section) -> Sequence[Hashable]:
    """Vertices go by their labels if each has its own, and by their numbers if not."""
    n, lines = vertex_count(vertices.header.row(0)[1]), vertices.lines
    ids = lines.columns(0).integers("vertex", 1, n).tolist()
    labels = dict(zip(ids, lines.columns(1).texts(), strict=True))
    if len(set(labels.values()) - {""}) < n:
        return range(1, n + 1)
    return [labels[i] for i in range(1, n + 1)]


def _edges(section: Section, vertices: Section, n: int) -> Edges:
    name, header, lines = section
    if name not in EDGE_SECTIONS:
        raise header.error(0, f"the section {shown(name)} is not {listed(EDGE_SECTIONS, 'or')}")
    if name == "*matrix":
        return _matrix(section, vertices, n)
    if name.endswith("list"):
        ends = lines.flat().integers("vertex", 1, n) - 1
        first = np.cumsum(lines.width) - lines.width
        head = np.delete(ends, first)
        return np.repeat(ends[first], lines.width - 1), head, np.ones(len(head), np.int64)
    # Styles such as ``c Blue`` may follow the weight, or stand in its place.
    styled = (lines.columns(2).parsed[1] == Spelling.TEXT) & (lines.width % 2 == 0)
    width = np.where(styled, 2, lines.width)
    return numbered_edges(Rows(lines.cells, lines.first, width, []), range(1, n + 1))


def _matrix(section: Section, vertices: Section, n: int) -> Edges:
    """Zero is no edge. ``*Vertices n k`` makes the first k the rows, and the rest the columns."""
    sizes, cells = vertices.header.row(0), section.lines.flat()
    k = vertex_count(sizes[2], "number of rows", n) if len(sizes) > 2 else 0
    shape = (k or n, n - k)
    expect_count(vertices.header, shape[0] * shape[1], len(cells), "entry", "entries")
    values = numbers(cells)
    entries = Entries.dense(shape, values)[values != 0]
    if not k and entries.symmetry() == Symmetry.FULL:
        entries = entries[entries.row <= entries.column]
    elif not k:
        cells.source.notes.append("the matrix is not symmetric; each entry was read as an edge")
    return entries.row, k + entries.column, entries.value
