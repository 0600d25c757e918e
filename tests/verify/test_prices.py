from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from cutplane import Problem
from cutplane.model.graphs.metrics import METRICS
from cutplane.verify.bound import proved_bound
from cutplane.verify.pairs import underpriced_edges
from cutplane.verify.prices import Prices
from tests.helpers import brute_force, few_or_many, random_problem
from tests.verify.forests import random_certificate, written_out


def finite_problem(seed, **sizes):
    problem = random_problem(seed, infinite=False, **sizes)
    capacity = np.minimum(problem.capacities(), 3)
    return problem.replace(capacity=capacity, max_cardinality=False)


def price_of_each_edge(problem, certificate, discount):
    """A discount on every edge makes them all underpriced, so that the checker shows each price."""
    prices = Prices(problem, replace(certificate, cardinality_dual=-discount))
    gains = problem.gains().rounded_up(certificate.unit).astype(object)
    return (gains + discount - prices.underpriced()[1]).tolist()


@pytest.mark.parametrize("size", [20, 2**61, 10**30])
def test_nested_storage_means_what_the_explicit_blossoms_mean(size):
    for seed in range(120):
        problem = finite_problem(seed, max_n=14, max_m=30)
        certificate, handles = random_certificate(problem, np.random.default_rng(seed), size)
        prices, (expected, sides) = (
            Prices(problem, certificate),
            written_out(problem, certificate, handles),
        )
        assert price_of_each_edge(problem, certificate, 10**4 * size) == expected
        assert prices.inequalities.right_hand_sides().tolist() == sides


def test_no_certificate_proves_less_than_the_optimum():
    for seed in range(300):
        problem = finite_problem(seed)
        status, optimum = brute_force(problem)
        if status == "optimal":
            certificate, _ = random_certificate(problem, np.random.default_rng(seed))
            certificate = replace(certificate, unit=Fraction(1, 40))
            assert proved_bound(problem, certificate) >= problem.sign * optimum


@pytest.mark.parametrize("sense", ["min", "max"])
@pytest.mark.parametrize("metric", METRICS)
@few_or_many(2, 6)
def test_the_spatial_search_misses_no_edge(metric, sense, count):
    found_in_all = 0
    for seed in range(count):
        rng = np.random.default_rng(seed)
        points = rng.integers(0, 40, (rng.integers(2, 40), METRICS[metric].dimensions or 4)) / 2
        problem = Problem.from_points(points, metric, sense=sense)
        certificate, _ = random_certificate(problem, rng)
        unit = Fraction(2) ** int(np.log2(problem.graph.largest_weight() / 30))
        prices = Prices(problem, replace(certificate, unit=unit))
        found = [pair for batch in underpriced_edges(prices) for pair in zip(*batch, strict=True)]
        assert sorted(found) == list(zip(*prices.underpriced(), strict=True))
        found_in_all += len(found)
    assert found_in_all
