"""What a column is for, as its name and its values show: an id, a category or an axis."""

import numpy as np

from cutplane.tables import words
from cutplane.tables.table import Table

HEAD = slice(2_000)  # the rows that show what a column is
FEW_IDS = 5  # fewer distinct numbers than this say nothing by their order


def is_whole(table: Table, column: int) -> bool:
    """Return whether none of the column's first cells is a number with a fraction."""
    values = table.cells(column, rows=HEAD).floats
    return not (values > np.floor(values)).any()


def is_key(table: Table, column: int) -> bool:
    """Return whether each of the column's first cells has a text or a whole number of its own."""
    cells = table.cells(column, rows=HEAD)
    is_filled = not cells.missing().any() or (table.is_file and all(cells.texts()))  # NA is a name
    return is_filled and is_whole(table, column) and len(cells.labels()[0]) == len(cells)


def names_rows(table: Table, column: int) -> bool:
    """Return whether a column's name says that it tells the rows apart."""
    if column in table.identifiers or column in table.named(words.LABEL):
        return True
    return column == 0 and table.named(words.SUBJECT + words.ROLE) == [0]


def id_columns(table: Table) -> list[int]:
    """Return the columns that are named as labels or ids, and could be: labels first."""
    ids = [j for j, name in enumerate(table.names) if words.words_in(name)[-1:] == ["id"]]
    named = [j for j in (*table.named(words.LABEL), *table.identifiers) if is_whole(table, j)]
    if not table.is_file:  # a program chose these columns, so amounts that repeat are meant
        doubtful = table.named(words.AMBIGUOUS)
        named = [j for j in named if j not in doubtful or is_key(table, j)]
    is_first = table.names and names_rows(table, 0) and 0 not in table.named({"left", "right"})
    first = [0] if is_first and is_key(table, 0) else []
    return list(dict.fromkeys([*named, *first, *ids]))


def likely_ids(table: Table) -> list[int]:
    """Return the columns with a name like patid or record_no, and a number for each row."""
    names = enumerate(table.names)
    alike = (j for j, name in names if words.is_like_id(name) and not words.may_be_count(name))
    return [j for j in alike if is_key(table, j)]


def is_logical(table: Table, column: int) -> bool:
    """Return whether a column holds TRUE and FALSE."""
    cells = (text.lower() for text in table.sample(column) if not words.is_missing(text))
    return set(cells) <= words.LOGICAL.keys()


def may_be_code(table: Table, column: int) -> bool:
    """Return whether a column of whole numbers may hold ids or categories, and not amounts."""
    name = table.names[column]
    if words.folded(name) in (*words.TRAIT, "x", "y", "z") or not is_whole(table, column):
        return False
    values = table.cells(column, rows=HEAD).floats
    if np.isin(values, (0, 1)).all():  # as a category should be coded
        return False
    if words.is_like_id(name) or not set(words.words_in(name)).isdisjoint(words.CATEGORY):
        return True
    if column in table.identifiers + table.named(words.LABEL):
        return True
    if len(table) < 2 or not is_key(table, column):
        return False
    if column in table.named({*words.SUBJECT, *words.ROLE} - {"row", "col", "left", "right"}):
        return True
    digits = len(f"{values.min():.0f}")
    is_long = values.min() >= (100_000 if column else 1000) and values.max() < 10.0**digits
    if is_long or words.folded(name).endswith(("num", "nbr", "nr", "key")):
        return True
    steps = np.diff(values)
    return len(table) >= FEW_IDS and bool((steps == 1).all() or (not column and steps.min() > 0))


def named_axes(table: Table) -> list[int]:
    """Return the columns called x, y and perhaps z, or else those of latitude and longitude."""
    for names in "xyz", "xy":
        found = [table.named({name}) for name in names]
        if all(len(columns) == 1 for columns in found):
            return [columns[0] for columns in found]
    return globe_axes(table)


def globe_axes(table: Table) -> list[int]:
    """Return the one column named for the latitude and the one for the longitude, if any."""
    if not table.names:
        return []
    north, east = (named_with(table, known) for known in (words.LATITUDE, words.LONGITUDE))
    return north + east if len(north) == len(east) == 1 and north != east else []


def named_with(table: Table, known: tuple[str, ...]) -> list[int]:
    """Return the columns with one of these names, or else with one as a word of their name."""
    in_words = (j for j, name in enumerate(table.names) if set(words.words_in(name)) & set(known))
    return table.named(known) or list(in_words)


def named_ends(table: Table) -> tuple[int, int] | None:
    """Return the two columns with usual names for the ends of an edge, if there are such."""
    for pair in words.ENDS:
        tail, head = (table.named({name}) for name in pair)
        if len(tail) == len(head) == 1:
            return tail[0], head[0]
    return None
