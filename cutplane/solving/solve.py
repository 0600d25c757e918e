"""`solve`: run a method, check its claim, and state the result in the user's terms."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from cutplane.lp.options import LoopOptions
from cutplane.lp.rounds import Rounds, finish
from cutplane.model.cuts.cut import Derived, Side
from cutplane.model.errors import InputError
from cutplane.model.problems.problem import Problem
from cutplane.model.results.certificate import Certificate
from cutplane.model.results.result import Outcome, Result
from cutplane.model.results.trace import Round
from cutplane.pricing.core import Core
from cutplane.pricing.refinement import Refinement
from cutplane.pricing.repair import price_and_repair
from cutplane.solving.conclusion import (
    conclude,
    finer_unit,
    infeasible,
    no_time_to_list,
    without_figures,
)
from cutplane.solving.largest_first import largest_first
from cutplane.solving.methods import (
    CUTTING_PLANE,
    Engine,
    Run,
    check_request,
    method_named,
    new_run,
)
from cutplane.solving.shortcuts import growing_edge, odd_total, overdrawn
from cutplane.solving.unused import warn_of_unused
from cutplane.verify.checks import check_unbounded

if TYPE_CHECKING:
    from cutplane.lp.change import Change
    from cutplane.lp.relaxation.point import Point


def solve(
    problem: Problem,
    method: str = "cutting-plane",
    time_limit: float | None = None,
    *,
    lp: Any = "highs",
    options: LoopOptions | str | Mapping[str, Any] = "default",
    on_round: Callable[[Round], object] | None = None,
) -> Result:
    """Solve a problem. The result is optimal only if its proof has passed the exact check.

    The one exception is ``method="mip"``, a baseline whose result says that it has no proof.
    A `UserWarning` names any argument that the method has no use for.

    Args:
        problem: What to solve.
        method: ``"cutting-plane"``, ``"primal-dual"``, ``"primal-cutting-plane"``, ``"mip"``,
            or another of those in the manual.
        time_limit: Seconds, after which the result has the status ``"limit"``, with the bound
            and the best solution so far. Ctrl-C has the same effect.
        lp: The LP back end: a name such as ``"highs"``, ``"soplex"`` or ``"pulp:SOLVER"``, or an
            object; see `cutplane.backends`.
        options: A `LoopOptions`, the name of a preset, or a mapping of changes to the default.
        on_round: Called with each `Round` of a loop. Returning True stops the loop.

    Returns:
        The `Result`. If a part of yours adds a `Constraint`, it is a `ConstrainedResult`.

    Raises:
        InputError: If an argument is not valid, or a part of yours goes wrong.
        NotApplicableError: If the method does not fit the problem.
        SolverError: If the LP solver fails.

    >>> triangle = Problem([("a", "b"), ("b", "c"), ("c", "a")], [10, 8, 6])
    >>> result = solve(triangle)
    >>> result.status, result.objective, result.edges
    ('optimal', 10, [('a', 'b', 1)])
    """
    run = new_run(time_limit, lp, options, on_round)
    warn_of_unused([method], run)
    return solve_with(problem, method_named(method), method, run)


def solve_with(problem: Problem, engine: Engine, name: str, run: Run) -> Result:
    """Return the checked result of an engine, under the method's name."""
    check_request(problem, run)
    with run.deadline.catching_interrupt():
        return signed(finish(solving(problem, engine, run)), problem, name, run)


def solving(problem: Problem, engine: Engine, run: Run) -> Rounds[Result]:
    """Solve, yielding an LP method's rounds. A `Constraint` makes the solve a constrained one."""
    if problem.max_cardinality:
        rounds = largest_first(problem, lambda stage, _: _optimise(stage, engine, run), run)
    else:
        rounds = _optimise(problem, engine, run)
    try:
        point, change = next(rounds)
        while True:
            change = yield point, change
            if any(isinstance(row.cut.reason, Side) for row in change.rows):
                break
            point, change = rounds.send(change)
    except StopIteration as end:
        return end.value
    if engine is not CUTTING_PLANE:
        raise InputError("a part gave a Constraint, but this method takes only Blossoms")
    return (yield from _go_on_constrained(problem, run, point, change))


def signed(result: Result, problem: Problem, method: str, run: Run) -> Result:
    """Return the result with its problem, method, time and trace filled in."""
    seconds, trace = run.deadline.elapsed(), tuple(run.trace)
    return replace(result, problem=problem, method=method, seconds=seconds, trace=trace)


def _go_on_constrained(problem: Problem, run: Run, point: Point, change: Change) -> Rounds[Any]:
    """Go on from a round at the root of a constrained search, whose proof can name further rows."""
    from cutplane.solving.branch_and_cut import Plan, constraint_rows, solve_under

    if run.stages:  # what was derived from an auxiliary problem's rows need not hold for this one
        change = replace(
            change, rows=[r for r in change.rows if not isinstance(r.cut.reason, Derived)]
        )
        run.stages.clear()
    return solve_under(problem, constraint_rows(problem, ()), run, Plan(resumed=(point, change)))


def _optimise(problem: Problem, engine: Engine, run: Run) -> Rounds[Result]:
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
    problem: Problem, engine: Engine, run: Run, unit: Fraction | None = None
) -> Rounds[Result]:
    """Return an engine's checked result, starting from a `Solver`'s last state if there is one."""
    if engine.lacks_time_to_list(problem, run):
        outcome = Outcome("limit", message=no_time_to_list(problem).message, stopped="time")
        return conclude(problem, outcome, engine.proves, run.deadline)
    warm = {} if run.warm is None else run.warm
    # It is taken out while the engine runs, so that an exception leaves nothing half changed.
    last, state = warm.pop(problem.cardinality is None, (None, None))
    core = engine.core(problem, run, unit) if last is None else _grown(last, problem, unit)
    if engine.loop:
        from cutplane.solving.plain import run_loop  # which loads SciPy

        result, state = yield from run_loop(engine, core, run, state)
        warm[problem.cardinality is None] = core, state
        return result
    if last is None or last.unit != core.unit:  # every gain has changed, so a fresh start is faster
        state = None
    outcome = price_and_repair(engine.load(), core, run.deadline, state)
    warm[problem.cardinality is None] = core, outcome
    if engine.proves and problem.graph.unit is None:
        core, outcome = Refinement(engine.load(), engine.repairs, run.deadline).exact(core, outcome)
    return conclude(problem, core.lift(outcome), engine.proves, run.deadline)


def _grown(last: Core, problem: Problem, unit: Fraction | None) -> Core:
    """Return the core of a changed problem: the last core's edges, and any new ones."""
    new = np.arange(last.problem.m, problem.m)
    return Core(problem, None if last.edges is None else np.append(last.edges, new), unit)


def _with_reason(unproved: Result, run: Run) -> Result:
    """Return a baseline's infeasible result, with the reason that a proving method gives."""
    feasibility = unproved.problem.with_constant_gain(0)
    asked = finish(_run_engine(feasibility, method_named("primal-dual"), run))
    reason = asked.message if asked.status == "infeasible" else ""
    return replace(unproved, message=f"{reason} {unproved.message}".strip())


def _unbounded_if_feasible(problem: Problem, edge: int, found: Result) -> Result:
    if found.status == "infeasible":
        return replace(found, bound=None)
    if found.x is None:
        return without_figures(found)
    certificate = Certificate(0 * problem.lower_degrees, ray=edge)
    check_unbounded(problem, found.x, certificate)
    message = f"Nothing limits how often {problem.edge_name(edge)} is used, and each use gains."
    return Result(
        status="unbounded", problem=problem, x=found.x, certificate=certificate, message=message
    )
