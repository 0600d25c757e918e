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
    likely_ids,
    may_be_code,
    named_axes,
    named_with,
)
from cutplane.tables.table import SIDES, Options, Table, TableGraph

OF_COVARIATES = ("cosine", "mahalanobis", "sqeuclidean", "cityblock", "chebyshev")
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
    ids = id_columns(table)
    for j in [j for j in likely_ids(table) if j not in ids and table.width > len(ids) + 1]:
        ids.append(j)
        if table.is_numeric(j):
            table.notes.append(
                f"column {table.title(j)} looks like an id, so it is no coordinate; {CHOOSE}"
            )
    axes = [
        j
        for j in range(table.width)
        if j not in ids and not (table.is_file and not any(table.sample(j)))
    ]
    if axes[:1] == [0] and not ids and not table.index:
        if not table.is_numeric(0) and (table.is_file or is_key(table, 0)):
            del axes[0]
        elif table.is_file and len(axes) > 2 and _counts_up(table):
            table.notes.append("column 1 counts the rows, so it was read as their labels")
            del axes[0]
    if not axes:
        raise table.error("no column holds coordinates")
    for j in axes if table.names and len(axes) > 1 else ():
        if table.is_numeric(j) and may_be_code(table, j):
            table.notes.append(
                f"column {table.title(j)} is a coordinate, but it may hold ids or categories; "
                f"if so, drop it or {CHOOSE}"
            )
    return axes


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
    names = _names(table, axes)

    def refuse(row: int, fault: str) -> InputError:
        point = f"point {shown(names[row])}" if names else f"point {row + table.is_file}"
        return table.error(f"{point} {fault}", row)

    for j in axes:
        _refuse_text(table, j)
    cells = table.cells(*axes)
    if (missing := cells.missing()).any():
        row, j = divmod(int(missing.argmax()), len(axes))
        raise refuse(row, f"has a missing value in column {table.title(axes[j])}")
    given = cells.numbers("coordinate", infinite=True)
    points = given.astype(float, copy=False).reshape(-1, len(axes))
    on_globe = not any_degrees and (metric.formula or axes == globe_axes(table))
    limits = [90, 360] if on_globe else [MAX_COORDINATE] * len(axes)
    if (outside := np.abs(points) > (limits if on_globe else MAX_COORDINATE)).any():
        row, j = divmod(int(outside.argmax()), len(axes))
        kind = ("latitude", "longitude")[j] if on_globe else "coordinate"
        raise refuse(
            row,
            f"has {points[row, j]:g} in column {table.title(axes[j])}, which is out of range: "
            f"a {kind} must be finite, and within ±{limits[j]:g}",
        )
    if metric.name == "cosine" and not (pointing := points.any(axis=1)).all():
        raise refuse(int(pointing.argmin()), "is a zero vector, which has no cosine distance")
    return Points(points, names, 2.0**-23 if given.dtype == np.float32 else EPS)


def _refuse_text(table: Table, column: int) -> None:
    if not table.is_numeric(column):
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


def _names(table: Table, axes: list[int]) -> list[Any]:
    """Return the index, else the column of names or ids, else the first if it could be either."""
    if table.index or len(axes) == table.width:
        return table.index or []
    candidates = [j for j in (*id_columns(table), *likely_ids(table)) if j not in axes]
    if 0 not in axes and (
        not table.is_numeric(0) or len(set(first := table.sample(0))) == len(first)
    ):
        candidates.append(0)
    column = next((j for j in candidates if is_key(table, j)), None)
    if column is None and not (table.is_file and candidates):
        return []
    cells = table.cells(column := candidates[0] if column is None else column)
    for last in cells[-1:].texts():
        if words.is_total(last) or words.folded(last) in ("sum", "mean", "average"):
            table.doubt(f"{shown(last)} seems to be a row of totals; remove it", len(table) - 1)
    labels, number = table.labels(column, what="label")
    if not table.is_file:  # a frame's labels need to differ only if the vertices take them
        return [labels[at] for at in number.ravel().tolist()]
    cells.refuse(number.ravel() != np.arange(len(table)), "label", "occurs twice")
    return labels
