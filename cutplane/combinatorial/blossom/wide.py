"""The kernels, either as they were built or run from source on integers of any size."""

import builtins
import importlib
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

PACKAGE = __name__.rpartition(".")[0]


def kernel(name: str, *, wide: bool) -> ModuleType:
    return _interpreted(name) if wide else importlib.import_module(f"{PACKAGE}.{name}")


@cache
def _interpreted(name: str) -> ModuleType:
    """A private copy of a kernel, which imports the private copies of its siblings."""
    path = Path(__file__).with_name(f"{name}.py")
    module = ModuleType(f"{PACKAGE}.{name}")
    vars(module)["__builtins__"] = vars(builtins) | {"__import__": _import}
    exec(compile(path.read_text(encoding="utf-8"), path, "exec"), vars(module))
    return module


def _import(name: str, *context: Any) -> ModuleType:
    package, _, sibling = name.removeprefix("cython.cimports.").rpartition(".")
    return _interpreted(sibling) if package == PACKAGE else __import__(name, *context)
