"""A ranking as a document: each result, with the ranges of the edges within which it is best."""

from itertools import pairwise
from typing import Any

import numpy as np

from cutplane.applications.questions.model import gain_of, of_fixed_size
from cutplane.formats.documents.result import answer_fields, decode_result, result_document
from cutplane.formats.documents.values import expect, parse_document
from cutplane.formats.source import Source
from cutplane.model.arrays import distinct
from cutplane.model.errors import VerificationError
from cutplane.model.limits import UNBOUNDED
from cutplane.model.numbers.counts import support
from cutplane.model.problems.problem import Problem
from cutplane.model.results.result import Result
from cutplane.verify.checks import verify
from cutplane.verify.figures import check_stated

FORMAT, VERSION = "cutplane-ranking", 1


def ranking_document(problem: Problem, results: list[Result]) -> dict[str, Any]:
    """The figures at the top are the best solution's."""
    entries = [result_document(r) | {"ranges": _ranges(problem, r.problem)} for r in results]
    return {"format": FORMAT, "version": VERSION, **answer_fields(results[0]), "results": entries}


def checked_ranking(source: Source, problem: Problem) -> list[Result]:
    """The results, if the first is optimal, and the others are different, ordered and proved."""
    document = parse_document(source, FORMAT, VERSION)
    results: list[Result] = []
    for entry in expect(document.get("results"), list, "results"):
        rows = expect(expect(entry, dict, "each result").get("ranges"), list, "ranges")
        variant = _within(of_fixed_size(results[0]), rows) if results else problem
        results.append(decode_result(entry, variant))
        verify(variant, results[-1])
    if not results:
        raise VerificationError("ranking", "it holds no result")
    for name in "status", "objective", "bound":
        check_stated(name, document.get(name), answer_fields(results[0])[name])
    solved = [result for result in results if result.x is not None]
    if any(gain_of(later) > gain_of(earlier) for earlier, later in pairwise(solved)):
        raise VerificationError("ranking", "the solutions are not in order")
    if len({np.array(support(x)).tobytes() for r in solved if (x := r.x) is not None}) < len(
        solved
    ):
        raise VerificationError("ranking", "a solution comes twice")
    return results


def _ranges(problem: Problem, variant: Problem) -> list[list[int | None]]:
    """Rows (edge, least, most), where most is None if it is no less than the capacity."""
    least = dict(zip(*(part.tolist() for part in variant.forced()), strict=True))
    edges = np.array([*variant.force, *variant.forbid], np.int64)
    if variant.capacity != problem.capacity:
        edges = np.append(edges, np.flatnonzero(variant.capacities() < problem.capacities()))
    edges = distinct(edges)
    columns = edges, variant.capacities(edges), problem.capacities(edges)
    return [
        [edge, least.get(edge, 0), most if most < capacity else None]
        for edge, most, capacity in zip(*(column.tolist() for column in columns), strict=True)
    ]


def _within(problem: Problem, rows: list[Any]) -> Problem:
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
