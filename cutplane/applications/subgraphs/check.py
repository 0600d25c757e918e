"""The check of a least shortfall."""

from cutplane.applications.subgraphs.model import (
    ShortfallResult,
    best_within,
    degrees_missed,
    fewest_artificials,
)
from cutplane.model.errors import VerificationError
from cutplane.model.problems.problem import Problem
from cutplane.verify.checks import prove, verify
from cutplane.verify.figures import check_stated
from cutplane.verify.inequalities import inequalities_of


def verify_shortfall(problem: Problem, result: ShortfallResult) -> None:
    """Raise `VerificationError` unless the two solved problems bear out the result."""
    proof, best = result.proof, result.best
    verify(fewest_artificials(problem), proof)
    check_stated("bound", result.bound, proof.bound)
    if result.inequalities != inequalities_of(proof):
        raise VerificationError("inequalities", "they are not the ones that the proof uses")
    total = weight = None
    if result.x is not None:
        relaxed = problem.replace(perfect=False, lower=0, max_cardinality=False)
        weight = prove(relaxed, result.x, None).objective
        check_stated("shortfall", result.shortfall, degrees_missed(problem, result.x))
        total = sum(result.shortfall.values())
    check_stated("objective", result.objective, total)
    check_stated("weight", result.weight, weight)
    if result.status != "limit" and (total is None or total != proof.bound):
        raise VerificationError("optimality", f"the total is {total}, and the bound {proof.bound}")
    if best is not None and total is not None:
        verify(best_within(problem, total), best)
        if best.status == "optimal":
            check_stated("weight", result.weight, best.objective)
