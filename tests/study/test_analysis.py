import math
import re
from itertools import product
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from scipy import stats

from cutplane.study.analysis import (
    Run,
    disagreements,
    exponent,
    growth,
    performance_ratios,
    power_law,
)
from cutplane.study.jobs import Case, Job, Solver
from cutplane.study.journal import RUN_COLUMNS
from cutplane.study.plots import THEME, figure_of, styles_of, write_plot
from cutplane.study.spec import PlotSpec

SIZES = 1, 2, 4, 8, 16


def run(method, status="optimal", n=1, seed=0, bounds=(), series="g", **cells):
    job = Job(
        Case(f"{series} n={n}", str(series), "grid", {"n": n}, seed), Solver(method, method), 1, 1
    )
    cells = {name: str(value) for name, value in (cells | {"status": status, "size": n}).items()}
    return Run(job, dict.fromkeys(RUN_COLUMNS, "") | cells, bounds)


def figure(kind, runs, **settings):
    with matplotlib.rc_context(THEME):
        return figure_of(PlotSpec("a.svg", kind, **settings), runs, styles_of(runs, runs))


def written(folder, runs, file="a.svg", kind="growth", **settings):
    """Return the content of a plot that is written without complaint."""
    plot = PlotSpec(file, kind, **settings)
    assert write_plot(plot, runs, styles_of(runs, runs), folder, pytest.fail)
    return (folder / file).read_bytes()


def texts(svg):
    return [text.text.strip() for text in ElementTree.fromstring(svg).findall(".//{*}text")]


@pytest.mark.parametrize(
    ("rival", "conflicts"),
    [
        (run("b", objective=10**17), False),
        (run("b", objective=10**17 + 1), True),
        (run("b", objective=1.0000000001e17), False),
        (run("b", objective=1.0001e17), True),
        (run("b", "infeasible"), True),
        (run("b", "invalid"), True),
        (run("b", "timeout"), False),
        (run("b", "limit", objective=5, bound=10**17), False),
        (run("b", "limit", objective=5, bound=10**17 - 1), True),
        (run("b", objective=5, seed=1), False),
    ],
)
def test_disagreements(rival, conflicts):
    assert bool(list(disagreements([run("a", objective=10**17), rival]))) == conflicts


def test_growth_takes_medians_and_drops_sizes_with_an_unsolved_seed():
    runs = [run("a", n=n, seed=k, seconds=k * n**2.5) for n in SIZES for k in (1, 3, 90)]
    runs.append(run("a", "timeout", n=16, seed=4, seconds=1))
    assert power_law(growth(runs, "seconds")) == pytest.approx((2.5, 3))
    assert [size for size, _ in growth(runs, "seconds")] == [1, 2, 4, 8]
    points = figure("growth", runs).axes[0].lines[1:]
    assert [point.get_markerfacecolor() == "white" for point in points] == [False] * 4 + [True]


RACE = [
    *(run("a", n=1, seconds=1), run("b", n=1, seconds=3), run("c", "skipped", n=1)),
    *(run("a", "limit", n=2, seconds=1), run("b", n=2, seconds=5)),
    run("a", n=3, seconds=9),
]


def test_profile_counts_unsolved_runs_against_a_method():
    assert performance_ratios(RACE, "seconds") == {"a": [1, math.inf], "b": [1, 3]}
    a, b = figure("profile", RACE).axes[0].lines
    assert (a.get_ydata()[-1], b.get_ydata()[-1]) == (0.5, 1)


@pytest.mark.parametrize(
    ("sizes", "fit", "label"), [(4, True, "a, slope 3.00"), (4, False, "a"), (3, True, "a")]
)
def test_a_line_is_fitted_if_wanted_and_there_are_four_sizes(tmp_path, sizes, fit, label):
    runs = [run("a", n=n, counts=f'{{"steps": {n**3}}}') for n in SIZES[:sizes]]
    assert label in texts(written(tmp_path, runs, measure="steps", fit=fit))


def test_no_line_is_fitted_through_a_few_scattered_runs():
    runs = [run("a", n=n, seconds=t) for n, t in [(100, 1), (120, 6), (280, 9), (440, 50)]]
    assert exponent(runs, "seconds") is None
    assert list(figure("growth", runs).axes[0].lines[0].get_ydata()) == [1, 6, 9, 50]


def test_the_interval_on_an_exponent_is_students():
    points = [(10, 1.0), (20, 4.6), (40, 14.0), (80, 70.0), (160, 240.0)]
    fit = stats.linregress(*np.log(points).T)
    written = exponent([run("a", n=n, seconds=seconds) for n, seconds in points], "seconds")
    assert written == f"{fit.slope:.2f} ± {stats.t.ppf(0.975, 3) * fit.stderr:.2f}"


def test_the_interval_holds_the_true_exponent_about_95_times_in_100():
    rng, held = np.random.default_rng(0), 0
    for _ in range(300):
        cells = product((100, 200, 400, 800), range(5))
        runs = [run("a", n=n, seed=k, seconds=n**1.5 * rng.lognormal(0, 0.4)) for n, k in cells]
        k, margin = map(float, exponent(runs, "seconds").split("±"))
        held += abs(k - 1.5) <= margin
    assert 0.92 < held / 300 < 0.99


def test_plots_show_every_seeds_reach_and_differ_by_more_than_colour():
    runs = [run("a", n=n, seed=k, seconds=k * n) for n in (2, 4) for k in (1, 3, 90)]
    bars = figure("growth", runs).axes[0].collections
    assert [bar.get_segments()[0][:, 1].tolist() for bar in bars] == [[2, 180], [4, 360]]
    runs = [run("a", seed=k, bounds=[2] * k, objective=1) for k in (5, 1, 3)]
    lines = figure("bound", runs).axes[0].lines
    assert [len(line.get_xdata()) for line in lines if line.get_alpha() is None] == [3]
    styles = styles_of(*[[run(name) for name in "abcdefghijk"]] * 2).values()
    assert len(lines) == 3 and len({(s["linestyle"], s["marker"]) for s in styles}) == 11


def test_bound_plot_shows_the_gap_to_another_methods_optimum():
    runs = [run("a", "limit", bounds=[12, 11]), run("b", objective=10)]
    assert list(figure("bound", runs).axes[0].lines[0].get_ydata()) == [0.2, 0.1]


@pytest.mark.parametrize("series", [1, 3])
def test_long_legends_stay_within_one_column_and_clear_of_the_panels(series):
    names = [f"a method with a long list of options, number {k}" for k in range(4)]
    runs = [
        run(name, n=n, seconds=n, series=s) for name in names for n in SIZES for s in range(series)
    ]
    drawn = figure("growth", runs)
    drawn.draw_without_rendering()
    for legend in drawn.legends or [axes.get_legend() for axes in drawn.axes]:
        box = legend.get_window_extent()
        assert box.x0 >= 0 and box.x1 <= drawn.bbox.x1 and box.y0 >= 0
        assert not any(box.overlaps(axes.xaxis.get_tightbbox()) for axes in drawn.axes)


def test_a_plot_takes_a_size_a_title_and_labels_and_keeps_its_text_as_text(tmp_path):
    runs = [run(name, n=n, seconds=n) for name in (r"_$\nonsense$", "<b>") for n in (1, 2, 3)]
    svg = written(tmp_path, runs, size=(3, 2), title="$5", xlabel="points", ylabel="time")
    assert {"$5", "points", "time", r"_$\nonsense$", "<b>"} <= set(texts(svg))
    assert b'width="216pt" height="144pt"' in svg
    assert min(map(float, re.findall(rb"font(?:-size)?: ([\d.]+)px", svg))) >= 7
    assert "g" in texts(written(tmp_path, runs)) and "g" not in texts(
        written(tmp_path, runs, title="")
    )
    pdf = written(tmp_path, runs, "a.pdf")
    assert b"/FontFile2" in pdf and b"/Type3" not in pdf and b"/MediaBox [ 0 0 244.8 " in pdf
    assert not write_plot(PlotSpec("b.svg", "bound"), runs, {}, tmp_path, pytest.fail)
