"""The pair search, against a plain listing of all pairs in exact fractions."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from cutplane import Problem
from cutplane.model.deadline import Deadline
from cutplane.model.graphs import space
from cutplane.model.graphs.metrics import METRICS
from cutplane.model.problems.points import graph_on, parse_radius
from cutplane.model.results.certificate import Certificate
from cutplane.pricing.start import starting_edges
from cutplane.verify import pairs, sweep
from cutplane.verify.pairs import underpriced_edges
from cutplane.verify.prices import Prices
from tests.verify.forests import random_certificate, written_out

N = 26
FINE = Fraction(1, 3 * 2**1200)  # of which every float's distance from a price is many
QUICK = ("euclidean", "GEO", "cosine")
METRICS_BY_SPEED = [pytest.param(m, marks=[pytest.mark.slow] * (m not in QUICK)) for m in METRICS]


def repeated(rng, d):
    return rng.integers(1, 4, (N, d)) * 7.0


def huge_offset(rng, d):
    return 9e14 + rng.integers(0, 4000, (N, d)) / 8


def far_clusters(rng, d):
    return rng.random((N, d)) * 9 + rng.integers(0, 2, (N, d)) * 1e9


def tiny(rng, d):
    return rng.normal(size=(N, d)) * 1e-160


def poles(rng, d):
    """With the date line, antipodes, and latitudes past the poles."""
    angles = rng.choice([-180, -90, 0.5, 90, 180, 135], (N, d))
    return angles + rng.choice([0, 0, 1e-9, 1e-3], (N, d))


def on_points(points, rows, metric, radius=None):
    """Degrees may have any size here, as in a stored problem."""
    graph = graph_on(
        space.Space(points.T.copy(), METRICS[metric]), rows, parse_radius(radius), None
    )
    return Problem([], vertices=range(len(points))).with_graph(graph)


def problems(metric, sense, rng):
    for shape in repeated, huge_offset, far_clusters, tiny, poles:
        for d in [METRICS[metric].dimensions] if METRICS[metric].dimensions else [2, 6]:
            points = shape(rng, d)
            rows = rng.choice([None, 11])
            weights = on_points(points, rows, metric).weights
            radius = rng.choice([None, np.quantile(weights, 0.7, method="lower")])
            problem = on_points(points, rows, metric, radius).replace(sense=sense)
            yield problem
            if rng.random() < 0.3:
                yield problem.with_constant_gain(int(rng.integers(2)))


def search(problem, certificate):
    batches = underpriced_edges(Prices(problem, certificate))
    return sorted(pair for batch in batches for pair in zip(*batch, strict=True))


def nearly_tight(problem, rng):
    """Duals under which several edges gain just one count of a very fine unit, or just nothing."""
    certificate, handles = random_certificate(problem, rng, 2**61)
    gains = [Fraction(gain) / FINE for gain in problem.gains().values.tolist()]
    usual = int(sorted(gains)[len(gains) // 2])
    duals = certificate.blossoms.duals * abs(usual) // 2**65
    certificate = replace(
        certificate,
        vertex_duals=np.full(problem.n, usual // 2, object),
        blossoms=replace(certificate.blossoms, duals=duals),
        unit=FINE,
    )
    prices, free = written_out(problem, certificate, handles)[0], set(range(problem.n))
    for edge in rng.permutation(problem.m):
        if free >= (ends := {int(end[0]) for end in problem.graph.ends(np.array([edge]))}):
            free -= ends
            certificate.vertex_duals[min(ends)] += int(gains[edge]) - prices[edge] - int(edge % 2)
    prices = written_out(problem, certificate, handles)[0]
    return certificate, [gain - price for gain, price in zip(gains, prices, strict=True)]


@pytest.mark.parametrize("sense", ["min", "max"])
@pytest.mark.parametrize("metric", METRICS_BY_SPEED)
def test_the_search_finds_exactly_the_underpriced_pairs(metric, sense, monkeypatch):
    monkeypatch.setattr(space, "TILE", (4, 7))
    monkeypatch.setattr("cutplane.model.problems.points.LISTED_A_POINT", -1)
    monkeypatch.setattr(pairs, "MAX_SWEEP_POINTS", 0)
    rng, barely = np.random.default_rng(0), 0
    for problem in problems(metric, sense, rng):
        certificate, excess = nearly_tight(problem, rng)
        expected = [(edge, more) for edge, more in enumerate(excess) if more > 0]
        assert search(problem, certificate) == expected
        with monkeypatch.context() as patch:  # the list's own sieve, for which these are too few
            patch.setattr(pairs, "DENSE", 0), patch.setattr(pairs, "BATCH", 40)
            assert search(problem.with_graph(problem.graph.listed()), certificate) == expected
        barely += excess.count(1)
    assert barely > 10


@pytest.mark.parametrize("sense", ["min", "max"])
@pytest.mark.parametrize("metric", METRICS)
def test_equal_duals_just_below_the_greatest_gain_do_not_pass_for_trivial(metric, sense):
    for problem in problems(metric, sense, np.random.default_rng(0)):
        gains = problem.gains().values
        greatest = int(Fraction(gains.max().item()) / FINE)
        for short, expected in (0, []), (1, np.flatnonzero(gains == gains.max()).tolist()):
            duals = Certificate(np.zeros(N, int), unit=FINE, cardinality_dual=greatest - short)
            assert search(problem, duals) == [(edge, 1) for edge in expected]


@pytest.mark.parametrize("metric", ["euclidean", "cityblock", "cosine"])
@pytest.mark.parametrize("d", [2, 12])
def test_the_step_of_all_distances_is_found_among_the_short_ones(metric, d):
    points = np.random.default_rng(d).random((500, d))
    near = np.vstack([points, points[-1] * (1 + 1e-5 * points[0])])  # the last pair is the finest
    for each in points, near, np.round(points * 64) / 64 + 1:
        problem = Problem.from_points(each, metric)
        assert pairs.weight_step(problem) == problem.graph.weights().step()


@pytest.mark.parametrize("rows", [None, 130])
@pytest.mark.parametrize("metric", ["euclidean", "cosine", "chebyshev"])
def test_the_cached_pairs_serve_later_certificates(metric, rows, monkeypatch):
    """As duals drift, some prices fall below their floors. The senses share one graph."""
    calls, again = [], sweep.Sweep._from_cache
    monkeypatch.setattr(
        sweep.Sweep, "_from_cache", lambda *a: calls.append(a[2].sum()) or again(*a)
    )
    rng = np.random.default_rng(0)
    points = rng.normal(size=(300, 5))
    base = Problem.from_points(points[:rows], metric, others=points[rows:] if rows else None)
    for problem in base, base.replace(sense="min"):
        unit, usual = Fraction(1, 2**30), np.quantile(problem.gains().values, 0.99)
        duals = np.full(300, int(usual / unit / 2))
        for step in range(7):
            flat = 2**29 * (step % 2)
            certificate = Certificate(duals - flat // 2, unit=unit, cardinality_dual=flat)
            expected = list(zip(*Prices(problem, certificate).underpriced(), strict=True))
            assert search(problem, certificate) == expected and expected
            duals[rng.integers(300, size=12)] -= rng.integers(2**30, size=12)
    assert np.count_nonzero(calls) >= 4


@pytest.mark.parametrize("d", [2, 12])
@pytest.mark.parametrize("sense", ["min", "max"])
def test_only_near_tight_pairs_reach_the_exact_check(d, sense, monkeypatch):
    problem = Problem.from_points(np.random.default_rng(0).random((700, d)) + 1e6, sense=sense)
    threshold = Fraction(np.sort(problem.gains().values)[-100])
    prices = Prices(
        problem, Certificate(np.full(700, int(threshold / FINE / 2), object), unit=FINE)
    )
    checked, exact = [], prices.underpriced
    monkeypatch.setattr(prices, "underpriced", lambda edges: checked.extend(edges) or exact(edges))
    assert sum(len(edges) for edges, _ in underpriced_edges(prices)) == 99
    assert len(checked) <= 100


@pytest.mark.parametrize("d", [2, 12])
@pytest.mark.parametrize("form", ["points", "list"])
def test_long_steps_heed_a_deadline(d, form):
    problem = Problem.from_points(np.random.default_rng(0).random((300, d)), sense="min")
    with pytest.raises(TimeoutError):
        listed = problem.with_graph(problem.graph.listed())
        starting_edges(problem if form == "points" else listed, Deadline(0))
    with pytest.raises(TimeoutError):
        next(underpriced_edges(Prices(problem, Certificate(np.full(300, -1))), Deadline(0)))
