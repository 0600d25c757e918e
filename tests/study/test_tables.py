"""Paired comparisons, and the files that hold them."""

import csv
import math
import re
import shutil
import subprocess

import numpy as np
import pytest
from scipy.stats import gmean

from cutplane.study.analysis import paired
from cutplane.study.spec import TableSpec
from cutplane.study.tables import Table, latex, median_table, paired_table, table_of, write_table
from tests.study.test_analysis import run

GRID = [(1, 0), (1, 1), (2, 0), (2, 1)]
NAMES = [r"a_b & 50% #1 {x} $y$ ~^ \end", "[1] <b>|c|", "*star* _u_", "=é Ð 東\x1b\n"]


def rows_of(runs, **settings):
    table = table_of(runs, TableSpec("t.md", **{"by": "all", "baseline": "a"} | settings))
    return [dict(zip(table.header, row, strict=True)) for row in table.rows]


def test_a_method_with_the_worse_median_can_win_most_pairs():
    times = {"a": [1, 2, 3, 8, 9], "b": [0.9, 1.9, 9, 7, 8]}
    runs = [run(name, seed=k, seconds=t) for name in times for k, t in enumerate(times[name])]
    a, b = rows_of(runs, shift=2)
    assert (b["runs"], b["solved"], b["wins"], b["losses"]) == (5, 5, 4, 1)
    for row in a, b:
        assert row["mean"] == pytest.approx(gmean(np.add(times[row["method"]], 2)) - 2)
    assert b["95% low"] < 1 < b["ratio"] == pytest.approx(b["mean"] / a["mean"])
    assert b["ratio"] < b["95% high"] and rows_of(runs, shift=2) == [a, b]


def test_only_the_problems_that_both_ran_are_compared():
    runs = [run("a", n=n, seconds=n) for n in (1, 2, 100)]
    runs += [run("b", n=n, seconds=3 * n) for n in (1, 2, 7)] + [run("b", "skipped", n=100)]
    runs += [run("c", n=n, seconds=n * n) for n in (1, 2, 100)]
    figures = [(r["method"], r["runs"], r["ratio"]) for r in rows_of(runs, shift=1e-9)]
    b, c = ("b", 2, pytest.approx(3)), ("c", 3, pytest.approx(200 ** (1 / 3)))
    assert figures == [("a", 2, ""), b, ("a", 3, ""), c]
    common = [(r["method"], r["runs"], r["ratio"]) for r in rows_of(runs, shift=1e-9, common=True)]
    assert common == [("a", 2, ""), b, ("c", 2, pytest.approx(2**0.5))]
    largest = rows_of(runs, shift=1e-9, largest=True, by="instance")
    assert [(r["instances"], r["method"]) for r in largest] == [("g n=2", name) for name in "abc"]


@pytest.mark.parametrize("status", ["timeout", "limit", "crash", "memory"])
def test_an_unfinished_run_counts_as_its_limit_and_loses(status):
    runs = [run("a", seed=k, seconds=0.25, rounds=4) for k in range(2)]
    runs += [run("b", seed=0, seconds=0.04, rounds=2), run("b", status, seed=1, seconds=0.001)]
    runs += [run("a", status, seed=2, seconds=5), run("b", status, seed=2, seconds=2)]
    _, b = rows_of(runs, shift=1e-9)
    assert (b["runs"], b["solved"], b["wins"], b["losses"]) == (3, 1, 1, 1)
    assert b["mean"] == pytest.approx(0.04 ** (1 / 3))
    assert rows_of(runs, measure="rounds")[1]["ratio"] == pytest.approx(0.5)


def test_the_best_method_solves_the_most_and_then_takes_least():
    times = {"a": 3, "b": 2, "c": 0.001}
    runs = [run(name, n=n, seed=k, seconds=t) for name, t in times.items() for n, k in GRID]
    runs[-1] = run("c", "crash", n=2, seed=1)
    runs += [run("a", n=3, seconds=1), run("d", "skipped", n=1)]
    first, second = rows_of(runs, kind="best", by="instance")
    assert (first["best"], first["runner-up"], first["wins"]) == ("c", "b", 2)
    assert (second["best"], second["runner-up"]) == ("b", "a")
    assert second["ratio"] == pytest.approx(2 / 3)


def test_further_measures_stand_beside_the_paired_one():
    runs = [run("a", seed=k, seconds=1, rounds=k, pivots=7) for k in (1, 2, 6, 99)]
    runs += [run("b", seed=k, seconds=1, rounds=10 * k) for k in (2, 6)]
    runs.append(run("b", "limit", seed=1, seconds=1, rounds=1))
    figures = [(r["rounds"], r["pivots"]) for r in rows_of(runs, medians=("rounds", "pivots"))]
    assert figures == [(2, 7), (60, "")]


def test_a_table_keeps_three_digits_and_names_each_block_once():
    table = Table(["", "x"], [["g", 0.9], ["g", 4.0], ["h", 99.97], ["h", 12345.6]])
    assert [row[1] for row in table.as_text()[1:]] == ["0.900", "4", "100", "12,346"]
    assert "g & 0.900 \\\\\n & 4 \\\\\n\\addlinespace\nh & 100" in latex(table)


def test_one_timeout_does_not_hide_a_median():
    runs = [run("a", seed=k, seconds=k) for k in (1, 2)] + [run("a", "timeout", seconds=0)]
    runs += [run("b", seconds=1), *(run("b", "limit", seed=k, seconds=1) for k in (1, 2))]
    table = median_table(runs, "seconds")
    assert table.rows == [["g n=1", "2 [timeout 1/3]", "limit 2/3"]] and "greatest" in table.note


def test_the_interval_of_a_ratio_holds_the_truth_about_95_times_in_100():
    rng, held = np.random.default_rng(0), 0
    for _ in range(100):
        hardness, noise = rng.lognormal(0, 3, 30), rng.lognormal(math.log(2), 0.5, 30)
        times = zip(hardness * noise, hardness, strict=True)
        pairs = [(run("b", seconds=b), run("a", seconds=a)) for b, a in times]
        low, high = paired(pairs, "seconds", 1e-9).interval
        held += low <= 2 <= high
        assert high < 2 * low  # unpaired, the problems' hardness would swamp it
    assert 87 <= held < 100


def test_a_spec_writes_a_table_in_each_format(cli, spec, tmp_path):
    file = spec("""
        time_limit = 64
        instances = [{ family = "grid", n = [4, 8, 16] }]
        plots = [{ kind = "profile", file = "p.svg" }]
        methods = [
            { name = "slow_one", method = "plugins:scripted", options = {factor=2, fails_at=16} },
            { name = "=quick", method = "plugins:scripted", options = { factor = 1 } },
        ]
        tables = [
            { file = "t.csv", by = "series", baseline = "=quick", shift = 1e-9 },
            { file = "t.md" },
            { file = "best.md", kind = "best", by = "all", medians = "ronds" },
            { file = "t.tex", kind = "medians", methods = "slow_one" },
        ]
    """)
    study = cli("study", file)
    assert "t.csv, t.md, best.md, t.tex" in study.out and "no ronds" in study.out + study.err
    text = {path.name: path.read_text() for path in tmp_path.glob("spec-results/*")}
    quick, slow = csv.DictReader(text["t.csv"].splitlines())
    assert quick["method"] == "'=quick" and float(quick["mean"]) == pytest.approx(8)
    assert float(slow["ratio"]) == pytest.approx(16 ** (1 / 3)) and slow["solved"] == "2"
    assert re.search(r"n=16 . =quick . 1 . 1 . 16(.0)? . 0.250 .  .  . 1 . 0 ", text["t.md"])
    assert all("counts as its time limit, 64 s" in text[n] for n in ("t.csv", "t.md", "summary.md"))
    assert "| all | =quick | slow_one | 3 | 3 |" in text["best.md"]
    assert r" & slow\_one \\" in text["t.tex"] and r"grid n=8 & 16 \\" in text["t.tex"]


def test_names_stay_text_in_markdown_and_csv(tmp_path):
    table = Table(["", "x"], [[name, 1.5] for name in NAMES])
    write_table(table, tmp_path / "t.md")
    write_table(table, tmp_path / "t.csv")
    lines = (tmp_path / "t.md").read_text("utf-8").splitlines()
    assert lines[3:5] == [r"| \[1\] \<b\>\|c\| | 1.50 |", r"| \*star\* \_u_ | 1.50 |"]
    assert lines[5] == r"| =é Ð 東\\x1b\\n | 1.50 |"
    cells = [row[0] for row in csv.reader((tmp_path / "t.csv").read_text("utf-8").splitlines())]
    assert cells[1:] == [*NAMES[:3], r"'=é Ð 東\x1b\n"]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
def test_a_latex_table_compiles_and_shows_its_names(tmp_path):
    names = [*NAMES, "".join(map(chr, range(0xA0, 0x180))), "–—‘’“”…"]
    runs = [run(name, n=n, seconds=n) for name in names[:4] for n in (1, 2, 3)]
    write_table(paired_table(runs, TableSpec("a.tex", by="all")), tmp_path / "a.tex")
    write_table(Table(["", "±"], [[name, 1] for name in names]), tmp_path / "b.tex")
    (tmp_path / "paper.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs}\pdfpagewidth=30in\begin{document}"
        r"\begin{table}\centering\input{a}\caption{A}\end{table}\input{b}\end{document}"
    )
    command = ["pdflatex", "-halt-on-error", "-no-shell-escape", "paper.tex"]
    latex = subprocess.run(command, cwd=tmp_path, capture_output=True, stdin=subprocess.DEVNULL)
    assert latex.returncode == 0, latex.stdout.decode(errors="replace")
    assert r"\toprule" in (tmp_path / "a.tex").read_text("utf-8")
    if shutil.which("pdftotext"):
        shown = subprocess.check_output(["pdftotext", tmp_path / "paper.pdf", "-"]).decode()
        for words in "& 50% #1 {x} $y$", r"\end", "[1] <b>|c|", "*star*", r"U+6771\x1b", "shifted":
            assert words in shown
