"""``cutplane solve --best K``."""

from pathlib import Path

from cutplane.applications.questions.ranking import k_best
from cutplane.applications.questions.stored import ranking_document
from cutplane.cli.answers import Table, saving, write_answer
from cutplane.cli.exits import EXIT_BY_STATUS, Exit
from cutplane.cli.progress import waiting
from cutplane.cli.summary import hints, print_result
from cutplane.cli.terminal import console, print_json, print_notes, print_table
from cutplane.formats.writing import EDGE_COLUMNS, edge_rows
from cutplane.model.problems.problem import Problem
from cutplane.model.results.result import Result
from cutplane.solving.solve import solve

SHOWN_CHANGES = 4


def rank(problem: Problem, k: int, time_limit: float | None, json: bool, out: Path | None) -> Exit:
    """Print and write the k best solutions, and return the exit code."""
    with waiting("ranking"):
        results = k_best(problem, k, time_limit) or [solve(problem, "primal-dual")]

    def write(path: Path) -> None:
        rows = [(at, *row) for at, result in enumerate(results, 1) for row in edge_rows(result)]
        table = Table(("rank", *EDGE_COLUMNS), rows)
        write_answer(lambda: ranking_document(problem, results), table, path)

    with saving(out, write, json):
        if json:
            print_json(ranking_document(problem, results))
        else:
            print_result(results[0])
            _print_ranking([result for result in results if result.status == "optimal"])
        if len(results) > 1 and results[-1].status == "limit":
            print_notes([f"{results[-1].message} The ranking is cut short."])
        elif len(results) < k and results[0].status == "optimal":
            print_notes([f"the problem has no more solutions than these {len(results):,}"])
        print_notes(hints(results[0]))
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
