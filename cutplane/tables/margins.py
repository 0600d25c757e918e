"""The rows and columns of a matrix that are no vertices: totals, supplies and demands."""

import re
from typing import Any, NamedTuple

import numpy as np

from cutplane.model.wording import listed, shown
from cutplane.tables.entries import Entries
from cutplane.tables.table import Table
from cutplane.tables.words import AMOUNT, EXTREME, SUMMARY, folded, is_total

MARGINS = {
    "supply": "supply supplies capacity capacities available availability availabilities stock "
    "stocks inventory production output offer ai si angebot offre oferta offerta",
    "demand": "demand demands demanded requirement requirements required need needs needed order "
    "orders bj dj bedarf nachfrage demande demanda domanda",
}
UNIT = re.compile(r"[(\[].*[)\]]| in \w+$")
QUALIFIER = re.compile(
    r"\b(total|max|maximum|units?|amount|quantity|qty|daily|weekly|monthly|annual|plant|factory"
    r"|warehouse|source|origin|destination|market|store|customer)\b"
)


class Margin(NamedTuple):
    """A row or a column that seems to sum up the others. If that is not ``evident``, it may not."""

    side: str
    at: int
    name: str
    evident: bool

    def __str__(self) -> str:
        if self.side == "row":
            return f"{shown(self.name)} seems to be a row of totals"
        return f"column {shown(self.name)} seems to hold totals"


def margin_kind(name: str) -> str | None:
    """Return which margin a row or column of this name is, if any.

    >>> margin_kind("Plant capacity (t)"), margin_kind("TOTAL_DEMAND"), margin_kind("Stock Yard")
    ('supply', 'demand', None)
    """
    word = folded(QUALIFIER.sub("", UNIT.sub("", name.casefold()).replace("_", " ")))
    return next((kind for kind, words in MARGINS.items() if word in words.split()), None)


def check_amounts(table: Table, rows: list[Any], columns: list[Any]) -> None:
    """Doubt a matrix with supplies and demands at its edges, which is a transportation problem."""
    edges = [*columns[:1], *columns[-1:], *rows[:1], *rows[-1:]]
    one_sided = [str(name) for name in dict.fromkeys(edges) if (name in rows) != (name in columns)]
    # A word such as "Output" may well name a vertex, unless the other margin is there too.
    has_both = {margin_kind(name) for name in one_sided} >= MARGINS.keys()
    if found := [n for n in one_sided if folded(n) in AMOUNT or (has_both and margin_kind(n))]:
        table.doubt(
            f"the numbers under {listed(map(shown, found))} seem to be amounts, not costs; "
            "`cutplane transport` reads a table with supplies and demands, "
            "and --no-totals reads every row and column as a vertex"
        )


def without_margins(
    table: Table, entries: Entries, rows: list[Any], columns: list[Any], totals: bool | None
) -> tuple[Entries, list[Any], list[Any]]:
    """Return a matrix and its names without the totals, if ``totals`` says that it has some.

    With no word from the user, whatever seems to be a total is doubted or noted, and stays.
    """
    if totals is False:
        return entries, rows, columns
    margins = _find_margins(entries, list(map(str, rows)), list(map(str, columns)))
    if totals is None:
        for margin in margins:
            doubt = (
                f"{margin}; remove it if so. In a file, --totals leaves it out, "
                "and --no-totals reads it as a vertex"
            )
            if margin.evident:
                table.doubt(doubt, margin.at if margin.side == "row" else None)
            else:
                table.notes.append(doubt)
        return entries, rows, columns
    if not margins:
        raise table.error("--totals was given, but no row or column seems to hold totals")
    names = listed(f"{margin.side} {shown(margin.name)}" for margin in margins)
    table.notes.append(f"left out the totals in {names}")
    across, down = ([m.at for m in margins if m.side == side] for side in ("row", "column"))
    return (
        entries.without(across).transposed().without(down).transposed(),
        [name for i, name in enumerate(rows) if i not in across],
        [name for j, name in enumerate(columns) if j not in down],
    )


def _find_margins(entries: Entries, rows: list[str], columns: list[str]) -> list[Margin]:
    """Return the margins, which show by their names, their numbers, or one name on both sides."""
    paired = bool(rows and columns) and rows[-1] == columns[-1]
    if paired and not set(rows[:-1]).isdisjoint(columns):  # then the corner must be a grand total
        corner = (entries.row == len(rows) - 1) & (entries.column == len(columns) - 1)
        paired = bool(corner.any() and (entries.value[corner] > entries.value[~corner]).all())
    return [
        *_margins("row", entries, rows, paired),
        *_margins("column", entries.transposed(), columns, paired),
    ]


def _margins(side: str, entries: Entries, names: list[str], paired: bool) -> list[Margin]:
    margins = []
    for i, name in enumerate(names):
        word, last = folded(name), i == len(names) - 1
        if is_total(name):
            margins.append(Margin(side, i, name, True))
        elif word in SUMMARY + EXTREME or last:
            named = word in SUMMARY
            rest = entries[~np.isin(entries.row, [m.at for m in margins])] if margins else entries
            agrees = _sums_up(rest, i, word)
            if named or agrees:
                many = len(names) > 3 and entries.shape[1] > 2
                evident = (agrees and (named or many or word in EXTREME)) or (paired and last)
                margins.append(Margin(side, i, name, evident))
    return margins


def _sums_up(entries: Entries, row: int, word: str) -> bool:
    """Return whether a row is the sum of two or more others, or whatever else its name promises."""
    own, others = entries[entries.row == row], entries[entries.row != row]
    width, values = entries.shape[1], others.value.astype(float)
    count = np.bincount(others.column[values != 0], minlength=width)
    if len(own.value) < 2 or count[own.column].min() < 2:
        return False
    figures = [total := np.bincount(others.column, values, width)]
    if word in SUMMARY:
        figures.append(total / np.bincount(others.column, minlength=width).clip(1))
    if word in SUMMARY + EXTREME:
        for extreme in np.fmin, np.fmax:
            figures.append(np.full(width, np.nan))
            extreme.at(figures[-1], others.column, values)
    rounding = 0.02 if word in SUMMARY else 1e-9
    stated = own.value.astype(float)
    return any(np.allclose(figure[own.column], stated, rounding, 0) for figure in figures)
