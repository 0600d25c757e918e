"""``cutplane compare``."""

from typing import TYPE_CHECKING, Annotated

import typer

from cutplane.cli import showing
from cutplane.cli.answers import EXIT_BY_STATUS, Exit
from cutplane.cli.options import EngineOptions, File, Json, ProblemOptions, TimeLimit, refuse_unused
from cutplane.cli.terminal import console, figure, print_field, print_json, print_notes, print_table
from cutplane.model.errors import InputError

if TYPE_CHECKING:
    from cutplane.solving.compare import Comparison


def compare(
    context: typer.Context,
    file: File,
    problem_options: ProblemOptions,
    engine_options: EngineOptions,
    methods: Annotated[
        str | None,
        typer.Option(
            metavar="A,B",
            help="Default: cutting-plane and primal-dual; on small problems, mip and networkx too.",
        ),
    ] = None,
    time_limit: TimeLimit = None,
    json: Json = False,
    report: showing.Report = None,
) -> Exit:
    """Run several methods side by side, and check each against the others."""
    from cutplane.cli.progress import waiting
    from cutplane.cli.summary import describe_problem, hints
    from cutplane.formats.documents.comparison import comparison_document
    from cutplane.solving.compare import NETWORKX, compare
    from cutplane.solving.methods import method_named

    showing.check_report(report, [file, *problem_options.files()])
    names = None if methods is None else [name.strip() for name in methods.split(",")]
    ours = [name for name in names or ["cutting-plane"] if name != NETWORKX]
    has_rounds = any(method_named(name).loop for name in ours)
    settings = showing.with_snapshots(engine_options.keywords(), bool(report) and has_rounds)
    refuse_unused(engine_options.flags(context), ours)
    if time_limit is not None and not ours:
        raise InputError("--time-limit does not apply: networkx cannot be stopped")
    problem = problem_options.read(file, json)
    with waiting("comparing"):
        comparison = compare(problem, names, time_limit, **settings)
    if not comparison.rows:
        reasons = (f"{name}: {reason}" for name, reason in comparison.skipped.items())
        raise InputError(f"none of the methods fits this problem ({'; '.join(reasons)})")
    if json:
        print_json(comparison_document(comparison))
    else:
        _print_comparison(comparison)
    print_notes(hints(comparison.rows[0]))
    if report is not None:
        description = describe_problem(problem, problem_options.neighbors)
        showing.write_report(comparison, description, file, report, stderr=json)
    if not comparison.agree:
        return Exit.CHECK_FAILED
    return max(EXIT_BY_STATUS[row.status] for row in comparison.rows)


def _print_comparison(comparison: "Comparison") -> None:
    from cutplane.study.report.description import cuts_by_source, describe_sources, describe_status

    rows = [
        (
            row.method,
            describe_status(row),
            figure(row.objective),
            figure(row.bound),
            len(row.trace) or "-",
            f"{row.seconds:.3f}",
            row._short_proof(),
        )
        for row in comparison.rows
    ]
    console().print()
    header = ("method", "status", "objective", "bound", "rounds", "seconds", "proof")
    print_table(header, rows, "<<>>>><")
    console().print()
    for row in comparison.rows:
        if sources := cuts_by_source(row.trace):
            print_field("Cuts", f"{row.method}: {describe_sources(sources)}")
    for method, reason in comparison.skipped.items():
        print_field("Left out", f"{method}: {reason}")
    for disagreement in comparison.disagreements:
        print_field("Disagree", disagreement, "bold red")
    if comparison.agree:
        _print_agreement(comparison)


def _print_agreement(comparison: "Comparison") -> None:
    if sum(row.status != "limit" for row in comparison.rows) < 2:
        print_field("Verdict", "no conflict, but fewer than two methods finished", "bold yellow")
    else:
        print_field("Verdict", "the methods agree", "bold green")
    if count := len(comparison.cross_checks):
        print_field("Checked", f"one method's solution against another's duals: {count} of {count}")
