"""Common partial transversals."""

from collections.abc import Callable
from functools import partial

import numpy as np

from cutplane.applications.running import LP, concluded, engine_named, expect, running
from cutplane.applications.transversals import lp as transversal_lp
from cutplane.applications.transversals.check import dual_objective, transversal_figures
from cutplane.applications.transversals.lageweg import engine as lageweg
from cutplane.applications.transversals.model import (
    SetFamilies,
    TransversalCertificate,
    TransversalOutcome,
    TransversalResult,
)
from cutplane.backends.program import Backend
from cutplane.model.numbers.rationals import Rationals

METHODS: dict[str, Callable[..., TransversalOutcome]] = {
    "lageweg": lageweg.run,
    LP: transversal_lp.run,
}


def common_transversal(
    families: SetFamilies,
    method: str = "lageweg",
    time_limit: float | None = None,
    *,
    lp: str | Backend = "highs",
) -> TransversalResult:
    """Find the best common partial transversal of two families of sets, with a checked proof.

    Args:
        families: The sets, and what counts as best.
        method: ``"lageweg"``, or ``"lp"`` for the linear program.
        time_limit: Seconds, after which the result is the best so far, with status ``"limit"``.
        lp: The back end of the method ``"lp"``.

    Returns:
        An `Answer` whose ``represents`` maps each chosen element to the names of its two sets.

    Raises:
        InputError: If an argument is not valid.
        SolverError: If the LP solver fails.

    >>> crews, machines = {"Ann": ["a", "b"], "Bo": ["b"]}, {"lathe": ["a", "b"], "mill": ["b"]}
    >>> result = common_transversal(SetFamilies(crews, machines, {"a": 2, "b": 3}))
    >>> result.objective, result.represents
    (5, {'a': ('Ann', 'lathe'), 'b': ('Bo', 'mill')})
    """
    expect(families, SetFamilies)
    with running(time_limit) as deadline:
        found = engine_named(method, METHODS, lp)(families, deadline)
        first, second, prices = families.first.names, families.second.names, found.certificate
        if not found.finished:  # prices of 0 give the sum of the positive weights
            zeros = TransversalCertificate(
                Rationals.zeros(len(first)), Rationals.zeros(len(second))
            )
            prices = min(prices or zeros, zeros, key=partial(dual_objective, families))
        chosen = np.flatnonzero(found.first_set >= 0)
        triples = np.array([chosen, found.first_set[chosen], found.second_set[chosen]]).T.tolist()
        claim = TransversalResult(
            status="optimal" if found.finished else "limit",
            counts=found.counts,
            problem=families,
            represents={families.elements[k]: (first[i], second[j]) for k, i, j in triples},
            certificate=prices,
        )
        return concluded(claim, transversal_figures(families, claim), method, deadline)
