"""Flows, transportation, transversals, joins and routes, each with a checked proof."""

from cutplane.applications.checks import verify
from cutplane.applications.flows import half_integral_relaxation, max_flow, min_cost_flow
from cutplane.applications.joins import negative_cycle, t_join
from cutplane.applications.routes import chain_cover, postman
from cutplane.applications.subgraphs import best_of_each_size, edge_cover, least_shortfall
from cutplane.applications.transportation import transport
from cutplane.applications.transversals import common_transversal
from cutplane.model.families import SetFamilies
from cutplane.model.network import Network
from cutplane.model.transportation import Transportation

__all__ = [
    "Network",
    "SetFamilies",
    "Transportation",
    "best_of_each_size",
    "chain_cover",
    "common_transversal",
    "edge_cover",
    "half_integral_relaxation",
    "least_shortfall",
    "max_flow",
    "min_cost_flow",
    "negative_cycle",
    "postman",
    "t_join",
    "transport",
    "verify",
]
