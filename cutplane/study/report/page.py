"""The report: one HTML file that needs nothing else.

Everything is drawn here, and every label goes through `as_text`. The script holds no data; it
only shows and hides, and the page's policy lets nothing else run or load.
"""

import base64
import hashlib
from importlib.resources import files
from pathlib import Path
from string import Template

from cutplane import __version__
from cutplane.formats.errors import FilePath, counted
from cutplane.formats.output import writing
from cutplane.formats.writing import output_suffix
from cutplane.lp.log import SKETCHED
from cutplane.model.cuts.blossom import Cut
from cutplane.model.errors import InputError
from cutplane.model.markup import as_text
from cutplane.model.numbers.counts import support
from cutplane.model.results.result import Result
from cutplane.model.results.trace import Round, Snapshot
from cutplane.model.results.tree import ConstrainedResult
from cutplane.solving.compare import Comparison
from cutplane.study.report import diagrams, drawing, layout
from cutplane.study.report.chart import bound_chart
from cutplane.study.report.description import cuts_by_source, describe_problem, describe_sources
from cutplane.study.report.drawing import Drawing
from cutplane.study.report.flowchart import flowchart
from cutplane.study.report.lesson import OddCuts, odd_cuts_of
from cutplane.study.report.walk import (
    Notation,
    consequences,
    headline,
    number,
    sample_rounds,
    snapshot_of,
)

MOST_ROUNDS, MOST_CUTS, MOST_TERMS = 60, 12, 21
NO_ROUNDS = "<p>No cutting-plane loop solved an LP in this run, so there are no rounds to show.</p>"
NO_SNAPSHOTS = (
    f"<p>This run kept no snapshots of its rounds, since the problem has over {SKETCHED} vertices "
    "or the result was read from a file. To see them, solve it with "
    "<code>options={'snapshots': True}</code>.</p>"
)
SEPARATION_KEY = (
    "Dark nodes are odd, and the figures are capacities. S takes up each vertex's slack, and a "
    "small square divides an edge into capacity − x and x. x violates a blossom exactly if a cut "
    "below 1 has an odd number of odd nodes on each side; the tree's red edges are such cuts. "
    "Blue is the handle's side of each cut that the loop chose, and yellow the edges that it "
    "crosses. Point at an inequality to see its cut alone."
)
SLACKNESS = (
    "A solution meets another method's duals if those duals prove it optimal, in exact arithmetic."
)


def write_report(result: Result | Comparison, path: FilePath) -> None:
    """Write a run as one HTML page: the flowchart with its counts, each round, and the bound.

    Nothing is solved again. The rounds of a problem of over 300 vertices are drawn only if it was
    solved with the option ``snapshots``. A `Comparison` adds the cross-check, and a tour its map.
    """
    rows = result.rows if isinstance(result, Comparison) else [result]
    if not rows:
        raise InputError("no method ran in this comparison, so there is nothing to report")
    if not isinstance(rows[0], Result):
        raise InputError(f"a report is of a Result or a Comparison, not {type(result).__name__}")
    output_suffix(path, (".html", ".htm"))
    description = describe_problem(rows[0].problem)
    if _is_tour(rows[0]):
        description = f"shortest tour;{description.rpartition(';')[2]}"
    page = report_page(result, Path(path).stem, description)
    with writing(path) as output:
        output.write(page)


def report_page(run: Result | Comparison, title: str, description: str) -> str:
    """Return the report's HTML. A comparison shows the first method that has rounds."""
    rows = run.rows if isinstance(run, Comparison) else [run]
    result = next((row for row in rows if row.trace), rows[0])
    sources = describe_sources(cuts_by_source(result.trace))
    script = _resource("page.js")
    return Template(_resource("page.html")).substitute(
        title=as_text(title),
        description=as_text(description),
        style=_resource("page.css") + drawing.STYLE + diagrams.STYLE,
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        figures=_figures(result, not isinstance(run, Comparison) or run.agree),
        message=as_text(result.message),
        tour=_tour(result),
        flowchart=flowchart(result),
        sources=f"Cuts: {as_text(sources)}." * bool(sources),
        rounds=_rounds(result),
        chart=bound_chart(result) or "<p>There is no LP value to chart.</p>",
        cross_check=_cross_check(run) if isinstance(run, Comparison) else "",
        version=__version__,
    )


def _is_tour(result: Result) -> bool:
    return isinstance(result, ConstrainedResult) and result.is_tour


def _tour(result: Result) -> str:
    if not _is_tour(result) or result.x is None:
        return ""
    picture = Drawing(result.problem, layout.lay_out_whole(result.problem))
    note = "The cities have no coordinates, so they are placed to fit the weights."
    return (
        '<section id="tour"><h2>The tour</h2>'
        + f'<p class="quiet">{note}</p>' * (not picture.layout.geographic)
        + f'<svg class="{picture.classes}" viewBox="0 0 {layout.WIDTH} {layout.HEIGHT}" role="img">'
        + f"{picture.solution(support(result.x)[0])}{picture.vertices()}{picture.labels()}"
        + "</svg></section>"
    )


def _cross_check(comparison: Comparison) -> str:
    return (
        '<section id="cross-check"><h2>Cross-check</h2>'
        f'<div class="wide">{comparison._repr_html_()}</div>'
        f'<p class="quiet">{SLACKNESS}</p></section>'
    )


def _figures(result: Result, agreed: bool) -> str:
    figures = {
        "status": result.status if agreed else "disputed",
        "stopped": result.stopped,
        "objective": result.objective,
        "proved bound": result.bound,
        "method": result.method,
        "rounds": len(result.trace) or None,
        "seconds": f"{result.seconds:.3f}",
    }
    return "".join(
        f'<div data-value="{as_text(value)}"><dt>{name}</dt><dd>{as_text(value)}</dd></div>'
        for name, value in figures.items()
        if value is not None
    )


def _rounds(result: Result) -> str:
    if not result.trace:
        return NO_ROUNDS
    if not any(round.snapshot or round.sketch for round in result.trace):
        return NO_SNAPSHOTS
    if not result.problem.n:
        return "<p>The graph is empty.</p>"
    picture = Drawing(result.problem, layout.lay_out(result))
    notation, shown = Notation(result.problem, MOST_TERMS), sample_rounds(result.trace, MOST_ROUNDS)
    frames, stories, lessons = [], [], []
    for round in shown:
        story = _heading(round, result)
        if snapshot := snapshot_of(round):
            cuts = picture.cuts_in_view(snapshot)
            odd_cuts = odd_cuts_of(result.problem, snapshot, cuts)
            story += _inequalities(cuts[:MOST_CUTS], snapshot, notation, odd_cuts)
            frames.append(_of_round("g", "frame", round, picture.round(snapshot)))
            lessons.append(
                _of_round("div", "lesson", round, _separation(odd_cuts)) if odd_cuts else ""
            )
        stories.append(_of_round("article", "story", round, story))
    return Template(_resource("rounds.html")).substitute(
        notes=" ".join(_notes(result, picture, len(shown))),
        steps=len(shown) - 1,
        classes=picture.classes,
        view=f"0 0 {layout.WIDTH} {layout.HEIGHT}",
        graph=picture.backdrop() + "".join(frames) + picture.vertices() + picture.labels(),
        stories="".join(stories),
        lessons="".join(lessons),
    )


def _of_round(tag: str, kind: str, round: Round, content: str) -> str:
    return f'<{tag} class="{kind}" data-round="{round.number}">{content}</{tag}>'


def _notes(result: Result, picture: Drawing, rounds: int) -> list[str]:
    shown, n = len(picture.layout.shown), result.problem.n
    notes = []
    if shown < n:
        notes.append(
            f"Reduced view: {shown} of {n:,} vertices, around the one most often in a blossom. "
            "Edges that leave the view are not drawn."
        )
    if rounds < len(result.trace):
        notes.append(f"{rounds} of the {len(result.trace):,} rounds are shown.")
    if not picture.layout.geographic:
        notes.append("Lengths in the picture do not stand for weights.")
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
    divided = any(kind in ("edge", "slack") for _, kind in cuts.graph.nodes(data="kind"))
    figures = {
        f"The labelled graph G(x̄{',d' * divided})": diagrams.graph_diagram(cuts),
        "Its cut tree, on the odd nodes": diagrams.tree_diagram(cuts),
    }
    pair = "".join(
        f"<figure><figcaption>{title}</figcaption>{svg}</figure>" for title, svg in figures.items()
    )
    notes = [SEPARATION_KEY]
    if cuts.integral:
        notes.append("Components where x is integral are faint, and left out of the tree.")
    if cuts.integral_left_out:
        notes.append(f"Not drawn: {counted(cuts.integral_left_out, 'integral component')}.")
    if cuts.fractional_left_out:
        notes.append(f"No room for {counted(cuts.fractional_left_out, 'fractional component')}.")
    return f'<div class="pair">{pair}</div><p class="quiet">{" ".join(notes)}</p>'


def _resource(name: str) -> str:
    return files("cutplane.study.report").joinpath(name).read_text(encoding="utf-8")
