from collections import Counter

import networkx as nx
import numpy as np
import pytest

import cutplane
from cutplane.study.generators import generate
from cutplane.study.report.labels import labels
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


def test_labels_with_no_room_wait_for_a_zoom():
    crowd = np.array([(300 + 12 * (k % 5), 300 + 12 * (k // 5)) for k in range(25)] + [(50, 50)])
    written = list(labels(crowd.astype(float), [f"v{k}" for k in range(26)], 10))
    at_once = [text for text in written if "--from" not in text]
    assert len(written) == 26 > len(at_once) and ">v25<" in at_once[-1]
