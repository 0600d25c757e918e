"""Tables as people save them: any delimiter, titles, comments, padding, a header or none."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cutplane.formats.cells import Cells, Rows, Spelling, split
from cutplane.formats.errors import FileError
from cutplane.formats.limits import MAX_COLUMNS
from cutplane.formats.numbered import two_sides
from cutplane.formats.numbers import decimal_mark, written_numbers
from cutplane.formats.options import DELIMITER_NAMES, ReadOptions
from cutplane.formats.source import Source
from cutplane.formats.tables.delimiter import find_delimiter
from cutplane.formats.tables.header import Sample
from cutplane.model.arrays import Floats, Mask
from cutplane.model.wording import counted, shown
from cutplane.tables.table import SAMPLE_ROWS, Table, TableCells
from cutplane.tables.words import KNOWN, folded, is_missing, mostly_numbers

SAMPLE_CELLS = 5_000  # of wide tables, fewer rows are sampled
KONECT = re.compile(rb"\s*%[ \t]*(bip|sym|asym)(?:[ \t]+[a-z0-9]+)?[ \t,;]*\n")
NETWORKX_DATA = re.compile(rb" \{(?:'weight': ([^,{}\s]+))?\}$", re.MULTILINE)


@dataclass(frozen=True, eq=False)
class TextCells(Cells, TableCells):
    table: "TextTable"
    spans_columns: bool  # so that an error must say which

    @property
    def floats(self) -> Floats:
        return self.parsed[0]

    def missing(self) -> Mask:
        spelling = self.parsed[1]
        mask = spelling == Spelling.EMPTY.value
        if len(words := np.flatnonzero(spelling == Spelling.TEXT.value)):
            texts, which = self[words].labels()
            mask[words] = np.array([is_missing(text) for text in texts])[which]
        return mask

    def numbers(self, what: str, infinite: bool = False) -> NDArray[Any]:
        mark = self.table.decimal or decimal_mark(self, self.table.delimiter)
        return written_numbers(self, what, mark, infinite)

    def error(self, i: int, cause: str) -> FileError:
        rows = self.table.rows
        if self.spans_columns and self.table.names and self.start[i] < self.end[i]:
            cell = np.searchsorted(rows.cells.start, self.start[i], side="right") - 1
            first = rows.first[np.searchsorted(rows.first, cell, side="right") - 1]
            cause += f" (column {self.table.title(cell - first - self.table.margin)})"
        return super().error(i, cause)


@dataclass(eq=False)
class TextTable(Table):
    """The data ``rows`` of a table in a text or a sheet.

    Columns count from ``margin``, which is the number of empty ones at the left.
    """

    source: Source
    rows: Rows
    header: list[str] | None
    width: int
    margin: int
    delimiter: str
    decimal: str | None
    top: int  # the line of the header, or else of the first row
    is_file = True

    def __post_init__(self) -> None:
        self.notes, self.declared = self.source.notes, konect_kind(self.source)

    def __len__(self) -> int:
        return len(self.rows)

    def cells(self, *columns: int, rows: Any = slice(None)) -> TextCells:
        chosen = self.rows if isinstance(rows, slice) and rows == slice(None) else self.rows[rows]
        cells = chosen.columns(*(self.margin + j for j in columns))
        return TextCells(self.source, cells.start, cells.end, self, len(columns) > 1)

    def is_numeric(self, column: int) -> bool:
        return mostly_numbers(self.sample(column))

    def error(self, cause: str, row: int | None = None) -> FileError:
        return self.source.error(cause) if row is None else self.rows.error(row, cause)

    def one_side(self, names: list[Any], n: int) -> Sequence[Hashable]:
        return names or range(1, n + 1)

    def two_sides(
        self, names: tuple[list[Any], list[Any]], sizes: tuple[int, int], sides: Sequence[str]
    ) -> Sequence[Hashable]:
        return two_sides(*sizes, names, sides)

    def short_rows(self) -> NDArray[Any]:
        return np.maximum(self.margin + self.width - self.rows.width, 0)

    def refuse_gaps(self, *columns: int, what: str = "") -> None:
        if not self.source.gaps:
            return
        last = self.rows.row(-1).line(0) if len(self) else self.top
        for gap in self.source.gaps:
            is_title = gap.lines[-1] < self.top and (self.names or gap.columns[0] <= self.margin)
            if is_title or (gap.merged and gap.lines[0] > last):
                continue
            if gap.merged and self.names and gap.lines[-1] == self.top and len(gap.columns) == 1:
                continue  # a name that reaches up into the titles
            hit = any(self.margin + j in gap.columns for j in columns or range(self.width))
            if hit or not (gap.merged or columns):
                effect = f"the {what} is empty, since " if what else ""
                raise self.source.error(effect + gap.cause, gap.lines[0])

    @property
    def dialect(self) -> str:
        name = DELIMITER_NAMES.get(self.delimiter, repr(self.delimiter))
        sheet = self.source.sheet
        return (f"sheet {shown(sheet)}" if sheet else f"{name}-separated") + (
            "" if self.names else ", no header"
        )


def konect_kind(source: Source) -> str | None:
    """Return what the first line of a KONECT file says: bip for two sides, else sym or asym."""
    first = KONECT.match(source.data)
    return first[1].decode() if first else None


def read_table(source: Source, options: ReadOptions) -> TextTable:
    """Return the table in a text, once all its cells are known to hold what they seem to."""
    table = find_table(source, options)
    table.refuse_gaps()
    return table


def find_table(source: Source, options: ReadOptions) -> TextTable:
    """Return the table in a text. Whatever is passed over, but for comments, gets a note."""
    source = _without_dictionaries(source)
    marks = "#%" if options.comments is None else options.comments
    delimiter = "," if source.sheet else options.delimiter or find_delimiter(source, marks)
    rows = split(source, delimiter, marks, quoting=True)
    if not len(rows):
        hint = "; --comments '' reads its comment lines as rows" if rows.comments else ""
        raise source.error(f"the table has no rows{hint}")
    texts, margin = _first_rows(rows)
    starts = rows.cells.start[rows.first[: len(texts)]].tolist()
    sample = Sample(texts, [source.data[at - 1 : at] == b'"' for at in starts])
    top, has_header = sample.locate(options.header)
    names = sample.names(top) if has_header else None
    if names is None and options.header is None:
        names = _commented_header(rows, delimiter, sample.width)
        if names is None and not sample.numeric and not sample.recurs(top):
            line = rows.row(top).line(0)
            source.notes.append(f"line {line} was read as data; if it names columns, say --header")
    if options.comments is None:
        _refuse_rows_like_comments(rows, delimiter, sample, names or [])
    _note_titles(rows[:top])
    body = rows[top + has_header :]
    width = max(len(names), _unnamed_width(rows, top, margin, sample)) if names else sample.width
    _refuse_cells_outside(body, margin, margin + width, delimiter)
    if names:
        names = names + [""] * (width - len(names))
    return TextTable(
        source, body, names, width, margin, delimiter, options.decimal, rows.row(top).line(0)
    )


def _without_dictionaries(source: Source) -> Source:
    """Return the text with ``a b 3`` for the ``a b {'weight': 3}`` that networkx writes."""
    if not source.data[-100:].rstrip().endswith(b"}"):
        return source
    data = NETWORKX_DATA.sub(rb" \1", source.data)
    if (at := data.find(b" {'")) >= 0:
        cause = "of networkx's dictionaries, only {'weight': NUMBER} is read; save it as GraphML"
        raise source.error(cause, data.count(b"\n", 0, at) + 1)
    return replace(source, data=data)


def _first_rows(rows: Rows) -> tuple[list[list[str]], int]:
    """The first rows' texts, and how many columns at their left are empty and were cut off."""
    widest = int(rows.width[:SAMPLE_ROWS].max())
    if widest > MAX_COLUMNS:
        raise rows.error(int(rows.width.argmax()), f"there are over {MAX_COLUMNS:,} columns")
    count = min(len(rows), SAMPLE_ROWS, max(8, SAMPLE_CELLS // widest))
    texts = [rows.row(i).texts() for i in range(count)]
    margin = min(next((j for j, cell in enumerate(row) if cell), len(row)) for row in texts)
    return [row[margin:] for row in texts], margin


def _unnamed_width(rows: Rows, top: int, margin: int, sample: Sample) -> int:
    """The data's width, if the header has a cell for each column, though perhaps an empty one."""
    return sample.width if rows.width[top] - margin >= sample.width else 0


def _line_cells(source: Source, offset: int, delimiter: str) -> list[str]:
    end = source.data.find(b"\n", offset)
    line = source.data[offset : end if end >= 0 else None].decode()
    mark = re.escape(delimiter)
    cell = r'"[^"]*"|\S+' if delimiter == " " else rf'(?:^|(?<=[{mark}]))(?: *"[^"]*"|[^{mark}]*)'
    return [text.strip(' "') for text in re.findall(cell, line)]


def _commented_header(rows: Rows, delimiter: str, width: int) -> list[str] | None:
    """The names in a line like ``# source, target, weight``, just above the data."""
    above = [offset for offset in rows.comments if offset < rows.cells.start[rows.first[0]]]
    names = _line_cells(rows.cells.source, above[-1] + 1, delimiter) if above else []
    return names if len(names) == width and sum(folded(n) in KNOWN for n in names) > 1 else None


def _refuse_rows_like_comments(
    rows: Rows, delimiter: str, sample: Sample, names: list[str]
) -> None:
    """A line like ``#news,#sport,3`` may be either, unless the first column holds numbers."""
    source = rows.cells.source
    for offset in () if 0 in sample.numeric else rows.comments:
        cells = _line_cells(source, offset, delimiter)
        fits = sample.width in (sum(map(bool, cells)), len(cells)) or len(cells) == len(names)
        is_header = sum(folded(cell) in KNOWN for cell in cells) > 1
        has_data = sample.has_numbers(cells) if sample.numeric else not is_header and all(cells[:2])
        if cells[0] in names[1:] or (cells[0][1:2].isalnum() and fits and has_data):
            raise source.error(
                f"{shown(cells[0])} could begin a comment or a row; say --comments "
                f"'{cells[0][0]}' to skip such lines, or --comments '' to read them",
                source.line_at(offset),
            )


def _note_titles(titles: Rows) -> None:
    for i in range(len(titles)):
        row = titles.row(i)
        text = " ".join(filter(None, row.texts()))
        if text.lower() != "sep=":
            row.source.notes.append(f"line {row.line(0)}, {shown(text)}, was skipped as a title")


def _refuse_cells_outside(body: Rows, left: int, right: int, delimiter: str) -> None:
    """Text beside the table is most often a delimiter that should have been in quotes."""
    if not len(body) or (left == 0 and body.width.max() <= right):
        return
    cells = body.flat()
    filled = np.concatenate([[0], np.cumsum(cells.end > cells.start)])
    first = body.first - body.first[0]
    inside = filled[first + body.width.clip(max=right)] - filled[first + body.width.clip(max=left)]
    if (faulty := filled[first + body.width] - filled[first] > inside).any():
        i = int(faulty.argmax())
        name = DELIMITER_NAMES.get(delimiter, repr(delimiter))
        raise body.error(
            i,
            f"found {counted(body.width[i], 'field')}, but the table has {right - left}; "
            f"a value with a {name} in it needs quotes",
        )
