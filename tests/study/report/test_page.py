import re
import time
from collections import Counter
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import cutplane
from cutplane import Comparison, Problem
from cutplane.model.results.tree import ConstrainedResult
from cutplane.model.wording import counted
from cutplane.study.generators import generate
from cutplane.study.report.flowchart import flowchart
from cutplane.study.report.page import report_page
from tests.helpers import random_problem
from tests.study.report.browser import chromium

ROOT = Path(__file__).parents[3]
GRAPH = "document.querySelector('#rounds .graph')"
HOSTILE = ["</script><script>window.hit=1</script>", "<img src=x onerror=hit=1>", '"$title&amp;']


@pytest.fixture(scope="module")
def downloads(tmp_path_factory):
    return tmp_path_factory.mktemp("downloads")


@pytest.fixture(scope="module")
def browser(downloads):
    with chromium(downloads) as browser:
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


def view(browser):
    return [float(x) for x in browser.evaluate(f"{GRAPH}.getAttribute('viewBox')").split()]


def collisions(browser, selector):
    """How many labels are on display, and how many pairs of them overlap by over a pixel."""
    boxes = np.array(browser.boxes(selector)).reshape(-1, 4)
    overlap = (boxes[:, None, :2] + 1 < boxes[:, 2:]).all(axis=2)
    return len(boxes), np.triu(overlap & overlap.T, 1).sum()


def test_a_small_problem_shows_its_weights_and_its_solution_in_labels(show, browser):
    names = ["Ann", "WWWWWWWW", "東京都", "a long name indeed", "Eve", "Jo"]
    chain = generate("triangles", 6, max_weight=40)
    problem = Problem([(names[u - 1], names[v - 1]) for u, v in chain.edges], chain.weights)
    show(problem)
    weights = dict(zip(problem.edges, map(str, problem.weights), strict=True))
    for section in "#solution", "#rounds":
        assert sorted(browser.visible(f"{section} .weight:not([display], li)")) == sorted(
            weights.values()
        )
    cells = [[u, v, weights[u, v], "1"] for u, v, _ in cutplane.solve(problem).edges]
    assert browser.visible("#solution td") == [cell for row in cells for cell in row]
    for picture in "#solution .graph", "#rounds .graph", ".labelled", ".cut-tree":
        labels, overlaps = collisions(browser, f"{picture} text")
        assert labels >= 11 and not overlaps, picture


def test_each_picture_is_saved_as_it_is_shown(browser, downloads, tmp_path):
    result = cutplane.solve(generate("triangles", 12), options="paper")
    cutplane.write_report(result, tmp_path / "a.html")
    browser.open(tmp_path / "a.html")
    saved = {}
    for name in "solution", "flowchart", "round-1", "labelled-graph-1", "cut-tree-1", "bound":
        browser.click(f"[data-name={name.removesuffix('-1')}] .save")
        end = time.monotonic() + 30
        while not (file := downloads / f"{name}.svg").exists() or not file.stat().st_size:
            assert time.monotonic() < end, name
            time.sleep(0.02)
        saved[name] = ElementTree.parse(file).getroot()
        assert saved[name].tag == "{http://www.w3.org/2000/svg}svg"
        assert saved[name].findall(".//{*}text") and not re.search(
            r"var\(|calc\(", file.read_text()
        )
    (dashed,) = saved["round-1"].findall(".//*[@class='fractional']")
    assert dashed.get("stroke") == "rgb(226, 98, 15)" and dashed.get("d").count("M") == 12
    assert len(saved["round-1"].findall(".//*[@class='frame current']")) == 1
    assert not saved["round-1"].findall(".//*[@class='frame']") and browser.complaints() == []


def test_2000_points_can_be_read_by_zooming_to_a_cut(browser, tmp_path):
    problem = generate("uniform", 2000, sense="min", perfect=True)
    cutplane.write_report(cutplane.solve(problem, options={"snapshots": True}), tmp_path / "a.html")
    browser.open(tmp_path / "a.html")
    assert len(browser.boxes("#rounds .vertex")) == 2000 and not browser.boxes("#rounds svg text")
    assert len(browser.boxes(".story.current .cut")) == len(browser.boxes(".blossom")) > 100
    browser.click(".story.current .cut:nth-of-type(3)")
    (frame,), (blossom,) = browser.boxes("#rounds .graph"), browser.boxes(".blossom.picked")
    left, top, right, bottom = np.subtract(blossom, frame)
    assert min(left, top) > 0 > max(right, bottom) and view(browser)[2] < 100
    assert max(np.subtract(blossom[2:], blossom[:2])) > 50
    for _ in range(2):
        labels, overlaps = collisions(browser, "#rounds svg text")
        assert labels > 500 and not overlaps
        browser.click("#rounds .zoom-out")
        browser.click("#rounds .zoom-out")

    browser.click("#rounds .show-all")
    (frame,) = browser.boxes("#rounds .graph")
    x, y = int(frame[0]) + 200, int(frame[1]) + 100
    browser.act("wheel", {"type": "scroll", "x": x, "y": y, "deltaX": 0, "deltaY": -200})
    before, scale = view(browser), 760 / (frame[2] - frame[0])
    assert before == pytest.approx([100 * scale, 50 * scale, 380, 310], abs=2)
    moves = ({"type": "pointerMove", "x": x + dx, "y": y} for dx in (0, -80))
    down, up = ({"type": name, "button": 0} for name in ("pointerDown", "pointerUp"))
    browser.act("pointer", next(moves), down, next(moves), up)
    assert view(browser)[0] - before[0] == pytest.approx(40 * scale, abs=1)
    assert browser.complaints() == []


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
    browser.click("#rounds .show-all")
    browser.click("#rounds .zoom-in")
    assert view(browser)[2] == 380
    assert browser.evaluate("performance.getEntriesByType('resource').length") == 0


def test_each_fractional_round_shows_the_labelled_graph_the_tree_and_the_cut(browser, tmp_path):
    result = cutplane.solve(generate("triangles", 12), options="paper")
    cutplane.write_report(result, tmp_path / "a.html")
    browser.open(tmp_path / "a.html")
    assert browser.visible(".lesson figcaption")[0] == "The labelled graph G(x̄)"
    odd = [str(vertex) for vertex in range(1, 13)]
    assert browser.visible(".labelled .odd title") == odd == browser.visible("#rounds .label")
    assert sorted(browser.visible(".cut-tree .node title")) == sorted(odd)
    assert len(browser.visible(".labelled .side")) == result.trace[0].cuts_added
    browser.click(".story.current .cut")
    assert len(browser.visible(".side.picked")) == 2
    browser.click("#rounds .show-all")
    third = "document.querySelectorAll('.current .blossom')[2]"
    browser.evaluate(f"{third}.dispatchEvent(new Event('click'))")
    assert browser.evaluate("document.activeElement.dataset.cut") == "2"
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
    labels, overlaps = collisions(browser, "#rounds .graph text")
    assert labels > 100 and not overlaps
    assert browser.evaluate("document.images.length") == 0 and browser.complaints() == []


def test_labels_stay_text(show, browser):
    a, b, c = HOSTILE
    show(Problem([(a, b), (b, c), (c, a)], [10, 8, 6]), "compare")
    assert browser.visible("#rounds .vertex title") == HOSTILE and browser.visible("h1") == [
        "<i>.json"
    ]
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


@pytest.mark.parametrize(
    ("family", "n", "most"),
    [pytest.param("uniform", 3200, 3000, marks=pytest.mark.slow), ("triangles", 330, 160)],
)
def test_a_large_graph_gets_a_reduced_view_with_blossoms_in_it(family, n, most):
    settings = {"sense": "min", "perfect": True} if family == "uniform" else {}
    html = page(generate(family, n, **settings)).partition('id="rounds"')[2]
    assert "Reduced view" in html and 'class="handle"' in html
    assert html.count('class="vertex"') == most and len(html) < 5_000_000


def test_any_problem_gives_a_page_without_stray_numbers():
    problems = [random_problem(seed) for seed in range(12)]
    problems += [Problem([]), Problem([], vertices="a"), Problem([(1, 1)], b=2)]
    problems += [Problem.from_points(np.zeros((3, d))) for d in (1, 3)]
    problems += [generate("triangles", 9, max_cardinality=True), Problem([(1, 2)], [1e-30])]
    for html in [*map(page, problems), page(problems[-2], time_limit=0)]:
        assert not re.search(r"\b(nan|None)\b", html)
        for svg in re.findall(r"<svg.*?</svg>", html, re.DOTALL):
            assert ElementTree.fromstring(svg).get("viewBox")


def test_a_disagreement_is_on_the_page_and_in_the_exit_code(cli, tmp_path, monkeypatch):
    def off_by_one(*arguments, **settings):
        (row,) = compare(*arguments, **settings).rows
        return Comparison((replace(row, objective=row.objective + 1),))

    compare = cutplane.compare
    monkeypatch.setattr("cutplane.solving.compare.compare", off_by_one)  # no real method errs
    run = cli("solve", ROOT / "instances/urquhart-2.6.2.dimacs", "--report", tmp_path / "a.html")
    assert run.code == 1 and "primal-dual gives 11" in (tmp_path / "a.html").read_text("utf-8")


def test_a_result_is_reported_without_being_solved_again(tmp_path):
    small, large = (cutplane.solve(generate("triangles", n)) for n in (9, 330))
    small = replace(small, trace=(replace(small.trace[0], bound=123.25), *small.trace[1:]))
    cutplane.write_report(small, tmp_path / "a.html")
    html = (tmp_path / "a.html").read_text("utf-8")
    assert html.count('class="story"') == len(small.trace) and 'id="cross-check"' not in html
    assert "LP value 123.25" in html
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
    assert (ROOT / "docs/images/flowchart.svg").read_text("utf-8") == flowchart() + "\n"
