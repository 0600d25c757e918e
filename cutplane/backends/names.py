"""From whatever ``lp=`` may be to a back end. Each library is imported on first use."""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from cutplane.model.errors import InputError

if TYPE_CHECKING:
    from cutplane.backends.guard import Guarded

# For each name: the class, in the module of that name here, and its arguments.
BUILT_IN: dict[str, tuple[str, dict[str, Any]]] = {
    "highs": ("Highs", {}),
    "highs:ipm": ("Highs", {"solver": "ipm", "presolve": "on"}),
    "soplex": ("Soplex", {}),
    "clp": ("Clp", {}),
    "gurobi": ("Gurobi", {}),
}
CHOICES = f"{', '.join(BUILT_IN)}, pulp, pulp:SOLVER, module:Class, or an object with solve()"


def backend_named(lp: Any) -> "Guarded":
    """Return a back end that is ready for the loop.

    ``lp`` is a built-in name, ``"module:Class"``, a PuLP solver, or a `Backend`. The result solves
    programs without entries, gives a ray for every infeasible one, and raises a SolverError that
    names a user's back end if that fails or returns nonsense.
    """
    from cutplane.backends.guard import Guarded

    if isinstance(lp, Guarded):
        return lp
    backend = _from_name(lp) if isinstance(lp, str) else lp
    if "pulp" in sys.modules and isinstance(backend, sys.modules["pulp"].LpSolver):
        from cutplane.backends.pulp import PulpBackend

        # PuLP's driver for cylp gives no duals, so the same library is called without it.
        backend = _from_name("clp") if backend.name == "CyLP" else PulpBackend(backend)
    if isinstance(backend, type):
        raise InputError(f"lp must be an object, not a class; give {backend.__name__}()")
    if not callable(getattr(backend, "solve", None)):
        raise InputError(f"unknown LP back end {lp!r}; choose {CHOICES}")
    return Guarded(backend, lp if isinstance(lp, str) else type(lp).__name__)


def _from_name(name: str) -> Any:
    """Return the object that a name stands for, or None."""
    module, _, attribute = name.partition(":")
    if name in BUILT_IN:
        attribute, options = BUILT_IN[name]
        try:
            return getattr(import_module(f"{__package__}.{module}"), attribute)(**options)
        except ImportError as error:
            advice = f"pip install 'cutplane[{module}]'"
            raise InputError(
                f"the LP back end {name} needs an extra: {advice} ({error})"
            ) from error
    if module == "pulp":
        from cutplane.backends.pulp import solver_named

        return solver_named(attribute or "CBC")
    if not attribute or module in BUILT_IN:
        return None
    try:
        return getattr(import_module(module), attribute)()
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
        raise InputError(f"cannot make the LP back end {name!r}: {cause}") from error
