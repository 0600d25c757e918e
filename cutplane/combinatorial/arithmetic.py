"""Run a kernel on 64-bit integers where they are wide enough, and on Python's where not."""

import importlib.util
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


@dataclass(frozen=True)
class Arithmetic:
    """A kernel's module, and the integers that it computes with.

    The kernel raises OverflowError once a number passes ``limit``. A sum of three numbers within
    the limit is safe, and four times the limit can stand for infinity.
    """

    kernel: Any
    dtype: Any
    limit: int

    def array(self, values: BigInts) -> BigInts:
        return np.ascontiguousarray(values, self.dtype)

    def signs(self, values: BigInts) -> BigInts:
        """Values from -1 to 1, in the smallest type that can multiply the others."""
        return np.ascontiguousarray(values, object if self.dtype is object else np.int8)


def exactly(kernel: ModuleType, largest: int, run: Callable[[Arithmetic], T]) -> T:
    """The result of ``run``, whose input has no number beyond ``largest``."""
    if largest <= NARROW_LIMIT // 2:
        try:
            return run(Arithmetic(kernel, np.int64, NARROW_LIMIT))
        except OverflowError:
            pass
    return run(Arithmetic(_interpreted(kernel), object, max(largest, NARROW_LIMIT) << 128))


@cache
def _interpreted(kernel: ModuleType) -> ModuleType:
    """The kernel loaded from its source, where Python ignores the C types that it declares."""
    source = Path(str(kernel.__file__)).with_name(kernel.__name__.rpartition(".")[2] + ".py")
    spec = importlib.util.spec_from_file_location(kernel.__name__, source)
    assert spec is not None and spec.loader is not None
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
