"""The entries of a matrix, and how nearly they mirror each other."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from cutplane.model.arrays import locate

SAMPLE_SIZE = 5_000  # entries, about, that show whether a large matrix may be symmetric
SAMPLE_SIDE = 50  # of the same in a dense matrix
NEAR = 0.05  # of the entries' spread: mirror images this close are nearly equal
STRAYS = 0.2  # the share of pairs that may be further apart in a nearly symmetric matrix


class Symmetry(IntEnum):
    NONE = 0
    NEAR = 1  # but for small differences, or a few large ones
    SINGLE = 2  # but for rounding to single precision
    FULL = 3  # but for rounding in the entries' own precision


@dataclass(frozen=True, eq=False)
class Entries:
    """The entries of a matrix that are edges. If it ``is_dense``, those are all, row by row."""

    shape: tuple[int, int]
    row: NDArray[Any]
    column: NDArray[Any]
    value: NDArray[Any]
    is_dense: bool = False

    @classmethod
    def dense(cls, shape: tuple[int, int], values: NDArray[Any]) -> Self:
        """Return all the entries, given row by row."""
        rows, columns = (np.arange(size, dtype=np.int32) for size in shape)
        return cls(shape, rows.repeat(shape[1]), np.tile(columns, shape[0]), values, True)

    def __len__(self) -> int:
        return len(self.value)

    def __getitem__(self, which: Any) -> "Entries":
        return Entries(self.shape, self.row[which], self.column[which], self.value[which])

    def transposed(self) -> "Entries":
        return Entries(self.shape[::-1], self.column, self.row, self.value)

    def without(self, rows: Sequence[int]) -> "Entries":
        """Return the smaller matrix that lacks these rows, given in order."""
        kept = self[~np.isin(self.row, rows)]
        shape = self.shape[0] - len(rows), self.shape[1]
        return Entries(shape, kept.row - np.searchsorted(rows, kept.row), kept.column, kept.value)

    def in_row_order(self) -> "Entries":
        return self[np.argsort(self._places(), kind="stable")]

    def diagonal(self) -> NDArray[Any]:
        if self.is_dense:
            return self.value.reshape(self.shape).diagonal()
        return self.value[self.row == self.column]

    def upper(self) -> "Entries":
        return self[self.row < self.column]

    def off_diagonal(self) -> "Entries":
        return self[self.row != self.column]

    def mirrored(self, sign: int = 1) -> "Entries":
        """Return the whole matrix of which these entries are one triangle."""
        other = self.off_diagonal()
        pairs = (self.row, other.column), (self.column, other.row), (self.value, sign * other.value)
        row, column, value = map(np.concatenate, pairs)
        return Entries(self.shape, row, column, value)

    def is_triangular(self) -> bool:
        return bool((self.row <= self.column).all() or (self.row >= self.column).all())

    def without_padding(self) -> "Entries | None":
        """Return the triangle that holds the weights, if the other holds only zeros or nothing."""
        if self.is_dense and min(self.shape) > 1 and self.value[1] and self.value[self.shape[1]]:
            return None  # the usual case, which the first two rows settle
        nonzero = self.value != 0
        below, above = self.row > self.column, self.row < self.column
        if (in_lower := (below & nonzero).any()) == (above & nonzero).any():
            return None
        return self[below if in_lower else above]

    def filler(self) -> Any:
        """Return the one value that fills a triangle while the other varies, or else None."""
        n = self.shape[0]
        if n < 4 or len(self) < n * (n - 1):
            return None
        if self.is_dense and self.value[1] != self.value[2] and self.value[n] != self.value[2 * n]:
            return None  # the usual case, which the first three rows settle
        above, below = self.upper().value, self.transposed().upper().value
        for filled, other in (above, below), (below, above):
            if (filled == filled[0]).all() and (other != other[0]).any():
                return filled[0]
        return None

    def mirror_pairs(self) -> "tuple[Entries, NDArray[Any], int]":
        """Pair each entry above the diagonal with its mirror image.

        Returns:
            The entries that have one, the images' values, and how many entries have none.
        """
        if self.is_dense:
            above = self.row < self.column
            return self[above], self.value.reshape(self.shape).T[above.reshape(self.shape)], 0
        upper, lower = self.upper().in_row_order(), self.transposed().upper().in_row_order()
        at, found = locate(lower._places(), upper._places())
        unpaired = abs(len(upper) - found.sum()) + abs(len(lower) - found.sum())
        return upper[found], lower.value[at[found]], int(unpaired)

    def symmetry(self) -> Symmetry:
        """Return how nearly the matrix equals its transpose.

        A large one is first tried on some of its rows and columns, where most fail.
        """
        n = self.shape[0]
        if n != self.shape[1]:
            return Symmetry.NONE
        if len(self) > 4 * SAMPLE_SIZE:
            if self.is_dense:
                block = self.value.reshape(self.shape)[:: n // SAMPLE_SIDE, :: n // SAMPLE_SIDE]
                sample = Entries.dense(block.shape, block.ravel())
            else:
                first = max(n * SAMPLE_SIZE // len(self), 5)
                sample = self[np.flatnonzero((self.row < first) | (self.column < first))]
            if not sample._symmetry():
                return Symmetry.NONE
        return self._symmetry()

    def _symmetry(self) -> Symmetry:
        if self.is_dense and np.array_equal(square := self.value.reshape(self.shape), square.T):
            return Symmetry.FULL
        upper, theirs, unpaired = self.mirror_pairs()
        if not unpaired and equal_within_rounding(upper.value, theirs, self.value):
            return Symmetry.FULL
        if self.shape[0] < 3 or not len(upper):
            return Symmetry.NONE
        ours, theirs = upper.value.astype(float), theirs.astype(float)
        gaps, spread = np.abs(ours - theirs), _spread(ours)
        is_slight = not unpaired and gaps.max() <= 1e-3 * spread
        if is_slight and equal_within_rounding(ours, theirs, ours, np.float32):
            return Symmetry.SINGLE
        pairs = len(ours) + unpaired
        if not spread:  # most are one value, such as 0, and those agree too easily to count
            pairs -= int(np.count_nonzero((ours == np.median(ours)) & (gaps == 0)))
        strays = np.count_nonzero(gaps > NEAR * (spread or float(np.abs(ours).min()))) + unpaired
        allowed = max(STRAYS * float(pairs), float(pairs > 3))
        return Symmetry.NEAR if strays <= allowed else Symmetry.NONE

    def widest_difference(self) -> tuple[int, int, Any, Any] | None:
        """Return the row, column, value and mirror image of the entry that differs most from it."""
        upper, theirs, _ = self.mirror_pairs()
        if not (differ := np.flatnonzero(upper.value != theirs)).size:
            return None
        at = differ[
            np.abs(upper.value[differ].astype(float) - theirs[differ].astype(float)).argmax()
        ]
        return int(upper.row[at]), int(upper.column[at]), upper.value[at], theirs[at]

    def _places(self) -> NDArray[np.int64]:
        return self.row * np.int64(self.shape[1]) + self.column


def equal_within_rounding(
    ours: NDArray[Any], theirs: NDArray[Any], everything: NDArray[Any], precision: Any = None
) -> bool:
    """Return whether values differ only as a computed covariance differs from its transpose.

    That is in their last bits, or by next to nothing of the spread of ``everything``. Whole
    numbers must be equal, since rounding does not make those.
    """
    if not (differ := ours != theirs).any():
        return True
    eps = float(np.finfo(precision or (ours.dtype if ours.dtype.kind == "f" else float)).eps)
    ours, theirs = ours[differ].astype(float), theirs[differ].astype(float)
    if ((ours == np.rint(ours)) & (theirs == np.rint(theirs))).any():
        return False
    relative = max(4 * eps, 1e-14)  # a spreadsheet keeps 15 digits
    sizes = np.maximum(np.abs(ours), np.abs(theirs))
    return bool((np.abs(ours - theirs) <= relative * sizes + eps**0.75 * _spread(everything)).all())


def _spread(values: NDArray[Any]) -> float:
    """Return the median absolute deviation of a sample, which huge penalties cannot inflate."""
    sample = np.sort(values[:: len(values) // 1009 + 1].astype(float))
    middle = (len(sample) - 1) // 2
    return float(np.sort(np.abs(sample - sample[middle]))[middle])
