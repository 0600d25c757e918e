"""A certificate's blossoms as inequalities."""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from itertools import chain

import numpy as np

from cutplane.model.arrays import BigInts, Ints, Mask, locate, sum_by
from cutplane.model.cuts.blossom import Blossom, labelled_blossom, with_forced_edges
from cutplane.model.cuts.reasons import OddSet
from cutplane.model.errors import VerificationError
from cutplane.model.limits import UNBOUNDED
from cutplane.model.problems.problem import Problem
from cutplane.model.results.certificate import BlossomForest
from cutplane.model.results.result import Result
from cutplane.verify.handles import Handles


class Inequalities:
    """The blossoms of a forest as inequalities of a problem.

    Each is half the sum of degree ≤ b over W - L, of -degree ≤ -lower over L, of x ≤ capacity
    over T and of -x ≤ 0 over the other edges that leave W, with the right-hand side rounded
    down. So it holds for every integer solution, whatever W, T and L are, as long as the teeth
    leave W and the bounds that it uses are finite. Those two conditions are checked here.
    """

    def __init__(self, problem: Problem, forest: BlossomForest) -> None:
        self.problem, self.forest = problem, forest
        self.handles = Handles(forest, problem.n)
        self.saturated = np.sort(forest.saturated)
        self.at_lower: Mask = np.zeros(problem.n, bool)
        self.at_lower[forest.at_lower] = True
        # A flip makes a tooth (+1) of what was none, and takes one away (-1) otherwise.
        self.edge_flip_sign = 1 - 2 * locate(self.saturated, forest.edge_flips[:, 1])[1]
        self.vertex_flip_sign = 1 - 2 * self.at_lower[forest.vertex_flips[:, 1]]
        self._check_flips()

    def right_hand_sides(self) -> BigInts:
        """Return each blossom's right-hand side, if none of them counts an infinite bound."""
        problem = self.problem
        terms = [
            problem.upper_degrees,
            problem.capacities(self.saturated),
            problem.capacities(self.forest.edge_flips[:, 1]),
        ]
        infinite = [term == UNBOUNDED for term in terms]
        if any(mask.any() for mask in infinite):
            uses = self._sums(0 * problem.lower_degrees, *(mask * 1 for mask in infinite))
            for blossom in np.flatnonzero(uses)[:1]:
                raise VerificationError(
                    "infinite bound", f"blossom {blossom} counts an infinite b or capacity"
                )
        finite = (np.where(term == UNBOUNDED, 0, term) for term in terms)
        return self._sums(-problem.lower_degrees, *finite) // 2

    def written_out(self) -> Iterator[tuple[OddSet, int]]:
        """Yield each blossom that has a positive dual, with all its parts listed, and that dual.

        The time is that of sorting each handle and the saturated edges at it.
        """
        forest, handles, sides = self.forest, self.handles, self.right_hand_sides()
        at_vertex = _grouped(
            np.append(*self.problem.graph.ends(self.saturated)), np.tile(self.saturated, 2)
        )
        edge_flips, vertex_flips = _grouped(*forest.edge_flips.T), _grouped(*forest.vertex_flips.T)
        for i in np.flatnonzero(forest.duals > 0).tolist():
            handle = np.sort(handles.vertex[handles.start[i] :][: handles.size[i]]).astype(np.int32)
            # An edge inside the handle comes twice, and so does a tooth that a flip takes away.
            teeth = _odd_ones(edge_flips[i], *(at_vertex[vertex] for vertex in handle.tolist()))
            slack = _odd_ones(vertex_flips[i], handle[self.at_lower[handle]].tolist())
            yield OddSet(handle, teeth, slack.astype(np.int32), int(sides[i])), int(forest.duals[i])

    def _sums(self, slack_tooth: Ints, vertex: Ints, saturated: Ints, flipped: Ints) -> BigInts:
        """Return, for each blossom, the total of these values over L, over W - L, and over T."""
        handles, forest, size = self.handles, self.forest, len(self.forest) + 1
        tail, head = self.problem.graph.ends(self.saturated)
        at_vertex = np.where(self.at_lower, slack_tooth, vertex)
        at_vertex = at_vertex + sum_by(np.append(tail, head), np.tile(saturated, 2), len(vertex))
        own = sum_by(handles.owner, at_vertex[handles.vertex], size).astype(object)
        for edges, blossoms in handles.around_both(tail, head):
            own -= sum_by(blossoms, 2 * saturated[edges], size)
        sums = handles.totals_of_parts(own).astype(object)
        sums += sum_by(forest.edge_flips[:, 0], self.edge_flip_sign * flipped, size - 1)
        blossoms, vertices = forest.vertex_flips.T
        change = self.vertex_flip_sign * (slack_tooth - vertex)[vertices]
        return sums + sum_by(blossoms, change, size - 1)

    def _check_flips(self) -> None:
        blossoms, edges = self.forest.edge_flips.T
        tail, head = (self.handles.holds(blossoms, end) for end in self.problem.graph.ends(edges))
        for at in np.flatnonzero(tail == head)[:1]:
            edge = self.problem.edge_name(edges[at])
            raise VerificationError("teeth", f"{edge} does not leave blossom {blossoms[at]}")
        blossoms, vertices = self.forest.vertex_flips.T
        for at in np.flatnonzero(~self.handles.holds(blossoms, vertices))[:1]:
            label = self.problem.vertices[vertices[at]]
            raise VerificationError("teeth", f"vertex {label!r} is not in blossom {blossoms[at]}")


def inequalities_of(result: Result) -> tuple[tuple[Blossom, Fraction], ...]:
    """Write out the blossom inequalities of a result's certificate, in the problem's labels.

    Deeply nested blossoms take far more room like this than in the certificate.

    Args:
        result: Any result of a b-matching.

    Returns:
        Each blossom that has a positive dual, with that dual. The duals are in the user's
        weights, for the maximising form.

    Raises:
        VerificationError: If the certificate's blossoms are not those of this problem.
    """
    certificate, problem = result.certificate, result.problem
    if certificate is None or not len(certificate.blossoms):
        return ()
    return tuple(
        (labelled_blossom(problem, with_forced_edges(problem, each)), dual * certificate.unit)
        for each, dual in Inequalities(problem.remainder(), certificate.blossoms).written_out()
    )


def _grouped(keys: Ints, values: Ints) -> dict[int, list[int]]:
    groups = defaultdict(list)
    for key, value in zip(keys.tolist(), values.tolist(), strict=True):
        groups[key].append(value)
    return groups


def _odd_ones(*lists: list[int]) -> Ints:
    """Return, ascending, the numbers that occur an odd number of times in all."""
    values, counts = np.unique(np.fromiter(chain(*lists), np.int64), return_counts=True)
    return values[counts % 2 == 1]
