"""The rounds of a loop and the nodes of a tree, shown on standard error as they end."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from rich.console import Console
from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn
from rich.text import Text

from cutplane.cli.terminal import console, figure, plain, tell
from cutplane.model.results.trace import Round
from cutplane.model.wording import counted
from cutplane.study.report.description import describe_sources

LINE = "{:>5} {:>16} {:>6} {:>7} {:>7} {:>7} {:>11} "
HEADER = LINE.format("round", "LP value", "cuts", "pivots", "LP s", "cut s", "fractional")
BAR_WIDTH = 14
QUIET_SECONDS = 2.0  # between two lines about nodes that have the same best solution
CUTS_COLUMN = HEADER.index("cuts")


@contextmanager
def waiting(activity: str) -> Iterator[Console]:
    """On a terminal, keep a spinner and a clock below whatever is printed to this console."""
    screen = console(stderr=True)
    if not screen.is_interactive:
        yield screen
        return
    columns = SpinnerColumn("line"), TextColumn("{task.description}", markup=False)
    with Progress(*columns, TimeElapsedColumn(), console=screen, transient=True) as progress:
        progress.add_task(f"{plain(activity)} (Ctrl-C stops with the best so far)", total=None)
        yield screen


@contextmanager
def showing_rounds(activity: str) -> Iterator[Callable[[Round], None]]:
    """Yield the ``on_round`` callback: a growing table on a terminal, plain lines elsewhere."""
    with waiting(activity) as screen:
        table = RoundTable(screen)
        yield table.add if screen.is_interactive else lambda round: tell(describe_round(round))
    if table.rounds:
        screen.print()


def describe_round(round: Round) -> str:
    """Return a round as one line, for output that is not a terminal."""
    parts = [
        "LP infeasible" if round.bound is None else f"LP value {round.bound:.12g}",
        counted(round.fractional_edges, "fractional edge"),
        counted(round.cuts_added, "cut")
        + f" ({describe_sources(round.sources)})" * bool(round.sources),
        counted(round.pivots, "pivot"),
    ]
    if round.edges_added:
        parts.append(f"{counted(round.edges_added, 'edge')} priced in")
    if round.incumbent is not None:
        parts.append(f"best solution {round.incumbent:.12g}")
    return f"round {round.number}: {', '.join(parts)}"


class RoundTable:
    """A line for each round, with a bar that shrinks as the LP solution becomes integral."""

    def __init__(self, screen: Console) -> None:
        self.screen = screen
        self.rounds = 0
        self.most_fractional = 1

    def add(self, round: Round) -> None:
        if not self.rounds:
            self.screen.print(Text(f"\n{HEADER}", "dim"))
        self.rounds += 1
        self.most_fractional = max(self.most_fractional, round.fractional_edges)
        figures = LINE.format(
            round.number,
            "infeasible" if round.bound is None else f"{round.bound:.12g}",
            round.cuts_added,
            round.pivots,
            f"{round.lp_seconds:.3f}",
            f"{round.separation_seconds:.3f}",
            round.fractional_edges,
        )
        line = Text.assemble(figures, self._bar(round))
        if sources := plain(describe_sources(round.sources)):
            beside = len(HEADER) + BAR_WIDTH + 1
            fits = beside + len(sources) <= self.screen.width
            line.append(" " * (beside - len(line)) if fits else "\n" + " " * CUTS_COLUMN)
            line.append(sources, "dim")
        self.screen.print(line)

    def _bar(self, round: Round) -> tuple[str, str]:
        """Return the text and the colour that show how far the LP solution is from integral."""
        if round.edges_added:
            return f"+{counted(round.edges_added, 'edge')}", "cyan"
        if round.fractional_edges or round.bound is None:
            length = math.ceil(BAR_WIDTH * round.fractional_edges / self.most_fractional)
            return ("#" if self.screen.options.ascii_only else "■") * length, "yellow"
        return "integral", "green"


class NodeLines:
    """An ``on_progress`` that prints each better solution, and now and then the bound."""

    def __init__(self, noun: str = "solution") -> None:
        self.noun, self.printed_at = noun, 0.0
        self.objective: object = ...

    def __call__(self, now: Any) -> None:
        if now.objective == self.objective and now.seconds < self.printed_at + QUIET_SECONDS:
            return
        self.objective, self.printed_at = now.objective, now.seconds
        gap = "" if now.gap is None else f", gap {now.gap:.3%}"
        figures = f"best {self.noun} {figure(now.objective)}, bound {figure(now.bound)}{gap}"
        tell(f"node {now.nodes}: {figures}, {now.open_nodes} open")
