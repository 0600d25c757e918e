"""What speaks for reading a table as an edge list, as a cost matrix or as a point list.

Each reading has a function that yields all of its clues, and none of them looks at the others'.
`meaning` weighs them against each other.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cutplane.model.arrays import Floats
from cutplane.model.wording import listed
from cutplane.tables import words
from cutplane.tables.columns import (
    globe_axes,
    id_columns,
    is_key,
    likely_ids,
    named_axes,
    named_ends,
)
from cutplane.tables.matrix import mirrors_itself
from cutplane.tables.table import Table
from cutplane.tables.words import has_fractions, heads_numbers, mostly_numbers

HEAD_ROWS = 1_000
HEAD_COLUMNS = 10
FEW_ROWS = 12  # a matrix of two or three columns seldom has more


class Strength(IntEnum):
    NONE = 0
    POSSIBLE = 1  # the shape allows it
    LIKELY = 2  # it explains a pattern
    CLEAR = 3  # a column's name, or a pattern that chance would hardly make
    STATED = 4  # the file says so
    CERTAIN = 5


class Clue(NamedTuple):
    strength: Strength
    reason: str = ""


@dataclass(frozen=True, eq=False)
class Survey:
    """The facts about a table that clues are drawn from. ``two_sided`` is ``--bipartite``."""

    table: Table
    two_sided: bool

    @cached_property
    def samples(self) -> list[list[str]]:
        return [self.table.sample(j) for j in range(min(self.table.width, HEAD_COLUMNS))]

    @cached_property
    def numeric(self) -> list[bool]:
        return [mostly_numbers(sample) for sample in self.samples]

    @cached_property
    def is_grid(self) -> bool:
        """Whether there are columns after the first, and they hold numbers or nothing."""
        rest = zip(self.numeric[1:], self.samples[1:], strict=True)
        return any(self.numeric[1:]) and all(n or all(map(words.is_missing, s)) for n, s in rest)

    @cached_property
    def first_column(self) -> list[str]:
        return self.table.cells(0, rows=slice(HEAD_ROWS)).texts()

    @property
    def has_corner(self) -> bool:
        """Whether the first column's name is empty, or the only one that is no number."""
        return 0 in self.table.named({""}) or heads_numbers(self.table.names)

    @property
    def has_ids(self) -> bool:
        """Whether the header sets the first column apart, as one that only tells the rows."""
        return self.has_corner or 0 in (*self.table.identifiers, *self.table.named(words.LABEL))

    @cached_property
    def labels_rows(self) -> bool:
        """Whether the table is a grid whose first column gives each row a label of its own."""
        distinct = len(set(self.first_column)) == len(self.first_column)
        return self.is_grid and distinct and (self.has_ids or not self.numeric[0])

    @property
    def has_row_names(self) -> bool:
        return self.labels_rows and not self.numeric[0]

    @cached_property
    def columns(self) -> list[int]:
        """The columns of numbers, apart from ids."""
        ids = [0] * self.labels_rows + self.table.identifiers
        return [j for j, numeric in enumerate(self.numeric) if numeric and j not in ids]

    @cached_property
    def values(self) -> Floats:
        """The first rows of those columns."""
        cells = self.table.cells(*self.columns, rows=slice(HEAD_ROWS))
        return cells.floats.reshape(min(len(self.table), HEAD_ROWS), len(self.columns))

    @property
    def is_square(self) -> bool:
        return self.is_grid and len(self.table) == self.table.width - self.labels_rows > 1

    def in_series(self, *columns: int) -> bool:
        """Whether these columns' names are only part of a series, as U and V are of T, U, V, W."""
        names = [words.folded(name) for name in self.table.names]
        own = {names[j] for j in columns}
        own |= {"w"} if own == {"u", "v"} else set()
        near = {name[:-1] + chr(ord(name[-1]) + step) for name in own for step in (-1, 1)}
        return self.is_grid and not (near - own).isdisjoint(names)

    def called(self, *columns: int) -> str:
        return f"it has {'a column' if len(columns) == 1 else 'the columns'} " + listed(
            map(self.table.title, columns)
        )


def for_matrix(survey: Survey) -> Iterator[Clue]:
    table, names = survey.table, survey.table.names[1:]
    if not survey.is_grid and sum(survey.numeric) > 2:  # its reader will name the stray text
        columns = set(table.names)
        if any(len(columns.intersection(sample)) > 2 for sample in survey.samples):
            yield Clue(Strength.CERTAIN, "its rows are named like its columns")
    if survey.is_grid and names:
        rows, columns = set(survey.first_column), set(names)
        if len(table) == len(names) > 2 and not rows <= columns:
            rows, columns = (set(map(words.loosely_spelled, side)) for side in (rows, columns))
        shared = len(rows & columns)
        if shared >= max(2, min(len(names), HEAD_ROWS) - 1) and len(table) <= table.width:
            ample = shared > 2 or rows == columns
            strength = Strength.CERTAIN if ample else Strength.CLEAR
            yield Clue(strength, "its rows are named like its columns")
        if {words.folded(names[-1]), words.folded(survey.first_column[-1])} <= set(words.AMOUNT):
            yield Clue(Strength.CERTAIN, "it has margins")
    if survey.numeric[0] and table.width > 3 and mirrors_itself(table):
        yield Clue(Strength.CERTAIN, "it is symmetric")
    elif survey.numeric[0] and table.names and len(table) == table.width == 3:
        square = np.nan_to_num(table.cells(0, 1, 2).floats.reshape(3, 3))
        if (square.diagonal() == square[0, 0]).all() and _is_patterned(square):
            yield Clue(Strength.CLEAR, "its diagonal is constant")
    if survey.has_corner:
        if not survey.numeric[0] and (survey.is_grid or any(survey.numeric[1:3])):
            yield Clue(Strength.LIKELY, "its rows have names, and so have its columns")
        elif survey.is_square or (survey.is_grid and mostly_numbers(names)):
            yield Clue(Strength.LIKELY, "its first column numbers the rows")
    if survey.labels_rows and table.width > 2:
        yield Clue(Strength.POSSIBLE, "each row has a label")
    if survey.is_grid and survey.numeric[0] and not survey.labels_rows:
        yield from _for_bare_matrix(survey)


def _for_bare_matrix(survey: Survey) -> Iterator[Clue]:
    table = survey.table
    if survey.is_square:
        yield Clue(Strength.LIKELY if table.width > 3 else Strength.POSSIBLE, "it is square")
    if survey.two_sided and not table.names and len(table) <= table.width:
        yield Clue(Strength.LIKELY, "--bipartite was given")
    if (survey.two_sided and len(table) < HEAD_ROWS) or not _could_list_edges(survey):
        yield Clue(Strength.POSSIBLE, "it holds only numbers")


def for_points(survey: Survey) -> Iterator[Clue]:
    table, axes = survey.table, named_axes(survey.table)
    if axes and axes == globe_axes(table):
        alone = survey.is_grid and (survey.labels_rows or 0 in axes) and not mirrors_itself(table)
        yield Clue(Strength.STATED if alone else Strength.CLEAR, survey.called(*axes))
    elif axes and all(table.is_numeric(j) for j in axes):
        yield Clue(_strength_of_axes(survey, axes), survey.called(*axes))
    if not named_ends(table):
        yield from _for_subjects(survey)
    if survey.labels_rows and (traits := table.named(words.TRAIT)):
        yield Clue(Strength.CLEAR, survey.called(*traits))
    bare = survey.is_grid and survey.numeric[0] and not _could_list_edges(survey)
    if bare or (survey.labels_rows and table.width > 2):
        yield Clue(Strength.POSSIBLE, "each row could be a point")


def _for_subjects(survey: Survey) -> Iterator[Clue]:
    """Yield the clues that each row is a subject, with an id and a score or some traits."""
    table, reason = survey.table, "it has one number for each row"
    if table.width == 1 and survey.numeric[0]:
        yield Clue(Strength.CLEAR, reason)
    # R and pandas write a nameless column of row numbers, even before a column of ids.
    columns = range(table.width > 2 and 0 in table.named({""}), table.width)
    ids = [j for j in dict.fromkeys([*id_columns(table), *likely_ids(table)]) if j in columns]
    if len(columns) == 2:
        label, score = columns[::-1] if ids == [columns[1]] else columns
        if survey.numeric[score] and (label in ids or not survey.numeric[label]):
            name = words.words_in(table.names[score]) if table.names else []
            if not set(name).isdisjoint(words.SCORE + words.TRAIT):
                yield Clue(Strength.CLEAR if survey.two_sided else Strength.STATED, reason)
            elif has_fractions(survey.samples[score]) and is_key(table, label):
                yield Clue(Strength.CLEAR, reason)
    ids = ids or [0] * (0 in table.named({""}) and not survey.numeric[0])
    if len(ids) != 1 or not set(table.named(words.ROLE)) <= set(ids) or not is_key(table, ids[0]):
        return
    traits = table.named(words.TRAIT)
    ends = [j for j in columns if j not in table.identifiers][:2]  # if it were a list of edges
    could_be_edges = not any(table.is_numeric(j) or j in table.named({"sex"}) for j in ends)
    if not could_be_edges and any(map(table.is_numeric, traits)):
        yield Clue(Strength.CLEAR, survey.called(*traits))


def _strength_of_axes(survey: Survey, axes: list[int]) -> Strength:
    """Return how surely x, y and z are coordinates, since they may name a matrix's columns too."""
    table = survey.table
    weighted = bool(table.named(words.LIKE_WEIGHT))
    if survey.in_series(*axes) or (weighted and not survey.has_row_names):
        return Strength.NONE
    capitals = table.names[axes[0]].isupper()
    if len(table) > FEW_ROWS or not survey.is_grid or weighted:
        return Strength.CLEAR
    if survey.has_corner and survey.first_column[0] != "0":
        if capitals and len(table) <= len(axes):
            return Strength.POSSIBLE
        tall = len(table) >= table.width == 3
        return Strength.CLEAR if tall and not capitals else Strength.LIKELY
    unnamed = survey.has_row_names and not survey.has_ids
    if (capitals and survey.is_square and len(axes) == 3) or (
        unnamed and (len(table) <= len(axes) or (capitals and len(axes) == 3))
    ):
        return Strength.POSSIBLE
    return Strength.CLEAR


def for_edges(survey: Survey) -> Iterator[Clue]:
    table = survey.table
    if table.declared:
        yield Clue(Strength.CERTAIN, "its first line says so")
    weights = [j for j in table.named(words.LIKE_WEIGHT) if not survey.in_series(j)]
    if survey.has_row_names:  # then W is a letter like any other, unless it ends ``a,b,w``
        weights = [j for j in weights if j not in table.named({"w"}) or table.title(-1) == "'w'"]
    if (ends := named_ends(table)) and not survey.in_series(*ends):
        yield Clue(_strength_of_ends(survey, ends, bool(weights)), survey.called(*ends))
    if (
        weights
        and table.width > 2
        and not (survey.has_corner and survey.is_grid and not survey.numeric[0])
    ):
        yield Clue(Strength.CLEAR, survey.called(*weights))
    if not survey.is_grid:
        yield Clue(Strength.POSSIBLE, "it has text after the first column")
    elif survey.numeric[0]:
        yield from _for_numbered_edges(survey)
    elif not has_fractions(survey.samples[1]):
        if table.width == 2 or (table.width == 3 and (not table.names or _names_roles(table))):
            yield Clue(Strength.POSSIBLE, "it could join names to numbers")
        if ends and len(survey.columns) > 1 and _is_graph(survey.values[:, :2]):
            yield Clue(Strength.LIKELY, "its rows make up a graph")


def _strength_of_ends(survey: Survey, ends: tuple[int, int], weighted: bool) -> Strength:
    """Return how surely these are an edge's ends: single letters may name a matrix's columns."""
    name = survey.table.names[ends[0]]
    if survey.has_row_names and has_fractions(survey.table.sample(ends[0])):
        return Strength.POSSIBLE
    if len(name) > 2 or not survey.is_grid or weighted:
        return Strength.STATED
    if not survey.labels_rows or survey.first_column[0] == "0":
        return Strength.CLEAR
    usual = name.islower() and survey.has_ids and (len(survey.columns) > 2 or not survey.has_corner)
    if survey.has_row_names and not usual:
        return Strength.POSSIBLE
    return Strength.LIKELY


def _for_numbered_edges(survey: Survey) -> Iterator[Clue]:
    if not _could_list_edges(survey):
        return
    yield Clue(Strength.POSSIBLE, "it begins with two columns of whole numbers")
    table, ends, weights = survey.table, survey.values[:, :2], survey.values[:, 2:]
    if _names_roles(table):
        yield Clue(Strength.LIKELY, survey.called(*survey.columns))
    indexed = survey.has_corner and survey.first_column[0] == "0"
    if indexed and survey.is_square and not mostly_numbers(table.names):
        yield Clue(Strength.LIKELY, "its first column could be a data frame's index")
    if survey.is_square and len(survey.columns) == len(table) == 3 and _is_patterned(survey.values):
        return
    if _is_graph(ends) or ((survey.two_sided or table.names) and _numbers_two_sides(ends)):
        yield Clue(Strength.LIKELY, "its rows make up a graph")
    if weights.size and _differ_in_kind(ends, weights):
        yield Clue(Strength.LIKELY, "its last column is unlike the others")
    if survey.has_ids and len(table) > FEW_ROWS and np.isin(*ends.T).mean() > 0.25:
        yield Clue(Strength.LIKELY, "two columns share their numbers")


def _could_list_edges(survey: Survey) -> bool:
    """Return whether the columns of numbers are two of whole ones, and perhaps a third."""
    ends = [survey.samples[j] for j in survey.columns[:2]]
    return len(survey.columns) in (2, 3) and not any(map(has_fractions, ends))


def _names_roles(table: Table) -> bool:
    """Return whether the header names kinds of things, as in ``paper, reviewer, rating``."""
    ids = (words.folded(name).endswith("id") for name in table.names[1:])
    return any(j > 0 for j in table.named(words.ROLE + words.MEASURE)) or any(ids)


def _is_patterned(square: Floats) -> bool:
    """Return whether a matrix is symmetric, a triangle among zeros, or a Latin square."""
    square = np.nan_to_num(square)
    if not (np.tril(square).any() and np.triu(square).any()):
        return True
    return np.array_equal(square, square.T) or bool((np.sort(square) == np.sort(square[0])).all())


def _is_graph(ends: Floats) -> bool:
    """Return whether these are distinct pairs of vertices from 0 or 1, in order or connected."""
    pairs = {frozenset(pair) for pair in ends.tolist() if pair[0] != pair[1]}
    if len(pairs) < len(ends) or not _counts_up(ends):
        return False
    return bool((ends[:, 0] < ends[:, 1]).all()) or len(np.unique(ends)) <= len(ends) + 1


def _numbers_two_sides(ends: Floats) -> bool:
    return all(map(_counts_up, ends.T)) and len(np.unique(ends, axis=0)) == len(ends)


def _counts_up(numbers: Floats) -> bool:
    distinct = np.unique(numbers)
    return distinct[0] in (0, 1) and np.array_equal(
        distinct, distinct[0] + np.arange(len(distinct))
    )


def _differ_in_kind(ends: Floats, weights: Floats) -> bool:
    """Return whether the weights alone have fractions or signs, or are of another order of size."""
    if (weights > np.floor(weights)).any() or weights.min() < 0 <= ends.min():
        return True
    return bool(weights.min() > 10 * ends.max() or ends.min() > 10 * weights.max())
