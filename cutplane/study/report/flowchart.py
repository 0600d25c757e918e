"""The loop as an SVG flowchart, with or without a run's counts on its arrows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from cutplane.formats.errors import counted
from cutplane.lp.options import EXACT_SEPARATORS
from cutplane.model.markup import as_text
from cutplane.model.results.result import Result
from cutplane.study.report.description import cuts_by_source

CAPTION = (
    "Blue: the loop, drawn from the prose of Padberg and Rao (1982), §4. "
    "Green, dashed: moats, pricing, proof and cross-check, which are not in the paper."
)
TOP, BOTTOM, LOWEST, HALF_HEIGHT = 118, 252, 352, 33
HEIGHT = 440
MOST_SOURCES, NAME_LENGTH = 3, 24
STYLE = """
.flow text{font:14px system-ui,'DejaVu Sans',sans-serif;fill:#1c2430;text-anchor:middle}
.flow .name{font-weight:600}
.flow .detail,.flow .caption{font-size:12px;fill:#566173}
.flow .count{font-size:12.5px;font-weight:600;fill:#b4460a}
.flow .beside{text-anchor:start}
.flow .paper{fill:#eaf2fb;stroke:#2a6fb0;stroke-width:1.5}
.flow .ours{fill:#ecf7f0;stroke:#23855a;stroke-width:1.5;stroke-dasharray:6 3}
.flow .arrow{fill:none;stroke:#566173;stroke-width:1.5;marker-end:url(#tip)}
"""


@dataclass(frozen=True)
class Traffic:
    """How often a run took each arrow. Every LP solve is one of the next three."""

    solves: int
    cut: int
    integral: int
    uncut: int  # fractional or infeasible, yet it led to no cut
    integral_yet_cut: int  # those of ``cut`` that broke a constraint which is no blossom
    blossoms: int
    sources: Mapping[str, int]
    returns: int
    edges: int
    ending: str

    @classmethod
    def of(cls, result: Result) -> "Traffic":
        trace = result.trace
        uncut = [round for round in trace if not round.cuts_added]
        integral = sum(round.bound is not None and not round.fractional_edges for round in uncut)
        return cls(
            solves=len(trace),
            cut=len(trace) - len(uncut),
            integral=integral,
            uncut=len(uncut) - integral,
            blossoms=sum(round.cuts_added for round in trace),
            integral_yet_cut=sum(not r.fractional_edges for r in trace if r.cuts_added),
            sources=cuts_by_source(trace),
            returns=sum(round is not trace[-1] for round in uncut),
            edges=sum(round.edges_added for round in trace),
            ending=result.stopped or ("stopped" if result.status == "limit" else "proved"),
        )

    @property
    def others(self) -> dict[str, int]:
        """The cuts that came neither from a cut tree nor from moats, the most first."""
        ranked = sorted(self.sources.items(), key=lambda item: -item[1])
        return {name: count for name, count in ranked if name not in (*EXACT_SEPARATORS, "moats")}


def flowchart(traffic: Traffic | None = None) -> str:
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
        *(_counts(traffic) + _other_parts(traffic.others) if traffic else _labels()),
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


def _counts(traffic: Traffic) -> list[str]:
    priced = f"; in all, {counted(traffic.edges, 'edge')} priced in" * bool(traffic.edges)
    moats, broken = traffic.sources.get("moats", 0), traffic.integral_yet_cut
    odd_cuts = sum(traffic.sources.get(name, 0) for name in EXACT_SEPARATORS)
    also = f"; yes, but it breaks a constraint: {broken:,}" * bool(broken)
    return [
        _text(278, TOP - 9, "count", counted(traffic.solves, "solve")),
        _text(536, TOP - 9, "count", f"yes: {traffic.integral:,}"),
        _text(536, TOP + 19, "count", f"no cut: {traffic.uncut:,}" * bool(traffic.uncut)),
        _text(410, 186, "count beside", f"no: {traffic.cut - broken:,}{also}"),
        _text(280, BOTTOM - 9, "count odd-cuts", counted(odd_cuts, "cut")),
        _text(280, LOWEST - 9, "count moats", counted(moats, "cut")),
        _text(155, 190, "count beside", counted(traffic.cut, "time")),
        _text(415, 25, "count", f"not proved yet: {traffic.returns:,}{priced}"),
        _text(817, TOP - 9, "count", traffic.ending),
    ]


def _other_parts(sources: Mapping[str, int]) -> list[str]:
    """A box that only a run with such cuts has."""
    if not sources:
        return []
    lines = [f"{count:,} from {as_text(name[:NAME_LENGTH])}" for name, count in sources.items()]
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
