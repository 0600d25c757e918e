"""Random problems, a brute-force oracle, and the public instances."""

import csv
import itertools
import math
import os
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from cutplane import Problem

ROOT = Path(__file__).resolve().parents[1]
DATA = Path(os.environ.get("CUTPLANE_DATA") or ROOT / "data").resolve()
needs_data = pytest.mark.skipif(
    not DATA.exists(), reason="CUTPLANE_DATA names no folder of instances"
)


def optima(group):
    """The rows of optima.csv in a group, as pytest parameters; one skipped if it is absent."""
    if not DATA.exists():
        return [pytest.param(None, marks=needs_data)]
    with (DATA / "optima.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["group"] == group]
    return [pytest.param(row, id=f"{row['file']} {row['options']}".strip()) for row in rows]


def seeds(quick, total):
    """The seeds below ``total``, of which all but the first ``quick`` are marked slow."""
    return [pytest.param(seed, marks=[pytest.mark.slow] * (seed >= quick)) for seed in range(total)]


def few_or_many(few, many):
    """Run a test with the argument ``count`` small, and under the mark slow with it large."""
    return pytest.mark.parametrize("count", [few, pytest.param(many, marks=pytest.mark.slow)])


@contextmanager
def full_disk(room):
    """Let no file grow beyond so many bytes. Python ignores the signal, so the write fails."""
    resource = pytest.importorskip("resource")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


def random_problem(seed, max_n=6, max_m=8, max_b=3, infinite=True):
    """A problem with a random mix of every setting, loops and parallel edges included."""
    rng = np.random.default_rng(seed)
    n, m = int(rng.integers(1, max_n + 1)), int(rng.integers(max_m // 3, max_m + 1))
    edges = rng.integers(0, n, (m, 2))
    if n > 1 and rng.random() < 0.7:
        edges[:, 1] = (edges[:, 0] + rng.integers(1, n, m)) % n
    low, high = [(1, 2), (1, 4), (5, 20), (-9, 10), (900, 1000)][rng.integers(5)]
    weights = rng.integers(low, high, m)
    if rng.random() < 0.2:
        weights = weights / 4
    b = rng.integers(rng.random() < 0.8, rng.choice([1, max_b]) + 1, n).astype(float)
    lower = np.floor(rng.random(n) * (b + 1)) * (rng.random() < 0.4)
    capacity = rng.choice([[1, 1, 1], [0, 1, 2], [1, 2, 3], [1, 2, math.inf], [math.inf] * 3])
    perfect = bool(rng.random() < 0.25)
    if perfect and rng.random() < 0.9:
        b[0] += b.sum() % 2
    elif infinite and not perfect and rng.random() < 0.25:
        b[rng.random(n) < 0.4] = math.inf
    size = [{}, {"max_cardinality": True}, {"cardinality": int(rng.integers(n + 1))}]
    return Problem(
        edges,
        weights,
        b=dict(enumerate(b)),
        lower=dict(enumerate(lower)),
        capacity=rng.choice(capacity, m),
        sense=["max", "min"][rng.integers(2)],
        perfect=perfect,
        vertices=range(n),
        **size[rng.choice(3, p=[0.8, 0.1, 0.1])],
    )


def random_points(n, seed=0, **options):
    """Minimum perfect matching of uniform points with integer distances, unless told otherwise."""
    points = np.random.default_rng(seed).random((n, 2)) * 1e5
    return Problem.from_points(points, "EUC_2D", **{"sense": "min", "perfect": True} | options)


def brute_force(problem):
    """(status, objective), by trying every x. Uses the problem's public attributes alone."""
    b, lower, edges = problem.b, problem.lower, problem.edges
    capacity = np.broadcast_to(problem.capacity, problem.m)
    limits = [min(c, b[u], b[v]) for (u, v), c in zip(edges, capacity, strict=True)]
    enough = max([*lower.values(), problem.cardinality or 0])
    ranges = [range(int(enough if limit == math.inf else limit) + 1) for limit in limits]
    xs = np.array(list(itertools.product(*ranges)), np.int64)
    for label in problem.vertices:
        degree = xs @ np.array([edge.count(label) for edge in edges], np.int64)
        xs = xs[(lower[label] <= degree) & (degree <= b[label])]
    if problem.cardinality is not None:
        xs = xs[xs.sum(axis=1) == problem.cardinality]
    if not len(xs):
        return "infeasible", None
    sign = 1 if problem.sense == "max" else -1
    gains = [sign * Fraction(str(weight)) for weight in problem.weights.tolist()]
    free = [gain for gain, limit in zip(gains, limits, strict=True) if limit == math.inf]
    if problem.cardinality is None and any(gain > 0 or problem.max_cardinality for gain in free):
        return "unbounded", None
    if problem.max_cardinality:
        xs = xs[xs.sum(axis=1) == xs.sum(axis=1).max()]
    scale = math.lcm(*(gain.denominator for gain in gains))
    totals = xs.astype(object) @ np.array([int(gain * scale) for gain in gains], object)
    best = Fraction(sign * max(totals), scale)
    return "optimal", int(best) if scale == 1 else float(best)


def solutions(problem, most=3):
    """Every feasible x, of a problem in which no edge can be used more than ``most`` times."""
    limits = np.minimum(np.broadcast_to(problem.capacity, problem.m), most).astype(int)
    limits[list(problem.forbid)] = 0
    ranges = [range(edge in problem.force, limit + 1) for edge, limit in enumerate(limits)]
    xs = np.array(list(itertools.product(*ranges)), np.int64).reshape(-1, problem.m)
    for label in problem.vertices:
        degree = xs @ np.array([edge.count(label) for edge in problem.edges], np.int64)
        xs = xs[(problem.lower[label] <= degree) & (degree <= problem.b[label])]
    sizes = xs.sum(axis=1)
    size = sizes.max(initial=0) if problem.max_cardinality else problem.cardinality
    return xs if size is None else xs[sizes == size]
