"""The benchmarks' peers as a study's methods. Each reports its CPU time, without its setup."""

import time
from collections.abc import Callable
from contextlib import suppress

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array

from benchmarks.harness import Contender, Skipped
from benchmarks.peers.lemon import LEMON
from benchmarks.peers.libraries import NETWORKX, RUSTWORKX
from cutplane import Answer, NotApplicableError, Problem


def _as_method(peer: Contender) -> Callable[[Problem, float | None], Answer]:
    def run(problem: Problem, time_limit: float | None) -> Answer:
        try:
            _, objective, seconds = peer.measure(problem)
        except Skipped as reason:
            raise NotApplicableError(str(reason)) from None
        if isinstance(objective, str):
            return Answer(status="infeasible", seconds=seconds)
        return Answer(status="optimal", objective=objective, seconds=seconds)

    return run


lemon, networkx, rustworkx = map(_as_method, (LEMON, NETWORKX, RUSTWORKX))


def mip(problem: Problem, time_limit: float) -> Answer:
    """Solve the degree rows over 0-1 variables by HiGHS.

    The method "mip" does the same, but in a second interpreter, whose start would be timed.
    """
    ends, edges = np.concatenate(problem.graph.ends()), np.tile(np.arange(problem.m), 2)
    degrees = coo_array((np.ones(len(ends)), (ends, edges)), shape=(problem.n, problem.m))
    start = time.process_time()
    found = milp(
        -problem.sign * problem.weights,
        constraints=LinearConstraint(degrees, problem.lower_degrees, problem.upper_degrees),
        integrality=1,
        bounds=Bounds(0, 1),
        options={"mip_rel_gap": 0, "time_limit": time_limit},
    )
    return Answer(
        status={0: "optimal", 2: "infeasible"}.get(found.status, "limit"),
        objective=None if found.fun is None else -problem.sign * round(found.fun),
        seconds=time.process_time() - start,
    )


with suppress(Skipped):  # compiles LEMON's driver when the spec is read, and not inside a run
    LEMON.measure(Problem([(0, 1)]))
