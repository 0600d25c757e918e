"""The graph with an LP solution and its new blossoms, or with the final solution, as SVG."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import KDTree

from cutplane.model.arrays import Floats, Ints, Mask, Vertices, no_ints
from cutplane.model.cuts.cut import Cut
from cutplane.model.markup import as_text
from cutplane.model.numbers.counts import support
from cutplane.model.problems.problem import Problem
from cutplane.model.results.result import Result
from cutplane.model.results.trace import Snapshot
from cutplane.study.report.labels import Label, Placed, place, shortened
from cutplane.study.report.layout import HEIGHT, MOST_POINTS, WIDTH, Layout
from cutplane.study.report.walk import fractional, number

FEW_VERTICES = 45  # up to here the marks are larger, and the edges' figures show unzoomed
ROOMY_VERTICES = 250  # beyond this the lines are thinner, and the names wait for a zoom
MOST_LABELLED_EDGES = 8000
MOST_IN_HANDLES = 10_000  # vertices, summed over the handles that are drawn in one round
# The page's script keeps --pen and --type in step with the zoom.
STYLE = """
.graph path{fill:none;stroke-linecap:round;stroke-linejoin:round}
.graph .idle{stroke:#cfd6df;stroke-width:calc(1px*var(--pen))}
.graph .whole{stroke:#27364b;stroke-width:calc(2px*var(--pen))}
.graph .fractional{stroke:#e2620f;stroke-width:calc(2px*var(--pen));
stroke-dasharray:calc(4px*var(--pen))}
.graph .handle{stroke:#2a7fd4;stroke-width:calc(1px*var(--width)*var(--pen))}
.graph .teeth{stroke:#a63bd0;stroke-width:calc(8px*var(--pen));stroke-opacity:.5}
.graph .slack{stroke:#a63bd0;stroke-width:calc(15px*var(--pen));stroke-opacity:.7}
.graph .vertex{stroke:#27364b;stroke-width:calc(5.5px*var(--pen))}
.graph.few .vertex{stroke-width:calc(9px*var(--pen))}
.graph text{font-size:calc(10px*var(--type));fill:#1c2430;text-anchor:middle;paint-order:stroke;
stroke:#fff;stroke-width:calc(4px*var(--type));stroke-linejoin:round;pointer-events:none}
.graph.few text{font-size:calc(14px*var(--type))}
.graph .weight{fill:#1b7a4f;font-style:italic}
.graph .value{fill:#b4460a;font-size:calc(16px*var(--type))}
"""

Pair = tuple[int, int]


class Drawing:
    """Draws any of some ``snapshots`` on one background, with labels placed once for them all.

    Only what lies wholly among the layout's vertices is drawn, and of a handle that part. A
    ``scale`` below 1 shrinks the canvas and not the text, for a picture that is printed small.
    """

    def __init__(
        self, problem: Problem, layout: Layout, snapshots: Sequence[Snapshot], scale: float = 1
    ) -> None:
        self.problem, self.layout, self.places = problem, layout, scale * layout.places
        self.canvas = scale * np.array([WIDTH, HEIGHT])
        self.visible = ~np.isnan(layout.places[:, 0])
        self.few = len(layout.shown) <= FEW_VERTICES
        self.crowding = max(1, math.sqrt(len(layout.shown) / ROOMY_VERTICES) / scale)
        edges = np.unique(
            np.concatenate([no_ints(), layout.backdrop, *(s.edges for s in snapshots)])
        )
        self.edges = edges[self._inside(edges)]
        self.value_places, self.labels = self._place_labels(snapshots)

    def svg(self, frames: str) -> str:
        """Return the picture, with the output of `frame` between the edges and the vertices."""
        vertices = (
            f'<path class="vertex" d="{self._dots([v])}"><title>{as_text(name)}</title></path>'
            for v, name in self._names()
        )
        pen, (width, height) = max(0.35, 1 / self.crowding), self.canvas
        return (
            f'<svg class="graph{" few" * self.few}" viewBox="0 0 {width:g} {height:g}" '
            f'role="img" style="--pen:{pen:.2f};--type:1">'
            f"{self._lines('idle', self.edges)}{frames}{''.join(vertices)}{self.labels}</svg>"
        )

    def frame(self, snapshot: Snapshot) -> str:
        """Return the elements that show one snapshot."""
        is_fractional = fractional(snapshot)
        parts = [
            *self._blossoms(self.cuts_in_view(snapshot), snapshot.edges[is_fractional]),
            self._lines("whole", snapshot.edges[~is_fractional]),
            self._lines("fractional", snapshot.edges[is_fractional]),
        ]
        for pair, text in self._values(snapshot).items() if self.value_places else ():
            parts.append(self.value_places[pair].svg("value", text))
        return "".join(parts)

    def cuts_in_view(self, snapshot: Snapshot) -> list[Cut]:
        """Return the cuts that `frame` draws, smallest first."""
        cuts = [cut for cut in snapshot.cuts if self.visible[cut.handle].any()]
        cuts.sort(key=lambda cut: len(cut.handle))
        totals = np.cumsum([self.visible[cut.handle].sum() for cut in cuts])
        return cuts[: np.searchsorted(totals, MOST_IN_HANDLES, "right")]

    def _place_labels(self, snapshots: Sequence[Snapshot]) -> tuple[dict[Pair, Placed], str]:
        """Return a place for each pair's value of x, and the names and weights as SVG."""
        shown = self.layout.shown
        if len(shown) > MOST_POINTS:
            return {}, ""
        size, radius = (14, 5) if self.few else (10, 3)
        away = np.full_like(self.places, (0, -1e-3))  # from each vertex's edges, or else upwards
        for u, v in self._ends(self.edges):
            step = (self.places[u] - self.places[v]) / (math.dist(*self.places[[u, v]]) or 1)
            away[u], away[v] = away[u] + step, away[v] - step
        names = [
            Label(self.places[v], shortened(name), size, radius, self.crowding, away[v])
            for v, name in self._names()
        ]
        values: dict[Pair, Label] = {}
        weights = []
        if len(self.edges) <= MOST_LABELLED_EDGES:
            for pair, text in (item for each in snapshots for item in self._values(each).items()):
                label = self._edge_label(pair, text, 16, away)
                values[pair] = max(values.get(pair, label), label, key=lambda each: each.width)
            figures = self.problem.graph.weights(self.edges).numbers().tolist()
            texts = self._by_pair(
                self.edges, (f"{w:.6g}" if w % 1 else f"{w:.15g}" for w in figures)
            )
            weights = [
                self._edge_label(pair, text, size, away)._replace(clearance=10 * (pair in values))
                for pair, text in texts.items()
            ]
        labels, radii = [*values.values(), *names, *weights], np.full(len(shown), radius)
        placed = place(labels, self.places[shown], radii, self.canvas)
        kinds = ["label"] * len(names) + ["weight"] * len(weights)
        fixed = map(Placed.svg, placed[len(values) :], kinds)
        return dict(zip(values, placed, strict=False)), "".join(fixed)

    def _edge_label(self, pair: Pair, text: str, size: float, away: Floats) -> Label:
        """Return a label for the middle of an edge, to be shown once the edge is the longer."""
        start, end = self.places[list(pair)]
        middle, (dx, dy) = (start + end) / 2 + [0, 26 * (pair[0] == pair[1])], end - start
        normal = np.array([dy, -dx])
        normal *= 1 if normal @ away[list(pair)].sum(axis=0) >= 0 else -1  # the less crowded side
        label = Label(middle, shortened(text, 24), size, direction=normal)
        fits = (label.width + size) / (math.hypot(dx, dy) or math.inf)
        return label._replace(least_zoom=max(fits, 1 if self.few else 1.4 * self.crowding))

    def _values(self, snapshot: Snapshot) -> dict[Pair, str]:
        """Return x as text for each pair of vertices whose edges are not simply used once."""
        inside = self._inside(snapshot.edges)
        texts = (number(value) for value in snapshot.values[inside].tolist())
        pairs = self._by_pair(snapshot.edges[inside], ("½" if t == "0.5" else t for t in texts))
        return {pair: shortened(text, 24) for pair, text in pairs.items() if text != "1"}

    def _by_pair(self, edges: Ints, texts: Iterable[str]) -> dict[Pair, str]:
        """Join the texts of parallel edges."""
        pairs = defaultdict(list)
        for (u, v), text in zip(self._ends(edges), texts, strict=True):
            pairs[min(u, v), max(u, v)].append(text)
        return {pair: ", ".join(own) for pair, own in pairs.items()}

    def _blossoms(self, cuts: list[Cut], fractional_edges: Ints) -> Iterator[str]:
        """Yield each handle as a band, broader and paler than those inside it, with its teeth."""
        depth = np.zeros(self.problem.n, int)
        ends = np.array(self.problem.graph.ends(fractional_edges), np.int64)
        for index, cut in enumerate(cuts):
            handle = cut.handle[self.visible[cut.handle]]
            level = depth[handle].max()
            depth[handle] = level + 1
            width, opacity = (28 if self.few else 16) + 6 * min(level, 4), 0.26 / (level + 1)
            look = f'style="--width:{width}" stroke-opacity="{opacity:.3f}"'
            slack = self._dots(cut.slack_teeth[self.visible[cut.slack_teeth]])
            yield f'<g class="blossom" data-cut="{index}">'
            yield f'<path class="handle" {look} d="{self._band(handle, ends)}"/>'
            yield self._lines("teeth", cut.teeth) + _path("slack", slack) + "</g>"

    def _band(self, handle: Vertices, ends: Ints) -> str:
        """Return a path along a handle's shortest tree and its fractional edges.

        A convex hull would take in vertices that are not in the handle.
        """
        n, k = len(handle), min(len(handle), 40)
        lengths, nearest = KDTree(self.places[handle]).query(self.places[handle], range(1, k + 1))
        rows = np.arange(n + 1, dtype=np.int32) * k
        near = csr_array((lengths.ravel() + 1, nearest.ravel().astype(np.int32), rows), (n, n))
        tree = handle[np.array(minimum_spanning_tree(near).nonzero())]
        links = np.hstack([tree, ends[:, np.isin(ends, handle).all(axis=0)]])
        steps = (f"M{self._at(u)}L{self._at(v)}" for u, v in links.T if u != v)
        return "".join(steps) or self._dots(handle)

    def _lines(self, kind: str, edges: Ints) -> str:
        pairs, loop = self._ends(edges[self._inside(edges)]), "c-26 34 26 34 0 0"
        steps = (f"M{self._at(u)}" + (loop if u == v else f"L{self._at(v)}") for u, v in pairs)
        return _path(kind, "".join(steps))

    def _names(self) -> list[tuple[int, str]]:
        return [(v, str(self.problem.vertices[v])) for v in self.layout.shown.tolist()]

    def _ends(self, edges: Ints) -> Iterator[Pair]:
        tail, head = self.problem.graph.ends(edges)
        return zip(tail.tolist(), head.tolist(), strict=True)

    def _inside(self, edges: Ints) -> Mask:
        tail, head = self.problem.graph.ends(edges)
        return self.visible[tail] & self.visible[head]

    def _dots(self, vertices: Iterable[int]) -> str:
        return "".join(f"M{self._at(vertex)}h0.001" for vertex in vertices)

    def _at(self, vertex: int) -> str:
        x, y = self.places[vertex]
        return f"{x:.2f} {y:.2f}"


def graph_picture(problem: Problem, layout: Layout, snapshot: Snapshot, scale: float = 1) -> str:
    """Return the graph with one snapshot, as SVG."""
    drawing = Drawing(problem, layout, [snapshot], scale)
    return drawing.svg(drawing.frame(snapshot))


def solution_of(result: Result) -> Snapshot:
    """Return a result's solution as a snapshot with no cuts."""
    assert result.x is not None
    edges, counts = support(result.x)
    return Snapshot(edges, counts.astype(float), ())


def _path(kind: str, steps: str) -> str:
    return f'<path class="{kind}" d="{steps}"/>' if steps else ""
