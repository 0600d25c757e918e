"""`read`: a problem from a file in any format."""

import os
import warnings
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import partial
from typing import Any, NamedTuple

from cutplane.formats.blossom_iv import read_blossom_iv
from cutplane.formats.detection import detect_format
from cutplane.formats.dimacs import read_dimacs
from cutplane.formats.documents.problem import read_json
from cutplane.formats.errors import FilePath, blaming
from cutplane.formats.graph_markup import read_gml, read_graphml
from cutplane.formats.matrix_market import read_matrix_market
from cutplane.formats.options import Found, ReadOptions
from cutplane.formats.orlib import read_orlib
from cutplane.formats.pajek import read_pajek
from cutplane.formats.source import Source
from cutplane.formats.tables.degrees import read_degrees
from cutplane.formats.tables.reading import read_tabular
from cutplane.formats.tables.workbook import load_text_or_sheet
from cutplane.formats.tsplib import read_tsplib
from cutplane.model.errors import InputError
from cutplane.model.problems.bounds import parse_sides
from cutplane.model.problems.duplicates import check_policy, settle_duplicates
from cutplane.model.problems.problem import DEFAULTS, Problem
from cutplane.model.wording import listed, shown, with_keywords
from cutplane.tables.meaning import EDGES, MATRIX, POINTS


class Format(NamedTuple):
    """A reader, which also says how it read the file, and the `ReadOptions` that it heeds."""

    read: Callable[[Source, ReadOptions], Found]
    options: tuple[str, ...] = ()


READ_OPTIONS = tuple(field.name for field in fields(ReadOptions))
ATTRIBUTE_OPTIONS = ("weight", "empty_weight", "capacity")
FORMATS = {
    "table": Format(read_tabular, READ_OPTIONS),
    "edges": Format(partial(read_tabular, kind=EDGES), READ_OPTIONS),
    "matrix": Format(partial(read_tabular, kind=MATRIX), READ_OPTIONS),
    "points": Format(partial(read_tabular, kind=POINTS), READ_OPTIONS),
    "dimacs": Format(read_dimacs),
    "tsplib": Format(read_tsplib),
    "mtx": Format(read_matrix_market, ("bipartite",)),
    "graphml": Format(read_graphml, ATTRIBUTE_OPTIONS),
    "gml": Format(read_gml, ATTRIBUTE_OPTIONS),
    "pajek": Format(read_pajek),
    "orlib": Format(read_orlib),
    "blossom": Format(read_blossom_iv),
    "json": Format(read_json),
}
SYNONYMS = {"csv": "table", "tsv": "table", "xlsx": "table", "edgelist": "edges", "tsp": "tsplib"}


@dataclass(frozen=True)
class Reading:
    """A problem, ``how`` its file was read, and what else a user should know."""

    problem: Problem
    how: str
    notes: list[str]


def read(path: FilePath, format: str | None = None, **options: Any) -> Problem:
    """Read a problem from a file, whose format is found from its content unless it is given.

    Args:
        path: A text file, which may be gzipped, or a workbook.
        format: table, edges, matrix, points, dimacs, tsplib, mtx, graphml, gml, pajek, orlib,
            blossom or json.
        options: Any setting of `Problem`, where ``b`` and ``lower`` may be the path of a table
            and ``capacity`` the name of a column; ``neighbors``, to keep each vertex's nearest
            edges only; ``radius``, to keep a table's edges up to that weight; ``duplicates``, a
            policy for repeated pairs; ``row_b`` and ``column_b``, each a greatest degree or
            (least, most) for one of two sides; for points, ``columns`` and ``others``, the path
            of a second set; and ``weight``, ``ends``, ``empty_weight``, ``header``,
            ``delimiter``, ``decimal``, ``comments``, ``encoding``, ``sheet``, ``metric``,
            ``bipartite`` and ``totals``, which settle what a file leaves open.

    Returns:
        The problem. Whatever the reader had to assume or pass over is reported as a `UserWarning`.

    Raises:
        InputError: The file is faulty or ambiguous. The message names it, the line and the cause.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "roads.csv")
    ...     _ = path.write_text("from,to,km\\nUlm,Bonn,420\\n")
    ...     read(path, sense="min")
    <Problem: min, 2 vertices, 1 edges, b = 1, capacity = 1>
    """
    reading = read_with_notes(path, format, **options)
    for note in reading.notes:
        warnings.warn(f"{os.fspath(path)}: {with_keywords(note)}", stacklevel=2)
    return reading.problem


def read_with_notes(
    path: FilePath,
    format: str | None = None,
    neighbors: int | None = None,
    duplicates: str | None = None,
    **options: Any,
) -> Reading:
    check_policy(duplicates)
    how_to_read, settings = _sorted_options(options)
    chosen = None if format is None else _format_named(format)
    source = load_text_or_sheet(path, how_to_read)
    with blaming(path):
        reader = chosen or FORMATS[detect_format(source)]
        problem, how, rows = reader.read(source, how_to_read)
        how_to_read.expect_only(*reader.options, reading=how)
    for bound in ("b", "lower"):
        if isinstance(table := settings.get(bound), str | os.PathLike):
            settings[bound], notes = read_degrees(
                table, bound, problem.vertices, how_to_read.encoding
            )
            source.notes.extend(notes)
    if (loads := (how_to_read.row_b, how_to_read.column_b))[0] is not None or loads[1] is not None:
        if rows is None:
            raise source.error(
                "--row-b and --column-b need two sides: a matrix's rows and columns, an edge "
                f"list's two columns, or points and --others; this file was read as {how}"
            )
        settings |= parse_sides(problem.vertices, rows, loads, DEFAULTS | settings)
    problem = problem.replace(**settings) if settings else problem
    with blaming(path):
        problem = settle_duplicates(problem, duplicates, source.notes)
    return Reading(problem if neighbors is None else problem.nearest(neighbors), how, source.notes)


def _sorted_options(options: dict[str, Any]) -> tuple[ReadOptions, dict[str, Any]]:
    """Those about the file, and those about the problem. A capacity is either."""
    about_file = {
        name: options.pop(name)
        for name in READ_OPTIONS
        if name in options and (name != "capacity" or isinstance(options[name], str))
    }
    return ReadOptions(**about_file), options


def _format_named(name: str) -> Format:
    key = str(name).lower()
    if (key := SYNONYMS.get(key, key)) not in FORMATS:
        raise InputError(f"the format is {shown(name)}, not {listed(FORMATS, 'or', most=20)}")
    return FORMATS[key]
