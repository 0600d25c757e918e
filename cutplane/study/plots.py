"""A study's plots, sized for a paper's columns. This module needs Matplotlib."""

import io
import math
import re
import textwrap
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from cutplane.formats.output import replacing
from cutplane.model.markup import visible
from cutplane.study.analysis import (
    Run,
    exponent,
    grouped,
    growth,
    measure_name,
    median_of,
    performance_ratios,
    power_law,
)
from cutplane.study.spec import UNNAMED_FILES, PlotSpec

COLOURS = "#0072b2 #d55e00 #009e73 #222222 #cc79a7 #c98a00 #3f9fd6 #7b3294 #8c6d31 #808080"
MARKERS = "osD^vPX<>*h"
DASHES = [(), (5, 2), (1, 1.4), (6, 2, 1, 2), (2.5, 2.5), (6, 2, 1, 2, 1, 2)]
MAX_PANELS = 12
COLUMN, PAGE, LEAST_PANEL, PANEL_HEIGHT = 3.4, 7.0, 2.3, 2.3  # inches
LETTERS_PER_INCH, HANDLE = 17, 0.5  # in a legend, whose sample of each line takes so many inches
THEME: Any = {
    "font.size": 8,
    "axes.titlesize": 8.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e8e8e8",
    "legend.frameon": False,
    "legend.fontsize": 7,
    "legend.handlelength": 3.4,
    "legend.columnspacing": 1,
    "legend.labelspacing": 0.3,
    "text.parse_math": False,  # a name may hold $
    "text.usetex": False,
    "pdf.fonttype": 42,  # TrueType, which journals ask for
    "svg.fonttype": "none",  # text, and not outlines
    "svg.hashsalt": "cutplane",
}
NO_DATE: Any = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}
FAINT = {"linewidth": 0.5, "alpha": 0.35, "markersize": 2, "zorder": 1.8}
NOTES = {
    "growth": "Points are medians, and bars span the finished seeds. A hollow point has an "
    "unfinished seed and is not fitted; a size is left out if half did not finish.",
    "bound": "A line for each seed; the bold one has the median rounds.",
}

Styles = dict[str, dict[str, Any]]
Panels = dict[str, Callable[[Axes], None]]  # for each heading, a function that draws the panel


def write_plot(
    plot: PlotSpec, runs: Sequence[Run], styles: Styles, folder: Path, note: Callable[[str], None]
) -> bool:
    """Write a plot's file and return True, unless the runs hold nothing for it to show."""
    content = io.BytesIO()  # Matplotlib's PDF writer hides a failed write's cause
    with matplotlib.rc_context(THEME), warnings.catch_warnings(record=True) as complaints:
        warnings.simplefilter("always", UserWarning)  # a missing glyph, or too little room
        if not (figure := figure_of(plot, runs, styles)):
            return False
        kind = plot.file.rpartition(".")[2]
        figure.savefig(content, format=kind, dpi=200, metadata=NO_DATE.get(kind))
    for message in dict.fromkeys(str(each.message) for each in complaints):
        note(f"{plot.file}: {message}")
    with replacing(folder / plot.file) as scratch:
        scratch.write_bytes(content.getvalue())
    return True


def styles_of(runs: Sequence[Run], chosen: Sequence[Run]) -> Styles:
    """Give each method its own colour, dashes and marker, so that curves differ in grey too.

    A method looks the same in every plot, unless the study has more methods than colours.
    """
    colours, methods = COLOURS.split(), grouped(runs, lambda run: run.method)
    if len(methods) > len(colours):
        methods = grouped(chosen, lambda run: run.method)
    return {
        method: {
            "color": colours[at % len(colours)],
            "linestyle": (0, DASHES[at % len(DASHES)]),
            "marker": MARKERS[at % len(MARKERS)],
            "markersize": 4,
            "linewidth": 1.2,
        }
        for at, method in enumerate(methods)
    }


def figure_of(plot: PlotSpec, runs: Sequence[Run], styles: Styles) -> Figure | None:
    """Return a plot's panels in a grid, or None if it has none."""
    panels = list(KINDS[plot.kind](plot, runs, styles).items())
    if not panels:
        return None
    if len(panels) > MAX_PANELS:
        warnings.warn(f"only {MAX_PANELS} of its {len(panels)} series are drawn", stacklevel=2)
        del panels[MAX_PANELS:]
    width = plot.size[0] if plot.size else COLUMN if len(panels) == 1 else PAGE
    rows = math.ceil(len(panels) / max(1, width // LEAST_PANEL))
    columns = math.ceil(len(panels) / rows)
    figure = Figure(plot.size or (width, PANEL_HEIGHT * rows))
    for at, (heading, draw) in enumerate(panels, 1):
        draw(axes := figure.add_subplot(rows, columns, at))
        if len(panels) > 1 or plot.title is None:
            axes.set_title(_wrapped(heading, 0.8 * width / columns))
        for axis, label in (axes.xaxis, plot.xlabel), (axes.yaxis, plot.ylabel):
            axis.set_label_text(visible(axis.get_label_text() if label is None else label))
    if plot.title:
        figure.suptitle(_wrapped(visible(plot.title), 0.8 * width), fontsize=9)
    note = _wrapped(NOTES.get(plot.kind, ""), width) if plot.title is None else ""
    figure.text(0.5, 0.004, note, ha="center", va="bottom", fontsize=6.5, color="#444444")
    bottom = 0.03 + 0.11 * len(note.splitlines())
    labels = {text.strip() for axes in figure.axes for text in axes.get_legend_handles_labels()[1]}
    is_shared = len(panels) == 1 or labels <= styles.keys()  # no label has a panel's own figures
    shared, each_row = _add_legends(figure, columns, is_shared, bottom)
    if not plot.size:
        figure.set_figheight((PANEL_HEIGHT + each_row) * rows + bottom + shared)
    below = min((bottom + shared) / figure.get_figheight(), 0.9)
    figure.set_layout_engine("constrained", rect=(0, below, 1, 1 - below))
    return figure


def growth_panels(plot: PlotSpec, runs: Sequence[Run], styles: Styles) -> Panels:
    """Return a panel of medians against size for each series that has two sizes."""

    def draw(methods: dict[str, list[Run]], axes: Axes) -> None:
        for method, own in methods.items():
            _draw_growth(axes, own, plot, styles[method])
        axes.set(
            xscale="log", yscale="log", xlabel="size n", ylabel=measure_name(runs, plot.measure)
        )
        _plain_log_ticks(axes.xaxis, 3)
        _plain_log_ticks(axes.yaxis, 7)

    panels: Panels = {}
    for series in grouped(runs, lambda run: run.series).values():
        methods = grouped(series, lambda run: run.method)
        if any(len(_medians(own, plot.measure)) > 1 for own in methods.values()):
            panels[_series_name(series)] = partial(draw, methods)
    return panels


def bound_panels(plot: PlotSpec, runs: Sequence[Run], styles: Styles) -> Panels:
    """Return a panel of the LP's gap against the round for each series, at its largest size."""
    optima = {run.problem: run.value("objective") for run in runs if run.status == "optimal"}

    def draw(shown: list[Run], axes: Axes) -> None:
        for method, seeds in grouped(shown, lambda run: run.method).items():
            _draw_bounds(axes, seeds, optima, styles[method])
        axes.set_yscale("symlog", linthresh=1e-6, linscale=0.5)
        axes.set_ylim(-2e-7, max(2 * axes.dataLim.ymax, 1e-5))
        axes.set(xlabel="round", ylabel="LP's relative gap")
        axes.yaxis.set_major_formatter(FuncFormatter(lambda y, _: f"{y:g}".replace("e-0", "e-")))
        if max(len(run.bounds) for run in shown) > 50:
            axes.set_xscale("log")
            _plain_log_ticks(axes.xaxis, 7)
        else:
            axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))

    panels: Panels = {}
    traced = [run for run in runs if run.bounds and optima.get(run.problem) is not None]
    for series in grouped(traced, lambda run: run.series).values():
        name = max(series, key=lambda run: run.size).instance
        panels[name] = partial(draw, [run for run in series if run.instance == name])
    return panels


def profile_panels(plot: PlotSpec, runs: Sequence[Run], styles: Styles) -> Panels:
    """Return one panel with the performance profile, if two methods share a solved problem."""
    ratios = performance_ratios(runs, plot.measure)
    finite = {method: list(filter(math.isfinite, own)) for method, own in ratios.items()}
    if len(ratios) < 2 or not any(finite.values()):
        return {}
    total = len(next(iter(ratios.values())))
    end = 1.5 * max(ratio for own in finite.values() for ratio in own)

    def draw(axes: Axes) -> None:
        for at, (method, own) in enumerate(finite.items()):
            shares = [k / total for k in (*range(len(own) + 1), len(own))]
            every = max(1, len(own) // 5)  # markers, staggered so that equal curves both show
            style: Any = styles[method] | {"markevery": (1 + at % every, every)}
            axes.step([1, *own, end], shares, where="post", label=_label(method), **style)
        axes.set(xscale="log", xlim=(0.97, end), ylim=(-0.02, 1.02))
        axes.set_xlabel(f"{measure_name(runs, plot.measure)}, as a multiple of the best")
        axes.set_ylabel("share of problems solved")
        _plain_log_ticks(axes.xaxis, 7)

    return {f"Performance profile on {total} problems": draw}


KINDS = {"bound": bound_panels, "growth": growth_panels, "profile": profile_panels}


def _medians(runs: Sequence[Run], measure: str) -> dict[float, tuple[float, list[Run]]]:
    """Return the median and the runs of each size that has a positive median, in order."""
    sizes = sorted(grouped(runs, lambda run: run.size).items())
    medians = ((size, median_of(seeds, measure) or 0, seeds) for size, seeds in sizes)
    return {size: (value, seeds) for size, value, seeds in medians if size and value > 0}


def _draw_growth(axes: Axes, runs: list[Run], plot: PlotSpec, style: dict[str, Any]) -> None:
    if not (medians := _medians(runs, plot.measure)):
        return
    label, line = runs[0].method, {size: value for size, (value, _) in medians.items()}
    slope = plot.fit and exponent(runs, plot.measure)
    if slope and (fit := power_law(points := growth(runs, plot.measure))):
        line = {size: fit[1] * size ** fit[0] for size, _ in points}
        label += f", slope {slope}"
    axes.plot(list(line), list(line.values()), label=_label(label), markevery=[], **style)
    for size, (value, seeds) in medians.items():
        finished = [run.value(plot.measure) or 0 for run in seeds if run.finished]
        hollow: Any = {"markerfacecolor": "white"} if len(finished) < len(seeds) else {}
        axes.plot([size], [value], **style | hollow)
        axes.vlines(size, min(finished), max(finished), style["color"], linewidth=0.7)


def _draw_bounds(
    axes: Axes, seeds: list[Run], optima: dict[str, Any], style: dict[str, Any]
) -> None:
    middle = sorted(seeds, key=lambda run: len(run.bounds))[len(seeds) // 2]
    unsolved = sum(not run.solved for run in seeds)
    label = middle.method + f" ({unsolved} of {len(seeds)} unsolved)" * bool(unsolved)
    for run in seeds:
        best = optima[run.problem]
        gaps = [math.nan if b is None else abs(b - best) / (abs(best) or 1) for b in run.bounds]
        look = {"label": _label(label)} if run is middle else FAINT
        axes.plot(range(1, len(gaps) + 1), gaps, markevery=[len(gaps) - 1], **style | look)


def _add_legends(figure: Figure, columns: int, shared: bool, bottom: float) -> tuple[float, float]:
    """Add one legend ``bottom`` inches above the figure's edge, or else one under each panel.

    Returns the inches of height that the one takes, and that each row's legends take.
    """
    width = figure.get_figwidth()

    def add(owner: Any, panels: list[Axes], room: float, **place: Any) -> float:
        lines = [line for axes in panels for line in axes.get_legend_handles_labels()[0]]
        entries = {_wrapped(str(line.get_label()), room - HANDLE): line for line in lines}
        longest = max(len(part) for label in entries for part in label.split("\n"))
        across = max(1, int(room / (longest / LETTERS_PER_INCH + HANDLE)))
        legend = owner.legend(entries.values(), entries, ncols=across, **place)
        return legend.get_window_extent().height / figure.dpi

    if shared:
        anchor = {"bbox_to_anchor": (width / 2, bottom), "bbox_transform": figure.dpi_scale_trans}
        return add(figure, figure.axes, width, loc="lower center", borderaxespad=0, **anchor), 0
    below = {"loc": "upper right", "bbox_to_anchor": (1.15, 0), "borderaxespad": 4.4}
    return 0, max(add(axes, [axes], width / columns - 0.2, **below) for axes in figure.axes)


def _series_name(runs: Sequence[Run]) -> str:
    """Return a series' name; for files that the spec gives no name, that of the first file."""
    first, others = runs[0], len({run.instance for run in runs}) - 1
    if first.job.case.file and first.series.split(" ")[0] == UNNAMED_FILES:
        return f"{first.instance} and {others} more"
    return first.series


def _plain_log_ticks(axis: Any, most: int) -> None:
    """Label a logarithmic axis with about ``most`` ordinary numbers."""
    decades = math.log10(axis.get_view_interval()[1] / axis.get_view_interval()[0])
    steps = (1, 2, 5) if 3 * decades <= most else (1, 3) if 2 * decades <= most else (1,)
    axis.set_major_locator(LogLocator(subs=steps, numticks=most + 3))
    axis.set_major_formatter(FuncFormatter(lambda x, _: f"{x:,.10g}"))
    axis.set_minor_formatter(NullFormatter())


def _wrapped(text: str, inches: float) -> str:
    """Break text into lines of about this width, keeping a slope with its interval."""
    glued = re.sub(r"slope \S+( ± \S+)?$", lambda found: found[0].replace(" ", "\0"), text)
    return textwrap.fill(glued, max(20, int(inches * LETTERS_PER_INCH))).replace("\0", " ")


def _label(text: str) -> str:
    """Return a legend's label, which Matplotlib would hide if it began with an underscore."""
    return " " * text.startswith("_") + text
