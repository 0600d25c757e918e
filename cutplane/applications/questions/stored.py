"""A ranking as a document: its results, each with its ranges, and the proof that none is missing.

What is read back is untrusted: only its types are checked here, and `verify_ranking` judges it.
"""

from fractions import Fraction
from typing import Any

import numpy as np

from cutplane.applications.questions.model import (
    Branch,
    Fixing,
    Leaf,
    Ranking,
    RankingProof,
    Step,
    narrowed_edges,
    with_cardinality_of,
)
from cutplane.formats.documents.certificate import decode_certificate, encode_certificate, indices
from cutplane.formats.documents.result import answer_fields, decode_result, result_document
from cutplane.formats.documents.values import decode_number, expect, parse_document
from cutplane.formats.errors import shown
from cutplane.formats.source import Source
from cutplane.model.arrays import no_ints
from cutplane.model.errors import InputError, VerificationError
from cutplane.model.limits import UNBOUNDED
from cutplane.model.problems.problem import Problem
from cutplane.model.results.result import Result
from cutplane.verify.figures import check_stated, required

FORMAT, VERSION = "cutplane-ranking", 2


def ranking_document(problem: Problem, results: list[Result]) -> dict[str, Any]:
    """Return the document of a `Ranking`, or of a list of one result.

    The figures at the top are the first result's. An infeasible problem's result stands in for
    an empty ranking. A ranking that was read from version 1 is written in that version.
    """
    if not isinstance(ranking := results, Ranking):
        ranking = Ranking(results, problem, 1, RankingProof(no_ints(), ()))
    if not (results := ranking if ranking.infeasible is None else [ranking.infeasible]):
        raise InputError("the ranking holds no result")
    entries = [result_document(r) | {"ranges": _ranges(problem, r.problem)} for r in results]
    document = {"format": FORMAT, "version": 1, **answer_fields(results[0]), "results": entries}
    if ranking.proof is None:
        return document
    edges, steps = ranking.proof
    proof = {"edges": edges.tolist(), "steps": list(map(_encode_step, steps))}
    return document | {"version": VERSION, "k": ranking.k, "proof": proof}


def stored_ranking(source: Source, problem: Problem) -> Ranking:
    """Return the ranking in a file of any version, as a claim about this problem."""
    document = parse_document(source, FORMAT, VERSION)
    results: list[Result] = []
    for entry in expect(document.get("results"), list, "results"):
        rows = expect(expect(entry, dict, "each result").get("ranges"), list, "ranges")
        variant = _within(with_cardinality_of(problem, results[0]), rows) if results else problem
        results.append(decode_result(entry, variant))
    if not results:
        raise VerificationError("ranking", "it holds no result")
    for name in "status", "objective", "bound":
        check_stated(name, document.get(name), answer_fields(results[0])[name])
    if document["version"] == 1:
        return Ranking(results, problem, None, None)
    proof = expect(document.get("proof"), dict, "proof")
    steps = tuple(map(_decode_step, expect(proof.get("steps"), list, "proof.steps")))
    tree = RankingProof(indices(proof.get("edges"), "proof.edges"), steps)
    return Ranking(results, problem, expect(document.get("k"), int, "k"), tree)


def _ranges(problem: Problem, variant: Problem) -> list[list[int | None]]:
    """Return rows (edge, least, most), where most is None if it is no less than the capacity."""
    rows = narrowed_edges(problem, variant).tolist()
    return [[edge, least, None if most == UNBOUNDED else most] for edge, least, most in rows]


def _within(problem: Problem, rows: list[Any]) -> Problem:
    """Return the problem within the stored ranges."""
    ranges = {}
    for row in rows:
        match row:
            case [int(edge), int(least), int() | None as most] if 0 <= edge < problem.m:
                ranges[edge] = edge, least, UNBOUNDED if most is None else most
            case _:
                raise VerificationError("ranking", f"{row!r:.80} is no range of an edge")
    if not all(0 <= least <= most <= UNBOUNDED for _, least, most in ranges.values()):
        raise VerificationError("ranking", "the range of an edge is empty")
    return problem.within(*np.array(list(ranges.values()), np.int64).reshape(-1, 3).T).replace()


def _encode_step(step: Step) -> dict[str, Any]:
    if isinstance(step, Branch):
        return {"step": "branch", **step._asdict()}
    certificate = encode_certificate(step.certificate)
    if isinstance(step, Fixing):
        edges = {"at_least": step.at_least.tolist(), "at_most": step.at_most.tolist()}
        bonus = {"bonus": step.bonus, "unit": str(step.unit)}
        return {"step": "fixing", **edges, **bonus, "certificate": certificate}
    x = None if step.x is None else step.x.tolist()
    return {"step": "leaf", "certificate": certificate, "infeasible": step.infeasible, "x": x}


def _decode_step(value: Any) -> Step:
    match value:
        case {"step": "branch", "edge": int(edge), "uses": int(uses), "more": bool(more)}:
            return Branch(int(indices([edge], "a branch's edge")[0]), uses, more)
        case {"step": "fixing", "bonus": int(bonus), "unit": str(unit)} if "inf" not in unit:
            return Fixing(
                indices(value.get("at_least"), "a fixing's at_least"),
                indices(value.get("at_most"), "a fixing's at_most"),
                bonus,
                Fraction(decode_number(unit, "a fixing's unit")),
                required(decode_certificate(value.get("certificate"))),
            )
        case {"step": "leaf", "certificate": certificate, "infeasible": bool(infeasible), "x": x}:
            x = None if x is None else indices(x, "a leaf's x")
            return Leaf(decode_certificate(certificate), infeasible, x)
    raise InputError(f"{shown(value)} is no step of a ranking's proof")
