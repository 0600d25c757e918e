import re
from collections import Counter
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import cutplane
from cutplane import Comparison, Problem
from cutplane.formats.errors import counted
from cutplane.model.results.tree import ConstrainedResult
from cutplane.study.generators import generate
from cutplane.study.report.flowchart import flowchart
from cutplane.study.report.page import report_page
from tests.helpers import random_problem
from tests.study.report.browser import chromium

ROOT = Path(__file__).parents[3]
HOSTILE = ["</script><script>window.hit=1</script>", "<img src=x onerror=hit=1>", '"$title&amp;']


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def show(cli, browser, tmp_path):
    def show(problem, command="solve"):
        cutplane.write(problem, tmp_path / "<i>.json")
        run = cli(command, tmp_path / "<i>.json", "--report", tmp_path / "page.html", "--json")
        browser.open(tmp_path / "page.html")
        return run.json

    yield show
    assert browser.complaints() == []


def page(problem, **settings):
    settings = {"methods": ["cutting-plane"], "options": {"snapshots": True}} | settings
    return report_page(cutplane.compare(problem, **settings), "title", "")


def test_stepping_through_a_two_factor(show, browser):
    trace = show(generate("uniform", 70, 13, b=2, sense="min", perfect=True))["trace"]
    assert len(trace) > 1 and browser.visible(".frame .teeth")
    for round in trace:
        assert browser.visible(".story h3") == [f"Round {round['number']} of {len(trace)}"]
        assert len(browser.visible(".frame .handle")) == round["cuts_added"]
        drawn = "document.querySelector('.frame.current .fractional')?.getAttribute('d') ?? ''"
        assert browser.evaluate(drawn).count("M") == round["fractional_edges"]
        browser.click("#next")
    assert f"{len(trace)} solves" in browser.visible(".flow .count")
    assert "prose of Padberg and Rao" in browser.visible(".flow .caption")[0]
    assert len(browser.visible(".chart circle.bound")) == len(trace)
    assert browser.visible("#cross-check td:first-child") == ["cutting-plane", "primal-dual"]

    browser.click(".chart circle.bound")
    assert browser.visible(".story h3")[0].startswith("Round 1 ")
    browser.click(".story.current .cut")
    assert len(browser.visible(".blossom.picked")) == 1
    browser.click("#zoom-in")
    assert browser.evaluate("document.getElementById('graph').viewBox.baseVal.width") == 380
    assert browser.evaluate("performance.getEntriesByType('resource').length") == 0


def test_each_fractional_round_shows_the_labelled_graph_the_tree_and_the_cut(browser, tmp_path):
    result = cutplane.solve(generate("triangles", 12), options="paper")
    cutplane.write_report(result, tmp_path / "a.html")
    browser.open(tmp_path / "a.html")
    assert browser.visible(".lesson figcaption")[0] == "The labelled graph G(x̄)"
    odd = [str(vertex) for vertex in range(1, 13)]
    assert browser.visible(".labelled .odd title") == odd == browser.visible("#graph .label")
    assert sorted(browser.visible(".cut-tree .node title")) == sorted(odd)
    assert len(browser.visible(".labelled .side")) == result.trace[0].cuts_added
    browser.click(".story.current .cut")
    assert len(browser.visible(".side.picked")) == 2
    for _ in result.trace:
        browser.click("#next")
    assert browser.visible(".lesson") == [] == browser.visible("#bound .solution")
    assert browser.complaints() == []


def test_the_chart_credits_each_part_with_its_own_cuts(browser, tmp_path):
    def separator(x):
        return cutplane.separate(problem, x)[:1] if next(calls) < 2 else []

    separator.__name__, calls = "<img src=x>", iter(range(10**6))
    problem = generate("uniform", 140, sense="min", perfect=True)
    result = cutplane.solve(problem, options={"separators": [separator, "padberg-rao"]})
    cutplane.write_report(result, tmp_path / "a.html")
    browser.open(tmp_path / "a.html")
    sources = sum((Counter(round.sources) for round in result.trace), Counter())
    assert sources["moats"] and browser.visible(".moats") == [counted(sources["moats"], "cut")]
    assert browser.visible(".odd-cuts") == [counted(sources["padberg-rao"], "cut")]
    assert browser.visible(".other") == [f"{sources['<img src=x>']} from <img src=x>"]
    boxes = "[...document.querySelectorAll('#graph .label:not([style])')].map(e => e.getBBox())"
    boxes = np.array(browser.evaluate(f"{boxes}.map(b => [b.x, b.y, b.width, b.height])"))
    overlap = (boxes[:, None, :2] + 1 < boxes[:, :2] + boxes[:, 2:]).all(axis=2)
    assert (overlap & overlap.T).sum() == len(boxes) > 100
    assert browser.evaluate("document.images.length") == 0 and browser.complaints() == []


def test_labels_stay_text(show, browser):
    a, b, c = HOSTILE
    show(Problem([(a, b), (b, c), (c, a)], [10, 8, 6]), "compare")
    assert browser.visible(".vertex title") == HOSTILE and browser.visible("h1") == ["<i>.json"]
    assert browser.visible(".cut code") == [f"x({a},{b}) + x({b},{c}) + x({c},{a}) ≤ 1"]
    assert browser.evaluate("[window.hit, document.images.length, document.scripts.length]") == [
        None,
        0,
        1,
    ]
    assert len(browser.visible("#cross-check tbody tr")) == 4


def test_an_infeasible_problem_says_why(show, browser):
    result = show(Problem([(HOSTILE[1], leaf) for leaf in "abc"], perfect=True))
    assert HOSTILE[1] in result["message"] and result["message"] in browser.visible("header p")


@pytest.mark.parametrize(("family", "sense"), [("uniform", "min"), ("triangles", "max")])
def test_a_large_graph_gets_a_reduced_view_with_blossoms_in_it(family, sense):
    html = page(generate(family, 900, sense=sense, perfect=sense == "min"))
    assert "Reduced view" in html and 'class="handle"' in html
    assert html.count('class="vertex"') <= 450 and len(html) < 2_000_000


def test_any_problem_gives_a_page_without_stray_numbers():
    problems = [random_problem(seed) for seed in range(25)]
    problems += [Problem([]), Problem([], vertices="a"), Problem([(1, 1)], b=2)]
    problems += [Problem.from_points(np.zeros((3, d))) for d in (1, 3)]
    problems += [generate("triangles", 9, max_cardinality=True), Problem([(1, 2)], [1e-30])]
    for html in [*map(page, problems), page(problems[-2], time_limit=0)]:
        assert not re.search(r"\b(nan|None)\b", html)
        for svg in re.findall(r"<svg.*?</svg>", html, re.DOTALL):
            assert ElementTree.fromstring(svg).get("viewBox")


def test_a_disagreement_is_on_the_page_and_in_the_exit_code(cli, tmp_path, monkeypatch):
    def off_by_one(*arguments, **settings):
        result = cutplane.solve(*arguments, **settings)
        return replace(result, objective=result.objective + 1)

    monkeypatch.setattr("cutplane.solving.compare.solve", off_by_one)
    run = cli("solve", ROOT / "instances/urquhart-2.6.2.dimacs", "--report", tmp_path / "a.html")
    assert run.code == 1 and "primal-dual gives 11" in (tmp_path / "a.html").read_text("utf-8")


def test_a_result_is_reported_without_being_solved_again(tmp_path, monkeypatch):
    small, large = (cutplane.solve(generate("triangles", n)) for n in (9, 330))
    monkeypatch.setattr("cutplane.lp.log.Log.begin", None)
    cutplane.write_report(small, tmp_path / "a.html")
    html = (tmp_path / "a.html").read_text("utf-8")
    assert html.count('class="story"') == len(small.trace) and 'id="cross-check"' not in html
    cutplane.write_report(large, str(tmp_path / "a.html"))
    html = (tmp_path / "a.html").read_text("utf-8")
    assert "kept no snapshots" in html and f"{len(large.trace)} solves" in html
    for result, name in (small, "a.csv"), (small.problem, "b.html"), (Comparison(()), "b.html"):
        with pytest.raises(cutplane.InputError):
            cutplane.write_report(result, tmp_path / name)


@pytest.mark.parametrize("listed", [False, True])
def test_a_tour_is_drawn_whole_and_in_its_shape(listed, tmp_path):
    n = 500
    angle = np.arange(n) * 2 * np.pi / n
    problem = Problem.from_points(np.c_[np.cos(angle), np.sin(angle)], neighbors=4 * listed or None)
    tail, head = problem.graph.ends()
    x = np.isin((tail - head) % n, [1, n - 1]).astype(np.int64)
    result = ConstrainedResult(status="limit", problem=problem, x=x, is_tour=True)
    cutplane.write_report(result, tmp_path / "a.html")
    html = (tmp_path / "a.html").read_text("utf-8")
    assert re.search(r'class="whole" d="(.*?)"', html)[1].count("M") == n
    places = np.array(re.findall(r'class="vertex" d="M(\S+) ([\d.]+)h', html), float)
    radius = np.linalg.norm(places - places.mean(axis=0), axis=1)
    assert len(places) == n and radius.min() > 0.8 * radius.max()
    assert ("no coordinates" in html) == listed


def test_a_bad_path_is_refused_before_solving(cli, tmp_path):
    for path in tmp_path / "absent" / "a.html", tmp_path / "a.csv":
        run = cli("solve", ROOT / "instances/towns.tsp", "--report", path)
        assert run.code == 2 and not run.out


def test_the_manuals_flowchart_is_the_current_one():
    assert (ROOT / "docs/flowchart.svg").read_text("utf-8") == flowchart() + "\n"
