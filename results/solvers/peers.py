"""The benchmark's peers as a study's methods. Building their graphs is not timed."""

from collections.abc import Callable
from contextlib import suppress

from benchmarks.harness import Contender, Skipped
from benchmarks.peers.lemon import LEMON
from benchmarks.peers.libraries import NETWORKX, RUSTWORKX
from cutplane import Answer, NotApplicableError, Problem


def _as_method(peer: Contender) -> Callable[[Problem, float | None], Answer]:
    def run(problem: Problem, time_limit: float | None) -> Answer:
        try:
            seconds, objective, _ = peer.measure(problem)
        except Skipped as reason:
            raise NotApplicableError(str(reason)) from None
        if isinstance(objective, str):
            return Answer(status="infeasible", seconds=seconds)
        return Answer(status="optimal", objective=objective, seconds=seconds)

    return run


lemon, networkx, rustworkx = map(_as_method, (LEMON, NETWORKX, RUSTWORKX))

with suppress(Skipped):  # compiles LEMON's driver when the spec is read, and not inside a run
    LEMON.measure(Problem([(0, 1)]))
