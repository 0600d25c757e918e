"""A branch-and-cut tree, which is the proof of a result under side constraints or of a tour."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from cutplane.model.arrays import Ints
from cutplane.model.cuts.constraint import Constraint, IntegerRow, describe_sides, exact_sides
from cutplane.model.cuts.reasons import Derivation
from cutplane.model.errors import InputError
from cutplane.model.markup import html_table
from cutplane.model.numbers.rationals import plain
from cutplane.model.problems.problem import Problem
from cutplane.model.results.certificate import Certificate, no_pairs
from cutplane.model.results.result import Result

USE_HEADER = ("constraint", "limit", "use", "slack")
MOST_SHOWN = 20  # constraints, in a notebook


@dataclass(frozen=True, eq=False)
class Multipliers:
    """Duals of the b-matching's rows, and of the side ``constraints`` by their positions.

    A constraint's multiplier is positive for ``at_most`` and negative for ``at_least``, in the
    maximising form. A ``ray`` bounds the zero objective below zero, so there is no solution.
    ``cuts`` gives each derived cut, by its derivation, a positive multiplier.
    """

    certificate: Certificate
    constraints: Mapping[int, Fraction] = field(default_factory=dict)
    ray: bool = False
    cuts: Mapping[Derivation, Fraction] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Node:
    """A node of the tree, which stands for the solutions within the bounds set above it.

    Attributes:
        duals: At a leaf they bound those solutions, or show that there are none. A leaf whose
            bounds contradict each other needs no duals. At an inner node they prove that the
            fixings lose no solution that is better than the result's.
        edge: The edge to branch on, or None at a leaf.
        at: The branches are x[edge] ≤ at, which is the node at the position ``down``, and
            x[edge] ≥ at + 1, which is the one at ``up``.
        fixings: Rows (e, least, most), each of which narrows an edge's bounds before branching.
        listed: If it is given, every edge is fixed at 0 that is not in it, and is not named by a
            fixing or by a node above.
        implied: Rows (e, cause). The edge e is set to 0 on entering the node, before its duals
            count, because it is in conflict with an edge that the bounds force to be used.
    """

    duals: Multipliers | None = None
    edge: int | None = None
    at: int = 0
    down: int | None = None
    up: int | None = None
    fixings: Ints = field(default_factory=lambda: np.zeros((0, 3), np.int64), repr=False)
    listed: Ints | None = field(default=None, repr=False)
    implied: Ints = field(default_factory=no_pairs, repr=False)


@dataclass(frozen=True, eq=False)
class Tree:
    """A branch-and-cut tree. Its ``nodes`` begin with the root, and each precedes its children.

    Under ``max_cardinality`` it is about the solutions with as many edges as the result's, and
    ``largest`` is the tree that proves, with all weights 1, that none has more.
    """

    nodes: tuple[Node, ...]
    largest: Tree | None = None

    @property
    def leaves(self) -> list[Node]:
        return [node for node in self.nodes if node.edge is None]

    def __len__(self) -> int:
        return len(self.nodes)

    def __repr__(self) -> str:
        return f"<Tree: {len(self)} nodes, {len(self.leaves)} leaves>"


@dataclass(frozen=True, eq=False, kw_only=True)
class ConstrainedResult(Result):
    """The answer to a `Problem` under side constraints, or the shortest tour.

    Attributes:
        tree: Proves ``bound``.
        proved: Whether it settles the status too, as ``"optimal"`` or ``"infeasible"``.
        root_bound: The bound before branching, proved by ``certificate`` and ``multipliers``.
        constraints: Those given, then those that separators found.
        multipliers: One for each constraint: positive for ``at_most`` and negative for
            ``at_least``, in the maximising form of the problem.
        trusted: The positions of the constraints that nothing has checked, such as a separator's.
            The proof assumes them.
        is_tour: Whether the solution must be connected, so that subtour inequalities hold.
        conflict: If the problem is infeasible, a list of the given constraints that cannot hold
            together, as ``tree`` proves. It is empty if none is to blame. Otherwise None.
        conflict_is_irreducible: Whether each of them is known to be needed. It is false if the
            search for the conflict was cut short, as by the time limit.
    """

    tree: Tree | None = field(default=None, repr=False)
    proved: bool = False
    root_bound: int | float | None = None
    constraints: tuple[Constraint, ...] = field(default=(), repr=False)
    multipliers: tuple[Fraction, ...] = field(default=(), repr=False)
    trusted: tuple[int, ...] = field(default=(), repr=False)
    is_tour: bool = field(default=False, repr=False)
    conflict: list[Constraint] | None = field(default=None, repr=False)
    conflict_is_irreducible: bool = field(default=False, repr=False)

    def __repr__(self) -> str:
        more = f"proved={self.proved}, root_bound={self.root_bound}"
        trust = f", trusted=<{len(self.trusted):,} unchecked>" * bool(self.trusted)
        return f"{super().__repr__()[:-1]}, {more}{trust})"

    @property
    def tour(self) -> list[Hashable] | None:
        """The vertices in the order of the tour, from the first one, which is not repeated."""
        if not self.is_tour or self.x is None:
            return None
        order = cycle_through_first(self.problem, self._support()[0])
        return [self.problem.vertices[vertex] for vertex in order]

    def _facts(self) -> dict[str, object]:
        return super()._facts() | {
            "root bound": self.root_bound,
            "nodes": self.tree and len(self.tree),
        }

    def _proof(self) -> str:
        if self.tree is None:
            return "none"
        leaves, count = len(self.tree.leaves), len(self.trusted)
        size = f"{leaves:,} {'leaf' if leaves == 1 else 'leaves'}"
        trust = f"; {count:,} of the constraints unchecked, and taken on trust" * bool(count)
        largest = " and one for the greatest cardinality" * bool(self.tree.largest)
        return f"a tree with {size}{largest}, checked in exact arithmetic{trust}"

    def _short_proof(self) -> str:
        return "on trust" if self.trusted else super()._short_proof()

    def _repr_html_(self) -> str:
        return super()._repr_html_() + html_table(USE_HEADER, self._uses(MOST_SHOWN))

    def _uses(self, most: int) -> list[tuple[object, ...]]:
        """Return a row under `USE_HEADER` for each given constraint, up to so many.

        The slack is the distance from the use to the nearer side. Both are None with no solution.
        """
        trusted, table = set(self.trusted), list[tuple[object, ...]]()
        given = [(at, each) for at, each in enumerate(self.constraints) if at not in trusted]
        for at, constraint in given[:most]:
            use = slack = None
            if self.x is not None:
                row = IntegerRow.of(constraint, self.problem)
                exact = row.activity(*self._support()) * row.unit
                sides = [side for side in exact_sides(constraint) if side is not None]
                use, slack = plain(exact), plain(min(abs(side - exact) for side in sides))
            table.append((constraint.name or at, describe_sides(constraint), use, slack))
        return table + [("…",) * len(USE_HEADER)] * (len(given) > most)


def tour_problem(problem: Problem) -> Problem:
    """Return the minimum 2-factor problem on these edges, whose connected solutions are tours."""
    if not isinstance(problem, Problem):
        raise InputError(f"expected a Problem, not {type(problem).__name__}")
    if problem.n < 3:
        raise InputError(f"a tour needs at least three cities, and there are {problem.n}")
    sides = {label[0] if isinstance(label, tuple) and label else None for label in problem.vertices}
    if sides == {"row", "column"}:
        raise InputError(
            "a tour needs symmetric distances, but this problem joins rows to columns, "
            "as a matrix does that is not symmetric"
        )
    given = problem.capacity
    capacity = np.minimum(given, 1).astype(np.int64) if isinstance(given, list) else min(given, 1)
    return problem.replace(
        b=2,
        lower=0,
        perfect=True,
        capacity=capacity,
        sense="min",
        max_cardinality=False,
        cardinality=None,
    )


def cycle_through_first(problem: Problem, two_factor: Ints) -> list[int]:
    """Return the vertices, in order, of the cycle among these edges that holds vertex 0."""
    ends = np.column_stack(problem.graph.ends(two_factor)).ravel()
    by_vertex = np.argsort(ends, kind="stable").reshape(-1, 2).tolist()  # the two ends at each
    vertex_at, cycle, leaving = ends.tolist(), [0], by_vertex[0][0]
    while vertex := vertex_at[leaving ^ 1]:
        cycle.append(vertex)
        leaving = sum(by_vertex[vertex]) - (leaving ^ 1)
    return cycle
