"""The LP of the loop, and the one place where it changes."""

import math
import time
from collections import Counter, deque
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from cutplane.backends.guard import Guarded
from cutplane.backends.program import Basis, LinearProgram, LpSolution, Trial
from cutplane.lp.change import Change
from cutplane.lp.relaxation.duals import Duals
from cutplane.lp.relaxation.equations import Equations
from cutplane.lp.relaxation.numerics import Numerics
from cutplane.lp.relaxation.point import TOLERANCE, Point
from cutplane.lp.relaxation.pool import CutPool, Row
from cutplane.model.arrays import Floats, Ints, Mask, no_ints
from cutplane.model.cuts.cut import Trusted
from cutplane.model.cuts.reasons import OddSet
from cutplane.model.deadline import Deadline, check_deadline
from cutplane.model.errors import InputError, SolverError
from cutplane.model.limits import UNBOUNDED
from cutplane.verify.domain import Domain
from cutplane.verify.program import IntegerProgram

FAR = 100  # from the origin; beyond it, a solver that prints eight digits loses the tolerance
MAX_MOVES = 4  # of the origin, in one round
RHS_EPSILON, MAX_RHS_EPSILON = 1e-6, 0.05  # by which a blossom is loosened: a vertex, and in all
FIXED = -1e200  # the reduced gain of an edge that is fixed at 0
MAX_DROPS = 10  # of one cut by a user's part, while the bound stands still
REMEMBERED_BOUNDS = 20


class Solved(NamedTuple):
    """An LP as the back end was given it, the answer, and the edges that are its first columns."""

    program: LinearProgram
    solution: LpSolution
    edges: Ints


class Relaxation:
    """Builds each round's LP from the degrees and the pool, and carries the basis over.

    The rows are degree - slack = lower for each vertex, the cardinality (empty if there is none)
    and the pool's equations. The columns are the active edges, the slacks of the vertices whose
    degree can vary, and the pool's slacks. Columns are measured from an integer origin, which
    follows huge counts so that floats keep their fractions.

    Args:
        loosens: Solve each LP from the optimal basis of one whose blossoms are slightly looser.

    Attributes:
        gain: Each edge's shifted and perturbed gain.
        rounds: How many feasible LPs have been solved.
        work: An estimate of all solves' microseconds, from their sizes and pivots. Heuristics are
            budgeted by it, since the clock would make the search differ from run to run.
    """

    def __init__(
        self,
        program: IntegerProgram,
        pool: CutPool,
        numerics: Numerics,
        backend: Guarded,
        loosens: bool = False,
    ) -> None:
        self.pool, self.backend, self._loosens = pool, backend, loosens
        self.rounds, self.work = 0, 0.0
        self._equations = Equations(pool)
        self._first_cut = pool.instance.n + 1  # among the rows
        self._active, self._in_lp = np.zeros((2, 0), bool)
        self._least, self._most = no_ints(), no_ints()
        # These three are over the variables: the core's edges, and then the slacks.
        self._basic, self._at_upper = np.zeros((2, len(self._equations.varying)), bool)
        self._origin = np.zeros(len(self._basic), np.int64)
        self._basic_rows, self._age = np.ones(self._first_cut, bool), no_ints()
        self._is_warm = False
        self._solved: Solved | None = None  # while nothing has changed since
        self._drops: Counter[Any] = Counter()
        self.restart(program, numerics)

    def restart(self, program: IntegerProgram, numerics: Numerics) -> None:
        """Begin at the root of a program on the pool's core, with the basis and cuts at hand."""
        self.program, self.numerics, self._first_shift = program, numerics, numerics.shift
        self.domain = program.root
        self._follow_pool(activate=True)
        self.restrict(program.root)

    def restrict(self, domain: Domain) -> None:
        """Give the edges a node's bounds, and undo any refinement of the last node's costs."""
        core = self.pool.core
        self._list(domain.edges[domain.most > 0], activate=False)
        if self.numerics.refinements:
            is_perturbed = self.numerics.is_perturbed
            self._set_numerics(Numerics.first(core.instance, is_perturbed, self._first_shift))
        at = core.numbers(domain.edges)
        listed, at = at >= 0, at[at >= 0]
        self.domain, self._least = domain, np.zeros(core.instance.m, np.int64)
        self._most = self.pool.limits * (not domain.closed)
        self._least[at] = domain.least[listed]
        self._most[at] = np.minimum(domain.most[listed], self.pool.limits[at])
        self._forget_bound()
        self._solved, self._round_at_node = None, 0
        self._first_bound: list[float] = []
        self._last_bounds: deque[float] = deque(maxlen=REMEMBERED_BOUNDS)

    def solve(self, deadline: Deadline) -> Point:
        """Return the LP's optimum, or its Farkas ray. Raises TimeoutError at the deadline."""
        started = time.perf_counter()
        _, solution, columns = self._run(deadline)
        is_feasible = solution.status == "optimal"
        found = self._optimum(solution, columns) if is_feasible else self._ray(solution)
        point = Point(
            **found,
            **self.pool.snapshot(),
            program=self.program,
            domain=self.domain,
            numerics=self.numerics,
            constraints=len(self.program.rows),
            columns=columns,
            row_of=self._equations.row_of,
            least=self._least,
            most=self._most,
            perturbation=self._perturbation,
            is_feasible=is_feasible,
            earlier_bounds=(*self._first_bound, *self._last_bounds),
            number=self.rounds + 1,
            round_at_node=self._round_at_node + 1,
            work=self.work,
            pivots=solution.pivots,
            seconds=time.perf_counter() - started,
        )
        if is_feasible:
            self.rounds, self._round_at_node = point.number, point.round_at_node
            self._first_bound = self._first_bound or [point.bound]
            self._last_bounds.append(point.bound)
        return point

    def apply(self, change: Change) -> None:
        """Make the next LP."""
        self._solved = None
        entering = self._list(change.columns, activate=True)
        self._active[entering] = self._active[change.spare_columns] = True
        self._active[change.dropped_columns] = False
        if change.numerics:  # before any rows go, since its shift is of those that were there
            self._set_numerics(change.numerics)
        self._add_rows(change.rows)
        if change.dropped_rows:
            self._drop_rows(change.dropped_rows)

    def probe(
        self,
        edges: int | Ints,
        least: int | Ints,
        most: int | Ints,
        deadline: Deadline,
        max_pivots: int | None = None,
        cutoff: float = -math.inf,
    ) -> tuple[float, int]:
        """Return the LP's value under other bounds on some edges, and the pivots that this took.

        The value is -inf if that LP is infeasible. It proves nothing, and this LP stays as it is.

        Args:
            edges: One or several, by the core's numbers. Those outside the LP stay at 0.
            max_pivots, cutoff: The dual simplex method may stop after so many pivots, or once the
                value is below the cutoff. What it has reached by then is above the true value.
        """
        program, optimum, columns = self._solved or self._run(deadline)
        if optimum.status != "optimal":
            return -math.inf, 0
        gain, origin = self.pool.instance.float_gain[columns], self._origin[columns]
        lower, upper = np.full((2, len(self._active)), -1)
        lower[edges], upper[edges] = least, most
        at = np.flatnonzero(lower[columns] >= 0)
        lower, upper = _bounds(lower[columns[at]], upper[columns[at]], origin[at])
        value = float(gain @ (origin + optimum.x[: len(columns)]))
        room = value - cutoff + self.pool.instance.step  # a step more, for the perturbation
        trial = Trial(at, lower, upper, max_pivots, room / self.numerics.scale)
        found = _answered(self.backend.probe(program, optimum, trial, deadline), deadline)
        self._count_work(program, found, setup=0.25)
        if found.status != "optimal":
            return -math.inf, found.pivots
        return float(gain @ (origin + found.x[: len(columns)])), found.pivots

    def _list(self, edges: Ints, activate: bool) -> Ints:
        """Add any of these edges that the core lacks, and return the core's number for each."""
        if not len(edges):
            return edges
        core = self.pool.core
        numbers = core.include(edges)
        if core.instance is not self.pool.instance:
            self.pool.follow(core)
            self._follow_pool(activate)
        return numbers

    def _follow_pool(self, activate: bool) -> None:
        """Make room for the edges that the pool's instance has gained, and recompute the costs."""
        known = len(self._active)
        new = self.pool.instance.m - known
        self._insert_variables(known, new, basic=False)
        self._active = np.append(self._active, np.full(new, activate))
        self._in_lp = np.append(self._in_lp, np.zeros(new, bool))
        self._least = np.append(self._least, np.zeros(new, np.int64))
        self._most = np.append(self._most, self.pool.limits[known:] * (not self.domain.closed))
        self._set_numerics(self.numerics)

    def _insert_variables(self, at: int, count: int, basic: bool) -> None:
        self._basic, self._at_upper, self._origin = (
            np.concatenate([old[:at], np.full(count, value, old.dtype), old[at:]])
            for old, value in ((self._basic, basic), (self._at_upper, False), (self._origin, 0))
        )

    def _set_numerics(self, numerics: Numerics) -> None:
        self.numerics, self._perturbation = numerics, numerics.perturbation(self.pool.instance)
        self.gain = numerics.edge_gains(self.pool) + self._perturbation
        self._forget_bound()

    def _forget_bound(self) -> None:
        """Start afresh the comparison of bounds, since the edges or the costs have changed."""
        self._reference: Ints | None = None
        self._best_level = math.inf

    def _add_rows(self, rows: Sequence[Row]) -> None:
        """Add cuts, each with its slack basic, which keeps the basis dual feasible."""
        if not rows:
            return
        for row in rows:
            reason = row.cut.reason
            if isinstance(reason, OddSet) and len(reason.teeth) and reason.teeth[0] < 0:
                teeth = self._list(self.pool.core.lift_teeth(reason.teeth), activate=True)
                row.cut = row.cut._replace(reason=reason._replace(teeth=np.sort(teeth)))
            elif isinstance(reason, Trusted):
                constraints = self.program.rows
                if not (constraints and constraints[-1] is reason.row):  # its other side has come
                    constraints.append(reason.row)
                row.cut = row.cut._replace(reason=replace(reason, number=len(constraints) - 1))
        self.pool.extend(rows)
        self._insert_variables(len(self._basic), len(rows), basic=True)
        self._basic_rows = np.append(self._basic_rows, np.zeros(len(rows), bool))
        self._age = np.append(self._age, np.zeros(len(rows), np.int64))

    def _drop_rows(self, dropped: Mapping[Row, str]) -> None:
        """Drop rows. Unless their slacks are basic, the back end will have to mend the basis."""
        # The LP has finitely many values and cuts, so with this the loop ends whatever is dropped.
        for row, part in dropped.items():
            if part:
                self._drops[key := row.cut.reason.key()] += 1
                if self._drops[key] > MAX_DROPS:
                    raise InputError(
                        f"{part} makes the loop cycle: it has dropped one cut {MAX_DROPS} times "
                        "with no gain in the bound. Drop rows only when state.bound_moved"
                    )
        kept = np.ones(len(self.pool), bool)
        kept[[row.index for row in dropped]] = False
        rows = np.append(np.ones(self._first_cut, bool), kept)
        variables = np.append(np.ones(len(self._basic) - len(kept), bool), kept)
        self._basic, self._at_upper = self._basic[variables], self._at_upper[variables]
        self._origin = self._origin[variables]
        self._basic_rows, self._age = self._basic_rows[rows], self._age[kept]
        self.pool.keep(kept)
        shift = self.numerics.shift
        stays = rows[: len(shift.values)]
        self.numerics = replace(self.numerics, shift=Duals(shift.values[stays], shift.denominator))
        if shift.values[~stays].any():
            self.gain = self.numerics.edge_gains(self.pool) + self._perturbation

    def _run(self, deadline: Deadline) -> Solved:
        """Solve the LP, and again from a new origin while x is far from it."""
        check_deadline(deadline)  # a matrix of millions of edges takes seconds to build
        edges, pivots = self._equations.in_order(self._columns()), 0
        variables = np.concatenate([edges, np.arange(len(self._active), len(self._basic))])
        for moves in range(MAX_MOVES + 1):
            start = Basis(self._basic[variables], self._basic_rows, self._at_upper[variables])
            program = self._program(edges, self._origin[variables])
            if self._loosens and self._is_warm and len(self.pool):
                lead = self._call(self._loosened(program), start, deadline)
                start, pivots = lead.basis or start, pivots + lead.pivots
            solution = self._call(program, start if self._is_warm else None, deadline)
            pivots += solution.pivots
            if solution.status != "optimal":
                break
            self._remember(solution, variables)
            if moves == MAX_MOVES or np.abs(solution.x[: len(edges)]).max(initial=0) <= FAR:
                break
            self._origin[variables] += np.rint(solution.x).astype(np.int64)
        self._solved = Solved(program, replace(solution, pivots=pivots), edges)
        return self._solved

    def _columns(self) -> Mask:
        """Return marks for the edges of the next LP: the active ones, but few that are fixed at 0.

        A tree fixes and frees edges at every node. While they stay in the LP, only bounds change.
        """
        m = len(self._active)
        self._active |= self._least > 0
        is_needed = (self._most > 0) | self._basic[:m] | (self._origin[:m] != 0)
        needed, is_spare = self._active & is_needed, self._active & self._in_lp & ~is_needed
        are_few = np.count_nonzero(is_spare) <= np.count_nonzero(needed)
        self._in_lp = needed | is_spare if are_few else needed
        return self._in_lp

    def _call(self, program: LinearProgram, start: Basis | None, deadline: Deadline) -> LpSolution:
        check_deadline(deadline)
        solution = _answered(self.backend.solve(program, deadline, start), deadline)
        self._count_work(program, solution)
        return solution

    def _count_work(self, program: LinearProgram, found: LpSolution, setup: float = 1) -> None:
        size = program.matrix.nnz
        self.work += setup * (500 + size / 8) + found.pivots * (10 + size / 500)

    def _program(self, edges: Ints, origin: Ints) -> LinearProgram:
        equations = self._equations
        matrix, sides, row_ids, column_ids = equations.on(edges)
        rhs = (sides - matrix.astype(np.int64) @ origin if origin.any() else sides).astype(float)
        # Dual simplex likes every column boxed. Where the degrees imply the bound anyway, the box
        # is one wider, so that it never takes a dual which belongs to the vertices.
        most = (self._most + self.pool.has_idle_bound(self._most))[edges]
        most = np.concatenate([most, equations.room, np.full(len(self.pool), UNBOUNDED)])
        least = np.concatenate([self._least[edges], np.zeros(len(most) - len(edges), np.int64)])
        shifts = self.numerics.row_shifts(len(rhs))
        gains = [self.gain[edges], shifts[equations.varying], -shifts[self._first_cut :]]
        return LinearProgram(
            self.numerics.costs(np.concatenate(gains)),
            matrix,
            rhs,
            rhs,
            *_bounds(least, most, origin),
            perturbed=self.numerics.is_perturbed,
            row_ids=row_ids,
            column_ids=column_ids,
        )

    def _loosened(self, program: LinearProgram) -> LinearProgram:
        """Return the LP with each blossom's side raised by an epsilon for each of its vertices.

        Nested blossoms leave the LP many optimal duals. This one's optimal basis has the one that
        puts least on large handles, and is nearly always optimal for the true sides as well.
        """
        epsilon = min(RHS_EPSILON, MAX_RHS_EPSILON / self.pool.instance.n)
        lower = program.lower.copy()
        lower[len(lower) - len(self.pool) :] -= self.pool.sizes * epsilon
        return replace(program, lower=lower)

    def _remember(self, solution: LpSolution, variables: Ints) -> None:
        if basis := solution.basis:
            self._basic[variables], self._at_upper[variables] = basis.columns, basis.at_upper
            self._basic_rows, self._is_warm = basis.rows, True
        else:
            self._basic[variables] = solution.x + self._origin[variables] > TOLERANCE

    def _ray(self, solution: LpSolution) -> dict[str, Any]:
        """Return the fields of an infeasible `Point`."""
        duals, prices = self._read_duals(-solution.duals / (np.abs(solution.duals).max() or 1))
        return {"duals": duals, "reduced": np.where(self._most > 0, -prices, FIXED)}

    def _optimum(self, solution: LpSolution, columns: Ints) -> dict[str, Any]:
        """Return the fields of a feasible `Point`, and age the rows."""
        instance, scale = self.pool.instance, self.numerics.scale
        duals, prices = self._read_duals(-solution.duals * scale)
        reduced = np.where(self._most > 0, self.gain - prices, FIXED)
        origin, offset = self._origin[: instance.m].copy(), np.zeros(instance.m)
        offset[columns] = solution.x[: len(columns)]
        used, gaining = np.flatnonzero((offset != 0) | (origin != 0)), np.flatnonzero(reduced > 0)
        x, outside = origin[used] + offset[used], gaining[~self._active[gaining]]
        value = (instance.float_gain[used] * x).sum()
        overlooked = (reduced[outside] * self._most[outside]).sum()
        could_gain = reduced[gaining[~self._at_upper[gaining]]].sum()
        shifts = self.numerics.row_shifts(len(duals))[self._first_cut :]
        slacks = self._basic[len(self._basic) - len(self.pool) :]
        is_idle = slacks & ~self._basic_rows[self._first_cut :] & (shifts == 0)
        self._age = np.where(is_idle, self._age + 1, 0)
        return {
            "basis": solution.basis,
            "origin": origin,
            "offset": offset,
            "value": value,
            "bound": value + (self._perturbation[used] * x).sum() + overlooked,
            "moved": self._has_moved(origin, offset, could_gain),
            "duals": duals,
            "reduced": reduced,
            "binding": duals[self._first_cut :] + shifts > TOLERANCE * scale,
            "age": self._age,
        }

    def _read_duals(self, duals: Floats) -> tuple[Floats, Floats]:
        """Return the whole inequalities' duals, from the LP's rows', and the edges' prices."""
        instance, pool = self.pool.instance, self.pool
        of_vertices, of_rows = duals[self._equations.row_of], duals[self._first_cut :]
        of_count = duals[instance.n : self._first_cut] * (instance.cardinality is not None)
        of_cuts = of_rows - pool.subtracted.weighted_sum(of_rows, len(pool))
        prices = of_vertices.take(instance.tail) + of_vertices.take(instance.head) + of_count
        prices += pool.entries.weighted_sum(of_rows, instance.m)
        return np.concatenate([of_vertices, of_count, of_cuts]), prices

    def _has_moved(self, origin: Ints, offset: Floats, could_gain: float) -> bool:
        """Tell whether the bound is the best yet. Huge totals are taken off before comparing."""
        if self._reference is None:
            self._reference = origin
        x = origin - self._reference + offset
        used = np.flatnonzero(x != 0)
        gains = self.pool.instance.float_gain[used] + self._perturbation[used]
        level = (gains * x[used]).sum() + could_gain
        if moved := level < self._best_level - TOLERANCE * self.numerics.scale:
            self._best_level = level
            self._drops.clear()
        return bool(moved)


def _bounds(least: Ints, most: Ints, origin: Ints) -> tuple[Floats, Floats]:
    """Return the bounds of some columns as a solver takes them, measured from the origin."""
    return (least - origin).astype(float), np.where(most >= UNBOUNDED, np.inf, most - origin)


def _answered(solution: LpSolution, deadline: Deadline) -> LpSolution:
    """Return a solution that is optimal or infeasible. Otherwise raise, with the cause."""
    if solution.status == "unbounded":
        raise SolverError("the LP solver calls a bounded program unbounded")
    if solution.status == "limit":
        check_deadline(deadline)
        raise SolverError("the LP solver has stopped with no answer, before the time limit")
    return solution
