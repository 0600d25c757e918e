"""The JSON form of a comparison of methods."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from cutplane.formats.documents.result import result_document

if TYPE_CHECKING:
    from cutplane.model.results.result import Result
    from cutplane.solving.compare import Comparison

FORMAT, VERSION = "cutplane-comparison", 1


def comparison_document(comparison: Comparison) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "version": VERSION,
        "agree": comparison.agree,
        "rows": [_row_document(row) for row in comparison.rows],
        "cross_checks": [{"solution": a, "duals": b} for a, b in comparison.cross_checks],
        "disagreements": list(comparison.disagreements),
        "skipped": comparison.skipped,
    }


def _row_document(row: Result) -> dict[str, Any]:
    """The row's solution and proof, so that `verify` can check it, but not its trace."""
    document = result_document(row)
    del document["format"], document["version"], document["trace"]
    return document | {"rounds": len(row.trace), "proved": row.certificate is not None}
