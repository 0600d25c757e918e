"""What ``--report`` and ``--explain`` add to a command."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from rich.padding import Padding
from rich.text import Text

from cutplane.cli.options import ProblemOptions
from cutplane.cli.terminal import console, plain, print_field
from cutplane.model.errors import InputError

if TYPE_CHECKING:
    from cutplane.model.results.result import Result
    from cutplane.solving.compare import Comparison

Report = Annotated[
    Path | None,
    typer.Option(
        metavar="OUT.html",
        readable=False,
        help="Write a page that shows the loop round by round, and the cross-check.",
    ),
]
Explain = Annotated[
    bool, typer.Option("--explain", help="Walk through the rounds, with each inequality in full.")
]


def with_snapshots(settings: dict[str, Any], wanted: bool) -> dict[str, Any]:
    options = settings["options"]
    return settings | {"options": replace(options, snapshots=wanted or options.snapshots)}


def check_report_path(report: Path | None, file: Path, options: ProblemOptions) -> None:
    from cutplane.formats.output import check_apart
    from cutplane.formats.writing import output_suffix

    if report is not None:
        check_apart(report, [file, options.b, options.lower, options.others])
        output_suffix(report, (".html", ".htm"))


def check_explainable(method: str) -> None:
    from cutplane.solving.methods import method_named

    if not method_named(method).loop:
        raise InputError(f"--explain walks through a cutting-plane loop, and {method} has none")


def print_explanation(result: "Result", stderr: bool) -> None:
    from cutplane.study.report.explanation import explanation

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


def cross_checked(result: "Result", time_limit: float | None, **settings: Any) -> "Comparison":
    """The result against a method of the other kind, unless the user has just pressed Ctrl-C."""
    from cutplane.cli.progress import waiting
    from cutplane.solving.compare import compare, cross_check
    from cutplane.solving.conclusion import INTERRUPTED
    from cutplane.solving.methods import method_named

    if result.message == INTERRUPTED:
        return cross_check(result.problem, [result], {})
    rival = "primal-dual" if method_named(result.method).loop else "cutting-plane"
    with waiting(f"cross-checking with {rival}"):
        other = compare(result.problem, [rival], time_limit, **settings)
    return cross_check(result.problem, [result, *other.rows], other.skipped)


def write_report(
    comparison: "Comparison", report: Path, file: Path, options: ProblemOptions, stderr: bool
) -> None:
    from cutplane.cli.summary import describe_problem
    from cutplane.formats.output import writing
    from cutplane.study.report.page import report_page

    description = describe_problem(comparison.rows[0].problem, options.neighbors)
    page = report_page(comparison, file.name, description)
    with writing(report) as output:
        output.write(page)
    print_field("Report", report, stderr=stderr)
