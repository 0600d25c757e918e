"""The transportation tableau: a matrix of unit costs, with supplies and demands in its margins."""

import math
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from cutplane.applications.transportation.model import Transportation
from cutplane.formats.options import ReadOptions
from cutplane.formats.source import Source
from cutplane.formats.tables.table import TextTable, read_table
from cutplane.model.wording import counted, listed, shown
from cutplane.tables.margins import margin_kind
from cutplane.tables.table import Table, TableCells
from cutplane.tables.words import is_total, parse_number

CLOSED = ("m", "x", "×")  # as textbooks mark a route that may not be used


def read_tableau(source: Source, options: ReadOptions) -> Transportation:
    """Return the problem in a table. The sources are the side that has the supplies."""
    table = read_table(source, replace(options, header=True))
    rows, columns = table.cells(0).texts(), table.names[1:]
    of_rows, margin_column = _margin(table, columns, "column")
    of_columns, margin_row = _margin(table, rows, "row")
    if of_rows == of_columns:
        raise source.error(f"both margins give a {of_rows}; one must be Supply, and one Demand")
    _refuse_short_rows(table, margin_row)
    cells = table.cells(*range(1, table.width))
    place = np.arange(len(cells)).reshape(len(rows), len(columns))
    corner = cells.text(place[margin_row, margin_column])
    numbers = _numbers(cells, skip=place[margin_row, margin_column])
    del rows[margin_row], columns[margin_column]
    across, down = np.delete(place, margin_column, 1), np.delete(place, margin_row, 0)
    amounts: dict[str | None, dict[str, Any]] = {}
    for kind, names, at in (
        (of_rows, rows, down[:, margin_column]),
        (of_columns, columns, across[margin_row]),
    ):
        _check_names(table, names, "row" if names is rows else "column")
        amounts[kind] = dict(zip(names, _amounts(cells[at], numbers[at], kind), strict=True))
    costs = numbers[np.delete(across, margin_row, 0)]
    if closed := sum(cost is None or cost == math.inf for cost in costs.flat):
        source.notes.append(f"{counted(closed, 'route')} without a cost cannot be used")
    supply, demand = amounts["supply"], amounts["demand"]
    _check_corner(table, corner, sum(supply.values()), sum(demand.values()))
    by_source = costs if of_rows == "supply" else costs.T
    return Transportation(by_source, _with_surplus(source, supply, demand), demand)


def _margin(table: Table, names: list[str], side: str) -> tuple[str, int]:
    """Return the kind and the place of the one margin among these rows or columns."""
    found = [(kind, at) for at, name in enumerate(names) if (kind := margin_kind(name))]
    if not found:
        raise table.error(
            f"no {side} is called Supply or Demand; a table of costs needs one as a column and "
            'the other as a row, and JSON needs "format": "cutplane-transportation"'
        )
    if len(found) > 1:
        rivals = listed(shown(names[at]) for _, at in found)
        raise table.error(f"each of the {side}s {rivals} could be the margin; keep one")
    return found[0]


def _refuse_short_rows(table: TextTable, margin_row: int) -> None:
    """Refuse a row that lacks a field, which would shift its costs. The corner may be left off."""
    short = table.short_rows() > (np.arange(len(table)) == margin_row)
    if short.any() and not table.source.sheet:
        cause = f"this row has fewer than the table's {table.width} fields; write - for no route"
        raise table.error(cause, int(short.argmax()))


def _numbers(cells: TableCells, skip: int) -> Any:
    """Return each cell's number, or None. They are read together, with one decimal mark."""
    filled = ~cells.missing()
    filled[skip] = False
    words = np.flatnonzero(filled & np.isnan(cells.floats))
    filled[words] = [text.casefold() not in CLOSED for text in cells[words].texts()]
    values = cells[filled].numbers("entry", infinite=True)
    cells[filled].refuse(values == -math.inf, "entry", "is not finite")
    numbers = np.full(len(cells), None)
    numbers[filled] = values.tolist()
    return numbers


def _amounts(cells: TableCells, numbers: Any, kind: str) -> list[Any]:
    endless = (numbers == math.inf) & (kind == "supply")
    whole = [n is not None and 0 <= n < math.inf and n == int(n) for n in numbers]
    cells.refuse(~(endless | np.array(whole, bool)), kind, "is not a whole number, at least 0")
    return [n if n == math.inf else int(n) for n in numbers]


def _check_names(table: Table, names: list[str], side: str) -> None:
    if not names:
        raise table.error(f"the table has no {side} but its margin")
    for name, times in Counter(names).items():
        if not name:
            raise table.error(f"a {side} of the table has no name")
        if times > 1:
            raise table.error(f"{times} {side}s of the table are called {shown(name)}")
        if is_total(name):
            raise table.error(f"the {side} {shown(name)} seems to hold totals; remove it")


def _check_corner(table: Table, corner: str, supply: float, demand: float) -> None:
    """Refuse a total that fits neither margin: it points to a lost row or a mistyped amount."""
    readings = {parse_number(corner, mark) for mark in ".,"} - {None}
    if readings and readings.isdisjoint({supply, demand}):
        raise table.error(
            f"the corner says {shown(corner)}, but the supplies total {supply} and the demands "
            f"{demand}; mend the amounts, or empty the corner"
        )


def _with_surplus(source: Source, supply: dict[str, Any], demand: dict[str, Any]) -> dict[str, Any]:
    offered, wanted = sum(supply.values()), sum(demand.values())
    if offered <= wanted:
        return supply
    source.notes.append(
        f"the supplies total {offered} and the demands {wanted}, so a surplus stays at the sources"
    )
    return {name: (0, amount) for name, amount in supply.items()}
