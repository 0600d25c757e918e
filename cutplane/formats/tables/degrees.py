"""Degree bounds from a table of labels and numbers."""

from collections.abc import Hashable, Sequence

from cutplane.formats.errors import FilePath, blaming
from cutplane.formats.options import ReadOptions
from cutplane.formats.tables.table import read_table
from cutplane.formats.tables.workbook import load_text_or_sheet
from cutplane.model.wording import listed, shown
from cutplane.tables.table import Table
from cutplane.tables.words import LABEL

NAMES = {"b": ("b", "upper", "max", "maximum"), "lower": ("lower", "min", "minimum")}


def read_degrees(
    path: FilePath, bound: str, vertices: Sequence[Hashable], encoding: str | None
) -> tuple[dict[Hashable, float], list[str]]:
    """``b`` or ``lower`` for every vertex, and notes on how the table was read."""
    options = ReadOptions(encoding=encoding)
    with blaming(path):
        table = read_table(load_text_or_sheet(path, options), options)
        label, value = _columns(table, bound)
        cells, values = table.cells(label), table.counts(value, "bound").tolist()
    by_text = {str(vertex): vertex for vertex in vertices}
    if len(by_text) < len(vertices):
        raise table.error("some vertices are spelled alike, so a table cannot name them")
    degrees: dict[Hashable, float] = {}
    for i, text in enumerate(cells.texts()):
        if text not in by_text:
            raise cells.error(i, f"the problem has no vertex {shown(text)}")
        if by_text[text] in degrees:
            raise cells.error(i, f"vertex {shown(text)} is listed twice")
        degrees[by_text[text]] = values[i]
    if len(degrees) < len(vertices):
        absent = (shown(vertex) for vertex in vertices if vertex not in degrees)
        raise table.error(f"every vertex needs a row, but there is none for {listed(absent)}")
    return degrees, [f"{table.source.path}: {note}" for note in table.source.notes]


def _columns(table: Table, bound: str) -> tuple[int, int]:
    """One table may hold both bounds, under their names."""
    values = table.named(NAMES[bound])
    labels = [*table.named(LABEL), *table.identifiers, *range(table.width)]
    label = next((j for j in labels if j not in values), 0)
    taken = [label, *table.identifiers, *table.named(sum(NAMES.values(), ()))]
    others = [j for j in range(table.width) if j not in taken]
    if not values:
        values = others if len(others) == 1 else [j for j in others if table.is_numeric(j)]
    if len(values) != 1:
        raise table.error(f"expected a column of vertices, and one of numbers called {bound}")
    return label, values[0]
