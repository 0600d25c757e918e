"""The transportation problem with convex costs: T1 and T2 of Desler and Hakimi's §V."""

from __future__ import annotations

import math
import sys
from collections import Counter
from collections.abc import Container, Hashable, Iterator
from dataclasses import dataclass, field
from itertools import compress, groupby, pairwise, product
from typing import Any, NamedTuple

import numpy as np

from cutplane.model.arrays import Ints, sum_by
from cutplane.model.errors import InputError
from cutplane.model.limits import UNBOUNDED
from cutplane.model.numbers.rationals import Exact, Rationals, plain
from cutplane.model.numbers.weights import Weights
from cutplane.model.problems.bounds import is_sequence, parse_count
from cutplane.model.problems.problem import Problem
from cutplane.model.results.result import Answer, Result
from cutplane.tables.frames import ArrayTable, is_frame

MAX_COST_VALUES = 5_000_000  # that tables and functions are read at, in all
ROUNDING = 8 * sys.float_info.epsilon  # by how much, relatively, computed floats may fall short
NUMBER = int, float  # the usual costs, which are quick to tell

Route = tuple[Hashable, Hashable]


class Range(NamedTuple):
    least: int
    most: int  # or UNBOUNDED


class Cell(NamedTuple):
    """The cost on one route, and the amounts that every bound together allows there."""

    route: Route
    cost: Any
    least: int
    most: int
    is_linear: bool

    @property
    def name(self) -> str:
        return _route_name(self.route)


class Transportation:
    """Ship whole amounts from sources to destinations at least cost.

    Args:
        costs: For each route, the price of a unit, a table of the total costs of 0, 1, 2, … units,
            or a function that gives the total cost of an amount. Totals must be convex, and a
            table's end limits the amount. Give them as ``{(source, destination): cost}``, as
            ``{source: {destination: cost}}``, or as a matrix or a data frame with a row for each
            source. A route that is left out, or that costs None or ``math.inf``, is closed.
        supply, demand: For each source and destination an exact amount, or a range (least, most).
            Each is a mapping from labels, or a sequence for the labels 0, 1, ….
        lower, capacity: The least and the most on a route: a number for all, or laid out as
            ``costs`` is.

    Raises:
        InputError: If a cost is not convex, a label is unknown, or bounds contradict each other.

    >>> Transportation([[lambda t: t * t, 3]], supply=[5], demand=[(0, 5), (1, 5)])
    <Transportation: 1 by 2, 2 routes>
    """

    def __init__(
        self, costs: Any, supply: Any, demand: Any, *, lower: Any = 0, capacity: Any = math.inf
    ) -> None:
        self.supply, self.demand = _ranges(supply, "supply"), _ranges(demand, "demand")
        self.cells = list(self._cells(costs, lower, capacity))
        if sum(c.most - c.least for c in self.cells if not c.is_linear) > MAX_COST_VALUES:
            raise InputError(
                f"the tables and functions would be read at over {MAX_COST_VALUES:,} amounts; "
                "bound every such route, or count in larger units"
            )
        self.cell_on = {cell.route: cell for cell in self.cells}
        self.totals = {cell.route: _total_costs(cell) for cell in self.cells if not cell.is_linear}
        # A table or a function may charge for shipping nothing, so its route is always listed.
        self.least_plan = {c.route: c.least for c in self.cells if c.least or not c.is_linear}
        self._set_branches()

    def __repr__(self) -> str:
        shape = f"{len(self.supply)} by {len(self.demand)}"
        return f"<Transportation: {shape}, {len(self.cells)} routes>"

    # What follows is the view that solvers and the checker take; it is not public interface.

    def ends(self) -> dict[tuple[str, Hashable], Range]:
        """Return the vertices of `branches`, with the ranges of their totals."""
        sides = ("source", self.supply), ("destination", self.demand)
        return {(side, label): total for side, totals in sides for label, total in totals.items()}

    def shipments(self, x: Ints) -> dict[Route, int]:
        """Return the plan that uses these branches, with its routes in the order of the cells."""
        amounts = sum_by(self.cell_of_branch, x, len(self.cells)).tolist()
        cells = zip(self.cells, amounts, strict=True)
        return {cell.route: cell.least + more for cell, more in cells if more or cell.least}

    def cheapest_branches(self, shipments: dict[Route, int]) -> Ints:
        """Return how often each branch is used, if each cell ships its amount at least cost."""
        left = [shipments.get(cell.route, 0) - cell.least for cell in self.cells]
        x, room = np.zeros(self.branches.m, np.int64), self.branches.capacities()
        used = np.flatnonzero(np.array(left, np.int64)[self.cell_of_branch])
        for branch in used[np.argsort(self.branches.graph.weights(used).values, kind="stable")]:
            cell = self.cell_of_branch[branch]
            x[branch] = min(left[cell], room[branch])
            left[cell] -= x[branch]
        return x

    def cost_of(self, shipments: dict[Route, int]) -> Exact:
        """Return the exact cost of a plan. A route that it leaves out ships its least."""
        plan = self.least_plan | shipments
        linear = [route for route in plan if route not in self.totals]
        prices = Rationals.parse([self.cell_on[route].cost for route in linear])
        convex = (costs[plan[r] - self.least_plan[r]] for r, costs in self.totals.items())
        return prices.dot(Rationals.of(plan[route] for route in linear)) + sum(convex)

    def _cells(self, costs: Any, lower: Any, capacity: Any) -> Iterator[Cell]:
        """Yield the open routes."""
        by_route = self._by_route(costs, "costs")
        routes = [route for route, cost in by_route.items() if not _is_closed(cost)]
        lowest = self._bounds(lower, "lower", routes, 0)
        highest = self._bounds(capacity, "capacity", routes, UNBOUNDED)
        for route in routes:
            cost, least, most = by_route[route], lowest.pop(route), highest[route]
            is_table = not isinstance(cost, NUMBER) and is_sequence(cost) and not callable(cost)
            if is_table:
                if hasattr(cost, "items"):
                    raise InputError(f"the table {_route_name(route)} must be a sequence")
                cost = list(cost)
                most = min(most, len(cost) - 1)
            if least > most:
                raise InputError(f"the route {_route_name(route)} cannot take its least, {least}")
            most = min(most, self.supply[route[0]].most, self.demand[route[1]].most)
            yield Cell(route, cost, least, max(least, most), not (is_table or callable(cost)))
        for route in (route for route, least in lowest.items() if least):
            raise InputError(f"the route {_route_name(route)} has a lower bound, but is closed")

    def _bounds(self, given: Any, name: str, routes: list[Route], default: int) -> dict[Route, int]:
        """Return a bound for each of these routes, and for any other that is given one."""
        infinite = default == UNBOUNDED
        if not (is_sequence(given) or is_frame(given)):
            return dict.fromkeys(routes, parse_count(given, name, infinite))
        return dict.fromkeys(routes, default) | {
            route: parse_count(bound, f"{name} {_route_name(route)}", infinite)
            for route, bound in self._by_route(given, name).items()
            if bound is not None
        }

    def _by_route(self, given: Any, name: str) -> dict[Route, Any]:
        """Return the entries of any of the layouts that ``costs`` may have, by route."""
        entries: dict[Route, Any] = {}
        if is_frame(given):
            given = _frame_entries(ArrayTable(given, name), self.demand)
        for key, row in _entries(given, self.supply, name):
            if key in self.supply:
                inner = _entries(row, self.demand, f"{name}[{key!r}]")
                entries |= {(key, destination): entry for destination, entry in inner}
            elif isinstance(key, tuple) and len(key) == 2 and key[0] in self.supply:
                entries[key] = row
            else:
                raise InputError(f"{name} has an entry for {key!r}, which has no supply")
        for _, destination in entries:
            if destination not in self.demand:
                raise InputError(f"{name} has an entry for {destination!r}, which has no demand")
        return entries

    def _set_branches(self) -> None:
        """Build §V's graph: beyond each cell's least amount, a branch for each slope of cost."""
        cell_of, slopes, lengths = [], [], []
        self.smoothed = False  # whether some slope dips, by a rounding error
        for at, cell in enumerate(self.cells):
            if cell.is_linear:
                runs = [(cell.cost, math.inf if cell.most == UNBOUNDED else cell.most - cell.least)]
            else:
                steps = [after - before for before, after in pairwise(self.totals[cell.route])]
                runs = [(slope, len(list(run))) for slope, run in groupby(steps)]
                self.smoothed |= steps != sorted(steps)
            for slope, length in runs:
                cell_of.append(at)
                slopes.append(slope)
                lengths.append(length)
        self.cell_of_branch = np.array(cell_of, np.int64)
        source = {label: at for at, label in enumerate(self.supply)}
        destination = {label: at for at, label in enumerate(self.demand, len(source))}
        tail = np.array([source[cell.route[0]] for cell in self.cells], int)
        head = np.array([destination[cell.route[1]] for cell in self.cells], int)
        left = dict(self._left_to_ship())
        self.branches = Problem.from_indices(
            list(left),
            tail[self.cell_of_branch],
            head[self.cell_of_branch],
            Weights.parse(slopes, lambda at: f"the cost {self.cells[cell_of[at]].name}"),
            b={end: math.inf if most == UNBOUNDED else most for end, (_, most) in left.items()},
            lower={end: least for end, (least, _) in left.items()},
            capacity=np.array(lengths, float),
            sense="min",
        )

    def _left_to_ship(self) -> Iterator[tuple[tuple[str, Hashable], Range]]:
        """Yield each end with its range, less the least amounts of its routes."""
        committed = totals_at_ends(self.least_plan)
        for (side, label), total in self.ends().items():
            if (taken := committed[side, label]) > total.most:
                raise InputError(
                    f"the lower bounds at {side} {label!r} total {taken}, above its {total.most}"
                )
            most = total.most if total.most == UNBOUNDED else total.most - taken
            yield (side, label), Range(max(total.least - taken, 0), most)


@dataclass(frozen=True, eq=False, kw_only=True)
class TransportResult(Answer):
    """The answer to a `Transportation`.

    Attributes:
        shipments: The amount on each route in use, or None without a solution.
        proof: The solved graph of branches, with the duals of the sources and destinations.
    """

    problem: Transportation = field(repr=False)
    shipments: dict[Route, int] | None = field(default=None, repr=False)
    proof: Result = field(repr=False)


def totals_at_ends(plan: dict[Route, int]) -> Counter[tuple[str, Hashable]]:
    """Return what a plan ships at each source and destination, keyed as `Transportation.ends`."""
    totals: Counter[tuple[str, Hashable]] = Counter()
    for (source, destination), amount in plan.items():
        totals["source", source] += amount
        totals["destination", destination] += amount
    return totals


def _total_costs(cell: Cell) -> Rationals:
    """Return the cost of each amount that a cell allows. Raises InputError unless it is convex."""
    amounts = range(cell.least, cell.most + 1)
    try:
        raw = list(map(cell.cost if callable(cell.cost) else cell.cost.__getitem__, amounts))
    except ArithmeticError as error:
        raise InputError(f"the cost {cell.name} fails by {cell.most} units: {error}") from error
    totals = Rationals.parse(raw, lambda at: f"the cost of {amounts[at]} {cell.name}")
    steps = np.diff(totals.numerators)
    dips = np.flatnonzero(steps[1:] < steps[:-1]).tolist()
    inexact = bool(dips) and any(isinstance(total, float | np.floating) for total in raw)
    for at in dips:
        before, here, after = totals[at : at + 3]
        if 2 * here - before - after > inexact * ROUNDING * max(map(abs, (before, here, after))):
            raise InputError(
                f"the cost {cell.name} is not convex: unit {amounts[at + 1]} adds "
                f"{plain(here - before)}, but the next adds only {plain(after - here)}"
            )
    return totals


def _ranges(given: Any, name: str) -> dict[Hashable, Range]:
    if not is_sequence(given):
        raise InputError(f"{name} must be a mapping from labels to amounts, or a sequence")
    ranges = {}
    for label, amount in given.items() if hasattr(given, "items") else enumerate(given):
        what = f"the {name} of {label!r}"
        pair = tuple(amount) if is_sequence(amount) else (amount, amount)
        if len(pair) != 2:
            raise InputError(f"{what} is {amount!r}; it must be an amount or a pair (least, most)")
        ranges[label] = total = Range(parse_count(pair[0], what, False), parse_count(pair[1], what))
        if total.least > total.most:
            raise InputError(f"{what} runs from {total.least} down to {total.most}")
    return ranges


def _entries(given: Any, labels: dict[Hashable, Range], name: str) -> list[tuple[Any, Any]]:
    """Return a mapping's items, or pair a sequence with these labels."""
    if hasattr(given, "items"):
        return list(given.items())
    if not is_sequence(given):
        raise InputError(f"{name} must be a mapping or a sequence, not {given!r}")
    values = given.tolist() if hasattr(given, "tolist") else list(given)
    if len(values) != len(labels):
        raise InputError(f"{name} has {len(values)} entries, where {len(labels)} are expected")
    return list(zip(labels, values, strict=True))


def _frame_entries(table: ArrayTable, destinations: Container[Hashable]) -> dict[Route, Any]:
    """Return the filled cells of a frame, whose index or first column names the sources."""
    rows, columns = table.index or range(len(table)), list(table.header or range(table.width))
    may_name = table.index is None and table.width > 0 and columns[0] not in destinations
    if first := int(may_name and not table.is_numeric(0)):
        rows = table.cells(0).values.tolist()
    routes = list(product(rows, columns[first:]))
    if len(set(routes)) < len(routes):
        raise table.error("two rows or two columns have the same label")
    cells = table.cells(*range(first, table.width))
    return dict(compress(zip(routes, cells.values.tolist(), strict=True), ~cells.missing()))


def _is_closed(cost: Any) -> bool:
    is_single = isinstance(cost, NUMBER) or not is_sequence(cost)
    return cost is None or (is_single and bool(cost == math.inf))


def _route_name(route: Route) -> str:
    return f"from {route[0]!r} to {route[1]!r}"
