"""What ``--report`` and ``--explain`` add to a command."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from rich.padding import Padding
from rich.text import Text

from cutplane.cli.answers import check_output
from cutplane.cli.options import path_option
from cutplane.cli.terminal import console, plain, print_field
from cutplane.model.errors import InputError

if TYPE_CHECKING:
    from cutplane.model.results.result import Result
    from cutplane.solving.compare import Comparison

Report = Annotated[
    Path | None,
    path_option(
        "Write a page that shows the loop round by round, and the cross-check.", metavar="OUT.html"
    ),
]
Explain = Annotated[
    bool, typer.Option("--explain", help="Walk through the rounds, with each inequality in full.")
]


def check_report(
    report: Path | None, inputs: Sequence[Path | str | None], output: Path | None = None
) -> None:
    """Raise InputError if the page cannot be written, or would replace an input or the output."""
    check_output(report, inputs, (".html", ".htm"))
    if report and output and report.resolve() == output.resolve():
        raise InputError(f"-o and --report both name {report}")


def with_snapshots(settings: dict[str, Any], wanted: bool) -> dict[str, Any]:
    """Return keywords for `solve` that keep each round's solution and cuts, if that is wanted."""
    options = settings["options"]
    return settings | {"options": replace(options, snapshots=wanted or options.snapshots)}


def print_explanation(result: "Result", stderr: bool) -> None:
    from cutplane.study.report.walk import explanation

    screen = console(stderr)
    for depth, words in explanation(result):
        text = Text(plain(words), "" if depth else "bold")
        if not depth:
            screen.print()
        if screen.is_terminal:
            screen.print(Padding.indent(text, 2 * depth), soft_wrap=False)
        else:
            screen.print(Text("  " * depth) + text)
    screen.print()


def rival_of(method: str) -> str:
    """Return the method of the other kind, against which a report checks this one."""
    from cutplane.solving.methods import method_named

    return "primal-dual" if method_named(method).loop else "cutting-plane"


def cross_checked(result: "Result", time_limit: float | None, **settings: Any) -> "Comparison":
    """Return a result compared with its rival's, or alone if the user has just pressed Ctrl-C."""
    from cutplane.cli.progress import waiting
    from cutplane.solving.compare import compare, cross_check

    if result.stopped == "interrupt":
        return cross_check(result.problem, [result], {})
    rival = rival_of(result.method)
    # The settings that the rival has no use for were given for the first method.
    with waiting(f"cross-checking with {rival}"), warnings.catch_warnings(action="ignore"):
        other = compare(result.problem, [rival], time_limit, **settings)
    return cross_check(result.problem, [result, *other.rows], other.skipped)


def write_report(
    run: "Result | Comparison", description: str, file: Path, report: Path, stderr: bool
) -> None:
    """Write the page of a run on the problem in ``file``, and say so."""
    from cutplane.formats.output import writing
    from cutplane.study.report.page import report_page

    page = report_page(run, file.name, description)
    with writing(report) as output:
        output.write(page)
    print_field("Report", report, stderr=stderr)
