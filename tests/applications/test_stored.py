"""Whatever an application returns verifies again once it has been through JSON."""

import math
from fractions import Fraction

import numpy as np
import pytest

from cutplane import Problem
from cutplane import applications as apps
from cutplane.applications.storing import answer_document, stored_answer
from cutplane.formats.documents.values import dump_document
from cutplane.formats.source import Source


def numbers(rng, size, low=0):
    """Integers, decimals, thirds or floats with no common unit."""
    whole = rng.integers(low, 30, size)
    kinds = whole, whole / 10, whole * Fraction(1, 3), whole * rng.random(size)
    return kinds[rng.integers(4)].tolist()


def stored(result, **question):
    document = answer_document(result)
    source = Source("result.json", dump_document(document).encode())
    return result, stored_answer(source, document["format"], result.problem, **question)


def flow(rng, limit):
    arcs, capacity = rng.integers(0, 4, (9, 2)), rng.choice([0, 2.5, 7, math.inf], 9)
    if rng.random() < 0.3:
        network = apps.Network(arcs, capacity=capacity, vertices=range(4))
        result = apps.max_flow(network, 0, 1, time_limit=limit)
    else:
        network = apps.Network(
            arcs,
            numbers(rng, 9, -9),
            supply={0: 3, 1: -3},
            capacity=capacity,
            gains=rng.choice([1, 1, 0.9, 3], 9) if rng.random() < 0.5 else 1,
            vertices=range(4),
        )
        result = apps.min_cost_flow(network, time_limit=limit)
    return stored(result, terminals=result.terminals)


def transport(rng, limit):
    prices = numbers(rng, 6, -5)
    costs = [rng.choice([p, lambda t, p=p: 1 + abs(p) * t * t, None]) for p in prices]
    supply, demand = [(0, 6), int(rng.integers(6))], [(1, 4), 2, (0, 3)]
    problem = apps.Transportation([costs[:3], costs[3:]], supply, demand)
    result = apps.transport(problem, time_limit=limit)
    return stored(result)


def transversal(rng, limit):
    weights = dict(enumerate(numbers(rng, 6, -9)))
    families = apps.SetFamilies(*rng.integers(0, 6, (2, 4, 2)), weights, rng.random() < 0.5)
    result = apps.common_transversal(families, time_limit=limit)
    return stored(result)


def routes(rng, limit):
    graph, chains = Problem(rng.integers(0, 9, (9, 2)), numbers(rng, 9)), int(rng.integers(3))
    way = {"time_limit": limit, "reduction": rng.choice(["auto", "loops"])}
    result = apps.chain_cover(graph, chains, **way) if chains else apps.postman(graph, **way)
    return stored(result, chains=result.chains)


@pytest.mark.parametrize("round_trip", [flow, transport, transversal, routes])
@pytest.mark.parametrize("seeds", [50, pytest.param(600, marks=pytest.mark.slow)])
def test_round_trip(round_trip, seeds):
    statuses = set()
    for seed in range(seeds):
        result, again = round_trip(np.random.default_rng(seed), None if seed % 5 else 0)
        apps.verify(result.problem, again)
        assert (again.status, again.objective) == (result.status, result.objective), seed
        statuses.add(result.status)
    assert len(statuses) > 1
