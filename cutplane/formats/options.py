"""What a user may say about how to read a file."""

from dataclasses import dataclass
from typing import NamedTuple

from cutplane.model.errors import InputError
from cutplane.model.problems.problem import Problem
from cutplane.model.wording import shown
from cutplane.tables.table import Options

DELIMITER_NAMES = {"\t": "tab", ";": "semicolon", ",": "comma", "|": "bar", " ": "space"}
LOADS = ("row_b", "column_b")


class Found(NamedTuple):
    """What a reader returns. If the problem has two sides, its first ``rows`` vertices are one."""

    problem: Problem
    how: str
    rows: int | None = None


@dataclass(frozen=True, kw_only=True)
class ReadOptions(Options):
    """The options for a table, and those for the text that holds it.

    A column is a name or a number from 1, ``weight`` may be "none", and ``others`` is a path.
    """

    encoding: str | None = None
    sheet: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    comments: str | None = None
    header: bool | None = None

    def __post_init__(self) -> None:
        by_name = {name: mark for mark, name in DELIMITER_NAMES.items()} | {"\\t": "\t"}
        if (delimiter := self.delimiter) is not None:
            delimiter = by_name.get(delimiter, delimiter)
            if len(delimiter) != 1 or not (delimiter in DELIMITER_NAMES or _is_mark(delimiter)):
                raise InputError(f"the delimiter {shown(delimiter)} is not tab, space or a mark")
            object.__setattr__(self, "delimiter", delimiter)
        if isinstance(self.weight, str) and self.weight.lower() == "none":
            object.__setattr__(self, "weight", False)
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

    def expect_only(self, *names: str, reading: str) -> None:
        """Refuse any option but these, since a user who gives one expects an effect."""
        for name in sorted(self.given() - {*names, *LOADS, "encoding", "sheet"}):
            option = "--capacity COLUMN" if name == "capacity" else f"--{name.replace('_', '-')}"
            raise InputError(f"{option} does not apply to this file, read as {reading}")


def _is_mark(character: str) -> bool:
    return "!" <= character <= "~" and character != '"' and not character.isalnum()
