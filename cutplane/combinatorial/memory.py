# cython: language_level=3, annotation_typing=False, infer_types=True, cdivision=True
"""Storage that is C memory when compiled, and Python integers, of any size, when not."""

from typing import Any

import cython
import numpy as np
from numpy.typing import NDArray

from cutplane.model.arrays import BigInts, big_ints

if cython.compiled:
    from cython.cimports.libc.string import memcpy

CACHE_LINE = cython.declare(cython.size_t, 64)  # bytes in a cache line


def as_buffer(values: NDArray[Any]) -> Any:
    """Return an array in the form that a kernel reads and writes."""
    return values if cython.compiled else values.tolist()


def zeros(length: int, dtype: Any) -> Any:
    return np.zeros(length, dtype) if cython.compiled else [0] * length


def empty(length: int, dtype: Any) -> Any:
    """Return an uninitialised buffer, whose entries must be written before they are read."""
    return np.empty(length, dtype) if cython.compiled else [0] * length


def as_array(values: Any) -> BigInts:
    """Return the contents of a buffer as an array."""
    return values if cython.compiled else big_ints(values)


def copy_table(target: Any, source: Any, length: int, record_size: int) -> None:
    if cython.compiled:
        memcpy(target, source, length * record_size)
    else:
        for at in range(length):
            vars(target[at]).update(vars(source[at]))


class Record:
    """Stands in for a zeroed C struct."""

    def __getattr__(self, field: str) -> int:
        return 0


class Arena:
    """Owns tables of records, and frees them all when it goes."""

    def __init__(self) -> None:
        self.blocks: list[Any] = []

    def table(self, length: int, record_size: int) -> Any:
        """Return a table of zeroed records, which starts at a cache line."""
        return self._records(length, record_size, np.zeros)

    def empty_table(self, length: int, record_size: int) -> Any:
        """Return a table of uninitialised records, which starts at a cache line."""
        return self._records(length, record_size, np.empty)

    def _records(self, length: int, record_size: int, allocate: Any) -> Any:
        if cython.compiled:
            block = allocate(length * record_size + CACHE_LINE, np.uint8)
            self.blocks.append(block)
            start = cython.cast(cython.size_t, cython.address(block[0]))
            return cython.address(block[(CACHE_LINE - start % CACHE_LINE) % CACHE_LINE])
        else:
            return [Record() for _ in range(length)]
