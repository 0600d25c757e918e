"""`interpret`: the one place that decides what a table means, whatever its source."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from cutplane.model.problems.points import parse_radius
from cutplane.model.wording import listed
from cutplane.tables import evidence
from cutplane.tables.columns import named_ends
from cutplane.tables.edges import read_edges
from cutplane.tables.evidence import Clue, Strength, Survey
from cutplane.tables.matrix import read_matrix
from cutplane.tables.points import read_points
from cutplane.tables.table import Options, Table, TableGraph


class Kind(NamedTuple):
    """One way to read a table: its ``--format``, its clues, and the options that it takes."""

    format: str
    noun: str
    clues: Callable[[Survey], Iterator[Clue]]
    options: tuple[str, ...]


MATRIX = Kind("matrix", "a cost matrix", evidence.for_matrix, ("bipartite", "totals"))
POINTS = Kind("points", "a list of points", evidence.for_points, ("metric", "columns", "others"))
EDGES = Kind(
    "edges",
    "a list of edges",
    evidence.for_edges,
    ("ends", "weight", "empty_weight", "capacity", "bipartite"),
)
KINDS = (MATRIX, POINTS, EDGES)


def interpret(
    table: Table, options: Options, kind: Kind | None = None, neighbors: int | None = None
) -> tuple[TableGraph, Kind]:
    """Return the graph that a table stands for, and the kind of table that it was taken to be.

    Whatever had to be assumed is appended to ``table.notes``.

    Args:
        table: The table.
        options: What the user says about it. ``others`` is a second `Table`.
        kind: The kind of table, if the user has said that too.
        neighbors: For points, how many nearest others each is joined to.

    Raises:
        InputError: The table is faulty, or could as well be of another kind.
    """
    kind = kind or _kind_of(table, options)
    if kind is POINTS:
        return read_points(table, options, neighbors), kind
    found = read_matrix(table, options) if kind is MATRIX else read_edges(table, options)
    return found if options.radius is None else _within(found, options.radius), kind


def _kind_of(table: Table, options: Options) -> Kind:
    """Return the kind whose best clue is stronger than any other's. A tie is refused.

    Options that only some kinds take settle a tie. They outweigh a guess, with a note, but never
    what the table itself states.
    """
    if not named_ends(table):  # or else the gaps may be in columns of no interest
        table.refuse_gaps()
    kinds = _kinds_taking(options)
    if not len(table):
        return kinds[-1]
    if options.ends is not None and kinds == [EDGES]:
        return EDGES
    survey = Survey(table, bool(options.two_sided))
    best = {kind: max(kind.clues(survey), default=Clue(Strength.NONE)) for kind in KINDS}
    leader, runner_up, _ = sorted(KINDS, key=lambda kind: -best[kind].strength)
    strength, reason = best[leader]
    is_bare_pairs = leader is EDGES and strength < Strength.CLEAR and survey.numeric == [True] * 2
    if is_bare_pairs and options.radius is not None and POINTS in kinds:
        table.notes.append(
            f"read as {POINTS.noun}, since as {EDGES.noun} it has no weights for --radius to limit"
        )
        return POINTS
    if leader in kinds or strength == best[runner_up].strength:
        return _strongest(table, {kind: best[kind] for kind in kinds}, options.radius is not None)
    if strength >= (Strength.STATED if options.columns is None else Strength.CERTAIN):
        raise table.error(
            f"this table is {leader.noun}, since {reason}, so {_flags(options, leader)} does not "
            f"apply; --format {kinds[0].format} reads it as {kinds[0].noun}"
        )
    kind = _strongest(table, {kind: best[kind] for kind in kinds}, False)
    if strength > Strength.POSSIBLE:
        table.notes.append(
            f"read as {kind.noun}, since {_flags(options, leader)} was given; "
            f"otherwise it would be {leader.noun}, since {reason}"
        )
    return kind


def _strongest(table: Table, best: dict[Kind, Clue], has_radius: bool) -> Kind:
    """Return the kind with the strongest of these clues, and note a close second."""
    winner, *others = sorted(best, key=lambda kind: -best[kind].strength)
    if not others:
        return winner
    (strength, reason), second = best[winner], others[0]
    tied = [kind for kind in best if best[kind].strength == strength]
    if len(tied) > 1 and has_radius and POINTS in tied:
        winner, second, reason = (
            POINTS,
            next(k for k in tied if k is not POINTS),
            "--radius was given",
        )
    elif len(tied) > 1:
        has_reasons = strength > Strength.POSSIBLE
        tied = tied if has_reasons else list(best)
        readings = (kind.noun + f" ({best[kind].reason})" * has_reasons for kind in tied)
        formats = listed((f"--format {kind.format}" for kind in tied), "or")
        raise table.error(f"this table could be {listed(readings, 'or')}; say {formats}")
    elif has_radius and winner is not POINTS and POINTS in best and strength < Strength.STATED:
        second = POINTS
    elif not (strength <= Strength.CLEAR and best[second].strength == strength - 1 > Strength.NONE):
        return winner
    table.notes.append(
        f"read as {winner.noun}, since {reason}; --format {second.format} reads it as {second.noun}"
    )
    return winner


def _kinds_taking(options: Options) -> list[Kind]:
    """Return the kinds that take the most of the options given."""
    given = options.given()
    if options.two_sided and given.isdisjoint(POINTS.options):
        given.add("bipartite")
    taken = {kind: len(given & set(kind.options)) for kind in KINDS}
    return [kind for kind in KINDS if taken[kind] == max(taken.values())]


def _flags(options: Options, kind: Kind) -> str:
    """Return the first option given that this kind of table does not take."""
    others = (name for other in KINDS for name in other.options if name not in kind.options)
    name = next((name for name in others if name in options.given()), "row_b or --column_b")
    return "--" + name.replace("_", "-")


def _within(found: TableGraph, radius: float) -> TableGraph:
    """Return the graph without the edges that weigh more than the radius, as it was typed."""
    radius, weights = parse_radius(radius), found.graph.weights()
    are_floats = weights.unit is None and weights.exact is None
    near = np.flatnonzero(~weights.above(Fraction(radius if are_floats else Decimal(repr(radius)))))
    return replace(
        found,
        graph=found.graph.listed(near),
        how=f"{found.how}, up to {radius:g}",
        capacity=None if found.capacity is None else found.capacity[near],
        origin=found.origin and found.origin.on_edges(near),
    )
