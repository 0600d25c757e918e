"""The report's pictures one at a time, and `draw`, which puts one into Matplotlib axes."""

from importlib.util import find_spec
from typing import TYPE_CHECKING

from cutplane.formats.errors import listed, shown
from cutplane.model.errors import InputError
from cutplane.model.numbers.counts import support
from cutplane.model.results.result import Result
from cutplane.model.results.trace import Snapshot
from cutplane.study.report import chart, diagrams, drawing, flowchart
from cutplane.study.report.drawing import Drawing
from cutplane.study.report.layout import Layout, lay_out
from cutplane.study.report.lesson import odd_cuts_of
from cutplane.study.report.walk import snapshot_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

STYLE = drawing.STYLE + diagrams.STYLE + chart.STYLE + flowchart.STYLE
DIAGRAMS = {"labelled-graph": diagrams.graph_diagram, "cut-tree": diagrams.tree_diagram}
PICTURES = ("graph", *DIAGRAMS, "bound", "flowchart")


def draw(
    result: Result, picture: str = "graph", *, round: int | None = None, ax: "Axes | None" = None
) -> "Axes":
    """Draw one of the report's pictures with Matplotlib.

    Lines and text are scaled to the size that the axes have now, so size the figure first.

    Args:
        result: What `solve` returned.
        picture: ``"graph"``, ``"labelled-graph"``, ``"cut-tree"``, ``"bound"`` or ``"flowchart"``.
        round: The number of a round, counted from 1. The graph then shows that round's LP solution
            and new blossoms, and otherwise the result's solution. The labelled graph and the cut
            tree are of round 1 by default.
        ax: The axes to draw into. By default, pyplot's current ones.

    Returns:
        The axes.

    Raises:
        InputError: If Matplotlib is missing, or the result has no such picture or round.
    """
    if not isinstance(result, Result):
        raise InputError(f"a picture is of a Result, not {type(result).__name__}")
    if picture not in PICTURES:
        raise InputError(f"the picture is {shown(picture)}, not {listed(PICTURES, 'or')}")
    if find_spec("matplotlib") is None:
        raise InputError("drawing needs matplotlib: install cutplane's extra 'plot'")
    from cutplane.study.report.painting import paint

    svg = _picture(result, picture, round)
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.gca()
    paint(svg, STYLE, ax)
    return ax


def solution_picture(result: Result, layout: Layout) -> str:
    """Return the graph with the edges that a result uses, as SVG."""
    assert result.x is not None
    edges, counts = support(result.x)
    solution = Snapshot(edges, counts.astype(float), ())
    picture = Drawing(result.problem, layout, [solution])
    return picture.svg(picture.frame(solution))


def _picture(result: Result, name: str, round: int | None) -> str:
    if name == "flowchart":
        return flowchart.flowchart(result)
    if name == "bound":
        if not (svg := chart.bound_chart(result)):
            raise InputError("this result has no LP value to chart")
        return svg
    if name == "graph" and round is None:
        if result.x is None or not result.problem.n:
            raise InputError("this result has no solution to draw")
        return solution_picture(result, lay_out(result))
    snapshot = _snapshot(result, round := 1 if round is None else round)
    if name == "graph":
        picture = Drawing(result.problem, lay_out(result), [snapshot])
        return picture.svg(picture.frame(snapshot))
    cuts = odd_cuts_of(result.problem, snapshot, snapshot.cuts)
    if not (cuts and cuts.fractional):
        raise InputError(f"round {round} is integral, or its labelled graph is too large to draw")
    return DIAGRAMS[name](cuts)


def _snapshot(result: Result, round: int) -> Snapshot:
    rounds = {each.number: each for each in result.trace}
    if round not in rounds:
        raise InputError(f"there is no round {shown(round)}; this result has {len(rounds)}")
    if not (result.problem.n and (snapshot := snapshot_of(rounds[round]))):
        raise InputError(f"round {round} kept no LP solution; solve with the option snapshots")
    return snapshot
