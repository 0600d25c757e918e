"""``cutplane solve --best K``."""

from pathlib import Path

from cutplane.applications.questions.ranking import k_best
from cutplane.applications.questions.stored import ranking_document
from cutplane.cli.exits import EXIT_BY_STATUS, Exit
from cutplane.cli.progress import waiting
from cutplane.cli.summary import print_result
from cutplane.cli.terminal import console, print_field, print_json, print_notes, print_table
from cutplane.formats.documents.values import dump_document
from cutplane.formats.output import write_csv, writing
from cutplane.formats.writing import EDGE_COLUMNS, edge_rows
from cutplane.model.problems.problem import Problem
from cutplane.model.results.result import Result
from cutplane.solving.solve import solve

SHOWN_CHANGES = 4


def rank(problem: Problem, k: int, time_limit: float | None, json: bool, out: Path | None) -> Exit:
    with waiting("ranking"):
        results = k_best(problem, k, time_limit) or [solve(problem, "primal-dual")]
    try:
        if json:
            print_json(ranking_document(problem, results))
        else:
            print_result(results[0])
            _print_ranking([result for result in results if result.status == "optimal"])
        if len(results) > 1 and results[-1].status == "limit":
            print_notes([f"{results[-1].message} The ranking is cut short."])
        elif len(results) < k and results[0].status == "optimal":
            print_notes([f"the problem has no more solutions than these {len(results):,}"])
    finally:  # a closed pipe must not cost the file
        if out is not None:
            _write(problem, results, out)
    if out is not None:
        print_field("Written", out, stderr=json)
    return EXIT_BY_STATUS[results[-1].status]


def _print_ranking(results: list[Result]) -> None:
    rows, best = [], set(results[0].edges if results else ())
    for place, result in enumerate(results, 1):
        new = [f"{u}-{v}" + f" ×{k}" * (k > 1) for u, v, k in result.edges if (u, v, k) not in best]
        more = f" and {len(new) - SHOWN_CHANGES} more" * (len(new) > SHOWN_CHANGES)
        rows.append((place, result.objective, ", ".join(new[:SHOWN_CHANGES]) + more))
    if rows:
        console().print()
        print_table(("rank", "objective", "edges that the best one lacks"), rows, ">><")


def _write(problem: Problem, results: list[Result], out: Path) -> None:
    if out.suffix.lower() == ".csv":
        rows = [(at, *row) for at, result in enumerate(results, 1) for row in edge_rows(result)]
        write_csv(out, ("rank", *EDGE_COLUMNS), rows)
    else:
        with writing(out) as file:
            file.write(dump_document(ranking_document(problem, results)))
