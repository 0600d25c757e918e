"""``cutplane flow``, ``postman``, ``transport`` and ``transversal``.

Each command has a function that reads its problem, which ``cutplane verify`` calls too.
"""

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
from cutplane.model.wording import counted, listed

if TYPE_CHECKING:
    from cutplane.applications.reading import NetworkFile
    from cutplane.applications.transportation.model import Transportation
    from cutplane.applications.transversals.model import SetFamilies
    from cutplane.model.problems.problem import Problem

FLOW_METHODS = "network-simplex, primal-dual, gains-simplex or lp. Default: by the problem."
POSTMAN_METHODS = (
    "For the matching: primal-dual, lp, or another method of solve that gives a proof."
)
TRANSPORT_METHODS = "desler-hakimi, desler-hakimi-basic, desler-hakimi-revised, primal-dual or lp."
OF_MATCHINGS = {"b", "lower", "perfect", "capacity", "minimise", "maximise", "row_b", "column_b"}
OF_MATCHINGS |= {"max_cardinality", "cardinality", "force", "forbid", "set_weight"}
# The options of `solve` that say how to read a graph.
GRAPH_OPTIONS = tuple(f.name for f in fields(ProblemOptions) if f.name not in OF_MATCHINGS)
GraphOptions: Any = answers.some_options(*GRAPH_OPTIONS)
TABLE_OPTIONS = ("encoding", "sheet", "delimiter", "decimal", "comments")
TableOptions: Any = answers.some_options(*TABLE_OPTIONS)
TextOptions: Any = answers.some_options("encoding")


def flow(
    context: typer.Context,
    file: File,
    file_options: TextOptions,
    run: answers.RunOptions,
    method: Annotated[str | None, typer.Option(metavar="NAME", help=FLOW_METHODS)] = None,
) -> Exit:
    """Find a flow of least cost or a maximum flow, in a DIMACS or JSON network."""
    from cutplane.applications.flows.solve import max_flow, min_cost_flow
    from cutplane.model.numbers.rationals import plain

    run.check(context, method, file)
    network, terminals = read_flow(file, run.json, **vars(file_options))
    if terminals:
        result = max_flow(network, *terminals, method or "primal-dual", run.time_limit, lp=run.lp)
    else:
        result = min_cost_flow(network, method, run.time_limit, lp=run.lp)
    rows = [
        (*("(outside)" if end is None else end for end in ends), plain(amount))
        for *ends, amount in result.arcs
    ]
    table = answers.Table(("from", "to", "flow"), rows, "<<>")
    lines = [("Cut", f"around {listed(map(str, result.cut))}")] if result.cut else []
    return run.report(result, table, lines)


def read_flow(file: Path, json: bool = False, **options: Any) -> "NetworkFile":
    """Return the network in a file with any source and sink, and print what was read."""
    from cutplane.applications.reading import read_network

    with answers.printing_notes():
        network, terminals = found = read_network(file, **options)
    kind = "flow of least cost" + ", with gains" * network.has_gains
    if terminals:
        kind = f"maximum flow from {terminals[0]} to {terminals[1]}"
    size = f"{counted(network.n, 'vertex', 'vertices')}, {counted(network.m, 'arc')}"
    print_field("Problem", f"{kind}; {size}", stderr=json)
    return found


def postman(
    context: typer.Context,
    file: File,
    graph_options: GraphOptions,
    run: answers.RunOptions,
    method: Annotated[str, typer.Option(metavar="NAME", help=POSTMAN_METHODS)] = "primal-dual",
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

    run.check(context, method, file, graph_options.others)
    keywords = ProblemOptions(**vars(graph_options)).keywords()
    graph, first = read_routes(file, run.json, start, chains, only, **keywords)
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


def read_routes(
    file: Path,
    json: bool = False,
    start: str | None = None,
    chains: int | None = None,
    only: str | None = None,
    **keywords: Any,
) -> tuple["Problem", Hashable | None]:
    """Return the graph in a file and the label that ``start`` spells, and print what was read."""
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


def transport(
    context: typer.Context,
    file: File,
    file_options: TableOptions,
    run: answers.RunOptions,
    method: Annotated[str, typer.Option(metavar="NAME", help=TRANSPORT_METHODS)] = "desler-hakimi",
) -> Exit:
    """Find the cheapest shipments, for a cost table with supplies and demands or a JSON problem."""
    from cutplane.applications.transportation.solve import transport

    run.check(context, method, file)
    result = transport(
        read_transport(file, run.json, **vars(file_options)), method, run.time_limit, lp=run.lp
    )
    rows = [(*route, amount) for route, amount in (result.shipments or {}).items()]
    table = answers.Table(("from", "to", "amount"), rows, "<<>")
    return run.report(result, table)


def read_transport(file: Path, json: bool = False, **options: Any) -> "Transportation":
    """Return the problem in a file, and print what was read."""
    from cutplane.applications.reading import read_transportation

    with answers.printing_notes():
        problem = read_transportation(file, **options)
    sizes = {"source": problem.supply, "destination": problem.demand, "route": problem.cells}
    size = ", ".join(counted(len(items), noun) for noun, items in sizes.items())
    print_field("Problem", f"transportation; {size}", stderr=json)
    return problem


def transversal(
    context: typer.Context,
    file: File,
    file_options: TextOptions,
    run: answers.RunOptions,
    method: Annotated[str, typer.Option(metavar="NAME", help="lageweg or lp.")] = "lageweg",
    max_cardinality: Annotated[
        bool, typer.Option("--max-cardinality", help="The heaviest of the largest.")
    ] = False,
    unweighted: Annotated[
        bool, typer.Option("--unweighted", help="A largest one, whatever its weight.")
    ] = False,
) -> Exit:
    """Find the best common partial transversal of two families of sets, given in JSON."""
    from cutplane.applications.transversals.solve import common_transversal

    run.check(context, method, file)
    families = read_transversal(file, run.json, max_cardinality, unweighted, **vars(file_options))
    result = common_transversal(families, method, run.time_limit, lp=run.lp)
    rows = [(element, *sets) for element, sets in result.represents.items()]
    table = answers.Table(("element", "first set", "second set"), rows, "<<<")
    return run.report(result, table)


def read_transversal(
    file: Path,
    json: bool = False,
    max_cardinality: bool = False,
    unweighted: bool = False,
    **options: Any,
) -> "SetFamilies":
    """Return the families in a file, and print what was read."""
    from cutplane.applications.reading import read_families

    if unweighted:
        options["weights"] = None
    if max_cardinality:
        options["max_cardinality"] = True
    with answers.printing_notes():
        families = read_families(file, **options)
    goal = "heaviest" if families.weighted else "largest"
    among = ", among the largest" * families.max_cardinality
    sets = f"{len(families.first):,} and {counted(len(families.second), 'set')}"
    size = f"{sets}, {counted(len(families.elements), 'element')}"
    print_field("Problem", f"{goal} common partial transversal{among}; {size}", stderr=json)
    return families
