"""What a problem is made of, as the solvers and the checker see it."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any, Self

import numpy as np

from cutplane.model.arrays import Ints, locate, magnitude, sum_by
from cutplane.model.errors import InputError, NotApplicableError
from cutplane.model.graphs.graph import ALL, EdgeList, Graph, Selection
from cutplane.model.limits import (
    MAX_WEIGHT,
    UNBOUNDED,
)
from cutplane.model.numbers.weights import Weights
from cutplane.model.problems.instance import Instance, TrueGains
from cutplane.model.problems.origin import Origin, in_edge_order, is_series
from cutplane.model.problems.positions import edge_positions, is_integer
from cutplane.model.wording import warn


class ProblemData:
    """Arrays that are known to be valid. `Problem` adds the ways in, and the user's view."""

    vertices: Sequence[Hashable]
    graph: Graph
    sense: str
    perfect: bool
    max_cardinality: bool
    cardinality: int | None
    # The bounds in vertex and edge order, with UNBOUNDED for infinity.
    upper_degrees: Ints
    lower_degrees: Ints
    _given_lower: Ints
    _capacity: Ints | int
    # Positions of edges, ascending.
    force: tuple[int, ...] = ()
    forbid: tuple[int, ...] = ()
    _least: tuple[int, ...] = ()  # how often each forced edge must be used
    _spent: tuple[Ints, Ints] | None = None  # of a `remainder`: what was `forced`
    _origin: Origin | None = None  # the table that the edges were read from
    _sides: tuple[str, str] = ("row", "column")  # what a file's two sides are called
    # How many vertices are rows, if a matrix was found to have two sides; 0 if two were asked for.
    _matrix_rows: int | None = None
    _may_be_floats: bool = False  # see `_with_binary_weights`

    @property
    def n(self) -> int:
        return self.graph.n

    @property
    def m(self) -> int:
        return self.graph.m

    def pairs(self, edges: Selection) -> list[tuple[Hashable, Hashable]]:
        """Return the labels of the ends of some edges, without listing the others.

        Args:
            edges: Positions in ``problem.edges``, as a sequence or a slice.

        Returns:
            A pair of labels for each.
        """
        tail, head = self.graph.ends(edges if isinstance(edges, slice) else np.asarray(edges, int))
        labels = self.vertices
        return [(labels[u], labels[v]) for u, v in zip(tail.tolist(), head.tolist(), strict=True)]

    @property
    def sign(self) -> int:
        return 1 if self.sense == "max" else -1

    def gains(self, edges: Selection = ALL) -> Weights:
        """The weights in maximising form."""
        weights = self.graph.weights(edges)
        return weights if self.sense == "max" else -weights

    def capacities(self, edges: Selection = ALL) -> Ints:
        if isinstance(self._capacity, int):
            size = len(range(self.m)[edges]) if isinstance(edges, slice) else len(edges)
            capacity = np.full(size, self._capacity, np.int64)
        else:
            capacity = self._capacity[edges]
        if not (self.forbid or self._spent):
            return capacity
        if edges is ALL:  # look up the few in the many
            capacity = capacity.copy()
            if self._spent:
                forced, counts = self._spent
                capacity[forced] -= counts * (capacity[forced] < UNBOUNDED)
            capacity[list(self.forbid)] = 0
            return capacity
        edges = np.arange(*edges.indices(self.m)) if isinstance(edges, slice) else edges
        if self._spent:
            at, spent = locate(self._spent[0], edges)
            capacity = capacity - self._spent[1][at] * (spent & (capacity < UNBOUNDED))
        return capacity * ~locate(np.array(self.forbid), edges)[1]

    def forced(self) -> tuple[Ints, Ints]:
        """The forced edges, and how often each must be used."""
        return np.array(self.force, np.int64), np.array(self._least, np.int64)

    def unforced(self) -> Self:
        return self._copy()._set(force=(), _least=()) if self.force else self

    def within(self, edges: Ints, least: Ints, most: Ints) -> Self:
        """With least ≤ x[edges] ≤ most as well, for distinct edges. No range may be empty."""
        problem, floors = self._copy(), dict(zip(self.force, self._least, strict=True))
        for edge, count in zip(edges[least > 0].tolist(), least[least > 0].tolist(), strict=True):
            floors[edge] = max(floors.get(edge, 0), count)
        if (capped := (most > 0) & (most < self.capacities(edges))).any():
            capacity = self._copy()._set(forbid=()).capacities().copy()
            capacity[edges[capped]] = most[capped]
            problem._set(_capacity=capacity, graph=self.graph.listed())
        force, forbid = sorted(floors), sorted({*self.forbid, *edges[most == 0].tolist()})
        return problem._set(
            force=tuple(force), _least=tuple(map(floors.get, force)), forbid=tuple(forbid)
        )

    def on_edges(self, edges: Ints) -> Self:
        """The problem on these edges alone, which ascend and include the forced ones."""
        capacity = self._capacity if isinstance(self._capacity, int) else self._capacity[edges]
        places = (locate(edges, np.array(chosen, np.int64)) for chosen in (self.force, self.forbid))
        force, forbid = (tuple(at[kept].tolist()) for at, kept in places)
        changed = {"_capacity": capacity, "force": force, "forbid": forbid}
        origin = self._origin and self._origin.on_edges(edges)
        return self._copy()._set(graph=self.graph.listed(edges), _origin=origin, **changed)

    def remainder(self) -> Self:
        """What is left to choose once the forced edges are in place.

        Where those edges alone exceed a b or the cardinality, that bound is negative.
        """
        if not self.force:
            return self
        edges, counts = self.forced()
        ends = np.concatenate(self.graph.ends(edges))
        taken = sum_by(ends, np.tile(counts, 2), self.n).astype(np.int64)
        upper, size = self.upper_degrees, self.cardinality
        lower = np.maximum(self.lower_degrees - taken, 0)
        return self.unforced()._set(
            _spent=(edges, counts),
            upper_degrees=np.where(upper == UNBOUNDED, upper, upper - taken),
            lower_degrees=lower,
            _given_lower=lower,
            perfect=False,
            cardinality=None if size is None else size - sum(self._least),
        )

    def instance(self, edges: Selection = ALL, unit: Fraction | None = None) -> Instance:
        """The problem on these edges, with gains rounded up to whole counts of ``unit``."""
        if self.force:
            raise NotApplicableError("this takes no problem with forced edges")
        gains, unit = self.gains(edges), unit or self.gain_unit()
        counts = gains.values if gains.unit == unit else gains.rounded_up(unit)
        if magnitude(counts) > MAX_WEIGHT:
            counts = np.clip(counts, -MAX_WEIGHT, MAX_WEIGHT)
        return Instance(
            *self.graph.ends(edges),
            gain=np.ascontiguousarray(counts, np.int64),
            capacity=self.capacities(edges),
            lower=self.lower_degrees,
            upper=self.upper_degrees,
            cardinality=self.cardinality,
            true_gains=None if gains.unit else TrueGains(gains, unit),
        )

    def gain_unit(self) -> Fraction:
        """The weights' own unit, or for floats without one, 2^-44 of the largest."""
        return self.graph.unit or Fraction(2) ** (math.frexp(self.graph.largest_weight())[1] - 44)

    def with_constant_gain(self, gain: int) -> Self:
        """The same constraints, with the objective 0 (feasibility) or 1 (cardinality)."""
        graph = self.graph.with_constant_weight(gain)
        return self._copy()._set(graph=graph, sense="max", max_cardinality=False)

    def with_graph(self, graph: Graph) -> Self:
        """The same settings on a graph with the same edges, which may weigh otherwise."""
        return self._copy()._set(graph=graph, _may_be_floats=False)

    def _with_binary_weights(self) -> Self | None:
        """Return the other problem that this one's file may stand for, or None if there is none.

        Versions 1 and 2 of the problem format wrote the float 0.1 and the decimal 0.1 alike. Such
        weights are read as decimals, but a stored proof may be about the floats.
        """
        if not self._may_be_floats:
            return None
        graph = self.graph.listed()
        floats = Weights(graph.weight.numbers().astype(float), None)
        return self.with_graph(replace(graph, weight=floats))

    def edge_name(self, edge: int) -> str:
        u, v = self.pairs(np.array([edge]))[0]
        return f"edge {edge} ({u!r}, {v!r})"

    def _positions(self, edges: Any, name: str) -> Ints:
        """Return the positions of edges given as positions or pairs of labels, in their order.

        Raises:
            InputError: An item names no edge, or several. The message begins with ``name``.
        """
        positions = edge_positions(edges, self.vertices, self._sides, self.graph, name)
        is_own = edges is self.force or edges is self.forbid
        if type(edges) is tuple and len(edges) == 2 and all(map(is_integer, edges)) and not is_own:
            with suppress(InputError):
                edge_positions([edges], self.vertices, self._sides, self.graph, name)
                warn(
                    f"{name}: {edges} is taken as two positions, but it is also a pair of labels; "
                    f"write {list(edges)} for the positions, or [{edges}] for that one edge"
                )
        if self._origin and self._origin.index is not None:
            self._origin.check_positions(edges, positions, name)
        return positions

    def _aligned(self, values: Any, name: str) -> Any:
        """Return a column of values in the order of the edges. Anything else comes back as it is.

        A pandas Series is aligned by its index, which labels the rows of the problem's frame or
        holds pairs of vertices. Other columns go by position, with a value for each edge or for
        each row of the table.
        """
        if is_series(values) and values.index.nlevels == 2 and len(values) == self.m:
            if (pairs := values.index.tolist()) == self.pairs(ALL):
                return values.to_numpy()
            with suppress(InputError):
                if len(set(positions := self._positions(pairs, name))) == self.m:
                    return values.to_numpy()[np.argsort(positions)]
        return in_edge_order(values, self._origin, self.m, name)

    def _column(self, name: str) -> Any:
        """Return another column of the problem's table: a number for each edge, exactly as typed.

        Raises:
            InputError: The problem has no table, or that has no such column of numbers.
        """
        if self._origin is None or self._origin.table is None:
            raise InputError(
                f"there is no column {name!r}: this problem was not read from a table that has "
                "a row for each edge"
            )
        return self._origin.gather(partial(self._origin.table().numbers, name), f"column {name!r}")

    @classmethod
    def _of(cls, instance: Instance) -> Self:
        """Return an instance as a problem of its own, on the vertices 0 … n-1."""
        weights = instance.true_gains.weights if instance.true_gains else Weights(instance.gain)
        return cls.__new__(cls)._set(
            vertices=range(instance.n),
            graph=EdgeList(instance.n, instance.tail, instance.head, weights),
            sense="max",
            perfect=False,
            max_cardinality=False,
            cardinality=instance.cardinality,
            upper_degrees=instance.upper,
            lower_degrees=instance.lower,
            _given_lower=instance.lower,
            _capacity=instance.capacity,
        )

    def _copy(self) -> Self:
        return type(self).__new__(type(self))._set(**vars(self))

    def _set(self, **fields: Any) -> Self:
        """The one way to write a field, for a problem that nobody has seen yet."""
        vars(self).update(fields)
        return self
