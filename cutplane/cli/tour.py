"""``cutplane tour``."""

import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cutplane.cli.answers import some_options
from cutplane.cli.exits import EXIT_BY_STATUS, Exit
from cutplane.cli.options import File, Json, ProblemOptions, TimeLimit, read_file
from cutplane.cli.postman import GRAPH_OPTIONS
from cutplane.cli.terminal import figure, print_field, print_json, print_notes, tell

if TYPE_CHECKING:
    from cutplane.model.problems.problem import Problem
    from cutplane.model.results.tree import ConstrainedResult
    from cutplane.solving.branch_and_cut import Progress

OPTIONS = (*GRAPH_OPTIONS, "force", "forbid", "set_weight")
TourOptions: Any = some_options(*OPTIONS)
SHOWN_CITIES = 60
QUIET_SECONDS = 2.0  # between two lines of progress with the same tour


def _path(help: str, *names: str, metavar: str) -> Any:
    return typer.Option(*names, metavar=metavar, readable=False, help=help)


def tour(
    file: File,
    tour_options: TourOptions,
    cuts: Annotated[
        str, typer.Option(metavar="KINDS", help="subtour, blossom, both with a comma, or none.")
    ] = "subtour,blossom",
    branch: Annotated[
        bool, typer.Option("--branch/--no-branch", help="Prove the optimum, or stop at the bound.")
    ] = True,
    time_limit: TimeLimit = None,
    json: Json = False,
    output: Annotated[
        Path | None, _path("Write a .json or .csv file.", "--output", "-o", metavar="OUT")
    ] = None,
    report: Annotated[Path | None, _path("Draw the tour.", metavar="OUT.html")] = None,
) -> Exit:
    """Find the shortest tour through every vertex, and check the proof."""
    from cutplane.applications.tours.solve import tour
    from cutplane.formats.documents.result import result_document
    from cutplane.formats.output import check_apart
    from cutplane.formats.writing import RESULT_SUFFIXES, output_suffix, write
    from cutplane.study.report.page import write_report

    for path, suffixes in (output, RESULT_SUFFIXES), (report, (".html", ".htm")):
        if path is not None:
            check_apart(path, [file])
            output_suffix(path, suffixes)
    problem = read_problem(file, ProblemOptions(**vars(tour_options)), json)
    kinds = () if cuts == "none" else cuts
    result = tour(problem, kinds, branch, time_limit, on_progress=ProgressLines())
    try:
        if json:
            print_notes(filter(None, [result.message]))
            print_json(result_document(result))
        else:
            _print_tour(result)
    finally:  # a closed pipe must not cost the file
        if output is not None:
            write(result, output)
    if output is not None:
        print_field("Written", output, stderr=json)
    if report is not None:
        write_report(result, report)
        print_field("Report", report, stderr=json)
    return EXIT_BY_STATUS[result.status]


def read_problem(file: Path, options: ProblemOptions, json: bool = False) -> "Problem":
    from cutplane.formats.errors import counted
    from cutplane.model.problems.symmetry import check_symmetric
    from cutplane.model.results.tree import tour_problem

    check_symmetric(problem := read_file(file, options.keywords(), json))
    problem = tour_problem(options.edited(problem))
    sizes = [counted(problem.n, "city", "cities"), counted(problem.m, "edge")]
    sizes += [f"{len(problem.force):,} fixed"] * bool(problem.force)
    print_field("Problem", f"shortest tour; {', '.join(sizes)}", stderr=json)
    return problem


class ProgressLines:
    """A line on standard error for each better tour, and now and then for the bound."""

    def __init__(self) -> None:
        self.objective: object = ...
        self.last = 0.0

    def __call__(self, progress: "Progress") -> None:
        if progress.objective == self.objective and time.monotonic() < self.last + QUIET_SECONDS:
            return
        self.objective, self.last = progress.objective, time.monotonic()
        gap = "" if progress.gap is None else f", gap {progress.gap:.3%}"
        tell(
            f"node {progress.nodes}: best tour {figure(progress.objective)}, "
            f"bound {figure(progress.bound)}{gap}, {progress.open_nodes} open"
        )


def _print_tour(result: "ConstrainedResult") -> None:
    from cutplane.cli.summary import describe_proof, print_answer
    from cutplane.formats.errors import counted

    print_answer(result, counted(result.counts.get("nodes", 0), "node"))
    if result.root_bound is not None and result.root_bound != result.bound:
        print_field("Root", f"bound {result.root_bound}")
    print_field("Proof", describe_proof(result))
    if cities := result.tour:
        rest = len(cities) - SHOWN_CITIES
        more = f" and {rest:,} more, which --json lists" if rest > 0 else f" - {cities[0]}"
        print_field("Tour", " - ".join(map(str, cities[:SHOWN_CITIES])) + more)
