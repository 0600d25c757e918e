"""The parts that find cuts in the conflict graph: cliques and odd cycles."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from cutplane.lp.change import NO_CHANGE, Change
from cutplane.lp.options import LoopOptions, cuts_named
from cutplane.lp.relaxation.point import TOLERANCE, Point
from cutplane.lp.separators.conflict_graph import ConflictGraph
from cutplane.lp.user.cuts import unseen
from cutplane.lp.user.parts import UsersPart
from cutplane.model.arrays import no_ints
from cutplane.model.cuts.cliques import Clique, OddCycle
from cutplane.model.cuts.cut import Cut, Derived, Trusted
from cutplane.model.errors import VerificationError
from cutplane.model.problems.instance import Instance
from cutplane.verify.conflicts import conflict_row
from cutplane.verify.program import IntegerProgram

FAMILIES = ("blossom", "clique", "odd-cycle")
LEAST_VIOLATION = 0.02  # of an odd cycle
LONGEST_WALK = 1.2  # a cycle that is a little longer than 1 is often violated once it is lifted
MOST_CYCLES = 40  # in a round, and one more for each hundred edges
FEW, PAUSE = 0.15, 8  # blossoms for each other cut, and the rounds for which they then rest


def default_families(options: LoopOptions) -> Sequence[str]:
    """Return all families, unless the options are the paper's or choose their own separators."""
    is_paper = options == LoopOptions.preset("paper", snapshots=options.snapshots)
    return ["blossom"] if is_paper or options.separators is not None else FAMILIES


def families_named(cuts: Any) -> list[str | UsersPart]:
    """Return the families of cuts that a list, or text with commas, names; or raise InputError."""
    kinds = cuts_named(cuts, FAMILIES)
    return [UsersPart(each, "cuts") if callable(each) else each for each in kinds]


class CoreConflicts:
    """The conflict graph on the edges of a point's core. It is rebuilt when the core grows."""

    def __init__(self, program: IntegerProgram) -> None:
        self.program = program
        self._built_for: Instance | None = None
        rows = [program.rows[number].edges for number in program.conflicts.exclusive]
        self._edges, self._sizes = np.concatenate([no_ints(), *rows]), list(map(len, rows))

    def graph(self, point: Point) -> ConflictGraph:
        """Return the graph, whose nodes are the core's numbers."""
        if (instance := point.instance) is not self._built_for:
            ends, edges = np.append(instance.tail, instance.head), np.tile(np.arange(instance.m), 2)
            exclusive = np.flatnonzero(self.program.problem.upper_degrees[ends] <= 1)
            stars = edges[exclusive[np.argsort(ends[exclusive], kind="stable")]]
            members = np.append(point.core.numbers(self._edges), stars)
            members[members >= instance.m] = -1
            sizes = np.append(self._sizes, np.bincount(ends[exclusive])).astype(np.int64)
            self._graph, self._built_for = ConflictGraph(instance.m, members, sizes), instance
            self._positions = point.core.lift_edges(np.arange(instance.m)).tolist()
        return self._graph

    def cliques(self, point: Point) -> list[Cut]:
        """Return violated maximal cliques. There is one if any pair in conflict is violated."""
        x = point.x
        # Among the edges that x does not use, those are preferred that are nearest to being used.
        priority = np.where(x > TOLERANCE, x, np.minimum(point.reduced, 0))
        found = self.graph(point).cliques(x, priority, 1 + 10 * TOLERANCE)
        cliques = dict.fromkeys(tuple(sorted(clique)) for clique in found)
        return [
            self._cut(Clique(self._lifted(clique)), "clique", x[list(clique)].sum() - 1)
            for clique in cliques
        ]

    def odd_cycles(self, point: Point) -> list[Cut]:
        """Return the most violated odd cycles that are found, each lifted."""
        graph, x, found = self.graph(point), point.x.tolist(), []
        for cycle in map(_odd_cycle_in, graph.odd_walks(point.x, LONGEST_WALK)):
            cliques = graph.enlarged_pairs(cycle, point.x)
            # Each node is in an even number of the cliques, so no coefficient is rounded.
            total = sum([x[node] for clique in cliques for node in clique])
            if (violation := total / 2 - len(cycle) // 2) > LEAST_VIOLATION:
                found.append((-violation / math.sqrt(len(cycle)), violation, cliques))
        return [
            self._cut(OddCycle(tuple(map(self._lifted, cliques))), "odd-cycle", violation)
            for _, violation, cliques in sorted(found)[: MOST_CYCLES + len(x) // 100]
        ]

    def derived_if_possible(self, cut: Cut) -> Cut:
        """Return a user's cut with its derivation, if it is a clique or an odd cycle, or as it is.

        A cycle is known by the order of the edges in the constraint's mapping.
        """
        if not isinstance(side := cut.reason, Trusted) or len(side.row.sides()) > 1:
            return cut
        edges, given = side.row.edges.tolist(), side.row.constraint.coefficients
        if isinstance(given, Mapping):
            edges = self.program.problem._positions(list(given), "coefficients").tolist()
        pairs = tuple(zip(edges, edges[1:] + edges[:1], strict=True))
        with suppress(VerificationError):
            row = self.program.derived_row(
                Clique(tuple(edges)) if side.rhs == 1 else OddCycle(pairs)
            )
            if (derived := Derived(row, *row.sides()[0])).key() == side.key():
                return cut._replace(reason=derived)
        return cut

    def _lifted(self, nodes: Sequence[int]) -> tuple[int, ...]:
        return tuple([self._positions[node] for node in nodes])

    def _cut(self, derivation: Clique | OddCycle, source: str, violation: float) -> Cut:
        row = conflict_row(derivation, self.program.problem)
        return Cut(Derived(row, *row.sides()[0]), source, float(violation))


class ConflictSeparator:
    """The part ``separate`` under side constraints: all the chosen families, in each round.

    Blossoms cost the most to find. After a round in which they were few beside the other cuts, they
    are sought for a while only if there are no others.

    Args:
        blossoms: The part that finds the family ``"blossom"``.
    """

    def __init__(
        self,
        families: Sequence[str | UsersPart],
        blossoms: Callable[[Point, Any], Change],
        conflicts: CoreConflicts | None,
    ) -> None:
        self.families, self.blossoms, self.conflicts = families, blossoms, conflicts
        self._pause = 0

    def __call__(self, point: Point, best: Any) -> Change:
        """Return the rows of the violated cuts."""
        cuts = unseen([*self._cuts(point)][::-1], ())[::-1]  # the first to find one is its source
        change = Change(rows=point.pool.rows_for(cuts)) if cuts else NO_CHANGE
        self._pause -= 1
        if "blossom" not in self.families or (cuts and self._pause > 0):
            return change
        blossoms = self.blossoms(point, best)
        self._pause = PAUSE if len(blossoms.rows) < FEW * len(cuts) else 0
        return blossoms + change

    def _cuts(self, point: Point) -> Iterator[Cut]:
        conflicts = self.conflicts
        for family in self.families:
            if isinstance(family, UsersPart):
                cuts = family.separate(point)
                yield from map(conflicts.derived_if_possible, cuts) if conflicts else cuts
            elif conflicts and family == "clique":
                yield from conflicts.cliques(point)
            elif conflicts and family == "odd-cycle":
                yield from conflicts.odd_cycles(point)


def _odd_cycle_in(walk: list[int]) -> list[int]:
    """Return an odd cycle that is a part of this closed odd walk."""
    path: list[int] = []
    for node in walk:
        if node in path:
            loop = path[path.index(node) :]
            if len(loop) % 2:
                return loop
            del path[-len(loop) :]
        path.append(node)
    return path
