"""The three kinds of plot. This module needs matplotlib."""

import io
import math
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from cutplane.formats.output import replacing
from cutplane.study.analysis import (
    Run,
    exponent,
    extremes,
    grouped,
    growth,
    performance_ratios,
    power_law,
)
from cutplane.study.spec import Plot
from cutplane.study.table import printable

COLOURS = "#0072b2 #d55e00 #009e73 #cc79a7 #e69f00 #56b4e9 #333333 #7b3294 #8c6d31 #999999"
MARKERS = "osD^vPX<>*h"
DASHES = (
    "-",
    (0, (5, 2)),
    (0, (1, 1.4)),
    (0, (6, 2, 1, 2)),
    (0, (2.5, 2.5)),
    (0, (6, 2, 1, 2, 1, 2)),
)
MAX_PANELS = 12
TWO_COLUMN_LABEL = 28  # characters; two longer ones side by side are wider than a panel
THEME: Any = {
    "font.size": 9,
    "figure.constrained_layout.hspace": 0.08,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "grid.color": "#e8e8e8",
    "legend.frameon": False,
    "legend.fontsize": 8,
    "legend.handlelength": 3.6,
    "pdf.fonttype": 42,  # TrueType, which journals ask for
    "svg.hashsalt": "cutplane",
}
NO_LINE: dict[str, Any] = {"linestyle": ""}
FAINT: dict[str, Any] = {"linewidth": 0.6, "alpha": 0.35, "markersize": 3, "zorder": 1.8}

Styles = dict[str, dict[str, Any]]


def draw(plot: Plot, runs: Sequence[Run], folder: Path) -> bool:
    """Write the plot's file, unless the runs hold nothing for it to show."""
    chosen = [
        run
        for run in runs
        if run.job.case.series in (plot.series or [run.job.case.series])
        and run.job.solver.name in (plot.methods or [run.job.solver.name])
    ]
    styles = _styles(runs if len({run.method for run in runs}) <= 10 else chosen)
    with matplotlib.rc_context(THEME):
        if figure := KINDS[plot.kind](chosen, plot.measure, styles):
            content = io.BytesIO()  # Matplotlib's PDF writer hides a failed write's cause
            figure.savefig(content, format=plot.file.rpartition(".")[2], dpi=110)
            with replacing(folder / plot.file) as scratch:
                scratch.write_bytes(content.getvalue())
    return figure is not None


def growth_figure(runs: Sequence[Run], measure: str, styles: Styles) -> Figure | None:
    """For each series, medians against size on logarithmic axes, with their fitted lines."""
    panels = {}
    for series, alike in grouped(runs, lambda run: run.series).items():
        by_method = grouped(alike, lambda run: run.method)
        if any(len(growth(own, measure)) > 1 for own in by_method.values()):
            panels[series] = by_method

    def fill(axes: Axes, by_method: dict[str, list[Run]]) -> None:
        for method, own in by_method.items():
            _draw_growth(axes, own, measure, styles[method])
        axes.set(xscale="log", yscale="log", xlabel="size n", ylabel=_literal(measure))
        _plain_log_ticks(axes.xaxis)
        _plain_log_ticks(axes.yaxis)

    note = "Points are medians, bars span the seeds, and ± is a 95% interval.\n"
    return _panels(panels, fill, note + "A size with an unsolved seed is left out.")


def bound_figure(runs: Sequence[Run], measure: str, styles: Styles) -> Figure | None:
    """How far each round's LP is from the optimum, at the largest size of each series."""
    optima = {run.problem: run.value("objective") for run in runs if run.status == "optimal"}
    traced = [run for run in runs if run.bounds and optima.get(run.problem) is not None]
    panels = {}
    for alike in grouped(traced, lambda run: run.series).values():
        name = max(alike, key=lambda run: run.value("size") or 0).instance
        panels[name] = [run for run in alike if run.instance == name]

    def fill(axes: Axes, rivals: list[Run]) -> None:
        for method, seeds in grouped(rivals, lambda run: run.method).items():
            _draw_bounds(axes, seeds, optima, styles[method])
        axes.set_yscale("symlog", linthresh=1e-6, linscale=0.5)
        axes.set_ylim(-2e-7, max(2 * axes.dataLim.ymax, 1e-5))
        axes.set(xlabel="round", ylabel="|LP value − optimum| / optimum")
        if max(len(run.bounds) for run in rivals) > 50:
            axes.set_xscale("log")
            _plain_log_ticks(axes.xaxis)
        else:
            axes.xaxis.set_major_locator(MaxNLocator(integer=True))

    return _panels(panels, fill, "A line for each seed; the bold one has the median rounds.")


def profile_figure(runs: Sequence[Run], measure: str, styles: Styles) -> Figure | None:
    ratios = performance_ratios(runs, measure)
    finite = {method: list(filter(math.isfinite, own)) for method, own in ratios.items()}
    if len(ratios) < 2 or not any(finite.values()):
        return None
    total = len(next(iter(ratios.values())))
    end = 1.5 * max(ratio for own in finite.values() for ratio in own)
    figure = Figure((7.5, 4), layout="constrained")
    axes = figure.subplots()
    for at, (method, own) in enumerate(finite.items()):
        shares = [k / total for k in (*range(len(own) + 1), len(own))]
        every = max(1, len(own) // 5)  # markers, staggered so that equal curves both show
        style: Any = styles[method] | {"markevery": (1 + at % every, every)}
        axes.step([1, *own, end], shares, where="post", label=_literal(method), **style)
    axes.set(xscale="log", xlim=(0.97, end), ylim=(-0.02, 1.02))
    axes.set(title=f"Performance profile on {total} problems", ylabel="share of problems solved")
    axes.set_xlabel(f"within this factor of the best method's {_literal(measure)}")
    _plain_log_ticks(axes.xaxis)
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    return figure


KINDS: dict[str, Callable[[Sequence[Run], str, Styles], Figure | None]] = {
    "bound": bound_figure,
    "growth": growth_figure,
    "profile": profile_figure,
}


def _draw_growth(axes: Axes, runs: list[Run], measure: str, style: dict[str, Any]) -> None:
    if not (points := growth(runs, measure)):
        return
    sizes, values = zip(*points, strict=True)
    label, line = _literal(runs[0].method), list(values)
    if fit := power_law(points):
        line = [fit[1] * size ** fit[0] for size in sizes]
        label += f"  $n^{{{exponent(runs, measure)}}}$"
    axes.plot(sizes, line, label=label, markevery=[], **style)
    axes.plot(sizes, values, **style | NO_LINE)
    least, most = zip(*(extremes(runs, measure, size) for size in sizes), strict=True)
    axes.vlines(sizes, least, most, style.get("color"), linewidth=1)


def _draw_bounds(
    axes: Axes, seeds: list[Run], optima: dict[str, Any], style: dict[str, Any]
) -> None:
    middle = sorted(seeds, key=lambda run: len(run.bounds))[len(seeds) // 2]
    unsolved = sum(not run.solved for run in seeds)
    label = _literal(middle.method) + f" ({unsolved} of {len(seeds)} unsolved)" * bool(unsolved)
    for run in seeds:
        optimum = optima[run.problem]
        gaps = [
            math.nan if b is None else abs(b - optimum) / (abs(optimum) or 1) for b in run.bounds
        ]
        look = {"label": label} if run is middle else FAINT
        axes.plot(range(1, len(gaps) + 1), gaps, markevery=[len(gaps) - 1], **style | look)


def _panels(panels: dict[str, Any], fill: Callable[[Axes, Any], None], note: str) -> Figure | None:
    """A titled panel for each entry, with its legend beneath."""
    if not (shown := list(panels.items())[:MAX_PANELS]):
        return None
    columns = 2 if len(shown) == 4 else min(3, len(shown))
    rows = math.ceil(len(shown) / columns)
    figure = Figure((max(6, 4.8 * columns), 4.4 * rows), layout="constrained")
    for at, (title, content) in enumerate(shown, 1):
        axes = figure.add_subplot(rows, columns, at, title=_literal(title))
        fill(axes, content)
        longest = max(map(_printed_length, axes.get_legend_handles_labels()[1]), default=0)
        across = 2 if longest <= TWO_COLUMN_LABEL else 1
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.17), ncols=across, columnspacing=1)
    figure.supxlabel(note, fontsize=8, color="#555555")
    return figure


def _printed_length(label: str) -> int:
    return len(re.sub(r"\\[a-z]+|[${}^]", "", label))


def _styles(runs: Sequence[Run]) -> Styles:
    """Colour, dashes and marker all change, so that the curves differ in grey too."""
    colours = COLOURS.split()
    return {
        method: {
            "color": colours[at % len(colours)],
            "linestyle": DASHES[at % len(DASHES)],
            "marker": MARKERS[at % len(MARKERS)],
            "markersize": 4.5,
            "linewidth": 1.4,
        }
        for at, method in enumerate(grouped(runs, lambda run: run.method))
    }


def _plain_log_ticks(axis: Any) -> None:
    low, high = axis.get_view_interval()
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 150 * low else (1,)))
    axis.set_major_formatter(FuncFormatter(lambda x, _: f"{x:,.0f}" if x >= 1 else f"{x:g}"))
    axis.set_minor_formatter(NullFormatter())


def _literal(text: str) -> str:
    """Keep matplotlib from reading a name as a formula, or as one to hide from the legend."""
    return " " * text.startswith("_") + printable(text).replace("$", r"\$")
