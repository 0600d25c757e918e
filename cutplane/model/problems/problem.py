"""The one problem that cutplane solves."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from copy import copy
from functools import partial
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from cutplane.model.arrays import Ints
from cutplane.model.cuts.blossom import Blossom, labelled_blossom, odd_set, with_forced_edges
from cutplane.model.cuts.rows import inequality_rows
from cutplane.model.errors import InputError
from cutplane.model.graphs.graph import ALL, CompleteGraph, EdgeList
from cutplane.model.graphs.neighbors import best_at_each_vertex, nearest_pairs
from cutplane.model.limits import (
    MAX_COUNT,
    MAX_TOTAL_COUNT,
    MAX_VERTICES,
    UNBOUNDED,
)
from cutplane.model.markup import html_facts, html_table
from cutplane.model.numbers.weights import Weights
from cutplane.model.problems import bounds
from cutplane.model.problems.data import ProblemData
from cutplane.model.problems.labels import distinct_labels, listed_graph, number_edges
from cutplane.model.problems.origin import Origin, in_edge_order, is_series
from cutplane.model.wording import warn, with_keywords
from cutplane.tables.duplicates import AnyProblem, check_policy, settle_duplicates
from cutplane.tables.edges import note_labels
from cutplane.tables.frames import ArrayTable, check_labels_option, is_frame
from cutplane.tables.matrix import read_sparse
from cutplane.tables.meaning import EDGES, MATRIX, POINTS, interpret
from cutplane.tables.table import Options, TableGraph

DEFAULTS: dict[str, Any] = {
    "b": 1,
    "lower": 0,
    "capacity": 1,
    "sense": "max",
    "perfect": False,
    "max_cardinality": False,
    "cardinality": None,
}
SHOWN_EDGES = 5


class _Default(str):
    """An argument's default, which can be told from the same text given on purpose."""


_WEIGHT = _Default("weight")


class Problem(ProblemData):
    """Optimise w·x over integers 0 ≤ x ≤ capacity, with lower ≤ degree(x) ≤ b.

    Args:
        edges: Pairs of hashable labels, or an m×2 array or frame. Parallel edges are distinct
            edges, and a loop adds 2 to its vertex.
        weights: One number for each edge, of any sign. All are 1 by default. A pandas Series is
            aligned by its index with a frame of edges.
        b: The greatest degree: a number, ``math.inf``, or a mapping from every label.
        lower: The least degree: a number, or a mapping from every label.
        capacity: How often an edge may be used: a number, ``math.inf``, or one for each edge.
        sense: ``"max"`` or ``"min"``.
        perfect: Require degree b exactly.
        vertices: Declares vertices that no edge touches.
        max_cardinality: Ask for the best among the solutions with the most edges.
        cardinality: Ask for the best solution with exactly this many edges.

    A problem never changes; `replace` makes a variant.

    >>> Problem([("a", "b"), ("b", "c")], [3, 4], b=2)
    <Problem: max, 3 vertices, 2 edges, b = 2, capacity = 1>
    """

    def __init__(
        self,
        edges: Any,
        weights: Any = None,
        b: Any = 1,
        lower: Any = 0,
        capacity: Any = 1,
        sense: str = "max",
        perfect: bool = False,
        *,
        vertices: Any = None,
        max_cardinality: bool = False,
        cardinality: int | None = None,
    ) -> None:
        if is_frame(edges):
            self._set_frame(ArrayTable(edges, "edges"), vertices, weights)
        else:
            self._set_edges(*number_edges(edges, vertices), weights)
        self._configure(
            b=b,
            lower=lower,
            capacity=capacity,
            sense=sense,
            perfect=perfect,
            max_cardinality=max_cardinality,
            cardinality=cardinality,
        )

    @classmethod
    def from_indices(
        cls, vertices: Any, tail: Any, head: Any, weights: Any = None, **options: Any
    ) -> Self:
        """The problem whose edge e joins ``vertices[tail[e]]`` and ``vertices[head[e]]``."""
        labels, ends = distinct_labels(vertices), (np.asarray(tail), np.asarray(head))
        if ends[0].ndim != 1 or ends[0].shape != ends[1].shape:
            raise InputError("tail and head must be flat sequences of the same length")
        for end in ends:
            if end.size and not (
                end.dtype.kind in "iu" and end.min() >= 0 and end.max() < len(labels)
            ):
                raise InputError(f"tail and head must hold integers from 0 to {len(labels) - 1}")
        problem = cls.__new__(cls)
        problem._set_edges(labels, ends[0].astype(np.int32), ends[1].astype(np.int32), weights)
        return problem._configure(**DEFAULTS | options)

    @classmethod
    def from_networkx(cls, graph: Any, weight: str | None = _WEIGHT, **options: Any) -> Self:
        """The problem on an undirected graph or multigraph, in the order of ``graph.edges``.

        An edge without the ``weight`` attribute weighs 1. ``b`` and ``lower`` may name a node
        attribute, and ``capacity`` an edge attribute.
        """
        if graph.is_directed():
            raise InputError("the graph is directed; pass graph.to_undirected()")
        for name in ("b", "lower"):
            if isinstance(options.get(name), str):
                options[name] = dict(graph.nodes(data=options[name]))
        edges = list(graph.edges(data=True))
        if isinstance(options.get("capacity"), str):
            options["capacity"] = [data.get(options["capacity"]) for _, _, data in edges]
        asked = weight is not None and weight is not _WEIGHT
        if asked and edges and not any(weight in data for _, _, data in edges):
            warn(f"no edge has the attribute {weight!r}, so every edge weighs 1")
        weights = [data.get(weight, 1) for _, _, data in edges]
        return cls([edge[:2] for edge in edges], weights, vertices=list(graph), **options)

    @classmethod
    def from_frame(
        cls,
        frame: Any,
        u: Hashable,
        v: Hashable,
        weight: Hashable | None = None,
        *,
        bipartite: bool | None = None,
        duplicates: str | None = None,
        row_b: Any = None,
        column_b: Any = None,
        **options: Any,
    ) -> Self:
        """Return the problem with an edge for each row of a pandas, polars or Arrow table.

        Args:
            frame: The table.
            u: The column of each edge's first end.
            v: The column of its second end.
            weight: The column of the weights. Without one, every edge weighs 1.
            bipartite: Whether the two columns are separate sides, as loads imply. If the sides
                then share a label, the vertices are ``("row", label)`` and ``("column", label)``.
            duplicates: What becomes of rows with the same two ends: ``"keep"``, ``"first"``,
                ``"last"``, ``"min"``, ``"max"``, ``"sum"`` or ``"error"``. By default they are
                kept as parallel edges, with a warning.
            row_b: The load of each vertex in ``u``: its greatest degree, or a tuple (least, most).
            column_b: The same for ``v``.
            options: Any setting of `Problem`. ``capacity`` may name a column, and ``vertices``
                declares vertices that no row has.

        Raises:
            InputError: A column is absent, or a cell is missing or no number. The message names it.
        """
        check_policy(duplicates)
        if not is_frame(frame):
            raise InputError(
                f"expected a pandas, polars or Arrow table, not {type(frame).__name__}"
            )
        capacity = options.pop("capacity") if isinstance(options.get("capacity"), str) else None
        table = ArrayTable(frame, "the frame")
        given = Options(
            ends=(u, v),
            weight=False if weight is None else weight,
            capacity=capacity,
            bipartite=bipartite,
            row_b=row_b,
            column_b=column_b,
        )
        found = interpret(table, given, EDGES)[0].with_declared(options.pop("vertices", None))
        assert found.origin is not None
        again = partial(ArrayTable, copy(frame), table.name)
        origin = dataclasses.replace(found.origin, index=table.pandas_index, table=again)
        problem = cls._from_table(dataclasses.replace(found, origin=origin), given, options)
        return _with_warnings(settle_duplicates(problem, duplicates, table.notes), table.notes)

    @classmethod
    def from_matrix(
        cls,
        matrix: Any,
        bipartite: bool | None = None,
        *,
        labels: bool | None = None,
        row_b: Any = None,
        column_b: Any = None,
        **options: Any,
    ) -> Self:
        """Return the problem on a matrix: an array, a SciPy sparse matrix or a data frame.

        A matrix that is symmetric, within rounding, is a graph on 0 … n-1 without its diagonal.
        Any other joins the vertices ``("row", i)`` and ``("column", j)``, and so does one whose
        rows and columns have different names. A warning says where that is in doubt. An entry that
        is infinite, masked or missing from a frame is no edge.

        Args:
            matrix: The weights.
            bipartite: True for rows against columns, as loads imply; False for a graph.
            labels: Name the vertices by a frame's index, or its column of labels, and its header.
            row_b: The load of each row: its greatest degree, or a tuple (least, most).
            column_b: The same for the columns.
            options: Any setting of `Problem`.

        Raises:
            InputError: An entry is no number, or the matrix is no graph though it is said to be.
        """
        given, sparse = (
            Options(bipartite=bipartite, row_b=row_b, column_b=column_b),
            hasattr(matrix, "tocoo"),
        )
        if given.has_loads and bipartite is False:
            raise InputError("row_b and column_b need two sides, but bipartite is False")
        table = ArrayTable([] if sparse else matrix, "the matrix", labels)
        check_labels_option(labels, table)
        if table.is_flat and not sparse:
            raise InputError(f"a matrix has two dimensions, not shape ({len(table)},)")
        found = read_sparse(table, matrix, given) if sparse else interpret(table, given, MATRIX)[0]
        return _with_warnings(cls._from_table(found, given, options), table.notes)

    @classmethod
    def from_points(
        cls,
        points: Any,
        metric: str = "euclidean",
        neighbors: int | None = None,
        vertices: Any = None,
        *,
        others: Any = None,
        radius: float | None = None,
        labels: bool | None = None,
        row_b: Any = None,
        column_b: Any = None,
        **options: Any,
    ) -> Self:
        """Return the problem on all pairs of the rows of an array or a frame, in O(n) memory.

        Args:
            points: A row of coordinates for each point, or one number for each. A frame's column
                of ids is no coordinate.
            metric: SciPy's ``"euclidean"``, ``"sqeuclidean"``, ``"cityblock"``, ``"chebyshev"``,
                ``"cosine"`` or ``"mahalanobis"``; ``"haversine"``; or one of TSPLIB's, such as
                the rounded ``"EUC_2D"``.
            neighbors: Keep only the edges from each point to so many nearest others.
            vertices: Labels for all the points, which are 0 … n-1 otherwise.
            others: A second set of points. Every edge then joins ``("row", i)`` of the first
                set to ``("column", j)`` of this one.
            radius: Keep only the edges that are no longer than this, its boundary included.
            labels: Name the vertices by the frames' indexes, or their columns of ids.
            row_b: The load of each of ``points``: its greatest degree, or a tuple (least, most).
            column_b: The same for ``others``.
            options: Any setting of `Problem`.

        Raises:
            InputError: A coordinate is missing, out of its range, text or an unordered category.
        """
        if others is None and (row_b is not None or column_b is not None):
            raise InputError("row_b and column_b need a second set of points, given as others")
        k = None if neighbors is None else _neighbor_count(neighbors)
        if labels and vertices is not None:
            raise InputError("give labels=True or vertices, not both")
        keeps = labels if vertices is None else False
        table = ArrayTable(points, "points", keeps)
        second = None if others is None else ArrayTable(others, "others", keeps)
        check_labels_option(labels, table, second)
        given = Options(
            metric=str(metric), radius=radius, others=second, row_b=row_b, column_b=column_b
        )
        found, _ = interpret(table, given, POINTS, k)
        problem = cls._from_table(found.with_vertices(vertices), given, options)
        return _with_warnings(problem, table.notes)

    @classmethod
    def _from_table(cls, found: TableGraph, loads: Options, settings: dict[str, Any]) -> Self:
        """Return the problem on a table's graph, with these settings and its two sides' loads."""
        problem = cls.__new__(cls)._set(
            vertices=found.vertices,
            graph=found.graph,
            _origin=found.origin,
            _sides=found.sides,
            _matrix_rows=found.rows and found.rows * found.sides_inferred,
        )
        settings = (
            DEFAULTS | ({} if found.capacity is None else {"capacity": found.capacity}) | settings
        )
        if loads.has_loads:
            if found.rows is None:
                raise InputError("row_b and column_b need two sides, but bipartite is False")
            both = loads.row_b, loads.column_b
            settings |= bounds.parse_sides(found.vertices, found.rows, both, settings)
        return problem._configure(**settings)

    def replace(self, **options: Any) -> Self:
        """The same vertices and edges with other settings, given as to the constructor.

        Args:
            weights: One for each edge, or a mapping from some edges.
            force: The edges that must be used, in place of any earlier ones: positions, or pairs
                of labels. A mapping says how often each must be used at least.
            forbid: The same for the edges that must not.

        >>> Problem([("a", "b"), ("b", "c")], [3, 4]).replace(weights={0: 5}, force=[1])
        <Problem: max, 3 vertices, 2 edges, b = 1, capacity = 1, 1 forced>
        """
        problem = self._copy()
        if (weights := options.pop("weights", None)) is not None:
            problem._set_edges(self.vertices, *self.graph.ends(), self._new_weights(weights))
        if "force" in options:
            problem._set_forced(options.pop("force"))
        if "forbid" in options:
            forbid = options.pop("forbid")
            forbid = self._positions(() if forbid is None else forbid, "forbid").tolist()
            problem._set(forbid=tuple(sorted(set(forbid))))
        return problem._configure(**options)

    def blossom(self, handle: Any, teeth: Any = (), slack_teeth: Any = ()) -> Blossom:
        """Return the blossom inequality on these vertices, with its right-hand side worked out.

        ``teeth`` are edges, as positions or pairs of labels. ``slack_teeth`` are vertices of the
        handle.

        >>> Problem([("a", "b"), ("b", "c"), ("c", "a")]).blossom("abc").rhs
        1
        """
        teeth = list(teeth) if isinstance(teeth, Iterable) else teeth
        if isinstance(teeth, list) and any(isinstance(tooth, tuple | list) for tooth in teeth):
            teeth = self._positions(teeth, "teeth").tolist()
        cut = odd_set(self.remainder(), handle, teeth, slack_teeth)
        return labelled_blossom(self, with_forced_edges(self, cut))

    def rows(self, cuts: Any) -> tuple[Any, NDArray[np.float64]]:
        """Return cuts as the inequalities matrix @ x ≤ rhs, over `edges`.

        Args:
            cuts: `Blossom`s and `Constraint`s. Each gives one row, in which a lower side is
                negated. A constraint with both sides gives two rows, the upper side's first.

        Returns:
            A SciPy sparse array, and an array of the right-hand sides.

        Raises:
            InputError: If one of the cuts is not an inequality on this problem's edges.

        >>> triangle = Problem([("a", "b"), ("b", "c"), ("c", "a")])
        >>> matrix, rhs = triangle.rows([triangle.blossom("abc")])
        >>> matrix.toarray().tolist(), rhs.tolist()
        ([[1.0, 1.0, 1.0]], [1.0])
        """
        return inequality_rows(self, cuts)

    def nearest(self, k: int) -> Self:
        """The sparse problem on each vertex's k edges of least weight."""
        k, graph = _neighbor_count(k), self.graph
        if isinstance(graph, CompleteGraph):
            kept = nearest_pairs(graph, k)
        else:
            kept = best_at_each_vertex(graph.tail, graph.head, -graph.weight.values, k)
        return self.on_edges(np.union1d(kept, self.force) if self.force else kept)

    @property
    def edges(self) -> list[tuple[Hashable, Hashable]]:
        return self.pairs(ALL)

    @property
    def weights(self) -> NDArray[Any]:
        return self.graph.weights().numbers().copy()

    @property
    def b(self) -> dict[Hashable, int | float]:
        return dict(zip(self.vertices, bounds.as_numbers(self.upper_degrees), strict=True))

    @property
    def lower(self) -> dict[Hashable, int]:
        return dict(zip(self.vertices, self.lower_degrees.tolist(), strict=True))

    @property
    def capacity(self) -> int | float | list[int | float]:
        """One number or one for each edge, as it was given."""
        if isinstance(self._capacity, int):
            return math.inf if self._capacity == UNBOUNDED else self._capacity
        return bounds.as_numbers(self._capacity)

    def __repr__(self) -> str:
        settings = [self.sense, f"{self.n} vertices", f"{self.m} edges", *self._bounds()]
        return f"<Problem: {', '.join(settings)}>"

    def _repr_html_(self) -> str:
        """The form that notebooks show."""
        graph, first = self.graph, np.arange(min(self.m, SHOWN_EDGES))
        facts = {"sense": self.sense, "vertices": f"{self.n:,}", "edges": f"{self.m:,}"}
        if isinstance(graph, CompleteGraph):
            within = "" if graph.pairs.radius is None else f", up to {graph.pairs.radius:g}"
            facts["distance"] = graph.metric.name + within
        facts["bounds"] = ", ".join(self._bounds())
        edges = zip(self.pairs(first), graph.weights(first).numbers().tolist(), strict=True)
        rows = [(*ends, weight) for ends, weight in edges] + [("…",) * 3] * (self.m > SHOWN_EDGES)
        return html_facts(facts) + html_table(("u", "v", "weight"), rows)

    def __setattr__(self, name: str, value: Any) -> None:
        self._refuse_change(name)
        super().__setattr__(name, value)

    def __delattr__(self, name: str) -> None:
        self._refuse_change(name)
        super().__delattr__(name)

    def _refuse_change(self, name: str) -> None:
        """A subclass may keep attributes of its own."""
        if type(self) is Problem or hasattr(Problem, name) or name in ProblemData.__annotations__:
            how = f"replace({name}=…)" if name in DEFAULTS else "replace"
            raise AttributeError(f"a Problem never changes; its method {how} makes a variant")

    def _bounds(self) -> list[str]:
        settings = [_setting("b", self.upper_degrees)]
        if self.perfect:
            settings.append("perfect")
        elif self.lower_degrees.any():
            settings.append(_setting("lower", self.lower_degrees))
        settings.append(_setting("capacity", np.atleast_1d(self._capacity)))
        if self.max_cardinality or self.cardinality is not None:
            settings.append(f"cardinality = {'max' if self.max_cardinality else self.cardinality}")
        for edges, word in (self.force, "forced"), (self.forbid, "forbidden"):
            settings += [f"{len(edges)} {word}"] * bool(edges)
        return settings

    def with_edges(self, tail: Any, head: Any, weights: Weights, capacities: Ints) -> Self:
        """The same vertices and settings, on other edges."""
        problem = self._copy()._set(_capacity=capacities, _origin=None)
        problem._set_edges(self.vertices, tail, head, weights)
        return problem._configure()

    def _set_edges(self, labels: Sequence[Hashable], tail: Any, head: Any, weights: Any) -> None:
        if weights is not None and not isinstance(weights, Weights):
            if is_series(weights):  # its index may name the edges by their ends
                self._set(vertices=labels, graph=listed_graph(labels, tail, head, None))
                weights = self._aligned(weights, "weights")
            else:
                weights = in_edge_order(weights, self._origin, len(tail), "weights")
            weights = _one_per_edge(weights, len(tail), "weights")
        graph = listed_graph(labels, tail, head, weights)
        self._set(vertices=labels, graph=graph, _may_be_floats=False)

    def _set_frame(self, table: ArrayTable, vertices: Any, weights: Any) -> None:
        """Take the edges from a frame's two columns, with the warnings that a file would get."""
        if table.width != 2 and len(table):
            raise InputError(
                f"a frame of edges must be m×2, not of shape {(len(table), table.width)}; "
                "Problem.from_frame picks its columns by name"
            )
        cells = table.cells(*range(table.width))
        if (missing := cells.missing()).any():
            raise cells.error(int(missing.argmax()), "the vertex is missing")
        labels, tail, head = number_edges(cells.values.reshape(-1, 2), vertices)
        del cells  # a copy of the frame, which the search for repeats need not sit beside
        self._set(_origin=Origin(len(table), table.pandas_index))
        self._set_edges(labels, tail, head, weights)
        if len(table):
            note_labels(table, (0, 1), labels, np.column_stack([tail, head]), None)
        settle_duplicates(self, None, table.notes)
        for note in table.notes:
            warn(with_keywords(note) + "; see Problem.from_frame" * ("--" in note))

    def _set_forced(self, force: Any) -> None:
        edges = self._positions(() if force is None else force, "force").tolist()
        counts = force.values() if isinstance(force, Mapping) else [1] * len(edges)
        floors = sorted(
            (edge, bounds.parse_count(count, f"the least count of edge {edge}", False))
            for edge, count in zip(edges, counts, strict=True)
        )
        least = {edge: count for edge, count in floors if count}
        self._set(force=tuple(least), _least=tuple(least.values()))

    def _new_weights(self, weights: Any) -> Any:
        if not isinstance(weights, Mapping):
            return weights
        edges = self._positions(weights, "weights")
        if len(set(edges)) < len(edges):
            twice = int(np.bincount(edges).argmax())
            raise InputError(f"weights names {self.edge_name(twice)} twice")
        new = Weights.parse(
            weights.values(), lambda at: f"the weight of {self.edge_name(edges[at])}"
        )
        source = np.arange(self.m)
        source[edges] = self.m + np.arange(len(edges))
        return self.graph.weights().followed_by(new)[source]

    def _configure(self, **options: Any) -> Self:
        if self.n > MAX_VERTICES:
            raise InputError(f"{self.n} vertices are beyond the limit of {MAX_VERTICES}")
        for name in options.keys() - DEFAULTS.keys():
            raise InputError(f"unknown setting {name!r}; choose from {', '.join(DEFAULTS)}")
        if "sense" in options:
            if options["sense"] not in ("max", "min"):
                raise InputError(f"sense is {options['sense']!r}; it must be 'max' or 'min'")
            self._set(sense=options["sense"])
        if "capacity" in options:
            self._set_capacity(options["capacity"])
        self._set_degrees(options)
        self._set_cardinality(options)
        self._check_total()
        if self.force:
            edges, counts = self.forced()
            for at in np.flatnonzero((capacity := self.capacities(edges)) < counts)[:1]:
                edge = edges[at]
                why = "forbidden" if edge in self.forbid else f"of capacity {capacity[at]}"
                raise InputError(f"{self.edge_name(edge)} is forced, but also {why}")
        return self

    def _check_total(self) -> None:
        listed = self.m if isinstance(self.graph, EdgeList) else self.n
        if (2 * self.n + listed) * MAX_COUNT <= MAX_TOTAL_COUNT:
            return
        each_edge = np.atleast_1d(self._capacity)
        if isinstance(self._capacity, int) and self._capacity < UNBOUNDED:
            each_edge = np.array([min(self._capacity * listed, 2 * MAX_TOTAL_COUNT)])
        bounds.check_total(self.upper_degrees, self._given_lower, each_edge)

    def _set_capacity(self, capacity: Any) -> None:
        if not bounds.is_sequence(capacity):
            self._set(_capacity=bounds.parse_count(capacity, "capacity"))
            return
        counts = bounds.parse_counts(
            _one_per_edge(self._aligned(capacity, "capacity"), self.m, "capacities"),
            lambda at: f"the capacity of {self.edge_name(at)}",
        )
        # With a capacity for each, a complete graph's edges are listed anyway.
        self._set(_capacity=counts, graph=self.graph.listed())

    def _set_degrees(self, options: dict[str, Any]) -> None:
        labels = self.vertices
        if "b" in options:
            self._set(upper_degrees=bounds.parse_degrees(options["b"], labels, "b", True))
        if "lower" in options:
            self._set(_given_lower=bounds.parse_degrees(options["lower"], labels, "lower", False))
        if "perfect" in options:
            self._set(perfect=bool(options["perfect"]))
        upper, lower = self.upper_degrees, self._given_lower
        for at in (lower > upper).nonzero()[0][:1].tolist():
            raise InputError(
                f"lower of vertex {labels[at]!r} is {lower[at]}, above its b of {upper[at]}"
            )
        for at in (upper == UNBOUNDED).nonzero()[0][:1].tolist() if self.perfect else ():
            raise InputError(f"b of vertex {labels[at]!r} is infinite, so it cannot be perfect")
        self._set(lower_degrees=upper if self.perfect else lower)

    def _set_cardinality(self, options: dict[str, Any]) -> None:
        if "max_cardinality" in options:
            self._set(max_cardinality=bool(options["max_cardinality"]))
        if "cardinality" in options:
            if (k := options["cardinality"]) is not None:
                k = bounds.parse_count(k, "cardinality", False, MAX_TOTAL_COUNT)
            self._set(cardinality=k)
        if self.max_cardinality and self.cardinality is not None:
            raise InputError("give max_cardinality or cardinality, not both")


def _with_warnings(problem: AnyProblem, notes: list[str]) -> AnyProblem:
    for note in notes:
        warn(with_keywords(note))
    return problem


def _one_per_edge(values: Any, m: int, name: str) -> Any:
    if not bounds.is_sequence(values) or isinstance(values, dict):
        raise InputError(f"{name} must be a sequence in the order of the edges")
    if hasattr(values, "mask") and np.ma.is_masked(values):
        raise InputError(
            f"{name} has a masked entry, at {values.mask.argmax()}; leave its edge out"
        )
    values = values if hasattr(values, "__len__") else list(values)
    if len(values) != m:
        raise InputError(f"there are {len(values)} {name} for {m} edges")
    return values


def _neighbor_count(k: Any) -> int:
    if not (count := bounds.parse_count(k, "neighbors", infinite=False)):
        raise InputError("neighbors is 0; it must be at least 1")
    return count


def _setting(name: str, counts: Ints) -> str:
    least, most = bounds.as_numbers(
        np.array([counts.min(), counts.max()] if len(counts) else [0, 0])
    )
    return f"{name} = {least}" if least == most else f"{name} = {least} to {most}"
