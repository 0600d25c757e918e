"""Beyond b-matching: side constraints, your own cuts, and your own LP or MIP models."""

from cutplane.extend.constrained import solve_constrained
from cutplane.extend.export import write_lp
from cutplane.extend.scip import add_blossom_separator
from cutplane.extend.strengthen import strengthen
from cutplane.model.cuts.constraint import Constraint, Separator
from cutplane.model.results.tree import ConstrainedResult
from cutplane.verify.entry import verify_constrained as verify

__all__ = [
    "ConstrainedResult",
    "Constraint",
    "Separator",
    "add_blossom_separator",
    "solve_constrained",
    "strengthen",
    "verify",
    "write_lp",
]
