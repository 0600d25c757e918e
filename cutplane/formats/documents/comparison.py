"""The JSON form of a comparison of methods."""

from typing import Any

from cutplane.formats.documents.result import decode_result, result_document
from cutplane.formats.documents.values import expect, parse_document
from cutplane.formats.source import Source
from cutplane.model.errors import VerificationError
from cutplane.model.problems.problem import Problem
from cutplane.model.results.result import Result
from cutplane.solving.compare import Comparison
from cutplane.verify.figures import check_stated

FORMAT, VERSION = "cutplane-comparison", 1
NO_PROOFS = (
    "this comparison holds figures alone, as release 0.1.0 wrote them, and no solution or proof; "
    "run compare again"
)


def comparison_document(comparison: Comparison) -> dict[str, Any]:
    """Return the document of a comparison, with every row's solution and proof."""
    return {
        "format": FORMAT,
        "version": VERSION,
        "agree": comparison.agree,
        "rows": [_row_document(row) for row in comparison.rows],
        "cross_checks": [{"solution": a, "duals": b} for a, b in comparison.cross_checks],
        "disagreements": list(comparison.disagreements),
        "skipped": comparison.skipped,
    }


def stored_comparison(source: Source, problem: Problem) -> Comparison:
    """Return the comparison in a file, as a claim about this problem."""
    document = parse_document(source, FORMAT, VERSION)
    entries = [expect(row, dict, "each row") for row in expect(document.get("rows"), list, "rows")]
    if not entries or not all("edges" in entry for entry in entries):
        raise VerificationError("certificate", NO_PROOFS)
    rows = tuple(decode_result(entry, problem) for entry in entries)
    for row, entry in zip(rows, entries, strict=True):
        if "tree" not in entry:  # a tree's own check covers it
            check_stated("proved", entry.get("proved"), row.certificate is not None)
    check_stated("agree", document.get("agree"), True)
    checks = expect(document.get("cross_checks"), list, "cross_checks")
    pairs = [
        (expect(each, dict, "a cross-check").get("solution"), each.get("duals")) for each in checks
    ]
    return Comparison(rows, tuple(pairs))


def _row_document(row: Result) -> dict[str, Any]:
    document = result_document(row)
    del document["format"], document["version"], document["trace"]
    document.setdefault("proved", row.certificate is not None)
    return document | {"rounds": len(row.trace)}
