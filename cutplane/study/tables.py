"""A study's tables, and their text as Markdown, LaTeX or CSV."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from statistics import fmean

from cutplane.formats.output import write_csv, writing
from cutplane.model.markup import visible
from cutplane.study.analysis import (
    ANSWERS,
    TIMES,
    Run,
    common_problems,
    exponent,
    grouped,
    largest_problems,
    measure_name,
    median_of,
    paired,
    ranked_methods,
)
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


def table_of(runs: Sequence[Run], spec: TableSpec) -> Table:
    """Return the table that a ``[[tables]]`` entry asks for."""
    if spec.kind == "medians":
        return median_table(runs, spec.measure)
    return best_table(runs, spec) if spec.kind == "best" else paired_table(runs, spec)


def paired_table(runs: Sequence[Run], spec: TableSpec) -> Table:
    """Compare each method with the baseline, on the problems that both ran.

    A baseline's row comes before the methods that share its problems, so each ratio is that of
    two means in the table. A method that has no problem in common with it is left out.
    """
    baseline, rows = visible(spec.baseline or runs[0].method), []
    for group, own in _groups(runs, spec).items():
        methods = _by_method(common_problems(own) if spec.common else own)
        base = methods.pop(baseline, {})
        blocks: dict[tuple[Cell, ...], list[list[Cell]]] = {}
        for name, ours in (methods or {baseline: base}).items():
            if ours.keys() & base.keys():
                figures, of_baseline = _compared(ours, base, spec)
                block = blocks.setdefault(tuple(of_baseline), [[group, baseline, *of_baseline]])
                block += [[group, name, *figures]] * (name != baseline)
        rows += [row for block in blocks.values() for row in block]
    who = "all methods" if spec.common or spec.largest else "both"
    note = f"Each method is paired with {baseline} on the problems that {who} ran. "
    note += _pairing_note(runs, spec, "the method's mean over the baseline's")
    return Table(["instances", "method", *PAIRED_HEADER, *spec.medians], rows, note, names=2)


def best_table(runs: Sequence[Run], spec: TableSpec) -> Table:
    """Name the best method for each group of problems, and compare it with the runner-up."""
    rows: list[list[Cell]] = []
    for group, own in _groups(runs, spec).items():
        methods = _by_method(common := common_problems(own))
        if len(methods) > 1:
            best, second, *_ = ranked_methods(common, spec.measure, spec.shift)
            rows.append([group, best, second, *_compared(methods[best], methods[second], spec)[0]])
    note = "On the problems that all ran, the best method solved the most, and then took least. "
    note += _pairing_note(runs, spec, "its mean over the runner-up's")
    header = ["instances", "best", "runner-up", *PAIRED_HEADER, *spec.medians]
    return Table(header, rows, note, names=3)


def _groups(runs: Sequence[Run], spec: TableSpec) -> dict[str, list[Run]]:
    runs = largest_problems(runs) if spec.largest else runs
    return grouped(runs, lambda run: "all" if spec.by == "all" else getattr(run, spec.by))


def _by_method(runs: Sequence[Run]) -> dict[str, dict[str, Run]]:
    """Return each method's runs by their problem, less the problems that it does not fit."""
    methods = grouped((run for run in runs if run.status != "skipped"), lambda run: run.method)
    return {name: {run.problem: run for run in own} for name, own in methods.items()}


def _compared(
    method: dict[str, Run], baseline: dict[str, Run], spec: TableSpec
) -> tuple[list[Cell], list[Cell]]:
    """Return the figures of a method's row and of the baseline's, on the problems of both."""

    def row(runs: Sequence[Run], *figures: float | None) -> list[Cell]:
        medians = (median_of(runs, measure) for measure in spec.medians)
        cells = len(runs), sum(run.solved for run in runs), *figures, *medians
        return ["" if cell is None else cell for cell in cells]

    pairs = [(run, baseline[problem]) for problem, run in method.items() if problem in baseline]
    found, (ours, theirs) = paired(pairs, spec.measure, spec.shift), zip(*pairs, strict=True)
    return (
        row(ours, found.mean, found.ratio, *found.interval, found.wins, found.losses),
        row(theirs, found.baseline_mean, *[None] * 5),
    )


def _pairing_note(runs: Sequence[Run], spec: TableSpec, ratio: str) -> str:
    """Return the sentences that define a paired table's columns, and say how timeouts count."""
    limits = " or ".join(f"{limit:g}" for limit in sorted({run.job.time_limit for run in runs}))
    sentences = [
        f"The mean is the geometric mean of {measure_name(runs, spec.measure)}, shifted by "
        f"{spec.shift:g}. The ratio is {ratio}, with a bootstrap interval from three problems up.",
        f"A run that did not finish counts as its time limit, {limits} s, which understates it."
        if spec.measure in TIMES and limits != "inf"
        else "A problem is left out of both means if either run did not finish.",
        "A method wins a problem if it alone solved it, or took less; two unfinished runs tie.",
    ]
    if any(run.finished and not run.solved for run in runs):
        sentences.append("A run that found no more cuts is finished, though not solved.")
    if spec.largest:
        sentences.append("Each series counts only at the largest size that all its methods ran.")
    if spec.medians:
        sentences.append(
            "The columns after the losses are medians, with an unfinished run as the greatest."
        )
    return " ".join(sentences)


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
        if sizes := [run.size for run in own if run.sources]:
            largest = [run for run in own if run.size == max(sizes) and run.counts]
            means = (fmean(run.sources.get(source, 0) for run in largest) for source in sources)
            rows.append([": ".join(names), max(sizes), *means])
    return Table(["", "size", *sources], rows)


def write_table(table: Table, path: Path) -> None:
    """Write a table in the format of the path's suffix. A CSV file has the note as a column."""
    if path.suffix == ".csv":
        rows: list[list[Cell]]
        rows = [[*table.header, "note"], *([*row, table.note] for row in table.rows)]
        header, *cells = ([visible(c) if isinstance(c, str) else c for c in row] for row in rows)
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
    header, *body = ([*map(escape_latex, row)] for row in table.as_text())
    # Rows that begin with one name form a block, which shows it once.
    blocks = [
        "\n".join(_latex_row([name * (at == 0), *row[1:]]) for at, row in enumerate(block))
        for name, block in groupby(body, lambda row: row[0])
    ]
    between = "\n\\addlinespace\n" if len(blocks) < len(body) else "\n"
    columns = "l" * table.names + "r" * (len(table.header) - table.names)
    lines = [
        r"% Needs \usepackage{booktabs}. With graphicx too, a wide table shrinks to fit.",
        r"\begingroup\setlength{\tabcolsep}{3pt}%",
        rf"\setbox0=\hbox{{\begin{{tabular}}{{@{{}}{columns}@{{}}}}",
        *(r"\toprule", _latex_row(header), r"\midrule", between.join(blocks), r"\bottomrule"),
        r"\end{tabular}}%",
        r"\ifdim\wd0>\linewidth\ifdefined\resizebox",
        r"\setbox0=\hbox{\resizebox{\linewidth}{!}{\copy0}}\fi\fi",
        r"\noindent\parbox{\wd0}{\noindent\copy0\par\smallskip\footnotesize",
        escape_latex(table.note) + r"\par}\endgroup",
    ]
    return "\n".join(lines)


def _latex_row(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \\"


def escape_markdown(text: str) -> str:
    """Return text that Markdown shows as it is. An underscore inside a word needs no escape."""
    return re.sub(r"[\\`*|<>\[\]&~$]|(?<![^\W_])_", r"\\\g<0>", visible(text))


def escape_latex(text: str) -> str:
    r"""Return text that LaTeX shows as it is, with a code point for a character that it lacks.

    >>> print(escape_latex("50% of é_1 in 東"))
    50\% of é\_1 in U+6771
    """
    escaped = "".join(LATEX.get(c, c) for c in visible(text))
    return LATEX_LACKS.sub(lambda found: f"U+{ord(found[0]):04X}", escaped)


def _crossed(cells: dict[tuple[str, str], Cell], note: str = "") -> Table:
    """Return a table with instances down and methods across, unless there are many more methods."""
    down, across = (list(dict.fromkeys(key[side] for key in cells)) for side in (0, 1))
    if len(across) > max(7, len(down)):
        down, across, cells = across, down, {(b, a): cell for (a, b), cell in cells.items()}
    rows = [[name, *(cells.get((name, other), "") for other in across)] for name in down]
    return Table(["", *across], rows, note)


def _written(cell: Cell) -> str:
    """Write a number whole, or else to three significant digits."""
    if isinstance(cell, str):
        return cell
    return f"{cell:,.0f}" if abs(cell) >= 99.95 or cell % 1 == 0 else f"{cell:#.3g}"
