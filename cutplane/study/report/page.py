"""The report: one HTML file that needs nothing else.

Everything is drawn here, and every label goes through `as_text`. The script holds no data; it
only shows and hides, and the page's policy lets nothing else run or load.
"""

import base64
import hashlib
from importlib.resources import files
from string import Template

from cutplane import __version__
from cutplane.formats.errors import counted
from cutplane.model.markup import as_text
from cutplane.model.result import Result
from cutplane.model.trace import Round, Snapshot
from cutplane.solving.compare import Comparison
from cutplane.study.report import drawing, layout
from cutplane.study.report.chart import bound_chart
from cutplane.study.report.drawing import Drawing
from cutplane.study.report.flowchart import Traffic, flowchart
from cutplane.study.report.walk import Narrator, consequences, headline, spread

MOST_ROUNDS, MOST_CUTS, MOST_TERMS = 60, 12, 21
NO_ROUNDS = "<p>No cutting-plane loop solved an LP in this run, so there are no rounds to show.</p>"


def report_page(comparison: Comparison, title: str, description: str) -> str:
    """The walk is that of the first method whose rounds have snapshots."""
    traced = [row for row in comparison.rows if any(round.snapshot for round in row.trace)]
    result = (traced or comparison.rows)[0]
    script = _resource("page.js")
    return Template(_resource("page.html")).substitute(
        title=as_text(title),
        description=as_text(description),
        style=_resource("page.css") + drawing.STYLE,
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        figures=_figures(result, comparison),
        message=as_text(result.message),
        flowchart=flowchart(Traffic.of(result) if traced else None),
        rounds=_rounds(result) if traced else NO_ROUNDS,
        chart=bound_chart(result) or "<p>There is no LP value to chart.</p>",
        cross_check=comparison._repr_html_(),
        version=__version__,
    )


def _figures(result: Result, comparison: Comparison) -> str:
    figures = {
        "status": result.status if comparison.agree else "disputed",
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
    if not result.problem.n:
        return "<p>The graph is empty.</p>"
    picture = Drawing(result.problem, layout.lay_out(result))
    narrator, shown = Narrator(result.problem, MOST_TERMS), spread(result.trace, MOST_ROUNDS)
    frames = (
        f'<g class="frame" data-round="{round.number}">{picture.round(snapshot)}</g>'
        for round in shown
        if (snapshot := _solution(round))
    )
    return Template(_resource("rounds.html")).substitute(
        notes=" ".join(_notes(result, picture, len(shown))),
        steps=len(shown) - 1,
        classes=picture.classes,
        view=f"0 0 {layout.WIDTH} {layout.HEIGHT}",
        graph=picture.backdrop() + "".join(frames) + picture.vertices(),
        stories="".join(_story(round, result, picture, narrator) for round in shown),
    )


def _solution(round: Round) -> Snapshot | None:
    return None if round.bound is None else round.snapshot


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
    return notes


def _story(round: Round, result: Result, picture: Drawing, narrator: Narrator) -> str:
    parts = [
        f'<article class="story" data-round="{round.number}">',
        f"<h3>Round {round.number} <small>of {len(result.trace)}</small></h3>",
        f'<p class="headline">{headline(round)}</p>',
        f"<p>{as_text(' '.join(consequences(round, result)))}</p>",
    ]
    if snapshot := _solution(round):
        cuts = picture.cuts_in_view(snapshot)[:MOST_CUTS]
        for index, cut in enumerate(cuts):
            written = narrator.inequality(cut, snapshot)
            left, _, right = written.formula.rpartition(" ≤ ")
            teeth = f'<p><b class="t">Teeth T</b> {as_text(written.teeth)}</p>'
            parts += [
                f'<div class="cut" tabindex="0" data-cut="{index}">',
                f'<p><b class="w">Handle W</b> {as_text(written.handle)}</p>',
                teeth * bool(written.teeth),
                f"<code>{as_text(left)}<span> ≤ {right}</span></code>",
                f'<p class="quiet">Here {written.verdict}.</p></div>',
            ]
        if left_out := len(snapshot.cuts) - len(cuts):
            parts.append(f'<p class="quiet">Not listed: {counted(left_out, "blossom")}.</p>')
    return "".join([*parts, "</article>"])


def _resource(name: str) -> str:
    return files("cutplane.study.report").joinpath(name).read_text(encoding="utf-8")
