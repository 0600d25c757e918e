"""Painting the report's SVG pictures into Matplotlib axes, so that each is defined only once.

This reads just what those pictures use: paths, rectangles, circles and text, and style rules of
classes and tags, in which the more specific come later.
"""

import math
import re
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.patches import BoxStyle, FancyArrowPatch, PathPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from cutplane.study.report.chart import KEY, Series

LINES = {"bound": "C0o-", "solution": "C1s:", "optimum": "C2--"}
NUMBER = r"-?\d*\.?\d+"
Style = dict[str, str]  # an element's attributes and CSS properties together
Rule = tuple[set[str], Style]  # the classes and tags that it needs on the way to an element


def paint(svg: str, stylesheet: str, axes: Axes) -> None:
    """Fill the axes with a picture. Lines and text are scaled to the axes' present size."""
    root = ElementTree.fromstring(svg)
    left, top, width, height = map(float, root.attrib["viewBox"].split())
    axes.set(xlim=(left, left + width), ylim=(top + height, top), aspect="equal")
    axes.set_axis_off()
    points = points_per_unit(axes, width, height)
    rules = [
        (set(re.findall(r"[\w-]+", selector)), _declarations(body))
        for selectors, body in re.findall(r"([^{}]+)\{(.*?)\}", stylesheet, re.DOTALL)
        for selector in selectors.split(",")
    ]
    for tag, text, style in _elements(root, rules, set(), {}):
        if tag == "text":
            _paint_text(axes, text, style, points)
        else:
            _paint_shape(axes, _outline(tag, style), style, points)


def points_per_unit(axes: Axes, width: float, height: float) -> float:
    """Return the printed length of one unit of a picture that is fitted into the axes."""
    box = axes.get_position(original=True).transformed(axes.figure.transSubfigure)
    return 72 / axes.figure.dpi * min(box.width / width, box.height / height)


def plot_bounds(series: Series, axes: Axes) -> None:
    """Plot the chart of the bound as ordinary lines, which the caller can restyle."""
    for kind, points in series.items():
        axes.plot(*zip(*points, strict=True), LINES[kind], label=KEY[kind], markersize=4)
    axes.set(xlabel="round", ylabel="objective")
    axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))
    axes.legend(frameon=False)


def _elements(
    element: ElementTree.Element, rules: list[Rule], above: set[str], inherited: Style
) -> Iterator[tuple[str, str, Style]]:
    """Yield the tag, text and style of each visible shape, in the order of painting."""
    tag = element.tag.rpartition("}")[2]
    names = above | {tag, *element.get("class", "").split()}
    inherited = inherited | _declarations(element.get("style", ""))
    if tag in ("svg", "g"):
        for child in element:
            yield from _elements(child, rules, names, inherited)
    elif tag in ("path", "rect", "circle", "text") and element.get("display") != "none":
        matching = (item for needs, own in rules if needs <= names for item in own.items())
        yield tag, element.text or "", inherited | element.attrib | dict(matching)


def _paint_text(axes: Axes, text: str, style: Style, points: float) -> None:
    size = _number(style, "font-size")
    x, y = (_number(style, axis) + size * _number(style, f"d{axis}") for axis in "xy")
    halo = {"boxstyle": "round,pad=0.08", "facecolor": "white", "linewidth": 0, "alpha": 0.85}
    look: dict[str, Any] = {
        "color": _colour(style, "fill"),
        "size": points * size,
        "weight": "bold" if "font-weight" in style else "normal",
        "style": style.get("font-style", "normal"),
        "ha": {"start": "left", "middle": "center", "end": "right"}[style["text-anchor"]],
        "bbox": halo if "stroke" in style else None,  # a stroke would turn the text into outlines
    }
    axes.text(x, y, text, parse_math=False, usetex=False, **look)


def _paint_shape(axes: Axes, outline: Path, style: Style, points: float) -> None:
    width = _number(style, "stroke-width", 1)
    look: dict[str, Any] = {"edgecolor": _colour(style, "stroke"), "linewidth": points * width}
    if "marker-end" in style:
        arrow = {"arrowstyle": "-|>", "mutation_scale": 20 * points, "facecolor": look["edgecolor"]}
        axes.add_artist(FancyArrowPatch(path=outline, **look | arrow))
        return
    if dash := _number(style, "stroke-dasharray"):
        look["linestyle"] = 0, (dash / width,) * 2
    look |= {"capstyle": style.get("stroke-linecap", "butt"), "joinstyle": "round", "snap": False}
    axes.add_artist(PathPatch(outline, facecolor=_colour(style, "fill"), **look))


def _outline(tag: str, style: Style) -> Path:
    if tag == "circle":
        return Path.circle((_number(style, "cx"), _number(style, "cy")), _number(style, "r"))
    if tag == "rect":
        x, y, width, height, rx = (_number(style, k) for k in ("x", "y", "width", "height", "rx"))
        if width == height == 2 * rx:
            return Path.circle((x + rx, y + rx), rx)
        return BoxStyle.Round(pad=0, rounding_size=rx)(x, y, width, height, 1)
    vertices, codes = [np.zeros(2)], []
    for command, figures in re.findall(r"([A-Za-z])([^A-Za-z]*)", style["d"]):
        steps = np.array(re.findall(NUMBER, figures), float)
        here = vertices[-1]
        if command in "HhVv":
            along = np.array([command in "Hh", command in "Vv"])
            steps = np.where(along, steps, here * command.isupper())
        new = [here] if command == "z" else steps.reshape(-1, 2) + here * command.islower()
        code = {"M": Path.MOVETO, "c": Path.CURVE4, "z": Path.CLOSEPOLY}.get(command, Path.LINETO)
        vertices.extend(new)
        codes += [code] * len(new)
    outline = Path(vertices[1:], codes)
    outline.should_simplify = False  # which would drop the short lines that stand for dots
    return outline


def _declarations(text: str) -> Style:
    return dict(re.findall(r"([\w-]+):([^;]+)", text))


def _number(style: Style, name: str, default: float = 0) -> float:
    """Return a property's first number, times the variables that a ``calc`` multiplies it by."""
    if not (found := re.search(NUMBER, value := style.get(name, ""))):
        return default
    return float(found[0]) * math.prod(float(style[each]) for each in re.findall(r"--\w+", value))


def _colour(style: Style, part: str) -> tuple[float, float, float, float]:
    opacity = _number(style, "opacity", 1) * _number(style, f"{part}-opacity", 1)
    return to_rgba(style.get(part, "none"), opacity)
