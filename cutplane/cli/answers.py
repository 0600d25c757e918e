"""What the commands for flows, routes, transportation and transversals have in common."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import fields, make_dataclass
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

from cutplane.cli.exits import EXIT_BY_STATUS, Exit
from cutplane.cli.options import ProblemOptions
from cutplane.cli.terminal import console, print_field, print_json, print_notes, print_table

if TYPE_CHECKING:
    from cutplane.model.results.result import Answer

A = TypeVar("A", bound="Answer")

Lp = Annotated[
    str, typer.Option(metavar="NAME", help="For --method lp: highs, pulp or pulp:SOLVER.")
]


def some_options(*names: str) -> Any:
    """A group of these among the options of `solve`."""
    chosen = [(f.name, f.type, f.default) for f in fields(ProblemOptions) if f.name in names]
    return make_dataclass("Options", chosen)


@contextmanager
def printing_notes() -> Iterator[None]:
    """Print a reader's warnings as notes."""
    from cutplane.applications.reading import Note

    with warnings.catch_warnings(record=True, action="always", category=Note) as caught:
        try:
            yield
        finally:
            print_notes(str(warning.message) for warning in caught or ())


def report(
    answer: A, json: bool, document: Callable[[A], dict[str, Any]], details: Callable[[A], None]
) -> Exit:
    """Print the answer's ``document``, or else its summary and then its ``details``."""
    from cutplane.cli.summary import print_answer

    if json:
        print_notes(filter(None, [answer.message]))
        print_json(document(answer))
    else:
        print_answer(answer)
        if counts := [f"{name.replace('_', ' ')} {n:,}" for name, n in answer.counts.items() if n]:
            print_field("Counts", "; ".join(counts))
        if answer.status != "limit":
            print_field("Proof", "checked in exact arithmetic")
        details(answer)
    return EXIT_BY_STATUS[answer.status]


def print_rows(header: Sequence[str], rows: Sequence[Sequence[object]], align: str) -> None:
    from cutplane.cli.summary import SHOWN_START, SHOWN_WHOLE

    if rows:
        console().print()
        print_table(header, rows if len(rows) <= SHOWN_WHOLE else rows[:SHOWN_START], align)
    if len(rows) > SHOWN_WHOLE:
        console().print(f"and {len(rows) - SHOWN_START:,} more, which --json lists")
