import itertools
import math
from dataclasses import replace

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy.optimize import linprog

from cutplane import InputError, NotApplicableError, VerificationError
from cutplane.applications import Transportation, transport, verify

METHODS = ["desler-hakimi", "desler-hakimi-basic", "desler-hakimi-revised", "lp"]


def random_t1(seed, n, m, top):
    """Convex tables, and ranges around a hidden plan that now and then miss it."""
    rng = np.random.default_rng(seed)
    slopes = np.sort(rng.integers(-5, 12, (n, m, top + 1)), axis=2)
    plan = rng.integers(0, top + 1, (n, m))
    lower = plan * (rng.random((n, m)) < 0.2)
    ranges = []
    for totals in (plan.sum(axis=1), plan.sum(axis=0)):
        below, above = rng.integers(0, 3, (2, len(totals))) * (seed % 3 > 0)
        shift = 3 * (rng.random(len(totals)) < 0.1)
        ranges.append(np.stack([np.maximum(totals - below, 0), totals + above], 1) + shift[:, None])
    return slopes.cumsum(axis=2), *ranges, lower


def by_enumeration(tables, supply, demand, lower):
    n, m, size = tables.shape
    plans = np.array(list(itertools.product(*(range(t, size) for t in lower.flat)))).reshape(
        -1, n, m
    )
    for axis, (least, most) in ((2, supply.T), (1, demand.T)):
        plans = plans[((least <= plans.sum(axis)) & (plans.sum(axis) <= most)).all(axis=1)]
    return min(tables[(*np.indices((n, m)), plans)].sum(axis=(1, 2)), default=None)


def by_epigraph(tables, supply, demand, lower):
    """T1 as it stands, with no slack and no branches: minimise Σz, with z above every chord."""
    n, m, size = tables.shape
    cells, flat = np.eye(n * m), tables.reshape(n * m, size)
    rows, sides = [], []
    for t in range(size - 1):
        slope = flat[:, t + 1] - flat[:, t]
        rows.append(np.hstack([cells * slope, -cells]))
        sides.append(slope * t - flat[:, t])
    for sums, ends in (
        (np.kron(np.eye(n), np.ones(m)), supply),
        (np.kron(np.ones(n), np.eye(m)), demand),
    ):
        rows += [np.hstack([sign * sums, 0 * sums]) for sign in (-1, 1)]
        sides += [-ends[:, 0], ends[:, 1]]
    bounds = [(t, size - 1) for t in lower.flat] + [(None, None)] * (n * m)
    found = linprog(np.repeat([0, 1], n * m), np.vstack(rows), np.concatenate(sides), bounds=bounds)
    return round(found.fun) if found.success else None


@pytest.mark.parametrize(
    ("oracle", "shape", "seeds"), [(by_enumeration, (2, 3, 2), 40), (by_epigraph, (4, 5, 6), 12)]
)
def test_agrees_with_an_oracle(oracle, shape, seeds):
    statuses = set()
    for seed in range(seeds):
        tables, supply, demand, lower = data = random_t1(seed, *shape)
        problem, expected = Transportation(tables, supply, demand, lower=lower), oracle(*data)
        for method in METHODS:
            result = transport(problem, method)
            assert result.objective == result.bound == expected, (seed, method)
            assert expected is not None or "at least" in result.message
            statuses.add(result.status)
    assert statuses == {"optimal", "infeasible"}


def test_costs_may_be_laid_out_in_any_of_three_ways():
    supply, demand = {"a": 3, "b": (0, math.inf)}, {"x": 2, "y": 4}
    nested = {"a": {"x": [0, 1, 4], "y": lambda t: 2 * t * t}, "b": {"y": 5}}
    paired = {(s, d): cost for s, row in nested.items() for d, cost in row.items()}
    matrix = [list(nested["a"].values()), [None, 5]]
    for costs in (nested, paired, matrix):
        result = transport(Transportation(costs, supply, demand))
        assert result.objective == 21
        assert result.shipments == {("a", "x"): 2, ("a", "y"): 1, ("b", "y"): 3}


@pytest.mark.parametrize(
    "frame", [pd.DataFrame, pl.DataFrame, pa.table, lambda data: pd.DataFrame(data).set_index("at")]
)
def test_costs_and_capacities_may_be_frames(frame):
    supply, demand = {"a": 3, "b": 3}, {"x": 2, "y": 4}
    costs = frame({"at": ["b", "a"], "y": [5, 2], "x": [None, 1.5]})
    result = transport(Transportation(costs, supply, demand))
    assert (result.objective, result.shipments["b", "y"]) == (20, 3)
    narrow = frame({"at": ["a", "b"], "x": [None, 9], "y": [9, 2]})
    assert transport(Transportation(costs, supply, demand, capacity=narrow)).status == "infeasible"
    with pytest.raises(InputError, match="same label"):
        Transportation(frame({"at": ["a", "a"], "x": [1, 2]}), supply, demand)
    with pytest.raises(InputError, match="'z', which has no demand"):
        Transportation(frame({"at": ["a", "b"], "z": [1, 2]}), supply, demand)


def test_a_frame_may_hold_tables_and_functions():
    costs = pd.DataFrame([[lambda t: t * t, [0, 4, 8, 12]]])
    assert transport(Transportation(costs, [5], [(0, 5), (1, 5)])).objective == 16


def test_prices_at_the_bottom_of_the_floats():
    problem = Transportation([[1e-320, 1], [2, 1e-320]], [10**12] * 2, [10**12] * 2)
    assert transport(problem).shipments == {(0, 0): 10**12, (1, 1): 10**12}


def test_large_linear_amounts_take_few_paths():
    amounts = [10**11, 3 * 10**11]
    result = transport(Transportation([[1, 2], [3, 5]], amounts, amounts[::-1]))
    assert result.objective == 11 * 10**11 and result.counts["augmentations"] < 4


def test_rounding_in_a_function_is_not_taken_for_concavity():
    problem = Transportation([[lambda t: 0.1 * t, lambda t: t**1.5 / 30]], [50], [(0, 50)] * 2)
    result = transport(problem)
    assert result.objective == pytest.approx(min(0.1 * (50 - t) + t**1.5 / 30 for t in range(51)))
    assert result.status == "optimal"


def test_says_why_there_is_no_optimum():
    short = Transportation(
        {"a": {"x": 1}, "b": {"x": 1, "y": 1}},
        {"a": 9, "b": (0, 2)},
        {"x": (0, 9), "y": 5},
        lower=1,
    )
    assert "must" in transport(short).message and transport(short).status == "infeasible"
    narrow = Transportation([[1]], [(0, 9)], [5], capacity=3, lower=1)
    assert transport(narrow).message == (
        "destination 0 must get at least 5 in all, but the routes and their other ends allow 3."
    )
    endless = transport(Transportation([[-1]], [(0, math.inf)], [(0, math.inf)]))
    assert endless.status == "unbounded" and "from 0 to 0" in endless.message
    assert (
        transport(Transportation([[1, 2], [1, 3]], [1, 1], [1, 1]), time_limit=0).status == "limit"
    )
    with pytest.raises(NotApplicableError, match="no proof"):
        transport(narrow, "mip")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"costs": [[[0, 5, 8]]]},
            "from 'a' to 'x' is not convex: unit 1 adds 5, but the next adds only 3",
        ),
        ({"costs": [[math.sqrt]]}, "not convex"),
        ({"costs": [[lambda t: None]]}, "cost of 0 from 'a' to 'x'"),
        ({"costs": [[lambda t: math.exp(500 * t)]]}, "from 'a' to 'x' fails by 2 units"),
        ({"costs": [["cheap"]]}, "cost from 'a' to 'x'"),
        ({"costs": [[math.nan]]}, "cost from 'a' to 'x'"),
        ({"costs": [[1, 2]]}, "2 entries, where 1"),
        ({"costs": {"b": {"x": 1}}}, "'b', which has no supply"),
        ({"costs": {"a": {"y": 1}}}, "'y', which has no demand"),
        ({"costs": [[None]], "lower": [[1]]}, "is closed"),
        ({"costs": [[[0]]], "lower": 1}, "cannot take its least"),
        ({"lower": 3}, "lower bounds at source 'a' total 3"),
        ({"supply": {"a": (3, 2)}}, "supply of 'a' runs from 3"),
        ({"demand": {"x": 1.5}}, "demand of 'x' is 1.5"),
        ({"costs": [[abs]], "supply": [(0, math.inf)], "demand": [10**9]}, "larger units"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        Transportation(**{"costs": [[1]], "supply": {"a": 2}, "demand": {"x": 2}} | changes)


def test_each_condition_of_the_check_can_fail():
    problem = Transportation([[[0, 1, 3], 5, None]], [3], [(0, 3), (0, 3), 0])
    result = transport(problem)
    for condition, changes in [
        ("route", {"shipments": {(0, 2): 3}}),
        ("capacity", {"shipments": {(0, 0): 3}}),
        ("total", {"shipments": {(0, 0): 2}}),
        ("optimality", {"shipments": {(0, 1): 3}, "objective": 15}),
        ("solution", {"shipments": None}),
        ("objective", {"objective": 7}),
        ("bound", {"bound": 9}),
        ("status", {"status": "infeasible"}),
        ("certificate", {"proof": replace(result.proof, certificate=None)}),
    ]:
        with pytest.raises(VerificationError) as caught:
            verify(problem, replace(result, **changes))
        assert caught.value.condition == condition
