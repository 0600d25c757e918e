"""`solve`: run a method, check its claim, and state the result in the user's terms."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import cache, partial
from typing import Any

from cutplane.backends.names import backend_named
from cutplane.lp.options import LoopOptions
from cutplane.lp.pausing import Steps, finish
from cutplane.model.deadline import Deadline
from cutplane.model.errors import InputError, VerificationError
from cutplane.model.problems.problem import Problem
from cutplane.model.results.certificate import Certificate
from cutplane.model.results.result import Result
from cutplane.model.results.trace import Round
from cutplane.pricing.refinement import Refinement
from cutplane.solving.conclusion import MESSAGES, conclude, finer_unit, infeasible
from cutplane.solving.methods import Method, Run, method_named
from cutplane.solving.shortcuts import growing_edge, odd_total, overdrawn
from cutplane.verify.checks import check_unbounded, prove


def solve(
    problem: Problem,
    method: str = "cutting-plane",
    time_limit: float | None = None,
    *,
    lp: str = "highs",
    options: LoopOptions | str | Mapping[str, Any] = "default",
    on_round: Callable[[Round], object] | None = None,
) -> Result:
    """Solve a problem. The result is optimal only if its proof has passed the exact check.

    The one exception is ``method="mip"``, a baseline whose result says that it has no proof.

    Args:
        problem: What to solve.
        method: ``"cutting-plane"``, ``"primal-dual"``, ``"primal-cutting-plane"``, ``"mip"``,
            or another of those in the manual.
        time_limit: Seconds, after which the result has the status ``"limit"``, with the bound
            and the best solution so far. Ctrl-C has the same effect.
        lp: The LP back end: ``"highs"``, ``"pulp"`` or ``"pulp:SOLVER"``.
        options: A `LoopOptions`, the name of a preset, or a mapping of changes to the default.
        on_round: Called with each `Round` of a loop. Returning True stops the loop.

    >>> triangle = Problem([("a", "b"), ("b", "c"), ("c", "a")], [10, 8, 6])
    >>> result = solve(triangle)
    >>> result.status, result.objective, result.edges
    ('optimal', 10, [('a', 'b', 1)])
    """
    run = Run(Deadline(time_limit), lp, loop_options(options), on_round)
    return solve_with(problem, method_named(method), method, run)


def solve_with(problem: Problem, engine: Method, name: str, run: Run) -> Result:
    check_request(problem, run)
    with run.deadline.catching_interrupt():
        return signed(finish(solving(problem, engine, run)), problem, name, run)


def check_request(problem: Problem, run: Run) -> None:
    if run.lp != "highs":
        backend_named(run.lp)  # even if it is unused, a misspelt name should not pass
    if not isinstance(problem, Problem):
        raise InputError(f"expected a Problem, not {type(problem).__name__}")


def solving(problem: Problem, engine: Method, run: Run) -> Steps[Result]:
    return (_largest_first if problem.max_cardinality else _optimise)(problem, engine, run)


def signed(result: Result, problem: Problem, method: str, run: Run) -> Result:
    seconds, trace = run.deadline.elapsed(), tuple(run.trace)
    return replace(result, problem=problem, method=method, seconds=seconds, trace=trace)


def loop_options(options: LoopOptions | str | Mapping[str, Any]) -> LoopOptions:
    if isinstance(options, LoopOptions):
        return options
    if isinstance(options, Mapping):
        return LoopOptions.preset(**options)
    return _preset(options) if isinstance(options, str) else LoopOptions.preset(options)


_preset = cache(LoopOptions.preset)


def _optimise(problem: Problem, engine: Method, run: Run) -> Steps[Result]:
    if ray := overdrawn(problem) or odd_total(problem):
        return infeasible(problem, ray)
    if (edge := growing_edge(problem)) is not None:
        with run.stage(restate := partial(_unbounded_if_feasible, problem, edge)):
            return restate((yield from _run_engine(problem.with_constant_gain(0), engine, run)))
    result = yield from _run_engine(problem, engine, run)
    if result.status == "infeasible" and not engine.proves:
        return _with_reason(result, run)
    unit = problem.gain_unit()
    while (finer := finer_unit(result, unit)) and not run.deadline.expired():
        unit = finer
        retry = yield from _run_engine(problem, engine, run, unit)
        narrower = retry.gap is not None and result.gap is not None and retry.gap <= result.gap
        if narrower or (not engine.proves and retry.x is not None):
            result = retry
    return result


def _run_engine(
    problem: Problem, engine: Method, run: Run, unit: Fraction | None = None
) -> Steps[Result]:
    if engine.lacks_time_to_list(problem, run):
        message = f"The time limit is too short to list the {problem.m:,} pairs for this method."
        return Result(status="limit", problem=problem, stopped="time", message=message)
    core = engine.core(problem, run, unit)
    outcome = yield from engine.run(core, run)
    if engine.proves and not engine.loop and problem.graph.unit is None:
        core, outcome = Refinement(engine.load(), engine.repairs, run.deadline).exact(core, outcome)
    return conclude(core, outcome, engine.proves, run.deadline)


def _with_reason(unproved: Result, run: Run) -> Result:
    """A baseline cannot say why a problem is infeasible, so another method is asked."""
    feasibility = unproved.problem.with_constant_gain(0)
    asked = finish(_run_engine(feasibility, method_named("primal-dual"), run))
    reason = asked.message if asked.status == "infeasible" else ""
    return replace(unproved, message=f"{reason} {unproved.message}".strip())


def _unbounded_if_feasible(problem: Problem, edge: int, found: Result) -> Result:
    if found.x is None:
        return replace(found, bound=None) if found.status == "infeasible" else _stopped(found)
    certificate = Certificate(0 * problem.lower_degrees, ray=edge)
    check_unbounded(problem, found.x, certificate)
    message = f"Nothing limits how often {problem.edge_name(edge)} is used, and each use gains."
    return Result(
        status="unbounded", problem=problem, x=found.x, certificate=certificate, message=message
    )


def _largest_first(problem: Problem, engine: Method, run: Run) -> Steps[Result]:
    """Prove the greatest cardinality, and then find the best solution of that size."""
    with run.stage(unweighed := partial(_unweighed, problem)):
        largest = yield from _optimise(problem.with_constant_gain(1), engine, run)
    if largest.status != "optimal":
        return unweighed(largest)
    sized = problem.replace(max_cardinality=False, cardinality=largest.objective)
    with run.stage(weighed := partial(_weighed, problem, largest)):
        return weighed((yield from _optimise(sized, engine, run)))


def _unweighed(problem: Problem, largest: Result) -> Result:
    if largest.status in ("infeasible", "unbounded"):
        return largest
    return replace(
        _stopped(largest), x=largest.x, objective=prove(problem, largest.x, None).objective
    )


def _weighed(problem: Problem, largest: Result, best: Result) -> Result:
    if best.status == "infeasible":
        raise VerificationError("cardinality", "the engine contradicts its own solution")
    if best.x is None:
        return _unweighed(problem, replace(best, x=largest.x))
    certificate = best.certificate and replace(best.certificate, largest=largest.certificate)
    counts = dict(Counter(largest.counts) + Counter(best.counts))
    counts["edges"] = best.counts.get("edges", 0)
    return replace(best, certificate=certificate, counts=counts)


def _stopped(stage: Result) -> Result:
    """A stage's limit, without the figures, which are of another objective."""
    stopped = stage.stopped or "callback"  # a finished stage is cut short only by its watcher
    return Result(
        status="limit",
        problem=stage.problem,
        message=MESSAGES[stopped],
        stopped=stopped,
        counts=stage.counts,
    )
