"""Edge lists: a table with a row for each edge."""

import re
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cutplane.model.arrays import Ints, Vertices
from cutplane.model.problems.labels import listed_graph
from cutplane.model.problems.origin import Origin
from cutplane.model.wording import counted, listed, shown
from cutplane.tables.columns import is_key, named_ends
from cutplane.tables.table import SIDES, Options, Table, TableGraph
from cutplane.tables.words import (
    LIKE_WEIGHT,
    ROLE,
    SUMMARY,
    WEIGHT,
    folded,
    has_fractions,
    is_like_id,
    is_total,
    mostly_numbers,
)

EMPTY_WEIGHT_ADVICE = "say --empty-weight skip to leave such edges out, or --empty-weight NUMBER"


def read_edges(table: Table, options: Options) -> TableGraph:
    """Return the graph with an edge for each row of the table."""
    ends = _end_columns(table, options)
    capacity = None if options.capacity is None else table.column(options.capacity)
    first = int(min(ends) > 0 and not table.names and table.counts_rows(0))
    others = [j for j in range(first, table.width) if j not in (*ends, capacity)]
    weight = _weight_column(table, options, others)
    if weight in ends:
        raise table.error(f"column {table.title(weight)} holds vertices; see --ends")
    if weight is None and options.radius is not None:
        raise table.error(
            "these edges have no weights for --radius to limit; see --weight and --format points"
        )
    _refuse_gaps(table, options, ends, weight, capacity)
    if options.ends is None and not options.two_sided:
        _note_subjects(table, *ends)
    labels: Sequence[Hashable]
    labels, vertex = table.labels(*ends)
    two_sided = options.two_sided
    if two_sided is None and table.declared:
        two_sided = table.declared == "bip"
    note_labels(table, ends, labels, vertex.T, two_sided)
    rows, sides = None, _side_names(table, ends)
    if two_sided:
        labels, vertex, rows = _two_sides(table, sides, labels, vertex, options)
    weights, kept = (None, None) if weight is None else _weights(table, weight, options)
    used = slice(None) if kept is None else kept
    tail, head = vertex[used].T
    if weights is not None and len(weights) > 2:
        _check_total(table, str(labels[tail[-1]]), weights)
    for j in table.named({"capacity"}):
        if j not in (capacity, weight):
            table.notes.append(f"column {table.title(j)} is not used; see --capacity")
    weighing = "unit weights" if weight is None else f"weights in {table.title(weight)}"
    columns = listed(map(table.title, ends), "against" if two_sided else "and")
    return TableGraph(
        labels,
        listed_graph(labels, tail, head, weights),
        f"edge list, columns {columns}, {weighing}",
        rows,
        sides,
        capacity=None if capacity is None else table.counts(capacity, "capacity")[used],
        origin=Origin(len(table), rows=kept),
    )


def note_labels(
    table: Table,
    ends: tuple[int, int],
    labels: Sequence[Any],
    vertex: Any,
    two_sided: bool | None,
) -> None:
    """Note labels that may be one vertex spelled twice, or two vertices spelled alike.

    ``vertex`` holds the tails and then the heads, as places among the ``labels``.
    """
    if table.holds_integers:
        are_numbers = True
    elif table.is_file or (types := set(map(type, labels))) == {str}:
        are_numbers = "".join(labels).isdigit()
    else:
        are_numbers = types <= {int, float}
    if not are_numbers:
        _note_lookalikes(table, labels)
    if two_sided is None and _may_be_two_sides(table, ends, labels, vertex, are_numbers):
        left, right = (np.bincount(side, minlength=len(labels)) > 0 for side in vertex)
        for at in np.flatnonzero(left & right)[:1]:
            table.notes.append(
                f"{shown(str(labels[at]))} is one vertex in both columns, "
                f"{listed(map(table.title, ends))}; --bipartite makes them separate sides"
            )


def _end_columns(table: Table, options: Options) -> tuple[int, int]:
    """Return the columns asked for, else those with usual names, else the first two that fit."""
    if options.ends is not None:
        tail, head = map(table.column, options.ends)
        if tail == head:
            raise table.error("--ends names the same column twice")
        return tail, head
    if ends := named_ends(table):
        return ends
    taken = [*table.named(LIKE_WEIGHT), *table.named({"capacity"})]
    if table.names and options.weight not in (None, False):
        taken.append(table.column(options.weight))
    free = [j for j in range(table.width) if j not in taken]
    if len(free) > 2 and _numbers_the_edges(table, free):
        del free[0]
    if len(free) < 2:
        raise table.error(
            f"an edge list needs two columns of vertices, but this table has {len(free)}; "
            "see --delimiter, --ends and --format"
        )
    if len(free) > 2 and not _look_like_ends([table.sample(j) for j in free[:10]]):
        raise table.error("it is not clear which columns hold the vertices; say --ends A,B")
    return free[0], free[1]


def _note_subjects(table: Table, tail: int, head: int) -> None:
    """Note a table such as ``player,points``, whose second column may describe the first."""
    if len(table) < 2 or not table.names or named_ends(table):
        return
    if head in table.named(ROLE) or is_like_id(table.names[head]):
        return
    is_described = table.is_numeric(head) and not table.is_numeric(tail)
    if (is_described or tail in table.identifiers) and is_key(table, tail):
        table.notes.append(
            f"the values in {table.title(head)} were read as vertices; if each row is a subject, "
            "say --format points"
        )


def _numbers_the_edges(table: Table, columns: list[int]) -> bool:
    """Return whether the first column is an id: by its name, or by counting before two of text."""
    first, *others = columns
    if first in table.identifiers:
        return len(table.cells(first).labels()[0]) == len(table)
    before_text = not any(table.is_numeric(j) for j in others[:2])
    return before_text and len(table) > 1 and table.counts_rows(first)


def _look_like_ends(samples: list[list[str]]) -> bool:
    """Return whether the first two columns could be vertices, unlike ``2.5,a,b`` or ``a,7,b``."""
    tail, head, *others = map(mostly_numbers, samples)
    return not any(map(has_fractions, samples[:2])) and (tail == head or all(others))


def _refuse_gaps(
    table: Table, options: Options, ends: tuple[int, int], *numbers: int | None
) -> None:
    table.refuse_gaps(*ends)
    for what, column in zip(("weight", "capacity"), numbers, strict=True):
        if column is not None:
            table.refuse_gaps(column, what=what)
    if numbers[0] is None and options.weight is not False:  # a column of gaps may be the weights
        table.refuse_gaps()


def _check_total(table: Table, label: str, weights: NDArray[Any]) -> None:
    if is_total(label) or folded(label) in SUMMARY:
        *others, last = weights.astype(float)
        if np.isclose(sum(others), last, atol=0):
            table.doubt(f"{shown(label)} seems to be a row of totals; remove it", len(table) - 1)


def _side_names(table: Table, ends: tuple[int, int]) -> tuple[str, str]:
    tail, head = (table.names[j] for j in ends) if table.names else SIDES
    return (tail, head) if tail and head and tail != head else SIDES


def _two_sides(
    table: Table, sides: tuple[str, str], labels: Sequence[Any], vertex: Vertices, options: Options
) -> tuple[Sequence[Hashable], Vertices, int]:
    """Return the labels of both columns, the edges' places among them, and the first's count.

    A frame's side also has the vertices that only its load names, such as a paper without a bid.
    """
    names, ends = [], []
    for side, load in zip(vertex.T, (options.row_b, options.column_b), strict=True):
        is_present = np.bincount(side, minlength=len(labels)) > 0
        own = [labels[i] for i in np.flatnonzero(is_present).tolist()]
        names.append(own if table.is_file else _with_keys(own, load))
        ends.append((is_present.cumsum(dtype=np.int32) - 1)[side])
    height, width = map(len, names)
    labels = table.two_sides((names[0], names[1]), (height, width), sides)
    return labels, np.column_stack([ends[0], height + ends[1]]), height


def _with_keys(names: list[Any], load: Any) -> list[Any]:
    """Return a side's names, and after them any others in a mapping that gives their loads."""
    for bound in load if isinstance(load, tuple | list) else [load]:
        if hasattr(bound, "keys") and all(name in bound for name in names):
            names = list(dict.fromkeys([*names, *bound.keys()]))
    return names


def _may_be_two_sides(
    table: Table, ends: tuple[int, int], labels: Sequence[Any], vertex: Any, are_numbers: bool
) -> bool:
    """Return whether the columns may be numbered apart, so that paper 1 is not reviewer 1."""
    names = [folded(table.names[j]) for j in ends] if table.names else ["i", "j"]
    if names != ["i", "j"] and set(ends) == set(named_ends(table) or ()):
        return False
    if names[0][:-1] == names[1][:-1]:  # as in team1 and team2, where only a loop raises a doubt
        return bool(labels and str(labels[0]).isdigit() and (vertex[0] == vertex[1]).any())
    return are_numbers or all(name.removesuffix("id") in ROLE for name in names)


def _note_lookalikes(table: Table, labels: Sequence[Any]) -> None:
    first: dict[str, Any] = {}
    for label in labels:
        if (
            other := first.setdefault(str(label).strip().casefold().removesuffix(".0"), label)
        ) is not label:
            table.notes.append(f"{shown(other)} and {shown(label)} are different vertices")
            return


def _weight_column(table: Table, options: Options, others: list[int]) -> int | None:
    if options.weight is False:
        return None
    if options.weight is not None:
        return table.column(options.weight)
    if table.declared and not table.names and 2 in others:  # a fourth holds times
        return 2
    candidates = [j for j in table.named(WEIGHT) if j in others]
    if not candidates:
        likely = table.named(LIKE_WEIGHT)
        rest = [j for j in others if j not in table.identifiers]
        candidates = [j for j in rest if j in likely or table.is_numeric(j)]
        if not candidates:
            _refuse_near_numbers(table, rest)
    if len(candidates) > 1:
        raise table.error(
            f"columns {listed(map(table.title, candidates))} could each be the weight; choose with "
            "--weight COLUMN or --weight none, or say --format matrix if this is a cost matrix"
        )
    return candidates[0] if candidates else None


def _refuse_near_numbers(table: Table, columns: list[int]) -> None:
    """Refuse cells like ``5 km`` in these columns, since they may be meant as weights."""
    for j in columns:
        for cell in table.sample(j):
            if re.match(r"\W{0,3}\d", cell):
                raise table.error(
                    f"column {table.title(j)}, with {shown(cell)}, is not all numbers; "
                    "mend it if it holds the weights, or say --weight none"
                )


def _weights(table: Table, column: int, options: Options) -> tuple[NDArray[Any], Ints | None]:
    """Return the weights, and their rows unless every row has one."""
    cells = table.cells(column)
    missing = cells.missing()
    if not missing.any():
        return cells.numbers("weight"), None
    if options.empty_weight is None:
        advice = EMPTY_WEIGHT_ADVICE if table.is_file else "drop such rows, or fill them in"
        raise cells.error(int(missing.argmax()), f"the weight is empty; {advice}")
    given, edges = cells[~missing].numbers("weight"), counted(missing.sum(), "edge")
    if (default := options.default_weight) is None:
        table.notes.append(f"left out {edges} without a weight")
        return given, np.flatnonzero(~missing)
    table.notes.append(f"{edges} without a weight got weight {default}")
    weights = np.full(len(cells), default, np.result_type(given, np.asarray(default)))
    weights[~missing] = given
    return weights, None
