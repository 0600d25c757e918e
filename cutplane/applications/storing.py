"""The results of flows, shipments, transversals and routes as JSON, written and read back.

Each kind has one record in `STORED`. What is read back is untrusted: only its types are checked
here, and `verify` judges the rest. No file states its question: that comes from the caller.
"""

import math
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from cutplane.applications.flows.model import FlowCertificate, FlowResult, Network, Terminals
from cutplane.applications.routes.check import walked
from cutplane.applications.routes.model import Parity, ParityCertificate, RouteResult, Walk
from cutplane.applications.routes.walks import ShortestPaths
from cutplane.applications.transportation.check import checked_cost
from cutplane.applications.transportation.model import Transportation, TransportResult
from cutplane.applications.transversals.model import (
    SetFamilies,
    TransversalCertificate,
    TransversalResult,
)
from cutplane.formats.documents.certificate import decode_certificate, encode_certificate
from cutplane.formats.documents.result import answer_fields, claims_a_solution, decode_answer
from cutplane.formats.documents.values import (
    decode_label,
    decode_number,
    encode_label,
    expect,
    parse_document,
)
from cutplane.formats.source import Source
from cutplane.model.deadline import Deadline
from cutplane.model.errors import InputError, VerificationError
from cutplane.model.numbers.rationals import Exact, Rationals, plain, simplest
from cutplane.model.problems.problem import Problem
from cutplane.model.results.result import Answer, Result
from cutplane.model.wording import shown
from cutplane.verify.checks import Proof, prove
from cutplane.verify.figures import check_stated

VERSION = 1
Document: TypeAlias = dict[str, Any]


class Stored(NamedTuple):
    """How a kind of result is stored, beyond the fields of an `Answer`.

    Attributes:
        encode: Returns a result's keys.
        decode: Returns its fields, from the document, the problem and the rest of the question.
    """

    format: str
    encode: Callable[[Any], Document]
    decode: Callable[..., dict[str, Any]]


def answer_document(answer: Answer) -> Document:
    """Return the document of a result whose class is in `STORED`."""
    format, encode, _ = STORED[type(answer)]
    return {"format": format, "version": VERSION, **answer_fields(answer), **encode(answer)}


def stored_answer(source: Source, format: str, problem: Any, **question: Any) -> Any:
    """Return the result in a file of this format, as a claim about this problem and question."""
    kind = next(kind for kind, stored in STORED.items() if stored.format == format)
    document = parse_document(source, format, VERSION)
    claim = decode_answer(document) | question
    return kind(problem=problem, **claim, **STORED[kind].decode(document, problem, **question))


def _encode_flow(result: FlowResult) -> Document:
    arcs = []
    for index, ((u, v), flow) in enumerate(zip(result.problem.arcs, result.x or (), strict=False)):
        if flow:
            ends, exact = {"u": encode_label(u), "v": encode_label(v)}, _encode_exact(flow)
            entry = ends | {"flow": plain(flow), "index": index}
            arcs.append(entry | {"exact": exact} if isinstance(exact, str) else entry)
    certificate = result.certificate and {
        "vertices": _encode_labels(result.problem.vertices),
        "potentials": _encode_exacts(result.certificate.potentials),
        "ray": _encode_exacts(result.certificate.ray),
    }
    cut = result.cut and _encode_labels(result.cut)
    return {"arcs": arcs, "cut": cut, "certificate": certificate}


def _decode_flow(document: Document, network: Network, **_: Terminals) -> dict[str, Any]:
    arcs, flows = network.arcs, dict[int, Exact]()
    for entry in _entries(document, "arcs", "u", "v", "flow", "index"):
        index = expect(entry["index"], int, "an arc's index")
        ends = decode_label(entry["u"]), decode_label(entry["v"])
        if not 0 <= index < network.m or arcs[index] != ends:
            raise VerificationError("solution", f"arc {index} is not {shown(ends, 90)}")
        flow = _decode_exact(entry.get("exact", entry["flow"]), "an arc's flow")
        if "exact" in entry:
            check_stated("flow", decode_number(entry["flow"], "an arc's flow"), plain(flow))
        _put_once(flows, index, flow)
    fields: dict[str, Any] = {}
    if flows or claims_a_solution(document):
        fields["x"] = Rationals.of(flows.get(arc, 0) for arc in range(network.m))
    if document.get("cut") is not None:
        fields["cut"] = _decode_labels(document["cut"], "cut")
    if (proof := _certificate(document)) is not None:
        if _decode_labels(proof.get("vertices"), "certificate.vertices") != tuple(network.vertices):
            raise VerificationError("certificate", "its vertices are not those of the network")
        given = [key for key in ("potentials", "ray") if proof.get(key) is not None]
        fields["certificate"] = FlowCertificate(**{k: _decode_exacts(proof, k) for k in given})
    return fields


def _encode_transport(result: TransportResult) -> Document:
    shipments = [
        {"from": encode_label(source), "to": encode_label(destination), "amount": amount}
        for (source, destination), amount in (result.shipments or {}).items()
    ]
    return {"shipments": shipments, "certificate": encode_certificate(result.proof.certificate)}


def _decode_transport(document: Document, problem: Transportation) -> dict[str, Any]:
    """The solution on the branches is not stored. Each route takes its cheapest branches."""
    plan: dict[Any, int] = {}
    for entry in _entries(document, "shipments", "from", "to", "amount"):
        route = decode_label(entry["from"]), decode_label(entry["to"])
        _put_once(plan, route, decode_number(entry["amount"], "an amount"))
    status, duals, x = document["status"], decode_certificate(document.get("certificate")), None
    if plan or claims_a_solution(document):
        checked_cost(problem, plan)
        x = problem.cheapest_branches(plan)
    found = prove(problem.branches, x, duals) if status in ("optimal", "limit") else Proof()
    figures: dict[str, Any] = {"objective": found.objective, "bound": found.bound}
    proof = Result(status=status, problem=problem.branches, x=x, certificate=duals, **figures)
    return {"shipments": None if x is None else plan, "proof": proof}


def _encode_transversal(result: TransversalResult) -> Document:
    elements = [
        {"element": encode_label(k), "first": encode_label(first), "second": encode_label(second)}
        for k, (first, second) in result.represents.items()
    ]
    certificate = result.certificate and {
        "first_prices": _encode_exacts(result.certificate.first_prices),
        "second_prices": _encode_exacts(result.certificate.second_prices),
        "bonus": _encode_exact(result.certificate.bonus),
    }
    return {"elements": elements, "certificate": certificate}


def _decode_transversal(document: Document, families: SetFamilies) -> dict[str, Any]:
    represents: dict[Hashable, tuple[Hashable, Hashable]] = {}
    for entry in _entries(document, "elements", "element", "first", "second"):
        sets = decode_label(entry["first"]), decode_label(entry["second"])
        _put_once(represents, decode_label(entry["element"]), sets)
    if (proof := _certificate(document)) is None:
        return {"represents": represents}
    first, second = _decode_exacts(proof, "first_prices"), _decode_exacts(proof, "second_prices")
    certificate = TransversalCertificate(first, second, _decode_exact(proof.get("bonus"), "bonus"))
    return {"represents": represents, "certificate": certificate}


def _encode_routes(result: RouteResult) -> Document:
    """The matching problem is not stored: it follows from the graph and the reduction's name."""
    edges = [{"u": encode_label(u), "v": encode_label(v), "count": n} for u, v, n in result.edges]
    routes = [{"vertices": _encode_labels(v), "edges": list(e)} for v, e in result.routes]
    certificate = result.certificate and {
        "reduction": "loops" if result.certificate.distances is None else "paths",
        "matching": encode_certificate(result.certificate.matching.certificate),
    }
    return {"routes": routes, "edges": edges, "certificate": certificate}


def _decode_routes(document: Document, graph: Problem, chains: int | None) -> dict[str, Any]:
    """The distances are found afresh. The checker does not trust them either."""
    routes = tuple(map(_walk, _entries(document, "routes", "vertices", "edges")))
    status, parity = document["status"], Parity.of_routes(graph, chains)
    x = walked(graph, routes) if routes or claims_a_solution(document) else None
    listed = Counter(
        (decode_label(each["u"]), decode_label(each["v"]), expect(each["count"], int, "a count"))
        for each in _entries(document, "edges", "u", "v", "count")
    )
    if listed != Counter(Result(status=status, problem=graph, x=x).edges):
        raise VerificationError("solution", "the listed edges are not what the routes walk")
    if (proof := _certificate(document)) is None:
        return {"routes": routes, "x": x}
    if (reduction := proof.get("reduction")) == "loops":
        distances = None
    elif reduction == "paths" and parity.has_exact_distances():
        distances = ShortestPaths(parity, Deadline()).distances
    else:
        raise VerificationError("certificate", f"the reduction {shown(reduction)} does not apply")
    duals = Result(
        status=status, problem=graph, certificate=decode_certificate(proof.get("matching"))
    )
    return {"routes": routes, "x": x, "certificate": ParityCertificate(duals, distances)}


def _walk(entry: Document) -> Walk:
    edges = (expect(edge, int, "a route's edge") for edge in expect(entry["edges"], list, "edges"))
    return Walk(_decode_labels(entry["vertices"], "a route's vertices"), tuple(edges))


STORED: dict[type, Stored] = {
    FlowResult: Stored("cutplane-flow-result", _encode_flow, _decode_flow),
    RouteResult: Stored("cutplane-route-result", _encode_routes, _decode_routes),
    TransportResult: Stored("cutplane-transport-result", _encode_transport, _decode_transport),
    TransversalResult: Stored(
        "cutplane-transversal-result", _encode_transversal, _decode_transversal
    ),
}


def _entries(document: Document, name: str, *keys: str) -> Iterator[Document]:
    """Yield the objects in one of the document's lists, each of which must have these keys."""
    for at, entry in enumerate(expect(document.get(name), list, name)):
        for key in keys:
            if key not in expect(entry, dict, f"{name}[{at}]"):
                raise InputError(f'{name}[{at}] has no "{key}"')
        yield entry


def _certificate(document: Document) -> Document | None:
    value = document.get("certificate")
    return None if value is None else expect(value, dict, "certificate")


def _put_once(solution: dict[Any, Any], key: Any, value: Any) -> None:
    if key in solution:
        raise VerificationError("solution", f"{shown(key)} is listed twice")
    solution[key] = value


def _encode_labels(labels: Iterable[Hashable]) -> list[Any]:
    return [encode_label(label) for label in labels]


def _decode_labels(value: Any, name: str) -> tuple[Hashable, ...]:
    return tuple(map(decode_label, expect(value, list, name)))


def _encode_exact(number: Exact) -> int | float | str:
    """Return a JSON number if its digits are the exact value, and else a string such as "1/3"."""
    if -1e300 < number < 1e300 and Fraction(repr(plain(number))) == number:
        return plain(number)
    return f"{Decimal(number.numerator):f}/{Decimal(number.denominator):f}"  # of any length


def _decode_exact(value: Any, name: str) -> Exact:
    number = decode_number(value, name)
    if number in (math.inf, -math.inf):
        raise InputError(f"{name} must be finite")
    return simplest(Fraction(repr(number) if isinstance(number, float) else number))


def _encode_exacts(numbers: Rationals | None) -> list[Any] | None:
    return None if numbers is None else [_encode_exact(number) for number in numbers]


def _decode_exacts(record: Document, key: str) -> Rationals:
    values = expect(record.get(key), list, key)
    return Rationals.of(_decode_exact(value, f"each of {key}") for value in values)
