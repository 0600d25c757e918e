"""Printing. All text passes through `plain`, so that a label can do nothing to a terminal."""

import sys
from collections.abc import Iterable, Sequence
from typing import Any

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from cutplane.model.markup import visible

FIELD_WIDTH = 11
SHOWN_WHOLE = 20  # rows of a table; of a longer one, only the start is shown
SHOWN_START = 5
STATUS_STYLES = {"optimal": "bold green", "limit": "bold yellow"}


class OutputError(Exception):
    """Printing failed. As an `OSError`, that would be blamed on whatever file is being read."""


class _Console(Console):
    def print(self, *objects: Any, **options: Any) -> None:
        try:
            super().print(*objects, **options)
        except OSError as error:
            raise OutputError(error.strerror) from error


def console(stderr: bool = False) -> Console:
    return _Console(stderr=stderr, markup=False, emoji=False, highlight=False, soft_wrap=True)


def plain(value: object) -> str:
    """Return text whose control characters, and those that the terminal lacks, are escaped."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return visible(value).encode(encoding, "backslashreplace").decode(encoding)


def tell(message: str, style: str = "") -> None:
    """Print a line of progress, a note or an error on standard error."""
    console(stderr=True).print(Text(plain(message), style))


def print_notes(notes: Iterable[str]) -> None:
    for note in notes:
        tell(f"note: {note}", style="yellow")


def print_field(name: str, value: object, style: str = "", stderr: bool = False) -> None:
    """Print a named line of a summary."""
    console(stderr).print(Text.assemble((name.ljust(FIELD_WIDTH), "dim"), (plain(value), style)))


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]], align: str) -> None:
    """Print aligned columns, never cut short. ``align`` has a ``<`` or ``>`` for each."""
    lines = [[plain(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    output = console()
    for i, line in enumerate(lines):
        cells = map(_padded, line, widths, align)
        output.print(Text("  ".join(cells).rstrip(), "" if i else "dim"))


def print_start(
    header: Sequence[str], rows: Sequence[Sequence[object]], align: str, total: int
) -> None:
    """Print a solution of ``total`` rows: all if they are few, and otherwise the first."""
    if total:
        console().print()
        print_table(header, rows if total <= SHOWN_WHOLE else rows[:SHOWN_START], align)
    if total > SHOWN_WHOLE:
        console().print(f"and {total - SHOWN_START:,} more, which -o FILE.csv writes out")


def print_json(document: dict[str, Any]) -> None:
    """Print the one object that ``--json`` puts on standard output."""
    from cutplane.formats.documents.values import dump_document

    sys.stdout.write(dump_document(document))


def figure(value: float | None) -> str:
    """Return a number as text, or a dash if there is none."""
    return "-" if value is None else str(value)


def _padded(cell: str, width: int, align: str) -> str:
    padding = " " * (width - cell_len(cell))
    return cell + padding if align == "<" else padding + cell
