"""``cutplane solve``."""

from pathlib import Path
from typing import Annotated

import typer

from cutplane.cli.exits import EXIT_BY_STATUS, Exit
from cutplane.cli.options import EngineOptions, File, Json, ProblemOptions, TimeLimit
from cutplane.cli.terminal import print_field, print_json, print_notes

METHODS = "cutting-plane, primal-dual, primal-cutting-plane, mip, or another in the manual."


def solve(
    file: File,
    problem_options: ProblemOptions,
    engine_options: EngineOptions,
    method: Annotated[str, typer.Option(metavar="NAME", help=METHODS)] = "cutting-plane",
    time_limit: TimeLimit = None,
    json: Json = False,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="OUT", readable=False, help="Write a .json or .csv file."
        ),
    ] = None,
) -> Exit:
    """Solve a matching problem, and check the proof."""
    from cutplane.cli.progress import showing_rounds
    from cutplane.cli.summary import print_result
    from cutplane.formats.documents.result import result_document
    from cutplane.formats.output import check_apart
    from cutplane.formats.writing import RESULT_SUFFIXES, output_suffix, write
    from cutplane.solving.solve import solve

    if output is not None:
        check_apart(output, [file, problem_options.b, problem_options.lower])
        output_suffix(output, RESULT_SUFFIXES)
    settings = engine_options.keywords()
    problem = problem_options.read(file, json)
    with showing_rounds(method) as on_round:
        result = solve(problem, method, time_limit, on_round=on_round, **settings)
    try:
        if json:
            print_notes(filter(None, [result.message]))
            print_json(result_document(result))
        else:
            print_result(result)
    finally:  # a closed pipe must not cost the file, nor a full disk the answer
        if output is not None:
            write(result, output)
    if output is not None:
        print_field("Written", output, stderr=json)
    return EXIT_BY_STATUS[result.status]
