"""Telling whether a table lists edges, is a cost matrix or lists points."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from cutplane.formats.options import ReadOptions
from cutplane.formats.source import Source
from cutplane.formats.tables.column_names import LIKE_WEIGHT
from cutplane.formats.tables.costs import matrix_problem
from cutplane.formats.tables.edges import edge_problem, named_ends
from cutplane.formats.tables.header import has_fractions, mostly_numbers
from cutplane.formats.tables.points import named_axes, point_problem
from cutplane.formats.tables.table import Table, read_table
from cutplane.model.problem import Problem

Kind: TypeAlias = Callable[[Table, ReadOptions], tuple[Problem, str]]

NETWORKX_DATA = re.compile(rb" \{(?:'weight': ([^,{}\s]+))?\}$", re.MULTILINE)
TABLE_OPTIONS = ("delimiter", "decimal", "comments", "header")
OPTIONS: dict[Kind, tuple[str, ...]] = {
    edge_problem: ("ends", "weight", "empty_weight", "capacity"),
    matrix_problem: ("bipartite",),
    point_problem: ("metric",),
}


def read_tabular(
    source: Source, options: ReadOptions, kind: Kind | None = None
) -> tuple[Problem, str]:
    table = read_table(_without_dictionaries(source), options)
    kind = kind or _asked_for(options) or _apparent(table)
    problem, how = kind(table, options)
    options.expect_only(*TABLE_OPTIONS, *OPTIONS[kind], reading=how)
    return problem, f"{how} ({table.dialect})"


def _without_dictionaries(source: Source) -> Source:
    """networkx's `write_edgelist` writes ``a b {'weight': 3}`` for ``a b 3``."""
    if not source.data[-100:].rstrip().endswith(b"}"):
        return source
    data = NETWORKX_DATA.sub(rb" \1", source.data)
    if (at := data.find(b" {'")) >= 0:
        cause = "of networkx's dictionaries, only {'weight': NUMBER} is read; save it as GraphML"
        raise source.error(cause, data.count(b"\n", 0, at) + 1)
    return replace(source, data=data)


def _asked_for(options: ReadOptions) -> Kind | None:
    return next((kind for kind, names in OPTIONS.items() if options.given() & set(names)), None)


def _apparent(table: Table) -> Kind:
    if named_ends(table) or not len(table):
        return edge_problem
    if table.names and table.names[1:] == table.cells(0)[: table.width].texts():
        return matrix_problem
    if named_axes(table) and not table.named(LIKE_WEIGHT):
        return point_problem
    numeric = [mostly_numbers(table.sample(j)) for j in range(min(table.width, 10))]
    has_corner = bool(table.names) and 0 in table.named({""})
    if has_corner and not numeric[0] and any(numeric[1:3]):
        return matrix_problem
    if table.width < 2 or table.named(LIKE_WEIGHT) or not all(numeric[1:]):
        return edge_problem
    if has_corner and len(table) == table.width - 1:
        return matrix_problem
    if numeric[0] and len(table) == table.width > 3:
        return matrix_problem
    if _could_be_edges(table, numeric[0]):
        return edge_problem
    raise table.source.error(
        "this table could be a cost matrix, a list of points or a list of edges; "
        "say --format matrix, --format points or --format edges"
    )


def _could_be_edges(table: Table, numbered: bool) -> bool:
    """In a table of numbers, vertices are whole ones, and a distance matrix is symmetric."""
    if any(has_fractions(table.sample(j)) for j in range(2)):
        return False
    if numbered and len(table) == table.width == 3:
        square = table.cells(0, 1, 2).parsed[0].reshape(3, 3)
        return not np.array_equal(square, square.T)
    return numbered or table.width == 2 or (table.width == 3 and not table.names)
