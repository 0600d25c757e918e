"""Padberg and Rao's separator as a plug-in of SCIP. PySCIPOpt is imported on first use."""

import warnings
from collections import defaultdict
from collections.abc import Hashable, Mapping
from itertools import pairwise
from typing import Any

import numpy as np

from cutplane.backends.program import LinearProgram
from cutplane.extend.degree_rows import checked_edges, matching_inside, program_of
from cutplane.model.cuts.matrix import set_matrix
from cutplane.model.errors import InputError
from cutplane.model.problems.problem import Problem
from cutplane.separation.separator import BlossomFinder

TOLERANCE = 1e-4  # of a violation, well above SCIP's own of a bound
PRIORITY = 10_000  # before SCIP's general separators


def add_blossom_separator(model: Any, edges: Mapping[tuple[Hashable, ...], Any]) -> Any:
    """Have SCIP separate blossom inequalities at every node, in a model that holds a b-matching.

    The model may have any other variables and constraints. The cuts remove no solution. What SCIP
    then reports is SCIP's word, and no proof of ours.

    Args:
        model: A ``pyscipopt.Model`` that has not been solved. The degree bounds are read from its
            linear constraints, which must be there already, and the capacities from its variables.
            They are read again when each solve starts, so the model may be edited until then.
        edges: Maps (u, v), or (u, v, key) among parallel edges, to the integer variable that
            counts the edge.

    Returns:
        The plug-in, whose ``cuts`` counts the inequalities that it has given to SCIP.

    Raises:
        InputError: PySCIPOpt is missing, or the model holds no b-matching on these variables.
    """
    try:
        import pyscipopt
    except ImportError:
        raise InputError("this needs PySCIPOpt: install cutplane's extra 'scip'") from None
    if not isinstance(model, pyscipopt.Model):
        raise InputError(f"expected a pyscipopt.Model, not {type(model).__name__}")
    if model.getStageName() != "PROBLEM":
        raise InputError("add the separator before the model is presolved or solved")
    edges = dict(checked_edges(edges))
    _matching_in(model, edges)  # so that a mistake is found now, and not inside SCIP
    plugin = type("Blossoms", (Blossoms, pyscipopt.Sepa), {})(edges)
    name = f"blossom{sum(key.endswith('/freq') for key in model.getParams())}"  # one of its own
    model.includeSepa(plugin, name, "Padberg-Rao odd cuts", PRIORITY, freq=1, maxbounddist=1.0)
    model.setParam(f"separating/{name}/expbackoff", 1)  # or deep nodes would be passed over
    return plugin


class Blossoms:
    """The methods of a ``pyscipopt.Sepa``, which sets ``model``."""

    model: Any
    finder: BlossomFinder | None

    def __init__(self, edges: dict[Any, Any]) -> None:
        self.edges, self.cuts = edges, 0

    def sepainit(self) -> None:
        """Read the model as it is now. SCIP calls this before each solve, after the last edit."""
        try:
            self.problem = _matching_in(self.model, self.edges)
        except InputError as error:  # SCIP would turn it into an error without a cause
            warnings.warn(f"no blossoms are separated in the edited model: {error}", stacklevel=2)
            self.finder = None
        else:
            self.finder = BlossomFinder(self.problem.instance(), tolerance=TOLERANCE)

    def sepaexeclp(self) -> dict[str, Any]:
        """Give SCIP the blossoms that its LP solution violates."""
        from pyscipopt import SCIP_RESULT

        if self.finder is None:
            return {"result": SCIP_RESULT.DIDNOTRUN}
        model, variables, result = self.model, list(self.edges.values()), SCIP_RESULT.DIDNOTFIND
        x = np.array([model.getSolVal(None, variable) for variable in variables])
        cuts: list[Any] = list(
            self.finder.padberg_rao(np.clip(x, 0, self.finder.instance.capacity))
        )
        matrix = set_matrix(self.problem.graph, cuts, np.arange(len(x)))
        for cut, (first, last) in zip(cuts, pairwise(matrix.indptr), strict=True):
            row = model.createEmptyRowSepa(self, "blossom", None, cut.rhs, local=False)
            model.cacheRowExtensions(row)
            for edge, value in zip(
                matrix.indices[first:last], matrix.data[first:last], strict=True
            ):
                model.addVarToRow(row, model.getTransformedVar(variables[edge]), value)
            model.flushRowExtensions(row)
            infeasible = False
            if model.isCutEfficacious(row):
                self.cuts, result = self.cuts + 1, SCIP_RESULT.SEPARATED
                infeasible = model.addCut(row, forcecut=True)
            model.releaseRow(row)
            if infeasible:
                return {"result": SCIP_RESULT.CUTOFF}
        return {"result": result}


def _matching_in(model: Any, edges: dict[Any, Any]) -> Problem:
    """Return the b-matching that the model imposes on the edges' variables, or raise InputError."""
    unused = {variable.ptr() for variable in model.getVars()}
    for edge, variable in edges.items():
        if not hasattr(variable, "ptr") or variable.ptr() not in unused:
            raise InputError(f"edge {edge!r} needs a variable of the model that no other edge has")
        if variable.vtype() == "CONTINUOUS" or variable.getLbOriginal() < 0:
            raise InputError(f"the variable of edge {edge!r} must be an integer of at least 0")
        unused.remove(variable.ptr())
    return matching_inside(_rows_on(model, list(edges.values())), [edge[:2] for edge in edges])


def _rows_on(model: Any, variables: list[Any]) -> LinearProgram:
    """Return the linear constraints in which nothing but these variables stands."""
    column = {variable.ptr(): at for at, variable in enumerate(variables)}
    rows = []
    for constraint in filter(_always_holds, model.getConss(transformed=False)):
        members = [variable.ptr() for variable in model.getConsVars(constraint)]
        if all(member in column for member in members):
            terms: dict[int, float] = defaultdict(float)
            for member, value in zip(members, model.getConsVals(constraint), strict=True):
                terms[column[member]] += value
            sides = model.getLhs(constraint), model.getRhs(constraint)
            lower, upper = (s * np.inf if model.isInfinity(abs(s)) else s for s in sides)
            rows.append((terms, lower, upper))
    zeros = np.zeros(len(variables))
    return program_of(rows, zeros, zeros, [variable.getUbOriginal() for variable in variables])


def _always_holds(constraint: Any) -> bool:
    return bool(constraint.isLinear() and constraint.isChecked() and not constraint.isModifiable())
