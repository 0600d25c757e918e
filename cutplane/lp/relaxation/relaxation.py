"""The LP of the loop: degree equations and pooled cuts, on the edges that are active."""

import math
import time
from copy import copy
from dataclasses import replace
from typing import Any

import numpy as np

from cutplane.backends.program import Backend, Basis, LinearProgram, LpSolution
from cutplane.lp.relaxation.equations import Equations
from cutplane.lp.relaxation.objective import Objective
from cutplane.lp.relaxation.point import TOLERANCE, Point
from cutplane.lp.relaxation.pool import CutPool
from cutplane.lp.step import Step
from cutplane.model.arrays import Floats, Ints, Mask, no_ints
from cutplane.model.deadline import Deadline
from cutplane.model.errors import SolverError
from cutplane.model.limits import UNBOUNDED
from cutplane.model.problems.instance import Instance

FAR = 100  # from the origin; beyond it, a solver that prints eight digits loses the tolerance
TRIFLE, LOOSEST = 1e-6, 0.05  # by which a blossom is loosened: for each vertex, and in all
CLOSED = -1e200  # the reduced gain of an edge that is fixed at 0

# What is remembered between rounds of each column.
COLUMN = np.dtype([("basic", bool), ("at_upper", bool), ("origin", np.int64)])


class Relaxation:
    """Builds each round's program, and carries the basis over from the last.

    The rows are degree - slack = lower for each vertex, the cardinality (empty if there is none)
    and the pool's equations. The columns are the ``active`` edges, the slacks of the vertices
    whose degree can vary, and the pool's slacks. Columns are measured from an integer origin,
    which follows huge counts so that floats keep their fractions. ``wanted`` marks the edges that
    this round's cuts are expected to need. If it ``loosens``, each program is solved from the
    optimal basis of a `_loosened` one.
    """

    def __init__(self, pool: CutPool, objective: Objective, backend: Backend) -> None:
        self.pool, self.objective, self.backend = pool, objective, backend
        instance = pool.instance
        self.varying = np.flatnonzero(instance.lower < instance.upper)
        self.first_cut = instance.n + 1  # among the rows
        self._equations = Equations(pool, self.varying)
        self.active = np.ones(0, bool)
        self.edges = np.zeros(0, COLUMN)
        self.slacks = np.zeros(len(self.varying), COLUMN)  # the vertices', then the pool's
        self.basic_rows = np.ones(self.first_cut, bool)
        self.age = np.zeros(0, np.int64)
        self.warm = self.loosens = False
        self.least, self.most = no_ints(), no_ints()  # bounds that a tree puts on the edges
        self._cover_new_edges()

    def update(self, step: Step) -> None:
        with step.separating():
            self.pool.extend(step.cuts + step.constraints)
        if step.dropped:
            kept = np.ones(len(self.pool), bool)
            kept[[row.index for row in step.dropped]] = False
            self.keep(kept)

    def set_instance(self, instance: Instance) -> None:
        """Move to other gains or further edges, keeping the basis and the cuts."""
        self.pool.set_instance(instance)
        self.objective.update()
        self._cover_new_edges()

    def keep(self, kept: Mask) -> None:
        """Drop the pool's other rows. Unless their slacks are basic, the basis needs mending."""
        self._cover_new_rows()
        self.slacks = self.slacks[np.append(np.ones(len(self.varying), bool), kept)]
        self.basic_rows = self.basic_rows[np.append(np.ones(self.first_cut, bool), kept)]
        self.age = self.age[kept]
        self.pool.keep(kept)
        self.objective.keep(kept)

    def restrict(self, least: Ints, most: Ints) -> None:
        """Hold each edge within these bounds, in place of earlier ones, as a tree's node does."""
        self.least, self.most = least, most
        self._box()
        self.forget_bound()

    def probe(self, edge: int, least: int, most: int, deadline: Deadline) -> Point:
        """The LP's value, and no more, under other bounds on one edge. This LP stays as it is."""
        trial = copy(self)
        trial.edges, trial.active = self.edges.copy(), self.active.copy()
        bounds = self.least.copy(), self.most.copy()
        bounds[0][edge], bounds[1][edge] = least, most
        trial.restrict(*bounds)
        solution, active = trial._run(deadline)
        if solution.status != "optimal":
            return Point(status=solution.status, pivots=solution.pivots)
        x = trial.edges["origin"][active] + solution.x[: len(active)]
        value = (self.pool.instance.float_gain[active] * x).sum()
        return Point(status="optimal", pivots=solution.pivots, value=value)

    def refine(self, point: Point) -> None:
        """Let the solver see what its tolerances hid at this point."""
        self.objective.refine(point.exact_duals, point.x - self.least, self.edge_upper - self.least)
        self.forget_bound()

    def forget_bound(self) -> None:
        """Bounds from before the edges or the costs changed no longer compare."""
        self._reference: Ints | None = None
        self._best_level = math.inf

    def solve(self, deadline: Deadline) -> Point:
        started = time.perf_counter()
        solution, active = self._run(deadline)
        point = self._point(solution, active)
        return replace(point, pivots=solution.pivots, seconds=time.perf_counter() - started)

    def _run(self, deadline: Deadline) -> tuple[LpSolution, Ints]:
        """The back end's answer, and the edges that it is about."""
        self._cover_new_rows()
        self.active &= (self.most > 0) | self.edges["basic"] | (self.edges["origin"] != 0)
        self.active |= self.least > 0
        active, pivots = self._equations.in_order(self.active), 0
        columns = np.concatenate([self.edges.take(active), self.slacks], dtype=COLUMN)
        for _ in range(4):
            start = Basis(columns["basic"], self.basic_rows, columns["at_upper"])
            program = self._program(active, columns["origin"])
            if self.loosens and self.warm and len(self.pool):
                lead = self.backend.solve(self._loosened(program), deadline, start)
                if lead.status == "limit":
                    return lead, active
                start, pivots = lead.basis or start, pivots + lead.pivots
            solution = self.backend.solve(program, deadline, start if self.warm else None)
            pivots += solution.pivots
            if solution.status != "optimal":
                break
            self._remember(solution, columns)
            if np.abs(solution.x[: len(active)]).max(initial=0) <= FAR:
                break
            whole = np.rint(solution.x)
            columns["origin"] += whole.astype(np.int64)
            solution = replace(solution, x=solution.x - whole)
        self.edges[active], self.slacks = columns[: len(active)], columns[len(active) :]
        if solution.status == "unbounded":
            raise SolverError("the LP solver calls a bounded program unbounded")
        return replace(solution, pivots=pivots), active

    def _cover_new_edges(self) -> None:
        """New edges are active."""
        instance = self.pool.instance
        new = instance.m - len(self.edges)
        self.edges = np.append(self.edges, np.zeros(new, COLUMN))
        self.active = np.append(self.active, np.ones(new, bool))
        self.wanted = np.zeros(instance.m, bool)
        self.least = np.append(self.least, np.zeros(new, np.int64))
        self.most = np.append(self.most, np.full(new, UNBOUNDED))
        self._own_limits = limits = instance.edge_limits()
        self._implied = (instance.implied_capacity() == limits) & (instance.tail != instance.head)
        self._box()
        self.forget_bound()

    def _box(self) -> None:
        # Dual simplex likes every column boxed. Where the degrees imply the bound anyway, the box
        # is one wider, so that it never takes a dual which belongs to the vertices.
        self.limits = np.minimum(self._own_limits, self.most)
        self.edge_upper = self.limits + (
            self._implied & (self.most >= np.maximum(self._own_limits, 1))
        )

    def _cover_new_rows(self) -> None:
        """A new row enters with its slack basic, which keeps the basis dual feasible."""
        new = np.zeros(len(self.varying) + len(self.pool) - len(self.slacks), COLUMN)
        if not len(new):
            return
        new["basic"] = True
        self.slacks = np.append(self.slacks, new)
        self.basic_rows = np.append(self.basic_rows, ~new["basic"])
        self.age = np.append(self.age, np.zeros(len(new), np.int64))

    def _program(self, active: Ints, origin: Ints) -> LinearProgram:
        instance, objective, varying = self.pool.instance, self.objective, self.varying
        matrix, sides = self._equations.on(active)
        rhs = (sides - (matrix @ origin if origin.any() else 0)).astype(float)
        room = np.where(instance.upper == UNBOUNDED, UNBOUNDED, instance.upper - instance.lower)
        upper = np.concatenate(
            [self.edge_upper[active], room[varying], np.full(len(self.pool), UNBOUNDED)]
        )
        of_vertices, of_cuts = objective.slack_gains()
        of_edges = objective.edge_gain[active] + objective.noise[active]
        return LinearProgram(
            cost=objective.costs(np.concatenate([of_edges, of_vertices[varying], of_cuts])),
            matrix=matrix,
            row_lower=rhs,
            row_upper=rhs,
            lower=(np.append(self.least[active], np.zeros(len(self.slacks), int)) - origin).astype(
                float
            ),
            upper=np.where(upper == UNBOUNDED, np.inf, upper - origin),
            perturbed=objective.perturbed,
        )

    def _loosened(self, program: LinearProgram) -> LinearProgram:
        """With each blossom's right-hand side raised by a trifle for each vertex of its handle.

        Nested blossoms leave the LP many optimal duals. This one's optimal basis has the one that
        puts least on large handles, and is nearly always optimal for the true sides as well.
        """
        sizes = np.array([len(row.cut.handle) if row.cut else 0 for row in self.pool.rows])
        lower = program.lower.copy()
        lower[len(lower) - len(sizes) :] -= sizes * min(TRIFLE, LOOSEST / self.pool.instance.n)
        return replace(program, lower=lower)

    def _remember(self, solution: LpSolution, columns: Any) -> None:
        if basis := solution.basis:
            columns["basic"], columns["at_upper"] = basis.columns, basis.at_upper
            self.basic_rows, self.warm = basis.rows, True
        else:
            columns["basic"] = solution.x + columns["origin"] > TOLERANCE

    def _point(self, solution: LpSolution, active: Ints) -> Point:
        if not len(solution.duals):
            return Point(status="limit")
        if solution.status == "optimal":
            return self._optimum(solution, active)
        duals, prices = self._read_duals(-solution.duals / (np.abs(solution.duals).max() or 1))
        reduced = np.where(self.most > 0, -prices, CLOSED)
        return Point(status="infeasible", duals=duals, reduced=reduced, rows=tuple(self.pool.rows))

    def _optimum(self, solution: LpSolution, active: Ints) -> Point:
        instance, objective = self.pool.instance, self.objective
        duals, prices = self._read_duals(-solution.duals * objective.scale)
        reduced = objective.edge_gain + objective.noise - prices
        reduced[self.most == 0] = CLOSED
        origin, offset = self.edges["origin"].copy(), np.zeros(instance.m)
        offset[active] = solution.x[: len(active)]
        x, gaining = (origin + offset)[active], np.flatnonzero(~self.active & (reduced > 0))
        value = (instance.float_gain[active] * x).sum()
        overlooked = (reduced[gaining] * self.limits[gaining]).sum()
        shift = objective.slack_gains()[1]
        basic = self.slacks["basic"][len(self.varying) :] & ~self.basic_rows[self.first_cut :]
        self.age = np.where(basic & (shift == 0), self.age + 1, 0)
        return Point(
            status="optimal",
            origin=origin,
            offset=offset,
            value=value,
            bound=value + (objective.noise[active] * x).sum() + overlooked,
            moved=self._has_moved(origin, offset, reduced),
            costs=objective.frozen(),
            duals=duals,
            reduced=reduced,
            rows=tuple(self.pool.rows),
            binding=duals[self.first_cut :] - shift > TOLERANCE * objective.scale,
            age=self.age,
        )

    def _read_duals(self, duals: Floats) -> tuple[Floats, Floats]:
        """From the duals of the LP's rows, those of the whole inequalities, and edge prices."""
        instance, pool = self.pool.instance, self.pool
        of_vertices, of_count, of_rows = np.split(duals, [instance.n, self.first_cut])
        of_vertices = of_vertices[self._equations.row_of]
        of_count = of_count * (instance.cardinality is not None)
        prices = of_vertices[instance.tail] + of_vertices[instance.head] + of_count
        of_cuts = of_rows - of_rows @ pool.subtracted
        return np.concatenate([of_vertices, of_count, of_cuts]), prices + of_rows @ pool.matrix

    def _has_moved(self, origin: Ints, offset: Floats, reduced: Floats) -> bool:
        """The bound is measured from an earlier point, or huge totals would hide its moves."""
        if self._reference is None:
            self._reference = origin
        gains = self.pool.instance.float_gain + self.objective.noise
        overlooked = reduced[(reduced > 0) & ~self.edges["at_upper"]].sum()
        level = (gains * (origin - self._reference + offset)).sum() + overlooked
        if moved := level < self._best_level - TOLERANCE * self.objective.scale:
            self._best_level = level
        return bool(moved)
