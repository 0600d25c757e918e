"""A run's rounds as lines of text, for the terminal."""

from collections.abc import Iterator

from cutplane.formats.errors import counted
from cutplane.model.results.result import Result
from cutplane.model.results.trace import Round, Snapshot
from cutplane.study.report.walk import Notation, consequences, fractional, headline, sample_rounds

MOST_ROUNDS, MOST_CUTS, MOST_TERMS = 40, 40, 120

Line = tuple[int, str]  # depth of indentation, and text


def explanation(result: Result) -> Iterator[Line]:
    """Yield the lines of ``--explain``, for a result whose rounds have snapshots."""
    if not result.trace:
        yield 0, "No LP was solved, so there are no rounds to explain."
    notation, rounds = (
        Notation(result.problem, MOST_TERMS),
        sample_rounds(result.trace, MOST_ROUNDS),
    )
    if len(rounds) < len(result.trace):
        yield 0, f"This is a large problem: {len(rounds)} of its {len(result.trace)} rounds follow."
    for round in rounds:
        yield 0, f"Round {round.number}: {headline(round)}"
        if round.snapshot and round.bound is not None:
            yield from _solution(round.snapshot, notation)
        yield from ((1, sentence) for sentence in consequences(round, result))
        yield from _cuts(round, notation)


def _solution(snapshot: Snapshot, notation: Notation) -> Iterator[Line]:
    is_fractional = fractional(snapshot)
    for name, which in ("Whole", ~is_fractional), ("Fractional", is_fractional):
        if which.any():
            yield 1, f"{name}: {notation.values(snapshot, which)}"


def _cuts(round: Round, notation: Notation) -> Iterator[Line]:
    if round.snapshot is None:
        return
    for cut in round.snapshot.cuts[:MOST_CUTS]:
        written = notation.inequality(cut, round.snapshot)
        teeth = f", teeth T = {{{written.teeth}}}" * bool(written.teeth)
        yield 1, f"{written.name} with handle W = {{{written.handle}}}{teeth}, from {cut.source}"
        yield 2, written.formula
        yield 2, f"Here {written.violation}."
    if (left_out := len(round.snapshot.cuts) - MOST_CUTS) > 0:
        yield 1, f"And {counted(left_out, 'more blossom')}."
