"""The report's pictures one at a time, and `draw`, which puts one into Matplotlib axes."""

from importlib.util import find_spec
from typing import TYPE_CHECKING

from cutplane.model.errors import InputError
from cutplane.model.results.result import Result
from cutplane.model.results.trace import Snapshot
from cutplane.model.wording import listed, shown
from cutplane.study.report import chart, diagrams, drawing, flowchart
from cutplane.study.report.layout import HEIGHT, WIDTH, lay_out
from cutplane.study.report.lesson import odd_cuts_of
from cutplane.study.report.walk import snapshot_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

STYLE = drawing.STYLE + diagrams.STYLE + chart.STYLE + flowchart.STYLE
DIAGRAMS = {"labelled-graph": diagrams.graph_diagram, "cut-tree": diagrams.tree_diagram}
PICTURES = ("graph", *DIAGRAMS, "bound", "flowchart")
LEAST_POINTS_PER_UNIT = 0.6  # so that the graph's smallest labels are printed in 6 points


def draw(
    result: Result, picture: str = "graph", *, round: int | None = None, ax: "Axes | None" = None
) -> "Axes":
    """Draw one of the report's pictures with Matplotlib.

    The picture is made for the size that the axes have now, so size the figure first. In small
    axes a graph keeps its labels legible, and leaves out those that have no room.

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

    >>> from matplotlib.figure import Figure
    >>> from cutplane import Problem, solve
    >>> triangle = Problem([("a", "b"), ("b", "c"), ("c", "a")], [10, 8, 6])
    >>> axes = draw(solve(triangle), ax=Figure((3.4, 2.8)).subplots())
    >>> sorted(text.get_text() for text in axes.texts)
    ['10', '6', '8', 'a', 'b', 'c']
    """
    if not isinstance(result, Result):
        raise InputError(f"a picture is of a Result, not {type(result).__name__}")
    if picture not in PICTURES:
        raise InputError(f"the picture is {shown(picture)}, not {listed(PICTURES, 'or')}")
    if find_spec("matplotlib") is None:
        raise InputError("drawing needs matplotlib: install cutplane's extra 'plot'")
    from cutplane.study.report import painting

    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.gca()
    if picture == "bound":
        if not (series := chart.bound_series(result)):
            raise InputError("this result has no LP value to chart")
        painting.plot_bounds(series, ax)
    else:
        scale = min(1, painting.points_per_unit(ax, WIDTH, HEIGHT) / LEAST_POINTS_PER_UNIT)
        painting.paint(_svg(result, picture, round, scale), STYLE, ax)
    return ax


def _svg(result: Result, name: str, round: int | None, scale: float) -> str:
    if name == "flowchart":
        return flowchart.flowchart(result)
    if name == "graph":
        if round is None and (result.x is None or not result.problem.n):
            raise InputError("this result has no solution to draw")
        snapshot = drawing.solution_of(result) if round is None else _snapshot(result, round)
        return drawing.graph_picture(result.problem, lay_out(result), snapshot, scale)
    snapshot = _snapshot(result, round := 1 if round is None else round)
    cuts = odd_cuts_of(result.problem, snapshot, snapshot.cuts)
    if not (cuts and cuts.fractional):
        raise InputError(f"round {round} is integral, or its labelled graph is too large to draw")
    return DIAGRAMS[name](cuts, scale)


def _snapshot(result: Result, round: int) -> Snapshot:
    rounds = {each.number: each for each in result.trace}
    if round not in rounds:
        raise InputError(f"there is no round {shown(round)}; this result has {len(rounds)}")
    if not (result.problem.n and (snapshot := snapshot_of(rounds[round]))):
        raise InputError(f"round {round} kept no LP solution; solve with the option snapshots")
    return snapshot
