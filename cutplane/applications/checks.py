"""The applications' `verify`, and the checks of answers that are made of several results."""

from dataclasses import replace
from typing import Any

from cutplane.applications.questions import check as questions
from cutplane.applications.questions.model import Ranking
from cutplane.model.errors import VerificationError
from cutplane.model.problems.problem import Problem
from cutplane.solving.compare import Comparison, cross_check
from cutplane.verify.entry import check, check_as_stated, warn
from cutplane.verify.figures import check_stated


def verify(problem: Any, result: Any) -> None:
    """Check a result as the answer to its own question, such as a tour, or a flow's terminals.

    Every function here has done so before it returns. For a result from a file, use
    `cutplane.verify`, which lets you ask the question.

    Args:
        problem: Of the kind of ``result.problem``.
        result: What a function of this package returned. A tour may hold no side constraint.

    Raises:
        VerificationError: Naming the condition that fails.
    """
    own = {name: getattr(result, name, None) or None for name in ("terminals", "chains")}
    warn(check_as_stated(problem, result, tour=getattr(result, "is_tour", False), **own))


def verify_ranking(problem: Problem, ranking: Ranking) -> list[str]:
    """Check a ranking. Returns what it leaves unproved, if it is from a file without the proof."""
    questions.verify_ranking(problem, ranking)
    return [questions.what_is_proved(ranking)] if ranking.proof is None and len(ranking) > 1 else []


def verify_comparison(problem: Problem, comparison: Comparison) -> None:
    """Check every row. A baseline's has no certificate, so it is held against the others'."""
    rows = comparison.rows
    for row in rows:
        is_baseline = not row.certificate and row.status in ("optimal", "infeasible")
        check(problem, replace(row, status="limit") if is_baseline else row)
    finished = [row for row in rows if row.status != "limit"]
    if finished and not any(row.certificate for row in finished):
        raise VerificationError("certificate", "no method that finished gave a certificate")
    found = cross_check(problem, rows, {})
    for disagreement in found.disagreements:
        raise VerificationError("agreement", disagreement)
    check_stated("agree", comparison.agree, True)
    check_stated("cross_checks", comparison.cross_checks, found.cross_checks)
