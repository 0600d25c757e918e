"""The table that every source is read into, the options for reading it, and what comes of that."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from cutplane.model.arrays import Floats, Mask, Vertices
from cutplane.model.errors import InputError
from cutplane.model.graphs.graph import Graph
from cutplane.model.limits import MAX_COUNT, MAX_WEIGHT
from cutplane.model.problems.labels import distinct_labels, listed_graph
from cutplane.model.problems.origin import Origin
from cutplane.model.wording import listed, shown
from cutplane.tables.words import IDENTIFIER, folded, parse_number

SAMPLE_ROWS = 100
SIDES = ("row", "column")


@dataclass(frozen=True, kw_only=True)
class Options:
    """What a user says about a table. Whatever is None is found from the table itself."""

    ends: Sequence[Any] | None = None
    weight: Any = None  # a column; False weighs every edge 1
    empty_weight: str | float | None = None  # "skip", or the weight to take
    capacity: str | None = None
    metric: str | None = None
    bipartite: bool | None = None
    totals: bool | None = None
    columns: Sequence[Any] | None = None  # of the coordinates
    radius: float | None = None
    others: Any = None  # the table of a second set of points
    row_b: Any = None
    column_b: Any = None

    def given(self) -> set[str]:
        return {name for name, value in vars(self).items() if value is not None}

    @property
    def has_loads(self) -> bool:
        return self.row_b is not None or self.column_b is not None

    @property
    def two_sided(self) -> bool | None:
        """``bipartite``, which loads for the two sides imply."""
        return True if self.bipartite is None and self.has_loads else self.bipartite

    @property
    def default_weight(self) -> int | float | Decimal | None:
        """``empty_weight`` in the plainest type that holds it, or None if it is no number."""
        number = parse_number(str(self.empty_weight), ".")
        if number is None or not abs(number) <= MAX_WEIGHT:
            return None
        if number == int(number):
            return int(number)
        return float(number) if Decimal(repr(float(number))) == number else number


@dataclass(frozen=True, eq=False)
class TableGraph:
    """The graph that a table stands for, and in words ``how`` it was read.

    If the graph has two sides, the first ``rows`` vertices are one, and ``sides`` names both.
    ``sides_inferred`` says that the user did not ask for them.
    """

    vertices: Sequence[Hashable]
    graph: Graph
    how: str
    rows: int | None = None
    sides: tuple[str, str] = SIDES
    sides_inferred: bool = False
    capacity: Floats | None = None
    origin: Origin | None = None

    def with_vertices(self, vertices: Any) -> Self:
        """Return the same graph under a user's labels, if there are any."""
        if vertices is None:
            return self
        if len(labels := distinct_labels(vertices)) != self.graph.n:
            raise InputError(f"there are {len(labels)} labels for {self.graph.n} points")
        return replace(self, vertices=labels)

    def with_declared(self, vertices: Any) -> Self:
        """Return the same edges, on these vertices and then any others that the edges touch."""
        if vertices is None:
            return self
        if self.rows is not None:
            raise InputError("with two sides, vertices cannot say which side a vertex is on")
        labels = list(dict.fromkeys([*distinct_labels(vertices), *self.vertices]))
        place = {label: at for at, label in enumerate(labels)}
        number = np.array([place[label] for label in self.vertices], np.int32)
        tail, head = (number[end] for end in self.graph.ends())
        graph = listed_graph(labels, tail, head, self.graph.weights())
        return replace(self, vertices=labels, graph=graph)


class Cells(ABC):
    """Some cells of a file or a frame, row by row. They index like a flat array."""

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def __getitem__(self, index: Any) -> Self: ...

    @abstractmethod
    def text(self, i: int) -> str:
        """Return cell i as a file would spell it."""

    @abstractmethod
    def labels(self) -> tuple[list[Any], Vertices]:
        """Return the distinct values in order of appearance, and each cell's place among them."""

    @abstractmethod
    def error(self, i: int, cause: str) -> InputError:
        """Return an error that says where cell i is."""

    def texts(self) -> list[str]:
        return [self.text(i) for i in range(len(self))]

    def refuse(self, faulty: Mask, what: str, complaint: str) -> None:
        """Raise at the first faulty cell, if any: "the <what> '<its text>' <complaint>"."""
        if faulty.any():
            i = int(faulty.argmax())
            text = self.text(i)
            fault = f"{shown(text)} {complaint}" if text else "is empty"
            raise self.error(i, f"the {what} {fault}")


class TableCells(Cells):
    """Cells of a table, where numbers may be missing, or written as people write them."""

    @property
    @abstractmethod
    def floats(self) -> Floats:
        """Each cell's value, roughly, with NaN where it is not plainly a number."""

    @abstractmethod
    def missing(self) -> Mask:
        """Return which cells are empty, or say so in a word such as NA."""

    @abstractmethod
    def numbers(self, what: str, infinite: bool = False) -> NDArray[Any]:
        """Return the exact numbers. Any other cell is refused, as a faulty ``what``."""


class Table(ABC):
    """Rows of typed cells under an optional header.

    Attributes:
        header: The columns' labels as the source has them, or None.
        index: The rows' labels, if the source keeps them apart from its columns.
        notes: What the user should know of how the table was read.
        declared: What a KONECT file's first line calls the graph: bip, sym or asym.
        is_file: Where two readings are equally likely, a file is refused. An array or a frame
            comes from a running program, so it keeps the plainer reading and gets a note.
    """

    is_file: ClassVar[bool]
    header: list[Any] | None
    width: int
    notes: list[str]
    index: list[Hashable] | None = None
    declared: str | None = None

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def cells(self, *columns: int, rows: Any = slice(None)) -> TableCells:
        """Return these columns' cells in these rows."""

    @abstractmethod
    def is_numeric(self, column: int) -> bool:
        """Return whether a column is one of numbers, though some cell may be faulty."""

    @abstractmethod
    def error(self, cause: str, row: int | None = None) -> InputError:
        """Return an error that names the source, and in a file the row's line."""

    @abstractmethod
    def one_side(self, names: list[Any], n: int) -> Sequence[Hashable]:
        """Return the labels of n vertices, which have these names or none."""

    @abstractmethod
    def two_sides(
        self, names: tuple[list[Any], list[Any]], sizes: tuple[int, int], sides: Sequence[str]
    ) -> Sequence[Hashable]:
        """Return distinct labels for the vertices of two sides, each with these names or none."""

    @property
    def holds_integers(self) -> bool:
        """Whether the source stores every cell as an integer."""
        return False

    @property
    def has_named_rows(self) -> bool:
        """Whether there is an index, other than the row numbers that sorting a frame leaves."""
        return False

    def precision(self, *columns: int) -> float:
        """Return the relative precision in which these columns' numbers are stored."""
        return float(np.finfo(float).eps)

    def is_category(self, column: int) -> bool:
        """Return whether the source marks a column as an unordered category."""
        return False

    def refuse_gaps(self, *columns: int, what: str = "") -> None:
        """Refuse cells that only seem empty: in these columns, or else in any."""
        return None

    def short_rows(self) -> NDArray[Any]:
        """Return how many fields each row lacks at its end."""
        return np.zeros(len(self), np.int32)

    def doubt(self, cause: str, row: int | None = None) -> None:
        """Refuse a file, or note the same of an array or a frame."""
        if self.is_file:
            raise self.error(cause, row)
        self.notes.append(cause)

    @cached_property
    def names(self) -> list[str]:
        """The header as text, which is empty if there is none."""
        return [str(name) for name in self.header or ()]

    def sample(self, column: int) -> list[str]:
        """Return texts from all along a column."""
        return self.cells(column, rows=slice(0, None, max(1, len(self) // SAMPLE_ROWS))).texts()

    def numbered(self, *columns: int) -> tuple[list[Any], Vertices]:
        """Return the distinct values in these columns, and a matrix of each cell's place."""
        labels, numbers = self.cells(*columns).labels()
        return labels, numbers.reshape(-1, len(columns))

    def labels(self, *columns: int, what: str = "vertex") -> tuple[list[Any], Vertices]:
        """Return these columns `numbered`. An empty cell is refused, as a missing ``what``."""
        labels, numbers = self.numbered(*columns)
        if "" in labels:
            self.cells(*columns).refuse(numbers.ravel() == labels.index(""), what, "is empty")
        return labels, numbers

    def counts(self, column: int, what: str) -> Floats:
        """Return degree bounds or capacities: whole numbers from 0, or infinity."""
        cells = self.cells(column)
        exact = cells.numbers(what, infinite=True)
        values = exact.astype(float)
        valid = (values >= 0) & (values <= MAX_COUNT) & (exact == np.floor(values))
        complaint = f"is not inf or a whole number from 0 to {MAX_COUNT:.0e}"
        cells.refuse(~valid & (values != np.inf), what, complaint)
        return values

    def counts_rows(self, column: int) -> bool:
        """Return whether the column holds 0, 1, 2, … or 1, 2, 3, … ."""
        offsets = self.cells(column).floats - np.arange(len(self))
        return bool((offsets == 0).all() or (offsets == 1).all())

    def named(self, names: Collection[str]) -> list[int]:
        """Return the columns whose folded name is one of these."""
        return [j for j, name in enumerate(self._folded_names) if name in names]

    @cached_property
    def identifiers(self) -> list[int]:
        """The columns that number the rows, like the nameless first one that pandas writes."""
        return [0] * (self.width > 1 and 0 in self.named({""})) + self.named(IDENTIFIER)

    @cached_property
    def _folded_names(self) -> list[str]:
        return [folded(name) for name in self.names]

    def column(self, key: Any) -> int:
        """Return the column that a user means by its name, or in a file by a number from 1."""
        key = str(key).strip()
        found = [j for j, name in enumerate(self.names) if name.strip() == key]
        found = found or self.named({folded(key) or key})
        if len(found) > 1:
            numbers = listed((str(j + 1) for j in found), "or")
            advice = f"say {numbers}" if self.is_file else "rename one"
            raise self.error(f"several columns are called {shown(key)}; {advice}")
        if found:
            return found[0]
        first = int(self.is_file)
        is_number = key.isascii() and key.isdigit() and len(key) < 10
        if is_number and (self.is_file or not self.names) and 0 <= int(key) - first < self.width:
            return int(key) - first
        unnamed = f"{first} to {self.width - 1 + first}, with no header"
        choices = listed(map(shown, self.names), most=40) or unnamed
        raise self.error(f"there is no column {shown(key)}; the columns are {choices}")

    def title(self, column: int) -> str:
        """Return what to call a column in a message."""
        named = self.names and self.names[column]
        return shown(named) if named else str(column + self.is_file)

    def numbers(self, name: str, rows: Any) -> NDArray[Any]:
        """Return the exact numbers in these rows of the column that a user names."""
        self.refuse_gaps(column := self.column(name))
        return self.cells(column, rows=rows).numbers(f"value of {self.title(column)}")
