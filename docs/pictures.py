"""Draw the pictures in `images` again: ``python docs/pictures.py``."""

import io
import re
from copy import copy
from pathlib import Path
from typing import Any

import matplotlib
import networkx as nx
import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from cutplane import LoopOptions, Problem, Result, solve
from cutplane.formats.errors import counted
from cutplane.formats.output import writing
from cutplane.study.generators import generate
from cutplane.study.report import diagrams
from cutplane.study.report.flowchart import flowchart
from cutplane.study.report.lesson import OddCuts
from cutplane.study.report.pictures import draw
from cutplane.study.report.walk import number

TUTORIAL_PLACES = [(0, 0), (0, 80), (70, 40), (150, 40), (220, 0), (220, 80), (300, 80)]
KEY: dict[str, Any] = {
    "x = 1": {"color": "#27364b"},
    "fractional x": {"color": "#e2620f", "linestyle": "--"},
    "handle of a violated blossom": {"color": "#c6def5", "linewidth": 10},
    "its teeth": {"color": "#d29de7", "linewidth": 5},
}


def rounds_picture(result: Result) -> str:
    """Return the first two rounds and the last, side by side, as SVG."""
    figure = Figure((13, 5.2))
    grid = {"left": 0, "right": 1, "top": 0.93, "bottom": 0.08, "wspace": 0}
    rounds = [*result.trace[:2], result.trace[-1]]
    for axes, round in zip(figure.subplots(1, 3, gridspec_kw=grid), rounds, strict=True):
        assert round.bound
        width = draw(result, round=round.number, ax=axes).get_xlim()[1]
        axes.set_xlim(0.09 * width, 0.91 * width)  # the points fill a square
        found = counted(round.cuts_added, "blossom") if round.cuts_added else "proved optimal"
        axes.set_title(f"Round {round.number}: LP {number(round.bound)}, {found}", size=14)
    lines = [Line2D([], [], label=words, **look) for words, look in KEY.items()]
    title = 'Moats are off (preset "pure").'
    figure.legend(handles=lines, title=title, loc="lower center", ncols=4, frameon=False)
    with matplotlib.rc_context({"svg.hashsalt": "cutplane", "svg.fonttype": "none"}):
        figure.savefig(text := io.StringIO(), format="svg", metadata={"Date": None})
    return text.getvalue().rstrip()


def tutorial_pictures() -> dict[str, str]:
    """Of the two problems that the tutorial's own code makes."""
    names: dict[str, Any] = {}
    page = (Path(__file__).parent / "start/tutorial.md").read_text(encoding="utf-8")
    for code in re.findall(r"^```python\n(.*?)^```", page, re.M | re.S):
        if "cutplane.Problem(" in code:
            exec(code, names)
    pairs, prism = _first_round(names["problem"]), _first_round(names["prism"])
    prism.sides = {0: prism.sides[0]}
    pictures = {
        "graph": _weighted_graph(names["problem"], pairs),
        "labelled": diagrams.graph_diagram(pairs),
        "tree": diagrams.tree_diagram(pairs),
        "divided": diagrams.graph_diagram(prism),
    }
    return {f"tutorial-{name}.svg": _as_a_file(svg) for name, svg in pictures.items()}


def _first_round(problem: Problem) -> OddCuts:
    snapshot = solve(problem, options=LoopOptions.preset("paper", snapshots=True)).trace[0].snapshot
    assert snapshot
    return OddCuts(problem, snapshot, snapshot.cuts)


def _weighted_graph(problem: Problem, cuts: OddCuts) -> str:
    graph = nx.Graph()
    graph.add_nodes_from(problem.vertices, kind="vertex", odd=False)
    for (u, v), weight in zip(problem.edges, problem.weights.tolist(), strict=True):
        graph.add_edge(u, v, capacity=weight)
    places = dict(zip(problem.vertices, np.array(TUTORIAL_PLACES, float), strict=True))
    cuts = copy(cuts)
    cuts.graph = graph
    diagram = diagrams.Diagram(cuts, graph, [places])
    return diagram.svg("weighted", diagram.part(list(graph)))


def _as_a_file(svg: str) -> str:
    """With its style, and cropped from the report's frame to what is drawn."""
    body = svg.partition(">")[2]
    corners = np.array(re.findall(r'<rect x="(\S+)" y="(\S+)"', body), float)
    (x, y), (width, height) = corners.min(axis=0) - 20, np.ptp(corners, axis=0) + 64
    box = f'x="{x:.0f}" y="{y:.0f}" width="{width:.0f}" height="{height:.0f}"'
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" class="diagram" width="{1.4 * width:.0f}" '
        f'viewBox="{x:.0f} {y:.0f} {width:.0f} {height:.0f}" '
        f'font-family="system-ui,sans-serif">'
        f'<style>{diagrams.STYLE}</style><rect {box} fill="#fff"/>{body}'
    )


if __name__ == "__main__":
    two_factor = generate("uniform", 70, seed=13, b=2, sense="min", perfect=True)
    result = solve(two_factor, options=LoopOptions.preset("pure", snapshots=True))
    pictures = {"flowchart.svg": flowchart(), "rounds.svg": rounds_picture(result)}
    for name, svg in (pictures | tutorial_pictures()).items():
        with writing(Path(__file__).parent / "images" / name) as file:
            print(svg, file=file)
