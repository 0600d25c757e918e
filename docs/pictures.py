"""Draw the pictures in this folder again: ``python docs/pictures.py``."""

import re
from copy import copy
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np

from cutplane import LoopOptions, Problem, Result, solve
from cutplane.formats.errors import counted
from cutplane.formats.output import writing
from cutplane.study.generators import generate
from cutplane.study.report import diagrams
from cutplane.study.report.drawing import STYLE, Drawing
from cutplane.study.report.flowchart import flowchart
from cutplane.study.report.layout import HEIGHT, WIDTH, lay_out
from cutplane.study.report.lesson import OddCuts
from cutplane.study.report.walk import number

PANEL = HEIGHT  # the points fill a square, in the middle of the canvas
OWN_STYLE = """
.graph path{vector-effect:none}
.graph .whole,.graph .fractional{stroke-width:3.5}
.graph .fractional{stroke-dasharray:6 7}
.graph .vertex{stroke-width:11}
.graph .teeth{stroke-width:14}
.graph .handle{stroke-width:34}
.graph text{font-size:24px;stroke:none}
.graph .title{font-weight:600;font-size:26px}
"""
SETTING = 'Moats are off (preset "pure").'
TUTORIAL_PLACES = [(0, 0), (0, 80), (70, 40), (150, 40), (220, 0), (220, 80), (300, 80)]
KEY = [
    ("whole", "x = 1"),
    ("fractional", "fractional x"),
    ("handle", "handle of a violated blossom"),
    ("teeth", "its teeth"),
]


def rounds_picture(result: Result) -> str:
    """The first two rounds and the last, side by side."""
    drawing = Drawing(result.problem, lay_out(result))
    parts = []
    for at, round in enumerate([*result.trace[:2], result.trace[-1]]):
        assert round.snapshot and round.bound
        found = counted(round.cuts_added, "blossom") if round.cuts_added else "proved optimal"
        title = f"Round {round.number}: LP {number(round.bound)}, {found}"
        parts += [
            f'<g transform="translate({at * PANEL + (PANEL - WIDTH) // 2} 40)">',
            f'<rect x="{(WIDTH - PANEL) // 2 + 8}" y="8" width="{PANEL - 16}" height="{PANEL - 16}"'
            ' rx="14" fill="#f7f9fb"/>',
            f'<text class="title" x="{WIDTH // 2}" y="-6">{title}</text>',
            drawing.round(round.snapshot) + drawing.vertices() + "</g>",
        ]
    x, y = 130, HEIGHT + 66
    for kind, words in KEY:
        parts.append(f'<path class="{kind}" d="M{x} {y}h44"{_faint(kind)}/>')
        parts.append(f'<text x="{x + 72}" y="{y + 8}" style="text-anchor:start">{words}</text>')
        x += 140 + 12 * len(words)
    parts.append(f'<text x="{x + 40}" y="{y + 8}" style="text-anchor:start">{SETTING}</text>')
    size = f"0 0 {3 * PANEL} {HEIGHT + 100}"
    head = f'<svg xmlns="http://www.w3.org/2000/svg" class="graph" viewBox="{size}">'
    ground = f'<style>{STYLE}{OWN_STYLE}</style><rect width="100%" height="100%" fill="#fff"/>'
    return "\n".join([head, ground, *parts, "</svg>"])


def _faint(kind: str) -> str:
    return ' stroke-opacity=".26"' if kind == "handle" else ""


def tutorial_pictures() -> dict[str, str]:
    """Of the two problems that the tutorial's own code makes."""
    names: dict[str, Any] = {}
    page = Path(__file__).with_name("tutorial.md").read_text(encoding="utf-8")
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
        f'viewBox="{x:.0f} {y:.0f} {width:.0f} {height:.0f}">'
        f'<style>{diagrams.STYLE}</style><rect {box} fill="#fff"/>{body}'
    )


if __name__ == "__main__":
    two_factor = generate("uniform", 70, seed=13, b=2, sense="min", perfect=True)
    result = solve(two_factor, options=LoopOptions.preset("pure", snapshots=True))
    pictures = {"flowchart.svg": flowchart(), "rounds.svg": rounds_picture(result)}
    for name, svg in (pictures | tutorial_pictures()).items():
        with writing(Path(__file__).with_name(name)) as file:
            print(svg, file=file)
