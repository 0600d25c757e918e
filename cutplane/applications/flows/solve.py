"""Flows in networks, and the linear relaxation of a `Problem`, by Johnson's methods or by LP."""

from collections import Counter
from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np

from cutplane.applications.flows import lp as flow_lp
from cutplane.applications.flows.check import cut_capacity, flow_figures, proved_bound
from cutplane.applications.flows.johnson import gains, integral
from cutplane.applications.flows.model import (
    FlowCertificate,
    FlowOutcome,
    FlowResult,
    Network,
    RelaxationResult,
    relaxation_network,
)
from cutplane.applications.running import LP, concluded, engine_named, expect, running
from cutplane.backends.program import Backend
from cutplane.model.deadline import Deadline
from cutplane.model.errors import SolverError, VerificationError
from cutplane.model.numbers.rationals import Rationals, plain
from cutplane.model.problems.problem import Problem
from cutplane.solving.infeasibility import named

Engine = Callable[[Network, Deadline], FlowOutcome]

METHODS: dict[str, Callable[..., FlowOutcome]] = {
    "network-simplex": integral.network_simplex,
    "primal-dual": integral.primal_dual,
    "gains-simplex": gains.run,
    LP: flow_lp.run,
}
RELAXATION_METHODS = {"alternating-path": integral.primal_dual} | {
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
    """Find a flow of least cost, with a checked proof.

    Args:
        network: A `Network`, or a directed graph that `Network.from_networkx` reads.
        method: ``"network-simplex"`` (Johnson's §4), ``"primal-dual"`` (§6), ``"gains-simplex"``
            (§7), or ``"lp"``. The default is the first, or with gains the third.
        time_limit: Seconds, after which the result has the status ``"limit"``.
        lp: The back end of the method ``"lp"``.

    Returns:
        An `Answer` with the exact flow ``x`` on each arc, and the ``arcs`` in use.

    Raises:
        InputError: If an argument is not valid, or the method cannot take the network's gains.
        SolverError: If the LP solver fails, or its floating point is too coarse for a proof.

    >>> network = Network([(1, 2), (1, 2)], [3, 5], supply={1: 4, 2: -4}, capacity=3)
    >>> result = min_cost_flow(network)
    >>> result.objective, result.arcs
    (14, [(1, 2, 3), (1, 2, 1)])
    """
    with running(time_limit) as deadline:
        network = _as_network(network)
        if method is None:
            method = "gains-simplex" if network.has_gains else "network-simplex"
        claim = _least_cost(network, engine_named(method, METHODS, lp), deadline)
        return concluded(claim, flow_figures(network, claim), method, deadline)


def max_flow(
    network: Any,
    source: Hashable,
    sink: Hashable,
    method: str = "primal-dual",
    time_limit: float | None = None,
    *,
    lp: str | Backend = "highs",
) -> FlowResult:
    """Find the greatest flow from a source to a sink, with a minimum cut that proves it.

    An arc of cost -1 from the sink back to the source makes this a problem of least cost.
    ``"primal-dual"`` starts with that arc full, and so runs Johnson's phase I (§5).

    Args:
        network: A `Network` or a directed networkx graph. Its costs and supplies are ignored.
        source, sink: The labels of the vertices where the flow starts and ends.
        method, time_limit, lp: As for `min_cost_flow`.

    Returns:
        What `min_cost_flow` returns, and as ``cut`` the source's side of a minimum cut. At a
        limit, ``cut`` is the one that gives the bound.

    Raises:
        InputError: If a terminal is no vertex, or the network has gains or an arc at None.
        SolverError: If the LP solver fails.

    >>> result = max_flow(Network([("s", "a"), ("a", "t")], capacity=[5, 2]), "s", "t")
    >>> result.objective, result.cut
    (2, ('s', 'a'))
    """
    with running(time_limit) as deadline:
        network, engine = _as_network(network), engine_named(method, METHODS, lp)
        closed = _least_cost(network.with_return_arc(source, sink), engine, deadline)
        x = None if closed.x is None else closed.x[:-1]
        claim = replace(closed, problem=network, x=x, terminals=(source, sink))
        if claim.status == "unbounded":
            claim = replace(claim, message="No arc on some path from source to sink has a limit.")
        elif claim.status != "infeasible":
            claim = replace(claim, cut=_least_cut(claim, source, sink))
        return concluded(claim, flow_figures(network, claim), method, deadline)


def half_integral_relaxation(
    problem: Problem,
    method: str = "alternating-path",
    time_limit: float | None = None,
    *,
    lp: str | Backend = "highs",
) -> RelaxationResult:
    """Find the best x, whole or not, that keeps the degree bounds and capacities, with a proof.

    Args:
        problem: A problem with no cardinality and no forced edge.
        method: ``"alternating-path"`` (Johnson's §8), ``"gains-simplex"`` (§7), or ``"lp"``.
        time_limit, lp: As for `min_cost_flow`.

    Returns:
        An `Answer` with the exact ``x`` on each edge, and as ``flow`` the network that proves it.

    Raises:
        InputError: If an argument is not valid, or the problem is not of that kind.
        SolverError: If the LP solver fails.

    >>> result = half_integral_relaxation(Problem([(1, 2), (2, 3), (3, 1)], [10, 8, 6]))
    >>> result.objective, [str(amount) for amount in result.x]
    (12, ['1/2', '1/2', '1/2'])
    """
    expect(problem, Problem)
    with running(time_limit) as deadline:
        engine = engine_named(method, RELAXATION_METHODS, lp)
        flow = _least_cost(relaxation_network(problem), engine, deadline)
        flow = concluded(flow, flow_figures(flow.problem, flow), method, deadline)
    messages = {
        "optimal": "" if problem.graph.unit else ROUNDED,
        "infeasible": "Not even fractions of edges can meet the degree bounds.",
        "unbounded": "Nothing limits how much of some edge is used, and each use gains.",
    }
    return RelaxationResult(
        status=flow.status,
        objective=flow.objective and -problem.sign * flow.objective,
        bound=flow.bound and -problem.sign * flow.bound,
        method=method,
        seconds=flow.seconds,
        message=messages.get(flow.status, flow.message),
        counts=flow.counts,
        problem=problem,
        x=None if flow.x is None else flow.x[: problem.m],
        flow=flow,
    )


def _as_network(network: Any) -> Network:
    if hasattr(network, "is_directed"):
        return Network.from_networkx(network)
    expect(network, Network)
    return network


def _least_cost(network: Network, engine: Engine, deadline: Deadline) -> FlowResult:
    """Return an engine's flow and certificate, unchecked and with no figures yet."""
    found, message = engine(network, deadline), ""
    if found.status == "unbounded":
        found = _flow_and_ray(network, found, engine, deadline)
    certificate: FlowCertificate | None = FlowCertificate(found.potentials, found.ray)
    if found.status == "limit":
        certificate = _best_certificate(network, found.potentials)
    elif found.status == "infeasible" and found.potentials is not None:
        message = _why_infeasible(network, found.potentials)
    elif found.ray is not None:
        arc = network.arc_name(np.argmax((found.ray * network.costs).numerators < 0).item())
        message = f"Nothing limits the flow through {arc}, and each unit saves."
    return FlowResult(
        status=found.status,
        message=message,
        counts=found.counts,
        problem=network,
        x=found.x,
        certificate=certificate,
    )


def _flow_and_ray(
    network: Network, claim: FlowOutcome, engine: Engine, deadline: Deadline
) -> FlowOutcome:
    """Return the flow and the ray that prove a claim of "unbounded", unless there is no flow."""
    counts, flows = Counter(claim.counts), []
    for question in (network.without_costs(), network.recession()):
        found = engine(question, deadline)
        counts.update(found.counts)
        if found.status != "optimal" or found.x is None:
            return replace(found, x=None, counts=dict(counts))
        flows.append(found.x)
    x, ray = flows
    if ray.dot(network.costs) >= 0:  # an LP solver has taken a capacity for infinite
        raise SolverError(flow_lp.TOO_COARSE)
    return FlowOutcome("unbounded", x, counts=dict(counts), ray=ray)


def _best_certificate(network: Network, potentials: Rationals | None) -> FlowCertificate | None:
    """Return whichever gives the best bound, of these potentials and those that take no solving."""
    least = integral.least_edge_costs(network)
    halves, bounds = Rationals(least.numerators, 2 * least.denominator), {}
    for each in potentials, Rationals.zeros(network.n), halves:
        with suppress(VerificationError):  # an arc without a limit gains, so there is no bound
            bounds[proved_bound(network, each)] = FlowCertificate(each)
    return bounds[max(bounds)] if bounds else None


def _least_cut(flow: FlowResult, source: Hashable, sink: Hashable) -> tuple[Hashable, ...] | None:
    """Return the source's side of the potentials' cut, or at a limit of a cut around a terminal."""
    network, labels = flow.problem, flow.problem.vertices
    if flow.status == "optimal" and flow.certificate and flow.certificate.potentials:
        height = flow.certificate.potentials.numerators
        return tuple(compress(labels, height >= height[labels.index(source)]))
    sides = (source,), tuple(label for label in labels if label != sink)
    cuts = {most: side for side in sides if (most := cut_capacity(network, side)) is not None}
    return cuts[min(cuts)] if cuts else None


def _why_infeasible(network: Network, potentials: Rationals) -> str:
    """Name vertices that must send or get more than they can: Gale's condition, on a level set."""
    height = potentials.numerators
    levels = [] if network.has_gains else sorted(set(height.tolist()) - {0}, key=abs)[-20:]
    sides = [(height >= h, 1) if h > 0 else (height <= h, -1) for h in levels]
    for side, sense in sorted(sides, key=lambda pair: pair[0].sum()):
        with suppress(VerificationError):  # an arc without a limit crosses this cut
            if (lacking := proved_bound(network.without_costs(), Rationals(sense * side))) > 0:
                need = sense * network.supply.where(side).sum()
                verb = "send out" if sense > 0 else "take in"
                return (
                    f"{named(network, np.flatnonzero(side))} must {verb} {plain(need)} in all, "
                    f"but the arcs allow at most {plain(need - lacking)}."
                )
    involved = np.flatnonzero(height != 0)
    return f"No flow meets the supplies and demands of {named(network, involved)} together."
