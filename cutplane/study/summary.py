"""Writing what a study found: ``summary.md``, and the tables and plots that its spec asks for."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from importlib.util import find_spec
from pathlib import Path

from cutplane.formats.output import writing
from cutplane.model.wording import counted
from cutplane.study import tables
from cutplane.study.analysis import ANSWERS, WORKING_EDGES, Run, disagreements
from cutplane.study.journal import SUMMARY
from cutplane.study.spec import PlotSpec, Spec, TableSpec, default_shift
from cutplane.study.tables import Table, escape_markdown, markdown


def write_findings(
    spec: Spec, runs: Sequence[Run], folder: Path, note: Callable[[str], None]
) -> list[str]:
    """Write the summary, the tables and the plots, and return the names of their files."""
    with writing(folder / SUMMARY) as file:
        print(*_summary(spec, runs), sep="\n\n", file=file)
    written = [SUMMARY]
    for table in spec.tables:
        if chosen := _chosen(runs, table):
            tables.write_table(tables.table_of(chosen, table), folder / table.file)
            written.append(table.file)
        for measure in table.measure, *table.medians:
            if all(run.value(measure) is None for run in chosen):
                note(f"the runs hold no {measure} for {table.file} to show")
    if find_spec("matplotlib") is None:
        note("the plots need matplotlib: install cutplane's extra 'plot', and run this again")
        return written
    from cutplane.study.plots import styles_of, write_plot

    for plot in spec.plots:
        chosen = _chosen(runs, plot)
        if write_plot(plot, chosen, styles_of(runs, chosen), folder, note):
            written.append(plot.file)
        else:
            note(f"the runs hold nothing for {plot.file} to show")
    return written


def tally(runs: Sequence[Run]) -> str:
    """Count the runs by how they ended, as in "5 runs: 4 optimal, 1 timeout"."""
    outcomes = Counter(run.outcome for run in runs).most_common()
    return f"{counted(len(runs), 'run')}: {', '.join(f'{k} {name}' for name, k in outcomes)}"


def agreement(runs: Sequence[Run]) -> str:
    """Say how much was cross-checked, for runs that have no disagreement."""
    answers = Counter(run.problem for run in runs if run.solved)
    if compared := sum(count > 1 for count in answers.values()):
        return f"the methods agree on the {counted(compared, 'problem')} that two or more solved"
    return "no problem was solved by two methods, so nothing was cross-checked"


def _chosen(runs: Sequence[Run], output: PlotSpec | TableSpec) -> list[Run]:
    return [
        run
        for run in runs
        if (not output.series or run.job.case.series in output.series)
        and (not output.methods or run.job.solver.name in output.methods)
    ]


def _summary(spec: Spec, runs: Sequence[Run]) -> Iterator[str]:
    """Yield the paragraphs of ``summary.md``."""
    yield f"# {escape_markdown(spec.title)}"
    faults = [f"**Disagreement.** {escape_markdown(fault)}" for fault in disagreements(runs)]
    yield from faults
    yield f"{tally(runs)}." if faults else f"{tally(runs)}; {agreement(runs)}."
    yield from dict.fromkeys(escape_markdown(_setup(run)) for run in runs if run.row["hardware"])
    for title, table in _sections(spec, runs):
        if table.rows:
            yield from (f"## {escape_markdown(title)}", markdown(table))


def _sections(spec: Spec, runs: Sequence[Run]) -> Iterator[tuple[str, Table]]:
    for measure in spec.measures:
        yield f"{measure}: median over the seeds", tables.median_table(runs, measure)
    if (first := spec.measures[0]) not in ANSWERS:
        by_series = TableSpec(SUMMARY, measure=first, by="series", shift=default_shift(first))
        yield f"{first}: paired, by series", tables.paired_table(runs, by_series)
    for measure in dict.fromkeys(plot.measure for plot in spec.plots if plot.kind == "growth"):
        title = f"{measure}: k in the fit of c · size^k, with its 95% interval"
        yield title, tables.exponent_table(runs, measure)
    yield "Cuts by source: mean over the seeds, at the largest size", tables.source_table(runs)
    priced = any(run.value(WORKING_EDGES) not in (None, run.value("edges")) for run in runs)
    if priced and WORKING_EDGES not in spec.measures:
        title = f"{WORKING_EDGES}: the edges that a method worked on, as a median"
        yield title, tables.median_table(runs, WORKING_EDGES)


def _setup(run: Run) -> str:
    row = run.row
    commit = f" at {row['commit']}" if row["commit"] else ""
    clock = " Seconds are CPU time." * (run.job.clock == "cpu")
    return f"cutplane {row['cutplane']}{commit}, Python {row['python']}; {row['hardware']}.{clock}"
