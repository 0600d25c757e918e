"""The LP's value closing on the optimum, as SVG."""

import math
from collections.abc import Iterator, Sequence
from itertools import dropwhile

from cutplane.model.results.result import Result
from cutplane.model.results.trace import Round
from cutplane.study.report.walk import number, snapshot_of

WIDTH, HEIGHT = 1040, 310
LEFT, RIGHT, TOP, BOTTOM = 110, 1020, 44, 264
KEY = {"bound": "LP value", "solution": "best solution so far", "optimum": "optimum"}
STYLE = """
.chart text{font-size:13px;fill:#566173;text-anchor:middle}
.chart .left{text-anchor:end}
.chart .name{text-anchor:start}
.chart .grid{stroke:#e9edf2}
.chart .optimum{stroke:#23855a;stroke-dasharray:6 4;pointer-events:none}
.chart .bound{stroke:#2a6fb0;fill:#2a6fb0;stroke-width:2}
.chart .solution{stroke:#e2620f;fill:none;stroke-width:2}
.chart path.bound{fill:none}
"""

Series = dict[str, list[tuple[float, float]]]  # (round, value), for each name in KEY


def bound_series(result: Result) -> Series:
    """Return the LP values, the incumbents near them and the optimum; nothing without LP values."""
    rounds = [round for round in _weighing_rounds(result) if round.bound is not None]
    if not rounds or result.status in ("infeasible", "unbounded"):
        return {}
    series: Series = {"bound": [(round.number, round.bound or 0.0) for round in rounds]}
    optimum = [float(result.objective or 0)] * (result.status == "optimal")
    heights = [*(bound for _, bound in series["bound"]), *optimum]
    reach, last = 1.5 * (max(heights) - min(heights)), heights[-1]
    near = [r for r in rounds if r.incumbent is not None and abs(r.incumbent - last) <= reach]
    if len(near) > 1:  # a single one would be the bound's last point
        series["solution"] = [(round.number, round.incumbent or 0.0) for round in near]
    if optimum:
        series["optimum"] = [(rounds[0].number - 0.5, last), (rounds[-1].number + 0.5, last)]
    return series


def bound_chart(result: Result) -> str:
    """Return the chart of `bound_series` as SVG, or "" if there is nothing to show."""
    if not (series := bound_series(result)):
        return ""
    values = [value for points in series.values() for _, value in points]
    scales = Scales([round for round, _ in series["bound"]], values)
    parts = [f'<svg class="chart" viewBox="0 0 {WIDTH} {HEIGHT}" role="img">', *scales.axes()]
    for at, (kind, points) in enumerate(series.items()):
        parts += scales.line(kind, points)
        parts.append(f'<path class="{kind}" d="M{LEFT + 200 * at} 18h26"/>')
        parts.append(f'<text class="name" x="{LEFT + 200 * at + 34}" y="22">{KEY[kind]}</text>')
    return "".join(parts) + "</svg>"


class Scales:
    """The scales of a chart that holds these rounds and values."""

    def __init__(self, rounds: Sequence[float], values: Sequence[float]) -> None:
        self.first, self.last = min(rounds), max(rounds)
        low, high = min(values), max(values)
        padding = max(0.06 * (high - low), 1e-9 * abs(high)) if high > low else abs(high) / 10 or 1
        self.low, self.high = low - padding, high + padding

    def x(self, round: float) -> float:
        return LEFT + (RIGHT - LEFT) * (round - self.first + 0.5) / (self.last - self.first + 1)

    def y(self, value: float) -> float:
        return BOTTOM - (BOTTOM - TOP) * (value - self.low) / (self.high - self.low)

    def axes(self) -> Iterator[str]:
        for value in _ticks(self.low, self.high, 6):
            y = self.y(value)
            yield f'<path class="grid" d="M{LEFT} {y:.1f}H{RIGHT}"/>'
            yield f'<text class="left" x="{LEFT - 8}" y="{y + 4:.1f}">{value:,.12g}</text>'
        for round in _ticks(self.first, self.last, 16, least_step=1):
            yield f'<text x="{self.x(round):.1f}" y="{BOTTOM + 18}">{round:.0f}</text>'
        yield f'<text x="{(LEFT + RIGHT) / 2}" y="{BOTTOM + 38}">round</text>'

    def line(self, kind: str, points: Sequence[tuple[float, float]]) -> Iterator[str]:
        places = [(f"{self.x(round):.1f}", f"{self.y(value):.1f}") for round, value in points]
        yield f'<path class="{kind}" d="M{"L".join(map(" ".join, places))}"/>'
        if kind == "optimum":
            return
        radius = (4 if len(points) < 80 else 2) * (1.6 if kind == "solution" else 1)
        for (round, value), (x, y) in zip(points, places, strict=True):
            yield f'<circle class="{kind}" data-round="{round}" cx="{x}" cy="{y}" r="{radius}">'
            yield f"<title>round {round}: {number(value)}</title></circle>"


def _weighing_rounds(result: Result) -> Sequence[Round]:
    """Return the rounds, less the first ones under ``max_cardinality``, which count edges."""

    def counts_edges(round: Round) -> bool:
        size = snapshot.values.sum() if (snapshot := snapshot_of(round)) else math.nan
        return round.bound is None or abs(round.bound - size) < 1e-3

    if not result.problem.max_cardinality:
        return result.trace
    return list(dropwhile(counts_edges, result.trace)) or result.trace


def _ticks(low: float, high: float, most: int, least_step: float = 0) -> list[float]:
    rough = max((high - low) / most, least_step)
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= rough)
    return [k * step for k in range(math.ceil(low / step), math.floor(high / step) + 1)]
