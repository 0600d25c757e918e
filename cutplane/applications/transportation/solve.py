"""Transportation with convex costs, as in §V of Desler and Hakimi."""

from dataclasses import replace

import numpy as np

from cutplane.applications.running import expect, proving_solver
from cutplane.applications.transportation.check import proved_bound, verify_transport
from cutplane.applications.transportation.model import Transportation, TransportResult
from cutplane.backends.program import Backend
from cutplane.model.deadline import Deadline
from cutplane.model.numbers.rationals import plain
from cutplane.model.results.result import Result
from cutplane.solving.infeasibility import named


def transport(
    problem: Transportation,
    method: str = "desler-hakimi",
    time_limit: float | None = None,
    *,
    lp: str | Backend = "highs",
) -> TransportResult:
    """The cheapest plan of shipments, with a checked proof.

    A convex cost is a bundle of parallel branches that grow dearer, so the lightest subgraph takes
    them in order, and weighs what the plan costs.

    Args:
        problem: The costs, supplies and demands.
        method: A method of `solve` that gives a proof, or ``"lp"``: the graph is bipartite, so the
            cutting-plane loop ends with its first LP.
        time_limit: Seconds, after which the result has the status ``"limit"``.

    >>> costs = {"mill": {"north": lambda t: t * t, "south": 4}}
    >>> result = transport(Transportation(costs, {"mill": 5}, {"north": (0, 5), "south": (1, 5)}))
    >>> result.objective, result.shipments
    (16, {('mill', 'north'): 2, ('mill', 'south'): 3})
    """
    expect(problem, Transportation)
    deadline = Deadline(time_limit)
    proof = proving_solver(method, deadline, lp)(problem.branches)
    shipments = objective = None
    if proof.x is not None:
        shipments = problem.shipments(np.asarray(proof.x))
        objective = None if proof.status == "unbounded" else plain(problem.cost_of(shipments))
    result = TransportResult(
        status=proof.status,
        objective=objective,
        bound=proved_bound(problem, proof, objective),
        method=method,
        message=_message(problem, proof),
        counts=proof.counts,
        problem=problem,
        shipments=shipments,
        proof=proof,
    )
    verify_transport(problem, result)
    return replace(result, seconds=deadline.elapsed())


def _message(problem: Transportation, proof: Result) -> str:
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
