"""Point lists: a table with a row for each point, standing for the complete graph on them."""

import numpy as np

from cutplane.formats.errors import listed
from cutplane.formats.options import ReadOptions
from cutplane.formats.tables.column_names import LABEL, LATITUDE, LONGITUDE
from cutplane.formats.tables.header import mostly_numbers
from cutplane.formats.tables.table import Table
from cutplane.model.limits import MAX_COORDINATE
from cutplane.model.problem import Problem


def point_problem(table: Table, options: ReadOptions) -> tuple[Problem, str]:
    axes = named_axes(table) or _numeric_axes(table)
    on_earth = axes[0] in table.named(LATITUDE)
    metric = options.metric or ("haversine" if on_earth else "euclidean")
    cells = table.cells(*axes)
    points = table.numbers_in(cells, "coordinate").astype(float).reshape(-1, len(axes))
    beyond = np.abs(points) > ((90, 360) if on_earth else MAX_COORDINATE)
    cells.refuse(beyond.ravel(), "coordinate", "is out of range")
    problem = Problem.from_points(points, metric, vertices=_labels(table, axes))
    return problem, f"points, columns {listed(map(table.title, axes))}, {metric} distance"


def named_axes(table: Table) -> list[int]:
    for names in [({"x"}, {"y"}, {"z"}), ({"x"}, {"y"}), (LATITUDE, LONGITUDE)]:
        found = [table.named(name) for name in names]
        if all(len(columns) == 1 for columns in found):
            return [columns[0] for columns in found]
    return []


def _numeric_axes(table: Table) -> list[int]:
    labelling = [*table.identifiers, *table.named(LABEL)]
    columns = [j for j in range(table.width) if j not in labelling]
    axes = [j for j in columns if mostly_numbers(table.sample(j))]
    if len(axes) > 2 and axes[0] == 0 and table.counts_rows(0):
        table.source.notes.append("column 1 counts the rows, so it was read as their labels")
        del axes[0]
    if not axes:
        raise table.source.error("no column holds coordinates")
    return axes


def _labels(table: Table, axes: list[int]) -> list[str] | range:
    """The column of names, else of ids, else the first; or the numbers of the rows."""
    others = [*table.named(LABEL), *table.identifiers, 0]
    for column in [j for j in others if j not in axes][:1]:
        table.refuse_totals(column)
        labels, number = table.labels(column, what="label")
        table.cells(column).refuse(number.ravel() != np.arange(len(table)), "label", "occurs twice")
        return labels
    return range(1, len(table) + 1)
