"""The problem in a file that holds a table."""

import os
from dataclasses import dataclass, replace

from cutplane.formats.errors import FileError, blaming
from cutplane.formats.options import Found, ReadOptions
from cutplane.formats.source import Source
from cutplane.formats.tables.table import TextTable, find_table, read_table
from cutplane.formats.tables.workbook import load_text_or_sheet
from cutplane.model.problems.problem import Problem
from cutplane.tables.meaning import Kind, interpret
from cutplane.tables.table import Options

TABLE_OPTIONS = ("delimiter", "decimal", "comments", "header", "radius")


def read_tabular(source: Source, options: ReadOptions, kind: Kind | None = None) -> Found:
    """Return the problem in a table of this kind, or of the kind that it shows."""
    table, others, against = find_table(source, options), None, ""
    if options.others is not None:
        second = load_text_or_sheet(options.others, second_options := replace(options, sheet=None))
        with blaming(second.path):
            others, against = (
                read_table(second, second_options),
                f", against those in {second.path}",
            )
    found, kind = interpret(table, replace(options, others=others), kind)
    options.expect_only(*TABLE_OPTIONS, *kind.options, reading=found.how)
    if others is not None:
        source.notes.extend(f"{second.path}: {note}" for note in second.notes)
    if found.origin is not None:
        found = replace(found, origin=replace(found.origin, table=Rereader.of(source, options)))
    problem = Problem._from_table(found, Options(), {})
    return Found(problem, f"{found.how}{against} ({table.dialect})", found.rows)


@dataclass(frozen=True)
class Rereader:
    """Reads a table again when another of its columns is wanted, so that no text is held.

    Only the text from a pipe is kept, as ``piped``, since that cannot be read twice.
    """

    path: str
    options: ReadOptions
    stamp: tuple[int, int] | None
    piped: Source | None = None

    @classmethod
    def of(cls, source: Source, options: ReadOptions) -> "Rereader":
        options = replace(options, row_b=None, column_b=None)
        if os.path.isfile(source.path):
            return cls(os.path.realpath(source.path), options, _stamp(source.path))
        return cls(source.path, options, None, replace(source, notes=[]))

    def __call__(self) -> TextTable:
        with blaming(self.path):
            if self.piped is None and _stamp(self.path) != self.stamp:
                raise FileError(self.path, "the file has changed since the problem was read")
            return find_table(
                self.piped or load_text_or_sheet(self.path, self.options), self.options
            )


def _stamp(path: str) -> tuple[int, int]:
    """Return a file's size and the time of its last change."""
    status = os.stat(path)
    return status.st_size, status.st_mtime_ns
