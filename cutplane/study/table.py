"""A study's two CSV files, which are also its memory.

A run has happened if and only if its whole line is in ``runs.csv``. Its rounds are written first,
so a kill can leave only a torn last line or surplus rounds at the end, and opening cuts those off.
"""

import csv
import html
import io
import os
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, BinaryIO

from cutplane.formats.errors import FileError, blaming
from cutplane.formats.output import inert
from cutplane.model.markup import as_text
from cutplane.study.jobs import Job

VERSION = "1"
RUNS, ROUNDS = "runs.csv", "rounds.csv"
RUN_COLUMNS = (
    *("run", "instance", "series", "size", "seed", "vertices", "edges", "method"),
    *("status", "objective", "bound", "proved", "seconds", "cpu_seconds", "peak_mib"),
    *("rounds", "cuts", "pivots", "lp_seconds", "separation_seconds", "counts", "message"),
    *("time_limit", "memory_limit", "finished"),
    *("cutplane", "commit", "python", "numpy", "scipy", "highspy", "hardware", "format"),
)
ROUND_FIELDS = ("number", "bound", "fractional_edges", "cuts_added", "edges_added")
ROUND_COLUMNS = ("run", "round", *ROUND_FIELDS[1:], "format")
MAX_TEXT = 2000
# Format 1 has no columns for these, so they are the beginnings of names in ``counts``.
CUTS_FROM, STOPPED = "cuts from ", "stopped: "

Record = dict[str, Any]  # what a run reports: cells by column, and the rounds as "trace"
Row = dict[str, str]


class Journal:
    """A CSV file with one line a row, which only grows."""

    def __init__(self, path: Path, file: BinaryIO, columns: Sequence[str]) -> None:
        self.path, self.file, self.columns = path, file, columns

    def recover(self, is_whole: Callable[[Row], bool] = lambda row: True) -> list[Row]:
        """The rows, less a torn last line and any at the end that are not whole."""
        self.file.seek(0)
        content, header = self.file.read(), _encoded([self.columns])
        if header.startswith(content):
            self.file.truncate(0)
            self._write(header)
            return []
        first, *lines, _torn = content.split(b"\n") if b"\n" in content else (b"", b"")
        if _cells(first) != list(self.columns):
            raise FileError(self.path, "this is not a study's table; choose another folder with -o")
        rows = [self._row(line, number) for number, line in enumerate(lines, 2)]
        while rows and not is_whole(rows[-1]):
            rows.pop()
        self.file.truncate(sum(len(line) + 1 for line in [first, *lines[: len(rows)]]))
        return rows

    def append(self, records: Iterable[Record]) -> list[Row]:
        versioned = (record | {"format": VERSION} for record in records)
        table = [[_cell(record, name) for name in self.columns] for record in versioned]
        self._write(_encoded(table))
        return [dict(zip(self.columns, cells, strict=True)) for cells in table]

    def _write(self, data: bytes) -> None:
        """Append to the file. If that fails, as on a full disk, the file is left as it was."""
        size = self.file.seek(0, os.SEEK_END)
        with blaming(self.path):
            try:
                while data:
                    data = data[self.file.write(data) :]
                os.fsync(self.file.fileno())
            except OSError:
                self.file.truncate(size)
                raise

    def _row(self, line: bytes, number: int) -> Row:
        cells = _cells(line)
        if len(cells) != len(self.columns) or cells[-1] != VERSION:
            cause = f"this is not a row of format {VERSION}; delete the line to run it again"
            raise FileError(self.path, cause, number)
        return dict(zip(self.columns, cells, strict=True))


class Table:
    """The ``runs`` that have ended and their ``rounds``, both by the job's key."""

    def __init__(self, runs: Journal, rounds: Journal | None) -> None:
        self._runs, self._rounds = runs, rounds
        self.runs = {row["run"]: row for row in runs.recover()}
        self.rounds: dict[str, dict[str, Row]] = defaultdict(dict)
        if rounds:
            self._note_rounds(rounds.recover(lambda row: row["run"] in self.runs))

    def add(self, job: Job, record: Record) -> Row:
        if self._rounds and (trace := record.get("trace")):
            rounds = (dict(zip(ROUND_COLUMNS, [job.key, *each], strict=False)) for each in trace)
            self._note_rounds(self._rounds.append(rounds))
        case = job.case
        about = {
            "run": job.key,
            "instance": case.name,
            "series": case.series,
            "size": case.settings.get("n", record.get("vertices")),
            "seed": case.seed,
            "method": job.solver.name,
            "time_limit": job.time_limit,
            "memory_limit": job.memory_limit,
            "finished": datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ"),
        }
        (self.runs[job.key],) = self._runs.append([record | about])
        return self.runs[job.key]

    def _note_rounds(self, rows: Iterable[Row]) -> None:
        for row in rows:
            if row["round"] == "1":  # a run whose line was deleted has its rounds twice
                self.rounds[row["run"]].clear()
            self.rounds[row["run"]][row["round"]] = row


@contextmanager
def open_table(folder: Path, keep_rounds: bool = True, fresh: bool = False) -> Iterator[Table]:
    """Open a folder's table for one study at a time. ``fresh`` forgets its runs."""
    with ExitStack() as stack:

        def journal(name: str, columns: Sequence[str]) -> Journal:
            with blaming(folder / name):
                folder.mkdir(parents=True, exist_ok=True)
                file = stack.enter_context((folder / name).open("a+b", buffering=0))
                _lock(folder / name, file)
            return Journal(folder / name, file, columns)

        runs = journal(RUNS, RUN_COLUMNS)
        if fresh:
            runs.recover(lambda row: False)  # the rounds then belong to no run, and go too
        yield Table(runs, journal(ROUNDS, ROUND_COLUMNS) if keep_rounds else None)


def _lock(path: Path, file: BinaryIO) -> None:
    """Where the system has no such lock, two studies must be kept apart by their user."""
    try:
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except ImportError:
        return
    except BlockingIOError:
        raise FileError(path, "another study is writing this table") from None


def printable(text: str) -> str:
    r"""Return a user's text with its control characters spelled out, as the report does.

    >>> print(printable("a\x1b[2J\n"))
    a\x1b[2J\n
    """
    return html.unescape(as_text(text))


def _cell(record: Record, column: str) -> str:
    value = record.get(column)
    if isinstance(value, str) and column != "counts":  # JSON, which must stay whole
        value = printable(value[:MAX_TEXT])
    return "" if value is None else str(inert(value))


def _encoded(table: Iterable[Sequence[str]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(table)
    return text.getvalue().encode()


def _cells(line: bytes) -> list[str]:
    try:
        return next(csv.reader([line.decode("utf-8-sig", "replace")]), [])
    except csv.Error:
        return []
