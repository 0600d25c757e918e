"""Point lists: a table with a row for each point, standing for the graph on all pairs of them."""

from typing import Any, NamedTuple

import numpy as np

from cutplane.model.arrays import Floats
from cutplane.model.errors import InputError
from cutplane.model.graphs.metrics import Metric, metric_named, whitened
from cutplane.model.graphs.space import Space
from cutplane.model.limits import MAX_COORDINATE
from cutplane.model.problems.points import EPS, graph_on, parse_radius, with_boundary
from cutplane.model.wording import listed, shown
from cutplane.tables import words
from cutplane.tables.columns import (
    globe_axes,
    id_columns,
    is_key,
    is_logical,
    is_whole,
    likely_ids,
    may_be_code,
    named_axes,
    named_with,
)
from cutplane.tables.matrix import mirrors_itself
from cutplane.tables.table import SIDES, Options, Table, TableGraph

OF_COVARIATES = ("cosine", "mahalanobis", "sqeuclidean", "cityblock", "chebyshev")
PLAIN_IDS = ("id", "index", "name", "subject", "participant", "patient", "student", "person")
CHOOSE = "choose the coordinates with --columns"


class Points(NamedTuple):
    coordinates: Floats  # a row for each point
    names: list[Any]  # empty, if the table has none
    eps: float = EPS  # the precision that the coordinates came in


def read_points(
    table: Table, options: Options, neighbors: int | None = None, stored: bool = False
) -> TableGraph:
    """Return the graph on a table's points, or that between them and ``options.others``.

    Points that were ``stored`` with a problem must give the same edges again. So their radius is
    not widened a second time, and their degrees may have any size.
    """
    table.refuse_gaps()
    axes = _axes(table, options)
    is_globe = bool(axes) and axes == globe_axes(table)
    metric = metric_named(options.metric or ("haversine" if is_globe else "euclidean"))
    if metric.formula and table.names and not is_globe:
        table.notes.append(f"column {table.title(axes[0])} was read as the latitude")
    elif is_globe and metric.name == "euclidean":
        table.notes.append("degrees were read as lengths; --metric haversine measures on the globe")
    points, names, eps = _points(table, axes, metric, stored)
    if not stored and table.width > 3 and mirrors_itself(table) and not points.diagonal().any():
        table.notes.append(
            "each row was read as a point, but this looks like a matrix of distances"
        )
    titles = [table.title(j) for j in axes]
    how = f"points, columns {listed(titles)}, {metric.name} distance"
    if (others := options.others) is None:
        rows, vertices = None, table.one_side(names, len(points))
    else:
        more = _points(others, _matching_axes(table, axes, others, options), metric, stored)
        rows, sizes = len(points), (len(points), len(more.coordinates))
        vertices, eps = table.two_sides((names, more.names), sizes, SIDES), max(eps, more.eps)
        points = np.concatenate(
            [part for part in (points, more.coordinates) if len(part)] or [points]
        )
    coordinates = np.array(points.T, order="C")
    del points  # often a copy of the table, which need not sit beside the next one
    try:
        space = Space(coordinates, metric)
    except InputError:  # a singular covariance: find it again, to name the column
        whitened(coordinates, [f"column {title}" for title in titles] if rows != 0 else ())
        raise
    radius = parse_radius(options.radius)
    radius = radius if stored else with_boundary(space, radius, eps)
    return TableGraph(vertices, graph_on(space, rows, radius, neighbors), how, rows)


def _axes(table: Table, options: Options) -> list[int]:
    """Return the columns of coordinates, with the latitude first if they are on the globe."""
    if not (table.names or table.is_file):
        return list(range(table.width))
    globe, metric = globe_axes(table), options.metric and metric_named(options.metric)
    on_globe = bool(metric and metric.formula)
    if options.columns is not None:
        axes = [table.column(key) for key in options.columns]
        if len(set(axes)) < len(axes):
            raise table.error("--columns names the same column twice")
    elif not (axes := globe if globe and on_globe else named_axes(table)) or (
        metric and metric.name in OF_COVARIATES
    ):
        axes = _covariates(table)
    else:
        axes = _beside_named_axes(table, axes, on_globe)
    if set(axes) == set(globe):
        return globe
    north, east = named_with(table, words.LATITUDE), named_with(table, words.LONGITUDE)
    is_reversed = on_globe and len(axes) == 2 and (east == axes[:1] or north == axes[1:])
    return axes[::-1] if is_reversed else axes


def _beside_named_axes(table: Table, named: list[int], on_globe: bool) -> list[int]:
    """Return the coordinates of a table with columns such as x and y, and note any other numbers.

    A file has whatever columns it came with. Those of a frame were chosen by the program, so they
    are all coordinates.
    """
    labelling = [*named, *id_columns(table), *likely_ids(table), *[0] * table.is_file]
    rest = [j for j in range(table.width) if j not in labelling and table.is_numeric(j)]
    uses_rest = not (table.is_file or on_globe)
    if rest:
        verb = "are coordinates too" if uses_rest else "are not used"
        table.notes.append(f"the numbers in {listed(map(table.title, rest))} {verb}; {CHOOSE}")
    if uses_rest:
        return _covariates(table) if rest else sorted(named)
    return named


def _covariates(table: Table) -> list[int]:
    """Return every column that is not empty and holds no labels. Each must hold numbers."""
    named = id_columns(table)
    ids = named + [j for j in likely_ids(table) if j not in named and table.width > len(named) + 1]
    for j in ids:
        name = words.words_in(table.names[j]) or ["id"]
        is_evident = j in named and (name[-1] in PLAIN_IDS or table.counts_rows(j))
        if table.is_numeric(j) and not (is_evident and is_key(table, j)):
            table.notes.append(
                f"column {table.title(j)} looks like an id, so it is no coordinate; {CHOOSE}"
            )
    empty = [j for j in range(table.width) if table.is_file and not any(table.sample(j))]
    if titled := [table.title(j) for j in empty if len(table) and table.names and table.names[j]]:
        table.notes.append(f"no row has a value in {listed(titled)}, so that is not used")
    axes = [j for j in range(table.width) if j not in ids and j not in empty]
    first = int(table.width > 2 and ids == [0] == table.named({""}))  # after R's row numbers
    if axes[:1] == [first] and len(ids) == first and not table.has_named_rows:
        if _holds_labels(table, first):
            del axes[0]
        elif table.is_file and len(axes) > 2 and not first and _counts_up(table):
            table.notes.append("column 1 counts the rows, so it was read as their labels")
            del axes[0]
    is_bare_pair = not table.names and axes == [0, 1] and len(table) > 2
    if is_bare_pair and table.counts_rows(0) and not is_whole(table, 1):
        table.notes.append(f"column {table.title(0)} counts the rows, but is a coordinate")
    if not axes:
        raise table.error("no column holds coordinates")
    for j in axes if table.names and len(axes) > 1 else ():
        if table.is_numeric(j) and may_be_code(table, j):
            table.notes.append(
                f"column {table.title(j)} is a coordinate, but it may hold ids or categories; "
                f"if so, drop it or {CHOOSE}"
            )
    return axes


def _holds_labels(table: Table, column: int) -> bool:
    """Return whether a column has text that can name the rows, unlike a trait such as sex."""
    if table.is_numeric(column) or is_logical(table, column) or column in table.named(words.TRAIT):
        return False
    return table.is_file or (
        is_key(table, column) and not words.has_fractions(table.sample(column))
    )


def _counts_up(table: Table) -> bool:
    """Return whether the first column counts from 0 or 1, or for long enough from anywhere."""
    steps = np.diff(table.cells(0).floats)
    return table.counts_rows(0) or (len(steps) > 2 and bool((steps == 1).all()))


def _matching_axes(table: Table, axes: list[int], others: Table, options: Options) -> list[int]:
    """Return the second set's coordinates. Where both have a header, they are found by name."""
    if not (table.names and others.names):
        theirs = _axes(others, options)
        if len(table) and len(others) and len(theirs) != len(axes):
            raise others.error(f"these points have {len(theirs)} coordinates, not {len(axes)}")
        return theirs
    if table.names == others.names:
        return axes
    if axes == globe_axes(table) and globe_axes(others):
        return globe_axes(others)
    if table.width == others.width == 1:
        table.notes.append(f"{table.title(0)} is compared with the second set's {others.title(0)}")
        return [0]
    theirs = [others.column(table.names[j]) for j in axes]
    shared = {*theirs, *others.named(set(map(words.folded, table.names))), *id_columns(others)}
    extra = [j for j in range(others.width) if j not in shared and others.is_numeric(j)]
    if extra and options.columns is None:
        titles = listed(map(others.title, extra))
        table.notes.append(f"only the second set has {titles}, so that is not used")
    return theirs


def _points(table: Table, axes: list[int], metric: Metric, any_degrees: bool) -> Points:
    """Return the coordinates in these columns, once they are known to suit the metric."""
    if not len(table) and not table.names:
        return Points(np.zeros((0, metric.dimensions or 2)), [])
    if not axes or metric.dimensions not in (None, len(axes)):
        needed = metric.dimensions or "some"
        raise table.error(f"{metric.name} needs {needed} coordinates a point, not {len(axes)}")
    names = _names(table, axes, metric)

    def point(row: int) -> str:
        return f"point {shown(names[row])}" if names else f"point {row + table.is_file}"

    for j in axes:
        _refuse_text(table, j)
    cells = table.cells(*axes)
    if (missing := cells.missing()).any():
        row, j = divmod(int(missing.argmax()), len(axes))
        raise table.error(f"{point(row)} has a missing value in column {table.title(axes[j])}", row)
    given = cells.numbers("coordinate", infinite=True)
    if given.dtype == object:
        given = given.clip(-1e300, 1e300)  # an integer may be too large for a float
    points = given.astype(float, copy=False).reshape(-1, len(axes))

    def first_outside(kinds: list[str], limits: list[float]) -> tuple[str, int] | None:
        if not (outside := (points > limits) | (points < np.negative(limits))).any():
            return None
        row, j = divmod(int(outside.argmax()), len(axes))
        return (
            f"{point(row)} has {points[row, j]:g} in column {table.title(axes[j])}, which is out "
            f"of range: a {kinds[j]} must be finite, and within ±{limits[j]:g}"
        ), row

    on_globe = not any_degrees and (metric.formula or axes == globe_axes(table))
    if on_globe and (fault := first_outside(["latitude", "longitude"], [90, 360])):
        if metric.formula:
            raise table.error(*fault)
        table.doubt(*fault)
    if fault := first_outside(["coordinate"] * len(axes), [MAX_COORDINATE] * len(axes)):
        raise table.error(*fault)
    if metric.name == "cosine" and not (pointing := points.any(axis=1)).all():
        row = int(pointing.argmin())
        raise table.error(f"{point(row)} is a zero vector, which has no cosine distance", row)
    return Points(points, names, table.precision(*axes))


def _refuse_text(table: Table, column: int) -> None:
    if not (table.is_numeric(column) or is_logical(table, column)):
        cells = table.cells(column)
        if (text := np.isnan(cells.floats) & ~cells.missing()).any():
            i = int(text.argmax())
            cause = f"column {table.title(column)} holds text, such as {shown(cells.text(i))}"
            raise table.error(f"{cause}; code it as numbers, drop it, or {CHOOSE}", i)
    if table.is_category(column):
        raise table.error(
            f"column {table.title(column)} is an unordered category, whose codes are no distances; "
            "drop it, or give each category a column of 0 and 1"
        )


def _names(table: Table, axes: list[int], metric: Metric) -> list[Any]:
    """Return the index, else the column of names or ids, else the first if it could be either.

    The row numbers that filtering a frame leaves as its index yield to a column of text, but for
    places on the globe, whose other columns have never been looked at.
    """
    if table.has_named_rows or len(axes) == table.width:
        return table.index or []
    candidates = [j for j in (*id_columns(table), *likely_ids(table)) if j not in axes]
    if candidates[:1] == [0] == table.named({""}) and table.is_numeric(0):  # R's row numbers
        texts = [j for j in range(1, table.width) if j not in axes and not table.is_numeric(j)]
        if ids := [j for j in id_columns(table)[1:] if j not in axes]:
            table.notes.append(
                f"the rows are known by the numbers in the first column, not by "
                f"{table.title(ids[0])}; if that is not meant, remove the first column"
            )
        elif axes != named_axes(table):
            candidates = [*candidates[1:], *texts[:1], 0]
    if 0 not in axes and (
        not table.is_numeric(0) or len(set(first := table.sample(0))) == len(first)
    ):
        candidates.append(0)
    column = next((j for j in candidates if is_key(table, j)), None)
    if column is None and not (table.is_file and candidates):
        return table.index or []
    if column is not None and table.index and (metric.formula or table.is_numeric(column)):
        table.notes.append(
            f"the rows are known by the frame's index, not by its column {table.title(column)}; "
            "if that is not meant, call set_index on that column"
        )
        return table.index
    cells = table.cells(column := candidates[0] if column is None else column)
    for last in cells[-1:].texts():
        if words.is_total(last) or words.folded(last) in ("sum", "mean", "average"):
            table.doubt(f"{shown(last)} seems to be a row of totals; remove it", len(table) - 1)
    labels, number = table.labels(column, what="label")
    if not table.is_file:  # a frame's labels need to differ only if the vertices take them
        return [labels[at] for at in number.ravel().tolist()]
    cells.refuse(number.ravel() != np.arange(len(table)), "label", "occurs twice")
    return labels
