"""A plan of shipments with its proof as JSON, written and read back."""

from typing import Any

from cutplane.applications.storing import (
    answer_document,
    claims_a_solution,
    entries,
    parse_answer,
    put_once,
)
from cutplane.applications.transportation.check import checked_cost
from cutplane.applications.transportation.model import Route, Transportation, TransportResult
from cutplane.formats.documents.certificate import decode_certificate, encode_certificate
from cutplane.formats.documents.values import decode_label, decode_number, encode_label
from cutplane.formats.source import Source
from cutplane.model.results.result import Result
from cutplane.verify.checks import Proof, prove

FORMAT = "cutplane-transport-result"


def transport_document(result: TransportResult) -> dict[str, Any]:
    shipments = [
        {"from": encode_label(source), "to": encode_label(destination), "amount": amount}
        for (source, destination), amount in (result.shipments or {}).items()
    ]
    certificate = encode_certificate(result.proof.certificate)
    return answer_document(FORMAT, result, shipments=shipments, certificate=certificate)


def stored_transport(source: Source, problem: Transportation) -> TransportResult:
    """A stored result, as a claim about this problem. The plan says which branches it uses."""
    document, claim = parse_answer(source, FORMAT)
    plan: dict[Route, int] = {}
    for entry in entries(document, "shipments", "from", "to", "amount"):
        route = decode_label(entry["from"]), decode_label(entry["to"])
        put_once(plan, route, decode_number(entry["amount"], "an amount"))
    status, certificate = claim["status"], decode_certificate(document.get("certificate"))
    x = None
    if plan or claims_a_solution(claim):
        checked_cost(problem, plan)
        x = problem.cheapest_branches(plan)
    found = prove(problem.branches, x, certificate) if status in ("optimal", "limit") else Proof()
    proof = Result(
        status=status,
        objective=found.objective,
        bound=found.bound,
        problem=problem.branches,
        x=x,
        certificate=certificate,
    )
    shipments = None if x is None else plan
    return TransportResult(**claim, problem=problem, shipments=shipments, proof=proof)
