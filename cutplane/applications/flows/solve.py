"""Flows in networks, and the linear relaxation of a `Problem`, by Johnson's methods or by LP."""

from collections import Counter
from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import replace
from operator import itemgetter
from typing import Any

import numpy as np

from cutplane.applications.flows import lp as flow_lp
from cutplane.applications.flows.check import checked_cost, proved_bound, verify_flow
from cutplane.applications.flows.johnson import gains, network_simplex, primal_dual
from cutplane.applications.flows.model import (
    FlowCertificate,
    FlowOutcome,
    FlowResult,
    Network,
    RelaxationResult,
    relaxation_network,
)
from cutplane.applications.running import LP, engine_named, expect
from cutplane.backends.program import Backend
from cutplane.model.deadline import Deadline
from cutplane.model.errors import SolverError, VerificationError
from cutplane.model.numbers.rationals import Exact, Rationals, plain
from cutplane.model.problems.problem import Problem
from cutplane.solving.conclusion import why_stopped
from cutplane.solving.infeasibility import named
from cutplane.verify.figures import check_figures, stated

Engine = Callable[[Network, Deadline], FlowOutcome]

METHODS: dict[str, Callable[..., FlowOutcome]] = {
    "network-simplex": network_simplex.run,
    "primal-dual": primal_dual.run,
    "gains-simplex": gains.run,
    LP: flow_lp.run,
}
RELAXATION_METHODS = {"alternating-path": primal_dual.run} | {
    name: METHODS[name] for name in ("gains-simplex", LP)
}
ROUNDED = "The weights share no unit, so each was rounded by at most 2^-43 of the largest."


def min_cost_flow(
    network: Any,
    method: str | None = None,
    time_limit: float | None = None,
    *,
    lp: str | Backend = "highs",
) -> FlowResult:
    """A flow of least cost, with a checked proof.

    Args:
        network: A `Network`, or a directed networkx graph with networkx's attributes.
        method: ``"network-simplex"`` (Johnson's §4), ``"primal-dual"`` (§6), ``"gains-simplex"``
            (§7), or ``"lp"`` for the back end ``lp``. By default the first that fits.
        time_limit: Seconds, after which the result has the status ``"limit"``.

    >>> network = Network([(1, 2), (1, 2)], [3, 5], supply={1: 4, 2: -4}, capacity=3)
    >>> result = min_cost_flow(network)
    >>> result.objective, result.arcs
    (14, [(1, 2, 3), (1, 2, 1)])
    """
    network = _as_network(network)
    if method is None:
        method = "gains-simplex" if network.has_gains else "network-simplex"
    return _solve(network, method, engine_named(method, METHODS, lp), Deadline(time_limit))


def max_flow(
    network: Any,
    source: Hashable,
    sink: Hashable,
    method: str = "primal-dual",
    time_limit: float | None = None,
    *,
    lp: str | Backend = "highs",
) -> FlowResult:
    """The greatest flow from source to sink, with a minimum cut that proves it.

    Costs and supplies are ignored. An arc of cost -1 back from the sink makes it a problem for any
    method of `min_cost_flow`. ``"primal-dual"`` starts with that arc full, and so runs Johnson's
    phase I (§5).

    >>> result = max_flow(Network([("s", "a"), ("a", "t")], capacity=[5, 2]), "s", "t")
    >>> result.objective, result.cut
    (2, ('s', 'a'))
    """
    network = _as_network(network)
    closed = min_cost_flow(network.with_return_arc(source, sink), method, time_limit, lp=lp)
    x = None if closed.x is None else closed.x[:-1]
    result = replace(closed, problem=network, x=x, terminals=(source, sink), bound=None)
    if closed.objective is not None:
        result = replace(result, objective=0 - closed.objective)
    if closed.status == "optimal" and closed.certificate and closed.certificate.potentials:
        height = closed.certificate.potentials.numerators
        above = np.flatnonzero(height >= height[network.vertices.index(source)]).tolist()
        cut = tuple(network.vertices[v] for v in above)
        result = replace(result, cut=cut, bound=result.objective)
    elif closed.status == "unbounded":
        result = replace(result, message="No arc on some path from source to sink has a limit.")
    verify_flow(network, result)
    return result


def half_integral_relaxation(
    problem: Problem,
    method: str = "alternating-path",
    time_limit: float | None = None,
    *,
    lp: str | Backend = "highs",
) -> RelaxationResult:
    """The best x that keeps the degree bounds and capacities, whole or not, with a checked proof.

    Args:
        problem: Any problem that sets no cardinality.
        method: ``"alternating-path"`` (Johnson's §8), ``"gains-simplex"`` (§7), or ``"lp"``.
        time_limit: Seconds, after which the result has the status ``"limit"``.

    >>> result = half_integral_relaxation(Problem([(1, 2), (2, 3), (3, 1)], [10, 8, 6]))
    >>> result.objective, [str(amount) for amount in result.x]
    (12, ['1/2', '1/2', '1/2'])
    """
    expect(problem, Problem)
    engine, deadline = engine_named(method, RELAXATION_METHODS, lp), Deadline(time_limit)
    solved = _solve(relaxation_network(problem), method, engine, deadline)
    messages = {
        "optimal": "" if problem.graph.unit else ROUNDED,
        "infeasible": "Not even fractions of edges can meet the degree bounds.",
        "unbounded": "Nothing limits how much of some edge is used, and each use gains.",
    }
    return RelaxationResult(
        status=solved.status,
        objective=solved.objective and -problem.sign * solved.objective,
        bound=solved.bound and -problem.sign * solved.bound,
        method=method,
        seconds=solved.seconds,
        message=messages.get(solved.status, solved.message),
        counts=solved.counts,
        problem=problem,
        x=None if solved.x is None else solved.x[: problem.m],
        flow=solved,
    )


def _as_network(network: Any) -> Network:
    if hasattr(network, "is_directed"):
        return Network.from_networkx(network)
    expect(network, Network)
    return network


def _solve(network: Network, method: str, engine: Engine, deadline: Deadline) -> FlowResult:
    with deadline.catching_interrupt():
        outcome = engine(network, deadline)
        if outcome.status == "unbounded":
            result = _unbounded_if_feasible(network, outcome, engine, deadline)
        else:
            result = _conclude(network, outcome, deadline)
    return replace(result, method=method, seconds=deadline.elapsed())


def _conclude(network: Network, outcome: FlowOutcome, deadline: Deadline) -> FlowResult:
    """Return an engine's outcome as a result, with the figures that the checker proves."""
    certificate = FlowCertificate(outcome.potentials)
    result = FlowResult(
        status=outcome.status,
        problem=network,
        x=outcome.x,
        certificate=certificate,
        counts=outcome.counts,
    )
    if outcome.status == "infeasible" and outcome.potentials is not None:
        verify_flow(network, result)
        return replace(result, message=_why_infeasible(network, outcome.potentials))
    cost = None if outcome.x is None else checked_cost(network, outcome.x)
    if outcome.status == "limit":
        bound, best = _best_bound(network, outcome.potentials)
        result = replace(result, certificate=best, message=why_stopped(deadline))
    else:
        bound = proved_bound(network, outcome.potentials)
    result = replace(result, objective=stated(cost), bound=stated(bound))
    check_figures(result, cost, bound)
    return result


def _best_bound(
    network: Network, potentials: Rationals | None
) -> tuple[Exact | None, FlowCertificate | None]:
    """Return the better bound of these potentials and of zeros, with its certificate, if any."""
    found = []
    for each in potentials, Rationals.zeros(network.n):
        with suppress(VerificationError):  # an arc without a limit gains
            found.append((proved_bound(network, each), FlowCertificate(each)))
    return max(found, key=itemgetter(0), default=(None, None))


def _unbounded_if_feasible(
    network: Network, claim: FlowOutcome, engine: Engine, deadline: Deadline
) -> FlowResult:
    """Return an unbounded result with a flow and a ray of negative cost, or an infeasible one."""
    counts, witnesses = Counter(claim.counts), []
    for question in (network.without_costs(), network.recession()):
        found = engine(question, deadline)
        counts.update(found.counts)
        if found.status != "optimal":
            ray = found.potentials if found.status == "infeasible" else None
            return _conclude(network, FlowOutcome(found.status, None, ray, dict(counts)), deadline)
        witnesses.append(found.x)
    x, ray = witnesses
    assert ray is not None
    if ray.dot(network.costs) >= 0:  # an LP solver has taken a capacity for infinite
        raise SolverError(flow_lp.TOO_COARSE)
    result = FlowResult(
        status="unbounded",
        problem=network,
        x=x,
        certificate=FlowCertificate(ray=ray),
        counts=dict(counts),
    )
    verify_flow(network, result)
    arc = network.arc_name(np.argmax((ray * network.costs).numerators < 0).item())
    return replace(result, message=f"Nothing limits the flow through {arc}, and each unit saves.")


def _why_infeasible(network: Network, potentials: Rationals) -> str:
    """Name vertices that must send or get more than they can: Gale's condition, on a level set."""
    height = potentials.numerators
    levels = [] if network.has_gains else sorted(set(height.tolist()) - {0}, key=abs)[-20:]
    sides = [(height >= h, 1) if h > 0 else (height <= h, -1) for h in levels]
    for side, sense in sorted(sides, key=lambda pair: pair[0].sum()):
        need = sense * network.supply.where(side).sum()
        try:
            lacking = proved_bound(network.without_costs(), Rationals(sense * side))
        except VerificationError:
            continue
        if lacking > 0:
            verb = "send out" if sense > 0 else "take in"
            return (
                f"{named(network, np.flatnonzero(side))} must {verb} {plain(need)} in all, "
                f"but the arcs allow at most {plain(need - lacking)}."
            )
    involved = np.flatnonzero(height != 0)
    return f"No flow meets the supplies and demands of {named(network, involved)} together."
