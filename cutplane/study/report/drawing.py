"""A round's LP solution and its new blossoms, as SVG."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import distance_matrix

from cutplane.model.arrays import Ints, Mask, Vertices
from cutplane.model.cuts.blossom import Cut
from cutplane.model.markup import as_text
from cutplane.model.problems.problem import Problem
from cutplane.model.results.trace import Snapshot
from cutplane.study.report.labels import labels
from cutplane.study.report.layout import Layout
from cutplane.study.report.walk import fractional, number

FEW_VERTICES = 45  # up to here, values are written on the picture
MANY_VERTICES = 1000
MOST_HANDLES = 150
STYLE = """
.graph path{fill:none;stroke-linecap:round;stroke-linejoin:round;vector-effect:non-scaling-stroke}
.graph .idle{stroke:#dde2e9;stroke-width:1}
.graph .whole{stroke:#27364b;stroke-width:2}
.graph .fractional{stroke:#e2620f;stroke-width:2;stroke-dasharray:4 4}
.graph .handle{stroke:#2a7fd4}
.graph .teeth{stroke:#a63bd0;stroke-width:8;stroke-opacity:.5}
.graph .slack{stroke:#a63bd0;stroke-width:15;stroke-opacity:.7}
.graph .vertex{stroke:#27364b;stroke-width:5.5}
.graph.few .vertex{stroke-width:9}
.graph.crowded .vertex{stroke-width:3}
.graph.crowded .whole{stroke-width:1}
.graph text{font:calc(13px/var(--zoom,1)) system-ui,'DejaVu Sans',sans-serif;fill:#1c2430;
text-anchor:middle;paint-order:stroke;stroke:#fff;stroke-width:calc(3px/var(--zoom,1))}
.graph .label{opacity:calc(var(--zoom,1) + 1 - var(--from,1));pointer-events:none}
.graph:not(.few) .label{font-size:calc(10px/var(--zoom,1));fill:#566173}
.graph .value{fill:#b4460a;font-size:calc(17px/var(--zoom,1))}
"""


class Drawing:
    """Only what lies wholly among the layout's vertices is drawn; of a handle, that part."""

    def __init__(self, problem: Problem, layout: Layout) -> None:
        self.problem, self.layout, self.places = problem, layout, layout.places
        self.visible = ~np.isnan(layout.places[:, 0])
        self.few = len(layout.shown) <= FEW_VERTICES
        self.classes = "graph few" if self.few else "graph"
        self.classes += " crowded" * (len(layout.shown) > MANY_VERTICES)

    def backdrop(self) -> str:
        return self._edges("idle", self.layout.backdrop)

    def vertices(self) -> str:
        parts = []
        for vertex in self.layout.shown.tolist():
            label = str(self.problem.vertices[vertex])
            title = f"<title>{as_text(label)}</title>"
            parts.append(f'<path class="vertex" d="M{self._at(vertex)}h0.001">{title}</path>')
        return "".join(parts)

    def labels(self) -> str:
        shown = self.layout.shown
        if len(shown) > MANY_VERTICES:
            return ""
        names = [str(self.problem.vertices[vertex]) for vertex in shown.tolist()]
        return "".join(labels(self.places[shown], names, 13 if self.few else 10))

    def solution(self, edges: Ints) -> str:
        return self._edges("whole", edges)

    def cuts_in_view(self, snapshot: Snapshot) -> list[Cut]:
        """Smallest first."""
        cuts = [cut for cut in snapshot.cuts if self.visible[cut.handle].any()]
        return sorted(cuts, key=lambda cut: len(cut.handle))[:MOST_HANDLES]

    def round(self, snapshot: Snapshot) -> str:
        broken = fractional(snapshot)
        return "".join(
            [
                *self._blossoms(self.cuts_in_view(snapshot), snapshot.edges[broken]),
                self._edges("whole", snapshot.edges[~broken]),
                self._edges("fractional", snapshot.edges[broken]),
                *(self._values(snapshot) if self.few else ()),
            ]
        )

    def _blossoms(self, cuts: list[Cut], broken: Ints) -> Iterator[str]:
        """A handle is a band, broader and paler than those of the handles inside it."""
        depth = np.zeros(self.problem.n, int)
        for index, cut in enumerate(cuts):
            handle = cut.handle[self.visible[cut.handle]]
            level = depth[handle].max()
            depth[handle] = level + 1
            width, opacity = (28 if self.few else 16) + 6 * min(level, 4), 0.26 / (level + 1)
            look = f'stroke-width="{width}" stroke-opacity="{opacity:.3f}"'
            slack = self._dots(cut.slack_teeth[self.visible[cut.slack_teeth]])
            yield f'<g class="blossom" data-cut="{index}">'
            yield f'<path class="handle" {look} d="{self._band(handle, broken)}"/>'
            yield self._edges("teeth", cut.teeth) + _path("slack", slack) + "</g>"

    def _band(self, handle: Vertices, broken: Ints) -> str:
        """The handle's shortest tree and its fractional edges. A hull would take in strangers."""
        points = self.places[handle]
        tree = minimum_spanning_tree(distance_matrix(points, points) + 1).nonzero()
        ends = np.array(self.problem.graph.ends(broken))
        links = np.hstack([handle[np.array(tree)], ends[:, np.isin(ends, handle).all(axis=0)]])
        return "".join(f"M{self._at(u)}L{self._at(v)}" for u, v in links.T) or self._dots(handle)

    def _values(self, snapshot: Snapshot) -> Iterator[str]:
        """On each pair whose edges are not simply used once."""
        inside = self._inside(snapshot.edges)
        tail, head = self.problem.graph.ends(snapshot.edges[inside])
        words: dict[tuple[int, int], list[str]] = {}
        for u, v, value in zip(tail, head, snapshot.values[inside].tolist(), strict=True):
            words.setdefault((min(u, v), max(u, v)), []).append(number(value))
        for (u, v), values in words.items():
            x, y = (self.places[u] + self.places[v]) / 2 + [0, 34 * (u == v)]
            if values != ["1"]:
                text = ", ".join("½" if value == "0.5" else value for value in values)
                yield f'<text class="value" x="{x:.1f}" y="{y:.1f}" dy=".35em">{text}</text>'

    def _edges(self, kind: str, edges: Ints) -> str:
        tail, head = self.problem.graph.ends(edges[self._inside(edges)])
        pairs = zip(tail.tolist(), head.tolist(), strict=True)
        loop = "c-26 34 26 34 0 0"
        steps = (f"M{self._at(u)}" + (loop if u == v else f"L{self._at(v)}") for u, v in pairs)
        return _path(kind, "".join(steps))

    def _inside(self, edges: Ints) -> Mask:
        tail, head = self.problem.graph.ends(edges)
        return self.visible[tail] & self.visible[head]

    def _dots(self, vertices: Vertices) -> str:
        return "".join(f"M{self._at(vertex)}h0.001" for vertex in vertices)

    def _at(self, vertex: int) -> str:
        x, y = self.places[vertex]
        return f"{x:.1f} {y:.1f}"


def _path(kind: str, steps: str) -> str:
    return f'<path class="{kind}" d="{steps}"/>' if steps else ""
