"""``cutplane transport``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cutplane.cli import answers
from cutplane.cli.exits import Exit
from cutplane.cli.options import File, Json, Output, TimeLimit
from cutplane.cli.terminal import print_field

if TYPE_CHECKING:
    from cutplane.applications.transportation.model import Transportation

METHODS = "desler-hakimi, desler-hakimi-basic, desler-hakimi-revised, primal-dual or lp."
FILE_OPTIONS = ("encoding", "sheet", "delimiter", "decimal", "comments")
FileOptions: Any = answers.some_options(*FILE_OPTIONS)


def transport(
    context: typer.Context,
    file: File,
    file_options: FileOptions,
    method: Annotated[str, typer.Option(metavar="NAME", help=METHODS)] = "desler-hakimi",
    lp: answers.Lp = "highs",
    time_limit: TimeLimit = None,
    json: Json = False,
    output: Output = None,
) -> Exit:
    """Find the cheapest shipments, for a cost table with supplies and demands or a JSON problem."""
    from cutplane.applications.transportation.solve import transport
    from cutplane.applications.transportation.stored import transport_document

    answers.check_lp(context, method)
    answers.check_output(output, [file])
    result = transport(read_problem(file, json, **vars(file_options)), method, time_limit, lp=lp)
    rows = [(*route, amount) for route, amount in (result.shipments or {}).items()]
    table = answers.Table(("from", "to", "amount"), rows, "<<>")
    return answers.report(result, json, output, transport_document, table)


def read_problem(file: Path, json: bool = False, **options: Any) -> "Transportation":
    from cutplane.applications.transportation.document import read_transportation
    from cutplane.formats.errors import counted

    with answers.printing_notes():
        problem = read_transportation(file, **options)
    sizes = {"source": problem.supply, "destination": problem.demand, "route": problem.cells}
    size = ", ".join(counted(len(items), noun) for noun, items in sizes.items())
    print_field("Problem", f"transportation; {size}", stderr=json)
    return problem
