"""What the formats with a header of sizes and numbered vertices have in common."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cutplane.formats.cells import Cells, Rows
from cutplane.formats.numbers import numbers
from cutplane.model.arrays import Ints
from cutplane.model.limits import MAX_EDGES, MAX_VERTICES
from cutplane.model.wording import counted
from cutplane.tables.table import SIDES


def vertex_count(cell: Cells, what: str = "number of vertices", most: int = MAX_VERTICES) -> int:
    return int(cell.integers(what, 0, most)[0])


def sizes(cells: Cells) -> tuple[int, int]:
    """A header's numbers of vertices and edges. Nothing is allocated on their word alone."""
    return vertex_count(cells[0]), int(cells[1].integers("number of edges", 0, MAX_EDGES)[0])


def expect_count(header: Rows, promised: int, found: int, noun: str, plural: str = "") -> None:
    if promised != found:
        cause = f"the header promises {counted(promised, noun, plural)}, but the file has {found:,}"
        raise header.error(0, cause)


def numbered_edges(rows: Rows, vertices: range, column: int = 0) -> tuple[Ints, Ints, NDArray[Any]]:
    """The positions of the ends, and the weights, in rows ``u v weight`` or ``u v`` (weight 1)."""
    first, last = vertices.start, vertices.stop - 1
    tail, head = (rows.columns(j).integers("vertex", first, last) for j in (column, column + 1))
    weighted = rows.width > column + 2
    if weighted.all():
        return tail - first, head - first, numbers(rows.columns(column + 2))
    given = numbers(rows[weighted].columns(column + 2))
    weights = np.ones(len(rows), given.dtype)
    weights[weighted] = given
    return tail - first, head - first, weights


def two_sides(
    height: int,
    width: int,
    names: tuple[list[str], list[str]] = ([], []),
    sides: Sequence[str] = SIDES,
) -> list[str]:
    """Return labels for the rows and then the columns of a matrix.

    A side without names is numbered from 1. If the sides share a name, each gains its side's.
    """
    shared = not set(names[0]).isdisjoint(names[1])
    return [
        f"{side} {name}" if shared or not own else str(name)
        for side, own, size in zip(sides, names, (height, width), strict=True)
        for name in own or range(1, size + 1)
    ]
