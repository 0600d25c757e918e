"""How commands hand over an answer: in the terminal, as JSON, in a file and as an exit code."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass, fields, make_dataclass
from enum import IntEnum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import typer

from cutplane.cli import options
from cutplane.cli.terminal import print_field, print_json, print_notes, print_start
from cutplane.model.errors import InputError

if TYPE_CHECKING:
    from cutplane.model.results.result import Answer, Result

LP_HELP = f"For --method lp: {options.LP_SOLVERS}."
LP_METHODS = ("lp", "cutting-plane", "primal-cutting-plane")
SUFFIXES = (".json", ".csv")


class Exit(IntEnum):
    OK = 0
    CHECK_FAILED = 1
    BAD_INPUT = 2
    NO_OPTIMUM = 3
    LIMIT = 4


EXIT_BY_STATUS = {
    "optimal": Exit.OK,
    "infeasible": Exit.NO_OPTIMUM,
    "unbounded": Exit.NO_OPTIMUM,
    "limit": Exit.LIMIT,
}


class Table(NamedTuple):
    """A solution in rows. ``align`` has a ``<`` or a ``>`` for each column."""

    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    align: str = ""


def some_options(*names: str) -> Any:
    """Return a dataclass with just these fields of `ProblemOptions`."""
    chosen = [(f.name, f.type, copy(f)) for f in fields(options.ProblemOptions) if f.name in names]
    return make_dataclass("Options", chosen)


def check_output(
    path: Path | None, inputs: Sequence[Path | str | None], suffixes: tuple[str, ...] = SUFFIXES
) -> None:
    """Raise InputError, before any work is done, if a file cannot be written or is an input."""
    from cutplane.formats.output import check_apart
    from cutplane.formats.writing import output_suffix

    if path is not None:
        check_apart(path, inputs)
        output_suffix(path, suffixes)


@contextmanager
def printing_notes() -> Iterator[None]:
    """Print the warnings that arise in the block as notes."""
    with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
        try:
            yield
        finally:
            print_notes(str(warning.message) for warning in caught or ())


@contextmanager
def saving(path: Path | None, write: Callable[[Path], None], json: bool) -> Iterator[None]:
    """Write a file after the block has printed the answer, even if the printing fails.

    In this order a closed pipe does not cost the file, nor a full disk the answer.
    """
    try:
        yield
    finally:
        if path is not None:
            write(path)
    if path is not None:
        print_field("Written", path, stderr=json)


def print_either(result: "Result", summary: Callable[[Any], None], json: bool) -> None:
    """Print a result's summary, or its document with its message as a note."""
    from cutplane.formats.documents.result import result_document

    if json:
        print_notes(filter(None, [result.message]))
        print_json(result_document(result))
    else:
        summary(result)


def write_answer(document: Callable[[], dict[str, Any]], table: Table, path: Path) -> None:
    """Write the table to a .csv file, or the document to any other."""
    from cutplane.formats.documents.values import dump_document
    from cutplane.formats.output import write_csv, writing

    if path.suffix.lower() == ".csv":
        write_csv(path, table.header, table.rows)
    else:
        with writing(path) as file:
            file.write(dump_document(document()))


@dataclass(frozen=True)
class RunOptions:
    """The options that `flow`, `postman`, `transport` and `transversal` share."""

    lp: str = options.option_field(None, "NAME", LP_HELP, default="highs")
    time_limit: options.TimeLimit = None
    json: options.Json = False
    output: options.Output = None

    def check(self, context: typer.Context, method: str | None, *inputs: Path | str | None) -> None:
        """Raise InputError if the method has no use for ``--lp``, or ``-o`` cannot be written."""
        if options.is_typed(context, "lp") and method not in LP_METHODS:
            raise InputError(f"--lp does not apply to {method or 'the default'}; use --method lp")
        check_output(self.output, inputs)

    def report(self, answer: "Answer", table: Table, lines: Sequence[tuple[str, str]] = ()) -> Exit:
        """Print an answer, write it to ``output``, and return the exit code.

        The summary ends with the named ``lines``, and with the table if that has an ``align``.
        """
        from cutplane.applications.storing import answer_document
        from cutplane.cli.summary import print_answer

        document = partial(answer_document, answer)
        with saving(self.output, partial(write_answer, document, table), self.json):
            if self.json:
                print_notes(filter(None, [answer.message]))
                print_json(document())
            else:
                print_answer(answer)
                counts = [
                    f"{name.replace('_', ' ')} {n:,}" for name, n in answer.counts.items() if n
                ]
                if counts:
                    print_field("Counts", "; ".join(counts))
                if answer.status != "limit":
                    print_field("Proof", "checked in exact arithmetic")
                for name, value in lines:
                    print_field(name, value)
                if table.align:
                    print_start(*table, total=len(table.rows))
        return EXIT_BY_STATUS[answer.status]
