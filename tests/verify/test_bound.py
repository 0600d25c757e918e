"""Derived cuts and Lagrangian bounds, held against every solution of small problems."""

import json
import math
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import cutplane
from cutplane import Certificate, InputError, Problem, Result, VerificationError
from cutplane.model.cuts.reasons import ChvatalGomory, OddSet, Subtour
from cutplane.model.results.tree import Multipliers, tour_problem
from cutplane.verify.bound import Lagrangian, proved_bound
from cutplane.verify.program import IntegerProgram
from tests.helpers import solutions
from tests.verify.derivations import random_derivation, result_with_cuts, small_program
from tests.verify.forests import random_certificate

HALF = Fraction(1, 2)
TRIANGLE = Problem([(0, 1), (1, 2), (2, 0), (2, 3)], [1, 1, 1, 1])


def feasible(program):
    xs = solutions(program.problem)
    return xs[[all(row.holds_for(np.arange(len(x)), x) for row in program.rows) for x in xs]]


def gains(problem, xs):
    weights = [problem.sign * weight for weight in problem.graph.weights().fractions()]
    return xs.astype(object) @ np.array(weights, object)


@pytest.mark.parametrize("seeds", [200, pytest.param(5000, marks=pytest.mark.slow)])
def test_any_derivation_is_refused_or_holds_for_every_solution(seeds):
    seen = Counter()
    for seed in range(seeds):
        (program, rng), cuts = small_program(seed), []
        if not len(xs := feasible(program)):
            continue
        for _ in range(5):
            cut = random_derivation(program, rng, cuts, valid=rng.random() < 0.5)
            try:
                row = program.derived_row(cut)
            except VerificationError as error:
                seen[error.condition] += 1
                continue
            cuts.append(cut)
            most = (xs[:, row.edges] @ row.counts).max()
            assert most <= row.high, seed
            seen["tight"] += most == row.high
    assert seen["tight"] > seeds / 8 and seen["derivation"] and seen["dual sign"]


@pytest.mark.parametrize("seeds", [200, pytest.param(5000, marks=pytest.mark.slow)])
def test_any_multipliers_bound_every_solution_of_a_domain(seeds):
    checked = 0
    for seed in range(seeds):
        program, rng = small_program(seed)
        problem, xs = program.problem, feasible(program)
        domain = program.root.split(int(rng.integers(problem.m)), int(rng.integers(2)))[seed % 2]
        if seed % 3 == 0:
            domain = domain.closed_on(np.flatnonzero(rng.random(problem.m) < 0.7))
        least, most = domain.bounds(np.arange(problem.m))
        if not len(xs := xs[((least <= xs) & (xs <= most)).all(axis=1)]):
            continue
        certificate = replace(random_certificate(problem, rng)[0], unit=Fraction(1, 7))
        sides = {0: Fraction(int(rng.integers(5)), 3), 1: Fraction(int(rng.integers(-5, 5)), 11)}
        cuts = {random_derivation(program, rng): Fraction(int(rng.integers(9)), 5)}
        try:
            bound = Lagrangian(program, Multipliers(certificate, sides, cuts=cuts), domain)
            ray = Lagrangian(program, Multipliers(certificate, sides, True, cuts), domain)
            assert bound.bound >= gains(problem, xs).max() and ray.value >= 0, seed
        except VerificationError as error:
            assert error.condition == "infinite bound"
            continue
        # What fixing relies on: no solution forgoes more than the room that its gain leaves.
        reduced = bound.reduced_gains(np.arange(problem.m))
        forgone = np.where(reduced > 0, most - xs, xs - least) @ np.abs(reduced)
        for gain, loss in zip(gains(problem, xs), forgone, strict=True):
            assert loss <= bound.room(gain - program.step), seed
        checked += 1
    assert checked > seeds / 10


def test_the_bound_of_an_lp_with_cuts_holds_and_survives_storing(tmp_path):
    tight = 0
    for seed in range(20):
        result, path = result_with_cuts(seed), tmp_path / "result.json"
        cutplane.write(result, path)
        problem = result.problem
        cutplane.verify(problem, cutplane.read_result(path, problem), result.constraints)
        if len(xs := feasible(small_program(seed)[0])):
            assert problem.sign * result.bound >= gains(problem, xs).max()
            tight += problem.sign * result.bound == gains(problem, xs).max()
    assert tight


def test_a_stored_cut_can_rest_on_earlier_ones_only(tmp_path):
    result, path = (
        next(r for r in map(result_with_cuts, range(9)) if r.tree.nodes[0].duals.cuts),
        tmp_path / "r.json",
    )
    cutplane.write(result, path)
    document = json.loads(path.read_text())
    document["tree"]["cuts"][0]["cuts"] = [[0, "2"]]
    path.write_text(json.dumps(document))
    with pytest.raises(InputError, match="no such row comes before it"):
        cutplane.read_result(path, result.problem)


def vertices(*numbers):
    return np.array(numbers, np.int32)


def test_half_the_degrees_of_a_triangle_give_its_blossom():
    cut = ChvatalGomory(degrees=dict.fromkeys(range(3), HALF))
    row = IntegerProgram(TRIANGLE).derived_row(cut)
    assert (row.edges.tolist(), row.counts.tolist(), row.high) == ([0, 1, 2], [1, 1, 1], 1)
    row = IntegerProgram(TRIANGLE).derived_row(replace(cut, complemented=np.array([3])))
    assert (row.counts.tolist(), row.high) == ([1, 1, 1, 1], 2)


@pytest.mark.parametrize(
    ("condition", "cut"),
    [
        ("derivation", ChvatalGomory(degrees={4: HALF})),
        ("derivation", ChvatalGomory(degrees={-1: HALF})),
        ("derivation", ChvatalGomory(sets=((Subtour(vertices(0, 1)), HALF),))),
        ("derivation", ChvatalGomory(sets=((OddSet(vertices(0, 0, 1)), HALF),))),
        ("derivation", ChvatalGomory(sets=((OddSet(vertices(0, 1), np.array([0])), HALF),))),
        ("derivation", ChvatalGomory(sets=((OddSet(vertices(0), np.array([0, 0])), HALF),))),
        ("dual sign", ChvatalGomory(sets=((OddSet(vertices(0, 1, 2)), -HALF),))),
        ("dual sign", ChvatalGomory(cuts={ChvatalGomory(): -HALF})),
        ("dual sign", ChvatalGomory(cardinality=HALF)),
        ("multipliers", ChvatalGomory(degrees={0: 0.5})),
        ("multipliers", ChvatalGomory(constraints={0: HALF})),
    ],
)
def test_a_forged_derivation(condition, cut):
    with pytest.raises(VerificationError) as caught:
        IntegerProgram(TRIANGLE).derived_row(cut)
    assert caught.value.condition == condition


def test_a_subtour_must_leave_out_a_vertex():
    program = IntegerProgram(tour_problem(TRIANGLE), is_tour=True)
    assert program.derived_row(ChvatalGomory(sets=((Subtour(vertices(0, 1, 2)), 1),))).high == 2
    with pytest.raises(VerificationError, match="does not hold here"):
        program.derived_row(ChvatalGomory(sets=((Subtour(vertices(0, 1, 2, 3)), 1),)))


def test_a_cut_on_a_complete_graph_is_that_of_the_listed_one():
    points = Problem.from_points(np.random.default_rng(0).random((30, 2)), b=2)
    blossom = OddSet(vertices(3, 4, 9), np.array([2]), vertices(9))
    cut = ChvatalGomory({1: HALF, 3: Fraction(4, 3)}, sets=((blossom, Fraction(5, 3)),))
    ours, listed = (
        IntegerProgram(each).derived_row(cut) for each in (points, points.on_edges(np.arange(435)))
    )
    assert np.array_equal(ours[1:3], listed[1:3]) and ours.high == listed.high


def test_any_certificate_bounds_a_problem_with_forced_edges():
    for seed in range(150):
        program, rng = small_program(seed)
        plain = program.problem.replace(capacity=np.minimum(program.problem.capacities(), 3))
        if len(xs := solutions(plain)):
            certificate = replace(random_certificate(plain, rng)[0], unit=Fraction(1, 9))
            assert proved_bound(plain, certificate) >= gains(plain, xs).max(), seed


@pytest.mark.parametrize("force", [(), [0]])
def test_a_needless_use_of_an_unbounded_edge_is_not_lost_in_the_gap(force):
    """The bound pays for one use of the edge. A second use had hidden behind the large dual."""
    weight, lower = -math.pi * 1e-20, {0: 1 + len(force), 1: 0, 2: 0, 3: 0}
    problem = Problem([(0, 1), (2, 3)], [weight, -1 / 3], math.inf, lower, math.inf)
    problem = problem.replace(force=force)
    duals = Certificate(np.array([-(2**100), 0, 0, 0], object), unit=Fraction(1, 2**140))

    def claim(uses):
        figures = {"x": np.array([uses, 0]), "objective": uses * weight, "certificate": duals}
        cutplane.verify(problem, Result(status="optimal", problem=problem, **figures))

    claim(lower[0])
    with pytest.raises(VerificationError, match="optimality"):
        claim(lower[0] + 1)
