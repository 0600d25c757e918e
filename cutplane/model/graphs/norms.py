# cython: language_level=3, cdivision=True
# distutils: extra_compile_args = -ffp-contract=off -ftree-vectorize
# mypy: disable-error-code="valid-type, type-arg, misc"
"""Norms of the gaps between points, and the count of pairs within a radius.

Every loop takes a pair's coordinates in order, and the compiler may not fuse a product with a sum,
so a pair's norm is the same float in any batch, on any machine.
"""

from collections.abc import Callable

import cython
import numpy as np

from cutplane.model.arrays import Floats, Ints


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _with_gap(kind: cython.int, norm: cython.double, gap: cython.double) -> cython.double:
    """``kind`` is LARGEST (0), SUM (1) or SQUARES (2), as in `metrics`."""
    if kind == 2:
        return norm + gap * gap
    gap = abs(gap)
    return norm + gap if kind == 1 else max(norm, gap)


@cython.final
@cython.cclass
class Norms:
    """The norms of one ``kind`` between the rows of an n×d array."""

    points: cython.double[:, ::1]
    kind: cython.int

    def __init__(self, points: Floats, kind: int) -> None:
        self.points, self.kind = points, kind

    def of_pairs(self, tail: cython.longlong[::1], head: cython.longlong[::1]) -> Floats:
        norms: cython.double[::1] = np.empty(len(tail))
        at: cython.Py_ssize_t
        with cython.nogil:
            for at in range(len(tail)):
                norms[at] = self.between(tail[at], head[at])
        return np.asarray(norms)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def between(self, u: cython.Py_ssize_t, v: cython.Py_ssize_t) -> cython.double:
        norm: cython.double = 0
        k: cython.Py_ssize_t
        for k in range(self.points.shape[1]):
            norm = _with_gap(self.kind, norm, self.points[u, k] - self.points[v, k])
        return norm


def fill_tile(
    tile: cython.double[:, ::1],
    rows: cython.double[:, ::1],
    columns: cython.double[:, ::1],
    kind: cython.int,
) -> None:
    """The norms from each row of ``rows`` to each column of ``columns``.

    The number of coordinates is even, since the inner loops take two at once.
    """
    i: cython.Py_ssize_t
    j: cython.Py_ssize_t
    k: cython.Py_ssize_t
    norm: cython.double
    with cython.nogil:
        for i in range(tile.shape[0]):
            for j in range(tile.shape[1]):
                tile[i, j] = 0
            for k in range(0, rows.shape[1], 2):
                here, beside = rows[i, k], rows[i, k + 1]
                if kind == 1:  # the compiler vectorises a loop only if it knows the kind
                    for j in range(tile.shape[1]):
                        norm = _with_gap(1, tile[i, j], here - columns[k, j])
                        tile[i, j] = _with_gap(1, norm, beside - columns[k + 1, j])
                elif kind == 2:
                    for j in range(tile.shape[1]):
                        norm = _with_gap(2, tile[i, j], here - columns[k, j])
                        tile[i, j] = _with_gap(2, norm, beside - columns[k + 1, j])
                else:
                    for j in range(tile.shape[1]):
                        norm = _with_gap(0, tile[i, j], here - columns[k, j])
                        tile[i, j] = _with_gap(0, norm, beside - columns[k + 1, j])


@cython.final
@cython.cclass
class Caliper:
    """Walks along the pairs (u, v), v > u and v ≥ ``first_head``, counting those that are near.

    A pair is near if its norm is at most ``inner``, and far if it is above ``outer``. Between the
    two, which differ only on the globe and only by rounding, ``settle(u, v)`` decides.
    """

    norms: Norms
    first_head: cython.longlong
    inner: cython.double
    outer: cython.double
    settle: object

    def __init__(
        self,
        norms: Norms,
        first_head: int,
        inner: float,
        outer: float,
        settle: Callable[[int, int], bool],
    ) -> None:
        self.norms, self.first_head = norms, first_head
        self.inner, self.outer, self.settle = inner, outer, settle

    def tally(
        self,
        counts: cython.longlong[::1],
        stride: cython.longlong,
        tile: cython.double[:, ::1],
        corner: tuple,
        origin: cython.longlong[::1],
        error: cython.double,
    ) -> None:
        """Add a tile's near pairs to the counts of their runs of ``stride`` pairs.

        The tile holds norms that are at most ``error`` too low. Its first entry is the pair
        ``corner``, and the pair (u, v) has the number ``origin[u] + v``.
        """
        top: cython.longlong = corner[0]
        left: cython.longlong = corner[1]
        sure: cython.double = self.inner - error
        u: cython.longlong
        v: cython.longlong
        for u in range(top, top + tile.shape[0]):
            start: cython.longlong = max(left, u + 1)
            run: cython.longlong = (origin[u] + start) // stride
            while start < left + tile.shape[1]:
                stop: cython.longlong = min((run + 1) * stride - origin[u], left + tile.shape[1])
                near: cython.longlong = 0
                possible: cython.longlong = 0
                for v in range(start, stop):
                    near += tile[u - top, v - left] <= sure
                    possible += tile[u - top, v - left] <= self.outer
                counts[run] += near if near == possible else self._count(u, start, stop - start)
                start, run = stop, run + 1

    def count(
        self, tail: cython.int[::1], head: cython.int[::1], steps: cython.longlong[::1]
    ) -> Ints:
        """From each of these pairs on, how many of so many ``steps`` are near."""
        counts: cython.longlong[::1] = np.empty(len(tail), np.int64)
        at: cython.Py_ssize_t
        for at in range(len(tail)):
            counts[at] = self._count(tail[at], head[at], steps[at])
        return np.asarray(counts)

    def advance(
        self, tail: cython.int[::1], head: cython.int[::1], skip: cython.longlong[::1]
    ) -> None:
        """Move each pair on to the first near one, after passing ``skip`` near ones."""
        at: cython.Py_ssize_t
        for at in range(len(tail)):
            u: cython.longlong = tail[at]
            v: cython.longlong = head[at]
            left: cython.longlong = skip[at] - self._is_near(u, v)
            while left >= 0:
                v += 1
                if v == self.norms.points.shape[0]:
                    u, v = u + 1, max(u + 2, self.first_head)
                left -= self._is_near(u, v)
            tail[at], head[at] = u, v

    @cython.cfunc
    def _count(
        self, u: cython.longlong, v: cython.longlong, steps: cython.longlong
    ) -> cython.longlong:
        count: cython.longlong = 0
        for _ in range(steps):
            count += self._is_near(u, v)
            v += 1
            if v == self.norms.points.shape[0]:
                u, v = u + 1, max(u + 2, self.first_head)
        return count

    @cython.cfunc
    @cython.inline
    def _is_near(self, u: cython.longlong, v: cython.longlong) -> cython.bint:
        norm: cython.double = self.norms.between(u, v)
        if (norm <= self.inner) != (norm <= self.outer):
            return self.settle(u, v)  # type: ignore[operator]
        return norm <= self.inner
