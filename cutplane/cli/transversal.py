"""``cutplane transversal``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cutplane.cli import answers
from cutplane.cli.answers import Exit
from cutplane.cli.options import File
from cutplane.cli.terminal import print_field

if TYPE_CHECKING:
    from cutplane.applications.transversals.model import SetFamilies

FileOptions: Any = answers.some_options("encoding")


def transversal(
    context: typer.Context,
    file: File,
    file_options: FileOptions,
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
    families = read_problem(file, run.json, max_cardinality, unweighted, **vars(file_options))
    result = common_transversal(families, method, run.time_limit, lp=run.lp)
    rows = [(element, *sets) for element, sets in result.represents.items()]
    table = answers.Table(("element", "first set", "second set"), rows, "<<<")
    return run.report(result, table)


def read_problem(
    file: Path,
    json: bool = False,
    max_cardinality: bool = False,
    unweighted: bool = False,
    **options: Any,
) -> "SetFamilies":
    """Return the families in a file, and print what was read."""
    from cutplane.applications.reading import read_families
    from cutplane.formats.errors import counted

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
