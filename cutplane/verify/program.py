"""The integer program that a proof is about."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from cutplane.model.arrays import BigInts, Ints, no_ints
from cutplane.model.cuts.cliques import Clique, OddCycle
from cutplane.model.cuts.constraint import IntegerRow
from cutplane.model.cuts.reasons import Derivation, premises_first
from cutplane.model.errors import NotApplicableError
from cutplane.model.limits import UNBOUNDED
from cutplane.model.problems.problem import Problem
from cutplane.model.results.certificate import BlossomForest
from cutplane.model.results.tree import Multipliers
from cutplane.verify.conflicts import Conflicts
from cutplane.verify.domain import Domain, own_limits
from cutplane.verify.inequalities import Inequalities
from cutplane.verify.pairs import weight_step
from cutplane.verify.reasons import derive


class Priced(NamedTuple):
    """What some multipliers make of the right-hand sides, and of these ascending edges."""

    dual_objective: Fraction | int
    edges: Ints
    reduced: BigInts


class IntegerProgram:
    """A problem with its side constraints. If it ``is_tour``, the problem is a `tour_problem`.

    Attributes:
        rows: The side constraints. A solver appends those that separators find.
        base: The problem whose rows the duals multiply. Forced edges are bounds of the `root`.
        constant: What every solution gains beyond its gain in ``base``.
        priced: What `Lagrangian` has worked out, for multipliers that are still in use.
    """

    def __init__(
        self, problem: Problem, rows: Sequence[IntegerRow] = (), is_tour: bool = False
    ) -> None:
        self.problem, self.rows, self.is_tour = problem, list(rows), is_tour
        self.base, self.constant = self._base()
        self.priced: WeakKeyDictionary[Multipliers, Priced] = WeakKeyDictionary()
        self._derived: dict[Derivation, IntegerRow] = {}

    @cached_property
    def root(self) -> Domain:
        """The bounds on the edges before any branching."""
        edges, least = self.problem.forced()
        most = np.full_like(edges, UNBOUNDED)
        return Domain.of(self.base).narrowed(np.column_stack([edges, least, most]))

    @property
    def is_empty(self) -> bool:
        """Whether one bound or one constraint alone leaves no solution."""
        return self.root.is_empty or any(row.is_empty for row in self.rows)

    @cached_property
    def step(self) -> Fraction:
        """A number of which every solution's gain is a multiple."""
        return self.problem.graph.unit or weight_step(self.problem) or Fraction(1)

    @cached_property
    def feasibility(self) -> Problem:
        """The ``base`` with all weights 0, which is what a Farkas ray bounds."""
        return self.base.with_constant_gain(0)

    @cached_property
    def conflicts(self) -> Conflicts:
        """The conflict graph of the degrees, and of the constraints that are known by then."""
        return Conflicts(self.problem, self.rows)

    def round_down(self, gain: Fraction) -> Fraction:
        """Return the greatest multiple of `step` that is at most this gain."""
        return gain // self.step * self.step

    def edge_limits(self, problem: Problem, edges: Ints) -> Ints:
        """Return counts that some optimal solution of ``base`` or `feasibility` stays within."""
        return own_limits(problem, edges)

    def derived_row(self, derivation: Derivation) -> IntegerRow:
        """Return the cut that a derivation proves. Raises VerificationError if it proves none."""
        if (known := self._derived.get(derivation)) is not None:
            return known
        for each in premises_first([derivation], self._derived):
            if isinstance(each, Clique | OddCycle):
                row = self.conflicts.checked_row(each)
            else:
                row = derive(each, self.problem, self.rows, self._derived, self.is_tour)
            self._derived[each] = row
        return self._derived[derivation]

    def subtours(self, forest: BlossomForest) -> Ints:
        """Return the numbers of the forest's sets that stand for subtour inequalities.

        In a tour's proof those are the sets without teeth that leave out a vertex. As a blossom
        such a set would read x(E(W)) ≤ |W|, which the degrees imply, so nothing is lost.
        """
        if not self.is_tour or len(forest.at_lower) or len(forest.vertex_flips):
            return no_ints()
        counted = Inequalities(self._tooth_counter, forest)
        size = counted.handles.size[: len(forest)]
        toothless = counted.right_hand_sides() == 0
        return np.flatnonzero(toothless & (size > 0) & (size < self.problem.n))

    @cached_property
    def _tooth_counter(self) -> Problem:
        """A problem in which each blossom's right-hand side is its number of teeth."""
        return self.problem.replace(b=0, capacity=2, force=(), forbid=())

    def _base(self) -> tuple[Problem, Fraction | int]:
        return self.problem.unforced(), 0


class PlainProgram(IntegerProgram):
    """A b-matching with no side constraints, which a single certificate proves.

    Forced edges are put in place first, and ``base`` is what remains to choose. That is a
    b-matching again, so its blossoms describe the convex hull whatever the forced counts are.
    """

    @property
    def root(self) -> Domain:
        return Domain.of(self.base)

    def round_down(self, gain: Fraction) -> Fraction:
        unit = self.problem.graph.unit  # the step of floats would take a pass over all edges
        return gain if unit is None else gain // unit * unit

    def edge_limits(self, problem: Problem, edges: Ints) -> Ints:
        return problem.instance(edges).edge_limits()

    def _base(self) -> tuple[Problem, Fraction | int]:
        if not self.problem.force:
            return self.problem, 0
        edges, counts = self.problem.forced()
        return self.problem.remainder(), self.problem.gains(edges).total(counts)


def check_fit(problem: Problem) -> None:
    """Raise NotApplicableError if the problem cannot take side constraints."""
    capacity = problem.capacity
    if (problem.upper_degrees < UNBOUNDED).all() or isinstance(capacity, int):
        return
    # A constraint can call for any count of an edge that gains nothing, so each needs a bound.
    limits = own_limits(problem.unforced(), np.arange(problem.m))
    for edge in np.flatnonzero(limits == UNBOUNDED)[:1]:
        raise NotApplicableError(
            f"with side constraints, {problem.edge_name(edge)} needs a finite capacity or b"
        )
