"""The check of a least shortfall, and the inequalities that a certificate uses."""

from fractions import Fraction

import numpy as np

from cutplane.model.blossom import Blossom
from cutplane.model.errors import VerificationError
from cutplane.model.problem import Problem
from cutplane.model.result import Result
from cutplane.model.shortfall import (
    ShortfallResult,
    best_within,
    degrees_missed,
    fewest_artificials,
)
from cutplane.verify.checks import prove, verify
from cutplane.verify.figures import check_stated
from cutplane.verify.inequalities import Inequalities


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


def inequalities_of(result: Result) -> tuple[tuple[Blossom, Fraction], ...]:
    """The blossoms that have a positive dual, written out in full, each with that dual."""
    certificate, problem = result.certificate, result.problem
    if certificate is None or not len(forest := certificate.blossoms):
        return ()
    system, found = Inequalities(problem, forest), []
    handles, sides = system.handles, system.right_hand_sides()
    tail, head = problem.graph.ends(forest.saturated)
    for i in np.flatnonzero(forest.duals > 0).tolist():
        handle = handles.vertex[handles.start[i] :][: handles.size[i]]
        leaving = forest.saturated[np.isin(tail, handle) != np.isin(head, handle)]
        teeth = np.setxor1d(leaving, forest.edge_flips[forest.edge_flips[:, 0] == i, 1])
        flipped = forest.vertex_flips[forest.vertex_flips[:, 0] == i, 1]
        slack = np.setxor1d(handle[system.at_lower[handle]], flipped)
        inside, at_lower = (frozenset(problem.vertices[v] for v in s) for s in (handle, slack))
        blossom = Blossom(inside, tuple(teeth.tolist()), at_lower, int(sides[i]))
        found.append((blossom, int(forest.duals[i]) * certificate.unit))
    return tuple(found)
