"""A linear program as data, the solvers that take one, and a check for a solver of one's own."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from cutplane.backends.program import Backend, Basis, LinearProgram, LpSolution
from cutplane.model.deadline import Deadline

if TYPE_CHECKING:
    from cutplane.backends.conformance import check
    from cutplane.backends.highs import Highs

__all__ = ["Backend", "Basis", "Deadline", "Highs", "LinearProgram", "LpSolution", "check"]

_HOMES = {"Highs": "highs", "check": "conformance"}  # loaded on first use, with their libraries


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
