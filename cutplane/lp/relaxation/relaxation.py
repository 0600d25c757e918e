"""The LP of the loop, and the one place where it changes."""

import math
import time
from collections import Counter, deque
from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import replace
from typing import Any

import numpy as np

from cutplane.backends.program import Backend, Basis, LinearProgram, LpSolution
from cutplane.lp.change import Change
from cutplane.lp.relaxation.duals import Duals
from cutplane.lp.relaxation.equations import Equations
from cutplane.lp.relaxation.numerics import Numerics
from cutplane.lp.relaxation.point import TOLERANCE, Point
from cutplane.lp.relaxation.pool import CutPool, Row
from cutplane.model.arrays import Floats, Ints, no_ints
from cutplane.model.cuts.cut import Trusted
from cutplane.model.cuts.reasons import OddSet
from cutplane.model.deadline import Deadline, check_deadline
from cutplane.model.errors import InputError, SolverError
from cutplane.model.limits import UNBOUNDED
from cutplane.verify.domain import Domain
from cutplane.verify.program import IntegerProgram

FAR = 100  # from the origin; beyond it, a solver that prints eight digits loses the tolerance
RHS_EPSILON, MAX_RHS_EPSILON = 1e-6, 0.05  # by which a blossom is loosened: a vertex, and in all
FIXED = -1e200  # the reduced gain of an edge that is fixed at 0
MAX_DROPS = 10  # of one cut by a user's part, while the bound stands still
REMEMBERED_BOUNDS = 20

# What is remembered between rounds of each column.
COLUMN = np.dtype([("basic", bool), ("at_upper", bool), ("origin", np.int64)])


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
        backend: Backend,
        loosens: bool = False,
    ) -> None:
        self.pool, self.backend, self._loosens = pool, backend, loosens
        self.rounds, self.work = 0, 0.0
        self._equations = Equations(pool)
        self._first_cut = pool.instance.n + 1  # among the rows
        self._active, self._edges = np.ones(0, bool), np.zeros(0, COLUMN)
        self._least, self._most = no_ints(), no_ints()
        self._slacks = np.zeros(len(self._equations.varying), COLUMN)  # the vertices', the pool's
        self._basic_rows, self._age, self._is_warm = (
            np.ones(self._first_cut, bool),
            no_ints(),
            False,
        )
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
        self._round_at_node = 0
        self._first_bound: list[float] = []
        self._last_bounds: deque[float] = deque(maxlen=REMEMBERED_BOUNDS)

    def solve(self, deadline: Deadline) -> Point:
        """Return the LP's optimum, or its Farkas ray. Raises TimeoutError at the deadline."""
        started = time.perf_counter()
        solution, columns = self._run(deadline)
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
        entering = self._list(change.columns, activate=True)
        self._active[entering] = self._active[change.spare_columns] = True
        self._active[change.dropped_columns] = False
        if change.numerics:  # before any rows go, since its shift is of those that were there
            self._set_numerics(change.numerics)
        self._add_rows(change.rows)
        if change.dropped_rows:
            self._drop_rows(change.dropped_rows)

    def probe(self, edge: int, least: int, most: int, deadline: Deadline) -> tuple[float, int]:
        """Return the LP's value under other bounds on one edge, and the pivots that this took.

        The value is -inf if that LP is infeasible. This LP stays as it is.
        """
        trial = copy(self)
        trial._edges, trial._active = self._edges.copy(), self._active.copy()
        trial._least, trial._most = self._least.copy(), self._most.copy()
        trial._least[edge], trial._most[edge] = least, most
        solution, columns = trial._run(deadline)
        self.work = trial.work
        if solution.status != "optimal":
            return -math.inf, solution.pivots
        x = trial._edges["origin"][columns] + solution.x[: len(columns)]
        return float(self.pool.instance.float_gain[columns] @ x), solution.pivots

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
        known = len(self._edges)
        new = self.pool.instance.m - known
        self._edges = np.append(self._edges, np.zeros(new, COLUMN))
        self._active = np.append(self._active, np.full(new, activate))
        self._least = np.append(self._least, np.zeros(new, np.int64))
        self._most = np.append(self._most, self.pool.limits[known:] * (not self.domain.closed))
        self._set_numerics(self.numerics)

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
        slacks = np.zeros(len(rows), COLUMN)
        slacks["basic"] = True
        self._slacks = np.append(self._slacks, slacks)
        self._basic_rows = np.append(self._basic_rows, ~slacks["basic"])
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
        self._slacks = self._slacks[np.append(np.ones(len(self._equations.varying), bool), kept)]
        self._basic_rows, self._age = self._basic_rows[rows], self._age[kept]
        self.pool.keep(kept)
        shift = self.numerics.shift
        stays = rows[: len(shift.values)]
        self.numerics = replace(self.numerics, shift=Duals(shift.values[stays], shift.denominator))
        if shift.values[~stays].any():
            self.gain = self.numerics.edge_gains(self.pool) + self._perturbation

    def _run(self, deadline: Deadline) -> tuple[LpSolution, Ints]:
        """Return the back end's answer, and the edges that are its first columns."""
        self._active &= (self._most > 0) | self._edges["basic"] | (self._edges["origin"] != 0)
        self._active |= self._least > 0
        edges, pivots = self._equations.in_order(self._active), 0
        columns = np.concatenate([self._edges.take(edges), self._slacks], dtype=COLUMN)
        for _ in range(4):
            start = Basis(columns["basic"], self._basic_rows, columns["at_upper"])
            program = self._program(edges, columns["origin"])
            if self._loosens and self._is_warm and len(self.pool):
                lead = self._call(self._loosened(program), start, deadline)
                start, pivots = lead.basis or start, pivots + lead.pivots
            solution = self._call(program, start if self._is_warm else None, deadline)
            pivots += solution.pivots
            if solution.status != "optimal":
                break
            self._remember(solution, columns)
            if np.abs(solution.x[: len(edges)]).max(initial=0) <= FAR:
                break
            whole = np.rint(solution.x)
            columns["origin"] += whole.astype(np.int64)
            solution = replace(solution, x=solution.x - whole)
        self._edges[edges], self._slacks = columns[: len(edges)], columns[len(edges) :]
        return replace(solution, pivots=pivots), edges

    def _call(self, program: LinearProgram, start: Basis | None, deadline: Deadline) -> LpSolution:
        check_deadline(deadline)
        solution = self.backend.solve(program, deadline, start)
        if solution.status == "unbounded":
            raise SolverError("the LP solver calls a bounded program unbounded")
        if solution.status == "limit" or not len(solution.duals):
            check_deadline(deadline)
            raise SolverError("the LP solver has stopped with no answer, before the time limit")
        size = program.matrix.nnz
        self.work += 500 + size / 8 + solution.pivots * (10 + size / 500)
        return solution

    def _program(self, edges: Ints, origin: Ints) -> LinearProgram:
        instance, varying = self.pool.instance, self._equations.varying
        matrix, sides, row_ids, column_ids = self._equations.on(edges)
        rhs = (sides - (matrix @ origin if origin.any() else 0)).astype(float)
        # Dual simplex likes every column boxed. Where the degrees imply the bound anyway, the box
        # is one wider, so that it never takes a dual which belongs to the vertices.
        most = (self._most + self.pool.has_idle_bound(self._most))[edges]
        room = np.where(instance.upper == UNBOUNDED, UNBOUNDED, instance.upper - instance.lower)
        upper = np.concatenate([most, room[varying], np.full(len(self.pool), UNBOUNDED)])
        lower = np.append(self._least[edges], np.zeros(len(self._slacks), int))
        shifts = self.numerics.row_shifts(len(rhs))
        gains = np.concatenate([self.gain[edges], shifts[varying], -shifts[self._first_cut :]])
        return LinearProgram(
            cost=self.numerics.costs(gains),
            matrix=matrix,
            row_lower=rhs,
            row_upper=rhs,
            lower=(lower - origin).astype(float),
            upper=np.where(upper >= UNBOUNDED, np.inf, upper - origin),
            perturbed=self.numerics.is_perturbed,
            row_ids=row_ids,
            column_ids=column_ids,
        )

    def _loosened(self, program: LinearProgram) -> LinearProgram:
        """Return the LP with each blossom's side raised by an epsilon for each of its vertices.

        Nested blossoms leave the LP many optimal duals. This one's optimal basis has the one that
        puts least on large handles, and is nearly always optimal for the true sides as well.
        """
        sizes = np.array([len(row.cut.handle) for row in self.pool.rows])
        epsilon = min(RHS_EPSILON, MAX_RHS_EPSILON / self.pool.instance.n)
        lower = program.lower.copy()
        lower[len(lower) - len(sizes) :] -= sizes * epsilon
        return replace(program, lower=lower)

    def _remember(self, solution: LpSolution, columns: Any) -> None:
        if basis := solution.basis:
            columns["basic"], columns["at_upper"] = basis.columns, basis.at_upper
            self._basic_rows, self._is_warm = basis.rows, True
        else:
            columns["basic"] = solution.x + columns["origin"] > TOLERANCE

    def _ray(self, solution: LpSolution) -> dict[str, Any]:
        """Return the fields of an infeasible `Point`."""
        duals, prices = self._read_duals(-solution.duals / (np.abs(solution.duals).max() or 1))
        return {"duals": duals, "reduced": np.where(self._most > 0, -prices, FIXED)}

    def _optimum(self, solution: LpSolution, columns: Ints) -> dict[str, Any]:
        """Return the fields of a feasible `Point`, and age the rows."""
        instance, scale = self.pool.instance, self.numerics.scale
        duals, prices = self._read_duals(-solution.duals * scale)
        reduced = np.where(self._most > 0, self.gain - prices, FIXED)
        origin, offset = self._edges["origin"].copy(), np.zeros(instance.m)
        offset[columns] = solution.x[: len(columns)]
        x, gaining = (origin + offset)[columns], np.flatnonzero(~self._active & (reduced > 0))
        value = (instance.float_gain[columns] * x).sum()
        overlooked = (reduced[gaining] * self._most[gaining]).sum()
        shifts = self.numerics.row_shifts(len(duals))[self._first_cut :]
        slacks = self._slacks["basic"][len(self._equations.varying) :]
        is_idle = slacks & ~self._basic_rows[self._first_cut :] & (shifts == 0)
        self._age = np.where(is_idle, self._age + 1, 0)
        return {
            "basis": solution.basis,
            "origin": origin,
            "offset": offset,
            "value": value,
            "bound": value + (self._perturbation[columns] * x).sum() + overlooked,
            "moved": self._has_moved(origin, offset, reduced),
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
        prices = of_vertices[instance.tail] + of_vertices[instance.head] + of_count
        of_cuts = of_rows - of_rows @ pool.subtracted
        return np.concatenate([of_vertices, of_count, of_cuts]), prices + of_rows @ pool.matrix

    def _has_moved(self, origin: Ints, offset: Floats, reduced: Floats) -> bool:
        """Tell whether the bound is the best yet. Huge totals are taken off before comparing."""
        if self._reference is None:
            self._reference = origin
        gains = self.pool.instance.float_gain + self._perturbation
        overlooked = reduced[(reduced > 0) & ~self._edges["at_upper"]].sum()
        level = (gains * (origin - self._reference + offset)).sum() + overlooked
        if moved := level < self._best_level - TOLERANCE * self.numerics.scale:
            self._best_level = level
            self._drops.clear()
        return bool(moved)
