"""The options ``separators``, ``select`` and ``keep``."""

import itertools
import math
from collections import Counter

import numpy as np
import pytest
from scipy.optimize import linprog

from cutplane import Blossom, InputError, Loop, LoopOptions, Problem, separate, solve, verify
from cutplane.extend import Constraint
from tests.helpers import brute_force, random_points, random_problem
from tests.solving.test_stepping import EVERY_KIND, KINDS, TRIANGLE

SEPARATORS = ("padberg-rao", "letchford-reinelt-theis", "odd-components", "groetschel-holland")


def sources(result):
    return sum((Counter(finished.sources) for finished in result.trace), Counter())


def agrees(problem, method="cutting-plane", **settings):
    result = solve(problem, method, **settings)
    verify(problem, result)
    assert (result.status, result.objective) == ("optimal", solve(problem, "primal-dual").objective)
    assert sources(result).total() == result.counts["cuts"]
    return result


def first_two(state, cuts):
    return sorted(cuts, key=lambda cut: -cut.violation)[:2]


@EVERY_KIND
@pytest.mark.parametrize("lp", ["highs", "pulp"])
def test_a_users_three_parts(problem, lp):
    def mine(x):
        return separate(problem, x)

    options = LoopOptions.preset(
        "pure", separators=[mine], select=lambda s, cuts: cuts[:6], keep=lambda s, r: r.slack < 0.9
    )
    assert set(sources(agrees(problem, options=options, lp=lp))) == {"mine"}


@pytest.mark.parametrize("method", ["cutting-plane", "primal-cutting-plane"])
def test_any_mix_of_built_in_parts(method):
    for seed in range(50):
        rng, problem = np.random.default_rng(seed), random_problem(seed)
        options = LoopOptions.preset(
            str(rng.choice(["default", "pure", "paper"])),
            separators=[str(name) for name in rng.permutation(SEPARATORS)[:3]],
            select=str(rng.choice(["all", "most-violated:1", "efficacy:2"])),
            keep=str(rng.choice(["all", "ageing", "positive-dual"])),
        )
        result = solve(problem, method, options=options)
        assert (result.status, result.objective) == brute_force(problem), seed


@EVERY_KIND
@pytest.mark.parametrize("select", ["most-violated:1", "efficacy:1"])
def test_one_cut_a_round(problem, select):
    result = agrees(problem, options={"select": select, "keep": "positive-dual"})
    assert max(finished.cuts_added for finished in result.trace) == 1


def test_built_in_rules_do_the_same_as_a_users_functions():
    def most_violated(state, cuts):
        return sorted(cuts, key=lambda cut: (-round(cut.violation, 7), len(cut.handle)))[:9]

    def most_efficacious(state, cuts):
        return sorted(cuts, key=state.efficacy, reverse=True)[:9]

    problem = random_points(300, neighbors=8, b=2)
    for named, given in [
        ({"select": "most-violated:9"}, {"select": most_violated}),
        ({"select": "efficacy:9"}, {"select": most_efficacious}),
        ({"keep": "ageing"}, {"keep": lambda state, row: row.age < 3 or not state.bound_moved}),
        ({"keep": "positive-dual"}, {"keep": lambda s, row: row.dual > 0 or not s.bound_moved}),
    ]:
        ours, theirs = (agrees(problem, options=each).trace for each in (named, given))
        assert [(r.bound, r.cuts_dropped) for r in ours] == [
            (r.bound, r.cuts_dropped) for r in theirs
        ]
    assert any(finished.cuts_dropped for finished in ours)


def test_the_default_runs_padberg_rao_in_every_fractional_round():
    problem = random_points(600, neighbors=10)
    result = agrees(problem)
    assert all(r.sources["padberg-rao"] for r in result.trace[:-1] if r.fractional_edges)
    assert set(sources(result)) == {"padberg-rao", "moats"}
    assert set(sources(agrees(problem, options="pure"))) == {"padberg-rao"}
    assert sources(agrees(problem, options={"odd_components": True}))["odd-components"]


def test_the_first_separator_with_a_violated_cut_is_the_last_asked():
    asked = []

    def holds(x):
        asked.append("holds")
        return [TRIANGLE.blossom("ab")]

    options = LoopOptions.preset("paper", separators=[holds, "odd-components", asked.append])
    assert sources(solve(TRIANGLE, options=options)) == {"odd-components": 1}
    assert asked == ["holds"]


@pytest.mark.parametrize("problem", [KINDS["matching"], KINDS["priced"]])
def test_no_separators_give_the_plain_relaxation(problem):
    result = solve(problem, options={"separators": []})
    verify(problem, result)
    degrees = [np.array([v in edge for edge in problem.edges]) for v in problem.vertices]
    value = linprog(problem.weights, A_eq=np.array(degrees) * 1, b_eq=np.ones(problem.n)).fun
    assert (result.stopped, result.bound) == ("no cuts", math.ceil(value - 1e-6))


def test_a_part_named_as_text():
    options = {"select": f"{__name__}:first_two", "separators": "odd-components, padberg-rao"}
    assert max(r.cuts_added for r in agrees(KINDS["matching"], options=options).trace) == 2


def broken(*_):
    raise TimeoutError("oops")


def giving(*blossoms):
    def mine(*_):
        return blossoms

    return mine


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"separators": [broken]}, "separator part broken raised TimeoutError: oops"),
        ({"select": broken}, "select part broken raised"),
        ({"keep": broken}, "keep part broken raised"),
        (
            {"separators": [lambda x: 3]},
            "<lambda> must give a list of Constraints or Blossoms, not 3",
        ),
        ({"separators": [giving({1, 2, 3})]}, "mine gave .* not a Blossom"),
        (
            {"select": lambda state, cuts: None},
            "must give a list of Constraints or Blossoms, not None",
        ),
        ({"select": lambda state, cuts: itertools.cycle(cuts)}, "cuts in one round"),
        ({"keep": lambda state, row: None}, "True or False, not NoneType"),
        ({"keep": lambda state, row: False}, "keep part <lambda> makes the loop cycle"),
        ({"separators": [giving(Blossom({0, 1, 2}, (), (), 0))]}, "mine gave a false blossom"),
        ({"select": giving(Blossom({0, 1, 2}, (), (), math.nan))}, "mine gave a false blossom"),
        ({"separators": [giving(Blossom({0, "z"}, (), (), 1))]}, "'z', in the handle, is not"),
        ({"separators": ["gomory"]}, "unknown separator 'gomory'"),
        ({"separators": ["no_such_module:f"]}, "cannot be loaded"),
        ({"select": "most-violated"}, "needs a count"),
        ({"select": "efficacy:0"}, "needs a count"),
        ({"keep": 3}, "unknown keep 3"),
        ({"price": "dantzig"}, "unknown price 'dantzig'"),
        ({"price": broken}, "price part broken raised"),
        ({"price": lambda state: 3}, "price part <lambda> must give positions"),
        ({"price": lambda state: [-1]}, "price part <lambda>: there is no edge"),
        ({"rounding": broken}, "rounding part broken raised"),
        ({"rounding": lambda state, best: [1]}, "rounding part <lambda> gave no solution"),
        ({"rounding": lambda state, best: state.x}, "gave no solution.*not integers"),
        ({"first_edges": broken}, "first_edges part broken raised"),
        ({"first_edges": lambda problem: [0.5]}, "first_edges part <lambda>: there is no edge"),
        ({"separators": [giving(Constraint([1], at_most=0))]}, "mine gave a bad constraint"),
    ],
)
def test_a_bad_part_is_named(options, cause):
    with pytest.raises(InputError, match=cause):
        solve(random_points(200, neighbors=8), options=LoopOptions.preset("paper", **options))


def test_parts_that_make_no_progress_end_with_a_true_bound():
    problem, fresh = KINDS["matching"], itertools.combinations(range(60), 2)
    for select in (lambda s, cuts: [], lambda s, cuts: [problem.blossom(next(fresh))]):
        result = Loop(problem, {"select": select}).result
        verify(problem, result)
        assert result.stopped == "no cuts" and result.bound < solve(problem).objective


def test_blossom_works_out_the_right_hand_side():
    star = Problem(
        [*map(tuple, ["ab", "bc", "ca", "ad", "be"])], b=3, lower=1, capacity=[1, 1, 1, 2, math.inf]
    )
    assert star.blossom("abc", [3]).rhs == star.blossom("abc", [("a", "d")]).rhs == 5
    assert star.blossom("abc", slack_teeth="abc").rhs == -2
    for arguments, cause in [
        (([],), "empty"),
        (("abc", [0]), "does not leave"),
        (("abc", [4]), "no finite capacity"),
        (("abc", [3, 3]), "twice"),
        (("abc", [("c", "d")]), "no edge"),
        (("abc", (), "d"), "not in the handle"),
    ]:
        with pytest.raises(InputError, match=cause):
            star.blossom(*arguments)
    with pytest.raises(InputError, match="no finite b"):
        star.replace(b=math.inf).blossom("abc")


@pytest.mark.parametrize("preset", ["paper", "default"])
def test_a_users_rounding_becomes_the_incumbent_if_it_is_feasible(preset):
    problem = random_points(150)
    optimum, seen = solve(problem, "primal-dual"), []

    def first_wrong_then_best(state, best):
        seen.append(best)
        return optimum.x if len(seen) > 1 else np.zeros(problem.m)

    options = LoopOptions.preset(preset, rounding=first_wrong_then_best, moats=False)
    result = solve(problem, options=options)
    assert seen[:2] == [None, None] and np.array_equal(seen[2], optimum.x)
    assert (result.status, result.trace[1].incumbent) == ("optimal", optimum.objective)
