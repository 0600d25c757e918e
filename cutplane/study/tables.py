"""A study's tables, and their text as Markdown, LaTeX or CSV."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean

from cutplane.formats.output import write_csv, writing
from cutplane.study.analysis import (
    ANSWERS,
    TIMES,
    Run,
    by_problem,
    common_problems,
    exponent,
    grouped,
    median_of,
    paired,
)
from cutplane.study.journal import printable
from cutplane.study.spec import TableSpec

Cell = str | int | float
PAIRED_HEADER = "runs", "solved", "mean", "ratio", "95% low", "95% high", "wins", "losses"
LATEX = {c: "\\" + c for c in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "±": r"$\pm$",
    # After the line break that ends a row, these two would be read as its argument.
    "[": "{[}",
    "*": "{*}",
}
# The letters beyond ASCII that pdfLaTeX sets with no font package: Latin-1's, less a few.
LATEX_LACKS = re.compile("[^ -~À-ÿčćěłńőřśšźżž–—‘’“”…]|[ÐÞðþ]")


@dataclass(frozen=True)
class Table:
    """The first ``names`` columns hold text, and the others figures."""

    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    note: str = ""
    names: int = 1

    def as_text(self) -> list[list[str]]:
        """Return the header and the rows, with numbers rounded for reading."""
        return [list(map(_written, row)) for row in (self.header, *self.rows)]


def paired_table(runs: Sequence[Run], spec: TableSpec) -> Table:
    """Compare each method with the baseline, on the problems that both ran.

    A baseline's row comes before the methods that share its problems, so each ratio is that of
    two means in the table. A method that has no problem in common with it is left out.
    """
    baseline = printable(spec.baseline or runs[0].method)
    groups = grouped(runs, lambda run: "all" if spec.by == "all" else getattr(run, spec.by))
    rows = [
        [name, *row]
        for name, group in groups.items()
        for row in _paired_rows(common_problems(group) if spec.common else group, baseline, spec)
    ]
    unfinished = (
        "A run that did not finish counts as its time limit, which understates its time."
        if spec.measure in TIMES
        else "A problem is left out of both means if either run did not finish."
    )
    note = (
        f"Each method is paired with {baseline} on the problems that "
        f"{'all methods' if spec.common else 'both'} ran. The mean is the geometric mean of "
        f"{spec.measure}, shifted by {spec.shift:g}. The ratio is the method's mean over the "
        f"baseline's, with a bootstrap interval from three problems up. {unfinished} A method "
        "wins a problem if it alone solved it, or took less; two unfinished runs tie."
    )
    return Table(["instances", "method", *PAIRED_HEADER], rows, note, names=2)


def _paired_rows(runs: Sequence[Run], baseline: str, spec: TableSpec) -> Iterator[list[Cell]]:
    methods = {name: by_problem(own) for name, own in grouped(runs, lambda r: r.method).items()}
    base = methods.pop(baseline, {})
    blocks: dict[tuple[Cell, ...], list[list[Cell]]] = {}
    for name, own in (methods or {baseline: base}).items():
        if pairs := [(run, base[problem]) for problem, run in own.items() if problem in base]:
            found = paired(pairs, spec.measure, spec.shift)
            ours, theirs = (sum(run.solved for run in side) for side in zip(*pairs, strict=True))
            block = blocks.setdefault((len(pairs), theirs, _or_blank(found.baseline_mean)), [])
            figures = map(_or_blank, [found.mean, found.ratio, *found.interval])
            if name != baseline:
                block.append([name, len(pairs), ours, *figures, found.wins, found.losses])
    for figures_of_baseline, block in blocks.items():
        yield [baseline, *figures_of_baseline, *[""] * 5]
        yield from block


def median_table(runs: Sequence[Run], measure: str) -> Table:
    """Tabulate the median over the seeds, and say how the runs that did not finish ended."""
    cells: dict[tuple[str, str], Cell] = {}
    for key, seeds in grouped(runs, lambda run: (run.instance, run.method)).items():
        value = median_of(seeds, measure)
        cell = str(value) if measure in ANSWERS else float(value or 0)
        if failed := [run.outcome for run in seeds if not run.finished]:
            words = "/".join(dict.fromkeys(failed)) + f" {len(failed)}/{len(seeds)}"
            cells[key] = words if value is None else f"{_written(cell)} [{words}]"
        elif value is not None:
            cells[key] = f"{_written(cell)} (no cuts)" if any(r.stopped for r in seeds) else cell
    note = "A run that did not finish counts as the greatest; k/n says that k of n did not."
    return _crossed(cells, note * any(not run.finished for run in runs))


def exponent_table(runs: Sequence[Run], measure: str) -> Table:
    """Tabulate the exponent of each method's growth in each series that has enough sizes."""
    groups = grouped(runs, lambda run: (run.series, run.method))
    fits = {key: exponent(own, measure) for key, own in groups.items()}
    return _crossed({key: fit for key, fit in fits.items() if fit})


def source_table(runs: Sequence[Run]) -> Table:
    """Tabulate the mean cuts from each source at each series' largest size, finished or not."""
    sources = sorted({source for run in runs for source in run.sources})
    rows: list[list[Cell]] = []
    for names, own in grouped(runs, lambda run: (run.series, run.method)).items():
        if sizes := [run.value("size") or 0 for run in own if run.sources]:
            largest = [run for run in own if (run.value("size") or 0) == max(sizes) and run.counts]
            means = (fmean(run.sources.get(source, 0) for run in largest) for source in sources)
            rows.append([": ".join(names), max(sizes), *means])
    return Table(["", "size", *sources], rows)


def write_table(table: Table, path: Path) -> None:
    """Write a table in the format of the path's suffix. A CSV file has the note as a column."""
    if path.suffix == ".csv":
        rows: list[list[Cell]] = [
            [*table.header, "note"],
            *([*row, table.note] for row in table.rows),
        ]
        header, *cells = ([printable(c) if isinstance(c, str) else c for c in row] for row in rows)
        write_csv(path, list(map(str, header)), cells)
    else:
        with writing(path) as file:
            print(latex(table) if path.suffix == ".tex" else markdown(table), file=file)


def markdown(table: Table) -> str:
    """Return a table as Markdown, with its note beneath."""
    header, *rows = ("| " + " | ".join(map(escape_markdown, row)) + " |" for row in table.as_text())
    rule = "|" + "---|" * table.names + "--:|" * (len(table.header) - table.names)
    return "\n".join([header, rule, *rows, "", escape_markdown(table.note)]).rstrip()


def latex(table: Table) -> str:
    """Return a ``tabular`` for the booktabs package, with its note beneath and as wide."""
    header, *rows = (" & ".join(map(escape_latex, row)) + r" \\" for row in table.as_text())
    columns = "l" * table.names + "r" * (len(table.header) - table.names)
    lines = [
        r"% Needs \usepackage{booktabs}. With graphicx too, a wide table shrinks to fit.",
        r"\begingroup\setlength{\tabcolsep}{3pt}%",
        rf"\setbox0=\hbox{{\begin{{tabular}}{{@{{}}{columns}@{{}}}}",
        *(r"\toprule", header, r"\midrule", *rows, r"\bottomrule"),
        r"\end{tabular}}%",
        r"\ifdim\wd0>\linewidth\ifdefined\resizebox",
        r"\setbox0=\hbox{\resizebox{\linewidth}{!}{\copy0}}\fi\fi",
        r"\noindent\parbox{\wd0}{\noindent\copy0\par\smallskip\footnotesize",
        escape_latex(table.note) + r"\par}\endgroup",
    ]
    return "\n".join(lines)


def escape_markdown(text: str) -> str:
    """Return text that Markdown shows as it is. An underscore inside a word needs no escape."""
    return re.sub(r"[\\`*|<>\[\]&~$]|(?<![^\W_])_", r"\\\g<0>", printable(text))


def escape_latex(text: str) -> str:
    r"""Return text that LaTeX shows as it is, with a code point for a character that it lacks.

    >>> print(escape_latex("50% of é_1 in 東"))
    50\% of é\_1 in U+6771
    """
    escaped = "".join(LATEX.get(c, c) for c in printable(text))
    return LATEX_LACKS.sub(lambda found: f"U+{ord(found[0]):04X}", escaped)


def _crossed(cells: dict[tuple[str, str], Cell], note: str = "") -> Table:
    """Return a table with instances down and methods across, unless there are many more methods."""
    down, across = (list(dict.fromkeys(key[side] for key in cells)) for side in (0, 1))
    if len(across) > max(7, len(down)):
        down, across, cells = across, down, {(b, a): cell for (a, b), cell in cells.items()}
    rows = [[name, *(cells.get((name, other), "") for other in across)] for name in down]
    return Table(["", *across], rows, note)


def _or_blank(value: float | None) -> Cell:
    return "" if value is None else value


def _written(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell
    return f"{cell:,.0f}" if abs(cell) >= 100 else f"{cell:.3g}"
