"""Exact weighted b-matching, with every answer proved."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from cutplane._kernels import select_kernels

select_kernels()

# Imported now, so that the function takes the name over from the package of the same name.
from cutplane.verify.entry import verify  # noqa: E402

if TYPE_CHECKING:  # the same names as in _HOMES, for editors and type checkers
    from cutplane import applications as applications
    from cutplane import backends as backends
    from cutplane import extend as extend
    from cutplane.applications.networkx_matching import max_weight_matching as max_weight_matching
    from cutplane.applications.networkx_matching import min_weight_matching as min_weight_matching
    from cutplane.applications.reading import read_families as read_families
    from cutplane.applications.reading import read_network as read_network
    from cutplane.applications.reading import (
        read_transportation as read_transportation,
    )
    from cutplane.formats.documents.result import read_result as read_result
    from cutplane.formats.reading import read as read
    from cutplane.formats.writing import write as write
    from cutplane.lp.options import LoopOptions as LoopOptions
    from cutplane.model.cuts.blossom import Blossom as Blossom
    from cutplane.model.errors import InputError as InputError
    from cutplane.model.errors import NotApplicableError as NotApplicableError
    from cutplane.model.errors import SolverError as SolverError
    from cutplane.model.errors import VerificationError as VerificationError
    from cutplane.model.problems.problem import Problem as Problem
    from cutplane.model.results.certificate import Certificate as Certificate
    from cutplane.model.results.result import Answer as Answer
    from cutplane.model.results.result import Result as Result
    from cutplane.model.results.trace import Round as Round
    from cutplane.separation.odd_cut import minimum_odd_cut as minimum_odd_cut
    from cutplane.separation.pictures import cut_tree as cut_tree
    from cutplane.separation.pictures import labelled_graph as labelled_graph
    from cutplane.separation.polytope import separate as separate
    from cutplane.separation.polytope import separate_primal as separate_primal
    from cutplane.solving.compare import Comparison as Comparison
    from cutplane.solving.compare import compare as compare
    from cutplane.solving.solve import solve as solve
    from cutplane.solving.solver import Solver as Solver
    from cutplane.solving.stepping import Loop as Loop
    from cutplane.study.report.page import write_report as write_report
    from cutplane.study.report.pictures import draw as draw
    from cutplane.verify.inequalities import inequalities_of as inequalities_of

__version__ = "0.3.0"

# The public interface. Each name loads its module on first use, which keeps start-up quick.
_HOMES = {
    "Answer": "model.results.result",
    "Blossom": "model.cuts.blossom",
    "Certificate": "model.results.certificate",
    "Comparison": "solving.compare",
    "InputError": "model.errors",
    "Loop": "solving.stepping",
    "LoopOptions": "lp.options",
    "NotApplicableError": "model.errors",
    "Problem": "model.problems.problem",
    "Result": "model.results.result",
    "Round": "model.results.trace",
    "Solver": "solving.solver",
    "SolverError": "model.errors",
    "VerificationError": "model.errors",
    "compare": "solving.compare",
    "draw": "study.report.pictures",
    "cut_tree": "separation.pictures",
    "inequalities_of": "verify.inequalities",
    "labelled_graph": "separation.pictures",
    "max_weight_matching": "applications.networkx_matching",
    "min_weight_matching": "applications.networkx_matching",
    "minimum_odd_cut": "separation.odd_cut",
    "read": "formats.reading",
    "read_families": "applications.reading",
    "read_network": "applications.reading",
    "read_result": "formats.documents.result",
    "read_transportation": "applications.reading",
    "separate": "separation.polytope",
    "separate_primal": "separation.polytope",
    "solve": "solving.solve",
    "write": "formats.writing",
    "write_report": "study.report.page",
}
_PACKAGES = ("applications", "backends", "extend")
__all__ = ["verify", *_HOMES]


def __getattr__(name: str) -> Any:
    if name in _PACKAGES:
        return import_module(f"cutplane.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'cutplane' has no attribute {name!r}")
    return getattr(import_module(f"cutplane.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted([*__all__, *_PACKAGES])
