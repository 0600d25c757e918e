"""DIMACS networks: ``p min`` for a flow of least cost, and ``p max`` for a maximum flow."""

import numpy as np

from cutplane.applications.flows.model import Network, Terminals
from cutplane.formats.cells import Rows
from cutplane.formats.dimacs import DimacsFile, parse_dimacs
from cutplane.formats.numbers import numbers
from cutplane.formats.source import Source
from cutplane.model.arrays import Ints
from cutplane.model.numbers.rationals import Rationals


def read_dimacs_network(source: Source) -> tuple[Network, Terminals]:
    file = parse_dimacs(source, ("min", "max"))
    file.expect_tags("na")
    return (_least_cost(file), None) if file.kind == "min" else _maximum(file)


def _least_cost(file: DimacsFile) -> Network:
    nodes, arcs = file.lines("n"), file.edge_lines("a")
    nodes.expect_width(3, 3, "'n VERTEX SUPPLY'")
    arcs.expect_width(6, 6, "'a FROM TO LOWER CAPACITY COST'")
    labels = _vertices(file, nodes, 1)
    repeated = np.ones(len(labels), bool)
    repeated[np.unique(labels, return_index=True)[1]] = False
    nodes.columns(1).refuse(repeated, "vertex", "has a supply already")
    supply = _exact(nodes, 2, "supply").sum_by(labels - 1, file.n)
    lower, capacity = _exact(arcs, 3, "lower bound"), _exact(arcs, 4, "capacity")
    arcs.columns(4).refuse(
        (capacity - lower).numerators < 0, "capacity", "is below the lower bound"
    )
    costs = _exact(arcs, 5, "cost")
    return _network(file, arcs, capacity).changed(supply=supply, lower=lower, costs=costs)


def _maximum(file: DimacsFile) -> tuple[Network, Terminals]:
    nodes, arcs = file.lines("n"), file.edge_lines("a")
    nodes.expect_width(3, 3, "'n VERTEX s' or 'n VERTEX t'")
    arcs.expect_width(4, 4, "'a FROM TO CAPACITY'")
    roles = [role.lower() for role in nodes.columns(2).texts()]
    if sorted(roles) != ["s", "t"]:
        raise file.header.error(0, "a maximum flow needs one 'n VERTEX s' and one 'n VERTEX t'")
    labels = _vertices(file, nodes, 1).tolist()
    if labels[0] == labels[1]:
        raise nodes.error(1, f"vertex {labels[0]} is both the source and the sink")
    capacity = _exact(arcs, 3, "capacity")
    arcs.columns(3).refuse(capacity.numerators < 0, "capacity", "is negative")
    return _network(file, arcs, capacity), (labels[roles.index("s")], labels[roles.index("t")])


def _network(file: DimacsFile, arcs: Rows, capacity: Rationals) -> Network:
    tail, head = ((_vertices(file, arcs, end) - 1).astype(np.int32) for end in (1, 2))
    return Network.of_parts(range(1, file.n + 1), tail, head, capacity=capacity)


def _exact(rows: Rows, column: int, what: str) -> Rationals:
    return Rationals.parse(numbers(rows.columns(column), what))


def _vertices(file: DimacsFile, rows: Rows, column: int) -> Ints:
    return rows.columns(column).integers("vertex", 1, file.n)
