"""``cutplane solve``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cutplane.cli import answers, options, showing
from cutplane.cli.answers import EXIT_BY_STATUS, Exit
from cutplane.cli.terminal import console, print_json, print_notes, print_table, tell
from cutplane.model.errors import InputError

if TYPE_CHECKING:
    from cutplane.model.cuts.constraint import Constraint
    from cutplane.model.problems.problem import Problem
    from cutplane.model.results.result import Result

METHODS = "cutting-plane, primal-dual, primal-cutting-plane, mip, or another in the manual."
OUTPUTS = "Write the result as .json, its edges as .csv, or its proof as .vipr."
SHOWN_CHANGES = 4  # edges, in a line of a ranking


def solve(
    context: typer.Context,
    file: options.File,
    problem_options: options.ProblemOptions,
    engine_options: options.EngineOptions,
    tree_options: options.TreeOptions,
    method: Annotated[str, typer.Option(metavar="NAME", help=METHODS)] = "cutting-plane",
    time_limit: options.TimeLimit = None,
    json: options.Json = False,
    output: Annotated[Path | None, options.path_option(OUTPUTS, "--output", "-o")] = None,
    report: showing.Report = None,
    explain: showing.Explain = False,
    best: Annotated[
        int | None,
        typer.Option(metavar="K", min=1, help="Rank the K best solutions, by primal-dual."),
    ] = None,
    constraint: options.Constraints = None,
) -> Exit:
    """Solve a matching problem, and check the proof."""
    from cutplane.cli.summary import describe_problem, hints, print_result
    from cutplane.formats.writing import RESULT_SUFFIXES, write

    inputs, flags = [file, *problem_options.files()], engine_options.flags(context)
    settings = showing.with_snapshots(engine_options.keywords(), bool(report or explain))
    if (search := tree_options.keywords()) and not constraint:
        flag = next(iter(search)).replace("propagate", "propagate or --no-propagate")
        raise InputError(f"--{flag} does not apply: only --constraint makes the solver branch")
    if best:
        _check_ranking(context, method, flags)
        answers.check_output(output, inputs)
        return _rank(problem_options.read(file, json), best, time_limit, json, output)
    _check_method(method, bool(constraint), explain, output)
    answers.check_output(output, inputs, RESULT_SUFFIXES)
    showing.check_report(report, inputs, output)
    has_rival = report is not None and not constraint
    options.refuse_unused(flags, [method, showing.rival_of(method)] if has_rival else [method])

    problem = problem_options.read(file, json)
    constraints = options.parse_constraints(problem, constraint)
    if has_rival:  # the report sets this time beside the rival's
        from cutplane.solving.compare import import_methods

        import_methods([method], settings.get("lp", "highs"))
    result = _solved(problem, constraints, method, time_limit, settings | search)
    with answers.saving(output, lambda path: write(result, path), json):
        if explain:
            showing.print_explanation(result, stderr=json)
        answers.print_either(result, print_result, json)
        print_notes(hints(result))
    if report is not None:
        comparison = showing.cross_checked(result, time_limit, **settings) if has_rival else None
        description = describe_problem(problem, problem_options.neighbors)
        description = "; ".join([description, *(constraint or ())])
        showing.write_report(comparison or result, description, file, report, stderr=json)
        if comparison and not comparison.agree:
            tell(f"check failed: {'; '.join(comparison.disagreements)}", "red")
            return Exit.CHECK_FAILED
    return EXIT_BY_STATUS[result.status]


def _check_ranking(context: typer.Context, method: str, flags: dict[str, str]) -> None:
    """Raise InputError if an option is given that ``--best`` would ignore."""
    ignored = [
        *(f"--{name}" for name in ("constraint", "report", "explain") if context.params[name]),
        *[f"--method {method}"] * (options.is_typed(context, "method") and method != "primal-dual"),
        *flags.values(),
    ]
    if ignored:
        raise InputError(f"{ignored[0]} does not apply to --best, which ranks by primal-dual")


def _check_method(method: str, has_constraints: bool, explain: bool, output: Path | None) -> None:
    """Raise InputError if the method cannot give what is asked of it."""
    from cutplane.solving.methods import method_named

    engine = method_named(method)
    if has_constraints and method != "cutting-plane":
        raise InputError(f"--constraint needs the method cutting-plane, not {method}")
    if explain and not engine.loop:
        raise InputError(f"--explain walks through a cutting-plane loop, and {method} has none")
    if output is not None and output.suffix.lower() == ".vipr" and not engine.proves:
        raise InputError(f"a .vipr file holds a proof, and {method} gives none")


def _solved(
    problem: "Problem",
    constraints: list["Constraint"],
    method: str,
    time_limit: float | None,
    settings: dict[str, Any],
) -> "Result":
    """Return the result, while standard error shows the progress and then any warnings."""
    from cutplane.cli.progress import NodeLines, showing_rounds
    from cutplane.solving.methods import method_named, new_run
    from cutplane.solving.solve import solve_with

    with answers.printing_notes(), showing_rounds(method) as on_round:
        settings = settings | {"on_round": on_round}
        if not constraints:  # `solve` would warn of the options that are for a report's rival
            return solve_with(
                problem, method_named(method), method, new_run(time_limit, **settings)
            )
        from cutplane.extend.constrained import solve_constrained

        return solve_constrained(
            problem, constraints, time_limit=time_limit, on_progress=NodeLines(), **settings
        )


def _rank(
    problem: "Problem", k: int, time_limit: float | None, json: bool, out: Path | None
) -> Exit:
    """Print and write the k best solutions, and return the exit code."""
    from cutplane.applications.questions.ranking import k_best
    from cutplane.applications.questions.stored import ranking_document
    from cutplane.cli.progress import waiting
    from cutplane.cli.summary import hints, print_result
    from cutplane.formats.writing import EDGE_COLUMNS, edge_rows
    from cutplane.solving.solve import solve

    with waiting("ranking"):
        results = k_best(problem, k, time_limit) or [solve(problem, "primal-dual")]

    def write(path: Path) -> None:
        rows = [(at, *row) for at, result in enumerate(results, 1) for row in edge_rows(result)]
        table = answers.Table(("rank", *EDGE_COLUMNS), rows)
        answers.write_answer(lambda: ranking_document(problem, results), table, path)

    with answers.saving(out, write, json):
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


def _print_ranking(results: list["Result"]) -> None:
    rows, best = [], set(results[0].edges if results else ())
    for place, result in enumerate(results, 1):
        new = [f"{u}-{v}" + f" ×{k}" * (k > 1) for u, v, k in result.edges if (u, v, k) not in best]
        more = f" and {len(new) - SHOWN_CHANGES} more" * (len(new) > SHOWN_CHANGES)
        rows.append((place, result.objective, ", ".join(new[:SHOWN_CHANGES]) + more))
    if rows:
        console().print()
        print_table(("rank", "objective", "edges that the best one lacks"), rows, ">><")
