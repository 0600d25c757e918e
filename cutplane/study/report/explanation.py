"""The walk through the rounds as lines of text."""

from collections.abc import Iterator

from cutplane.formats.errors import counted
from cutplane.model.results.result import Result
from cutplane.model.results.trace import Round, Snapshot
from cutplane.study.report.walk import Narrator, consequences, fractional, headline, spread

MOST_ROUNDS, MOST_CUTS, MOST_TERMS = 40, 40, 120

Line = tuple[int, str]  # depth of indentation, and text


def explanation(result: Result) -> Iterator[Line]:
    """For a result whose rounds have snapshots."""
    if not result.trace:
        yield 0, "No LP was solved, so there are no rounds to explain."
    narrator, rounds = Narrator(result.problem, MOST_TERMS), spread(result.trace, MOST_ROUNDS)
    if len(rounds) < len(result.trace):
        yield 0, f"This is a large problem: {len(rounds)} of its {len(result.trace)} rounds follow."
    for round in rounds:
        yield 0, f"Round {round.number}: {headline(round)}"
        if round.snapshot and round.bound is not None:
            yield from _solution(round.snapshot, narrator)
        yield from ((1, sentence) for sentence in consequences(round, result))
        yield from _cuts(round, narrator)


def _solution(snapshot: Snapshot, narrator: Narrator) -> Iterator[Line]:
    broken = fractional(snapshot)
    for name, which in ("Whole", ~broken), ("Fractional", broken):
        if which.any():
            yield 1, f"{name}: {narrator.values(snapshot, which)}"


def _cuts(round: Round, narrator: Narrator) -> Iterator[Line]:
    if round.snapshot is None:
        return
    for cut in round.snapshot.cuts[:MOST_CUTS]:
        written = narrator.inequality(cut, round.snapshot)
        teeth = f", teeth T = {{{written.teeth}}}" * bool(written.teeth)
        yield 1, f"{written.name} with handle W = {{{written.handle}}}{teeth}, from {cut.source}"
        yield 2, written.formula
        yield 2, f"Here {written.verdict}."
    if (left_out := len(round.snapshot.cuts) - MOST_CUTS) > 0:
        yield 1, f"And {counted(left_out, 'more blossom')}."
