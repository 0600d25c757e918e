"""A study's two CSV files, from which it also resumes.

A run has happened if and only if its whole line is in ``runs.csv``. Its rounds are written first,
so a kill can leave only a torn last line or surplus rounds at the end, and opening cuts those off.
"""

import csv
import io
import os
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from cutplane.formats.errors import FileError, blaming
from cutplane.formats.output import inert, replacing
from cutplane.model.markup import visible
from cutplane.study.jobs import Job

RUNS, ROUNDS, SUMMARY = "runs.csv", "rounds.csv", "summary.md"
RUN_COLUMNS = (
    *("run", "instance", "series", "size", "seed", "vertices", "edges", "method"),
    *("status", "objective", "bound", "proved", "seconds", "wall_seconds", "cpu_seconds"),
    *("peak_mib", "threads", "rounds", "cuts", "pivots"),
    *("lp_seconds", "separation_seconds", "proof_seconds", "counts", "message"),
    *("clock", "time_limit", "memory_limit", "finished"),
    *("cutplane", "commit", "python", "numpy", "scipy", "highspy", "hardware", "format"),
)
NEW_IN_FORMAT_2 = ("wall_seconds", "threads", "proof_seconds", "clock")
ROUND_FIELDS = ("number", "bound", "fractional_edges", "cuts_added", "edges_added")
ROUND_COLUMNS = ("run", "round", *ROUND_FIELDS[1:], "format")
# The columns of each file in its format 1, 2, …
RUN_FORMATS = tuple(name for name in RUN_COLUMNS if name not in NEW_IN_FORMAT_2), RUN_COLUMNS
ROUND_FORMATS = (ROUND_COLUMNS,)
MAX_TEXT = 2000
# The beginnings of names in ``counts``.
CUTS_FROM, STOPPED = "cuts from ", "stopped: "

Record = dict[str, Any]  # what a run reports: cells by column, and the rounds as "trace"
Row = dict[str, str]


class CsvLog:
    """A CSV file with one line a row, which only grows. ``formats`` lists each one's columns.

    A file in an older format is read as it is, and rewritten in the newest when a row is added.
    """

    def __init__(self, path: Path, formats: Sequence[Sequence[str]]) -> None:
        self.path, self.formats = path, formats
        self.version = len(formats)

    def recover(self, is_whole: Callable[[Row], bool] = lambda row: True) -> list[Row]:
        """Return the rows, after cutting off a torn last line and any last rows not whole."""
        with blaming(self.path):
            content = self.path.read_bytes() if self.path.exists() else b""
        if any(_encoded([columns]).startswith(content) for columns in self.formats):
            self._rewrite([])
            return []
        first, *lines, _torn = content.split(b"\n") if b"\n" in content else (b"", b"")
        if (header := tuple(_cells(first))) not in self.formats:
            raise FileError(self.path, "this is not a study's table; choose another folder with -o")
        self.version = self.formats.index(header) + 1
        rows = [self._row(line, number) for number, line in enumerate(lines, 2)]
        while rows and not is_whole(rows[-1]):
            rows.pop()
        if (size := sum(len(line) + 1 for line in [first, *lines[: len(rows)]])) < len(content):
            with blaming(self.path):
                os.truncate(self.path, size)
        return rows

    def append(self, records: Iterable[Record]) -> list[Row]:
        """Add rows and return them. After a failure, as on a full disk, none has been added."""
        if self.version < len(self.formats):
            self._rewrite(self.recover())
        versioned = (record | {"format": self.version} for record in records)
        rows = [{name: _cell(record, name) for name in self.formats[-1]} for record in versioned]
        data = _encoded([list(row.values()) for row in rows])
        with blaming(self.path), self.path.open("ab", buffering=0) as file:
            size = file.tell()
            try:
                while data:
                    data = data[file.write(data) :]
                os.fsync(file.fileno())
            except OSError:
                file.truncate(size)
                raise
        return rows

    def _rewrite(self, rows: list[Row]) -> None:
        columns, version = self.formats[-1], len(self.formats)
        table = [[*(row.get(name, "") for name in columns[:-1]), str(version)] for row in rows]
        with replacing(self.path) as scratch:
            scratch.write_bytes(_encoded([columns, *table]))
        self.version = version

    def _row(self, line: bytes, number: int) -> Row:
        cells, columns = _cells(line), self.formats[self.version - 1]
        if len(cells) != len(columns) or cells[-1] != str(self.version):
            cause = f"this is not a row of format {self.version}; delete the line to run it again"
            raise FileError(self.path, cause, number)
        row = dict(zip(columns, cells, strict=True))
        if self.formats is RUN_FORMATS and self.version == 1:
            row |= {"clock": "wall", "wall_seconds": row["seconds"]}
        return row


class Journal:
    """The ``runs`` that have ended and their ``rounds``, both by the job's key."""

    def __init__(self, runs: CsvLog, rounds: CsvLog | None) -> None:
        self._runs, self._rounds = runs, rounds
        self.runs = {row["run"]: row for row in runs.recover()}
        self.rounds: dict[str, dict[str, Row]] = defaultdict(dict)
        if rounds:
            self._note_rounds(rounds.recover(lambda row: row["run"] in self.runs))

    def add(self, job: Job, record: Record) -> Row:
        """Write a run's rounds and then its row, and return the row."""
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
            "clock": job.clock,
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
def open_journal(folder: Path, keep_rounds: bool = True, fresh: bool = False) -> Iterator[Journal]:
    """Open a folder's tables for one study at a time. ``fresh`` forgets its runs."""
    with ExitStack() as stack:
        with blaming(folder):
            folder.mkdir(parents=True, exist_ok=True)
        try:
            import fcntl

            stack.callback(os.close, lock := os.open(folder, os.O_RDONLY))
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise FileError(folder, "another study is writing to this folder") from None
        except (ImportError, OSError):
            pass  # the system has no such lock, so the user must keep two studies apart
        runs = CsvLog(folder / RUNS, RUN_FORMATS)
        if fresh:
            runs.recover(lambda row: False)  # the rounds then belong to no run, and go too
        yield Journal(runs, CsvLog(folder / ROUNDS, ROUND_FORMATS) if keep_rounds else None)


def _cell(record: Record, column: str) -> str:
    value = record.get(column)
    if isinstance(value, str) and column != "counts":  # JSON, which must stay whole
        value = visible(value[:MAX_TEXT])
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
