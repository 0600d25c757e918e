"""The blossom separators, from the cheapest to the exact."""

from collections.abc import Iterable, Sequence

import numpy as np

from cutplane.model.arrays import Floats, Vertices
from cutplane.model.cuts.cut import Cut
from cutplane.model.deadline import Deadline
from cutplane.model.problems.instance import Instance
from cutplane.separation.handles import component_handles, tree_handles
from cutplane.separation.labelled import shrunk, split_graph, support_graph
from cutplane.separation.support import Bounds, Support
from cutplane.separation.teeth import ToothChooser

GROETSCHEL_HOLLAND_THRESHOLD = 0.3


class BlossomFinder:
    """Finds blossoms that a point violates by more than ``tolerance``.

    The point must keep the instance's bounds, up to the tolerance. Each separator returns its
    cuts most violated first, one to a handle, each with the best teeth for that handle. Once
    the deadline has passed a list may be incomplete, and an empty one proves nothing.
    """

    def __init__(
        self, instance: Instance, deadline: Deadline | None = None, tolerance: float = 1e-6
    ) -> None:
        self.instance = instance
        self.deadline = deadline or Deadline()
        self.tolerance = tolerance
        self._bounds = Bounds(instance)
        self._limit = 1 - 2 * tolerance  # a lighter odd cut is violated by more than that
        self._latest: tuple[Floats, Support, ToothChooser] | None = None

    def run(self, name: str, x: Floats) -> list[Cut]:
        """Return the cuts of the separator with this name, such as ``"padberg-rao"``."""
        return getattr(self, name.replace("-", "_"))(x)

    def odd_components(self, x: Floats) -> list[Cut]:
        """Return the violated blossoms on the components of the support, in near linear time."""
        support, chooser = self._read(x)
        return self._violated(chooser, component_handles(support, 0), "odd-components")

    def groetschel_holland(self, x: Floats) -> list[Cut]:
        """Return the cuts of Grötschel and Holland's heuristic (1985), in near linear time.

        It tries the components that remain without the edges within 0.3 of a bound.
        """
        support, chooser = self._read(x)
        handles = component_handles(support, GROETSCHEL_HOLLAND_THRESHOLD)
        return self._violated(chooser, handles, "groetschel-holland")

    def padberg_rao(self, x: Floats) -> list[Cut]:
        """Return the blossoms of the odd cuts of G(x̄) or G(x̄,d) (Padberg and Rao 1982, §2-3).

        A cut tree over the odd nodes holds a minimum odd cut, so the first blossom is a most
        violated one. It takes O(n + m) maximum flows, and O(n) without capacities.
        """
        support, chooser = self._read(x)
        graph = shrunk(split_graph(support), self._limit)
        handles = tree_handles(graph, self._limit, self.deadline, odd_only=True)
        return self._violated(chooser, handles, "padberg-rao")

    def letchford_reinelt_theis(self, x: Floats) -> list[Cut]:
        """Return cuts found exactly with no edge divided (Letchford, Reinelt and Theis 2008).

        Under the weights min(x, capacity - x), some cut in a cut tree over all the nodes is the
        handle of a most violated blossom. It takes O(n) maximum flows.
        """
        support, chooser = self._read(x)
        graph = shrunk(support_graph(support), self._limit)
        handles = tree_handles(graph, self._limit, self.deadline, odd_only=False)
        return self._violated(chooser, handles, "letchford-reinelt-theis")

    def best_cuts(self, x: Floats, handles: Sequence[Vertices]) -> list[Cut | None]:
        """Return for each handle its most violated blossom, or None if none is violated."""
        _, chooser = self._read(x)
        return [chooser.best_cut(np.asarray(handle, np.int32)) for handle in handles]

    def _read(self, x: Floats) -> tuple[Support, ToothChooser]:
        """Return a point's support. The latest is kept, since a round asks several times."""
        if self._latest is None or not np.array_equal(x, self._latest[0]):
            x = np.array(x, np.float64)
            if x.shape != (self.instance.m,):
                raise ValueError(f"x has shape {x.shape}, for {self.instance.m} edges")
            support = self._bounds.support(x, self.tolerance)
            self._latest = x, support, ToothChooser(self.instance, support, self.tolerance)
        return self._latest[1:]

    def _violated(
        self, chooser: ToothChooser, handles: Iterable[Vertices], source: str
    ) -> list[Cut]:
        cuts: dict[bytes, Cut] = {}
        for handle in handles:
            if cut := chooser.best_cut(handle):
                cuts[cut.handle.tobytes()] = Cut(cut.reason, source, cut.violation)
            if len(handle) > 100 and self.deadline.expired():
                break
        return sorted(cuts.values(), key=lambda cut: (-cut.violation, len(cut.handle)))


def beyond_midpoint(cuts: list[Cut]) -> list[Cut]:
    """Return the cuts of the midpoint between a solution and x, with their violations at x.

    This is primal separation, (P2) and (Q2) of Padberg and Rao (1982, §4).
    An odd cut weighs 1 at an integer solution if it is tight, and otherwise 3 or more. So halfway
    from the solution to x it weighs less than 1 only if it is tight at the solution and violated
    by x, by twice as much.
    """
    return [cut._replace(violation=2 * cut.violation) for cut in cuts]
