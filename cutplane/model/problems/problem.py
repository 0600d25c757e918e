"""`Problem`: the ways to state a problem, and what a user sees of one."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from cutplane.model.arrays import Ints
from cutplane.model.cuts.blossom import Blossom, labelled_blossom, odd_set, with_forced_edges
from cutplane.model.cuts.rows import inequality_rows
from cutplane.model.errors import InputError
from cutplane.model.graphs.graph import ALL, CompleteGraph
from cutplane.model.graphs.neighbors import best_at_each_vertex, nearest_pairs
from cutplane.model.limits import UNBOUNDED
from cutplane.model.markup import html_facts, html_table
from cutplane.model.numbers.weights import Weights
from cutplane.model.problems import bounds
from cutplane.model.problems.data import ProblemData
from cutplane.model.problems.duplicates import check_policy, repeat_note, settle_duplicates
from cutplane.model.problems.labels import distinct_labels, number_edges
from cutplane.model.problems.settings import DEFAULTS as DEFAULTS
from cutplane.model.problems.settings import configure, set_edges, set_forced, set_weights
from cutplane.model.wording import warn, with_keywords
from cutplane.tables.frames import is_frame
from cutplane.tables.inputs import frame_input, matrix_input, pair_input, points_input
from cutplane.tables.table import Options, TableGraph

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
        b: The greatest degree: a number, ``math.inf``, or a mapping from every label. If the
            labels are 0 … n-1, a sequence will do.
        lower: The least degree, likewise.
        capacity: How often an edge may be used: a number, ``math.inf``, or one for each edge.
        sense: ``"max"`` or ``"min"``.
        perfect: Require degree b exactly.
        vertices: Declares vertices that no edge touches.
        max_cardinality: Ask for the best among the solutions with the most edges.
        cardinality: Ask for the best solution with exactly this many edges.

    Attributes:
        n: The number of vertices.
        m: The number of edges.
        vertices: The labels, in order.
        force: The positions of the edges that must be used.
        forbid: The positions of those that must not. Each setting above is an attribute too.

    Raises:
        InputError: An edge, a weight or a bound is not valid. The message names it.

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
            ends, origin, notes = pair_input(edges, vertices)
            notes += repeat_note(*ends)
            self._set(_origin=origin)
            for note in notes:
                warn(with_keywords(note) + "; see Problem.from_frame" * ("--" in note))
        else:
            ends = number_edges(edges, vertices)
        set_edges(self, *ends, weights)
        settings = b, lower, capacity, sense, perfect, max_cardinality, cardinality
        configure(self, dict(zip(DEFAULTS, settings, strict=True)))

    @classmethod
    def from_indices(
        cls, vertices: Any, tail: Any, head: Any, weights: Any = None, **options: Any
    ) -> Self:
        """Return the problem whose edge e joins ``vertices[tail[e]]`` and ``vertices[head[e]]``.

        Args:
            vertices: The distinct labels.
            tail: Each edge's first end, as a position among the labels.
            head: Its second end.
            weights: One number for each edge. All are 1 by default.
            options: Any setting of `Problem`.

        Returns:
            The problem, with its vertices and edges in the given order.

        Raises:
            InputError: A label repeats, or an end is no position among the labels.

        >>> Problem.from_indices("abc", [0, 1], [1, 2]).edges
        [('a', 'b'), ('b', 'c')]
        """
        labels, ends = distinct_labels(vertices), (np.asarray(tail), np.asarray(head))
        if ends[0].ndim != 1 or ends[0].shape != ends[1].shape:
            raise InputError("tail and head must be flat sequences of the same length")
        for end in ends:
            if end.size and not (
                end.dtype.kind in "iu" and end.min() >= 0 and end.max() < len(labels)
            ):
                raise InputError(f"tail and head must hold integers from 0 to {len(labels) - 1}")
        problem = cls.__new__(cls)
        set_edges(problem, labels, ends[0].astype(np.int32), ends[1].astype(np.int32), weights)
        return configure(problem, DEFAULTS | options)

    @classmethod
    def from_networkx(cls, graph: Any, weight: str | None = _WEIGHT, **options: Any) -> Self:
        """Return the problem on a networkx graph.

        Args:
            graph: An undirected graph or multigraph.
            weight: The edge attribute that holds the weights. An edge without it weighs 1.
            options: Any setting of `Problem`. ``b`` and ``lower`` may name a node attribute, and
                ``capacity`` an edge attribute.

        Returns:
            The problem, with its edges in the order of ``graph.edges``.

        Raises:
            InputError: The graph is directed, or a weight or a bound is not valid.

        >>> import networkx
        >>> Problem.from_networkx(networkx.path_graph(3)).edges
        [(0, 1), (1, 2)]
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
                A mapping or a Series gives one for each, and may add vertices that no row has.
            column_b: The same for ``v``.
            options: Any setting of `Problem`. ``capacity`` may name a column, and ``vertices``
                declares vertices that no row has.

        Returns:
            The problem, with its edges in the order of the rows.

        Raises:
            InputError: A column is absent, or a cell is missing or no number. The message names it.

        >>> import pandas as pd
        >>> bids = pd.DataFrame({"who": ["ann", "bo"], "paper": ["p1", "p1"], "score": [9, 4]})
        >>> Problem.from_frame(bids, "who", "paper", "score").edges
        [('ann', 'p1'), ('bo', 'p1')]
        """
        check_policy(duplicates)
        given = Options(ends=(u, v), bipartite=bipartite, row_b=row_b, column_b=column_b)
        found, loads, settings, notes = frame_input(frame, weight, given, options)
        problem = settle_duplicates(cls._from_table(found, loads, settings), duplicates, notes)
        return problem._with_warnings(notes)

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

        Returns:
            The problem, with its edges row by row.

        Raises:
            InputError: An entry is no number, or the matrix is no graph though it is said to be.

        >>> Problem.from_matrix([[0, 2, 9], [2, 0, 8], [9, 8, 0]]).edges
        [(0, 1), (0, 2), (1, 2)]
        >>> Problem.from_matrix([[4, 1]]).edges
        [(('row', 0), ('column', 0)), (('row', 0), ('column', 1))]
        """
        given = Options(bipartite=bipartite, row_b=row_b, column_b=column_b)
        found, loads, settings, notes = matrix_input(matrix, labels, given, options)
        return cls._from_table(found, loads, settings)._with_warnings(notes)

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

        Returns:
            The problem, with its edges in the order of SciPy's ``pdist``, or of ``cdist``.

        Raises:
            InputError: A coordinate is missing, out of its range, text or an unordered category.

        >>> Problem.from_points([[0, 0], [3, 4], [6, 8]], radius=5).edges
        [(0, 1), (1, 2)]
        """
        k = None if neighbors is None else _neighbor_count(neighbors)
        given = Options(
            metric=str(metric), radius=radius, others=others, row_b=row_b, column_b=column_b
        )
        found, loads, settings, notes = points_input(points, k, vertices, labels, given, options)
        return cls._from_table(found, loads, settings)._with_warnings(notes)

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
        return configure(problem, settings)

    def _with_warnings(self, notes: list[str]) -> Self:
        for note in notes:
            warn(with_keywords(note))
        return self

    def replace(self, **options: Any) -> Self:
        """Return a variant with the same vertices and edges.

        An edge is named by a pair of labels, or by its position in `edges`.

        Args:
            options: Any setting of `Problem`, and three more. ``weights`` has one for each edge, or
                is a mapping from some edges. ``force`` lists the edges that must be used, or maps
                each to its least count. ``forbid`` lists those that must not. Both replace any
                earlier list.

        Returns:
            The new problem. This one stays as it is.

        Raises:
            InputError: An edge does not exist, or a setting is not valid.

        >>> Problem([("a", "b"), ("b", "c")], [3, 4]).replace(weights={0: 5}, force=[("b", "c")])
        <Problem: max, 3 vertices, 2 edges, b = 1, capacity = 1, 1 forced>
        """
        problem = self._copy()
        if (weights := options.pop("weights", None)) is not None:
            set_weights(problem, weights)
        if "force" in options:
            set_forced(problem, options.pop("force"))
        if "forbid" in options:
            forbid = options.pop("forbid")
            forbid = self._positions(() if forbid is None else forbid, "forbid").tolist()
            problem._set(forbid=tuple(sorted(set(forbid))))
        return configure(problem, options)

    def blossom(self, handle: Any, teeth: Any = (), slack_teeth: Any = ()) -> Blossom:
        """Return the blossom inequality on these vertices, with its right-hand side worked out.

        Args:
            handle: The labels of the vertices.
            teeth: Edges that leave the handle, as positions or pairs of labels.
            slack_teeth: Vertices of the handle whose slack counts as a tooth.

        Returns:
            The `Blossom`.

        Raises:
            InputError: A vertex or an edge does not exist, or these make no blossom.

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
        """Return the sparse problem on each vertex's edges of least weight.

        Args:
            k: How many edges each vertex keeps.

        Returns:
            The problem on those edges and the forced ones, whose optimum may be worse.

        Raises:
            InputError: ``k`` is not a whole number from 1.
        """
        k, graph = _neighbor_count(k), self.graph
        if isinstance(graph, CompleteGraph):
            kept = nearest_pairs(graph, k)
        else:
            kept = best_at_each_vertex(graph.tail, graph.head, -graph.weight.values, k)
        return self.on_edges(np.union1d(kept, self.force) if self.force else kept)

    @property
    def edges(self) -> list[tuple[Hashable, Hashable]]:
        """Each edge as a pair of labels. An edge's *position* is its index in this list."""
        return self.pairs(ALL)

    @property
    def weights(self) -> NDArray[Any]:
        """The weights, in the order of `edges`."""
        return self.graph.weights().numbers().copy()

    @property
    def b(self) -> dict[Hashable, int | float]:
        """Each vertex's greatest degree."""
        return dict(zip(self.vertices, bounds.as_numbers(self.upper_degrees), strict=True))

    @property
    def lower(self) -> dict[Hashable, int]:
        """Each vertex's least degree."""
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
        set_edges(problem, self.vertices, tail, head, weights)
        return configure(problem, {})


def _neighbor_count(k: Any) -> int:
    if not (count := bounds.parse_count(k, "neighbors", infinite=False)):
        raise InputError("neighbors is 0; it must be at least 1")
    return count


def _setting(name: str, counts: Ints) -> str:
    least, most = bounds.as_numbers(
        np.array([counts.min(), counts.max()] if len(counts) else [0, 0])
    )
    return f"{name} = {least}" if least == most else f"{name} = {least} to {most}"
