"""Run kernels on 64-bit integers where they are wide enough, and on Python's where not."""

import builtins
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

import numpy as np

from cutplane.model.arrays import BigInts

T = TypeVar("T")

NARROW_LIMIT = 2**60
CIMPORTS = "cython.cimports."


@dataclass(frozen=True)
class Arithmetic:
    """The integers that kernels compute with.

    A kernel raises OverflowError once a number passes ``limit``. A sum of three numbers within
    the limit is safe, and four times the limit can stand for infinity.
    """

    dtype: Any
    limit: int

    def load(self, kernel: ModuleType) -> Any:
        """Return the compiled kernel for 64-bit integers, and else its interpreted source."""
        return _interpreted(kernel.__name__) if self.dtype is object else kernel

    def array(self, values: BigInts) -> BigInts:
        return np.ascontiguousarray(values, self.dtype)

    def signs(self, values: BigInts) -> BigInts:
        """Return values from -1 to 1 in the smallest type that can multiply the other numbers."""
        return np.ascontiguousarray(values, object if self.dtype is object else np.int8)


NARROW = Arithmetic(np.int64, NARROW_LIMIT)


def exactly(largest: int, run: Callable[[Arithmetic], T]) -> T:
    """Return ``run`` on 64-bit integers or, if those overflow, on Python's.

    ``largest`` is the greatest magnitude in its input.
    """
    if largest <= NARROW_LIMIT // 2:
        try:
            return run(NARROW)
        except OverflowError:
            pass
    return run(Arithmetic(object, max(largest, NARROW_LIMIT) << 128))


@cache
def _interpreted(name: str) -> ModuleType:
    """Load a kernel and those that it cimports from source, where Python ignores their C types."""
    path = Path(__file__).parents[2].joinpath(*name.split(".")).with_suffix(".py")
    kernel = ModuleType(name)
    kernel.__dict__["__builtins__"] = {**vars(builtins), "__import__": _import}
    exec(compile(path.read_bytes(), path, "exec"), vars(kernel))
    return kernel


def _import(name: str, *context: Any) -> ModuleType:
    if name.startswith(CIMPORTS):
        return _interpreted(name.removeprefix(CIMPORTS))
    return __import__(name, *context)
