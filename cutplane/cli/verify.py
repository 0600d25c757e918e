"""``cutplane verify``. To check another command's results, give their format a row in `FORMATS`."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

from cutplane.cli import applications, tour
from cutplane.cli.answers import Exit
from cutplane.cli.options import Constraints, File, ProblemOptions, parse_constraints
from cutplane.cli.terminal import figure, print_field
from cutplane.model.errors import InputError, VerificationError
from cutplane.verify.entry import check, check_as_stated

if TYPE_CHECKING:
    from cutplane.formats.source import Source

EXACT = "checked in exact arithmetic"
HINT = "hint: the result does not record its options, so give them again, such as {}"
# What the hint names if one of these conditions fails. No option can bring a missing proof.
FORGOTTEN = {"constraint": "each --constraint", "certificate": "", "question": ""}
PLAIN = "Accept no tour, and no side constraint but those of --constraint."


def _of(command: str, *names: str, metavar: str | None = None) -> Any:
    text = f"As it was given to {command}."
    return typer.Option(*names, help=text, metavar=metavar, rich_help_panel="Other commands")


@dataclass(frozen=True)
class OtherOptions:
    unweighted: Annotated[bool | None, _of("transversal", "--unweighted")] = None
    start: Annotated[str | None, _of("postman", metavar="VERTEX")] = None
    chains: Annotated[int | None, _of("postman", metavar="P")] = None
    only: Annotated[str | None, _of("postman", metavar="COLUMN")] = None


def verify(
    file: File,
    result_file: Annotated[
        Path,
        typer.Argument(
            metavar="RESULT.json", readable=False, help="What a command wrote with --json or -o."
        ),
    ],
    problem_options: ProblemOptions,
    other_options: OtherOptions,
    constraint: Constraints = None,
    plain: Annotated[bool, typer.Option("--plain", help=PLAIN, rich_help_panel="Problem")] = False,
) -> Exit:
    """Check the stored result of any command against its problem, with no solver.

    Give the problem's options again: nothing in the result file is trusted.
    """
    from cutplane.formats.errors import blaming
    from cutplane.formats.source import load

    stored = load(result_file)
    format = FORMATS[_declared_format(stored)]
    others = vars(other_options) | {"constraint": constraint or None, "plain": plain or None}
    given = problem_options.keywords() | {k: v for k, v in others.items() if v is not None}
    _refuse_others(given, format.options, format.command)
    try:
        with blaming(result_file):
            answer, proof, notes = format.check(Claim(file, stored, problem_options, given))
    except VerificationError as error:
        usual = FORGOTTEN.get(error.condition, format.usual)
        hint = f" ({HINT.format(usual)})" * bool(usual)
        raise VerificationError(error.condition, error.detail + hint) from None
    if answer.status == "limit":
        figures = f"objective {figure(answer.objective)}, bound {figure(answer.bound)}"
        print_field("Verified", f"{figures}; the result does not claim an optimum", "bold yellow")
    else:
        objective = "" if answer.objective is None else f", objective {answer.objective}"
        print_field("Verified", answer.status + objective, "bold green")
    print_field("Proof", proof)
    for note in notes:
        print_field("Note", note, "yellow")
    return Exit.LIMIT if answer.status == "limit" else Exit.OK


class Claim(NamedTuple):
    """That the ``stored`` result answers the problem in ``file``, with the options ``given``."""

    file: Path
    stored: "Source"
    problem_options: ProblemOptions
    given: dict[str, Any]


class Verdict(NamedTuple):
    """The checked answer, its proof in words, and what that rests on or leaves out."""

    answer: Any
    proof: str
    notes: Sequence[str]


class Format(NamedTuple):
    """A kind of result file.

    Attributes:
        command: What writes it.
        check: Reads the problem and the result, and raises if the claim is false.
        options: The options that have a say in the question.
        usual: Those that are most often forgotten, for a hint.
    """

    command: str
    check: Callable[[Claim], Verdict]
    options: Collection[str]
    usual: str = ""


def _declared_format(stored: "Source") -> str:
    declared = re.search(r'"format"\s*:\s*"([^"]*)"', stored.text)
    if not declared or declared[1] not in FORMATS:
        raise stored.error(
            "this is not a result as -o FILE.json writes it, "
            f'whose "format" is one of {", ".join(FORMATS)}'
        )
    return declared[1]


def _refuse_others(given: Collection[str], allowed: Collection[str], command: str) -> None:
    for name in sorted({*given} - {*allowed}):
        flag = "--min or --max" if name == "sense" else f"--{name.replace('_', '-')}"
        raise InputError(f"{flag} does not apply to a result of {command}")


def _matching(claim: Claim) -> Verdict:
    from cutplane.cli.summary import describe_proof
    from cutplane.formats.documents.result import FORMAT, VERSION, decode_result
    from cutplane.formats.documents.values import parse_document
    from cutplane.verify.checks import prove

    document = parse_document(claim.stored, FORMAT, VERSION)
    if {"tree", "tour"} <= document.keys() and "plain" not in claim.given:
        return _tour(claim, document)
    problem = claim.problem_options.read(claim.file)
    result: Any = decode_result(document, problem)
    if {"plain", "constraint"} & claim.given.keys():
        notes = check(problem, result, parse_constraints(problem, claim.given.get("constraint")))
    else:
        notes = check_as_stated(problem, result)
    if "tree" in document:
        return Verdict(result, describe_proof(result), notes)
    proof = describe_proof(replace(result, gap=None))
    if result.status != "unbounded" and result.x is not None and result.certificate:
        proof += f"; relative gap {prove(problem, result.x, result.certificate).gap:.2g}"
    return Verdict(result, proof, notes)


def _tour(claim: Claim, document: dict[str, Any]) -> Verdict:
    from cutplane.cli.summary import describe_proof
    from cutplane.formats.documents.result import decode_result
    from cutplane.formats.documents.tree import check_order

    _refuse_others(claim.given, tour.OPTIONS, "tour")
    problem = tour.read_problem(claim.file, claim.problem_options)
    result: Any = decode_result(document, problem)
    notes = check(problem, result, tour=True)
    check_order(document, result)
    about = "the result is about tours, and says nothing of b-matchings"
    return Verdict(result, describe_proof(result), [about, *notes])


def _comparison(claim: Claim) -> Verdict:
    from cutplane.formats.documents.comparison import stored_comparison

    problem = claim.problem_options.read(claim.file)
    comparison = stored_comparison(claim.stored, problem)
    notes, rows = check(problem, comparison), comparison.rows
    stopped = [row for row in rows if row.status == "limit"]
    first = (stopped or [row for row in rows if row.certificate])[0]
    methods = ", ".join(row.method for row in rows if row.certificate) or "no method"
    return Verdict(first, f"every solution, and the certificates of {methods}, {EXACT}", notes)


def _ranking(claim: Claim) -> Verdict:
    from cutplane.applications.questions.check import what_is_proved
    from cutplane.applications.questions.stored import stored_ranking

    problem = claim.problem_options.read(claim.file)
    check(problem, ranking := stored_ranking(claim.stored, problem))
    return Verdict(ranking[0], f"the first result, {EXACT}. {what_is_proved(ranking)}".strip(), ())


def _flow(claim: Claim) -> Verdict:
    network, terminals = applications.read_flow(claim.file, **claim.given)
    return _application(claim, network, terminals=terminals)


def _transport(claim: Claim) -> Verdict:
    return _application(claim, applications.read_transport(claim.file, **claim.given))


def _transversal(claim: Claim) -> Verdict:
    return _application(claim, applications.read_transversal(claim.file, **claim.given))


def _routes(claim: Claim) -> Verdict:
    graph, start = applications.read_routes(claim.file, **claim.given)
    verdict = _application(claim, graph, chains=claim.given.get("chains"))
    if start is not None and verdict.answer.route[:1] not in ((), (start,)):
        raise VerificationError("routes", f"the route does not begin at {start!r}")
    return verdict


def _application(claim: Claim, problem: Any, **question: Any) -> Verdict:
    from cutplane.applications.storing import stored_answer

    answer = stored_answer(claim.stored, _declared_format(claim.stored), problem, **question)
    is_proved = answer.status != "limit" or answer.bound is not None
    return Verdict(answer, EXACT if is_proved else "none", check(problem, answer, **question))


OF_SOLVE = ("sense", "plain", *(field.name for field in fields(ProblemOptions)))
USUAL = "--min, --perfect, --b or --max-cardinality"
FORMATS = {
    "cutplane-result": Format("solve", _matching, (*OF_SOLVE, "constraint"), USUAL),
    "cutplane-ranking": Format("solve --best", _ranking, OF_SOLVE, USUAL),
    "cutplane-comparison": Format("compare", _comparison, OF_SOLVE, USUAL),
    "cutplane-flow-result": Format("flow", _flow, ["encoding"]),
    "cutplane-transport-result": Format("transport", _transport, applications.TABLE_OPTIONS),
    "cutplane-transversal-result": Format(
        "transversal", _transversal, ["encoding", "max_cardinality", "unweighted"], "--unweighted"
    ),
    "cutplane-route-result": Format(
        "postman", _routes, [*applications.GRAPH_OPTIONS, "start", "chains", "only"], "--chains"
    ),
}
