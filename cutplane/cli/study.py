"""``cutplane study``."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cutplane.cli.answers import Exit
from cutplane.cli.options import is_typed, path_option
from cutplane.cli.terminal import console, plain, print_field, print_notes, print_table, tell
from cutplane.model.errors import InputError

if TYPE_CHECKING:
    from cutplane.study.analysis import Run

OUTPUT = "For the results. Default: SPEC-results."
FAULTS = ("crash", "error", "invalid")


def study(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(metavar="SPEC.toml", help="The study.", readable=False)],
    output: Annotated[Path | None, path_option(OUTPUT, "--output", "-o", metavar="FOLDER")] = None,
    data: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Where the instances are. Default: beside the spec."),
    ] = None,
    workers: Annotated[
        int, typer.Option(min=1, metavar="N", help="Runs at once. More disturb the timings.")
    ] = 1,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    fresh: Annotated[
        bool, typer.Option("--fresh", help="Forget earlier runs, instead of resuming.")
    ] = False,
) -> Exit:
    """Run instances × methods × options × seeds, and write tables and plots."""
    from cutplane.study.analysis import ended_runs
    from cutplane.study.journal import RUNS, open_journal
    from cutplane.study.running import run_missing
    from cutplane.study.spec import read_spec
    from cutplane.study.summary import write_findings

    if scheduler and is_typed(context, "workers"):
        raise InputError("--workers does not apply to --scheduler, whose cluster has its own")
    spec = read_spec(file, data)
    folder = output or file.with_name(f"{file.stem}-results")
    with open_journal(folder, spec.keep_rounds, fresh) as journal:
        done = sum(job.key in journal.runs for job in spec.jobs)
        print_field("Study", f"{spec.title}: {len(spec.jobs) - done} to run, {done} done before")
        try:
            _follow(run_missing(spec.jobs, journal, workers, scheduler), done, len(spec.jobs))
        except KeyboardInterrupt:
            tell("interrupted; run it again, without --fresh, to resume", "red")
            return Exit.LIMIT
        runs = ended_runs(spec.jobs, journal)
    written = write_findings(spec, runs, folder, lambda note: print_notes([note]))
    _print_medians(runs, spec.measures[0])
    print_field("Written", f"{folder}: {', '.join([RUNS, *written])}")
    return _verdict(runs)


def _follow(runs: Iterator["Run"], done: int, total: int) -> None:
    """A bar on a terminal, and a line for each run elsewhere."""
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

    screen = console(stderr=True)
    latest = TextColumn("{task.description}", markup=False)
    columns = BarColumn(), MofNCompleteColumn(), TimeElapsedColumn(), latest
    live = screen.is_interactive
    with Progress(*columns, console=screen, transient=True, disable=not live) as bar:
        task = bar.add_task("", total=total, completed=done)
        for number, run in enumerate(runs, done + 1):
            line = f"{run.method} on {run.problem}: {run.status}"
            bar.update(task, advance=1, description=plain(line))
            if run.status in FAULTS:
                tell(f"[{number}/{total}] {line}: {run.row['message']}", "red")
            elif not live:
                tell(f"[{number}/{total}] {line}")


def _print_medians(runs: Sequence["Run"], measure: str) -> None:
    from cutplane.study.summary import tally
    from cutplane.study.tables import median_table

    (_, *names), *rows = median_table(runs, measure).as_text()
    if rows:
        console().print()
        print_table([f"median {measure}", *names], rows, "<" + ">" * len(names))
        console().print()
    print_field("Runs", tally(runs), "bold yellow" * any(run.status in FAULTS for run in runs))


def _verdict(runs: Sequence["Run"]) -> Exit:
    from cutplane.study.analysis import disagreements
    from cutplane.study.summary import agreement

    if faults := list(disagreements(runs)):
        for fault in faults:
            tell(f"DISAGREEMENT: {fault}", "bold red")
        print_field("Verdict", "the study FAILED: the answers do not agree", "bold red")
        return Exit.CHECK_FAILED
    print_field("Verdict", agreement(runs), "bold")
    return Exit.OK
