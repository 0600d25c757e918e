import itertools
import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from cutplane import InputError, VerificationError
from cutplane.applications import SetFamilies, common_transversal, verify

CREWS = {"Ann": ["a", "b"], "Bo": ["b"], "Cy": ["c"]}
MACHINES = {"lathe": ["a", "b"], "mill": ["b", "c"]}


def random_sets(seed, p, m):
    rng = random.Random(seed)
    first, second = (
        [rng.sample(range(p), rng.randint(0, min(p, 4))) for _ in range(rng.randint(m // 2, m))]
        for _ in range(2)
    )
    low, high = rng.choice([(1, 2), (-5, 9), (1, 1000)])
    unit = rng.choice([1, 1, Fraction(1, 10)])
    return first, second, {k: rng.randint(low, high) * unit for k in range(p)}


def partial_transversals(family):
    choices = (
        [k for k in chosen if k is not None]
        for chosen in itertools.product(*([None, *s] for s in family))
    )
    return {frozenset(chosen) for chosen in choices if len(set(chosen)) == len(chosen)}


def three_goals(first, second, weights):
    return [SetFamilies(first, second, *goal) for goal in [(weights,), (), (weights, True)]]


def test_agrees_with_enumeration():
    for seed in range(250):
        first, second, weights = random_sets(seed, p=6, m=4)
        common = partial_transversals(first) & partial_transversals(second)
        scores = [(len(s), sum(weights[k] for k in s)) for s in common]
        heaviest, largest, both = map(common_transversal, three_goals(first, second, weights))
        assert heaviest.objective == float(max(weight for _, weight in scores)), seed
        assert largest.objective == len(both.represents) == max(scores)[0], seed
        assert both.objective == float(max(scores)[1]), seed


@pytest.mark.parametrize(("lp", "seeds"), [("highs", 10), ("pulp", 2)])
def test_agrees_with_the_lp(lp, seeds):
    for seed in range(seeds):
        for families in three_goals(*random_sets(seed, p=60, m=50)):
            ours, theirs = common_transversal(families), common_transversal(families, "lp", lp=lp)
            assert ours.status == theirs.status == "optimal"
            assert ours.objective == theirs.objective, seed
            verify(families, replace(ours, certificate=theirs.certificate))


@pytest.mark.parametrize("method", ["lageweg", "lp"])
def test_floats_of_full_precision_are_exact(method):
    first, second, weights = random_sets(3, p=40, m=30)
    weights = dict(zip(weights, np.random.default_rng(0).random(40) ** 9, strict=True))
    for families in three_goals(first, second, weights):
        result = common_transversal(families, method)
        assert result.status == "optimal" and result.objective == result.bound > 0


def test_says_which_sets_each_element_represents():
    families = SetFamilies(CREWS, MACHINES, {"a": 1, "b": 5, "c": 2, "d": 9})
    result = common_transversal(families)
    assert result.objective == 7 and result.represents["c"] == ("Cy", "mill")
    assert result.represents["b"][1] == "lathe" and result.counts["dual_changes"] > 0


def test_the_largest_need_not_be_the_heaviest():
    sets = [["a", "b"], ["c"]], [["a"], ["b", "c"]], {"a": -1, "b": 9, "c": 1}
    assert [list(common_transversal(f).represents) for f in three_goals(*sets)] == [
        ["b"],
        ["a", "c"],
        ["a", "c"],
    ]


@pytest.mark.parametrize("method", ["lageweg", "lp"])
def test_time_limit_and_empty_families(method):
    for families in three_goals(*random_sets(1, p=60, m=50)):
        result = common_transversal(families, method, time_limit=0)
        assert (result.status, result.message) == ("limit", "The time limit was reached.")
        verify(families, result)
    for families in three_goals([], [], {}) + three_goals([[]], [], {"a": 1}):
        assert common_transversal(families, method).objective == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((CREWS, MACHINES, {"a": 1, "b": 1}), "no entry for element 'c'"),
        ((CREWS, MACHINES, {"a": 1, "b": 1, "c": float("nan")}), "weight of element 'c'"),
        ((CREWS, MACHINES, [1, 2, 3]), "must be a mapping"),
        (({"Ann": "ab"}, MACHINES), "set 'Ann' of the first family"),
        ((CREWS, [[["a"]]]), "unhashable"),
        ((CREWS, 3), "second family"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(InputError, match=message):
        SetFamilies(*arguments)


def test_each_condition_of_the_check_can_fail():
    families = SetFamilies(CREWS, MACHINES, {"a": 1, "b": 5, "c": 2}, max_cardinality=True)
    result = common_transversal(families)

    def priced(**changes):
        return {"certificate": replace(result.certificate, **changes)}

    worse = {"a": ("Ann", "lathe"), "c": ("Cy", "mill")}
    for condition, changes in {
        "membership": {"represents": {"a": ("Bo", "lathe")}},
        "distinct": {"represents": {"a": ("Ann", "lathe"), "b": ("Bo", "lathe")}},
        "optimality": {"represents": worse, "objective": 3},
        "objective": {"objective": 8},
        "bound": {"bound": 6},
        "status": {"status": "infeasible"},
        "certificate": {"certificate": None},
        "bonus": priced(bonus=8),
        "dual sign": priced(first_prices=-families.weights),
        "shape": priced(second_prices=np.array([0.5, 0.5])),
    }.items():
        with pytest.raises(VerificationError) as caught:
            verify(families, replace(result, **changes))
        assert caught.value.condition == condition


def test_prices_without_a_bonus_do_not_prove_a_largest_one():
    sets = [["a", "b"], ["c"]], [["a"], ["b", "c"]], {"a": -1, "b": 9, "c": 1}
    heaviest, largest = common_transversal(SetFamilies(*sets)), SetFamilies(*sets, True)
    with pytest.raises(VerificationError, match="bonus"):
        verify(largest, heaviest)
    verify(largest, replace(heaviest, status="limit"))
