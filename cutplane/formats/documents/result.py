"""cutplane's own format for results, which is read back as untrusted input for `verify`."""

import sys
from collections.abc import Hashable
from dataclasses import MISSING, fields
from typing import Any, get_args

import numpy as np

from cutplane.formats.documents.certificate import decode_certificate, encode_certificate
from cutplane.formats.documents.tree import decode_tree_fields, tree_fields
from cutplane.formats.documents.values import (
    decode_label,
    decode_number,
    encode_label,
    encode_number,
    expect,
    parse_document,
)
from cutplane.formats.errors import FilePath, blaming, listed, shown
from cutplane.formats.pairs import edges_joining
from cutplane.formats.source import load
from cutplane.model.arrays import INT64_SAFE, Ints
from cutplane.model.errors import InputError, VerificationError
from cutplane.model.graphs.graph import CompleteGraph
from cutplane.model.numbers.counts import SparseCounts, support
from cutplane.model.problems.problem import Problem
from cutplane.model.results.result import Answer, Result, Stop
from cutplane.model.results.trace import Round
from cutplane.model.results.tree import ConstrainedResult, tour_problem

FORMAT, VERSION = "cutplane-result", 1
NOT_FIGURES = ("snapshot", "sketch", "sources")
ROUND_FIELDS = tuple(field for field in fields(Round) if field.name not in NOT_FIGURES)


def answer_fields(answer: Answer) -> dict[str, Any]:
    """Return the keys that the results of all solvers share."""
    return {
        "status": answer.status,
        "objective": encode_number(answer.objective),
        "bound": encode_number(answer.bound),
        "seconds": answer.seconds,
        "method": answer.method,
        "message": answer.message,
        "counts": {name: int(count) for name, count in answer.counts.items()},
    }


def result_document(result: Result) -> dict[str, Any]:
    """Return a result's document, with its proof and its trace."""
    used = [] if result.x is None else support(result.x)[0].tolist()
    return {
        "format": FORMAT,
        "version": VERSION,
        **answer_fields(result),
        "gap": encode_number(result.gap),
        "stopped": result.stopped,
        "edges": [
            {"u": encode_label(u), "v": encode_label(v), "count": count, "index": index}
            for (u, v, count), index in zip(result.edges, used, strict=True)
        ],
        "certificate": encode_certificate(result.certificate),
        "trace": [
            {field.name: encode_number(getattr(round, field.name)) for field in ROUND_FIELDS}
            | {"sources": dict(round.sources)}
            for round in result.trace
        ],
        **(tree_fields(result) if isinstance(result, ConstrainedResult) else {}),
    }


def read_result(path: FilePath, problem: Problem) -> Result:
    """Read a stored result as a claim about this problem. Nothing is proved until `verify` passes.

    Args:
        path: A JSON file that `write`, or a command's ``-o``, wrote.
        problem: The problem that was solved.

    Returns:
        The result, which is a `ConstrainedResult` if the file holds a tree.

    Raises:
        InputError: If the file is not a result.
        VerificationError: If it lists an edge that the problem does not have.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"read_result takes a path and then a Problem, not {shown(problem)}")
    with blaming(path):
        return decode_result(parse_document(load(path), FORMAT, VERSION), problem)


def decode_answer(document: dict[str, Any]) -> dict[str, Any]:
    """Return the fields of an `Answer`, from the keys that `answer_fields` gives."""
    return {
        "status": expect(document.get("status"), str, "status"),
        **{name: _figure(document.get(name), name) for name in ("objective", "bound")},
        "seconds": _measure(document.get("seconds"), "seconds") or 0.0,
        **{name: expect(document.get(name, ""), str, name) for name in ("method", "message")},
        "counts": _counts(document, "counts"),
    }


def claims_a_solution(document: dict[str, Any]) -> bool:
    """Tell whether an empty list in the document stands for the zero solution, and not for none."""
    return document.get("objective") is not None or document["status"] in ("optimal", "unbounded")


def decode_result(document: dict[str, Any], problem: Problem) -> Result:
    """Return the result in a document, as a claim about this problem."""
    answer, entries = decode_answer(document), expect(document.get("edges"), list, "edges")
    more = decode_tree_fields(document) if "tree" in document else {}
    return (ConstrainedResult if more else Result)(
        **answer | more,
        gap=_measure(document.get("gap"), "gap"),
        stopped=_stopped(document.get("stopped")),
        certificate=decode_certificate(document.get("certificate")),
        trace=tuple(map(_round, expect(document.get("trace", []), list, "trace"))),
        problem=tour_problem(problem) if more.get("is_tour") else problem,
        x=_solution(entries, problem) if entries or claims_a_solution(document) else None,
    )


def _figure(value: Any, name: str) -> Any:
    return None if value is None else decode_number(value, name)


def _measure(value: Any, name: str) -> Any:
    """Return a number that is printed as a float, such as a time or a gap."""
    if isinstance(number := _figure(value, name), float | None):
        return number
    if not isinstance(number, int) or abs(number) > sys.float_info.max:
        raise InputError(f"{name} must be a float, but is {shown(value)}")
    return number


def _stopped(value: Any) -> Any:
    if value is not None and value not in get_args(Stop):
        raise InputError(f"stopped is {shown(value)}, not {listed(get_args(Stop), 'or')}")
    return value


def _counts(record: dict[str, Any], key: str) -> dict[str, int]:
    counts = expect(record.get(key, {}), dict, key)
    return {name: expect(count, int, f"each of {key}") for name, count in counts.items()}


def _round(value: Any) -> Round:
    expect(value, dict, "each round of trace")
    for field in ROUND_FIELDS:
        if field.default is MISSING and field.name not in value:
            raise InputError(f"a round of trace has no {field.name}")
    given = [field.name for field in ROUND_FIELDS if field.name in value]
    figures = {name: _measure(value[name], f"a round's {name}") for name in given}
    return Round(**figures, sources=_counts(value, "sources"))


def _solution(entries: list[Any], problem: Problem) -> Ints | SparseCounts:
    """Return the counts by edge. ``u`` and ``v`` name an edge; ``index`` picks among parallels."""
    parsed = [_entry(entry, f"edges[{i}]") for i, entry in enumerate(entries)]
    joining = edges_joining(problem, {frozenset((u, v)) for u, v, _, _ in parsed})
    counts: dict[int, int] = {}
    for u, v, count, index in parsed:
        edges, name = joining.get(frozenset((u, v)), set()), shown((u, v), 90)
        if not edges:
            raise VerificationError("solution", f"the problem has no edge {name}")
        if index is None and len(edges) > 1:
            raise InputError(f"{name} has parallel edges, so its entry needs an index")
        if (index := min(edges) if index is None else index) not in edges:
            raise VerificationError("solution", f"edge {shown(index)} is not {name}")
        if index in counts:
            raise VerificationError("solution", f"edge {name} is listed twice")
        if not (abs(count) < INT64_SAFE and count == int(count)):
            raise VerificationError("integrality", f"edge {name} is used {shown(count)} times")
        counts[index] = int(count)
    used = sorted(edge for edge, count in counts.items() if count)
    x = SparseCounts(problem.m, *np.array([used, [counts[edge] for edge in used]], np.int64))
    return x if isinstance(problem.graph, CompleteGraph) else np.asarray(x)


def _entry(entry: Any, name: str) -> tuple[Hashable, Hashable, Any, int | None]:
    if not {"u", "v", "count"} <= expect(entry, dict, name).keys():
        raise InputError(f"{name} needs u, v and count")
    index = entry.get("index")
    return (
        decode_label(entry["u"]),
        decode_label(entry["v"]),
        decode_number(entry["count"], f"{name}.count"),
        None if index is None else expect(index, int, f"{name}.index"),
    )
