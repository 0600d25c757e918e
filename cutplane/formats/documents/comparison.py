"""The JSON form of a comparison of methods."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from cutplane.formats.documents.result import answer_fields

if TYPE_CHECKING:
    from cutplane.solving.compare import Comparison

FORMAT, VERSION = "cutplane-comparison", 1


def comparison_document(comparison: Comparison) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "version": VERSION,
        "agree": comparison.agree,
        "rows": [
            answer_fields(row) | {"rounds": len(row.trace), "proved": row.certificate is not None}
            for row in comparison.rows
        ],
        "cross_checks": [{"solution": a, "duals": b} for a, b in comparison.cross_checks],
        "disagreements": list(comparison.disagreements),
        "skipped": comparison.skipped,
    }
