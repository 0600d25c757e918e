"""``cutplane flow``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cutplane.cli import answers
from cutplane.cli.answers import Exit
from cutplane.cli.options import File
from cutplane.cli.terminal import print_field

if TYPE_CHECKING:
    from cutplane.applications.reading import NetworkFile

METHODS = "network-simplex, primal-dual, gains-simplex or lp. Default: by the problem."
FileOptions: Any = answers.some_options("encoding")


def flow(
    context: typer.Context,
    file: File,
    file_options: FileOptions,
    run: answers.RunOptions,
    method: Annotated[str | None, typer.Option(metavar="NAME", help=METHODS)] = None,
) -> Exit:
    """Find a flow of least cost or a maximum flow, in a DIMACS or JSON network."""
    from cutplane.applications.flows.solve import max_flow, min_cost_flow
    from cutplane.formats.errors import listed
    from cutplane.model.numbers.rationals import plain

    run.check(context, method, file)
    network, terminals = read_problem(file, run.json, **vars(file_options))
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


def read_problem(file: Path, json: bool = False, **options: Any) -> "NetworkFile":
    """Return the network in a file with any source and sink, and print what was read."""
    from cutplane.applications.reading import read_network
    from cutplane.formats.errors import counted

    with answers.printing_notes():
        network, terminals = found = read_network(file, **options)
    kind = "flow of least cost" + ", with gains" * network.has_gains
    if terminals:
        kind = f"maximum flow from {terminals[0]} to {terminals[1]}"
    size = f"{counted(network.n, 'vertex', 'vertices')}, {counted(network.m, 'arc')}"
    print_field("Problem", f"{kind}; {size}", stderr=json)
    return found
