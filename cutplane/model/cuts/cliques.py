"""Cuts from the conflict graph, whose nodes are edges, adjacent if no solution uses both."""

from collections import Counter
from itertools import chain
from typing import NamedTuple


class Clique(NamedTuple):
    """Σ x[edges] ≤ 1, which holds if every two of the ``edges`` are in conflict (Padberg, 1973)."""

    edges: tuple[int, ...]

    @property
    def cliques(self) -> tuple[tuple[int, ...], ...]:
        return (self.edges,)

    def inequality(self) -> tuple[dict[int, int], int]:
        """Return the coefficient of each edge, and the right-hand side."""
        return dict.fromkeys(self.edges, 1), 1


class OddCycle(NamedTuple):
    """Half the sum of the inequalities of an odd number of ``cliques``, rounded down.

    If they are the k neighbouring pairs of a cycle, that is Σ x ≤ (k - 1) / 2 (Padberg, 1973). The
    cut is lifted by enlarging the pairs: any further edge that is in two of the cliques counts too.
    """

    cliques: tuple[tuple[int, ...], ...]

    def inequality(self) -> tuple[dict[int, int], int]:
        """Return the coefficient of each edge, and the right-hand side."""
        times = Counter(chain.from_iterable(self.cliques))
        return {edge: k // 2 for edge, k in times.items() if k > 1}, len(self.cliques) // 2
