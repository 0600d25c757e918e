"""A study's medians and exponents as tables, for the terminal and for ``summary.md``."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from importlib.util import find_spec
from pathlib import Path
from statistics import fmean

from cutplane.formats.errors import counted
from cutplane.formats.output import writing
from cutplane.study.analysis import (
    WORKING_EDGES,
    Run,
    disagreements,
    exponent,
    grouped,
    median_of,
)
from cutplane.study.spec import Spec
from cutplane.study.table import printable

SUMMARY = "summary.md"
Grid = list[list[str]]  # the first row is the header


def write_findings(
    spec: Spec, runs: Sequence[Run], folder: Path, note: Callable[[str], None]
) -> list[str]:
    """Write the summary and the plots, and return the names of their files."""
    with writing(folder / SUMMARY) as file:
        file.write(markdown(spec, runs))
    if find_spec("matplotlib") is None:
        note("the plots need matplotlib: install cutplane's extra 'plot', and run this again")
        return [SUMMARY]
    from cutplane.study.plots import draw

    written = [SUMMARY]
    for plot in spec.plots:
        if draw(plot, runs, folder):
            written.append(plot.file)
        else:
            note(f"the runs hold nothing for {plot.file} to show")
    return written


def medians(runs: Sequence[Run], measure: str) -> Grid:
    """Where some seed was not solved, the cell says what happened instead."""
    cells = {}
    for key, alike in grouped(runs, lambda run: (run.instance, run.method)).items():
        if failed := [_outcome(run) for run in alike if not run.finished]:
            share = f" {len(failed)}/{len(alike)}" if len(failed) < len(alike) else ""
            cells[key] = "/".join(dict.fromkeys(failed)) + share
        elif (value := median_of(alike, measure)) is not None:
            exact = measure in ("objective", "bound")
            converged = " (no cuts)" * any(run.stopped for run in alike)
            cells[key] = (str(value) if exact else _rounded(value)) + converged
    return _grid(cells)


def by_source(runs: Sequence[Run]) -> Grid:
    """Each method's cuts on each series' largest size, finished or not, as a mean of the seeds."""
    cutting = [run for run in runs if run.sources]
    sources = sorted({source for run in cutting for source in run.sources})
    grid = [["", "size", *sources]]
    for names, alike in grouped(cutting, lambda run: (run.series, run.method)).items():
        size = max(run.value("size") or 0 for run in alike)
        largest = [run for run in runs if (run.series, run.method) == names]
        largest = [run for run in largest if (run.value("size") or 0) == size and run.counts]
        means = (fmean(run.sources.get(source, 0) for run in largest) for source in sources)
        grid.append([": ".join(names), f"{size:,}", *map(_rounded, means)])
    return grid if cutting else []


def exponents(runs: Sequence[Run], measure: str) -> Grid:
    groups = grouped(runs, lambda run: (run.series, run.method))
    fits = {key: exponent(alike, measure) for key, alike in groups.items()}
    return _grid({key: fit for key, fit in fits.items() if fit})


def tally(runs: Sequence[Run]) -> str:
    statuses = Counter(map(_outcome, runs)).most_common()
    return f"{counted(len(runs), 'run')}: {', '.join(f'{k} {status}' for status, k in statuses)}"


def agreement(runs: Sequence[Run]) -> str:
    """What can be said where there is no disagreement."""
    answers = Counter(run.problem for run in runs if run.solved)
    if compared := sum(count > 1 for count in answers.values()):
        return f"the methods agree on the {counted(compared, 'problem')} that two or more solved"
    return "no problem was solved by two methods, so nothing was cross-checked"


def markdown(spec: Spec, runs: Sequence[Run]) -> str:
    faults = [f"**Disagreement.** {_escaped(fault)}" for fault in disagreements(runs)]
    setups = dict.fromkeys(_setup(run) for run in runs if run.row["hardware"])
    blocks = [f"# {_escaped(spec.title)}", *faults]
    blocks.append(f"{tally(runs)}." if faults else f"{tally(runs)}; {agreement(runs)}.")
    blocks += map(_escaped, setups)
    for measure in spec.measures:
        blocks += _section(f"{measure}: median over the seeds", medians(runs, measure))
    for measure in dict.fromkeys(plot.measure for plot in spec.plots if plot.kind == "growth"):
        title = f"{measure}: k in the fit of c · size^k, with its 95% interval"
        blocks += _section(title, exponents(runs, measure))
    blocks += _section("Cuts by source: mean over the seeds, at the largest size", by_source(runs))
    if WORKING_EDGES not in spec.measures and any(map(_was_priced, runs)):
        title = f"{WORKING_EDGES}: the edges that a method worked on, as a median"
        blocks += _section(title, medians(runs, WORKING_EDGES))
    return "\n\n".join(blocks) + "\n"


def _outcome(run: Run) -> str:
    return run.status + f" ({run.stopped})" * bool(run.stopped)


def _was_priced(run: Run) -> bool:
    return run.value(WORKING_EDGES) not in (None, run.value("edges"))


def _setup(run: Run) -> str:
    row = run.row
    commit = f" at {row['commit']}" if row["commit"] else ""
    return f"cutplane {row['cutplane']}{commit}, Python {row['python']}; {row['hardware']}."


def _section(title: str, grid: Grid) -> list[str]:
    if not grid:
        return []
    header, *rows = ["| " + " | ".join(map(_escaped, row)) + " |" for row in grid]
    rule = "|---|" + "--:|" * (len(grid[0]) - 1)
    return [f"## {_escaped(title)}", "\n".join([header, rule, *rows])]


def _grid(cells: dict[tuple[str, str], str]) -> Grid:
    """Instances down and methods across, unless there are many more methods."""
    if not cells:
        return []
    instances, methods = (list(dict.fromkeys(names)) for names in zip(*cells, strict=True))
    grid = [["", *methods]]
    grid += [[name, *(cells.get((name, method), "") for method in methods)] for name in instances]
    wide = len(methods) > max(7, len(instances))
    return [list(column) for column in zip(*grid, strict=True)] if wide else grid


def _rounded(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def _escaped(text: str) -> str:
    return re.sub(r"[\\`*|<>\[\]&~$]|(?<![^\W_])_", r"\\\g<0>", printable(text))
