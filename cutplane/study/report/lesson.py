"""The part of a round's page that shows how separation found its cuts."""

from collections.abc import Sequence

from cutplane.formats.errors import counted
from cutplane.model.cuts.blossom import Cut
from cutplane.model.errors import InputError
from cutplane.model.problems.problem import Problem
from cutplane.model.results.trace import Snapshot
from cutplane.study.report.diagrams import graph_diagram, tree_diagram
from cutplane.study.report.odd_cuts import OddCuts
from cutplane.study.report.walk import NOISE, fractional

MOST_VERTICES = 1000
KEY = (
    "Dark nodes are odd, and the figures are capacities. S takes up each vertex's slack, and a "
    "small square divides an edge into capacity − x and x. x violates a blossom exactly if a cut "
    "below 1 has an odd number of odd nodes on each side; the tree's red edges are such cuts. "
    "Blue is the handle's side of each cut that the loop chose, and yellow the edges that it "
    "crosses. Point at an inequality to see its cut alone."
)


class Lesson:
    """``cuts`` are those that the page draws. Only violated blossoms are odd cuts below 1."""

    def __init__(self, problem: Problem, snapshot: Snapshot, cuts: Sequence[Cut]) -> None:
        self.odd_cuts = OddCuts.of(problem, snapshot)
        sides = {at: self.odd_cuts.side(cut) for at, cut in enumerate(cuts) if not cut.deficit}
        capacities = {at: self.odd_cuts.capacity(side) for at, side in sides.items()}
        self.capacities = {at: value for at, value in capacities.items() if value < 1 - NOISE}
        self.sides = {at: sides[at] for at in self.capacities}

    def html(self) -> str:
        cuts = self.odd_cuts
        if not cuts.fractional:
            return '<p class="quiet">The labelled graph of this round is too large to draw.</p>'
        divided = any(kind in ("edge", "slack") for _, kind in cuts.graph.nodes(data="kind"))
        figures = {
            f"The labelled graph G(x̄{',d' * divided})": graph_diagram(cuts, self.sides),
            "Its cut tree, on the odd nodes": tree_diagram(cuts, self.sides),
        }
        pair = "".join(
            f"<figure><figcaption>{title}</figcaption>{svg}</figure>"
            for title, svg in figures.items()
        )
        return f'<div class="pair">{pair}</div><p class="quiet">{" ".join(self._notes())}</p>'

    def _notes(self) -> list[str]:
        cuts, notes = self.odd_cuts, [KEY]
        if cuts.whole:
            notes.append("Components where x is whole are faint, and left out of the tree.")
        if cuts.whole_left_out:
            notes.append(
                f"Not drawn: {counted(cuts.whole_left_out, 'component')} where x is whole."
            )
        if cuts.fractional_left_out:
            notes.append(
                f"No room for {counted(cuts.fractional_left_out, 'fractional component')}."
            )
        return notes


def lesson_of(problem: Problem, snapshot: Snapshot, cuts: Sequence[Cut]) -> Lesson | None:
    """None if x is integral, so that nothing is separated, or if the problem is large."""
    if problem.n > MOST_VERTICES or not fractional(snapshot).any():
        return None
    try:
        return Lesson(problem, snapshot, cuts)
    except InputError:  # counts so large that x, in floats, no longer keeps its bounds
        return None
