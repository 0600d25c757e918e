"""``cutplane postman``."""

from collections.abc import Hashable
from dataclasses import fields
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cutplane.cli import answers
from cutplane.cli.answers import Exit
from cutplane.cli.options import File, ProblemOptions, read_file
from cutplane.cli.terminal import print_field
from cutplane.model.errors import InputError

if TYPE_CHECKING:
    from cutplane.model.problems.problem import Problem

METHODS = "For the matching: primal-dual, lp, or another method of solve that gives a proof."
OF_MATCHINGS = {"b", "lower", "perfect", "capacity", "minimise", "maximise", "row_b", "column_b"}
OF_MATCHINGS |= {"max_cardinality", "cardinality", "force", "forbid", "set_weight"}
# The options of `solve` that say how to read a graph.
GRAPH_OPTIONS = tuple(f.name for f in fields(ProblemOptions) if f.name not in OF_MATCHINGS)
GraphOptions: Any = answers.some_options(*GRAPH_OPTIONS)


def postman(
    context: typer.Context,
    file: File,
    graph_options: GraphOptions,
    run: answers.RunOptions,
    method: Annotated[str, typer.Option(metavar="NAME", help=METHODS)] = "primal-dual",
    start: Annotated[
        str | None, typer.Option(metavar="VERTEX", help="Where the route begins and ends.")
    ] = None,
    chains: Annotated[
        int | None, typer.Option(metavar="P", help="Up to P routes, which may end anywhere.")
    ] = None,
    only: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="Leave out the edges that have 0 there.")
    ] = None,
) -> Exit:
    """Find the shortest closed route that walks every edge of a graph."""
    from cutplane.applications.routes.solve import chain_cover, postman
    from cutplane.formats.errors import counted

    run.check(context, method, file, graph_options.others)
    keywords = ProblemOptions(**vars(graph_options)).keywords()
    graph, first = read_problem(file, run.json, start, chains, only, **keywords)
    if chains is None:
        result = postman(graph, method, run.time_limit, start=first, lp=run.lp)
    else:
        result = chain_cover(graph, chains, method, run.time_limit, lp=run.lp)
    lines = [] if result.x is None else [("Repeated", counted(int((result.x > 1).sum()), "edge"))]
    lines += [("Route", " - ".join(map(str, walk.vertices))) for walk in result.routes]
    steps = [
        (number, *ends, edge)
        for number, walk in enumerate(result.routes, 1)
        for ends, edge in zip(pairwise(walk.vertices), walk.edges, strict=True)
    ]
    table = answers.Table(("route", "from", "to", "index"), steps)
    return run.report(result, table, lines)


def read_problem(
    file: Path,
    json: bool = False,
    start: str | None = None,
    chains: int | None = None,
    only: str | None = None,
    **keywords: Any,
) -> tuple["Problem", Hashable | None]:
    """Return the graph in a file and the label that ``start`` spells, and print what was read."""
    from cutplane.formats.errors import counted

    if start is not None and chains is not None:
        raise InputError("give --start or --chains, not both")
    if chains is not None and chains < 1:
        raise InputError(f"chains is {chains}; it must be at least 1")
    graph = read_file(file, keywords, json)
    if only is not None:
        graph = _marked_edges(graph, file, keywords, only)
    kind = "closed route" if chains is None else f"cover by {counted(chains, 'route')}"
    size = f"{counted(graph.n, 'vertex', 'vertices')}, {counted(graph.m, 'edge')}"
    print_field("Problem", f"shortest {kind}; {size}", stderr=json)
    return graph, next((label for label in graph.vertices if start and str(label) == start), start)


def _marked_edges(graph: "Problem", file: Path, keywords: dict[str, Any], column: str) -> "Problem":
    """Return the graph without the edges that have 0 in this column of its file."""
    from cutplane.formats.reading import read_with_notes

    keywords = keywords | {"weight": column}
    marks = read_with_notes(file, **keywords).problem
    if marks.edges != graph.edges:
        raise InputError(f"with these options, the column {column!r} does not give the same edges")
    kept = marks.weights.nonzero()[0]
    return graph.from_indices(graph.vertices, *graph.graph.ends(kept), graph.graph.weights(kept))
