"""The loop as an SVG flowchart, with or without a run's counts on its arrows."""

from collections import Counter
from collections.abc import Sequence

from cutplane.lp.options import EXACT_SEPARATORS
from cutplane.model.markup import as_text
from cutplane.model.results.result import Result
from cutplane.model.wording import counted
from cutplane.study.report.description import cuts_by_source

CAPTION = (
    "Blue: the loop, drawn from the prose of Padberg and Rao (1982), §4. "
    "Green, dashed: moats, pricing, proof and cross-check, which are not in the paper."
)
TOP, BOTTOM, LOWEST, HALF_HEIGHT = 118, 252, 352, 33
HEIGHT = 440
MOST_SOURCES, NAME_LENGTH = 3, 24
STYLE = """
.flow text{font-size:14px;font-family:system-ui,'DejaVu Sans',sans-serif;
fill:#1c2430;text-anchor:middle}
.flow .name{font-weight:600}
.flow .detail,.flow .caption{font-size:12px;fill:#566173}
.flow .count{font-size:12.5px;font-weight:600;fill:#b4460a}
.flow .beside{text-anchor:start}
.flow .paper{fill:#eaf2fb;stroke:#2a6fb0;stroke-width:1.5}
.flow .ours{fill:#ecf7f0;stroke:#23855a;stroke-width:1.5;stroke-dasharray:6 3}
.flow .arrow{fill:none;stroke:#566173;stroke-width:1.5;marker-end:url(#tip)}
"""


def flowchart(result: Result | None = None) -> str:
    """Return the flowchart as SVG, with how often a run took each arrow if it has rounds."""
    diamond = f"M322 {TOP}l78 -46l78 46l-78 46z"
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" class="flow" viewBox="0 0 1040 {HEIGHT}" '
        f'role="img"><title>The cutting-plane loop</title><style>{STYLE}</style>',
        '<marker id="tip" viewBox="0 0 10 10" refX="9" refY="5" markerWidth="7" markerHeight="7" '
        'orient="auto"><path d="M0 0L10 5L0 10z" fill="#566173"/></marker>',
        f'<rect width="1040" height="{HEIGHT}" fill="#fff"/>',
        f'<circle cx="18" cy="{TOP}" r="6" fill="#566173"/>',
        _box(145, TOP, 180, "paper", "Solve the LP", "degree bounds + cuts"),
        f'<path class="paper" d="{diamond}"/>{_text(400, TOP + 5, "name", "x integral?")}',
        _box(440, BOTTOM, 230, "paper", "Find odd cuts below 1", "in the labelled graph of x"),
        _box(440, LOWEST, 230, "ours", "Grow moats", "by Edmonds' dual search"),
        _box(145, BOTTOM, 180, "paper", "Append blossoms", "one for each cut"),
        _box(685, TOP, 180, "ours", "Price and prove", "exact check of the duals"),
        _box(945, TOP, 170, "ours", "Cross-check", "against other methods"),
        *map(_arrow, _arrows()),
        *(_counts(result) if result and result.trace else _labels()),
        _text(520, HEIGHT - 10, "caption", CAPTION),
        "</svg>",
    ]
    return "\n".join(parts)


def _arrows() -> Sequence[str]:
    return (
        *(f"M{start} {TOP}H{end}" for start, end in [(24, 54), (235, 321), (478, 594), (775, 859)]),
        f"M400 {TOP + 46}V{BOTTOM - HALF_HEIGHT - 1}",
        f"M325 {BOTTOM}H236",
        f"M400 {BOTTOM + HALF_HEIGHT}V{LOWEST - HALF_HEIGHT - 1}",
        f"M325 {LOWEST}H145V{BOTTOM + HALF_HEIGHT + 1}",
        f"M145 {BOTTOM - HALF_HEIGHT}V{TOP + HALF_HEIGHT + 1}",
        f"M685 {TOP - HALF_HEIGHT}V34H145V{TOP - HALF_HEIGHT - 1}",
    )


def _labels() -> list[str]:
    return [
        _text(536, TOP - 9, "detail", "yes"),
        _text(410, 186, "detail beside", "no"),
        _text(410, 306, "detail beside", "in the default preset only"),
        _text(155, 190, "detail beside", "re-solve"),
        _text(415, 25, "detail", "edges are missing, or the costs need refining"),
        _text(817, TOP - 9, "detail", "proved"),
    ]


def _counts(result: Result) -> list[str]:
    """Return the counts on the arrows. Each LP solve leads to cuts, is integral, or is neither."""
    trace, sources = result.trace, cuts_by_source(result.trace)
    uncut = [round for round in trace if not round.cuts_added]
    cut = len(trace) - len(uncut)
    integral = sum(round.bound is not None and not round.fractional_edges for round in uncut)
    neither = len(uncut) - integral
    lazy = sum(not round.fractional_edges for round in trace if round.cuts_added)
    also = f"; yes, but it breaks a constraint: {lazy:,}" * bool(lazy)
    returns = sum(round is not trace[-1] for round in uncut)
    edges = sum(round.edges_added for round in trace)
    priced = f"; in all, {counted(edges, 'edge')} priced in" * bool(edges)
    odd_cuts = sum(sources.pop(name, 0) for name in EXACT_SEPARATORS)
    moats = sources.pop("moats", 0)
    finished = "on trust" if getattr(result, "trusted", ()) else "proved"
    ending = result.stopped or ("stopped" if result.status == "limit" else finished)
    return [
        _text(278, TOP - 9, "count", counted(len(trace), "solve")),
        _text(536, TOP - 9, "count", f"yes: {integral:,}"),
        _text(536, TOP + 19, "count", f"no cut: {neither:,}" * bool(neither)),
        _text(410, 186, "count beside", f"no: {cut - lazy:,}{also}"),
        _text(280, BOTTOM - 9, "count odd-cuts", counted(odd_cuts, "cut")),
        _text(280, LOWEST - 9, "count moats", counted(moats, "cut")),
        _text(155, 190, "count beside", counted(cut, "time")),
        _text(415, 25, "count", f"not proved yet: {returns:,}{priced}"),
        _text(817, TOP - 9, "count", ending),
        *_other_separators(sources),
    ]


def _other_separators(sources: Counter[str]) -> list[str]:
    """Return a further box for the cuts that came neither from a cut tree nor from moats."""
    if not sources:
        return []
    lines = [f"{k:,} from {as_text(name[:NAME_LENGTH])}" for name, k in sources.most_common()]
    if len(lines) > MOST_SOURCES:
        lines[MOST_SOURCES:] = [f"and {counted(len(lines) - MOST_SOURCES, 'more source')}"]
    return [
        _box(740, BOTTOM, 230, "ours", "Other separators", "heuristics, constraints, your own"),
        _arrow(f"M400 198H740V{BOTTOM - HALF_HEIGHT - 1}"),
        _arrow(f"M740 {BOTTOM + HALF_HEIGHT}V{LOWEST + 50}H105V{BOTTOM + HALF_HEIGHT + 1}"),
        *(_text(750, 310 + 20 * at, "count beside other", line) for at, line in enumerate(lines)),
    ]


def _arrow(path: str) -> str:
    return f'<path class="arrow" d="{path}"/>'


def _box(x: int, y: int, width: int, kind: str, name: str, detail: str) -> str:
    place = f'x="{x - width // 2}" y="{y - HALF_HEIGHT}" width="{width}" height="{2 * HALF_HEIGHT}"'
    words = _text(x, y - 3, "name", name) + _text(x, y + 16, "detail", detail)
    return f'<rect class="{kind}" {place} rx="9"/>{words}'


def _text(x: int, y: int, kind: str, words: str) -> str:
    return f'<text class="{kind}" x="{x}" y="{y}">{words}</text>'
