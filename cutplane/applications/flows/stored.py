"""A flow with its proof as JSON, written and read back."""

from collections.abc import Hashable
from typing import Any

from cutplane.applications.flows.model import FlowCertificate, FlowResult, Network, Terminals
from cutplane.applications.storing import (
    answer_document,
    claims_a_solution,
    decode_exact,
    decode_exacts,
    encode_exact,
    encode_exacts,
    entries,
    parse_answer,
    put_once,
)
from cutplane.formats.documents.values import decode_label, decode_number, encode_label, expect
from cutplane.formats.errors import shown
from cutplane.formats.source import Source
from cutplane.model.errors import VerificationError
from cutplane.model.numbers.rationals import Exact, Rationals, plain
from cutplane.verify.figures import check_stated

FORMAT = "cutplane-flow-result"


def flow_document(result: FlowResult) -> dict[str, Any]:
    flows = enumerate(zip(result.problem.arcs, result.x or (), strict=False))
    certificate = result.certificate and {
        "vertices": [encode_label(label) for label in result.problem.vertices],
        "potentials": encode_exacts(result.certificate.potentials),
        "ray": encode_exacts(result.certificate.ray),
    }
    return answer_document(
        FORMAT,
        result,
        arcs=[_arc_entry(index, arc, flow) for index, (arc, flow) in flows if flow],
        cut=result.cut and [encode_label(label) for label in result.cut],
        certificate=certificate,
    )


def stored_flow(source: Source, network: Network, terminals: Terminals) -> FlowResult:
    """A stored result, as a claim about this network."""
    document, claim = parse_answer(source, FORMAT)
    flows = _flows(document, network)
    x = Rationals.of(flows.get(arc, 0) for arc in range(network.m))
    cut, certificate = document.get("cut"), document.get("certificate")
    return FlowResult(
        **claim,
        problem=network,
        x=x if flows or claims_a_solution(claim) else None,
        certificate=None if certificate is None else _certificate(certificate, network),
        terminals=terminals,
        cut=None if cut is None else _labels(cut, "cut"),
    )


def _arc_entry(index: int, arc: tuple[Hashable, Hashable], flow: Exact) -> dict[str, Any]:
    entry = {"u": encode_label(arc[0]), "v": encode_label(arc[1]), "flow": plain(flow)}
    exact = encode_exact(flow)
    return entry | {"index": index} | ({"exact": exact} if isinstance(exact, str) else {})


def _flows(document: dict[str, Any], network: Network) -> dict[int, Exact]:
    arcs = network.arcs
    flows: dict[int, Exact] = {}
    for entry in entries(document, "arcs", "u", "v", "flow", "index"):
        index = expect(entry["index"], int, "an arc's index")
        ends = decode_label(entry["u"]), decode_label(entry["v"])
        if not 0 <= index < network.m or arcs[index] != ends:
            raise VerificationError("solution", f"arc {index} is not {shown(ends, 90)}")
        flow = decode_exact(entry.get("exact", entry["flow"]), "an arc's flow")
        if "exact" in entry:
            check_stated("flow", decode_number(entry["flow"], "an arc's flow"), plain(flow))
        put_once(flows, index, flow)
    return flows


def _certificate(value: Any, network: Network) -> FlowCertificate:
    vertices = _labels(expect(value, dict, "certificate").get("vertices"), "certificate.vertices")
    if vertices != tuple(network.vertices):
        raise VerificationError("certificate", "its vertices are not those of the network")
    given = [key for key in ("potentials", "ray") if value.get(key) is not None]
    return FlowCertificate(**{key: decode_exacts(value[key], key) for key in given})


def _labels(value: Any, name: str) -> tuple[Hashable, ...]:
    return tuple(map(decode_label, expect(value, list, name)))
