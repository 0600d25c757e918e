"""A second checker, which knows only docs/reference/certificates.md and a result's JSON."""

import json
import math
from fractions import Fraction

import numpy as np
import pytest

import cutplane
from tests.helpers import random_problem, seeds


def blossoms(forest, ends):
    """Each as its dual, its handle, its teeth and its slack teeth."""
    handles = [set() for _ in forest["duals"]]
    for blossom, vertex in forest["members"]:
        handles[blossom].add(vertex)
    for blossom, parent in enumerate(forest["parent"]):
        if parent >= 0:
            handles[parent] |= handles[blossom]
    for i, (dual, handle) in enumerate(zip(forest["duals"], handles, strict=True)):
        teeth = {e for e in forest["saturated"] if (ends[e][0] in handle) != (ends[e][1] in handle)}
        teeth ^= {edge for blossom, edge in forest["edge_flips"] if blossom == i}
        slack = handle & set(forest["at_lower"])
        yield dual, handle, teeth, slack ^ {v for j, v in forest["vertex_flips"] if j == i}


def bound_and_doubt(problem, gains, k, certificate):
    """The bound, and each edge's gain less its price."""
    ends, unit = problem.edges, Fraction(certificate["unit"])
    b, lower, total = problem.b, problem.lower, 0
    capacity = [0 if e in problem.forbid else c for e, c in enumerate(problem.capacity)]
    for edge in problem.force:
        capacity[edge], k, total = capacity[edge] - 1, k and k - 1, total + gains[edge]
        for v in ends[edge]:
            b[v], lower[v] = b[v] - 1, max(lower[v] - 1, 0)
    y, count = (
        [dual * unit for dual in certificate["vertex_duals"]],
        certificate["cardinality_dual"],
    )
    total += sum(dual * (b[v] if dual > 0 else lower[v]) for v, dual in enumerate(y))
    total += count * unit * (k or 0)
    reduced = [gain - y[u] - y[v] - count * unit for gain, (u, v) in zip(gains, ends, strict=True)]
    for dual, handle, teeth, slack in blossoms(certificate["blossoms"], ends):
        sides = [*(b[v] for v in handle - slack), *(-lower[v] for v in slack)]
        total += dual * unit * ((sum(sides) + sum(capacity[e] for e in teeth)) // 2)
        for e, (u, v) in enumerate(ends):
            factor = ({u, v} <= handle) + (e in teeth) - (u in slack) - (v in slack)
            reduced[e] -= dual * unit * factor
    for e, (u, v) in enumerate(ends):
        room = b[u] // 2 if u == v and b[u] < math.inf else min(b[u], b[v])
        limit = min(capacity[e], room, math.inf if k is None else k)
        if limit == math.inf and gains[e] <= 0:
            limit = max(lower[u], lower[v])
        total += reduced[e] * limit if reduced[e] > 0 else 0
    return total, reduced


@pytest.mark.parametrize("method", ["cutting-plane", "primal-dual"])
@pytest.mark.parametrize("seed", seeds(30, 100))
def test_the_manual_is_enough_to_check_a_result(seed, method, tmp_path):
    problem = random_problem(seed, 9, 16)
    if floats := seed % 3 == 0:
        problem = problem.replace(weights=np.round(problem.weights + 0.5) / 3 + 1e-3 / 7)
    if seed % 4 == 0 and problem.cardinality is None:
        usable = np.flatnonzero(problem.capacities()).tolist()
        problem = problem.replace(force=usable[:1], forbid=usable[1:2])
    cutplane.write(cutplane.solve(problem, method), tmp_path / "r.json")
    result = json.loads((tmp_path / "r.json").read_text())
    certificate, k = result["certificate"], problem.cardinality
    if result["status"] == "infeasible":
        assert bound_and_doubt(problem, [0] * problem.m, k, certificate)[0] < 0
    if result["status"] != "optimal":
        return
    if problem.max_cardinality:
        k = sum(edge["count"] for edge in result["edges"])
        assert bound_and_doubt(problem, [1] * problem.m, None, certificate["largest"])[0] < k + 1
    gains = [(1 if problem.sense == "max" else -1) * Fraction(w) for w in problem.weights.tolist()]
    bound, reduced = bound_and_doubt(problem, gains, k, certificate)
    gap = bound - sum(gains[edge["index"]] * edge["count"] for edge in result["edges"])
    counted = [g for g, r in zip(gains, reduced, strict=True) if not floats or abs(r) <= gap]
    assert 0 <= gap < Fraction(1, math.lcm(*(gain.denominator for gain in counted)))
