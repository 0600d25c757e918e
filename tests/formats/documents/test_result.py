import json
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import cutplane
from cutplane import InputError, Problem, VerificationError
from tests.helpers import random_points, random_problem

SAMPLES = Path(__file__).parent / "samples"
PROBLEM = cutplane.read(SAMPLES / "problem-1.json", duplicates="keep")


@pytest.fixture
def stored(tmp_path):
    def stored(result):
        cutplane.write(result, tmp_path / "r.json")
        return cutplane.read_result(tmp_path / "r.json", result.problem)

    return stored


@pytest.fixture
def check_edited(save):
    """Verify the stored sample, with changes to it and to its first edge."""

    def check(edge=(), **keys):
        document = json.loads((SAMPLES / "result-1.json").read_text())
        document["edges"][0].update(edge)
        path = save(json.dumps(document | keys))
        cutplane.verify(PROBLEM, cutplane.read_result(path, PROBLEM))

    return check


def test_version_1_stays_readable():
    result = cutplane.read_result(SAMPLES / "result-1.json", PROBLEM)
    cutplane.verify(PROBLEM, result)
    assert (result.objective, result.x.tolist()) == (13.5, [0, 0, 0, 1, 3])


def test_results_of_every_status_survive_and_verify(stored):
    statuses = set()
    for problem in [*map(random_problem, range(150)), random_points(30)]:
        result = cutplane.solve(problem, "primal-dual")
        cutplane.verify(problem, back := stored(result))
        for name in [
            "status",
            "objective",
            "bound",
            "gap",
            "seconds",
            "message",
            "counts",
            "edges",
        ]:
            assert getattr(back, name) == getattr(result, name)
        statuses.add(result.status)
    assert statuses == {"optimal", "infeasible", "unbounded"}


def test_the_trace_survives(stored):
    result = cutplane.solve(random_points(40))
    assert stored(result).trace == result.trace != ()


def test_big_duals_and_the_unit_are_exact(stored):
    result = cutplane.solve(Problem([(0, 1)], [3]), "primal-dual")
    duals, unit = np.array([10**40 + 1, 2 * 10**40 - 1], object), Fraction(1, 10**40)
    back = stored(replace(result, certificate=cutplane.Certificate(duals, unit=unit)))
    assert (back.certificate.vertex_duals.tolist(), back.certificate.unit) == (list(duals), unit)
    cutplane.verify(result.problem, back)


def test_the_ends_may_come_in_either_order(check_edited):
    check_edited({"u": 7, "v": "a"})


@pytest.mark.parametrize(
    ("edge", "keys", "message"),
    [
        ({"v": "7"}, {}, "edge 3 is not ('a', '7')"),
        ({"v": "7", "index": None}, {}, "optimality"),
        ({"v": "idle"}, {}, "the problem has no edge ('a', 'idle')"),
        ({"v": "nobody"}, {}, "the problem has no edge"),
        ({"index": 0}, {}, "optimality"),
        ({"index": 10**30}, {}, "is not ('a', 7)"),
        ({"count": 2}, {}, "capacity"),
        ({"count": -1}, {}, "capacity"),
        ({"count": 0.5}, {}, "integrality"),
        ({"count": 10**30}, {}, "integrality"),
        ({}, {"edges": [{"u": 7, "v": "7", "count": 1}] * 2}, "listed twice"),
        ({}, {"edges": []}, "optimality"),
        ({}, {"objective": 14}, "objective"),
        ({}, {"bound": 13}, "bound"),
        ({}, {"status": "infeasible"}, "infeasibility"),
        ({}, {"certificate": None}, "no certificate"),
        ({}, {"certificate": {"vertex_duals": [0]}}, "format"),
    ],
)
def test_a_false_claim_fails_the_check(check_edited, edge, keys, message):
    with pytest.raises(VerificationError) as caught:
        check_edited(edge, **keys)
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("edge", "keys", "message"),
    [
        ({"index": None}, {}, "parallel edges, so its entry needs an index"),
        ({"count": True}, {}, "count must be a number"),
        ({}, {"format": "cutplane-problem"}, "not 'cutplane-problem'"),
        ({}, {"version": 2}, "version is 2"),
        ({}, {"edges": [[1, 2, 1]]}, "edges[0] must be an object"),
        ({}, {"certificate": {"vertex_duals": [0.5]}}, "must hold integers"),
        ({}, {"certificate": {"vertex_duals": [], "unit": 0.1}}, "must be exact"),
        ({}, {"certificate": {"vertex_duals": [], "largest": {"largest": {}}}}, "further"),
        ({}, {"trace": [{}]}, "has no number"),
    ],
)
def test_a_malformed_file_is_bad_input(check_edited, edge, keys, message):
    with pytest.raises(InputError) as caught:
        check_edited(edge, **keys)
    assert message in str(caught.value)
