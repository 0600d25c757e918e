"""Transportation with convex costs, as in §V of Desler and Hakimi."""

import numpy as np

from cutplane.applications.running import concluded, expect, proving_solver, running
from cutplane.applications.transportation.check import transport_figures
from cutplane.applications.transportation.model import Transportation, TransportResult
from cutplane.backends.program import Backend
from cutplane.model.results.result import Result
from cutplane.solving.infeasibility import named


def transport(
    problem: Transportation,
    method: str = "desler-hakimi",
    time_limit: float | None = None,
    *,
    lp: str | Backend = "highs",
) -> TransportResult:
    """Find the cheapest plan of shipments, with a checked proof.

    A convex cost is a bundle of parallel branches that grow dearer, so the lightest subgraph takes
    them in order, and weighs what the plan costs.

    Args:
        problem: The costs, supplies and demands.
        method: A method of `solve` that gives a proof, or ``"lp"``: the graph is bipartite, so the
            cutting-plane loop ends with its first LP.
        time_limit: Seconds, after which the result has the status ``"limit"``.
        lp: The back end of an LP method.

    Returns:
        An `Answer` whose ``shipments`` maps each (source, destination) in use to its amount.

    Raises:
        InputError: If an argument is not valid, or the method gives no proof.

    >>> costs = {"mill": {"north": lambda t: t * t, "south": 4}}
    >>> result = transport(Transportation(costs, {"mill": 5}, {"north": (0, 5), "south": (1, 5)}))
    >>> result.objective, result.shipments
    (16, {('mill', 'north'): 2, ('mill', 'south'): 3})
    """
    expect(problem, Transportation)
    with running(time_limit) as deadline:
        proof = proving_solver(method, deadline, lp)(problem.branches)
        claim = TransportResult(
            status=proof.status,
            message=_message(problem, proof),
            counts=proof.counts,
            problem=problem,
            shipments=None if proof.x is None else problem.shipments(np.asarray(proof.x)),
            proof=proof,
        )
        return concluded(claim, transport_figures(problem, claim), method, deadline)


def _message(problem: Transportation, proof: Result) -> str:
    """Return the proof's message, in terms of routes if the problem has no optimum."""
    if proof.certificate and proof.certificate.ray is not None:
        cell = problem.cells[problem.cell_of_branch[proof.certificate.ray]]
        return f"Nothing limits the amount {cell.name}, and each unit saves."
    if proof.certificate and proof.status == "infeasible":
        return _shortage(problem, proof.certificate.vertex_duals < 0) or proof.message
    return proof.message


def _shortage(problem: Transportation, blamed: np.ndarray) -> str:
    """Name sources or destinations that violate Hall's condition, the blamed ones first; or ''."""
    branches = problem.branches
    (tail, head), least = branches.graph.ends(), branches.lower_degrees
    stated = np.array([total.least for total in problem.ends().values()], np.int64)
    is_source = np.arange(branches.n) < len(problem.supply)
    for among in (blamed & (least > 0), least > 0):
        for side, near, far, verb in (
            (is_source, tail, head, "ship"),
            (~is_source, head, tail, "get"),
        ):
            needy = among & side
            room = branches.capacities() * needy[near]
            offered = np.minimum(np.bincount(far, room, branches.n), branches.upper_degrees)
            if (lacking := least[needy].sum() - round(offered.sum())) > 0:
                need = stated[needy].sum()
                return (
                    f"{named(branches, np.flatnonzero(needy))} must {verb} at least {need} in all, "
                    f"but the routes and their other ends allow {need - lacking}."
                )
    return ""
