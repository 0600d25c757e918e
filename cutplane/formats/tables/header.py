"""Telling a table's title and header from its data, by its first rows."""

import re
from collections import Counter
from typing import TypeAlias

from cutplane.tables import words
from cutplane.tables.words import (
    KNOWN,
    LABEL,
    ROLE,
    folded,
    heads_numbers,
    is_missing,
    is_number,
    mostly_numbers,
)

Row: TypeAlias = list[str]

TITLE_ROWS = 20


class Sample:
    """A table's first rows, each without the empty cells at its end, and which are ``quoted``."""

    def __init__(self, rows: list[Row], quoted: list[bool]) -> None:
        self.rows, self.quoted = [_trimmed(row) for row in rows], quoted
        settled = self.rows[min(len(rows) // 2, TITLE_ROWS) :]
        widths = Counter(map(len, settled))
        self.width = max(widths, key=lambda width: (widths[width], width))
        self.numeric = {j for j in range(self.width) if mostly_numbers(_column(settled, j))}

    def locate(self, header: bool | None) -> tuple[int, bool]:
        """The first row below the titles, and whether it is a header."""
        top = next((i for i, row in enumerate(self.rows) if _filled(row) > 1), 0)
        if header is False:
            return top, False
        if top and self.width == 2 and (self._lacks_corner(top - 1) or self._heads_a_series(top)):
            return top - 1, True
        is_repeated = self.width > 3 and self.rows[top] == _column(self.rows[top + 1 :], 0)
        if (self.quoted[top] or is_repeated) and self._lacks_corner(top):  # even if it is numbers
            return top, True
        above_data = range(top, self._first_data_row(top))
        candidates = [i for i in above_data if self._could_name_columns(i)]
        if candidates:
            return max(candidates, key=self._merit), True
        return top, bool(header) or self._heads_a_matrix(top)

    def names(self, i: int) -> Row:
        return [""] * self._lacks_corner(i) + self.rows[i]

    def has_numbers(self, row: Row) -> bool:
        return any(is_number(row[j]) for j in self.numeric if j < len(row))

    def recurs(self, i: int) -> bool:
        """Whether a label in row i occurs below it too, as a vertex would and a name would not."""
        below = {cell for row in self.rows[i + 1 :] for cell in row if cell}
        return any(cell in below for j, cell in enumerate(self.rows[i]) if j not in self.numeric)

    def _first_data_row(self, top: int) -> int:
        last = min(len(self.rows), top + TITLE_ROWS)
        reach = top + 2 if self.numeric else last  # a title may have a number in just that place
        for i in range(top + 1, min(reach, last)):
            words = [cell for cell in self.rows[i] if len(cell) > 1]
            if _known(words) > 1 and not (self.has_numbers(self.rows[i]) or self.recurs(top)):
                return i + 1
        if not self.numeric:
            return top + 1
        full = (i for i in range(top, last) if len(self.rows[i]) == self.width)
        return next((i for i in full if self.has_numbers(self.rows[i])), last)

    def _could_name_columns(self, i: int) -> bool:
        row = self.rows[i]
        if not self.numeric:
            return _known(row) > 1 and not self.recurs(i)
        if self.has_numbers(row):
            return False
        if len(row) < self.width:
            return self._lacks_corner(i) or (_known(row) > 1 and not self.recurs(i))
        over_numbers = [row[j] for j in self.numeric]
        if _known(over_numbers):
            return True
        is_name = (not is_missing(cell) and not cell[0].isdigit() for cell in over_numbers)
        return any(is_name) and not self.recurs(i)

    def _lacks_corner(self, i: int) -> bool:
        """R leaves out the cell above the rows' names, and so does a matrix aligned by spaces."""
        below = _column(self.rows[i + 1 :], 0)
        counting = [str(k + 1) for k in range(len(below))]
        row = self.rows[i]
        if len(row) != self.width - 1 or not below or len(set(below)) < len(below):
            return False
        if len(row) > 1 and (below == row[: len(below)] or (below == counting and len(below) > 2)):
            return True
        if not all(row) or any(len(other) != self.width for other in self.rows[i + 1 :]):
            return False
        if all(self.quoted[i:]):
            return True
        # Without quotes, a title may have as many words, so these must be like variables' names.
        is_usual = (folded(name) in (*words.TRAIT, *words.SCORE) for name in row)
        is_variable = (
            folded(name) in KNOWN or re.fullmatch(r"[a-z][\w.]*|[A-Z]\w*\d", name) for name in row
        )
        return self.numeric == set(range(1, self.width)) and (any(is_usual) or all(is_variable))

    def _heads_a_series(self, top: int) -> bool:
        """Return whether the row above is like ``,score``, as R and pandas head one column."""
        above, below = self.rows[top - 1], _column(self.rows[top:], 0)
        is_keyed = len(set(below)) == len(below) and self.has_numbers(self.rows[top])
        if len(above) != 2 or above[0] or not is_keyed:
            return False
        return bool(re.fullmatch(r"[a-z\d][\w.]*", above[1])) or folded(above[1]) in words.SCORE

    def _merit(self, i: int) -> tuple[int, bool, int]:
        row = self.rows[i]
        return _known(row), len(row) == self.width, sum(not is_missing(cell) for cell in row)

    def _heads_a_matrix(self, i: int) -> bool:
        """Return whether row i names a matrix's columns, though it could be a row of data.

        That shows by its corner, by the same names in the first column, or by symmetry below.
        """
        corner, *names = self.rows[i] or [""]
        below = _column(self.rows[i + 1 :], 0)
        if not below or len(names) < 2:
            return False
        if self._is_symmetric_below(i):
            return True
        if not corner:
            return all(below)
        if heads_numbers(self.rows[i]) and corner not in below:
            titled = folded(corner) in LABEL + ROLE or "/" in corner or "\\" in corner
            if titled and mostly_numbers(below):
                return True
        spelled = [set(map(words.loosely_spelled, side)) for side in (names, below)]
        if self.numeric and len(spelled[0] & spelled[1]) > 2 and not any(map(is_number, names)):
            return True
        counting = [[str(k + first) for k in range(len(names))] for first in (0, 1)]
        return len(names) > 2 and not is_number(corner) and names in (*counting, below)

    def _is_symmetric_below(self, i: int) -> bool:
        """Whether the rows below are a matrix of distances, or begin like a large one."""
        below = self.rows[i + 1 :]
        size = min(len(below), self.width)
        if (len(below) != self.width and not 7 <= len(below) < self.width) or size < 3:
            return False
        block = [tuple(row[:size]) for row in below]
        diagonal = {row[k : k + 1] for k, row in enumerate(block)}
        return block == list(zip(*block, strict=False)) and len(diagonal) == 1 < len(set(block))


def _known(row: Row) -> int:
    return sum(folded(cell) in KNOWN for cell in row)


def _filled(row: Row) -> int:
    return sum(map(bool, row))


def _column(rows: list[Row], j: int) -> list[str]:
    return [row[j] for row in rows if j < len(row)]


def _trimmed(row: Row) -> Row:
    return row[: max((j + 1 for j, cell in enumerate(row) if cell), default=0)]
