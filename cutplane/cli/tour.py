"""``cutplane tour``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cutplane.cli import answers, showing
from cutplane.cli.answers import EXIT_BY_STATUS, Exit
from cutplane.cli.applications import GRAPH_OPTIONS
from cutplane.cli.options import (
    File,
    Json,
    Output,
    ProblemOptions,
    TimeLimit,
    path_option,
    read_file,
)
from cutplane.cli.terminal import print_field
from cutplane.model.wording import counted

if TYPE_CHECKING:
    from cutplane.model.problems.problem import Problem
    from cutplane.model.results.tree import ConstrainedResult

OPTIONS = (*GRAPH_OPTIONS, "force", "forbid", "set_weight")
TourOptions: Any = answers.some_options(*OPTIONS)
SHOWN_CITIES = 60


def tour(
    file: File,
    tour_options: TourOptions,
    cuts: Annotated[
        str | None,
        typer.Option(
            metavar="KINDS",
            help="Any of subtour, blossom and comb, with commas, or none. By default all three, "
            "and with --no-branch the first two.",
        ),
    ] = None,
    branch: Annotated[
        bool, typer.Option("--branch/--no-branch", help="Prove the optimum, or stop at the bound.")
    ] = True,
    time_limit: TimeLimit = None,
    json: Json = False,
    output: Output = None,
    report: Annotated[Path | None, path_option("Draw the tour.", metavar="OUT.html")] = None,
) -> Exit:
    """Find the shortest tour through every vertex, and check the proof."""
    from cutplane.applications.tours.solve import tour
    from cutplane.cli.progress import NodeLines
    from cutplane.formats.writing import write
    from cutplane.study.report.page import write_report

    answers.check_output(output, inputs := [file, tour_options.others])
    showing.check_report(report, inputs, output)
    problem = read_problem(file, ProblemOptions(**vars(tour_options)), json)
    kinds = () if cuts == "none" else cuts
    result = tour(problem, kinds, branch, time_limit, on_progress=NodeLines("tour"))
    with answers.saving(output, lambda path: write(result, path), json):
        answers.print_either(result, _print_tour, json)
    if report is not None:
        write_report(result, report)
        print_field("Report", report, stderr=json)
    return EXIT_BY_STATUS[result.status]


def read_problem(file: Path, options: ProblemOptions, json: bool = False) -> "Problem":
    """Return the tour's problem for the distances in a file, and print what was read."""
    from cutplane.model.problems.symmetry import check_symmetric
    from cutplane.model.results.tree import tour_problem

    check_symmetric(problem := read_file(file, options.keywords(), json))
    problem = tour_problem(options.edited(problem))
    sizes = [counted(problem.n, "city", "cities"), counted(problem.m, "edge")]
    sizes += [f"{len(problem.force):,} fixed"] * bool(problem.force)
    print_field("Problem", f"shortest tour; {', '.join(sizes)}", stderr=json)
    return problem


def _print_tour(result: "ConstrainedResult") -> None:
    from cutplane.cli.summary import describe_proof, print_answer

    print_answer(result, counted(result.counts.get("nodes", 0), "node"))
    if result.root_bound is not None and result.root_bound != result.bound:
        print_field("Root", f"bound {result.root_bound}")
    print_field("Proof", describe_proof(result))
    if cities := result.tour:
        rest = len(cities) - SHOWN_CITIES
        more = f" and {rest:,} more, which --json lists" if rest > 0 else f" - {cities[0]}"
        print_field("Tour", " - ".join(map(str, cities[:SHOWN_CITIES])) + more)
