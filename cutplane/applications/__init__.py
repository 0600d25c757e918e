"""Flows, transportation, transversals, joins, routes and tours, each with a checked proof."""

from cutplane.applications.checks import verify
from cutplane.applications.flows.model import Network
from cutplane.applications.flows.solve import half_integral_relaxation, max_flow, min_cost_flow
from cutplane.applications.questions.ranges import sensitivity
from cutplane.applications.questions.ranking import k_best
from cutplane.applications.questions.threshold import bottleneck
from cutplane.applications.routes.solve import chain_cover, negative_cycle, postman, t_join
from cutplane.applications.subgraphs.solve import best_of_each_size, edge_cover, least_shortfall
from cutplane.applications.tours.solve import tour
from cutplane.applications.transportation.model import Transportation
from cutplane.applications.transportation.solve import transport
from cutplane.applications.transversals.model import SetFamilies
from cutplane.applications.transversals.solve import common_transversal

__all__ = [
    "Network",
    "SetFamilies",
    "Transportation",
    "best_of_each_size",
    "bottleneck",
    "chain_cover",
    "common_transversal",
    "edge_cover",
    "half_integral_relaxation",
    "k_best",
    "least_shortfall",
    "max_flow",
    "min_cost_flow",
    "negative_cycle",
    "postman",
    "sensitivity",
    "t_join",
    "tour",
    "transport",
    "verify",
]
