"""``max_cardinality`` in two stages: the most edges, and then the best solution of that size."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any, TypeVar

from cutplane.lp.rounds import Rounds
from cutplane.model.errors import VerificationError
from cutplane.model.problems.problem import Problem
from cutplane.model.results.result import Result
from cutplane.model.results.tree import ConstrainedResult
from cutplane.solving.conclusion import without_figures
from cutplane.solving.methods import Run
from cutplane.verify.checks import prove

R = TypeVar("R", bound=Result)


def largest_first(
    problem: Problem, solve_stage: Callable[[Problem, R | None], Rounds[R]], run: Run
) -> Rounds[R]:
    """Return the best of the largest solutions, with the proofs of both stages.

    ``solve_stage`` is given a stage's problem and the result of the stage before it, if any.

    A constraint that the user adds in the second stage can leave no solution of the size. Then
    both stages are run again. The size falls each time, so that comes to an end.
    """
    best = None
    while True:
        with run.stage(without_weights := partial(_without_weights, problem)):
            largest = yield from solve_stage(problem.with_constant_gain(1), best)
        if largest.status != "optimal":
            return without_weights(largest)
        sized = problem.replace(max_cardinality=False, cardinality=largest.objective)
        with run.stage(with_largest := partial(_with_largest, problem, largest)):
            best = yield from solve_stage(sized, largest)
        if best.status != "infeasible":
            return with_largest(best)
        if len(getattr(best, "trusted", ())) == len(getattr(largest, "trusted", ())):
            raise VerificationError("cardinality", "the engine contradicts its own solution")


def _without_weights(problem: Problem, stage: Any) -> Any:
    """Return what a stage shows of the problem, if there is no bound on the weight to give."""
    stage = replace(stage, problem=problem)
    is_constrained = isinstance(stage, ConstrainedResult)
    if stage.status in ("infeasible", "unbounded"):
        return replace(stage, root_bound=None) if is_constrained else stage
    objective = prove(problem, stage.x, None).objective
    result = replace(without_figures(stage), x=stage.x, objective=objective)
    if not is_constrained:
        return result
    why = "Branch and bound was not asked for." if stage.stopped == "no cuts" else result.message
    return replace(
        result,
        tree=None,
        proved=False,
        root_bound=None,
        multipliers=(Fraction(0),) * len(stage.constraints),
        message=f"{why} The greatest cardinality is not proved, so the weight has no bound.",
    )


def _with_largest(problem: Problem, largest: Any, best: Any) -> Any:
    """Return the second stage's result, with the proof that no solution has more edges."""
    if best.x is None:
        # A constrained search starts from the first stage's solution, so that has been cut off.
        x = None if isinstance(best, ConstrainedResult) else largest.x
        return _without_weights(problem, replace(best, status="limit", x=x))
    counts = dict(Counter(largest.counts) + Counter(best.counts))
    counts["edges"] = best.counts.get("edges", 0)
    best = replace(best, problem=problem, counts=counts)
    if isinstance(best, ConstrainedResult):
        return replace(best, tree=best.tree and replace(best.tree, largest=largest.tree))
    certificate = best.certificate and replace(best.certificate, largest=largest.certificate)
    return replace(best, certificate=certificate)
