import io
from itertools import combinations

import numpy as np
import pytest
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.path import Path

import cutplane
from cutplane import InputError, Problem
from cutplane.study.generators import generate
from cutplane.study.report.pictures import PICTURES, draw

NAMES = ["$a$", "<b>", "c\x1b"]
TRIANGLE = Problem(list(zip(NAMES, NAMES[1:] + NAMES[:1], strict=True)), [10, 8, 6])


def drawn(result, *picture, size=6, **settings):
    axes = Figure((size, size)).subplots()
    assert draw(result, *picture, ax=axes, **settings) is axes
    return axes


def lines(axes, colour):
    """The segments of this colour, as pairs of points."""
    paths = [p.get_path() for p in axes.patches if to_hex(p.get_edgecolor()) == colour]
    ends = [(p.vertices[:-1], p.vertices[1:], p.codes[1:] == Path.LINETO) for p in paths]
    pairs = [pair for a, b, is_line in ends for pair in zip(a[is_line], b[is_line], strict=True)]
    return [(a, b) for a, b in pairs if np.linalg.norm(a - b) > 0.01]


def test_a_round_and_the_solution_are_drawn_with_labels_and_weights():
    result = cutplane.solve(TRIANGLE, options="paper")
    first, final = drawn(result, round=1), drawn(result)
    words = ["$a$", "<b>", r"c\x1b", "10", "8", "6"]
    assert sorted(text.get_text() for text in first.texts) == sorted([*words, "½", "½", "½"])
    assert sorted(text.get_text() for text in final.texts) == sorted(words)
    assert len(lines(first, "#e2620f")) == 3 and not lines(final, "#e2620f")
    (edge,) = lines(final, "#27364b")
    (ten,) = (text for text in final.texts if text.get_text() == "10")
    assert ten.get_position() == pytest.approx(np.mean(edge, axis=0), abs=6)
    large, twice = (drawn(result, size=size).texts[0].get_size() for size in (10, 20))
    assert twice == pytest.approx(2 * large)


@pytest.mark.parametrize("n", [9, 50])
def test_in_one_column_the_labels_are_legible_and_apart(n):
    axes = drawn(cutplane.solve(generate("uniform", n)), size=4.4)  # axes 3.4 inches wide
    axes.figure.draw_without_rendering()
    boxes = [text.get_window_extent() for text in axes.texts]
    assert len(boxes) >= 0.8 * n and min(text.get_size() for text in axes.texts) >= 6 - 1e-9
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))


def test_the_bound_is_an_ordinary_plot():
    bound, optimum = drawn(cutplane.solve(TRIANGLE, options="paper"), "bound").lines
    assert bound.get_xydata().tolist() == [[1, 12], [2, 10]] and optimum.get_ydata()[0] == 10


@pytest.mark.parametrize("picture", sorted(set(PICTURES) - {"bound"}))
def test_each_picture_is_painted_within_its_axes(picture):
    problem = generate("uniform", 40, 13, b=2, sense="min", perfect=True)
    axes = drawn(cutplane.solve(problem, options="pure"), picture)
    axes.figure.savefig(io.BytesIO(), format="pdf")
    inside = axes.viewLim
    assert axes.patches and len(axes.texts) > 5
    assert all(inside.contains(*text.get_position()) for text in axes.texts)


@pytest.mark.parametrize(
    ("arguments", "round", "cause"),
    [
        (["pie"], None, "not graph, labelled-graph"),
        ([], 3, "no round 3; this result has 2"),
        (["cut-tree"], 2, "round 2 is integral"),
    ],
)
def test_a_picture_that_does_not_exist_is_refused(arguments, round, cause):
    with pytest.raises(InputError, match=cause):
        drawn(cutplane.solve(TRIANGLE, options="paper"), *arguments, round=round)


def test_a_result_without_the_picture_is_refused():
    for result, picture, cause in [
        (TRIANGLE, "graph", "not Problem"),
        (cutplane.solve(TRIANGLE.replace(perfect=True)), "graph", "no solution"),
        (cutplane.solve(TRIANGLE, "primal-dual"), "bound", "no LP value"),
        (cutplane.solve(generate("triangles", 330)), "cut-tree", "option snapshots"),
    ]:
        with pytest.raises(InputError, match=cause):
            drawn(result, picture)
