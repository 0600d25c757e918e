from collections import Counter

import networkx as nx
import numpy as np
import pytest

import cutplane
from cutplane.study.generators import generate
from cutplane.study.report.labels import Label, place
from cutplane.study.report.lesson import MOST_NODES, OddCuts
from tests.study.report.test_walk import SETTINGS

LARGER = [{"family": "uniform", "n": 120, "b": 2, "sense": "min", "perfect": True}]


def test_a_chosen_blossom_is_drawn_as_an_odd_cut_of_the_capacity_that_its_violation_gives():
    kinds = Counter()
    for settings in SETTINGS + LARGER:
        for seed in range(6):
            problem = generate(seed=seed, **settings)
            for round in cutplane.solve(problem, options="pure").trace:
                cuts = OddCuts(problem, round.sketch, round.sketch.cuts)
                for at, cut in enumerate(round.sketch.cuts):
                    side = cuts.sides[at]
                    assert sum(cuts.graph.nodes[node]["odd"] for node in side) % 2
                    assert cuts.capacity(side) == pytest.approx(1 - 2 * cut.violation, abs=1e-5)
                    kinds.update(all=1, teeth=len(cut.teeth), slack=len(cut.slack_teeth))
    assert min(kinds[kind] for kind in ("all", "teeth", "slack")) > 0


@pytest.mark.parametrize("n", [9, 12, 90])
def test_the_tree_is_on_the_odd_nodes_that_are_drawn_and_holds_the_least_odd_cut(n):
    problem = generate("triangles", n)
    cuts = OddCuts(problem, cutplane.solve(problem, options="paper").trace[0].sketch, [])
    drawn = [node for nodes in cuts.fractional for node in nodes]
    assert set(cuts.tree) == {node for node in drawn if cuts.graph.nodes[node]["odd"]}
    assert nx.is_tree(cuts.tree) and len(cuts.tree) % 2 == 0 and len(drawn) <= MOST_NODES
    assert bool(cuts.fractional_left_out) == (n > MOST_NODES)
    light = [cuts.tree.edges[edge]["capacity"] for edge in cuts.light_odd_edges()]
    assert light and set(light) == {0}


def test_labels_wait_for_a_zoom_and_never_overlap_beyond_it():
    rng = np.random.default_rng(0)
    dots = np.vstack([rng.uniform(300, 380, (60, 2)).round(), [(50, 50)]])
    labels = [Label(dot, "v" * rng.integers(1, 12), 10, 3) for dot in dots]
    placed = place(labels, dots, np.full(len(dots), 3), np.array([760, 620]))
    assert placed[-1].zoom == 1 < max(each.zoom for each in placed) <= 64
    for zoom in np.geomspace(1, 64, 200):
        shown = [each for each in placed if each.zoom <= zoom]
        centres = np.array([each.label.anchor * zoom + each.offset for each in shown])
        halves = np.array([(each.label.width / 2, 6) for each in shown])
        overlap = (np.abs(centres[:, None] - centres) < halves[:, None] + halves).all(axis=2)
        assert overlap.sum() == len(shown)
