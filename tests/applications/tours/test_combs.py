import itertools
import json
from dataclasses import replace

import numpy as np
import pytest

import cutplane
from cutplane import InputError, Problem, VerificationError, applications
from cutplane.applications.tours.combs import CombSeparator
from cutplane.model.deadline import Deadline
from cutplane.model.results.tree import tour_problem
from tests.helpers import random_points

RUNGS = [("a", "d"), ("b", "e"), ("c", "f")]


def prism():
    """Two triangles at a half and three rungs at 1 keep every subtour inequality, and cost 6."""
    triangles = [*itertools.combinations("abc", 2), *itertools.combinations("def", 2)]
    return Problem(RUNGS + triangles, [0] * 3 + [2] * 6)


def the_triangle(x):
    return [("abc", RUNGS)]


def coefficients(comb, ends):
    return sum(np.isin(ends, each).all(axis=1).astype(int) for each in comb.sets)


def fractional_point(seed, n):
    """Return a random mix of 2-factors and of a prism's half-integral point, with long rungs."""
    rng, problem = np.random.default_rng(seed), tour_problem(random_points(n))
    x, order = np.zeros(problem.m), rng.permutation(n)
    rungs = np.split(order, [2, 4 + rng.integers(n - 5)])
    for rung in rungs:
        x[problem.graph.edges_between(rung[:-1], rung[1:])] += 0.95
    for end in 0, -1:
        triangle = np.array([rung[end] for rung in rungs])
        x[problem.graph.edges_between(triangle, np.roll(triangle, 1))] += 0.95 / 2
    np.random.default_rng(seed).shuffle(order[: rng.integers(n)])
    x[problem.graph.edges_between(order, np.roll(order, 1))] += 0.05
    return problem, x


def test_each_comb_is_violated_and_holds_for_every_tour():
    n, checked = 8, 0
    cycles = np.array([(0, *rest) for rest in itertools.permutations(range(1, n))])
    for seed in range(25):
        problem, x = fractional_point(seed, n)
        tours = problem.graph.edges_between(cycles.ravel(), np.roll(cycles, 1, axis=1).ravel())
        for comb, violation in CombSeparator(n, Deadline())(problem.instance(), x):
            row = coefficients(comb, np.array(problem.edges))
            assert row @ x - comb.rhs == pytest.approx(violation) and violation > 0
            assert row[tours.reshape(cycles.shape)].sum(axis=1).max() == comb.rhs
            checked += 1
    assert checked >= 10


@pytest.fixture(scope="module")
def solved():
    problem = random_points(68)
    return problem, applications.tour(problem)


def test_combs_close_more_of_the_gap_and_keep_the_optimum(solved):
    problem, result = solved
    without = applications.tour(problem, "subtour,blossom")
    assert result.status == without.status == "optimal" and result.objective == without.objective
    assert without.root_bound < result.root_bound <= result.objective
    assert any("comb" in each.sources for each in result.trace)
    assert not any("comb" in each.sources for each in without.trace)


def test_the_default_bound_has_no_combs(solved):
    problem, result = solved
    default, exact, with_combs = (
        applications.tour(problem, cuts, branch=False).bound
        for cuts in (None, "subtour,blossom", "subtour,blossom,comb")
    )
    assert default == exact < with_combs <= result.objective


def test_the_same_cities_give_the_same_tree(solved):
    problem, result = solved
    assert applications.tour(problem).counts == result.counts


@pytest.mark.parametrize(
    ("edit", "fault"),
    [
        (lambda comb: None, None),
        (lambda comb: comb["teeth"].pop(), "odd number"),
        (lambda comb: comb["teeth"][0].append(comb["teeth"][1][0]), "two teeth meet"),
        (lambda comb: comb.update(handle=sorted({*comb["handle"], *comb["teeth"][0]})), "outside"),
        (lambda comb: comb["handle"].append(10**6), "unknown vertex"),
    ],
)
def test_a_stored_comb_is_checked(solved, edit, fault, tmp_path):
    (problem, result), path = solved, tmp_path / "tour.json"
    cutplane.write(result, path)
    document = json.loads(path.read_text())
    for comb in document["tree"]["cuts"]:
        edit(comb)
    path.write_text(json.dumps(document))
    stored = cutplane.read_result(path, result.problem)
    if fault is None:
        assert document["tree"]["cuts"]
        applications.verify(problem, stored)
    else:
        with pytest.raises(VerificationError, match=fault):
            applications.verify(problem, stored)


def test_a_comb_proves_nothing_about_two_factors():
    result = applications.tour(prism(), ["comb"], branch=False)
    assert result.bound == 8
    with pytest.raises(VerificationError, match="tours only"):
        cutplane.verify(result.problem, replace(result, is_tour=False))


def test_a_users_separator_replaces_the_built_in_one():
    assert applications.tour(prism(), "subtour", branch=False).bound == 6
    result = applications.tour(prism(), ["subtour", the_triangle], branch=False)
    assert (result.bound, result.trusted) == (8, ())
    assert result.trace[0].sources == {"the_triangle": 1}
    applications.verify(prism(), result)


@pytest.mark.parametrize(
    ("answer", "fault"),
    [
        ([("abc", RUNGS[:2])], "gave a false comb.*2 teeth"),
        ([("abz", RUNGS)], "no vertex 'z'"),
        ([("abcd", RUNGS)], "one outside"),
        ([7], "raised TypeError"),
    ],
)
def test_nonsense_from_a_users_separator_names_it(answer, fault):
    def mine(x):
        return answer

    with pytest.raises(InputError, match=f"part mine .*{fault}"):
        applications.tour(prism(), [mine])
