"""The check of a flow of least cost, of a maximum flow, and of a b-matching's relaxation."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from cutplane.applications.flows.model import (
    FlowResult,
    Network,
    RelaxationResult,
    relaxation_network,
)
from cutplane.model.errors import VerificationError
from cutplane.model.numbers.rationals import Exact, Figures, Rationals
from cutplane.model.problems.problem import Problem
from cutplane.verify.figures import check_figures, check_stated, required, sized


def verify_flow(network: Network, result: FlowResult) -> None:
    """Raise `VerificationError` unless the certificate proves what the result says."""
    check_figures(result, *flow_figures(network, result))


def flow_figures(network: Network, result: FlowResult) -> Figures:
    """Return the flow's value and the proved bound. Raises VerificationError if a part is wrong."""
    x, duals = result.x, result.certificate
    if result.terminals is not None:
        return _max_flow_figures(network, result, *result.terminals)
    if result.status in ("optimal", "limit"):
        cost = None if x is None else checked_cost(network, x)
        return cost, None if duals is None else proved_bound(network, duals.potentials)
    if result.status == "infeasible":
        if proved_bound(network.without_costs(), required(duals).potentials) <= 0:
            raise VerificationError("infeasibility", "the certificate leads to no contradiction")
        if x is not None:
            raise VerificationError("solution", "an infeasible problem has no solution")
    elif result.status == "unbounded":
        checked_cost(network, required(x, "solution"))
        _check_ray(network, required(duals).ray)
    else:
        raise VerificationError("status", f"unknown status {result.status!r}")
    return None, None


def verify_relaxation(problem: Problem, result: RelaxationResult) -> None:
    """Raise `VerificationError` unless the result is that of the problem's network."""
    flow = result.flow
    verify_flow(relaxation_network(problem), flow)
    check_stated("status", result.status, flow.status)
    check_stated("objective", result.objective, flow.objective and -problem.sign * flow.objective)
    check_stated("bound", result.bound, flow.bound and -problem.sign * flow.bound)
    stated, proved = (None if x is None else list(x)[: problem.m] for x in (result.x, flow.x))
    if stated != proved:
        raise VerificationError("solution", "x is not the flow that was proved")


def checked_cost(network: Network, x: Any) -> Exact:
    """Return the cost of a flow, if it keeps every bound and meets every supply."""
    x = sized(x, network.m, "flow")
    too_little = (x - network.lower).numerators < 0
    too_much = ((x - network.capacity).numerators > 0) & ~network.unlimited
    for arc in np.flatnonzero(too_little | too_much)[:1]:
        raise VerificationError("capacity", f"{network.arc_name(arc)} cannot carry {x[arc]}")
    sent = network.net_outflow(x)
    for at in np.flatnonzero((sent - network.supply).numerators)[:1]:
        label, supply = network.vertices[at], network.supply[at]
        raise VerificationError("conservation", f"vertex {label!r} sends {sent[at]}, not {supply}")
    return network.costs.dot(x)


def proved_bound(network: Network, potentials: Any) -> Exact:
    """Return the potentials' lower bound on the cost of any flow, by weak duality."""
    reduced = network.reduced_costs(sized(potentials, network.n, "potentials"))
    gaining = reduced.numerators < 0
    for arc in np.flatnonzero(gaining & network.unlimited)[:1]:
        name = network.arc_name(arc)
        raise VerificationError("reduced cost", f"{name} has no bound, and still gains")
    best = network.capacity.where(gaining) + network.lower.where(~gaining)
    return potentials.dot(network.supply) + reduced.dot(best)


def cut_capacity(network: Network, side: Iterable[Hashable]) -> Exact | None:
    """Return the most that can leave these vertices, less what must enter; None for no limit."""
    members = set(side)
    inside = np.array([label in members for label in network.vertices] + [False])
    leaving = inside[network.tail] & ~inside[network.head]
    entering = inside[network.head] & ~inside[network.tail]
    if (leaving & network.unlimited).any():
        return None
    return network.capacity.where(leaving).sum() - network.lower.where(entering).sum()


def _check_ray(network: Network, ray: Any) -> None:
    cone = network.recession().changed(unlimited=network.unlimited)
    try:
        cost = checked_cost(cone, ray)
    except VerificationError as error:
        raise VerificationError("ray", error.detail) from None
    if cost >= 0:
        raise VerificationError("ray", f"it costs {cost}, which is not negative")


def _max_flow_figures(
    network: Network, result: FlowResult, source: Hashable, sink: Hashable
) -> Figures:
    """Return the flow's value and the cut's capacity. A return arc makes the flow a circulation."""
    closed, x, cut = network.with_return_arc(source, sink), result.x, result.cut
    if x is not None:
        value = network.net_outflow(sized(x, network.m, "flow"))[network.vertices.index(source)]
        x = x.followed_by(Rationals.of([value]))
    duals = None if result.status == "limit" else result.certificate
    cost, least = flow_figures(closed, replace(result, x=x, certificate=duals, terminals=None))
    if least is not None:
        check_stated("potentials", cost, least)
    if cut is not None and (source not in cut or sink in cut):
        raise VerificationError("cut", "it does not part the source from the sink")
    return cost and -cost, None if cut is None else cut_capacity(network, cut)
