"""``cutplane verify``. To check another command's results, give their format a row in `CHECKS`."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

from cutplane.cli import flow, postman, tour, transport, transversal
from cutplane.cli.exits import Exit
from cutplane.cli.options import File, ProblemOptions
from cutplane.cli.terminal import figure, print_field
from cutplane.model.errors import InputError, VerificationError

if TYPE_CHECKING:
    from cutplane.formats.source import Source
    from cutplane.model.results.result import Answer

EXACT = "checked in exact arithmetic"
NO_PROOFS = (
    "this comparison holds figures alone, as release 0.1.0 wrote them, and no solution or proof; "
    "run compare again"
)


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
) -> Exit:
    """Check the stored result of any command against its problem, with no solver.

    Give the problem's options again: nothing in the result file is trusted.
    """
    from cutplane.formats.errors import blaming
    from cutplane.formats.source import load

    stored = load(result_file)
    check = _check_for(stored)
    given = problem_options.keywords()
    given |= {name: value for name, value in vars(other_options).items() if value is not None}
    for name in sorted(given.keys() - set(check.options)):
        flag = "--min or --max" if name == "sense" else f"--{name.replace('_', '-')}"
        raise InputError(f"{flag} does not apply to a result of {check.command}")
    with blaming(result_file):
        answer, proof = check.run(Claim(file, stored, problem_options, given))
    if answer.status == "limit":
        figures = f"objective {figure(answer.objective)}, bound {figure(answer.bound)}"
        print_field("Verified", f"{figures}; the result does not claim an optimum", "bold yellow")
    else:
        objective = "" if answer.objective is None else f", objective {answer.objective}"
        print_field("Verified", answer.status + objective, "bold green")
    print_field("Proof", proof)
    return Exit.LIMIT if answer.status == "limit" else Exit.OK


class Claim(NamedTuple):
    """That the ``stored`` result answers the problem in ``file``, with the options ``given``."""

    file: Path
    stored: "Source"
    problem_options: ProblemOptions
    given: dict[str, Any]


class Check(NamedTuple):
    """``run`` raises, or gives the checked answer and its proof in words."""

    command: str
    run: Callable[[Claim], tuple["Answer", str]]
    options: Collection[str]


def _check_for(stored: "Source") -> Check:
    declared = re.search(r'"format"\s*:\s*"([^"]*)"', stored.text)
    if not declared or declared[1] not in CHECKS:
        raise stored.error(f'this is not a result, whose "format" is one of {", ".join(CHECKS)}')
    return CHECKS[declared[1]]


def _matching(claim: Claim) -> tuple["Answer", str]:
    from cutplane.cli.summary import describe_proof
    from cutplane.formats.documents.result import FORMAT, VERSION, decode_result
    from cutplane.formats.documents.values import parse_document
    from cutplane.verify.checks import prove, verify

    document = parse_document(claim.stored, FORMAT, VERSION)
    if "tree" in document:
        return _tree(claim, document)
    problem = claim.problem_options.read(claim.file)
    result = decode_result(document, problem)
    verify(problem, result)
    proof = describe_proof(replace(result, gap=None))
    if result.status != "unbounded" and result.x is not None and result.certificate:
        proof += f"; relative gap {prove(problem, result.x, result.certificate).gap:.2g}"
    return result, proof


def _tree(claim: Claim, document: dict[str, Any]) -> tuple["Answer", str]:
    """A result of `cutplane tour`, or one under side constraints that `cutplane.write` stored."""
    from cutplane.formats.documents.result import decode_result
    from cutplane.formats.documents.tree import check_order
    from cutplane.formats.errors import counted
    from cutplane.model.results.tree import ConstrainedResult
    from cutplane.verify.tree import verify

    options, is_tour = claim.problem_options, "tour" in document
    for name in sorted(claim.given.keys() - set(tour.OPTIONS)) if is_tour else ():
        raise InputError(f"--{name.replace('_', '-')} does not apply to a result of tour")
    problem = tour.read_problem(claim.file, options) if is_tour else options.read(claim.file)
    result = decode_result(document, problem)
    assert isinstance(result, ConstrainedResult)
    if is_tour and result.constraints:
        raise VerificationError("constraint", "a tour's proof may lean on no side constraint")
    verify(problem, result)
    check_order(document, result)
    proof = tour.describe_tree(result)
    if result.constraints:
        count = counted(len(result.constraints), "side constraint")
        proof += f"; it holds under the result's own {count}, taken on trust"
    return result, proof


def _comparison(claim: Claim) -> tuple["Answer", str]:
    """A baseline's row has no certificate, so it is held against those of the others."""
    from cutplane.formats.documents.comparison import FORMAT, VERSION
    from cutplane.formats.documents.result import decode_result
    from cutplane.formats.documents.values import expect, parse_document
    from cutplane.solving.compare import cross_check
    from cutplane.verify.checks import verify
    from cutplane.verify.figures import check_stated

    problem = claim.problem_options.read(claim.file)
    document = parse_document(claim.stored, FORMAT, VERSION)
    entries = [expect(row, dict, "each row") for row in expect(document.get("rows"), list, "rows")]
    if not entries or not all("edges" in entry for entry in entries):
        raise VerificationError("certificate", NO_PROOFS)
    rows = [decode_result(entry, problem) for entry in entries]
    for row, entry in zip(rows, entries, strict=True):
        check_stated("proved", entry.get("proved"), row.certificate is not None)
        if row.certificate or row.status not in ("optimal", "infeasible"):
            verify(problem, row)
        else:
            verify(problem, replace(row, status="limit"))  # its solution and figures alone
    proved = [row for row in rows if row.certificate and row.status != "limit"]
    stopped = [row for row in rows if row.status == "limit"]
    if not proved and len(stopped) < len(rows):
        raise VerificationError("certificate", "no method that finished gave a certificate")
    found = cross_check(problem, rows, {})
    for disagreement in found.disagreements:
        raise VerificationError("agreement", disagreement)
    check_stated("agree", document.get("agree"), True)
    pairs = [{"solution": ours, "duals": theirs} for ours, theirs in found.cross_checks]
    check_stated("cross_checks", document.get("cross_checks"), pairs)
    methods = ", ".join(row.method for row in rows if row.certificate) or "no method"
    return (stopped or proved)[0], f"every solution, and the certificates of {methods}, {EXACT}"


def _ranking(claim: Claim) -> tuple["Answer", str]:
    from cutplane.applications.questions.stored import checked_ranking

    results = checked_ranking(claim.stored, claim.problem_options.read(claim.file))
    others = (
        "; the others are different, in order, and each the best within its stated ranges. "
        "The file does not show that none is missing between them"
    )
    return results[0], f"the first result, {EXACT}" + others * (len(results) > 1)


def _flow(claim: Claim) -> tuple["Answer", str]:
    from cutplane.applications.flows.check import verify_flow
    from cutplane.applications.flows.stored import stored_flow

    network, terminals = flow.read_problem(claim.file, **claim.given)
    result = stored_flow(claim.stored, network, terminals)
    verify_flow(network, result)
    return result, EXACT if result.certificate else "none"


def _transport(claim: Claim) -> tuple["Answer", str]:
    from cutplane.applications.transportation.check import verify_transport
    from cutplane.applications.transportation.stored import stored_transport

    problem = transport.read_problem(claim.file, **claim.given)
    result = stored_transport(claim.stored, problem)
    verify_transport(problem, result)
    return result, EXACT if result.proof.certificate else "none"


def _transversal(claim: Claim) -> tuple["Answer", str]:
    from cutplane.applications.transversals.check import verify_transversal
    from cutplane.applications.transversals.stored import stored_transversal

    families = transversal.read_problem(claim.file, **claim.given)
    result = stored_transversal(claim.stored, families)
    verify_transversal(families, result)
    return result, EXACT if result.certificate else "none"


def _routes(claim: Claim) -> tuple["Answer", str]:
    from cutplane.applications.routes.check import verify_routes
    from cutplane.applications.routes.stored import stored_routes

    graph, start = postman.read_problem(claim.file, **claim.given)
    result = stored_routes(claim.stored, graph, claim.given.get("chains"))
    verify_routes(graph, result)
    if start is not None and result.route and result.route[0] != start:
        raise VerificationError("routes", f"the route does not begin at {start!r}")
    return result, EXACT if result.bound is not None or result.status != "limit" else "none"


OF_SOLVE = ("sense", *(field.name for field in fields(ProblemOptions)))
CHECKS = {
    "cutplane-result": Check("solve", _matching, OF_SOLVE),
    "cutplane-ranking": Check("solve --best", _ranking, OF_SOLVE),
    "cutplane-comparison": Check("compare", _comparison, OF_SOLVE),
    "cutplane-flow-result": Check("flow", _flow, ("encoding",)),
    "cutplane-transport-result": Check("transport", _transport, transport.FILE_OPTIONS),
    "cutplane-transversal-result": Check(
        "transversal", _transversal, ("encoding", "max_cardinality", "unweighted")
    ),
    "cutplane-route-result": Check(
        "postman", _routes, (*postman.GRAPH_OPTIONS, "start", "chains", "only")
    ),
}
