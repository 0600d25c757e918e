"""What a user may say about how to read a file."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

from cutplane.formats.errors import FilePath, shown
from cutplane.formats.numbers import parse_number
from cutplane.formats.rounding import plainest
from cutplane.model.errors import InputError
from cutplane.model.limits import MAX_WEIGHT
from cutplane.model.problems.problem import Problem

DELIMITER_NAMES = {"\t": "tab", ";": "semicolon", ",": "comma", "|": "bar", " ": "space"}
LOADS = ("row_b", "column_b")


class Found(NamedTuple):
    """What a reader returns. If the problem has two sides, its first ``rows`` vertices are one."""

    problem: Problem
    how: str
    rows: int | None = None


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Each is found from the file if it is None. A column is a name, or a number from 1."""

    encoding: str | None = None
    sheet: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    comments: str | None = None
    header: bool | None = None
    ends: Sequence[str | int] | None = None
    weight: str | int | None = None  # "none" weighs every edge 1
    empty_weight: str | float | None = None  # "skip", or the weight to take
    capacity: str | None = None
    metric: str | None = None
    bipartite: bool | None = None
    totals: bool | None = None
    columns: Sequence[str | int] | None = None  # of the coordinates
    radius: float | None = None
    others: FilePath | None = None
    row_b: Any = None
    column_b: Any = None

    def __post_init__(self) -> None:
        by_name = {name: mark for mark, name in DELIMITER_NAMES.items()} | {"\\t": "\t"}
        if (delimiter := self.delimiter) is not None:
            delimiter = by_name.get(delimiter, delimiter)
            if len(delimiter) != 1 or not (delimiter in DELIMITER_NAMES or _is_mark(delimiter)):
                raise InputError(f"the delimiter {shown(delimiter)} is not tab, space or a mark")
            object.__setattr__(self, "delimiter", delimiter)
        if self.decimal not in (None, ".", ","):
            raise InputError(f"the decimal mark must be '.' or ',', not {shown(self.decimal)}")
        if not all("!" <= mark <= "~" for mark in self.comments or ""):
            raise InputError(f"comment marks must be ASCII characters, not {shown(self.comments)}")
        if self.ends is not None and (isinstance(self.ends, str) or len(self.ends) != 2):
            raise InputError(f"ends must name two columns, not {shown(self.ends)}")
        if self.columns is not None and (isinstance(self.columns, str) or not len(self.columns)):
            raise InputError(f"columns must be a list of columns, not {shown(self.columns)}")
        if self.empty_weight not in (None, "skip") and self.default_weight is None:
            raise InputError(
                f"--empty-weight is 'skip' or a number, not {shown(self.empty_weight)}"
            )

    def given(self) -> set[str]:
        return {name for name, value in vars(self).items() if value is not None}

    def expect_only(self, *names: str, reading: str) -> None:
        """An option that the reader passed over is refused, since the user expects an effect."""
        for name in sorted(self.given() - {*names, *LOADS, "encoding", "sheet"}):
            option = "--capacity COLUMN" if name == "capacity" else f"--{name.replace('_', '-')}"
            raise InputError(f"{option} does not apply to this file, read as {reading}")

    @property
    def two_sided(self) -> bool | None:
        """``bipartite``, which loads for the two sides imply."""
        return True if self.bipartite is None and self.given() & set(LOADS) else self.bipartite

    @property
    def default_weight(self) -> int | float | Decimal | None:
        number = parse_number(str(self.empty_weight), ".")
        if number is None or not abs(number) <= MAX_WEIGHT:
            return None
        return int(number) if number == int(number) else plainest([number])[0]

    @property
    def unweighted(self) -> bool:
        return str(self.weight).lower() == "none" and self.weight is not None


def _is_mark(character: str) -> bool:
    return "!" <= character <= "~" and character != '"' and not character.isalnum()
