"""Common partial transversals."""

from collections.abc import Callable

import numpy as np

from cutplane.applications.running import LP, engine_named, expect
from cutplane.applications.transversals import lp as transversal_lp
from cutplane.applications.transversals.check import checked_weight, proved_bound
from cutplane.applications.transversals.lageweg import engine as lageweg
from cutplane.applications.transversals.model import (
    SetFamilies,
    TransversalOutcome,
    TransversalResult,
)
from cutplane.backends.program import Backend
from cutplane.model.deadline import Deadline
from cutplane.model.numbers.rationals import plain
from cutplane.solving.conclusion import why_stopped
from cutplane.verify.figures import check_figures, stated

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
    """The best common partial transversal of two families of sets, with a checked proof.

    Args:
        families: The sets, and what counts as best.
        method: ``"lageweg"``, or ``"lp"`` for the linear program on the back end ``lp``.
        time_limit: Seconds, after which the result is the best so far, with status ``"limit"``.

    >>> crews, machines = {"Ann": ["a", "b"], "Bo": ["b"]}, {"lathe": ["a", "b"], "mill": ["b"]}
    >>> result = common_transversal(SetFamilies(crews, machines, {"a": 2, "b": 3}))
    >>> result.objective, result.represents
    (5, {'a': ('Ann', 'lathe'), 'b': ('Bo', 'mill')})
    """
    expect(families, SetFamilies)
    engine, deadline = engine_named(method, METHODS, lp), Deadline(time_limit)
    with deadline.catching_interrupt():
        outcome = engine(families, deadline)
    first, second = families.first.names, families.second.names
    chosen = np.flatnonzero(outcome.first_set >= 0)
    triples = np.array([chosen, outcome.first_set[chosen], outcome.second_set[chosen]]).tolist()
    represents = {
        families.elements[k]: (first[i], second[j]) for k, i, j in zip(*triples, strict=True)
    }
    weight, prices = checked_weight(families, represents), outcome.certificate
    bound = None if prices is None else proved_bound(families, prices, len(represents))
    result = TransversalResult(
        status="optimal" if outcome.finished else "limit",
        objective=plain(weight),
        bound=stated(bound),
        method=method,
        seconds=deadline.elapsed(),
        message="" if outcome.finished else why_stopped(deadline),
        counts=outcome.counts,
        problem=families,
        represents=represents,
        certificate=prices,
    )
    check_figures(result, weight, bound)
    return result
