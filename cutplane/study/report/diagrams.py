"""The labelled graph and the cut tree as SVG, with the cuts that the loop chose."""

import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import chain
from typing import Any

import networkx as nx
import numpy as np
from scipy.sparse import csr_array

from cutplane.model.arrays import Floats
from cutplane.model.markup import as_text
from cutplane.study.report.labels import Label, Placed, place, shortened
from cutplane.study.report.layout import by_distances
from cutplane.study.report.lesson import OddCuts, subgraph
from cutplane.study.report.walk import number

STEP, RADIUS, BORDER = 62, 12, 30  # the length of an edge, of a node, and around a component
APART = 44  # two nodes of a ring
LEAST_WIDTH, ASPECT = 480, 1.25
SHORT_NAME = 3  # up to here a name stands inside its node
STYLE = """
.diagram text{font-size:11px;fill:#1c2430;text-anchor:middle}
.diagram path{fill:none;stroke:#566173;stroke-width:1.5;stroke-linecap:round}
.diagram .light{stroke:#c8321e;stroke-width:3.5}
.diagram .node rect{fill:#fff;stroke:#27364b;stroke-width:1.5}
.diagram .odd rect{fill:#27364b}
.diagram .odd .inside{fill:#fff}
.diagram .capacity,.diagram .beside{paint-order:stroke;stroke:#fff;stroke-width:4px}
.diagram .capacity{font-size:13px;fill:#b4460a}
.diagram .beside{font-size:10px}
.diagram .faint{opacity:.3}
.diagram .side .halo{stroke:#c6def5;stroke-width:40}
.diagram .side .crossing{stroke:#f5c24a;stroke-width:10;stroke-linecap:butt}
"""

Places = dict[Hashable, Floats]


class Diagram:
    """A graph with capacities, whose components have these shapes and are set in rows."""

    def __init__(self, cuts: OddCuts, graph: Any, shapes: list[Places]) -> None:
        self.cuts, self.graph = cuts, graph
        self.places, self.size = _in_rows(shapes)
        self.capacities, self.names = self._place_labels()

    def svg(self, kind: str, body: Iterable[str], scale: float = 1) -> str:
        """Return the picture. At a ``scale`` below 1, a small graph has less space around it."""
        width = max(self.size[0], scale * LEAST_WIDTH, self.size[1] * ASPECT)
        height = width / ASPECT
        left, top = (self.size - [width, height]) / 2
        view = f"{left:.0f} {top:.0f} {width:.0f} {height:.0f}"
        return f'<svg class="diagram {kind}" viewBox="{view}" role="img">{"".join(body)}</svg>'

    def sides(self) -> Iterator[str]:
        """Yield each chosen cut: a halo on its handle's side, and a mark on the edges it cuts."""
        for index, side in self.cuts.sides.items():
            if inside := [node for node in self.places if node in side]:
                edges = list(self.graph.edges(inside))
                within = [(u, v) for u, v in edges if v in side]
                halo = self.lines("halo", [*within, *((node, node) for node in inside)])
                crossing = self.lines("crossing", [(u, v) for u, v in edges if v not in side])
                yield f'<g class="side" data-cut="{index}">{halo}{crossing}</g>'

    def part(self, nodes: list[Hashable], light: Sequence[Any] = ()) -> Iterator[str]:
        """Yield whole components with their capacities, and the ``light`` edges in red."""
        edges = list(self.graph.edges(nodes))
        yield self.lines("link", edges) + self.lines("light", light)
        labels = (self.capacities.get(frozenset(edge)) for edge in edges)
        yield from (label.svg("capacity") for label in labels if label)
        yield from map(self._node, nodes)

    def lines(self, kind: str, edges: Iterable[Any]) -> str:
        ends = ((*self.places[u], *self.places[v]) for u, v in edges)
        steps = "".join("M{:.1f} {:.1f}L{:.1f} {:.1f}".format(*four) for four in ends)
        return f'<path class="{kind}" d="{steps}"/>' if steps else ""

    def _node(self, node: Any) -> str:
        """Draw a disc for a vertex, a square for S, and a small square for a dividing node."""
        (x, y), about = self.places[node], self.cuts.graph.nodes[node]
        name, radius = as_text(self._name(node)), self._radius(node)
        box = (
            f'x="{x - radius:.1f}" y="{y - radius:.1f}" width="{2 * radius}" height="{2 * radius}"'
        )
        text = self.names[node].svg("beside") if node in self.names else ""
        if self._holds_its_name(node):
            text = f'<text class="inside" x="{x:.1f}" y="{y + 4:.1f}">{name}</text>'
        return (
            f'<g class="node {"odd" if about["odd"] else "even"}"><title>{name}</title>'
            f'<rect {box} rx="{radius if about["kind"] == "vertex" else 1}"/>{text}</g>'
        )

    def _place_labels(self) -> tuple[dict[Any, Placed], dict[Any, Placed]]:
        """Return the capacities by their edge and the long names by their node, where they fit."""
        at = self.places
        capacities = {
            frozenset((u, v)): Label((at[u] + at[v]) / 2, _figure(capacity), 13)
            for u, v, capacity in self.graph.edges(list(at), data="capacity")
        }
        names = {
            node: Label(at[node], shortened(self._name(node), 11), 10, self._radius(node))._replace(
                direction=sum((at[node] - at[other] for other in self.graph[node]), np.zeros(2))
            )
            for node in at
            if not self._holds_its_name(node)
        }
        dots, radii = np.array(list(at.values())), np.array(list(map(self._radius, at)))
        placed = iter(place([*capacities.values(), *names.values()], dots, radii, self.size))
        on_edges, by_nodes = (
            {key: label for key, label in zip(keys, placed, strict=False) if label.zoom == 1}
            for keys in (capacities, names)
        )
        return on_edges, by_nodes

    def _radius(self, node: Any) -> float:
        return RADIUS / 2 if self.cuts.graph.nodes[node]["kind"] in ("edge", "slack") else RADIUS

    def _holds_its_name(self, node: Any) -> bool:
        return self._radius(node) == RADIUS and len(self._name(node)) <= SHORT_NAME

    def _name(self, node: Any) -> str:
        kind = self.cuts.graph.nodes[node]["kind"]
        if kind == "edge":
            return "{}–{}".format(*self.cuts.ends[node])
        return f"{node[1]}–S" if kind == "slack" else str(node)


def graph_diagram(cuts: OddCuts, scale: float = 1) -> str:
    """Return the labelled graph as SVG. Its integral components are faint."""
    shapes = [_by_springs(subgraph(cuts.graph, nodes)) for nodes in cuts.fractional + cuts.integral]
    diagram = Diagram(cuts, cuts.graph, shapes)
    fractional = diagram.part(list(chain(*cuts.fractional)))
    faint = ['<g class="faint">', *diagram.part(list(chain(*cuts.integral))), "</g>"]
    return diagram.svg("labelled", [*diagram.sides(), *fractional, *faint], scale)


def tree_diagram(cuts: OddCuts, scale: float = 1) -> str:
    """Return the cut tree as SVG, with its odd cuts below 1 in red."""
    nodes = list(cuts.tree)
    diagram = Diagram(cuts, cuts.tree, [_in_rings(cuts.tree)] if nodes else [])
    tree = diagram.part(nodes, cuts.light_odd_edges())
    return diagram.svg("cut-tree", [*diagram.sides(), *tree], scale)


def _by_springs(component: Any) -> Places:
    """Place a component with edges about `STEP` long, and its box's corner at the origin."""
    nodes = list(component)
    if len(nodes) < 3:
        return {node: np.array([STEP * at, 0.0]) for at, node in enumerate(nodes)}
    position = {node: at for at, node in enumerate(nodes)}
    edges = tuple((position[u], position[v]) for u, v in component.edges)
    return dict(zip(nodes, _spring_layout(len(nodes), edges), strict=True))


@lru_cache(maxsize=256)  # most components come again in the next round
def _spring_layout(n: int, edges: tuple[tuple[int, int], ...]) -> Floats:
    tail, head = np.array(edges, np.int32).T
    points = by_distances(csr_array((np.ones(len(edges)), (tail, head)), shape=(n, n)))
    points = points * STEP / np.median(np.linalg.norm(points[tail] - points[head], axis=1))
    return points - points.min(axis=0)


def _in_rings(tree: Any) -> Places:
    """Place a tree with a ring for each depth. The leaves share the angles, subtree by subtree."""
    root = nx.center(tree)[0]
    below = nx.bfs_tree(tree, root)
    order = list(nx.dfs_postorder_nodes(below, root))
    leaves = [node for node in order if not below.out_degree(node)]
    angle = {leaf: 2 * math.pi * (at + 0.5) / len(leaves) for at, leaf in enumerate(leaves)}
    for node in order:
        if children := list(below[node]):
            angle[node] = (angle[children[0]] + angle[children[-1]]) / 2
    places, radius = {root: np.zeros(2)}, 0.0
    for ring in list(nx.bfs_layers(below, root))[1:]:
        angles = np.sort([angle[node] for node in ring])
        radius = max(radius + STEP, APART / np.diff(angles, append=angles[0] + 2 * math.pi).min())
        places |= {n: radius * np.array([math.sin(angle[n]), -math.cos(angle[n])]) for n in ring}
    corner = np.min(list(places.values()), axis=0)
    return {node: place - corner for node, place in places.items()}


def _in_rows(shapes: list[Places]) -> tuple[Places, Floats]:
    """Set components side by side in rows. Return every node's place, and the overall size."""
    boxes = [np.max(list(shape.values()), axis=0) + 2 * BORDER for shape in shapes]
    width = max(LEAST_WIDTH, 1.1 * math.sqrt(ASPECT * sum(box.prod() for box in boxes)))
    places: Places = {}
    corner, size = np.zeros(2), np.zeros(2)
    for shape, box in zip(shapes, boxes, strict=True):
        if corner[0] and corner[0] + box[0] > width:
            corner = np.array([0, size[1]])
        places |= {node: corner + BORDER + point for node, point in shape.items()}
        size, corner = np.maximum(size, corner + box), corner + np.array([box[0], 0])
    return places, size


def _figure(capacity: float) -> str:
    words = number(capacity if capacity < 0.01 else round(capacity, 2))
    return {"0.5": "½", "1.5": "1½", "0.25": "¼", "0.75": "¾"}.get(words, words)
