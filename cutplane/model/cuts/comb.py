"""The comb inequality of a tour (Chvátal, 1973; Grötschel and Padberg, 1979)."""

from dataclasses import dataclass
from types import MappingProxyType
from typing import Any, ClassVar

from cutplane.model.arrays import Vertices


@dataclass(frozen=True, eq=False)
class Comb:
    """x(E(H)) + Σ x(E(T)) ≤ |H| + Σ (|T| - 1) - (k + 1) / 2, for a ``handle`` H and k ``teeth`` T.

    Every tour keeps it if k is odd and at least 3, no two teeth meet, and each tooth has a vertex
    in the handle and one outside. Where all degrees are 2 it says that the cuts around the handle
    and the teeth weigh at least 3k + 1 together. Each set is a sorted array of vertex numbers.
    """

    handle: Vertices
    teeth: tuple[Vertices, ...]

    # It rests on no side constraint, and on no earlier cut.
    constraints: ClassVar[Any] = MappingProxyType({})
    cuts: ClassVar[Any] = MappingProxyType({})

    @property
    def sets(self) -> tuple[Vertices, ...]:
        return self.handle, *self.teeth

    @property
    def rhs(self) -> int:
        return sum(map(len, self.sets)) - (3 * len(self.teeth) + 1) // 2

    def key(self) -> tuple[object, ...]:
        """Return a value that is equal for combs of the same sets, and can be hashed."""
        return self.handle.tobytes(), frozenset(tooth.tobytes() for tooth in self.teeth)
