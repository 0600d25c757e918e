"""Symmetric TSPLIB files (Reinelt, TSPLIB 95), as complete graphs."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cutplane.formats.cells import Rows, split
from cutplane.formats.errors import FileError
from cutplane.formats.limits import MAX_XRAY_POINTS
from cutplane.formats.numbered import expect_count
from cutplane.formats.numbers import numbers
from cutplane.formats.options import Found, ReadOptions
from cutplane.formats.pairs import edges_joining
from cutplane.formats.source import Source
from cutplane.model.arrays import Floats, Ints
from cutplane.model.graphs.metrics import METRICS
from cutplane.model.limits import MAX_COORDINATE, MAX_VERTICES, MAX_WEIGHT
from cutplane.model.problems.problem import Problem
from cutplane.model.wording import listed, shown

ENTRY = re.compile(r"(\w+)\s*:?\s*(.*)")
REMARKS = ("NAME", "COMMENT", "DISPLAY_DATA_TYPE", "NODE_COORD_TYPE", "CAPACITY")
SETTINGS = ("TYPE", "DIMENSION", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "EDGE_DATA_FORMAT")
FIXED = "FIXED_EDGES_SECTION"
SECTIONS = ("NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION", FIXED)
REFUSED = {
    "EDGE_DATA_SECTION": "makes the graph incomplete; give such a graph as an edge list",
}
# Whether each layout walks the upper triangle row by row or the lower, and has the diagonal.
TRIANGLES = {
    f"{side}{diagonal}_{order}": ((side == "UPPER") == (order == "ROW"), bool(diagonal))
    for side in ("UPPER", "LOWER")
    for diagonal in ("", "_DIAG")
    for order in ("ROW", "COL")
}
MOTOR_SPEEDS = {"XRAY1": (1.0, 1.0, 1.0), "XRAY2": (1.25, 1.5, 1.15)}


@dataclass(frozen=True, eq=False)
class Entry:
    """A keyword's line, the value on it, and the rows of numbers below it."""

    keyword: str
    value: str
    line: Rows
    data: Rows

    def error(self, complaint: str) -> FileError:
        return self.line.error(0, f"{self.keyword} {complaint}")

    def one_of(self, *choices: str) -> str:
        word = (self.value.upper().split() or [""])[0]
        if word not in choices:
            raise self.error(f"is {shown(word)}, not {listed(choices, 'or', most=20)}")
        return word


class TsplibFile:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.entries: dict[str, Entry] = {}
        rows = split(source, comments="#")
        initial = np.frombuffer(source.data, np.uint8)[rows.cells.start[rows.first]] | 32
        starts = np.flatnonzero((initial >= ord("a")) & (initial <= ord("z"))).tolist()
        if len(rows) and starts[:1] != [0]:
            raise rows.error(0, "expected a keyword such as NAME or DIMENSION")
        for start, stop in zip(starts, [*starts[1:], len(rows)], strict=False):
            words = ENTRY.match(" ".join(rows.row(start)[:20].texts()))
            keyword, value = words.groups() if words else ("", "")
            if keyword.upper() == "EOF":
                break
            self._add(Entry(keyword.upper(), value, rows[start], rows[start + 1 : stop]))

    def _add(self, entry: Entry) -> None:
        if entry.keyword in REFUSED:
            raise entry.error(f"is not supported: it {REFUSED[entry.keyword]}")
        if entry.keyword == "TYPE":
            entry.one_of("TSP", "STSP")
        if entry.keyword not in (*REMARKS, *SETTINGS, *SECTIONS):
            raise entry.line.error(0, f"{shown(entry.keyword)} is no keyword of a symmetric TSP")
        if entry.keyword in self.entries:
            raise entry.error("occurs twice")
        if entry.keyword in SECTIONS and entry.value:
            raise entry.error("must stand alone on its line")
        if entry.keyword not in SECTIONS and len(entry.data):
            raise entry.data.error(0, "these numbers are in no section, such as NODE_COORD_SECTION")
        if entry.keyword not in REMARKS:
            self.entries[entry.keyword] = entry

    def __getitem__(self, keyword: str) -> Entry:
        if keyword not in self.entries:
            raise self.source.error(f"{keyword} is missing")
        return self.entries[keyword]

    @property
    def n(self) -> int:
        entry = self["DIMENSION"]
        if not re.fullmatch(r"[0-9]{1,18}", entry.value) or int(entry.value) > MAX_VERTICES:
            limits = f"a whole number up to the limit of {MAX_VERTICES:,} vertices"
            raise entry.error(f"is {shown(entry.value)}, not {limits}")
        return int(entry.value)


def read_tsplib(source: Source, options: ReadOptions) -> Found:
    file = TsplibFile(source)
    found = _graph(file)
    if FIXED not in file.entries:
        return found
    return found._replace(problem=found.problem.replace(force=_fixed_edges(file, found.problem)))


def _fixed_edges(file: TsplibFile, problem: Problem) -> list[int]:
    """A pair of nodes to a line, and then -1."""
    rows = file[FIXED].data
    if len(rows) and rows.row(len(rows) - 1).texts() == ["-1"]:
        rows = rows[: len(rows) - 1]
    rows.expect_width(2, 2, "the two nodes of a fixed edge")
    pairs = [
        frozenset(pair)
        for pair in rows.columns(0, 1).integers("node", 0, MAX_WEIGHT - 1).reshape(-1, 2).tolist()
    ]
    joining = edges_joining(problem, pairs)
    for at, pair in enumerate(pairs):
        if pair not in joining:
            raise rows.error(at, "this fixed edge does not join two of the nodes")
    return [min(joining[pair]) for pair in pairs]


def _graph(file: TsplibFile) -> Found:
    rounded = [name for name in METRICS if name.isupper()]
    n, kind = file.n, file["EDGE_WEIGHT_TYPE"].one_of("EXPLICIT", *rounded, *MOTOR_SPEEDS)
    if kind == "EXPLICIT":
        layout = file["EDGE_WEIGHT_FORMAT"].one_of("FULL_MATRIX", *TRIANGLES)
        edges = _full_matrix(file) if layout == "FULL_MATRIX" else _triangle(file, layout)
        return Found(Problem.from_indices(range(1, n + 1), *edges), f"TSPLIB, {layout}")
    labels, points = _nodes(file, 3 if kind in MOTOR_SPEEDS else METRICS[kind].dimensions or 2)
    if kind not in MOTOR_SPEEDS:
        return Found(Problem.from_points(points, kind, vertices=labels), f"TSPLIB, {kind}")
    if n > MAX_XRAY_POINTS:
        raise file["DIMENSION"].error(f"is over {MAX_XRAY_POINTS:,}, the limit for {kind}")
    return Found(Problem.from_indices(labels, *_positioning_times(points, kind)), f"TSPLIB, {kind}")


def _nodes(file: TsplibFile, dimensions: int) -> tuple[list[int], Floats]:
    rows = file["NODE_COORD_SECTION"].data
    expect_count(file["DIMENSION"].line, file.n, len(rows), "node")
    rows.expect_width(1 + dimensions, 1 + dimensions, f"a node and {dimensions} coordinates")
    ids = rows.columns(0).integers("node", 0, MAX_WEIGHT - 1)
    repeated = np.ones(len(ids), bool)
    repeated[np.unique(ids, return_index=True)[1]] = False
    rows.columns(0).refuse(repeated, "node", "occurs twice")
    cells = rows.columns(*range(1, 1 + dimensions))
    points = numbers(cells, "coordinate").astype(float)
    cells.refuse(np.abs(points) > MAX_COORDINATE, "coordinate", f"is beyond {MAX_COORDINATE:.0e}")
    return ids.tolist(), points.reshape(-1, dimensions)


def _weights(file: TsplibFile, count: int) -> NDArray[Any]:
    cells = file["EDGE_WEIGHT_SECTION"].data.flat()
    expect_count(file["DIMENSION"].line, count, len(cells), "weight")
    return numbers(cells)


def _full_matrix(file: TsplibFile) -> tuple[Ints, Ints, NDArray[Any]]:
    n = file.n
    matrix = _weights(file, n * n).reshape(n, n)
    cells = file["EDGE_WEIGHT_SECTION"].data.flat()
    for u, v in np.argwhere(matrix != matrix.T)[:1].tolist():
        raise cells.error(
            u * n + v,
            f"the weight {matrix[u, v]} from node {u + 1} to node {v + 1} differs from its "
            f"mirror image, {matrix[v, u]}; the distances must be symmetric",
        )
    tail, head = np.triu_indices(n, 1)
    return tail, head, matrix[tail, head]


def _triangle(file: TsplibFile, layout: str) -> tuple[Ints, Ints, NDArray[Any]]:
    """The edges in the order (1, 2), (1, 3), …, whatever the layout."""
    n, (upper, diagonal) = file.n, TRIANGLES[layout]
    values = _weights(file, n * (n - 1) // 2 + n * diagonal)
    tail, head = np.triu_indices(n, 1)
    if upper:
        return tail, head, values[np.arange(len(tail)) + (tail + 1) * diagonal]
    return tail, head, values[head * (head - 1) // 2 + head * diagonal + tail]


def _positioning_times(angles: Floats, kind: str) -> tuple[Ints, Ints, Floats]:
    """The time of the slowest of a diffractometer's three motors. The first turns either way."""
    tail, head = np.triu_indices(len(angles), 1)
    turns = np.abs(angles[tail] - angles[head])
    turns[:, 0] = np.minimum(turns[:, 0], np.abs(turns[:, 0] - 360))
    return tail, head, np.floor(100 * (turns / MOTOR_SPEEDS[kind]).max(axis=1, initial=0) + 0.5)
