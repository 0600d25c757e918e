"""Exact weighted b-matching, with every answer proved."""

from importlib import import_module
from typing import Any

from cutplane._kernels import select_kernels

select_kernels()

# Imported now, so that the function takes the name over from the package of the same name.
from cutplane.verify.checks import verify  # noqa: E402

__version__ = "0.1.0"

# The public interface. Each name loads its module on first use, which keeps start-up quick.
_HOMES = {
    "Answer": "model.result",
    "Blossom": "model.blossom",
    "Certificate": "model.certificate",
    "Comparison": "solving.compare",
    "InputError": "model.errors",
    "LoopOptions": "lp.options",
    "NotApplicableError": "model.errors",
    "Problem": "model.problem",
    "Result": "model.result",
    "Round": "model.trace",
    "Solver": "solving.solver",
    "SolverError": "model.errors",
    "VerificationError": "model.errors",
    "compare": "solving.compare",
    "max_weight_matching": "applications.networkx_matching",
    "min_weight_matching": "applications.networkx_matching",
    "minimum_odd_cut": "separation.odd_cut",
    "read": "formats.reading",
    "read_families": "formats.documents.families",
    "read_network": "formats.documents.network",
    "read_result": "formats.documents.result",
    "read_transportation": "formats.documents.transportation",
    "separate": "separation.polytope",
    "separate_primal": "separation.polytope",
    "solve": "solving.solve",
    "write": "formats.writing",
}
__all__ = ["verify", *_HOMES]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'cutplane' has no attribute {name!r}")
    return getattr(import_module(f"cutplane.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
