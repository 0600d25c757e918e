"""Edge lists: a table with a row for each edge."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cutplane.formats.errors import counted, listed, shown
from cutplane.formats.options import Found, ReadOptions
from cutplane.formats.source import Source
from cutplane.formats.tables.column_names import (
    ENDS,
    LIKE_WEIGHT,
    ROLE,
    SUMMARY,
    WEIGHT,
    folded,
    is_total,
)
from cutplane.formats.tables.header import has_fractions, mostly_numbers
from cutplane.formats.tables.table import Table
from cutplane.model.arrays import Mask, Vertices
from cutplane.model.problems.problem import Problem

EMPTY_WEIGHT_ADVICE = "say --empty-weight skip to leave such edges out, or --empty-weight NUMBER"
KONECT = re.compile(rb"\s*%[ \t]*(bip|sym|asym)(?:[ \t]+[a-z0-9]+)?[ \t,;]*\n")


def edge_problem(table: Table, options: ReadOptions) -> Found:
    ends = _end_columns(table, options)
    capacity = None if options.capacity is None else table.column(options.capacity)
    first = int(min(ends) > 0 and not table.names and table.counts_rows(0))
    others = [j for j in range(first, table.width) if j not in (*ends, capacity)]
    weight = _weight_column(table, options, others)
    if weight in ends:
        raise table.source.error(f"column {table.title(weight)} holds vertices; see --ends")
    _refuse_gaps(table, options, ends, weight, capacity)
    labels, vertex = table.labels(*ends)
    _note_lookalikes(table, labels)
    two_sided = (
        konect_kind(table.source) == "bip" if options.two_sided is None else options.two_sided
    )
    rows = None
    if two_sided:
        labels, vertex = _two_sides(table, ends, labels, vertex)
        rows = int(vertex[:, 0].max(initial=-1)) + 1
    elif options.two_sided is None and not konect_kind(table.source):
        _note_sides(table, ends, labels, vertex)
    weights, kept = (None, slice(None)) if weight is None else _weights(table, weight, options)
    capacities = 1 if capacity is None else table.counts(capacity, "capacity")[kept]
    tail, head = vertex[kept].T
    if weights is not None and len(weights) > 2:
        _refuse_total(table, labels[tail[-1]], weights)
    problem = Problem.from_indices(labels, tail, head, weights, capacity=capacities)
    for j in table.named({"capacity"}):
        if j not in (capacity, weight):
            table.source.notes.append(f"column {table.title(j)} is not used; see --capacity")
    weighing = "unit weights" if weight is None else f"weights in {table.title(weight)}"
    columns = listed(map(table.title, ends), "against" if two_sided else "and")
    return Found(problem, f"edge list, columns {columns}, {weighing}", rows)


def konect_kind(source: Source) -> str | None:
    """What the first line of a KONECT file says: bip for two sides, and else sym or asym."""
    first = KONECT.match(source.data)
    return first[1].decode() if first else None


def named_ends(table: Table) -> tuple[int, int] | None:
    for pair in ENDS:
        tail, head = (table.named({name}) for name in pair)
        if len(tail) == len(head) == 1:
            return tail[0], head[0]
    return None


def _end_columns(table: Table, options: ReadOptions) -> tuple[int, int]:
    """The columns asked for, else those with usual names, else the first two that could be."""
    if options.ends is not None:
        tail, head = map(table.column, options.ends)
        if tail == head:
            raise table.source.error("--ends names the same column twice")
        return tail, head
    if ends := named_ends(table):
        return ends
    taken = [*table.named(LIKE_WEIGHT), *table.named({"capacity"})]
    if table.names and options.weight is not None and not options.unweighted:
        taken.append(table.column(options.weight))
    free = [j for j in range(table.width) if j not in taken]
    if len(free) > 2 and _numbers_the_edges(table, free):
        del free[0]
    if len(free) < 2:
        raise table.source.error(
            f"an edge list needs two columns of vertices, but this table has {len(free)}; "
            "see --delimiter, --ends and --format"
        )
    if len(free) > 2 and not _look_like_ends([table.sample(j) for j in free[:10]]):
        raise table.source.error("it is not clear which columns hold the vertices; say --ends A,B")
    return free[0], free[1]


def _numbers_the_edges(table: Table, columns: list[int]) -> bool:
    """Whether the first column is an id: by its name, or by counting before two of text."""
    first, *others = columns
    if first in table.identifiers:
        return len(table.cells(first).labels()[0]) == len(table)
    before_text = not any(mostly_numbers(table.sample(j)) for j in others[:2])
    return before_text and len(table) > 1 and table.counts_rows(first)


def _look_like_ends(samples: list[list[str]]) -> bool:
    """Not so the first two columns of ``2.5,a,b``, or of ``a,7,b``."""
    tail, head, *others = map(mostly_numbers, samples)
    return not any(map(has_fractions, samples[:2])) and (tail == head or all(others))


def _refuse_gaps(
    table: Table, options: ReadOptions, ends: tuple[int, int], *numbers: int | None
) -> None:
    table.refuse_gaps(*ends)
    for what, column in zip(("weight", "capacity"), numbers, strict=True):
        if column is not None:
            table.refuse_gaps(column, what=what)
    if numbers[0] is None and not options.unweighted:  # a column of gaps may be the weights
        table.refuse_gaps()


def _refuse_total(table: Table, label: str, weights: NDArray[Any]) -> None:
    if is_total(label) or folded(label) in SUMMARY:
        *others, last = weights.astype(float)
        if np.isclose(sum(others), last, atol=0):
            raise table.rows.error(-1, f"{shown(label)} seems to be a row of totals; remove it")


def _on_both_sides(labels: list[str], vertex: Vertices) -> Mask:
    left, right = (np.bincount(side, minlength=len(labels)) > 0 for side in vertex.T)
    return left & right


def _two_sides(
    table: Table, ends: tuple[int, int], labels: list[str], vertex: Vertices
) -> tuple[list[str], Vertices]:
    """The first column's vertices and then the second's, named after it if they share a label."""
    (left, tail), (right, head) = (np.unique(side, return_inverse=True) for side in vertex.T)
    titles = [table.names[j] for j in ends] if table.names else []
    titles = titles if len(set(titles) - {""}) == 2 else ["row", "column"]
    prefixes = [f"{t} " for t in titles] if _on_both_sides(labels, vertex).any() else ["", ""]
    sides = zip(prefixes, (left, right), strict=True)
    named = [prefix + labels[i] for prefix, side in sides for i in side.tolist()]
    return named, np.column_stack([tail, len(left) + head])


def _note_sides(table: Table, ends: tuple[int, int], labels: list[str], vertex: Vertices) -> None:
    """Papers and reviewers are often numbered separately, so that paper 1 is not reviewer 1."""
    names = [folded(table.names[j]) for j in ends] if table.names else ["i", "j"]
    if names == ["i", "j"]:
        doubtful = labels[0].isdigit() and (vertex[:, 0] == vertex[:, 1]).any() if labels else False
    elif ends == named_ends(table) or names[0][:-1] == names[1][:-1]:  # as in team1 and team2
        doubtful = False
    else:
        doubtful = "".join(labels).isdigit() or all(n.removesuffix("id") in ROLE for n in names)
    if doubtful and (shared := _on_both_sides(labels, vertex)).any():
        table.source.notes.append(
            f"{shown(labels[shared.argmax()])} is one vertex in both columns, "
            f"{listed(map(table.title, ends))}; --bipartite makes them separate sides"
        )


def _note_lookalikes(table: Table, labels: list[str]) -> None:
    if "".join(labels).isdigit():
        return
    first: dict[str, str] = {}
    for label in labels:
        if (other := first.setdefault(label.casefold().removesuffix(".0"), label)) is not label:
            table.source.notes.append(f"{shown(other)} and {shown(label)} are different vertices")
            return


def _weight_column(table: Table, options: ReadOptions, others: list[int]) -> int | None:
    if options.unweighted:
        return None
    if options.weight is not None:
        return table.column(options.weight)
    if konect_kind(table.source) and not table.names and 2 in others:  # a fourth holds times
        return 2
    candidates = [j for j in table.named(WEIGHT) if j in others]
    if not candidates:
        likely = table.named(LIKE_WEIGHT)
        rest = [j for j in others if j not in table.identifiers]
        candidates = [j for j in rest if j in likely or mostly_numbers(table.sample(j))]
        if not candidates:
            _refuse_near_numbers(table, rest)
    if len(candidates) > 1:
        raise table.source.error(
            f"columns {listed(map(table.title, candidates))} could each be the weight; choose with "
            "--weight COLUMN or --weight none, or say --format matrix if this is a cost matrix"
        )
    return candidates[0] if candidates else None


def _refuse_near_numbers(table: Table, columns: list[int]) -> None:
    """Cells like ``5 km`` may be meant as weights, so they are not passed over."""
    for j in columns:
        for cell in table.sample(j):
            if re.match(r"\W{0,3}\d", cell):
                raise table.source.error(
                    f"column {table.title(j)}, with {shown(cell)}, is not all numbers; "
                    "mend it if it holds the weights, or say --weight none"
                )


def _weights(table: Table, column: int, options: ReadOptions) -> tuple[NDArray[Any], Mask | slice]:
    """The weights, and the rows that they belong to."""
    cells = table.cells(column)
    missing = table.missing(cells)
    if not missing.any():
        return table.numbers_in(cells, "weight"), slice(None)
    if options.empty_weight is None:
        raise cells.error(int(missing.argmax()), f"the weight is empty; {EMPTY_WEIGHT_ADVICE}")
    given, edges = table.numbers_in(cells[~missing], "weight"), counted(missing.sum(), "edge")
    if (default := options.default_weight) is None:
        table.source.notes.append(f"left out {edges} without a weight")
        return given, ~missing
    table.source.notes.append(f"{edges} without a weight got weight {default}")
    weights = np.full(len(cells), default, np.result_type(given, np.asarray(default)))
    weights[~missing] = given
    return weights, slice(None)
