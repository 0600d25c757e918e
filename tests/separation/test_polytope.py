import math
from itertools import product

import numpy as np
import pytest
from scipy.optimize import linprog

from cutplane.model.errors import InputError
from cutplane.model.numbers.counts import SparseCounts
from cutplane.model.problems.bounds import as_numbers
from cutplane.model.problems.problem import Problem
from cutplane.separation.polytope import separate, separate_primal
from tests.separation.points import degrees, inequality, random_point, subsets

TRIANGLE = [("a", "b"), ("b", "c"), ("a", "c")]


def as_problem(instance, **options):
    return Problem.from_indices(
        range(instance.n),
        instance.tail,
        instance.head,
        b=dict(enumerate(as_numbers(instance.upper))),
        lower=dict(enumerate(instance.lower.tolist())),
        capacity=as_numbers(instance.capacity),
        **options,
    )


def solutions(instance, most=3):
    points = np.array(list(product(*(range(min(c, most) + 1) for c in instance.edge_limits()))))
    degree = np.array([degrees(instance, point) for point in points])
    return points[((instance.lower <= degree) & (degree <= instance.upper)).all(axis=1)]


def is_convex_combination(points, x):
    rows = np.vstack([points.T, np.ones(len(points))])
    return len(points) > 0 and linprog(rows[-1], A_eq=rows, b_eq=[*x, 1]).success


def test_empty_if_and_only_if_in_the_convex_hull():
    verdicts = []
    for seed in range(200):
        instance, x = random_point(seed, most_vertices=4, most_edges=4)
        if instance.edge_limits().max() > 3:
            continue
        points, options = solutions(instance), {}
        if x.sum() % 1 == 0 and seed % 2:
            options["cardinality"] = int(x.sum())
            points = points[points.sum(axis=1) == x.sum()]
        verdicts.append(separate(as_problem(instance, **options), x) == [])
        assert verdicts[-1] == is_convex_combination(points, x), seed
    assert 30 < sum(verdicts) < len(verdicts) - 30


def test_primal_separation_against_enumeration():
    found = missed = 0
    for seed in range(125):
        instance, x = random_point(seed, most_vertices=4, most_edges=4)
        problem, points = as_problem(instance), solutions(instance, most=2)
        if not len(points) or not separate(problem, x):
            continue
        rows = list(all_blossoms(instance))
        for point in points[:: 1 + len(points) // 4]:
            expected = max([0, *(row @ x - rhs for row, rhs in rows if row @ point == rhs)])
            blossoms = separate_primal(problem, point, x)
            assert (blossoms[0].violation if blossoms else 0) == pytest.approx(expected, abs=1e-7)
            for blossom in blossoms:
                parts = list(blossom.handle), blossom.teeth, list(blossom.slack_teeth)
                row, _ = inequality(instance, *parts)
                assert row @ point == blossom.rhs
                assert row @ x - blossom.rhs == pytest.approx(blossom.violation)
            found, missed = found + bool(blossoms), missed + (not blossoms)
    assert min(found, missed) > 4


def all_blossoms(instance):
    finite = np.isfinite(as_numbers(instance.capacity))
    bounded = np.isfinite(as_numbers(instance.upper))
    for handle in subsets(range(instance.n)):
        leaving = np.isin(instance.tail, handle) != np.isin(instance.head, handle)
        for teeth, low in product(subsets(np.flatnonzero(leaving & finite)), subsets(handle)):
            if all(bounded[v] or v in low for v in handle):
                row, total = inequality(instance, handle, teeth, low)
                yield row, total // 2


def test_teeth_are_positions_among_all_the_edges():
    prism = [
        ("a", "y"),
        *TRIANGLE,
        ("x", "y"),
        ("y", "z"),
        ("x", "z"),
        *zip("abc", "xyz", strict=True),
    ]
    blossoms = separate(Problem(prism, b=2, perfect=True), [0, *[0.5] * 6, 1, 1, 1])
    assert {(b.handle, b.teeth, b.rhs) for b in blossoms} == {
        (frozenset(handle), (7, 8, 9), 4) for handle in ("abc", "xyz")
    }


def test_a_complete_graph_is_not_listed():
    problem = Problem.from_points(np.random.default_rng(0).random((100_000, 2)))
    assert separate(problem, SparseCounts(problem.m, np.array([7]), np.array([1]))) == []


@pytest.mark.parametrize(
    ("options", "x", "cause"),
    [
        ({}, [1, 1, 0], "vertex 'b' degree 2.0, above its b of 1"),
        ({"perfect": True}, [1, 0, 0], "vertex 'c' degree 0.0, below its lower bound of 1"),
        ({"b": 5}, [0, 2, 0], r"edge 1 \('b', 'c'\), above its capacity of 1"),
        ({"cardinality": 1}, [0.5, 0, 0], "not to the cardinality 1"),
        ({"b": 10**12, "capacity": math.inf}, [10**12, 1e-5, 0], "above its b"),
        ({}, [0, -0.1, 0], "below 0"),
        ({}, [0, math.nan, 0], "nan on edge 1"),
        ({}, [0, None, 0], "nan on edge 1"),
        ({"b": math.inf, "capacity": math.inf}, [math.inf, 0, 0], "inf on edge 0"),
        ({}, [0, 0], "2 values, for 3 edges"),
        ({}, ["0", "0", "0"], "sequence of numbers"),
        ({}, None, "sequence of numbers"),
    ],
)
def test_a_point_outside_the_bounds_is_refused(options, x, cause):
    with pytest.raises(InputError, match=cause):
        separate(Problem(TRIANGLE, **options), x)


def test_the_tolerance_decides_what_counts():
    problem, x = Problem(TRIANGLE), [1 / 3 + 1e-4] * 3
    assert separate(problem, x)
    assert separate(problem, x, tolerance=0)
    assert not separate(problem, x, tolerance=1e-3)
    with pytest.raises(InputError, match="tolerance"):
        separate(problem, x, tolerance=-1)


def test_primal_separation_needs_a_whole_solution():
    with pytest.raises(InputError, match=r"solution is 0\.5 on edge 0"):
        separate_primal(Problem(TRIANGLE), [0.5] * 3, [0.5] * 3)
