import json
import math
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

import cutplane
from cutplane import InputError, Problem
from cutplane.model.problems.problem import DEFAULTS
from tests.helpers import random_problem

SAMPLES = Path(__file__).parent / "samples"


@pytest.fixture
def stored(tmp_path):
    def stored(problem):
        cutplane.write(problem, tmp_path / "p.json")
        return cutplane.read(tmp_path / "p.json", duplicates="keep")

    return stored


def contents(problem):
    weights = problem.graph.weights()
    exact = [Fraction(value) * (weights.unit or 1) for value in weights.values.tolist()]
    names = ["edges", *DEFAULTS]
    return [repr(list(problem.vertices)), exact, *(getattr(problem, name) for name in names)]


def document(**keys):
    return json.dumps({"format": "cutplane-problem", "version": 1, "edges": [["a", "b"]]} | keys)


def test_version_1_stays_readable():
    problem = cutplane.read(SAMPLES / "problem-1.json", duplicates="keep")
    assert problem.b == {"a": 1, 7: 1, "7": 1, ("row", 0): math.inf, "idle": 0}
    assert cutplane.solve(problem, "primal-dual").objective == 13.5


def test_random_problems_survive(stored):
    for problem in map(random_problem, range(100)):
        assert contents(stored(problem)) == contents(problem)


def test_labels_survive(stored):
    labels = [1, "1", 1.5, None, False, (), (1, ("a", None)), "inf", "\x1b\ud800é", 10**30]
    problem = Problem(list(pairwise(labels)))
    assert contents(stored(problem)) == contents(problem)
    assert stored(Problem([(np.int64(1), np.str_("a"))])).edges == [(1, "a")]


@pytest.mark.parametrize(
    "weights",
    [
        [0.1, 0.2],
        [2**53, -1],
        [Fraction(1, 3), 2],
        [Decimal("9.000000000000001"), Decimal("9.000000000000002")],
        [math.pi, 1e-30],
    ],
)
def test_weights_survive_exactly(stored, weights):
    problem = Problem([(0, 1), (1, 2)], weights)
    assert contents(stored(problem)) == contents(problem)


def test_points_stay_points(stored, tmp_path):
    points = np.random.default_rng(0).random((300, 2)) * 1000
    problem = Problem.from_points(points, "EUC_2D", sense="min", perfect=True)
    assert (stored(problem).weights == problem.weights).all()
    assert (tmp_path / "p.json").stat().st_size < 60 * len(points)
    assert stored(Problem.from_points(np.zeros((0, 3)))).n == 0


@pytest.mark.parametrize("label", [frozenset(), b"a", math.inf, object(), ("a", 1j)])
def test_what_cannot_be_stored_is_refused_and_leaves_no_file(tmp_path, label):
    with pytest.raises(InputError, match="cannot be stored"):
        cutplane.write(Problem([(label, "b")]), tmp_path / "p.json")
    assert not list(tmp_path.iterdir())


def test_a_short_file_by_hand(reading):
    problem = reading(document(edges=[[1, 2]], b={"1": 2, "2": "inf"}), sense="min").problem
    assert (problem.b, problem.sense) == ({1: 2, 2: math.inf}, "min")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"format":\n}', "line 2: this is not valid JSON"),
        ('{"edges": []}', '"format": "cutplane-problem"'),
        (document(version=4), "version is 4, and this release reads up to 3"),
        (document(perfekt=True), "unknown key 'perfekt'"),
        (document(perfect="no"), "perfect must be a boolean"),
        (document(weights=[math.nan]), "NaN is not JSON"),
        (document(weights=[True]), "weights[0] must be a number"),
        (document(weights=["1/0"]), "weights[0] must be a number"),
        (document(weights=["1e999999999"]), "weights[0] must be a number"),
        (document(weights=[1, 2]), "2 weights for 1 edges"),
        (document(edges=[["a", "b", 3]]), "edges[0] must be a pair"),
        (document(edges=[[{}, "b"]]), "cannot be an object"),
        (document(b=[1, 2]), "one number for each label in vertices"),
        (document(b={"a": 1, "b": 1, "c": 1}), "'c'"),
        (document(vertices=["a", "a"]), "twice"),
        (document()[:-1] + ', "edges": []}', "'edges' occurs twice"),
        (document(b="N").replace('"N"', "9" * 5000), "over 1,000 digits"),
        (document(b="N").replace('"N"', "[" * 100_000), "nested too deeply"),
        (document().replace('"a"', "[" * 60 + "]" * 60), "nested more than 50 deep"),
    ],
    ids=lambda value: value[-30:],
)
def test_refusals(refusal, text, message):
    assert message in refusal(text)


@pytest.mark.parametrize(
    ("options", "version"),
    [
        ({}, 1),
        ({"radius": 99}, 1),
        ({"radius": 2.5}, 2),
        ({"metric": "mahalanobis"}, 2),
        (
            {
                "metric": "cosine",
                "others": np.tile(np.eye(4), (25, 1)),
                "radius": 1.5,
                "column_b": (1, 2),
            },
            2,
        ),
    ],
)
def test_only_points_that_need_it_get_version_2(stored, tmp_path, options, version):
    problem = Problem.from_points(np.random.default_rng(0).normal(size=(200, 4)), **options)
    assert contents(stored(problem)) == contents(problem)
    written = json.loads((tmp_path / "p.json").read_text())
    assert written["version"] == version and "edges" not in written
    cutplane.write(cutplane.solve(problem, "primal-dual"), tmp_path / "r.json")
    cutplane.verify(problem, cutplane.read_result(tmp_path / "r.json", stored(problem)))


@pytest.mark.filterwarnings("error")
def test_a_caliper_problem_accepts_its_own_proof(tmp_path):
    path, proof, unitless = tmp_path / "p.json", tmp_path / "r.json", 0
    for seed in range(40):
        points = np.random.default_rng(seed).random((16, 2)) * 10
        problem = Problem.from_points(points, radius=0.9, sense="min", max_cardinality=True)
        cutplane.write(problem, path)
        cutplane.write(cutplane.solve(problem, "primal-dual"), proof)
        cutplane.verify(again := cutplane.read(path), cutplane.read_result(proof, again))
        unitless += "unitless" in path.read_text()
    assert unitless


def test_a_caliper_problem_of_an_earlier_release_accepts_its_own_proof():
    problem = cutplane.read(SAMPLES / "caliper-1.json")
    result = cutplane.read_result(SAMPLES / "caliper-1.result.json", problem)
    with pytest.warns(UserWarning, match="binary floats"):
        cutplane.verify(problem, result)
    with pytest.raises(cutplane.VerificationError, match="objective"):
        cutplane.verify(problem, replace(result, objective=1.33))
