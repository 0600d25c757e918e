"""Findings as a Markdown table and as CSV."""

import csv
import platform
from collections.abc import Sequence
from pathlib import Path

from benchmarks.harness import Finding, Row
from cutplane.study.environment import hardware

COLUMNS = ["Suite", "Problem", "Ours", "Peers", "Ratio", "Target", "Verdict", "Notes"]


def markdown_head(cpu: bool) -> str:
    return (
        f"{hardware()}, Python {platform.python_version()}. "
        f"Best {'CPU' if cpu else 'wall'} time of up to three runs. "
        "The ratio and the target refer to the first peer.\n\n"
        f"| {' | '.join(COLUMNS)} |\n|{'---|' * len(COLUMNS)}"
    )


def markdown_row(finding: Finding) -> str:
    row = finding.row
    figures = [
        "" if value is None else f"{contender.name} {_quantity(value, row.unit)}"
        for contender, value in zip((row.ours, *row.peers), finding.values, strict=False)
    ]
    ours, peer, *_ = [*finding.values, None, None]
    cells = [
        finding.suite,
        row.name,
        "".join(figures[:1]),
        ", ".join(filter(None, figures[1:])),
        f"{ours / peer:.2f}" if ours is not None and peer else "",
        _target(row),
        finding.verdict,
        "; ".join(finding.notes),
    ]
    return f"| {' | '.join(cells)} |"


def write(findings: Sequence[Finding], stem: Path, cpu: bool) -> None:
    """Write ``stem``.md, and ``stem``.csv with a line for each contender."""
    stem.parent.mkdir(parents=True, exist_ok=True)
    table = "\n".join([markdown_head(cpu), *map(markdown_row, findings), ""])
    Path(f"{stem}.md").write_text(table, encoding="utf-8")
    with open(f"{stem}.csv", "w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(
            ["suite", "problem", "solver", "value", "unit", "objective", "target", "verdict"]
        )
        for finding in findings:
            row = finding.row
            for (name, _), value in zip((row.ours, *row.peers), finding.values, strict=False):
                measured = [name, value, row.unit, finding.objectives.get(name)]
                writer.writerow([finding.suite, row.name, *measured, _target(row), finding.verdict])


def _quantity(value: float, unit: str) -> str:
    if unit == "s" and value < 1:
        value, unit = 1000 * value, "ms"
    return f"{value:.3g} {unit}" if value < 999 else f"{value:,.0f} {unit}"


def _target(row: Row) -> str:
    if row.target is None:
        return ""
    terms = [f"{row.target.ratio:.3g} ×"] if row.target.ratio else []
    terms += [_quantity(row.target.plus, row.unit)] if row.target.plus else []
    return "≤ " + " + ".join(terms)
