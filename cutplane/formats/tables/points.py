"""Point lists: a table with a row for each point, standing for the complete graph on them."""

from dataclasses import replace
from functools import partial
from itertools import chain, repeat
from typing import NamedTuple

import numpy as np

from cutplane.formats.errors import FileError, FilePath, blaming, listed, shown
from cutplane.formats.numbered import two_sides
from cutplane.formats.numbers import decimal_mark
from cutplane.formats.options import Found, ReadOptions
from cutplane.formats.tables import column_names as words
from cutplane.formats.tables.header import mostly_numbers
from cutplane.formats.tables.table import Table, read_table
from cutplane.formats.tables.workbook import load_text_or_sheet
from cutplane.model.arrays import Floats
from cutplane.model.graphs.metrics import whitened
from cutplane.model.limits import MAX_COORDINATE
from cutplane.model.problems.frames import LATITUDE, LONGITUDE
from cutplane.model.problems.problem import Problem

OF_COVARIATES = ("cosine", "mahalanobis", "sqeuclidean", "cityblock", "chebyshev")
CHOOSE = "choose the coordinates with --columns"


class Points(NamedTuple):
    coordinates: Floats
    labels: list[str]  # none, if the table has none


def point_problem(table: Table, options: ReadOptions) -> Found:
    axes = _axes(table, options)
    metric = options.metric or ("haversine" if axes == globe_axes(table) else "euclidean")
    if metric == "haversine" and axes != globe_axes(table):
        table.source.notes.append(f"column {table.title(axes[0])} was read as the latitude")
    points, labels = _points(table, axes, metric)
    titles = [table.title(j) for j in axes]
    how = f"points, columns {listed(titles)}, {metric} distance"
    others, rows, vertices = None, None, labels or range(1, len(points) + 1)
    if options.others is not None:
        others, more = _other_points(options.others, table, axes, metric, options)
        rows, vertices = len(points), two_sides(labels, more, len(points), len(others))
        how += f", against those in {options.others}"
    if metric == "mahalanobis":  # so that a column which makes the covariance singular is named
        pooled = points if others is None else np.concatenate([points, others])
        whitened(pooled.T.copy(), [f"column {title}" for title in titles])
    problem = Problem.from_points(
        points, metric, vertices=vertices, others=others, radius=options.radius
    )
    return Found(problem, how, rows)


def named_axes(table: Table) -> list[int]:
    """The columns called x, y and perhaps z, or else those of the latitude and the longitude."""
    for names in "xyz", "xy":
        found = [table.named({name}) for name in names]
        if all(len(columns) == 1 for columns in found):
            return [columns[0] for columns in found]
    return globe_axes(table)


def globe_axes(table: Table) -> list[int]:
    """The one column named for the latitude and the one for the longitude, if there are such."""
    names = [set(words.words_in(name)) for name in table.names or ()]
    north, east = (
        table.named(known) or [j for j, name in enumerate(names) if name.intersection(known)]
        for known in (LATITUDE, LONGITUDE)
    )
    return north + east if len(north) == len(east) == 1 and north != east else []


def _axes(table: Table, options: ReadOptions) -> list[int]:
    globe = globe_axes(table)
    if options.columns is not None:
        axes = [table.column(key) for key in options.columns]
        if len(set(axes)) < len(axes):
            raise table.source.error("--columns names the same column twice")
        return globe if set(axes) == set(globe) else axes
    named = globe if globe and options.metric == "haversine" else named_axes(table)
    if not named or options.metric in OF_COVARIATES:
        return _covariates(table)
    rest = [j for j in range(1, table.width) if j not in (*named, *_label_columns(table))]
    if unused := [table.title(j) for j in rest if mostly_numbers(table.sample(j))]:
        table.source.notes.append(f"the numbers in {listed(unused)} are not used; {CHOOSE}")
    return named


def _covariates(table: Table) -> list[int]:
    """Every column that is not empty and holds no labels. Each must hold numbers."""
    labelling = _label_columns(table)
    axes = [j for j in range(table.width) if j not in labelling and any(table.sample(j))]
    texts = [j for j in axes if not mostly_numbers(table.sample(j))]
    if texts[:1] == [0] and not labelling:
        axes.remove(texts.pop(0))
    elif len(axes) > 2 and not labelling and axes[0] == 0 and _counts_up(table):
        table.source.notes.append("column 1 counts the rows, so it was read as their labels")
        del axes[0]
    for j in texts[:1]:
        cells = table.cells(j)
        i = int((np.isnan(cells.parsed[0]) & ~table.missing(cells)).argmax())
        cause = f"column {table.title(j)} holds text, such as {shown(cells.text(i))}"
        raise cells.error(i, f"{cause}; code it as numbers, or {CHOOSE}")
    if not axes:
        raise table.source.error("no column holds coordinates")
    return axes


def _counts_up(table: Table) -> bool:
    """Whether the first column counts from 0 or 1, or for long enough from anywhere."""
    steps = np.diff(table.cells(0).parsed[0])
    return table.counts_rows(0) or (len(steps) > 2 and bool((steps == 1).all()))


def _label_columns(table: Table) -> list[int]:
    """Those whose names say that they tell the rows apart, names before ids."""
    ids = [j for j, name in enumerate(table.names or ()) if "id" in words.words_in(name)[-1:]]
    first = [j for j in table.named(words.SUBJECT + words.ROLE) if j == 0]
    return [*table.named(words.LABEL), *table.identifiers, *first, *ids]


def _points(table: Table, axes: list[int], metric: str) -> Points:
    cells = table.cells(*axes)
    for i in np.flatnonzero(table.missing(cells))[:1].tolist():
        column = table.title(axes[i % len(axes)])
        raise cells.error(i, f"the coordinate is empty: column {column} has a missing value")
    table = replace(table, decimal=table.decimal or decimal_mark(cells, table.delimiter))
    on_earth = metric == "haversine" or axes == globe_axes(table)
    limits = chain([90], repeat(360)) if on_earth else repeat(MAX_COORDINATE)
    points = np.column_stack(list(map(partial(_coordinates, table), axes, limits)))
    if metric == "cosine" and not (pointing := points.any(axis=1)).all():
        cause = "this point is a zero vector, which has no cosine distance"
        raise table.rows.error(int(pointing.argmin()), cause)
    return Points(points, _labels(table, axes))


def _coordinates(table: Table, column: int, limit: float) -> Floats:
    cells = table.cells(column)
    try:
        values = table.numbers_in(cells, "coordinate").astype(float)
        cells.refuse(np.abs(values) > limit, "coordinate", "is out of range")
    except FileError as error:
        cause = f"{error.cause} (column {table.title(column)})"
        raise table.source.error(cause, error.line) from None
    return values


def _labels(table: Table, axes: list[int]) -> list[str]:
    """The column of names, else of ids, else the first, unless that has numbers that repeat."""
    first = table.sample(0)
    fallback = [] if mostly_numbers(first) and len(set(first)) < len(first) else [0]
    for column in [j for j in (*_label_columns(table), *fallback) if j not in axes][:1]:
        table.refuse_totals(column)
        labels, number = table.labels(column, what="label")
        table.cells(column).refuse(number.ravel() != np.arange(len(table)), "label", "occurs twice")
        return labels
    return []


def _other_points(
    path: FilePath, first: Table, axes: list[int], metric: str, options: ReadOptions
) -> Points:
    """The second set. Where both tables have a header, its columns are found by their names."""
    options = replace(options, sheet=None)
    source = load_text_or_sheet(path, options)
    with blaming(path):
        table = read_table(source, options)
        if first.names and table.names:
            theirs = globe_axes(table) if axes == globe_axes(first) else []
            theirs = theirs or [table.column(first.names[j]) for j in axes]
        elif len(theirs := _axes(table, options)) != len(axes):
            raise source.error(f"these points have {len(theirs)} coordinates, not {len(axes)}")
        points = _points(table, theirs, metric)
    first.source.notes.extend(f"{source.path}: {note}" for note in source.notes)
    return points
