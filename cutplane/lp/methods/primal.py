"""A primal cutting-plane method, on the primal separation of Padberg and Rao (1982, §4).

The loop holds an integer solution, and adds only blossoms that are tight at it. When none of them
cuts off the LP's optimum x̄, the direction towards x̄ leads into the integer polytope. If it gains,
then so does an edge of the polytope, and the solution moves along that edge.

Invariant: the solution is feasible and only improves, and the LP's duals bound the optimum. Each
round adds a blossom or an edge, improves the solution or refines the costs, so the two meet. No
polynomial bounds the number of rounds.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np

from cutplane.backends.guard import Guarded
from cutplane.lp.certifier import bound_allows_proof, check_duals, is_tied, refine
from cutplane.lp.change import NO_CHANGE, UNCHECKED, Change, Check
from cutplane.lp.heuristics.rounding import rounded
from cutplane.lp.incumbent import Incumbent
from cutplane.lp.loop import Best, Method, cutting_planes
from cutplane.lp.methods.ascent import Ascent
from cutplane.lp.methods.dual import blossom_separator, dual_method, first_relaxation
from cutplane.lp.options import LoopOptions
from cutplane.lp.relaxation.point import Point
from cutplane.lp.rounds import finish
from cutplane.lp.trace import Trace
from cutplane.model.arrays import Ints
from cutplane.model.cuts.cut import Cut
from cutplane.model.deadline import Deadline, check_deadline
from cutplane.model.limits import UNBOUNDED
from cutplane.model.problems.instance import Instance
from cutplane.model.problems.problem import Problem
from cutplane.model.results.certificate import Certificate
from cutplane.model.results.tree import Multipliers
from cutplane.pricing.core import Core
from cutplane.separation.separator import beyond_midpoint
from cutplane.verify.program import PlainProgram


def primal_method(
    options: LoopOptions, deadline: Deadline, backend: Guarded, counts: Counter[str]
) -> Method:
    """Return the dual method, with the primal method's solutions and cuts in place of its own."""
    dual = dual_method(options, deadline)
    primal = PrimalParts(dual, options, deadline, backend, counts)
    return replace(
        dual,
        heuristic=lambda point, best: map(point.lifted, primal.better_solutions(point, best)),
        bound_allows_proof=lambda point, best, change: (
            best is None or bound_allows_proof(point, best, change)
        ),
        certify=primal.certify,
        separate=primal.separate,
        refine=partial(refine, is_final=primal.is_final),
    )


class PrimalParts:
    """The parts in which the primal method differs from the ``dual`` one."""

    def __init__(
        self,
        dual: Method,
        options: LoopOptions,
        deadline: Deadline,
        backend: Guarded,
        counts: Counter[str],
    ) -> None:
        self.dual, self.options, self.deadline = dual, options, deadline
        self.backend, self.counts = backend, counts
        self.separator = blossom_separator(options, deadline)
        # Two parts ask for each of these in one round.
        self._phase_one = lru_cache(1)(self._solve_phase_one)
        self._tight_cuts = lru_cache(1)(self._separate_midpoint)

    def better_solutions(self, point: Point, best: Best) -> Iterator[Ints]:
        """Yield ever better solutions, moving towards the point until tight blossoms block that."""
        x = point.on_core(best)
        guess = rounded(point) if self.options.incumbent else np.maximum(point.floor(), 0)
        if _is_feasible(point.instance, guess) and (x is None or _gains(point, guess, x)):
            self.counts["whole steps" if point.is_integral else "rounding steps"] += x is not None
            yield (x := guess)
        elif x is None and (x := self._phase_one(point)[0]) is not None:
            yield x
        ascent = Ascent(point.instance, self.backend, self.options, self.deadline, self.counts)
        while x is not None and not (point.is_integral or self._tight_cuts(point, x.tobytes())):
            check_deadline(self.deadline)
            if (x := ascent.towards(point, x)) is not None:
                yield x

    def separate(self, point: Point, best: Best) -> Change:
        """Return the blossoms that the point violates and that are tight at the solution."""
        if (x := point.on_core(best)) is None or is_tied(point, best):
            return NO_CHANGE
        return Change(rows=point.pool.rows_for(self._tight_cuts(point, x.tobytes())))

    def is_final(self, point: Point, best: Best) -> bool:
        """Tell whether no blossom that is tight at the solution cuts the point off."""
        if (x := point.on_core(best)) is None:
            return False
        halfway = point.halfway_to(x)
        return point.is_integral or is_tied(point, best) or self.separator.is_in_polytope(halfway)

    def certify(self, point: Point, best: Best) -> Check:
        """Return the check of the point's duals or, with no solution, of phase one's ray."""
        if best is not None or not point.is_feasible:
            return self.dual.certify(point, best)
        if (ray := self._phase_one(point)[1]) is None:
            return UNCHECKED
        duals = Multipliers(point.core.lift_certificate(ray), ray=True)
        return check_duals(point, duals, None, self.deadline)

    def _separate_midpoint(self, point: Point, solution: bytes) -> list[Cut]:
        halfway = point.halfway_to(np.frombuffer(solution, np.int64))
        return beyond_midpoint(self.separator.violated(halfway))

    def _solve_phase_one(self, point: Point) -> tuple[Ints | None, Certificate | None]:
        """Return a solution on the core, or else a Farkas ray that shows that it has none."""
        instance, floor = point.instance, np.maximum(point.floor(), 0)
        problem, start = phase_one(instance, floor)
        # The user's parts know nothing of the artificial edges.
        options = replace(self.options, separators=None, select="all", keep=None, price=None)
        program = PlainProgram(problem)
        lp = first_relaxation(program, Core(problem), self.backend, options, self.deadline)
        incumbent, trace = Incumbent(program), Trace()
        incumbent.offer(start)
        method = primal_method(options, self.deadline, self.backend, trace.counts)
        _, check = finish(cutting_planes(lp, method, incumbent, trace, self.deadline))
        self.counts["phase one rounds"] += trace.counts["rounds"]
        if not incumbent.x[instance.m :].any():
            return incumbent.x[: instance.m], None
        if not (check.closed and check.dual_bound):
            return None, None
        return None, _without_vertex(check.dual_bound.duals.certificate, instance.n)


def phase_one(instance: Instance, partial: Ints) -> tuple[Problem, Ints]:
    """Return the problem of using the fewest artificial edges, and a solution of it.

    The instance is feasible if and only if none are needed. ``partial`` is an LP solution rounded
    down. Artificial edges pair off what it lacks of the lower bounds, with an extra, unbounded
    vertex as the partner of any that is left over. Loops at that vertex fill up the cardinality,
    which the pairs cannot exceed: rounding took off at least as much. The artificial edges have no
    capacity, so they are never teeth.
    """
    lacking = np.maximum(instance.lower - instance.degrees(partial), 0)
    ends = np.repeat(np.arange(instance.n), lacking)
    size = len(ends) + len(ends) % 2
    if instance.cardinality is not None:
        size = 2 * (instance.cardinality - int(partial.sum()))
    ends, count = np.append(ends, np.full(size - len(ends), instance.n)), size // 2
    extended = Instance(
        tail=np.append(instance.tail, ends[::2]).astype(np.int32),
        head=np.append(instance.head, ends[1::2]).astype(np.int32),
        gain=np.repeat([0, -1], [instance.m, count]),
        capacity=np.append(instance.capacity, np.full(count, UNBOUNDED)),
        lower=np.append(instance.lower, 0),
        upper=np.append(instance.upper, UNBOUNDED),
        cardinality=instance.cardinality,
    )
    return Problem._of(extended), np.append(partial, np.ones(count, np.int64))


def _without_vertex(certificate: Certificate, extra: int) -> Certificate:
    """Return duals that bound phase one below 0 as a ray, without the extra vertex."""
    forest = certificate.blossoms
    forest = replace(
        forest,
        members=forest.members[forest.members[:, 1] != extra],
        at_lower=forest.at_lower[forest.at_lower != extra],
        vertex_flips=forest.vertex_flips[forest.vertex_flips[:, 1] != extra],
    )
    return replace(certificate, vertex_duals=certificate.vertex_duals[:extra], blossoms=forest)


def _is_feasible(instance: Instance, x: Ints) -> bool:
    degree = instance.degrees(x)
    within = ((instance.lower <= degree) & (degree <= instance.upper)).all()
    return bool(
        within and (x <= instance.capacity).all() and instance.cardinality in (None, x.sum())
    )


def _gains(point: Point, new: Ints, old: Ints) -> bool:
    """Tell whether a solution is strictly better. A tie would only change which cuts are tight."""
    changed = np.flatnonzero(new != old)
    return point.instance.total_gain(changed, (new - old)[changed]) > 0
