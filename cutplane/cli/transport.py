"""``cutplane transport``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cutplane.cli import answers
from cutplane.cli.answers import Exit
from cutplane.cli.options import File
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
    run: answers.RunOptions,
    method: Annotated[str, typer.Option(metavar="NAME", help=METHODS)] = "desler-hakimi",
) -> Exit:
    """Find the cheapest shipments, for a cost table with supplies and demands or a JSON problem."""
    from cutplane.applications.transportation.solve import transport

    run.check(context, method, file)
    result = transport(
        read_problem(file, run.json, **vars(file_options)), method, run.time_limit, lp=run.lp
    )
    rows = [(*route, amount) for route, amount in (result.shipments or {}).items()]
    table = answers.Table(("from", "to", "amount"), rows, "<<>")
    return run.report(result, table)


def read_problem(file: Path, json: bool = False, **options: Any) -> "Transportation":
    """Return the problem in a file, and print what was read."""
    from cutplane.applications.reading import read_transportation
    from cutplane.formats.errors import counted

    with answers.printing_notes():
        problem = read_transportation(file, **options)
    sizes = {"source": problem.supply, "destination": problem.demand, "route": problem.cells}
    size = ", ".join(counted(len(items), noun) for noun, items in sizes.items())
    print_field("Problem", f"transportation; {size}", stderr=json)
    return problem
