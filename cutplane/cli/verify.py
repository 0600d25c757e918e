"""``cutplane verify``."""

from pathlib import Path
from typing import Annotated

import typer

from cutplane.cli.exits import Exit
from cutplane.cli.options import File, ProblemOptions
from cutplane.cli.terminal import figure, print_field


def verify(
    file: File,
    result_file: Annotated[
        Path, typer.Argument(metavar="RESULT.json", readable=False, help="What solve wrote.")
    ],
    problem_options: ProblemOptions,
) -> Exit:
    """Check a stored result against a problem, with no solver.

    Give the problem's options again: nothing in the result file is trusted.
    """
    from cutplane.cli.summary import describe_proof
    from cutplane.formats.documents.result import read_result
    from cutplane.verify.checks import verify

    problem = problem_options.read(file)
    result = read_result(result_file, problem)
    verify(problem, result)
    if result.status == "limit":
        figures = f"objective {figure(result.objective)}, bound {figure(result.bound)}"
        print_field("Verified", f"{figures}; the result does not claim an optimum", "bold yellow")
    else:
        objective = "" if result.objective is None else f", objective {result.objective}"
        print_field("Verified", result.status + objective, "bold green")
    print_field("Proof", describe_proof(result))
    return Exit.LIMIT if result.status == "limit" else Exit.OK
