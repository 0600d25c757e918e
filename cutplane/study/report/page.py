"""The report: one HTML file that needs nothing else.

Everything is drawn here, and every label goes through `as_text`. The script holds no data; it
only shows, hides, zooms and saves, and the page's policy lets nothing else run or load.
"""

import base64
import hashlib
from importlib.resources import files
from pathlib import Path
from string import Template

from cutplane import __version__
from cutplane.formats.errors import FilePath
from cutplane.formats.output import writing
from cutplane.formats.writing import output_suffix
from cutplane.model.cuts.cut import Cut
from cutplane.model.errors import InputError
from cutplane.model.markup import as_text, html_table
from cutplane.model.numbers.counts import support
from cutplane.model.results.result import Result
from cutplane.model.results.trace import SKETCHED, Round, Snapshot
from cutplane.model.results.tree import ConstrainedResult
from cutplane.model.wording import counted
from cutplane.solving.compare import Comparison
from cutplane.study.report import diagrams, pictures
from cutplane.study.report.chart import bound_chart
from cutplane.study.report.description import cuts_by_source, describe_problem, describe_sources
from cutplane.study.report.drawing import Drawing, graph_picture, solution_of
from cutplane.study.report.flowchart import flowchart
from cutplane.study.report.layout import Layout, is_tour, lay_out
from cutplane.study.report.lesson import OddCuts, odd_cuts_of
from cutplane.study.report.walk import (
    Notation,
    consequences,
    headline,
    number,
    sample_rounds,
    snapshot_of,
)

MOST_ROUNDS, MOST_TERMS, MOST_ROWS = 60, 21, 5000
MOST_CUTS = 2400  # that are written out, shared equally among the rounds
NO_ROUNDS = "<p>No cutting-plane loop solved an LP in this run, so there are no rounds to show.</p>"
NO_SNAPSHOTS = (
    f"<p>This run kept no snapshots of its rounds, since the problem has over {SKETCHED} vertices "
    "or the result was read from a file. To see them, solve it with "
    "<code>options={'snapshots': True}</code>.</p>"
)
SEPARATION_KEY = (
    "Dark nodes are odd, and the figures are capacities. The LP solution violates a blossom "
    "exactly if a cut below 1 has an odd number of odd nodes on each side; the tree's red edges "
    "are such cuts. "
    "Blue is the handle's side of each cut that the loop chose, and yellow the edges that it "
    "crosses. Point at an inequality to see its cut alone."
)
SLACKNESS = (
    "A solution meets another method's duals if those duals prove it optimal, in exact arithmetic."
)


def write_report(result: Result | Comparison, path: FilePath) -> None:
    """Write a run as one HTML page: the solution, the flowchart, each round, and the bound.

    Nothing is solved again. The rounds of a problem of over 300 vertices are drawn only if it was
    solved with the option ``snapshots``.

    Args:
        result: What `solve` returned, or a `Comparison`, which adds the cross-check.
        path: An ``.html`` file, which is replaced whole or not at all.

    Raises:
        InputError: If there is no result to report, or the file cannot be written.

    >>> import tempfile
    >>> from cutplane import Problem, solve
    >>> triangle = Problem([("a", "b"), ("b", "c"), ("c", "a")], [10, 8, 6])
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_report(solve(triangle), page := Path(folder, "triangle.html"))
    ...     "The duals prove 10 optimal" in page.read_text("utf-8")
    True
    """
    rows = result.rows if isinstance(result, Comparison) else [result]
    if not rows:
        raise InputError("no method ran in this comparison, so there is nothing to report")
    if not isinstance(rows[0], Result):
        raise InputError(f"a report is of a Result or a Comparison, not {type(result).__name__}")
    output_suffix(path, (".html", ".htm"))
    description = describe_problem(rows[0].problem)
    if is_tour(rows[0]):
        description = f"shortest tour;{description.rpartition(';')[2]}"
    page = report_page(result, Path(path).stem, description)
    with writing(path) as output:
        output.write(page)


def report_page(run: Result | Comparison, title: str, description: str) -> str:
    """Return the report's HTML. A comparison shows the first method that has rounds."""
    rows = run.rows if isinstance(run, Comparison) else [run]
    result = next((row for row in rows if row.trace), rows[0])
    sources = describe_sources(cuts_by_source(result.trace))
    script, layout = _resource("page.js"), lay_out(result) if result.problem.n else None
    return Template(_resource("page.html")).substitute(
        title=as_text(title),
        description=as_text(description),
        style=_resource("page.css") + pictures.STYLE,
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        figures=_key_figures(result, not isinstance(run, Comparison) or run.agree),
        message=as_text(result.message),
        solution=_solution(result, layout) if layout and result.x is not None else "",
        flowchart=_figure("flowchart", flowchart(result)),
        sources=f"Cuts: {as_text(sources)}." * bool(sources),
        rounds=_rounds(result, layout),
        chart=_figure("bound", bound_chart(result)) or "<p>There is no LP value to chart.</p>",
        cross_check=_cross_check(run) if isinstance(run, Comparison) else "",
        version=__version__,
    )


def _figure(name: str, svg: str, caption: str = "") -> str:
    """Return a picture that the page's script can save under this name; "" for no picture."""
    return svg and (
        f'<figure data-name="{name}"><div class="tools"><figcaption>{caption}</figcaption></div>'
        f'<div class="wide">{svg}</div></figure>'
    )


def _solution(result: Result, layout: Layout) -> str:
    """Return the section with the solution as a picture, and as a table in the user's labels."""
    assert result.x is not None
    used, counts = support(result.x)
    first, title = used[:MOST_ROWS], "tour" if is_tour(result) else "solution"
    weights = result.problem.graph.weights(first).numbers().tolist()
    rows = zip(result.problem.pairs(first), weights, counts.tolist(), strict=False)
    table = html_table(("u", "v", "weight", "count"), [(*ends, w, k) for ends, w, k in rows])
    picture = graph_picture(result.problem, layout, solution_of(result))
    notes = [f"It uses {counted(len(used), 'edge')}.", *_layout_notes(result, layout)]
    if len(used) > MOST_ROWS:
        notes.append(f"The table has the first {MOST_ROWS:,}; <code>-o</code> writes them all.")
    return (
        f'<section id="{title}"><h2>The {title}</h2><p class="quiet">{" ".join(notes)}</p>'
        f'<div class="walk">{_figure(title, picture)}'
        f'<div class="stories"><div class="edges">{table}</div></div></div></section>'
    )


def _cross_check(comparison: Comparison) -> str:
    return (
        '<section id="cross-check"><h2>Cross-check</h2>'
        f'<div class="wide">{comparison._repr_html_()}</div>'
        f'<p class="quiet">{SLACKNESS}</p></section>'
    )


def _key_figures(result: Result, agreed: bool) -> str:
    figures = {
        "status": result.status if agreed else "disputed",
        "stopped": result.stopped,
        "objective": result.objective,
        "bound, on trust" if getattr(result, "trusted", ()) else "proved bound": result.bound,
        "method": result.method,
        "rounds": len(result.trace) or None,
        "seconds": f"{result.seconds:.3f}",
    }
    return "".join(
        f'<div data-value="{as_text(value)}"><dt>{name}</dt><dd>{as_text(value)}</dd></div>'
        for name, value in figures.items()
        if value is not None
    )


def _rounds(result: Result, layout: Layout | None) -> str:
    if not result.trace:
        return NO_ROUNDS
    if not any(round.snapshot or round.sketch for round in result.trace):
        return NO_SNAPSHOTS
    if layout is None:
        return "<p>The graph is empty.</p>"
    notation, shown = Notation(result.problem, MOST_TERMS), sample_rounds(result.trace, MOST_ROUNDS)
    picture = Drawing(result.problem, layout, list(filter(None, map(snapshot_of, shown))))
    frames, stories, lessons = [], [], []
    for round in shown:
        story = _heading(round, result)
        if snapshot := snapshot_of(round):
            cuts = picture.cuts_in_view(snapshot)
            odd_cuts = odd_cuts_of(result.problem, snapshot, cuts)
            listed = cuts[: MOST_CUTS // len(shown)]
            story += _inequalities(listed, snapshot, notation, odd_cuts)
            frames.append(_of_round("g", "frame", round, picture.frame(snapshot)))
            lessons.append(
                _of_round("div", "lesson", round, _separation(odd_cuts)) if odd_cuts else ""
            )
        stories.append(_of_round("article", "story", round, story))
    return Template(_resource("rounds.html")).substitute(
        notes=" ".join(_layout_notes(result, layout) + _round_notes(result, len(shown))),
        steps=len(shown) - 1,
        graph=_figure("round", picture.svg("".join(frames))),
        stories="".join(stories),
        lessons="".join(lessons),
    )


def _of_round(tag: str, kind: str, round: Round, content: str) -> str:
    return f'<{tag} class="{kind}" data-round="{round.number}">{content}</{tag}>'


def _layout_notes(result: Result, layout: Layout) -> list[str]:
    notes = []
    if (shown := len(layout.shown)) < result.problem.n:
        notes.append(
            f"Reduced view: {shown:,} of {result.problem.n:,} vertices, around the one most often "
            "in a blossom. Edges that leave the view are not drawn."
        )
    if not layout.geographic:
        notes.append(
            "The cities have no coordinates, so they are placed to fit the weights."
            if is_tour(result)
            else "Lengths in the picture do not stand for weights."
        )
    return notes


def _round_notes(result: Result, rounds: int) -> list[str]:
    notes = []
    if rounds < len(result.trace):
        notes.append(f"{rounds} of the {len(result.trace):,} rounds are shown.")
    if result.problem.max_cardinality:
        notes.append("The loop runs twice: first to count the edges, and then to weigh them.")
    if isinstance(result, ConstrainedResult) and result.tree and len(result.tree) > 1:
        notes.append("The rounds are those of the whole search tree, one node after another.")
    return notes


def _heading(round: Round, result: Result) -> str:
    return (
        f"<h3>Round {round.number} <small>of {len(result.trace)}</small></h3>"
        f'<p class="headline">{headline(round)}</p>'
        f"<p>{as_text(' '.join(consequences(round, result)))}</p>"
    )


def _inequalities(
    cuts: list[Cut], snapshot: Snapshot, notation: Notation, odd_cuts: OddCuts | None
) -> str:
    parts = []
    for index, cut in enumerate(cuts):
        written = notation.inequality(cut, snapshot)
        left, _, right = written.formula.rpartition(" ≤ ")
        teeth = f'<p><b class="t">Teeth T</b> {as_text(written.teeth)}</p>'
        remarks = f"{written.name} from {as_text(cut.source)}. Here {written.violation}."
        if odd_cuts and (side := odd_cuts.sides.get(index)):
            remarks += f" Its odd cut has capacity {number(odd_cuts.capacity(side))}."
        parts += [
            f'<div class="cut" tabindex="0" data-cut="{index}">',
            f'<p><b class="w">Handle W</b> {as_text(written.handle)}</p>',
            teeth * bool(written.teeth),
            f"<code>{as_text(left)}<span> ≤ {right}</span></code>",
            f'<p class="quiet">{remarks}</p></div>',
        ]
    if left_out := len(snapshot.cuts) - len(cuts):
        parts.append(f'<p class="quiet">Not listed: {counted(left_out, "cut")}.</p>')
    return "".join(parts)


def _separation(cuts: OddCuts) -> str:
    """Return the labelled graph and its cut tree, side by side above their key."""
    if not cuts.fractional:
        return '<p class="quiet">The labelled graph of this round is too large to draw.</p>'
    kinds = {kind for _, kind in cuts.graph.nodes(data="kind")}
    divided = bool(kinds & {"edge", "slack"})
    title = f"The labelled graph G(x̄{',d' * divided})"
    pair = _figure("labelled-graph", diagrams.graph_diagram(cuts), title)
    pair += _figure("cut-tree", diagrams.tree_diagram(cuts), "Its cut tree, on the odd nodes")
    notes = [SEPARATION_KEY]
    if "special" in kinds:
        notes.append("S takes up each vertex's slack.")
    if divided:
        notes.append("A small square divides an edge into capacity − x and x.")
    if cuts.integral:
        notes.append("Components where x is integral are faint, and left out of the tree.")
    if cuts.integral_left_out:
        notes.append(f"Not drawn: {counted(cuts.integral_left_out, 'integral component')}.")
    if cuts.fractional_left_out:
        notes.append(f"No room for {counted(cuts.fractional_left_out, 'fractional component')}.")
    return f'<div class="pair">{pair}</div><p class="quiet">{" ".join(notes)}</p>'


def _resource(name: str) -> str:
    return files("cutplane.study.report").joinpath(name).read_text(encoding="utf-8")
