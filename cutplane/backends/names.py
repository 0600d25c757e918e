"""The back ends by name. Each library is imported on first use."""

from cutplane.backends.program import Backend
from cutplane.model.errors import InputError


def backend_named(name: str) -> Backend:
    """``highs``, ``pulp`` or ``pulp:SOLVER``."""
    library, _, solver = str(name).partition(":")
    if library == "highs" and not solver:
        from cutplane.backends.highs import HighsBackend

        return HighsBackend()
    if library == "pulp":
        from cutplane.backends.pulp import PulpBackend

        return PulpBackend(solver or "CBC")
    raise InputError(f"unknown LP back end {name!r}; choose highs, pulp or pulp:SOLVER")
