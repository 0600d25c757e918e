"""Routes with their proof as JSON, written and read back.

The proof is the duals of the matching problem. That problem is not stored: it follows from the
graph and the name of the reduction.
"""

from collections import Counter
from typing import Any

from cutplane.applications.routes.check import walked
from cutplane.applications.routes.model import Parity, ParityCertificate, RouteResult, Walk
from cutplane.applications.routes.paths import ShortestPaths, has_exact_distances
from cutplane.applications.storing import answer_document, claims_a_solution, entries, parse_answer
from cutplane.formats.documents.certificate import decode_certificate, encode_certificate
from cutplane.formats.documents.values import decode_label, encode_label, expect
from cutplane.formats.errors import shown
from cutplane.formats.source import Source
from cutplane.model.deadline import Deadline
from cutplane.model.errors import VerificationError
from cutplane.model.problems.problem import Problem
from cutplane.model.results.result import Result, Status

FORMAT = "cutplane-route-result"


def route_document(result: RouteResult) -> dict[str, Any]:
    edges = [{"u": encode_label(u), "v": encode_label(v), "count": n} for u, v, n in result.edges]
    routes = [
        {"vertices": [encode_label(label) for label in walk.vertices], "edges": list(walk.edges)}
        for walk in result.routes
    ]
    certificate = result.certificate and {
        "reduction": "loops" if result.certificate.distances is None else "paths",
        "matching": encode_certificate(result.certificate.matching.certificate),
    }
    return answer_document(FORMAT, result, routes=routes, edges=edges, certificate=certificate)


def stored_routes(source: Source, graph: Problem, chains: int | None) -> RouteResult:
    """A stored result, as a claim about this graph and this number of routes."""
    document, claim = parse_answer(source, FORMAT)
    routes = tuple(map(_walk, entries(document, "routes", "vertices", "edges")))
    parity = Parity.of_routes(graph, chains)
    result = RouteResult(
        **claim,
        problem=graph,
        x=walked(graph, routes) if routes or claims_a_solution(claim) else None,
        certificate=_certificate(document.get("certificate"), parity, claim["status"]),
        routes=routes,
        chains=chains,
    )
    if Counter(map(_edge, entries(document, "edges", "u", "v", "count"))) != Counter(result.edges):
        raise VerificationError("solution", "the listed edges are not what the routes walk")
    return result


def _walk(entry: dict[str, Any]) -> Walk:
    vertices, edges = (expect(entry[key], list, f"a route's {key}") for key in Walk._fields)
    return Walk(
        tuple(map(decode_label, vertices)),
        tuple(expect(edge, int, "each of a route's edges") for edge in edges),
    )


def _edge(entry: dict[str, Any]) -> tuple[Any, Any, int]:
    count = expect(entry["count"], int, "an edge's count")
    return decode_label(entry["u"]), decode_label(entry["v"]), count


def _certificate(value: Any, parity: Parity, status: Status) -> ParityCertificate | None:
    """The distances are found afresh. The checker does not trust them either."""
    if value is None:
        return None
    reduction = expect(value, dict, "certificate").get("reduction")
    if reduction == "loops":
        distances = None
    elif reduction == "paths" and has_exact_distances(parity.problem):
        distances = ShortestPaths(parity, Deadline()).distances
    else:
        raise VerificationError("certificate", f"the reduction {shown(reduction)} does not apply")
    duals = decode_certificate(value.get("matching"))
    return ParityCertificate(
        Result(status=status, problem=parity.problem, certificate=duals), distances
    )
