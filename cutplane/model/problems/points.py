"""The graph on a set of points: all pairs, those within a radius, or each point's nearest."""

import math
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from cutplane.model.errors import InputError
from cutplane.model.graphs.graph import CompleteGraph, Graph
from cutplane.model.graphs.metrics import SQUARES
from cutplane.model.graphs.neighbors import few_pairs_within, nearest_pairs
from cutplane.model.graphs.pairings import AllPairs, NearPairs
from cutplane.model.graphs.space import Space

EPS = float(np.finfo(float).eps)
LISTED_A_POINT = 32  # a radius that leaves no more edges than this gives a listed graph
TYPED_DIGITS = 13  # a radius with more digits was computed, and is taken as the float that it is


def graph_on(space: Space, rows: int | None, radius: float, neighbors: int | None) -> Graph:
    """Return the graph of the pairs whose distance, as a float, is at most the radius.

    If ``rows`` is given, each edge joins one of the first so many points to one of the others.
    """
    graph = CompleteGraph(space, AllPairs(space.n, rows))
    if neighbors is not None:
        edges = nearest_pairs(graph, neighbors)
        return graph.listed(edges[graph.weights(edges).values <= radius])
    if radius == math.inf or radius >= space.diameter:
        return graph
    if few := few_pairs_within(space, rows, radius, most := LISTED_A_POINT * space.n):
        return few
    graph = CompleteGraph(space, NearPairs(space, rows, radius))
    return graph if graph.m > most else graph.listed()


def parse_radius(radius: Any) -> float:
    """Return a user's radius as a float, which is infinite if there is none."""
    if radius is None:
        return math.inf
    if isinstance(radius, bool) or not (isinstance(radius, Real | Decimal) and radius == radius):
        raise InputError(f"radius is {radius!r}; it must be a number, at least 0")
    if radius < 0:
        raise InputError(f"radius is {radius}; it must be at least 0")
    return float(str(radius)) if isinstance(radius, np.floating) else float(min(radius, 1e300))


def with_boundary(space: Space, radius: float, eps: float) -> float:
    """Return the bound on computed distances that keeps every pair within a typed radius.

    In floats 0.8 - 0.6 exceeds 0.2, so the radius is widened by as much as rounding can add to a
    distance. Whole coordinates were not rounded. ``eps`` is the relative precision in which the
    others were given.
    """
    metric = space.metric
    if radius == math.inf or metric.integral or metric.formula or radius >= space.diameter:
        return radius
    if len(Decimal(repr(radius)).normalize().as_tuple().digits) > TYPED_DIGITS:
        return radius
    power = 2 if metric.norm == SQUARES else 1
    length = max(space.norms_at(radius)[0], 0) ** (1 / power)
    sizes = np.abs(space.points).max(axis=0)
    size = sizes[(space.points != np.rint(space.points)).any(axis=0)].sum()
    error = (eps + EPS) * size + 2 * EPS * (space.dimensions + 4) * length
    return max(radius, float(metric.scale(np.array([(length + error) ** power]))[0]))
