"""Proved tours against SCIP with lazy subtour rows, and the bound against a 2-factor."""

from collections.abc import Iterator
from functools import partial

from benchmarks.harness import Row, Target, shared_file, timed
from benchmarks.peers import scip
from benchmarks.suites.questions import unjudged
from cutplane import Problem, applications, read, solve
from cutplane.model.results.tree import tour_problem

LIMIT, LONG_LIMIT = 60, 120


def cities(name: str) -> Problem:
    return tour_problem(read(shared_file(f"tsplib/{name}.tsp")))


def rows(quick: bool) -> Iterator[Row]:
    ours = timed("tour", partial(applications.tour, time_limit=LIMIT))
    peer = timed("SCIP", partial(scip.tour, limit=LIMIT))
    for name in (
        ["bays29"] if quick else ["berlin52", "kroA100", "gr120", "si175", "a280", "pcb442"]
    ):
        yield Row(f"Tour, {name}", partial(cities, name), ours, [peer], Target(1))
    bound = unjudged("bound", partial(applications.tour, branch=False))
    for name in ["berlin52"] if quick else ["pr1002", "pr2392"]:
        peers = [unjudged("the loop's 2-factor", solve)]
        yield Row(
            f"Subtour and blossom bound, {name}", partial(cities, name), bound, peers, Target(30)
        )
    ours = timed("tour", partial(applications.tour, time_limit=LONG_LIMIT))
    for name in [] if quick else ["att532", "gr666", "pr1002", "dsj1000"]:
        target = Target(plus=LONG_LIMIT)
        yield Row(f"Proved tour, {name}", partial(cities, name), ours, target=target)
