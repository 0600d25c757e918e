"""A text as rows of cells, which readers take whole columns from."""

from __future__ import annotations

import unicodedata
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property
from typing import Any, Self

import numpy as np

from cutplane.formats.errors import FileError
from cutplane.formats.scanner import LabelIndex, NumberParser, Splitter
from cutplane.formats.source import Source
from cutplane.model.arrays import Floats, Ints, Vertices
from cutplane.model.wording import counted
from cutplane.tables import table

INVISIBLE = "\u200b\u200e\u200f\u2060"  # padding that `str.strip` leaves


class Spelling(IntEnum):
    """The bits by which the scanner tells how a number is written. A plain integer has none."""

    POINT = 1
    COMMA = 2
    EXPONENT = 4
    LONG = 8  # a float may not hold it exactly
    EMPTY = 16
    TEXT = 32


@dataclass(frozen=True, eq=False)
class Cells(table.Cells):
    """Spans of a source's text."""

    source: Source
    start: Vertices
    end: Vertices

    def __len__(self) -> int:
        return len(self.start)

    def __getitem__(self, index: Any) -> Self:
        start, end = (np.ascontiguousarray(a[index]).ravel() for a in (self.start, self.end))
        return replace(self, start=start, end=end)

    def text(self, i: int) -> str:
        return _clean(self.source.data[self.start[i] : self.end[i]].decode())

    def line(self, i: int) -> int:
        return self.source.line_at(self.start[i])

    def error(self, i: int, cause: str) -> FileError:
        return self.source.error(cause, self.line(i))

    @cached_property
    def parsed(self) -> tuple[Floats, Ints]:
        """Each cell's value, or NaN, and its `Spelling`."""
        return NumberParser(self.source.data).parse(self.start, self.end)

    def integers(self, what: str, least: int, most: int) -> Ints:
        """Whole numbers in a range, such as vertex numbers or the counts in a header."""
        values, spelling = self.parsed
        whole = (values == np.floor(values)) & (spelling & Spelling.COMMA.value == 0)
        self.refuse(~whole, what, "is not a whole number")
        outside = (values < least) | (values > most)
        self.refuse(outside, what, f"is outside the limits, {least:,} to {most:,}")
        return values.astype(np.int64)

    def labels(self) -> tuple[list[str], Vertices]:
        """The distinct texts in order of appearance, and each cell's position among them."""
        labels, numbers = LabelIndex(self.source.data, self.start, self.end).number()
        if b'"' in self.source.data or not self.source.data.isascii():
            merged: dict[str, int] = {}
            renumber = [merged.setdefault(_clean(label), len(merged)) for label in labels]
            return list(merged), np.array(renumber, np.int32)[numbers]
        return labels, numbers


@dataclass(frozen=True, eq=False)
class Rows:
    """Row i is ``width[i]`` of the ``cells``, from ``first[i]`` on. Rows index like an array."""

    cells: Cells
    first: Vertices
    width: Vertices
    comments: list[int]  # where the comment lines begin in the source

    def __len__(self) -> int:
        return len(self.first)

    def __getitem__(self, index: Any) -> Rows:
        first, width = np.atleast_1d(self.first[index], self.width[index])
        return Rows(self.cells, first, width, self.comments)

    def row(self, i: int) -> Cells:
        return self.cells[self.first[i] : self.first[i] + self.width[i]]

    def columns(self, *columns: int) -> Cells:
        """These columns' cells, row by row. Where a row is too short, they are empty."""
        start, end = np.empty((2, len(self), len(columns)), np.int32)
        for j, column in enumerate(columns):
            start[:, j], end[:, j] = self._spans(column)
        return Cells(self.cells.source, start.ravel(), end.ravel())

    def _spans(self, column: int) -> tuple[Vertices, Vertices]:
        if (step := self._even_step) > column:
            every = slice(self.first[0] + column, self.first[-1] + step, step)
            return self.cells.start[every], self.cells.end[every]
        short = self.width <= column
        index = np.where(short, self.first, self.first + column).astype(np.intp)
        start = self.cells.start[index]
        return start, np.where(short, start, self.cells.end[index])

    @cached_property
    def _even_step(self) -> int:
        """The width of the rows if all have the same and follow one another, or else 0."""
        step = int(self.width[0]) if len(self) else 0
        return step if (self.width == step).all() and (np.diff(self.first) == step).all() else 0

    def flat(self) -> Cells:
        """All the cells of a run of consecutive rows."""
        if not len(self):
            return self.cells[:0]
        return self.cells[self.first[0] : self.first[-1] + self.width[-1]]

    def initials(self) -> Ints:
        """The byte that is each row's whole first cell, in lower case, or 0 if that is longer."""
        tags = self.columns(0)
        text = np.frombuffer(self.cells.source.data, np.uint8)
        return np.where(tags.end - tags.start == 1, text.take(tags.start, mode="clip") | 32, 0)

    def error(self, i: int, cause: str) -> FileError:
        return self.cells.error(self.first[i], cause)

    def expect_width(self, least: int, most: int, layout: str) -> None:
        if (faulty := (self.width < least) | (self.width > most)).any():
            i = int(faulty.argmax())
            raise self.error(i, f"expected {layout}, but found {counted(self.width[i], 'field')}")


def split(source: Source, delimiter: str = " ", comments: str = "", quoting: bool = False) -> Rows:
    """Split a source into rows, leaving out empty ones and those that begin with a comment mark.

    A space as the delimiter means any run of blanks.
    """
    splitter = Splitter(source.data, delimiter.encode(), comments.encode(), quoting)
    start, end, first = splitter.split()
    if splitter.bad_quote >= 0:
        cause = "a quote opens a field here, but no quote closes it at the field's end"
        raise source.error(cause, source.line_at(splitter.bad_quote))
    return Rows(Cells(source, start, end), first[:-1], np.diff(first), splitter.comments)


def _clean(text: str) -> str:
    """Texts that look the same are the same: padding goes, and accents are composed."""
    text = text.replace("\xa0", " ")
    return unicodedata.normalize("NFC", text.replace('""', '"').strip().strip(INVISIBLE).strip())
