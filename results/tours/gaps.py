"""Print each bound's gap to the optimum as a table: ``python gaps.py [runs.csv]``."""

import csv
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

BOUNDS = ("2-factor", "subtours", "both", "with combs")


def table(runs: Path) -> Iterator[str]:
    """Yield a line for each instance whose runs all finished.

    The last two columns are the share of the subtours' gap that the further cuts close.
    """
    bounds: dict[str, dict[str, float]] = defaultdict(dict)
    with runs.open(newline="", encoding="utf-8") as file:
        for row in csv.DictReader(file):
            if row["status"] == "optimal" or "stopped: no cuts" in row["counts"]:
                bounds[row["instance"]][row["method"]] = float(row["bound"])
    yield f"| | Optimum | {' | '.join(BOUNDS)} | Blossoms close | With combs |"
    yield "|---|" + "--:|" * 7
    for name, own in bounds.items():
        if len(own) == len(BOUNDS) + 1:
            gaps = {kind: 1 - own[kind] / own["optimum"] for kind in BOUNDS}
            closed = " | ".join(
                f"{1 - gaps[kind] / gaps['subtours']:.0%}" if gaps["subtours"] else "no gap"
                for kind in BOUNDS[2:]
            )
            cells = " | ".join(f"{gap:.2%}" for gap in gaps.values())
            yield f"| {name} | {own['optimum']:,.0f} | {cells} | {closed} |"


if __name__ == "__main__":
    print(
        *table(Path(sys.argv[1] if sys.argv[1:] else Path(__file__).with_name("runs.csv"))),
        sep="\n",
    )
