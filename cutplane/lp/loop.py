"""The cutting-plane loop of Padberg and Rao (1982, §4). Every LP method is a choice of its parts.

A part reads a `Point`, which never changes, and returns a value. Only the relaxation changes the
LP, and only the incumbent keeps a solution.

Invariant: the LP holds only valid inequalities, so its duals bound the optimum in every round.
Each round adds a violated blossom or an edge, of which there are finitely many, or refines the
costs, which happens a bounded number of times. No polynomial bounds the number of rounds.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias

from cutplane.lp.certifier import bound_allows_proof
from cutplane.lp.change import NO_CHANGE, UNCHECKED, Change, Check
from cutplane.lp.incumbent import Incumbent
from cutplane.lp.relaxation.point import Point
from cutplane.lp.rounds import Rounds
from cutplane.lp.trace import Trace
from cutplane.model.deadline import Deadline, check_deadline
from cutplane.verify.solution import Solution

Best: TypeAlias = Solution | None  # the best solution so far


class Lp(Protocol):
    """What the loop asks of a relaxation."""

    def solve(self, deadline: Deadline) -> Point: ...

    def apply(self, change: Change) -> None: ...


@dataclass(frozen=True, kw_only=True)
class Method:
    """The parts of a cutting-plane method. By default a part does nothing.

    Attributes:
        price: Returns the edges that should enter the LP.
        lazy: Returns violated rows that every solution must keep, also at an integral point.
        heuristic: Yields integer solutions, each with a count for every edge.
        bound_allows_proof: Tells whether the exact check is worth its time in this round.
        certify: Checks the duals in exact arithmetic, against all the problem's edges.
        separate: Returns cuts that a fractional point violates.
        select: Returns those of them that are to be added.
        is_tailing_off: Tells whether to stop cutting, although cuts are still found.
        refine: Returns other costs to try when nothing is left to add and nothing is proved.
        purge: Each returns rows or columns that the next LP can do without.
    """

    price: Callable[[Point], Change] = lambda point: NO_CHANGE
    lazy: Callable[[Point], Change] = lambda point: NO_CHANGE
    heuristic: Callable[[Point, Best], Iterable[Any]] = lambda point, best: ()
    bound_allows_proof: Callable[[Point, Best, Change], bool] = bound_allows_proof
    certify: Callable[[Point, Best], Check] = lambda point, best: UNCHECKED
    separate: Callable[[Point, Best], Change]
    select: Callable[[Point, Change], Change] = lambda point, cuts: cuts
    is_tailing_off: Callable[[Point, Best], bool] = lambda point, best: False
    refine: Callable[[Point, Best], Change] = lambda point, best: NO_CHANGE
    purge: Sequence[Callable[[Point, Change], Change]] = ()


def cutting_planes(
    lp: Lp, method: Method, incumbent: Incumbent, trace: Trace, deadline: Deadline
) -> Rounds[tuple[Point, Check]]:
    """Cut until the bound is proved or cannot be improved. Return the last point and its check.

    Each feasible round yields its point and the proposed change, and is sent the change to make.
    Raises TimeoutError at the deadline.
    """
    while True:
        # 1. Solve the LP.
        point = lp.solve(deadline)
        trace.begin(point)
        check, change = UNCHECKED, NO_CHANGE

        if point.is_feasible:
            change = method.price(point) + method.lazy(point)

            # 2. Is x̄ integral? Then it is a solution.
            if point.is_integral and not change.rows:
                incumbent.offer(point.lifted(point.floor()), point)
            for solution in method.heuristic(point, incumbent.best):
                incumbent.offer(solution, point)

            # 3. Prove the best solution optimal, once the bound allows.
            if method.bound_allows_proof(point, incumbent.best, change):
                check = method.certify(point, incumbent.best)
                change = NO_CHANGE if check.closed else change + check.entering

            # 4. Find the odd cuts below 1.
            if not (check.closed or point.is_integral):
                change += method.select(point, method.separate(point, incumbent.best))

            change = yield point, change

        if change.trusted:  # a user's constraint has changed the problem
            incumbent.discard_if_cut_off(change.trusted)
        elif check.closed:
            break

        # Where cuts no longer help, a missing edge or sharper costs still may.
        if _has_stalled(point, change, method, incumbent.best):
            check_deadline(deadline)  # a separator that was cut short has proved nothing
            check = method.certify(point, incumbent.best)
            if check.closed:
                break
            if not (remedy := check.entering or method.refine(point, incumbent.best)):
                break
            change += remedy

        # 5. Add the cuts, and repeat.
        for purge in method.purge:
            change += purge(point, change)
        lp.apply(change)
        trace.end(change, incumbent.best)

    trace.end(NO_CHANGE, incumbent.best)
    return point, check


def _has_stalled(point: Point, change: Change, method: Method, best: Best) -> bool:
    """Tell whether this change would not move the LP's bound, or not enough to be worth it."""
    if len(change.columns):
        return False
    return not change.is_progress or method.is_tailing_off(point, best)
