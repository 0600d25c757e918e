"""Edge counts of a graph that is too large to list."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cutplane.model.arrays import Ints


@dataclass(frozen=True, eq=False)
class SparseCounts:
    """Reads like an array of ``size`` numbers, but stores the nonzero ones alone."""

    size: int
    used: Ints  # ascending
    counts: NDArray[Any]

    def __len__(self) -> int:
        return self.size

    def __getitem__(self, index: Any) -> Any:
        if not isinstance(index, int | np.integer):
            return np.asarray(self)[index]
        edge = range(self.size)[index]
        at = np.searchsorted(self.used, edge)
        return self.counts[at].item() if at < len(self.used) and self.used[at] == edge else 0

    def __iter__(self) -> Iterator[int]:
        counts = dict(zip(self.used.tolist(), self.counts.tolist(), strict=True))
        return (counts.get(edge, 0) for edge in range(self.size))

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        dense = np.zeros(self.size, dtype or self.counts.dtype)
        dense[self.used] = self.counts
        return dense

    def sum(self) -> int:
        return self.counts.sum().item()

    def nonzero(self) -> tuple[Ints]:
        return (self.used,)

    def tolist(self) -> list[int]:
        return list(self)


def support(x: NDArray[Any] | SparseCounts) -> tuple[Ints, NDArray[Any]]:
    """Return the edges in use, and how often each is used."""
    if isinstance(x, SparseCounts):
        return x.used, x.counts
    x = np.asarray(x)
    used = x.ravel().nonzero()[0]
    return used, x[used]
