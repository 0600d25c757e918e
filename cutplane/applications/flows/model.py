"""A directed network, with or without gains; its flows; and a b-matching's relaxation as one."""

from __future__ import annotations

import copy
import math
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Self, TypeAlias

import numpy as np

from cutplane.model.arrays import Ints, Mask, Vertices, exact_product
from cutplane.model.deadline import Deadline, until_deadline
from cutplane.model.errors import InputError, NotApplicableError
from cutplane.model.limits import UNBOUNDED
from cutplane.model.numbers.rationals import Exact, Rationals, plain
from cutplane.model.problems.bounds import is_sequence
from cutplane.model.problems.labels import number_edges
from cutplane.model.problems.problem import Problem
from cutplane.model.results.result import Answer, Status

Terminals: TypeAlias = tuple[Hashable, Hashable] | None  # the source and sink of a maximum flow


class Network:
    """Minimise cost·x over lower ≤ x ≤ capacity, with outflow - inflow = supply at each vertex.

    Args:
        arcs: Pairs (from, to) of hashable labels. ``None`` is the world outside, which gives and
            takes any amount: an arc to it stores a surplus, and one from it buys in.
        costs: The cost of a unit of flow, of any sign.
        supply: A mapping from labels to what they supply. A demand is negative; the rest have 0.
        capacity: The greatest flow, or ``math.inf``.
        lower: The least flow.
        gains: An arc that takes x from its tail delivers gain × x to its head.
        vertices: Declares vertices that no arc touches.

    ``costs``, ``capacity``, ``lower`` and ``gains`` each take a number, or one for each arc. All
    numbers are held exactly, and a float counts as the decimal that it prints as.

    Raises:
        InputError: If a number is not valid, a gain is 0, or a supply is for an unknown vertex.

    >>> Network([("mine", "port"), ("mine", None)], [4, 1], supply={"mine": 5, "port": -3})
    <Network: 2 vertices, 2 arcs>
    """

    vertices: Sequence[Hashable]
    tail: Vertices  # the outside is vertex n
    head: Vertices
    costs: Rationals
    supply: Rationals
    lower: Rationals
    capacity: Rationals  # 0 where ``unlimited``
    unlimited: Mask
    gains: Rationals

    def __init__(
        self,
        arcs: Any,
        costs: Any = 0,
        *,
        supply: Any = None,
        capacity: Any = math.inf,
        lower: Any = 0,
        gains: Any = 1,
        vertices: Any = None,
    ) -> None:
        self._set_arcs(*number_edges(arcs, vertices))
        self.costs = self._per_arc(costs, "cost")
        self.lower = self._per_arc(lower, "lower bound")
        self.gains = self._per_arc(gains, "gain")
        self._set_capacity(capacity)
        self._set_supply({} if supply is None else supply)
        for arc in np.flatnonzero(self.gains.numerators == 0)[:1]:
            raise InputError(f"the gain of {self.arc_name(arc)} is 0; lead the arc to None instead")

    @classmethod
    def from_networkx(
        cls,
        graph: Any,
        weight: str = "weight",
        capacity: str = "capacity",
        demand: str = "demand",
        gain: str = "gain",
    ) -> Self:
        """Make the network of a directed graph, with the attributes of networkx's own flows.

        Args:
            graph: A networkx ``DiGraph`` or ``MultiDiGraph``.
            weight, capacity, gain: The names of edge attributes, which default to 0, inf and 1.
            demand: The name of the node attribute that is minus the supply.

        Returns:
            The network, with its arcs in the order of ``graph.edges``.

        Raises:
            InputError: If the graph is undirected, or an attribute is not a valid number.
        """
        if not graph.is_directed():
            raise InputError("the graph is undirected; pass graph.to_directed()")
        arcs = list(graph.edges(data=True))
        network = cls(
            [arc[:2] for arc in arcs],
            [data.get(weight, 0) for _, _, data in arcs],
            supply=dict(graph.nodes(data=demand, default=0)),
            capacity=[data.get(capacity, math.inf) for _, _, data in arcs],
            gains=[data.get(gain, 1) for _, _, data in arcs],
            vertices=list(graph),
        )
        return network.changed(supply=-network.supply)

    @property
    def n(self) -> int:
        """The number of vertices."""
        return len(self.vertices)

    @property
    def m(self) -> int:
        """The number of arcs."""
        return len(self.tail)

    @property
    def arcs(self) -> list[tuple[Hashable, Hashable]]:
        """Each arc as (from, to)."""
        labels = [*self.vertices, None]
        ends = zip(self.tail.tolist(), self.head.tolist(), strict=True)
        return [(labels[u], labels[v]) for u, v in ends]

    def __repr__(self) -> str:
        gains = ", with gains" if self.has_gains else ""
        return f"<Network: {self.n} vertices, {self.m} arcs{gains}>"

    # What follows is the view that solvers and the checker take; it is not public interface.

    @classmethod
    def of_parts(
        cls, vertices: Sequence[Hashable], tail: Vertices, head: Vertices, **parts: Any
    ) -> Self:
        """Return a network with these attributes, unchecked. Gains default to 1, the rest to 0."""
        network, m = cls.__new__(cls), len(tail)
        network.vertices, network.tail, network.head = vertices, tail, head
        network.costs = network.lower = network.capacity = Rationals.zeros(m)
        network.supply, network.gains = Rationals.zeros(network.n), Rationals(np.ones(m, np.int64))
        network.unlimited = np.zeros(m, bool)
        return network.changed(**parts)

    def changed(self, **parts: Any) -> Self:
        network = copy.copy(self)
        vars(network).update(parts)
        return network

    @property
    def has_gains(self) -> bool:
        return bool((self.gains.numerators != self.gains.denominator).any())

    @property
    def has_outside(self) -> bool:
        return self.n in self.tail or self.n in self.head

    def net_outflow(self, x: Rationals) -> Rationals:
        size = self.n + 1
        return (x.sum_by(self.tail, size) - (x * self.gains).sum_by(self.head, size))[:-1]

    def reduced_costs(self, potentials: Rationals) -> Rationals:
        padded = potentials.followed_by(Rationals.zeros(1))
        return self.costs - padded[self.tail] + self.gains * padded[self.head]

    def columns(self, arcs: Ints, deadline: Deadline) -> Iterator[dict[int, Fraction]]:
        """Yield these arcs' nonzero entries by vertex. Raises TimeoutError at the deadline."""
        ends, outside = (self.tail[arcs].tolist(), self.head[arcs].tolist()), self.n
        for tail, head, gain in until_deadline(zip(*ends, self.gains[arcs], strict=True), deadline):
            entries = {tail: 1 - gain} if tail == head else {tail: 1, head: -gain}
            yield {v: Fraction(a) for v, a in entries.items() if a and v != outside}

    def without_costs(self) -> Self:
        return self.changed(costs=Rationals.zeros(self.m))

    def recession(self) -> Self:
        """Return the network of the directions, scaled to 1, in which a flow can grow for ever."""
        return self.changed(
            supply=Rationals.zeros(self.n),
            lower=Rationals.zeros(self.m),
            capacity=Rationals(self.unlimited.astype(np.int64)),
            unlimited=np.zeros(self.m, bool),
        )

    def with_return_arc(self, source: Hashable, sink: Hashable) -> Self:
        """Return the circulation whose least cost is minus the greatest flow between these two."""
        if self.has_gains or self.has_outside:
            raise InputError("a maximum flow needs a network with no gains, and no arcs at None")
        for name, label in (("source", source), ("sink", sink)):
            if label not in self.vertices:
                raise InputError(f"the {name} {label!r} is not a vertex")
        if source == sink:
            raise InputError(f"{source!r} is both the source and the sink")
        first, last = self.vertices.index(source), self.vertices.index(sink)
        most_forced_back = abs(self.lower).sum()
        return self.changed(
            tail=np.append(self.tail, last).astype(np.int32),
            head=np.append(self.head, first).astype(np.int32),
            costs=Rationals(np.append(np.zeros(self.m, np.int64), -1)),
            supply=Rationals.zeros(self.n),
            lower=self.lower.followed_by(Rationals.of([-most_forced_back])),
            capacity=self.capacity.followed_by(Rationals.zeros(1)),
            unlimited=np.append(self.unlimited, True),
            gains=Rationals(np.ones(self.m + 1, np.int64)),
        )

    def arc_name(self, arc: int) -> str:
        u, v = ([*self.vertices, None][end[arc]] for end in (self.tail, self.head))
        return f"arc {arc} ({u!r}, {v!r})"

    def _set_arcs(self, labels: Sequence[Hashable], tail: Vertices, head: Vertices) -> None:
        self.vertices = [label for label in labels if label is not None]
        if len(labels) > self.n:
            number = np.insert(np.arange(self.n, dtype=np.int32), labels.index(None), self.n)
            tail, head = number[tail], number[head]
        self.tail, self.head = tail, head
        for arc in np.flatnonzero((tail == self.n) & (head == self.n))[:1]:
            raise InputError(f"arc {arc} leads from None to None, and touches no vertex")

    def _per_arc(self, given: Any, name: str) -> Rationals:
        if not is_sequence(given):
            return Rationals.parse([given], lambda _: f"the {name}")[np.zeros(self.m, int)]
        if isinstance(given, Mapping):
            raise InputError(f"the {name}s must be a sequence in the order of the arcs")
        given = given if hasattr(given, "__len__") else list(given)
        if len(given) != self.m:
            raise InputError(f"there are {len(given)} values of {name} for {self.m} arcs")
        return Rationals.parse(given, lambda arc: f"the {name} of {self.arc_name(arc)}")

    def _set_capacity(self, given: Any) -> None:
        endless: Any
        if isinstance(given, np.ndarray) and given.dtype.kind in "iuf":
            endless = given == math.inf
            given = np.where(endless, 0, given)
        elif is_sequence(given) and not isinstance(given, Mapping):
            given = list(given)
            endless = [_is_infinite(value) for value in given]
            given = [0 if _is_infinite(value) else value for value in given]
        elif endless := _is_infinite(given):
            given = 0
        self.capacity = self._per_arc(given, "capacity")
        self.unlimited = np.broadcast_to(np.array(endless, bool), self.m).copy()
        crossed = ((self.capacity - self.lower).numerators < 0) & ~self.unlimited
        for arc in np.flatnonzero(crossed)[:1]:
            raise InputError(
                f"the capacity of {self.arc_name(arc)} is {plain(self.capacity[arc])}, "
                f"below its lower bound of {plain(self.lower[arc])}"
            )

    def _set_supply(self, given: Any) -> None:
        if not hasattr(given, "items"):
            raise InputError("supply must be a mapping from labels to numbers")
        supply = dict.fromkeys(self.vertices, 0)
        for label, amount in given.items():
            if label not in supply:
                raise InputError(
                    f"supply has an entry for {label!r}, which no arc touches and which is not "
                    "declared in vertices"
                )
            supply[label] = amount
        self.supply = Rationals.parse(
            supply.values(), lambda at: f"the supply of vertex {self.vertices[at]!r}"
        )


@dataclass(frozen=True, eq=False)
class FlowCertificate:
    """A potential π for each vertex, which prices an arc at π(tail) - gain × π(head).

    What is left of an arc's cost is charged to its bounds, so any potentials give a lower bound.
    For an infeasible problem they bound the zero objective above zero. An unbounded one has a
    ``ray`` instead: a flow of negative cost that can be added any number of times.
    """

    potentials: Rationals | None = None
    ray: Rationals | None = None


@dataclass(frozen=True, eq=False)
class FlowOutcome:
    """A solver's claim. Without a ``ray``, "unbounded" says only that no bound is finite."""

    status: Status
    x: Rationals | None = None
    potentials: Rationals | None = None
    counts: dict[str, int] = field(default_factory=dict)
    ray: Rationals | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class FlowResult(Answer):
    """The answer to a `Network`.

    Attributes:
        x: The exact flow that enters each arc, or None.
        certificate: The ``potentials``, in the order of the vertices, or an unbounded ``ray``.
        terminals: The source and the sink, if this is a maximum flow.
        cut: The source's side of the cut that proves a maximum flow's bound.
    """

    problem: Network = field(repr=False)
    x: Rationals | None = field(default=None, repr=False)
    certificate: FlowCertificate | None = field(default=None, repr=False)
    terminals: Terminals = None
    cut: tuple[Hashable, ...] | None = field(default=None, repr=False)

    @property
    def arcs(self) -> list[tuple[Hashable, Hashable, Exact]]:
        """The arcs in use, as (from, to, flow), in the order of the network's arcs."""
        if self.x is None:
            return []
        return [(*arc, flow) for arc, flow in zip(self.problem.arcs, self.x, strict=True) if flow]


def _is_infinite(value: Any) -> bool:
    return not hasattr(value, "__len__") and bool(value == math.inf)


@dataclass(frozen=True, eq=False, kw_only=True)
class RelaxationResult(Answer):
    """``x`` is how much of each edge is used. ``flow`` is the solved network, with the duals."""

    problem: Problem = field(repr=False)
    x: Rationals | None = field(default=None, repr=False)
    flow: FlowResult = field(repr=False)


def relaxation_network(problem: Problem) -> Network:
    """Return the network whose least-cost flows are the problem's best fractional solutions.

    An edge is an arc of gain -1, which draws on both ends, and each degree comes from outside.
    Floats with no common unit are rounded, in the sense that keeps the value a bound.
    """
    if problem.max_cardinality or problem.cardinality is not None:
        raise NotApplicableError("the half-integral relaxation has no room for a cardinality")
    instance, unit, n = problem.instance(), problem.gain_unit(), problem.n
    capacity = np.append(instance.capacity, instance.upper)
    costs = Rationals(exact_product(-instance.gain, unit.numerator), unit.denominator)
    return Network.of_parts(
        vertices=problem.vertices,
        tail=np.append(instance.tail, np.full(n, n, np.int32)),
        head=np.append(instance.head, np.arange(n, dtype=np.int32)),
        costs=costs.followed_by(Rationals.zeros(n)),
        lower=Rationals.zeros(problem.m).followed_by(Rationals(instance.lower)),
        capacity=Rationals(capacity).where(capacity < UNBOUNDED),
        unlimited=capacity == UNBOUNDED,
        gains=Rationals(np.repeat([-1, 1], [problem.m, n])),
    )
