"""An LP method on a problem with no side constraints: a search that needs only its root."""

from copy import copy
from dataclasses import replace
from functools import partial
from typing import Any

from cutplane.backends.names import backend_named
from cutplane.lp.branching.search import Search
from cutplane.lp.heuristics.rounding import rounded
from cutplane.lp.incumbent import Incumbent
from cutplane.lp.loop import Rounds
from cutplane.lp.methods.dual import first_relaxation
from cutplane.lp.relaxation.numerics import Numerics
from cutplane.lp.relaxation.relaxation import Relaxation
from cutplane.lp.trace import Trace
from cutplane.model.errors import SolverError
from cutplane.model.results.result import Outcome, Result, Stop
from cutplane.pricing.core import Core
from cutplane.solving.conclusion import conclude
from cutplane.solving.methods import CUTTING_PLANE, Engine, Run
from cutplane.verify.program import PlainProgram


def run_loop(
    engine: Engine, core: Core, run: Run, earlier: Relaxation | None
) -> Rounds[tuple[Result, Relaxation]]:
    """Return the checked result of an LP method, and the LP that it ended with.

    The ``earlier`` LP of a `Solver` keeps its basis and all its cuts: a blossom inequality ignores
    the weights, and extends to new edges.
    """
    program, options = PlainProgram(core.problem), run.options
    if (lp := earlier) is None:
        lp = first_relaxation(program, core, backend_named(run.lp), options, run.deadline)
    else:
        # A row that is basic has the shift for its dual, so the basis is optimal only with it.
        shift = lp.numerics.shift if core.unit == lp.pool.core.unit else None
        lp.pool.follow(core)
        lp.restart(program, Numerics.first(core.instance, lp.numerics.is_perturbed, shift))
    lp.rounds, trace = len(run.trace), Trace(run.record, options.snapshots)
    extra: Any = () if engine is CUTTING_PLANE else (lp.backend, trace.counts)
    method = engine.load()(options, run.deadline, *extra)
    run.search = search = Search(lp, method, Incumbent(program), trace, run.deadline)
    run.so_far = partial(_result, search, run, "callback")
    yield from search.run()
    if search.unsettled and trace.last_was_infeasible:
        raise SolverError("the LP solver reports infeasibility, but its ray does not prove it")
    return _result(search, run, search.stopped), lp


def _result(search: Search, run: Run, stopped: Stop | None) -> Result:
    """Return what a search has proved, checked afresh."""
    tree, trace, problem = search.tree(), search.trace, search.lp.program.problem
    duals = tree.nodes[0].duals if tree else None
    counts = dict(trace.counts, edges=search.lp.pool.instance.m)
    is_closed = counts.pop("nodes", 0) and not search.unsettled
    incumbent = copy(search.incumbent)  # so that looking changes nothing
    if not is_closed and trace.latest and run.options.incumbent:
        incumbent.offer(trace.latest.lifted(rounded(trace.latest)), trace.latest)
    certificate = duals.certificate if duals else None
    outcome = Outcome("limit", incumbent.x, certificate, counts, stopped=stopped)
    if duals and is_closed:
        outcome = replace(outcome, status="infeasible" if duals.ray else "optimal")
    return conclude(problem, outcome, True, run.deadline)
