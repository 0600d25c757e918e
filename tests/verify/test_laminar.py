"""The compiled pass may decline a certificate, but must never differ from the general checker."""

from dataclasses import fields, replace
from fractions import Fraction

import numpy as np
import pytest

from cutplane import VerificationError, solve
from cutplane._kernels import why_interpreted
from cutplane.model.results.tree import Multipliers
from cutplane.verify.bound import Lagrangian
from cutplane.verify.laminar import feasible_support, laminar_total
from cutplane.verify.program import PlainProgram
from cutplane.verify.solution import checked_solution
from tests.combinatorial.nested import nested_problem
from tests.helpers import few_or_many, random_points, random_problem
from tests.verify.forests import random_certificate

pytestmark = pytest.mark.skipif(bool(why_interpreted()), reason="interpreted, it declines all")


def general_total(problem, certificate):
    try:
        bound = Lagrangian(PlainProgram(problem), Multipliers(certificate))
        list(bound.gaining())  # after which the compiled pass is not taken
        return bound.value / certificate.unit
    except VerificationError:
        return "refused"


def is_taken(problem, certificate):
    total = laminar_total(problem, certificate)
    assert total is None or total == general_total(problem, certificate)
    return total is not None


def with_one_flip_each(certificate):
    forest, flips = certificate.blossoms, {}
    for name in "edge_flips", "vertex_flips":
        rows = getattr(forest, name)
        flips[name] = rows[np.unique(rows[:, 0], return_index=True)[1]]
    return replace(certificate, blossoms=replace(forest, **flips))


def damaged(certificate, rng):
    """With one entry of one array changed, repeated or dropped."""
    forest = certificate.blossoms
    name = rng.choice([field.name for field in fields(forest)] + ["vertex_duals"])
    array = getattr(certificate if name == "vertex_duals" else forest, name).copy()
    if array.size:
        at, kind = rng.integers(len(array)), rng.integers(5)
        if kind < 3:
            far = rng.choice([-(2**63), -1, 2**32, 2**32 + 1, 2**58, 2**63 - 1])
            array.flat[rng.integers(array.size)] = rng.integers(-2, 40) if kind else far
        else:
            array = np.insert(array, at, array[at], 0) if kind == 3 else np.delete(array, at, 0)
    if name == "vertex_duals":
        return replace(certificate, vertex_duals=array)
    return replace(certificate, blossoms=replace(forest, **{name: array}))


@pytest.mark.parametrize("size", [20, 2**50])
@few_or_many(200, 1200)
def test_any_multipliers_give_the_general_total(size, count):
    taken = 0
    for seed in range(count):
        rng = np.random.default_rng(seed)
        problem = random_problem(seed, max_n=14, max_m=30).replace(max_cardinality=False)
        if seed % 3 == 0:
            problem = problem.replace(b=10**9, lower=0, capacity=10**8 + seed)
        if seed % 4 == 0:
            problem = problem.replace(weights=rng.normal(0, 20, problem.m))
        certificate, _ = random_certificate(problem, rng, size)
        unit, flat = Fraction(rng.choice([1, 3]).item(), 4), int(rng.choice([0, 0, 0, -5, 5]))
        certificate = replace(certificate, unit=unit, cardinality_dual=flat)
        is_taken(problem, certificate)
        taken += (
            is_taken(problem, with_one_flip_each(certificate)) and len(certificate.blossoms) > 0
        )
    assert taken > count / 40


@few_or_many(25, 150)
def test_damage_is_declined_or_costs_the_same(count):
    verdicts = []
    for seed in range(count):
        rng = np.random.default_rng(seed)
        problem = nested_problem(seed, 4, 40).replace(max_cardinality=False)
        if (result := solve(problem, "primal-dual")).status == "optimal":
            verdicts += [is_taken(problem, damaged(result.certificate, rng)) for _ in range(25)]
    assert 0.2 < np.mean(verdicts) < 0.9


@pytest.mark.parametrize("options", [{}, {"b": 2}, {"b": 3, "sense": "max", "perfect": False}])
def test_the_searchs_certificates_are_taken(options):
    problem = random_points(2000, neighbors=8, **options)
    assert is_taken(problem, solve(problem, "primal-dual").certificate)


def test_arrays_of_another_kind_are_declined():
    problem = random_points(40, neighbors=8)
    certificate = solve(problem, "primal-dual").certificate
    duals = certificate.vertex_duals
    for other in (
        duals.tolist(),
        duals * 1.0,
        duals.view(np.uint64),
        duals[None],
        np.ma.array(duals),
    ):
        assert not is_taken(problem, replace(certificate, vertex_duals=other))
    for changes in {"unit": Fraction(-1, 4)}, {"unit": 0.25}, {"cardinality_dual": 0.0}:
        assert not is_taken(problem, replace(certificate, **changes))


def test_a_solution_is_passed_just_if_it_is_feasible():
    verdicts = []
    for seed in range(300):
        rng = np.random.default_rng(seed)
        problem = random_problem(seed, max_n=8, max_m=12)
        if (x := solve(problem, "primal-dual").x) is None or not problem.m:
            continue
        x[rng.integers(problem.m)] += rng.choice([0, 1, -1, 2, 2**62, -(2**62)])
        try:  # a list takes the general way
            expected = checked_solution(problem, x.tolist()).used.tolist()
        except VerificationError:
            expected = None
        used = feasible_support(problem, x)
        assert (None if used is None else used.tolist()) == expected
        verdicts.append(expected is None)
    assert 0.2 < np.mean(verdicts) < 0.9
